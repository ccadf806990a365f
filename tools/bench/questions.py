"""One sweep of loads under each question that can be asked of it, beside the peers and the first release."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import peer_classes
import workload
from measure import HERE, Command, build_release, heading, in_turn, run_command, show

WINDOW_S = 100
WITHOUT_AVX2 = ["env", "GODEBUG=cpu.avx2=off"]

WEIGHTS = ", ".join(f"{name} = {weight}" for name, weight in peer_classes.WEIGHTS.items())
QUEUES = {
    "fifo": "",
    "priority": f"order = {list(peer_classes.WEIGHTS)}",
    "wfq": f"weights = {{ {WEIGHTS} }}",
    "drr": f"weights = {{ {WEIGHTS} }}\nquantum = {peer_classes.QUANTUM}",
}


def check_agreement(got: pd.DataFrame, want: pd.DataFrame, tolerance: float = 1e-6) -> None:
    """Stops unless both did the same job. The peer's times are floats, which limits its precision."""
    for column in want.select_dtypes("number"):
        allowed = 0.01 if str(column).startswith("wait_p") else tolerance
        np.testing.assert_allclose(got[column], want[column], rtol=allowed, atol=1e-10, err_msg=str(column))


def check_classes(ours: Path, theirs: Path, tolerance: float) -> None:
    """Compares the total and each class."""
    classes, want = pd.read_parquet(ours / "classes.parquet"), pd.read_parquet(theirs)
    for name, rows in want.groupby("class"):
        got = classes[classes["class"] == name] if name else pd.read_parquet(ours / "cells.parquet")
        check_agreement(got, rows, tolerance)


def check_observers(folder: Path, trace: Path) -> None:
    """Compares the series and the tails of the highest load with the peer's waits."""
    packets = pd.read_csv(trace, usecols=["time", "size"], dtype=np.float64)
    times, sizes = packets["time"].to_numpy(), packets["size"].to_numpy()
    byte_time = 0.9 * (times[-1] - times[0]) / sizes.sum()
    waits = peer_classes.fifo(np.diff(times, prepend=times[0]), sizes, byte_time)

    windows = pd.DataFrame({"wait": waits, "peak": waits / byte_time + sizes}).groupby((times - times[0]) // WINDOW_S)
    want = windows.agg(wait_mean_s=("wait", "mean"), wait_max_s=("wait", "max"), peak_bytes=("peak", "max"))
    check_agreement(pd.read_parquet(folder / "window" / "series.parquet").query("load == 0.9"), want)

    gone = np.searchsorted(times + waits + sizes * byte_time, times, side="right")
    before = np.cumsum(sizes) - sizes
    found = {"wait_s": waits, "queue_packets": np.arange(len(times)) - gone, "queue_bytes": before - before[gone]}
    tails = pd.read_parquet(folder / "distributions" / "distributions.parquet").query("load == 0.9")
    for quantity, values in found.items():
        rows = tails[tails["quantity"] == quantity]
        above = 1 - np.searchsorted(np.sort(values), rows["value"], side="right") / len(values)
        assert len(rows) > 10, quantity
        np.testing.assert_allclose(rows["tail"], above, atol=1e-6, err_msg=quantity)


def write_jobs(folder: Path, text: Path, csv: Path) -> dict[str, Command]:
    """Returns the command for each question."""
    classed = "class_column = 'class'\n"
    scenarios = {
        "totals": (text, ""),
        "plain": (text, ""),
        "released": (text, ""),
        "csv": (csv, ""),
        "window": (text, f"[analysis]\nbins = []\nwindow = {WINDOW_S}\n"),
        "distributions": (text, "[analysis]\nbins = []\ndistributions = true\n"),
    } | {name: (csv, f"{classed}[queue.q]\ndiscipline = '{name}'\n{keys}\n") for name, keys in QUEUES.items()}
    jobs = {
        name: run_command(workload.write_sweep(folder / f"{name}.toml", trace, more=more))
        for name, (trace, more) in scenarios.items()
    }
    jobs["plain"] = [*WITHOUT_AVX2, *jobs["plain"]]
    jobs["released"] = [*WITHOUT_AVX2, build_release(folder), *jobs["released"][1:]]
    return jobs


def questions(folder: Path) -> None:
    """Every question of one sweep, whole process."""
    heading("10,000,000 packets over 64 loads, by what is asked, whole process")
    text, csv = workload.text(folder), workload.write_classes(folder / "classes.csv")
    peers: dict[str, Command] = {
        "peer totals": [sys.executable, HERE / "peer_pandas.py", text, folder / "totals.parquet"]
    }
    for name in QUEUES:
        peers[f"peer {name}"] = [sys.executable, HERE / "peer_classes.py", csv, name, folder / f"{name}.parquet"]
    cost = in_turn(write_jobs(folder, text, csv) | peers, runs=3)

    def cells(name: str) -> pd.DataFrame:
        return pd.read_parquet(folder / name / "cells.parquet")[list(pd.read_parquet(folder / "totals.parquet"))]

    check_agreement(cells("totals"), pd.read_parquet(folder / "totals.parquet"))
    check_agreement(cells("totals"), cells("released"), 1e-12)
    for name in ("plain", "csv", "window", "distributions", "fifo"):
        pd.testing.assert_frame_equal(cells(name), cells("totals"), check_exact=True, obj=name)
    for name in QUEUES:  # where rounding turns a tie the other way, two packets change places
        check_classes(folder / name, folder / f"{name}.parquet", 1e-6 if name == "fifo" else 1e-4)
    check_observers(folder, csv)

    def against(what: str, name: str, other: str, least: float | None) -> None:
        show(what, cost[name].seconds, "s")
        show(f"  {other}", cost[other].seconds, "s")
        show("  faster by", cost[other].seconds / cost[name].seconds, "times", least=least)

    against("totals, two columns of text", "totals", "peer totals", 30)
    for name, least in {"fifo": 20, "priority": 4, "wfq": None, "drr": None}.items():
        against(f"a CSV with two classes, {name}", name, f"peer {name}", least)
    for what, name, most in (
        (f"windows of {WINDOW_S} s", "window", 2),
        ("distributions", "distributions", 6),
        ("totals from the CSV, class unused", "csv", 1.5),
    ):
        show(what, cost[name].seconds, "s")
        show("  against the totals", cost[name].seconds / cost["totals"].seconds, "times the cost", most=most)
    against("totals without AVX2", "plain", "released", 1.7)
    ours = [c.megabytes for name, c in cost.items() if name not in peers and name != "released"]
    show("the most memory of any", max(ours), "MB", most=300)
    show("the peers' least", min(cost[name].megabytes for name in peers), "MB")
