"""The readers for R and Octave give h5py's numbers, with the axes in the same order."""

import subprocess

import h5py
import numpy as np
import pytest
from analysis_studies import FULL, SIR, unfinished_copy
from conftest import BINARY, ROOT, need

DATASETS = ["status", "inputs/β", "outputs/R0", "trajectories/I", "bands/I", "local/R0"]
DATASETS += ["global/R0/prcc", "global/I/prcc"]
DATASETS += [f"analysis/R0/{name}" for name in ("ranked_by", "rank", "withheld", "misleading")]
DATASETS += ["analysis/I/ranked_by", "analysis/I/rank"]

# Each script prints lines of `title|axes|shape|values`, with the first axis varying fastest.
R = """
source("{root}/analysis/R/read_episweep.R")
show <- function(title, x)
  cat(title, "|", names(dimnames(x)), "|", dim(x), "|", sprintf("%.17g", x), "\\n")
result <- read_episweep("full.h5")
for (path in strsplit("{datasets}", " ")[[1]]) show(path, result[[strsplit(path, "/")[[1]]]])
show("part", read_episweep("full.h5", "trajectories/I", 10:17)$trajectories$I)
show("cut", read_episweep("cut.h5")$trajectories$I)
show("single", read_episweep("single.h5")$trajectories$I)
cat("label|||", result$local$R0["more care", "7", "gamma"], "\\n")
"""

OCTAVE = """
addpath('{root}/analysis/matlab');
function show(title, result, path)
  fields = strsplit(path, '/');
  x = getfield(result, fields{{:}});
  own = getfield(result.axes, fields{{:}});
  shape = num2str(size(x, 1:numel(own)));
  printf('%s|%s|%s|%s\\n', title, strjoin(own), shape, sprintf('%.17g ', x));
end
result = read_episweep('full.h5');
for path = strsplit('{datasets}'), show(path{{1}}, result, path{{1}}); end
show('part', read_episweep('full.h5', 'trajectories/I', [10 17]), 'trajectories/I');
show('cut', read_episweep('cut.h5', 'trajectories'), 'trajectories/I');
show('single', read_episweep('single.h5'), 'trajectories/I');
care = strcmp(result.scenario, 'more care');
printf('label|||%g\\n', result.local.R0(care, 8, strcmp(result.parameter, 'gamma')));
"""


@pytest.mark.parametrize(
    "command, script",
    [(["Rscript"], R), (["octave", "--no-gui", "-qf"], OCTAVE)],
    ids=["R", "Octave"],
)
def test_reader_agrees_with_h5py(command, script, tmp_path, monkeypatch):
    need(command[0])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    for name, study in (("full", FULL), ("single", SIR)):
        (tmp_path / "study.toml").write_text(study)
        subprocess.run([BINARY, "run", "study.toml", "-o", f"{name}.h5"], check=True)
    unfinished_copy("full.h5", "cut.h5", 50)
    (tmp_path / "script").write_text(script.format(root=ROOT, datasets=" ".join(DATASETS)))

    axes, arrays = {}, {}
    for line in subprocess.check_output([*command, "script"], text=True).splitlines():
        (title,), axes[title], shape, values = (part.split() for part in line.split("|"))
        arrays[title] = np.array(values, float).reshape(list(map(int, shape)), order="F")

    with h5py.File("full.h5") as file, h5py.File("single.h5") as single:
        expected = {path: file[path][()] for path in DATASETS}
        assert all(axes[p] == [d[0].name[1:] for d in file[p].dims] for p in DATASETS)
        runs = expected["trajectories/I"]
        expected["part"], expected["single"] = runs[:, 10:18], single["trajectories/I"][()]
        expected["cut"] = np.where(np.arange(200)[:, None] < 50, runs, np.nan)
    for title, values in expected.items():
        assert arrays[title].shape == values.shape, title
        np.testing.assert_array_equal(arrays[title], values, title)
    assert arrays["label"] == -1
