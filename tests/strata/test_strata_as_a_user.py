"""One model with ages, through each command, and with each kind of mistake."""

import csv
import json

import h5py
import numpy as np
import pytest
from result_files import assert_same_bits
from scipy.optimize import fsolve

AGES = ["child", "adult", "old"]
CONTACTS = np.array([[8, 4, 1], [2, 7, 1.5], [1, 3, 2]])
PEOPLE = np.array([2000, 6000, 1500])
GAMMA = np.array([0.25, 0.2, 0.1])
FILES = {
    "contacts.csv": ",old,child,adult\nadult,1.5,2,7\nchild,1,8,4\nold,2,1,3\n",
    "people.csv": "age,people\nadult,6000\nchild,2000\nold,1500\n",
    "ages.toml": """[dimensions]
age = ["child", "adult", "old"]
stage = 3
[data]
"contacts[age, age]" = { file = "contacts.csv" }
"people[age]" = { file = "people.csv", column = "people" }
[parameters]
q = 0.04
"gamma[age]" = [0.25, 0.2, 0.1]
[states]
"S[age]" = "people[age]"
"S['adult']" = 5990
"E[age, stage]" = 0
"I[age]" = 0
"I['adult']" = 10
"R[age]" = 0
[definitions]
"force[age]" = "q * sum(contacts[age, b] * I[b] / people[b] for b in age)"
[flows]
"S[age] -> E[age, 1]" = "force[age] * S[age]"
"E[age, k] -> E[age, k + 1]" = "E[age, k]"
"E[age, 3] -> I[age]" = "E[age, 3]"
"I[age] -> R[age]" = "gamma[age] * I[age]"
[r0]
infected = ["E", "I"]
[time]
end = 600
save_every = 100
[outputs]
"attack[age]" = "final(R[age]) / people[age]"
""",
}
SAMPLED = ('--set=inputs.gamma[age]={ dist = "uniform", spread = 0.25 }', "--set=design.samples=16")


@pytest.fixture(autouse=True)
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def sets(*settings):
    return [f"--set={setting}" for setting in settings]


def r0_of(gamma=GAMMA, contacts=CONTACTS):
    return max(abs(np.linalg.eigvals(0.04 * contacts / gamma)))


def attack_of(gamma=GAMMA):
    """From the final-size equations."""
    start = np.array([1, 5990 / 6000, 1])
    return fsolve(lambda z: 1 - z - start * np.exp(-0.04 * CONTACTS @ (z / gamma)), np.ones(3))


def test_result_file_and_export(episweep, tmp_path):
    episweep("run", "ages.toml", *SAMPLED)
    with h5py.File(tmp_path / "ages.h5") as file:
        assert list(file["age"].asstr()) == AGES
        assert list(file["input"].asstr()) == [f"gamma[{age}]" for age in AGES]
        for path, axes in {
            "inputs/gamma": "sample age",
            "outputs/attack": "scenario sample age",
            "trajectories/E": "scenario sample time age stage",
            "bands/I": "scenario quantile time age",
            "global/attack/prcc": "scenario input age",
        }.items():
            assert [axis[0].name[1:] for axis in file[path].dims] == axes.split()
        gamma, attack = file["inputs/gamma"][()], file["outputs/attack"][0]
        np.testing.assert_allclose(file["outputs/R0"][0], list(map(r0_of, gamma)))
    np.testing.assert_allclose(attack, list(map(attack_of, gamma)), rtol=1e-5)
    rows = list(csv.DictReader(episweep("export", "ages.h5").stdout.splitlines()))
    for name, values in {"gamma": gamma, "attack": attack}.items():
        assert [[float(row[f"{name}[{age}]"]) for age in AGES] for row in rows] == values.tolist()


def test_stored_study_needs_no_other_file(episweep, tmp_path):
    scenario = 'scenarios.same.contacts={ file = "contacts.csv" }'
    episweep("run", "ages.toml", *SAMPLED, *sets("parameters.gamma[old]=0.15", scenario))
    for name in FILES:
        (tmp_path / name).unlink()
    with h5py.File(tmp_path / "ages.h5") as file:
        text = file.attrs["study"]
    (tmp_path / "stored.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    episweep("run", "stored.toml", "-o", "again.h5")
    assert_same_bits(tmp_path / "again.h5", tmp_path / "ages.h5")


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("parameters.gamma=0.3", r0_of(0.3)),
        ("parameters.gamma[old]=0.3", r0_of([0.25, 0.2, 0.3])),
        ("parameters.gamma[1]=0.3", r0_of([0.3, 0.2, 0.1])),
        ("data.contacts[child,age]=0", r0_of(contacts=CONTACTS * [[0], [1], [1]])),
        ("scenarios.a.gamma[age]=2 * gamma[age]", r0_of() / 2),
        ("scenarios.a.contacts[a in age, b in age]=contacts[a, b] / 2", r0_of() / 2),
        ("scenarios.a.contacts[age, age]=contacts[age, age] / 2", r0_of() / 2),
        ("scenarios.a.contacts=contacts / 2", r0_of() / 2),
    ],
)
def test_settings_and_scenarios(episweep, setting, expected):
    found = json.loads(episweep("simulate", "ages.toml", "--json", "--set", setting).stdout)
    assert found["outputs"]["R0"] == pytest.approx(expected)


@pytest.mark.parametrize(("method", "index"), [("sobol", "ST"), ("morris", "mu_star")])
def test_global_indices_of_elements_and_groups(sweep, method, index):
    result = sweep(
        f"""
        dimensions = {{ age = 3 }}
        parameters = {{ "x[age]" = 0 }}
        inputs = {{ "x[age]" = {{ dist = "uniform", min = 0, max = 1 }} }}
        outputs = {{ "y[age]" = "x[age]" }}
        design = {{ method = "{method}", samples = 256, groups = {{ young = ["x[1]", "x[2]"] }} }}
        """
    )
    assert list(result.data["input"]) == ["young", "x[3]"]
    found = result.data[f"global/y/{index}"][0]
    np.testing.assert_allclose(found, [[1, 1, 0], [0, 0, 1]], atol=0.05)


