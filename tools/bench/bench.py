"""Measures the product beside its peers, in one run. Name some parts to run only those.

Nothing else should be running. The inputs, about 1 GB, go to a temporary folder.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import fgn_numpy
import ns_disciplines
import peer_simulators
import workload
from map_line import markovian
from measure import ROOT, RUNNER, Command, go_benchmarks, heading, median, run_command, show
from multiscale import multiscale
from paths import paths
from questions import questions
from servers import active_queues, chains
from workload import PACKETS


def sweep_scenario(folder: Path) -> Path:
    """Returns the main workload's scenario."""
    return workload.write_sweep(folder / "sweep.toml", workload.text(folder))


def sweep(folder: Path) -> None:
    """What cores and buffers do to the totals of a sweep."""
    heading("10,000,000 packets of text, 64 loads, every column, whole process")
    scenario = sweep_scenario(folder)
    ours = median(run_command(scenario), runs=9)
    one, two = (median(run_command(scenario, "--jobs", jobs), runs=9) for jobs in "12")
    show("two cores against one", one.seconds / two.seconds, "times", least=1.7)
    for buffer, most in (("16000 B", None), ("20 packets", 4)):
        limited = median(run_command(scenario, "--set", f"queue.buffer={buffer}"))
        show(f"a buffer of {buffer} against none", limited.seconds / ours.seconds, "times the cost", most=most)


def simulators(folder: Path) -> None:
    """One cell, beside general simulators."""
    heading("One cell, at 3 Mbit/s")
    times, sizes = np.loadtxt(workload.bellcore(), max_rows=100_000, unpack=True)
    gaps = np.diff(times, prepend=0)
    ours = PACKETS / median(run_command(sweep_scenario(folder), "--set", "link.speed=3M")).seconds
    show("runner, whole process", ours / 1e6, "M packets/s")
    for name, rate in (
        ("SimPy", peer_simulators.simpy_rate(gaps, sizes, 3e6)),
        ("ns-2", peer_simulators.ns2_rate(gaps, sizes, 3e6, folder)),
    ):
        show(name, rate / 1e6, "M packets/s")
        show(f"runner against {name}", ours / rate, "times")


def kernel(_: Path) -> None:
    """The FIFO kernel alone."""
    heading("The FIFO kernel with histograms, one core (a packet through one queue counts as one)")
    rates = go_benchmarks("./pkg/queue/internal/kernel", "Kernel", "Mcells/s")
    for name, rate in rates.items():
        show(name.removeprefix("Kernel/"), rate, "M packets/s")
    infinite = rates["Kernel/infinite/vector"]
    show("vector against plain", infinite / rates["Kernel/infinite/plain"], "times", least=2)
    show("a limit in packets against none", infinite / rates["Kernel/drop_packets/vector"], "times the cost", most=4)


def reading(folder: Path) -> None:
    """Captures and text from the page cache."""
    heading("Reading 10,000,000 packets, whole process")
    capture = workload.export_capture(sweep_scenario(folder), "real", folder / "trace.pcap")
    ours, peer = median([RUNNER, "inspect", capture]), median(["tracestats", f"pcapfile:{capture}"])
    show("runner inspect, pcap", PACKETS / ours.seconds / 1e6, "M packets/s", least=20)
    show("runner inspect, pcap, memory", ours.megabytes, "MB", most=300)
    show("libtrace's tracestats", PACKETS / peer.seconds / 1e6, "M packets/s")
    show("runner against tracestats", peer.seconds / ours.seconds, "times", least=1)
    text = median([RUNNER, "inspect", folder / "trace.txt"])
    show("runner inspect, two columns of text", PACKETS / text.seconds / 1e6, "M packets/s")


def size(folder: Path) -> None:
    """From a capture to an answer, beside only reading it."""
    heading("runner size on 10,000,000 packets of pcap, whole process, its report included")
    capture = workload.export_capture(sweep_scenario(folder), "real", folder / "trace.pcap")
    inspect, ours = (
        median([RUNNER, "inspect", capture]),
        median([RUNNER, "size", capture, "--fresh", "-o", folder / "size"]),
    )
    show("runner inspect", inspect.seconds, "s")
    show("runner size", ours.seconds, "s")
    show("size against inspect", ours.seconds / inspect.seconds, "times the cost", most=10)
    show("runner size, memory", ours.megabytes, "MB", most=300)


