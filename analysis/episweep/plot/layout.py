"""Puts the states of a flow diagram on a grid, so that arrows are short and seldom cross."""

import math
import random

import numpy as np
from numpy.typing import NDArray

#: x + iy, with y upwards.
Points = NDArray[np.complex128]

#: So that the usual chain of states, such as SEIR, fits in one row.
_MIN_COLUMNS = 4
#: The number of annealing steps grows with the possible swaps, up to limits on the running time.
_STEPS_PER_SWAP, _MAX_STEPS, _MAX_WORK = 70, 9000, 30_000_000
#: In units of the cost. At first an arrow may easily grow by a cell, and at the end hardly at all.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 1.5, 0.05
_ROUNDING_ERROR = 1e-9

# The weights in the cost, where an arrow of one cell's length costs 1. Clutter is far worse than
# length. The small weights only choose among layouts that are otherwise about equally good.
_OVERLAP_COST, _CROSSING_COST = 4, 3
_VERTICAL_COST, _LEFTWARD_COST, _UPWARD_COST, _SIZE_COST = 0.15, 0.25, 0.15, 0.1
#: In cells. An arrow that passes closer to the centre of a state would touch its box.
_BOX_RADIUS = 0.35


def place(count: int, links: list[tuple[int, int]]) -> Points:
    """A cell for each state, by seeded simulated annealing from the order of the study."""
    columns = min(count, max(_MIN_COLUMNS, math.ceil(math.sqrt(count)) + 1))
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
    best_cost = cost
    rng = random.Random(0)
    # A step's work grows with the square of the links, so a large model gets fewer.
    steps = min(_MAX_STEPS, _STEPS_PER_SWAP * count**2, _MAX_WORK // (1 + len(pairs) + count) ** 2)
    for temperature in np.geomspace(_FIRST_TEMPERATURE, _LAST_TEMPERATURE, steps):
        swap = [rng.randrange(count), rng.randrange(len(cells))]
        cells[swap] = cells[swap[::-1]]
        trial = _cost(cells[:count], pairs)
        if trial > cost - temperature * math.log(1 - rng.random()):
            cells[swap] = cells[swap[::-1]]
            continue
        cost = trial
        if cost < best_cost - _ROUNDING_ERROR:
            best, best_cost = cells[:count].copy(), cost
    # Annealing seldom finds the plain rows that suit a model of several similar groups.
    row_layouts = [
        np.arange(count) % n - 1j * (np.arange(count) // n) for n in range(2, columns + 1)
    ]
    mirrors = [best, -best, best.conj(), -best.conj()]
    return min(mirrors + row_layouts, key=lambda points: _cost(points, pairs))


def _cost(points: Points, pairs: NDArray[np.int_]) -> float:
    """Penalises long arrows and clutter, and prefers flows to the right and downwards."""
    start, end = points[pairs[:, 0]], points[pairs[:, 1]]
    step = end - start
    length = np.abs(step).sum() + _VERTICAL_COST * np.abs(step.imag).sum()
    backwards = _LEFTWARD_COST * np.count_nonzero(step.real < 0)
    backwards += _UPWARD_COST * np.count_nonzero(step.imag > 0)
    # Each state in the coordinates of each link: along the link from 0 to 1, and to its left.
    relative = (points[None, :] - start[:, None]) / step[:, None]
    is_beside = np.abs(relative.imag) * np.abs(step)[:, None] < _BOX_RADIUS
    overlaps = np.count_nonzero(is_beside & (relative.real > 0.01) & (relative.real < 0.99))
    separates = relative.imag[:, pairs[:, 0]] * relative.imag[:, pairs[:, 1]] < -_ROUNDING_ERROR
    crossings = np.count_nonzero(separates & separates.T) / 2
    width, height = np.ptp(points.real), np.ptp(points.imag)
    first = points[0].real - points.real.min() + points.imag.max() - points[0].imag
    size = _SIZE_COST * (width + height + first)
    return float(length + backwards + _OVERLAP_COST * overlaps + _CROSSING_COST * crossings + size)
