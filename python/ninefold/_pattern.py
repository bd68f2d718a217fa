"""Far fields on a grid of angles."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core


@dataclass(frozen=True, eq=False)
class Pattern:
    """rE [V] with its phase referred to the origin. The last two axes are theta and phi.

    The powers have the axes before those. A plane wave has no incident or accepted power.
    """

    theta_deg: NDArray[np.float64]
    phi_deg: NDArray[np.float64]
    e_theta: NDArray[np.complex128]
    e_phi: NDArray[np.complex128]
    incident_w: NDArray[np.float64]
    accepted_w: NDArray[np.float64]
    _radiated_w: Callable[[], NDArray[np.float64]] = field(repr=False)

    @cached_property
    def radiated_w(self) -> NDArray[np.float64]:
        """Over the whole sphere, whatever the angles of this pattern."""
        return self._radiated_w()

    @property
    def directivity_dbi(self) -> NDArray[np.float64]:
        return self._gain_dbi(self.radiated_w)

    @property
    def gain_dbi(self) -> NDArray[np.float64]:
        return self._gain_dbi(self.accepted_w)

    @property
    def realized_gain_dbi(self) -> NDArray[np.float64]:
        return self._gain_dbi(self.incident_w)

    def _gain_dbi(self, power_w: ArrayLike) -> NDArray[np.float64]:
        squared = np.abs(self.e_theta) ** 2 + np.abs(self.e_phi) ** 2
        power = np.asarray(power_w)[..., None, None]
        ratio = 2 * np.pi * squared / (_core.eta0 * np.where(power > 0, power, np.nan))
        return np.asarray(10 * np.log10(np.maximum(ratio, 1e-30)))
