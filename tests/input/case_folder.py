"""Small meshes and case files, and the command's answers to them."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import skrf

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests/cases"
HEAD = 'unit = "mm"\n[frequency]\nvalues = [3e9]\n'


def plate(corner, u, v, nu=1, nv=1):
    """Triangles, as an array of their corners, of a parallelogram of nu by nv patches."""
    steps = np.array([u, v]) / [[nu], [nv]]
    halves = np.array([[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]])
    return np.concatenate([corner + (halves + at) @ steps for at in np.ndindex(nu, nv)])


class CaseFolder:
    def __init__(self, path):
        self.path = path

    def stl(self, name, *parts):
        facets = (
            "facet normal 0 0 0\nouter loop\n"
            + "".join(f"vertex {x} {y} {z}\n" for x, y, z in triangle)
            + "endloop\nendfacet\n"
            for triangle in np.concatenate(parts)
        )
        (self.path / name).write_text("solid\n" + "".join(facets) + "endsolid\n")

    def command(self, word, case, *options):
        (self.path / "case.toml").write_bytes(case if isinstance(case, bytes) else case.encode())
        return subprocess.run(
            [ROOT / "build/ninefold", word, "case.toml", "--threads", "1", *options],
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
