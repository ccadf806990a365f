"""Gives ns-3's queue discs and the runner the same packets."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ns3

Integers = NDArray[np.int64]
Waits = NDArray[np.float64]
"""Each packet's wait in seconds, or NaN if it was dropped."""

DISCS = {"codel": "ns3::CoDelQueueDisc", "fq_codel": "ns3::FqCoDelQueueDisc", "pie": "ns3::PieQueueDisc"}
UNLIMITED = "1000000p"


@dataclass(frozen=True)
class Packets:
    """Arrivals, of which the first is at 0."""

    nanoseconds: Integers
    sizes: Integers
    flows: Integers

    def rows(self, separator: str) -> str:
        """Returns a line of text for each."""
        columns = (self.nanoseconds.tolist(), self.sizes.tolist(), self.flows.tolist())
        return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))

    def write_source(self, path: Path) -> str:
        """Writes a trace, and returns the table that names it in a scenario beside it."""
        path.write_text("time_ns,bytes,flow\n" + self.rows(","), encoding="utf-8")
        return f"[source.packets]\nkind = 'trace'\npath = '{path.name}'\nclass_column = 'flow'\n"


def run(discipline: str, speed: int, packets: Packets, *flags: str, **attributes: str) -> list[str]:
    """Returns the words that ns3/aqm.cc prints. A byte must take whole nanoseconds."""
    program = ns3.build(ns3.SOURCES / "aqm.cc", ["core", "network", "internet", "point-to-point", "traffic-control"])
    disc = DISCS[discipline]
    settings = [f"--{disc}::{name}={value}" for name, value in ({"MaxSize": UNLIMITED} | attributes).items()]
    command = [str(program), f"--disc={disc}", f"--speed={speed}", *flags, *settings]
    return subprocess.run(command, input=packets.rows(" "), capture_output=True, text=True, check=True).stdout.split()


def waits(discipline: str, speed: int, packets: Packets, *flags: str, **attributes: str) -> Waits:
    """Runs the queue disc alone on a link."""
    nanoseconds = np.array(run(discipline, speed, packets, *flags, **attributes), dtype=np.float64)
    return np.where(nanoseconds < 0, np.nan, nanoseconds / 1e9)


def full_stack(discipline: str, speed: int, packets: Packets) -> tuple[float, int]:
    """Sends the packets by UDP between two nodes. Returns the seconds of processor time, and how many arrived."""
    seconds, delivered = run(discipline, speed, packets, "--stack")
    return float(seconds), int(delivered)
