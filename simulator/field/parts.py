"""Each inverter, input or string: its own degradation, and how it stands to its neighbours."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.conventions import Progress, counted
from simulator.errors import InputError, Problem
from simulator.field.ageing.days import weigh_days
from simulator.field.ageing.estimate import Allowance, separate
from simulator.field.bootstrap import Rate
from simulator.field.changes import Change
from simulator.field.clock import drop_duplicates
from simulator.field.filters import OUTAGE_SHARE, TEMPERATURE_SENSORS
from simulator.field.fleet import SMALLEST_SEEN_SHARE, Fleet
from simulator.field.routes.periods import step_of
from simulator.field.steps import Step, remaining_share, steps_of
from simulator.field.trend import YEAR, require_two_years
from simulator.readers.monitoring.records import Monitoring
from simulator.readers.table.notes import quote
from simulator.vectors import Floats

NOTABLE_PCT_PER_YEAR = 0.2
NOTABLE_STEP_PCT = 2.0
# Of the silent parts' usual output, in the total: all of them ran, or none.
ALL_RAN, NONE_RAN = 0.85, 0.15
NEIGHBOURS = Allowance(0.05, 0.03)
# A rate gains nothing from finer readings, and a plant may have hundreds of parts.
FINEST_STEP = pd.Timedelta(minutes=30)


@dataclass(frozen=True)
class Part:
    """What is not known is None: a part needs two years of data, and neighbours."""

    name: str
    ageing: Rate | None = None
    excess: Rate | None = None
    """How much faster than its neighbours it degrades."""
    steps: tuple[Step, ...] = ()
    """Lasting ones that its neighbours did not have."""
    silent_since: pd.Timestamp | None = None
    unlogged_since: pd.Timestamp | None = None
    """It is silent, but the plant's total shows that it runs."""
    missing_share: float = 1.0
    """Of a silent part's usual output, as far as the plant's total shows."""
    collapsed: bool = False
    """Its own output did, and that is left out of `ageing`."""
    behind_pct: float | None = None
    """How far it has fallen behind its neighbours since its data began."""
    loss_kwh_per_year: float | None = None
    """The energy that this now costs."""

    @property
    def ages_faster(self) -> bool:
        excess = self.excess
        return bool(
            excess
            and excess.interval_pct_per_year[0] > 0
            and excess.rate_pct_per_year >= NOTABLE_PCT_PER_YEAR
        )

    @property
    def loses_faster(self) -> bool:
        stepped = sum(step.loss_pct for step in self.steps) >= NOTABLE_STEP_PCT
        return self.ages_faster or stepped or self.silent_since is not None


