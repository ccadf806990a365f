"""Gives the same packets to CoDel, FQ-CoDel and PIE here and in ns-3.

Where docs/active_queues.md names no difference, every packet must agree. Each difference that it
does name is shown by a test.
"""

import math
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ns3
import ns3_aqm
from ns3_aqm import Packets, Waits

pytestmark = pytest.mark.skipif(
    not ns3.installed() and not os.environ.get("LINDLEY_CI"), reason="needs Debian's g++ and libns3-dev"
)

SPEED = 8_000_000
Lindley = Callable[..., list[Waits]]


def spells() -> Packets:
    """Returns four flows of different sizes, whose load together swings between 0.5 and 1.25 every 2,000 packets."""
    draws, count = np.random.default_rng(1), 40_000
    flows = draws.choice(4, count, p=[0.1, 0.2, 0.3, 0.4])
    sizes = draws.integers(64, np.array([200, 600, 1500, 1500])[flows])
    loads = np.where(np.arange(count) // 2000 % 2 == 0, 0.5, 1.25)
    times = np.cumsum(np.ceil(draws.exponential(8e9 / SPEED * sizes.mean() / loads))).astype(np.int64)
    return Packets(times - times[0], sizes, flows)


SPELLS = spells()


def burst(sizes: list[int], flows: list[int]) -> Packets:
    """Returns packets that all arrive while a first is being sent."""
    return Packets(np.minimum(np.arange(len(sizes) + 1), 1), np.array([1000, *sizes]), np.array([0, *flows]))


@pytest.fixture
def lindley(run: Callable[..., Path], tmp_path: Path) -> Lindley:
    """lindley(discipline, packets, keys, replications) returns the waits of each replication."""

    def waits(discipline: str, packets: Packets, keys: str = "", replications: int = 1) -> list[Waits]:
        out = run(f"""
            replications = {replications}
            link.speed = {SPEED}
            analysis = {{ packets = true, bins = [] }}
            {packets.write_source(tmp_path / "packets.csv")}
            [queue.tested]
            discipline = "{discipline}"
            {keys}
        """)
        runs = pd.read_parquet(out / "packets.parquet").groupby("replication")
        return [rows.sort_values("index")["wait_s"].to_numpy(dtype=np.float64) for _, rows in runs]

    return waits


def drops(waits: Waits) -> list[int]:
    return [int(index) for index in np.flatnonzero(np.isnan(waits))]


def assert_same(ours: Waits, theirs: Waits) -> None:
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12, equal_nan=True)


@pytest.mark.parametrize("discipline", ["codel", "fq_codel"])
def test_codel_agrees_until_a_third_drop_and_closely_after(lindley: Lindley, discipline: str) -> None:
    (ours,), theirs = lindley(discipline, SPELLS), ns3_aqm.waits(discipline, SPEED, SPELLS)
    assert len(drops(theirs)) > 500
    assert drops(ours)[:2] == drops(theirs)[:2]
    assert_same(ours[: drops(ours)[1]], theirs[: drops(ours)[1]])
    assert len(drops(ours)) == pytest.approx(len(drops(theirs)), rel=0.07)
    assert np.nanmean(ours) == pytest.approx(np.nanmean(theirs), rel=0.07)


def test_ns3_takes_one_newton_step_towards_each_square_root(lindley: Lindley) -> None:
    """A packet leaves each millisecond, so the packets between two drops count the milliseconds."""
    packets = burst([1000] * 1000, [0] * 1000)
    ours, theirs = (
        np.diff(drops(w))[:12] - 1 for w in (*lindley("codel", packets), ns3_aqm.waits("codel", SPEED, packets))
    )
    root, stepped = 1.0, []
    for count in range(1, 13):
        root *= (3 - count * root**2) / 2
        stepped.append(100 * root)
    np.testing.assert_allclose(ours, 100 / np.sqrt(np.arange(1, 13)), atol=1)
    np.testing.assert_allclose(theirs, stepped, atol=1)
    assert (ours[1], theirs[1]) == (71, 50)


def test_flow_queues_take_the_same_turns(lindley: Lindley) -> None:
    theirs = ns3_aqm.waits("fq_codel", SPEED, SPELLS, Target="100s")
    assert np.count_nonzero(theirs > 0.01) > 5000
    assert_same(*lindley("fq_codel", SPELLS, 'target = "100s"'), theirs)


def test_overflow_takes_half_the_packets_here_and_half_the_bytes_in_ns3(lindley: Lindley) -> None:
    packets = burst([100] * 4 + [1500] * 4 + [50] * 3, [0] * 8 + [1] * 3)
    # Only here does the limit count the packet being sent.
    assert drops(*lindley("fq_codel", packets, 'buffer = "11 packets"')) == [1, 2, 3, 4]
    assert drops(ns3_aqm.waits("fq_codel", SPEED, packets, MaxSize="10p")) == [1, 2, 3, 4, 5, 6]


def test_only_ns3_spares_a_short_queue_beside_a_long_one(lindley: Lindley) -> None:
    packets = burst([100] * 14 + [1500] * 40, [1] * 14 + [0] * 40)
    assert drops(*lindley("fq_codel", packets, 'target = "10us"\ninterval = "100us"'))[0] <= 14
    assert drops(ns3_aqm.waits("fq_codel", SPEED, packets, Target="10us", Interval="100us"))[0] > 14


def test_pie_agrees_within_chance_without_burst_allowance_or_cap(lindley: Lindley) -> None:
    runs = 8
    same = {"MaxBurstAllowance": "0s", "UseCapDropAdjustment": "false", "MeanPktSize": f"{SPELLS.sizes.mean():.0f}"}
    ours = lindley("pie", SPELLS, "max_burst = 0", replications=runs)
    theirs = [ns3_aqm.waits("pie", SPEED, SPELLS, f"--RngRun={run + 1}", **same) for run in range(runs)]
    first = min(drops(waits)[0] for waits in ours + theirs)
    assert_same(ours[0][:first], theirs[0][:first])
    measures: list[Callable[[Waits], float]] = [lambda waits: len(drops(waits)), lambda waits: float(np.nanmean(waits))]
    for measure in measures:
        a, b = (np.array([measure(waits) for waits in side]) for side in (ours, theirs))
        error = math.sqrt((a.var(ddof=1) + b.var(ddof=1)) / runs)
        assert error < 0.02 * b.mean()
        assert abs(a.mean() - b.mean()) < 4 * error


# Three times what the link can send: 3,000 packets a second.
FLOOD = Packets(333_333 * np.arange(4000), np.full(4000, 1000), np.zeros(4000, dtype=np.int64))


def test_ns3_steers_only_once_the_burst_allowance_is_spent(lindley: Lindley) -> None:
    """Here the chance has climbed past a half by then, so drops begin at once."""
    ours = drops(*lindley("pie", FLOOD, 'max_burst = "1s"'))
    theirs = drops(ns3_aqm.waits("pie", SPEED, FLOOD, MaxBurstAllowance="1s", UseCapDropAdjustment="false"))
    assert 3000 < ours[0] < ours[20] < 3100 < theirs[0]


def test_ns3s_cap_slows_pie_in_a_sudden_overload(lindley: Lindley) -> None:
    ours = np.nanmax(*lindley("pie", FLOOD, "max_burst = 0"))
    free, capped = (
        np.nanmax(ns3_aqm.waits("pie", SPEED, FLOOD, MaxBurstAllowance="0s", UseCapDropAdjustment=cap))
        for cap in ("false", "true")
    )
    assert ours == pytest.approx(free, rel=0.1)
    assert capped > 1.15 * max(ours, free)
