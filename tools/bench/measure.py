"""Runs whole processes and Go benchmarks, and prints each figure beside its target."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
RUNNER = ROOT / "bin" / "runner"
RELEASE = "713f93e"

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    """What a process took."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def once(command: Command) -> Cost:
    """Runs a command that must succeed.

    GNU time measures the memory, since a child of this process would inherit its peak.
    The peers are run without any setting that holds OpenBLAS back.
    """
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    with tempfile.NamedTemporaryFile("r") as usage:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-o", usage.name, "-f", "%U %S %M", *command], capture_output=True, text=True, env=env, check=False
        )
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
        user, system, kilobytes = map(float, usage.read().split())
    return Cost(seconds, user + system, kilobytes * 1.024e-3, done.stdout)


def median(command: Command, runs: int = 5) -> Cost:
    """Returns the run of median time, with the greatest memory of any, after one that fills the caches."""
    once(command)
    costs = sorted((once(command) for _ in range(runs)), key=lambda cost: cost.seconds)
    middle = costs[runs // 2]
    return Cost(middle.seconds, middle.cpu_seconds, max(cost.megabytes for cost in costs), middle.output)


def build_release(folder: Path) -> Path:
    """Builds the first release from the repository's history."""
    source = folder / RELEASE
    source.mkdir()
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=False)
    if archive.returncode != 0:
        sys.exit(f"release {RELEASE} is not in this clone's history; fetch it with git fetch --unshallow")
    subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
    once(["go", "-C", source, "build", "-o", source / "released", "./runner"])
    return source / "released"


def in_turn(commands: dict[str, Command], runs: int) -> dict[str, Cost]:
    """Returns each command's run of median time, with the greatest memory of any.

    They take turns, so that a slow spell of the host falls on all alike.
    """
    rounds = [{name: once(command) for name, command in commands.items()} for _ in range(runs)]
    medians = {}
    for name in commands:
        costs = sorted((each[name] for each in rounds), key=lambda cost: cost.seconds)
        middle = costs[runs // 2]
        medians[name] = Cost(middle.seconds, middle.cpu_seconds, max(cost.megabytes for cost in costs), middle.output)
    return medians


def run_command(scenario: Path, *flags: str) -> Command:
    """Returns the command that computes every cell of a scenario, into a folder beside it."""
    return [RUNNER, scenario, "--fresh", "--no-report", "--quiet", "--out", scenario.with_suffix(""), *flags]


def go_benchmarks(package: str, pattern: str, unit: str, benchtime: str = "0.5s") -> dict[str, float]:
    """Returns the median of three of each matching benchmark, on one core, by name."""
    flags = ["-run", "^$", "-bench", pattern, "-cpu", "1", "-count", "3", "-benchtime", benchtime]
    output = once(["go", "-C", ROOT, "test", *flags, package]).output
    figures: dict[str, list[float]] = {}
    for name, figure in re.findall(rf"^Benchmark(\S+).*?\s([\d.]+) {re.escape(unit)}", output, re.MULTILINE):
        figures.setdefault(name, []).append(float(figure))
    return {name: statistics.median(values) for name, values in figures.items()}


def heading(text: str) -> None:
    """Starts a part of the report."""
    print(f"\n{text}", flush=True)


def show(what: str, value: float, unit: str, *, least: float | None = None, most: float | None = None) -> None:
    """Prints a figure, and how it stands to its target if it has one."""
    verdict = ""
    if least is not None:
        verdict = f"{'meets' if value >= least else 'MISSES'} at least {least:g}"
    elif most is not None:
        verdict = f"{'meets' if value <= most else 'MISSES'} at most {most:g}"
    figure = f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    print(f"  {what:<58}{figure:>8} {unit:<16}{verdict}".rstrip(), flush=True)
