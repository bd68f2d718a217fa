"""Large arrays of built-in elements at a mesh tolerance of 0.02: cost and memory, passes included.

`bench/refined_bench.py SIDE...` takes only some of them."""

import sys
import tempfile
from pathlib import Path

from workloads import measure

# For each side: the element, with its default dimensions, and the most TFlop and GB.
ARRAYS = {8: ("vivaldi", 4, 3), 12: ("bor", 5, 3), 32: ("bor", 12, 6)}
CASE = """unit = "mm"
frequency.values = [7.5e9]  # the pitch is half a wavelength
mesh.tolerance = 0.02
[[array]]
element.type = "{0}"
count = [{1}, {1}]
pitch = [20, 20]
"""


def main(sides: list[int] | None = None) -> None:
    print("| Array | Unknowns | Ports | s | Passes, s | GFlop/s | TFlop | GB | Mesh's error |")
    missed = []
    for side in sides or ARRAYS:
        name, most_teraflop, most_gigabytes = ARRAYS[side]
        with tempfile.TemporaryDirectory() as folder:
            case = Path(folder) / "case.toml"
            case.write_text(CASE.format(name, side))
            run = measure(case, Path(folder) / "out")
        summary, gigabytes = run.results.summary, run.results.gigabytes
        print(
            f"| `{name}`, {side} by {side} | {summary['unknowns']:,} | {summary['ports']} "
            f"| {run.seconds:.0f} | {summary['mesh']['seconds']:.0f} | {run.flop_rate / 1e9:.0f} "
            f"| {run.teraflop:.1f} | {gigabytes:.1f} | {summary['mesh_error_estimate']:.3f} |",
            flush=True,
        )
        print(f"The forecast was {run.forecast_text}.")
        missed += run.misses(f"{side} by {side}", most_teraflop, most_gigabytes)
    if missed:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main([int(side) for side in sys.argv[1:]])
