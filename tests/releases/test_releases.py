"""What was written for or by a release keeps working. pin_release.py made the fixtures."""

import json
import os
import shutil
from pathlib import Path

import episweep as package
import h5py
import numpy as np
import pytest
from conftest import BINARY, BUILD, ROOT
from episweep.report.command import main as report
from releases import pin_release
from result_files import datasets

RELEASE = Path(__file__).parent / "0.1.0"
FILES = sorted(path.name for path in (RELEASE / "results").glob("*.h5"))
KEYS = json.loads((RELEASE / "json_keys.json").read_text())
RUNS = ("inputs/", "outputs/", "trajectories/", "local/", "delsa/")


@pytest.fixture(autouse=True)
def release(tmp_path):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)


def versions(path):
    with h5py.File(path) as file:
        return file.attrs["version"].split(", ")


def assert_agrees(path, name, groups=("",), tolerance=1e-4):
    """The file has all the released one's datasets, and in `groups` their values."""
    ours, theirs = datasets(path), datasets(RELEASE / "results" / name)
    for dataset, released in theirs.items():
        assert (ours[dataset].shape, ours[dataset].dtype) == (released.shape, released.dtype)
        if not dataset.startswith(groups):
            continue
        if released.dtype.kind == "f":
            scale = np.nanmax(np.abs(released), initial=0)
            np.testing.assert_allclose(ours[dataset], released, 0, tolerance * scale, True, dataset)
        else:
            assert (ours[dataset] == released).all(), dataset


@pytest.mark.parametrize("name", FILES)
def test_a_result_file_opens_whole(episweep, tmp_path, name):
    path = tmp_path / "results" / name
    stored = datasets(path)
    done = np.count_nonzero(stored["status"])
    assert json.loads(episweep("summary", path, "--json").stdout)["finished"] == done
    assert len(episweep("export", path).stdout.splitlines()) == 1 + done
    with package.open(path) as result:
        for dataset, values in stored.items():
            assert result[dataset].shape == values.shape
            if result.complete and "/" in dataset:
                np.testing.assert_array_equal(result[dataset].values, values)
    assert path.read_bytes() == (RELEASE / "results" / name).read_bytes()


@pytest.mark.parametrize(
    "name, words",
    [("sobol", "What drives R0"), ("optimize", "The optimal strategy"), ("killed", "unfinished")],
)
def test_a_result_file_gets_its_report(tmp_path, name, words):
    page = tmp_path / "report.html"
    assert report([str(tmp_path / f"results/{name}.h5"), "-o", str(page)]) == 0
    assert words in page.read_text() and "The flows between the states" in page.read_text()
    assert "could not be drawn" not in page.read_text()


@pytest.mark.parametrize("name", pin_release.DESIGNS)
def test_a_study_gives_the_same_samples_and_results(episweep, tmp_path, name):
    episweep("run", f"studies/{name}.toml", "-o", "new.h5")
    assert_agrees(tmp_path / "new.h5", f"{name}.h5", ("inputs/", "status"), 1e-14)
    assert_agrees(tmp_path / "new.h5", f"{name}.h5", (*RUNS, "bands/", "global/R0/"))


def test_a_strategy_is_the_same(episweep, tmp_path):
    episweep("optimize", "studies/control.toml", "-o", "new.h5")
    assert_agrees(tmp_path / "new.h5", "optimize.h5", RUNS[:3], 1e-3)


@pytest.mark.parametrize("line", KEYS)
def test_json_keeps_its_keys(tmp_path, line):
    keys = pin_release.json_keys(BINARY, line, tmp_path)
    # A key that was null may have a value now.
    untyped = {key.split(": ")[0] for key in keys}
    assert not set(KEYS[line]) - keys - untyped


def test_shards_merge(episweep, tmp_path):
    episweep("merge", *(f"results/shard_{i}.h5" for i in range(3)), "-o", "merged.h5")
    assert_agrees(tmp_path / "merged.h5", "lhs.h5", (*RUNS, "bands/"), 0)
    assert_agrees(tmp_path / "merged.h5", "lhs.h5", ("global/R0/",), 1e-9)
    assert versions(tmp_path / "merged.h5") == ["0.1.0", package.__version__]


def test_shards_merge_with_new_ones(episweep, tmp_path):
    episweep("run", "studies/lhs.toml", "--shard", "2/3", "-o", "new.h5")
    episweep("merge", "results/shard_0.h5", "results/shard_1.h5", "new.h5", "-o", "merged.h5")
    assert_agrees(tmp_path / "merged.h5", "lhs.h5", RUNS)


def test_a_complete_file_is_analysed_again_or_left_alone(episweep, tmp_path):
    done = episweep("run", "studies/lhs.toml", "-o", "results/lhs.h5", "--resume")
    assert "already complete" in done.stderr and versions(tmp_path / "results/lhs.h5") == ["0.1.0"]
    episweep("analyze", "results/lhs.h5")
    assert_agrees(tmp_path / "results/lhs.h5", "lhs.h5", (*RUNS, "bands/"), 0)


@pytest.mark.parametrize("name", ["interrupted.h5", "killed.h5"])
def test_an_unfinished_file_resumes_and_names_both_versions(episweep, tmp_path, name):
    path = tmp_path / "results" / name
    before, listing = datasets(path), set(os.listdir(path.parent))
    finished = before["status"] != 0
    # A mark that no run gives, to tell a row that was kept from one that was run again.
    with h5py.File(path, "r+") as file:
        file["steps"][0, finished[0].argmax()] = 7
    assert "0.1.0" in episweep("run", "studies/slow.toml", "-o", path, "--resume").stderr
    after = datasets(path)
    assert after["steps"][finished][0] == 7
    assert (after["outputs/peak_I"][finished] == before["outputs/peak_I"][finished]).all()
    assert_agrees(path, "slow.h5", (*RUNS, "status", "bands/"), 1e-9)
    assert versions(path) == ["0.1.0", package.__version__]
    assert set(os.listdir(path.parent)) == listing


def test_a_cpp_program_builds_and_prints_the_same(tmp_path):
    printed = pin_release.run_cpp_program(ROOT, BUILD, tmp_path)
    assert printed == (RELEASE / "programs/cpp.txt").read_text()


def test_a_python_program_prints_the_same(tmp_path):
    printed = pin_release.run_python_program(ROOT, BUILD, tmp_path)
    assert printed == (RELEASE / "programs/python.txt").read_text()
