"""Each starter's time, and how far its 2 by 2 cells move between two mesh tolerances."""

import sys
import tempfile
from pathlib import Path

from workloads import ELEMENTS, run_command, solve, starter_at_top

PRINTED = ("printed-patch", "inset-patch", "coupled-dipole")
MOST_SECONDS, MOST_DIFFERENCE = 60, 0.02


def main(names: list[str] | None = None) -> None:
    print("| Starter | Seconds | S between 0.02 and 0.006 |")
    missed = []
    for name in names or (*ELEMENTS, *PRINTED):
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            text = starter_at_top(name, folder, (2, 2))
            seconds = run_command(folder / name / "case.toml", folder / "out")
            s = []
            for tolerance in (0.02, 0.006):
                (folder / "top.toml").write_text(f"{text}[mesh]\ntolerance = {tolerance}\n")
                s.append(solve(folder / "top.toml").s)
        difference = abs(s[0] - s[1]).max()
        print(f"| `{name}` | {seconds:.0f} | {difference:.4f} |", flush=True)
        if not (seconds <= MOST_SECONDS and difference <= MOST_DIFFERENCE):
            missed.append(name)
    if missed:
        raise SystemExit(", ".join(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
