"""Posteriors against quadrature and closed forms, and with the rest of the product."""

import json
import signal
import subprocess

import episweep as package
import numpy as np
import pytest
from calibration_studies import LOG_EVIDENCE, MOMENTS, RIDGE, SCHOOL, stateless
from conftest import BINARY
from episweep.report.command import main as make_report
from pytest import approx
from result_files import assert_same_bits, wait_until
from scipy import integrate, special, stats

NORMAL = 'dist = "normal", mean = 0, sd = 3'
FEW = "design.samples=2000"


def assert_moments(draws, ess, mean, sd):
    assert draws.mean() == approx(mean, abs=4 * sd / np.sqrt(ess))
    assert draws.std() == approx(sd, rel=6 / np.sqrt(ess))


def assert_evidence(run, expected):
    found = run.summary["posterior"]
    assert found["converged"] and found["log_evidence_error"] < 0.05
    assert found["log_evidence"] == approx(expected, abs=4 * found["log_evidence_error"] + 1e-4)


def test_the_school_with_its_scenario_report_and_arviz(sweep, episweep, tmp_path):
    run = sweep(SCHOOL)
    assert_evidence(run, LOG_EVIDENCE)
    ess = min(found["ess"] for found in run.summary["posterior"]["inputs"].values())
    assert ess > 5000
    for name, moments in MOMENTS.items():
        assert_moments(
            run[name] if f"outputs/{name}" in run.data else run.input(name), ess, *moments
        )
    usual, closed = run.data["outputs/ever_ill"]
    assert (closed < usual).all()
    assert not {"global/R0/src", "global/R0/ST", "delsa/R0"} & run.data.keys()

    with package.open(run.path) as result:
        draws, table = result.to_arviz(), result.observations()
    assert draws["posterior"]["beta"].values.T.ravel() == approx(run.input("beta"))
    pointwise = draws["log_likelihood"]["in_bed"].sum("observation_in_bed")
    assert pointwise.values.T.ravel() == approx(run["log_likelihood"])
    size, mean = 1 / run.input("phi_inv"), run.data["trajectories/I"][0, :, 6]
    for column, level in (("low", 0.025), ("median", 0.5), ("high", 0.975)):
        share = stats.nbinom.cdf(table[column][5], size, size / (size + mean)).mean()
        assert share == approx(level, abs=0.02 if level == 0.5 else 0.007)

    episweep("fit", SCHOOL, "-o", "fit.h5")
    make_report([str(run.path), str(tmp_path / "fit.h5"), "-o", str(tmp_path / "report.html")])
    page = (tmp_path / "report.html").read_text()
    for words in ("Observed and predicted", "The residuals of", "Pairs of", "The profile of"):
        assert words in page
    assert "The prior and the posterior of" in page and "has converged" in page


def test_conjugate_priors(sweep):
    counts = [3, 0, 5, 2]
    run = sweep(
        stateless({"m": 'dist = "exponential", rate = 2'}, counts, 'dist = "poisson"\nmean = "m"')
    )
    assert stats.kstest(run.input("m"), stats.gamma(11, scale=1 / 6).cdf).pvalue > 1e-3
    constants = np.log(2) - special.gammaln(np.add(counts, 1)).sum()
    assert_evidence(run, constants + special.gammaln(11) - 11 * np.log(6))

    keys = 'dist = "binomial"\ntrials = 50\nprobability = "p"'
    run = sweep(stateless({"p": 'dist = "uniform", min = 0, max = 1'}, [0], keys))
    assert stats.kstest(run.input("p"), stats.beta(1, 51).cdf).pvalue > 1e-3
    assert_evidence(run, -np.log(51))


def test_a_prior_on_a_log_scale_has_its_jacobian(sweep):
    prior = 'dist = "loguniform", min = 0.01, max = 100'
    run = sweep(stateless({"m": prior}, [2], 'dist = "poisson"\nmean = "m"'))
    evidence, _ = integrate.quad(lambda m: stats.poisson.pmf(2, m) / m / np.log(1e4), 0.01, 100)
    assert_evidence(run, np.log(evidence))


def test_a_strong_correlation(sweep):
    run = sweep(
        stateless({"a": NORMAL, "b": NORMAL}, [1], 'dist = "normal"\nmean = "a + b"\nsd = 0.001')
    )
    assert_evidence(run, stats.norm.logpdf(1, 0, np.sqrt(18)))
    assert_moments(run.input("a"), 2000, 0.5, np.sqrt(4.5))
    assert_moments(run.input("a") + run.input("b"), 2000, 1, 0.001)


def test_two_unequal_modes_have_their_weights(sweep):
    prior = 'dist = "normal", mean = 0.5, sd = 1'
    run = sweep(stateless({"x": prior}, [4], 'dist = "normal"\nmean = "x^2"\nsd = 0.01'))
    left, right = stats.norm.pdf([-2, 2], 0.5, 1) / 4
    assert (run.input("x") < 0).mean() == approx(left / (left + right), abs=0.02)
    assert_evidence(run, np.log(left + right))


