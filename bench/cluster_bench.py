"""Two single-threaded ranks against one: the same answer, at least 1.7 times as fast."""

import tempfile
import time
from pathlib import Path

import numpy as np
from sweep_cases import solve, write_case

LEAST_GAIN = 1.7
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca pml ob1"
MPIRUN += " --mca btl self,vader -n 2"
BAND = "start = 5e9\nstop = 10e9\n"
SWEEPS = {
    "point by point": BAND + "count = 12",
    "adaptive": BAND + 'count = 201\nsweep = "adaptive"',
}


def main() -> None:
    print("sweep of bor-3x3  solves  1 rank [s]  2 ranks [s]  gain  difference in S")
    missed = False
    for name, frequency in SWEEPS.items():
        answers, seconds = [], []
        for launcher in ([], MPIRUN.split()):
            with tempfile.TemporaryDirectory() as folder:
                case = write_case(Path(folder), "bor-3x3", (3, 3), frequency)
                start = time.perf_counter()
                s, summary = solve(case, "--threads", "1", launcher=launcher)
                seconds.append(time.perf_counter() - start)
                answers.append(s)
        gain, difference = seconds[0] / seconds[1], np.abs(answers[0] - answers[1]).max()
        print(
            f"{name:17} {summary['frequencies_solved']:6} {seconds[0]:11.1f} {seconds[1]:12.1f} "
            f"{gain:5.2f} {difference:16.1e}",
            flush=True,
        )
        missed |= gain < LEAST_GAIN or not difference <= 1e-9
    if missed:
        raise SystemExit(f"two ranks differ from one, or are not {LEAST_GAIN} times as fast")


if __name__ == "__main__":
    main()
