"""Small cases, the command, and its outputs as other programs read them."""

import csv
import json
import shutil
import signal
import subprocess

import numpy as np
import skrf
from project import CASES, COMMAND
from sheets import rectangle, stl_text

ETA = 376.730313668
LIGHT = 299792458.0
SPHERE = "theta = {start = 0, stop = 180, step = 2}\nphi = {start = 0, stop = 360, step = 10}\n"


def dipoles(nx, ny, frequency="values = [3e9]", name="dipoles", extra="", impedance=70):
    """Strip dipoles along x, 46 mm long and 50 mm apart, with 11 unknowns each."""
    head = f'unit = "mm"\n[frequency]\n{frequency}\n' if frequency else ""
    return f"""{head}
[[array]]
name = {json.dumps(name)}
mesh = "strip.stl"
count = [{nx}, {ny}]
pitch = [50, 50]
{extra}
[[array.port]]
from = [25, 24, 0]
to = [25, 26, 0]
direction = [1, 0, 0]
impedance = {impedance}
"""


def excitation(name, source):
    return f"[[excitation]]\nname = {json.dumps(name, ensure_ascii=False)}\n{source}\n"


class Table:
    """Rows of a CSV file; `table[name]` is a column, complex if it has two parts."""

    def __init__(self, rows):
        self.rows = rows

    def __len__(self):
        return len(self.rows)

    def __getitem__(self, name):
        if name + "_re" in self.rows[0]:
            return self[name + "_re"] + 1j * self[name + "_im"]
        return np.array([float(row[name]) for row in self.rows])

    def texts(self, name):
        return [row[name] for row in self.rows]

    def where(self, **wanted):
        def fits(row):
            return all(type(value)(row[name]) == value for name, value in wanted.items())

        return Table(list(filter(fits, self.rows)))

    def fields(self):
        return np.stack([self["e_theta"], self["e_phi"]], axis=-1)


class Output:
    def __init__(self, path, messages=""):
        self.path, self.messages = path, messages
        self.summary = json.loads((path / "summary.json").read_text())

    def table(self, name):
        with open(self.path / f"{name}.csv", newline="", encoding="utf-8") as file:
            return Table(list(csv.DictReader(file)))

    def network(self, kind="s"):
        return skrf.Network(str(self.path / f"network.{kind}{self.summary['ports']}p"))


class Workbench:
    """A folder with the meshes of the tests, in which the command runs."""

    def __init__(self, path):
        self.path = path
        self.stl("strip.stl", rectangle(2, 48, 24, 26, 6, 1))
        shutil.copy(CASES / "bowtie.msh", path)

    def stl(self, name, triangles):
        self.write(name, stl_text(triangles))

    def write(self, name, content):
        (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def start(self, *words, **options):
        line = [COMMAND, *map(str, words)]
        # A shell that runs the tests in the background has them ignore Ctrl-C; a handler here is
        # the default action again in the child.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        return subprocess.Popen(line, cwd=self.path, stderr=subprocess.PIPE, text=True, **options)

    def command(self, *words, status=0, **options):
        """Returns the messages."""
        process = self.start(*words, **options)
        messages = process.communicate()[1]
        assert process.returncode == status, messages
        return messages

    def run(self, case, *options, out="out"):
        self.write("case.toml", case)
        return Output(self.path / out, self.command("run", "case.toml", "--out", out, *options))

    def check(self, case):
        self.write("case.toml", case)
        line = [COMMAND, "check", "case.toml", "--json"]
        return json.loads(subprocess.check_output(line, cwd=self.path))

    def post(self, extra, source="out", out="post"):
        self.write("extra.toml", extra)
        return Output(self.path / out, self.command("post", source, "extra.toml", "--out", out))

    def refusal(self, case, *options, post_of=None):
        """The message of a command that ends with status 2 and writes nothing."""
        self.write("bad.toml", case)
        before = self.contents()
        words = ["post", post_of] if post_of else ["run"]
        messages = self.command(*words, "bad.toml", "--out", "refused", *options, status=2)
        assert self.contents() == before
        return messages

    def contents(self, folder="."):
        paths = (self.path / folder).rglob("*")
        return {path: path.is_file() and path.read_bytes() for path in paths}


def sphere_power(theta_deg, phi_deg, fields):
    """The power [W] in rE[theta, phi, component], by the trapezoidal rule."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    intensity = (abs(fields) ** 2).sum(axis=-1) / (2 * ETA)
    return np.trapezoid(np.trapezoid(intensity, phi) * np.sin(theta), theta)