def test_a_prior_under_which_most_runs_fail(sweep):
    """x = 1 / (1 - k t) blows up before t = 1 for every k above 1."""
    run = sweep("""
        states.x = 1
        parameters.k = 0.5
        equations.x = "k * x^2"
        time.end = 1
        inputs.k = { dist = "uniform", min = 0, max = 50 }
        design = { method = "posterior", samples = 2000 }
        observations.x = { times = [1], values = [2], dist = "normal", mean = "x", sd = 0.2 }
    """)
    evidence, _ = integrate.quad(lambda k: stats.norm.pdf(2, 1 / (1 - k), 0.2) / 50, 0, 0.9)
    assert_evidence(run, np.log(evidence))
    assert run.succeeded and run.summary["posterior"]["failed"] > 1000


def test_a_ridge_is_followed_to_its_ends(sweep):
    run = sweep(RIDGE, "design.method=posterior", FEW)
    assert run.summary["posterior"]["converged"]
    # Along rho N = c the density of rho is 1 / rho, from c / 10000 to 1.
    assert np.median(run.input("rho")) == approx(np.sqrt(np.median(run["seen"]) / 1e4), rel=0.1)


def test_a_posterior_that_has_not_converged_says_so_everywhere(sweep, tmp_path):
    run = sweep(stateless({"m": NORMAL}, [1e4], 'dist = "normal"\nmean = "m"\nsd = 0.1'))
    assert not run.summary["posterior"]["converged"] and run.data["posterior/converged"] == 0
    assert "NOT converged" in run.stdout and "not converged" in run.stderr
    make_report([str(run.path), "-o", str(tmp_path / "report.html")])
    assert "The posterior has not converged" in (tmp_path / "report.html").read_text()


def test_ranks_are_uniform_and_ess_matches_the_scatter(tmp_path):
    """Simulation-based calibration (doi:10.48550/arXiv.1804.06788), and one data set again."""
    random, ranks, errors = np.random.default_rng(1), [], []
    prior = 'dist = "gamma", shape = 2, scale = 3'
    for seed in range(40):
        truth = random.gamma(2, 3)
        counts = random.poisson(truth, 3).tolist()
        text = stateless({"m": prior}, counts, 'dist = "poisson"\nmean = "m"')
        study = package.Study(text, set={"design.seed": seed, "design.samples": 1000})
        with study.run(threads=1) as result:
            draws, found = result["inputs/m"].values, result.posterior().loc["m"]
        ranks.append((draws < truth).mean())
        exact = stats.gamma(2 + sum(counts), scale=1 / (3 + 1 / 3))
        errors.append((found["mean"] - exact.mean()) / exact.std() * np.sqrt(found["ess"]))
    assert stats.kstest(ranks, "uniform").pvalue > 0.005
    assert 0.65 < np.sqrt(np.mean(np.square(errors))) < 1.35


def test_threads_and_shards_change_no_bit_and_shards_sample_once(sweep, episweep, tmp_path):
    whole = sweep(SCHOOL, FEW, options=["--threads=2"])
    assert_same_bits(sweep(SCHOOL, FEW, name="one.h5", options=["--threads=1"]).path, whole.path)
    logs = [
        episweep("run", SCHOOL, "--set", FEW, f"--shard={i}/3", "-o", f"part{i}.h5").stderr
        for i in range(3)
    ]
    assert ["Drawing from the posterior" in log for log in logs] == [True, False, False]
    episweep("merge", "part0.h5", "part1.h5", "part2.h5", "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", whole.path)
    replay = json.loads(episweep("simulate", SCHOOL, "--set", FEW, "--sample=7", "--json").stdout)
    assert replay["parameters"]["beta"] == whole.input("beta")[7]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_sampler_that_was_stopped_goes_on(sweep, episweep, tmp_path, number):
    slow = ["design.samples=500", "solver.dt=0.0004", "time.end=1978-02-04"]
    arguments = ["run", SCHOOL, *(f"--set={s}" for s in slow), "--threads=1", "-o", "cut.h5"]
    process = subprocess.Popen([BINARY, *arguments], cwd=tmp_path, stderr=subprocess.DEVNULL)
    wait_until(
        lambda: any(tmp_path.glob(".*.partial")) or process.poll() is not None, "its state is saved"
    )
    process.send_signal(number)
    assert process.wait() != 0
    episweep(*arguments[:-3], "-o", "cut.h5", "--resume")
    assert_same_bits(tmp_path / "cut.h5", sweep(SCHOOL, *slow).path)
    assert not any(tmp_path.glob(".*draws*"))


def test_optimize_averages_over_the_posterior(episweep, tmp_path):
    study = stateless({"m": NORMAL}, [4], 'dist = "normal"\nmean = "m"\nsd = 1')
    control = (
        'parameters.u = 0\ncontrols.u = { min = -9, max = 9 }\nobjective.minimize = "(u - m)^2"\n'
    )
    (tmp_path / "study.toml").write_text(control + study)
    found = json.loads(episweep("optimize", "study.toml", "--json").stdout)
    assert found["controls"]["u"] == approx(3.6, abs=0.07)
