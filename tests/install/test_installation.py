"""Every way to install episweep, each used from a folder outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from conftest import BINARY, BUILD, ROOT, need

NERAPH_R0 = 2.6459  # In tests/data/published.json.


def sh(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def commands():
    table = sh(BINARY, "--help").split("Commands:\n")[1].split("\n\n")[0]
    return [line.split()[0] for line in table.splitlines()]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("PYTHONPATH", "EPISWEEP_BINARY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that has been moved since."""
    folder = tmp_path_factory.mktemp("prefix")
    sh("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "second")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own, so that it need not be committed."""
    need("git")
    folder = tmp_path_factory.mktemp("repository")
    for name in ("analysis", "cmake", "configs", "include", "src"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "CMakeLists.txt", folder)
    git = ("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init", "-b", "main"), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Copy")):
        sh(*git, *step)
    return folder


def test_the_debian_package_runs_a_study_and_names_its_libraries(tmp_path):
    need("dpkg-shlibdeps", "file")
    sh("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("episweep_*.deb")
    sh("dpkg-deb", "--extract", package, "root")
    program = tmp_path / "root/usr/bin/episweep"
    study = tmp_path / "root/usr/share/episweep/studies/nera_modified_strategies.toml"
    assert "strategy3" in sh(program, "run", study)
    assert str(ROOT).encode() not in program.read_bytes()

    depends = sh("dpkg-deb", "--field", package, "Depends")
    named = {item.split()[0] for item in depends.split(",")}
    headers = sh("objdump", "-p", program).splitlines()
    libraries = [line.split()[1] for line in headers if "NEEDED" in line]
    owned = sh("dpkg", "-S", *(f"*/{library}" for library in libraries)).splitlines()
    for library in libraries:
        assert named & {line.split(":")[0] for line in owned if line.endswith(library)}, library
    assert not any(name.endswith("-dev") for name in named)


def test_the_man_page_has_every_command_and_option(prefix):
    page = (prefix / "share/man/man1/episweep.1").read_text().replace("\\-", "-")
    for command in commands():
        assert f".SS {command}\n" in page
    assert ".TP\n.B -o, --output FILE\nThe result file." in page
    # Text that starts a line with a dot would be taken for a request, and be lost.
    requests = {
        line.split()[0] for line in page.split(".SH COMMANDS")[1].splitlines() if line[:1] == "."
    }
    assert requests <= {".SS", ".SH", ".PP", ".TP", ".B", ".BR", ".I", ".br"}


def configure_consumer(*definitions):
    generator = ("-G", "Ninja") if shutil.which("ninja") else ()
    sh("cmake", "-S", ROOT / "tests/install/consumer", "-B", "build", *generator, *definitions)


def check_consumer():
    sh("cmake", "--build", "build", "--parallel", min(4, len(os.sched_getaffinity(0))))
    results = dict(line.split() for line in sh("build/consumer").splitlines())
    assert results == dict.fromkeys([*commands(), "evaluate", "errors", "version"], "ok")


def test_a_program_finds_the_installed_library(prefix):
    configure_consumer(f"-DCMAKE_PREFIX_PATH={prefix}")
    check_consumer()


def test_a_program_fetches_the_library_from_git(repository):
    """The whole build takes minutes even without optimisation, so tests/thorough.sh asks for it."""
    configure_consumer(f"-DEPISWEEP_URL={repository.as_uri()}", "-DCMAKE_BUILD_TYPE=None")
    sh("cmake", "--build", "build", "--target", "episweep_support")
    if os.environ.get("EPISWEEP_THOROUGH"):
        check_consumer()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_python_package_installs_and_reports(source, prefix, repository, tmp_path):
    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check")
    offline = ("--no-index", "--no-deps", "--no-build-isolation")
    wanted = f"git+{repository.as_uri()}#subdirectory=analysis"
    if source == "wheel":
        sh(*pip, "wheel", *offline, repository / "analysis")
        (wanted,) = tmp_path.glob("*.whl")
        assert "episweep/py.typed" in zipfile.ZipFile(wanted).namelist()
    sh(*pip, "install", *offline, "--target", "site", wanted)

    paths = {"PYTHONPATH": tmp_path / "site", "PATH": prefix / "bin"}
    script = (
        "import episweep;"
        "result = episweep.run('neraph', 'one.h5', set={'store.trajectories': []});"
        "print(episweep.__file__, result.outputs['R0'].item())"
    )
    module, r0 = sh(sys.executable, "-c", script, env=os.environ | paths).split()
    assert module.startswith(str(tmp_path))
    assert float(r0) == pytest.approx(NERAPH_R0, abs=1e-4)
    sh("site/bin/episweep-report", "one.h5", env=os.environ | paths)
    assert "R0 is 2.65" in (tmp_path / "report.html").read_text()
