"""The impedance matrix, for those who study solvers."""

import os

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._case import Case, as_case
from ._core import InputError
from ._listener import Listener, Progress

# Vectors in one product: enough for matrix products to pay, few enough to heed Ctrl-C.
_BATCH = 32


class ImpedanceOperator(LinearOperator):  # type: ignore[misc]
    """Z [ohm] of the whole welded mesh, applied by FFT. It is complex symmetric.

    An unknown is the current [A] across an edge. `port_voltages` is the sparse matrix G, unknowns
    by ports: sources v in the ports drive the currents x of Z x = G v, and G.T @ x flows through
    the ports. They are shorted, or with `terminated` hold their `port_impedances_ohm`.
    """

    def __init__(
        self,
        case: Case | str | os.PathLike[str],
        frequency_hz: float | None = None,
        *,
        terminated: bool = False,
        progress: Progress | None = None,
    ) -> None:
        source = as_case(case)._case
        known = source.frequencies_hz
        if frequency_hz is None and len(known) == 1:
            frequency_hz = known[0]
        # The mesh was made, or checked, for the highest frequency of the case.
        if frequency_hz is None or not 0 < frequency_hz <= known[-1] * (1 + 1e-9):
            raise InputError(
                f"frequency_hz: give a positive one up to the case's highest, {known[-1]:.10g} Hz."
            )
        self._matrix = _core.Impedance(source, frequency_hz, bool(terminated), Listener(progress))
        super().__init__(np.complex128, (self._matrix.size, self._matrix.size))
        self.frequency_hz: float = frequency_hz
        self.port_impedances_ohm: NDArray[np.inexact] = np.array(
            [z if z.imag else z.real for z in self._matrix.references_ohm]
        )
        values, rows, columns = self._matrix.port_voltages()
        self.port_voltages: sparse.csc_array = sparse.csc_array(
            (values, (rows, columns)), shape=(self._matrix.size, len(self.port_impedances_ohm))
        )

    def _matmat(self, currents: NDArray[np.complex128]) -> NDArray[np.complex128]:
        voltages = np.empty(currents.shape, complex)
        for first in range(0, currents.shape[1], _BATCH):
            rows = np.asfortranarray(currents[:, first : first + _BATCH].T, complex)
            voltages[:, first : first + _BATCH] = self._matrix.apply(rows).T
        return voltages

    def _rmatmat(self, currents: NDArray[np.complex128]) -> NDArray[np.complex128]:
        return np.asarray(self._matmat(currents.conj()).conj())

    def _rmatvec(self, currents: NDArray[np.complex128]) -> NDArray[np.complex128]:
        return self._rmatmat(currents.reshape(-1, 1))

    def _transpose(self) -> "ImpedanceOperator":
        return self
