"""Reading and cleaning a mesh takes time in proportion to its triangles, up to a million."""

import math
import tempfile

import numpy as np
from numpy.typing import NDArray
from workloads import json_of

SIDES = (224, 708)  # squares along the plate: 100,352 and 1,002,528 triangles
MAX_EXPONENT = 1.25  # sorting and cache misses add a little to 1

Points = NDArray[np.float64]
Triangles = NDArray[np.int64]


def plate(side: int) -> tuple[Points, Triangles]:
    x, y = np.divmod(np.arange((side + 1) ** 2), side + 1)
    corner = np.flatnonzero((x < side) & (y < side))[:, None, None]
    triangles = corner + np.array([[0, side + 1, 1], [1, side + 1, side + 2]])
    return np.column_stack([0.37 * x, 0.41 * y, np.sin(0.01 * x)]), triangles.reshape(-1, 3)


def rows(pattern: str, table: Points | Triangles, numbered: bool = True) -> bytes:
    numbers = np.column_stack([np.arange(1, len(table) + 1), table]) if numbered else table
    return ((pattern * len(table)) % tuple(numbers.ravel().tolist())).encode()


def gmsh_text(points: Points, triangles: Triangles) -> bytes:
    return (
        b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n" % len(points)
        + rows("%d %.12g %.12g %.12g\n", points)
        + b"$EndNodes\n$Elements\n%d\n" % len(triangles)
        + rows("%d 2 2 1 1 %d %d %d\n", triangles + 1)
        + b"$EndElements\n"
    )


def gmsh_binary(points: Points, triangles: Triangles) -> bytes:
    def header(count: int, kind: int) -> bytes:
        return b"".join(
            np.array(values, width).tobytes()
            for values, width in (
                ([1, count, 1, count], "<i8"),
                ([2, 1, kind], "<i4"),
                (count, "<i8"),
            )
        )

    elements: Triangles = np.column_stack([np.arange(len(triangles)), triangles]) + 1
    return (
        b"$MeshFormat\n4.1 1 8\n\1\0\0\0\n$EndMeshFormat\n$Nodes\n"
        + header(len(points), 0)
        + np.arange(1, len(points) + 1, dtype=np.int64).tobytes()
        + points.tobytes()
        + b"\n$EndNodes\n$Elements\n"
        + header(len(triangles), 2)
        + elements.tobytes()
        + b"\n$EndElements\n"
    )


def stl_text(points: Points, triangles: Triangles) -> bytes:
    facet = "facet normal 0 0 1\nouter loop\n" + 3 * "vertex %e %e %e\n" + "endloop\nendfacet\n"
    return b"solid\n" + rows(facet, points[triangles].reshape(-1, 9), False) + b"endsolid\n"


def stl_binary(points: Points, triangles: Triangles) -> bytes:
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("", "<u2")])
    facets["at"] = points[triangles]
    return bytes(80) + len(triangles).to_bytes(4, "little") + facets.tobytes()


def nastran(points: Points, triangles: Triangles) -> bytes:
    return (
        rows("GRID    %8d        %8.3f%8.3f%8.5f\n", points)
        + rows("CTRIA3  %8d       1%8d%8d%8d\n", triangles + 1)
        + b"ENDDATA\n"
    )


def unv(points: Points, triangles: Triangles) -> bytes:
    return (
        b"    -1\n  2411\n"
        + rows("%10d         1         1        11\n%25.16E%25.16E%25.16E\n", points)
        + b"    -1\n    -1\n  2412\n"
        + rows(
            "%10d        41         2         1         7         3\n%10d%10d%10d\n", triangles + 1
        )
        + b"    -1\n"
    )


def main() -> None:
    meshes = [plate(side) for side in SIDES]
    small, large = (len(triangles) for _, triangles in meshes)
    print(f"{'format':12} {small:>10,} {large:>10,} triangles   exponent")
    exponents = []
    for write in (gmsh_text, gmsh_binary, stl_text, stl_binary, nastran, unv):
        seconds = []
        for points, triangles in meshes:
            with tempfile.NamedTemporaryFile() as file:
                file.write(write(points, triangles))
                file.flush()
                read = json_of("bench_measure", "read", file.name)
            if (count := read["triangles"]) != len(triangles):
                raise SystemExit(f"{write.__name__}: {count} of {len(triangles)} triangles")
            seconds.append(read["seconds"])
        exponents.append(math.log(seconds[1] / seconds[0]) / math.log(large / small))
        print(f"{write.__name__:12} {seconds[0]:8.3f} s {seconds[1]:8.3f} s {exponents[-1]:20.2f}")
    if max(exponents) > MAX_EXPONENT:
        raise SystemExit(f"reading grows faster than triangles to the power {MAX_EXPONENT}")


if __name__ == "__main__":
    main()
