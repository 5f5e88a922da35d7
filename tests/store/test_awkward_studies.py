"""Names, units and sizes that outside readers could take amiss."""

import json
import subprocess
import unicodedata

import episweep as package
import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from conftest import ROOT, need
from episweep.report.command import main as report
from result_files import SAMPLED_SIR, SIR, assert_same_bits, datasets

AXES = ["time", "scenario", "sample", "input", "input_2", "parameter", "quantile"]
DECOMPOSED, COMPOSED = "de\u0301ce\u0300s", "d\u00e9c\u00e8s"
OHM, OMEGA = "\u2126", "\u03a9"
NAMES = [*AXES, "time_", DECOMPOSED, OHM, OMEGA, "_nc4_non_coord_x"]
STORED = ["time__", *(f"{axis}_" for axis in AXES[1:]), "time_", COMPOSED, OMEGA + "_", OMEGA]
STORED += ["nc4_non_coord_x"]

DECAY = """
time_unit = "days since first case"
states = { y = 1 }
equations = { y = "-k * y" }
time = { end = 2, save_every = 1 }
design = { method = "sobol", samples = 8, second_order = true }
"""


def entries(value):
    """A line of TOML for each name. In `value`, {i} stands for its place, from 1."""
    return "".join(f'"{name}" = {value.format(i=i)}\n' for i, name in enumerate(NAMES, 1))


UNIFORM = '[inputs]\nk = { dist = "uniform", min = 1, max = 2 }\n'
LISTED = json.dumps(NAMES, ensure_ascii=False)
STUDIES = {
    "inputs": DECAY
    + 'store.trajectories = ["y"]\n[parameters]\nk = 1\n'
    + entries('{{ value = 1, unit = "days since 2020-03-01" }}')
    + "[inputs]\n"
    + entries('{{ dist = "uniform", min = {i}, max = {i}.5 }}')
    + f'[outputs]\nz = "{" + ".join(NAMES)}"\n',
    "outputs": DECAY
    + f'store.trajectories = ["y"]\nanalysis.local = {LISTED}\nparameters.k = 1\n{UNIFORM}'
    + "[outputs]\n"
    + entries('"{i} + k / 5"'),
    "trajectories": DECAY
    + f"store.trajectories = {LISTED}\nanalysis.over_time = {LISTED}\nparameters.k = 1\n{UNIFORM}"
    + "[definitions]\n"
    + entries('"{i} + y / 2"'),
}


def assert_read_rightly(path):
    """xarray and netCDF find each dataset with h5py's numbers and axes, and each axis's labels."""
    found = datasets(path)
    with h5py.File(path) as file:
        axes = {p: tuple(file[p].attrs.get("axes", p.encode()).decode().split()) for p in found}
    for engine in ("netcdf4", "h5netcdf"):
        with xarray.open_datatree(path, engine=engine) as tree:
            # The statistics of one response are all alike, and xarray is slow.
            for name in (p for p in found if p.count("/") < 2 or p.endswith(("/S1", "/rank"))):
                array = tree[name]
                assert array.dims == axes[name]
                np.testing.assert_array_equal(array, found[name], name)
                for axis in array.dims:
                    np.testing.assert_array_equal(array[axis], found[axis], name)
    with netCDF4.Dataset(path) as file:
        for name, values in found.items():
            assert (file[name].dimensions, file[name].shape) == (axes[name], values.shape)


def run(episweep, tmp_path, study, *options):
    (tmp_path / "study.toml").write_text(study)
    episweep("run", "study.toml", "-o", "out.h5", *options)
    return tmp_path / "out.h5"


@pytest.mark.parametrize("group", STUDIES)
def test_awkward_names_are_read_rightly(episweep, tmp_path, group):
    path = run(episweep, tmp_path, STUDIES[group])
    assert_read_rightly(path)
    stored = datasets(path)
    with package.open(path) as result:
        assert result.names(group) == NAMES and len(result.group(group)) == len(NAMES)
        assert list(result["time"].values) == [0, 1, 2]
        for i, (name, in_file) in enumerate(zip(NAMES, STORED, strict=True), 1):
            assert (np.floor(stored[f"{group}/{in_file}"]) == i).all()
            np.testing.assert_array_equal(result[f"{group}/{name}"], stored[f"{group}/{in_file}"])


def test_the_program_keeps_the_studys_names(episweep, tmp_path):
    """A shard has no axis `quantile`, so its paths differ from those of the merged file."""
    path = run(episweep, tmp_path, STUDIES["outputs"])
    summary = json.loads(episweep("summary", path, "--json").stdout)
    assert list(summary["scenarios"]["baseline"]["outputs"]) == NAMES
    assert episweep("export", path).stdout.splitlines()[0].endswith(",".join(NAMES))
    for i in range(2):
        episweep("run", "study.toml", f"--shard={i}/2", "-o", f"part{i}.h5")
    episweep("merge", "part0.h5", "part1.h5", "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", path)


