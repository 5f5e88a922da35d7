"""`episweep-report`: reads the options, and writes the page without losing any file."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import episweep
from episweep.errors import InputError, exit_status
from episweep.plot.bifurcation import Branches
from episweep.report.page import SIGNATURE, page_of

#: Every report has its signature within so many bytes of its start.
_SIGNATURE_BYTES = 256


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="episweep-report",
        description="Writes one self-contained page about the results of episweep: the findings "
        "in words, figures, failed runs, the model, and the study that reproduces them.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a result file, or a CSV file from "
        "'episweep equilibria --vary'; several are compared")  # fmt: skip
    add(
        "-o",
        "--output",
        type=Path,
        default="report.html",
        metavar="HTML",
        help="default: %(default)s",
    )
    add("--figures", type=Path, metavar="DIR", help="also write each figure there, as PDF and PNG")
    add("--title", help="the page's heading; by default the study's name")
    add("--force", action="store_true", help="replace a file that is not an earlier report")
    add("--version", action="version", version=f"%(prog)s {episweep.__version__}")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    return exit_status(lambda: _write_report(options))


def _write_report(options: argparse.Namespace) -> None:
    files: list[Path] = list(dict.fromkeys(options.files))
    branches = [Branches(path) for path in files if path.suffix.lower() == ".csv"]
    results = [episweep.open(path) for path in files if path.suffix.lower() != ".csv"]
    _check_output(options.output, files, options.force)
    _replace(options.output, page_of(results, branches, options.title, options.figures))
    figures = f", and its figures in '{options.figures}'" if options.figures else ""
    print(f"Wrote '{options.output}'{figures}", file=sys.stderr)


def _check_output(path: Path, inputs: list[Path], force: bool) -> None:
    if path.is_dir():
        raise InputError(f"'{path}' is a folder; name the page, such as '{path / 'report.html'}'")
    if not path.parent.is_dir():
        raise InputError(f"the folder '{path.parent}' does not exist")
    if not path.is_file():
        return
    if any(path.samefile(source) for source in inputs):
        raise InputError(f"'{path}' is one of the files to report on; choose another name")
    with path.open("rb") as file:
        start = file.read(_SIGNATURE_BYTES)
    if start and SIGNATURE.encode() not in start and not force:
        raise InputError(f"'{path}' exists and is not an earlier report; --force replaces it")


def _replace(path: Path, text: str) -> None:
    """Replaces the file atomically, so that an earlier report is kept if writing fails."""
    content = text.encode(errors="replace")
    if path.exists() and not path.is_file():
        path.write_bytes(content)
        return
    path = path.resolve()
    temporary = path.with_name(f".report-{os.getpid()}.partial")
    try:
        temporary.write_bytes(content)
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
