"""Groups, shares, further distributions, and a design file's other columns."""

import numpy as np
import pytest
from pytest import approx
from result_files import assert_same_bits
from scipy import stats

THREE = """
parameters = { a = 0.5, b = 0.5, c = 0.5 }
inputs.a = { dist = "uniform", min = 0, max = 1 }
inputs.b = { dist = "uniform", min = 0, max = 1 }
inputs.c = { dist = "uniform", min = 0, max = 1 }
outputs.y = "a + 2*b + 3*c"
design.groups = { pair = ["a", "c"] }
"""
SHARES = """
parameters = { a = 0.2, b = 0.3, c = 0.5, d = 1 }
inputs.d = { dist = "uniform", min = 0, max = 1 }
outputs.y = "3*a + d"
design.shares = [{ inputs = ["a", "b", "c"], alpha = [2, 3, 5] }]
design.samples = 4096
"""


def test_a_group_has_one_sobol_index(sweep):
    result = sweep(THREE, "design.method=sobol", "design.samples=4096")
    assert result.summary["runs"] == 4096 * 4
    for index in ("S1", "ST"):
        assert result.index("y", index) == approx({"pair": 10 / 14, "b": 4 / 14}, abs=0.01)


def test_a_group_has_one_morris_index(sweep):
    """Its members move by a whole range each, the same way or opposite ways: 4 or 2."""
    result = sweep(THREE, "design.method=morris", "design.samples=2000")
    assert result.index("y", "mu_star") == approx({"pair": 3, "b": 2}, abs=0.1)


@pytest.mark.parametrize("method", ["lhs", "random", "qmc"])
def test_shares_follow_a_dirichlet(sweep, method):
    result = sweep(SHARES, f"design.method={method}")
    assert sum(map(result.input, "abc")) == approx(np.ones(4096), abs=1e-14)
    for name, alpha in zip("abc", (2, 3, 5), strict=True):
        assert stats.kstest(result.input(name), stats.beta(alpha, 10 - alpha).cdf).pvalue > 0.001
    prcc = result.index("y", "prcc")
    assert np.isnan([prcc[name] for name in "abc"]).all()
    assert prcc["d"] > 0.8


def test_shares_move_together_in_a_sobol_design(sweep):
    result = sweep(SHARES, "design.method=sobol")
    variances = np.array([9 * stats.beta(2, 8).var(), 1 / 12])
    wanted = dict(zip(("a+b+c", "d"), variances / variances.sum(), strict=True))
    assert result.index("y", "ST") == approx(wanted, abs=0.01)
    assert sum(map(result.input, "abc")) == approx(np.ones(4096 * 4), abs=1e-14)


@pytest.mark.parametrize("study", [THREE, SHARES], ids=["groups", "shares"])
def test_they_work_with_shards_and_the_other_commands(sweep, episweep, tmp_path, study):
    study += 'design.method = "sobol"\ndesign.second_order = true\n'
    whole = sweep(study)
    for shard in range(2):
        episweep("run", "study.toml", "--shard", f"{shard}/2", "-o", f"part{shard}.h5")
    episweep("merge", "part0.h5", "part1.h5", "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", whole.path)
    assert "\nc " in episweep("run", "study.toml", "--dry-run").stdout
    assert {"a", "b", "c"} <= set(episweep("export", "out.h5").stdout.splitlines()[0].split(","))


@pytest.mark.parametrize(
    ("study", "setting", "words"),
    [
        (THREE, "design.groups.other=[c, b]", "two groups"),
        (THREE, "design.groups.pair=[a, cc]", "did you mean 'c'"),
        (SHARES, "design.method=efast", "shares"),
        (SHARES, "design.shares=[{inputs=['a','b'],alpha=[1]}]", "one for each"),
        (SHARES, "design.shares=[{inputs=['a','b'],alpha=[1,0]}]", "each alpha"),
    ],
)
def test_mistakes_are_named(episweep, tmp_path, study, setting, words):
    (tmp_path / "s.toml").write_text(study + 'design.method = "sobol"')
    assert words in episweep("run", "s.toml", "--set", setting, status=2).stderr


@pytest.mark.parametrize("limits", [(-np.inf, np.inf), (0.5, 3), (20, 21)])
@pytest.mark.parametrize(
    ("arguments", "law"),
    [
        ('"exponential", rate = 0.7', stats.expon(scale=1 / 0.7)),
        ('"cauchy", location = 1, scale = 2', stats.cauchy(1, 2)),
        ('"weibull", shape = 1.5, scale = 2', stats.weibull_min(1.5, scale=2)),
    ],
    ids=["exponential", "cauchy", "weibull"],
)
def test_a_latin_hypercube_has_one_value_in_each_stratum(sweep, arguments, law, limits):
    low, high = limits
    bounds = f", min = {low}, max = {high}" * bool(np.isfinite(low))
    study = f'parameters.a = 1\ninputs.a = {{ dist = {arguments}{bounds} }}\noutputs.y = "a"'
    shares = (law.sf(low) - law.sf(np.sort(sweep(study).input("a")))) / (law.sf(low) - law.sf(high))
    assert np.array_equal(np.floor(shares * 1000), np.arange(1000))


def test_other_columns_of_a_design_file_are_skipped(sweep, tmp_path):
    rows = 'id,beta,gama,note\nr1,1,5,"low, and\nslow"\nr2,2,6,\n'
    (tmp_path / "rows.csv").write_text(rows)
    study = (
        'parameters = { beta = 1, gamma = 3 }\ndesign.path = "rows.csv"\noutputs.y = "beta*gamma"'
    )
    result = sweep(study)
    assert result["y"].tolist() == [3, 6]
    assert all(words in result.stderr for words in ("'id'", "'note'", "did you mean 'gamma'"))


def test_a_row_of_totals_is_warned_of(sweep, tmp_path):
    (tmp_path / "rows.csv").write_text("id,a\nr1,1\nr2,2\nTotal,3\n")
    result = sweep('parameters.a = 1\ndesign.path = "rows.csv"\noutputs.y = "a"')
    assert "rows.csv:4:1: warning: the row 'Total' is run as a sample" in result.stderr
