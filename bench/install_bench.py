"""`pip install` of this repository's last commit by its git URL, as a user would: in a new
environment, with every dependency from PyPI. It then solves a case outside the checkout."""

import subprocess
import tempfile
import time
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
SCRIPT = """import ninefold
ours, command = ninefold.run("dipoles/case.toml"), ninefold.load("out")
assert abs(ours.s - command.s).max() < 1e-6 and ours.network.s_db[:, 0, 0].min() < -10
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        for line in (
            ["bin/pip", "install", "--quiet", f"git+{ROOT.resolve().as_uri()}"],
            ["bin/ninefold", "new", "dipole", "dipoles"],
            ["bin/ninefold", "run", "dipoles/case.toml", "--out", "out", "--quiet"],
            ["bin/python", "-c", SCRIPT],
        ):
            start = time.perf_counter()
            if subprocess.run(line, cwd=folder).returncode != 0:
                raise SystemExit(f"{line[0]} {line[1]} failed")
            print(f"{line[0]} {line[1]}: {time.perf_counter() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main()
