"""PVsyst's export of hourly results, as a yield study and as weather in the array's plane."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.errors import Problem
from simulator.readers.gaps import MAX_GAP_H
from simulator.readers.table.columns.requests import POA_GLOBAL, TEMP_AIR, TIME, WIND_SPEED, Column
from simulator.readers.table.notes import MAX_BAD_SHARE, Notes, choices_of, option, quote
from simulator.readers.table.reader import Table, read_table
from simulator.readers.table.time.year import HourlyYear, hourly_year
from simulator.readers.table.time.zones import parse_zone, standard_time
from simulator.readers.weather.assemble import assemble
from simulator.readers.weather.components import has_horizontal
from simulator.readers.weather.formats.table import read_plain_table
from simulator.readers.weather.plausibility import within_range
from simulator.readers.weather.records import Weather
from simulator.readers.weather.year import DEFAULT_WIND_M_S, fixed_zone
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.weather import Site, YieldStudy

# PVsyst translates its title rows and the word `date`, but not the names of its variables.
ENERGY = Column("energy", ("E_Grid", "EToGrid"), unit="kW", required=True)
TEMP_CELL = Column("temp_cell", ("TArray",), unit="degC")
_USED_ON_SITE = Column("used_on_site", ("E_Solar",), unit="kW")
_WEATHER = (POA_GLOBAL, replace(TEMP_AIR, several="refuse"), WIND_SPEED, TEMP_CELL)

_RECENT_YEAR = 2025
_LOWEST_IRRADIATION_KWH_M2 = 200


@dataclass(frozen=True)
class PvsystYear:
    """The simulated year's totals, and its weather if the export has GlobInc and a temperature."""

    energy_kwh: float
    """E_Grid, net of what the plant draws at night, and any E_Solar used on site."""
    irradiation_kwh_m2: float | None
    weather: Weather | None
    """Its `utc_offset_hours` is NaN unless `time_zone` is set: the export names no zone."""
    description: str
    warnings: tuple[Problem, ...]


def read_pvsyst_hourly(path: str | Path, options: TableOptions | None = None) -> PvsystYear:
    """Read a whole year of hourly or shorter steps, exported by PVsyst 6 to 8."""
    options = _on_standard_time(options or TableOptions(), path)
    table = read_table(path, (TIME, ENERGY, _USED_ON_SITE, *_WEATHER), options)
    notes = Notes(str(path), list(table.understood), list(table.warnings))
    _check_energy_units(table, notes)
    table = _with_valid_weather(table, notes)
    names = [name for name in table.frame if name != TIME.name]
    year = hourly_year(table, names, notes)
    totals = year.hours.sum()
    energy_kwh = float(totals[ENERGY.name] + totals.get(_USED_ON_SITE.name, 0))
    if energy_kwh <= 0:
        raise notes.refusal(
            f"{quote(table.headers[ENERGY.name])} adds up to {energy_kwh:,.0f} kWh in the year.",
            "Export the hourly results of a finished simulation, with E_Grid.",
        )
    if _USED_ON_SITE.name in names:
        notes.tell("E_Solar, the energy used on site, is added to E_Grid.")
    notes.tell(f"{energy_kwh:,.0f} kWh in the year.")
    irradiation = None
    if POA_GLOBAL.name in names:
        irradiation = float(year.hours[POA_GLOBAL.name].sum()) / 1000
        if irradiation < _LOWEST_IRRADIATION_KWH_M2:
            raise notes.refusal(
                f"{quote(table.headers[POA_GLOBAL.name])} sums to {irradiation:.3g} kWh/m².",
                f"Check its unit, and set {option('units', 'kW/m2', POA_GLOBAL.name)} if need be.",
            )
        notes.tell(f"{irradiation:,.1f} kWh/m² on the array's plane.")
    title = f"{Path(path).name}, {_version(table)} hourly results."
    weather = _weather(year, title, notes)
    description = f"{title} {' '.join(notes.understood)}"
    return PvsystYear(energy_kwh, irradiation, weather, description, tuple(notes.warnings))


