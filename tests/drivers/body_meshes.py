"""Templates with dielectric bodies, as Gmsh files with named groups. Lengths are millimetres."""

import numpy as np
from sheets import plate


def msh_text(groups):
    """From the triangles of each name."""
    corners = np.concatenate(list(groups.values())).reshape(-1, 3).round(9)
    points, numbers = np.unique(corners, axis=0, return_inverse=True)
    tags = np.repeat(np.arange(len(groups)) + 1, [len(own) for own in groups.values()])
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(groups)]
    lines += [f'2 {tag} "{name}"' for tag, name in enumerate(groups, 1)]
    lines += ["$EndPhysicalNames", "$Nodes", len(points)]
    lines += [f"{n} {x} {y} {z}" for n, (x, y, z) in enumerate(points, 1)]
    lines += ["$EndNodes", "$Elements", len(tags)]
    for n, (tag, (a, b, c)) in enumerate(zip(tags, numbers.reshape(-1, 3) + 1, strict=True), 1):
        lines += [f"{n} 2 2 {tag} {tag} {a} {b} {c}"]
    return "\n".join(map(str, [*lines, "$EndElements", ""]))


def inside(triangles, low, high):
    """Whether each one's centroid lies in a box."""
    centroids = triangles.mean(axis=1)
    return ((centroids >= low) & (centroids <= high)).all(axis=1)


def cap(corner, size, counts):
    """The top and the four sides of a box."""
    x, y, z = np.diag(size)
    nx, ny, nz = counts
    faces = [plate(corner + z, x, y, nx, ny)]
    faces += [plate(corner + side * y, x, z, nx, nz) for side in (0, 1)]
    faces += [plate(corner + side * x, y, z, ny, nz) for side in (0, 1)]
    return np.concatenate(faces)


def dielectric(name, surfaces, permittivity, keys=""):
    return (
        f"[[array.dielectric]]\nname = '{name}'\nsurfaces = {surfaces}\n"
        f"permittivity = {permittivity}\n{keys}\n"
    )


NAME = '<b>"block", é'


def resonators(bench, frequency="values = [9e9]", count="[2, 1]", tangents=(0.05, 0.1)):
    """On the ground, a board through the walls, with a fed post in it and a block on it."""
    margins = cap([-4, -4, 0], [24, 24, 2], [6, 6, 1])
    is_floor = inside(margins, [8, 4, 1.5], [12, 12, 9])
    posts = [plate([4, 4, z], [0, 4, 0], [0, 0, height]) for z, height in [(0, 2), (2, 5)]]
    groups = {
        "board": margins[~is_floor],
        "floor": margins[is_floor],
        "post": np.concatenate(posts),
    }
    bench.write("cell.msh", msh_text(groups | {"block": cap([8, 4, 2], [4, 8, 4], [1, 2, 1])}))
    return f"""unit = "mm"
ground = "infinite"
[frequency]
{frequency}
[[array]]
mesh = "cell.msh"
count = {count}
pitch = [16, 16]
surface_impedance = 1
{dielectric("board", ["board", "floor"], 3, f"loss_tangent = {tangents[0]}")}
{dielectric(NAME, ["floor", "block"], 6, f"loss_tangent = {tangents[1]}")}
[[array.port]]
from = [4, 4, 0]
to = [4, 8, 0]
direction = [0, 0, 1]
"""
