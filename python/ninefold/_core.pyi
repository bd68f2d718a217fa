from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._listener import Listener

_Matrix = NDArray[np.complex128]
_Path = str | PathLike[str]
# Drives, S, the element's field, powers, whether at an onset, the modes and their amplitudes.
_CellPoint = tuple[
    _Matrix, _Matrix, _Matrix, list[list[float]], bool, list[tuple[int, int, str]], _Matrix
]

version: str
eta0: float
slow_blas_warning: str

class InputError(ValueError): ...
class AccuracyError(RuntimeError): ...

class Case:
    @property
    def text(self) -> str: ...
    @property
    def frequencies_hz(self) -> list[float]: ...

def read_case(path: _Path, listener: Listener, /) -> Case: ...
def parse_case(
    text: str, name: str, folder: _Path, supplied: dict[str, str], listener: Listener, /
) -> Case: ...
def run(
    case: Case,
    warnings: list[str],
    out: _Path,
    solver: str | None,
    tolerance: float | None,
    threads: int,
    memory_bytes: float,
    listener: Listener,
    /,
) -> None: ...
def case_schema() -> str: ...
def new_case(
    element: str,
    folder: _Path,
    texts: list[str],
    count: list[int],
    is_guess: bool,
    threads: int,
    listener: Listener,
    /,
) -> Path: ...

class Trial:
    values: list[float]
    folder: str
    match_db: float
    axial_ratio_db: float

class Tuning:
    trials: list[Trial]
    best: int
    text: str
    meets_goal: bool
    names: list[str]

def tune(case: Case, out: _Path, threads: int, listener: Listener, /) -> Tuning: ...

class Results:
    def __init__(self, path: _Path, /) -> None: ...
    @property
    def path(self) -> Path: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def ports(
        self,
    ) -> list[tuple[str, str, tuple[int, int], tuple[float, float, float], complex]]: ...
    @property
    def frequencies_hz(self) -> list[float]: ...
    @property
    def bodies(self) -> list[tuple[str, complex, complex]]: ...
    @property
    def solved(self) -> list[int]: ...
    @property
    def mesh_error_estimate(self) -> float | None: ...
    @property
    def excitations(self) -> list[str]: ...
    @property
    def theta_deg(self) -> list[float]: ...
    @property
    def phi_deg(self) -> list[float]: ...
    @property
    def cell_sets(self) -> list[tuple[str, bool, list[float], list[float]]]: ...
    @property
    def cell_references_ohm(self) -> list[complex]: ...
    def cell_set(self, index: int, number: int, /) -> list[_CellPoint]: ...
    @property
    def near_field_points(self) -> list[tuple[str, list[int], list[list[float]]]]: ...
    def near_field_of_waves(
        self, index: int, waves: _Matrix, points: NDArray[np.float64], /
    ) -> _Matrix: ...
    def near_field_of_excitation(
        self, index: int, excitation: int, points: NDArray[np.float64], /
    ) -> _Matrix: ...
    def s(self, index: int, /) -> _Matrix: ...
    def radiated_power(self, index: int, waves: _Matrix, /) -> list[float]: ...
    def fields_of_waves(
        self, index: int, waves: _Matrix, theta_deg: list[float], phi_deg: list[float], /
    ) -> tuple[_Matrix, _Matrix]: ...
    def fields_of_excitation(self, index: int, excitation: int, /) -> tuple[_Matrix, _Matrix]: ...
    def losses_of_excitation(self, index: int, excitation: int, /) -> list[float]: ...
    def powers_of_excitation(
        self, index: int, excitation: int, /
    ) -> tuple[float, float, float]: ...

class Impedance:
    def __init__(
        self, case: Case, frequency_hz: float, terminated: bool, listener: Listener, /
    ) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def references_ohm(self) -> list[complex]: ...
    def port_voltages(self) -> tuple[list[float], list[int], list[int]]: ...
    def apply(self, rows: _Matrix, /) -> _Matrix: ...
