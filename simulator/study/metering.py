"""Holds a simulated plant against the owner's readings, month by month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from simulator.economics.meter import Meter
from simulator.errors import InputError, Key, Problem
from simulator.field.routes.periods import COARSEST_INTERVAL, HOUR, MONTH, in_periods, step_of
from simulator.plant.healthy import HealthyPlant
from simulator.production.lifetime import Lifetime
from simulator.readers.inputs import Inputs
from simulator.readers.monitoring.records import Monitoring
from simulator.readers.weather.records import Weather
from simulator.timeline import DAY, Timeline, anniversary, hour_of_year, operating_year
from simulator.vectors import Floats

# The months that set the level. Without a record of the sun, more of them even out the weather,
# which moves one year's energy by about as much as FAR_PCT.
MONTHS_CORRECTED, MONTHS_UNCORRECTED = 12, 36
FAR_PCT = 5.0
_POSSIBLE_LEVELS = (0.1, 2.0)
_POSSIBLE_SUN = (0.75, 1.33)
"""Over typical, in the months together. Beyond this the record is of another plane or unit."""
_WHOLE_DAY = 0.9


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


@dataclass(frozen=True)
class Readings:
    """A record, on the plant's years."""

    key: Key
    days: pd.DataFrame
    """By day: metered_kwh, row (of the years), day (of the typical year), sun (over typical)."""
    is_corrected: bool
    warnings: tuple[Problem, ...]

    def against(
        self, output_kw: Floats, meter: Meter, plant: HealthyPlant
    ) -> tuple[Meter, MeteredLevel]:
        """The meter at which this output, [year, hour], meets the latest readings."""
        days = self.days
        latest = days.index > days.index[-1] - pd.DateOffset(
            months=MONTHS_CORRECTED if self.is_corrected else MONTHS_UNCORRECTED
        )
        rows, row = np.unique(days["row"], return_inverse=True)

        def modelled_kwh(level: float) -> Floats:
            hourly = replace(meter, level=level).delivered_kw(output_kw[rows]) * plant.weight_h
            daily = np.array([_by_day(plant.hour_of_year, year) for year in hourly])
            return np.asarray(daily[row, days["day"]] * days["sun"])

        metered, modelled = float(days["metered_kwh"][latest].sum()), modelled_kwh(meter.level)
        expected = float(modelled[latest].sum())
        level = None
        if _POSSIBLE_LEVELS[0] * expected < metered < _POSSIBLE_LEVELS[1] * expected:
            level = meter.level_giving(
                metered, lambda level: float(modelled_kwh(level)[latest].sum())
            )
        first, last = days.index[latest][[0, -1]].date
        if level is None:
            message = (
                f"The readings from {first} to {last} come to {metered:,.0f} kWh, where this plant "
                f"would give {expected:,.0f} kWh."
            )
            remedy = (
                "Check that they are of the whole plant, and their unit. Give that in the header, "
                "as in `Energy (MWh)`, or as `units: {power: MWh}`."
            )
            raise InputError(Problem(message, remedy, key=self.key))
        by_month = days.assign(modelled_kwh=modelled, days=1).groupby(days.index.to_period("M"))
        months = by_month[["days", "metered_kwh", "modelled_kwh"]].sum()
        months["irradiation_pct_of_typical"] = (
            100 * by_month["sun"].mean() if self.is_corrected else np.nan
        )
        months.insert(0, "start", months.index.to_timestamp().date)
        found = MeteredLevel(
            100 * (1 - level / meter.level),
            first,
            last,
            metered,
            expected,
            self.is_corrected,
            months.reset_index(drop=True),
        )
        return replace(meter, level=level), found


