"""Tunes the length and height of dipoles over ground, so that a row of three is matched at 3 GHz.

The mesh changes in steps with the dimensions, so the optimiser is one that needs no gradient.
"""

from collections.abc import Sequence

import ninefold
import numpy as np
from scipy.optimize import minimize

START_MM = (36.0, 25.0)
BOUNDS_MM = ((30.0, 53.0), (8.0, 35.0))
GOAL_DB = -25.0


def reflection_db(dimensions_mm: Sequence[float], converged: bool = True) -> float:
    """The active reflection of the middle port, with all ports driven in phase."""
    length, height = dimensions_mm
    element = {"type": "dipole", "length": length, "width": 3, "height": height}
    case = ninefold.Case(
        unit="mm",
        frequency="3 GHz",
        array={"element": element, "count": [1, 3], "pitch": [55, 50]},
        mesh={"tolerance": 0.02} if converged else None,
        solver={"tolerance": 1e-3},
    )
    return float(20 * np.log10(abs(ninefold.run(case).s[0, 1].sum())))


def tune(converged: bool = True) -> Sequence[float]:
    best = minimize(
        lambda dimensions_mm: 10 ** (reflection_db(dimensions_mm, converged) / 10),
        START_MM,
        method="COBYQA",
        bounds=BOUNDS_MM,
        options={"initial_tr_radius": 4, "f_target": 10 ** (GOAL_DB / 10), "maxfev": 60},
    )
    return tuple(best.x)


if __name__ == "__main__":
    for name, dimensions in (("start", START_MM), ("tuned", tune())):
        sizes = "length {:.1f} mm, height {:.1f} mm".format(*dimensions)
        print(f"{name}: {sizes}, active reflection {reflection_db(dimensions):.1f} dB")
