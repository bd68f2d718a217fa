"""Infinite arrays against published results and against finite ones, and their cost.

`bench/infinite_bench.py NAME...` takes only some of the functions in PARTS."""

import sys
from pathlib import Path

import numpy as np
from boards import Quad, level, write_metal
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from spectral_strips import Strips, in_air, on_grounded_slab
from workloads import (
    TEST_CASES,
    Rows,
    column,
    json_of,
    read_results,
    read_rows,
    run_command,
    run_parts,
)

LIGHT = 299792458.0

# Reflections TE-TE, TM-TM and across, by theta and phi, from TICRA Tools as PSSFSS quotes them.
TICRA = {
    (0, 0): (-0.00169j, -0.21024 - 0.40674j, 0),
    (30, 0): (-0.00150j, -0.14182 - 0.34816j, 0),
    (60, 0): (-0.00001 - 0.00100j, -0.04418 - 0.20479j, 0),
    (0, 60): (-0.15768 - 0.30548j, -0.05256 - 0.10296j, -0.09103 - 0.17539j),
    (30, 60): (-0.20158 - 0.34698j, -0.05040 - 0.08786j, -0.10079 - 0.17276j),
    (60, 60): (-0.44212 - 0.46035j, -0.03684 - 0.03916j, -0.12763 - 0.13266j),
}
CROSS_PEAKS_GHZ = {1: 20.65, 2: 16.82, 4: 12.95}  # Barlevy's, by the slab's permittivity
# Li, Jiao and Zhao's reflection phases [deg] by HFSS and CST, by the ring's side.
RING_PHASES = {
    3: (129, 121), 5: (111, 100), 7: (51, 44), 8: (3, 3), 9: (-41, -39),
    10: (-82, -82), 11: (-126, -134), 12: (-173, -189), 14: (-260, -275), 16: (-303, -319),
}  # fmt: skip
BLIND_DEG = 45.85  # where Pozar and Schaubert's lattice meets the slab's TM0 wave


def solve_cell(
    folder: Path, quads: list[Quad], head: str, pitch: tuple[float, float], tail: str = ""
) -> Path:
    """Returns the folder of results. The cell lies round the origin."""
    array = f'[[array]]\nmesh = "metal.stl"\ncount = "infinite"\npitch = {list(pitch)}\n'
    array += f"cell_origin = [{-pitch[0] / 2}, {-pitch[1] / 2}]\n"
    run_command(write_metal(folder, quads, f"{head}\n{array}{tail}"), folder / "out")
    return folder / "out"


def complex_column(rows: Rows, title: str, **where: float) -> NDArray[np.complex128]:
    return np.asarray(
        column(rows, f"{title}_re", **where) + 1j * column(rows, f"{title}_im", **where)
    )


def reflections(out: Path, drive: str, part: str, **where: float) -> NDArray[np.complex128]:
    rows = [
        row
        for row in read_rows(out / "floquet.csv")
        if (row["drive"], row["side"]) == (drive, "up")
    ]
    return complex_column(rows, part, m=0, n=0, **where)


def distance_from_ticra(out: Path) -> float:
    worst = 0.0
    for (theta, phi), published in TICRA.items():
        ours = [
            reflections(out, *pair, theta_deg=theta, phi_deg=phi)[0]
            for pair in [("te", "te"), ("tm", "tm"), ("tm", "te")]
        ]
        # Their TE points the other way.
        worst = max(worst, *abs(np.array(ours) * [1, 1, -1] - published))
    return worst


def strips(folder: Path) -> list[str]:
    head = "frequency.values = [3e9]\nscan = [{theta = [0, 30, 60], phi = [0, 60]}]\n"
    # PSSFSS is said to agree with TICRA on the last of these even grids.
    for along, across in (40, 2), (65, 3), (130, 6):
        grid = level(
            np.linspace(-20, 20, along + 1).tolist(), np.linspace(-1, 1, across + 1).tolist(), 0
        )
        apart = distance_from_ticra(solve_cell(folder, grid, head, (50, 50)))
        print(f"On {along} by {across} squares, TICRA's strips differ by {apart:.4f}.", flush=True)
    head += "mesh.tolerance = 0.002"
    out = solve_cell(folder, level(range(-20, 21, 4), [-1, 1], 0), head, (50, 50))
    worst = distance_from_ticra(out)
    k = 2 * np.pi * 3e6 / LIGHT  # [rad/mm]
    second = Strips(40 * k, 2 * k, 50 * k, in_air, 15, 2)
    exact = np.array(
        [second.reflection(sine, (400, 2000)) for sine in np.sin(np.radians([0, 30, 60]))]
    )
    error = abs(reflections(out, "tm", "tm", phi_deg=0) - exact).max()
    theirs = abs(np.array([TICRA[theta, 0][1] for theta in (0, 30, 60)]) - exact).max()
    print(
        f"Converged, they differ by at most {worst:.4f}. "
        f"Along the strips, a second method is {error:.4f} from ours"
    )
    print(f"and {theirs:.4f} from TICRA's; at broadside it gives {exact[0]:.4f}.")
    misses = {"the strips by a second method": error > 0.002, "TICRA's strips": worst > 0.005}
    return [name for name, missed in misses.items() if missed]


