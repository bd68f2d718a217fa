"""Running a case, and reading a finished run."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import weakref
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._case import Case, as_case
from ._core import InputError
from ._infinite import InfiniteScan, read_infinite
from ._listener import Listener, Progress
from ._near_field import NearField
from ._pattern import Pattern

if TYPE_CHECKING:
    import skrf


class Port(NamedTuple):
    array: str
    name: str
    cell: tuple[int, int]
    position_m: tuple[float, float, float]
    impedance_ohm: complex  # a float where it is real


class Body(NamedTuple):
    """A dielectric body. Both values are relative, and a loss has a negative imaginary part."""

    name: str
    permittivity: complex
    permeability: complex


class Losses(NamedTuple):
    """In watts. `bodies` has a last axis for `Results.bodies`, which share `dielectric`."""

    surface_waves: NDArray[np.float64]
    dielectric: NDArray[np.float64]
    metal: NDArray[np.float64]
    loads: NDArray[np.float64]
    bodies: NDArray[np.float64]


class Results:
    """A finished run, from `run` or `load`. Port n of the files has the index n - 1 here."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._file = _core.Results(path)
        self.folder: Path = self._file.path.absolute().parent
        self.frequencies_hz: NDArray[np.float64] = np.array(self._file.frequencies_hz)
        self.solved: NDArray[np.bool_] = np.zeros(len(self.frequencies_hz), bool)
        self.solved[self._file.solved] = True
        self.ports: list[Port] = [
            Port(array, name, cell, position, z if z.imag else z.real)
            for array, name, cell, position, z in self._file.ports
        ]
        self.bodies: list[Body] = [Body(*row) for row in self._file.bodies]
        self.excitations: list[str] = self._file.excitations
        self.warnings: list[str] = self._file.warnings
        self.mesh_error_estimate: float | None = self._file.mesh_error_estimate
        self.summary: dict[str, Any] = _read_summary(self.folder / "summary.json")

    def __repr__(self) -> str:
        sizes = f"{len(self.ports)} ports, {len(self.frequencies_hz)} frequencies"
        return f"<ninefold.Results of {sizes} in {self.folder}>"

    @cached_property
    def s(self) -> NDArray[np.complex128]:
        """S[frequency, receiving port, driven port]."""
        s = np.empty((len(self.frequencies_hz), len(self.ports), len(self.ports)), complex)
        for index in range(len(s) if self.ports else 0):
            s[index] = self._file.s(index)
        return s

    @property
    def network(self) -> skrf.Network:
        import skrf  # slow to import

        if not self.ports:
            raise InputError("the case has no port, and so no network.")
        references = [port.impedance_ohm for port in self.ports]
        return skrf.Network(
            frequency=skrf.Frequency.from_f(self.frequencies_hz, unit="Hz"),
            s=self.s.copy(),
            z0=np.tile(references, (len(self.frequencies_hz), 1)),
            s_def="power",
        )

    def pattern(
        self,
        weights: ArrayLike,
        theta_deg: ArrayLike | None = None,
        phi_deg: ArrayLike | None = None,
        frequency_hz: float | None = None,
    ) -> Pattern:
        """The far field of incident waves, scaled to 1 W in all, with no new solve.

        `weights` has one number for each port, or is a row of them for each of several beams. The
        angles are those of the case by default. The axes are (solved frequency, beam, theta, phi),
        without the first if `frequency_hz` names one, and without the second for a single beam.
        """
        waves = self._waves(weights)
        rows = np.asfortranarray(np.atleast_2d(waves))
        theta = _angles("theta_deg", self._file.theta_deg if theta_deg is None else theta_deg)
        phi = _angles("phi_deg", self._file.phi_deg if phi_deg is None else phi_deg)
        indices, axes = self._indices(frequency_hz)
        axes += waves.shape[:-1]
        fields = [
            self._file.fields_of_waves(i, rows, theta.tolist(), phi.tolist()) for i in indices
        ]
        reflected = [np.linalg.norm(rows @ self._file.s(i).T, axis=1) for i in indices]
        return Pattern(
            theta,
            phi,
            np.reshape([field[0] for field in fields], (*axes, len(theta), len(phi))),
            np.reshape([field[1] for field in fields], (*axes, len(theta), len(phi))),
            np.ones(axes),
            1 - np.reshape(reflected, axes) ** 2,
            lambda: np.reshape([self._file.radiated_power(i, rows) for i in indices], axes),
        )

    def far_field(self, excitation: str, frequency_hz: float | None = None) -> Pattern:
        """The stored far field of one of `excitations`, with axes as for `pattern`."""
        number = self._number(excitation)
        theta, phi = np.array(self._file.theta_deg), np.array(self._file.phi_deg)
        indices, axes = self._indices(frequency_hz)
        fields = [self._file.fields_of_excitation(i, number) for i in indices]
        powers = np.array([self._file.powers_of_excitation(i, number) for i in indices])
        return Pattern(
            theta,
            phi,
            np.reshape([field[0] for field in fields], (*axes, len(theta), len(phi))),
            np.reshape([field[1] for field in fields], (*axes, len(theta), len(phi))),
            powers[:, 0].reshape(axes),
            powers[:, 1].reshape(axes),
            lambda: powers[:, 2].reshape(axes),
        )

    def near_field(
        self, source: str | ArrayLike, points_m: str | ArrayLike, frequency_hz: float | None = None
    ) -> NearField:
        """E and H of one of `excitations`, or of weights as for `pattern`, with no new solve.

        `points_m` has x, y and z along its last axis, or names a near field of the case. The axes
        are (solved frequency, beam), as for `pattern`, and then those of the points.
        """
        points = self._points(points_m)
        rows = np.ascontiguousarray(points.reshape(-1, 3))
        indices, axes = self._indices(frequency_hz)
        if isinstance(source, str):
            number = self._number(source)
            fields = [self._file.near_field_of_excitation(i, number, rows) for i in indices]
        else:
            waves = self._waves(source)
            axes += waves.shape[:-1]
            waves = np.asfortranarray(np.atleast_2d(waves))
            fields = [self._file.near_field_of_waves(i, waves, rows) for i in indices]
        both = np.reshape(fields, (*axes, *points.shape[:-1], 6))
        return NearField(points, both[..., :3], both[..., 3:])

    def losses(self, excitation: str, frequency_hz: float | None = None) -> Losses:
        """Those of one of `excitations`, at each solved frequency or at the one named."""
        number = self._number(excitation)
        indices, axes = self._indices(frequency_hz)
        rows = np.reshape(
            [self._file.losses_of_excitation(i, number) for i in indices], (*axes, -1)
        )
        return Losses(rows[..., 0], rows[..., 1], rows[..., 2], rows[..., 3], rows[..., 4:])

    def infinite(self, name: str | None = None) -> InfiniteScan:
        """A scan or an excitation of an infinite array, or a scan of a finite one's twin.

        By default it is the first scan.
        """
        return read_infinite(self._file, name)

    def _number(self, excitation: str) -> int:
        if excitation not in self.excitations:
            raise InputError(f"there is no excitation {excitation!r}. Known: {self.excitations}.")
        return self.excitations.index(excitation)

    def _points(self, given: str | ArrayLike) -> NDArray[np.float64]:
        if isinstance(given, str):
            known = {name: (counts, rows) for name, counts, rows in self._file.near_field_points}
            if given not in known:
                raise InputError(f"there is no near field {given!r}. Known: {list(known)}.")
            counts, rows = known[given]
            return np.reshape(rows, (*(count for count in counts if count > 1), 3))
        points = np.array(given, float)
        if points.shape[-1:] != (3,) or points.size == 0 or not (abs(points) <= 1e6).all():
            raise InputError(
                f"points_m: the shape is {points.shape}. Give x, y and z along the last axis, "
                "each within 1,000 km."
            )
        return points

    def _waves(self, weights: ArrayLike) -> NDArray[np.complex128]:
        waves = np.asarray(weights, complex)
        if waves.ndim not in (1, 2) or waves.shape[-1] != len(self.ports) or waves.size == 0:
            raise InputError(
                f"weights: the shape is {waves.shape}, and the run has {len(self.ports)} ports. "
                "Give one number for each port, or a row of them for each beam."
            )
        largest = np.abs(waves).max(axis=-1, keepdims=True)
        if not (np.isfinite(largest) & (largest > 0)).all():
            raise InputError("weights: those of a beam must be finite, and not all zero.")
        waves = waves / largest
        return np.asarray(waves / np.linalg.norm(waves, axis=-1, keepdims=True))

    def _indices(self, frequency_hz: float | None) -> tuple[list[int], tuple[int, ...]]:
        """The indices of the frequencies, and the shape of their axis."""
        solved = self._file.solved
        if frequency_hz is None:
            return solved, (len(solved),)
        nearest = min(solved, key=lambda index: abs(self.frequencies_hz[index] - frequency_hz))
        if not np.isclose(self.frequencies_hz[nearest], frequency_hz, rtol=1e-9):
            raise InputError(
                f"frequency_hz: {frequency_hz:.10g} Hz was not solved; the nearest is "
                f"{self.frequencies_hz[nearest]:.10g} Hz. In an adaptive sweep, pin it."
            )
        return [nearest], ()


