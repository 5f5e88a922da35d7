"""Finds the episweep program. In a wheel, this is also the command that starts it."""

import os
import shutil
import signal
import sys
from pathlib import Path

from episweep.errors import Error

PACKAGE = Path(__file__).resolve().parent


def find_program() -> Path:
    """EPISWEEP_BINARY if it is set; else the wheel's, this checkout's, or the one on the PATH."""
    if given := os.environ.get("EPISWEEP_BINARY"):
        if found := shutil.which(given):
            return Path(found)
        raise Error(f"EPISWEEP_BINARY is '{given}', which is not a program")
    checkout = PACKAGE.parent.parent / "build"
    for folder in (PACKAGE / "bin", checkout, None, Path(sys.executable).parent):
        if found := shutil.which("episweep", path=folder):
            return Path(found)
    raise Error("the episweep program was not found; put it on the PATH, or set EPISWEEP_BINARY")


def main() -> None:
    """Replaces this process by the wheel's program, which then gets all its signals."""
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    program = str(PACKAGE / "bin" / "episweep")
    os.execv(program, [program, *sys.argv[1:]])
