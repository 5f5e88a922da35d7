"""Puts the states of a flow diagram on a grid, so that arrows are short and seldom cross."""

import math
import random

import numpy as np
from numpy.typing import NDArray

#: x + iy, with y upwards.
Points = NDArray[np.complex128]

_MOST_STEPS = 9000


def place(count: int, links: list[tuple[int, int]]) -> Points:
    """A cell for each state, by seeded simulated annealing from the order of the study."""
    columns = min(count, max(4, math.ceil(math.sqrt(count)) + 1))
    rows = math.ceil(count / columns) + (count > 2)
    cells = np.array(
        [
            complex(x if y % 2 == 0 else columns - 1 - x, -y)
            for y in range(rows)
            for x in range(columns)
        ]
    )
    pairs = np.array(sorted({(min(link), max(link)) for link in links}), int).reshape(-1, 2)
    best, cost = cells[:count].copy(), _cost(cells[:count], pairs)
    least = cost
    dice = random.Random(0)
    # A step's work grows with the square of the links, so a large model gets fewer.
    steps = min(_MOST_STEPS, 70 * count**2, 30_000_000 // (1 + len(pairs) + count) ** 2)
    for temperature in np.geomspace(1.5, 0.05, steps):
        swap = [dice.randrange(count), dice.randrange(len(cells))]
        cells[swap] = cells[swap[::-1]]
        trial = _cost(cells[:count], pairs)
        if trial > cost - temperature * math.log(1 - dice.random()):
            cells[swap] = cells[swap[::-1]]
            continue
        cost = trial
        if cost < least - 1e-9:
            best, least = cells[:count].copy(), cost
    # Annealing seldom finds the plain rows that suit a model of several like groups.
    rasters = [np.arange(count) % n - 1j * (np.arange(count) // n) for n in range(2, columns + 1)]
    mirrors = [best, -best, best.conj(), -best.conj()]
    return min(mirrors + rasters, key=lambda points: _cost(points, pairs))


def _cost(points: Points, pairs: NDArray[np.int_]) -> float:
    """Besides length and clutter: a model reads from left to right, and then downwards."""
    start, end = points[pairs[:, 0]], points[pairs[:, 1]]
    step = end - start
    length = np.abs(step).sum() + 0.15 * np.abs(step.imag).sum()
    backwards = 0.25 * np.count_nonzero(step.real < 0) + 0.15 * np.count_nonzero(step.imag > 0)
    # Each state as each link sees it: along the link from 0 to 1, and to its left.
    seen = (points[None, :] - start[:, None]) / step[:, None]
    is_beside = np.abs(seen.imag) * np.abs(step)[:, None] < 0.35
    grazes = np.count_nonzero(is_beside & (seen.real > 0.01) & (seen.real < 0.99))
    parts = seen.imag[:, pairs[:, 0]] * seen.imag[:, pairs[:, 1]] < -1e-9
    crossings = np.count_nonzero(parts & parts.T) / 2
    width, height = np.ptp(points.real), np.ptp(points.imag)
    first = points[0].real - points.real.min() + points.imag.max() - points[0].imag
    return float(length + backwards + 4 * grazes + 3 * crossings + 0.1 * (width + height + first))
