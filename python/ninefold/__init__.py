"""Full-wave solver for large finite arrays of connected antennas.

>>> results = ninefold.run("case.toml")
>>> results.s.shape  # frequencies, ports, ports
"""

import logging as _logging

from . import _core
from ._case import Case, Mesh
from ._core import AccuracyError, InputError
from ._impedance import ImpedanceOperator
from ._infinite import InfiniteScan
from ._listener import NinefoldWarning
from ._near_field import NearField
from ._new import case_schema, new
from ._pattern import Pattern
from ._results import Body, Losses, Port, Results, load, run
from ._tuning import Trial, Tuning, tune

__version__: str = _core.version

# Logged, since a filter that makes errors of warnings must not stop the import on such a machine.
if _core.slow_blas_warning:
    _logging.getLogger("ninefold").warning("%s", _core.slow_blas_warning)

__all__ = [
    "AccuracyError",
    "Body",
    "Case",
    "ImpedanceOperator",
    "InfiniteScan",
    "InputError",
    "Losses",
    "Mesh",
    "NearField",
    "NinefoldWarning",
    "Pattern",
    "Port",
    "Results",
    "Trial",
    "Tuning",
    "case_schema",
    "load",
    "new",
    "run",
    "tune",
]
