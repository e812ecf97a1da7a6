"""Which moment of its interval a stamp names: what the file says, and what its span suggests."""

from typing import Literal

import numpy as np

from simulator.readers.table.columns.units import tokens
from simulator.readers.table.time.daylight_saving import DAY_S, HOUR_S
from simulator.vectors import Ints

Moment = Literal["start", "middle", "end"]

_START = "start starting begin beginning from von ab beginn anfang fra fran van desde inicio debut"
_END = "end ending he until bis ende til till slutt tot hasta fin fine"
_WORDS: dict[Moment, set[str]] = {
    "start": {*_START.split(), "inizio", "alkuaika", "starttid", "starttime", "startzeit"},
    # SETTLEMENTDATE is AEMO's name for the end of a trading interval.
    "end": {*_END.split(), "loppuaika", "sluttid", "endtime", "endzeit", "settlementdate"},
}

MOMENTS = {name: f"At the {name} of its interval" for name in ("start", "middle", "end")}


def moment_in_header(header: str) -> Moment | None:
    words = {word.lower() for word in tokens(header)}
    return next((moment for moment, known in _WORDS.items() if words & known), None)


def with_closing_midnights(days: Ints, seconds: Ints) -> Ints:
    """`seconds`, with 00:00 as 24:00 if the file lists it beside the same date's last hour."""
    rows = np.flatnonzero(seconds == 0)
    beside = (rows[:, None] + (-1, 1)).clip(0, len(days) - 1)
    is_same_day = (days[beside] == days[rows, None]) & (seconds[beside] > 0)
    is_late = seconds[beside] >= DAY_S - HOUR_S
    closes = (is_same_day & is_late).any(axis=1) & ~(is_same_day & ~is_late).any(axis=1)
    return np.where(seconds == 0, DAY_S, seconds) if closes.sum() > 0.9 * len(rows) else seconds


def hours_from_zero(days: Ints, seconds: Ints) -> Ints:
    """`seconds` from midnight, where most days have times such as 24:30 and none has 00:30."""
    is_over = seconds > DAY_S
    if not is_over.any() or seconds.min() < HOUR_S:
        return seconds
    if 2 * len(np.unique(days[is_over])) <= len(np.unique(days)):
        return seconds
    is_last, is_same_day = seconds >= DAY_S, np.diff(days) == 0
    is_first = seconds < 2 * HOUR_S
    meets_first = (is_last[:-1] & is_first[1:]) | (is_first[:-1] & is_last[1:])
    if (meets_first & is_same_day).sum() > (meets_first & ~is_same_day).sum():
        return seconds % DAY_S  # Listed beside its own day's 1, hour 24 is a name for hour 0.
    return seconds - HOUR_S


def moment_by_clock(seconds: Ints) -> Moment | None:
    """A day that has a 24:00 and no 00:00 is stamped at its intervals' ends."""
    return "end" if (seconds == DAY_S).any() and not (seconds == 0).any() else None


def moment_by_span(wall_s: Ints) -> Moment | None:
    """Downloads cover whole days or hours, so their first and last stamps give the moment away."""
    if not len(wall_s):
        return None
    minutes = (wall_s + 30) // 60 * 60
    first, last = minutes.min(), minutes.max()
    step = minutes.min(where=minutes > first, initial=last) - first
    if not 0 < step <= HOUR_S:
        return None
    whole = DAY_S if step == HOUR_S else HOUR_S
    if first % whole == 0 and last % whole != 0:
        return "start"
    if first % whole == step and last % whole == 0:
        return "end"
    return "middle" if abs(first % whole - step / 2) <= 30 < step / 2 else None
