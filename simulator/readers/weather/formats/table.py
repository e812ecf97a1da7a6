"""A table of weather with whatever its legend states, and the rows of formats that are tables."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.readers.table.columns import requests
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.units import UNITS, convert, converts, needs_time_step
from simulator.readers.table.notes import Notes
from simulator.readers.table.reader import Table, read_table
from simulator.readers.table.time.zones import localise
from simulator.readers.weather.components import has_horizontal
from simulator.readers.weather.formats.document import Document
from simulator.readers.weather.formats.legend import Legend
from simulator.readers.weather.reading import HORIZONTAL, Reading
from simulator.readers.weather.year import TYPICAL_YEAR, fixed_zone
from simulator.scenario.schema.files import TableOptions

_BHI = Column(
    "bhi",
    (
        *("beam horizontal irradiance", "beam horizontal", "direct horizontal irradiance"),
        *("direct horizontal", "direct horizontal radiation", "beamhor", "gb(h)", "dirhi", "ebh"),
        *("g bh", "direct radiation", "direktstrahlung"),
    ),
    unit="W/m2",
    several="mean",
)
# The names of SAM, SolarAnywhere, Meteonorm, NASA POWER and PVsyst's standard format.
_MORE_ALIASES = {
    "time": ("observation time", "observation period"),
    "ghi": ("global", "global horizontal irradiance ghi", "g gh"),
    "dni": ("dn", "beam", "direct normal irradiance dni", "g bn", "allsky sfc sw dni"),
    "dhi": ("df", "diffuse horizontal irradiance dif", "g dh", "allsky sfc sw diff", "difhi"),
    "poa_global": ("g gk", "gpi"),
    "temp_air": ("ta",),
    "wind_speed": ("ff", "ws2m"),
}
COLUMNS = tuple(
    replace(column, aliases=column.aliases + _MORE_ALIASES.get(column.name, ()))
    for column in (
        *(requests.TIME, requests.GHI, requests.DNI, requests.DHI, _BHI),
        *(requests.POA_GLOBAL, requests.TEMP_AIR, requests.WIND_SPEED),
    )
)
_NO_YEAR = {1990, TYPICAL_YEAR - 1, TYPICAL_YEAR}
"""PVsyst's generic year, and those that the table reader gives to dates without one."""


def read_plain_table(path: Path, options: TableOptions) -> Reading:
    table = _read(path, options)
    notes = Notes(str(path), list(table.understood), list(table.warnings))
    legend = Legend(table.preamble)
    if legend.is_in_solar_time and not options.time_zone:
        raise notes.refusal(
            "The times are in true solar time, which no clock keeps.",
            "Download the file again in universal time.",
        )
    frame, stamps = _as_legend_says(table, legend, notes), table.stamps or legend.stamps
    if frame["time"].dt.tz is None and (zone := legend.zone):
        local, has_values = pd.DatetimeIndex(frame["time"]), np.ones(len(frame), dtype=bool)
        lines = frame.index.to_numpy()
        frame["time"] = localise(local, zone, stamps == "end", has_values, lines, notes)
    position = legend.position
    return Reading(
        legend.provider or "A table",
        frame,
        position and Document(path, options, "").place(None, *position),
        stamps,
        plane=legend.plane(table.headers["poa_global"]) if "poa_global" in frame else None,
        typical=legend.is_typical or _has_no_year(frame["time"]),
        understood=tuple(notes.understood),
        warnings=tuple(notes.warnings),
    )


def read_rows(document: Document, zone_h: float, header: Reading, **columns: str) -> Reading:
    """`header` with its rows. `columns` are those that the format fixes."""
    given = document.options
    options = given.model_copy(update={"time_zone": None, "columns": columns | given.columns})
    table = _read(document.path, options)
    times = table.frame["time"].dt.tz_localize(None).dt.tz_localize(fixed_zone(zone_h))
    return replace(
        header,
        frame=table.frame.assign(time=times),
        typical=header.typical or _has_no_year(times),
        understood=table.understood if given.columns or given.units else (),
        warnings=table.warnings,
    )


def _read(path: Path, options: TableOptions) -> Table:
    """Irradiance on a plane is read alone if `columns` names it alone, and is otherwise a spare."""
    named = {*options.columns, *options.units}
    if "poa_global" in options.columns and not named & set(HORIZONTAL):
        return read_table(path, [one for one in COLUMNS if one.name not in HORIZONTAL], options)
    try:
        return read_table(path, COLUMNS, options)
    except InputError as error:
        if "poa_global" in named:
            raise
        table = read_table(path, [one for one in COLUMNS if one.name != "poa_global"], options)
        if not has_horizontal(table.frame):
            raise
        note = f"The plane-of-array column is left out: {error.problems[0].message}"
        return replace(table, understood=(*table.understood, note))


def _as_legend_says(table: Table, legend: Legend, notes: Notes) -> pd.DataFrame:
    """The columns whose headers have no unit, in their legend's unit and without its marks."""
    frame = table.frame.copy()
    step_h = frame["time"].drop_duplicates().sort_values().diff().median() / pd.Timedelta(hours=1)
    for column in COLUMNS:
        if column.unit is None or column.name not in frame or table.units[column.name]:
            continue
        header, wanted = table.headers[column.name], UNITS[column.unit]
        values = frame[column.name].to_numpy()
        values = np.where(np.isin(values, [legend.no_data(header) or -999, -999]), np.nan, values)
        unit = legend.unit(header)
        if unit and converts(unit, wanted) and unit != wanted:
            notes.tell(f"The legend gives {header} in {unit.name}.")
            values = convert(values, unit, wanted) / (
                step_h if needs_time_step(unit, wanted) else 1
            )
        frame[column.name] = values
    return frame


def _has_no_year(times: pd.Series) -> bool:
    return any((times.dt.year == year).mean() > 0.99 for year in _NO_YEAR)
