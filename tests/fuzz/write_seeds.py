"""Writes the fuzzers' first inputs, taken from the project's own files, to FOLDER/NAME/.

Usage: write_seeds.py FOLDER
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def project_files(pattern: str) -> list[Path]:
    return [path for folder in ("configs", "tests") for path in (ROOT / folder).rglob(pattern)]


def entries_of(study: str) -> Iterator[str]:
    """Each `key = value` line as an override, with the name of its table in front."""
    table = ""
    for line in study.splitlines():
        if heading := re.match(r"\[([\w.]+)\]", line):
            table = heading[1] + "."
        elif re.match(r"[^#\s].*=", line):
            yield table + line


def literals_of_tests() -> Iterator[str]:
    """The strings of the readers' tests, which hold the errors and dialects that files lack."""
    for path in (ROOT / "tests/study").glob("*_test.cpp"):
        for literal in re.findall(r'"((?:[^"\\\n]|\\.)+)"', path.read_text("utf-8")):
            yield literal.replace(r"\n", "\n").replace(r"\t", "\t").replace(r"\"", '"')


def encoded(texts: list[str]) -> list[bytes]:
    """Each text in UTF-8, and the first in the other encodings that are read."""
    others = [texts[0].encode(name, "replace") for name in ("utf-16", "utf-32", "cp1252")]
    return [text.encode() for text in texts] + others


def main(folder: Path) -> None:
    studies = sorted(path.read_text("utf-8") for path in project_files("*.toml"))
    tables = sorted(path.read_text("utf-8") for path in project_files("*.csv"))
    literals = list(literals_of_tests())
    entries = [entry for study in studies for entry in entries_of(study)]
    strings = [text for study in studies for text in re.findall(r'"(.*?)"', study)]
    seeds = {
        "expression": [text.encode() for text in strings],
        "csv": encoded(tables + [text for text in literals if "\n" in text]),
        "override": encoded(entries + [text for text in literals if "=" in text]),
        "toml": encoded(studies + entries + [text for text in literals if "=" in text]),
    }
    for name, inputs in seeds.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for data in inputs:
            (folder / name / hashlib.sha1(data).hexdigest()).write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
