"""Runs the benchmarks that are named, or all: `fill` is fill_bench.py."""

import importlib
import subprocess
import sys
from pathlib import Path


def main() -> None:
    known = sorted(
        path.stem.removesuffix("_bench") for path in Path(__file__).parent.glob("*_bench.py")
    )
    names = sys.argv[1:] or known
    if not set(names) <= set(known):
        raise SystemExit(f"The benchmarks are: {' '.join(known)}")
    missed = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        try:
            importlib.import_module(f"{name}_bench").main()
        except (SystemExit, subprocess.CalledProcessError) as miss:
            print(f"Missed: {miss}", flush=True)
            missed.append(name)
    if missed:
        raise SystemExit(f"Targets were missed in: {' '.join(missed)}")


if __name__ == "__main__":
    main()
