"""The same bits for any threads and shards, and merges that refuse what does not fit."""

import json
import os
import random
import subprocess

import h5py
import pytest
from conftest import BINARY, ROOT
from result_files import SAMPLED_SIR, SIR, assert_same_bits, datasets, write_sir

GRID = "[inputs]\nbeta = { min = 1, max = 2, points = 7 }\ngamma = { values = [0.3, 0.5, 0.9] }\n"
DESIGNS = {
    **{
        method: SAMPLED_SIR.replace('"lhs"', f'"{method}"').replace("300", str(samples))
        for method, samples in dict(
            lhs=101, random=50, qmc=64, sobol=16, morris=7, efast=65
        ).items()
    },
    "grid": SIR + GRID + '[design]\nmethod = "grid"\n',
    "file": SIR + '[design]\nmethod = "file"\npath = "rows.csv"\n',
    "single": SIR,
}


def run_shards(episweep, study, count, *options, stem="part"):
    paths = [f"{stem}{i}.h5" for i in range(count)]
    for i, path in enumerate(paths):
        episweep("run", study, "--shard", f"{i}/{count}", "-o", path, *options)
    return paths


def test_threads_and_the_stored_study_give_the_same_bits(episweep, tmp_path):
    study = ROOT / "configs/studies/neraph_lhs.toml"
    for threads in (1, 2, 5):
        episweep(
            "run", study, "--set=design.samples=999", "--threads", threads, "-o", f"{threads}.h5"
        )
    with h5py.File(tmp_path / "1.h5") as file:
        (tmp_path / "stored.toml").write_text(file.attrs["study"])
    episweep("run", "stored.toml", "-o", "stored.h5")
    for name in ("2.h5", "5.h5", "stored.h5"):
        assert_same_bits(tmp_path / name, tmp_path / "1.h5")


@pytest.mark.parametrize("design", DESIGNS)
def test_merged_shards_have_the_bits_of_one_run(episweep, tmp_path, design):
    """Five shards are more than the small designs have blocks, and more than `single` has rows."""
    (tmp_path / "study.toml").write_text(DESIGNS[design])
    rows = "".join(f"{1 + i / 10},{0.3 + i % 4 / 10}\n" for i in range(9))
    (tmp_path / "rows.csv").write_text("beta,gamma\n" + rows)
    episweep("run", "study.toml", "-o", "whole.h5")
    shards = run_shards(episweep, "study.toml", 5)
    (tmp_path / "rows.csv").unlink()
    samples = [list(datasets(tmp_path / shard)["sample"]) for shard in shards]
    assert sum(samples, []) == list(datasets(tmp_path / "whole.h5")["sample"])
    assert max(map(len, samples)) - min(map(len, samples)) <= 1
    random.Random(design).shuffle(shards)
    episweep("merge", *shards, "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", tmp_path / "whole.h5")


def test_merge_names_each_shard_that_does_not_fit(episweep, tmp_path):
    study = write_sir(tmp_path)
    a, b, c = run_shards(episweep, study, 3)
    episweep("run", study, "--shard=2/3", "--set=design.seed=2", "-o", "foreign.h5")
    episweep("run", study, "--shard=1/2", "-o", "half.h5")
    (tmp_path / "cut.h5").write_bytes((tmp_path / c).read_bytes()[:-100])
    (tmp_path / "begun.h5").write_bytes((tmp_path / c).read_bytes())
    with h5py.File(tmp_path / "begun.h5", "r+") as file:
        file.attrs.modify("complete", 0)
        file["status"][:, 60:] = 0
    refusals = {
        (a, c): "shard 1 of 3 is missing",
        (a,): "shards 1-2 of 3 are missing",
        (a, b, b, c): f"shard 1/3 is repeated: '{b}' and '{b}'",
        ("foreign.h5", a, b): f"'foreign.h5' is of a different study than '{a}': design.seed is 2",
        (a, "half.h5", b, c): "'half.h5' holds shard 1/2",
        (a, b, "begun.h5"): "'begun.h5' is unfinished, with 120 of 200 runs",
        (a, b, "cut.h5"): "'cut.h5' is truncated",
    }
    for shards, message in refusals.items():
        assert message in episweep("merge", *shards, "-o", "out.h5", status=2).stderr
    assert not list(tmp_path.glob("*out.h5*"))
    assert "one of the shards" in episweep("merge", a, b, c, "-o", b, "--force", status=2).stderr


def test_merge_takes_a_pattern_or_a_folder(episweep, tmp_path):
    study = write_sir(tmp_path)
    episweep("run", study, "-o", "whole.h5")
    (tmp_path / "a[1]*").mkdir()
    for i in range(2):
        episweep("run", study, f"--shard={i}/2", "-o", f"a[1]*/b[2].shard-{i}-of-2.h5")
    for shards in ("a[1]*/b[2].*.h5", "a[1]*"):
        done = episweep("merge", shards, "-o", "a[1]*/all.h5", "--force")
        assert "Merging 2 shards" in done.stderr
        assert_same_bits(tmp_path / "a[1]*/all.h5", tmp_path / "whole.h5")
    assert "no file matches 'c*.h5'" in episweep("merge", "c*.h5", "-o", "x.h5", status=2).stderr


