"""What the repaired wheel holds, and what it leaves to the system."""

import re
import subprocess
import sys
from pathlib import Path

import episweep
from conftest import ROOT

PACKAGE = Path(episweep.__file__).parent
#: The manylinux standard lets a wheel expect these.
OF_THE_SYSTEM = re.compile(r"lib(c|m|dl|rt|pthread|resolv|z|gcc_s|stdc\+\+)\.so|ld-linux")


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_there_is_one_wheel_and_it_is_small():
    (wheel,) = (ROOT / "build/wheel").iterdir()
    assert "manylinux" in wheel.name and wheel.stat().st_size < 80e6
    for name in ("_engine.pyi", "py.typed", "report/style.css", "include/episweep/episweep.hpp"):
        assert (PACKAGE / name).exists()


def test_only_the_standard_libraries_come_from_the_system():
    (module,) = PACKAGE.glob("_engine.*.so")
    for binary in (module, PACKAGE / "bin/episweep"):
        libraries = re.findall(r"(\S+) => (\S+)", output_of("ldd", binary))
        assert any("hdf5" in name for name, _ in libraries)
        for name, path in libraries:
            assert OF_THE_SYSTEM.match(name) or path.startswith(sys.prefix), name
            assert "LLVM" not in name


def test_the_library_shows_only_the_api():
    symbols = output_of("nm", "-DCj", "--defined-only", PACKAGE / "lib/libepisweep.so")
    assert [name for name in symbols.splitlines() if "episweep::" not in name] == []


def test_each_bundled_library_has_its_notice():
    folder = PACKAGE / "third_party_licenses"
    for library in PACKAGE.with_name("episweep.libs").iterdir():
        original = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
        owners = output_of("dpkg-query", "--search", f"*/{original}").splitlines()
        assert any((folder / f"{line.split(':')[0]}.txt").exists() for line in owners), original
    notices = "".join(path.read_text(errors="replace") for path in folder.rglob("*.txt"))
    for name in ("LLVM", "The HDF Group", "Naoki Shibata", "D. E. Shaw", "Wenzel Jakob", "Eigen"):
        assert name in notices
    assert (folder / "common-licenses/Apache-2.0").exists()
