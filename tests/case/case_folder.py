"""Small meshes and case files, and the command's answers to them."""

import json
import re
import subprocess

import numpy as np
import skrf
from project import CASES, COMMAND
from sheets import stl_text

HEAD = 'unit = "mm"\n[frequency]\nvalues = [3e9]\n'


class CaseFolder:
    def __init__(self, path):
        self.path = path

    def stl(self, name, *parts):
        (self.path / name).write_text(stl_text(np.concatenate(parts)))

    def command(self, word, case, *options):
        (self.path / "case.toml").write_bytes(case if isinstance(case, bytes) else case.encode())
        return subprocess.run(
            [COMMAND, word, "case.toml", "--threads", "1", *options],
            cwd=self.path,
            capture_output=True,
            text=True,
        )

    def check(self, case, *options, status=0):
        done = self.command("check", case, "--json", *options)
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout)

    def refusal(self, case):
        """The message with which both commands refuse the case."""
        check, run = self.command("check", case), self.command("run", case, "--out", "refused")
        assert (check.returncode, run.returncode) == (2, 2), check.stderr + run.stderr
        # The free memory that a message gives may change from one to the other.
        assert re.sub(r"[\d.]", "", check.stderr) == re.sub(r"[\d.]", "", run.stderr)
        assert not (self.path / "refused").exists()
        return check.stderr

    def network(self, case, *options):
        out = self.path / f"out{len(list(self.path.glob('out*')))}"
        done = self.command("run", case, "--out", out, *options)
        assert done.returncode == 0, done.stderr
        return skrf.Network(str(next(out.glob("network.s*p"))))


def bowtie_case(mesh=CASES / "bowtie.msh", array="count = [2, 3]"):
    """The reference case bowtie-2x3 at its second frequency."""
    return f"""{HEAD}[[array]]
mesh = "{mesh}"
pitch = [50, 40]
{array}
[[array.port]]
from = [25, 18.4, 25]
to = [25, 21.6, 25]
direction = [1, 0, 0]
impedance = 200
"""


def bowtie_reference():
    """Its unknowns, and its S from bempp-cl."""
    expected = json.loads((CASES / "bowtie-2x3.expected.json").read_text())
    s = np.zeros((6, 6), complex)
    for row, column, real, imaginary in expected["frequencies"][1]["s"]:
        s[row - 1, column - 1] = complex(real, imaginary)
    return expected["unknowns"], s
