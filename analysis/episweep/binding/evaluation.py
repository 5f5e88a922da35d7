"""A study compiled for `evaluate`, and the dataset of its results."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from episweep.binding.extension import engine
from episweep.binding.observer import Observer
from episweep.binding.samples import Samples
from episweep.binding.variables import DatasetBuilder, Variable, with_spans

_RUN = ("scenario", "sample")
#: For more samples than this, a template saves nothing and its labels would take memory.
_LARGEST_TEMPLATE = 10_000


class Request(NamedTuple):
    """All that the compiled code depends on."""

    parameters: tuple[str, ...]
    scenarios: tuple[str, ...]
    trajectories: tuple[str, ...]
    gradients: tuple[str, ...]
    threads: int
    expected_rows: int


def expected_rows(rows: int) -> int:
    """A power of ten, so that calls of about one size share code. Small calls tend to repeat."""
    return int(10 ** max(5, len(str(rows - 1))))


class Evaluator:
    def __init__(self, study: "engine.Study", request: Request) -> None:
        self._outputs = list(with_spans(map(Variable.of, study.output_variables())))
        whole = {variable.name: variable for variable, _ in self._outputs}
        self._gradients = [whole.get(name, Variable(name, {})) for name in request.gradients]
        elements = tuple(name for variable in self._gradients for name in variable.elements)
        self._compiled = engine.compile(study, *request._replace(gradients=elements))
        self._labels = self._compiled.labels(len(request.parameters))
        self._trajectories = [
            Variable.of(study.trajectory_variable(name)) for name in request.trajectories
        ]
        self._width = sum(variable.size for variable, _ in self._outputs)
        self._template: tuple[int, xr.Dataset] | None = None

    def __call__(self, samples: Samples, observer: Observer) -> xr.Dataset:
        rows = len(samples.matrix)
        parts = list(self._parts(self._compiled(samples.matrix, observer), rows))
        if samples.labels is not None or rows > _LARGEST_TEMPLATE:
            labels = np.arange(rows) if samples.labels is None else samples.labels.to_numpy()
            return self._dataset(parts, labels)

        # Making a dataset takes longer than a small call's runs, and copying one does not.
        template = self._template
        if template is None or template[0] != rows:
            hollow = [(v, axes, np.broadcast_to(0, data.shape)) for v, axes, data in parts]
            template = self._template = (rows, self._dataset(hollow, np.arange(rows)))
        names = template[1].data_vars
        return template[1].copy(data={n: part[2] for n, part in zip(names, parts, strict=True)})

    def _parts(
        self, arrays: list[NDArray[Any]], rows: int
    ) -> Iterator[tuple[Variable, tuple[str, ...], NDArray[Any]]]:
        """Each variable with its leading axes and its values. The status comes last."""
        runs = (len(self._labels.scenarios), rows)
        statuses, outputs, *others = arrays
        outputs = outputs.reshape(*runs, self._width)
        for variable, span in self._outputs:
            yield variable, _RUN, outputs[:, :, span].reshape(runs + variable.shape)
        rest = iter(others)
        for variable in self._trajectories:
            shape = (*runs, len(self._labels.time), *variable.shape)
            yield variable, (*_RUN, "time"), next(rest).reshape(shape)
        for variable in self._gradients:
            stacked = np.stack([next(rest) for _ in variable.elements], axis=-1)
            shape = (*runs, len(self._labels.parameters), *variable.shape)
            gradient = Variable(f"{variable.name}_gradient", variable.axes)
            yield gradient, (*_RUN, "parameter"), stacked.reshape(shape)
        yield Variable("status", {}), _RUN, statuses.reshape(runs)

    def _dataset(
        self, parts: list[tuple[Variable, tuple[str, ...], NDArray[Any]]], samples: NDArray[Any]
    ) -> xr.Dataset:
        labels = self._labels
        builder = DatasetBuilder(
            scenario=labels.scenarios, sample=samples, time=labels.time, parameter=labels.parameters
        )
        for part in parts[:-1]:
            builder.add(*part)
        codes = np.arange(len(engine.status_names), dtype=np.uint8)
        builder.add(*parts[-1], flag_values=codes, flag_meanings=" ".join(engine.status_names))
        return builder.dataset()
