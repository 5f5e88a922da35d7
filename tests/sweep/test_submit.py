"""What `submit` makes of Slurm's answers, with a mock for those that are hard to provoke."""

import pytest
from mock_slurm import MockSlurm
from result_files import assert_same_bits, write_sir

ALL_QUEUED = "101 0 RUNNING\n101 1 PENDING\n101 2 PENDING\n102 N/A PENDING"


@pytest.fixture
def slurm(tmp_path):
    return MockSlurm(tmp_path / "slurm")


@pytest.fixture
def submit(episweep, slurm, tmp_path):
    def call(*options, shards=3, status=0, **variables):
        words = ("submit", write_sir(tmp_path), f"--shards={shards}", *options)
        return episweep(*words, env=slurm.environment | variables, status=status)

    return call


@pytest.mark.parametrize(
    "failure", ["slurm_load_jobs error: Socket timed out on send/recv operation", ""]
)
def test_nothing_changes_while_squeue_fails(submit, slurm, tmp_path, failure):
    submit()
    before = {path: path.read_bytes() for path in (tmp_path / "sir.shards").iterdir()}
    slurm.say(failure=failure)
    for options in [(), ("--force", "--set=design.seed=2")]:
        refusal = submit(*options, status=1).stderr
        assert "job 101 is still in the queue" in refusal and failure in refusal
    assert len(slurm.calls("sbatch")) == 2
    assert {path: path.read_bytes() for path in (tmp_path / "sir.shards").iterdir()} == before


def test_a_forgotten_job_has_ended_but_its_neighbour_has_not(submit, slurm):
    submit()
    slurm.say(queue="101 1 RUNNING")
    assert "shards 0,2 of 3" in submit().stdout
    assert "--dependency=afterok:103,afterany:101" in slurm.calls("sbatch")[-1]


def test_the_users_filters_for_squeue_hide_nothing(submit, slurm):
    submit()
    slurm.say(queue=ALL_QUEUED)
    assert "Nothing is missing" in submit(SQUEUE_PARTITION="debug").stdout


@pytest.mark.parametrize(
    "state, warning",
    [("COMPLETING", "task 1 is ending"), ("REQUEUE_HOLD", "task 1 is held"), ("REQUEUED", "")],
)
def test_a_task_between_the_states_of_a_requeue_is_left_alone(submit, slurm, state, warning):
    submit()
    slurm.say(queue=ALL_QUEUED.replace("1 PENDING", f"1 {state}"))
    done = submit()
    assert "Nothing is missing" in done.stdout and warning in done.stderr
    assert len(slurm.calls("sbatch")) == 2


@pytest.mark.parametrize(
    "config, options, array",
    [
        ("", (), "0-1000"),
        ("MaxArraySize = 4001\nSchedulerParameters = bf_continue,max_array_tasks=50", (), "0-49"),
        ("MaxArraySize = 4001", ("--throttle=10",), "0-2499%10"),
        ("MaxArraySize = 4001", ("--tasks=200",), "0-199"),
    ],
)
def test_the_array_fits_the_limits(submit, slurm, config, options, array):
    slurm.say(config=config)
    submit(*options, shards=2500)
    assert f"--array={array}" in slurm.calls("sbatch")[0]


def test_tasks_in_the_queue_keep_their_shards(submit, slurm, episweep, tmp_path):
    submit("--tasks=2", shards=5)
    slurm.say(queue="101 1 RUNNING")
    assert "shards 0,2,4 of 5" in submit("--throttle=1", shards=5).stdout
    assert {"--array=0%1", "--dependency=afterany:101"} <= set(slurm.calls("sbatch")[2])
    for task in (0, 1):
        slurm.run(tmp_path / "sir.shards/shard.sbatch", task)
    slurm.run(tmp_path / "sir.shards/merge.sbatch")
    episweep("run", "sir.toml", "-o", "whole.h5")
    assert_same_bits(tmp_path / "sir.h5", tmp_path / "whole.h5")


def test_later_calls_go_to_the_cluster_that_took_the_array(submit, slurm):
    submit("--", "-M", "east,west")
    assert [call[0] for call in slurm.calls("scontrol")] == ["--clusters=east", "--clusters=west"]
    assert "--clusters=west" in slurm.calls("sbatch")[1]

    slurm.say(queue="101 0 RUNNING\n102 N/A PENDING")
    assert "scancel --clusters=west 101 102" in submit("--", "--clusters=east", status=2).stderr
    assert "shards 1-2 of 3" in submit().stdout
    assert all("--clusters=west" in c for c in slurm.calls("squeue") + slurm.calls("sbatch")[1:])


def test_the_jobs_that_release_0_1_0_submitted_are_found(submit, slurm, tmp_path):
    submit()
    (tmp_path / "sir.shards/jobs.txt").write_text("shards 3\njob 101\njob 102\n")
    slurm.say(queue=ALL_QUEUED)
    assert "Nothing is missing" in submit().stdout


def test_an_array_of_the_users_own_is_refused_with_a_hint(submit):
    assert "--throttle" in submit("--", "--array=0-2%1", status=2).stderr
