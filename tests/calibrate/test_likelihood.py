"""The log-likelihood is SciPy's, for any distribution and any form of the data."""

import numpy as np
import pytest
from calibration_studies import LOG_LIKELIHOOD, SCHOOL
from pytest import approx
from scipy import stats

DECAY = """
states.x = 100
parameters = { k = 0.3, s = 2 }
equations.x = "-k * x"
time.end = 10
solver.rtol = 1e-10
analysis.local = ["log_likelihood"]
"""
TIMES = np.array([0, 1.5, 1.5, 4, 10])
VALUES = np.array([97, 60, 66, 33, 4])
DATA = f"[observations.y]\ntimes = {TIMES.tolist()}\nvalues = {VALUES.tolist()}\n"
POISSON = 'dist = "poisson"\nmean = "x"\n'
DISTRIBUTIONS = {
    'dist = "normal"\nmean = "x"\nsd = "s"': lambda x, s: stats.norm.logpdf(VALUES, x, s),
    'dist = "lognormal"\nmeanlog = "log(x)"\nsdlog = "s / 10"': lambda x, s: stats.lognorm.logpdf(
        VALUES, s / 10, scale=x
    ),
    'dist = "poisson"\nmean = "x + s"': lambda x, s: stats.poisson.logpmf(VALUES, x + s),
    'dist = "negbinomial"\nmean = "x"\nsize = "s"': lambda x, s: stats.nbinom.logpmf(
        VALUES, s, s / (s + x)
    ),
    'dist = "binomial"\ntrials = 200\nprobability = "x / (100 * s)"': lambda x, s: (
        stats.binom.logpmf(VALUES, 200, x / (100 * s))
    ),
    'dist = "betabinomial"\ntrials = 200\nprobability = "x / 200"\nsize = "10 * s"': lambda x, s: (
        stats.betabinom.logpmf(VALUES, 200, x * s / 20, (200 - x) * s / 20)
    ),
}


def decay(times, k=0.3):
    return 100 * np.exp(-k * np.asarray(times))


def test_the_school(simulate):
    study = SCHOOL.read_text().replace("school.csv", str(SCHOOL.with_suffix(".csv")))
    assert simulate(study)["outputs"]["log_likelihood"] == approx(LOG_LIKELIHOOD, abs=2e-5)


@pytest.mark.parametrize("keys", DISTRIBUTIONS, ids=lambda keys: keys.split('"')[1])
def test_each_distribution_with_its_gradient(sweep, keys):
    def total(k=0.3, s=2.0):
        return DISTRIBUTIONS[keys](decay(TIMES, k), s).sum()

    run = sweep(DECAY + DATA + keys)
    assert run["log_likelihood"] == approx(total(), rel=1e-8)
    assert run.data["observations/y/log_likelihood"][0] == approx(
        DISTRIBUTIONS[keys](decay(TIMES), 2), rel=1e-7
    )
    for name, value in {"k": 0.3, "s": 2}.items():
        up, down = (total(**{name: value * (1 + step)}) for step in (1e-6, -1e-6))
        assert run.local("log_likelihood", name) == approx((up - down) / 2e-6 / total(), rel=1e-5)


@pytest.mark.parametrize("size", ["1e9", "1e15", "1e300"])
def test_the_negative_binomial_tends_to_the_poisson(sweep, size):
    run = sweep(DECAY + DATA + f'dist = "negbinomial"\nmean = "x"\nsize = "s * {size}"')
    poisson = sweep(DECAY + DATA + POISSON, name="poisson.h5")
    assert run["log_likelihood"] == approx(stats.poisson.logpmf(VALUES, decay(TIMES)).sum())
    assert run.local("log_likelihood", "k") == approx(
        poisson.local("log_likelihood", "k"), rel=1e-5
    )
    assert abs(run.local("log_likelihood", "s")) < 1e-6


def test_a_mean_of_zero_within_the_tolerance_is_zero(sweep):
    study = DECAY.replace("k = 0.3", "k = 40").replace("solver.rtol = 1e-10", "")
    run = sweep(study + "[observations.y]\ntimes = [3, 6, 9]\nvalues = [0, 0, 0]\n" + POISSON)
    assert run["log_likelihood"] == approx(0, abs=1e-6)


