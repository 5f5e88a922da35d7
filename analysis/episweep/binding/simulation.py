"""One run of a model as a dataset."""

import itertools
from types import SimpleNamespace

import numpy as np
import xarray as xr

from episweep.binding.extension import engine
from episweep.binding.variables import DatasetBuilder, Variable, with_spans
from episweep.subscripts import base_name


def dataset_of(run: SimpleNamespace, study: "engine.Study") -> xr.Dataset:
    builder = DatasetBuilder(time=run.time)
    outputs = np.array([output.value for output in run.outputs])
    for name, group in itertools.groupby(run.trajectories, lambda t: base_name(t.name)):
        curves = {trajectory.name: trajectory.values for trajectory in group}
        whole = Variable.of(study.trajectory_variable(name))
        if list(curves) == whole.elements:
            values = np.stack(list(curves.values()), axis=-1)
            builder.add(whole, ("time",), values.reshape(len(run.time), *whole.shape))
        else:
            for element, values in curves.items():
                builder.add(Variable(element, {}), ("time",), values)
    for variable, span in with_spans(map(Variable.of, study.output_variables())):
        builder.add(variable, (), outputs[span].reshape(variable.shape))
    dataset = builder.dataset(
        scenario=run.scenario, status=run.status, method=run.method, steps=run.steps
    )
    if run.events:
        dataset.attrs["events"] = [(firing.event, firing.time) for firing in run.events]
    if run.dates and "date" not in dataset.variables:
        dataset.coords["date"] = "time", np.array(run.dates, "datetime64[s]")
    return dataset