def measure_parts(
    fleet: Fleet,
    monitoring: Monitoring,
    ageing_of: Callable[[pd.DataFrame], tuple[Rate, tuple[Step, ...]]],
    confidence_pct: float,
    progress: Progress | None,
) -> tuple[Part, ...]:
    """Each goes through `ageing_of` with the plant's irradiance and temperature."""
    around = drop_duplicates(monitoring.readings).reindex(fleet.power.index)
    around = around.filter(["poa_global", "wind_speed", *TEMPERATURE_SENSORS])
    if "poa_global" in around and not monitoring.weather:
        around = around.iloc[:: max(FINEST_STEP // step_of(around.index), 1)]
    parts, watts = [], _watts_for_each(fleet, monitoring)
    missing = _missing_from_total(fleet, monitoring)
    for name, power in fleet.power.items():
        since = fleet.silent_since(name)
        part = Part(name, unlogged_since=since)
        if name in missing:
            part = Part(name, silent_since=since, missing_share=missing[name])
        if first := fleet.days[name].first_valid_index():
            with suppress(InputError):
                logged = around.assign(power=power)
                logged = logged.loc[power.first_valid_index() : power.last_valid_index()]
                ageing, changes = ageing_of(logged)
                part = replace(part, collapsed=any(change.loss_pct > 0 for change in changes))
                part = replace(part, ageing=_from_start(ageing, (first - fleet.dates[0]) / YEAR))
            with suppress(InputError):
                part = _compared(part, fleet, confidence_pct, watts)
            if part.silent_since:
                lost = watts and watts * fleet.yearly_kwh(name) * missing[name]
                part = replace(part, behind_pct=100.0, loss_kwh_per_year=lost)
        parts.append(part)
        if progress:
            progress(len(parts), fleet.power.shape[1])
    return tuple(parts)


def _missing_from_total(fleet: Fleet, monitoring: Monitoring) -> dict[str, float]:
    """The silent parts that may have stopped, each with the share of their output that is gone."""
    sizes = fleet.sizes[[name for name in fleet.power if fleet.silent_since(name)]]
    running = 0.0
    if "power" in monitoring.readings:
        running = fleet.share_still_running(drop_duplicates(monitoring.readings)["power"])
    gone = (1 - running) * sizes.sum()
    if running > ALL_RAN:
        # A small part may have stopped beside a large one that only is not logged.
        is_seen = gone > SMALLEST_SEEN_SHARE * fleet.sizes.sum()
        sizes = sizes[(sizes < 2 * gone) & is_seen]
    shares = {name: float(gone / sizes.sum()) for name in sizes.index}
    return {name: share if share < 1 - NONE_RAN else 1.0 for name, share in shares.items()}


def _watts_for_each(fleet: Fleet, monitoring: Monitoring) -> float | None:
    """What one unit of the parts' columns is worth. Currents share out the plant's power."""
    if monitoring.parts_in_watts:
        return 1.0
    if not (monitoring.power_unit_known and "power" in monitoring.readings):
        return None
    plant = drop_duplicates(monitoring.readings)["power"]
    return float((plant / fleet.power.sum(axis=1).replace(0, np.nan))[plant > 0].median())


def _from_start(ageing: Rate, years_late: float) -> Rate:
    """As a share of the level in the record's first year, like the others, if it came later."""
    return ageing.scaled(1 / (1 + max(ageing.rate_pct_per_year, 0) / 100 * years_late))


def _compared(part: Part, fleet: Fleet, confidence_pct: float, watts: float | None) -> Part:
    relative, change = fleet.relative[part.name].dropna(), fleet.changes.get(part.name)
    dates = fleet.days_with_output(part.name)
    course, is_cut = np.ones(len(dates)), False
    if change and change.is_gradual:
        relative, is_cut = _longer_side(relative, change), True
        part = replace(part, steps=(change,))
        course = change.share(dates).clip(max=1)
    try:
        require_two_years(relative.reindex(fleet.dates.unique()))
    except InputError:
        if not is_cut:
            raise
    else:
        found = separate(weigh_days(relative, fleet.irradiation), NEIGHBOURS, confidence_pct)
        steps = tuple(step for step in steps_of(found) if step.is_lasting)
        part = replace(part, excess=found.rate, steps=(*part.steps, *steps))
        years, rate = (dates - found.days.dates[0]) / YEAR, found.rate.rate_pct_per_year / 100
        line = (1 - rate * (np.asarray(years).clip(0) - 0.5)) / (1 + rate / 2)
        course = course * line.clip(OUTAGE_SHARE) * remaining_share(dates, steps)
    if not fleet.shares_in(part.name, course):
        return replace(part, excess=None, steps=())
    return _with_loss(part, course, watts and watts * fleet.yearly_kwh(part.name, course))


def _longer_side(relative: pd.Series, change: Change) -> pd.Series:
    return max(relative[: change.last_day_before], relative[change.date :], key=len)


def _with_loss(part: Part, course: Floats, could_make_kwh: float | None) -> Part:
    behind = float(1 - course[-1])
    lost = could_make_kwh and could_make_kwh * behind
    return replace(part, behind_pct=100 * behind, loss_kwh_per_year=lost)


def warnings_about(parts: tuple[Part, ...]) -> list[Problem]:
    warnings = [
        Problem(
            f"{part.name} logs no output since {part.unlogged_since:%Y-%m-%d}, but the plant's "
            "total shows that it runs. No loss is counted for that.",
            "Check its logger.",
        )
        for part in parts
        if part.unlogged_since
    ]
    if unsure := [part for part in parts if part.missing_share < 1]:
        message = (
            f"No output is logged for {quote(*(part.name for part in unsure))}, but the plant's "
            f"total lacks only {100 * unsure[0].missing_share:.0f} % of it. That share is counted "
            "as lost for each, since the record does not show what stopped."
        )
        warnings.append(Problem(message, "Check each of them, and its logger."))
    if fallen := [part.name for part in parts if part.collapsed and not part.loses_faster]:
        message = (
            f"The output of {quote(*fallen)} fell by more than degradation, but not against the "
            "other parts. That fall is in neither their rates nor their losses."
        )
        warnings.append(Problem(message, "Run each alone to see the size and dates of its fall."))
    if unrated := [part.name for part in parts if part.ageing is None]:
        names = ", ".join(unrated[:5]) + " and others" * (len(unrated) > 5)
        message = f"No rate was found for {counted(len(unrated), 'part')}: {names}."
        warnings.append(Problem(message, "Each needs two years of output, with no great change."))
    return warnings
