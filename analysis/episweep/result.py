"""A result file as labelled arrays and tidy tables."""

import datetime
import os
import re
from collections.abc import Container
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from episweep import calibration
from episweep.dates import Calendar
from episweep.errors import InputError, unknown
from episweep.quantiles import LEVELS, output_quantiles
from episweep.storage import Renamings, lazy, open_file, text_of
from episweep.study import Study
from episweep.subscripts import element_name, element_names, find_element, subscripts_of

NOT_RUN, OK = 0, 1
INDEX_COLUMNS = ["output", "scenario", "time", "index", "input", "input_2", "value", "low", "high"]
#: Any other axis is a dimension of the study.
_FIXED_AXES = ("scenario", "sample", "time", "input", "input_2", "parameter", "quantile")
#: A path such as `global/attack[adult]/prcc`: the array's path, the brackets, and what follows.
_ELEMENT_PATH = re.compile(r"([^\[]*)(\[.*\])(/[^\]]*)?")


class Result:
    """An open result file. `result["outputs/R0"]` is any one of its datasets.

    In any path, an element such as `attack[adult]` may stand for the name of its array.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser()
        self._file = open_file(self.path)
        self._renamed = Renamings(self._file)
        self._axes: dict[str, xr.Variable] = {}
        self._places: dict[str, dict[str, int]] = {}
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
        sizes = [f"{name} ({len(labels):,})" for name, labels in self.dimensions.items()]
        listed = {"scenarios": self.scenarios, "dimensions": sizes}
        listed |= {group: [self._declared(group, n) for n in self.names(group)] for group in groups}
        lines += [f"  {key + ':':14}{', '.join(names)}" for key, names in listed.items() if names]
        return "\n".join(lines)

    def __contains__(self, path: str) -> bool:
        return self._locate(path) is not None

    def __getitem__(self, path: str) -> xr.DataArray:
        dataset, element = self._locate(path) or (None, {})
        if not isinstance(dataset, h5py.Dataset):
            raise self._missing(path)
        name = self._renamed.in_study(dataset.name.rpartition("/")[2])
        if not (axes := self._axes_of(dataset)):
            if name == text_of(self._file, "coordinates"):
                return self["time"][next(iter(self._dates(["time"])))]
            coordinates = {name: self._axis(name)} | self._dates([name])
            return xr.DataArray(self._axis(name), coordinates, name=name)
        data = lazy(dataset, self._done(axes) if dataset.dtype.kind == "f" else None)
        variable = xr.Variable(axes, data, _attributes(dataset)).isel(element)
        if path.endswith("]"):
            name = element_name(name, [self._axis(a).values[i] for a, i in element.items()])
        coordinates = {axis: self._axis(axis) for axis in axes if axis not in element}
        return xr.DataArray(variable, coordinates | self._dates(axes), name=name)

    def names(self, group: str) -> list[str]:
        """What a group such as `outputs` or `global/R0` holds, in the order of the study."""
        node, _ = self._locate(group) or (None, {})
        return list(map(self._renamed.in_study, node)) if isinstance(node, h5py.Group) else []

    def group(self, group: str) -> xr.Dataset:
        """The datasets of a group such as `outputs` or `global/R0`.

        One that is named like an axis of the group gets an underscore at its end.
        """
        node, _ = self._locate(group) or ({}, {})
        members = node.items() if self.names(group) else []
        names = [self._renamed.in_study(n) for n, item in members if isinstance(item, h5py.Dataset)]
        arrays = {name: self[f"{group}/{name}"] for name in names}
        axes = {axis for array in arrays.values() for axis in array.dims}
        return xr.Dataset(
            {_unused(name, arrays) if name in axes else name: a for name, a in arrays.items()}
        )

    def strata(self, path: str) -> dict[str, list[Any]]:
        """The strata axes of a dataset, or of a group such as `global/attack`, and their labels."""
        if (found := self._locate(path)) is None:
            raise self._missing(path)
        axes = [] if found[1] else self._strata_axes(found[0])
        return {axis: self._axis(axis).values.tolist() for axis in axes}

    def elements(self, group: str) -> list[str]:
        """As `names`, with each array replaced by its elements, such as `attack[adult]`."""
        return [element for name in self.names(group) for element in self._elements(group, name)]

    @property
    def dimensions(self) -> dict[str, list[Any]]:
        """The labels of each dimension of the study."""
        return {name: self._axis(name).values.tolist() for name in self.study.dimensions}

    @cached_property
    def study(self) -> Study:
        study = Study(text_of(self._file, "study"))
        study._implied_flows = text_of(self._file, "implied_flows") or None
        return study

    @cached_property
    def calendar(self) -> Calendar | None:
        """Turns times into dates, if the study starts on a date."""
        if not (start := text_of(self._file, "start_date")):
            return None
        unit = datetime.timedelta(seconds=int(self._file.attrs["seconds_per_time_unit"]))
        return Calendar(datetime.datetime.fromisoformat(start), unit)

    @cached_property
    def dated_outputs(self) -> list[str]:
        """The outputs whose values are times on that calendar."""
        return [n for n in self.names("outputs") if text_of(self._node(f"outputs/{n}"), "dated")]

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
        """One row for each run: its scenario, sample and status, the inputs and the outputs.

        An array has a column for each element.
        """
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
                elements = self._elements(group, name)
                values = self[f"{group}/{name}"].values.reshape(-1, len(elements))
                values = np.tile(values, (scenarios, 1)) if group == "inputs" else values
                for element, column in zip(elements, values.T, strict=True):
                    columns[_unused(element, columns)] = column
        return pd.DataFrame(columns)

    def quantiles(self, output: str, *, difference_from: str | None = None) -> pd.DataFrame:
        """An output's `median` and its 95% range, `low` to `high`, by scenario and stratum.

        `runs` counts the successful runs that have a value. With `difference_from`, the rows
        describe each other scenario minus that one, sample by sample.
        """
        if difference_from is not None and difference_from not in self.scenarios:
            raise unknown("scenario", difference_from, self.scenarios, self.path)
        scenarios = [name for name in self.scenarios if name != difference_from]
        array = self[f"outputs/{output}"]
        table = output_quantiles(array, self.status == OK, scenarios, difference_from)
        axes = [str(axis) for axis in table.dims[1:]]
        rows = pd.MultiIndex.from_product([table[axis].values for axis in axes], names=axes)
        frame = pd.DataFrame(
            table.values.reshape(len(table), len(rows)).T,
            rows if axes[1:] else rows.get_level_values(0),
            [*LEVELS, "runs"],
        )
        return frame.astype({"runs": int})

    def indices(self, output: str | None = None) -> pd.DataFrame:
        """One row for each global index, with its 95% interval.

        Without `output`, of all outputs. A name in `analysis.over_time` gives a `time` column, and
        second-order indices an `input_2` column. For an array, `output` holds the elements' names.
        """
        available = self.names("global")
        if output is not None and f"global/{output}" not in self:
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

    def observations(self, name: str | None = None) -> pd.DataFrame:
        """One row for each observation of a table, by default the first, with what is predicted.

        `low` to `high` is the 95% predictive band, and `residual` is in standard deviations.
        """
        return calibration.observation_table(self, name)

    def posterior(self) -> pd.DataFrame:
        """One row for each input. `attrs` has `converged` and `log_evidence`, with its error."""
        return calibration.posterior_table(self)

    def estimates(self) -> pd.DataFrame:
        """The best fit, with 95% profile-likelihood intervals, from `episweep fit -o`."""
        return calibration.estimate_table(self)

    def to_arviz(self) -> Any:
        """The posterior as ArviZ has it, with a chain for each of the sampler's populations.

        It has the first scenario's outputs, the prior, the data, predictions and pointwise
        log-likelihoods.
        """
        return calibration.to_arviz(self)

    def _index_table(self, output: str, index: str) -> pd.DataFrame:
        parts = {"value": "", "low": "_low", "high": "_high"}
        arrays = {part: self[f"global/{output}/{index}{end}"] for part, end in parts.items()}
        names, first = self._elements("global", output), arrays["value"]
        axes = {str(axis): first[axis].values for axis in first.dims if axis in _FIXED_AXES}
        rows = pd.MultiIndex.from_product([names, *axes.values()], names=["output", *axes])
        columns = {p: a.values.reshape(-1, len(names)).T.ravel() for p, a in arrays.items()}
        table = pd.DataFrame(columns, rows).reset_index().assign(index=index)
        if "input_2" not in table:
            return table
        place = {name: i for i, name in enumerate(self["input"].values)}
        return table[table["input"].map(place) < table["input_2"].map(place)]

    def _elements(self, group: str, name: str) -> list[str]:
        return element_names(name, list(self.strata(f"{group}/{name}").values()))

    def _declared(self, group: str, name: str) -> str:
        return element_name(name, list(self.strata(f"{group}/{name}")))

    def _locate(self, path: str) -> tuple[h5py.HLObject, dict[str, int]] | None:
        """The dataset or group, and the place on each strata axis if the path has an element."""
        if (node := self._node(path)) is not None:
            return node, {}
        if not (parts := _ELEMENT_PATH.fullmatch(path)):
            return None
        array, brackets, rest = parts.groups("")
        if (node := self._node(array + rest)) is not None:
            axes = self._strata_axes(node)
            places = find_element(brackets, [self._places_on(axis) for axis in axes])
            return None if places is None else (node, dict(zip(axes, places, strict=True)))
        # An element that is stored by itself may also be written with spaces or quotes.
        alone = array + element_name("", [s.strip("'\"") for s in subscripts_of(brackets)]) + rest
        return None if (node := self._node(alone)) is None else (node, {})

    def _node(self, path: str) -> h5py.HLObject | None:
        return self._file.get(self._renamed.in_file(path))

    def _axes_of(self, node: h5py.HLObject) -> list[str]:
        return [self._renamed.in_study(axis) for axis in text_of(node, "axes").split(" ") if axis]

    def _strata_axes(self, node: h5py.HLObject) -> list[str]:
        """Those of a dataset, or those that the datasets of an output's group have in common."""
        if isinstance(node, h5py.Group) and node.name.count("/") > 1:
            node = next(iter(node.values()), node)
        return [axis for axis in self._axes_of(node) if axis not in _FIXED_AXES]

    def _missing(self, path: str) -> InputError:
        parts = _ELEMENT_PATH.fullmatch(path.strip("/"))
        if parts and not (parts[3] and parts[1] + parts[2] in self):
            group, _, name = parts[1].rpartition("/")
            known = self._elements(group, name) if parts[1] in self else self.names(group)
            return unknown(f"element in {group}/ named", name + parts[2], known, self.path)
        group, _, name = path.strip("/").rpartition("/")
        return unknown(f"dataset in {group}/ named", name, self.names(group or "/"), self.path)

    def _places_on(self, axis: str) -> dict[str, int]:
        if axis not in self._places:
            self._places[axis] = {str(text): i for i, text in enumerate(self._axis(axis).values)}
        return self._places[axis]

    def _axis(self, name: str) -> xr.Variable:
        if name not in self._axes:
            scale = self._file[self._renamed.in_file(name)]
            labels = scale.asstr()[:] if scale.dtype.kind == "O" else scale[:]
            self._axes[name] = xr.Variable([name], labels, _attributes(scale))
        return self._axes[name]

    def _dates(self, axes: list[str]) -> dict[str, xr.Variable]:
        if self.calendar is None or "time" not in axes:
            return {}
        stored = text_of(self._file, "coordinates")
        dates = np.datetime64(self.calendar.start, "s") + self._file[stored][:].astype("m8[s]")
        return {_unused(stored, self.names("trajectories")): xr.Variable(["time"], dates)}

    def _done(self, axes: list[str]) -> NDArray[np.bool_] | None:
        if self.complete or "sample" not in axes:
            return None
        done: NDArray[np.bool_] = self.status.values != NOT_RUN
        # A sample's inputs are written with its first scenario.
        return done[0] if axes[0] == "sample" else done


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _attributes(dataset: h5py.Dataset) -> dict[str, str]:
    texts = {key: text_of(dataset, key) for key in ("units", "long_name", "flag_meanings")}
    texts["units"] = text_of(dataset, "stated_units") or texts["units"]
    return {key: text for key, text in texts.items() if text}


def open(path: str | os.PathLike[str]) -> Result:
    """Opens a result file, finished or not. Numbers are read only when they are used."""
    return Result(path)
