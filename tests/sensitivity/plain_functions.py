"""Studies of plain functions, and their results as arrays."""

import functools
import json

import h5py
import numpy as np
import pytest

UNIT = '{ dist = "uniform", min = 0, max = 1 }'
ANGLE = f'{{ dist = "uniform", min = {-np.pi}, max = {np.pi} }}'
CUBE = dict.fromkeys("abc", UNIT)
ANGLES = dict.fromkeys("abc", ANGLE)
ISHIGAMI = {"y": "sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a)"}

# x' = x^2 blows up before the end when a is above 0.9.
FRAGILE = '[states]\nx = "a / 0.9"\n[equations]\nx = "x^2"\n[time]\nend = 1\nsave_every = 0.25\n'
DECAY = '[states]\nx = 1\n[equations]\nx = "b - a * x"\n[time]\nend = 4\nsave_every = 1\n'


def study_text(inputs, outputs, more="", **design):
    lines = ["[parameters]", *(f"{name} = 0.5" for name in inputs)]
    lines += ["[inputs]", *(f"{name} = {law}" for name, law in inputs.items())]
    lines += ["[outputs]", *(f'{name} = "{formula}"' for name, formula in outputs.items())]
    lines += ["[design]", *(f"{key} = {json.dumps(value)}" for key, value in design.items())]
    return "\n".join(lines) + "\n" + more


class Sweep:
    """Runs a study. Indexing gives a dataset's first scenario."""

    def __init__(self, episweep, folder, inputs, outputs, more="", options=(), **design):
        (folder / "study.toml").write_text(study_text(inputs, outputs, more, **design))
        self.path = folder / "study.h5"
        self.done = episweep("run", "study.toml", "--force", *options)
        self.said = " ".join(self.done.stdout.split())
        with h5py.File(self.path) as file:
            self.x = np.column_stack([file["inputs"][name][:] for name in inputs])

    def __getitem__(self, dataset):
        with h5py.File(self.path) as file:
            return file[dataset][0]


@pytest.fixture(name="plain_sweep")
def plain_sweep_fixture(episweep, tmp_path):
    return functools.partial(Sweep, episweep, tmp_path)
