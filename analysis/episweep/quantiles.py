"""Quantiles over the runs, for each element of an output."""

import math

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

#: The limits of the range that holds 95% of the runs, and the median between them.
LEVELS = {"low": 0.025, "median": 0.5, "high": 0.975}
#: So many numbers are read at a time, which take 32 MB.
BLOCK_SIZE = 4_000_000


def quantiles_of(values: Numbers, levels: list[float]) -> Numbers:
    """As `numpy.nanquantile` along the first axis, which is slow for many columns."""
    if len(values) == 0:
        return np.full((len(levels), *values.shape[1:]), np.nan)
    ordered = np.sort(values, axis=0)
    last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=0) - 1, 0)
    places = np.multiply.outer(levels, last)
    below, above = (
        np.take_along_axis(ordered, rounded(places).astype(int), axis=0)
        for rounded in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (places % 1))


def output_quantiles(
    output: xr.DataArray, succeeded: xr.DataArray, scenarios: list[str], reference: str | None
) -> xr.DataArray:
    """The axes are `output`, which holds `LEVELS` and `runs`, then scenario and the strata.

    With a reference scenario, they describe the differences from it at the same samples.
    """
    # No dimension can be called `output`, so this axis never clashes with a stratum's.
    strata = output.dims[2:]
    table = np.empty((len(LEVELS) + 1, len(scenarios), *output.shape[2:]))
    rows = max(1, BLOCK_SIZE // max(1, output.shape[1] * math.prod(output.shape[3:])))
    blocks = [(slice(i, i + rows),) for i in range(0, output.shape[2], rows)] if strata else [()]

    def read(scenario: str, block: tuple[slice, ...]) -> Numbers:
        values = output.sel(scenario=scenario)[(slice(None), *block)].values
        is_ok = succeeded.sel(scenario=scenario).values.reshape(-1, *[1] * len(strata))
        return np.where(is_ok & np.isfinite(values), values, np.nan)

    for block in blocks:
        subtracted = 0 if reference is None else read(reference, block)
        for place, scenario in enumerate(scenarios):
            values = read(scenario, block) - subtracted
            statistics = table[:, place][(slice(None), *block)]
            statistics[:-1] = quantiles_of(values, list(LEVELS.values()))
            statistics[-1] = np.count_nonzero(~np.isnan(values), axis=0)
    axes = {"output": [*LEVELS, "runs"], "scenario": scenarios}
    coordinates = axes | {str(axis): output[axis].values for axis in strata}
    return xr.DataArray(table, coordinates, list(coordinates), output.name, output.attrs)
