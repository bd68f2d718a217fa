"""usage: paper_bench.py [bor] [twin] [storage]

The studies of examples/paper, or those that are named. Each keeps its results in build/bench and
draws its figure in docs/images; paper_figures.py draws them again without solving.
"""

import itertools
import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import paper_figures as figures
from workloads import (
    ROOT,
    Results,
    Rows,
    column,
    measure,
    read_rows,
    solve,
    storage_bytes,
    write_case,
)

EXAMPLES = ROOT / "bench/cases/paper"  # those of examples/paper, on fixed meshes
MOST_TERAFLOP, MOST_GIGABYTES = 20, 8
SWEEP_TERAFLOP, SWEEP_GIGABYTES = 30, 3
SWEEP_TOLERANCE, GAPS_CHECKED = 1e-2, 5
STORAGE_SIDES = (2, 4, 8, 16, 32, 64)


def scan_limit(scan: Rows, phi_deg: float) -> str:
    """The angle [degrees] at which TARC first rises to its limit, between the scan's steps."""
    theta, tarc_db = (column(scan, title, phi_deg=phi_deg) for title in ("theta_deg", "tarc_db"))
    below = tarc_db < figures.TARC_LIMIT_DB
    if below.all():
        return f"beyond {theta[-1]:g}"
    if not below[0]:
        return "nowhere"
    crossing = below.argmin() + np.array([-1, 0])
    return f"{np.interp(figures.TARC_LIMIT_DB, tarc_db[crossing], theta[crossing]):.1f}"


def bor() -> list[str]:
    run = measure(EXAMPLES / "bor-32x32.toml", figures.BOR_RESULTS)
    results, scan = run.results, read_rows(figures.BOR_RESULTS / "scan.csv")
    limits = " | ".join(scan_limit(scan, phi_deg) for phi_deg in figures.PLANES.values())
    print("| Case | Unknowns | s | GFlop/s | TFlop | GB | dBi | TARC below -10 dB to, E | H |")
    print(
        f"| bor-32x32 | {results.summary['unknowns']:,} | {run.seconds:.0f} "
        f"| {run.flop_rate / 1e9:.0f} | {run.teraflop:.1f} | {results.gigabytes:.1f} "
        f"| {results.broadside('directivity_dbi'):.2f} | {limits} |"
    )
    holds = run.teraflop <= MOST_TERAFLOP and results.gigabytes <= MOST_GIGABYTES
    return [] if holds else [f"bor-32x32 in {MOST_TERAFLOP} TFlop and {MOST_GIGABYTES} GB"]


def doubtful_places(sweep: Results) -> list[int]:
    """Where the model should be worst: within the widest gaps between samples, and within those
    where S bends most, weighted by the distance from a sample."""
    solved = np.flatnonzero(sweep.solved)
    distances = np.abs(np.arange(len(sweep.s))[:, None] - solved).min(axis=1)
    bends = np.pad(np.abs(np.diff(sweep.s, 2, axis=0)).max(axis=(1, 2)), 1)
    places = set()
    for doubt in (distances, bends * distances):
        peaks = [low + doubt[low:high].argmax() for low, high in itertools.pairwise(solved)]
        places.update(sorted(peaks, key=doubt.item)[-GAPS_CHECKED:])
    return sorted(int(place) for place in places if not sweep.solved[place])


def sweep_misses(sweep: Results) -> list[str]:
    """Solves some modelled frequencies, and the highest, which sets the mesh."""
    places = [*doubtful_places(sweep), -1]
    hertz = sweep.frequencies_hz[places].tolist()
    with tempfile.TemporaryDirectory() as folder:
        case = write_case(Path(folder), "twin-9x9", (9, 9), f"values = {hertz}", among=EXAMPLES)
        errors = np.abs(solve(case).s - sweep.s[places]).max(axis=(1, 2))
    for frequency_hz, error in zip(hertz, errors, strict=True):
        print(f"At {frequency_hz / 1e9:.3f} GHz the sweep is {error:.1e} from a solve.")
    return [] if errors.max() <= SWEEP_TOLERANCE else [f"the sweep within {SWEEP_TOLERANCE}"]


def twin() -> list[str]:
    run = measure(EXAMPLES / "twin-9x9.toml", figures.TWIN_RESULTS)
    results, summary = run.results, run.results.summary
    print("| Case | Unknowns | Solves | s | GFlop/s | TFlop | GB | Forecast | Estimate |")
    print(
        f"| twin-9x9 | {summary['unknowns']:,} | {summary['frequencies_solved']} "
        f"| {run.seconds:.0f} | {run.flop_rate / 1e9:.0f} | {run.teraflop:.1f} "
        f"| {results.gigabytes:.1f} | {run.forecast_text} | {summary['error_estimate']:.1e} |",
        flush=True,
    )
    return run.misses("the sweep", SWEEP_TERAFLOP, SWEEP_GIGABYTES) + sweep_misses(results)


def storage() -> list[str]:
    print(f"| Cells | {' | '.join(f'{title}, GB' for title in figures.STORAGE_TITLES.values())} |")
    table = []
    for side in STORAGE_SIDES:
        with tempfile.TemporaryDirectory() as folder:
            case = write_case(Path(folder), "bor-32x32", (side, side), among=EXAMPLES)
            sizes = storage_bytes(case)
        table.append({"side": side, **sizes})
        row = " | ".join(f"{sizes[kind] / 1e9:,.2f}" for kind in figures.STORAGE_TITLES)
        print(f"| {side} x {side} | {row} |", flush=True)
    figures.STORAGE_RESULTS.parent.mkdir(parents=True, exist_ok=True)
    figures.STORAGE_RESULTS.write_text(json.dumps(table, indent=2))
    return []


def main(names: Sequence[str] = ()) -> None:
    steps = {"bor": bor, "twin": twin, "storage": storage}
    if not set(names) <= set(steps):
        raise SystemExit(f"The steps are: {' '.join(steps)}")
    missed = []
    for name in names or steps:
        missed += steps[name]()
        figures.main([name])
        print(flush=True)
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
