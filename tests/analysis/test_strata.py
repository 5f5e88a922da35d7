"""Reading results and studies that have strata."""

import tomllib

import episweep
import h5py
import numpy as np
import pytest
from analysis_studies import unfinished_copy
from episweep import quantiles
from episweep.ranking import ranking_of
from strata_studies import AGES, DECAY, RATES, SEXES, SIZES, exact, towns


@pytest.fixture(scope="module")
def decay():
    return episweep.run(DECAY)


@pytest.fixture(scope="module")
def rates(decay):
    with h5py.File(decay.path) as file:
        return file["inputs/k"][()]


def test_arrays_have_labelled_dimensions(decay, rates):
    assert decay.dimensions == {"age": AGES, "sex": SEXES, "stage": [1, 2, 3, 4, 5, 6]}
    found = decay.trajectories["X"].sel(scenario="fast", age="75+", sex="f")
    np.testing.assert_allclose(found, exact(rates, "fast")[:, :, 2, 1], rtol=1e-4)
    assert decay.outputs["steps_of"].sel(scenario="fast", sample=0, stage=5) == 10
    pair = decay.outputs["pair"].sel(scenario="slow", sample=0)
    assert pair.sel(age="0-4", age_2="75+") == 0.5 and pair.sel(age="75+", age_2="0-4") == 0
    assert "each[age,sex]" in repr(decay)


@pytest.mark.parametrize("age", range(len(AGES)))
def test_an_element_is_found_whatever_its_label(decay, rates, age):
    name = f"each[{AGES[age]},f]"
    found = decay[f"outputs/{name}"]
    assert found.name == name and found.dims == ("scenario", "sample")
    np.testing.assert_allclose(found[0], exact(rates, "slow")[:, -1, age, 1], rtol=1e-4)
    assert ranking_of(decay, name, "slow").inputs[0] == f"k[{AGES[age]}]"
    local = decay[f"local/left[{AGES[age]}]"].sel(scenario="slow", parameter="scale")
    np.testing.assert_allclose(local, -3 * rates[:, age], rtol=1e-4)


def test_an_element_may_be_written_as_in_the_study(decay):
    assert decay["outputs/each['75+', 'f']"].name == "each[75+,f]"
    assert decay["inputs/spare['75+']"].name == "spare[75+]"
    assert decay["outputs/steps_of[4]"][0, 0] == 4


def test_an_element_that_is_not_there_is_refused(decay):
    for name in ("left[76+]", "each[75+]", "all_left[75+]", "steps_of[7]", "left[75+"):
        assert f"outputs/{name}" not in decay
    with pytest.raises(episweep.InputError, match=r"did you mean 'left\[75\+\]'"):
        decay["outputs/left[76+]"]


def test_runs_has_a_column_for_each_element(decay, rates):
    runs = decay.runs().query("scenario == 'fast'")
    assert runs.shape == (60, 3 + (4 + 1) + (1 + 4 + 8 + 6 + 16))
    np.testing.assert_array_equal(runs['k[a, "b"]'], rates[:, 1])
    np.testing.assert_allclose(runs["each[75+,m]"], 50 * np.exp(-6 * rates[:, 2]), rtol=1e-4)


def test_indices_name_the_element(decay):
    table = decay.indices("each").query("index == 'prcc' and scenario == 'fast'")
    strongest = table.loc[table.groupby("output")["value"].idxmin()]
    assert dict(zip(strongest["output"], strongest["input"], strict=True)) == {
        f"each[{age},{sex}]": f"k[{age}]" for age in AGES for sex in SEXES
    }
    assert set(decay.indices("left[75+]")["output"]) == {"left[75+]"}
    assert "time" in decay.indices("X[75+,f]") and "left[0-4]" in set(decay.indices()["output"])


def test_differences_are_paired_by_sample(decay, rates, monkeypatch):
    monkeypatch.setattr(quantiles, "BLOCK_SIZE", 400)
    table = decay.quantiles("each", difference_from="slow")
    differences = (exact(rates, "fast") - exact(rates, "slow"))[:, -1]
    expected = np.quantile(differences.reshape(60, 8), [0.025, 0.5, 0.975], axis=0).T
    np.testing.assert_allclose(table.loc["fast"][["low", "median", "high"]], expected, rtol=1e-4)
    assert decay.quantiles("each").loc["still", "75+", "f"].tolist() == [60, 60, 60, 60]
    assert decay.quantiles("all_left").loc["still", "median"] == SIZES.sum()


def test_runs_that_were_not_done_are_left_out(decay, rates, tmp_path):
    cut = episweep.open(unfinished_copy(decay.path, tmp_path / "cut.h5", 20))
    found = cut["trajectories/X[75+,f]"].isel(sample=[3, 19, 20, 50])
    assert np.isnan(found.values).all(axis=(0, 2)).tolist() == [False, False, True, True]
    row = cut.quantiles("left").loc["slow", "0-4"]
    assert row["runs"] == 20
    assert row["median"] == pytest.approx(np.median(30 * np.exp(-3 * rates[:20, 0])), rel=1e-4)


def test_a_study_gathers_the_entries_of_an_array():
    study = episweep.Study(DECAY.replace("[definitions]", "\"X['75+', 1]\" = 5\n[definitions]"))
    (state,) = study.states.values()
    assert (state.name, state.declaration, state.unit) == ("X", "X[age, sex]", "people")
    assert state.value == "size[age, sex]" and state.overrides == (("X['75+', 1]", 5),)
    assert study.parameters["k"].value == RATES.tolist()
    assert study.describe("k[75+]") == "rate of leaving"


def test_long_data_is_read_whole_and_shown_short():
    text = f'description = "x = {list(range(900))}"\n' + towns(300).replace("'", '"')
    study, expected = episweep.Study(text), tomllib.loads(text)
    assert study.description == expected["description"]
    assert all(study.table(name) == expected[name] for name in ("dimensions", "data", "outputs"))
    assert len(study.abridged) < len(expected["description"]) + 700
