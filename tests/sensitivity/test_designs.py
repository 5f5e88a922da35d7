"""Distributions and designs, against SciPy."""

import json

import numpy as np
import pytest
from plain_functions import CUBE, UNIT, plain_sweep_fixture, study_text  # noqa: F401
from scipy import stats

SUM = {"y": "a + b + c"}
LAWS = {
    'dist = "uniform", min = -2, max = 5': stats.uniform(-2, 7),
    'dist = "loguniform", min = 1e-6, max = 10': stats.loguniform(1e-6, 10),
    'dist = "normal", mean = 3, sd = 2': stats.norm(3, 2),
    'dist = "normal", mean = 3, sd = 2, min = 0': stats.truncnorm(-1.5, np.inf, 3, 2),
    'dist = "normal", mean = 0, sd = 1, min = 10, max = 11': stats.truncnorm(10, 11),
    'dist = "lognormal", meanlog = 1, sdlog = 0.5': stats.lognorm(0.5, scale=np.e),
    'dist = "triangular", min = 1, mode = 2, max = 5': stats.triang(0.25, 1, 4),
    'dist = "gamma", shape = 0.3, scale = 2': stats.gamma(0.3, scale=2),
    'dist = "gamma", shape = 1, scale = 2, max = 3': stats.truncexpon(1.5, scale=2),
    'dist = "beta", alpha = 2, beta = 5': stats.beta(2, 5),
}


def has_one_in_each_stratum(probabilities):
    strata = np.floor(probabilities * len(probabilities))
    return np.array_equal(np.sort(strata), np.arange(len(strata)))


def test_each_distribution_has_its_strata_and_its_share_of_the_variance(plain_sweep):
    inputs = {f"x{i}": f"{{ {law} }}" for i, law in enumerate(LAWS)}
    result = plain_sweep(inputs, {"y": " + ".join(inputs)}, method="lhs", samples=20011)
    for column, law in zip(result.x.T, LAWS.values(), strict=True):
        assert has_one_in_each_stratum(law.cdf(column))
    variances = np.array([law.var() for law in LAWS.values()])
    np.testing.assert_allclose(result["delsa/y"][0], variances / variances.sum(), rtol=1e-4)
    assert np.abs(stats.spearmanr(result.x).statistic - np.eye(len(LAWS))).max() < 0.03


def test_discrete_values_follow_their_weights(plain_sweep):
    law = '{ dist = "discrete", values = [5, 1, 9, 2], weights = [1, 3, 4, 0], max = 5 }'
    result = plain_sweep({"a": law}, {"y": "a"}, method="lhs", samples=400)
    assert dict(zip(*np.unique(result.x, return_counts=True), strict=True)) == {1: 300, 5: 100}


def test_a_lognormal_has_the_mean_it_is_given_and_a_dry_run_shows_its_range(plain_sweep, episweep):
    law = '{ dist = "lognormal", mean = 5, sd = 2 }'
    result = plain_sweep({"a": law}, {"y": "a"}, method="lhs", samples=20000)
    assert (result.x.mean(), result.x.std()) == pytest.approx((5, 2), rel=2e-3)
    size = result.path.stat().st_size
    result.path.unlink()
    plan = json.loads(episweep("run", "study.toml", "--dry-run", "--json").stdout)
    shown = [plan["inputs"]["a"][key] for key in ("low", "median", "high")]
    assert shown == pytest.approx(np.quantile(result.x, [0.025, 0.5, 0.975]), rel=1e-3)
    assert plan["runs"] == 20000
    assert plan["bytes"] == pytest.approx(size, rel=0.2)
    assert "4.642" in episweep("run", "study.toml", "--dry-run").stdout
    assert not result.path.exists()


@pytest.mark.parametrize(
    ("method", "samples"), [("lhs", 200), ("lhs", 5003), ("random", 20000), ("qmc", 4096)]
)
def test_rank_correlations_are_met(plain_sweep, method, samples):
    pairs = [["a", "c", 0.7], ["b", "c", -0.4]]
    result = plain_sweep(CUBE, SUM, method=method, samples=samples, correlations=pairs)
    wanted = [[1, 0, 0.7], [0, 1, -0.4], [0.7, -0.4, 1]]
    np.testing.assert_allclose(
        stats.spearmanr(result.x).statistic, wanted, atol=0.7 / samples**0.5 + 0.015
    )
    for column in result.x.T:
        assert stats.kstest(column, "uniform").pvalue > 0.001
        assert method != "lhs" or has_one_in_each_stratum(column)


def test_scrambled_sobol_points_are_as_even_as_scipys(plain_sweep):
    points = plain_sweep(CUBE, SUM, method="qmc", samples=1024).x
    assert all(has_one_in_each_stratum(column) for column in points.T)
    theirs = stats.qmc.Sobol(3, seed=1).random(1024)
    assert stats.qmc.discrepancy(points) < 2 * stats.qmc.discrepancy(theirs)


@pytest.mark.parametrize("method", ["random", "qmc", "sobol"])
def test_doubling_the_samples_keeps_the_first_half(plain_sweep, method):
    half = plain_sweep(CUBE, SUM, method=method, samples=64).x
    assert np.array_equal(plain_sweep(CUBE, SUM, method=method, samples=128).x[: len(half)], half)


def test_a_count_that_is_no_power_of_two_runs_and_names_the_nearest(plain_sweep):
    result = plain_sweep(CUBE, SUM, method="sobol", samples=100)
    assert len(result.x) == 500
    assert "64 and 128" in result.done.stderr


def test_morris_keeps_a_normal_input_finite(plain_sweep):
    inputs = {"a": UNIT, "b": '{ dist = "normal", mean = 0, sd = 1 }'}
    result = plain_sweep(inputs, {"y": "3 * a + b"}, method="morris", samples=30)
    np.testing.assert_allclose(
        np.unique(result.x[:, 1]), stats.norm.ppf(np.array([1, 3, 5, 7]) / 8)
    )
    assert result["global/y/mu"][0] == pytest.approx(3)


IMPOSSIBLE = [["a", "b", 0.9], ["b", "c", 0.9], ["a", "c", -0.9]]


@pytest.mark.parametrize(
    ("law", "design", "cause"),
    [
        ('dist = "loguniform", min = 0, max = 1', {}, "above zero"),
        ('dist = "normal", mean = 0, sd = 0', {}, "above zero"),
        ('dist = "beta", alpha = 1, beta = 1, min = 2', {}, "no probability"),
        ('dist = "triangular", min = 0, mode = 2, max = 1', {}, "must lie between"),
        ('dist = "lognormal", meanlog = 900, sdlog = 1', {}, "too extreme"),
        (UNIT[1:-1], {"correlations": IMPOSSIBLE}, "positive definite"),
        (UNIT[1:-1], {"correlations": [["a", "b", 1.5]]}, "between -1 and 1"),
        (UNIT[1:-1], {"method": "sobol", "correlations": IMPOSSIBLE[:1]}, "independent inputs"),
        (UNIT[1:-1], {"method": "morris", "levels": 5}, "even"),
        (UNIT[1:-1], {"method": "efast", "samples": 64}, "from 65"),
    ],
)
def test_what_cannot_be_sampled_is_refused_with_its_line(episweep, tmp_path, law, design, cause):
    text = study_text(CUBE | {"a": f"{{ {law} }}"}, SUM, **{"method": "lhs", "samples": 8} | design)
    (tmp_path / "bad.toml").write_text(text)
    message = episweep("run", "bad.toml", status=2).stderr
    assert cause in message
    assert message.startswith("bad.toml:")
