"""Two single-threaded ranks against one: the same answer, at least 1.7 times as fast."""

import tempfile
import time
from pathlib import Path

import numpy as np
from workloads import solve, write_case

LEAST_GAIN = 1.7
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca pml ob1"
MPIRUN += " --mca btl self,vader -n 2"
SWEEP, CELLS = "start = 8e9\nstop = 10e9\ncount = 8", (8, 8)


def main() -> None:
    answers, seconds = [], []
    for launcher in ([], MPIRUN.split()):
        with tempfile.TemporaryDirectory() as folder:
            case = write_case(Path(folder), "bor-3x3", CELLS, SWEEP)
            start = time.perf_counter()
            results = solve(case, "--threads", "1", launcher=launcher)
            seconds.append(time.perf_counter() - start)
        answers.append(results.s)
        summary = results.summary
        print(f"{summary['ranks']} rank(s): {seconds[-1]:.1f} s, {summary['seconds']}", flush=True)
    gain, difference = seconds[0] / seconds[1], np.abs(answers[0] - answers[1]).max()
    print(f"Two ranks are {gain:.2f} times as fast; S differs by {difference:.1e}.")
    if gain < LEAST_GAIN or not difference <= 1e-9:
        raise SystemExit(f"two ranks differ from one, or are not {LEAST_GAIN} times as fast")


if __name__ == "__main__":
    main()
