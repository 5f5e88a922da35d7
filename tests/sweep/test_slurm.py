"""`submit` and the scripts in jobs/, on a real Slurm."""

import re
import subprocess

import pytest
from conftest import ROOT
from result_files import assert_same_bits, finished_runs, is_complete, wait_until, write_sir
from slurm_cluster import running_cluster


@pytest.fixture(scope="module")
def slurm():
    with running_cluster() as cluster:
        yield cluster


def wait_for_empty_queue(slurm):
    wait_until(lambda: not slurm.queue(), "the queue is empty")


def test_a_study_survives_a_cancelled_and_a_requeued_task(slurm, episweep, tmp_path):
    study = write_sir(tmp_path)
    settings = ("--set=solver.dt=5e-5", "--set=design.samples=900")
    command = ("submit", study, *settings, "--shards=3", "-o", "it's 100%.h5", "--", "--time=30")
    folder = tmp_path / "it's 100%.shards"

    def submit(*options, **expected):
        return episweep(*command[:2], *options, *command[2:], env=slurm.environment, **expected)

    array, _ = re.findall(r"job (\d+)", submit().stdout)
    assert "Nothing is missing" in submit().stdout
    assert "scancel" in submit("--set=design.seed=2", "--force", status=2).stderr

    shards = [folder / f"shard-{i}-of-3.h5" for i in range(3)]
    wait_until(lambda: finished_runs(shards[1]) and finished_runs(shards[2]), "tasks are running")
    slurm("scancel", f"{array}_1")
    # This is what Slurm sends as the time limit nears.
    slurm("scancel", "--batch", "--signal=USR1", f"{array}_2")
    wait_until(lambda: slurm.queue().get(f"{array}_2") == "PENDING", "the task is requeued")
    assert not is_complete(shards[2])
    wait_for_empty_queue(slurm)
    assert [is_complete(shard) for shard in shards] == [True, False, True]
    assert (folder / "shard-0.log").read_text().count("Running") == 1
    assert "Resuming" in (folder / "shard-2.log").read_text()
    assert not (tmp_path / "it's 100%.h5").exists()

    assert "design.seed" in submit("--set=design.seed=2", status=2).stderr
    assert ": shard 1 of 3\n" in submit().stdout
    episweep("run", study, *settings, "-o", "whole.h5")
    study.write_text("The jobs use their frozen copy.")
    wait_for_empty_queue(slurm)
    assert "Resuming" in (folder / "shard-1.log").read_text()
    assert_same_bits(tmp_path / "it's 100%.h5", tmp_path / "whole.h5")
    write_sir(tmp_path)
    assert "already complete" in submit().stdout


def test_more_shards_than_the_array_holds_run_under_a_throttle(slurm, episweep, tmp_path):
    study = write_sir(tmp_path)
    command = ("submit", study, "--shards=7", "--throttle=2", "--", "--hold")
    array, merge = re.findall(r"job (\d+)", episweep(*command, env=slurm.environment).stdout)
    assert set(slurm.queue()) == {f"{array}_0", f"{array}_1", f"{array}_2", merge}
    assert "ArrayTaskThrottle=2" in slurm("scontrol", "show", "job", array)

    slurm("scontrol", "release", f"{array},{merge}")
    episweep("run", study, "-o", "whole.h5")
    wait_for_empty_queue(slurm)
    assert_same_bits(tmp_path / "sir.h5", tmp_path / "whole.h5")


def test_jobs_that_slurm_has_forgotten_are_submitted_again(slurm, episweep, tmp_path):
    (tmp_path / "sir.shards").mkdir()
    (tmp_path / "sir.shards/jobs.txt").write_text("shards 2\ntasks 2\njob 9998\njob 9999\n")
    command = ("submit", write_sir(tmp_path), "--shards=2", "--dry-run")
    assert "--array=0-1 " in episweep(*command, env=slurm.environment).stdout


def test_the_scripts_for_one_node_and_for_an_array(slurm, episweep, tmp_path):
    study = write_sir(tmp_path)
    slurm("sbatch", "-c", 1, ROOT / "jobs/one_node.sbatch", study, "one node.h5", cwd=tmp_path)
    slurm(ROOT / "jobs/array.sh", study, 2, "an array.h5", "--time=5", cwd=tmp_path)
    episweep("run", study)
    wait_for_empty_queue(slurm)
    for name in ("one node.h5", "an array.h5"):
        assert_same_bits(tmp_path / name, tmp_path / "sir.h5")


def test_a_dry_run_prints_sound_scripts_and_leaves_nothing(episweep, tmp_path):
    printed = episweep("submit", "neraph", "--shards=4", "--dry-run", "--", "-p", "long").stdout
    assert re.search(r"sbatch .* -p long --array=0-3 ", printed)
    assert re.search(r"sbatch .* -p long --dependency=afterok:", printed)
    subprocess.run(["bash", "-n"], input=printed, text=True, check=True)
    assert not list(tmp_path.iterdir())
