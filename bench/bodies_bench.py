"""Dielectric bodies against the Austin RCS benchmark and a measured patch, and their cost.

`bench/bodies_bench.py NAME...` takes some of `plate`, `almonds`, `patch`, `blocks` and `cards`.
The first two need AUSTIN_DATA: a folder with that suite's files for IIC, IIIB and IIIC."""

import itertools
import os
import sys
from pathlib import Path

import numpy as np
from boards import Quad, level, upright, write_groups
from layers_bench import draw_shorted_patch
from workloads import Measurement, column, measure, read_rows, run_command, run_parts, write_case

ALMOND_MM = 252.3744
CARDS = """unit = "mm"
ground = "infinite"
frequency.values = [6.5e9]  # the middle of the starter's band
mesh.tolerance = 0.02
[[array]]
element = {type = "printed-vivaldi", edges_per_wavelength = 6}
count = [8, 8]
pitch = [20, 20]
"""


def box_rim(xs: list[float], ys: list[float], height: float) -> list[Quad]:
    turned = [quad for y in (ys[0], ys[-1]) for quad in upright(y, xs, height)]
    return [
        *(quad for x in (xs[0], xs[-1]) for quad in upright(x, ys, height)),
        *((a, b, c, d) for a, b, c, d in ([(y, x, z) for x, y, z in quad] for quad in turned)),
    ]


def hold_against_austin(
    folder: Path, name: str, groups: dict[str, list[Quad]], keys: str, reference: str
) -> list[str]:
    """The suite's measure: the mean difference in dB, above a floor 80 dB below the peak."""
    if "AUSTIN_DATA" not in os.environ:
        return [f"{name} was not run: set AUSTIN_DATA"]
    files = (Path(os.environ["AUSTIN_DATA"]) / f"{reference}.{side}.txt" for side in "HV")
    tables = [np.loadtxt(file) for file in files]
    hertz, _, last_deg, _ = tables[0][-1]
    case = f"frequency.values = [{hertz}]\nsolver.tolerance = 1e-3\n[monostatic]\ntheta = [90]\n"
    case += f"phi = {{start = 0, stop = {last_deg}, count = {len(tables[0])}}}\n"
    case += f'[[array]]\nmesh = "groups.msh"\n{keys}'
    seconds = run_command(write_groups(folder, groups, case), folder / name)
    rows, errors = read_rows(folder / name / "monostatic_rcs.csv"), []
    for table, title in zip(tables, ("hh_dbsm", "vv_dbsm"), strict=True):
        floor = table[:, 3].max() - 80
        errors.append(
            abs(np.maximum(column(rows, title), floor) - np.maximum(table[:, 3], floor)).mean()
        )
    print(f"{name}: H {errors[0]:.2f} dB, V {errors[1]:.2f} dB, in {seconds:.0f} s.", flush=True)
    return [] if max(errors) <= 0.5 else [name]


def plate(folder: Path) -> list[str]:
    def lines(length: float, count: int) -> list[float]:
        even = np.linspace(-1, 1, count + 1)
        return list((length / 4 * (even + np.sin(np.pi / 2 * even))).tolist())

    xs, ys = lines(266.7, 26), lines(152.4, 16)
    flat = level(xs, ys, 0) + level(xs, ys, 1.5) + box_rim(xs, ys, 1.5)
    quads = [(a, b, c, d) for a, b, c, d in ([(z, x, y) for x, y, z in quad] for quad in flat)]
    material = f"permittivity = 2.61, loss_tangent = {0.036 / 2.61}"
    keys = f'dielectric = [{{surfaces = ["plate"], {material}}}]'
    return hold_against_austin(folder, "IIC", {"plate": quads}, keys, "ref_rcs.II.C.sx1.f9")


def almond_rings(stations: list[tuple[float, float]]) -> list[Quad]:
    """Between rings at (t, s) of Woo's almond. Their 28 corners crowd at the sharp flanks."""
    angles = np.linspace(0, 2 * np.pi, 29) % (2 * np.pi)
    swell = np.sqrt(angles[1] / np.sin(angles[1]))  # gives the polygon the ellipse's area
    rings = [
        [
            (
                ALMOND_MM * t,
                ALMOND_MM * 0.193333 * s * swell * np.cos(psi),
                ALMOND_MM * 0.064444 * s * swell * np.sin(psi),
            )
            for psi in angles
        ]
        for t, s in stations
    ]
    return [
        (a[i], a[i + 1], b[i + 1], b[i]) for a, b in itertools.pairwise(rings) for i in range(28)
    ]