def sources(_: Path) -> None:
    """Generators, and fGn beside numpy."""
    heading("Sources, one core")
    for name, rate in go_benchmarks("./pkg/traffic", "Sources$", "Mpackets/s", "0.3s").items():
        markov = any(word in name.lower() for word in ("bernoulli", "wang", "clegg", "arrowsmith", "mmpp"))
        show(name.split("/", 1)[1], rate, "M packets/s", least=30 if markov else None)
    heading("Exact fGn, one core")
    points, random = 1 << 22, np.random.default_rng(1)
    spectrum = fgn_numpy.amplitudes(points, 0.8)
    peers = {
        "first": fgn_numpy.best_time(lambda: fgn_numpy.sample(fgn_numpy.amplitudes(points, 0.8), random)),
        "replication": fgn_numpy.best_time(lambda: fgn_numpy.sample(spectrum, random)),
    }
    for name, nanoseconds in go_benchmarks("./pkg/traffic/internal/fgn", "Sample", "ns/op", "3x").items():
        show(name.split("/", 1)[1], nanoseconds / 1e9, "s")
        for path, seconds in peers.items():
            if path in name and str(points) in name:
                show("  against the same method in numpy", seconds / (nanoseconds / 1e9), "times", least=1)


def disciplines(_: Path) -> None:
    """Schedulers beside ns.py."""
    heading("Two classes, one core")
    rates = go_benchmarks("./pkg/queue", "Server/^(priority|wfq)$", "Mpackets/s")
    cases: list[tuple[str, ns_disciplines.Discipline, int]] = [
        ("Server/priority", "priority", 20),
        ("Server/wfq", "wfq", 10),
    ]
    for name, discipline, least in cases:
        show(discipline, rates[name], "M packets/s", least=least)
        show("  against ns.py", rates[name] * 1e6 / ns_disciplines.packets_per_second(discipline), "times", least=100)


def solvers(_: Path) -> None:
    """The exact engines at their largest usual size."""
    heading("Exact engines, one core")
    for name, nanoseconds in go_benchmarks("./pkg/analytic", ".", "ns/op", "1x").items():
        show(name, nanoseconds / 1e9, "s", most=2)


def studies(folder: Path) -> None:
    """Every shipped scenario, and what its report adds."""
    heading("Shipped scenarios, whole process")
    for scenario in sorted((ROOT / "scenarios").glob("*.toml")):
        data = workload.bellcore().parent
        command: Command = [RUNNER, scenario, "--fresh", "--out", folder / scenario.stem, "--data-dir", data]
        whole, bare = median(command, runs=3), median([*command, "--no-report"], runs=3)
        show(scenario.stem, whole.seconds, "s", most=5 if scenario.stem == "clegg_bellcore" else None)
        show("  of which the report", whole.seconds - bare.seconds, "s", most=2)


PARTS: list[Callable[[Path], None]] = [
    questions,
    sweep,
    simulators,
    kernel,
    reading,
    size,
    sources,
    disciplines,
    active_queues,
    chains,
    paths,
    multiscale,
    solvers,
    markovian,
    studies,
]


def main() -> None:
    """Runs the parts that are named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(part.__name__ for part in PARTS))
    chosen = parser.parse_args().parts
    if unknown := set(chosen) - {part.__name__ for part in PARTS}:
        parser.error(f"no part is called {unknown.pop()}")
    for program, package in {"time": "time", "ns": "ns2", "tracestats": "libtrace-tools"}.items():
        if not shutil.which(program):
            sys.exit(f"{program} is not installed; on Debian: apt-get install {package}")
    with tempfile.TemporaryDirectory(prefix="lindley-bench-") as folder:
        for part in PARTS:
            if not chosen or part.__name__ in chosen:
                part(Path(folder))


if __name__ == "__main__":
    main()
