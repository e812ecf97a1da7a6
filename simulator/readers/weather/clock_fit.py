"""The shift in time that best brings a record of irradiance into step with the sun."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.readers.weather.sun import SunPath, sun_path
from simulator.scenario.schema.weather import Site
from simulator.vectors import Bools, Floats, Ints

SAMPLE_SIZE = 4000
Misfit = Callable[[Floats], Floats]


@dataclass(frozen=True)
class ClockFit:
    """Hours to add to the moments, from -12 to 12, and how far that figure can be trusted."""

    shift_h: float
    tolerance_h: float
    by_closure: bool
    summer_time: bool
    """The summer half of the year runs an hour ahead of the winter half."""


def fit_clock(frame: pd.DataFrame, moments: pd.DatetimeIndex, place: Site) -> ClockFit:
    """By closure where there are three components that close, and else by dawn and dusk."""
    lead, rows = _sample(frame)
    frame, moments = frame.iloc[rows], moments[rows]
    sun = sun_path(moments, place.latitude_deg, place.longitude_deg)
    irradiance = frame[lead].to_numpy()

    def by_daylight(subset: Bools) -> float:
        return _least(_daylight_misfit(irradiance[subset], sun[subset]))

    shift_h = by_daylight(np.ones(len(rows), dtype=bool))
    # These months are on one side of the change of clocks in all zones that have one.
    may_to_september, november_to_february = (
        np.isin(moments.month, months) for months in ((5, 6, 7, 8, 9), (11, 12, 1, 2))
    )
    summer_time = False
    if (
        abs(place.latitude_deg) < 72
        and min(may_to_september.sum(), november_to_february.sum()) > 500
    ):
        lag_h = by_daylight(november_to_february) - by_daylight(may_to_september)
        summer_time = 0.6 < wrapped(lag_h) * np.sign(place.latitude_deg) < 1.4
    if {"ghi", "dni", "dhi"} <= set(frame):
        misfit = closure_misfit(frame, sun)
        closing_h = _least(misfit)
        # Components that were modelled on a wrong clock close on that clock.
        if misfit(np.array([[closing_h]]))[0] < 0.06 and abs(wrapped(closing_h - shift_h)) < 0.75:
            return ClockFit(closing_h, 0.12, True, summer_time)
    return ClockFit(shift_h, 0.25 if lead == "ghi" else 0.45, False, summer_time)


def place_misfit(
    frame: pd.DataFrame, moments: pd.DatetimeIndex, place: Site, free_h: float
) -> float:
    """How badly day and night fit this place's sun, on a clock that may be `free_h` hours off."""
    lead, rows = _sample(frame)
    sun = sun_path(moments[rows], place.latitude_deg, place.longitude_deg)
    shifts_h = np.arange(-free_h, free_h + 0.01, 0.25)[:, None]
    return float(_daylight_misfit(frame[lead].to_numpy()[rows], sun)(shifts_h).min())


def _sample(frame: pd.DataFrame) -> tuple[str, Ints]:
    """The column that best shows day and night, and some of its rows."""
    lead = "ghi" if "ghi" in frame else "dhi" if "dhi" in frame else "poa_global"
    # Drawn at random: every nth record could be the same few hours of each day.
    rows = np.random.default_rng(0).permutation(np.flatnonzero(frame[lead].notna()))
    return lead, rows[:SAMPLE_SIZE]


def closure_misfit(frame: pd.DataFrame, sun: SunPath) -> Misfit:
    """For a column of shifts: |GHI - DHI - DNI·cos(zenith)| as a share of GHI."""
    ghi, dni, dhi = frame[["ghi", "dni", "dhi"]].to_numpy().T
    lit = (ghi + dni + dhi) > 0
    sun, ghi, dni, dhi = sun[lit], ghi[lit], dni[lit], dhi[lit]

    def misfit(shifts_h: Floats) -> Floats:
        direct = dni * np.maximum(sun.cos_zenith(shifts_h), 0)
        return np.asarray(np.abs(ghi - dhi - direct).sum(axis=-1) / max(ghi.sum(), 1))

    return misfit


def wrapped(hours: float) -> float:
    """The same time of day, between -12 and 12."""
    return (hours + 12) % 24 - 12


def _daylight_misfit(irradiance: Floats, sun: SunPath) -> Misfit:
    """Light against dark only, so that afternoon clouds and a tilted sensor do not sway it."""
    day = np.clip(irradiance / 50, 0, 1)

    def misfit(shifts_h: Floats) -> Floats:
        return np.asarray(
            ((day - np.clip(sun.cos_zenith(shifts_h) / 0.15, 0, 1)) ** 2).sum(axis=-1)
        )

    return misfit


def _least(misfit: Misfit) -> float:
    best = 0.0
    for step_h, count in ((1, 12), (1 / 6, 6), (1 / 36, 6), (1 / 216, 6)):
        shifts_h = np.asarray(best + step_h * np.arange(-count, count + 1))
        best = float(shifts_h[misfit(shifts_h[:, None]).argmin()])
    return wrapped(best)
