"""The extension module of src/python. It is not for users: `episweep.Study` is built on it.

A record has the fields that src/python/records.hpp lists for its struct.
"""

import os
from collections.abc import Callable, Sequence
from types import SimpleNamespace as Record
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: Takes the stage, the runs that are done, their total, and any new warnings.
_Observer: TypeAlias = Callable[[str, int, int, list[str]], None]

version: str
status_names: list[str]

class Study:
    @staticmethod
    def load(path: str | os.PathLike[str], overrides: Sequence[str], /) -> Study: ...
    @staticmethod
    def parse(text: str, overrides: Sequence[str], /) -> Study: ...
    def name(self) -> str: ...
    def text(self) -> str: ...
    def warnings(self) -> list[str]: ...
    def parameters(self) -> list[str]: ...
    def inputs(self) -> list[str]: ...
    def outputs(self) -> list[str]: ...
    def scenarios(self) -> list[str]: ...
    def stated_values(self) -> NDArray[np.float64]: ...
    def parameter_variables(self) -> list[Record]: ...
    def output_variables(self) -> list[Record]: ...
    def trajectory_variable(self, name: str, /) -> Record: ...

class Evaluator:
    def __call__(self, values: NDArray[np.float64], observer: _Observer, /) -> list[NDArray[Any]]:
        """The statuses, the outputs, and each trajectory and gradient, as flat arrays."""

    def labels(self, columns: int, /) -> Record: ...

def compile(
    study: Study,
    parameters: Sequence[str],
    scenarios: Sequence[str],
    trajectories: Sequence[str],
    gradients: Sequence[str],
    threads: int,
    expected_rows: int,
    /,
) -> Evaluator: ...
def run(
    study: Study,
    path: str | os.PathLike[str],
    threads: int,
    force: bool,
    resume: bool,
    strict: bool,
    observer: _Observer,
    /,
) -> Record: ...
def r0(study: Study, scenario: str, observer: _Observer, /) -> Record: ...
def check(study: Study, observer: _Observer, /) -> Record: ...
def simulate(study: Study, scenario: str, sample: int | None, observer: _Observer, /) -> Record: ...
def equilibria(study: Study, scenario: str, observer: _Observer, /) -> Record: ...
def bifurcation(
    study: Study, parameter: str, low: float, high: float, scenario: str, observer: _Observer, /
) -> Record: ...
def fit(
    study: Study,
    scenario: str,
    starts: int,
    profiles: Sequence[str] | None,
    threads: int,
    observer: _Observer,
    /,
) -> Record: ...
def optimize(
    study: Study, scenario: str, starts: int, threads: int, observer: _Observer, /
) -> Record: ...
