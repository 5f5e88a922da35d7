"""`r0`, `check` and `compare` on models whose answers are known in closed form."""

import json
import math
import re
import tomllib

import audit_models as models
import pytest
from pytest import approx


@pytest.fixture
def run_json(episweep, tmp_path):
    """Runs a command on a study's text, with `--set` for each change, and reads its JSON."""

    def call(command, text, *changes, status=0):
        (tmp_path / "study.toml").write_text(text)
        options = [f"--set={change}" for change in changes]
        return json.loads(episweep(command, "study.toml", *options, "--json", status=status).stdout)

    return call


def messages(report, verdict, check=None):
    findings = [f for f in report["findings"] if check in (None, f["check"])]
    return "\n".join(f["message"] for f in findings if f["verdict"] == verdict)


TEXTBOOK = {
    "SIR": "beta / gamma",
    "SEIR": "beta * sigma / ((sigma + mu) * (gamma + mu))",
    "VECTOR_HOST": "sqrt(a**2 * b * c * 1000 * Lv / (H**2 * gamma * muv**2))",
    "ROSS_MACDONALD": "sqrt(m * a**2 * b * c / (r * g))",
    "VACCINATION": "beta * (p*k + 1 - p) * (omega + mu) / ((gamma + mu) * (nu + omega + mu))",
    "TWO_STRAINS": "max(b1 * K / d1, b2 * K / d2)",
}


@pytest.mark.parametrize("name", TEXTBOOK)
def test_formula_of_r0_is_the_textbook_one_at_other_values_too(run_json, name):
    text = getattr(models, name)
    formula = run_json("r0", text)["formula"].replace("^", "**")
    names = tomllib.loads(text)["parameters"]
    values = {name: 0.3 + 0.07 * i for i, name in enumerate(names)} | {"sqrt": math.sqrt}
    assert eval(formula, values) == approx(eval(TEXTBOOK[name], values), rel=1e-12)


def test_formulas_are_written_as_a_person_would(run_json):
    found = run_json("r0", models.SEIR)
    assert found["formula"] == TEXTBOOK["SEIR"]
    assert found["F"]["formulas"] == [["0", "beta"], ["0", "0"]]
    assert found["V"]["formulas"] == [["sigma + mu", "0"], ["-sigma", "gamma + mu"]]
    assert found["V"]["values"] == [approx([0.21, 0]), approx([-0.2, 0.11])]
    assert found["critical"]["beta"] == approx(0.21 * 0.11 / 0.2)
    assert run_json("r0", models.SIR)["disease_free"]["S"] == {"value": 763, "formula": "N"}


def test_r0_as_text_and_as_latex(episweep):
    text = episweep("r0", "neraph").stdout
    assert re.search(r"N += Lambda / mu = 0.264583", text)
    assert "((s7 + s9 + e + mu) * (s10 + mu) - s9 * s10 * alpha1)" in text
    assert re.search(r"mu +0.006 +-1.1907 +#{10}\| +-0.5953 .*\n +Lambda .* \|#{8} ", text)
    latex = episweep("r0", "neraph", "--latex").stdout
    assert r"N & = \frac{\Lambda}{\mu}" in latex and r"s_{10}\,\alpha_{1}" in latex
    assert latex.count("{") == latex.count("}")
    assert re.findall(r"\\begin(\{.*?\})", latex).count("{array}") == 4


def test_r0_says_what_change_each_parameter_needs(run_json, episweep):
    # R0 = beta sigma / ((sigma + mu) (gamma + mu)), and beta = 0.1 is too low for any sigma.
    low = run_json("r0", models.SEIR, "parameters.beta=0.1")
    assert low["critical_change_percent"]["beta"] == approx(100 * (0.21 * 0.11 / 0.2 / 0.1 - 1))
    assert low["critical"]["sigma"] is low["critical_change_percent"]["sigma"] is None
    text = episweep("r0", "study.toml", "--set=parameters.beta=0.1").stdout
    assert re.search(r"beta .* 0.1155 +\+15.5%\n", text)
    assert re.search(r"sigma .* not alone\n", text) and "alone cannot" in text
    assert (
        r"$+15.5\%$" in episweep("r0", "study.toml", "--set=parameters.beta=0.1", "--latex").stdout
    )
    # A fall by nearly all is not one by all.
    assert "-99.999%" in episweep("r0", "study.toml", "--set=parameters.beta=11550").stdout


def test_r0_says_what_to_add(episweep, tmp_path):
    (tmp_path / "bare.toml").write_text(models.SIR.replace('r0.infected = ["I"]', ""))
    assert '[r0]\n  infected = ["I"]' in episweep("r0", "bare.toml", status=2).stderr


@pytest.mark.parametrize("name", ["nera", "nera_modified", "nerah", "nerah_modified", "neraph"])
def test_check_passes_the_built_in_models(run_json, name):
    report = run_json("check", f'model = "{name}"')
    warned = [f["check"] for f in report["findings"] if f["verdict"] in ("warning", "undecided")]
    assert warned == ([] if name == "nera" else ["start"])
    assert ("<= 1," if name == "nera" else "<= Lambda / mu") in messages(report, "ok", "region")


