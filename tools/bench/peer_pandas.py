"""What a user would write instead: pandas reads, numba runs Lindley's recursion, numpy takes quantiles.

Usage: peer_pandas.py TRACE OUT.parquet. The loads run on all cores, and the compiled loop is cached.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def lindley(gaps: Floats, sizes: Floats, byte_time: float) -> tuple[Floats, float, float, float, float]:
    """Returns every wait, and their sum, sum of squares, sum weighted by size, and maximum."""
    waits = np.empty(len(gaps))
    work = total = squares = weighted = longest = 0.0
    for i in range(len(gaps)):
        wait = waits[i] = max(0.0, work - gaps[i])
        work = wait + sizes[i] * byte_time
        total += wait
        squares += wait * wait
        weighted += wait * sizes[i]
        longest = max(longest, wait)
    return waits, total, squares, weighted, longest


def main() -> None:
    """Writes a row for each of 64 loads."""
    trace = pd.read_csv(sys.argv[1], sep=r"\s+", header=None, names=["time", "size"], dtype=np.float64)
    times, sizes = trace["time"].to_numpy(), trace["size"].to_numpy()
    gaps = np.diff(times, prepend=times[0])
    n, duration, volume, square_volume = len(gaps), times[-1] - times[0], sizes.sum(), sizes @ sizes

    def cell(load: float) -> dict[str, float]:
        byte_time = load * duration / volume
        waits, total, squares, weighted, longest = lindley(gaps, sizes, byte_time)
        span, busy = duration + waits[-1] + sizes[-1] * byte_time, volume * byte_time
        p50, p90, p99, p999 = np.quantile(waits, [0.5, 0.9, 0.99, 0.999], method="inverted_cdf", overwrite_input=True)
        return {
            "load": load,
            "utilisation": busy / span,
            "wait_mean_s": total / n,
            "wait_sd_s": (squares / n - (total / n) ** 2) ** 0.5,
            "wait_max_s": longest,
            "wait_p50_s": p50,
            "wait_p90_s": p90,
            "wait_p99_s": p99,
            "wait_p999_s": p999,
            "sojourn_mean_s": (total + busy) / n,
            "queue_mean_packets": (total + busy) / span,
            "queue_mean_bytes": (weighted + square_volume * byte_time) / span,
        }

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        pd.DataFrame(pool.map(cell, np.linspace(0.1, 0.9, 64))).to_parquet(sys.argv[2])


if __name__ == "__main__":
    main()
