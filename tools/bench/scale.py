"""Measures the product at the size of an hour of backbone traffic, and on very large grids.

Nothing else should be running. The capture goes to a temporary folder (see TMPDIR), and is removed.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

import workload
from measure import Cost, build_release, go_benchmarks, heading, in_turn, median, once, run_command, show

RECORD_BYTES = 16 + 34

# The published moments of an hour on Abilene's OC-48 link.
BACKBONE = """
[source.backbone]
kind = "renewal"
gap = { dist = "gamma", mean = "0.0138ms", sd = "0.0158ms" }
size = { dist = "table", values = [40, 576, 1500], probabilities = [0.47, 0.13, 0.40] }
"""


def sweep_capture(folder: Path, packets: int, released: Path) -> tuple[Cost, Cost]:
    """Generates a capture, sends it over 64 links with this program and the first release, and removes it."""
    model, capture = folder / "model.toml", folder / "backbone.pcap"
    model.write_text(f"{BACKBONE}packets = {packets}\n")
    workload.export_capture(model, "backbone", capture)
    os.sync()  # or writing it back would compete with the run
    link = 'speed = { from = "450 Mbit/s", to = "OC-48", count = 64, scale = "log" }'
    ours, theirs = (run_command(workload.write_sweep(folder / f"{name}.toml", capture, link)) for name in "ab")
    once(ours)
    cost = in_turn({"ours": ours, "released": [released, *theirs[1:]]}, runs=5)
    capture.unlink()
    return cost["ours"], cost["released"]


def backbone(folder: Path, packets: int) -> None:
    """One long trace."""
    need, free = 1.1 * packets * RECORD_BYTES, shutil.disk_usage(folder).free
    if free < need:
        sys.exit(
            f"the capture needs {need / 1e9:.1f} GB, and {folder.parent} has {free / 1e9:.1f}; set TMPDIR or --packets"
        )
    heading(f"A capture of {packets:,} packets, 64 link speeds, every column, whole process")
    released = build_release(folder)
    (tenth, _), (whole, before) = (sweep_capture(folder, n, released) for n in (packets // 10, packets))
    kernel = go_benchmarks("./pkg/queue/internal/kernel", "Kernel/infinite/vector", "Mcells/s")[
        "Kernel/infinite/vector"
    ]
    rate, cores = 64 * packets / whole.seconds / 1e6, len(os.sched_getaffinity(0))
    show("time", whole.seconds, "s")
    show("time a packet, against a tenth of the size", whole.seconds / tenth.seconds / 10, "times", most=1.1)
    show("memory", whole.megabytes, "MB", most=300)
    show("time, against the first release", whole.seconds / before.seconds, "times", most=1)
    show("memory, against the first release", whole.megabytes / before.megabytes, "times", most=1)
    show("memory at a tenth of the size", tenth.megabytes, "MB")
    show("packets through queues, reading included", rate, "M/s")
    show("the kernel alone, on one core", kernel, "M/s")
    show(f"share of the kernel's rate on {cores} cores", 100 * rate / kernel / cores, "%", least=60)


def grid(folder: Path, sources: int, loads: int) -> Cost:
    """Runs cells of ten packets each, whose engine therefore costs next to nothing."""
    scenario = folder / "grid.toml"
    rates = f"{{ from = 1, to = {sources}, count = {sources} }}"
    scenario.write_text(
        f'source.p = {{ kind = "poisson", rate = {rates}, size = 1000, packets = 10 }}\n'
        f"link.load = {{ from = 0.1, to = {0.9 if loads > 1 else 0.1}, count = {loads} }}\n"
    )
    return median(run_command(scenario), runs=3) if sources * loads < 10**6 else once(run_command(scenario))


def grids(folder: Path) -> None:
    """Many small cells."""
    heading("Grids of small cells, whole process, engine included")
    for sources, loads in ((1000, 100), (100_000, 1)):
        cost = grid(folder, sources, loads)
        show(f"{sources:,} sources x {loads} loads, a cell", cost.seconds * 10, "µs", most=20)
    for sources, loads in ((1000, 1000), (1_000_000, 1)):
        cost = grid(folder, sources, loads)
        show(f"{sources:,} sources x {loads} loads", cost.seconds, "s")
        show("  memory", cost.megabytes, "MB", most=1000)


def memory(folder: Path) -> None:
    """Sources and queues that are large."""
    heading("Memory across jobs")
    scenario = folder / "large.toml"
    scenario.write_text(
        'replications = 16\nsource.f = { kind = "fgn", hurst = 0.8, mean = 0.1, a = 0.1, slots = 16_000_000 }\n'
    )
    for jobs in ("1", "16"):
        show(
            f"16 replications of 16,000,000 points of fGn, {jobs} jobs",
            once(run_command(scenario, "--jobs", jobs)).megabytes,
            "MB",
        )
    scenario.write_text(
        'source.p = { kind = "poisson", rate = 1, size = 1000, packets = 100_000_000 }\nlink.load = 2\n'
    )
    show("100,000,000 packets into an infinite FIFO at load 2", once(run_command(scenario)).megabytes, "MB", most=300)


def main() -> None:
    """Runs the parts that are named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="backbone, grids, memory")
    parser.add_argument("--packets", type=int, default=260_000_000)
    args = parser.parse_args()
    parts = {"backbone": lambda folder: backbone(folder, args.packets), "grids": grids, "memory": memory}
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()}")
    with tempfile.TemporaryDirectory(prefix="lindley-scale-") as folder:
        for name in args.parts or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
