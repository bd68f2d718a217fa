"""Time and memory of each solver against the size of the array, and their exponents."""

import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from workloads import json_of, measure_bor, storage_bytes, write_case

# The exact solvers go only as far as takes a minute or two.
SIDES = {
    "dense": (3, 4),
    "rybicki": (3, 4, 5),
    "gmres": (4, 8, 16, 32),
    "direct": (4, 8, 12, 16, 32),
}
# The largest exponents of time and of memory. A short range of sizes leaves more to timing noise.
MAX_EXPONENTS = {
    "dense": (2.6, 1.6),
    "rybicki": (2.6, 1.1),
    "gmres": (1.15, 0.9),
    "direct": (1.35, 0.9),
}
MAX_FILL_EXPONENT = 1.15


def summary_of(solver: str, side: int) -> dict[str, Any]:
    """GMRES solves one port, which is what it is for; the others solve all."""
    if solver != "gmres":
        return measure_bor(side, solver).results.summary
    with tempfile.TemporaryDirectory() as folder:
        return json_of("bench_measure", "port", write_case(Path(folder), "bor-3x3", (side, side)))


def print_table(titles: list[str], sides: tuple[int, ...], rows: list[list[float]]) -> list[float]:
    """Returns each column's exponent of the number of cells."""
    print(f"| Cells | {' | '.join(titles)} |")
    for side, row in zip(sides, rows, strict=True):
        print(f"| {side} x {side} | {' | '.join(f'{value:.3g}' for value in row)} |")
    exponents = np.polyfit(2 * np.log(sides), np.log(rows), 1)[0]
    print(f"| Exponent | {' | '.join(f'{value:.2f}' for value in exponents)} |\n", flush=True)
    return list(exponents)


def main() -> None:
    print(f"On {os.cpu_count()} cores.\n")
    missed = []
    for solver, sides in SIDES.items():
        rows = []
        for side in sides:
            summary = summary_of(solver, side)
            seconds = summary["seconds"]["total"] - summary["seconds"].get("far_field", 0)
            rows.append([seconds, summary["peak_memory_bytes"] / 1e9])
        time, memory = print_table([f"{solver}: s", "GB"], sides, rows)
        most_time, most_memory = MAX_EXPONENTS[solver]
        if not (time <= most_time and memory <= most_memory):
            missed.append(f"{solver}'s exponents within {most_time} and {most_memory}")

    rows = []
    for side in SIDES["direct"]:
        summary = summary_of("direct", side)
        with tempfile.TemporaryDirectory() as folder:
            sizes = storage_bytes(write_case(Path(folder), "bor-3x3", (side, side)))
        stored = [sizes["full"], sizes["semi_sparse"], sizes["sparse"], summary["matrix_bytes"]]
        rows.append([summary["seconds"]["fill"], *(size / 1e9 for size in stored)])
    titles = ["Fill, s", "Full, GB", "Semi-sparse, GB", "Sparse, GB", "Stored, GB"]
    fill, _, _, sparse, _ = print_table(titles, SIDES["direct"], rows)
    if not (fill <= MAX_FILL_EXPONENT and sparse <= MAX_FILL_EXPONENT):
        missed.append("fill time and storage in proportion to the cells")
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main()
