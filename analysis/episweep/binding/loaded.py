"""A study that the engine has read, with the code that has been compiled for it."""

import os
import tomllib
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Self

from episweep.binding.evaluation import Evaluator
from episweep.binding.extension import engine
from episweep.binding.observer import warn
from episweep.binding.samples import Samples, Values, from_matrix, from_named, has_names
from episweep.binding.variables import Variable
from episweep.errors import InputError

#: A script asks a study for a few kinds of evaluation, and a worker serves a few studies.
_EVALUATORS_KEPT, _UNPICKLED_KEPT = 16, 4


def is_text(source: str | os.PathLike[str]) -> bool:
    """Whether it is TOML, and not a path or the name of a model."""
    if not isinstance(source, str):
        return False
    if "\n" in source:
        return True
    try:
        tomllib.loads(source)
    except tomllib.TOMLDecodeError:
        return False
    return not os.path.isfile(source)


class Loaded:
    def __init__(self, study: "engine.Study") -> None:
        self.study = study
        self.inputs = study.inputs()
        variables = map(Variable.of, study.parameter_variables())
        self.arrays = {variable.name: variable for variable in variables if variable.axes}
        self.evaluator = lru_cache(_EVALUATORS_KEPT)(partial(Evaluator, study))

    @classmethod
    def read(cls, source: str | os.PathLike[str], overrides: Sequence[str]) -> Self:
        if is_text(source):
            study = engine.Study.parse(os.fspath(source), overrides)
        else:
            study = engine.Study.load(os.path.expanduser(source), overrides)
        warn(study.warnings())
        return cls(study)

    def samples(self, values: Values | None, parameters: Sequence[str]) -> Samples:
        if values is not None and not has_names(values):
            return from_matrix(values, parameters or self.inputs, self.arrays)
        if parameters:
            raise InputError("'parameters' names the columns of a matrix, and there is none here")
        given = from_named({} if values is None else values, self.arrays)
        if given.parameters:
            return given
        stated = self.study.stated_values().reshape(1, -1)
        return Samples(tuple(self.study.parameters()), stated)


@lru_cache(_UNPICKLED_KEPT)
def unpickled(text: str) -> Loaded:
    """A pool sends the study anew with every task, and its worker should compile it only once."""
    return Loaded(engine.Study.parse(text, []))
