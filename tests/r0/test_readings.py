"""Models that are easy to misread, and the guard that notices when one is."""

import json

import pytest
from pytest import approx

HEAD = (
    'parameters = { beta = 0.6, gamma = 0.2, mu = 0.05, k = 0.1, p = 0.25 }\nr0.infected = ["I"]\n'
)


@pytest.fixture
def ask(episweep, tmp_path):
    def call(command, states, equations, *changes, status=0):
        text = HEAD + f"states = {{ {states} }}\n[equations]\n"
        text += "".join(f'{name} = "{rate}"\n' for name, rate in equations.items())
        (tmp_path / "study.toml").write_text(text)
        options = [f"--set={change}" for change in changes]
        return episweep(command, "study.toml", *options, "--json", status=status)

    return call


def sis(gain):
    return "S = 0.99, I = 0.01", {"S": f"-({gain}) + gamma*I", "I": f"{gain} - gamma*I"}


def sir(births, deaths):
    infections = "beta*S*I/(S + I + R)"
    return "S = 90, I = 10, R = 0", {
        "S": f"{births} - {infections} - ({deaths} + k)*S",
        "I": f"{infections} - (gamma + {deaths})*I",
        "R": f"gamma*I + k*S - {deaths}*R",
    }


READINGS = {
    "a reaction written out": (*sis("-beta*S*I + 2*beta*S*I"), 3),
    "a reactant and two products": (
        "S = 0.99, I = 0.01",
        {"S": "-beta*S*I + gamma*I", "I": "-beta*S*I + 2*beta*S*I - gamma*I"},
        3,
    ),
    "a difference of rates": (*sis("(beta - k)*S*I"), 2.5),
    "prevalence as one less the susceptible share": (*sis("beta*S*(1 - S/(S + I))"), 3),
    "a guard on the infected": (*sis("if(I > 0, beta*S*I, 0)"), 3),
    "a saturating need for hosts": (*sis("beta*(1 - exp(-S))*I"), 3 * 0.6321205588),
    "a power of the susceptibles": (*sis("beta*S^1.5*I"), 3),
    "bare numbers": ("I = 0.01", {"I": "0.6*I*(1 - I) - 0.2*I"}, 3),
    "a multiple of recovery": ("I = 0.01", {"I": "3*gamma*I - 3*gamma*I^2 - gamma*I"}, 3),
    "susceptibles within a function": ("I = 0.01", {"I": "beta*I*max(1 - I, 0) - gamma*I"}, 3),
    "birth beside eliminated susceptibles": (
        "I = 0.01",
        {"I": "beta*I*(1 - I) + p*mu*I - (gamma + mu)*I"},
        0.6 / (0.25 - 0.0125),
    ),
    "a linear model": ("I = 1, R = 0", {"I": "(1 - p)*beta*I - gamma*I", "R": "gamma*I"}, 2.25),
    "logistic births of the infected": (
        "S = 0.5, I = 0.01",
        {
            "S": "k*S*(1 - S - I) - beta*S*I - mu*S",
            "I": "p*k*I*(1 - S - I) + beta*S*I - (gamma + mu)*I",
        },
        0.3 / (0.25 - 0.0125),
    ),
    "a predator with a refuge": (
        "S = 1, I = 0.01, P = 1",
        {
            "S": "mu - mu*S - beta*S*I",
            "I": "beta*S*I - gamma*I - k*P*I + p*k*P*I",
            "P": "mu - mu*P + k*P*I - p*k*P*I",
        },
        0.6 / 0.275,
    ),
    "a shrinking population": (*sir("p*mu*(S + I + R)", "mu"), 2.4 * 0.0125 / 0.1125),
    "arrivals and growth": (*sir("3 + p*(S + I + R)", "mu"), 2.4 * 0.25 / 0.35),
    "two counters": (
        "S = 0.9, I = 0.1, B = 0, D = 0",
        {"S": "mu - mu*S - beta*S*I", "I": "beta*S*I - gamma*I", "B": "mu", "D": "mu*S"},
        3,
    ),
}


@pytest.mark.parametrize("name", READINGS)
def test_r0_is_that_of_the_usual_reading(ask, name):
    states, equations, r0 = READINGS[name]
    found = json.loads(ask("r0", states, equations).stdout)
    assert found["R0"] == approx(r0, rel=1e-7)
    assert None not in found["indices"]["R0"].values()


def test_an_open_reading_is_named_and_can_be_overruled(ask):
    model = sis("beta*S*I - k*S*I")
    found = json.loads(ask("r0", *model).stdout)
    assert found["R0"] == approx(2)
    assert "k * S * I" in found["notes"][0] and "r0.new_infections" in found["notes"][0]
    stated = json.loads(ask("r0", *model, "r0.new_infections.I=(beta - k)*S*I").stdout)
    assert stated["R0"] == approx(2.5) and stated["notes"] == []


RELAPSE = (
    "S = 0.99, I = 0.01, R = 0",
    {
        "S": "mu - mu*S - beta*S*I",
        "I": "beta*S*I - (gamma + mu)*I + k*R",
        "R": "gamma*I - (k + mu)*R",
    },
)


def test_a_relapse_that_is_switched_off_changes_nothing(ask):
    closed = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I + k*R", "R": "gamma*I - k*R"}
    assert json.loads(ask("r0", RELAPSE[0], closed, "parameters.k=0").stdout)["R0"] == approx(3)
    assert "do not die out" in ask("r0", RELAPSE[0], closed, status=1).stderr


def test_susceptibles_are_not_taken_for_a_latent_stage(ask):
    assert "added" not in ask("check", *sis("beta*S*I + k*S")).stdout
    done = ask("check", *sis("beta*S*I + k*S"), 'flows."-> S"=mu', 'flows."I ->"=mu*I', status=1)
    assert "added" not in done.stdout and "where nobody is infected" in done.stdout


def test_the_guard_notices_a_wrong_r0_in_every_command(ask):
    # Stating R keeps it out of the infected, so R0 = 0.8 ignores the relapses that make it 1.71.
    changes = ("r0.disease_free.R=1e-9", "parameters.beta=0.2")
    words = "by the whole linearised system a few cases grow"
    assert words in ask("r0", *RELAPSE, *changes, status=1).stderr
    assert words in ask("check", *RELAPSE, *changes, status=1).stdout
    # The stated value is on the right side here, and only some samples are not.
    inputs = 'inputs.beta={ dist = "uniform", min = 0.05, max = 0.6 }'
    done = ask("run", *RELAPSE, changes[0], inputs)
    assert words in done.stderr and "samples tried" in json.loads(done.stdout)["warnings"][0]


def test_a_strain_that_is_left_out_gets_a_warning(ask):
    equations = {
        "S": "mu - mu*S - S*(k*I + beta*J)",
        "I": "(k*S - gamma)*I",
        "J": "(beta*S - gamma)*J",
    }
    assert "strain is left out" in ask("run", "S = 1, I = 0.01, J = 0", equations).stderr


def test_matrices_with_wrong_signs_give_no_r0(ask):
    done = ask("r0", *RELAPSE, "r0.infected=[I, R]", "r0.new_infections.R=2*gamma*I", status=1)
    assert "wrong sign" in done.stderr