@pytest.mark.parametrize(
    "name, region",
    [
        ("SIR", "total = 763"),
        ("SEIR", "total = 1000"),
        ("VECTOR_HOST", "Sv + Iv <= Lv / muv = 5000"),
        ("VACCINATION", "total <= Lambda / mu = 1000"),
    ],
)
def test_check_proves_textbook_models(run_json, name, region):
    report = run_json("check", getattr(models, name))
    assert report["warnings"] == report["undecided"] == 0
    assert region in messages(report, "ok", "region")


def test_check_finds_the_misprints_of_the_papers(run_json):
    paper_a = run_json("check", models.PAPER_A_AS_PRINTED, status=1)
    assert paper_a["errors"] == 1 and "a2 * A * N" in messages(paper_a, "error", "balance")
    paper_c = run_json("check", models.PAPER_C_AS_PRINTED)
    assert messages(paper_c, "warning", "balance").startswith("s9 * H enters N ")


@pytest.mark.parametrize(
    "change, check, words",
    [
        ('flows."S -> R"=0.5', "positivity", "S can be driven below zero, through -0.5"),
        ('flows."R ->"=if(t > 20, gamma * I * 2, 0)', "positivity", "R can be driven"),
        ("scenarios.odd.gamma=-1", "positivity", "R can be driven"),
        ("equations.S=beta * S * I / N", "balance", "create people"),
        ('flows."-> I"=0.1', "next_generation", "I' = 0.1 where nobody is infected"),
        ("r0.infected=[I, R]", "next_generation", "do not die out"),
        ('flows."-> S"=1', "next_generation", "no equilibrium"),
    ],
)
def test_check_reports_errors(run_json, change, check, words):
    assert words in messages(run_json("check", models.SIR, change, status=1), "error", check)


def test_check_claims_no_more_than_it_shows(run_json):
    square = run_json("check", models.SIR, 'flows."S -> R"=S * (I^2 - 2 * I + 1) / N^2')
    assert "R stays at or above zero" in messages(square, "undecided", "positivity")
    assert not messages(square, "ok", "positivity")
    assert run_json("check", models.ROSS_MACDONALD)["errors"] == 0
    reduced = run_json("check", models.SIR, "equations.S=0.1 * (N - S - I)")
    assert "may never get there" in messages(reduced, "undecided", "positivity")


def test_check_looks_at_the_ranges_of_inputs_and_at_unused_parameters(run_json):
    text = 'model = "neraph"\nparameters.spare = 1\ninputs.alpha1.values = [0.5, 1.5]'
    warnings = messages(run_json("check", text), "warning")
    assert "N can be driven below zero within the ranges" in warnings
    assert "spare is unused" in warnings


def test_check_names_a_step_that_works(run_json, episweep):
    warning = messages(run_json("check", 'model = "neraph"\nsolver.dt = 0.01'), "warning", "step")
    step = re.search(r"dt = (\S+) works", warning)[1]
    episweep("simulate", "neraph", "--set=solver.dt=0.01", status=1)
    assert episweep("simulate", "neraph", f"--set=solver.dt={step}").stderr == ""


def test_check_warns_when_a_published_formula_reverses_the_verdict(run_json):
    report = run_json("check", 'model = "nerah_modified"\nparameters.Lambda = 0.066')
    assert "other side of 1 from R0 = 2.53" in messages(report, "warning", "threshold")


def test_compare_pairs_the_samples(run_json):
    text = (
        models.SIR
        + """inputs.beta.values = [0.5, 1, 1.5, 2, 2.5]
        scenarios = { base = {}, fixed = { beta = 1.5 }, half = { beta = "beta / 2 + 1" } }"""
    )
    base, fixed, half = (column["R0"] for column in run_json("compare", text)["scenarios"])
    assert [base["low"], base["value"], base["high"]] == approx(
        [2.2 * x for x in (0.55, 1.5, 2.45)]
    )
    assert [fixed["difference"][key] for key in ("low", "high")] == approx([-2.09, 2.09])
    assert half["difference"]["value"] == approx(2.2 * 0.25)
    assert [base["best"], fixed["best"], half["best"]] == approx([0.5, 0.5, 0])


def test_compare_marks_what_is_not_under_control_and_what_is_not_paired(episweep, tmp_path):
    assert re.search(r"days to control E +\* 200\n", episweep("compare", "neraph").stdout)
    assert "*" not in episweep("compare", "neraph", "--level", 500).stdout
    for seed in (1, 2):
        inputs = f'inputs.beta = {{ dist = "uniform", spread = 0.1 }}\ndesign.seed = {seed}'
        (tmp_path / f"{seed}.toml").write_text(models.SIR + inputs)
    done = episweep("compare", "1.toml", "2.toml")
    assert "do not share their samples" in done.stderr and "Differences" not in done.stdout