def test_compressed_shards_merge_too(episweep, tmp_path):
    study = write_sir(tmp_path)
    episweep("run", study, "-o", "whole.h5")
    shards = run_shards(episweep, study, 2)
    with h5py.File(tmp_path / shards[1], "r+") as file:
        values, axes = file["trajectories/I"][()], file["trajectories/I"].attrs["axes"]
        del file["trajectories/I"]
        file.create_dataset("trajectories/I", data=values, compression="gzip").attrs["axes"] = axes
    episweep("merge", *shards, "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", tmp_path / "whole.h5")


def outside_any_job(**variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "OMP", "PMI"))}
    return inherited | {name: str(value) for name, value in variables.items()}


def array(task, first, last, count, step=1):
    names = ("ID", "MIN", "MAX", "COUNT", "STEP")
    values = (task, first, last, count, step)
    return {f"SLURM_ARRAY_TASK_{n}": value for n, value in zip(names, values, strict=True)}


@pytest.mark.parametrize(
    "variables, place",
    [
        (array(3, 1, 4, 4) | dict(SLURM_PROCID=0, SLURM_NTASKS=2), "2-of-4"),
        (array(20, 0, 40, 5, step=10), "2-of-5"),
        (dict(SLURM_PROCID=1, SLURM_STEP_NUM_TASKS=3, SLURM_NTASKS=8), "1-of-3"),
        (array(1, 0, 1, 2) | dict(SLURM_PROCID=2, SLURM_STEP_NUM_TASKS=3), "5-of-6"),
        (
            dict(OMPI_COMM_WORLD_RANK=3, OMPI_COMM_WORLD_SIZE=4, SLURM_PROCID=0, SLURM_NTASKS=1),
            "3-of-4",
        ),
        (dict(PMI_RANK=0, PMI_SIZE=2), "0-of-2"),
    ],
)
def test_shard_auto_finds_its_place(episweep, tmp_path, variables, place):
    episweep(
        "run", write_sir(tmp_path), "--shard=auto", "-o", "x.h5", env=outside_any_job(**variables)
    )
    with h5py.File(tmp_path / f"x.shard-{place}.h5") as file:
        assert f"{file.attrs['shard']}-of-{file.attrs['shards']}" == place


@pytest.mark.parametrize("variables", [{}, array(7, 0, 7, 3)], ids=["no job", "holes"])
def test_shard_auto_does_not_guess(episweep, variables):
    refusal = episweep("run", "neraph", "--shard=auto", env=outside_any_job(**variables), status=2)
    assert "--shard auto" in refusal.stderr


def test_threads_follow_the_allocation(episweep):
    job = outside_any_job(SLURM_CPUS_PER_TASK=1, SLURM_JOB_CPUS_PER_NODE="24(x2)")
    assert "on 1 thread\n" in episweep("run", "neraph", env=job).stderr
    one_cpu = [min(os.sched_getaffinity(0))]
    pinned = dict(env=outside_any_job(), preexec_fn=lambda: os.sched_setaffinity(0, one_cpu))
    assert "on 1 thread\n" in episweep("run", "neraph", "--force", **pinned).stderr


def default_threads(episweep, **variables):
    plan = episweep("run", "neraph", "--dry-run", "--json", env=outside_any_job(**variables))
    return json.loads(plan.stdout)["threads"]


@pytest.mark.parametrize("ranks", ["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"])
def test_ranks_on_one_node_share_its_cpus(episweep, ranks):
    alone = default_threads(episweep)
    assert default_threads(episweep, **{ranks: 1}) == alone
    assert default_threads(episweep, **{ranks: 2}) == max(alone // 2, 1)
    assert default_threads(episweep, SLURM_CPUS_ON_NODE=2, SLURM_CPUS_PER_TASK=2, **{ranks: 2}) == 1


def test_a_task_of_srun_shares_with_those_on_its_own_node(episweep):
    step = dict(SLURM_CPUS_ON_NODE=2, SLURM_STEP_TASKS_PER_NODE="2(x3),1")
    assert default_threads(episweep, SLURM_NODEID=2, **step) == 1
    assert default_threads(episweep, SLURM_NODEID=3, **step) == min(default_threads(episweep), 2)


def test_the_script_for_a_workstation(episweep, tmp_path):
    study = write_sir(tmp_path)
    episweep("run", study, "-o", "whole.h5")
    script = [ROOT / "jobs/local_shards.sh", study, "2", tmp_path / "my results.h5"]
    subprocess.run(script, env={**os.environ, "EPISWEEP": str(BINARY)}, check=True)
    assert_same_bits(tmp_path / "my results.h5", tmp_path / "whole.h5")
