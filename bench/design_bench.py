"""Starters at both ends of their range and with options, `tune`, and the tutorial's design.

`bench/design_bench.py NAME...` takes some of `ends`, `options`, `tuning` and `tutorial`."""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from workloads import COMMAND, ELEMENTS, ROOT, column, read_rows, run_parts, solve

TYPES = [*ELEMENTS, "printed-patch", "inset-patch", "coupled-dipole"]
TYPES += ["resonator", "printed-vivaldi"]
DESIGNS = (
    "dipole --frequency 2.45GHz --count 8 8 --pitch 0.6wavelength --polarization dual",
    "bowtie --frequency 900MHz --count 6 6 --pitch 0.4wavelength",
    "printed-patch --frequency 2.45GHz --count 4 4 --laminate FR4 --thickness 1.6",
    "printed-patch --frequency 77GHz --count 4 1 --laminate RO3003 --thickness 5mil",
    "inset-patch --frequency 10GHz --laminate RT5880 --thickness 31mil",
    "resonator --frequency 12GHz --laminate RO3006",
)


def timed(folder: Path, *words: str) -> float:
    start = time.monotonic()
    subprocess.run([COMMAND, *words, "--quiet"], cwd=folder, check=True)
    return time.monotonic() - start


def judge_starter(folder: Path, line: str) -> list[str]:
    """Solves what `new` writes, at its design frequency alone."""
    name, *words = line.split()
    seconds = timed(folder, "new", name, ".", *words)
    case = folder / "case.toml"
    case.write_text(re.sub(r"(?s)start = .*?pinned", "values", case.read_text(), count=1))
    worst_db = 20 * np.log10(abs(solve(case).s[0].diagonal()).max())
    case.unlink()
    print(f"| `{line}` | {seconds:.0f} s | {worst_db:.1f} dB |", flush=True)
    return [] if worst_db < -10 else [line]


def ends(folder: Path) -> list[str]:
    lines = (f"{name} --frequency {hertz}" for name in TYPES for hertz in ("100MHz", "100GHz"))
    return [miss for line in lines for miss in judge_starter(folder, line)]


def options(folder: Path) -> list[str]:
    return [miss for line in DESIGNS for miss in judge_starter(folder, line)]


def tuning(folder: Path) -> list[str]:
    shutil.copy(ROOT / "examples/tune/patch.toml", folder)
    seconds = timed(folder, "tune", "patch.toml")
    before, after = (
        20 * np.log10(abs(solve(folder / name).s).max())
        for name in ("patch.toml", "patch_tuned.toml")
    )
    runs = len(list(folder.glob("patch_tuning/runs/*")))
    print(f"The patch goes from {before:.1f} to {after:.1f} dB in {runs} runs and {seconds:.0f} s.")
    return [] if after < -15 and seconds <= 120 else ["-15 dB in two minutes"]


def tutorial(folder: Path) -> list[str]:
    shutil.copytree(ROOT / "examples/tutorial", folder, dirs_exist_ok=True)
    steps = ("tune cell.toml", "run band.toml", "run array.toml", "post array_results beams.toml")
    seconds = [timed(folder, *step.split()) for step in steps]
    tarc = column(read_rows(folder / "array_results/scan.csv"), "tarc", theta_deg=0).max()
    print(f"The tutorial's steps take {np.round(seconds)} s; TARC at broadside is {tarc:.3f}.")
    return [] if sum(seconds) <= 600 and tarc < 10**-0.5 else ["the tutorial in ten minutes"]


def main(names: list[str] | None = None) -> None:
    run_parts([ends, options, tuning, tutorial], names)


if __name__ == "__main__":
    main(sys.argv[1:])
