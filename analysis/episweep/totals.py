"""Trajectories summed over strata.

Quantiles do not add up, so a sum cannot use the stored bands, and is taken run by run.
"""

import math

import numpy as np

from episweep.quantiles import BLOCK_SIZE
from episweep.result import Result
from episweep.selection import Numbers, Rows, in_scenario, sample_rows, succeeded

#: A random sample of so many runs gives quantiles that are as precise as a figure can show.
_MAX_RUNS = 2000
#: So many numbers are read for one sum, in about a second, but never fewer runs than these.
_MAX_NUMBERS, _MIN_RUNS = 50_000_000, 20


def summed_array(name: str) -> str | None:
    """`I` for `sum(I)`, and None for any other name."""
    return name[4:-1].strip() if name.startswith("sum(") and name.endswith(")") else None


def max_runs_summed(result: Result, name: str) -> int:
    per_run = math.prod(result[f"trajectories/{name}"].shape[2:])
    return int(np.clip(_MAX_NUMBERS // per_run, _MIN_RUNS, _MAX_RUNS))


def summed_runs(
    result: Result, name: str, scenario: str, by: str | None = None, places: Rows | None = None
) -> Numbers:
    """Some successful runs, on the axes (run, time, sum).

    There is a sum over the other dimensions for each of `places` on the axis `by`. The last sum is
    that of all elements.
    """
    array = in_scenario(result[f"trajectories/{name}"], scenario)
    rows = sample_rows(succeeded(result, scenario), max_runs_summed(result, name))
    places = np.arange(0) if places is None else places
    kept = array.dims.index(by) if by else 2
    others = tuple(axis for axis in range(2, array.ndim) if axis != kept)
    sums = np.empty((len(rows), array.shape[1], len(places) + 1))
    step = max(1, BLOCK_SIZE // math.prod(array.shape[1:]))
    for first in range(0, len(rows), step):
        block = slice(first, first + step)
        values = array.isel(sample=rows[block]).values.sum(axis=others)
        sums[block, :, :-1], sums[block, :, -1] = values[:, :, places], values.sum(axis=2)
    return sums
