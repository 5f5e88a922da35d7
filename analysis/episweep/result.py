"""A result file as labelled arrays and tidy tables."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from episweep.errors import unknown
from episweep.storage import lazy, open_file, text_of
from episweep.study import Study

NOT_RUN, OK = 0, 1
INDEX_COLUMNS = ["output", "scenario", "time", "index", "input", "input_2", "value", "low", "high"]


class Result:
    """An open result file. `result["outputs/R0"]` is any one of its datasets."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser()
        self._file = open_file(self.path)
        self._axes: dict[str, xr.Variable] = {}
        #: Read before the statuses are, since a sweep may still be writing.
        self.complete = bool(self._file.attrs.get("complete", 0))
        self.name = text_of(self._file, "name")
        self.design = text_of(self._file, "design")

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        if not self._file:
            return f"<episweep.Result '{self.name}', closed>"
        state = "" if self.complete else ", unfinished"
        lines = [f"<episweep.Result '{self.name}': {self.design}, {self.samples:,} samples{state}>"]
        groups = ("inputs", "outputs", "trajectories", "local")
        listed = {"scenarios": self.scenarios} | {group: self.names(group) for group in groups}
        lines += [f"  {key + ':':14}{', '.join(names)}" for key, names in listed.items() if names]
        return "\n".join(lines)

    def __contains__(self, path: str) -> bool:
        return path in self._file

    def __getitem__(self, path: str) -> xr.DataArray:
        dataset = self._file.get(path)
        if not isinstance(dataset, h5py.Dataset):
            group, _, name = path.strip("/").rpartition("/")
            raise unknown(f"dataset in {group}/ named", name, self.names(group or "/"), self.path)
        name = path.rpartition("/")[2]
        if not (axes := text_of(dataset, "axes").split()):
            return xr.DataArray(self._axis(name), {name: self._axis(name)}, name=name)
        data = lazy(dataset, self._done(axes) if dataset.dtype.kind == "f" else None)
        variable = xr.Variable(axes, data, _attributes(dataset))
        return xr.DataArray(variable, {axis: self._axis(axis) for axis in axes}, name=name)

    def names(self, group: str) -> list[str]:
        """What a group such as `outputs` or `global/R0` holds, in the order of the study."""
        node = self._file.get(group)
        return list(node) if isinstance(node, h5py.Group) else []

    def group(self, group: str) -> xr.Dataset:
        """The datasets of a group such as `outputs` or `global/R0`."""
        paths = {name: f"{group}/{name}" for name in self.names(group)}
        return xr.Dataset(
            {
                n: self[path]
                for n, path in paths.items()
                if isinstance(self._file[path], h5py.Dataset)
            }
        )

    @cached_property
    def study(self) -> Study:
        study = Study(text_of(self._file, "study"))
        study._implied_flows = text_of(self._file, "implied_flows") or None
        return study

    @property
    def attrs(self) -> dict[str, Any]:
        """The root attributes except the study: `version`, `cpu`, `created`, `shard` and so on."""
        return {key: self._file.attrs[key] for key in self._file.attrs if key != "study"}

    @property
    def warnings(self) -> list[str]:
        """The warnings of the sweep, about R0 and about the runs."""
        return text_of(self._file, "warnings").splitlines()

    @property
    def scenarios(self) -> list[str]:
        return [str(name) for name in self._axis("scenario").values]

    @property
    def samples(self) -> int:
        """The rows of the design that this file holds."""
        return len(self._file["sample"])

    @cached_property
    def status(self) -> xr.DataArray:
        """How each run ended, by scenario and sample: 1 is success."""
        return self["status"].load()

    @property
    def inputs(self) -> xr.Dataset:
        return self.group("inputs")

    @property
    def outputs(self) -> xr.Dataset:
        return self.group("outputs")

    @property
    def trajectories(self) -> xr.Dataset:
        return self.group("trajectories")

    @property
    def bands(self) -> xr.Dataset:
        return self.group("bands")

    @property
    def local(self) -> xr.Dataset:
        return self.group("local")

    @property
    def delsa(self) -> xr.Dataset:
        return self.group("delsa")

    def runs(self) -> pd.DataFrame:
        """One row for each run: its scenario, sample and status, the inputs and the outputs."""
        scenarios = len(self.scenarios)
        columns: dict[str, Any] = {
            "scenario": pd.Categorical.from_codes(
                np.repeat(np.arange(scenarios), self.samples), pd.Index(self.scenarios)
            ),
            "sample": np.tile(self._axis("sample").values, scenarios),
            "status": pd.Categorical.from_codes(
                self.status.values.ravel(), pd.Index(self.status.attrs["flag_meanings"].split())
            ),
        }
        for group in ("inputs", "outputs"):
            for name in self.names(group):
                values = np.broadcast_to(self[f"{group}/{name}"].values, self.status.shape)
                columns[f"{name}_" if name in columns else name] = values.ravel()
        return pd.DataFrame(columns)

    def indices(self, output: str | None = None) -> pd.DataFrame:
        """One row for each global index, with its 95% interval.

        Without `output`, of all outputs. A name in `analysis.over_time` gives a `time` column, and
        second-order indices an `input_2` column.
        """
        available = self.names("global")
        if output is not None and output not in available:
            raise unknown("global indices of", output, available, self.path)
        names = [output] if output else [n for n in self.names("outputs") if n in available]
        tables = [
            self._index_table(name, index)
            for name in names
            for index in self.names(f"global/{name}")
            if f"global/{name}/{index}_low" in self
        ]
        if not tables:
            return pd.DataFrame(columns=[c for c in INDEX_COLUMNS if c not in ("time", "input_2")])
        table = pd.concat(tables, ignore_index=True)
        return table[[column for column in INDEX_COLUMNS if column in table]]

    def _index_table(self, output: str, index: str) -> pd.DataFrame:
        parts = {"value": "", "low": "_low", "high": "_high"}
        arrays = {part: self[f"global/{output}/{index}{end}"] for part, end in parts.items()}
        table = xr.Dataset(arrays).to_dataframe().reset_index().assign(output=output, index=index)
        if "input_2" not in table:
            return table
        place = {name: i for i, name in enumerate(self["input"].values)}
        return table[table["input"].map(place) < table["input_2"].map(place)]

    def _axis(self, name: str) -> xr.Variable:
        if name not in self._axes:
            scale = self._file[name]
            labels = scale.asstr()[:] if scale.dtype.kind == "O" else scale[:]
            self._axes[name] = xr.Variable([name], labels, _attributes(scale))
        return self._axes[name]

    def _done(self, axes: list[str]) -> NDArray[np.bool_] | None:
        if self.complete or "sample" not in axes:
            return None
        done: NDArray[np.bool_] = self.status.values != NOT_RUN
        # A sample's inputs are written with its first scenario.
        return done[0] if axes[0] == "sample" else done


def _attributes(dataset: h5py.Dataset) -> dict[str, str]:
    texts = {key: text_of(dataset, key) for key in ("units", "long_name", "flag_meanings")}
    return {key: text for key, text in texts.items() if text}


def open(path: str | os.PathLike[str]) -> Result:
    """Opens a result file, finished or not. Numbers are read only when they are used."""
    return Result(path)