def grating(folder: Path) -> list[str]:
    periods = np.array([0.2, 0.5, 0.8])  # [wavelength]
    head = f"frequency.values = {(periods * LIGHT / 0.02).tolist()}\nmesh.tolerance = 0.002"
    out = solve_cell(folder, level([-5, 0, 5], [-3, 0, 3], 0), head, (20, 6))
    x, n = periods / 2, np.arange(1, 10_001)[:, None]
    angle = (np.arcsin(x / (n - 0.5)) - np.arcsin(x / n)).sum(axis=0) + x / (2 * len(n))
    across = -1j * np.sin(angle) * np.exp(-1j * angle)
    worst = max(
        *abs(reflections(out, "tm", "tm") - across), *abs(reflections(out, "te", "te") + 1 + across)
    )
    print(f"Weinstein's grating differs by at most {worst:.4f}.")
    return [] if worst <= 0.005 else ["Weinstein's grating"]


def crosses(folder: Path) -> list[str]:
    waist, arm = [-0.3125, 0.3125], np.linspace(0.3125, 3.4375, 4)
    quads = level(waist, waist, 3)
    for ends in (arm.tolist(), (-arm).tolist()):
        quads += level(ends, waist, 3) + level(waist, ends, 3)
    missed = []
    for permittivity, published in CROSS_PEAKS_GHZ.items():
        head = (
            f"layer = [{{thickness = 3, permittivity = {permittivity}}}]\nmesh.tolerance = 0.02\n"
        )
        head += f"frequency = {{start = {0.95 * published}e9, stop = {1.05 * published}e9, "
        head += 'count = 101, sweep = "adaptive"}'
        size = abs(reflections(solve_cell(folder, quads, head, (10, 10)), "tm", "tm"))
        peak = np.linspace(0.95, 1.05, 101)[size.argmax()]
        print(
            f"Crosses on a slab of {permittivity} reflect {size.max():.4f} "
            f"at {peak * published:.2f} GHz ({published})."
        )
        if abs(peak - 1) > 0.02:
            missed.append(f"crosses on a slab of {permittivity}")
    return missed


def rings(folder: Path) -> list[str]:
    head = 'ground = "infinite"\nfrequency.values = [10e9]\nmesh.tolerance = 0.02\n'
    head += "layer = [{thickness = 6, permittivity = 1.07}, {thickness = 1, permittivity = 2.65}]"
    print("| Side, mm | Phase | HFSS | CST |")
    worst = 0.0
    for side, codes in RING_PHASES.items():
        lines = (side * np.array([-4, -3, 0, 3, 4]) / 8).tolist()
        ring = [
            quad
            for quad in level(lines, lines, 7)
            if np.abs(np.array(quad)[:, :2]).max() > 0.4 * side
        ]
        patch = [-side / 4, 0, side / 4]
        reflection = reflections(
            solve_cell(folder, ring + level(patch, patch, 7), head, (17, 17)), "tm", "tm"
        )[0]
        phase = codes[0] + np.degrees(np.angle(reflection * np.exp(-1j * np.radians(codes[0]))))
        print(f"| {side} | {phase:.0f} | {codes[0]} | {codes[1]} |", flush=True)
        worst = max(worst, min(abs(phase - code) for code in codes))
    # The two codes differ by as much.
    return [] if worst <= 18 else ["the reflectarray cell"]


def blindness(folder: Path) -> list[str]:
    head = f'ground = "infinite"\nfrequency.values = [{LIGHT / 0.1}]\nmesh.tolerance = 0.005\n'
    head += "layer = [{thickness = 19, permittivity = 2.55}]\n"
    head += "scan = [{theta = {start = 0, stop = 80, step = 0.05}}]"
    port = "port = [{from = [0, -0.1, 19], to = [0, 0.1, 19], "
    port += "direction = [1, 0, 0], gap = 1, impedance = 75}]"
    out = solve_cell(
        folder, level(np.linspace(-19.5, 19.5, 21).tolist(), [-0.1, 0.1], 19), head, (50, 50), port
    )
    rows = read_rows(out / "scan.csv")
    size = abs(complex_column(rows, "active_reflection"))
    theta = column(rows, "theta_deg")[size.argmax()]
    at_published = np.interp(BLIND_DEG, column(rows, "theta_deg"), size)

    def by_second_method(functions: int) -> float:
        k = 2 * np.pi  # [rad/wavelength]
        second = Strips(
            0.39 * k, 0.002 * k, 0.5 * k, on_grounded_slab(2.55, 0.19 * k), functions, 1
        )
        found = minimize_scalar(
            lambda angle: second.radiation(np.sin(np.radians(angle)), 0.01 * k, (100, 1500)) ** 2,
            bounds=(44.8, 46.2),
            options={"xatol": 0.005},
        )
        return float(found.x)

    exact = by_second_method(16)
    print(
        f"Printed dipoles reflect {size.max():.5f} at {theta:.2f} degrees, "
        f"and {at_published:.5f} at the published {BLIND_DEG}."
    )
    print(
        f"A second method gives {by_second_method(1):.2f} with one function, "
        f"and {exact:.2f} with 16."
    )
    misses = {
        "the blind angle by a second method": abs(theta - exact) > 0.1,
        "the published blind angle": abs(theta - BLIND_DEG) > 0.5,
    }
    return [name for name, missed in misses.items() if missed]


