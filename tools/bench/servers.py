"""Times the queues that are followed packet by packet: CoDel beside ns-3, and chains of departures."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import ns3_aqm
import workload
from measure import go_benchmarks, heading, median, once, run_command, show

SPEED = 2_000_000


def bellcore_packets() -> ns3_aqm.Packets:
    """Returns the first 100,000, in four flows by size."""
    times, sizes = np.loadtxt(workload.bellcore(), max_rows=100_000, unpack=True)
    nanoseconds = 1000 * np.rint((times - times[0]) * 1e6).astype(np.int64)
    return ns3_aqm.Packets(nanoseconds, sizes.astype(np.int64), np.digitize(sizes, [100, 1000, 1200]))


def compare(folder: Path, packets: ns3_aqm.Packets) -> None:
    """Shows what each active queue does to the same packets, here and in ns-3."""
    heading("Active queues on the Bellcore packets at 2 Mbit/s")
    scenario = folder / "active.toml"
    queues = "".join(f"[queue.{name}]\ndiscipline = '{name}'\n" for name in ns3_aqm.DISCS)
    scenario.write_text(f"replications = 1\nlink.speed = {SPEED}\n{packets.write_source(folder / 'flows.csv')}{queues}")
    once(run_command(scenario))
    cells = pd.read_parquet(folder / "active" / "cells.parquet").set_index("queue")
    for name in ns3_aqm.DISCS:
        theirs = ns3_aqm.waits(name, SPEED, packets)
        show(f"{name}, drops", float(cells["dropped_packets"][name]), "packets")
        show("  ns-3", float(np.isnan(theirs).sum()), "packets")
        show(f"{name}, mean wait", 1e3 * float(cells["wait_mean_s"][name]), "ms")
        show("  ns-3", 1e3 * float(np.nanmean(theirs)), "ms")


def active_queues(folder: Path) -> None:
    """CoDel beside ns-3's full stack."""
    packets = bellcore_packets()
    compare(folder, packets)
    heading("CoDel on those packets, one core")
    scenario = workload.write_sweep(
        folder / "codel.toml", workload.text(folder), f"speed = {SPEED}", "[queue.codel]\ndiscipline = 'codel'\n"
    )
    # They take turns, so that a slow spell of the host falls on both alike.
    rounds = [
        (once(run_command(scenario, "--jobs", "1")).cpu_seconds, *ns3_aqm.full_stack("codel", SPEED, packets))
        for _ in range(5)
    ]
    loss = pd.read_parquet(folder / "codel" / "cells.parquet")["loss_packets"][0]
    peer_loss = 1 - rounds[0][2] / len(packets.sizes)
    if abs(loss / peer_loss - 1) > 0.07:
        sys.exit(f"CoDel loses {loss:.2%}, and ns-3's full stack {peer_loss:.2%}")
    ours = workload.PACKETS / float(np.median([each[0] for each in rounds]))
    peer = len(packets.sizes) / float(np.median([each[1] for each in rounds]))
    show("ns-3's full stack, its simulation alone", peer / 1e3, "k packets/s")
    show("the whole process, which also reads them as text", ours / 1e6, "M packets/s")
    show("  against ns-3", ours / peer, "times", least=100)
    allocations = go_benchmarks("./pkg/queue", "Server/^codel", "allocs/op", "20x")["Server/codel"]
    show("allocations for each million packets", allocations / 0.524288, "", most=10)


def write_chain(path: Path, stages: int) -> Path:
    """Writes a source that passes so many links, with a cell after each."""
    lines = ["link.speed = '10M'", "source.s0 = { kind = 'poisson', rate = 1000, size = 800, packets = 500_000 }"]
    lines += [
        f"source.s{k} = {{ kind = 'departures', of = 's{k - 1}', link = {20e6 - 1e5 * k} }}" for k in range(1, stages)
    ]
    path.write_text("replications = 1\n" + "\n".join(lines) + "\n")
    return path


def chains(folder: Path) -> None:
    """A chain of departures must cost in proportion to its length."""
    heading("A chain of departures with a cell at every stage, 500,000 packets, whole process")
    cost = {n: median(run_command(write_chain(folder / f"chain{n}.toml", n)), runs=3) for n in (4, 40)}
    for stages, each in cost.items():
        show(f"{stages} stages", each.cpu_seconds, "s of processor")
    # Three queues feed the short chain's cells, and 39 the long one's.
    show("for 10 times the stages", cost[40].cpu_seconds / cost[4].cpu_seconds, "times the cost", most=13)
    show("memory", cost[40].megabytes, "MB", most=300)
