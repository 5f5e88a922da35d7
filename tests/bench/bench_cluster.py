"""What kill safety costs a sweep, and how a merge of 4 GB compares with cp."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from scipy import stats
from solver_tools import BUILD, HERE, measure

EPISWEEP = BUILD / "episweep"
STUDY = HERE.parent.parent / "configs/studies/neraph_lhs.toml"
PAIRS = 25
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


def excess(ours: list[float], theirs: list[float]) -> str:
    """How much longer the first of a pair takes, with the margin of a 95% interval."""
    ratios = np.log(np.divide(ours, theirs))
    margin = stats.t.ppf(0.975, len(ratios) - 1) * stats.sem(ratios)
    return f"{np.expm1(ratios.mean()):+.1%} ± {margin:.1%}"


def safety(name: str, settings: list[str]) -> None:
    """eatmydata turns every sync into nothing, which leaves the file in memory at the end."""
    command = [EPISWEEP, "run", STUDY, *(f"--set={setting}" for setting in settings)]
    safe, in_memory, on_disk = [], [], []
    for _ in range(PAIRS):
        clear("safe.h5", "unsafe.h5")
        safe.append(measure(*command, "-o", "safe.h5").seconds)
        in_memory.append(measure("eatmydata", *command, "-o", "unsafe.h5").seconds)
        on_disk.append(in_memory[-1] + measure("sync", "--data", "unsafe.h5").seconds)
    require_equal("safe.h5", "unsafe.h5", "outputs/peak_A")
    size = Path("safe.h5").stat().st_size / 1e6
    costs = f"{excess(safe, in_memory)} | {excess(safe, on_disk)}"
    print(f"| {name} | {size:.0f} MB | {np.median(safe):.2f} s | {costs} |")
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
            print("| NERAPH sweep | File | Time | Against no sync | Against one at the end |")
            print("|---|---|---|---|---|")
            for name, settings in SWEEPS.items():
                safety(name, settings)
            print()
        if "merge" in parts:
            merging()


if __name__ == "__main__":
    main()
