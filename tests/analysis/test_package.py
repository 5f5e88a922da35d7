"""Opening result files and running studies from Python."""

import pickle

import episweep
import h5py
import numpy as np
import pytest
from analysis_studies import FULL, GRID, SAMPLED, SIR, unfinished_copy
from episweep.engine import call
from episweep.wording import distinct, number, percent


@pytest.fixture(scope="module")
def full():
    return episweep.run(FULL)


def test_arrays_are_labelled(full):
    r0 = full.outputs["R0"]
    expected = full.inputs["β"] / full.inputs["gamma"]
    np.testing.assert_allclose(r0.sel(scenario="baseline"), expected)
    np.testing.assert_allclose(r0.sel(scenario="more care"), expected / 2)
    np.testing.assert_allclose(full.local["R0"].sel(parameter="gamma"), -1)
    assert full.trajectories["I"].sizes == {"scenario": 2, "sample": 200, "time": 7}
    assert full.trajectories["I"].attrs["units"] == "people"
    assert list(full.inputs) == ["β", "gamma", "spare"]


def test_numbers_are_read_only_when_used(full, monkeypatch):
    sizes = []
    read = h5py.Dataset.__getitem__

    def counted(dataset, *key):
        values = read(dataset, *key)
        if dataset.name.startswith("/trajectories"):
            sizes.append(np.size(values))
        return values

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counted)
    run = full.trajectories["I"].sel(scenario="baseline", sample=7)
    assert sizes == []
    assert run.values[0] == 3
    assert sizes == [7]


def test_arrays_can_be_copied_changed_and_pickled(full):
    copy = full.outputs.copy(deep=True)
    copy["R0"][0, 0] = -1
    assert full.outputs["R0"][0, 0] > 0
    assert pickle.loads(pickle.dumps(full.outputs)).identical(full.outputs)


def test_tables_are_tidy(full):
    runs = full.runs()
    assert list(runs) == ["scenario", "sample", "status", "β", "gamma", "spare", "R0", "peak_I"]
    care = runs[runs["scenario"] == "more care"]
    np.testing.assert_allclose(care["R0"], care["β"] / (2 * care["gamma"]))
    assert len(runs) == 400 and set(runs["status"]) == {"ok"}

    indices = full.indices().set_index(["output", "scenario", "index", "input"])
    with h5py.File(full.path) as file:
        stored = [file[f"global/peak_I/prcc{end}"][1, 1] for end in ("", "_low", "_high")]
    assert list(indices.loc["peak_I", "more care", "prcc", "gamma"]) == stored
    assert len(indices) == 2 * 2 * 4 * 3
    assert len(full.indices("I")) == 2 * 4 * 3 * 7


def test_each_pair_has_one_second_order_index():
    design = {"method": "sobol", "samples": 64, "second_order": True}
    result = episweep.run(SAMPLED, set={"design": design})
    pairs = result.indices().dropna(subset="input_2")
    assert list(pairs["input"] + " " + pairs["input_2"]) == ["β gamma", "β spare", "gamma spare"]


def test_runs_that_were_not_done_read_as_nan(full, tmp_path):
    result = episweep.open(unfinished_copy(full.path, tmp_path / "cut.h5", 50))
    assert not result.complete
    for path in ("inputs/β", "outputs/R0", "trajectories/I"):
        values = result[path].isel(sample=[3, 49, 50, 120])
        assert values.sel(sample=[3, 49]).equals(full[path].sel(sample=[3, 49]))
        assert values.sel(sample=[50, 120]).isnull().all()
    assert result.runs()["status"].value_counts()["not_run"] == 300


def test_an_output_may_have_the_name_of_a_column():
    runs = episweep.run('[parameters]\nx = 2\n[outputs]\nstatus = "3 * x"\n').runs()
    assert runs.loc[0, ["status", "status_"]].tolist() == ["ok", 6]


def test_a_file_that_is_no_result_is_refused_with_the_cause(full, tmp_path):
    (tmp_path / "sir.toml").write_text(SIR)
    (tmp_path / "cut.h5").write_bytes(full.path.read_bytes()[:9000])
    h5py.File(tmp_path / "other.h5", "w").close()
    causes = {"sir.toml": "episweep run", "cut.h5": "cut short", "other.h5": "not one of"}
    for name, cause in (causes | {"none.h5": "does not exist"}).items():
        with pytest.raises(episweep.InputError, match=cause):
            episweep.open(tmp_path / name)
    with pytest.raises(episweep.InputError, match="did you mean 'peak_I'"):
        full["outputs/peak_i"]


def test_run_passes_on_overrides_and_errors(tmp_path):
    changes = {"inputs.gamma": {"values": np.array([0.25, 0.5])}, "name": 'a "b"'}
    result = episweep.run(GRID, tmp_path / "grid.h5", set=changes, threads=1)
    assert (result.name, result.samples) == ('a "b"', 30)
    with pytest.raises(episweep.InputError, match="--force"):
        episweep.run(GRID, tmp_path / "grid.h5")
    assert episweep.run("nera", tmp_path / "grid.h5", force=True).name == "nera"
    with pytest.raises(episweep.InputError, match="did you mean 'gamma'"):
        episweep.run(SIR.replace("gamma * I", "gama * I"))
    with pytest.warns(UserWarning, match="128"):
        episweep.run(SAMPLED, set={"design.method": "sobol"})


def test_the_package_has_the_programs_version():
    assert call(["--version"]).split() == ["episweep", episweep.__version__]


def test_numbers_in_words_do_not_mislead():
    assert distinct(0.99996, 1) == ["0.99996", "1"]
    assert [percent(n, 10**5) for n in (0, 1, 99_999)] == ["0%", "under 0.1%", "over 99.9%"]
    assert [number(x) for x in (12345.6, -2e-7, -0.0)] == ["12,300", "−2e−7", "0"]
