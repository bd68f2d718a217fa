"""The arrays that the benchmarks solve, what a run leaves, and how its cost is taken."""

import csv
import functools
import json
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
COMMAND = ROOT / "build/ninefold"
TEST_CASES = ROOT / "tests/cases"
KEPT_RESULTS = ROOT / "build/bench"
ELEMENTS = ("dipole", "monopole", "patch", "bowtie", "vivaldi", "tslot", "bor")
SPHERE = """
[far_field]
theta = {start = 0, stop = 180, count = 91}
phi = {start = 0, stop = 358, count = 180}
element_patterns = true
"""

Rows = list[dict[str, str]]


@dataclass(frozen=True)
class Results:
    frequencies_hz: NDArray[np.float64]
    solved: NDArray[np.bool_]
    s: NDArray[np.complex128]  # [frequency, port, port]
    summary: dict[str, Any]
    excitations: dict[str, dict[str, str]]  # the last row of each in excitations.csv

    @property
    def gigabytes(self) -> float:
        return float(self.summary["peak_memory_bytes"]) / 1e9

    def broadside(self, title: str) -> float:
        return float(self.excitations["broadside"][title])

    def distance_from(self, expected: Path) -> float:
        """The largest difference from the stored entries of S at the first frequency, or NaN."""
        differences = [
            self.s[0, i - 1, j - 1] - complex(real, imaginary)
            for i, j, real, imaginary in read_reference(expected)["s"]
        ]
        return float(np.abs(differences).max())


@dataclass(frozen=True)
class Measurement:
    results: Results
    seconds: float
    flop_rate: float
    forecast: dict[str, Any]  # of `ninefold check`

    @property
    def teraflop(self) -> float:
        """Wall time times the zgemm rate, so that it carries between machines."""
        return self.seconds * self.flop_rate / 1e12

    @property
    def forecast_text(self) -> str:
        return f"{self.forecast['seconds']:.0f} s, {self.forecast['memory_bytes'] / 1e9:.2f} GB"

    def misses(self, name: str, most_teraflop: float, most_gigabytes: float) -> list[str]:
        """Of these two targets, and of a forecast within 1.5 in time and not too low in memory."""
        gigabytes = self.results.gigabytes
        targets = {
            f"{name} in {most_teraflop} TFlop": self.teraflop <= most_teraflop,
            f"{name} in {most_gigabytes} GB": gigabytes <= most_gigabytes,
            f"{name}'s time forecast": 1 / 1.5 <= self.forecast["seconds"] / self.seconds <= 1.5,
            f"{name}'s memory forecast": gigabytes <= self.forecast["memory_bytes"] / 1e9,
        }
        return [target for target, holds in targets.items() if not holds]


def read_reference(expected: Path) -> dict[str, Any]:
    """The first frequency of a stored answer."""
    return dict(json.loads(expected.read_text())["frequencies"][0])


def read_rows(table: Path) -> Rows:
    with table.open(newline="") as file:
        return list(csv.DictReader(file))


def column(rows: Rows, title: str, **where: float) -> NDArray[np.float64]:
    """Of the rows that have the given values in other columns."""
    chosen = (row for row in rows if all(float(row[key]) == where[key] for key in where))
    return np.array([float(row[title]) for row in chosen])


def read_results(out: Path) -> Results:
    summary = json.loads((out / "summary.json").read_text())
    excitations = {row["excitation"]: row for row in read_rows(out / "excitations.csv")}
    with h5py.File(out / "results.h5") as file:
        solved = file["solved"][()] != 0
        return Results(file["frequency_hz"][()], solved, file["s"][()], summary, excitations)


def json_of(program: str, *arguments: str | Path) -> dict[str, Any]:
    return dict(json.loads(subprocess.check_output([ROOT / "build" / program, *arguments])))


def storage_bytes(case: Path) -> dict[str, float]:
    """`full`, `semi_sparse` and `sparse`; also of a case that is too large for this machine."""
    line: list[str | Path] = [COMMAND, "check", case, "--json", "--quiet"]
    done = subprocess.run(line, capture_output=True, text=True)
    if not done.stdout:
        raise SystemExit(f"status {done.returncode}: {done.stderr}")
    return dict(json.loads(done.stdout)["storage_bytes"])


