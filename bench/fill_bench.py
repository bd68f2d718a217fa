"""The fill beside bempp-cl's, on the 3 by 3 bodies of revolution welded into one body, and on
2 by 2 of them with graded layers along their rims and creases."""

import tempfile
import time
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray
from workloads import TEST_CASES, json_of, run_command, write_case

PITCH_MM, FREQUENCY_HZ = 15.0, 9993081933.0
LEAST_RATIO = 20
REPEATS = 3


def welded_array(mesh: Path, side: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    template = meshio.read(mesh, "gmsh")
    corners = template.points[template.cells_dict["triangle"]]
    place = corners.mean(axis=1)[:, :2] / PITCH_MM + 1e-9
    copies = []
    for site in np.ndindex(side, side):
        wanted = ((place >= 0) | np.equal(site, 0)) & ((place < 1) | np.equal(site, side - 1))
        copies.append(corners[wanted.all(axis=1)] + PITCH_MM * np.array([*site, 0]))
    points, triangles = np.unique(
        np.concatenate(copies).reshape(-1, 3).round(7) + 0, axis=0, return_inverse=True
    )
    return points, triangles.reshape(-1, 3)


def graded_array() -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_command(
            write_case(folder, "bor-3x3", (2, 2), extra="[mesh]\ntolerance = 0.02\n"),
            folder / "out",
        )
        return welded_array(next((folder / "out/refined_templates").glob("*.msh")), 2)


def ninefold_fill(points: NDArray[np.float64], triangles: NDArray[np.int64]) -> tuple[int, float]:
    with tempfile.TemporaryDirectory() as folder:
        meshio.write_points_cells(Path(folder) / "body.stl", points, {"triangle": triangles})
        case = Path(folder) / "case.toml"
        case.write_text(
            f'unit = "mm"\n[frequency]\nvalues = [{FREQUENCY_HZ}]\n[[array]]\nmesh = "body.stl"\n'
            '[[excitation]]\nname = "wave"\nplane_wave = {theta = 0, phi = 0}\n'
        )
        fills = [json_of("bench_measure", "fill", case) for _ in range(REPEATS)]
    return fills[0]["unknowns"], min(fill["seconds"] for fill in fills)


def bempp_fill(points: NDArray[np.float64], triangles: NDArray[np.int64]) -> tuple[int, float]:
    import bempp_cl.api as bempp

    def fill(count: int) -> tuple[int, float]:
        grid = bempp.Grid(points.T / 1e3, triangles[:count].T)
        domain, dual = (bempp.function_space(grid, kind, 0) for kind in ("RWG", "SNC"))
        k = 2 * np.pi * FREQUENCY_HZ / 299792458
        operator = bempp.operators.boundary.maxwell.electric_field(
            domain, domain, dual, k, device_interface="opencl"
        )
        start = time.monotonic()
        operator.weak_form()
        return domain.global_dof_count, time.monotonic() - start

    fill(100)  # compiles the kernels
    return min(fill(len(triangles)) for _ in range(REPEATS))


def compare(points: NDArray[np.float64], triangles: NDArray[np.int64]) -> float:
    print("| Program | Unknowns | Seconds | Entries a second |")
    seconds = {}
    for name, fill in (("bempp-cl", bempp_fill), ("ninefold", ninefold_fill)):
        unknowns, seconds[name] = fill(points, triangles)
        print(
            f"| {name} | {unknowns:,} | {seconds[name]:.2f} | {unknowns**2 / seconds[name]:.2g} |"
        )
    ratio = seconds["bempp-cl"] / seconds["ninefold"]
    print(f"\nninefold is {ratio:.1f} times as fast.")
    return ratio


def main() -> None:
    ratio = compare(*welded_array(TEST_CASES / "bor.msh", 3))
    print("\nThe graded mesh:")
    compare(*graded_array())
    if ratio < LEAST_RATIO:
        raise SystemExit(f"a fill {LEAST_RATIO} times as fast as bempp-cl's")


if __name__ == "__main__":
    main()
