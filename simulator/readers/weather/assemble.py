"""A reading made into weather: placed, checked, clocked, filled, averaged and weighted."""

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.readers.table.notes import Notes
from simulator.readers.weather.clock import zone_name
from simulator.readers.weather.components import (
    complete_components,
    has_horizontal,
    no_irradiance,
    valid_values,
)
from simulator.readers.weather.gaps import fill_gaps
from simulator.readers.weather.grid import Grid, lay_on_grid, on_one_step, time_step_s
from simulator.readers.weather.place import locate
from simulator.readers.weather.plausibility import (
    check_against_sun,
    check_closure,
)
from simulator.readers.weather.reading import HORIZONTAL, QUANTITIES, Reading
from simulator.readers.weather.records import Weather
from simulator.readers.weather.sun import SunPath, sun_path
from simulator.readers.weather.year import (
    DEFAULT_WIND_M_S,
    describe_place,
    to_moments,
)
from simulator.scenario.schema.weather import Site
from simulator.vectors import Floats

DEFAULT_TEMP_AIR_C = 20.0
LEAST_DAYS = 120
"""Fewer are too few to check the clock by. The gaps of a longer part of a year are named."""


def assemble(reading: Reading, site: Site | None, file: str) -> Weather:
    """`file` names the source in messages."""
    notes = Notes(file, list(reading.understood), list(reading.warnings))
    reading = on_one_step(reading, notes)
    step_s = time_step_s(reading.frame["time"], LEAST_DAYS, notes)
    frame = _usable_irradiance(reading, reading.place or site, notes)
    place, local_h, moments, clock_error_h = locate(reading, frame, step_s, site, notes)
    grid = lay_on_grid(frame, moments, step_s, local_h, notes)
    middles = to_moments(grid.seconds, local_h)
    sun = sun_path(middles, place.latitude_deg, place.longitude_deg) if place else None
    hours, keep = fill_gaps(grid, _heights(grid, sun, clock_error_h), notes)
    hours = hours.set_axis(middles)[keep]
    hour_of_year = (grid.seconds // 3600 % HOURS_PER_YEAR)[keep]
    # Every hour of the calendar weighs the same, however many of the years have it.
    weight_h = 1 / np.bincount(hour_of_year)[hour_of_year]
    if place and sun:
        sun = sun[keep]
        # The mean of an hour in which the sun rises or sets belongs to its sunlit part.
        is_mean = step_s < 3600 or not reading.instantaneous
        delay_h = sun.sunlit_part()[1] * is_mean
        hours.index += pd.to_timedelta(np.round(delay_h * 3600), unit="s")
        if {"ghi", "dni", "dhi"} <= set(hours):
            check_closure(hours, sun, clock_error_h, notes)
        elif "poa_global" not in hours:
            hours = complete_components(hours, sun.cos_zenith(delay_h), place.altitude_m, notes)
        check_against_sun(hours, weight_h, sun, clock_error_h, place, notes)
    hours = _with_defaults(hours, notes)
    where = f" at {describe_place(place)}, {place.altitude_m:,.0f} m" if place else ""
    extent = _extent(hours, step_s, grid.typical or reading.typical)
    summary = f"{reading.format}{where}, {zone_name(local_h)}: {extent}. {_totals(hours, weight_h)}"
    return Weather(
        hours=hours[[name for name in QUANTITIES if name in hours]],
        weight_h=weight_h,
        hour_of_year=hour_of_year,
        latitude=place.latitude_deg if place else None,
        longitude=place.longitude_deg if place else None,
        altitude_m=place.altitude_m if place else 0.0,
        utc_offset_hours=local_h,
        description=" ".join(f"{text.rstrip('.')}." for text in (summary, *notes.understood)),
        warnings=tuple(notes.warnings),
        plane=reading.plane if "poa_global" in hours else None,
    )


def _usable_irradiance(reading: Reading, place: Site | None, notes: Notes) -> pd.DataFrame:
    """Horizontal irradiance where it can be used, since it serves any plane; else the plane's.

    Only the chosen columns are checked, so a fault in the others refuses nothing.
    """
    frame = reading.frame.drop(columns="time")
    if place and has_horizontal(frame):
        level = valid_values(frame.drop(columns="poa_global", errors="ignore"), notes)
        if has_horizontal(level):
            if "poa_global" in frame:
                notes.tell("The plane-of-array column is unused; `columns` can name it.")
            return level
    if "poa_global" in frame:
        on_plane = valid_values(frame.drop(columns=list(HORIZONTAL), errors="ignore"), notes)
        if "poa_global" in on_plane:
            if not place and has_horizontal(frame):
                notes.tell("Its horizontal irradiance is unused; with a `site:` it is used.")
            return on_plane
    if not place and has_horizontal(frame):
        raise notes.refusal(
            "The file does not say where it is from, which the sun's position needs.",
            "Add `site: {latitude_deg: ..., longitude_deg: ...}` to the scenario.",
        )
    raise no_irradiance(notes)


def _heights(grid: Grid, sun: SunPath | None, clock_error_h: float) -> Floats:
    """cos(zenith) for each row of the grid. With no place, any hour may be daylight."""
    if sun is None:
        return np.ones(len(grid.values))
    within_h = (np.arange(grid.per_hour)[:, None] + 0.5) / grid.per_hour - 0.5
    return sun.cos_zenith(within_h + clock_error_h).T.ravel()


def _with_defaults(hours: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if "temp_air" not in hours:
        notes.warn(
            f"No air temperature was found, so {DEFAULT_TEMP_AIR_C:g} °C is assumed. Every 10 K "
            "of error moves energy by about 4 %.",
            'Add the column, or name it with `columns: {temp_air: "My header"}`.',
        )
        hours = hours.assign(temp_air=DEFAULT_TEMP_AIR_C)
    if "wind_speed" not in hours:
        notes.tell(f"Wind is taken as {DEFAULT_WIND_M_S:g} m/s.")
        hours = hours.assign(wind_speed=DEFAULT_WIND_M_S)
    return hours


def _extent(hours: pd.DataFrame, step_s: int, typical: bool) -> str:
    first, last = hours.index[24], hours.index[-24]  # a change of zone spills into the next year
    years = "-".join(dict.fromkeys((str(first.year), str(last.year))))
    if typical:
        years = "a typical year"
    elif len(hours) > HOURS_PER_YEAR + 24:
        years += f" ({len(hours) / HOURS_PER_YEAR:.1f} years, weighted to one mean year)"
    step = "hourly" if step_s == 3600 else f"{step_s / 60:.3g}-minute values averaged to hours"
    return f"{years}, {step}"


def _totals(hours: pd.DataFrame, weight_h: Floats) -> str:
    name, label = ("ghi", "GHI") if "ghi" in hours else ("poa_global", "In-plane irradiation")
    return (
        f"{label} {hours[name].to_numpy() @ weight_h / 1000:,.0f} kWh/m² a year, "
        f"mean air {np.average(hours['temp_air'], weights=weight_h):.1f} °C."
    )
