"""The package reads the program's ranking of the inputs, from new files and from old ones."""

import shutil

import episweep
import h5py
import pytest
from analysis_studies import RELEASED_RESULTS, copy_in_old_format, hide_program, unfinished_copy
from episweep.ranking import Ranking, ranking_of
from episweep.report.command import main as report

# A term k x has the variance k² / 12, and 60 (a - 0.5)² has 20. The latter is symmetric about the
# middle of its range, so its PRCC is near zero.
STUDY = """
parameters = { a = 0.5, b = 0.5, c = 0.5 }
design.samples = 1024
analysis.local = []
[inputs]
a = { dist = "uniform", min = 0, max = 1 }
b = { dist = "uniform", min = 0, max = 1 }
c = { dist = "uniform", min = 0, max = 1 }
[outputs]
linear = "2 * a - 9 * b + 4 * c"
parabola = "60 * (a - 0.5)^2 + b + 8 * c"
constant = "3"
"""
EXPECTED = {
    "linear": Ranking("prcc", ["b", "c", "a"], misleading=[]),
    "parabola": Ranking("S1", ["a", "c", "b"], misleading=["a"]),
    "constant": None,
}


@pytest.fixture(scope="module")
def lhs():
    return episweep.run(STUDY)


def rankings(path):
    with episweep.open(path) as result:
        return {output: ranking_of(result, output, "baseline") for output in EXPECTED}


def test_a_new_file_has_its_ranking_without_the_program(lhs, monkeypatch):
    hide_program(monkeypatch)
    assert rankings(lhs.path) == EXPECTED


@pytest.mark.parametrize("method, index", [("sobol", "ST"), ("morris", "mu_star")])
def test_each_design_ranks_by_its_own_index(method, index):
    result = episweep.run(STUDY, set={"design.method": method})
    assert ranking_of(result, "linear", "baseline") == Ranking(index, ["b", "c", "a"], [])


def test_the_stored_ranking_is_not_decided_again(lhs, tmp_path):
    path = shutil.copy(lhs.path, tmp_path / "edited.h5")
    with h5py.File(path, "r+") as file:
        notes = file["analysis/linear"]
        notes["ranked_by"][0], notes["rank"][0], notes["misleading"][0] = 1, [1, 3, 2], [0, 0, 1]
        file["analysis/parabola/withheld"][0] = 1
    assert rankings(path)["linear"] == Ranking("S1", ["a", "c", "b"], ["c"])
    assert report([str(path), "-o", str(tmp_path / "report.html")]) == 0
    page = (tmp_path / "report.html").read_text()
    assert "PRCC misleads for c" in page and "The indices of parabola have no intervals" in page


def test_an_unfinished_file_has_no_ranking(lhs, tmp_path):
    assert not any(rankings(unfinished_copy(lhs.path, tmp_path / "cut.h5", 50)).values())


@pytest.mark.parametrize("has_program", [True, False])
def test_an_old_file_has_the_same_ranking(lhs, tmp_path, monkeypatch, has_program):
    path = copy_in_old_format(lhs.path, tmp_path / "old.h5")
    if not has_program:
        hide_program(monkeypatch)
    assert rankings(path) == EXPECTED


def test_the_program_is_asked_once_about_an_old_file(lhs, tmp_path, monkeypatch):
    path = copy_in_old_format(lhs.path, tmp_path / "old.h5")
    answer = '{"global": {"ranked_by": "S1", "ranking": [{"input": "c"}, {"input": "a"}]}}'
    program = tmp_path / "episweep"
    program.write_text(f"""#!/bin/sh
        echo "$1" >> "{tmp_path}/calls"
        echo '{{"scenarios": {{"baseline": {{"outputs": {{"linear": {answer}}}}}}}}}'
    """)
    program.chmod(0o755)
    monkeypatch.setenv("EPISWEEP_BINARY", str(program))
    assert rankings(path)["linear"] == Ranking("S1", ["c", "a"], [])
    assert (tmp_path / "calls").read_text() == "summary\n"


@pytest.mark.parametrize("name", ["lhs", "sobol", "morris", "grid"])
def test_a_released_file_has_the_same_report_without_the_program(name, tmp_path, monkeypatch):
    def page():
        arguments = [str(RELEASED_RESULTS / f"{name}.h5"), "-o", str(tmp_path / "report.html")]
        assert report(arguments) == 0
        return (tmp_path / "report.html").read_text()

    # Only the words are compared, and drawing takes most of the time.
    blank = episweep.export.Picture(b"png")
    monkeypatch.setattr("episweep.report.page.render", lambda figures, _: [blank] * len(figures))
    with_program = page()
    hide_program(monkeypatch)
    assert page() == with_program
    assert "It depends" in with_program and "What drives R0" in with_program
