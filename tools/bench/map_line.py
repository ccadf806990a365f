"""Engine map_g1 beside the Python solver of LINE, at order 256 with Erlang-2 service."""

import json
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from measure import go_benchmarks, heading, median, run_command, show

Matrix = NDArray[np.float64]
ORDER, LOAD = 256, 0.8


def arrivals() -> tuple[Matrix, Matrix]:
    """Returns D0 and D1 of a dense process of one packet a second, whose states send at rates a decade apart."""
    random = np.random.default_rng(1)
    d0 = random.random((ORDER, ORDER)) / ORDER
    d1 = random.random((ORDER, ORDER)) / ORDER + np.diag(np.geomspace(0.5, 5, ORDER))
    np.fill_diagonal(d0, 0)
    np.fill_diagonal(d0, -(d0 + d1).sum(axis=1))
    shares = np.linalg.solve((d0 + d1 + 1).T, np.ones(ORDER))
    rate = shares @ d1.sum(axis=1)
    return d0 / rate, d1 / rate


def solver_seconds(folder: Path, d0: Matrix, d1: Matrix, phases: Matrix) -> float:
    """Times the library on the same queue."""
    size = {"Moments": [LOAD, 1.5 * LOAD**2, 3 * LOAD**3], "Initial": [1, 0], "Generator": phases.tolist()}
    (folder / "map.json").write_text(json.dumps({"D0": d0.tolist(), "Classes": [{"D1": d1.tolist(), **size}]}))
    os.environ["LINDLEY_MAP"] = str(folder / "map.json")
    nanoseconds = go_benchmarks("./pkg/analytic", "MAPFromFile", "ns/op", "1x")["MAPFromFile"]
    del os.environ["LINDLEY_MAP"]
    return nanoseconds / 1e9


def markovian(folder: Path) -> None:
    """The wait's moments and tail from both, which must agree."""
    from line_solver.api.qsys.mmapgk1 import qsys_mmapgk1

    heading(f"MAP/G/1 of order {ORDER}, Erlang-2 service, load {LOAD}")
    d0, d1 = arrivals()
    scenario = folder / "map.toml"
    scenario.write_text(
        f'engines = ["map_g1"]\nlink.load = {LOAD}\n[source.m]\nkind = "map"\n'
        f"d0 = {json.dumps(d0.tolist())}\nd1 = {json.dumps(d1.tolist())}\n"
        'size = { dist = "phase_type", initial = [1, 0], generator = [[-1, 1], [0, -1]], mean = 1000 }\n'
    )
    ours = median(run_command(scenario), runs=3)
    row = pd.read_parquet(folder / "map" / "cells.parquet").iloc[0]
    phase = 2 / LOAD
    service = [np.array([[-phase, phase], [0, -phase]]), np.array([[0, 0], [phase, 0]])]
    # It has no quantiles, so it is spared their search, and only says what share lies below each of ours.
    quantiles = [row[f"wait_{name}_s"] for name in ("p50", "p90", "p99", "p999")]
    start = time.perf_counter()
    peer = qsys_mmapgk1([d0, d1, d1], [service], w_points=quantiles, num_w_moms=2)
    seconds = time.perf_counter() - start
    mean, square = peer.waitMoments[0]
    np.testing.assert_allclose([row["wait_mean_s"], row["wait_sd_s"]], [mean, np.sqrt(square - mean**2)], rtol=1e-7)
    np.testing.assert_allclose(peer.waitCDF[0], [0.5, 0.9, 0.99, 0.999], atol=1e-6)
    show("LINE, its solver alone", seconds, "s")
    solver = solver_seconds(folder, d0, d1, service[0])
    show("map_g1, its solver alone, on one core", solver, "s")
    show("map_g1 against LINE", seconds / solver, "times", least=10)
    show("runner, whole process, with 3 MB of TOML", ours.seconds, "s")
