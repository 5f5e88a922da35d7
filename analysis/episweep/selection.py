"""What figures and findings take from a result: the successful runs, and indices in order."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from episweep.errors import InputError, unknown
from episweep.quantiles import output_quantiles
from episweep.result import OK, Result
from episweep.subscripts import base_name, element_name, element_names

Numbers = NDArray[np.float64]
Rows = NDArray[np.intp]
Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)

#: The codes in `analysis/NAME/verdict`.
NOT_ANALYSED, CONSTANT, TOO_FEW_RUNS = 0, 2, 3
#: A smaller relative range is only rounding error, gathered over the steps of a run.
_ROUNDING_ERROR = 1e-10

#: Any other index cannot be negative, so a negative estimate of one is only noise.
SIGNED_INDICES = ("prcc", "src", "mu", "mu_per_unit")

_KINDS = {
    "outputs": ("output", "the study has no [outputs] and no [r0]"),
    "inputs": ("input", "the study has no [inputs]"),
    "trajectories": ("trajectory", "they need [time] and store.trajectories"),
    "local": ("local indices of", "list outputs in analysis.local"),
    "delsa": ("DELSA shares of", "they need [inputs], and outputs in analysis.local"),
    "global": ("global indices of", "they need [inputs] and all of a study's runs in one file"),
}
_ARRAY_PLOTS = {
    "outputs": "by_stratum",
    "trajectories": "trajectories_by_stratum",
    "global": "indices_by_stratum",
}


def choose(result: Result, group: str, name: str | None) -> str:
    """Checks that the name is a scalar or an element in the group. None selects the first one."""
    chosen = choose_whole(result, group, name)
    if not (strata := result.strata(f"{group}/{chosen}")):
        return chosen
    first = first_element(result, group, chosen)
    if name is None:
        return first
    raise InputError(
        f"'{name}' has a value for each {' and '.join(strata)}; name an element, such as '{first}'"
        + (f", or use plot.{_ARRAY_PLOTS[group]}" if group in _ARRAY_PLOTS else "")
    )


def first_element(result: Result, group: str, name: str) -> str:
    """For a scalar, the name itself."""
    return element_name(name, [labels[0] for labels in result.strata(f"{group}/{name}").values()])


def choose_whole(result: Result, group: str, name: str | None) -> str:
    """As `choose`, but the name may also be that of a whole array."""
    names = result.names(group)
    kind, remedy = _KINDS[group]
    if not names:
        raise InputError(f"'{result.path}' has nothing in /{group}: {remedy}")
    if name is None:
        return names[0]
    if name in names or (name.endswith("]") and f"{group}/{name}" in result):
        return name
    if (array := base_name(name)) in names:
        names = element_names(array, list(result.strata(f"{group}/{array}").values()))
    raise unknown(kind, name, names, result.path)


def choose_array(result: Result, group: str, name: str | None) -> str:
    """Checks that the name has strata. None selects the group's first member that has."""
    arrays = arrays_in(result, group)
    if name is not None:
        choose_whole(result, group, name)
    if name not in arrays and (name is not None or not arrays):
        what = f"'{name}' has no strata" if name else f"nothing in /{group} has strata"
        raise InputError(f"in '{result.path}', {what}")
    return name or arrays[0]


def arrays_in(result: Result, group: str) -> list[str]:
    return [name for name in result.names(group) if result.strata(f"{group}/{name}")]


def choose_scenario(result: Result, scenario: str | None) -> str:
    if scenario is not None and scenario not in result.scenarios:
        raise unknown("scenario", scenario, result.scenarios, result.path)
    return result.scenarios[0] if scenario is None else scenario


def choose_scenarios(result: Result, scenarios: str | Sequence[str] | None) -> list[str]:
    if scenarios is None:
        return result.scenarios
    return [choose_scenario(result, scenario) for scenario in as_list(scenarios)]


def as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def in_scenario(array: Labelled, scenario: str) -> Labelled:
    return array.sel(scenario=scenario, drop=True)


def succeeded(result: Result, scenario: str) -> NDArray[np.bool_]:
    return np.asarray(in_scenario(result.status, scenario).values == OK)


