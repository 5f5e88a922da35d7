"""Runs a study into a result file, in this process."""

import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING

import episweep
from episweep.errors import Error

if TYPE_CHECKING:
    from episweep.result import Result

#: The engine's messages name the program's flags.
_FLAG = re.compile(r"(?<!\S)--(force|resume|strict)\b")


def result_of(write: Callable[[Path], None], output: str | os.PathLike[str] | None) -> "Result":
    """Opens what `write` writes. Without `output`, the file lasts as long as the result does."""
    if output is not None:
        write(path := Path(output).expanduser())
        return episweep.Result(path)
    scratch = Path(tempfile.mkdtemp(prefix="episweep-"))
    try:
        write(scratch / "result.h5")
        result = episweep.Result(scratch / "result.h5")
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    weakref.finalize(result, _remove_unless_forked, scratch, os.getpid())
    return result


def _remove_unless_forked(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def with_keywords(error: Error) -> Error:
    return type(error)(_FLAG.sub(r"\1=True", str(error)))


def require_success(report: SimpleNamespace, is_kept: bool) -> None:
    if report.succeeded:
        return
    what = f"{report.failed:,} of {report.runs:,} runs failed, and strict=True allows none"
    what = "every run failed" if report.failed == report.runs else what
    raise Error(what + (f"; the runs are in '{report.path}'" if is_kept else ""))
