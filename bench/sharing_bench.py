"""Two runs at once on all cores against one, in the command and the package; and a lone run against
one whose threads always spin."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from workloads import COMMAND, ROOT, TEST_CASES

MOST_SHARED, MOST_ALONE, REPEATS = 2.5, 1.05, 5
CASE = TEST_CASES / "bor-3x3.toml"
# OpenMP is loaded first, as another package may do, so that no variable could reach it any more.
SCRIPT = f"""import ctypes, sys, time, numpy
ctypes.CDLL("libgomp.so.1")
import ninefold
start = time.perf_counter()
ninefold.run({str(CASE)!r}, out=sys.argv[1])
print(time.perf_counter() - start)"""
LINES = {
    "command": [str(COMMAND), "run", str(CASE), "--quiet", "--out"],
    "package": [sys.executable, "-c", SCRIPT],
}


def seconds(line: list[str], runs: int, **variables: str) -> float:
    """Until the last of the runs ends. The package's import is left out."""
    kept = {
        key: value for key, value in os.environ.items() if not key.startswith(("OMP_", "GOMP_"))
    }
    environment = kept | variables | {"PYTHONPATH": str(ROOT / "build/python")}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        jobs = [
            subprocess.Popen([*line, Path(folder, str(i))], env=environment, stdout=subprocess.PIPE)
            for i in range(runs)
        ]
        printed = [job.communicate()[0] for job in jobs]
        if any(job.returncode for job in jobs):
            raise SystemExit("a run failed")
        return max(map(float, printed)) if printed[0] else time.perf_counter() - start


def main() -> None:
    missed = False
    for name, line in LINES.items():
        # 300,000 is libgomp's default.
        rounds = [
            (seconds(line, 1, GOMP_SPINCOUNT="300000"), seconds(line, 1), seconds(line, 2))
            for _ in range(REPEATS)
        ]
        spinning, one, two = (sorted(times)[REPEATS // 2] for times in zip(*rounds, strict=True))
        print(
            f"{name}: one run {one:.2f} s, {one / spinning:.2f} times one that always spins; "
            f"two at once {two / one:.2f} times one."
        )
        missed |= two > MOST_SHARED * one or one > MOST_ALONE * spinning
    if missed:
        raise SystemExit(f"the limits are {MOST_ALONE} for one run and {MOST_SHARED} for two")


if __name__ == "__main__":
    main()
