"""Answers good to about 1e-9, by SciPy. They share no code with episweep or with a peer."""

from collections.abc import Callable
from typing import Any

import numpy as np
import solver_studies as studies
from scipy import sparse
from scipy.integrate import odeint
from scipy.sparse.linalg import LinearOperator, eigs
from solver_tools import Array

DAYS = np.linspace(0, 300, 1201)


def solve(slope: Callable[[Array, float], Any], start: Any, times: Any, **options: Any) -> Array:
    return np.asarray(odeint(slope, start, times, rtol=1e-12, atol=1e-12, mxstep=10**6, **options))


def peak(curve: Array) -> float:
    """The top of a polynomial through the seven values around the largest."""
    top = int(curve.argmax())
    if top == len(curve) - 1:
        return float(curve[top])
    near = np.arange(7) + np.clip(top - 3, 0, len(curve) - 7)
    polynomial = np.polynomial.Polynomial.fit(near, curve[near], 6)
    return float(polynomial(np.linspace(top - 1, top + 1, 4001)).max())


def totals(states: Array, groups: int) -> Array:
    """The peak of I and the final R, from states that are ordered by group, then as S, E, I, R."""
    summed = states.reshape(len(states), groups, -1).sum(axis=1)
    return np.array([peak(summed[:, 2]), summed[-1, 3]])


def first_state(people: Array, compartments: int) -> Array:
    start = np.zeros((len(people), compartments))
    start[:, 0], start[0, 2] = people, 10
    return start.ravel()


def seir(sample: Array) -> Array:
    beta, sigma, gamma = sample

    def slope(y: Array, _t: float) -> list[float]:
        s, e, i, _ = y.tolist()
        infections = beta * s * i / 1e6
        return [-infections, infections - sigma * e, sigma * e - gamma * i, gamma * i]

    return solve(slope, [999_990, 0, 10, 0], [0, 200])[-1, 3:]


def seir_by_age(ages: int, sample: Array) -> Array:
    people, contacts = studies.population(ages)
    q, sigma, gamma = sample
    changes = np.array([[-1.0, 1, 0, 0], [0, -sigma, sigma, 0], [0, 0, -gamma, gamma]])

    def slope(y: Array, _t: float) -> Array:
        sources = y.reshape(ages, 4)[:, :3].copy()
        sources[:, 0] *= q * (contacts @ (y[2::4] / people))
        return np.ravel(sources @ changes)

    return totals(solve(slope, first_state(people, 4), DAYS), ages)


def stiff_groups(sample: Array) -> Array:
    people, contacts = studies.population(100)
    q, sigma, gamma, decay, waning = sample
    linear = np.array(
        [
            [0, 0, 0, waning, 0],
            [0, -sigma, 0, 0, 0],
            [0, sigma, -gamma, 0, 0],
            [0, 0, gamma, -waning, 0],
            [0, 0, decay, 0, -decay],
        ]
    )

    def slope(y: Array, _t: float) -> Array:
        infections = q * y[::5] * (contacts @ (y[4::5] / people))
        change = np.ravel(y.reshape(-1, 5) @ linear.T)
        change[::5] -= infections
        change[1::5] += infections
        return change

    # The linear terms hold all the stiffness, so they are Jacobian enough for Newton's method.
    bands = np.zeros((7, 5))
    for row, column in zip(*np.nonzero(linear), strict=True):
        bands[row - column + 3, column] = linear[row, column]
    bands = np.tile(bands, len(people))
    states = solve(slope, first_state(people, 5), DAYS, Dfun=lambda _y, _t: bands, ml=3, mu=3)
    return totals(states, len(people))


def curves(sample: Array) -> Array:
    births, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, alpha1, deaths, mu = sample.tolist()

    def slope(y: Array, _t: float) -> list[float]:
        n, e, r, a, h, p = y.tolist()
        tempted, led = s1 * r * n, s3 * a * n
        return [
            births - tempted - led + s4 * e + s5 * r + s8 * h + s10 * (1 - alpha1) * p - mu * n,
            tempted - (s2 + s4 + mu) * e,
            led + s2 * e - (s5 + s6 + mu) * r,
            s6 * r + s10 * alpha1 * p - (s7 + s9 + deaths + mu) * a,
            s7 * a - (s8 + mu) * h,
            s9 * a - (s10 + mu) * p,
        ]

    return solve(slope, [1000, 18, 18, 18, 10, 10], np.arange(201.0))[:, 3]


def towns_r0(states: int) -> float:
    """No rate depends on age, so the next-generation matrix is a Kronecker product."""
    made = studies.country(studies.towns_in(states))
    size = len(made.people)
    arrivals = sparse.csr_array((made.rates, (made.destinations, made.origins)), (size, size))
    departures = arrivals.sum(axis=0)
    q, sigma, gamma = studies.SEIR_RATES.values()

    def days_spent(entering: Array, rate: float) -> Array:
        days = np.zeros(size)
        for _ in range(20):  # People move far more slowly than they progress.
            days = (entering + arrivals @ days) / (rate + departures)
        return days

    def generation(infected: Array) -> Array:
        return made.crowding * days_spent(sigma * days_spent(infected, sigma), gamma)

    by_town = eigs(LinearOperator((size, size), generation, dtype=float), 1, v0=np.ones(size))[0]
    by_age = np.linalg.eigvals(studies.population(studies.TOWN_AGES)[1])
    return float(q * np.abs(by_town).max() * np.abs(by_age).max())
