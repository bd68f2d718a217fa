"""Flat and upright rectangles of metal, as STL files. Lengths are millimetres."""

import itertools
from collections.abc import Sequence
from pathlib import Path

Point = tuple[float, float, float]
Quad = tuple[Point, Point, Point, Point]


def level(xs: Sequence[float], ys: Sequence[float], z: float) -> list[Quad]:
    steps = itertools.product(itertools.pairwise(xs), itertools.pairwise(ys))
    return [((a, c, z), (b, c, z), (b, d, z), (a, d, z)) for (a, b), (c, d) in steps]


def upright(x: float, ys: Sequence[float], height: float) -> list[Quad]:
    return [
        ((x, c, 0), (x, d, 0), (x, d, height), (x, c, height)) for c, d in itertools.pairwise(ys)
    ]


def write_metal(folder: Path, quads: list[Quad], case: str) -> Path:
    """Writes metal.stl, and beside it the case, which it returns."""
    lines = ["solid"]
    for a, b, c, d in quads:
        for triangle in (a, b, c), (a, c, d):
            corners = [f"vertex {x} {y} {z}" for x, y, z in triangle]
            lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    (folder / "metal.stl").write_text("\n".join([*lines, "endsolid", ""]))
    (folder / "case.toml").write_text(f'unit = "mm"\n{case}')
    return folder / "case.toml"
