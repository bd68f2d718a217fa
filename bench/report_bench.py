"""The report of a 32 by 32 array: its size, what it takes to make, and how soon it opens."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

COMMAND = Path(__file__).parents[1] / "build/ninefold"
MAX_BYTES, MAX_MEMORY_BYTES = 25e6, 1e9

CASE = """unit = "mm"
[frequency]
values = [3e9]
[solver]
tolerance = 1e-2
[[array]]
name = "dipoles"
mesh = "cell.stl"
count = [32, 32]
pitch = [50, 50]
[[array.port]]
from = [25, 24, 0]
to = [25, 26, 0]
direction = [1, 0, 0]
impedance = 120
""" + "".join(
    f'[[excitation]]\nname = "{theta}-{phi}"\nsteer = {{theta = {theta}, phi = {phi}}}\n'
    for theta, phi in [(0, 0), *((theta, phi) for phi in (0, 90) for theta in (15, 30, 45, 60))]
)


def cell_stl() -> str:
    """A strip dipole of 7 unknowns. Loose triangles, which have none, bring the cell to 256."""
    triangles: list[list[tuple[float, float]]] = []
    for x in (2, 13.5, 25, 36.5):
        triangles += [[(x, 24), (x + 11.5, 24), (x + 11.5, 26)], [(x, 24), (x + 11.5, 26), (x, 26)]]
    for i in range(248):
        x, y = 1 + 3 * (i % 16), (-6 if i < 128 else 0) + 8 + 2.6 * (i // 16)
        triangles.append([(x, y), (x + 2, y), (x, y + 1.5)])
    facets = "".join(
        "facet normal 0 0 1\nouter loop\n"
        + "".join(f"vertex {x} {y} 0\n" for x, y in triangle)
        + "endloop\nendfacet\n"
        for triangle in triangles
    )
    return f"solid\n{facets}endsolid\n"


def seconds_to_open(report: Path) -> float:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        page = browser.new_page()
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.wait_for_selector("body[aria-busy=false]", timeout=300_000)
        return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "cell.stl").write_text(cell_stl())
        (folder / "case.toml").write_text(CASE)
        subprocess.run([COMMAND, "run", "-q", folder / "case.toml", "--out", folder], check=True)
        child = os.spawnv(os.P_NOWAIT, COMMAND, [str(COMMAND), "report", "-q", name])
        _, status, usage = os.wait4(child, 0)
        size, memory = (folder / "report.html").stat().st_size, 1024 * usage.ru_maxrss
        print("| Size | Processor time to make | Peak memory | Time to open |")
        print("| --- | --- | --- | --- |")
        print(
            f"| {size / 1e6:.1f} MB | {usage.ru_utime + usage.ru_stime:.1f} s "
            f"| {memory / 1e6:.0f} MB | {seconds_to_open(folder / 'report.html'):.1f} s |"
        )
    if status != 0 or size > MAX_BYTES or memory > MAX_MEMORY_BYTES:
        raise SystemExit("The report failed, or is over 25 MB, or took over 1 GB to make.")


if __name__ == "__main__":
    main()
