"""Each solver's true error beside its estimate, and the lowest frequency that it reaches."""

import json
import tempfile
from pathlib import Path

import numpy as np
from sweep_cases import ROOT, solve, write_case

SOLVERS = ("dense", "rybicki", "direct", "gmres")
REFERENCES = {"dipole": (1, 1), "bowtie-2x3": (2, 3), "bor-3x3": (3, 3), "twin-1x2": (1, 2)}
REFERENCE_UNCERTAINTY = 1e-5
LOW_CASE, LOW_FREQUENCIES_HZ = "bowtie-2x3", (3e8, 1e8, 3e7, 1e7, 3e6, 1e6, 3e5, 1e5, 3e4, 1e4)


def errors_against_references() -> bool:
    print(f"| Case | {' | '.join(SOLVERS)} |")
    holds = True
    for name, cells in REFERENCES.items():
        expected = json.loads((ROOT / f"tests/cases/{name}.expected.json").read_text())
        reference = expected["frequencies"][0]
        cells_of_row = []
        for solver in SOLVERS:
            with tempfile.TemporaryDirectory() as folder:
                case = write_case(Path(folder), name, cells, f"values = [{reference['hz']}]")
                s, summary = solve(case, "--solver", solver)
            error = max(abs(s[0, i - 1, j - 1] - complex(a, b)) for i, j, a, b in reference["s"])
            cells_of_row.append(f"{error:.1e} ({summary['error_estimate']:.1e})")
            holds &= error <= summary["error_estimate"] + REFERENCE_UNCERTAINTY
        print(f"| {name} | {' | '.join(cells_of_row)} |", flush=True)
    return holds


def lowest_frequencies() -> bool:
    """Down to where each solver refuses; until then they must agree."""
    print("\n| Frequency, Hz | Solvers that reach the tolerance | Largest difference in S |")
    holds, solvers = True, ["dense", "direct"]
    for frequency_hz in LOW_FREQUENCIES_HZ:
        answers = {}
        for solver in solvers:
            with tempfile.TemporaryDirectory() as folder:
                case = write_case(Path(folder), LOW_CASE, (2, 2), f"values = [{frequency_hz}]")
                try:
                    answers[solver] = solve(case, "--solver", solver)[0]
                except SystemExit as refusal:
                    holds &= "not the tolerance" in str(refusal)
        solvers = list(answers)
        if not solvers:
            break
        difference = np.abs(answers[solvers[0]] - answers[solvers[-1]]).max()
        print(f"| {frequency_hz:g} | {', '.join(solvers)} | {difference:.1e} |", flush=True)
        holds &= difference <= 2e-4
    return holds


def main() -> None:
    if not all([errors_against_references(), lowest_frequencies()]):
        raise SystemExit("an error within its estimate, or a clear refusal")
