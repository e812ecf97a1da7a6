"""Output with no sensor beside it, held against a weather file or against the clear sky."""

from dataclasses import replace

import numpy as np
import pandas as pd
from pvlib import iam, irradiance, location

from simulator.errors import InputError, Problem
from simulator.field.drift import clearest_days
from simulator.field.filters import Removal, clipping_limit
from simulator.field.normalise import Coefficients, at_25_c, cell_temperature
from simulator.field.routes.periods import COARSEST_INTERVAL, MONTH, by_hour, in_periods
from simulator.field.routes.prepared import CLEAR_SKY, WEATHER, Prepared
from simulator.field.routes.totals import guarded, require_enough
from simulator.field.trend import DAY, YEAR
from simulator.readers.monitoring.records import SiteWeather
from simulator.scenario.schema.field import MonitoringOptions

# A wrong plane errs alike in every year, and the fit's season takes that up.
USUAL_TILT_DEG = 25.0
DIFFUSE_THROUGH_GLASS = 0.95
MIN_CORRELATION = 0.5


def from_weather(
    power: pd.Series,
    step: pd.Timedelta,
    weather: SiteWeather,
    options: MonitoringOptions,
    coefficients: Coefficients,
) -> Prepared:
    """Whole days are compared, so the two clocks need not agree."""
    hours = weather.hours
    _require_same_years(power.index, hours.index, weather.file)
    if "ghi" in hours and weather.place:
        poa_global, plane = _on_plane(hours, location.Location(*weather.place), options)
    else:
        poa_global, plane = hours.get("poa_global", hours.get("ghi")), "as the file gives it"
    hours = hours.assign(poa_global=poa_global).tz_localize(None)
    temp_cell, source = cell_temperature(hours)
    ones = pd.Series(1.0, hours.index)
    expected = by_hour(hours["poa_global"] / at_25_c(ones, temp_cell, coefficients.power_pct_per_k))
    totals, limit = _totals(power, step)
    expected = _aligned(expected, totals, step, weather.file)
    return replace(
        guarded(WEATHER, _against(totals, expected, limit)),
        temperature=source and f"{source}, from the weather file",
        sees_clipping=step <= COARSEST_INTERVAL,
        understood=(f"The weather file's irradiance is taken {plane}.", *_about(limit)),
    )


def from_clear_sky(power: pd.Series, step: pd.Timedelta, options: MonitoringOptions) -> Prepared:
    totals, limit = _totals(power, step)
    place = location.Location(options.latitude_deg, options.longitude_deg, altitude=0)
    zone = round(place.longitude / 15)
    times = pd.date_range("2020-01-01 00:30", "2020-12-31 23:30", freq="h", tz="UTC")
    sky = place.get_clearsky(times - pd.Timedelta(hours=zone))
    poa_global, plane = _on_plane(sky, place, options)
    year = poa_global.to_numpy().reshape(366, 24)
    expected = pd.DataFrame(year[totals.index.day_of_year - 1], totals.index)
    days = _against(totals, expected, limit)
    ratio = days["performance"][(days["power"] > 0) & (days["poa_global"] > 0)].dropna()
    missing = Removal(
        "missing", "No output, or only a part of it", len(days) - len(ratio), len(ratio)
    )
    require_enough(ratio.reindex(days.index), [missing])
    clear = clearest_days(ratio)
    rule = "Not among the best days of those weeks"
    removals = (missing, Removal("cloud", rule, len(ratio) - len(clear), len(clear)))
    return Prepared(
        CLEAR_SKY,
        clear.reindex(days.index),
        clear,
        removals,
        sees_clipping=step <= COARSEST_INTERVAL,
        understood=(f"The clear sky is Ineichen's for the site, taken {plane}.", *_about(limit)),
    )


def _totals(power: pd.Series, step: pd.Timedelta) -> tuple[pd.Series, float | None]:
    """Mean power in each day or longer period, and the level at which the inverter clips."""
    if step > COARSEST_INTERVAL:
        return in_periods(power.to_frame("power"), step)["power"], None
    limit = clipping_limit(power[power > 0.2 * power.quantile(0.99)])
    return by_hour(power).mean(axis=1, skipna=False), limit


