"""Two single-threaded ranks against one: on a sweep, and on the ports of one frequency.

`bench/cluster_bench.py NAME` takes `sweep` or `ports`."""

import sys
import time
from pathlib import Path

import numpy as np
from workloads import run_parts, solve, write_case

MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca pml ob1"
MPIRUN += " --mca btl self,vader -n 2"


def compare(case: Path, least_gain: float, most_difference: float) -> list[str]:
    answers, seconds = [], []
    for launcher in ([], MPIRUN.split()):
        start = time.perf_counter()
        results = solve(case, "--threads", "1", launcher=launcher)
        seconds.append(time.perf_counter() - start)
        answers.append(results.s)
        summary = results.summary
        print(f"{summary['ranks']} rank(s): {seconds[-1]:.1f} s, {summary['seconds']}", flush=True)
    gain, difference = seconds[0] / seconds[1], np.abs(answers[0] - answers[1]).max()
    print(f"Two ranks are {gain:.2f} times as fast; S differs by {difference:.1e}.")
    if gain >= least_gain and difference <= most_difference:
        return []
    return [f"two ranks {least_gain} times as fast as one, and within {most_difference:.0e} of it"]


def sweep(folder: Path) -> list[str]:
    band = "start = 8e9\nstop = 10e9\ncount = 8"
    return compare(write_case(folder, "bor-3x3", (8, 8), band), 1.7, 1e-9)


def ports(folder: Path) -> list[str]:
    return compare(write_case(folder, "bor-3x3", (32, 32)), 1.5, 1e-4)


def main(names: list[str] | None = None) -> None:
    run_parts([sweep, ports], names)


if __name__ == "__main__":
    main(sys.argv[1:])
