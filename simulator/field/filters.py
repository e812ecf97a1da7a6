"""Removes the readings that say nothing about the modules, and counts what each filter took."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.field.aggregate import LEVEL_WINDOW, against_local_level
from simulator.field.seasons import by_calendar

LOW_IRRADIANCE_W_M2 = 200
HIGH_IRRADIANCE_W_M2 = 1200
TEMPERATURE_RANGE_C = (-50, 110)
OUTAGE_SHARE = 0.1
FAULT_MULTIPLE = 1.5
STEADY_SCATTER = 0.05
IQR_WIDTH = 1.5
NARROWEST_FENCE = 0.005
STUCK_READINGS = 4
FROZEN_READINGS, FROZEN = 7, pd.Timedelta(days=2)
# A change of unit is tenfold or more.
LARGEST_EXTENSION = 8
# Temperatures are often logged in whole degrees, and then stand still for hours.
STUCK_HOURS = {"poa_global": 1, "power": 1, "temp_cell": 12, "temp_module": 12, "temp_air": 12}
TEMPERATURE_SENSORS = ("temp_cell", "temp_module", "temp_air")


@dataclass(frozen=True)
class Removal:
    """What one filter took from the readings that the filters before it left."""

    name: str
    rule: str
    removed: int
    remaining: int


class Tally:
    """Takes readings away filter by filter, and counts them."""

    def __init__(self, readings: pd.DataFrame) -> None:
        self.left = readings
        self.removals: list[Removal] = []

    def remove(self, name: str, rule: str, test: Callable[[pd.DataFrame], pd.Series]) -> None:
        before = len(self.left)
        if before and (failed := test(self.left)).any():
            self.left = self.left[~failed]
        self.removals.append(Removal(name, rule, before - len(self.left), len(self.left)))


@dataclass(frozen=True)
class Filtered:
    """`valid` has passed every filter but the last, for snow and shade; `kept` has passed all."""

    valid: pd.DataFrame
    kept: pd.DataFrame
    removals: tuple[Removal, ...]
    faulty_days: pd.DatetimeIndex
    """On these the irradiance sensor read far too little."""

    @property
    def clean_days(self) -> pd.DataFrame:
        """All valid readings of the days that were mostly kept.

        For methods with a filter of their own: a shunt's mark is a low ratio at low irradiance,
        and the last filter would trim just that.
        """
        kept = pd.Series(self.valid.index.isin(self.kept.index), self.valid.index)
        return self.valid[kept.groupby(self.valid["day"]).transform("mean") > 0.5]


def apply_filters(readings: pd.DataFrame) -> Filtered:
    """Needs `day`, `poa_global`, `power`, `temp_cell`, `performance` and the `stuck_` marks."""
    tally = Tally(readings)
    remove = tally.remove
    remove(
        "low_light",
        f"Night, or irradiance under {LOW_IRRADIANCE_W_M2} W/m²",
        lambda r: r["poa_global"] < LOW_IRRADIANCE_W_M2,
    )
    remove(
        "missing",
        "No power, irradiance or temperature",
        lambda r: r[["power", "poa_global", "temp_cell"]].isna().any(axis=1),
    )
    remove(
        "out_of_range",
        "Irradiance over {} W/m², or cells outside {} to {} °C".format(
            HIGH_IRRADIANCE_W_M2, *TEMPERATURE_RANGE_C
        ),
        lambda r: (
            (r["poa_global"] > HIGH_IRRADIANCE_W_M2) | ~r["temp_cell"].between(*TEMPERATURE_RANGE_C)
        ),
    )
    remove(
        "stuck_sensor", "Irradiance or temperature repeats one value", lambda r: r["stuck_sensor"]
    )
    faulty = remove_faults(tally)
    limit = clipping_limit(tally.left["power"])
    remove(
        "clipping",
        "Enough irradiance to reach the power limit" if limit else "No power limit was found",
        lambda r: _is_clipped(r, limit),
    )
    remove("stuck_power", "Power repeats one value", lambda r: r["stuck_power"])
    remove("loose_sensor", "The module's sensor reads close to air temperature in sun", _is_loose)
    return remove_snow_and_shade(tally, faulty)


def remove_faults(tally: Tally) -> pd.DatetimeIndex:
    """Removes what the irradiance sensor cannot have seen, and outages. Gives the former's days."""
    before = tally.left["day"]
    tally.remove(
        "sensor_fault",
        f"Days with over {FAULT_MULTIPLE} times the usual output for their irradiance",
        _is_sensor_fault,
    )
    faulty = pd.DatetimeIndex(before.unique()).difference(tally.left["day"].unique())
    tally.remove("outage", f"Under {100 * OUTAGE_SHARE:.0f} % of the usual output", _is_outage)
    return faulty


