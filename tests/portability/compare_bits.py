"""Runs some studies with build/episweep and with another build, and compares every dataset.

python tests/portability/compare_bits.py COMMAND...

The runs must have the same bits. R0 and the statistics come from Eigen, which fuses products with
sums on AArch64, so those may differ by rounding.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SHIPPED = ROOT / "configs/studies"
FROM_EIGEN = ("global/", "analysis/", "local/R0", "delsa/R0", "outputs/R0")
ROUNDING = 1e-9
FEW = ["design.samples=24"]
STUDIES = {
    "every function, switches and failed runs": (Path(__file__).with_name("functions.toml"), []),
    "NERAPH with fixed steps": (SHIPPED / "neraph_lhs.toml", FEW),
    "NERAPH with the stiff method": (Path(__file__).with_name("stiff.toml"), []),
    "ages and a contact matrix": (SHIPPED / "vaccination_by_age.toml", FEW),
}


def results(command: list[str], study: Path, settings: list[str]) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "out.h5")
        options = [f"--set={setting}" for setting in settings]
        done = subprocess.run(
            [*command, "run", study, "-o", path, *options], capture_output=True, text=True
        )
        if done.returncode != 0:
            sys.exit(f"{command[-1]} failed on {study}:\n{done.stderr}")
        with h5py.File(path) as file:
            names: list[str] = []
            file.visit(names.append)
            items = {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}
            return {name: item[()] for name, item in items.items() if item.dtype != object}


def main(other: list[str]) -> int:
    all_same = True
    for title, study in STUDIES.items():
        ours, theirs = results([str(ROOT / "build/episweep")], *study), results(other, *study)
        differing = [name for name in ours if ours[name].tobytes() != theirs[name].tobytes()]
        print(f"{title}: {len(ours) - len(differing)} of {len(ours)} datasets have the same bits")
        for name in differing:
            gap = np.nanmax(np.abs(ours[name] - theirs[name].astype(float)), initial=0)
            scale = np.nanmax(np.abs(ours[name]), initial=0)
            if not (name.startswith(FROM_EIGEN) and gap <= ROUNDING * max(scale, 1)):
                print(f"  /{name} differs by up to {gap:.1e}, in values up to {scale:.1e}")
                all_same = False
    return 0 if all_same else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
