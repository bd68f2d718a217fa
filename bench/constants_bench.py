"""The constants of src/tuning, measured again. They have no target: compare the two columns."""

import subprocess
import tempfile
from pathlib import Path

from workloads import ROOT, TEST_CASES, write_case


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        large = write_case(Path(folder), "bor-3x3", (7, 7))
        program = ROOT / "build/bench_constants"
        subprocess.run([program, TEST_CASES / "bor-3x3.toml", large], check=True)
