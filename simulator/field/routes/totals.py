"""Daily, weekly or monthly figures: energy beside irradiation, a ready ratio, or energy alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.conventions import counted
from simulator.errors import Problem
from simulator.field.bootstrap import Bootstrap
from simulator.field.drift import drift_in_totals, is_to_be_corrected, without_drift
from simulator.field.filters import (
    OUTAGE_SHARE,
    Filtered,
    Removal,
    Tally,
    is_stuck,
    remove_faults,
    remove_snow_and_shade,
)
from simulator.field.normalise import Coefficients, at_stc
from simulator.field.routes.prepared import ENERGY, RATIO, TOTALS, Prepared, Route
from simulator.field.seasons import by_calendar
from simulator.field.thermometers import check_thermometers
from simulator.field.trend import DAY, TooLittleDataError, require_two_years, year_on_year

DULLEST_SHARE = 0.15
SUNNY_MEAN_W_M2 = 60
FEWEST_DAYS_IN_MONTH = 15
UNFINISHED_SHARE = 0.7


def from_ratios(ratios: pd.Series, is_coarse: bool) -> Prepared:
    """They are taken as filtered, but for what cannot be a plant's performance."""
    tally = Tally(pd.DataFrame({"performance": ratios, "day": ratios.index.normalize()}))
    tally.remove("missing", "Blank, or not above zero", lambda r: ~(r["performance"] > 0))
    faulty = remove_faults(tally)
    daily = tally.left.groupby("day")["performance"].median()
    warnings = list(fault_warnings(Filtered(tally.left, tally.left, (), faulty)))
    if not is_coarse:
        warnings.append(
            Problem(
                "The ratio is logged through the day; each day's median was taken, unfiltered.",
                "Power, irradiance and temperature would give a better rate.",
            )
        )
    return Prepared(
        RATIO, daily, daily, tuple(tally.removals), warnings=warnings, sees_clipping=True
    )


def from_totals(
    readings: pd.DataFrame, correct_drift: bool, coefficients: Coefficients, bootstrap: Bootstrap
) -> Prepared:
    readings = readings.assign(day=readings.index.normalize())
    thermometers = check_thermometers(readings, SUNNY_MEAN_W_M2)
    readings = thermometers.readings
    readings["temp_cell"], source = thermometers.cell_temperature()

    def by_days() -> Prepared:
        performance = at_stc(readings["power"], readings, coefficients.power_pct_per_k)
        return guarded(TOTALS, readings.assign(performance=performance))

    prepared = by_days()
    assert prepared.irradiation is not None
    drift, corrected = drift_in_totals(prepared.irradiation, bootstrap), False
    if drift and drift.is_clear and correct_drift:
        drift, corrected = is_to_be_corrected(drift, year_on_year(prepared.daily, bootstrap).rate)
        if corrected:
            readings["poa_global"] = without_drift(readings, drift)
            prepared = by_days()
    return replace(
        prepared,
        warnings=[*thermometers.warnings, *prepared.warnings],
        temperature=source,
        thermometer_pct_per_year=thermometers.trend_k_per_year * coefficients.power_pct_per_k,
        drift=drift,
        drift_corrected=corrected,
    )


def guarded(route: Route, totals: pd.DataFrame) -> Prepared:
    """Filters rows of `day`, `power`, `poa_global` and `performance` as readings are filtered."""
    stuck = is_stuck(totals["poa_global"]) | (is_stuck(totals["power"]) & (totals["power"] > 0))
    tally = Tally(totals)
    tally.remove(
        "missing",
        "No energy, irradiation or temperature",
        lambda r: r["performance"].isna() & (r["poa_global"] != 0),
    )
    tally.remove(
        "stuck_sensor", "Energy or irradiation repeats one value", lambda r: stuck[r.index]
    )
    tally.remove("no_light", "No irradiation at all", lambda r: ~(r["poa_global"] > 0))
    faulty = remove_faults(tally)
    tally.remove(
        "low_light",
        f"Under {100 * DULLEST_SHARE:.0f} % of a bright day's irradiation",
        lambda r: r["poa_global"] < DULLEST_SHARE * r["poa_global"].quantile(0.9),
    )
    filtered = remove_snow_and_shade(tally, faulty)
    daily, valid = (
        rows.groupby("day")[["performance", "poa_global"]].mean()
        for rows in (filtered.kept, filtered.valid)
    )
    # Of a few months, the most soiled or cleanest would look like an outlier.
    if totals.index.to_series().diff().median() > 20 * DAY:
        daily, filtered = valid, replace(filtered, removals=filtered.removals[:-1])
    performance = daily["performance"].reindex(totals["day"].unique())
    require_enough(performance, filtered.removals)
    warnings = list(fault_warnings(filtered)) if route.has_sensor else []
    return Prepared(
        route, performance, valid["performance"], filtered.removals, valid["poa_global"], warnings
    )


def from_energy(power: pd.Series) -> Prepared:
    """Each month's mean output over that of the same month in all years."""
    tally = Tally(power.to_frame("power"))
    tally.remove("missing", "No energy", lambda r: r["power"].isna())
    tally.remove(
        "outage",
        "Next to no output for the time of year",
        lambda r: r["power"] <= OUTAGE_SHARE / 2 * by_calendar(r["power"].to_numpy(), r.index, 0.7),
    )
    step_days = power.index.to_series().diff().median() / DAY
    if step_days > FEWEST_DAYS_IN_MONTH:
        tally.remove("unfinished", "A first or last month that is only begun", _is_unfinished)
    months = tally.left["power"].resample("MS")
    whole = months.count() >= np.floor(FEWEST_DAYS_IN_MONTH / step_days)
    means = months.mean().where(whole)
    relative = means / means.groupby(means.index.month).transform("mean")
    require_enough(relative, tally.removals)
    return Prepared(ENERGY, relative, relative.dropna(), tuple(tally.removals))


def _is_unfinished(months: pd.DataFrame) -> pd.Series:
    usual = months["power"].groupby(months.index.month).transform("median")
    return (months["power"] < UNFINISHED_SHARE * usual) & months.index.isin(months.index[[0, -1]])


def fault_warnings(filtered: Filtered) -> Iterator[Problem]:
    days = filtered.faulty_days
    # An odd day is a logger's hiccup, and is only counted.
    spells = days.to_series().groupby((days.to_series().diff() > 35 * DAY).cumsum().to_numpy())
    long = [spell for _, spell in spells if len(spell) >= 5]
    if long:
        when = "; ".join(f"{s.iloc[0]:%Y-%m-%d} to {s.iloc[-1]:%Y-%m-%d}" for s in long[:4])
        yield Problem(
            f"An irradiance sensor fault: on {counted(len(days), 'day')} the output is far more "
            f"than the irradiance can give ({when}). They were left out.",
            "Check the sensor, and that no unit changed.",
        )


def require_enough(daily: pd.Series, removals: Sequence[Removal]) -> None:
    try:
        require_two_years(daily)
    except TooLittleDataError as error:
        problem, worst = error.problems[0], max(removals, key=lambda removal: removal.removed)
        message = (
            f"Too little is left after filtering. {problem.message} In daylight most was "
            f"removed by this rule: {worst.rule} ({worst.removed:,} readings)."
        )
        raise TooLittleDataError(replace(problem, message=message)) from None
