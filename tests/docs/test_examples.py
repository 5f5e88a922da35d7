"""Runs the examples of the README and the manual, each page from top to bottom in a new folder.

toml title="NAME"   is written to that file.
console             has commands after `$ `, each followed by lines that it must print, in order.
                    Spacing is ignored, `...` stands for anything, and a last digit may be off.
python              is run, with what the page's earlier blocks have defined.
text                right after a python block, has lines that the block must print.
Any other block, such as one of sh that builds or installs, is not run.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BINARY, ROOT

BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"(\d+\.\d+)(?![\d.])")


def matches(shown, printed):
    parts = DECIMAL.split(" ".join(shown.split()))
    pattern = r"(\d+\.?\d*)".join(re.escape(t).replace(r"\.\.\.", ".*") for t in parts[::2])
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return found is not None and all(
        abs(float(ours) - float(theirs)) < 1.5 * 10 ** -len(ours.split(".")[1])
        for ours, theirs in zip(parts[1::2], found.groups(), strict=True)
    )


def run_session(text):
    for entry in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        done = subprocess.run(
            ["bash", "-c", f"exec 2>&1; {command}"], capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}"
        assert_shows(shown, done.stdout, command)


def assert_shows(shown, output, source):
    printed = iter(output.splitlines())
    for line in shown:
        if line.strip() not in ("", "..."):
            assert any(matches(line, p) for p in printed), f"{source}\n{line}\n{output}"


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/tutorial-ages.md",
        "docs/strata.md",
        "docs/series.md",
        "docs/tutorial-dates.md",
        "docs/tutorial-calibration.md",
        "docs/events.md",
        "docs/sbml.md",
        "docs/python.md",
        "docs/analysis.md",
    ],
)
def test_examples_do_what_they_show(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    folders = [BINARY.parent, Path(sys.executable).parent, os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)))
    monkeypatch.setenv("EPISWEEP_BINARY", str(BINARY))
    monkeypatch.setenv("MPLBACKEND", "agg")
    Path("configs").symlink_to(ROOT / "configs")
    Path("build").symlink_to(BINARY.parent)

    blocks, names = BLOCK.findall((ROOT / page).read_text()), {}
    assert any(language in ("console", "python") for language, _, _ in blocks)
    for (language, title, text), following in zip(blocks, [*blocks[1:], None], strict=True):
        if title:
            Path(title).write_text(text)
        elif language == "console":
            run_session(text)
        elif language == "python":
            exec(compile(text, page, "exec"), names)
            printed = capsys.readouterr().out
            if following and following[:2] == ("text", ""):
                assert_shows(following[2].splitlines(), printed, text)


def test_only_a_last_digit_may_differ():
    assert matches("R0  =  3.652 ...", "R0 = 3.653 and more")
    assert not matches("R0 = 3.652", "R0 = 3.655")
    assert not matches("R0 = 3.652", "R0 = -3.652")
