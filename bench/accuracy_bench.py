"""Each solver's true error beside its estimate, and the lowest frequency that it reaches."""

import tempfile
from pathlib import Path

from lowest_frequency import closed_form_misses, lowest_frequency_misses
from workloads import TEST_CASES, read_reference, solve, write_case

SOLVERS = ("dense", "rybicki", "direct", "gmres")
REFERENCES = {"dipole": (1, 1), "bowtie-2x3": (2, 3), "bor-3x3": (3, 3), "twin-1x2": (1, 2)}
REFERENCE_UNCERTAINTY = 1e-5


def reference_misses(folder: Path) -> list[str]:
    print(f"| Case | {' | '.join(SOLVERS)} |")
    missed = []
    for name, cells in REFERENCES.items():
        expected = TEST_CASES / f"{name}.expected.json"
        case = write_case(folder, name, cells, f"values = [{read_reference(expected)['hz']}]")
        row = []
        for solver in SOLVERS:
            results = solve(case, "--solver", solver)
            error, estimate = results.distance_from(expected), results.summary["error_estimate"]
            row.append(f"{error:.1e} ({estimate:.1e})")
            if not error <= estimate + REFERENCE_UNCERTAINTY:
                missed.append(f"{solver} within its estimate on {name}")
        print(f"| {name} | {' | '.join(row)} |", flush=True)
    return missed


def main() -> None:
    missed = []
    for misses in (reference_misses, closed_form_misses, lowest_frequency_misses):
        with tempfile.TemporaryDirectory() as folder:
            missed += misses(Path(folder))
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main()
