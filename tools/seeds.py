"""Runs scenarios under many seeds, and says how much room each expectation has.

    python3 tools/seeds.py [--seeds 20] [--runner bin/runner] SCENARIO...

It exits 1 if any expectation fails under any seed.
"""

import argparse
import csv
import statistics
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

Row = dict[str, str]


def checks(runner: str, scenario: str, seeds: int) -> dict[str, list[Row]]:
    """Returns each expectation's row of checks under every seed."""
    rows: dict[str, list[Row]] = defaultdict(list)
    # One folder serves all seeds, so that what is not random is computed once.
    with tempfile.TemporaryDirectory() as out:
        for seed in range(1, seeds + 1):
            command = [runner, scenario, "--set", f"seed={seed}", "--out", out]
            command += ["--strict", "--quiet", "--no-report", "--format", "csv"]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode not in (0, 1):
                sys.exit(done.stderr)
            with (Path(out) / "checks.csv").open(encoding="utf-8", newline="") as file:
                for row in csv.DictReader(file):
                    rows[row["name"]].append(row)
    return rows


def room(rows: list[Row]) -> str:
    """Describes the observed values, and the distance to their nearer bound."""
    values = [float(row["observed"]) for row in rows if row["observed"]]
    if len(set(values)) < 2:
        return "does not vary"
    mean, sd = statistics.mean(values), statistics.stdev(values)
    low, high = float(rows[0]["min"] or "-inf"), float(rows[0]["max"] or "inf")
    margin = min(mean - low, high - mean) / sd
    return f"{min(values):.4g} to {max(values):.4g}, {margin:.1f} sd inside its bound"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--runner", default="bin/runner")
    args = parser.parse_args()
    failures = 0
    for scenario in args.scenarios:
        print(scenario, flush=True)
        for name, rows in checks(args.runner, scenario, args.seeds).items():
            statuses = Counter(row["status"] for row in rows)
            failures += statuses["failed"]
            tally = ", ".join(f"{n} {status}" for status, n in sorted(statuses.items()))
            print(f"  {tally}; {room(rows)}: {name}", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
