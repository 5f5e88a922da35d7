"""episweep equilibria, steady() and critical(), against closed forms."""

import csv
import json

import h5py
import numpy as np
import pytest
from pytest import approx

SIR = """
states = { S = "N - 1", I = 1, R = 0 }
parameters = { beta = 0.5, gamma = 0.1, mu = 0.01, N = 1000, v = 0 }
r0.infected = ["I"]
[flows]
"-> S" = "mu * N * (1 - v)"
"-> R" = "mu * N * v"
"S -> I" = "beta * S * I / N"
"I -> R" = "gamma * I"
"S ->" = "mu * S"
"I ->" = "mu * I"
"R ->" = "mu * R"
"""

# Endemic states solve beta (1 - I) (1 + nu I) = 1. If nu > 1 it folds at beta = 4 nu / (1 + nu)^2.
CROWDING = """
states = { S = 0.99, I = 0.01 }
parameters = { beta = 0.8, nu = 4 }
flows = { "S -> I" = "beta * S * I * (1 + nu * I)", "I -> S" = "I" }
r0.infected = ["I"]
"""

TWO_STRAINS = """
states = { S = 0.98, A = 0.01, B = 0.01 }
parameters = { a = 4, b = 2, k = 2 }
r0.infected = ["A", "B"]
[flows]
"S -> A" = "a * S * A"
"S -> B" = "b * S * B"
"A -> B" = "k * A * B"
"A -> S" = "A"
"B -> S" = "B"
"""


def equations(parameters, **rates):
    lines = [f'states.{name} = 0.5\nequations.{name} = "{rate}"' for name, rate in rates.items()]
    return "\n".join([f"parameters = {{ {parameters} }}", *lines])


@pytest.fixture
def equilibria(episweep, tmp_path):
    def call(study, *settings, vary=None):
        (tmp_path / "study.toml").write_text(study)
        words = [f"--set={setting}" for setting in settings] + ([f"--vary={vary}"] if vary else [])
        done = episweep("equilibria", "study.toml", "--json", *words)
        return json.loads(done.stdout) | {"stderr": done.stderr}

    return call


def states(found):
    return np.array([list(point["states"].values()) for point in found["equilibria"]], float)


def stabilities(found):
    return [point["stability"] for point in found["equilibria"]]


def events(found, name):
    return sorted(p["value"] for branch in found["branches"] for p in branch if p["event"] == name)


@pytest.mark.parametrize(("size", "mu"), [(1000, 0.01), (8e9, 4e-5)])
def test_sir_with_births_has_its_two_equilibria(equilibria, size, mu):
    found = equilibria(SIR, f"parameters.N={size}", f"parameters.mu={mu}")
    r0 = 0.5 / (0.1 + mu)
    infected = mu * (r0 - 1) / 0.5
    assert states(found) / size == approx(
        np.array([[1, 0, 0], [1 / r0, infected, 1 - 1 / r0 - infected]])
    )
    assert [point["kind"] for point in found["equilibria"]] == ["disease-free", "endemic"]
    assert stabilities(found) == ["unstable", "stable"]
    values = [complex(v["real"], v["imag"]) for v in found["equilibria"][1]["eigenvalues"]]
    expected = [-mu, *np.roots([1, mu * r0, mu * (0.1 + mu) * (r0 - 1)])]
    assert np.sort_complex(values) == approx(np.sort_complex(expected))


