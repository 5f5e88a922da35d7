"""The readers for R and Octave find the values of a closed form by the strata's labels."""

import subprocess

import episweep
import numpy as np
import pytest
from analysis_studies import unfinished_copy
from conftest import ROOT, need
from strata_studies import AGES, DECAY, exact

R = """
source("{root}/analysis/R/read_episweep.R")
show <- function(...) cat(paste(c(...), collapse = "|"), "\\n", sep = "")
result <- read_episweep("full.h5")
show(result$age)
show(names(dimnames(result$trajectories$X)))
show(result$trajectories$X["fast", "7", , "75+", "f"])
show(result$inputs$k["7", 'a, "b"'], result$inputs[["spare[75+]"]]["7"])
show(result$outputs$steps_of["fast", "7", "5"], result$stage[5])
show(result$outputs$pair["slow", "7", "0-4", "75+"], result$outputs$pair["slow", "7", "75+", "0-4"])
show(result$global$left$prcc["slow", "k[75+]", "75+"])
part <- read_episweep("cut.h5", c("trajectories/X", "inputs"), 19:20)
show(part$trajectories$X["fast", , "3", "75+", "f"], part$inputs$k[, "75+"])
"""

OCTAVE = """
addpath('{root}/analysis/matlab');
words = @(list) disp(strjoin(list, '|'));
show = @(x) words(arrayfun(@(v) sprintf('%.17g', v), x(:)', 'UniformOutput', false));
result = read_episweep('full.h5');
old = strcmp(result.age, '75+');
f = strcmp(result.sex, 'f');
words(result.age);
words(result.axes.trajectories.X);
show(result.trajectories.X(2, 8, :, old, f));
show([result.inputs.k(8, strcmp(result.age, 'a, "b"')), result.inputs.('spare[75+]')(8)]);
show([result.outputs.steps_of(2, 8, result.stage == 5), result.stage(5)]);
pair = squeeze(result.outputs.pair(1, 8, :, :));
show([pair(1, strcmp(result.age_2, '75+')), pair(old, 1)]);
show(result.global.left.prcc(1, strcmp(result.input, 'k[75+]'), old));
part = read_episweep('cut.h5', {{'trajectories/X', 'inputs'}}, [19 20]);
show([part.trajectories.X(2, :, end, old, f), part.inputs.k(:, old)']);
"""


@pytest.mark.parametrize(
    "command, script",
    [(["Rscript"], R), (["octave", "--no-gui", "-qf"], OCTAVE)],
    ids=["R", "Octave"],
)
def test_values_are_found_by_label(command, script, tmp_path, monkeypatch):
    need(command[0])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    with episweep.run(DECAY, "full.h5") as result:
        rates, spare = result["inputs/k"].values, result["inputs/spare[75+]"].values
    unfinished_copy("full.h5", "cut.h5", 20)
    (tmp_path / "script").write_text(script.format(root=ROOT))

    printed = subprocess.check_output([*command, "script"], text=True)
    ages, axes, *numbers = (line.split("|") for line in printed.splitlines())
    assert ages == AGES and axes == ["scenario", "sample", "time", "age", "sex"]
    curves = exact(rates, "fast")[:, :, 2, 1]
    expected = [curves[7], [rates[7, 1], spare[7]], [10, 5], [0.5, 0], [-1]]
    expected.append([curves[19, -1], np.nan, rates[19, 2], np.nan])
    for found, values in zip(numbers, expected, strict=True):
        np.testing.assert_allclose(np.array(found, float), values, rtol=1e-4)
