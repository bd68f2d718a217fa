"""The reduced basis from an excerpt, against every unknown: all of S and all embedded patterns."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from workloads import Results, read_results, run_command, starter_at_top, write_case

SIDE, TOLERANCE = 26, 1e-4  # over 600 ports, so that most take one correction
PLAIN_TOLERANCE = 9e-7  # below 1e-6 `direct` keeps every unknown
FREQUENCIES_HZ = {"tslot": 4e9, "bowtie": 2e9}
PATTERNS = """
[far_field]
theta = {start = 0, stop = 180, count = 61}
phi = {start = 0, stop = 345, count = 24}
element_patterns = true
"""


def write_array(folder: Path, element: str) -> Path:
    (folder / "case.toml").write_text(starter_at_top(element, folder, (SIDE, SIDE)))
    frequency = f"values = [{FREQUENCIES_HZ[element]}]"
    return write_case(folder, "case", (SIDE, SIDE), frequency, extra=PATTERNS, among=folder)


def solve(case: Path, tolerance: float) -> tuple[Results, NDArray[np.complex64]]:
    """Also the patterns: [polarisation, port, theta, phi]."""
    out = case.parent / f"out-{tolerance}"
    run_command(case, out, "--solver", "direct", "--tolerance", str(tolerance))
    with h5py.File(out / "results.h5") as file:
        patterns = file["analyses/0/element_patterns"]
        return read_results(out), np.stack([patterns["e_theta"], patterns["e_phi"]])


def peaks(patterns: NDArray[np.complex64]) -> NDArray[np.float32]:
    return np.asarray(np.linalg.norm(patterns, axis=0).max(axis=(1, 2)))


def main() -> None:
    print("| Element | Unknowns | Ports | Error in S | Estimate | In a pattern, of its peak |")
    missed = []
    for element in FREQUENCIES_HZ:
        with tempfile.TemporaryDirectory() as folder:
            case = write_array(Path(folder), element)
            found, patterns = solve(case, TOLERANCE)
            plain, plain_patterns = solve(case, PLAIN_TOLERANCE)
        summary = found.summary
        error = np.abs(found.s - plain.s).max()
        pattern_error = (peaks(patterns - plain_patterns) / peaks(plain_patterns)).max()
        print(
            f"| {element} | {summary['unknowns']:,} | {summary['ports']} | {error:.1e} "
            f"| {summary['error_estimate']:.1e} | {pattern_error:.1e} |",
            flush=True,
        )
        if not (error <= summary["error_estimate"] and pattern_error <= 10 * TOLERANCE):
            missed.append(f"{element} within its estimate")
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main()
