"""Designs whose indices mislead if taken plainly: those in cases/, and others of each kind."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

CASES = Path(__file__).parent / "cases"
UNIFORM = """
parameters = { a = 0.5, b = 0.5, c = 0.5 }
inputs.a = { dist = "uniform", min = 0, max = 1 }
inputs.b = { dist = "uniform", min = 0, max = 1 }
inputs.c = { dist = "uniform", min = 0, max = 1 }
"""


def test_nan_leaves_a_run_out_of_one_output(sweep):
    result = sweep(CASES / "conditional_output.toml", "outputs.all=a")
    product = result.input("a") * result.input("b") ** 2
    assert result.succeeded
    assert np.array_equal(np.isnan(result["y"]), product <= 0.5)
    assert result.facts("y")["mean"] == approx(product[product > 0.5].mean())
    assert result.facts("all")["count"] == len(product)


def test_nan_is_refused_in_a_rate(episweep, tmp_path):
    (tmp_path / "s.toml").write_text('states.x = 1\nequations.x = "if(x > 1, nan, 0)"')
    assert "s.toml:2:" in episweep("run", "s.toml", status=2).stderr


def test_a_full_factorial_has_exact_shares(sweep):
    result = sweep(CASES / "full_factorial.toml", "outputs.z=a*b")
    assert result.index("y", "S1") == approx({"a": 3 / 26, "b": 8 / 26, "c": 15 / 26})
    assert result.index("z", "S1") == approx({"a": 3 / 7, "b": 2 / 7, "c": 0})
    assert result.index("z", "ST") == approx({"a": 5 / 7, "b": 4 / 7, "c": 0})
    assert "too small" not in result.advice


def test_morris_varies_a_rare_value(sweep):
    result = sweep(CASES / "morris_rare_value.toml")
    assert result.facts("y")["global"]["ranking"][0]["input"] == "b"
    assert result.index("y", "mu_per_unit")["b"] == approx(100)


def test_morris_effects_per_unit_do_not_depend_on_the_ranges(sweep):
    wider = ["inputs.b={dist='uniform',min=0,max=50}", "inputs.c={dist='normal',mean=3,sd=7}"]
    result = sweep(UNIFORM, "outputs.y=2*a - 3*b + 5*c", "design.method=morris", *wider)
    assert result.index("y", "mu_per_unit") == approx({"a": 2, "b": -3, "c": 5})
    assert result.index("y", "mu_star_per_unit") == approx({"a": 2, "b": 3, "c": 5})
    assert result.index("y", "mu")["b"] == approx(-150)


def test_the_interval_for_a_rare_event_is_withheld(sweep):
    result = sweep(CASES / "rare_event.toml")
    assert np.isnan(result.index("rare2", "ST_high")["b"])
    assert "rare2 has no intervals" in result.advice
    for output in ("zero", "one", "trig"):
        assert result.facts(output)["global"]["verdict"] == "constant"
    for output in ("offset", "tiny", "huge"):
        assert result.index(output, "ST") == approx({"a": 0.2, "b": 0.8, "c": 0}, abs=0.01)


@pytest.mark.parametrize("share", [0.03, 0.06, 0.12, 0.25])
def test_intervals_for_rare_events_cover_the_truth_or_are_withheld(sweep, share):
    """Both of two inputs must be in their top share."""
    event, truth = f"outputs.y=a > {1 - share} and b > {1 - share}", 1 / (1 + share)
    misses = 0
    for seed in range(1, 11):
        design = ["design.method=sobol", "design.samples=256", f"design.seed={seed}"]
        result = sweep(UNIFORM, event, *design)
        low, high = (result.index("y", end)["b"] for end in ("ST_low", "ST_high"))
        misses += truth < low or truth > high
    assert misses <= 1


def test_the_solvers_noise_has_no_indices(sweep):
    result = sweep(CASES / "solver_noise.toml")
    assert result.facts("attack")["mean"] == approx(0.89264622, abs=1e-7)
    assert result.facts("attack")["global"]["verdict"] == "constant"
    assert np.isnan(result.data["global/attack/prcc"]).all()


def test_strong_correlations_run_with_the_nearest_copula(sweep):
    result = sweep(CASES / "strong_correlations.toml")
    assert "nearest" in result.stderr
    for pair, wanted in {"ae": -0.972, "cd": 0.860, "ab": 0}.items():
        assert stats.spearmanr(*map(result.input, pair)).statistic == approx(wanted, abs=0.05)


@pytest.mark.parametrize("digits", [17, 3])
def test_shares_from_a_file_get_no_prcc(sweep, tmp_path, digits):
    draws = np.random.default_rng(1).dirichlet([2, 3, 5], 2000)
    np.savetxt(tmp_path / "shares.csv", draws, f"%.{digits}f", ",", header="a,b,c", comments="")
    result = sweep(Path(shutil.copy(CASES / "shares.toml", tmp_path)))
    assert "a, b and c depend on each other" in result.stderr
    assert np.isnan(result.data["global/y/prcc"]).all()
    assert np.isnan(result.data["global/y/src"]).all()
    assert result.facts("y")["global"]["ranked_by"] == "S1"