def changed_case(folder: Path, name: str, changes: dict[str, str]) -> Path:
    text = (TEST_CASES / f"{name}.toml").read_text().replace('mesh = "', f'mesh = "{TEST_CASES}/')
    for old, new in changes.items():
        text = text.replace(old, new)
    (folder / "case.toml").write_text(text)
    return folder / "case.toml"


def edge_wave(out: Path, side: int, pitch_rad: float) -> float:
    """The wavenumber over k of what the middle row departs by, in a beam at 30 degrees along it."""
    incident = np.tile(np.exp(-0.5j * pitch_rad * np.arange(side)), side)
    rows = [row for row in read_rows(out / "twin.csv") if row["scan"] == "one"]
    infinite = complex_column(rows, "infinite_reflection", theta_deg=30, phi_deg=0)
    waves = (read_results(out).s[0] @ incident - infinite * incident).reshape(side, side)
    spectrum = abs(np.fft.fft(waves[side // 2] * np.hanning(side), 1024))
    return float(abs(np.fft.fftfreq(1024)[spectrum.argmax()]) * 2 * np.pi / pitch_rad)


def approach(folder: Path) -> list[str]:
    """Each on the mesh as it is, which the finite array and its twin share. Uniform drive sends
    waves in from the edges. On a board they fade slowly, and beat at the middle; a taper sends
    almost none."""
    print("| Element | Cells a side | The middle's departure | Rms of all cells | With a taper |")
    missed = []
    tapered = '[[scan]]\nname = "tapered"\ntheta = [0, 30]\nphi = [0, 60]\ntaper = "cosine"\n'
    for name, hertz in [("infinite-strips", 8.5e9), ("converge-layer-patch", 6e9)]:
        departures = []
        for side in (8, 16, 32):
            changes = {
                'count = "infinite"': f"count = [{side}, {side}]",
                'unit = "mm"': 'unit = "mm"\ninfinite_twin = true\nsolver.tolerance = 1e-3',
                "[mesh]\ntolerance = 0.01": "", "3e9, ": "",
                "[0, 35, 60]": "[0, 30]", "[30]": "[0, 30]", "phi = [0]": "phi = [0, 60]",
                "[[scan]]": tapered + "[[scan]]",
            }  # fmt: skip
            run_command(changed_case(folder, name, changes), folder / "out")
            rows = read_rows(folder / "out/twin.csv")
            found = []
            for scan, title in [("one", ""), ("one", "rms_"), ("tapered", "")]:
                own = [row for row in rows if row["scan"] == scan]
                found.append(column(own, f"{title}departure", frequency_hz=hertz).max())
            print(f"| `{name}` | {side} |", *(f"{value:.4f} |" for value in found), flush=True)
            departures.append(found)
        middle, rms, with_taper = np.divide(departures[1:], departures[:-1]).max(axis=0)
        if rms >= 1 or with_taper > 0.5 or (name == "infinite-strips" and middle >= 1):
            missed.append(f"the middle of {name}")
    index = edge_wave(folder / "out", side, 2 * np.pi * hertz / LIGHT * 0.024)
    print(f"The patches depart by a wave of {index:.2f} k along the board.")
    return missed


def cost(folder: Path) -> list[str]:
    def grid(thetas: int, phis: int) -> dict[str, str]:
        return {
            "theta = [30]": f"theta = {{start = 0, stop = 78, count = {thetas}}}",
            "phi = [0]": f"phi = {{start = 0, stop = {360 - 360 / phis}, count = {phis}}}",
        }

    band = "start = 5.5e9\nstop = 6.5e9\ncount = 21"
    works = {
        "One direction": {},
        "1,000 directions": grid(40, 25),
        "21 frequencies by 100": {**grid(10, 10), "values = [6e9]": band + '\nsweep = "adaptive"'},
        "The same, each frequency filled": {**grid(10, 10), "values = [6e9]": band},
    }
    print("| Work | Seconds | TFlop |")
    costs = []
    for name, changes in works.items():
        rate = json_of("bench_measure", "rate")["flop_rate"]
        seconds = run_command(changed_case(folder, "converge-layer-patch", changes), folder / "out")
        costs.append(seconds * max(rate, json_of("bench_measure", "rate")["flop_rate"]) / 1e12)
        print(f"| {name} | {seconds:.1f} | {costs[-1]:.2f} |", flush=True)
    return [] if costs[1] <= min(1, 10 * costs[0]) and costs[2] <= 3 else ["the cost of a scan"]


def main(names: list[str] | None = None) -> None:
    run_parts([strips, grating, crosses, rings, blindness, approach, cost], names)


if __name__ == "__main__":
    main(sys.argv[1:])