def remove_snow_and_shade(tally: Tally, faulty_days: pd.DatetimeIndex) -> Filtered:
    valid = tally.left
    tally.remove(
        "snow_and_shade",
        f"Over {IQR_WIDTH} interquartile ranges outside the quartiles, about the 3-month median",
        lambda r: is_outlier(r["performance"], r),
    )
    return Filtered(valid, tally.left, tuple(tally.removals), faulty_days)


def is_stuck(values: pd.Series) -> pd.Series:
    """Marks runs of one repeated value that are too long to be real. The name picks how long."""
    numbers = values.to_numpy()
    starts = np.flatnonzero(np.r_[True, numbers[1:] != numbers[:-1]])
    lengths = np.diff(np.r_[starts, len(numbers)])
    duration = values.index[starts + lengths - 1] - values.index[starts]
    stuck = (lengths >= STUCK_READINGS) & (duration >= pd.Timedelta(hours=STUCK_HOURS[values.name]))
    return pd.Series(np.repeat(stuck, lengths), values.index, name=values.name)


def frozen_spells(power: pd.Series) -> list[slice]:
    """Where a logger held one value of output for days, nights and all."""
    power = power.dropna()
    numbers, stamps = power.to_numpy(), power.index
    if not (numbers > 0).any():
        return []
    starts = np.flatnonzero(np.r_[True, numbers[1:] != numbers[:-1]])
    ends = np.r_[starts[1:], len(numbers)] - 1
    is_frozen = (ends - starts >= FROZEN_READINGS) & (stamps[ends] - stamps[starts] >= FROZEN)
    # An idle inverter may report a few watts.
    is_frozen &= numbers[starts] > OUTAGE_SHARE * np.median(numbers[numbers > 0])
    return [
        slice(stamps[a], stamps[b]) for a, b in zip(starts[is_frozen], ends[is_frozen], strict=True)
    ]


def named_spells(spells: list[slice]) -> str:
    named = "; ".join(f"{spell.start:%Y-%m-%d} to {spell.stop:%Y-%m-%d}" for spell in spells[:4])
    return named + " and later" * (len(spells) > 4)


def is_outlier(values: pd.Series, readings: pd.DataFrame, width: float = IQR_WIDTH) -> pd.Series:
    """Tukey's fences around the local level. A missing value is an outlier."""
    distance = against_local_level(values, readings)
    lower, upper = distance.quantile([0.25, 0.75])
    fence = max(width * (upper - lower), NARROWEST_FENCE)
    return ~distance.between(lower - fence, upper + fence)


def clipping_limit(power: pd.Series) -> float | None:
    """The level at which readings pile up at the top, if they do."""
    top = power.quantile(0.998)
    at_top = power.between(0.99 * top, 1.01 * top).sum()
    just_below = power.between(0.93 * top, 0.98 * top).sum() / 5
    return float(top) if at_top > max(2.5 * just_below, 20) else None


def _is_clipped(readings: pd.DataFrame, limit: float | None) -> pd.Series:
    if limit is None:
        return pd.Series(False, readings.index)
    # Judging by the irradiance, not the power alone, keeps the same conditions in every year.
    free = readings["power"] < 0.98 * limit
    usual = readings["performance"][free].median()
    return ~free | (readings["power"] * usual / readings["performance"] > 0.98 * limit)


def _is_sensor_fault(readings: pd.DataFrame) -> pd.Series:
    """Usual is the higher of the record's level and that of the time of year."""
    days = readings.groupby("day")["performance"].median()
    working = days[days > OUTAGE_SHARE * days.quantile(0.6)]
    if working.empty:
        return pd.Series(False, readings.index)
    in_season = by_calendar(working.to_numpy(), working.index, 0.4)
    usual = np.maximum(in_season, working.quantile(0.6))
    # A level that holds steady for months, as after an extension, is left for the search for steps.
    level = working.rolling(LEVEL_WINDOW, center=True).median()
    scatter = (working / level - 1).abs().rolling("15D", center=True).median()
    is_steady = (scatter < STEADY_SCATTER) & (
        working < np.minimum(FAULT_MULTIPLE * level, LARGEST_EXTENSION * usual)
    )
    return readings["day"].isin(working.index[(working > FAULT_MULTIPLE * usual) & ~is_steady])


def _is_outage(readings: pd.DataFrame) -> pd.Series:
    performance = readings["performance"]
    return ~(performance > OUTAGE_SHARE * performance[performance > 0].quantile(0.9))


def _is_loose(readings: pd.DataFrame) -> pd.Series:
    """Days on which the module warms by under a third of what it usually does."""
    if "temp_module" not in readings or "temp_air" not in readings:
        return pd.Series(False, readings.index)
    temp_rise = (readings["temp_module"] - readings["temp_air"]) / readings["poa_global"]
    daily = temp_rise.groupby(readings["day"]).transform("median")
    usual = daily.quantile(0.75)
    return (daily < usual / 3) & (usual > 0.01)
