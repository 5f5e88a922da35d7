"""Flows with several states on a side, against the same models as equations."""

import episweep as package
import pytest
from episweep.flows import equations_of, flows_of

SIR = """
states = { S = 990, I = 10, R = 0 }
parameters = { beta = 0.6, gamma = 0.2 }
r0.infected = ["I"]
time.end = 60
outputs.size = "final(R)"
[flows]
"I -> R" = "gamma * I"
"""
VIRUS = """
states = { T = 1000, I = 0, V = 5 }
parameters = { k = 1e-4, d = 0.5, c = 2 }
r0.infected = ["I", "V"]
time.end = 10
outputs.load = "peak(V)"
"""


@pytest.mark.parametrize("key", ["S + I -> 2 I", "I+S -> I + I", "S + I → 2I", "S + I -> 2 * I"])
def test_a_contact_is_the_transfer_that_it_comes_to(sweep, episweep, key):
    plain = sweep(SIR + '"S -> I" = "beta * S * I / 1000"')
    findings = episweep("check", "study.toml").stdout
    run = sweep(SIR + f'"{key}" = "beta * S * I / 1000"')
    assert (run["R0"], run["size"]) == (pytest.approx(3), plain["size"])
    assert episweep("check", "study.toml").stdout == findings


@pytest.mark.parametrize("key", ["T + V -> I", "V + T -> I"])
def test_r0_does_not_depend_on_the_order_of_the_states(sweep, key):
    run = sweep(VIRUS + f'[flows]\n"{key}" = "k * T * V"\n"I -> 90 V" = "d * I"\n"V ->" = "c * V"')
    equations = 'T = "-k * T * V"\nI = "k * T * V - d * I"\nV = "90 * d * I - c * V - k * T * V"'
    assert run["R0"] == pytest.approx(90 * 0.1 / (2 + 0.1))
    assert run["load"] == pytest.approx(sweep(f"{VIRUS}[equations]\n{equations}")["load"])


def test_counts_multiply_the_rate(sweep):
    run = sweep("""
        states = { A = 1, B = 0, C = 0 }
        flows."2 A -> B + 0.5 C" = "A^2"
        time.end = 2
        outputs = { a = "final(A)", b = "final(B)", c = "final(C)" }
    """)
    assert (run["a"], run["b"], run["c"]) == pytest.approx((0.2, 0.4, 0.2), rel=1e-5)


def test_an_index_of_a_state_that_does_not_change_is_summed_over(sweep, episweep):
    run = sweep("""
        dimensions.age = ["young", "65+"]
        data."c[age, age]" = [[3, 1], [1, 3]]
        states = { "S[age]" = 1, "I[age]" = 0, cases = 0 }
        r0.infected = ["I"]
        [flows]
        "S[a] + I[b] -> I[a] + I[b] + cases" = "c[a, b] * S[a] * I[b]"
        "I[a] ->" = "2 * I[a]"
    """)
    assert run["R0"] == pytest.approx(2)
    assert "S[a] + I[b]" in episweep("r0", "study.toml").stdout


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("S + -> I", "a state is missing beside '+'"),
        ("S -> 0 I", "a count above zero"),
        ("S + I -> I + S", "changes nothing"),
        ("S + J -> I", "unknown name 'J'"),
    ],
)
def test_a_bad_key_is_explained(episweep, tmp_path, key, message):
    (tmp_path / "study.toml").write_text(SIR + f'"{key}" = 1')
    assert message in episweep("check", "study.toml", status=2).stderr


def test_the_diagram_and_the_equations_show_the_net_changes():
    study = package.Study(SIR + '"S + I -> 2 I" = "f"\n"2 R -> S" = "a + b"')
    assert [(flow.source, flow.target, flow.rate) for flow in flows_of(study)][1:] == [
        ("S", "I", "f"),
        ("R", "S", "a + b"),
        ("R", None, "a + b"),
    ]
    assert equations_of(study)["I"] == "-gamma * I + f"