def output_values(result: Result, output: str, scenario: str) -> Numbers:
    """One for each sample, and NaN unless the run succeeded with a finite value."""
    values = in_scenario(result[f"outputs/{output}"], scenario).values
    return np.where(succeeded(result, scenario) & np.isfinite(values), values, np.nan)


def quantiles_by_stratum(
    result: Result, output: str, scenarios: list[str], reference: str | None = None
) -> xr.DataArray:
    """`low`, `median`, `high` and `runs`, by scenario and stratum. See `output_quantiles`."""
    return output_quantiles(result[f"outputs/{output}"], result.status == OK, scenarios, reference)


def finite(values: Numbers) -> Numbers:
    return values[np.isfinite(values)]


def varies(values: Numbers) -> bool:
    """Whether the values differ by more than rounding error."""
    values = finite(values)
    return len(values) > 1 and bool(np.ptp(values) > _ROUNDING_ERROR * np.abs(values).max())


def sample_rows(mask: NDArray[np.bool_], most: int) -> Rows:
    """A seeded random choice, since every n-th row would alias with a grid or with eFAST."""
    rows = np.flatnonzero(mask)
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def per_sample_table(result: Result, path: str, scenario: str, most: int) -> pd.DataFrame:
    """Local indices or DELSA shares of some successful runs, a column for each name."""
    array = in_scenario(result[path], scenario)
    rows = sample_rows(succeeded(result, scenario), most)
    values = array.isel(sample=rows).values if len(rows) else np.empty((0, array.shape[1]))
    values = np.where(np.isfinite(values), values, np.nan)
    return pd.DataFrame(values, columns=array[array.dims[1]].values)


def estimates(result: Result, output: str, index: str, scenario: str) -> pd.DataFrame:
    """Columns `value`, `low`, `high` and `significant`, by input, with the largest first.

    An estimate is significant if its 95% interval excludes zero.
    """
    check_index(result, output, index)
    path = f"global/{output}/{index}"
    if result[path].dims != ("scenario", "input"):
        better = "indices_over_time" if "time" in result[path].dims else "interactions"
        raise InputError(f"{index} of '{output}' has a further axis; plot.{better} draws it")
    ends = {"value": "", "low": "_low", "high": "_high"}
    columns = {key: in_scenario(result[path + end], scenario).values for key, end in ends.items()}
    table = pd.DataFrame(columns, index=result["input"].values)
    signed = index in SIGNED_INDICES
    table["significant"] = (table["low"] > 0) | (signed & (table["high"] < 0))
    return table.sort_values("value", key=abs if signed else None, ascending=False, kind="stable")


def check_index(result: Result, output: str, index: str) -> None:
    if f"global/{output}/{index}" not in result:
        known = [name for name in result.names(f"global/{output}") if not _is_auxiliary(name)]
        raise unknown("index", index, known, result.path)


def _is_auxiliary(name: str) -> bool:
    """Whether a dataset is a confidence limit or a p-value, and not an index."""
    return name.endswith(("_low", "_high", "_p"))


def default_index(result: Result, output: str) -> str:
    """The index that figures show for this design, unless the caller names another."""
    available = result.names(f"global/{output}")
    return next(index for index in ("ST", "mu_star", "prcc") if index in available)


def dependent_inputs(result: Result, output: str, scenario: str) -> list[str]:
    """The inputs that follow from others, and so have no PRCC."""
    if (path := f"analysis/{output}/dependent") not in result:
        return []
    flags = in_scenario(result[path], scenario)
    in_any_stratum = (flags.values == 1).any(axis=tuple(range(1, flags.ndim)))
    return [str(name) for name in flags["input"].values[in_any_stratum]]


def is_constant(result: Result, output: str, scenario: str) -> bool:
    """Whether the program found the output constant, within the solver's error."""
    path = f"analysis/{output}/verdict"
    return path in result and int(in_scenario(result[path], scenario)) == CONSTANT


def has_rt(result: Result) -> bool:
    """Whether the effective reproduction number is stored, and not something else of its name."""
    study = result.study
    return "trajectories/Rt" in result and "Rt" not in {
        *study.states,
        *map(base_name, study.table("definitions")),
    }


def varied_inputs(result: Result) -> list[str]:
    """Each element of an array counts as an input."""
    return [name for name in result.elements("inputs") if varies(result[f"inputs/{name}"].values)]
