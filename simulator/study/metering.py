"""Sets a case's level by the owner's readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from simulator.defects.damage import Damage
from simulator.economics.meter import Meter
from simulator.errors import InputError, Problem
from simulator.plant.healthy import HealthyPlant
from simulator.production.lifetime import Lifetime
from simulator.readers.inputs import Inputs
from simulator.readers.monitoring.records import Monitoring
from simulator.study.readings import MONTHS_CORRECTED, Readings, by_day, readings_of
from simulator.timeline import Timeline
from simulator.vectors import Floats

FAR_PCT = 5.0
"""About what the weather moves one year's energy by."""
_POSSIBLE_LEVELS = (0.1, 2.0)


@dataclass(frozen=True)
class MeteredLevel:
    """Its fields are keys of the JSON."""

    unexplained_pct: float
    """Of the output, before any grid limit. Negative where the meter shows more."""
    first_day: date
    last_day: date
    metered_kwh: float
    modelled_kwh: float
    """In those days, and in their weather if it was recorded."""
    is_weather_corrected: bool
    months: pd.DataFrame
    """The whole record: start, days, metered_kwh, modelled_kwh, irradiation_pct_of_typical."""

    @property
    def in_words(self) -> str:
        return (
            f"{abs(self.unexplained_pct):.1f} % {'below' if self.unexplained_pct > 0 else 'above'}"
        )


def level_of(
    readings: Readings, output_kw: Floats, meter: Meter, plant: HealthyPlant
) -> tuple[Meter, MeteredLevel]:
    """The meter at which this output, [year, hour], meets the latest readings."""
    days, latest = readings.days, readings.latest

    def modelled_kwh(level: float, days: pd.DataFrame = latest) -> Floats:
        rows, row = np.unique(days["row"], return_inverse=True)
        hourly = replace(meter, level=level).delivered_kw(output_kw[rows]) * plant.weight_h
        daily = np.array([by_day(plant.hour_of_year, year) for year in hourly])
        return np.asarray(daily[row, days["day"]] * days["sun"])

    metered, expected = float(latest["metered_kwh"].sum()), float(modelled_kwh(meter.level).sum())
    (first, last), level = latest.index[[0, -1]].date, None
    if _POSSIBLE_LEVELS[0] * expected < metered < _POSSIBLE_LEVELS[1] * expected:
        level = meter.level_giving(metered, lambda level: float(modelled_kwh(level).sum()))
    if level is None:
        message = (
            f"The readings from {first} to {last} come to {metered:,.0f} kWh, where this plant "
            f"would give {expected:,.0f} kWh."
        )
        remedy = (
            "Check that they are of the whole plant, and their unit. Give that in the header, "
            "as in `Energy (MWh)`, or as `units: {power: MWh}`."
        )
        raise InputError(Problem(message, remedy, key=readings.key))
    days = days.assign(modelled_kwh=modelled_kwh(meter.level, days), days=1)
    by_month = days.groupby(days.index.to_period("M"))
    months = by_month[["days", "metered_kwh", "modelled_kwh"]].sum()
    sun_pct = 100 * by_month["sun"].mean()
    months["irradiation_pct_of_typical"] = sun_pct if readings.is_corrected else np.nan
    months.insert(0, "start", months.index.to_timestamp().date)
    facts = first, last, metered, expected, readings.is_corrected, months.reset_index(drop=True)
    return replace(meter, level=level), MeteredLevel(100 * (1 - level / meter.level), *facts)


def last_evidence_year(damage: Damage) -> int:
    """Of its surveys and flash tests; 0 without any."""
    seen = damage.hits.onset[damage.where(lambda fault: fault.origin.surveyed)]
    return max(int(seen.max(initial=0)), damage.flashed.sample.year if damage.flashed else 0)


