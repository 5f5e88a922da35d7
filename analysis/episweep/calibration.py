"""What a result holds about its observations, its posterior and its best fit."""

import importlib
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from episweep.errors import Error, InputError, unknown
from episweep.subscripts import element_names

if TYPE_CHECKING:
    from episweep.result import Result

_BANDS = {
    "low": 0.025,
    "lower_quartile": 0.25,
    "median": 0.5,
    "upper_quartile": 0.75,
    "high": 0.975,
}


def observation_table(result: "Result", name: str | None) -> pd.DataFrame:
    names = result.names("observations")
    if not names or f"observations/{names[0]}/value" not in result or not result.complete:
        raise InputError(f"'{result.path}' has no observations, or is a shard or unfinished")
    if (name := name or names[0]) not in names:
        raise unknown("table of observations", name, names, result.path)
    group = f"observations/{name}"
    table = pd.DataFrame({"time": result[f"{group}/t"].values, "name": name})
    if result.calendar:
        table.insert(1, "date", [result.calendar.date_at(time) for time in table["time"]])
    if f"{group}/element" in result:
        element = result[f"{group}/element"]
        axes = element.attrs["long_name"].rpartition(" axes ")[2].split(", ")
        labels = [result[axis].values.tolist() for axis in axes]
        table["name"] = np.array(element_names(name, labels))[element.values]
    for column in ("value", "expected", "residual"):
        if f"{group}/{column}" in result:
            table[column] = result[f"{group}/{column}"].values
    if f"{group}/bands" in result:
        for column, level in _BANDS.items():
            table[column] = result[f"{group}/bands"].sel(quantile=level).values
    return table


def has_posterior(result: "Result") -> bool:
    return "posterior/converged" in result and not np.isnan(result["posterior/converged"][0])


def require_posterior(result: "Result") -> None:
    if not has_posterior(result):
        raise InputError(
            f"'{result.path}' has no posterior; design.method = \"posterior\" draws one"
        )


def posterior_table(result: "Result") -> pd.DataFrame:
    require_posterior(result)
    quantiles = result["posterior/quantiles"]
    columns = {key: result[f"posterior/{key}"].values for key in ("mean", "sd")}
    columns |= {
        key: quantiles.sel(quantile=_BANDS[key]).values for key in ("low", "median", "high")
    }
    columns |= {key: result[f"posterior/{key}"].values for key in ("ess", "rhat")}
    table = pd.DataFrame(columns, pd.Index(result["input"].values, name="input"))
    for key in ("log_evidence", "log_evidence_error"):
        table.attrs[key] = float(result[f"posterior/{key}"][0])
    table.attrs["converged"] = bool(result["posterior/converged"][0])
    return table


def estimate_table(result: "Result") -> pd.DataFrame:
    if "fit/value" not in result:
        raise InputError(f"'{result.path}' has no fit; 'episweep fit STUDY -o FILE' stores one")
    columns = {key: result[f"fit/{key}"].values for key in ("value", "low", "high")}
    return pd.DataFrame(columns, pd.Index(result["fit_estimate"].values, name="name"))


def to_arviz(result: "Result") -> Any:
    require_posterior(result)
    if not result.complete or result.attrs["shards"] > 1:
        raise InputError(f"'{result.path}' is a shard or unfinished, so it lacks some of the draws")
    try:
        arviz = importlib.import_module("arviz")
    except ModuleNotFoundError:
        raise Error("this needs ArviZ: pip install arviz") from None
    chains = int(result["posterior/populations"][0])

    def by_chain(arrays: dict[str, xr.DataArray]) -> xr.Dataset:
        return xr.Dataset({name: _by_chain(array, chains) for name, array in arrays.items()})

    def members(group: str) -> dict[str, xr.DataArray]:
        return {name: result[f"{group}/{name}"] for name in result.names(group)}

    def observed(dataset: str) -> dict[str, xr.DataArray]:
        paths = {name: f"observations/{name}/{dataset}" for name in result.names("observations")}
        return {name: result[path] for name, path in paths.items() if path in result}

    outputs = {n: a.isel(scenario=0, drop=True) for n, a in members("outputs").items()}
    outputs.pop("log_likelihood", None)
    groups = {
        "posterior": by_chain(outputs | members("inputs")),
        "prior": by_chain(members("prior_draws")),
        "posterior_predictive": by_chain(observed("predicted")),
        "log_likelihood": by_chain(observed("log_likelihood")),
        "observed_data": xr.Dataset(observed("value")).load(),
        "constant_data": xr.Dataset({f"{n}_time": t for n, t in observed("t").items()}).load(),
    }
    groups = {name: group for name, group in groups.items() if group.data_vars}
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**groups)
    return xr.DataTree.from_dict(groups)


def _by_chain(array: xr.DataArray, chains: int) -> xr.DataArray:
    """The populations take turns along the samples. A last, partial round is left out."""
    draws = len(array) // chains
    values = array.values[: draws * chains].reshape(draws, chains, *array.shape[1:]).swapaxes(0, 1)
    labels = {axis: array[axis].values for axis in array.dims[1:]}
    axes = {"chain": np.arange(chains), "draw": np.arange(draws), **labels}
    return xr.DataArray(values, axes, list(axes))
