"""scripts/setup on a mock Debian, whose package manager only keeps a list."""

import os
import shutil
import subprocess

import pytest
from project import ROOT

MOCKS = {
    "id": "echo $MOCK_UID",
    "sudo": 'echo "$*" >>sudo.log; [ "$MOCK_SUDO" = yes ] && exec "$@"',
    "dpkg-query": 'grep -qx -- "$4" installed && echo "install ok installed"',
    "apt-cache": '[ "$2" = browser ] && echo "Candidate: (none)" || echo "Candidate: 1.0"',
    "apt-get": """[ "$2" = install ] || exit 0
        shift 4
        case "$*" in *browser* | *unknown*) exit 100 ;; esac
        printf '%s\\n' "$@" >>installed""",
    "python3": "exit 1",
}
NEEDS = "compiler\ncache  # optional: faster rebuilds\nbrowser  # optional: reports\n"


class Debian:
    def __init__(self, folder):
        self.folder = folder
        (folder / "scripts/needs").mkdir(parents=True)
        shutil.copy(ROOT / "scripts/setup", folder / "scripts")
        self.write("scripts/needs/build.apt", NEEDS)
        self.write("installed", "")
        for name, script in MOCKS.items():
            self.write(name, f"#!/bin/sh\n{script}\n").chmod(0o755)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def setup(self, uid=1000, sudo="no", **variables):
        path = f"{self.folder}:{os.environ['PATH']}"
        env = {"PATH": path, "MOCK_UID": str(uid), "MOCK_SUDO": sudo, **variables}
        line = [self.folder / "scripts/setup", "build"]
        return subprocess.run(line, env=env, capture_output=True, text=True)

    @property
    def installed(self):
        return (self.folder / "installed").read_text().split()

    @property
    def asked_for_root(self):
        return (self.folder / "sudo.log").exists()


@pytest.fixture
def debian(tmp_path):
    return Debian(tmp_path)


@pytest.mark.parametrize("user", [{"uid": 0}, {"sudo": "yes"}])
def test_root_installs_all_that_the_system_offers(debian, user):
    done = debian.setup(**user)
    assert done.returncode == 0 and debian.installed == ["compiler", "cache"]
    assert debian.asked_for_root == ("sudo" in user)
    assert "without the optional package browser (reports)" in done.stdout


def test_optional_packages_never_ask_for_root(debian):
    debian.write("installed", "compiler\n")
    done = debian.setup(sudo="yes")
    assert done.returncode == 0 and not debian.asked_for_root
    assert "without the optional package cache (faster rebuilds)" in done.stdout


def test_without_root_it_says_what_to_do_and_the_remedy_works(debian):
    done = debian.setup()
    assert done.returncode == 1 and debian.installed == []
    for remedy in ("apt-get install compiler\n", "make APT=no", "make wheel"):
        assert remedy in done.stderr
    assert debian.setup(APT="no").returncode == 0


def test_a_package_that_another_list_requires_is_required(debian):
    debian.write("installed", "compiler\n")
    debian.write("scripts/needs/build-more.apt", "cache")
    assert "apt-get install cache\n" in debian.setup().stderr


def test_a_required_package_that_the_system_lacks_stops_it(debian):
    debian.write("scripts/needs/build-more.apt", "unknown\n")
    done = debian.setup(uid=0)
    assert done.returncode == 1 and "could not install" in done.stderr


def test_a_python_without_venv_is_explained(debian):
    debian.write("scripts/needs/build.pip", "plotly\n")
    done = debian.setup(uid=0)
    assert done.returncode == 1 and "python3-venv" in done.stderr
