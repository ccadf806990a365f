"""Times a three-hop FIFO path with cross traffic beside ns-3, which is given the same kind of packets."""

import csv
import math
import sys
from pathlib import Path
from statistics import median

import numpy as np

import ns3
from measure import ROOT, Command, heading, once, run_command, show

SPEED, ROOM, DELAY_NS = 8_000_000, 50, 1_000_000
# Each of the four flows loads a link to 0.4, and each link carries two.
RATE, SIZES = 700, (64, 1064)
PEER_PACKETS, PACKETS, ROUNDS = 25_000, 3_000_000, 5


def write_scenario(path: Path, sources: list[str]) -> Path:
    """Writes a path that the first source crosses whole, and each of the others for one hop."""
    lines = [f"link.speed = {SPEED}", f"queue.fifo.buffer = '{ROOM} packets'"]
    lines += [f"source.flow{k} = {{ {keys} }}" for k, keys in enumerate(sources)]
    lines += [f"[[hop]]\ndelay = '{DELAY_NS}ns'\ncross = 'flow{k}'" for k in range(1, len(sources))]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_flows(folder: Path) -> list[Path]:
    """Writes four Poisson flows. Flow k keeps to k ns past the microsecond, so that no two packets tie."""
    random, files = np.random.default_rng(1), []
    for k in range(4):
        times = 1000 * np.cumsum(np.ceil(random.exponential(1e6 / RATE, PEER_PACKETS))).astype(np.int64)
        files.append(folder / f"flow{k}.txt")
        np.savetxt(files[-1], np.column_stack([times - times[0] + k, random.integers(*SIZES, PEER_PACKETS)]), fmt="%d")
    return files


def check_agreement(folder: Path, files: list[Path], delivered: int, delay: float) -> None:
    """Stops unless Lindley gives the followed flow what ns-3 did, so that the two are timed on one job."""
    traces = [f"kind = 'trace', path = '{f.name}', time_unit = 'ns', offset = '{k}ns'" for k, f in enumerate(files)]
    scenario = write_scenario(folder / "same_path.toml", traces)
    once(run_command(scenario, "--format", "csv"))
    with (scenario.with_suffix("") / "cells.csv").open() as rows:
        cell = next(csv.DictReader(rows))
    ours = int(cell["packets"]) - int(cell["dropped_packets"]), float(cell["delay_mean_s"])
    if ours[0] != delivered or not math.isclose(ours[1], delay, rel_tol=1e-9):
        sys.exit(f"the path delivers {ours[0]} packets in {ours[1]} s, and ns-3 {delivered} in {delay} s")


def paths(folder: Path) -> None:
    """A path beside ns-3."""
    heading("Three FIFO hops with cross traffic, one core")
    program = ns3.build(ns3.SOURCES / "path.cc", ["core", "network", "internet", "point-to-point", "traffic-control"])
    files = write_flows(folder)
    peer_command: Command = [program, str(SPEED), str(ROOM), str(DELAY_NS), *files]
    _, _, delivered, delay = once(peer_command).output.split()[:4]
    check_agreement(folder, files, int(delivered), float(delay))

    size = f"{{ dist = 'uniform', min = {SIZES[0]}, max = {SIZES[1] - 1} }}"
    flow = f"kind = 'poisson', rate = {RATE}, size = {size}, packets = {PACKETS}"
    process = run_command(write_scenario(folder / "path.toml", [flow] * 4), "--jobs", "1")
    test = folder / "path.test"
    once(["go", "-C", ROOT, "test", "-c", "-o", test, "./pkg/experiment/internal/path"])
    peer, ours, whole = [], [], []
    for _ in range(ROUNDS):  # in turn, so that a slow spell of the machine falls on all
        peer.append(4 * PEER_PACKETS / float(once(peer_command).output.split()[-1]))
        words = once([test, "-test.run=^$", "-test.bench=Path", "-test.cpu=1", "-test.benchtime=4x"]).output.split()
        ours.append(1e6 * float(words[words.index("Mpackets/s") - 1]))
        whole.append(4 * PACKETS / once(process).cpu_seconds)
    show("ns-3, with its packets in memory", median(peer) / 1e3, "k packets/s")
    show("Lindley, likewise", median(ours) / 1e6, "M packets/s")
    show("  against ns-3", median(ours) / median(peer), "times", least=200)
    show("  allocations in a run of four million packets", float(words[words.index("allocs/op") - 1]), "", most=1000)
    show("the whole process, which also draws the packets", median(whole) / 1e6, "M packets/s")
    show("  against ns-3", median(whole) / median(peer), "times")
