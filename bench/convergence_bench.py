"""The mesh's error estimate against the true error; a sphere against Mie; a dipole against nec2c.

`bench/convergence_bench.py NAME...` takes only some of the shapes."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import lpmv, spherical_jn, spherical_yn
from workloads import (
    ELEMENTS,
    TEST_CASES,
    column,
    read_results,
    read_rows,
    run_command,
    starter_at_top,
)

TOLERANCES = (0.03, 0.01, 0.003)
REFERENCE_TOLERANCE = 0.0015
LIGHT = 299792458.0
THETA_DEG = np.arange(5, 180, 10)
SCATTERER = f"""unit = "m"
frequency.values = [{LIGHT / (2 * np.pi)}]
far_field = {{theta = {THETA_DEG.tolist()}, phi = [0, 90]}}
excitation = [{{name = "wave", plane_wave = {{theta = 180, phi = 180}}}}]
[[array]]
mesh_unit = "m"
"""

Values = NDArray[np.complex128]


def solve(folder: Path, case: str, tolerance: float) -> tuple[Values, float, int]:
    """S, or else the pattern in two planes; the estimate; the unknowns."""
    (folder / "case.toml").write_text(f"{case}\n[mesh]\ntolerance = {tolerance}\n")
    out = folder / "out"
    run_command(folder / "case.toml", out)
    summary = json.loads((out / "summary.json").read_text())
    if summary["ports"]:
        values = read_results(out).s[0]
    else:
        rows = read_rows(out / "far_field.csv")
        values = np.array(
            [
                column(rows, f"{part}_re", phi_deg=phi)
                + 1j * column(rows, f"{part}_im", phi_deg=phi)
                for part, phi in [("e_theta", 0), ("e_phi", 90)]
            ]
        )
    return values, summary["mesh_error_estimate"], summary["unknowns"]


def export(folder: Path, geometry: str, name: str, *options: str) -> str:
    """The case of a scatterer that Gmsh writes."""
    (folder / "shape.geo").write_text(f'SetFactory("OpenCASCADE");\n{geometry}\n')
    line = ["gmsh", *options, "shape.geo", "-o", name]
    subprocess.run(line, cwd=folder, check=True, capture_output=True)
    return f'{SCATTERER}mesh = "{name}"\n'


def mie() -> Values:
    """For k a = 1, and a wave along +z with E along x."""
    n, theta = np.arange(1, 12)[:, None], np.radians(THETA_DEG)
    j, dj = spherical_jn(n, 1), spherical_jn(n, 1, True)
    h, dh = j - 1j * spherical_yn(n, 1), dj - 1j * spherical_yn(n, 1, True)
    a, b = (j + dj) / (h + dh), j / h
    pi_n, pi_before = (-lpmv(1, m, np.cos(theta)) / np.sin(theta) for m in (n, n - 1))
    tau_n = n * np.cos(theta) * pi_n - (n + 1) * np.nan_to_num(pi_before)
    weight = 1j * (2 * n + 1) / (n * (n + 1))
    terms = [-weight * (a * tau_n + b * pi_n), weight * (a * pi_n + b * tau_n)]
    return np.array([each.sum(axis=0) for each in terms], dtype=np.complex128)


def strips(folder: Path) -> tuple[str, Values | None]:
    shutil.copy(TEST_CASES / "converge-strips.msh", folder)
    case = re.sub(r"\[mesh\]\n.*\n", "", (TEST_CASES / "converge-strips.toml").read_text())
    entries = json.loads((TEST_CASES / "converge-strips.expected.json").read_text())
    limit = [complex(*parts) for _, _, *parts in entries["frequencies"][0]["s"]]
    return case, np.reshape(limit, (2, 2))


def cube(folder: Path) -> tuple[str, Values | None]:
    box = "Box(1) = {-1, -1, -1, 2, 2, 2}; Transfinite Curve{:} = 2; Transfinite Surface{:};"
    return export(folder, box, "cube.stl", "-2"), None


def sphere(folder: Path) -> tuple[str, Values | None]:
    return export(folder, "Sphere(1) = {0, 0, 0, 1};", "sphere.step", "-0"), mie()


def element(name: str) -> Callable[[Path], tuple[str, Values | None]]:
    """One cell, or two where the port lies between them."""
    return lambda folder: (starter_at_top(name, folder, (2 if name == "bor" else 1, 1)), None)


SHAPES = {name: element(name) for name in ELEMENTS}
SHAPES |= {"strips": strips, "cube": cube, "sphere": sphere}


def compare(name: str, folder: Path) -> list[str]:
    """Prints a row. Without an independent limit, it extrapolates from a finer run and the one at
    0.01, by the ratio of their estimates."""
    case, limit = SHAPES[name](folder)
    runs = [solve(folder, case, tolerance) for tolerance in TOLERANCES]
    if limit is None:
        fine, fine_estimate, _ = solve(folder, case, REFERENCE_TOLERANCE)
        limit = fine + (fine - runs[1][0]) * fine_estimate / (runs[1][1] - fine_estimate)
    scale = abs(limit).max() if SCATTERER in case else 1
    cells, missed = [], []
    for tolerance, (values, estimate, unknowns) in zip(TOLERANCES, runs, strict=True):
        error = abs(values - limit).max() / scale
        cells.append(f"{error:.4f} | {estimate:.4f} | {unknowns:,}")
        if not (error <= tolerance and error <= 2 * estimate):
            missed.append(f"{name} at {tolerance}")
    print(f"| {name} | {' | '.join(cells)} |", flush=True)
    return missed


def compare_with_nec(folder: Path) -> list[str]:
    """A strip is a wire with a quarter of its width as radius. The gap is one of NEC's segments."""
    length, radius, segments = 0.48, 0.001, 41
    deck = f"CE\nGW 1 {segments} 0 0 {-length / 2} 0 0 {length / 2} {radius}\nGE 0\nEK\n"
    deck += f"EX 0 1 {segments // 2 + 1} 0 1 0\nFR 0 1 0 0 {LIGHT / 1e6} 0\nXQ\nEN\n"
    (folder / "wire.nec").write_text(deck)
    subprocess.run(["nec2c", "-i", "wire.nec", "-o", "wire.out"], cwd=folder, check=True)
    source = (folder / "wire.out").read_text().partition("ANTENNA INPUT PARAMETERS")[2]
    wire = complex(*map(float, source.splitlines()[3].split()[6:8]))
    case = f'unit = "m"\nfrequency.values = [{LIGHT}]\n[[array]]\n'
    case += f"port = [{{gap = {length / segments}}}]\n"
    case += (
        f'element = {{type = "dipole", length = {length}, width = {4 * radius}, ground = false}}'
    )
    s, estimate, _ = solve(folder, case, 0.003)
    difference = abs(s.item() - (wire - 50) / (wire + 50))
    print(
        f"\nA thin dipole: {50 * (1 + s.item()) / (1 - s.item()):.2f} ohm, with an estimate of "
        f"{estimate:.4f}; nec2c has {wire:.2f} ohm. They are {difference:.4f} apart in S."
    )
    return [] if difference <= 0.02 else ["the thin dipole"]


def main(names: list[str] | None = None) -> None:
    print("| Shape |" + "".join(f" {each}: error | estimate | unknowns |" for each in TOLERANCES))
    missed = []
    for name in names or [*SHAPES, "nec"]:
        with tempfile.TemporaryDirectory() as folder:
            missed += (
                compare(name, Path(folder)) if name in SHAPES else compare_with_nec(Path(folder))
            )
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