def test_steady_and_critical_meet_closed_forms(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(
        SIR + '[outputs]\nlasting = "steady(I)"\ncoverage = "critical(v)"'
    )
    episweep("run", "study.toml", "-o", "a.h5")
    r0 = 0.5 / 0.11
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["outputs/lasting"][0, 0] == approx(10 * (r0 - 1) / 0.5)
        assert file["outputs/coverage"][0, 0] == approx(1 - 1 / r0)
        share = r0 / (r0 - 1) / 0.11
        assert file["local/lasting"][0, 0] == approx(
            [1 / (r0 - 1), -0.1 * share, 1 - 0.01 * share, 1, 0]
        )


def test_vaccination_ends_the_endemic_branch_at_the_critical_coverage(equilibria):
    found = equilibria(SIR, vary="v=0:1")
    assert found["thresholds"] == [{"value": approx(0.78), "bifurcation": "forward"}]
    free, endemic = found["branches"]
    assert [free[0]["value"], free[-1]["value"]] == [0, 1]
    for point in endemic:
        assert point["states"]["I"] == approx(10 / 0.11 * (0.78 - point["value"]), abs=1e-6)
    assert sorted([endemic[0]["value"], endemic[-1]["value"]]) == approx([0, 0.78])


def test_backward_bifurcation_has_two_endemic_states_and_a_fold(equilibria):
    found = equilibria(CROWDING, vary="beta=0.1:2")
    assert states(found)[:, 1] == approx([0, *sorted(np.roots([-3.2, 2.4, -0.2]))])
    assert stabilities(found) == ["stable", "unstable", "stable"]
    assert found["thresholds"] == [{"value": approx(1), "bifurcation": "backward"}]
    assert events(found, "fold") == approx([16 / 25])
    assert len(found["branches"]) == 2


@pytest.mark.parametrize(
    ("nu", "word"), [(0.99, "forward"), (1, "undetermined"), (1.01, "backward")]
)
def test_direction_turns_where_theory_says(equilibria, nu, word):
    found = equilibria(CROWDING, f"parameters.nu={nu}", vary="beta=0.1:2")
    assert found["thresholds"][0]["bifurcation"] == word


def test_csv_holds_the_branches(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(CROWDING)
    command = ["equilibria", "study.toml", "--vary", "beta=0.1:2"]
    assert "backward" in episweep(*command, "-o", "a.csv").stdout
    text = (tmp_path / "a.csv").read_text()
    assert text == episweep(*command).stdout
    assert text.startswith("beta,R0,S,I,branch,kind,stability,growth_rate,event\n")
    rows = [row for row in csv.DictReader(text.splitlines()) if row["branch"] == "1"]
    assert len(rows) > 50
    for row in rows:
        infected = float(row["I"])
        assert float(row["beta"]) * (1 - infected) * (1 + 4 * infected) == approx(1)
        assert row["event"] or (row["stability"] == "stable") == (infected > 3 / 8)
    assert "--force" in episweep(*command, "-o", "a.csv", status=2).stderr


def test_each_strain_alone_and_both_together_are_found(equilibria):
    found = equilibria(TWO_STRAINS, "parameters.b=1.5", vary="k=0.1:20")
    expected = [[1 / 4, 3 / 4, 0], [2 / 3, 0, 1 / 3], [4 / 9, 1 / 6, 7 / 18], [1, 0, 0]]
    assert np.array(sorted(states(found).tolist())) == approx(np.array(sorted(expected)))
    assert len(found["branches"]) == 4
    assert events(found, "branch_point") == approx([5 / 6, 5 / 6, 5, 5])


def test_closed_sir_is_a_continuum(equilibria):
    found = equilibria(SIR, "parameters.mu=0", vary="beta=0.01:1")
    assert not any(point["isolated"] for point in found["equilibria"])
    (end,) = [point["states"]["S"] for point in found["equilibria"] if point["approached"]]
    assert end == approx(999 * np.exp(-5 * (1 - end / 1000)))
    assert found["thresholds"] == [{"value": approx(0.1), "bifurcation": "undetermined"}]
    assert "continuum" in found["stderr"]


def test_cumulative_cases_do_not_hide_the_endemic_state(equilibria):
    found = equilibria(SIR, "states.C=0", "equations.C=beta * S * I / N")
    assert found["equilibria"][1]["states"] == {
        "S": approx(220),
        "I": approx(780 / 11),
        "R": approx(7800 / 11),
        "C": None,
    }


def test_lorenz_system_has_its_pitchfork_and_hopf_points(equilibria):
    lorenz = equations("r = 28", x="10 * (y - x)", y="x * (r - z) - y", z="x * y - 8 / 3 * z")
    found = equilibria(lorenz, vary="r=0:30")
    assert states(found)[:, 0] == approx([-np.sqrt(72), 0, np.sqrt(72)])
    assert events(found, "hopf") == approx([470 / 19] * 2)
    assert events(found, "branch_point") == approx([1, 1], abs=1e-5)
    assert events(found, "fold") == []


def test_closed_branch_is_followed_once(equilibria):
    found = equilibria(equations("p = 0", x="1 - p^2 - (x - 3)^2"), vary="p=-2:2")
    assert len(found["branches"]) == 1
    assert events(found, "fold") == approx([-1, 1])


def test_nothing_is_claimed_of_a_model_with_no_equilibrium(equilibria):
    assert equilibria(equations("p = 1", x="p + x^2"))["equilibria"] == []


def test_neraph_has_a_forward_bifurcation(episweep):
    found = json.loads(episweep("equilibria", "neraph", "--vary=s1=0.01:1", "--json").stdout)
    assert stabilities(found) == ["unstable", "stable"]
    assert found["thresholds"][0]["bifurcation"] == "forward"


@pytest.mark.parametrize(
    ("span", "message"), [("s1", "NAME=FROM:TO"), ("s1=1:1", "different"), ("muu=0:1", "'mu'")]
)
def test_bad_range_is_refused(episweep, span, message):
    assert message in episweep("equilibria", "neraph", "--vary", span, status=2).stderr