def test_gaps_are_skipped_and_files_are_read_as_spreadsheets_save_them(sweep, tmp_path):
    rows = ["Cases by day", "", "Date;Note;TESTED;Y", "21.03.2020;;20;3", "15.03.2020;x;30;NA"]
    rows += ["14.03.2020;;;", "13.03.2020;;40;31", "13.03.2020;again;10;6"]
    (tmp_path / "y.csv").write_text("\r\n".join(rows), "utf-16")
    table = 'file = "y.csv"\ndist = "binomial"\ntrials = { column = "tested" }\n'
    study = (
        DECAY + "time.start = 2020-03-12\n[observations.y]\n" + table + 'probability = "x / 100"'
    )
    expected = stats.binom.logpmf([3, 31, 6], [20, 40, 10], decay([9, 1, 1]) / 100).sum()
    assert sweep(study)["log_likelihood"] == approx(expected)


@pytest.mark.parametrize(
    "text",
    ["day,old,young\n1,70,20\n3,NA,5\n", "day,age,y\n3,young,5\n1,old,70\n1,young,20\n"],
    ids=["wide", "long"],
)
def test_strata_are_matched_by_label(sweep, tmp_path, text):
    (tmp_path / "y.csv").write_text(text)
    run = sweep("""
        dimensions.age = ["young", "old"]
        states."x[age]" = [30, 100]
        parameters."k[age]" = [0.5, 0.3]
        equations."x[age]" = "-k[age] * x[age]"
        time.end = 5
        observations."y[age]" = { file = "y.csv", dist = "poisson", mean = "x[age]" }
    """)
    means = [30 * np.exp(-0.5), 30 * np.exp(-1.5), 100 * np.exp(-0.3)]
    assert run["log_likelihood"] == approx(stats.poisson.logpmf([20, 5, 70], means).sum())


def test_tables_of_several_scenarios_add_up_in_every_scenario(sweep):
    study = DECAY + "scenarios = { control = {}, treated = { k = 0.6 } }\n" + DATA + POISSON
    study += '[observations.z]\ntimes = [2]\nvalues = [28]\nscenario = "treated"\n' + POISSON
    expected = stats.poisson.logpmf([*VALUES, 28], [*decay(TIMES), decay(2, 0.6)]).sum()
    assert sweep(study).data["outputs/log_likelihood"].ravel() == approx([expected] * 2)


def test_incidence_is_observed_across_events(sweep):
    study = DECAY + "events.refill = { at = 4, set = { x = 100 } }\n[observations.y]\n"
    study += 'times = [1, 4, 5, 9]\nvalues = [25, 40, 50, 30]\ndist = "poisson"\n'
    run = sweep(study + 'mean = "incidence(k * x, 3)"')
    x = decay
    means = [x(0) - x(1), x(1) - x(4), x(2) - x(4) + x(0) - x(1), x(2) - x(5)]
    assert run["log_likelihood"] == approx(stats.poisson.logpmf([25, 40, 50, 30], means).sum())


@pytest.mark.parametrize(
    "row, keys, cause",
    [
        ("3,-1,9", POISSON, "cannot be negative"),
        ("3,2.5,9", POISSON, "whole number"),
        ("11,2,9", POISSON, "outside the run"),
        ("3,10,9", 'dist = "binomial"\ntrials = { column = "n" }\nprobability = 0.5', "more succ"),
        ("3,7,9", 'dist = "poisson"\nmean = "if(t > 2, 0, x)"', "impossible"),
    ],
)
@pytest.mark.parametrize("command", ["run", "fit"])
def test_bad_data_are_refused_with_their_row(episweep, tmp_path, command, row, keys, cause):  # noqa: PLR0913
    (tmp_path / "y.csv").write_text(f"day,y,n\n1,5,9\n{row}\n")
    study = DECAY + 'inputs.k = { dist = "uniform", min = 0, max = 1 }\n'
    study += 'design = { method = "posterior", samples = 100 }\n[observations.y]\nfile = "y.csv"\n'
    (tmp_path / "study.toml").write_text(study + keys)
    message = episweep(command, "study.toml", status=2).stderr
    assert "y.csv:3:" in message and cause in message
    assert not (tmp_path / "study.h5").exists()


def test_a_count_that_never_falls_gets_a_warning(simulate):
    rising = "[observations.y]\ntimes = [1, 2, 3, 4, 5, 6]\nvalues = [26, 45, 59, 70, 70, 83]\n"
    assert "incidence" in simulate(DECAY + rising + POISSON.replace('"x"', '"100 - x"')).stderr
    assert "incidence" not in simulate(DECAY + DATA + POISSON).stderr