def write_case(
    folder: Path,
    name: str,
    cells: tuple[int, int],
    frequency: str = "",
    *,
    extra: str = "",
    among: Path = TEST_CASES,
) -> Path:
    """A case's arrays with other counts, at its own frequencies unless `frequency` gives keys for
    others. `extra` takes the place of its far field and all that follows."""
    text = (among / f"{name}.toml").read_text().partition("[far_field]")[0]
    for mesh in re.findall(r'mesh = "(.*)"', text):
        shutil.copy(among / mesh, folder)
    text = re.sub(r"count = \[.*", f"count = {list(cells)}", text)
    if frequency:
        text = re.sub(r"(?s)(?<=\[frequency\]\n).*?(?=\n\n)", frequency, text)
    (folder / "case.toml").write_text(text + extra)
    return folder / "case.toml"


def write_symmetric_bor(folder: Path, side: int, extra: str = "") -> Path:
    """The built-in element of the paper's array, on a mesh that is its own mirror image."""
    text = (ROOT / "bench/cases/paper/bor-32x32.toml").read_text().partition("[far_field]")[0]
    text = text.replace("[32, 32]", f"[{side}, {side}]")
    (folder / "case.toml").write_text(f"{text}symmetric = true\n{extra}")
    return folder / "case.toml"


def starter_at_top(name: str, folder: Path, cells: tuple[int, int]) -> str:
    """Writes a starter to folder/name. Returns its text at its highest frequency, with these
    counts and no [mesh]."""
    subprocess.run([COMMAND, "new", name, folder / name], check=True, capture_output=True)
    text = (folder / name / "case.toml").read_text()
    text = re.sub(r'start = ".*\nstop = (".*").*\ncount = .*', r"values = [\1]", text)
    text = re.sub(r"\[mesh\].*\ntolerance = .*\n", "", text)
    return re.sub(r"count = \[.*", f"count = {list(cells)}", text)


def run_command(case: Path, out: Path, *options: str, launcher: Sequence[str] = ()) -> float:
    """Returns the wall time [s]. A failure is a miss, with the command's message."""
    line: list[str | Path] = [*launcher, COMMAND, "run", case, "--out", out, "--quiet", *options]
    start = time.monotonic()
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"status {done.returncode}: {done.stderr}")
    return time.monotonic() - start


def solve(case: Path, *options: str, launcher: Sequence[str] = ()) -> Results:
    with tempfile.TemporaryDirectory() as out:
        run_command(case, Path(out), *options, launcher=launcher)
        return read_results(Path(out))


def measure(case: Path, out: Path, *options: str) -> Measurement:
    """The rate is the better of one before and one after, which makes the cost the higher."""
    forecast = json_of("ninefold", "check", case, "--json", "--quiet", *options)
    before = json_of("bench_measure", "rate")["flop_rate"]
    seconds = run_command(case, out, *options)
    after = json_of("bench_measure", "rate")["flop_rate"]
    results = read_results(out)
    if results.summary["frequencies_resumed"]:  # then the time is only a part of the cost
        return measure(case, out, *options)
    return Measurement(results, seconds, max(before, after), forecast)


@functools.cache
def measure_bor(side: int, solver: str) -> Measurement:
    """All ports of the bodies of revolution; at 32 by 32 also their patterns on the sphere."""
    with tempfile.TemporaryDirectory() as folder:
        case = write_case(Path(folder), "bor-3x3", (side, side), extra=SPHERE if side == 32 else "")
        return measure(case, Path(folder) / "out", "--solver", solver)


def run_parts(parts: Sequence[Callable[[Path], list[str]]], names: list[str] | None) -> None:
    """Those named, or all, each in a new folder. A part returns the targets that it misses."""
    by_name = {part.__name__: part for part in parts}
    missed = []
    for name in names or by_name:
        with tempfile.TemporaryDirectory() as folder:
            missed += by_name[name](Path(folder))
    if missed:
        raise SystemExit("; ".join(missed))
