"""What the release 0.1.0 (commit 77bc24d) wrote for `inputs`, kept in `recorded.tar.xz`.

The archive is never made again with later code. To add to it, build that commit and call
`python recording.py BUILD_FOLDER`.
"""

import base64
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
ARCHIVE = HERE / "recorded.tar.xz"
RUNS = ["default", "driven", "adaptive"]
POSTS = {"posted": "driven", "posted-default": "default", "exported": "default"}
# Stored results whose inputs now mean something else.
CORRECTED_POSTS = {"reordered": "default"}
PACKED = {"incident", "reflected", "pattern", "diagonal", "entries", "tarc", "active", "gain"}
PACKED |= {"vv", "hh"}


def call(folder, *words, status=0, **options):
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def plots_of(report):
    """A report's data but for the scene. Each packed curve becomes a sample of [re, im] pairs."""

    def unpacked(table):
        for key in PACKED & {key for key, value in table.items() if isinstance(value, str)}:
            pairs = np.frombuffer(base64.b64decode(table[key]), "<i2").reshape(-1, 2) / 100
            decibels, degrees = pairs[:: 1 + 2 * (len(pairs) // 100)].T
            curve = 10 ** (decibels / 20) * np.exp(1j * np.radians(degrees))
            table[key] = np.round([curve.real, curve.imag], 4).T.tolist()
        return {key: value for key, value in table.items() if key not in ("scene", "currents")}

    text = re.search(r'id="plot-data">(.*?)</script>', report.read_text())[1]
    return json.loads(text, object_hook=unpacked)


def run_script(build, folder):
    environment = {**os.environ, "PYTHONPATH": str(build / "python")}
    return call(folder, sys.executable, "script.py", env=environment).stdout


def build_program(build, folder):
    call(folder, "cmake", "--install", build, "--prefix", "prefix")
    prefix = f"-DCMAKE_PREFIX_PATH={folder / 'prefix'}"
    call(folder, "cmake", "-S", HERE / "program", "-B", "program", "-GNinja", prefix)
    call(folder, "cmake", "--build", "program")
    return folder / "program/program"


def record(build, folder):
    shutil.copytree(HERE / "inputs", folder, dirs_exist_ok=True)
    recorded, command = folder / "recorded", build / "ninefold"
    for name in RUNS:
        call(folder, command, "run", f"{name}.toml", "--out", f"recorded/{name}")
    for name, run in (POSTS | CORRECTED_POSTS).items():
        call(folder, command, "post", f"recorded/{run}", f"{name}.toml", "-o", f"recorded/{name}")
    for report in recorded.glob("*/report.html"):
        report.with_name("plots.json").write_text(json.dumps(plots_of(report)))
        report.unlink()
    check = call(folder, command, "check", "driven.toml", "--json")
    (recorded / "check.json").write_text(check.stdout)
    (recorded / "script.json").write_text(run_script(build, folder))
    program = build_program(build, folder)
    (recorded / "program.txt").write_text(call(folder, program).stdout)
    for name in ["default", "driven"]:
        call(folder, program, f"{name}.toml", f"recorded/interrupted-{name}", status=1)

    def anonymous(member):
        member.uid = member.gid = member.mtime = 0
        member.uname = member.gname = ""
        return member

    with tarfile.open(ARCHIVE, "w:xz") as archive:
        archive.add(recorded, "recorded", filter=anonymous)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).absolute(), Path(scratch))
