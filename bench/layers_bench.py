"""A microstrip line against closed forms, a shorted patch against its measurement, and the cost of
printed patches: a thousand of them, their fill, and sixteen beside openEMS.

`bench/layers_bench.py NAME...` takes some of `line`, `patch`, `array`, `fill` and `openems`."""

import itertools
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from boards import Quad, level, upright, write_metal
from matplotlib.figure import Figure
from numpy.typing import NDArray
from workloads import (
    ROOT,
    TEST_CASES,
    column,
    json_of,
    measure,
    read_results,
    read_rows,
    run_command,
    run_parts,
    solve,
)

LIGHT, ETA = 299792458.0, 376.730313668
IMAGES = ROOT / "docs/images"
Curve = tuple[NDArray[np.float64], NDArray[np.float64]]

# S11 [dB] of the shorted patch by GHz: measured by Mei, Zhang, Lin and Pedersen, and by finite
# elements. Both are as the OpenParEM project gives them.
MEASURED = {
    5.503: -3.47, 5.603: -4.96, 5.650: -6.21, 5.704: -8.12, 5.745: -10.34, 5.780: -12.56,
    5.805: -14.0, 5.826: -14.86, 5.863: -14.03, 5.895: -12.06, 5.930: -9.9, 5.959: -8.32,
    6.001: -6.74, 6.089: -4.49,
}  # fmt: skip
FINITE_ELEMENTS = {5.6: -4.9, 5.7: -9.45, 5.74: -12.91, 5.8: -17.77, 5.9: -8.67, 6.0: -4.51}


def write_board(folder: Path, quads: list[Quad], layer: str, rest: str) -> Path:
    return write_metal(folder, quads, f'ground = "infinite"\nlayer = [{{{layer}}}]\n{rest}')


def draw(name: str, curves: dict[str, tuple[Curve, str]]) -> None:
    """Levels [dB] against GHz, each with its style."""
    figure = Figure(figsize=(6, 3.6), layout="tight")
    axes = figure.subplots()
    for label, (curve, style) in curves.items():
        axes.plot(*curve, style, label=label)
    axes.set(xlabel="Frequency (GHz)", ylabel="|S| (dB)")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(IMAGES / f"{name}.png", dpi=100)


def write_patches(folder: Path, side: int, frequency: str, tolerance: float) -> Path:
    text = (TEST_CASES / "converge-layer-patch.toml").read_text().partition("[[scan]]")[0]
    text = text.replace('mesh = "', f'mesh = "{TEST_CASES}/').replace("values = [6e9]", frequency)
    text = text.replace('count = "infinite"', f"count = [{side}, {side}]")
    (folder / "case.toml").write_text(
        text.replace("tolerance = 0.01", f"tolerance = {tolerance}", 1)
    )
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


def draw_shorted_patch(name: str, ours: Curve) -> None:
    published = [
        (np.array(list(own)), np.array(list(own.values()))) for own in (MEASURED, FINITE_ELEMENTS)
    ]
    curves = {
        "ninefold": (ours, "-"),
        "Measured (Mei and others)": (published[0], "o-"),
        "Finite elements (OpenParEM)": (published[1], "s"),
    }
    draw(name, curves)


def patch(folder: Path) -> list[str]:
    """Mei, Zhang, Lin and Pedersen's patch. A pin is a strip four times as wide as its radius."""
    measured_ghz = 5.826
    xs = [-17.2, -14, -11, -7.3, -3.6, 0, 3.6, 7.3, 11, 14, 17.2]
    ys = [-17.2, -12.2, -9.8, -5.3, -0.8, 0.8, 5.3, 9.8, 12.2, 17.2]
    quads = level(xs, ys, 1) + upright(0, [-0.8, 0.8], 1)
    for x, y in itertools.product([-11, 11], repeat=2):
        quads += upright(x, [round(y - 1.2, 1), round(y + 1.2, 1)], 1)
    rest = 'frequency = {start = 5.5e9, stop = 6.1e9, count = 301, sweep = "adaptive", '
    rest += "tolerance = 0.01}\n"
    rest += 'mesh.tolerance = 0.05\n[[array]]\nmesh = "metal.stl"\nconductivity = 5.8e7\n'
    rest += "port = [{from = [0, -0.8, 0], to = [0, 0.8, 0], direction = [0, 0, 1], gap = 0.5}]\n"
    layer = "thickness = 1, permittivity = 2.5, loss_tangent = 0.002"
    results = solve(write_board(folder, quads, layer, rest))
    level_db = 20 * np.log10(abs(results.s[:, 0, 0]))
    dip_ghz = results.frequencies_hz[level_db.argmin()] / 1e9
    print(f"\nThe shorted patch dips to {level_db.min():.1f} dB at {dip_ghz:.3f} GHz.")
    draw_shorted_patch("shorted-patch", (results.frequencies_hz / 1e9, level_db))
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
    print(f"The forecast was {run.forecast_text}.")
    return run.misses("the patches", 6, 4)


