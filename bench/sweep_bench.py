"""Adaptive sweeps against point-by-point ones: the true error, from at most 30 solves."""

import tempfile
from pathlib import Path

import numpy as np
from workloads import solve, write_case

MOST_SOLVES = 30
# The case, its cells, and the first and last frequency [GHz] and their count.
ARRAYS = (
    ("bowtie-2x3", (2, 3), 1, 3, 101),
    ("bowtie-2x3", (3, 2), 1, 6, 151),
    ("bowtie-2x3", (4, 4), 1, 4, 81),
    ("bor-3x3", (2, 2), 3.3, 10, 81),
    ("twin-1x2", (1, 1), 3, 9, 61),
)


def main() -> None:
    print("array    cells  band [GHz]  frequencies  tolerance  solves  estimate  true error")
    missed = False
    for name, cells, start, stop, count in ARRAYS:
        band = f"start = {start}e9\nstop = {stop}e9\ncount = {count}\n"
        with tempfile.TemporaryDirectory() as folder:
            exact = solve(write_case(Path(folder), name, cells, band)).s
            for tolerance in (1e-2, 1e-3):
                sweep = f'{band}sweep = "adaptive"\ntolerance = {tolerance}'
                results = solve(write_case(Path(folder), name, cells, sweep))
                summary = results.summary
                error, solves = np.abs(results.s - exact).max(), summary["frequencies_solved"]
                print(
                    f"{name.split('-')[0]:8} {cells[0]} x {cells[1]} {start:5} to {stop:<3}"
                    f"{count:12} {tolerance:10.0e} {solves:7} "
                    f"{summary['sweep']['error_estimate']:9.1e} {error:11.1e}",
                    flush=True,
                )
                missed |= not error <= tolerance or solves > MOST_SOLVES
    if missed:
        raise SystemExit(f"a sweep missed its tolerance or took more than {MOST_SOLVES} solves")


if __name__ == "__main__":
    main()
