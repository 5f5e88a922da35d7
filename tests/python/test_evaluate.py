"""`Study.evaluate`: what it takes, and what it returns."""

import episweep
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from python_studies import DECAY, SIR, sir_peak

BETAS = np.array([1.2, 1.6, 2.0])
AGES = ["child", "adult", "old"]


@pytest.fixture(scope="module")
def sir():
    return episweep.Study(SIR)


@pytest.fixture(scope="module")
def decay():
    return episweep.Study(DECAY)


def test_outputs_match_the_closed_forms(sir):
    runs = sir.evaluate({"beta": BETAS, "gamma": 0.4})
    assert list(runs) == ["R0", "peak_I", "status"]
    assert {runs[name].dims for name in runs} == {("scenario", "sample")}
    assert_allclose(runs["R0"].sel(scenario="baseline"), BETAS / 0.4)
    assert_allclose(runs["peak_I"][0], sir_peak(BETAS, 0.4), rtol=1e-5)
    assert (runs["status"] == 1).all()
    assert runs["status"].attrs["flag_meanings"].split()[1] == "ok"


def test_other_parameters_keep_their_stated_values(sir):
    assert sir.evaluate({"N": 5000})["peak_I"].item() == pytest.approx(sir_peak(3, 1, 5000), 1e-5)
    assert sir.evaluate()["R0"].item() == sir.evaluate({})["R0"].item() == pytest.approx(3)


def test_every_kind_of_table_gives_the_same(sir):
    columns = {"beta": BETAS, "gamma": [0.4, 0.5, 0.6]}
    frame, expected = pd.DataFrame(columns), sir.evaluate(columns)
    backwards = frame.to_numpy()[::-1].copy()[::-1]
    for table in (frame, frame[["gamma", "beta"]], frame.to_records(index=False), backwards):
        xr.testing.assert_identical(sir.evaluate(table), expected)
    swapped = sir.evaluate(frame.to_numpy()[:, ::-1].tolist(), parameters=["gamma", "beta"])
    xr.testing.assert_identical(swapped, expected)
    for row in (frame.iloc[1], frame.to_numpy()[1]):
        assert sir.evaluate(row)["peak_I"].item() == expected["peak_I"][0, 1]
    assert sir.evaluate(frame.set_axis(["a", "b", "c"]))["R0"].sel(sample="c").item() == 2 / 0.6
    assert sir.evaluate(frame[:0], trajectories="I", gradients="R0").sizes["sample"] == 0


def test_the_bits_are_those_of_the_program_on_any_threads(sir):
    stored = episweep.run(SIR, set={"store.trajectories": ["I"]})
    for threads in (1, 3):
        runs = sir.evaluate(stored.inputs, trajectories=["I"], threads=threads)
        assert_array_equal(runs["peak_I"], stored.outputs["peak_I"])
        assert_array_equal(runs["I"], stored.trajectories["I"])
        assert_array_equal(runs["time"], stored["time"])


def test_gradients_are_by_the_given_parameters(sir):
    runs = sir.evaluate({"gamma": 0.4, "beta": BETAS}, gradients=["peak_I", "R0"])
    assert_allclose(runs["R0_gradient"][0].sel(parameter="gamma"), -BETAS / 0.16)
    exact = sir_peak(BETAS + 1e-20j, 0.4).imag / 1e-20
    assert_allclose(runs["peak_I_gradient"][0].sel(parameter="beta"), exact, rtol=1e-4)


def test_a_scenario_overrides_the_given_value():
    study = episweep.Study(SIR, set={"scenarios": {"same": {}, "masks": {"beta": 0.6}}})
    assert_allclose(study.evaluate({"beta": [1, 2]})["R0"], [[2, 4], [1.2, 1.2]])
    assert list(study.evaluate(scenarios="masks")["scenario"]) == ["masks"]


def test_one_result_does_not_change_with_another(sir):
    first = sir.evaluate({"beta": BETAS})
    first["R0"][:] = -1
    first["status"].attrs["flag_meanings"] = first.attrs["note"] = first["R0"].attrs["x"] = "mine"
    second = sir.evaluate({"beta": 2 * BETAS})
    assert (first["R0"] == -1).all() and (second["R0"] > 0).all()
    assert not second.attrs and not second["R0"].attrs
    assert second["status"].attrs["flag_meanings"] != "mine"


def test_a_failed_run_has_a_status_and_no_numbers():
    text = '[parameters]\na = 1\n[states]\nx = 1\n[equations]\nx = "a * x^2"\n[time]\nend = 2\n'
    runs = episweep.Study(text + '[outputs]\nlast = "final(x)"').evaluate({"a": [0.25, 1]})
    assert_allclose(runs["last"][0], [2, np.nan], rtol=1e-5)
    assert runs["status"][0, 0] == 1 and runs["status"][0, 1] > 1


