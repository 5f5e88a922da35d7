"""Read, draw and report the results of episweep's parameter sweeps.

result = episweep.run("sir.toml", set={"design.samples": 500})  # or episweep.open("sir.h5")
result.outputs["R0"].median("sample")
episweep.plot.prcc(result, "R0")
"""

import importlib
from typing import TYPE_CHECKING

from episweep.engine import run
from episweep.errors import Error, InputError
from episweep.result import Result, open
from episweep.study import Study

__version__ = "0.2.0"
__all__ = ["Error", "InputError", "Result", "Study", "open", "plot", "run"]

if TYPE_CHECKING:
    from episweep import plot
else:

    def __getattr__(name: str) -> object:
        # Matplotlib is slow to import, and a script that only reads does not need it.
        if name == "plot":
            return importlib.import_module("episweep.plot")
        raise AttributeError(f"module 'episweep' has no attribute '{name}'")
