"""An infinite array over frequency and direction."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import InputError


class Power(NamedTuple):
    """Where 1 W a cell goes, in watts. `up` and `down` are the mode of order (0, 0)."""

    ports: NDArray[np.float64]
    up: NDArray[np.float64]
    down: NDArray[np.float64]
    grating_lobes: NDArray[np.float64]
    surface_waves: NDArray[np.float64]
    dielectric: NDArray[np.float64]
    metal: NDArray[np.float64]
    loads: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class InfiniteScan:
    """A scan or an excitation of an infinite array, from `Results.infinite`.

    The first axes of each array are (solved frequency, theta, phi). The sources are the cell's
    ports, or the TM and the TE wave that arrive from the direction. A drive combines them.
    """

    frequencies_hz: NDArray[np.float64]
    theta_deg: NDArray[np.float64]
    phi_deg: NDArray[np.float64]
    is_plane_wave: bool
    drives: NDArray[np.complex128]  # [..., source, drive]
    s: NDArray[np.complex128]  # [..., receiving port, source]
    modes: dict[tuple[int, int, str], NDArray[np.complex128]]  # [..., TM or TE, source]
    element_field: NDArray[np.complex128]  # [..., theta or phi, source]: rE in volts
    power: Power  # [..., drive]
    body_loss_w: NDArray[np.float64]  # [..., drive, body]: the shares of `power.dielectric`
    at_onset: NDArray[np.bool_]
    _references_ohm: NDArray[np.complex128]

    @property
    def active_reflection(self) -> NDArray[np.complex128]:
        """[..., port]; nan for a port that is not driven."""
        if self.is_plane_wave:
            raise InputError("a plane wave drives no port. Its reflection is in `modes`.")
        incident = self.drives[..., 0]
        reflected = (self.s @ self.drives)[..., 0]
        unknown = np.full_like(incident, np.nan)
        return np.asarray(np.divide(reflected, incident, out=unknown, where=incident != 0))

    @property
    def active_impedance_ohm(self) -> NDArray[np.complex128]:
        reflection, reference = self.active_reflection, self._references_ohm
        return np.asarray((reference.conj() + reference * reflection) / (1 - reflection))

    @property
    def element_gain_dbi(self) -> NDArray[np.float64]:
        """[..., port]: the realised gain of the embedded element."""
        if self.is_plane_wave:
            raise InputError("a plane wave has no element pattern. Its reflection is in `modes`.")
        squared = (np.abs(self.element_field) ** 2).sum(axis=-2)
        return np.asarray(10 * np.log10(np.maximum(2 * np.pi * squared / _core.eta0, 1e-30)))


def read_infinite(file: _core.Results, name: str | None) -> InfiniteScan:
    sets = file.cell_sets
    if not sets:
        raise InputError(
            'this array is finite. Give it count = "infinite", or infinite_twin = true.'
        )
    names = [own[0] for own in sets]
    if name is not None and name not in names:
        raise InputError(f"there is no scan or excitation {name!r}. Known: {names}.")
    number = 0 if name is None else names.index(name)
    _, is_wave, theta, phi = sets[number]
    points = [point for index in file.solved for point in file.cell_set(index, number)]
    axes = (len(file.solved), len(theta), len(phi))

    def stacked(field: int) -> NDArray[np.complex128]:
        values = np.array([point[field] for point in points])
        return values.reshape(axes + values.shape[1:])

    drives = stacked(0)
    powers, body_loss = np.split(stacked(3).real, [len(Power._fields)], axis=-1)
    modes: dict[tuple[int, int, str], NDArray[np.complex128]] = {}
    for index, point in zip(np.ndindex(axes), points, strict=True):
        for key, amplitudes in zip(point[5], point[6].reshape(len(point[5]), 2, -1), strict=True):
            if key not in modes:
                modes[key] = np.zeros((*axes, 2, drives.shape[-2]), complex)
            modes[key][index] = amplitudes
    return InfiniteScan(
        np.array(file.frequencies_hz)[file.solved],
        np.array(theta),
        np.array(phi),
        is_wave,
        drives,
        stacked(1),
        modes,
        stacked(2),
        Power(*np.moveaxis(powers, -1, 0)),
        body_loss,
        stacked(4).real != 0,
        np.array(file.cell_references_ohm),
    )