def almonds(folder: Path) -> list[str]:
    tail = almond_rings([(-0.416667 * np.cos(a), np.sin(a)) for a in np.linspace(0, np.pi / 2, 17)])
    ts = 0.583333 * np.linspace(0, 1, 19) ** 1.15
    tip = almond_rings(
        [(t, max(0, 25 * (np.sqrt(1 - (t / 2.083333) ** 2) - 0.96)) * (t < ts[-1])) for t in ts]
    )
    face = almond_rings([(0, s) for s in (0, 0.35, 0.65, 0.9, 1)])
    resin = f"permittivity = 2.96, loss_tangent = {0.0963 / 2.96}"
    whole = f'dielectric = [{{surfaces = ["tail", "tip"], {resin}}}]'
    half = f'metal = ["tail", "face"]\ndielectric = [{{surfaces = ["face", "tip"], {resin}}}]'
    groups = {"tail": tail, "tip": tip}
    return [
        *hold_against_austin(folder, "IIIB", groups, whole, "meas_rcs.III.B.s1.fx1"),
        *hold_against_austin(
            folder, "IIIC", groups | {"face": face}, half, "meas_rcs.III.C.s1.fx1"
        ),
    ]


def patch(folder: Path) -> list[str]:
    """That of layers_bench.py on its own board of 80 mm, both faces of which have one grid."""
    outer = [16.9, 17.2, 17.6, 20.5, 26.5, 33.5, 40]
    across = [9.8, 10.1, 11.9, 12.2]  # a pin, whose current crowds at its rims
    xs = sorted({side * x for x in [0, 3.7, 7.4, 11, 14.3, *outer] for side in (-1, 1)})
    ys = sorted({side * y for y in [0.8, 5.3, *across, 14.8, *outer] for side in (-1, 1)})
    pins = upright(0, [-0.8, 0.8], 1)
    for x, side in itertools.product([-11, 11], [-1, 1]):
        pins += upright(x, [side * y for y in across], 1)
    groups = {"ground": level(xs, ys, 0), "pins": pins, "bare": box_rim(xs, ys, 1), "patch": []}
    for quad in level(xs, ys, 1):
        groups["patch" if np.abs(quad).max() <= 17.2 else "bare"].append(quad)
    case = """frequency.values = [5.72e9, 5.8e9, 5.88e9]
        solver.tolerance = 1e-3
        [[array]]
        mesh = "groups.msh"
        conductivity = 5.8e7
        metal = ["ground", "pins", "patch"]
        port = [{from = [0, -0.8, 0], to = [0, 0.8, 0], direction = [0, 0, 1], gap = 0.5}]
        [[array.dielectric]]
        surfaces = ["ground", "bare", "patch"]
        permittivity = 2.5
        loss_tangent = 0.002
        """
    run = measure(write_groups(folder, groups, case), folder / "out")
    summary, s = run.results.summary, run.results.s[:, 0, 0]
    solved = run.results.frequencies_hz / 1e9
    # One resonance is the bilinear function S = (a + b f) / (1 + c f) through three points.
    a, b, c = np.linalg.solve(np.column_stack([np.ones(3), solved, -solved * s]), s)
    ghz = np.linspace(5.65, 5.95, 301)
    level_db = 20 * np.log10(abs((a + b * ghz) / (1 + c * ghz)))
    print(
        f"The shorted patch dips to {level_db.min():.1f} dB at {ghz[level_db.argmin()]:.3f} GHz: "
        f"{summary['unknowns']:,} unknowns, {run.seconds / 3:.0f} s a frequency."
    )
    draw_shorted_patch("shorted-patch-board", (ghz, level_db))
    return [] if abs(ghz[level_db.argmin()] / 5.826 - 1) <= 0.015 else ["the shorted patch"]


def judge_cost(name: str, run: Measurement) -> list[str]:
    summary = run.results.summary
    print(
        f"{name}: {summary['unknowns']:,} unknowns, {run.seconds:.0f} s, "
        f"{run.teraflop:.1f} TFlop, {run.results.gigabytes:.1f} GB; "
        f"errors {summary['error_estimate']:.1e} and {summary['mesh_error_estimate']}.",
        flush=True,
    )
    return (
        []
        if run.teraflop <= 25 and run.results.gigabytes <= 10
        else [f"{name} in 25 TFlop and 10 GB"]
    )


def blocks(folder: Path) -> list[str]:
    return judge_cost(
        "32 by 32 resonators",
        measure(write_case(folder, "ground-blocks", (32, 32)), folder / "out"),
    )


def cards(folder: Path) -> list[str]:
    (folder / "case.toml").write_text(CARDS)
    return judge_cost("8 by 8 Vivaldis on cards", measure(folder / "case.toml", folder / "out"))


def main(names: list[str] | None = None) -> None:
    run_parts([plate, almonds, patch, blocks, cards], names)


if __name__ == "__main__":
    main(sys.argv[1:])
