"""The command, for the tests of elements and STEP files."""

import json
import subprocess

import skrf
from project import COMMAND


def ninefold(*words, status=0):
    done = subprocess.run([COMMAND, *words], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def check(case, *options, status=0):
    return json.loads(ninefold("check", case, "--json", *options, status=status).stdout)


def solve(case):
    """S by frequency, row and column. The run must have nothing to warn of."""
    out = case.parent / "out"
    done = ninefold("run", case, "--out", out, "--quiet", "--tolerance", "1e-3")
    assert done.stdout + done.stderr == ""
    return skrf.Network(str(next(out.glob("network.s*p")))).s