def test_simulate_r0_check_and_compare(episweep):
    *_, last = csv.DictReader(episweep("simulate", "ages.toml").stdout.splitlines())
    recovered = [float(last[f"R[{age}]"]) for age in AGES]
    np.testing.assert_allclose(recovered, attack_of() * PEOPLE, rtol=1e-5)
    derivation = episweep("r0", "ages.toml").stdout
    assert f"R0 = {r0_of():.7f}"[:-1] in derivation
    assert "S[age] -> E[age, 1]" in derivation
    assert "passes" in episweep("check", "ages.toml").stdout
    assert "S[" in episweep("check", "ages.toml", "--set=flows.S[age] ->=1", status=1).stdout
    scenarios = sets("scenarios.a.q=0.04", "scenarios.b.gamma[old]=0.3")
    assert f"{r0_of([0.25, 0.2, 0.3]):.4g}" in episweep("compare", "ages.toml", *scenarios).stdout


def test_endemic_equilibrium(episweep):
    def balance(ill):
        force = 0.04 * CONTACTS @ ill
        return force * (1 - ill * (1 + 3 * GAMMA + GAMMA / 0.1)) - GAMMA * ill

    shown = episweep("equilibria", "ages.toml", "--set=flows.R[age] -> S[age]=0.1 * R[age]").stdout
    rows = {words[0]: words[-1] for words in map(str.split, shown.splitlines()) if words}
    ill = [float(rows[f"I[{age}]"]) for age in AGES]
    np.testing.assert_allclose(ill, fsolve(balance, [0.2] * 3) * PEOPLE, rtol=1e-4)


def test_each_element_of_a_control_is_chosen(episweep, tmp_path):
    (tmp_path / "control.toml").write_text(
        """
        dimensions = { age = 3 }
        parameters = { "u[age]" = 0 }
        states = { "x[age]" = 0 }
        equations = { "x[age]" = "u[age]" }
        time = { end = 1 }
        controls = { "u[age]" = { min = 0, max = 10 } }
        [objective]
        minimize = "sum(final(x[a])^2 / a for a in age)"
        subject_to = ["sum(u) >= 6"]
        """
    )
    shown = episweep("optimize", "control.toml", "--starts=2").stdout
    rows = {words[0]: words[-1] for words in map(str.split, shown.splitlines()) if words}
    assert [float(rows[f"u[{a}]"]) for a in "123"] == pytest.approx([1, 2, 3], abs=1e-3)


MISTAKES = [
    ("people.csv", "old,1500\n", "", "people.csv:1:1", "no row for people[old]"),
    ("people.csv", "old,", "child,", "people.csv:4:1", "people[child] is given twice"),
    ("people.csv", "child", "chlid", "people.csv:3:1", "did you mean 'child'?"),
    ("contacts.csv", ",old", ",olde", "contacts.csv:1:2", "did you mean 'old'?"),
    ("contacts.csv", "old,2,1,3\n", "", "contacts.csv:", "no row for the label 'old'"),
    ("ages.toml", '"old"]', '"child"]', "ages.toml:2:26", "'child' is repeated"),
    ("ages.toml", "I['adult']", "I['adlt']", "ages.toml:15:4", "did you mean 'adult'?"),
    ("ages.toml", "I['adult']", "I[4]", "ages.toml:15:4", "the nearest is 'old'"),
    ("ages.toml", "0.2, 0.1]", "0.2]", "ages.toml:9:16", "wrong shape"),
    ("ages.toml", '"E[age, k]"', '"E[age, k - 1]"', "ages.toml:21:", "out of range"),
    ("ages.toml", '"E[age, 3]"', '"E[age]"', "ages.toml:22:", "takes 2 subscripts"),
    ("ages.toml", '"E[age, k]"', '"E[k, age]"', "ages.toml:21:", "order of the subscripts"),
    ("ages.toml", "* I[age]", "* I", "ages.toml:23:", "'I' is an array"),
    ("ages.toml", "stage = 3", "stage = 1000000000", "ages.toml:3:9", "limit"),
    ("ages.toml", "3\n[data]", '9999\n[data]\n"d[stage, stage]" = 1', "ages.toml:5:1", "limit"),
]


@pytest.mark.parametrize(("name", "right", "wrong", "place", "words"), MISTAKES)
def test_mistake_is_named_with_its_place(episweep, tmp_path, name, right, wrong, place, words):
    (tmp_path / name).write_text(FILES[name].replace(right, wrong))
    said = episweep("run", "ages.toml", status=2).stderr
    assert said.startswith(place), said
    assert words in said


@pytest.mark.parametrize("ages", [10, 100])
def test_first_cases_count_as_susceptible_in_r0(sweep, ages):
    result = sweep(
        f"""
        dimensions = {{ age = {ages}, k = 2 }}
        states = {{ "S[age]" = 0.9, "E[age, k]" = 0, "I[age]" = 0.1, "R[age]" = 0 }}
        r0 = {{ infected = ["E", "I"] }}
        [equations]
        "S[age]" = "-0.5 * S[age] * I[age]"
        "E[age, k]" = "if(k == 1, 0.5 * S[age] * I[age], E[age, k - 1]) - E[age, k]"
        "I[age]" = "E[age, 2] - 0.25 * I[age]"
        "R[age]" = "0.25 * I[age]"
        """
    )
    assert result["R0"] == pytest.approx(2)
