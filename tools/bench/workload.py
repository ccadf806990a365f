"""Makes the benchmarks' inputs from the Bellcore packets."""

import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from measure import ROOT, RUNNER, once

PACKETS = 10_000_000
LOADS = "{ from = 0.1, to = 0.9, count = 64 }"


def bellcore() -> Path:
    """Finds the trace, as the tests do."""
    folders = [*os.environ.get("RUNNER_DATA", "").split(os.pathsep), str(ROOT.parent / "shared" / "traces")]
    for folder in folders:
        if (path := Path(folder) / "BC-pAug89.TL").is_file():
            return path
    sys.exit("BC-pAug89.TL was not found; set RUNNER_DATA to the folder that holds it, uncompressed")


def repeated(packets: int) -> Iterator[Iterator[tuple[int, float]]]:
    """Yields the first 100,000 Bellcore packets over and over, as microseconds and bytes."""
    times, sizes = np.loadtxt(bellcore(), max_rows=100_000, unpack=True)
    microseconds = np.rint(times * 1e6).astype(np.int64)
    for repeat in range(packets // len(times)):
        yield zip((microseconds + repeat * microseconds[-1]).tolist(), sizes, strict=True)


def write_text(path: Path, packets: int) -> Path:
    """Writes them in the trace's own layout."""
    with path.open("w") as out:
        for part in repeated(packets):
            out.writelines(f"{t // 10**6:5d}.{t % 10**6:06d} {size:5.0f} \n" for t, size in part)
    return path


def text(folder: Path) -> Path:
    """Returns the main workload, which is made once."""
    path = folder / "trace.txt"
    return path if path.exists() else write_text(path, PACKETS)


def write_classes(path: Path) -> Path:
    """Writes the main workload as a CSV, with three packets in ten of voice, at random, and the others of data."""
    draw = random.Random(1).random
    with path.open("w") as out:
        out.write("time,size,class\n")
        for part in repeated(PACKETS):
            out.writelines(
                f"{t // 10**6}.{t % 10**6:06d},{size:.0f},{'voice' if draw() < 0.3 else 'data'}\n" for t, size in part
            )
    return path


def write_sweep(path: Path, trace: Path, link: str = f"load = {LOADS}", more: str = "") -> Path:
    """Writes a scenario that sends a trace over many links. Any more lines follow the source's keys."""
    path.write_text(f"[source.real]\nkind = 'trace'\npath = '{trace.name}'\n{more}[link]\n{link}\n")
    return path


def export_capture(scenario: Path, source: str, path: Path, *flags: str) -> Path:
    """Writes a source as a pcap that keeps 34 bytes of each frame: its Ethernet and IP headers."""
    once([RUNNER, "export", scenario, "--source", source, "--snap-length", "34", "--out", path, *flags])
    return path
