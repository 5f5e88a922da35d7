"""lsoda_study.py SAMPLES ANSWERS: a NERAPH study by SciPy and Numba, in two processes.

Writes R0 and five peaks for each sample, then their PRCCs. Prints the seconds that this took once
the imports and the compiling were done.
"""

import multiprocessing
import sys
import time

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint
from scipy.stats import rankdata

Array = NDArray[np.float64]
START = np.array([1000.0, 18, 18, 18, 10, 10])
TIMES = np.concatenate([[0], np.geomspace(0.05, 200, 400)])  # Fine enough for peaks to 1e-4.


def slope(y: Array, _t: float, p: Array) -> tuple[float, ...]:
    n, e, r, a, h, jail = y[0], y[1], y[2], y[3], y[4], y[5]
    births, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, alpha1, deaths, mu = p
    returning = s4 * e + s5 * r + s8 * h + s10 * (1 - alpha1) * jail
    return (
        births - (s1 * r + s3 * a + mu) * n + returning,
        s1 * r * n - (s2 + s4 + mu) * e,
        s3 * a * n + s2 * e - (s5 + s6 + mu) * r,
        s6 * r + s10 * alpha1 * jail - (s7 + s9 + deaths + mu) * a,
        s7 * a - (s8 + mu) * h,
        s9 * a - (s10 + mu) * jail,
    )


compiled_slope = numba.njit(fastmath=True)(slope)


def peaks(samples: Array) -> Array:
    runs = (odeint(compiled_slope, START, TIMES, (p,), rtol=1e-6, atol=1e-9) for p in samples)
    return np.array([run[:, 1:].max(axis=0) for run in runs])


def r0(samples: Array) -> Array:
    births, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, alpha1, deaths, mu = samples.T
    f, v = np.zeros((2, len(samples), 5, 5))
    f[:, 0, 1], f[:, 1, 2] = s1 * births / mu, s3 * births / mu
    for k, leaving in enumerate([s2 + s4, s5 + s6, s7 + s9 + deaths, s8, s10]):
        v[:, k, k] = leaving + mu
    v[:, 1, 0], v[:, 2, 1], v[:, 3, 2], v[:, 4, 2], v[:, 2, 4] = -s2, -s6, -s7, -s9, -s10 * alpha1
    return np.asarray(np.abs(np.linalg.eigvals(f @ np.linalg.inv(v))).max(axis=1))


def outputs(samples: Array) -> Array:
    return np.column_stack([r0(samples), peaks(samples)])


def prcc(input_ranks: Array, output: Array) -> Array:
    precision = np.linalg.inv(np.corrcoef(input_ranks, rankdata(output), rowvar=False))
    return np.asarray(-precision[-1, :-1] / np.sqrt(precision[-1, -1] * np.diag(precision)[:-1]))


if __name__ == "__main__":
    samples = np.fromfile(sys.argv[1]).reshape(-1, 14)
    outputs(samples[:1])
    begin = time.perf_counter()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = np.concatenate(pool.map(outputs, np.array_split(samples, 16)))
    ranks = rankdata(samples, axis=0)
    indices = np.array([prcc(ranks, column) for column in results.T])
    np.concatenate([results.ravel(), indices.ravel()]).tofile(sys.argv[2])
    print(time.perf_counter() - begin)
