"""An infinite array of flat strips by another method: functions that span the whole strip and have
its rims' singularities, and a plain Floquet series. The strips lie along x, in a square lattice."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import jv

Values = NDArray[np.complex128]
# From the transverse wavenumber over k, the impedances over eta that a TM and a TE sheet sees.
Sheets = Callable[[NDArray[np.float64]], tuple[Values, Values]]


def in_air(s: NDArray[np.float64]) -> tuple[Values, Values]:
    kz = -1j * np.sqrt(s**2 - 1 + 0j)
    return kz / 2, 1 / (2 * kz)


def on_grounded_slab(permittivity: float, kd: float) -> Sheets:
    def sheets(s: NDArray[np.float64]) -> tuple[Values, Values]:
        air, slab = -1j * np.sqrt(s**2 - 1 + 0j), -1j * np.sqrt(s**2 - permittivity + 0j)
        echo = np.exp(-2j * slab * kd)
        stub = (1 + echo) / (1 - echo)
        return 1 / (1 / air + stub * permittivity / slab), 1 / (air + stub * slab)

    return sheets


class Strips:
    """Lengths are times k. The beam lies in the xz plane, so the current is even in y."""

    def __init__(
        self, length: float, width: float, pitch: float, sheets: Sheets, along: int, across: int
    ) -> None:
        self.halves, self.pitch, self.sheets = (length / 2, width / 2), pitch, sheets
        self.along, self.across = np.arange(along)[:, None], 2 * np.arange(across)[:, None]

    def transforms(
        self, u: NDArray[np.float64], v: NDArray[np.float64]
    ) -> list[tuple[Values, Values]]:
        """Of the currents along x and along y, each as its factors in u and in v."""

        def ending(order: NDArray[np.int_], x: NDArray[np.float64]) -> Values:
            return np.asarray(1j**order * (jv(order, x) + jv(order + 2, x)))

        def singular(order: NDArray[np.int_], x: NDArray[np.float64]) -> Values:
            return np.asarray(1j**order * jv(order, x))

        x, y = u * self.halves[0], v * self.halves[1]
        return [
            (ending(self.along, x), singular(self.across, y)),
            (singular(self.along, x), ending(self.across + 1, y)),
        ]

    def matrix(self, sine: float, modes: tuple[int, int]) -> Values:
        """The series falls as one over the count of modes, so two counts give its limit."""
        sums = []
        for share in (1, 2):
            u, v = (
                np.arange(-count // share, count // share + 1, dtype=np.float64)
                * (2 * np.pi / self.pitch)
                for count in modes
            )
            u = u + sine + 1e-9
            squares = u[:, None] ** 2 + v**2
            tm, te = self.sheets(np.sqrt(squares))
            mixed = (tm - te) * u[:, None] * v / squares
            xx = te + (tm - te) * u[:, None] ** 2 / squares
            kernels, own = [[xx, mixed], [mixed, tm + te - xx]], self.transforms(u, v)
            blocks = [
                [
                    np.einsum(
                        "au,bv,uv,cu,dv->abcd",
                        a.conj(),
                        b.conj(),
                        kernel,
                        c,
                        d,
                        optimize=["einsum_path", (1, 4), (1, 3), (0, 1), (0, 1)],
                    ).reshape(len(a) * len(b), -1)
                    for (c, d), kernel in zip(own, row, strict=True)
                ]
                for (a, b), row in zip(own, kernels, strict=True)
            ]
            sums.append(np.block(blocks))
        return np.asarray(2 * sums[0] - sums[1])

    def main_mode(self, sine: float) -> Values:
        """Each function's share in the current along x of the mode of order 0."""
        first, second = self.transforms(np.array([sine]), np.zeros(1))[0]
        own = np.outer(first, second).ravel()
        return np.concatenate([own, np.zeros_like(own)])

    def reflection(self, sine: float, modes: tuple[int, int]) -> complex:
        """Of a TM wave, for strips in air."""
        main = self.main_mode(sine)
        currents = np.linalg.solve(self.matrix(sine, modes), main.conj())
        return complex(-in_air(np.array([sine]))[0][0] * main @ currents)

    def radiation(self, sine: float, gap: float, modes: tuple[int, int]) -> float:
        """The main mode's current over the port's, in any unit, for a gap in the middle."""
        x = np.linspace(-gap, gap, 101) / (2 * self.halves[0])
        port = np.zeros((2, len(self.along), len(self.across)))
        port[0, :, 0] = np.sin((self.along + 1) * np.arccos(x)).mean(axis=1) / (
            self.along[:, 0] + 1
        )
        currents = np.linalg.solve(self.matrix(sine, modes), port.ravel())
        return float(abs(self.main_mode(sine) @ currents))
