"""Twelve monthly values made into a year of seeded hours."""

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.errors import InputError, Problem
from simulator.readers.weather import synthetic_sky
from simulator.readers.weather.records import Weather
from simulator.readers.weather.sun import RADIANS_PER_HOUR, extraterrestrial, sun_path
from simulator.readers.weather.year import (
    DEFAULT_WIND_M_S,
    TYPICAL_YEAR,
    describe_place,
    fixed_zone,
    standard_offset,
)
from simulator.scenario.schema.weather import MonthlyWeather, Site
from simulator.vectors import Floats, Ints

MAX_CLEARNESS = 0.85
MAX_TWILIGHT_WH_M2 = 1000
"""What a month may get beyond the sun's own share: the light of a sun just under the horizon."""
_DAYS = pd.date_range(f"{TYPICAL_YEAR}-01-01", periods=365)
_MONTH_OF_HOUR: Ints = np.repeat(_DAYS.month.to_numpy(dtype=np.int64) - 1, 24)
_MONTH_NAMES = _DAYS.month_name().unique()
_UNITS_REMEDY = (
    "Give each month's sum in kWh/m², January first, and check the sign of `site.latitude_deg`."
)


def synthesise(table: MonthlyWeather, site: Site) -> Weather:
    """Hours that keep each month's GHI, DHI, mean temperature and mean wind."""
    offset = standard_offset(site)
    middles = pd.date_range(
        f"{TYPICAL_YEAR}-01-01 00:30", periods=HOURS_PER_YEAR, freq="h", tz=fixed_zone(offset)
    )
    sun = sun_path(middles, site.latitude_deg, site.longitude_deg)
    sunlit, delay_h = sun.sunlit_part()
    height = sun.cos_zenith(delay_h)
    cos_zenith = np.clip(height, 0, 1)
    top = extraterrestrial(middles) * cos_zenith * sunlit
    warnings = _check(table, _by_month(top))
    ghi, direct = _irradiance(table, top, height)
    hours = pd.DataFrame(
        {
            "ghi": ghi,
            "dni": direct / np.maximum(cos_zenith, 1e-9),
            "dhi": ghi - direct,
            "temp_air": _temperature(table.temp_air_c, ghi, top, sun.hour_angle),
            "wind_speed": np.array(table.wind_speed_m_s or [DEFAULT_WIND_M_S] * 12)[_MONTH_OF_HOUR],
        },
        index=middles + pd.to_timedelta(np.round(delay_h * 3600), unit="s"),
    )
    warnings += _unmet_diffuse(table, _by_month(ghi - direct))
    description = (
        f"A monthly table at {describe_place(site)}, made into hours with seed {table.seed}. "
        f"GHI {sum(table.ghi_kwh_m2):,.0f} kWh/m² a year."
    )
    if table.dhi_kwh_m2 is None:
        description += " The diffuse share is modelled."
    if table.wind_speed_m_s is None:
        description += f" Wind is taken as {DEFAULT_WIND_M_S:g} m/s."
    return Weather(
        hours=hours,
        weight_h=np.ones(HOURS_PER_YEAR),
        hour_of_year=np.arange(HOURS_PER_YEAR),
        latitude=site.latitude_deg,
        longitude=site.longitude_deg,
        altitude_m=site.altitude_m,
        utc_offset_hours=offset,
        description=description,
        warnings=tuple(warnings),
    )


def _by_month(hourly: Floats) -> Floats:
    return np.asarray(np.bincount(_MONTH_OF_HOUR, hourly), dtype=float)


