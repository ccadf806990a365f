"""Times two general simulators on one cell: a trace through one FIFO link."""

import time
from collections.abc import Generator
from pathlib import Path

import numpy as np
import simpy
from numpy.typing import NDArray

from measure import once

Floats = NDArray[np.float64]

NS2_SCRIPT = """
set ns [new Simulator]
set from [$ns node]
set to [$ns node]
$ns simplex-link $from $to {speed} 0 DropTail
$ns queue-limit $from $to 100000000
set udp [new Agent/UDP]
$udp set packetSize_ 65535
set sink [new Agent/LossMonitor]
$ns attach-agent $from $udp
$ns attach-agent $to $sink
$ns simplex-connect $udp $sink
set file [new Tracefile]
$file filename {{{trace}}}
set traffic [new Application/Traffic/Trace]
$traffic attach-tracefile $file
$traffic attach-agent $udp
$ns at 0 "$traffic start"
$ns at {duration} {{ puts [$sink set npkts_]; exit 0 }}
$ns run
"""


def simpy_rate(gaps: Floats, sizes: Floats, speed: float) -> float:
    """Returns SimPy's packets a second, without its start-up or the reading of the trace."""
    env = simpy.Environment()
    line = simpy.Store(env)
    waits = []

    def source() -> Generator[simpy.Event, None, None]:
        for gap, size in zip(gaps.tolist(), sizes.tolist(), strict=True):
            yield env.timeout(gap)
            line.put((env.now, size))

    def link() -> Generator[simpy.Event, tuple[float, float], None]:
        while True:
            arrival, size = yield line.get()
            waits.append(env.now - arrival)
            yield env.timeout(8 * size / speed)

    env.process(source())
    env.process(link())
    start = time.perf_counter()
    env.run()
    return len(waits) / (time.perf_counter() - start)


def ns2_rate(gaps: Floats, sizes: Floats, speed: float, folder: Path, laps: int = 30) -> float:
    """Returns ns-2's packets a second over some laps of the trace, which it only counts."""
    trace, script = folder / "ns2.trace", folder / "ns2.tcl"
    np.column_stack([np.rint(gaps * 1e6), sizes]).astype(">u4").tofile(trace)
    script.write_text(NS2_SCRIPT.format(speed=speed, trace=trace, duration=laps * gaps.sum()))
    cost = once(["ns", script])
    return int(cost.output.split()[-1]) / cost.seconds
