"""Flat and upright rectangles, as STL and MSH files. Lengths are millimetres."""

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


def write_groups(folder: Path, groups: dict[str, list[Quad]], case: str) -> Path:
    """Writes groups.msh, and beside it the case. Two corners of a quad may coincide."""
    nodes: dict[str, int] = {}
    elements: list[str] = []
    for tag, quads in enumerate(groups.values(), 1):
        for quad in quads:
            points = (" ".join(str(round(float(x), 9) + 0) for x in point) for point in quad)
            a, b, c, d = (nodes.setdefault(point, len(nodes) + 1) for point in points)
            for corners in (a, b, c), (a, c, d):
                if len(set(corners)) == 3:
                    elements.append(
                        " ".join(map(str, (len(elements) + 1, 2, 2, tag, tag, *corners)))
                    )
    sections = {
        "PhysicalNames": [f'2 {tag} "{name}"' for tag, name in enumerate(groups, 1)],
        "Nodes": [f"{number} {point}" for point, number in nodes.items()],
        "Elements": elements,
    }
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    for title, rows in sections.items():
        lines += [f"${title}", str(len(rows)), *rows, f"$End{title}"]
    (folder / "groups.msh").write_text("\n".join([*lines, ""]))
    (folder / "case.toml").write_text(f'unit = "mm"\n{case}')
    return folder / "case.toml"
