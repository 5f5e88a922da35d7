"""What kill safety costs a sweep, and how a merge of 4 GB compares with cp."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from solver_tools import BUILD, HERE, Cost, by_turns, measure

EPISWEEP = BUILD / "episweep"
STUDY = HERE.parent.parent / "configs/studies/neraph_lhs.toml"
SWEEPS = {
    "The quickstart: `rk4`, 10,000 samples": [],
    "`auto`, 200,000 samples, no trajectories": [
        "solver.method=auto",
        "design.samples=200000",
        "store.trajectories=false",
    ],
    "`auto`, 50,000 samples, all trajectories": ["solver.method=auto", "design.samples=50000"],
}


def clear(*names: str) -> None:
    for name in names:
        Path(name).unlink(missing_ok=True)
    os.sync()


def require_equal(first: str, second: str, dataset: str, rows: slice = slice(None)) -> None:
    with h5py.File(first) as whole, h5py.File(second) as part:
        if not np.array_equal(whole[dataset][:, rows], part[dataset][()], equal_nan=True):
            sys.exit(f"{dataset} differs between {first} and {second}")


def safety(name: str, settings: list[str]) -> None:
    """eatmydata turns every sync into nothing, which leaves the file in memory at the end."""
    command = [EPISWEEP, "run", STUDY, *(f"--set={setting}" for setting in settings)]

    def run(file: str, *wrapper: str) -> Cost:
        clear(file)
        return measure(*wrapper, *command, "-o", file)

    safe, unsafe = by_turns(
        lambda: run("safe.h5"), lambda: run("unsafe.h5", "eatmydata"), rounds=11
    )
    require_equal("safe.h5", "unsafe.h5", "outputs/peak_A")
    size = Path("safe.h5").stat().st_size / 1e6
    with_sync, without = safe.seconds, unsafe.seconds
    cost = with_sync / without - 1
    print(f"| {name} | {size:.0f} MB | {with_sync:.2f} s | {without:.2f} s | {cost:+.1%} |")
    clear("safe.h5", "unsafe.h5")


def all_copied(path: Path) -> bool:
    if not path.exists():
        return False
    with h5py.File(path, locking=False) as file:
        return bool(file["status"][()].all())


def time_merge(shards: list[str]) -> tuple[float, float, float]:
    """Seconds until every run is copied and on the disk, seconds in all, and megabytes."""
    begin = time.perf_counter()
    command = ["time", "-f", "%M", str(EPISWEEP), "merge", *shards, "-o", "merged.h5"]
    merge = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while merge.poll() is None and not all_copied(Path("merged.h5.partial")):
        time.sleep(0.05)
    copied = time.perf_counter() - begin
    said = merge.communicate()[1]
    if merge.returncode != 0:
        sys.exit(said)
    return copied, time.perf_counter() - begin, int(said.split()[-1]) * 1024 / 1e6


def merging(samples: int = 400_000, count: int = 8) -> None:
    shards = [f"shard{i}.h5" for i in range(count)]
    settings = [f"--set=design.samples={samples}", "--set=solver.method=auto"]
    for i, shard in enumerate(shards):
        measure(EPISWEEP, "run", STUDY, *settings, f"--shard={i}/{count}", "-o", shard)
    size = sum(Path(shard).stat().st_size for shard in shards) / 1e9
    Path("copies").mkdir()
    copy = measure("cp", "--reflink=never", *shards, "copies").seconds
    copies = [f"copies/{shard}" for shard in shards]
    durable = copy + measure("sync", *copies).seconds
    clear(*copies)
    copied, whole, megabytes = time_merge(shards)
    require_equal(
        "merged.h5", shards[-1], "trajectories/A", slice(samples - samples // count, None)
    )
    print(f"| {size:.1f} GB in {count} shards | Time | Memory |\n|---|---|---|")
    print(f"| `cp`, into the page cache | {copy:.1f} s | |")
    print(f"| `cp` and `sync` | {durable:.1f} s | |")
    print(f"| `merge`, until all is copied and synced | {copied:.1f} s | |")
    print(f"| `merge`, with indices and bands | {whole:.1f} s | {megabytes:.0f} MB |")


def main() -> None:
    parts = sys.argv[1:] or ["safety", "merge"]
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        os.chdir(folder)
        if "safety" in parts:
            print("| NERAPH sweep | File | As shipped | No syncs | Cost |\n|---|---|---|---|---|")
            for name, settings in SWEEPS.items():
                safety(name, settings)
            print()
        if "merge" in parts:
            merging()


if __name__ == "__main__":
    main()
