"""Runs the episweep program."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from episweep.errors import EXIT_BAD_INPUT, Error, InputError
from episweep.result import Result


def find_program() -> Path:
    """EPISWEEP_BINARY if it is set; else the program of this checkout, or the one on the PATH."""
    if given := os.environ.get("EPISWEEP_BINARY"):
        if found := shutil.which(given):
            return Path(found)
        raise Error(f"EPISWEEP_BINARY is '{given}', which is not a program")
    checkout = Path(__file__).resolve().parent.parent.parent / "build"
    for folder in (checkout, None, Path(sys.executable).parent):
        if found := shutil.which("episweep", path=folder):
            return Path(found)
    raise Error("the episweep program was not found; put it on the PATH, or set EPISWEEP_BINARY")


def run(
    study: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    force: bool = False,
    resume: bool = False,
    strict: bool = False,
) -> Result:
    """Runs a study as `episweep run` does, and returns the opened result.

    `study` is a path, the name of a built-in model, or the TOML text itself. `set` overrides
    entries by their dotted keys. Without `output` the file is a temporary one.
    """
    scratch = Path(tempfile.mkdtemp(prefix="episweep-"))
    try:
        if isinstance(study, str) and "\n" in study:
            (scratch / "study.toml").write_text(study, encoding="utf-8")
            study = scratch / "study.toml"
        path = scratch / "result.h5" if output is None else Path(output).expanduser()
        flags = {"--force": force, "--resume": resume, "--strict": strict}
        arguments = [f"--output={path}", *(flag for flag, wanted in flags.items() if wanted)]
        arguments += [f"--set={key}={to_toml(value)}" for key, value in (set or {}).items()]
        arguments += [] if threads is None else [f"--threads={threads}"]
        call(["run", *arguments, "--", os.path.expanduser(study)])
        result = Result(path)
    except BaseException:
        shutil.rmtree(scratch)
        raise
    weakref.finalize(result, shutil.rmtree, scratch, ignore_errors=True)
    return result


def call(arguments: list[str]) -> str:
    """Returns what the program prints. Its warnings and errors are raised in Python."""
    pipe = subprocess.PIPE
    with subprocess.Popen([find_program(), *arguments], stdout=pipe, stderr=pipe) as process:
        try:
            stdout, stderr = (text.decode(errors="replace") for text in process.communicate())
        except KeyboardInterrupt:
            # A notebook interrupts only its kernel. The program saves its runs on this signal.
            process.send_signal(signal.SIGINT)
            process.communicate()
            raise
    if process.returncode != 0:
        message = stderr.strip() or f"episweep ended with status {process.returncode}"
        raise InputError(message) if process.returncode == EXIT_BAD_INPUT else Error(message)
    for line in stderr.splitlines():
        if "warning: " in line:
            warnings.warn(line.replace("warning: ", "", 1), stacklevel=3)
    return stdout


def to_toml(value: Any) -> str:
    """The value as TOML text on one line."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{to_toml(k)} = {to_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(to_toml, value)) + "]"
    raise InputError(f"{value!r} cannot be written in a study file")
