"""Starter cases."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import _core
from ._listener import Listener, Progress


def new(
    element: str,
    folder: str | os.PathLike[str],
    *,
    frequency: float | str | None = None,
    count: Sequence[int] = (),
    pitch: float | str | None = None,
    laminate: str | None = None,
    thickness: float | str | None = None,
    polarization: str | None = None,
    guess: bool = False,
    threads: int = 0,
    progress: Progress | None = None,
) -> Path:
    """Writes a starter as `ninefold new` does, and returns the path of its case file.

    A frequency is in hertz and a length in millimetres, unless it is text with another unit.
    """
    options = (frequency, pitch, laminate, thickness, polarization)
    texts = ["" if value is None else str(value) for value in options]
    cells = [int(side) for side in count]
    return _core.new_case(element, folder, texts, cells, guess, threads, Listener(progress))


def case_schema() -> dict[str, Any]:
    """The JSON Schema of the case file."""
    return dict(json.loads(_core.case_schema()))
