"""Varying a case's parameters towards a goal."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from . import _core
from ._case import Case, as_case
from ._listener import Listener, Progress


@dataclass(frozen=True)
class Trial:
    """One run, whose `folder` is for `load`. A figure is NaN if it was not asked for, or if the
    case was refused for these values."""

    values: dict[str, float]
    match_db: float
    axial_ratio_db: float
    folder: Path


@dataclass(frozen=True)
class Tuning:
    """`text` is the case file with the values of the `best` trial."""

    trials: list[Trial]
    best: Trial
    meets_goal: bool
    text: str


def tune(
    case: Case | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    threads: int = 0,
    progress: Progress | None = None,
) -> Tuning:
    """Does what the case's table `tune` asks, as `ninefold tune` does, but writes only to `out`."""
    done = _core.tune(as_case(case)._case, out, threads, Listener(progress))
    trials = [
        Trial(
            dict(zip(done.names, trial.values, strict=True)),
            trial.match_db,
            trial.axial_ratio_db,
            Path(out) / trial.folder,
        )
        for trial in done.trials
    ]
    return Tuning(trials, trials[done.best], done.meets_goal, done.text)
