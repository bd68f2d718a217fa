"""One port of 4 by 4 of the patches of converge-layer-patch, by openEMS.

    openems_patches.py FOLDER PORT RIM_CELL

writes FOLDER/openems.json, with the processor time of one thread. The port counts from 0, and
lengths are millimetres."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from CSXCAD import ContinuousStructure
from openEMS import openEMS

SIDE, PITCH, HEIGHT, GAP, PERMITTIVITY, LOSS_TANGENT = 4, 24, 2, 0.5, 3.5, 0.01
PATCH, PROBE = ((6, 18), (5, 19)), ((9,), (11, 13))  # along x and y
HERTZ = np.linspace(5.7e9, 6.3e9, 61)
# A twentieth of the wavelength in the board, and finer across the rims.
CELL, AIR_CELL, AIR = 1.25, 2.3, 14


def graded(fixed: list[float], rim_cell: float) -> list[float]:
    """Lines between the fixed ones, whose spacing grows by a third of the distance from them."""
    lines = [fixed[0]]
    for low, high in zip(fixed, fixed[1:]):  # noqa: B905, RUF007
        x = np.linspace(low, high, 400)
        steps = np.cumsum(
            np.gradient(x) / np.minimum(CELL, rim_cell + np.minimum(x - low, high - x) / 3)
        )
        lines += np.interp(
            np.linspace(steps[0], steps[-1], max(1, round(steps[-1])) + 1), steps, x
        )[1:-1].tolist()
        lines.append(high)
    return lines


def add_lines(grid: Any, rim_cell: float) -> int:
    """Returns the number of cells. A rim lies a third of a cell from the line within the metal."""
    counts = []
    for axis, (low, high), probe in zip("xy", PATCH, PROBE, strict=True):
        own = [
            low - 2 * rim_cell / 3,
            low + rim_cell / 3,
            *probe,
            high - rim_cell / 3,
            high + 2 * rim_cell / 3,
        ]
        fixed = [PITCH * cell + line for cell in range(SIDE) for line in own]
        lines = graded([fixed[0] - AIR, *fixed, fixed[-1] + AIR], rim_cell)
        lines = [line for line in lines if fixed[0] - AIR / 2 < line < fixed[-1] + AIR / 2]
        # The absorber takes the outer eight cells.
        lines += [
            end + way * AIR_CELL * i
            for end, way in [(lines[0], -1), (lines[-1], 1)]
            for i in range(1, 12)
        ]
        grid.AddLine(axis, sorted(lines))
        counts.append(len(lines))
    heights = np.linspace(0, HEIGHT, round(HEIGHT / rim_cell) + 1).tolist()
    while heights[-1] < HEIGHT + AIR + 8 * AIR_CELL:
        heights.append(heights[-1] + min(AIR_CELL, rim_cell + (heights[-1] - HEIGHT) / 3))
    grid.AddLine("z", heights)
    return counts[0] * counts[1] * len(heights)


def main(folder: Path, driven: int, rim_cell: float) -> None:
    vars(np).update(float=float, int=int, complex=complex)  # which the bindings still use
    solver = openEMS(EndCriteria=1e-4)
    solver.SetGaussExcite(6e9, 1.5e9)
    solver.SetBoundaryCond([*["PML_8"] * 4, "PEC", "PML_8"])
    model = ContinuousStructure()
    solver.SetCSX(model)
    model.GetGrid().SetDeltaUnit(1e-3)
    cells = add_lines(model.GetGrid(), rim_cell)
    conductivity = 2 * np.pi * 6e9 * 8.8541878e-12 * PERMITTIVITY * LOSS_TANGENT
    model.AddMaterial("board", epsilon=PERMITTIVITY, kappa=conductivity).AddBox(
        [-99, -99, 0], [199, 199, HEIGHT]
    )
    metal = model.AddMetal("metal")
    ports: list[Any] = []
    for y, x in PITCH * np.array(list(np.ndindex(SIDE, SIDE))):
        (left, right), (front, back) = PATCH
        metal.AddBox([x + left, y + front, HEIGHT], [x + right, y + back, HEIGHT], priority=10)
        near, far = ([x + PROBE[0][0], y + side] for side in PROBE[1])
        metal.AddBox([*near, GAP], [*far, HEIGHT], priority=10)
        amplitude = float(len(ports) == driven)
        ports.append(
            solver.AddLumpedPort(
                len(ports) + 1, 50, [*near, 0], [*far, GAP], "z", amplitude, priority=5
            )
        )
    start = time.process_time()
    solver.Run(str(folder / "openems"), cleanup=True, numThreads=1)
    seconds = time.process_time() - start
    for port in ports:
        port.CalcPort(str(folder / "openems"), HERTZ)
    s = np.array([port.uf_ref / ports[driven].uf_inc for port in ports]).T
    found = {"seconds": seconds, "cells": cells, "s": np.stack([s.real, s.imag], axis=-1).tolist()}
    (folder / "openems.json").write_text(json.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))
