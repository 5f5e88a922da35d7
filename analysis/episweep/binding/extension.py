"""Imports the extension module when it is first needed. An installation may have none."""

import importlib
import importlib.util
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import episweep
from episweep.errors import Error
from episweep.program import find_program

_MODULE = "episweep._engine"
_NO_ENGINE = (
    "this needs the engine, and this installation of episweep only reads and draws results; "
    "install the wheel that jobs/wheel.sh builds, with 'pip install --force-reinstall', "
    "or use episweep.run, which starts the program"
)


def _import_engine() -> Any:
    if importlib.util.find_spec(_MODULE) is None:
        # In a checkout, the build folder has the module.
        with suppress(Error):
            built = find_program().resolve().parent / "python" / "episweep"
            if built.is_dir() and str(built) not in episweep.__path__:
                episweep.__path__.append(str(built))
    try:
        return importlib.import_module(_MODULE)
    except ModuleNotFoundError:
        raise Error(_NO_ENGINE) from None


class _LazyEngine:
    def __getattr__(self, name: str) -> Any:
        # Tools that inspect a module ask its members for such names.
        if name.startswith("_"):
            raise AttributeError(name)
        setattr(self, name, member := getattr(_import_engine(), name))
        return member


__all__ = ["engine"]

if TYPE_CHECKING:
    from episweep import _engine as engine
else:
    engine = _LazyEngine()
