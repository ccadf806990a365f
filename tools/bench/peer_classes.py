"""What a user would write for classes: pandas reads, numba queues, numpy describes the total and each class.

Usage: peer_classes.py TRACE.csv DISCIPLINE OUT.parquet. The loads run on all cores, and the compiled loops are cached.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# From the highest priority to the lowest.
WEIGHTS = {"voice": 3.0, "data": 1.0}
QUANTUM = 1500.0


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def fifo(gaps: Floats, sizes: Floats, byte_time: float) -> Floats:
    """Returns every wait, by Lindley's recursion."""
    waits, work = np.empty(len(gaps)), 0.0
    for i in range(len(gaps)):
        waits[i] = max(0.0, work - gaps[i])
        work = waits[i] + sizes[i] * byte_time
    return waits


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def least_first(
    times: Floats, sizes: Floats, tags: Floats, lines: Integers, starts: Integers, byte_time: float
) -> Floats:
    """Returns every wait, if the link takes the packet of least tag among those at the head of a class.

    lines holds the packets of each class in turn, from its entry of starts.
    """
    waits, heads, free = np.empty(len(times)), starts[:-1].copy(), times[0]
    for _ in range(len(times)):
        chosen, earliest = -1, -1
        for c in range(len(heads)):
            if heads[c] == starts[c + 1]:
                continue
            i = lines[heads[c]]
            if times[i] <= free and (chosen < 0 or tags[i] < tags[lines[heads[chosen]]]):
                chosen = c
            if earliest < 0 or i < lines[heads[earliest]]:
                earliest = c
        chosen = earliest if chosen < 0 else chosen
        i = lines[heads[chosen]]
        heads[chosen] += 1
        waits[i] = max(0.0, free - times[i])
        free = max(free, times[i]) + sizes[i] * byte_time
    return waits


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def finish_tags(gaps: Floats, sizes: Floats, classes: Integers, weights: Floats, byte_time: float) -> Floats:
    """Returns the virtual time at which generalised processor sharing finishes each packet."""
    tags, last, virtual = np.empty(len(gaps)), np.zeros(len(weights)), 0.0
    for i in range(len(gaps)):
        left = gaps[i] / byte_time
        while left > 0:
            sharing, nearest = 0.0, np.inf
            for c in range(len(weights)):
                if last[c] > virtual:
                    sharing, nearest = sharing + weights[c], min(nearest, last[c])
            if sharing == 0:
                break
            virtual, left = min(nearest, virtual + left / sharing), left - (nearest - virtual) * sharing
        c = classes[i]
        tags[i] = last[c] = max(last[c], virtual) + sizes[i] / weights[c]
    return tags


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def round_robin(
    times: Floats, sizes: Floats, classes: Integers, lines: Integers, starts: Integers, quanta: Floats, byte_time: float
) -> Floats:
    """Returns every wait under deficit round robin."""
    n, count = len(times), len(quanta)
    waits, heads, held, credit = np.empty(n), starts[:-1].copy(), np.zeros(count, np.int64), np.zeros(count)
    turns, first, active, credited = np.empty(count, np.int64), 0, 0, False
    free, arrived = times[0], 0
    for _ in range(n):
        if active == 0:
            free = max(free, times[arrived])
        while arrived < n and times[arrived] <= free:
            c = classes[arrived]
            if held[c] == 0:
                turns[(first + active) % count] = c
                active += 1
            held[c] += 1
            arrived += 1
        while True:
            c = turns[first]
            i = lines[heads[c]]
            if not credited:
                credit[c], credited = credit[c] + quanta[c], True
            if sizes[i] <= credit[c]:
                break
            turns[(first + active) % count] = c
            first, credited = (first + 1) % count, False
        credit[c], held[c], heads[c] = credit[c] - sizes[i], held[c] - 1, heads[c] + 1
        if held[c] == 0:
            first, active, credit[c], credited = (first + 1) % count, active - 1, 0.0, False
        waits[i] = free - times[i]
        free += sizes[i] * byte_time
    return waits


def describe(waits: Floats) -> dict[str, float]:
    """Returns the moments and four quantiles of some waits, which it reorders."""
    row = {"wait_mean_s": float(waits.mean()), "wait_sd_s": float(waits.std()), "wait_max_s": float(waits.max())}
    quantiles = np.quantile(waits, [0.5, 0.9, 0.99, 0.999], method="inverted_cdf", overwrite_input=True)
    return row | dict(zip(("wait_p50_s", "wait_p90_s", "wait_p99_s", "wait_p999_s"), quantiles, strict=True))


def main() -> None:
    """Writes a row for each of 64 loads and each class, and one with no class for their total."""
    path, discipline, out = sys.argv[1:]
    types: dict[str, Any] = {"time": np.float64, "size": np.float64, "class": pd.CategoricalDtype(list(WEIGHTS))}
    trace = pd.read_csv(path, dtype=types)
    times, sizes = trace["time"].to_numpy(), trace["size"].to_numpy()
    classes, weights = trace["class"].cat.codes.to_numpy(np.int64), np.array(list(WEIGHTS.values()))
    gaps, ranks = np.diff(times, prepend=times[0]), classes.astype(np.float64)
    members = [np.flatnonzero(classes == c) for c in range(len(weights))]
    lines, starts = np.concatenate(members), np.cumsum([0, *map(len, members)])
    full_load = (times[-1] - times[0]) / sizes.sum()

    def cell(load: float) -> list[dict[str, float | str]]:
        byte_time = load * full_load
        if discipline == "fifo":
            waits = fifo(gaps, sizes, byte_time)
        elif discipline == "drr":
            waits = round_robin(times, sizes, classes, lines, starts, QUANTUM * weights, byte_time)
        else:
            tags = ranks if discipline == "priority" else finish_tags(gaps, sizes, classes, weights, byte_time)
            waits = least_first(times, sizes, tags, lines, starts, byte_time)
        parts = {name: waits[own] for name, own in zip(WEIGHTS, members, strict=True)} | {"": waits}
        return [{"load": load, "class": name, **describe(part)} for name, part in parts.items()]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        pd.DataFrame([row for rows in pool.map(cell, np.linspace(0.1, 0.9, 64)) for row in rows]).to_parquet(out)


if __name__ == "__main__":
    main()
