"""Times ns.py's schedulers on the workload of BenchmarkServer in pkg/queue.

Poisson arrivals load a 3 Mbit/s link to 0.8. Half are voice packets of 200 B and half are data
packets of 1500 B. As in Go, they are drawn before the clock starts, and their delays are added up.
"""

import random
import time
from collections.abc import Generator
from typing import Literal

import simpy
from ns.packet.packet import Packet
from ns.scheduler.sp import SPServer
from ns.scheduler.wfq import WFQServer

Discipline = Literal["priority", "wfq"]

SPEED = 3e6
LOAD = 0.8
SIZES = (200, 1500)


class Sink:
    """Counts packets and their delay, which is less work than ns.py's own sink does."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.packets = 0
        self.delay = 0.0

    def put(self, packet: Packet) -> None:
        self.packets += 1
        self.delay += self.env.now - packet.time


def packets_per_second(discipline: Discipline, packets: int = 100_000) -> float:
    """Returns how many packets ns.py schedules in a second of processor time."""
    draws = random.Random(1)
    rate = LOAD * SPEED / (8 * sum(SIZES) / len(SIZES))
    arrivals = [(draws.expovariate(rate), draws.randrange(len(SIZES))) for _ in range(packets)]

    env = simpy.Environment()
    server = SPServer(env, SPEED, [1, 0]) if discipline == "priority" else WFQServer(env, SPEED, [1, 4])
    server.out = sink = Sink(env)

    def arrive() -> Generator[simpy.Event, None, None]:
        for index, (gap, flow) in enumerate(arrivals):
            yield env.timeout(gap)
            server.put(Packet(env.now, SIZES[flow], index, flow_id=flow))

    env.process(arrive())
    start = time.process_time()
    env.run()
    seconds = time.process_time() - start
    if sink.packets != packets:
        raise RuntimeError(f"ns.py's {discipline} delivered {sink.packets} of {packets} packets")
    return packets / seconds


if __name__ == "__main__":
    print(f"priority {packets_per_second('priority'):,.0f} packets/s")
    print(f"wfq {packets_per_second('wfq'):,.0f} packets/s")
