"""Cases. Keywords and arrays become a case file, so that one reader checks them all."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError
from ._listener import Listener

_NAME = "<keywords>"
_REPEATED_TABLES = ("array", "port", "dielectric", "excitation", "scan", "near_field")


class Mesh:
    """A template mesh, to give as the `mesh` of an array.

    `vertices` is n by 3, in the case's unit. `triangles` is m by 3, and counts vertices from 0.
    `surfaces` gives the triangles, counted from 0, of each surface group that a case may name.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        triangles: ArrayLike,
        surfaces: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        self.vertices: NDArray[np.float64] = _rows_of_three("vertices", vertices).astype(float)
        corners = _rows_of_three("triangles", triangles)
        if not np.isfinite(self.vertices).all():
            row = np.argwhere(~np.isfinite(self.vertices))[0, 0]
            raise InputError(f"vertices[{row}]: a coordinate is not a finite number.")
        wrong = (corners != np.floor(corners)) | (corners < 0) | (corners >= len(self.vertices))
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                f"triangles[{row}]: there is no vertex {corners[row, column]}. "
                f"Count them from 0 to {len(self.vertices) - 1}."
            )
        self.triangles: NDArray[np.int64] = corners.astype(np.int64)
        self.surfaces: dict[str, NDArray[np.int64]] = {
            name: _members(name, members, len(corners))
            for name, members in (surfaces or {}).items()
        }

    def _as_gmsh(self) -> str:
        def numbered(rows: NDArray[Any]) -> NDArray[Any]:
            return np.column_stack([np.arange(1, len(rows) + 1), rows])

        text = io.StringIO()
        text.write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")
        text.write(f"$PhysicalNames\n{len(self.surfaces)}\n")
        text.writelines(f'2 {i + 2} "{name}"\n' for i, name in enumerate(self.surfaces))
        text.write(f"$EndPhysicalNames\n$Nodes\n{len(self.vertices)}\n")
        np.savetxt(text, numbered(self.vertices), "%d %.17g %.17g %.17g")
        # Group 1 has the triangles that no other has. One in several groups is repeated.
        rest = np.ones(len(self.triangles), bool)
        for members in self.surfaces.values():
            rest[members] = False
        elements = np.concatenate(
            [
                np.column_stack([np.full(len(members), i + 1), self.triangles[members] + 1])
                for i, members in enumerate([np.flatnonzero(rest), *self.surfaces.values()])
            ]
        )
        text.write(f"$EndNodes\n$Elements\n{len(elements)}\n")
        np.savetxt(text, numbered(elements), "%d 2 2 %d 1 %d %d %d")
        return text.getvalue() + "$EndElements\n"


def _members(name: str, values: ArrayLike, count: int) -> NDArray[np.int64]:
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise InputError(f"surfaces: {name!r} cannot be a name. Give one line of text.")
    members = np.asarray(values)
    if members.dtype.kind == "b" and members.shape == (count,):
        members = np.flatnonzero(members)
    if members.dtype.kind not in "iu" or ((members < 0) | (members >= count)).any():
        raise InputError(
            f"surfaces[{name!r}]: give the numbers of triangles, from 0 to {count - 1}, "
            "or a mask with a truth value for each."
        )
    return np.unique(members).astype(np.int64)


def _rows_of_three(name: str, values: ArrayLike) -> NDArray[Any]:
    rows = np.asarray(values)
    if rows.ndim != 2 or rows.shape[1] != 3 or len(rows) == 0 or rows.dtype.kind not in "iuf":
        raise InputError(
            f"{name}: this is an array of {rows.dtype} with the shape {rows.shape}. "
            "Give rows of three real numbers."
        )
    return rows


class Case:
    """What to solve, read and checked.

    The keywords are the keys of a case file, with a dict for each table. Beyond that, a `mesh` may
    be a Mesh, `weights` may be numbers, and `frequency` may be one value or a list.
    """

    def __init__(self, **keys: Any) -> None:
        frequency = keys.get("frequency")
        if frequency is not None and not isinstance(frequency, Mapping):
            keys["frequency"] = {"values": frequency if np.ndim(frequency) else [frequency]}
        files: dict[str, str] = {}
        text = tomli_w.dumps(_plain(keys, "", files))
        self._listener = Listener()
        self._case = _core.parse_case(text, _NAME, Path.cwd(), files, self._listener)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Case:
        case = cls.__new__(cls)
        case._listener = Listener()
        case._case = _core.read_case(path, case._listener)
        return case

    @property
    def text(self) -> str:
        """The case file, whose lines the error messages count."""
        return self._case.text

    @property
    def frequencies_hz(self) -> NDArray[np.float64]:
        return np.array(self._case.frequencies_hz)


def as_case(case: Case | str | os.PathLike[str]) -> Case:
    return case if isinstance(case, Case) else Case.from_file(case)


def _plain(value: Any, path: str, files: dict[str, str]) -> Any:
    """The value as TOML can hold it. What belongs in a file of its own is added to `files`."""
    if isinstance(value, Mapping):
        return {
            str(key): _entry(str(key), item, f"{path}.{key}".lstrip("."), files)
            for key, item in value.items()
            if item is not None
        }
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item, f"{path}[{i + 1}]", files) for i, item in enumerate(value)]
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str | int | float):
        return value
    raise InputError(
        f"{_NAME}: {path}: a case cannot hold a {type(value).__name__}. "
        "Give a number, a string, a list or a dict."
    )


def _entry(key: str, value: Any, path: str, files: dict[str, str]) -> Any:
    if key in _REPEATED_TABLES and isinstance(value, Mapping):
        return _plain([value], path, files)
    if isinstance(value, Mesh):
        files[f"<{path}>"] = value._as_gmsh()
    elif key == "weights" and not isinstance(value, str | os.PathLike):
        weights = np.asarray(value)
        if weights.ndim != 1 or weights.dtype.kind not in "iufc":
            raise InputError(f"{_NAME}: {path}: give a file, or one number for each port.")
        rows = (f"{weight.real!r},{weight.imag!r}\n" for weight in weights.astype(complex).tolist())
        files[f"<{path}>"] = "re,im\n" + "".join(rows)
    else:
        return _plain(value, path, files)
    return f"<{path}>"
