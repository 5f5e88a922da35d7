"""Each study in cases/ does what its header says."""

import json
import math
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

CASES = Path(__file__).parent / "cases"
SCHOOL_DAYS = 365 - (6 + 15 + 51 + 7 + 9)

#: R0, and the words that each of `check`'s warnings must have.
EXPECTED = {
    "case_counter": (2, []),
    "deaths_without_births": (0, ["Rt is 2.799 at the start"]),
    "dose_counter": (2.475248, []),
    "eliminated_with_vaccine": (1.424149, []),
    "empty_group": (2, []),
    "growing_population": (3.698567, []),
    "logistic_deaths": (79.69 * 2 * 13 / (14 * 74), []),
    "multiplied_out": (1.322985, []),
    "one_minus_share": (
        0.5 * (64 * 0.15 + 4 * 0.85) / (8 * 0.15 + 2 * 0.85) / (1 / 35 + 1 / 9),
        [],
    ),
    "r0_as_input": (2.5, []),
    "r0_at_a_time": (2.5, ["at a time is Rt"]),
    "relapse": (4.583333, ["R is not listed"]),
    "ross_macdonald": (15, []),
    "shedding": (1e4 * (2.5e-5 + 1e-6 / 0.033) / 0.25005, []),
    "sirs_eliminated": (2.380952, []),
    "term_time": (0.75 * 17 / (1 + 13 / 18250), ["Rt is 0.7495", "r0.period"]),
    "total_as_state": (0.6 / 0.27, []),
    "transfer_through_total": (2, []),
    "unlisted_exposed": (2.5, ["E is not listed"]),
    "unlisted_reservoir": (2.011719, ["W is not listed"]),
    "vaccine_rollout": (0.56, ["Rt is 2.8 at the start"]),
    "vector_eliminated": (15, []),
}


@pytest.fixture
def ask(episweep):
    def call(command, name, *changes):
        options = [f"--set={change}" for change in changes]
        return json.loads(episweep(command, CASES / f"{name}.toml", *options, "--json").stdout)

    return call


def test_every_case_has_a_test():
    assert {path.stem for path in CASES.iterdir()} == {*EXPECTED, "flow_given_twice"}


@pytest.mark.parametrize("name", EXPECTED)
def test_r0_and_warnings_are_the_same_in_every_command(episweep, ask, name):
    r0, words = EXPECTED[name]
    derived = ask("r0", name)
    assert derived["R0"] == approx(r0, rel=1e-6, abs=1e-12)
    assert all(math.isfinite(index) for index in derived["indices"]["R0"].values() if r0)
    assert "1e-100" not in json.dumps(derived)
    warnings = [f["message"] for f in ask("check", name)["findings"] if f["verdict"] == "warning"]
    assert len(warnings) == len(words)

    run = episweep("run", CASES / f"{name}.toml", "--strict", "-o", "out.h5")
    stored = json.loads(episweep("summary", "out.h5", "--json").stdout)["warnings"]
    for said in (warnings, derived["warnings"], stored, [run.stderr]):
        assert all(word in "".join(said) for word in words), said
    assert len(stored) == len(words)


def test_a_flow_given_twice_is_shown_as_one(episweep):
    message = episweep("run", CASES / "flow_given_twice.toml", status=2).stderr
    assert 'the flow "I -> R" is given twice' in message
    assert '"I -> R" = "gamma*I + tr*I"' in message


def test_a_reservoir_is_bounded_through_those_who_shed(ask):
    messages = [finding["message"] for finding in ask("check", "shedding")["findings"]]
    assert any("W <= alpha * N / xi = 303030" in message for message in messages)


def test_a_guarded_division_leaves_no_trace_in_the_formula(ask):
    found = ask("r0", "empty_group", "definitions.p2=I2 / max(N2, 1)")
    assert found["R0"] == approx(2) and "e-100" not in json.dumps(found)


def test_an_input_may_be_called_r0(episweep, tmp_path):
    episweep("run", CASES / "r0_as_input.toml", "--set=outputs.herd=1 - 1 / R0", "-o", "out.h5")
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["outputs/R0"][0] == approx(file["inputs/R0"][:], rel=1e-14)
        assert file["outputs/herd"][0] == approx(1 - 1 / file["inputs/R0"][:])
    assert episweep("export", "out.h5").stdout.startswith("scenario,sample,status,input_R0,R0,")


def test_rt_on_a_day(episweep, tmp_path):
    text = (CASES / "r0_at_a_time.toml").read_text()
    (tmp_path / "rt.toml").write_text(re.sub("outputs = .*", 'outputs.x = "at(Rt, 30)"', text))
    done = episweep("simulate", "rt.toml", "--json")

    def sir(_, y):
        return [-0.5 * y[0] * y[1] / 1000, 0.5 * y[0] * y[1] / 1000 - 0.2 * y[1]]

    susceptible = solve_ivp(sir, (0, 30), [990, 10], rtol=1e-10).y[0, -1]
    assert json.loads(done.stdout)["outputs"]["x"] == approx(2.5 * susceptible / 1000, rel=1e-5)
    assert np.round(2.5 * susceptible / 1000, 4) == 0.3417 and done.stderr == ""


def test_school_terms_give_the_mean_rate(ask):
    mean = 17 / 13 * (1 + 0.25 * (2 * SCHOOL_DAYS / 365 - 1))
    found = ask("r0", "term_time", "r0.period=365")
    assert found["R0"] == approx(mean / (1 / 13 + 1 / 18250), rel=1e-7)
    assert found["warnings"] == [] and found["period"] == 365


@pytest.mark.parametrize(
    "stated, share",
    [("S=N", 1), ("V=0", 1), ("S=0.6 * N", 0.6 + 0.2 * 0.4), ("V=0.3 * N", 0.7 + 0.2 * 0.3)],
)
def test_a_partly_stated_disease_free_state_keeps_its_total(ask, stated, share):
    assert ask("r0", "vaccine_rollout", f"r0.disease_free.{stated}")["R0"] == approx(2.8 * share)