def fill(folder: Path) -> list[str]:
    """The converged cell's near blocks, with tables that reach across 32 by 32 cells."""
    run_command(write_patches(folder, 2, "values = [6e9]", 0.01), folder / "out")
    layered = folder / "out/refined_templates/case.toml"
    text = layered.read_text().replace("count = [2, 2]", "count = [32, 32]")
    layered.write_text(text)
    free = layered.with_name("free.toml")
    free.write_text(re.sub(r"(?s)ground = .*?(?=\[frequency\])", "", text))
    turns = [[json_of("bench_measure", "near", case) for case in (layered, free)] for _ in range(9)]
    best = [min(own, key=lambda turn: turn["seconds"]) for own in zip(*turns, strict=True)]
    ratio = best[0]["seconds"] / best[1]["seconds"]
    print(
        f"\n{best[0]['blocks']} near blocks take {best[0]['seconds']:.3f} s in the layer, of which "
        f"{best[0]['tables_seconds']:.3f} s are for its tables, and "
        f"{best[1]['seconds']:.3f} s in free space: {ratio:.2f} times as long."
    )
    return [] if ratio <= 3 else ["a fill within 3 times that of free space"]


def run_openems(folder: Path, port: int, rim_cell_mm: float) -> dict[str, Any]:
    # Its bindings are for the system's Python.
    line = ["/usr/bin/python3", ROOT / "bench/openems_patches.py", folder, port, rim_cell_mm]
    subprocess.run(list(map(str, line)), check=True, stdout=subprocess.DEVNULL)
    return dict(json.loads((folder / "openems.json").read_text()))


def openems(folder: Path) -> list[str]:
    """Both take one thread, and count processor time. The patches mirror in y, so half of their
    ports are distinct. Each answer is held against ours on the finest mesh."""
    port, distinct_ports = 5, 8
    sweep = 'start = 5.7e9\nstop = 6.3e9\ncount = 61\nsweep = "adaptive"\ntolerance = 0.005'
    print("\n| Program | Seconds for all ports | Its column of S differs by |")
    ours: list[tuple[float, float]] = []
    for tolerance in (0.02, 0.05, 0.1, 0.2):
        before = os.times()
        run_command(write_patches(folder, 4, sweep, tolerance), folder / "out", "--threads", "1")
        after, results = os.times(), read_results(folder / "out")
        seconds = sum(after[2:4]) - sum(before[2:4])  # the children's, as user and in the system
        if not ours:
            finest = results.s[:, :, port]
        ours.append((seconds, abs(results.s[:, :, port] - finest).max()))
        print(
            f"| ninefold, with a mesh error of {results.summary['mesh_error_estimate']:.3f} "
            f"| {seconds:.1f} | {ours[-1][1]:.3f} |",
            flush=True,
        )
    missed = []
    for rim_cell_mm in (1 / 4, 1 / 6):
        peer = run_openems(folder, port, rim_cell_mm)
        theirs = np.array(peer["s"]).view(complex)[..., 0]
        seconds, apart = distinct_ports * peer["seconds"], abs(theirs - finest).max()
        alike = min(own for own, difference in ours if difference <= apart)
        print(
            f"| openEMS, on {peer['cells']:,} cells | {seconds:.0f} | {apart:.3f} | That is "
            f"{seconds / ours[0][0]:.0f} times our finest, and {seconds / alike:.0f} times our "
            "quickest that is as close.",
            flush=True,
        )
        if seconds < 100 * alike:
            missed.append(f"a hundredth of the time of openEMS on {peer['cells']:,} cells")
    curves = {
        f"S({to + 1},{port + 1}), {name}": (
            (results.frequencies_hz / 1e9, 20 * np.log10(abs(s[:, to]))),
            f"C{i}{style}",
        )
        for i, to in enumerate([port, port + 1, port + 4])
        for name, s, style in [("ninefold", finest, "-"), ("openEMS", theirs, "--")]
    }
    draw("openems-patches", curves)
    return missed


def main(names: list[str] | None = None) -> None:
    run_parts([line, patch, array, fill, openems], names)


if __name__ == "__main__":
    main(sys.argv[1:])
