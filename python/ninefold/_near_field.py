"""E and H near the arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class NearField(NamedTuple):
    """Peak phasors in V/m and A/m. The last axis of each array is x, y and z."""

    points_m: NDArray[np.float64]
    e: NDArray[np.complex128]
    h: NDArray[np.complex128]
