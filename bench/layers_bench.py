"""A microstrip line against closed forms, a shorted patch against its measurement, and the cost of
a thousand printed patches.

`bench/layers_bench.py NAME...` takes only some of `line`, `patch` and `array`."""

import itertools
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from workloads import ROOT, column, measure, read_rows, solve

LIGHT, ETA = 299792458.0, 376.730313668
Point = tuple[float, float, float]
Quad = tuple[Point, Point, Point, Point]


def level(xs: Sequence[float], ys: Sequence[float], z: float) -> list[Quad]:
    steps = itertools.product(itertools.pairwise(xs), itertools.pairwise(ys))
    return [((a, c, z), (b, c, z), (b, d, z), (a, d, z)) for (a, b), (c, d) in steps]


def upright(x: float, ys: Sequence[float], height: float) -> list[Quad]:
    return [
        ((x, c, 0), (x, d, 0), (x, d, height), (x, c, height)) for c, d in itertools.pairwise(ys)
    ]


def write_board(folder: Path, quads: list[Quad], layer: str, rest: str) -> Path:
    lines = ["solid"]
    for a, b, c, d in quads:
        for triangle in (a, b, c), (a, c, d):
            corners = [f"vertex {x} {y} {z}" for x, y, z in triangle]
            lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    (folder / "metal.stl").write_text("\n".join([*lines, "endsolid", ""]))
    case = f'unit = "mm"\nground = "infinite"\nlayer = [{{{layer}}}]\n{rest}'
    (folder / "case.toml").write_text(case)
    return folder / "case.toml"


def hammerstad_jensen(u: float, permittivity: float) -> tuple[float, float]:
    """The impedance and the effective permittivity of a strip u times as wide as it is high."""
    a = (
        1
        + np.log((u**4 + (u / 52) ** 2) / (u**4 + 0.432)) / 49
        + np.log(1 + (u / 18.1) ** 3) / 18.7
    )
    b = 0.564 * ((permittivity - 0.9) / (permittivity + 3)) ** 0.053
    effective = (permittivity + 1) / 2 + (permittivity - 1) / 2 * (1 + 10 / u) ** (-a * b)
    f = 6 + (2 * np.pi - 6) * np.exp(-((30.666 / u) ** 0.7528))
    in_air = ETA / (2 * np.pi) * np.log(f / u + np.sqrt(1 + 4 / u**2))
    return in_air / np.sqrt(effective), effective


def line(folder: Path) -> list[str]:
    """L and C of a line are the differences between two lengths, far below a wavelength."""
    print("| Width over height | Permittivity | Ohm | Closed form | Effective | Closed form |")
    missed, hertz = [], 5e7
    for width, permittivity in [(1.9, 4.4), (1, 9.8), (3, 2.2)]:
        ys = (
            width / 2 * np.sin(np.pi / 2 * np.sin(np.linspace(-1.2, 1.2, 9)) / np.sin(1.2))
        ).tolist()
        totals = []
        for length in (16, 32):
            quads = (
                level(range(0, length + 1, 2), ys, 1) + upright(0, ys, 1) + upright(length, ys, 1)
            )
            rest = f'frequency.values = [{hertz}]\n[[array]]\nmesh = "metal.stl"\n'
            for x in (0, length):
                rest += f"[[array.port]]\nfrom = [{x}, {ys[0]}, 0]\nto = [{x}, {ys[-1]}, 0]\n"
                rest += "direction = [0, 0, 1]\n"
            layer = f"thickness = 1, permittivity = {permittivity}"
            s = solve(write_board(folder, quads, layer, rest)).s[0]
            y = np.linalg.solve(np.eye(2) + s, np.eye(2) - s) / 50
            totals.append(np.array([-1 / y[0, 1], y.sum()]).imag / (2 * np.pi * hertz))
        inductance, capacitance = (totals[1] - totals[0]) / 16e-3
        found = np.sqrt(inductance / capacitance), inductance * capacitance * LIGHT**2
        expected = hammerstad_jensen(width, permittivity)
        print(
            f"| {width} | {permittivity} | {found[0]:.2f} | {expected[0]:.2f} | {found[1]:.3f} "
            f"| {expected[1]:.3f} |",
            flush=True,
        )
        if not np.allclose(found, expected, rtol=0.02):
            missed.append(f"a line of width {width}")
    return missed


def patch(folder: Path) -> list[str]:
    """Mei, Zhang, Lin and Pedersen's patch. A pin is a strip four times as wide as its radius."""
    measured_ghz = 5.826
    xs = [-17.2, -14, -11, -7.3, -3.6, 0, 3.6, 7.3, 11, 14, 17.2]
    ys = [-17.2, -12.2, -9.8, -5.3, -0.8, 0.8, 5.3, 9.8, 12.2, 17.2]
    quads = level(xs, ys, 1) + upright(0, [-0.8, 0.8], 1)
    for x, y in itertools.product([-11, 11], repeat=2):
        quads += upright(x, [round(y - 1.2, 1), round(y + 1.2, 1)], 1)
    rest = 'frequency = {start = 5.6e9, stop = 6e9, count = 201, sweep = "adaptive", '
    rest += "tolerance = 0.01}\n"
    rest += 'mesh.tolerance = 0.05\n[[array]]\nmesh = "metal.stl"\nconductivity = 5.8e7\n'
    rest += "port = [{from = [0, -0.8, 0], to = [0, 0.8, 0], direction = [0, 0, 1], gap = 0.5}]\n"
    layer = "thickness = 1, permittivity = 2.5, loss_tangent = 0.002"
    results = solve(write_board(folder, quads, layer, rest))
    level_db = 20 * np.log10(abs(results.s[:, 0, 0]))
    dip_ghz = results.frequencies_hz[level_db.argmin()] / 1e9
    print(f"\nThe shorted patch dips to {level_db.min():.1f} dB at {dip_ghz:.3f} GHz.")
    for ghz in (5.6, 5.7, 5.8, 5.9, 6.0):
        print(f"| {ghz} | {np.interp(ghz * 1e9, results.frequencies_hz, level_db):.1f} |")
    return [] if abs(dip_ghz / measured_ghz - 1) <= 0.015 else ["the shorted patch"]


def array(folder: Path) -> list[str]:
    run = measure(ROOT / "bench/cases/layer-patches-32x32.toml", folder)
    summary, rows = run.results.summary, read_rows(folder / "scan.csv")
    central = complex(*(column(rows, f"active_reflection_{part}")[0] for part in ("re", "im")))
    print(
        f"\n32 by 32 patches: {summary['unknowns']:,} unknowns, {run.seconds:.0f} s, "
        f"{run.teraflop:.1f} TFlop, {run.results.gigabytes:.1f} GB, a mesh error of "
        f"{summary['mesh_error_estimate']:.4f}. The central port reflects {central:.4f}."
    )
    return [] if run.teraflop <= 25 and run.results.gigabytes <= 8 else ["25 TFlop and 8 GB"]


def main(names: list[str] | None = None) -> None:
    parts = {"line": line, "patch": patch, "array": array}
    missed = []
    for name in names or parts:
        with tempfile.TemporaryDirectory() as folder:
            missed += parts[name](Path(folder))
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
