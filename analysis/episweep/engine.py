"""Runs the episweep program."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from episweep.binding.observer import warn
from episweep.binding.running import result_of
from episweep.errors import EXIT_BAD_INPUT, Error, InputError
from episweep.overrides import assignments
from episweep.program import find_program
from episweep.result import Result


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
    flags = {"--force": force, "--resume": resume, "--strict": strict}
    arguments = [flag for flag, wanted in flags.items() if wanted]
    arguments += [f"--set={assignment}" for assignment in assignments(set or {})]
    arguments += [] if threads is None else [f"--threads={threads}"]

    def write(path: Path) -> None:
        with tempfile.TemporaryDirectory(prefix="episweep-") as scratch:
            source = study
            if isinstance(study, str) and "\n" in study:
                (source := Path(scratch) / "study.toml").write_text(study, encoding="utf-8")
            call(["run", f"--output={path}", *arguments, "--", os.path.expanduser(source)])

    return result_of(write, output)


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
    warn(line for line in stderr.splitlines() if "warning: " in line)
    return stdout
