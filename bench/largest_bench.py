"""usage: largest_bench.py [SIDE]

Every port of 100 by 100 bodies of revolution, or SIDE by SIDE, on a symmetric mesh, within 18 GB.
"""

import math
import sys

import numpy as np
from workloads import KEPT_RESULTS, Results, measure, write_symmetric_bor

MOST_TERAFLOP, MOST_GIGABYTES, TOLERANCE = 1500, 18, 1e-4
MOST_IMBALANCE = 5e-3  # a pattern may err by 1e-3 of its peak, and its power by twice that
DIRECTIVITY_SLACK_DB = 0.3


def aperture_dbi(cells: int) -> float:
    """4 pi A / wavelength^2, for cells of half a wavelength."""
    return 10 * math.log10(math.pi * cells)


def physics_misses(results: Results, side: int) -> list[str]:
    """What must hold whatever the run's own estimate says."""
    asymmetry = np.abs(results.s[0] - results.s[0].T).max()
    imbalance = results.broadside("radiated_power_w") - results.broadside("accepted_power_w")
    # The aperture lies between the driven cells and the whole ground plane, with its margins.
    least, most = aperture_dbi(side * (side - 1)), aperture_dbi((side + 2) ** 2)
    directivity = results.broadside("directivity_dbi")
    print(
        f"\nS differs from its transpose by {asymmetry:.1e}. At broadside, the radiated less the "
        f"accepted power is {imbalance:.1e} W; the aperture gives {least:.2f} to {most:.2f} dBi."
    )
    targets = {
        "a reciprocal S": asymmetry <= 2 * TOLERANCE,
        "the accepted power radiated": abs(imbalance) <= MOST_IMBALANCE,
        "the aperture's directivity": (
            least - DIRECTIVITY_SLACK_DB <= directivity <= most + DIRECTIVITY_SLACK_DB
        ),
    }
    return [target for target, holds in targets.items() if not holds]


def main(side: int = 100) -> None:
    folder = KEPT_RESULTS / f"largest-{side}x{side}"
    folder.mkdir(parents=True, exist_ok=True)
    case = write_symmetric_bor(folder, side, "[store]\nport_patterns = false\n")
    run = measure(case, folder / "out", "--memory", f"{MOST_GIGABYTES}GB")
    results, summary = run.results, run.results.summary
    print("| Cells | Solver | Unknowns | Ports | s | GFlop/s | TFlop | GB | Estimate | dBi |")
    print(
        f"| {side} x {side} | {summary['solver']} | {summary['unknowns']:,} | {summary['ports']:,} "
        f"| {run.seconds:.0f} | {run.flop_rate / 1e9:.0f} | {run.teraflop:.1f} "
        f"| {results.gigabytes:.1f} | {summary['error_estimate']:.1e} "
        f"| {results.broadside('directivity_dbi'):.2f} |"
    )
    print(f"The forecast was {run.forecast_text}.")
    missed = physics_misses(results, side) + run.misses("the array", MOST_TERAFLOP, MOST_GIGABYTES)
    if not summary["error_estimate"] <= TOLERANCE:
        missed.append(f"S to {TOLERANCE:.0e}")
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
