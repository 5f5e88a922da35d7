"""Builds the examples of the C++ page as one program, with the public headers and shared library.

toml title="NAME"   is written to that file.
cpp                 is a whole program the first time. Each later one joins the end of its `main`.
text                has the lines that the example before it prints, compared as in a console block.
"""

import os
import subprocess

from conftest import BUILD, ROOT
from test_examples import BLOCK, matches

PAGE = ROOT / "docs/cpp-api.md"


def blocks_in(wanted):
    blocks = BLOCK.findall(PAGE.read_text())
    return [(title, text) for language, title, text in blocks if language == wanted]


def joined_program():
    first, *rest = (text for _, text in blocks_in("cpp"))
    assert first.endswith("}\n")
    return first.removesuffix("}\n") + "".join(f"{{\n{text}}}\n" for text in rest) + "}\n"


def test_the_examples_compile_and_print_what_they_show(tmp_path):
    def call(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    for title, text in blocks_in("toml"):
        (tmp_path / title).write_text(text)
    (tmp_path / "examples.cpp").write_text(joined_program())
    library = BUILD.resolve() / "src/api"
    compiler = (os.environ.get("CXX", "c++"), "-std=c++20", "-Wall", "-Werror", f"-I{ROOT}/include")
    linking = (f"-L{library}", f"-Wl,-rpath,{library}", "-lepisweep")
    call(*compiler, "-D_GLIBCXX_ASSERTIONS", "examples.cpp", "-o", "examples", *linking)

    printed = call("./examples")
    shown = "".join(text for _, text in blocks_in("text"))
    for ours, theirs in zip(shown.splitlines(), printed.splitlines(), strict=True):
        assert matches(ours, theirs), f"{ours}\n\n{printed}"


def test_every_command_has_an_example(episweep):
    table = episweep("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    functions = {"export": "export_csv", "models": "builtin_model_names"}
    program = joined_program()
    for command in (line.split()[0] for line in table.splitlines()):
        assert f"episweep::{functions.get(command, command)}(" in program
