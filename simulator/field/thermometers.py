"""Holds the module's thermometer against the air and the irradiance, and does without a bad one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.filters import LOW_IRRADIANCE_W_M2, TEMPERATURE_SENSORS, is_stuck
from simulator.field.normalise import cell_temperature
from simulator.field.seasons import by_calendar, season_and_trend
from simulator.field.trend import YEAR
from simulator.readers.table.notes import option

SEASONAL = "modelled from irradiance and the usual temperature of the season"
COLDEST_C = -50
HOTTEST_C = {"temp_cell": 90, "temp_module": 90, "temp_air": 58}
# A shorter fault costs only its own days, which the filters remove.
MOST_FAILED_SHARE = 0.15
DARK_W_M2 = 20
RISE_K_PER_W_M2 = 0.028
# Windy and calm years differ by a kelvin or so. Without the air's temperature, warm ones add more.
LARGEST_CHANGE_K = {True: 3.0, False: 5.0}
SMALLEST_TREND_K_PER_YEAR = 0.25


@dataclass(frozen=True)
class Thermometers:
    """`readings` hold only the thermometers that can be trusted."""

    readings: pd.DataFrame
    warnings: list[Problem]
    used: str | None
    trend_k_per_year: float
    """How fast the module's reading moves against the air's, where that is too slow to condemn."""
    is_seasonal: bool
    """`temp_air` is only what is usual for the time of year."""

    def cell_temperature(self) -> tuple[pd.Series, str | None]:
        values, source = cell_temperature(self.readings)
        return values, SEASONAL if self.is_seasonal else source


def check_thermometers(
    readings: pd.DataFrame, sunny_w_m2: float = LOW_IRRADIANCE_W_M2
) -> Thermometers:
    """Needs `day`. One thermometer serves for the whole record: a change would make a step."""
    sunny = (readings["poa_global"] >= sunny_w_m2) & readings["power"].notna()
    logged = [name for name in TEMPERATURE_SENSORS if name in readings and sunny.any()]
    good = {name: _credible(readings[name], sunny) for name in logged}
    failed = {name: float(values[sunny].isna().mean()) for name, values in good.items()}
    air = good["temp_air"] if failed.get("temp_air", 1) <= MOST_FAILED_SHARE else None
    faults, trend = {}, 0.0
    for name in logged:
        if failed[name] > MOST_FAILED_SHARE:
            since = readings["day"][sunny & good[name].isna()].quantile(0.01)
            faults[name] = (
                f"is blank, stuck or out of range in {100 * failed[name]:.0f} % of sunny "
                f"readings, from about {since:%Y-%m}"
            )
        elif name != "temp_air":
            fault, trend = _against_air(good[name], air, readings, sunny)
            if not fault:
                break
            faults[name], trend = fault, 0.0
    readings = readings.assign(**good).drop(columns=list(faults))
    kept = next((name for name in logged if name not in faults), None)
    best = min(logged, key=failed.__getitem__, default=None)
    is_seasonal = False
    if kept:
        instead = f"{kept} is used instead"
        if kept == "temp_air":
            instead = "the cell temperature is modelled from air temperature and irradiance"
    elif best and failed[best] < 1 - MOST_FAILED_SHARE:
        readings["temp_air"] = _usual_air(good[best], readings, best != "temp_air")
        instead, is_seasonal = f"the cell temperature is {SEASONAL}", True
    else:
        instead = "nothing is corrected for temperature"
    warnings = [
        Problem(f"{name} {fault}. It was not used: {instead}.", "Check the sensor.")
        for name, fault in faults.items()
    ]
    return Thermometers(readings, warnings, kept, trend, is_seasonal)


def _credible(values: pd.Series, sunny: pd.Series) -> pd.Series:
    """Blank where it is stuck or out of range. A sensor that is always too hot is in °F."""
    name = str(values.name)
    values = values.mask(is_stuck(values))
    # Codes for a failed reading, such as 999, say nothing of the unit.
    in_sun = values[sunny & (values < 400)]
    hot = in_sun.groupby((in_sun.index - values.index[0]) // YEAR).quantile(0.9)
    if len(hot) and hot.iloc[:2].min() > HOTTEST_C[name]:
        raise InputError(
            Problem(
                f"In the sun {name} often reaches {hot.median():.0f}: too hot for °C.",
                f"Give its unit, such as {option('units', 'degF', name)}.",
            )
        )
    return values.where(values.between(COLDEST_C, HOTTEST_C[name] + 10))


def _against_air(
    module: pd.Series, air: pd.Series | None, readings: pd.DataFrame, sunny: pd.Series
) -> tuple[str | None, float]:
    """What is wrong with the module's temperature rise, if anything, and its trend [K/year]."""
    has_air = air is not None
    if air is None:
        dark = module.where(readings["poa_global"] < DARK_W_M2).groupby(readings["day"])
        air = dark.transform("mean")
        if air[sunny].isna().mean() > 0.5:
            air = _usual_air(module, readings, is_on_module=True)
    both = pd.DataFrame({"air": air, "module": module, "poa": readings["poa_global"]})
    days = both[sunny].dropna().groupby(readings["day"]).mean()
    if len(days) < 24:
        return None, 0.0
    temp_rise = (days["module"] - days["air"]) * days["poa"].median() / days["poa"]
    years = (days.index[-1] - days.index[0]) / YEAR
    season, trend = season_and_trend(temp_rise)
    change = float(trend[-1])
    # A sensor that came off at once leaves a level of its own, which a trend may not show.
    level = (temp_rise - season).rolling("60D").median()
    low, high = level.quantile([MOST_FAILED_SHARE, 1 - MOST_FAILED_SHARE])
    limit = LARGEST_CHANGE_K[has_air]
    drifts = abs(change) > max(limit, SMALLEST_TREND_K_PER_YEAR * years)
    if not drifts and high - low < 2 * limit:
        return None, change / years * has_air
    # The climate hardly moves, so an air thermometer that does is the one at fault.
    in_air = season_and_trend(days["air"])[1][-1]
    if drifts and -in_air / change > 0.7:
        return None, 0.0
    size = f"{abs(change):.0f} K {'less' if change < 0 else 'more'} at the end than at the start"
    size = size if drifts else f"{high - low:.0f} K less at some times than at others"
    return f"warms in the sun by {size}, as a sensor does that comes off the module", 0.0


def _usual_air(values: pd.Series, readings: pd.DataFrame, is_on_module: bool) -> pd.Series:
    """The daytime air temperature for the time of year, from a thermometer's first good year."""
    air = values - is_on_module * RISE_K_PER_W_M2 * readings["poa_global"]
    days = air[readings["poa_global"] > DARK_W_M2].groupby(readings["day"]).mean().dropna()
    days = days[days.index < days.index[0] + YEAR]
    usual = by_calendar(days.to_numpy(), days.index, 0.5)
    day = readings["day"].dt.day_of_year
    return pd.Series(np.interp(day, days.index.day_of_year, usual, period=365), readings.index)
