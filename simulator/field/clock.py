"""Puts readings in order on the sun's clock, whatever the logger's clock did."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import irradiance, solarposition
from scipy.signal import find_peaks

from simulator.vectors import Floats

DAWN_W_M2 = 10
DAYLIGHT_W_M2 = 60
SMALLEST_CHANGE_H = 0.65
NOON_WINDOW_DAYS = 15


@dataclass(frozen=True)
class ClockChange:
    """From this day on, the logger's clock is `shift_hours` further ahead of the sun."""

    date: pd.Timestamp
    shift_hours: float


def drop_duplicates(readings: pd.DataFrame) -> pd.DataFrame:
    """One row for each stamp, in order. Of rows that share a stamp, the fullest is kept."""
    if readings.index.is_monotonic_increasing and readings.index.is_unique:
        return readings
    order = np.lexsort((readings.isna().sum(axis=1).to_numpy(), readings.index.to_numpy()))
    ordered = readings.iloc[order]
    return ordered[~ordered.index.duplicated()]


def on_solar_clock(readings: pd.DataFrame) -> tuple[pd.DataFrame, tuple[ClockChange, ...]]:
    """Adds each reading's solar `day` and its `hours_from_noon`, found from the irradiance alone.

    Noon is midway between dawn and dusk, so no zone or place is needed, and daylight saving or
    a reset clock moves nothing.
    """
    poa_global = readings["poa_global"].clip(0, 1500).fillna(0).to_numpy()
    hours = (readings.index - readings.index[0].normalize()) / pd.Timedelta(hours=1)
    hours = np.asarray(hours, dtype=float)
    lit = poa_global > DAWN_W_M2

    day = np.floor((hours - usual_noon(hours[lit], poa_global[lit]) + 12) / 24).astype(np.int64)
    hour = hours - 24 * day

    # With the irradiance capped, clouds hardly count, and an hour of twilight counts in part.
    weight = np.minimum(poa_global[lit], DAYLIGHT_W_M2)
    by_day = pd.DataFrame(
        {"hour": hour[lit], "weight": weight, "moment": weight * hour[lit]}
    ).groupby(day[lit])
    length = by_day["hour"].max() - by_day["hour"].min()
    whole = length >= length.rolling(NOON_WINDOW_DAYS, center=True, min_periods=1).median() - 1
    midways = (by_day["moment"].sum() / by_day["weight"].sum())[whole]
    noon = midways.rolling(NOON_WINDOW_DAYS, center=True, min_periods=1).median()

    start = readings.index[0].normalize()
    placed = readings.assign(
        day=start + pd.to_timedelta(day, unit="D"),
        hours_from_noon=hour - np.interp(day, noon.index, noon),
    )
    return placed, _changes(noon, start, float(np.median(np.diff(hours))))


def usual_noon(hours: Floats, poa_global: Floats) -> float:
    """The hour about which the irradiance is centred.

    A day must not be cut in two where stamps are in UTC and the plant is far from Greenwich.
    """
    turn = hours * 2 * np.pi / 24
    return float(np.arctan2(poa_global @ np.sin(turn), poa_global @ np.cos(turn)) * 12 / np.pi % 24)


def angle_of_incidence(
    readings: pd.DataFrame, latitude_deg: float, tilt_deg: float, azimuth_deg: float | None
) -> Floats:
    """The sun's angle to the modules' normal [°], for readings on the solar clock."""
    if azimuth_deg is None:
        azimuth_deg = 180 if latitude_deg >= 0 else 0
    latitude = np.radians(latitude_deg)
    hour_angle = np.radians(15 * readings["hours_from_noon"].to_numpy())
    declination = solarposition.declination_spencer71(readings["day"].dt.day_of_year.to_numpy())
    zenith = solarposition.solar_zenith_analytical(latitude, hour_angle, declination)
    azimuth = solarposition.solar_azimuth_analytical(latitude, hour_angle, declination, zenith)
    return np.asarray(
        irradiance.aoi(tilt_deg, azimuth_deg, np.degrees(zenith), np.degrees(azimuth))
    )


def _changes(noon: pd.Series, start: pd.Timestamp, interval_h: float) -> tuple[ClockChange, ...]:
    if interval_h > 1:
        return ()
    dates = start + pd.to_timedelta(noon.index, unit="D")
    mean_noon = noon.to_numpy() + solarposition.equation_of_time_spencer71(dates.day_of_year) / 60
    month = pd.Series(mean_noon, dates).rolling(30, min_periods=20).mean()
    # A change of an hour makes a peak an hour high, on its day.
    shift = (month.shift(-29) - month.shift(1)).dropna()
    peaks, _ = find_peaks(shift.abs(), height=SMALLEST_CHANGE_H, distance=30)
    return tuple(ClockChange(day, round(2 * hours) / 2) for day, hours in shift.iloc[peaks].items())
