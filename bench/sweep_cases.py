"""The tests' arrays over a band, and the command's answer for them."""

import json
import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).parents[1]


def write_case(folder: Path, name: str, cells: tuple[int, int], frequency: str) -> Path:
    """A case of tests/cases with other counts and frequencies, and no excitation of its own."""
    text = (ROOT / f"tests/cases/{name}.toml").read_text().split("[[excitation]]")[0]
    for mesh in re.findall(r'mesh = "(.*)"', text):
        shutil.copy(ROOT / "tests/cases" / mesh, folder)
    text = re.sub(r"count = \[.*", f"count = {list(cells)}", text)
    (folder / "case.toml").write_text(re.sub(r"values = .*", frequency, text))
    return folder / "case.toml"


def solve(
    case: Path, *options: str, launcher: Sequence[str] = ()
) -> tuple[NDArray[np.complex128], dict[str, Any]]:
    """S and the summary."""
    out = case.parent / "out"
    line = [*launcher, ROOT / "build/ninefold", "run", case, "--out", out, *options]
    done = subprocess.run(list(map(str, line)), capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    with h5py.File(out / "results.h5") as file:
        return file["s"][()], json.loads((out / "summary.json").read_text())
