"""The program ninefold-mesher: where it is found, which Gmsh it loads, and what it keeps apart."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import pytest
from project import COMMAND, ROOT

MESHER = COMMAND.with_name("ninefold-mesher")
PYPI_LIBRARY = next(Path(sys.prefix).glob("lib/libgmsh.so*"), None)
needs_pypi = pytest.mark.skipif(
    os.uname().machine != "x86_64", reason="PyPI has Gmsh only for x86-64"
)
CASE = """unit = "mm"
frequency.values = [4e9]
[[array]]
pitch = [20, 20]
count = [2, 1]
element = {type = "vivaldi", ground = false, edges_per_wavelength = 5, feed_refinement = 1}
"""
CHECK = ["./ninefold/ninefold", "check", "case.toml", "--json"]
READ_IN_PYTHON = [sys.executable, "-c", "import ninefold; ninefold.Case.from_file('case.toml')"]


@pytest.fixture
def package(tmp_path, monkeypatch):
    """The module, the command and the mesher in one folder, as a wheel has them."""
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(ROOT / "build/python/ninefold", tmp_path / "ninefold")
    shutil.copy(COMMAND, folder)
    (folder / "gmsh").mkdir()
    (tmp_path / "case.toml").write_text(CASE)
    return folder


@pytest.fixture
def broken_gmsh(package):
    source = ROOT / "tests/elements/broken_gmsh.c"
    subprocess.run(
        ["cc", "-shared", "-fPIC", source, "-o", package / "gmsh/libgmsh.so"], check=True
    )


def call(words, **variables):
    return subprocess.run(words, env=os.environ | variables, capture_output=True, text=True)


def test_only_the_runtimes_are_linked():
    assert "gmsh" not in call(["ldd", COMMAND]).stdout
    libraries = call(["ldd", MESHER]).stdout
    assert "libc.so" in libraries
    assert not any(name in libraries for name in ["gmsh", "blas", "hdf5", "fftw", "fmt", "gomp"])


@pytest.mark.parametrize("library", ["system", pytest.param("pypi", marks=needs_pypi)])
def test_option_files_are_neither_read_nor_written(package, tmp_path, library):
    if library == "pypi":
        (package / "gmsh" / PYPI_LIBRARY.name).symlink_to(PYPI_LIBRARY)
    empty, home = tmp_path / "empty", tmp_path / "home"
    empty.mkdir()
    plain = call(CHECK, HOME=str(empty))
    assert json.loads(plain.stdout)["findings"] == []
    assert list(empty.iterdir()) == []

    names = [".gmshrc", ".gmsh-options", ".petscrc", ".fltk/fltk.org/fltk.prefs"]
    (home / names[-1]).parent.mkdir(parents=True)
    for name in names:
        (home / name).write_text("Mesh.MeshSizeFactor = 0.5;\n")
    trace = ["strace", "--follow-forks", "--trace=/^open", "--output=opened"]
    done = call(trace + CHECK, HOME=str(home), GMSH_HOME=str(home))
    assert json.loads(done.stdout)["unknowns"] == json.loads(plain.stdout)["unknowns"]
    opened = Path("opened").read_text()
    assert "libgmsh" in opened and (str(package / "gmsh/libgmsh") in opened) == (library == "pypi")
    assert str(home) not in opened and ".prefs" not in opened


HOST = """
import sys
import ninefold
alone = ninefold.run("case.toml", "alone").s

sys.path.insert(0, sys.argv[1])
import gmsh
assert gmsh.__file__.startswith(sys.argv[1])
gmsh.initialize([], False)
gmsh.model.add("mine")
gmsh.model.occ.addBox(0, 0, 1, 1, 1, 1)
gmsh.model.occ.synchronize()
gmsh.option.setNumber("Mesh.MeshSizeFactor", 3)
gmsh.model.mesh.generate(2)

def state():
    options = ["Mesh.MeshSizeFactor", "Mesh.MeshSizeMax", "Mesh.Algorithm", "General.Terminal"]
    return (gmsh.model.list(), gmsh.model.getEntities(), list(gmsh.model.mesh.getNodes()[1]),
            [gmsh.option.getNumber(name) for name in options])

before = state()
assert abs(ninefold.run("case.toml", "beside").s - alone).max() < 1e-9
assert state() == before
gmsh.model.mesh.generate(3)
"""


@pytest.mark.parametrize(
    "modules",
    [
        pytest.param("/usr/lib/python3/dist-packages", id="debian"),
        pytest.param(sysconfig.get_path("purelib"), id="pypi", marks=needs_pypi),
    ],
)
def test_a_hosts_own_gmsh_model_is_neither_seen_nor_disturbed(package, tmp_path, modules):
    done = call([sys.executable, "-c", HOST, modules], HOME=str(tmp_path))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("fault", "status", "cause"),
    [
        ("crash", 2, "array[1].element: Gmsh could not mesh this (it stopped on signal 11"),
        ("exit", 2, "(it stopped with status 7). Try other dimensions"),
        ("overtime", 2, "(it had not finished after 120 s)"),
        ("4.7.1", 1, "need a Gmsh from 4.8 to 4.15, and this is 4.7.1"),
        ("4.16.0", 1, "this is 4.16.0"),
        ("5.9.0", 1, "this is 5.9.0"),
    ],
)
def test_a_failure_of_gmsh_is_named(broken_gmsh, fault, status, cause):
    done = call(CHECK, FAULT=fault)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr


def test_a_damaged_installation_is_named(package):
    (package / "gmsh/libgmsh.so").write_text("no library")
    assert "Gmsh's library, which did not load" in call(CHECK).stderr
    (package / MESHER.name).unlink()
    assert f"ninefold-mesher, which is not in {package}," in call(CHECK).stderr


@pytest.mark.parametrize("words", [CHECK, READ_IN_PYTHON], ids=["command", "module"])
def test_ctrl_c_ends_the_caller_and_the_mesher(broken_gmsh, words):
    caller = subprocess.Popen(
        words,
        env=os.environ | {"FAULT": "hang"},
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    note = Path("mesher.pid")
    while not (note.exists() and note.read_text()):
        assert caller.poll() is None
        time.sleep(0.02)
    mesher = os.pidfd_open(int(note.read_text()))
    os.killpg(caller.pid, signal.SIGINT)  # as a terminal does
    assert b"Gmsh" not in caller.communicate(timeout=50)[1]
    assert caller.returncode in (-signal.SIGINT, 128 + signal.SIGINT)
    assert select.select([mesher], [], [], 30)[0]
    os.close(mesher)


def test_an_installed_library_and_command_find_the_mesher_after_a_move(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE)
    subprocess.run(["cmake", "--install", ROOT / "build", "--prefix", "first"], check=True)
    prefix = Path("first").rename(tmp_path / "moved here")
    Path("link").symlink_to(prefix / "bin/ninefold")
    assert call(["./link", "check", "case.toml"]).returncode == 0

    # The library is loaded by a relative name, and the program then leaves that folder.
    Path("host.cpp").write_text(
        "#include <unistd.h>\n#include <ninefold/run.hpp>\nint main() {\n"
        '  ninefold::Observer silent; chdir("first"); ninefold::run("../case.toml", {}, silent);\n}'
    )
    Path("first").mkdir()
    folder = next(prefix.glob("lib*/**/libninefold.so")).parent.relative_to(tmp_path)
    subprocess.run(
        ["c++", "host.cpp", f"-I{prefix}/include", f"-L{folder}", "-lninefold"], check=True
    )
    done = call(["./a.out"], LD_LIBRARY_PATH=str(folder))
    assert done.returncode == 0, done.stderr
