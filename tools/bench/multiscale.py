"""How near source multiscale queues to real and generated traffic, and how fast it fits and generates."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from measure import ROOT, go_benchmarks, heading, once, run_command, show

SEEDS = (1, 2, 3)
STUDY = """replications = 20
link.load = {{ from = 0.1, to = 0.9, step = 0.1 }}
queue.fifo.buffer = ["inf", "16000 B"]
source.model = {{ kind = "multiscale", fit = "{fit}" }}
{sources}
"""
MEASURES = ("mean queue", "p99 wait", "loss")
GENERATED = {
    "Poisson": 'kind = "poisson", rate = 1000, size = { dist = "imix" }',
    "MMPP, bursts of 250": 'kind = "mmpp", rates = [5000, 200], transitions = [[0, 20], [5, 0]], size = 500',
    "MMPP, bursts of 10": 'kind = "mmpp", rates = [10000, 100], transitions = [[0, 1000], [100, 0]], size = 500',
    "Pareto ON/OFF": 'kind = "pareto_onoff", peak = "10 Mbit/s", on = "5ms", off = "20ms"',
}


def cells(folder: Path, fit: str, sources: str, seed: int) -> pd.DataFrame:
    """Runs the model of one of the sources beside them."""
    scenario = folder / "multiscale.toml"
    scenario.write_text(STUDY.format(fit=fit, sources=sources))
    once(run_command(scenario, "--set", f"seed={seed}"))
    rows = pd.read_parquet(folder / "multiscale" / "cells.parquet")
    return rows.assign(load=rows["load"].round(3), limited=rows["queue_buffer_bytes"].notna())


def distances(model: pd.DataFrame, trace: pd.DataFrame) -> list[float]:
    """Returns the mean of |ln(model / trace)| for each measure, against the trace's first replication."""
    both = model.merge(trace[trace["replication"] == 0], on=["load", "limited"], suffixes=("", "_trace"))
    whole, lossy = both[~both["limited"]], both[both["limited"] & (both["dropped_packets_trace"] >= 10)]
    ratios = (
        whole["queue_mean_bytes"] / whole["queue_mean_bytes_trace"],
        whole["wait_p99_s"].clip(lower=1e-4) / whole["wait_p99_s_trace"].clip(lower=1e-4),
        lossy["dropped_packets"].clip(lower=0.5) / lossy["packets"] / lossy["loss_packets_trace"],
    )
    return [float(np.abs(np.log(ratio)).mean()) for ratio in ratios]


def real_traffic(folder: Path) -> None:
    """The worst of the seeds, in and out of sample."""
    data = Path(os.environ.get("RUNNER_DATA", ROOT.parent / "shared" / "traces"))

    def trace(name: str, file: str, skip: int, limit: int) -> str:
        return f"source.{name} = {{ kind = 'trace', path = '{data / file}', skip = {skip}, limit = {limit} }}\n"

    bellcore, targets = "BC-pAug89.TL", (0.3, 0.4, 0.25)
    halves = trace("first", bellcore, 0, 50_000) + trace("trace", bellcore, 50_000, 50_000)
    for name, fit, sources, limits in (
        ("Bellcore, in sample", "trace", trace("trace", bellcore, 0, 100_000), targets),
        ("Bellcore, out of sample", "first", halves, targets),
        ("streaming session", "trace", trace("trace", "streaming.csv.gz", 0, 141_471), (0.7, None, None)),
    ):
        runs = [cells(folder, fit, sources, seed) for seed in SEEDS]
        worst = np.max(
            [distances(run[run["source"] == "model"], run[run["source"] == "trace"]) for run in runs], axis=0
        )
        for measure, distance, limit in zip(MEASURES, worst, limits, strict=True):
            show(f"{name}: {measure}", distance, "", most=limit)


def generated_traffic(folder: Path) -> None:
    """The mean over the seeds, beside the distance of the true source's other replications."""
    for name, keys in GENERATED.items():
        ours, others = [], []
        for seed in SEEDS:
            run = cells(folder, "trace", f"source.trace = {{ {keys}, packets = 100_000 }}", seed)
            truth = run[run["source"] == "trace"]
            ours.append(distances(run[run["source"] == "model"], truth)[0])
            others.append(distances(truth[truth["replication"] > 0], truth)[0])
        show(f"{name}: mean queue of another run", float(np.mean(others)), "")
        show(f"{name}: mean queue", float(np.mean(ours)), "", most=round(max(2 * float(np.mean(others)), 0.1), 2))


def multiscale(folder: Path) -> None:
    """Distances, and then speeds on one core."""
    heading(f"Multiscale model: mean |ln(model / trace)| over 9 loads, 20 replications and {len(SEEDS)} seeds")
    real_traffic(folder)
    generated_traffic(folder)
    speeds = go_benchmarks("./pkg/traffic", "MultiscaleFit|Sources/(Multiscale|Poisson|Scale)", "Mpackets/s")
    show("fitting", speeds["MultiscaleFit"], "M packets/s", least=5)
    show("generating", speeds["Sources/Multiscale"], "M packets/s", least=20)
    show("generating, against source poisson", speeds["Sources/Multiscale"] / speeds["Sources/Poisson"], "times")
    show("an overlay of three copies", speeds["Sources/Scale"], "M packets/s")