def readings_of(
    record: Monitoring,
    key: Key,
    timeline: Timeline,
    plant: HealthyPlant,
    weather: Weather,
    start_age_years: float | None = None,
) -> Readings:
    """With no `commissioned` and no age, the record is taken to end at the valuation."""
    days, warnings = _daily(record, key), []
    dates, commissioned = list(days.index.date), timeline.commissioned
    if commissioned is None and start_age_years is not None:
        commissioned = dates[0] - round(365.25 * start_age_years) * DAY
    elif commissioned is None:
        commissioned = anniversary(dates[-1] + DAY, -max(timeline.first_year - 1, 1))
        message = (
            "Nothing dates the plant, so the readings are taken to end with "
            f"year {max(timeline.first_year - 1, 1)}."
        )
        warnings.append(Problem(message, "Give `commissioned`.", key=key))
    days["row"] = [operating_year(day, commissioned) - 1 for day in dates]
    days["day"] = [hour_of_year(day) // 24 for day in dates]
    days = days[days["row"].between(0, timeline.years - 1)]
    if len(days) < 28:
        message = (
            f"Under a month of the readings, which run from {dates[0]} to {dates[-1]}, falls "
            "within the plant's life."
        )
        raise InputError(Problem(message, "Check `commissioned`, or give more readings.", key=key))
    if len(days) < len(dates):
        message = (
            f"{len(dates) - len(days):,} days of readings fall outside the plant's life, and are "
            "left out."
        )
        warnings.append(Problem(message, "Check `commissioned`.", key=key))
    sun, doubts = _sun(days, record, plant, weather)
    warnings += [replace(doubt, key=key) for doubt in doubts]
    days = days.assign(sun=1.0 if sun is None else sun).dropna(subset="sun")
    return Readings(key, days, sun is not None, tuple(warnings))


def metered_warnings(found: MeteredLevel, key: Key) -> Iterator[Problem]:
    if abs(found.unexplained_pct) > FAR_PCT:
        yield Problem(
            f"The readings are {in_percent(found)} this case, which nothing in it explains. That "
            "is carried to the last year.",
            "Check the arrays and their losses, and list the defects that are known.",
            key=key,
        )
    if not found.is_weather_corrected:
        yield Problem(
            "The readings are not corrected for weather, so a dull or sunny spell counts as the "
            "plant's own level.",
            "Add a column of the irradiation on the modules, or `weather` with a file of those "
            "months.",
            key=key,
        )
    if (
        months := found.months["days"].tail(MONTHS_CORRECTED).sum() / 30.4
    ) < 0.9 * MONTHS_CORRECTED:
        message = f"The level rests on {months:.0f} of the year's twelve months."
        yield Problem(message, "Give a whole year: a model errs by season.", key=key)


def level_warnings(inputs: Inputs, case: str | None, life: Lifetime, meter: Meter) -> list[Problem]:
    """A rate of degradation, the scenario's or this case's, takes a file's slope and not its
    level."""
    scenario, plant, found = inputs.scenario, life.hardware.plant, {}
    measured = scenario.measured
    for key in [("cases", case, "ageing")] if case else [("measured",), ("ageing",)]:
        record = inputs.measurements.get(key)
        if not isinstance(record, Monitoring) or record.file in found:
            continue
        age = (
            measured.start_age_years
            if measured and key == ("measured",)
            else 0.0
            if scenario.timeline.is_new
            else None
        )
        try:
            readings = readings_of(record, key, scenario.timeline, plant, inputs.weather, age)
        except InputError:  # A rate needs no unit, and no place in the plant's life.
            continue
        try:
            level = readings.against(life.healthy_kw, meter, plant)[1]
        except InputError as error:
            message = error.problems[0].message
        else:
            if abs(level.unexplained_pct) <= FAR_PCT:
                continue
            message = (
                f"The file's level is {in_percent(level)} the model's: {level.metered_kwh:,.0f} "
                f"kWh from {level.first_day} to {level.last_day}, against "
                f"{level.modelled_kwh:,.0f} kWh."
            )
        remedy = (
            "If it is the whole plant's, give it as a case's `metered` to value the plant at "
            "that level."
        )
        found[record.file] = Problem(f"{message} Only its trend is used.", remedy, key=key)
    return list(found.values())


def in_percent(found: MeteredLevel) -> str:
    return f"{abs(found.unexplained_pct):.1f} % {'below' if found.unexplained_pct > 0 else 'above'}"


def _by_day(hours_of_year: np.ndarray, values: Floats) -> Floats:
    return np.asarray(np.bincount(hours_of_year // 24, values, 365), float)


def _daily(record: Monitoring, key: Key) -> pd.DataFrame:
    """Each whole day's energy and irradiation. A longer period is spread evenly over its days. An
    outage stays in, since the meter shows what the owner had; a gap in the record does not."""
    readings = record.readings.filter(["power", "poa_global"]).sort_index()
    if "power" not in readings and record.parts is not None and record.parts_in_watts:
        readings = readings.join(
            record.parts.sum(axis=1, skipna=False).rename("power"), how="outer"
        )
    elif "power" not in readings or not record.power_unit_known:
        remedy = (
            "Give the energy's unit in its header, as in `Energy (kWh)`, or as "
            "`units: {power: kWh}`."
        )
        raise InputError(Problem("The file has no energy or power with a unit.", remedy, key=key))
    readings = readings[readings["power"].notna()].groupby(level=0).mean().clip(lower=0)
    if len(readings) < 2:
        raise InputError(Problem("One reading is too few.", "Give a year of them.", key=key))
    stamps, step = readings.index, step_of(readings.index)
    if step <= COARSEST_INTERVAL:
        hours = pd.Series(
            np.minimum(np.append(np.diff(stamps) / HOUR, np.inf), step / HOUR), stamps
        )
        days = (
            readings.mul(hours, axis=0)
            .groupby(stamps.normalize())
            .agg(lambda day: day.sum(skipna=False))
        )
        logged = hours.groupby(stamps.normalize()).sum()
        days = days[logged >= _WHOLE_DAY * logged.rolling("21D", center=True).median()]
    else:
        means = in_periods(readings, step)
        starts = means.index
        ends = starts + (
            pd.offsets.MonthBegin() if step >= MONTH else max(step.round("D"), 24 * HOUR)
        )
        every = pd.date_range(starts[0], ends[-1], inclusive="left")
        period = starts.searchsorted(every, side="right") - 1
        days = (24 * means.iloc[period].set_axis(every))[every < ends[period]].dropna(
            subset="power"
        )
    return days.rename(columns={"power": "metered_kwh", "poa_global": "irradiation"}) / 1000


def _sun(
    days: pd.DataFrame, record: Monitoring, plant: HealthyPlant, weather: Weather
) -> tuple[pd.Series | None, list[Problem]]:
    """For each day, its month's irradiation over the typical year's."""
    kwp = [array.spec.modules * array.module.nameplate_w for array in plant.arrays]
    on_plane = np.average([array.poa_global for array in plant.arrays], axis=0, weights=kwp)
    seen, typical = days.get("irradiation"), _by_day(plant.hour_of_year, on_plane * plant.weight_h)
    if record.weather:
        hours = record.weather.hours.tz_localize(None)
        name = "ghi" if "ghi" in hours and "ghi" in weather.hours else "poa_global"
        if name not in hours:
            message = (
                "That weather is on the horizontal, and the scenario's is on the modules' plane."
            )
            return None, [Problem(message, "Give both on the same plane.")]
        width = np.minimum(
            np.append(np.diff(hours.index) / HOUR, np.inf), step_of(hours.index) / HOUR
        )
        seen = (
            (hours[name] * width / 1000)
            .groupby(hours.index.normalize())
            .sum(min_count=1)
            .reindex(days.index)
        )
        if name == "ghi":
            typical = _by_day(
                weather.hour_of_year, weather.hours["ghi"].to_numpy() * weather.weight_h
            )
    if seen is None or (seen := seen.where(seen > 0)).tail(365).count() < 0.5 * min(len(days), 365):
        return None, []
    usual, month = (
        pd.Series(typical[days["day"]] / 1000, days.index).where(seen.notna()),
        days.index.to_period("M"),
    )
    if not _POSSIBLE_SUN[0] < (ratio := seen.sum() / usual.sum()) < _POSSIBLE_SUN[1]:
        message = f"The recorded irradiation is {ratio:.3g} times the scenario's, and is not used."
        return None, [Problem(message, "Check its unit, and that it is on the modules' plane.")]
    ratios = seen.groupby(month).transform("sum") / usual.groupby(month).transform("sum")
    return ratios.where(seen.notna()), []
