"""Each solver's true error beside its estimate, and the lowest frequency that it reaches.

The latter is found on small flat loops, whose current is the kind that rounding takes first. A
port's impedance is the loop's reactance, so a relative error in that is as large an error in S.
"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray
from workloads import TEST_CASES, read_reference, solve, write_case

Matrix = NDArray[np.complex128]

SOLVERS = ("dense", "rybicki", "direct", "gmres")
REFERENCES = {"dipole": (1, 1), "bowtie-2x3": (2, 3), "bor-3x3": (3, 3), "twin-1x2": (1, 2)}
STORED_UNCERTAINTY = 1e-5

SPEED_OF_LIGHT, MU0 = 299792458, 4e-7 * math.pi
RADIUS_M, WIDTH_M, PITCH_M = 5e-3, 0.5e-3, 15e-3
SEGMENTS, BANDS = 40, 3  # round the strip, and across it
EDGE_M = 2 * math.pi * RADIUS_M / SEGMENTS  # about the median
# A thin ring of wire, whose radius is a quarter of the strip's width.
INDUCTANCE_H = MU0 * RADIUS_M * (math.log(8 * RADIUS_M / (WIDTH_M / 4)) - 2)

TOLERANCE, REFERENCE_TOLERANCE = 1e-4, 1e-6
REFERENCE_UNCERTAINTY = 3e-6  # its tolerance, and what the fit leaves out
REFERENCE_HZ = (1e9, 3e8, 1e8)  # (k edge)^2 is above 1e-6, so rounding is harmless
STEPS_HZ = (1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3)
# The shortest edges [wavelengths] of the README's Limits. A solver must answer down to these.
STATED_LIMITS = {"dense": 1 / 400_000, "direct": 1 / 4000}
REFUSALS = ("not the tolerance", "the frequency may be too low")


def reactance_ohm(frequency_hz: float) -> float:
    return 2 * math.pi * frequency_hz * INDUCTANCE_H


def write_loops(folder: Path, side: int, frequency_hz: float) -> Path:
    """`side` by `side` loops, each with a gap where it crosses its own x axis."""
    radii = RADIUS_M + WIDTH_M * np.linspace(-0.5, 0.5, BANDS + 1)
    turn = np.exp(2j * np.pi * np.arange(SEGMENTS) / SEGMENTS)
    places = np.outer(turn, radii).ravel()
    points = np.column_stack([places.real, places.imag, np.zeros(places.size)])
    inner = np.arange(places.size).reshape(SEGMENTS, BANDS + 1)[:, :-1].reshape(-1, 1, 1)
    corners = np.array([[0, 1, BANDS + 2], [0, BANDS + 2, BANDS + 1]])
    triangles = (inner + corners).reshape(-1, 3) % places.size
    meshio.write_points_cells(folder / "loop.stl", points, {"triangle": triangles})
    (folder / "case.toml").write_text(f"""unit = "m"
[frequency]
values = [{frequency_hz}]
[[array]]
mesh = "loop.stl"
count = [{side}, {side}]
pitch = [{PITCH_M}, {PITCH_M}]
cell_origin = [{-PITCH_M / 2}, {-PITCH_M / 2}]
[[array.port]]
from = [{radii[0]}, 0, 0]
to = [{radii[-1]}, 0, 0]
direction = [0, 1, 0]
impedance = {reactance_ohm(frequency_hz)}
""")
    return folder / "case.toml"


def solve_loops(
    folder: Path, side: int, frequency_hz: float, solver: str, tolerance: float
) -> tuple[Matrix, float]:
    """S, and its estimated error."""
    case = write_loops(folder, side, frequency_hz)
    results = solve(case, "--solver", solver, "--tolerance", str(tolerance))
    return results.s[0], results.summary["error_estimate"]


def cayley(matrix: Matrix) -> Matrix:
    """(1 - M) / (1 + M): from the impedance over that of the ports to -S, and back."""
    one = np.eye(len(matrix))
    return np.asarray(np.linalg.solve(one + matrix, one - matrix), np.complex128)


def closed_form_misses(folder: Path) -> list[str]:
    """One loop, a thirtieth of a wavelength round."""
    frequency_hz = 3e8
    s, _ = solve_loops(folder, 1, frequency_hz, "dense", 1e-7)
    ohms = cayley(-s)[0, 0] * reactance_ohm(frequency_hz)
    area = math.pi * (RADIUS_M * frequency_hz / SPEED_OF_LIGHT) ** 2  # [wavelengths squared]
    print("\n| One loop | Ohms | Closed form | Relative difference |")
    missed = []
    # Three even bands miss the current's peaks at the rims, which adds 1.5 % to the inductance.
    # The resistance is 5e-6 of the reactance, so the tolerance alone leaves it 2 %; the polygon,
    # the strip's width and the uneven current each change it by about 1 %.
    for name, ours, exact, bound in (
        ("reactance", ohms.imag, reactance_ohm(frequency_hz), 0.03),
        ("resistance", ohms.real, 31171 * area**2, 0.05),
    ):
        print(f"| {name} | {ours:.4g} | {exact:.4g} | {ours / exact - 1:+.3f} |", flush=True)
        if not abs(ours / exact - 1) <= bound:
            missed.append(f"a loop's {name} within {bound:.0%} of the closed form")
    return missed


def fit_reference(folder: Path) -> Callable[[float], Matrix]:
    """S of 2 by 2 loops. Their Z / f is a parabola in f^2, whose constant is the inductance."""
    samples = [
        cayley(-solve_loops(folder, 2, hz, "dense", REFERENCE_TOLERANCE)[0]) for hz in REFERENCE_HZ
    ]

    def powers(frequency_hz: float) -> list[float]:
        return [(frequency_hz / REFERENCE_HZ[0]) ** exponent for exponent in (0, 2, 4)]

    def reference(frequency_hz: float) -> Matrix:
        known = np.array([powers(hz) for hz in REFERENCE_HZ])
        weights = np.linalg.solve(known.T, powers(frequency_hz))
        return -cayley(np.einsum("k,kij->ij", weights, samples))

    return reference


def lowest_frequency_misses(folder: Path) -> list[str]:
    """A run must be right or refused. Steps go on below a refusal, as one may yet be accepted."""
    reference = fit_reference(folder)
    print("\n| Solver | Frequency, Hz | Edge, wavelengths | Error in S (estimate) |")
    missed = []
    for solver, limit in STATED_LIMITS.items():
        for frequency_hz in STEPS_HZ:
            edge = EDGE_M * frequency_hz / SPEED_OF_LIGHT
            try:
                s, estimate = solve_loops(folder, 2, frequency_hz, solver, TOLERANCE)
            except SystemExit as failure:
                if not any(words in str(failure) for words in REFUSALS):
                    raise
                outcome = "refused"
                if edge >= limit:
                    missed.append(f"an answer from {solver} at edges of {edge:.1e} wavelengths")
            else:
                error = np.abs(s - reference(frequency_hz)).max()
                outcome = f"{error:.1e} ({estimate:.1e})"
                if not error <= TOLERANCE + REFERENCE_UNCERTAINTY:
                    missed.append(f"{solver} right or refused at edges of {edge:.1e} wavelengths")
            print(f"| {solver} | {frequency_hz:.0e} | {edge:.1e} | {outcome} |", flush=True)
    return missed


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
            if not error <= estimate + STORED_UNCERTAINTY:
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
