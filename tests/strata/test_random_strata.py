"""Random models with strata agree with their written-out forms."""

import pytest
from comparing_strata import assert_agrees
from random_strata import RandomStudy

METHODS = ("auto", "rk4", "dopri5", "rosenbrock")
SOLVERS = [{"method": method, "rtol": 1e-9} for method in METHODS] + [{"dt": 0.125}]

# The smallest models are compiled as scalars, and the others as loops.
SMALL = [{"age": 2}, {"age": 2, "stage": 2}, {"age": 1, "town": 2}]
MEDIUM = [
    {"age": 9},
    {"age": 4, "stage": 3},
    {"age": 3, "town": 4},
    {"age": 2, "town": 3, "stage": 2},
    {"age": 2, "town": 2, "risk": 2},
]
# Above 400 states, R0 is found by iteration on the arrays.
LARGE = [{"age": 4, "town": 15, "stage": 4}, {"age": 45, "stage": 6}]


def draw(seed, sizes):
    model = RandomStudy(seed, sizes[seed % len(sizes)])
    return model, model.study() | {"solver": SOLVERS[seed % len(SOLVERS)]}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("sizes", [SMALL, MEDIUM], ids=["small", "medium"])
def test_trajectories_outputs_and_r0(episweep, tmp_path, sizes, seed):
    model, study = draw(seed, sizes)
    assert_agrees(episweep, tmp_path, study | {"outputs": model.outputs()}, rtol=1e-5)


@pytest.mark.parametrize(("sizes", "seed"), [(SMALL, 16), (SMALL, 18), (MEDIUM, 22)])
def test_local_indices_of_a_run(episweep, tmp_path, sizes, seed):
    model, study = draw(seed, sizes)
    study["outputs"] = model.outputs()
    study["analysis"] = {"local": ["height", "days", "over", "left", "midway"]}
    assert_agrees(episweep, tmp_path, study, rtol=1e-5)


@pytest.mark.parametrize(("sizes", "seed"), [(SMALL, 30), (MEDIUM, 31), (MEDIUM, 32)])
def test_rt_and_stored_definitions(episweep, tmp_path, sizes, seed):
    _, study = draw(seed, sizes)
    study["outputs"] = {"later": "at(Rt, 25)"}
    study["store"] = {"trajectories": ["I", "Rt", "force"]}
    assert_agrees(episweep, tmp_path, study, rtol=1e-5)


@pytest.mark.parametrize("seed", [1, 10, 13])
def test_r0_and_its_indices_by_iteration(episweep, tmp_path, seed):
    _, study = draw(seed, LARGE)
    del study["time"], study["solver"]
    assert_agrees(episweep, tmp_path, study)


@pytest.mark.parametrize("seed", [0, 2])
def test_scenarios_inputs_and_equilibria(episweep, tmp_path, seed):
    _, study = draw(seed, [{"age": 2}, {"age": 7}, {"age": 7}])
    study["parameters"] |= {"care[age]": 0.05, "loss": 0.05}
    study["flows"]["I[a] -> S[a]"] = "care[a] * I[a]"
    study["flows"]["R[a] -> S[a]"] = "loss * R[a]"
    study["inputs"] = {"care[age]": {"dist": "uniform", "min": 0, "max": "0.01 * age"}}
    study["design"] = {"samples": 3}
    study["outputs"] = {"endemic[age]": "steady(I[age])", "threshold": "critical(care[1])"}
    study["scenarios"] = {
        "baseline": {},
        "changed": {"care[age]": "2 * care[age]", "care['age2']": 0.1, "S[1]": "0.5 * S[1]"},
    }
    study["analysis"] = {"local": []}
    assert_agrees(episweep, tmp_path, study, rtol=1e-5)
