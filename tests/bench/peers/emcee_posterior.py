"""emcee on the school and on an epidemic with ages, each with a likelihood that Numba compiles.

All walkers are evaluated in one call, on all cores, by RK4 with a fixed step. The walkers start at
draws from the posterior, and compiling is not timed. Both favour emcee.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import emcee
import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

IN_BED = np.array([3.0, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4])
AGES, WEEKS, PEOPLE = 9, 20, 1e5
CONTACTS = 1 + 5 * np.exp(-np.abs(np.subtract.outer(np.arange(AGES), np.arange(AGES))))
#: Each age's susceptibility, each age's reported share, the latent rate and the seed.
AGES_TRUTH = np.array([*np.linspace(0.018, 0.03, AGES), *np.linspace(0.1, 0.4, AGES), 0.4, 10])
AGES_RANGES = np.array([[0.005, 0.06]] * AGES + [[0.02, 0.9]] * AGES + [[0.1, 1], [1, 50]])


@numba.njit(fastmath=True)
def log_negative_binomial(count: float, mean: float, size: float) -> float:
    ways = math.lgamma(count + size) - math.lgamma(size)
    return ways + size * math.log(size / (size + mean)) + count * math.log(mean / (size + mean))


@numba.njit(fastmath=True)
def school_density(beta: float, gamma: float, phi_inv: float) -> float:
    total = -0.5 * (beta - 2) ** 2 - 2 * (gamma - 0.4) ** 2 - 5 * phi_inv
    s, i, h, b = 762.0, 1.0, 0.125, beta / 763
    for count in IN_BED:
        for _ in range(8):
            n1 = b * s * i
            s2, i2 = s - h / 2 * n1, i + h / 2 * (n1 - gamma * i)
            n2 = b * s2 * i2
            s3, i3 = s - h / 2 * n2, i + h / 2 * (n2 - gamma * i2)
            n3 = b * s3 * i3
            s4, i4 = s - h * n3, i + h * (n3 - gamma * i3)
            new = h / 6 * (n1 + 2 * n2 + 2 * n3 + b * s4 * i4)
            s, i = s - new, i + new - h / 6 * gamma * (i + 2 * i2 + 2 * i3 + i4)
        total += log_negative_binomial(count, max(i, 1e-12), 1 / phi_inv)
    return total


@numba.njit(parallel=True)
def school(points: Array) -> Array:
    values = np.full(len(points), -np.inf)
    for k in numba.prange(len(points)):
        if points[k].min() > 0:
            values[k] = school_density(points[k, 0], points[k, 1], points[k, 2])
    return values


@numba.njit(fastmath=True)
def ages_slope(point: Array, y: Array, slope: Array) -> None:
    for a in range(AGES):
        met = 0.0
        for b in range(AGES):
            met += CONTACTS[a, b] * y[2, b]
        new, onset = point[a] * met * y[0, a] / PEOPLE, point[2 * AGES] * y[1, a]
        slope[0, a], slope[1, a], slope[2, a] = -new, new - onset, onset - 0.2 * y[2, a]
        slope[3, a] = onset


@numba.njit(fastmath=True)
def weekly_means(point: Array) -> Array:
    y, stage, k = np.zeros((4, AGES)), np.empty((4, AGES)), np.empty((4, 4, AGES))
    y[0], y[2] = PEOPLE, point[2 * AGES + 1]
    means, h = np.empty((WEEKS, AGES)), 0.5
    for week in range(WEEKS):
        y[3] = 0
        for _ in range(14):
            ages_slope(point, y, k[0])
            for n in range(1, 4):
                for i in range(4):
                    for a in range(AGES):
                        stage[i, a] = y[i, a] + (h if n == 3 else h / 2) * k[n - 1, i, a]
                ages_slope(point, stage, k[n])
            for i in range(4):
                for a in range(AGES):
                    y[i, a] += h / 6 * (k[0, i, a] + 2 * (k[1, i, a] + k[2, i, a]) + k[3, i, a])
        for a in range(AGES):
            means[week, a] = point[AGES + a] * y[3, a]
    return means


@numba.njit(parallel=True)
def ages(points: Array, counts: Array) -> Array:
    """The size is fixed at 20, so the gamma functions are constants."""
    values = np.full(len(points), -np.inf)
    for k in numba.prange(len(points)):
        if np.all((points[k] > AGES_RANGES[:, 0]) & (points[k] < AGES_RANGES[:, 1])):
            means = weekly_means(points[k])
            values[k] = np.sum(counts * np.log(means) - (counts + 20) * np.log(20 + means))
    return values


@dataclass(frozen=True)
class Chains:
    settings: str
    rate: float  #: Effective samples per second, for the worst parameter.
    means: Array
    sds: Array


def best_chains(density: Callable[[Array], Array], draws: Array, seconds: float) -> Chains:
    """The best of four settings. Each runs for so long, and loses its first quarter as burn-in."""
    found = []
    for walkers in (16 * draws.shape[1], 1024):
        for move in (emcee.moves.StretchMove(), emcee.moves.DEMove()):
            start = draws[:walkers]
            density(start)
            sampler = emcee.EnsembleSampler(*start.shape, density, moves=move, vectorize=True)
            begin, steps = time.perf_counter(), []
            for state in sampler.sample(start, iterations=None, store=False):
                steps.append(state.coords.copy())
                if time.perf_counter() - begin > seconds:
                    break
            kept = np.array(steps[len(steps) // 4 :])
            slowest = emcee.autocorr.integrated_time(kept[:, :64], tol=0).max()
            rate = len(kept) * walkers / slowest / seconds
            settings = f"{walkers} walkers, {type(move).__name__}"
            found.append(Chains(settings, rate, kept.mean(axis=(0, 1)), kept.std(axis=(0, 1))))
    return max(found, key=lambda chains: chains.rate)
