"""What the adaptive sweep's model costs for many ports, on arrays of closed-form dipoles."""

import subprocess
from pathlib import Path

PROGRAM = Path(__file__).parents[1] / "build/bench_sweep_model"
# Cells along x and y, arrays, frequencies, tolerance, and the most that it may cost [TFlop]: the
# cost of two solves of twin-9x9, and less than that of two of bor-32x32.
SWEEPS = ((9, 9, 2, 500, 1e-2, 6), (9, 9, 2, 500, 1e-3, 6), (32, 31, 1, 101, 1e-2, 40))


def main() -> None:
    print("ports  frequencies  tolerance  solves  true error  seconds  TFlop     GB")
    missed = False
    for *words, count, tolerance, most_tflop in SWEEPS:
        line = [str(word) for word in (PROGRAM, *words, count, tolerance)]
        ports, solves, error, seconds, flop, size = map(
            float, subprocess.check_output(line).split()
        )
        print(
            f"{ports:5.0f} {count:12} {tolerance:10.0e} {solves:7.0f} {error:11.1e} "
            f"{seconds:8.1f} {flop / 1e12:6.2f} {size / 1e9:6.2f}",
            flush=True,
        )
        missed |= not error <= tolerance or flop > most_tflop * 1e12
    if missed:
        raise SystemExit("the model missed its tolerance or cost more than two solves")


if __name__ == "__main__":
    main()
