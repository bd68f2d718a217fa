"""Flat meshes, each as an array of its triangles' corners."""

import numpy as np


def plate(corner, u, v, nu=1, nv=1):
    """A parallelogram of nu by nv patches."""
    steps = np.array([u, v]) / [[nu], [nv]]
    halves = np.array([[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]])
    return np.concatenate([corner + (halves + at) @ steps for at in np.ndindex(nu, nv)])


def rectangle(x0, x1, y0, y1, nx, ny):
    """In the plane z = 0."""
    return plate([x0, y0, 0], [x1 - x0, 0, 0], [0, y1 - y0, 0], nx, ny)


def stl_text(triangles):
    lines = ["solid"]
    for triangle in triangles:
        lines += ["facet normal 0 0 0", "outer loop"]
        lines += [f"vertex {x} {y} {z}" for x, y, z in triangle]
        lines += ["endloop", "endfacet"]
    return "\n".join([*lines, "endsolid", ""])