def horizontal_weather(study: YieldStudy, site: Site) -> Weather | None:
    """The export's GlobHor, if it has that: it serves a plant of several planes."""
    path = Path(study.file or "")
    # The study's `columns` and `units` name quantities that weather does not have.
    options = _on_standard_time(study, path).model_copy(update={"columns": {}, "units": {}})
    reading = read_plain_table(path, options)
    return assemble(reading, site, str(path)) if has_horizontal(reading.frame) else None


def _on_standard_time(options: TableOptions, path: str | Path) -> TableOptions:
    """PVsyst's clock has no daylight saving, and its 1990 stands for any year."""
    if not options.time_zone:
        return options
    zone = standard_time(parse_zone(options.time_zone, Notes(str(path))), _RECENT_YEAR)
    return options.model_copy(update={"time_zone": str(zone)})


def _version(table: Table) -> str:
    match = re.search(r"PVSYST\s*V?\s*(\d[\d.]*)", " ".join(table.preamble), re.IGNORECASE)
    return f"PVsyst {match[1]}" if match else "PVsyst"


def _check_energy_units(table: Table, notes: Notes) -> None:
    for name in (ENERGY.name, _USED_ON_SITE.name):
        if name in table.frame and table.units[name] is None:
            raise notes.refusal(
                f"{quote(table.headers[name])} has no unit, and PVsyst writes it in W or in kW.",
                f"Keep the export's row of units, or set {option('units', 'kW', name)}.",
                choices=choices_of("units", ("W", "kW"), name),
            )


def _with_valid_weather(table: Table, notes: Notes) -> Table:
    """A few impossible values become gaps. The yield can do without a bad temperature or wind."""
    frame = table.frame.copy()
    for name in (column.name for column in _WEATHER if column.name in frame):
        header, given = quote(table.headers[name]), frame[name]
        frame[name] = within_range(name, given)
        bad = given[frame[name].isna()]
        if bad.empty:
            continue
        impossible = bad.dropna()
        line = int((bad if impossible.empty else impossible).index[0])
        fault = "empty" if impossible.empty else f"an impossible {impossible.iloc[0]:g}"
        message = f"{header} is {fault} here ({len(bad):,} of {len(given):,} rows are unusable)."
        unit = "K" if name.startswith("temp") else "km/h" if name == WIND_SPEED.name else "Wh/m2"
        remedy = f"Check the decimal mark, or give its unit, as in {option('units', unit, name)}."
        if name == POA_GLOBAL.name and len(impossible) > MAX_BAD_SHARE * len(given):
            raise notes.refusal(message, remedy, line)
        if len(bad) > MAX_GAP_H and (name != POA_GLOBAL.name or len(bad) == len(given)):
            notes.warn(f"{message} The column is left out.", remedy, line)
            del frame[name]
        elif len(impossible):
            notes.warn(f"{message} Those are taken as gaps.", remedy, line)
    return replace(table, frame=frame)


def _weather(year: HourlyYear, title: str, notes: Notes) -> Weather | None:
    hours = year.hours[[column.name for column in _WEATHER if column.name in year.hours]].copy()
    if "poa_global" not in hours or ("temp_air" not in hours and "temp_cell" not in hours):
        return None
    if "temp_air" not in hours:
        # Air temperature serves only to find the cells', which is given.
        hours["temp_air"] = hours["temp_cell"]
    elif "temp_cell" in hours:
        # PVsyst writes a TArray of 0 while the array is not running.
        hours["temp_cell"] = hours["temp_cell"].where(hours["temp_cell"] != 0, hours["temp_air"])
    if "wind_speed" not in hours:
        hours["wind_speed"] = DEFAULT_WIND_M_S
        if "temp_cell" not in hours:
            notes.tell(f"With no WindVel or TArray, the wind is taken as {DEFAULT_WIND_M_S:g} m/s.")
    zone = fixed_zone(year.utc_offset_hours or 0)
    hours.index = pd.date_range("1990-01-01 00:30", periods=HOURS_PER_YEAR, freq="h", tz=zone)
    return Weather(
        hours=hours,
        weight_h=np.ones(HOURS_PER_YEAR),
        hour_of_year=np.arange(HOURS_PER_YEAR),
        latitude=None,
        longitude=None,
        altitude_m=0.0,
        utc_offset_hours=math.nan if year.utc_offset_hours is None else year.utc_offset_hours,
        description=f"{title} Irradiance on the array's plane, and temperatures.",
    )