def as_it_was_read(readings: Readings, damage: Damage, solve: Callable[[Damage], Floats]) -> Floats:
    """A survey or a test finds what was already there. So the years of the readings lose the share
    that later findings take, or the meter's shortfall would be taken off twice."""
    output_kw, found = solve(damage).copy(), last_evidence_year(damage)

    def known_in(year: int, own: Damage) -> Damage:
        is_later = own.where(lambda fault: fault.origin.surveyed) & (own.hits.onset > year)
        flashed = own.flashed if own.flashed and own.flashed.sample.year <= year else None
        return replace(own, hits=own.hits.select(~is_later), flashed=flashed)

    for row in (row for row in np.unique(readings.latest["row"]).tolist() if row + 1 < found):
        without_kw = solve(damage.in_each_era(partial(known_in, row + 1)))[found - 1]
        output_kw[row] *= output_kw[found - 1] / np.maximum(without_kw, 1e-30)
    return output_kw


def metered_warnings(found: MeteredLevel, readings: Readings) -> Iterator[Problem]:
    key = readings.key
    yield from readings.warnings
    if abs(found.unexplained_pct) > FAR_PCT:
        yield Problem(
            f"The readings are {found.in_words} this case, which nothing in it explains. That is "
            "carried to the last year.",
            "Check the arrays and their losses, and list the defects that are known.",
            key=key,
        )
    if not found.is_weather_corrected:
        yield Problem(
            "The readings are not corrected for weather, so a dull or sunny spell counts as the "
            "plant's own level.",
            "Add a column of the irradiation, or `weather` with a file of those months.",
            key=key,
        )
    months = found.months["days"].tail(MONTHS_CORRECTED).sum() / 30.4
    if months < 0.9 * MONTHS_CORRECTED:
        message = f"The level rests on {months:.0f} of the year's twelve months."
        yield Problem(message, "Give a whole year: a model errs by season.", key=key)


def on_top_warnings(
    readings: Readings, name: str, damage: Damage, timeline: Timeline
) -> Iterator[Problem]:
    """For what the unexplained loss may already hold, or may not outlive."""
    middle = readings.latest["row"].median() + 1
    is_late = (middle < damage.hits.onset) & (damage.hits.onset <= timeline.first_year)
    for fault in (damage.faults[n] for n in np.unique(damage.hits.fault[is_late]).tolist()):
        origin = fault.origin
        if not (origin.surveyed or origin.days or origin.event is not None or fault.spec.arrival):
            yield Problem(
                "This defect begins after most of the meter readings, so its loss is taken on top "
                "of what they show.",
                "If it was there already, give an earlier `onset_year`. If not, give its day.",
                key=origin.key,
            )
    for era in (era for era in damage.eras[-1:] if not timeline.is_past(era.first_year)):
        yield Problem(
            f"What the meter leaves unexplained goes on after {name!r} is repowered, since its "
            "cause is not known.",
            "If it lies in the equipment that is replaced, list it as a defect.",
            key=era.key,
        )


def level_warnings(inputs: Inputs, case: str | None, life: Lifetime, meter: Meter) -> list[Problem]:
    """A rate of degradation, the scenario's or this case's, takes a file's slope and not its
    level."""
    scenario, plant, found = inputs.scenario, life.hardware.plant, {}
    for key in [("cases", case, "ageing")] if case else [("measured",), ("ageing",)]:
        record = inputs.measurements.get(key)
        if not isinstance(record, Monitoring) or record.file in found:
            continue
        age = 0.0 if scenario.timeline.is_new else None
        if scenario.measured and key == ("measured",):
            age = scenario.measured.start_age_years
        try:
            readings = readings_of(record, key, scenario.timeline, plant, inputs.weather, age)
        except InputError:  # A rate needs no unit, and no place in the plant's life.
            continue
        try:
            level = level_of(readings, life.healthy_kw, meter, plant)[1]
        except InputError as error:
            message = error.problems[0].message
        else:
            if abs(level.unexplained_pct) <= FAR_PCT:
                continue
            message = (
                f"The file's level is {level.in_words} the model's: {level.metered_kwh:,.0f} kWh "
                f"from {level.first_day} to {level.last_day}, against {level.modelled_kwh:,.0f} "
                "kWh."
            )
        remedy = "If it is the whole plant's, give it as a case's `metered`, which takes its level."
        found[record.file] = Problem(f"{message} Only its trend is used.", remedy, key=key)
    return list(found.values())
