"""Parameter sweeps and uncertainty for compartmental ODE models.

study = episweep.Study("sir.toml", set={"design.samples": 500})
study.evaluate({"beta": [1.2, 1.6]})["R0"]

result = study.run("sir.h5")  # or episweep.open("sir.h5")
episweep.plot.prcc(result, "R0")
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

from episweep.errors import Error, InputError, StudyWarning

__version__ = "0.2.0"
__all__ = ["Error", "InputError", "Result", "Study", "StudyWarning", "open", "plot", "run"]

if TYPE_CHECKING:
    from episweep import plot
    from episweep.engine import run
    from episweep.result import Result, open
    from episweep.study import Study
else:
    _MODULE_OF = {"Result": "result", "Study": "study", "open": "result", "run": "engine"}

    def __getattr__(name: str) -> object:
        # xarray and Matplotlib are slow to import, and the `episweep` command needs neither.
        if name in _MODULE_OF:
            return getattr(importlib.import_module(f"episweep.{_MODULE_OF[name]}"), name)
        if name.isidentifier() and importlib.util.find_spec(f"episweep.{name}"):
            return importlib.import_module(f"episweep.{name}")
        raise AttributeError(f"module 'episweep' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
