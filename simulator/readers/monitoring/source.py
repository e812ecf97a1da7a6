"""Monitoring data from its files, with the weather that it is to be held against."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from simulator.conventions import counted
from simulator.errors import InputError, Problem
from simulator.readers.monitoring.files import monitoring_files, name_of_all
from simulator.readers.monitoring.merge import as_parts_if_they_conflict, merged
from simulator.readers.monitoring.one_file import (
    CURRENTS,
    PLANT,
    Channel,
    LoggedFile,
    is_below_an_inverter,
    may_hold_output,
    output_choices,
    read_file,
)
from simulator.readers.monitoring.records import Monitoring, SiteWeather
from simulator.readers.table.notes import Notes, option, quote
from simulator.readers.weather.real_years import read_real_weather
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.weather import Site

MOST_WARNINGS_OF_FILES = 5
MOST_UNREAD_SHARE = 0.2
TWO_YEARS = pd.Timedelta(days=700)


def read_monitoring(
    path: str | Path | Iterable[str | Path],
    options: TableOptions,
    weather: str | None = None,
    site: Site | None = None,
    for_level: bool = False,
) -> Monitoring:
    """`path` is a file, a folder or a pattern, or several. `site` is for weather with none.
    `for_level` keeps the columns that a rate of degradation would not use."""
    given = [Path(path)] if isinstance(path, str | Path) else list(map(Path, path))
    if not given:
        raise InputError(Problem("No file is given.", "Name a file or a folder."))
    notes = Notes(str(name_of_all(given)))
    paths = [
        p for p in monitoring_files(given) if not weather or p.resolve() != Path(weather).resolve()
    ]
    files = _read_all(paths or given, given, options, notes)
    quantities = {channel.quantity for file in files for channel in file.channels}
    if not quantities & {"power", "performance_ratio"} and any(
        may_hold_output(header) for file in files for header in file.headers
    ):
        notes = Notes(notes.file)
        files = _read_all(paths or given, given, options, notes, last_resort=True)
    channels = as_parts_if_they_conflict(files, notes)
    outputs = [channel for channel in channels if channel.quantity == "power"]
    if not outputs and all(channel.quantity != "performance_ratio" for channel in channels):
        near = [str(w.message) for w in notes.warnings if "may hold power" in w.message]
        raise notes.refusal(
            " ".join(["No column holds the power or the energy, with numbers.", *near[:1]]),
            "A rate needs that, or DC current and voltage, or a daily performance ratio. If the "
            f"file has it, name it: {option('columns', 'HEADER', 'power')}, or likewise "
            "performance_ratio. For several inverters, a * in the header stands for any text.",
            choices=output_choices(files[0].headers),
        )
    readings, parts = merged(channels, notes)
    if not for_level:
        readings = _usable_columns(readings, parts is not None or bool(weather), notes)
    rate_warnings = []
    if parts is not None and parts.shape[1] == 1 and "power" not in readings:
        (name,) = parts
        readings["power"] = parts[name]
        lone = Problem(
            f"The file has the output of {quote(name)} alone. Unless that is all of the plant, "
            "this is not the plant's rate.",
            "Export the total too, or every part.",
        )
        if is_below_an_inverter(name):
            rate_warnings.append(lone)
        else:
            notes.warnings.append(replace(lone, file=notes.file))
    of_plant = [channel for channel in outputs if channel.part == PLANT] or outputs
    if any(channel.form == CURRENTS for channel in of_plant):
        rate_warnings.append(
            Problem("The file has currents, but no power.", "Export the power too.")
        )
    site_weather = _weather(weather, site, notes) if weather else None
    return Monitoring(
        readings,
        notes.file,
        _are_watts(of_plant),
        tuple(notes.understood),
        tuple(notes.warnings),
        tuple(rate_warnings),
        parts,
        _are_watts([channel for channel in outputs if channel.part != PLANT]),
        site_weather,
        next((channel.label for channel in channels if channel.quantity == "poa_global"), ""),
    )


def _are_watts(channels: list[Channel]) -> bool:
    return all(channel.form in ("rate", "amount") for channel in channels)


def _read_all(
    paths: list[Path],
    given: list[Path],
    options: TableOptions,
    notes: Notes,
    last_resort: bool = False,
) -> list[LoggedFile]:
    """A few files of a folder may be something else; each is named."""
    files, errors = [], []
    for path in paths:
        try:
            files += read_file(path, options, last_resort)
        except InputError as error:
            errors.append(error)
            if path in given or len(errors) > max(1, MOST_UNREAD_SHARE * len(paths)):
                raise
    if not files:
        raise errors[0]
    if len(paths) > 1:
        notes.tell(f"{counted(len(paths) - len(errors), 'file')} were read, and the first thus:")
    notes.understood += files[0].notes.understood
    notes.warnings += [
        replace(error.problems[0], message=f"This file is left out. {error.problems[0].message}")
        for error in errors
    ]
    warnings = list(
        {w.message: w for file in reversed(files) for w in file.notes.warnings}.values()
    )
    notes.warnings += warnings if len(files) == 1 else warnings[:MOST_WARNINGS_OF_FILES]
    if len(files) > 1 and (more := len(warnings[MOST_WARNINGS_OF_FILES:])):
        notes.warn(
            f"The files give {counted(more, 'more warning')}.", "Read one alone to see its own."
        )
    return files


def _usable_columns(readings: pd.DataFrame, prefers_power: bool, notes: Notes) -> pd.DataFrame:
    if "performance_ratio" in readings:
        is_daily = readings.index.normalize().nunique() > 0.9 * readings.index.nunique()
        is_better = is_daily or "poa_global" not in readings
        if (is_better and not prefers_power) or not ("power" in readings or prefers_power):
            return readings[["performance_ratio"]]
        readings = readings.drop(columns="performance_ratio")
    if "poa_global" in readings:
        lit = readings.index[readings["poa_global"] > 0]
        if not len(lit) or lit[-1] - lit[0] < TWO_YEARS <= readings.index[-1] - readings.index[0]:
            notes.warn("The irradiance is logged for under two years, and is not used.")
            readings = readings.drop(columns="poa_global")
    return readings


def _weather(path: str, site: Site | None, notes: Notes) -> SiteWeather:
    weather = read_real_weather(path, site)
    notes.tell(f"Weather: {weather.description}")
    # Whole days are compared, so warnings about the hour do not matter.
    notes.warnings += [warning for warning in weather.warnings if "clock" not in warning.message]
    place = (weather.place.latitude_deg, weather.place.longitude_deg) if weather.place else None
    return SiteWeather(weather.records, place, Path(path).name)
