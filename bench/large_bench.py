"""Every port of the large arrays: cost, memory, and S against an independent answer."""

import tempfile
from pathlib import Path

from workloads import ROOT, Measurement, measure, measure_bor

CASES = ROOT / "bench/cases"
MOST_DIFFERENCE = 2e-4  # the tolerance, and as much again for the reference
MOST_PATTERN_SHARE = 0.25


def report(
    name: str, run: Measurement, most_teraflop: float, most_gigabytes: float, *, reference: bool
) -> list[str]:
    """Prints a row, and returns the targets that it misses."""
    results, summary = run.results, run.results.summary
    missed, difference = [], "no reference"
    if not (run.teraflop <= most_teraflop and results.gigabytes <= most_gigabytes):
        missed.append(f"{name} in {most_teraflop} TFlop and {most_gigabytes} GB")
    if reference:
        distance = results.distance_from(CASES / f"{name}.expected.json")
        difference = f"{distance:.1e}"
        if not distance <= MOST_DIFFERENCE:
            missed.append(f"{name} within {MOST_DIFFERENCE:.0e} of its reference")
    print(
        f"| {name} | {summary['unknowns']:,} | {summary['ports']} | {run.seconds:.0f} "
        f"| {run.flop_rate / 1e9:.0f} | {run.teraflop:.1f} | {results.gigabytes:.1f} "
        f"| {summary['error_estimate']:.1e} | {difference} |",
        flush=True,
    )
    return missed


def main() -> None:
    print("| Case | Unknowns | Ports | s | GFlop/s | TFlop | GB | Estimate | Off reference |")
    missed = report("bor-12x12", measure_bor(12, "direct"), 3, 3, reference=True)
    with tempfile.TemporaryDirectory() as out:
        run = measure(CASES / "twin-9x9.toml", Path(out), "--solver", "direct")
    missed += report("twin-9x9", run, 5, 9.5, reference=False)
    run = measure_bor(32, "direct")
    missed += report("bor-32x32", run, 20, 8, reference=True)

    seconds = run.results.summary["seconds"]
    share = seconds["far_field"] / seconds["solve"]
    print(
        f"\nbor-32x32: {seconds}\nOf the whole command's {run.teraflop:.1f} TFlop, the "
        f"{run.results.summary['ports']} patterns take "
        f"{seconds['far_field'] * run.flop_rate / 1e12:.1f}: {share:.2f} of the solve."
    )
    if not share <= MOST_PATTERN_SHARE:
        missed.append(f"the patterns in {MOST_PATTERN_SHARE} of the solve")
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main()