def test_arrays_have_their_dimensions(decay):
    k = np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]])
    runs = decay.evaluate({"k": k}, trajectories=["X", "X[old]"], gradients="left")
    assert runs["X"].dims == ("scenario", "sample", "time", "age")
    assert (list(runs["age"]), list(runs["stage"])) == (AGES, [1, 2])
    assert_allclose(runs["left"][0], np.exp(-2 * k), rtol=1e-5)
    assert_allclose(runs["X"].sel(time=1)[0], np.exp(-k), rtol=1e-5)
    assert_array_equal(runs["X[old]"], runs["X"].sel(age="old"))
    assert list(runs["parameter"]) == [f"k[{age}]" for age in AGES]
    assert_allclose(runs["left_gradient"][0, 1], np.diag(-2 * np.exp(-2 * k[1])), atol=1e-5)


@pytest.mark.parametrize(
    ("values", "k"),
    [
        ({"k": 0.5}, [[0.5] * 3]),
        ({"k": [1, 2, 3]}, [[1, 2, 3]]),
        ({"k": [[1], [2]]}, [[1] * 3, [2] * 3]),
        ({"k[old]": [1, 2]}, [[0.1, 0.2, 1], [0.1, 0.2, 2]]),
        ({"k['old']": 1, "k[1]": 2}, [[2, 0.2, 1]]),
        ({"k[old]": 2, "k": 1}, [[1, 1, 2]]),
        ({"k": {"old": 3, "child": 1, "adult": 2}}, [[1, 2, 3]]),
        ({"k": {"old": [3, 4], "child": 1, "adult": 2}}, [[1, 2, 3], [1, 2, 4]]),
        ({"k": pd.DataFrame([[3, 2, 1]], columns=AGES[::-1])}, [[1, 2, 3]]),
        ({"k": xr.DataArray([[3], [2], [1]], {"age": AGES[::-1]}, ["age", "draw"])}, [[1, 2, 3]]),
    ],
)
def test_an_array_is_given_whole_by_element_or_by_label(decay, values, k):
    assert_allclose(decay.evaluate(values)["left"][0], np.exp(-2 * np.array(k)), rtol=1e-4)


def test_two_dimensions_are_matched_by_label(decay):
    frame = pd.DataFrame([[6, 5], [4, 3], [2, 1]], AGES[::-1], [2, 1])
    for w in (frame, frame.to_dict("index")):
        assert_array_equal(decay.evaluate({"w": w})["weight"][0, 0], [[2, 4], [6, 8], [10, 12]])


def test_the_studys_own_names_win():
    outputs = {"status": "2 * scale", "time": "3 * scale"}
    runs = episweep.Study(DECAY, set={"outputs": outputs}).evaluate(trajectories="X")
    assert (runs["status"].item(), runs["time"].item(), runs["status_"].item()) == (2, 3, 1)
    assert list(runs["time_"]) == [0, 1, 2]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({"betta": 1}, {}, "did you mean 'beta'"),
        ({"beta": [1, 2], "gamma": [1, 2, 3]}, {}, "'beta' has 2 and 'gamma' has 3"),
        ({"beta": [1, np.nan]}, {}, "'beta' is nan in row 1"),
        ({"beta": [1, None]}, {}, "'beta' is nan in row 1"),
        ({"beta": np.ma.array([1, 2], mask=[0, 1])}, {}, "'beta' is nan in row 1"),
        ({"beta": "high"}, {}, "'beta' must be real numbers"),
        ({"beta": [1j]}, {}, "'beta' must be real numbers"),
        ({"beta": np.ones((2, 2))}, {}, "ravel"),
        (pd.DataFrame([[1, 2]]), {}, "0 is not the name"),
        (pd.DataFrame([[1, 2]], columns=["beta", "beta"]), {}, "given twice"),
        (np.ones((4, 3)), {}, "its columns are beta, gamma"),
        ({"beta": 1}, {"parameters": ["beta"]}, "columns of a matrix"),
        ({}, {"trajectories": ["J"]}, "unknown trajectory 'J'"),
        ({}, {"gradients": ["peak_i"]}, "did you mean 'peak_I'"),
        ({}, {"gradients": True}, "a name or a list of names"),
        ({}, {"scenarios": ["none"]}, "unknown scenario"),
        ({}, {"threads": 0}, "'threads' must be a whole number"),
    ],
)
def test_bad_values_are_refused_with_the_cause(sir, values, options, message):
    with pytest.raises(episweep.InputError, match=message):
        sir.evaluate(values, **options)


@pytest.mark.parametrize(
    ("k", "message"),
    [([1, 2], r"must have \(3,\) for its age"), ({"child": 1, "adult": 1, "elder": 1}, "elder")],
)
def test_an_array_of_the_wrong_shape_or_labels_is_refused(decay, k, message):
    with pytest.raises(episweep.InputError, match=message):
        decay.evaluate({"k": k})


def test_results_that_cannot_fit_in_memory_are_refused():
    study = episweep.Study(SIR, set={"time.save_every": 0.0001})
    with pytest.raises(episweep.Error, match="fewer samples at a time"):
        study.evaluate({"beta": np.ones(10**6)}, trajectories=["S", "I", "R"])
