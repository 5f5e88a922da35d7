"""The result file, as outside readers see it."""

import h5py
import numpy as np
import pytest
import xarray
from result_files import SAMPLED_SIR, datasets, write_sir

AXES = {
    "status": ("scenario", "sample"),
    "steps": ("scenario", "sample"),
    "method": ("scenario", "sample"),
    "inputs/beta": ("sample",),
    "outputs/R0": ("scenario", "sample"),
    "trajectories/I": ("scenario", "sample", "time"),
    "bands/I": ("scenario", "quantile", "time"),
    "local/R0": ("scenario", "sample", "parameter"),
    "delsa/R0": ("scenario", "sample", "input"),
    "global/R0/prcc_low": ("scenario", "input"),
    "global/I/prcc": ("scenario", "time", "input"),
}
ENGINES = ["netcdf4", "h5netcdf"]


@pytest.fixture
def result(episweep, tmp_path):
    episweep("run", write_sir(tmp_path))
    return tmp_path / "sir.h5"


def test_h5py_finds_the_axes_and_attributes(result):
    with h5py.File(result) as file:
        for path, axes in AXES.items():
            assert tuple(dimension[0].name[1:] for dimension in file[path].dims) == axes
            assert tuple(file[path].attrs["axes"].decode().split()) == axes
        assert list(file["parameter"].asstr()) == ["beta", "gamma", "N"]
        assert file["parameter"].attrs["names"] == b"beta\ngamma\nN"
        assert list(file["outputs"]) == ["R0", "peak_I"]
        assert file["inputs/beta"].attrs["units"] == b"1/day"
        wanted = dict(format="episweep", format_version=1, complete=1, design="lhs", shards=1)
        assert {name: file.attrs[name] for name in wanted} == wanted
        assert all(file.attrs[name] for name in ("version", "cpu", "created"))


@pytest.mark.parametrize("engine", ENGINES)
def test_xarray_finds_the_axes(result, engine):
    found = datasets(result)
    with xarray.open_datatree(result, engine=engine) as tree:
        for path, axes in AXES.items():
            assert tree[path].dims == axes
            np.testing.assert_array_equal(tree[path], found[path])
        chosen = tree["trajectories/I"].sel(scenario="treatment", sample=7, time=10.0)
        assert chosen == found["trajectories/I"][1, 7, 2]
        assert tree["time"].attrs["units"] == "day"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "study, options",
    [
        ('[parameters]\n"β" = 2\n[outputs]\n"ρ" = "β^2"\n', []),
        ('[outputs]\ny = "1 + 1"\n', []),
        (SAMPLED_SIR, ["--shard=999/1000"]),
        (SAMPLED_SIR, ["--set=design.method=sobol", "--set=design.second_order=true"]),
    ],
    ids=["no inputs", "no parameters", "empty shard", "second order"],
)
def test_unusual_files_open_in_xarray(episweep, tmp_path, engine, study, options):
    (tmp_path / "study.toml").write_text(study)
    episweep("run", "study.toml", "-o", "out.h5", *options)
    with xarray.open_datatree(tmp_path / "out.h5", engine=engine) as tree:
        for path, values in datasets(tmp_path / "out.h5").items():
            np.testing.assert_array_equal(tree[path], values)


def test_each_number_is_in_its_place(result):
    """R0 = beta / gamma, and the second scenario raises gamma by half."""
    found = datasets(result)
    beta, gamma = found["inputs/beta"], found["inputs/gamma"]
    r0 = np.array([beta / gamma, beta / gamma / 1.5])
    np.testing.assert_allclose(found["outputs/R0"], r0, rtol=1e-12)
    np.testing.assert_allclose(found["local/R0"], np.tile([1, -1, 0], (2, 300, 1)), atol=1e-12)
    terms = np.column_stack([1.5 / beta, 0.5 / 2.2 / gamma]) ** 2
    shares = terms / terms.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(found["delsa/R0"], [shares, shares], rtol=1e-9)
    threshold = 763 / r0
    peak = 763 - threshold * (1 + np.log(760 / threshold))
    np.testing.assert_allclose(found["outputs/peak_I"], peak, rtol=1e-5)
    assert (found["trajectories/I"][..., 0] == 3).all()
    assert (found["status"] == 1).all() and (found["steps"] > 0).all()


def test_an_input_that_a_scenario_fixes_has_no_share_there(episweep, tmp_path):
    episweep("run", write_sir(tmp_path), "--set=scenarios.treatment.gamma=0.9")
    assert (datasets(tmp_path / "sir.h5")["delsa/R0"][1] == [1, 0]).all()