def test_the_report_draws_what_is_named_like_an_axis(episweep, tmp_path):
    study = SAMPLED_SIR.replace("beta", "scenario").replace("gamma", "time")
    path = run(episweep, tmp_path, study.replace("peak_I", "sample"), "--set=design.samples=40")
    assert report([str(path), "-o", str(tmp_path / "page.html")]) == 0
    assert "could not be drawn" not in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    "command",
    [
        [
            "Rscript",
            "-e",
            'source("{}/R/read_episweep.R"); cat(read_episweep("out.h5")$inputs[["time"]])',
        ],
        [
            "octave",
            "-qf",
            "--eval",
            "addpath('{}/matlab'); disp(read_episweep('out.h5').inputs.time)",
        ],
    ],
    ids=["R", "Octave"],
)
def test_the_readers_keep_the_studys_names(episweep, tmp_path, command):
    need(command[0])
    run(episweep, tmp_path, SIR.replace("gamma", "time") + "[inputs]\ntime = { values = [2, 3] }\n")
    words = [word.format(ROOT / "analysis") for word in command]
    assert subprocess.check_output(words, cwd=tmp_path, text=True).split() == ["2", "3"]


def test_a_unit_with_since_stays_a_number(episweep, tmp_path):
    path = run(episweep, tmp_path, STUDIES["inputs"])
    with xarray.open_datatree(path) as tree, package.open(path) as result:
        assert tree["time"].dtype == tree["inputs/time_"].dtype == float
        assert tree["time"].attrs["units"] == "days after first case"
        assert result["time"].attrs["units"] == "days since first case"


def test_awkward_dimensions_and_labels(episweep, tmp_path):
    """Morris's index `mu` is named like a dimension, and two elements have very long names."""
    labels = ["\u00e9" * 90 + end for end in "abc"]
    study = f"""
        design = {{ method = "morris", samples = 4 }}
        dimensions = {{ mu = {json.dumps(labels)}, "{DECOMPOSED}" = {json.dumps(labels)} }}
        parameters."p[mu, {DECOMPOSED}]" = 1
        inputs."p[1, 1]" = {{ dist = "uniform", min = 1, max = 2 }}
        inputs."p[1, 2]" = {{ dist = "uniform", min = 3, max = 4 }}
        outputs."y[{DECOMPOSED}]" = "2 * p[1, {DECOMPOSED}]"
    """
    path = run(episweep, tmp_path, study)
    assert_read_rightly(path)
    assert all(unicodedata.is_normalized("NFC", name) for name in datasets(path))
    with package.open(path) as result:
        assert result["outputs/y"].dims == ("scenario", "sample", DECOMPOSED)
        second = result[f"inputs/p[{labels[0]},{labels[1]}]"]
        np.testing.assert_array_equal(result[f"outputs/y[{labels[1]}]"][0], 2 * second)
        np.testing.assert_allclose(result["global/y/mu"][0, :, :2], 2 * np.eye(2), atol=1e-12)


def test_every_dataset_is_a_user_of_its_scales(episweep, tmp_path):
    """With so many, a scale's list of users no longer fits in the 64 kB of an object header."""
    outputs = "".join(f'y{i} = "{i} * k"\n' for i in range(180))
    study = f"parameters.k = 1\ndesign.samples = 8\n{UNIFORM}[outputs]\n{outputs}"
    with h5py.File(run(episweep, tmp_path, study)) as file:
        assert file["scenario"].attrs["REFERENCE_LIST"].nbytes > 2**16
        last = file["global/y179/prcc"].id
        assert h5py.h5ds.is_attached(last, file["scenario"].id, 0)
        assert h5py.h5ds.is_attached(last, file["input"].id, 1)
        assert not h5py.h5ds.is_attached(last, file["input"].id, 0)


@pytest.mark.parametrize(
    "study, options",
    [(SIR, []), ('[outputs]\ny = "1 + 1"\n', []), (SAMPLED_SIR, ["--shard=999/1000"])],
    ids=["no inputs", "no parameters", "empty shard"],
)
def test_h5repack_compresses_a_file_with_an_empty_axis(episweep, tmp_path, study, options):
    need("h5repack")
    path, packed = run(episweep, tmp_path, study, *options), tmp_path / "packed.h5"
    subprocess.run(["h5repack", "-f", "SHUF", "-f", "GZIP=4", path, packed], check=True)
    assert_same_bits(packed, path)
    assert_read_rightly(packed)
    assert episweep("export", packed).stdout == episweep("export", path).stdout
