"""Threads, shared cores and OpenBLAS's builds, in the command and in the Python package."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from project import COMMAND, ROOT
from workbench import Output, dipoles

CASE = dipoles(3, 3, "values = [2e9, 3e9]")
CORES = sorted(os.sched_getaffinity(0))


def environment(**variables):
    """This one, without its settings of OpenMP."""
    kept = {
        key: value for key, value in os.environ.items() if not key.startswith(("OMP_", "GOMP_"))
    }
    return kept | {"PYTHONPATH": str(ROOT / "build/python")} | variables


def execute(bench, *line, **variables):
    bench.write("case.toml", CASE)
    done = subprocess.run(
        line, cwd=bench.path, env=environment(**variables), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def threads_of(bench, *options, prefix=(), **variables):
    execute(bench, *prefix, COMMAND, "run", "case.toml", "--out", "out", *options, **variables)
    return Output(bench.path / "out").summary["threads"]


@pytest.fixture(scope="module")
def other_openblas(tmp_path_factory):
    library = tmp_path_factory.mktemp("blas") / "other_openblas.so"
    source = Path(__file__).with_name("other_openblas.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-fopenmp", source, "-o", library], check=True)
    return {"LD_PRELOAD": str(library)}


def test_threads_follow_the_affinity_unless_the_user_gives_them(bench):
    bound = ["taskset", "--cpu-list", str(CORES[0])]
    assert threads_of(bench, prefix=bound) == 1
    assert threads_of(bench, prefix=bound, OMP_NUM_THREADS="3") == 3
    assert threads_of(bench, "--threads", "2", prefix=bound, OMP_NUM_THREADS="3") == 2


def test_package_follows_an_affinity_that_is_set_after_the_import(bench):
    script = f"""import ninefold, os
os.sched_setaffinity(0, [{CORES[0]}])
ninefold.run("case.toml", out="out")"""
    execute(bench, sys.executable, "-c", script)
    assert Output(bench.path / "out").summary["threads"] == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_pthread_openblas_gets_the_threads_but_one_inside_loops(bench, other_openblas, threads):
    line = [COMMAND, "run", "case.toml", "--threads", str(threads)]
    seen = json.loads(execute(bench, *line, **other_openblas).stdout)
    # The command ends the idle threads; otherwise the count is left as it was found.
    ended = threads == 1
    assert seen == {"outside": threads, "inside": 1, "at_exit": 1 if ended else 7, "ended": ended}


def test_package_leaves_the_hosts_openblas_as_it_was(bench, other_openblas):
    script = "import ninefold; ninefold.run('case.toml', out='out', threads=1)"
    seen = json.loads(execute(bench, sys.executable, "-c", script, **other_openblas).stdout)
    assert seen == {"outside": 1, "inside": 1, "at_exit": 7, "ended": False}


@pytest.mark.skipif(
    " avx " not in Path("/proc/cpuinfo").read_text(), reason="has no better kernels"
)
def test_old_blas_kernels_are_named_once_and_not_stored(bench, other_openblas):
    script = "import ninefold; ninefold.run('case.toml', out='out')"
    for line in (
        [COMMAND, "check", "case.toml"],
        [COMMAND, "run", "case.toml", "--out", "out"],
        [sys.executable, "-c", script],
    ):
        messages = execute(bench, *line, **other_openblas).stderr
        assert messages.count("Prescott") == 1 and "newer OpenBLAS" in messages
    assert "Prescott" not in (bench.path / "out/summary.json").read_text()
