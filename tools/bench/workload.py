"""Makes the benchmarks' inputs from the Bellcore packets."""

import os
import sys
from pathlib import Path

import numpy as np

from measure import ROOT, RUNNER, once

LOADS = "{ from = 0.1, to = 0.9, count = 64 }"


def bellcore() -> Path:
    """Finds the trace, as the tests do."""
    folders = [*os.environ.get("RUNNER_DATA", "").split(os.pathsep), str(ROOT.parent / "shared" / "traces")]
    for folder in folders:
        if (path := Path(folder) / "BC-pAug89.TL").is_file():
            return path
    sys.exit("BC-pAug89.TL was not found; set RUNNER_DATA to the folder that holds it, uncompressed")


def write_text(path: Path, packets: int) -> Path:
    """Writes the first 100,000 Bellcore packets over and over, in the trace's own layout."""
    times, sizes = np.loadtxt(bellcore(), max_rows=100_000, unpack=True)
    microseconds = np.rint(times * 1e6).astype(np.int64)
    with path.open("w") as out:
        for repeat in range(packets // len(times)):
            shifted = (microseconds + repeat * microseconds[-1]).tolist()
            out.writelines(
                f"{t // 10**6:5d}.{t % 10**6:06d} {size:5.0f} \n" for t, size in zip(shifted, sizes, strict=True)
            )
    return path


def write_sweep(path: Path, trace: Path, link: str = f"load = {LOADS}") -> Path:
    """Writes a scenario that sends a trace over many links."""
    path.write_text(f"[source.real]\nkind = 'trace'\npath = '{trace.name}'\n[link]\n{link}\n")
    return path


def export_capture(scenario: Path, source: str, path: Path, *flags: str) -> Path:
    """Writes a source as a pcap that keeps 34 bytes of each frame: its Ethernet and IP headers."""
    once([RUNNER, "export", scenario, "--source", source, "--snap-length", "34", "--out", path, *flags])
    return path
