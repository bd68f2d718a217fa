"""Every port of the large arrays: cost, memory, and S against an independent answer.

`bench/large_bench.py NAME...` takes some of `small`, `twin`, `bor`, `symmetric`, `beam` and
`patterns`."""

import sys
from pathlib import Path

from workloads import (
    ROOT,
    Measurement,
    json_of,
    measure,
    measure_bor,
    run_parts,
    write_case,
    write_symmetric_bor,
)

CASES = ROOT / "bench/cases"
MOST_DIFFERENCE = 2e-4  # the tolerance, and as much again for the reference
MOST_PATTERN_SHARE = 0.25


def report(name: str, run: Measurement, most_teraflop: float, most_gigabytes: float) -> list[str]:
    """Prints a row, and returns the targets that it misses."""
    results, summary = run.results, run.results.summary
    missed, difference = run.misses(name, most_teraflop, most_gigabytes), "no reference"
    if (expected := CASES / f"{name}.expected.json").exists():
        distance = results.distance_from(expected)
        difference = f"{distance:.1e}"
        if not distance <= MOST_DIFFERENCE:
            missed.append(f"{name} within {MOST_DIFFERENCE:.0e} of its reference")
    print(
        f"| {name} | {summary['unknowns']:,} | {summary['ports']} | {run.seconds:.0f} "
        f"| {run.flop_rate / 1e9:.0f} | {run.teraflop:.1f} | {results.gigabytes:.2f} "
        f"| {run.forecast_text} | {summary['error_estimate']:.1e} | {difference} |",
        flush=True,
    )
    return missed


def small(folder: Path) -> list[str]:
    return report(
        "bor-12x12", measure(write_case(folder, "bor-3x3", (12, 12)), folder / "out"), 3, 3
    )


def twin(folder: Path) -> list[str]:
    return report("twin-9x9", measure(CASES / "twin-9x9.toml", folder), 1.5, 2)


def bor(folder: Path) -> list[str]:
    return report(
        "bor-32x32", measure(write_case(folder, "bor-3x3", (32, 32)), folder / "out"), 7, 4
    )


def symmetric(folder: Path) -> list[str]:
    return report("symmetric", measure(write_symmetric_bor(folder, 32), folder / "out"), 3.5, 3)


def beam(folder: Path) -> list[str]:
    run = json_of("bench_measure", "beam", write_case(folder, "bor-3x3", (32, 32)))
    seconds, gigabytes = run["seconds"]["total"], run["peak_memory_bytes"] / 1e9
    teraflop = seconds * json_of("bench_measure", "rate")["flop_rate"] / 1e12
    print(f"One beam of bor-32x32: {seconds:.0f} s, {teraflop:.1f} TFlop, {gigabytes:.2f} GB")
    return [] if teraflop <= 1.5 and gigabytes <= 2 else ["a beam in 1.5 TFlop and 2 GB"]


def patterns(_folder: Path) -> list[str]:
    seconds = measure_bor(32, "direct").results.summary["seconds"]
    share = seconds["far_field"] / seconds["solve"]
    print(f"The patterns of bor-32x32 take {seconds['far_field']:.0f} s: {share:.2f} of the solve.")
    return [] if share <= MOST_PATTERN_SHARE else [f"patterns in {MOST_PATTERN_SHARE} of the solve"]


def main(names: list[str] | None = None) -> None:
    print("| Case | Unknowns | Ports | s | GFlop/s | TFlop | GB | Forecast | Estimate | Off by |")
    run_parts([small, twin, bor, symmetric, beam, patterns], names)


if __name__ == "__main__":
    main(sys.argv[1:])