def _check(table: MonthlyWeather, top_wh_m2: Floats) -> list[Problem]:
    """Refuse what no sky gives at this latitude; return the warnings."""
    ghi = np.array(table.ghi_kwh_m2) * 1000
    key = ("weather", "ghi_kwh_m2")

    def compared(month: int, finding: str) -> Problem:
        return Problem(
            f"{_MONTH_NAMES[month]}'s {ghi[month] / 1000:g} kWh/m² is {finding} at this latitude, "
            f"where {top_wh_m2[month] / 1000:.0f} kWh/m² reach the top of the atmosphere.",
            _UNITS_REMEDY,
            key=(*key, month),
        )

    errors = []
    excess = ghi - MAX_CLEARNESS * top_wh_m2
    if excess.max() > MAX_TWILIGHT_WH_M2:
        errors.append(compared(int(excess.argmax()), "impossible"))
    if ghi.sum() < 0.15 * top_wh_m2.sum():
        message = f"The year's {ghi.sum() / 1000:g} kWh/m² is less than any place on Earth gets."
        remedy = "If these are daily means, multiply each by its month's number of days."
        errors.append(Problem(message, remedy, key=key))
    errors += [
        Problem(
            f"{_MONTH_NAMES[month]}'s diffuse {diffuse:g} kWh/m² exceeds its global {whole:g}.",
            "Diffuse is a part of global: check that the two rows are not swapped.",
            key=("weather", "dhi_kwh_m2", month),
        )
        for month, (whole, diffuse) in enumerate(
            zip(table.ghi_kwh_m2, table.dhi_kwh_m2 or table.ghi_kwh_m2, strict=True)
        )
        if diffuse > whole
    ][:1]
    if errors:
        raise InputError(*errors)
    clearness = ghi / np.maximum(top_wh_m2, 1)
    unusual = (top_wh_m2 > 30_000) & ((clearness > 0.8) | (clearness < 0.15))
    return [
        compared(int(month), "unusually high" if clearness[month] > 0.8 else "unusually low")
        for month in np.flatnonzero(unusual)
    ]


def _irradiance(table: MonthlyWeather, top: Floats, height: Floats) -> tuple[Floats, Floats]:
    """GHI and the beam's part of it. `height` is cos(zenith), negative at night."""
    rng = np.random.default_rng(table.seed)
    ghi, direct = np.zeros(HOURS_PER_YEAR), np.zeros(HOURS_PER_YEAR)
    for month, kwh_m2 in enumerate(table.ghi_kwh_m2):
        at = month == _MONTH_OF_HOUR
        above, cos_zenith = top[at].reshape(-1, 24), np.clip(height[at], 0, 1).reshape(-1, 24)
        from_sun = min(kwh_m2 * 1000, MAX_CLEARNESS * above.sum())
        if from_sun > 0:
            beam = (kwh_m2 - table.dhi_kwh_m2[month]) * 1000 if table.dhi_kwh_m2 else None
            days = synthetic_sky.global_horizontal(from_sun, above, cos_zenith, rng)
            ghi[at] = days.ravel()
            direct[at] = synthetic_sky.direct_horizontal(days, above, cos_zenith, beam).ravel()
        twilight = np.maximum(height[at] - height[at].max() + 0.1, 0)
        ghi[at] += (kwh_m2 * 1000 - from_sun) * twilight / twilight.sum()
    return ghi, direct


def _unmet_diffuse(table: MonthlyWeather, made_wh_m2: Floats) -> list[Problem]:
    return [
        Problem(
            f"{_MONTH_NAMES[month]}'s diffuse {given:g} kWh/m² is too little for so cloudy a "
            f"month; {made_wh_m2[month] / 1000:.1f} is used.",
            "Check the value, or leave `dhi_kwh_m2` out to have it modelled.",
            key=("weather", "dhi_kwh_m2", month),
        )
        for month, given in enumerate(table.dhi_kwh_m2 or [])
        if made_wh_m2[month] / 1000 > given * 1.01 + 0.5
    ]


def _temperature(means: list[float], ghi: Floats, top: Floats, hour_angle: Floats) -> Floats:
    """The daily cycle of Erbs, Klein and Beckman (1983), wider on clear days."""
    hour = np.arange(HOURS_PER_YEAR)
    clearness = ghi.reshape(-1, 24).sum(axis=1) / np.maximum(top.reshape(-1, 24).sum(axis=1), 500)
    swing = np.interp(hour, hour[12::24], np.maximum(25.8 * clearness - 5.21, 1))
    phase = hour_angle + 11 * RADIANS_PER_HOUR
    harmonics = ((0.4632, 3.805), (0.0984, 0.360), (0.0168, 0.822), (0.0138, 3.513))
    cycle = swing * sum(a * np.cos(n * phase - b) for n, (a, b) in enumerate(harmonics, 1))
    # The season runs straight between mid-months, whose values are solved to keep each mean.
    lengths = _by_month(np.ones(HOURS_PER_YEAR))
    middles = _by_month(hour.astype(float)) / lengths
    tents = np.array([np.interp(hour, middles, row, period=HOURS_PER_YEAR) for row in np.eye(12)])
    sums = np.array([_by_month(tent) for tent in tents]).T
    return np.asarray(np.linalg.solve(sums, means * lengths - _by_month(cycle)) @ tents + cycle)
