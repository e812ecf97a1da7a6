"""Holds the irradiance sensor against the clear sky, which is nearly the same every year."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.field.bootstrap import Bootstrap, Rate
from simulator.field.seasons import by_calendar, season_and_trend
from simulator.field.trend import (
    DAY,
    YEAR,
    TooLittleDataError,
    least_squares,
    year_on_year_of_part,
    years_since_start,
)

MIDDAY_HOURS = 2.5
CLEAR_ROUGHNESS = 0.012
CLEAR_SHARE_OF_BEST = 0.92
CLEAREST_SHARE = 0.95
CLEAR_SHARE_OF_YEAR = 0.7
MIN_READINGS = 5
STEP_ADVANTAGE = 1.1
# Haze and water vapour move the clear sky by up to this much from one year to another.
SKY_VARIATION_PCT = 2.2
WEATHER_VARIATION_PCT = 9
SMALLEST_DRIFT_PCT_PER_YEAR = 0.4
# About 95 %, and fixed, so that the level chosen for intervals does not change the rate.
STANDARD_ERRORS = 2.3


@dataclass(frozen=True)
class Drift:
    """How fast the sensor's reading at clear noons falls.

    `is_suspected` if that stands out from the noise; `is_clear` if the sky cannot explain it.
    """

    rate: Rate
    clear_days: int
    is_suspected: bool
    is_clear: bool
    error_pct_per_year: float
    """The standard error of `rate` as a measure of the sensor: the sky's changes are in it."""
    can_be_corrected: bool = True


def sensor_drift(readings: pd.DataFrame, bootstrap: Bootstrap) -> Drift | None:
    """None where clear days are too few to tell."""
    return _drift_of(_without_season(_clear_noons(readings)), bootstrap)


def drift_in_totals(irradiation: pd.Series, bootstrap: Bootstrap) -> Drift | None:
    """From the clearest days of daily totals. Longer ones show only what the weather cannot do."""
    irradiation = irradiation[irradiation > 0]
    if irradiation.index.to_series().diff().median() <= DAY:
        return _drift_of(_without_season(clearest_days(irradiation)), bootstrap)
    season, _ = season_and_trend(np.log(irradiation))
    try:
        rate = least_squares(irradiation / np.exp(season), bootstrap)
    except TooLittleDataError:
        return None
    return replace(_judged(rate, irradiation, WEATHER_VARIATION_PCT), can_be_corrected=False)


def clearest_days(daily: pd.Series) -> pd.Series:
    """Those among the best of their weeks, unless all those weeks were dull for their season."""
    level = daily / by_calendar(daily.to_numpy(), daily.index, 0.9)
    near, year = (level.rolling(days, center=True).quantile(0.93) for days in ("25D", "365D"))
    is_best = (level / near).between(CLEAREST_SHARE, 1 / CLEAREST_SHARE)
    return daily[is_best & (level > CLEAR_SHARE_OF_YEAR * year)]


def _drift_of(noons: pd.Series, bootstrap: Bootstrap) -> Drift | None:
    """Hazy years mislead pairs of years, and a replaced sensor a line: a correction needs both."""
    try:
        paired = _judged(year_on_year_of_part(noons, bootstrap).rate, noons)
    except TooLittleDataError:
        return None
    with suppress(TooLittleDataError):
        line = _judged(least_squares(noons, bootstrap), noons)
        ratio = line.rate.rate_pct_per_year / (paired.rate.rate_pct_per_year or np.inf)
        if line.is_clear and not (paired.is_clear and ratio > 0):
            return replace(line, can_be_corrected=False)
        paired = line if ratio < 1 and paired.is_clear else paired
    return replace(paired, can_be_corrected=paired.is_clear and not _is_one_step(noons))


def _is_one_step(noons: pd.Series) -> bool:
    """Whether one change of level, as a new sensor makes, explains more than a steady drift."""
    logs = np.log(noons).rolling(5, center=True, min_periods=1).median().to_numpy()
    logs, before = logs - logs.mean(), np.arange(1, len(logs))
    by_step = np.cumsum(logs)[:-1] ** 2 * len(logs) / (before * before[::-1])
    by_line = np.corrcoef(years_since_start(noons.index), logs)[0, 1] ** 2 * (logs @ logs)
    return bool(by_step.max() > STEP_ADVANTAGE * by_line)


def _judged(rate: Rate, noons: pd.Series, variation_pct: float = SKY_VARIATION_PCT) -> Drift:
    years = (noons.index[-1] - noons.index[0]) / YEAR
    sky = max(variation_pct / max(years - 1, 0.5), SMALLEST_DRIFT_PCT_PER_YEAR)
    size, noise = abs(rate.rate_pct_per_year), STANDARD_ERRORS * rate.standard_error_pct_per_year
    return Drift(
        rate,
        len(noons),
        is_suspected=size > max(noise, SMALLEST_DRIFT_PCT_PER_YEAR),
        is_clear=bool(size > np.hypot(sky, noise)),
        error_pct_per_year=float(np.hypot(sky, noise) / STANDARD_ERRORS),
    )


def is_to_be_corrected(drift: Drift, uncorrected: Rate) -> tuple[Drift, bool]:
    """If the correction would leave the modules gaining power, it was the sky that changed."""
    if uncorrected.interval_pct_per_year[1] + drift.rate.interval_pct_per_year[1] <= 0:
        return replace(drift, is_clear=False), False
    return drift, drift.can_be_corrected


def without_drift(readings: pd.DataFrame, drift: Drift) -> pd.Series:
    """The irradiance as the sensor would have read it at the start."""
    years = (readings["day"] - readings["day"].iloc[0]) / YEAR
    sensitivity = 1 - drift.rate.rate_pct_per_year / 100 * (years - 0.5)
    return readings["poa_global"] / (sensitivity / sensitivity.iloc[0]).clip(lower=0.1)


def _clear_noons(readings: pd.DataFrame) -> pd.Series:
    """Noon irradiance on days whose middle is a smooth arc, near the best of those weeks."""
    midday = readings[readings["hours_from_noon"].abs() <= MIDDAY_HOURS]
    midday = midday[midday["poa_global"].between(100, 1500)]
    day, dates = pd.factorize(midday["day"])
    hours, irradiance = midday["hours_from_noon"].to_numpy(), midday["poa_global"].to_numpy()

    # A parabola through each day, all days at once, by the normal equations.
    moments = np.array([np.bincount(day, hours**power) for power in range(5)]).T
    sums = np.array([np.bincount(day, irradiance * hours**power) for power in range(3)]).T
    count = moments[:, 0]
    normal = moments[:, np.add.outer(np.arange(3), np.arange(3))] + 1e-9 * np.eye(3)
    arc = np.linalg.solve(normal, sums[..., None])[..., 0]
    squares = np.bincount(day, irradiance**2) - (arc * sums).sum(axis=1)
    roughness = np.sqrt(np.maximum(squares, 0) / np.maximum(count - 3, 1)) / (sums[:, 0] / count)

    whole = count >= max(MIN_READINGS, 0.8 * np.median(count) if len(count) else 0)
    noons = pd.Series(arc[:, 0], pd.DatetimeIndex(dates))[whole & (roughness < CLEAR_ROUGHNESS)]
    return noons[noons > CLEAR_SHARE_OF_BEST * noons.rolling("21D", center=True).max()]


def _without_season(noons: pd.Series) -> pd.Series:
    """Paired days may be a week apart in the calendar, and the noon sun moves in a week."""
    if len(noons) < 30:
        return noons
    season, _ = season_and_trend(np.log(noons))
    return noons / np.exp(season)