def _about(limit: float | None) -> tuple[str, ...]:
    return ("The output is clipped, and so is the model that it is held against.",) if limit else ()


def _on_plane(
    sky: pd.DataFrame, place: location.Location, options: MonitoringOptions
) -> tuple[pd.Series, str]:
    """The irradiance that passes the modules' glass, and a phrase that names their plane."""
    tilt = USUAL_TILT_DEG if options.tilt_deg is None else options.tilt_deg
    azimuth = options.azimuth_deg
    azimuth = 180.0 * (place.latitude >= 0) if azimuth is None else azimuth
    sun = place.get_solarposition(sky.index, method="ephemeris")
    zenith = sun["apparent_zenith"]
    parts = sky if {"dni", "dhi"} <= set(sky) else irradiance.erbs(sky["ghi"], zenith, sky.index)
    angle = irradiance.aoi(tilt, azimuth, zenith, sun["azimuth"])
    beam = parts["dni"] * np.cos(np.radians(angle)).clip(lower=0) * iam.ashrae(angle)
    diffuse = irradiance.isotropic(tilt, parts["dhi"]) * DIFFUSE_THROUGH_GLASS
    guess = " (a guess, which hardly moves the rate)" * (options.tilt_deg is None)
    return beam + diffuse, f"on a plane tilted by {tilt:g}°{guess} and facing {azimuth:g}°"


def _against(totals: pd.Series, expected: pd.DataFrame, limit: float | None) -> pd.DataFrame:
    """Performance is the factor on the expected hours that gives the total, clipping and all."""
    hours, made = expected.to_numpy(), totals.to_numpy()
    poa_global = hours.mean(axis=1)
    factor = plain = made / np.where(poa_global > 0, poa_global, np.nan)
    for _ in range(6 if limit else 0):
        clipped = factor[:, None] * hours > limit
        free = np.where(clipped, 0, hours).mean(axis=1)
        factor = (made - limit * clipped.mean(axis=1)) / np.where(free > 0, free, np.nan)
        factor = np.fmin(factor, 1.4 * plain)
    columns = {"day": totals.index, "power": made, "poa_global": poa_global, "performance": factor}
    return pd.DataFrame(columns, totals.index)


def _aligned(
    expected: pd.DataFrame, totals: pd.Series, step: pd.Timedelta, file: str
) -> pd.DataFrame:
    """The expected hours for each total. Its stamp may name the start or the end of its period."""
    if step >= MONTH:
        means = (
            expected.resample("MS").mean().where(expected[0].resample("MS").count() > 24, axis=0)
        )
        options = [means.shift(months, freq="MS") for months in (0, 1)]
    else:
        days = max(step.round("D") // DAY, 1)
        means = expected.rolling(days, min_periods=days - days // 7).mean()
        options = [means.shift(shift, freq="D") for shift in dict.fromkeys((1 - days, 0, 1, -1))]
    made = np.log(totals.where(totals > 0))

    def likeness(option: pd.DataFrame) -> float:
        poa = option.mean(axis=1, skipna=False).reindex(totals.index)
        changes = pd.DataFrame({"made": made, "poa": np.log(poa.where(poa > 0))}).diff()
        return float(np.nan_to_num(changes.corr(method="spearman").iloc[0, 1]))

    best = max(options, key=likeness)
    if likeness(best) < MIN_CORRELATION:
        raise InputError(
            Problem(
                f"The output does not follow the irradiance in {file} (correlation "
                f"{likeness(best):.2f}).",
                "Give the weather of this site in these very years, not a typical year.",
            )
        )
    return best.reindex(totals.index)


def _require_same_years(logged: pd.DatetimeIndex, weather: pd.DatetimeIndex, file: str) -> None:
    dates = weather.tz_localize(None).normalize().unique()
    shared = dates[(dates >= logged[0].normalize()) & (dates <= logged[-1] + MONTH)]
    if len(shared) * DAY < 1.8 * YEAR:
        raise InputError(
            Problem(
                f"{file} has the weather of {len(shared):,} days between {logged[0]:%Y-%m-%d} and "
                f"{logged[-1]:%Y-%m-%d}, when the output was logged.",
                "Give the weather of at least two of those years. A typical year will not do.",
            )
        )
