"""The wheel in dist/ (`make wheel` is run if there is none): the time to a first result, what it
loads from the system, and its time on bor-12x12 beside the source build's."""

import re
import subprocess
import tempfile
import time
import venv
from pathlib import Path

import numpy as np
from workloads import COMMAND, ROOT, read_results, write_case

MOST_FIRST_SECONDS, MOST_RATIO, MOST_DIFFERENCE, REPEATS = 60, 1.1, 1e-4, 3
# glibc, GCC's runtimes, and zlib, without which pip does not run.
OF_THE_SYSTEM = {"c", "dl", "m", "pthread", "rt", "gcc_s", "stdc++", "z"}


def seconds_of(folder: Path, *line: str | Path) -> float:
    start = time.monotonic()
    subprocess.run(line, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - start


def system_libraries(folder: Path) -> set[str]:
    (package,) = folder.glob("lib/*/site-packages/ninefold")
    files = [*package.glob("ninefold*"), *package.glob("_core*.so"), *package.glob("gmsh/libgmsh*")]
    listing = subprocess.check_output(["ldd", *files], text=True)
    found = re.findall(r"lib(\S+?)\.so\S* => (\S+)", listing)
    return {name for name, path in found if not Path(path).is_relative_to(folder)}


def main() -> None:
    pattern = "dist/ninefold-*manylinux*.whl"
    if not any(ROOT.glob(pattern)):
        subprocess.run(["make", "wheel"], cwd=ROOT, check=True)
    (wheel,) = ROOT.glob(pattern)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder, with_pip=True)
        first = [
            seconds_of(folder, "bin/pip", "install", "--no-cache-dir", wheel),
            seconds_of(folder, "bin/ninefold", "new", "dipole", "mine"),
            seconds_of(folder, "bin/ninefold", "run", "--quiet", "mine/case.toml"),
        ]
        foreign = sorted(system_libraries(folder) - OF_THE_SYSTEM)
        case = write_case(folder, "bor-3x3", (12, 12))
        commands = {"source": COMMAND, "wheel": folder / "bin/ninefold"}
        best = dict.fromkeys(commands, np.inf)
        for repeat in range(REPEATS):
            for build, command in commands.items():
                out = f"{build}{repeat}"
                seconds = seconds_of(folder, command, "run", "--quiet", case, "--out", out)
                best[build] = min(best[build], seconds)
        ours, theirs = (read_results(folder / f"{build}0").s for build in commands)

    ratio, difference = best["wheel"] / best["source"], np.abs(ours - theirs).max()
    print(f"{wheel.name}: {wheel.stat().st_size / 1e6:.0f} MB")
    print("pip install: {:.1f} s, new: {:.1f} s, run: {:.1f} s".format(*first))
    print(f"bor-12x12: {best['wheel']:.1f} s, {ratio:.2f} of the source build's time")
    print(f"S differs by {difference:.1e}")
    targets = {
        f"a first result in {MOST_FIRST_SECONDS} s": sum(first) <= MOST_FIRST_SECONDS,
        f"no use of the system's {', '.join(foreign)}": not foreign,
        f"{MOST_RATIO} of the source build's time": ratio <= MOST_RATIO,
        f"the same S to {MOST_DIFFERENCE}": difference <= MOST_DIFFERENCE,
    }
    if missed := [target for target, met in targets.items() if not met]:
        raise SystemExit("; ".join(missed))


if __name__ == "__main__":
    main()
