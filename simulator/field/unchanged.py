"""What is left for a rate, of the record of a plant that changed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.changes import Change, find_change, find_new_limit
from simulator.field.course import find_ageing
from simulator.field.filters import Removal
from simulator.field.routes.prepared import Prepared
from simulator.field.seasons import by_calendar
from simulator.field.trend import DAY, TooLittleDataError, require_two_years

MOST_CHANGES = 3
NEAR = 45 * DAY
EXPLAINED_SHARE = 0.75
DULL_SHARE_OF_CLEAR = 0.65


@dataclass(frozen=True)
class Unchanged:
    prepared: Prepared
    changes: tuple[Change, ...] = ()
    warnings: tuple[Problem, ...] = ()
    doubts: tuple[Problem, ...] = ()


class ChangedPlantError(TooLittleDataError):
    """Too little is left on either side of a change."""


def while_unchanged(
    readings: pd.DataFrame, prepare: Callable[[pd.DataFrame], Prepared]
) -> Unchanged:
    """The longest stretch of one plant. A step that the fit sets apart cuts nothing off."""
    whole = prepared = prepare(readings)
    changes: list[Change] = []
    while len(changes) < MOST_CHANGES and (change := find_change(prepared.valid)):
        if _is_set_apart(change, prepared):
            break
        changes.append(change)
        stamps = readings.index
        # The ends of a slow change are known only roughly.
        margin = NEAR if change.is_gradual else 0 * DAY
        sides = stamps < change.last_day_before + DAY - margin, stamps >= change.date + margin
        readings = readings[max(sides, key=lambda side: stamps[side].to_period("M").nunique())]
        try:
            prepared = prepare(readings)
        except TooLittleDataError:
            raise _too_little(change, "Neither side of it has two years of output.") from None
    if not changes:
        return _below_any_limit(prepared)
    cut = Removal(
        "changed_plant", "The plant was another", whole.rows - prepared.rows, prepared.rows
    )
    prepared = replace(prepared, rows=whole.rows, removals=(cut, *prepared.removals))
    first, last = prepared.valid.index[[0, -1]]
    told = Problem(
        f"{' '.join(map(_named, changes))} The rate is that of {first:%Y-%m-%d} to "
        f"{last:%Y-%m-%d}.",
        "Check the dates against the plant's log.",
    )
    # The rate before a collapse says little of the plant as it is now.
    if any(change.loss_pct > 0 for change in changes):
        return Unchanged(prepared, tuple(changes), doubts=(told,))
    return Unchanged(prepared, tuple(changes), warnings=(told,))


def _is_set_apart(change: Change, prepared: Prepared) -> bool:
    found = find_ageing(prepared, None, 95).separation
    jumps = [*found.history.steps, *(end for fault in found.history.faults for end in fault)]
    first, last = change.last_day_before - NEAR, change.date + NEAR
    size = sum(jump.size for jump in jumps if first <= found.days.dates[jump.at] <= last)
    return bool(size / np.log1p(-change.loss_pct / 100) > EXPLAINED_SHARE and not change.is_gradual)


def _below_any_limit(prepared: Prepared) -> Unchanged:
    """Daily totals hide their clipping, so where the limit changed only dull days compare."""
    irradiation = prepared.irradiation
    if prepared.sees_clipping or irradiation is None:
        return Unchanged(prepared)
    is_daily = irradiation.index.to_series().diff().median() <= DAY
    change = find_new_limit(prepared.valid, irradiation) if is_daily else None
    if change is None:
        return Unchanged(prepared)
    clear = by_calendar(irradiation.to_numpy(), irradiation.index, 0.9)
    valid = prepared.valid[irradiation < DULL_SHARE_OF_CLEAR * clear]
    daily = valid.reindex(prepared.daily.index).where(prepared.daily.notna())
    try:
        require_two_years(daily)
    except TooLittleDataError:
        raise _too_little(change, "Too few days are dull enough for neither limit.") from None
    left = int(daily.count())
    rule = "Bright enough to reach a power limit that changed"
    bright = Removal("changed_limit", rule, prepared.removals[-1].remaining - left, left)
    told = Problem(
        f"{_named(change)} The rate is that of the dull days, of which some may still be clipped.",
        "Hourly power and irradiance would show the clipping.",
    )
    prepared = replace(prepared, daily=daily, valid=valid, removals=(*prepared.removals, bright))
    return Unchanged(prepared, (change,), doubts=(told,))


def _named(change: Change) -> str:
    cause = change.likely_cause
    return (
        f"The output {change}, which is not degradation. Likely "
        f"cause: {cause[0].lower()}{cause[1:]}."
    )


def _too_little(change: Change, why: str) -> InputError:
    remedy = "Give two years or more of an unchanged plant."
    return ChangedPlantError(Problem(f"{_named(change)} {why}", remedy))
