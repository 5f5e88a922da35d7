"""The commands that read a result file: summary, analyze and export."""

import csv
import io
import json
import re

import h5py
import numpy as np
import pytest
from plain_functions import ANGLES, CUBE, DECAY, FRAGILE, ISHIGAMI, plain_sweep_fixture, study_text  # noqa: F401
from result_files import assert_same_bits
from scipy import stats

SIR = """
[states]
S = 0.99
I = 0.01
[flows]
"S -> I" = "a * S * I"
"I ->" = "0.3 * I"
[r0]
infected = ["I"]
"""


def summary_of(episweep):
    return json.loads(episweep("summary", "study.h5", "--json").stdout)["scenarios"]["baseline"]


def test_summary_gives_quantiles_threshold_ranking_and_local_spread(plain_sweep, episweep):
    result = plain_sweep(CUBE, {"y": "c^3 * sqrt(a)"}, SIR, method="lhs", samples=2000)
    r0, y = (summary_of(episweep)["outputs"][name] for name in ("R0", "y"))
    for probability, value in y["quantiles"].items():
        assert value == pytest.approx(np.quantile(result["outputs/y"], float(probability)))
    assert y["mean"] == pytest.approx(result["outputs/y"].mean())
    wilson = stats.binomtest(1400, 2000).proportion_ci(method="wilson")
    assert r0["above_one"] == pytest.approx({"value": 0.7, "low": wilson.low, "high": wilson.high})
    assert [entry["input"] for entry in y["global"]["ranking"]] == ["c", "a", "b"]
    assert [entry["quantiles"]["0.5"] for entry in y["local"]] == pytest.approx([3, 0.5, 0])
    assert "P(R0 > 1) = 0.7 " in result.said
    assert "monotonic" not in result.said
    assert "too small" not in result.said


def test_summary_warns_where_prcc_misleads(plain_sweep):
    said = plain_sweep(ANGLES, ISHIGAMI, method="lhs", samples=4000).said
    assert "y is not monotonic in a and b" in said
    assert re.search(r"Inputs of y by S1 .*? PAWN b ", said)
    assert "PRCC finds no effect of c on y, but PAWN does" in said


def test_a_negative_index_is_kept_and_marked_with_both_limits(plain_sweep, episweep):
    interactions = {"y": "a * b * c", "z": "sin(a) * b * cos(c)", "w": "cos(a) * sin(b) * c"}
    result = plain_sweep(ANGLES, interactions, method="sobol", samples=64)
    name, j = next((n, j) for n in "yzw" for j in range(3) if result[f"global/{n}/S1"][j] < -0.01)
    value, low, high = (result[f"global/{name}/S1{part}"][j] for part in ("", "_low", "_high"))
    said = " ".join(episweep("summary", "study.h5").stdout.split())
    assert f"{value:.3f}* {low:.3f} to {high:.3f}" in said
    assert "* Indistinguishable from zero" in said


def test_the_advised_number_of_runs_is_enough_to_rank(plain_sweep, episweep):
    outputs = {"y": "a + 0.8 * b + 0.5 * c"}
    said = plain_sweep(CUBE, outputs, method="sobol", samples=32).said
    factor = summary_of(episweep)["outputs"]["y"]["global"]["samples_factor"]
    assert "too small to rank" in said
    assert f"About {160 * (factor - 1):,} more runs" in said
    assert "too small" not in plain_sweep(CUBE, outputs, method="sobol", samples=32 * factor).said


def test_an_unfinished_file_is_read_as_far_as_it_got(plain_sweep, episweep):
    result = plain_sweep(CUBE, {"y": "a + b"}, method="lhs", samples=200)
    with h5py.File(result.path, "r+") as file:
        file["status"][0, 50:] = 0
        file.attrs.modify("complete", 0)
    assert "50 of 200 runs (25%)" in episweep("summary", "study.h5").stdout
    y = summary_of(episweep)["outputs"]["y"]
    assert y["mean"] == pytest.approx(result["outputs/y"][:50].mean())
    assert y["global"] is None
    assert len(episweep("export", "study.h5").stdout.splitlines()) == 51
    assert "--resume" in episweep("analyze", "study.h5", status=2).stderr


def test_analyze_gives_what_a_run_would_have(plain_sweep, episweep, tmp_path):
    setting = ["--set", 'analysis.over_time=["x"]']
    arguments = CUBE, {"y": "final(x)"}, DECAY
    plain_sweep(*arguments, setting, method="sobol", samples=64).path.rename(tmp_path / "direct.h5")
    result = plain_sweep(*arguments, method="sobol", samples=64)
    episweep("analyze", "study.h5", *setting)
    assert_same_bits(result.path, tmp_path / "direct.h5")


def test_analysis_samples_uses_the_first_samples_alone(plain_sweep, episweep):
    expected = plain_sweep(ANGLES, ISHIGAMI, method="sobol", samples=64)["global/y/ST"]
    result = plain_sweep(ANGLES, ISHIGAMI, method="sobol", samples=256)
    episweep("analyze", "study.h5", "--set", "analysis.samples=64")
    assert np.array_equal(result["global/y/ST"], expected)


@pytest.mark.parametrize(
    "words",
    [
        ["analyze", "--set", "design.seed=2"],
        ["analyze", "--set", "analysis.local=[]"],
        ["analyze", "--set", 'analysis.over_time=["nothing"]'],
        ["analyze", "-o", "study.toml"],
        ["export", "-o", "study.toml"],
        ["export", "-o", "study.h5", "--force"],
    ],
)
def test_a_refusal_changes_no_file(plain_sweep, episweep, tmp_path, words):
    plain_sweep(CUBE, {"y": "a + b"}, method="lhs", samples=20)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    episweep(*words, "study.h5", status=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_indices_too_large_for_memory_are_foreseen(episweep, tmp_path):
    (tmp_path / "huge.toml").write_text(study_text(CUBE, {"y": "a"}, method="lhs", samples=10**12))
    assert "--set analysis.samples=" in episweep("run", "huge.toml", "--dry-run").stderr


def test_export_keeps_every_digit_and_keeps_names_text(plain_sweep, episweep, tmp_path):
    scenarios = '[scenarios.plain]\n[scenarios."=1+2, x"]\n[scenarios."1-2"]\n'
    result = plain_sweep(CUBE, {"y": "final(x)"}, FRAGILE + scenarios, method="lhs", samples=20)
    text = episweep("export", "study.h5").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["scenario"] for row in rows[::20]] == ["plain", "'=1+2, x", "'1-2"]
    assert [row["status"] == "ok" for row in rows[:20]] == list(result["status"] == 1)
    numbers = [[float(row[name]) for name in "abcy"] for row in rows[:20]]
    np.testing.assert_array_equal(numbers, np.column_stack([result.x, result["outputs/y"]]))
    episweep("export", "study.h5", "-o", "runs.csv")
    assert (tmp_path / "runs.csv").read_text() == text
