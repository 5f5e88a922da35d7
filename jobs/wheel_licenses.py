"""Puts the notices of all the third-party code in a wheel into its package, from Debian's files.

Usage: wheel_licenses.py BUILD_FOLDER STAGED_PACKAGE
"""

import importlib.metadata
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

#: Variables of the CMake cache that point into packages whose headers or archives are compiled in.
COMPILED_IN = ("LLVM_DIR", "Eigen3_DIR", "Boost_DIR", "nlohmann_json_DIR")
#: The same for a package that has only a header.
HEADERS = {"Random123_INCLUDE_DIR": "Random123/philox.h"}
#: The wheel uses the system's own copies of these.
NOT_BUNDLED = {"libc6", "libstdc++6", "libgcc-s1"}
COMMON_LICENSE = re.compile(r"/usr/share/common-licenses/([\w.+-]*\w)")

INTRODUCTION = """\
This wheel holds code from the packages below, unchanged. Each one's notices are in the file of its
name, and the licences that those refer to are in common-licenses/. The shared libraries are
separate files in episweep.libs/, and may be replaced. `apt-get source NAME=VERSION` gives a
package's source code on {system}.

"""


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def owner_of(path: Path) -> str:
    """dpkg lists a library under either /lib or /usr/lib."""
    tail = str(path.resolve()).removeprefix("/usr")
    return output_of("dpkg-query", "--search", f"*{tail}").partition(": ")[0].split(", ")[0]


def compiled_in(build: Path) -> list[Path]:
    cache = dict(re.findall(r"(?m)^(\w+):\w+=(.*)$", (build / "CMakeCache.txt").read_text()))
    configs = [next(Path(cache[name]).glob("*Config.cmake")) for name in COMPILED_IN]
    return configs + [Path(cache[name]) / header for name, header in HEADERS.items()]


def linked(package: Path) -> list[Path]:
    """The program needs every library that the others do."""
    paths = map(Path, re.findall(r"=> (/.*) \(0x", output_of("ldd", package / "bin/episweep")))
    return [path for path in paths if path.name != "libepisweep.so"]


def copy_debian_notice(package: str, folder: Path) -> str:
    """Returns the package's line in the index."""
    name = package.partition(":")[0]
    notice = Path(shutil.copyfile(f"/usr/share/doc/{name}/copyright", folder / f"{name}.txt"))
    for common in COMMON_LICENSE.finditer(notice.read_text(errors="replace")):
        if Path(common[0]).exists():
            shutil.copyfile(common[0], folder / "common-licenses" / common[1])
    source = output_of("dpkg-query", "-Wf", "${source:Package}=${source:Version}", package)
    return f"{name:32}{source}\n"


def copy_nanobind_notices(folder: Path) -> str:
    nanobind = importlib.metadata.distribution("nanobind")
    (license_file,) = (file for file in nanobind.files or [] if file.match("*-info/*/LICENSE"))
    (folder / "nanobind.txt").write_text(license_file.read_text())
    # Its hash map states its licence only at the top of each header.
    header = Path(str(nanobind.locate_file("nanobind/ext/robin_map/include/tsl/robin_map.h")))
    (folder / "robin-map.txt").write_text(header.read_text().partition("*/")[0] + "*/\n")
    return "".join(
        f"{name:32}from the Python package nanobind {nanobind.version}\n"
        for name in ("nanobind", "robin-map")
    )


def main(build: Path, package: Path) -> None:
    if not shutil.which("dpkg-query"):
        sys.exit("the libraries' licence notices can be collected only on Debian or Ubuntu")
    folder = package / "third_party_licenses"
    (folder / "common-licenses").mkdir(parents=True)
    try:
        owners = {owner_of(path) for path in compiled_in(build) + linked(package)}
    except subprocess.CalledProcessError as error:
        sys.exit(f"no system package has {error.cmd[-1]}, so its licence notice is not known")
    bundled = sorted(owner for owner in owners if owner.partition(":")[0] not in NOT_BUNDLED)
    index = [copy_debian_notice(owner, folder) for owner in bundled]
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    (folder / "README.txt").write_text(
        INTRODUCTION.format(system=system) + "".join(index) + copy_nanobind_notices(folder)
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
