"""Where the library's notes, warnings and progress go."""

import inspect
import logging
import warnings
from collections.abc import Callable, Iterable

Progress = Callable[[str, float], object]


class NinefoldWarning(UserWarning):
    """What the command would print as a warning."""


class Listener:
    def __init__(self, progress: Progress | None = None, warned: Iterable[str] = ()) -> None:
        self.warned = list(warned)
        self._progress = progress

    def note(self, text: str) -> None:
        logging.getLogger("ninefold").info("%s", text)

    def warning(self, text: str) -> None:
        # A poor match is a result, and must not stop a program that makes errors of warnings.
        if text.startswith("nothing is matched"):
            logging.getLogger("ninefold").warning("%s", text)
            return
        if text in self.warned:
            return
        self.warned.append(text)
        # The warning names the first line outside this package.
        level, frame = 1, inspect.currentframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(text, NinefoldWarning, stacklevel=level)

    def progress(self, phase: str, fraction: float) -> None:
        if self._progress is not None:
            self._progress(phase, fraction)
