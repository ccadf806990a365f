"""Time Davies and Harte's method in numpy, as a peer of pkg/traffic/internal/fgn.

It prints the CPU seconds of a first path, which includes the eigenvalues, and
of a replication, which reuses them. Each is the best of five.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def amplitudes(points: int, hurst: float) -> Floats:
    """Return the standard deviation of each part of each Fourier coefficient."""
    powers = np.arange(points + 2, dtype=np.float64) ** (2 * hurst)
    covariance = np.concatenate(([1.0], np.diff(powers, 2) / 2))
    eigenvalues = np.fft.irfft(covariance, 2 * points)[: points + 1]
    return np.asarray(points * np.sqrt(2 * np.maximum(eigenvalues, 0)))


def sample(spectrum: Floats, random: np.random.Generator) -> Floats:
    """Return one path of unit variance."""
    points = len(spectrum) - 1
    coefficients = random.standard_normal(2 * points + 2).view(np.complex128)
    coefficients *= spectrum
    coefficients[[0, -1]] *= np.sqrt(2)
    return np.fft.irfft(coefficients, 2 * points)[:points]


def best_time(job: Callable[[], object]) -> float:
    """Return the least CPU time of five runs, in seconds."""
    times = []
    for _ in range(5):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    """Print both times."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1 << 22)
    parser.add_argument("--hurst", type=float, default=0.8)
    args = parser.parse_args()
    random = np.random.default_rng(1)
    spectrum = amplitudes(args.points, args.hurst)
    first = best_time(lambda: sample(amplitudes(args.points, args.hurst), random))
    again = best_time(lambda: sample(spectrum, random))
    print(f"numpy, {args.points} points: first {first:.3f} s, replication {again:.3f} s")


if __name__ == "__main__":
    main()
