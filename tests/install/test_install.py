"""Each way to install, tried outside the checkout by solving a case."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
import skrf
from project import CASES, ROOT

MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca pml ob1"
MPIRUN += " --mca btl self,vader -n 2"
DIPOLE_OHM = 62.856 - 21.935j  # converged, on this mesh


@pytest.fixture
def call(tmp_path):
    """Runs a command in a folder that holds the case of a dipole."""
    for name in ("dipole.toml", "dipole.msh"):
        shutil.copy(CASES / name, tmp_path)

    def run(*words):
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        done = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def assert_solved(folder, ranks=1):
    assert abs(skrf.Network(str(folder / "network.s1p")).z[0, 0, 0] - DIPOLE_OHM) < 0.05
    assert json.loads((folder / "summary.json").read_text())["ranks"] == ranks


def assert_command_works(call, command, folder):
    call(command, "run", "dipole.toml", "--out", "alone")
    assert_solved(folder / "alone")
    call(*MPIRUN.split(), command, "run", "dipole.toml", "--out", "shared")
    assert_solved(folder / "shared", ranks=2)


def test_cmake_installs_the_command_and_a_package_that_can_be_moved(call, tmp_path):
    call("cmake", "--install", ROOT / "build", "--prefix", "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved here")
    assert_command_works(call, prefix / "bin/ninefold", tmp_path)

    shutil.copytree(ROOT / "tests/install/consumer", tmp_path / "source")
    call("cmake", "-S", "source", "-B", "consumer", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "consumer")
    version, folder = call("consumer/consumer", "dipole.toml").splitlines()
    assert version in call(prefix / "bin/ninefold", "--version")
    assert_solved(tmp_path / folder)


def test_deb_names_its_dependencies(call, tmp_path):
    call("cpack", "--config", ROOT / "build/CPackConfig.cmake", "-B", tmp_path / "packages")
    (package,) = tmp_path.glob("packages/ninefold_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    for library in ("gmsh", "openblas0-openmp", "hdf5", "fftw3", "openmpi", "libc6"):
        assert library in depends
    call("dpkg-deb", "--extract", package, "root")
    assert_command_works(call, tmp_path / "root/usr/bin/ninefold", tmp_path)


def test_wheel_gives_the_module_and_the_command(call, tmp_path):
    """With the tests' own packages and flags: no network, and no second compilation."""
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    same_flags = "--config-settings=cmake.define.NINEFOLD_WARNINGS_AS_ERRORS=ON"
    call(*pip, "wheel", "--no-build-isolation", "--no-deps", same_flags, ROOT)
    venv.create(tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    call(*pip, "--python", python, "install", "--no-deps", *tmp_path.glob("ninefold-*.whl"))
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    assert_command_works(call, tmp_path / "venv/bin/ninefold", tmp_path)
    call(tmp_path / "venv/bin/ninefold", "new", "dipole", "mine")
    call(tmp_path / "venv/bin/ninefold", "check", "mine/case.toml")  # it finds the mesher
    call(python, "-c", "import ninefold; ninefold.run('dipole.toml', 'module')")
    assert_solved(tmp_path / "module")
    assert (packages / "ninefold/py.typed").exists() and (packages / "ninefold/_core.pyi").exists()
