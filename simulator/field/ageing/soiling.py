"""The soiling that a history's cleanings imply, before the data has its say."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.field.ageing.history import History
from simulator.vectors import Floats

FASTEST_MULTIPLE = 2.0
SAME_RAINS_YEARS = 0.15
AT_SOILED_START = 0.4


@dataclass(frozen=True)
class Stretch:
    """From one cleaning to the next [years]. Amounts are logarithms; a sensor's are negative."""

    start: float
    end: float
    growing_years: float
    """The soiling gathers evenly over this time, up to the end."""
    at_start: float
    at_end: float
    removed_before: float
    """What the cleaning at its start recovered; 0 for the record's first stretch."""
    is_last: bool

    def span(self, years: Floats) -> slice:
        return slice(*np.searchsorted(years, [self.start, self.end]))

    def share(self, years: Floats) -> Floats:
        """How much of its soiling has gathered, at those of the years that it spans."""
        return np.asarray((1 - (self.end - years[self.span(years)]) / self.growing_years).clip(0))


def stretches(history: History, day_years: Floats) -> list[Stretch]:
    """The modules and the irradiance sensor each have their own."""
    return [stretch for sign in (1, -1) for stretch in _between(history, day_years, sign)]


def expected_soiling(found: list[Stretch], years: Floats) -> Floats:
    """The logarithm of the share that it leaves."""
    logs = np.zeros(len(years))
    for stretch in found:
        gathered = (stretch.at_end - stretch.at_start) * stretch.share(years)
        logs[stretch.span(years)] -= stretch.at_start + gathered
    return logs


def _between(history: History, day_years: Floats, sign: int) -> Iterator[Stretch]:
    """From the last back. What cannot have gathered in a few weeks was left by the rain before."""
    jumps = [jump for jump in history.recoveries if sign * jump.size > 0]
    if not jumps:
        return
    edges = np.array([0, *(day_years[jump.at] for jump in jumps), day_years[-1] + 1e-3]) - 1e-6
    removed, lengths = np.abs([0, *(jump.size for jump in jumps)]), np.diff(edges)
    growing = np.minimum(lengths, history.build_up_years)
    per_year = removed.sum() / growing[:-1].sum()
    # No cleaning shows the last stretch's soiling. If it is long, rain may have fallen in it.
    at_end = min(per_year * growing[-1], 2 * removed.max()) / (1 + (lengths[-1] > growing[-1]))
    for n in reversed(range(len(lengths))):
        at_start = max(at_end - FASTEST_MULTIPLE * per_year * growing[n], 0)
        at_start *= lengths[n] < SAME_RAINS_YEARS
        if not n and history.starts_soiled:
            at_start = max(at_start, AT_SOILED_START * at_end * (lengths[0] == growing[0]))
        amounts = sign * at_start, sign * at_end, sign * removed[n]
        yield Stretch(edges[n], edges[n + 1], growing[n], *amounts, n == len(jumps))
        at_end = removed[n] + at_start
