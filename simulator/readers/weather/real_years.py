"""A weather file's real years, to set beside what a plant measured in them."""

from pathlib import Path

import pandas as pd

from simulator.readers.table.notes import Notes
from simulator.readers.text import read_bytes
from simulator.readers.weather.clock import zone_name
from simulator.readers.weather.components import (
    complete_components,
    has_horizontal,
    no_irradiance,
    valid_values,
)
from simulator.readers.weather.formats.recognise import read_weather
from simulator.readers.weather.grid import check_repeats, is_spliced, on_one_step, time_step_s
from simulator.readers.weather.place import locate
from simulator.readers.weather.plausibility import check_closure
from simulator.readers.weather.reading import QUANTITIES
from simulator.readers.weather.records import RealWeather
from simulator.readers.weather.sun import sun_path
from simulator.readers.weather.year import describe_place, fixed_zone
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.weather import Site

LEAST_DAYS = 30


def read_real_weather(path: str | Path, site: Site | None = None) -> RealWeather:
    """Read any weather file but a typical year. Nothing is filled or assumed."""
    reading = read_weather(read_bytes(path), Path(path), TableOptions())
    notes = Notes(str(path), list(reading.understood), list(reading.warnings))
    reading = on_one_step(reading, notes, if_unclear="middle")  # Only whole days are compared.
    stamps = pd.DatetimeIndex(reading.frame["time"])
    step_s = time_step_s(reading.frame["time"], LEAST_DAYS, notes)
    if reading.typical or is_spliced(stamps):
        raise notes.refusal(
            f"This is a typical year ({reading.format}), not the weather of real years.",
            "Download a time series of the years that were measured, such as PVGIS's hourly data.",
        )
    values = valid_values(reading.frame.drop(columns="time"), notes)
    if not has_horizontal(values) and "poa_global" not in values:
        raise no_irradiance(notes)
    place, local_h, moments, clock_error_h = locate(reading, values, step_s, site, notes)
    check_repeats(values, moments, notes)
    records = values.groupby(moments.tz_convert(fixed_zone(local_h)).rename("time")).mean()
    if place and has_horizontal(records):
        records = _with_components(records, place, clock_error_h, notes)
    elif not {"ghi", "poa_global"} & set(records):
        raise notes.refusal("DNI and DHI give GHI only at a known place.", "Give the site.")
    zone_is_known = place is not None or stamps.tz is not None
    where = f" at {describe_place(place)}" if place else ""
    zone = zone_name(local_h) if zone_is_known else "no zone"
    first, last = records.index[[0, -1]]
    summary = (
        f"{reading.format}{where}, {zone}: {first:%Y-%m-%d} to {last:%Y-%m-%d}, "
        f"every {step_s / 60:.3g} minutes."
    )
    return RealWeather(
        records=records[[name for name in QUANTITIES if name in records]],
        step_s=step_s,
        place=place,
        plane=reading.plane if "poa_global" in records else None,
        zone_is_known=zone_is_known,
        description=" ".join((summary, *notes.understood)),
        warnings=tuple(notes.warnings),
    )


def _with_components(
    records: pd.DataFrame, place: Site, clock_error_h: float, notes: Notes
) -> pd.DataFrame:
    given = [name for name in ("ghi", "dni", "dhi") if name in records]
    whole = records[given].dropna()
    sun = sun_path(whole.index, place.latitude_deg, place.longitude_deg)
    if len(given) == 3:
        check_closure(whole, sun, clock_error_h, notes)
        return records
    whole = complete_components(whole, sun.cos_zenith(), place.altitude_m, notes)
    return whole.combine_first(records)
