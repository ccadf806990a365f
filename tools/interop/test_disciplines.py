"""Compares the wait of every packet with that in two independent simulators, Ciw and ns.py.

Packets arrive on distinct milliseconds, so each has a row of the series table to itself. The link's
speed keeps departures off those instants, because each simulator has its own rule for a tie.

WFQ is absent: ns.py's virtual time follows the packets and not the fluid system, so the Go tests
check it against a fluid simulation instead.
"""

import random
from collections.abc import Callable, Generator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import ciw
import numpy as np
import pandas as pd
import pytest
import simpy
from ns.packet.packet import Packet
from ns.scheduler.sp import SPServer
from ns.shaper.token_bucket import TokenBucketShaper
from numpy.typing import NDArray

SPEED = 1_000_003.0
CLASSES = ("voice", "video", "data")
PRIORITY = 'discipline = "priority"\norder = ["voice", "video", "data"]'

Waits = NDArray[np.float64]
"""Each packet's wait in seconds, or NaN if it was dropped."""


@dataclass(frozen=True)
class Arrival:
    millisecond: int
    size: int
    rank: int

    @property
    def time(self) -> float:
        return self.millisecond / 1000

    @property
    def service(self) -> float:
        return 8 * self.size / SPEED


def draw_arrivals() -> list[Arrival]:
    """Returns 5000 packets at a load of about 0.9."""
    draws = random.Random(1)
    arrivals, now = [], 0
    for _ in range(5000):
        arrivals.append(Arrival(now, draws.randint(40, 1500), draws.randrange(len(CLASSES))))
        now += 1 + int(draws.expovariate(1 / 6.3))
    return arrivals


ARRIVALS = draw_arrivals()


@pytest.fixture
def lindley(run: Callable[..., Path], tmp_path: Path) -> Callable[[str], Waits]:
    """lindley(queue) returns the waits in a queue with those keys."""
    lines = [f"{a.time:.3f},{a.size},{CLASSES[a.rank]}\n" for a in ARRIVALS]
    (tmp_path / "packets.csv").write_text("time,bytes,class\n" + "".join(lines), encoding="utf-8")

    def waits(queue: str) -> Waits:
        out = run(f"""
            [source.packets]
            kind = "trace"
            path = "packets.csv"
            class_column = "class"
            [link]
            speed = {SPEED}
            [analysis]
            window = "1ms"
            [queue.tested]
            {queue}
        """)
        series = pd.read_parquet(out / "series.parquet")
        rows = series[series["class"].isna() & (series["packets"] > 0)].sort_values("start_s")
        assert rows["bytes"].tolist() == [a.size for a in ARRIVALS]
        return rows["wait_mean_s"].to_numpy(dtype=np.float64)

    return waits


def ciw_waits(*, priority: bool, limit: float) -> Waits:
    """Runs one server that holds limit packets, the one being sent included."""
    offset = 1.0  # Ciw has no arrival at time zero
    index_at = {a.millisecond: i for i, a in enumerate(ARRIVALS)}

    def index(time: float) -> int:
        return index_at[round((time - offset) * 1000)]

    class OwnService(ciw.dists.Distribution):  # type: ignore[misc]
        def sample(self, t: float | None = None, ind: Any = None) -> float:
            return ARRIVALS[index(ind.arrival_date)].service

    def gaps(rank: int) -> Any:
        times = [0.0, *(offset + a.time for a in ARRIVALS if a.rank == rank), float("inf")]
        return ciw.dists.Sequential([later - earlier for earlier, later in pairwise(times)])

    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions={name: [gaps(rank)] for rank, name in enumerate(CLASSES)},
            service_distributions={name: [OwnService()] for name in CLASSES},
            priority_classes={name: rank if priority else 0 for rank, name in enumerate(CLASSES)},
            number_of_servers=[1],
            queue_capacities=[limit - 1],
        )
    )
    simulation.simulate_until_max_time(1e6)
    waits = np.full(len(ARRIVALS), np.nan)
    for record in simulation.get_all_records(only=["service"]):
        waits[index(record.arrival_date)] = record.waiting_time
    return waits


def ns_waits(make_server: Callable[[simpy.Environment], Any]) -> Waits:
    env = simpy.Environment()
    waits = np.full(len(ARRIVALS), np.nan)

    class Sink:
        def put(self, packet: Packet) -> None:
            waits[packet.packet_id] = env.now - packet.time - ARRIVALS[packet.packet_id].service

    server = make_server(env)
    server.out = Sink()

    def arrive() -> Generator[simpy.Event, None, None]:
        for index, arrival in enumerate(ARRIVALS):
            yield env.timeout(arrival.time - env.now)
            server.put(Packet(env.now, arrival.size, index, flow_id=arrival.rank))

    env.process(arrive())
    env.run()
    return waits


def assert_same(ours: Waits, theirs: Waits) -> None:
    assert np.count_nonzero(theirs > 1e-9) > len(ARRIVALS) / 2, "most packets should have to wait"
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10, equal_nan=True)


@pytest.mark.parametrize("priority", [False, True], ids=["fifo", "priority"])
@pytest.mark.parametrize("limit", [float("inf"), 5])
def test_against_ciw(lindley: Callable[[str], Waits], priority: bool, limit: float) -> None:
    finite = limit < float("inf")
    theirs = ciw_waits(priority=priority, limit=limit)
    assert np.isnan(theirs).any() == finite
    discipline = PRIORITY if priority else 'discipline = "fifo"'
    assert_same(lindley(discipline + (f'\nbuffer = "{limit} packets"' if finite else "")), theirs)


def test_priority_against_ns(lindley: Callable[[str], Waits]) -> None:
    assert_same(lindley(PRIORITY), ns_waits(lambda env: SPServer(env, SPEED, [2, 1, 0])))


def test_token_bucket_against_ns(lindley: Callable[[str], Waits]) -> None:
    ours = lindley('discipline = "token_bucket"\nrate = 950_000\nburst = 2000')
    assert_same(ours, ns_waits(lambda env: TokenBucketShaper(env, 950_000, 2000, peak=SPEED)))
