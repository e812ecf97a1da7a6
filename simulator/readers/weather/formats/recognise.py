"""Any weather file, read by what it holds and never by its name."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.errors import Problem
from simulator.readers.table.notes import Notes
from simulator.readers.table.time.zones import localise
from simulator.readers.text import decode
from simulator.readers.weather.formats.document import Document
from simulator.readers.weather.formats.dwd import read_dwd_try
from simulator.readers.weather.formats.epw import read_epw
from simulator.readers.weather.formats.meteonorm import read_meteonorm
from simulator.readers.weather.formats.pvgis import read_pvgis_csv, read_pvgis_json
from simulator.readers.weather.formats.sam import read_sam_csv
from simulator.readers.weather.formats.table import read_plain_table
from simulator.readers.weather.formats.tmy2 import read_tmy2
from simulator.readers.weather.formats.tmy3 import read_solaranywhere, read_tmy3
from simulator.readers.weather.reading import HOURLY_REMEDY, Reading
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.weather import Plane, WeatherFile

_FIXED_LAYOUTS = (
    read_pvgis_json,
    read_pvgis_csv,
    read_epw,
    read_tmy2,
    read_dwd_try,
    read_meteonorm,
)
_HEADED_TABLES = (read_tmy3, read_solaranywhere, read_sam_csv)
_MONTHLY = "monthly values"
_HEADERS = (
    (r".*\bJan[a-z]*\W+Feb[a-z]*\W+M[aä]r", _MONTHLY),
    (r"(year\W+)?month\b.*\bH\w?\(\w+\)_[md]", _MONTHLY),
    (r"time ?\(UTC[-+\d.]*\)\W+G\w*\([in]\)", "each month's average day"),
    (r"(year,)?(month|monat),(?!.*\b(day|hour|tag)\b)", _MONTHLY),
)
"""Months as columns, PVGIS's monthly and daily tools, and months by number."""
_DAILY_HEADER = r"(?-i:YEAR,(MO,DY|DOY),)(?!(.*,)?(HR|HOUR|TIME|HH?)\b)"
"""NASA POWER's."""
_MONTH_NAME = r"(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_MONTH = re.compile(rf"(\d{{4}}\W+)?{_MONTH_NAME}\W|\d{{4}}-\d\d(-01)?,", re.I)
_MOST_MONTHLY_LINES = 700
_FROM_PVSYST = (
    "From PVsyst, export hourly GlobHor, DiffHor, T_Amb and WindVel as a CSV file. Or give the "
    "file that the weather was imported from, or the simulation's hourly results as `yield_study`."
)


def read_weather(content: bytes, path: Path, options: TableOptions) -> Reading:
    """`content` is that of `path`. The options overrule what the file states."""
    reading = _by_format(content, path, options)
    if isinstance(options, WeatherFile) and options.plane:
        reading = replace(reading, plane=options.plane)
    frame, plane = reading.frame, reading.plane
    if isinstance(plane, Plane) and plane.tilt_deg == 0 and "ghi" not in frame:
        reading = replace(reading, frame=frame.rename(columns={"poa_global": "ghi"}))
    return reading


def _by_format(content: bytes, path: Path, options: TableOptions) -> Reading:
    """A reader returns None unless the file has its format's marks, and then reads or refuses."""
    if content.startswith(b"PK"):
        return read_plain_table(path, options)
    document = Document(path, options, decode(content, path, options.encoding).text)
    _refuse_pvsyst_project_file(document)
    for read in _FIXED_LAYOUTS + _HEADED_TABLES:
        with warnings.catch_warnings():  # of text among numbers, which the readers name themselves
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            reading = read(document)
        if reading:
            if read in _FIXED_LAYOUTS and (options.columns or options.units):
                unused = Problem(
                    f"`columns` and `units` are ignored: {reading.format} fixes its own.",
                    "Remove them.",
                    key=("weather",),
                )
                reading = replace(reading, warnings=(*reading.warnings, unused))
            return _on_stated_clock(reading, path, options)
    _refuse_summary(document)
    return read_plain_table(path, options)


def _on_stated_clock(reading: Reading, path: Path, options: TableOptions) -> Reading:
    """The scenario's `time_zone` and `stamps` overrule the format's."""
    if options.stamps:
        reading = replace(reading, stamps=options.stamps, delay_h=0.0)
    if options.time_zone:
        frame, ending = reading.frame, reading.stamps == "end"
        stamps = pd.DatetimeIndex(frame["time"]).tz_localize(None)
        lines, has_values = frame.index.to_numpy(), np.ones(len(frame), dtype=bool)
        times = localise(stamps, options.time_zone, ending, has_values, lines, Notes(str(path)))
        reading = replace(reading, frame=frame.assign(time=times))
    return reading


def _refuse_pvsyst_project_file(document: Document) -> None:
    found = re.match(r"\W*PVObject_\s*=\s*(\w+)", document.text[:200], re.IGNORECASE)
    if found:
        kind = {"pvmeteo": ".MET file", "pvsite": ".SIT file"}.get(found[1].lower())
        raise document.refusal(
            f"This is a PVsyst {kind}, whose weather cannot be read."
            if kind
            else "This is one of PVsyst's own files, and holds no weather.",
            _FROM_PVSYST,
        )


def _refuse_summary(document: Document) -> None:
    """Name a download of monthly or daily figures, which looks like a weather file and is not.

    Any other table with dates is known later, by its step.
    """
    signs = [(document.find(_DAILY_HEADER), "daily values")]
    if document.text.count("\n") <= _MOST_MONTHLY_LINES:
        signs += [(document.find(header), what) for header, what in _HEADERS]
        months = {
            found[0]: i for i, row in enumerate(document.head) if (found := _MONTH.match(row))
        }
        if len(months) >= 12:
            signs.append((min(months.values()), _MONTHLY))
    for row, what in signs:
        if row is not None:
            message = f"This download has {what}; hourly or finer records are needed."
            raise document.refusal(message, HOURLY_REMEDY, row)
