"""The few constants and forms that every part agrees on."""

import inspect
from collections.abc import Callable
from typing import Literal

STC_W_M2 = 1000.0
STC_C = 25.0
HOURS_PER_YEAR = 8760

Progress = Callable[..., None]
"""Called with the steps done and the steps in all, and with `stage` if it has such a parameter."""
StageName = Literal["load", "place", "schedule", "solve", "value"]


class Steps:
    """Tells a caller's `progress` of each step. What that raises ends the work."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done = progress, 0
        try:
            self._names_stage = "stage" in inspect.signature(progress or int).parameters
        except ValueError:  # A built-in may have no signature.
            self._names_stage = False

    def __call__(self, done: int, total: int, stage: StageName) -> None:
        if self._progress and self._names_stage:
            self._progress(done, total, stage=stage)
        elif self._progress and done > self._done:
            self._progress(done, total)
        self._done = done


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def listed(items: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
