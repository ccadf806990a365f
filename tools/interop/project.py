"""Finds the project's files, and runs its command."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RUNNER = Path(os.environ.get("RUNNER", ROOT / "bin" / "runner")).resolve()
SHIPPED = {path.stem: path for path in sorted((ROOT / "scenarios").glob("*.toml"))}


def runner(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """Runs the command, whatever its exit status."""
    if not RUNNER.is_file():
        raise FileNotFoundError(f"{RUNNER} is not built; run `make interop`, or name the binary in $RUNNER")
    return subprocess.run([RUNNER, *arguments], capture_output=True, encoding="utf-8", check=False, timeout=600)


def run_scenario(scenario: Path, out: Path, *flags: str) -> Path:
    """Runs a scenario that must succeed, and returns the folder of its tables."""
    done = runner(scenario, "--out", out, "--no-report", *flags)
    if done.returncode != 0:
        raise AssertionError(f"{scenario} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return out
