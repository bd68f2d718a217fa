"""The arrays that the benchmarks solve, and how a run's cost is taken."""

import functools
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
SPHERE = """
[far_field]
theta = {start = 0, stop = 180, count = 91}
phi = {start = 0, stop = 358, count = 180}
element_patterns = true
"""


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    seconds: float
    flop_rate: float
    scattering: NDArray[np.complex128]

    @property
    def teraflop(self) -> float:
        """Wall time times the zgemm rate, so that it carries between machines."""
        return self.seconds * self.flop_rate / 1e12

    @property
    def gigabytes(self) -> float:
        return float(self.summary["peak_memory_bytes"]) / 1e9


def json_of(program: str, *arguments: str | Path) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(
        subprocess.check_output([ROOT / "build" / program, *arguments])
    )
    return result


def flop_rate() -> float:
    return float(json_of("bench_measure", "rate")["flop_rate"])


def write_bor(folder: Path, side: int, extra: str = "") -> Path:
    """The connected bodies of revolution, `side` by `side`."""
    text = (ROOT / "tests/cases/bor-3x3.toml").read_text().partition("[far_field]")[0]
    text = text.replace("[3, 3]", f"[{side}, {side}]")
    text = text.replace('"bor.msh"', json.dumps(str(ROOT / "tests/cases/bor.msh")))
    (folder / "case.toml").write_text(text + extra)
    return folder / "case.toml"


def run(case: Path, solver: str) -> Run:
    """The rate is the better of one before and one after, which makes the cost the higher."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out"
        before, start = flop_rate(), time.monotonic()
        command = [str(ROOT / "build/ninefold"), "run", str(case), "--out", str(out)]
        subprocess.run([*command, "--solver", solver], check=True, capture_output=True)
        seconds = time.monotonic() - start
        with h5py.File(out / "results.h5") as results:
            scattering = results["s"][0]
        summary = json.loads((out / "summary.json").read_text())
    return Run(summary, seconds, max(before, flop_rate()), scattering)


@functools.cache
def run_bor(side: int, solver: str) -> Run:
    """All ports; for the largest also all their patterns, on a 2 degree sphere."""
    with tempfile.TemporaryDirectory() as folder:
        return run(write_bor(Path(folder), side, SPHERE if side == 32 else ""), solver)
