"""cmake/check_layers.cmake, on a copy of the sources with one include added."""

import shutil
import subprocess

import pytest
from conftest import ROOT


@pytest.fixture
def check_layers(tmp_path):
    for folder in ("src", "include"):
        shutil.copytree(ROOT / folder, tmp_path / folder)

    def call(file, header):
        (tmp_path / file).write_text(f"#include {header}\n")
        command = ["cmake", f"-DROOT={tmp_path}", "-P", ROOT / "cmake/check_layers.cmake"]
        return subprocess.run(command, capture_output=True, text=True)

    return call


@pytest.mark.parametrize(
    ("file", "header"),
    [
        ("src/solve/added.cpp", '"expr/expr.hpp"'),
        ("src/cli/added.cpp", '"support/format.hpp"'),
        ("include/episweep/added.hpp", "<vector>"),
    ],
)
def test_an_include_that_points_down_passes(check_layers, file, header):
    done = check_layers(file, header)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("file", "header", "cause"),
    [
        ("src/expr/added.cpp", '"model/model.hpp"', "and model is layer"),
        ("src/study/io/added.hpp", '"sweep/sweep.hpp"', "and sweep is layer"),
        ("src/expr/added.cpp", '"episweep/episweep.hpp"', "and the API is layer"),
        ("src/expr/added.cpp", '"../model/model.hpp"', "a path must start at src/"),
        ("src/expr/added.cpp", '"sample/design.hpp"', "does not list it under USES"),
        ("src/cli/added.cpp", '"study/study.hpp"', "cli includes only itself"),
        ("include/episweep/added.hpp", "<Eigen/Core>", "only public headers"),
        ("include/episweep/added.hpp", "<hdf5.h>", "only public headers"),
        ("include/episweep/added.hpp", '"support/format.hpp"', "only public headers"),
    ],
)
def test_an_include_that_breaks_the_layers_is_named(check_layers, file, header, cause):
    done = check_layers(file, header)
    message = " ".join(done.stderr.split())
    assert done.returncode != 0
    assert f"{file} includes {header[1:-1]}:" in message
    assert cause in message
