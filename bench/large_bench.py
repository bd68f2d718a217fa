"""Every port of the large arrays: cost, memory, and S against an independent answer."""

import json
from collections.abc import Callable

from workloads import ROOT, Run, run, run_bor


def reference_error(name: str, result: Run) -> float | None:
    """The largest difference from the stored column of S."""
    path = ROOT / f"bench/cases/{name}.expected.json"
    if not path.exists():
        return None
    entries = json.loads(path.read_text())["frequencies"][0]["s"]
    return float(
        max(abs(result.scattering[i - 1, j - 1] - complex(a, b)) for i, j, a, b in entries)
    )


def main() -> None:
    cases: dict[str, tuple[Callable[[], Run], float, float]] = {
        "bor-12x12": (lambda: run_bor(12, "direct"), 3, 3),
        "twin-9x9": (lambda: run(ROOT / "bench/cases/twin-9x9.toml", "direct"), 5, 9.5),
        "bor-32x32": (lambda: run_bor(32, "direct"), 40, 8),
    }
    missed = []
    print("| Case | Unknowns | Ports | s | GFlop/s | TFlop | GB | Estimate | Off reference |")
    for name, (solve, most_teraflop, most_gigabytes) in cases.items():
        result = solve()
        summary, error = result.summary, reference_error(name, result)
        print(
            f"| {name} | {summary['unknowns']:,} | {summary['ports']} | {result.seconds:.0f} "
            f"| {result.flop_rate / 1e9:.0f} | {result.teraflop:.1f} | {result.gigabytes:.1f} "
            f"| {summary['error_estimate']:.1e} | {'' if error is None else f'{error:.1e}'} |",
            flush=True,
        )
        if result.teraflop > most_teraflop or result.gigabytes > most_gigabytes:
            missed.append(f"{name} in {most_teraflop} TFlop and {most_gigabytes} GB")
        if error is not None and not error <= 2e-4:
            missed.append(f"{name} within 2e-4 of its reference")

    seconds = run_bor(32, "direct").summary["seconds"]
    share = seconds["far_field"] / seconds["solve"]
    print(f"\nbor-32x32: {seconds}; its 992 patterns take {share:.2f} of the solve.")
    if share > 0.25:
        missed.append("the patterns in a quarter of the solve")
    if missed:
        raise SystemExit("; ".join(missed))