def _read_summary(file: Path) -> dict[str, Any]:
    try:
        summary = json.loads(file.read_bytes())
    except FileNotFoundError:
        return {}
    except (OSError, ValueError):
        summary = None
    if not isinstance(summary, dict):
        raise InputError(
            f"{file}: the file is damaged, or cannot be read. "
            "Copy it again, or remove it to load the results without it."
        )
    return summary


def _angles(name: str, values: ArrayLike) -> NDArray[np.float64]:
    angles = np.atleast_1d(np.array(values, float))
    if angles.ndim != 1 or angles.size == 0 or not np.isfinite(angles).all():
        raise InputError(f"{name}: give one finite angle or a list of them; the grid is made here.")
    return angles


def load(path: str | os.PathLike[str]) -> Results:
    """Reads the folder of a finished run, or its results.h5."""
    return Results(path)


def run(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    solver: str | None = None,
    tolerance: float | None = None,
    threads: int = 0,
    memory_bytes: float = 0,
    progress: Progress | None = None,
) -> Results:
    """Solves a case, or a case file, as `ninefold run` does.

    Without `out` the files go to a temporary folder that lasts as long as the results. `progress`
    is called with a phase and the fraction of it that is done.
    """
    case = as_case(case)
    warned = case._listener.warned
    listener = Listener(progress, warned)
    folder = Path(tempfile.mkdtemp(prefix="ninefold-") if out is None else out)
    try:
        _core.run(case._case, warned, folder, solver, tolerance, threads, memory_bytes, listener)
        results = Results(folder)
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results
