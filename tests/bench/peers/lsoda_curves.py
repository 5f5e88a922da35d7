"""NERAPH's A on each day by numbalsoda: compiled from end to end, in two threads."""

from typing import Any

import numba
import numpy as np
from numbalsoda import lsoda, lsoda_sig  # type: ignore
from numpy.typing import NDArray

Array = NDArray[np.float64]
START = np.array([1000.0, 18, 18, 18, 10, 10])
DAYS = np.arange(201.0)


def slope(_t: float, y: Array, dy: Array, p: Array) -> None:
    n, e, r, a, h, jail = y[0], y[1], y[2], y[3], y[4], y[5]
    births, s1, s2, s3, s4, s5, s6 = p[0], p[1], p[2], p[3], p[4], p[5], p[6]
    s7, s8, s9, s10, alpha1, deaths, mu = p[7], p[8], p[9], p[10], p[11], p[12], p[13]
    returning = s4 * e + s5 * r + s8 * h + s10 * (1 - alpha1) * jail
    dy[0] = births - (s1 * r + s3 * a + mu) * n + returning
    dy[1] = s1 * r * n - (s2 + s4 + mu) * e
    dy[2] = s3 * a * n + s2 * e - (s5 + s6 + mu) * r
    dy[3] = s6 * r + s10 * alpha1 * jail - (s7 + s9 + deaths + mu) * a
    dy[4] = s7 * a - (s8 + mu) * h
    dy[5] = s9 * a - (s10 + mu) * jail


def solve_all(address: int, samples: Array, rtol: float, atol: float) -> Array:
    answers = np.full((len(samples), len(DAYS)), np.nan)
    for i in numba.prange(len(samples)):
        states, finished = lsoda(address, START.copy(), DAYS.copy(), samples[i], rtol, atol)
        if finished:
            answers[i] = states[:, 3]
    return answers


compiled_slope: Any = numba.cfunc(lsoda_sig, fastmath=True)(slope)
compiled_solve_all = numba.njit(parallel=True)(solve_all)


def curves(samples: Array, rtol: float, atol: float) -> Array:
    numba.set_num_threads(2)
    return np.asarray(compiled_solve_all(compiled_slope.address, samples, rtol, atol))
