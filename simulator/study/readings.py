"""The owner's record of output, day by day on the plant's years, with the sun that it had."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.errors import InputError, Key, Problem
from simulator.field.routes.periods import COARSEST_INTERVAL, HOUR, MONTH, in_periods, step_of
from simulator.plant.healthy import HealthyPlant
from simulator.readers.monitoring.records import Monitoring
from simulator.readers.weather.records import Weather
from simulator.timeline import DAY, Timeline, anniversary, hour_of_year, operating_year
from simulator.vectors import Floats, Ints

# The months that set the level. Without a record of the sun, more of them even out the weather.
MONTHS_CORRECTED, MONTHS_UNCORRECTED = 12, 36
_POSSIBLE_SUN = (0.75, 1.33)
"""Over typical, in all months together. Beyond this the record is of another place or unit."""
_WHOLE_DAY = 0.9
_PLANES = {
    "ghi": re.compile(r"(?i)ghi|horiz|globhor"),
    "poa_global": re.compile(r"(?i)poa|gti|plane|tilt|slope|inclin|array|module|globinc|geneigt"),
}
_PLANE_WORDS = {"ghi": "the horizontal", "poa_global": "the modules' plane"}


@dataclass(frozen=True)
class Readings:
    key: Key
    days: pd.DataFrame
    """By day: metered_kwh, row (of the years), day (of the typical year), sun (over typical)."""
    is_corrected: bool
    warnings: tuple[Problem, ...]

    @property
    def latest(self) -> pd.DataFrame:
        """The days that set the level."""
        span = pd.DateOffset(months=MONTHS_CORRECTED if self.is_corrected else MONTHS_UNCORRECTED)
        return self.days[self.days.index > self.days.index[-1] - span]


def readings_of(
    record: Monitoring,
    key: Key,
    timeline: Timeline,
    plant: HealthyPlant,
    weather: Weather,
    start_age_years: float | None = None,
) -> Readings:
    """With no `commissioned` and no age, the record is taken to end at the valuation."""
    days, warnings = _daily(record, key, timeline), []
    dates, commissioned = list(days.index.date), timeline.commissioned
    if len(days) < 28:
        raise InputError(
            Problem("The readings cover under a month.", "Give a year of them.", key=key)
        )
    if commissioned is None and start_age_years is not None:
        commissioned = dates[0] - round(365.25 * start_age_years) * DAY
    elif commissioned is None:
        year = max(timeline.first_year - 1, 1)
        commissioned = anniversary(dates[-1] + DAY, -year)
        message = f"Nothing dates the plant, so the readings are taken to end with year {year}."
        warnings.append(Problem(message, "Give `commissioned`."))
    days["row"] = [operating_year(day, commissioned) - 1 for day in dates]
    days["day"] = [hour_of_year(day) // 24 for day in dates]
    days = days[days["row"].between(0, timeline.years - 1)]
    if len(days) < 28:
        message = f"The readings run from {dates[0]} to {dates[-1]}, outside the plant's life."
        raise InputError(Problem(message, "Check `commissioned`.", key=key))
    if outside := len(dates) - len(days):
        message = f"{outside:,} days of readings fall outside the plant's life, and are left out."
        warnings.append(Problem(message, "Check `commissioned`."))
    sun, doubts = _sun(days, record, plant, weather)
    days = days.assign(sun=1.0 if sun is None else sun).dropna(subset="sun")
    return Readings(
        key, days, sun is not None, tuple(replace(w, key=key) for w in [*warnings, *doubts])
    )


def by_day(hours_of_year: Ints, values: Floats) -> Floats:
    return np.asarray(np.bincount(hours_of_year // 24, values, 365), float)


def _daily(record: Monitoring, key: Key, timeline: Timeline) -> pd.DataFrame:
    """Each whole day's energy and irradiation. An outage stays in, since the meter shows what the
    owner had; a gap in the record does not."""
    readings = record.readings.filter(["power", "poa_global"]).sort_index()
    if "power" not in readings and record.parts is not None and record.parts_in_watts:
        total = record.parts.sum(axis=1, skipna=False).rename("power")
        readings = readings.join(total, how="outer")
    elif "power" not in readings or not record.power_unit_known:
        remedy = "Give the unit in the header, as in `Energy (kWh)`, or as `units: {power: kWh}`."
        raise InputError(Problem("The file has no energy or power with a unit.", remedy, key=key))
    readings = readings[readings["power"].notna()].groupby(level=0).mean().clip(lower=0)
    if len(readings) < 2 or np.diff(readings.index).min() > 1.5 * MONTH:
        remedy = "Give a reading for each month, or finer ones."
        raise InputError(Problem("The readings are too far apart.", remedy, key=key))
    if (step := step_of(readings.index)) > COARSEST_INTERVAL:
        days = _spread_over_days(readings, min(step, MONTH), timeline)
    else:
        hours, dates = _hours_of(readings.index), readings.index.normalize()
        days = readings.mul(hours, axis=0).groupby(dates).agg(lambda day: day.sum(skipna=False))
        logged = hours.groupby(dates).sum()
        days = days[logged >= _WHOLE_DAY * logged.rolling("21D", center=True).median()]
    return days.rename(columns={"power": "metered_kwh", "poa_global": "irradiation"}) / 1000


def _hours_of(stamps: pd.DatetimeIndex) -> pd.Series:
    """That each row stands for."""
    to_next = np.append(np.diff(stamps) / HOUR, np.inf)
    return pd.Series(np.minimum(to_next, step_of(stamps) / HOUR), stamps)


def _spread_over_days(
    readings: pd.DataFrame, step: pd.Timedelta, timeline: Timeline
) -> pd.DataFrame:
    """The period in which the plant started is only a part, as is a last one that was still running
    on the valuation date."""
    means = in_periods(readings, step)
    starts = means.index
    ends = starts + (pd.offsets.MonthBegin() if step >= MONTH else max(step.round("D"), 24 * HOUR))
    is_whole = np.array(means["power"].notna())
    for day, rows in (
        (timeline.commissioned, slice(None)),
        (timeline.valuation_date, slice(-1, None)),
    ):
        if day:
            moment = pd.Timestamp(day)
            is_whole[rows] &= ~((starts < moment) & (moment + 24 * HOUR < ends))[rows]
    every = pd.date_range(starts[0], ends[-1], inclusive="left")
    period = starts.searchsorted(every, side="right") - 1
    return (24 * means.iloc[period].set_axis(every))[(every < ends[period]) & is_whole[period]]


def _sun(
    days: pd.DataFrame, record: Monitoring, plant: HealthyPlant, weather: Weather
) -> tuple[pd.Series | None, list[Problem]]:
    """For each day, its month's irradiation over the typical year's on the same plane."""
    kwp = [array.spec.modules * array.module.nameplate_w for array in plant.arrays]
    on_plane = np.average([array.poa_global for array in plant.arrays], axis=0, weights=kwp)
    typical = {"poa_global": by_day(plant.hour_of_year, on_plane * plant.weight_h)}
    if "ghi" in weather.hours:
        typical["ghi"] = by_day(
            weather.hour_of_year, weather.hours["ghi"].to_numpy() * weather.weight_h
        )
    seen, label = days.get("irradiation"), record.irradiance_label
    planes = [name for name, words in _PLANES.items() if words.search(label)][:1] or list(typical)
    if record.weather:
        hours = record.weather.hours.tz_localize(None)
        planes = [
            "ghi"
            if "ghi" in hours and ("ghi" in typical or "poa_global" not in hours)
            else "poa_global"
        ]
        amounts = hours[planes[0]] * _hours_of(hours.index) / 1000
        seen = amounts.groupby(hours.index.normalize()).sum(min_count=1).reindex(days.index)
    if seen is None or (seen := seen.where(seen > 0)).tail(365).count() < min(len(days), 365) / 2:
        return None, []
    if planes[0] not in typical:
        message = "That irradiation is on the horizontal, and the scenario's on the modules' plane."
        return None, [Problem(message, "Give both on the same plane.")]

    def ratios(plane: str) -> pd.Series:
        usual = pd.Series(typical[plane][days["day"]] / 1000, days.index).where(seen.notna())
        months = (
            values.groupby(days.index.to_period("M")).transform("sum") for values in (seen, usual)
        )
        return (next(months) / next(months)).where(seen.notna())

    # The two planes differ by season, so the right one leaves the steadier ratio.
    plane, doubts = min(planes, key=lambda name: np.log(ratios(name)).std()), []
    if len(planes) > 1:
        message = (
            f"`{label}` names no plane, and is taken to be on {_PLANE_WORDS[plane]}, by "
            "its seasons."
        )
        doubts.append(Problem(message, "Put `POA` or `GHI` in its header."))
    if not _POSSIBLE_SUN[0] < (ratio := ratios(plane).median()) < _POSSIBLE_SUN[1]:
        message = f"The recorded irradiation is {ratio:.3g} times the scenario's, and is not used."
        return None, [Problem(message, "Check its unit, and the scenario's weather.")]
    return ratios(plane), doubts
