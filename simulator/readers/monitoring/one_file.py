"""One file's columns as channels: whose they are, what they hold, and how."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.errors import Choice
from simulator.readers.monitoring.columns import (
    COLUMNS,
    CURRENT,
    INPUT,
    PART,
    POWER,
    TRADED,
    UNNAMED,
    VOLTAGE,
    is_export,
    is_flow,
    is_import,
)
from simulator.readers.monitoring.counters import count_the_same, energy_of
from simulator.readers.monitoring.tables import LoggedTable, tables_in
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.columns.like_columns import LikeColumn
from simulator.readers.table.columns.units import UNITS
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.reader import Table
from simulator.scenario.schema.files import TableOptions

PLANT = ""
CURRENTS = "current"
FEWEST_ROWS_A_PART = 5
SUM_TOLERANCE = 0.05
# Of its export, what a plant may draw for its own inverters and transformers.
MOST_IMPORT = 0.05
_BELOW_AN_INVERTER = re.compile(r"(?i)mpp|str|input|pv ?\d|dc ?\d|cb|combiner|ch|tracker")


@dataclass(frozen=True)
class Channel:
    """One quantity of the plant, or of one of its parts, by time."""

    quantity: str
    part: str
    values: pd.Series
    form: str | None
    """`rate` for power or irradiance, `amount` for energy or irradiation, None with no unit;
    `current` for a string's, where that is used in place of its power."""
    label: str = ""


@dataclass(frozen=True)
class LoggedFile:
    path: Path
    channels: list[Channel]
    notes: Notes
    sheet: str
    headers: list[str]
    """Those that are not over text, one of which may be the output."""


def read_file(path: Path, options: TableOptions, last_resort: bool = False) -> list[LoggedFile]:
    """One for each of its tables. As a `last_resort`, the export or a lone series is the output."""
    return [_logged(path, table, last_resort) for table in tables_in(path, options)]


def output_choices(headers: Iterable[str]) -> list[Choice]:
    return [Choice(header, ("columns", "power"), header) for header in headers]


def _logged(path: Path, logged: LoggedTable, last_resort: bool) -> LoggedFile:
    layout = logged.layout
    if last_resort and UNNAMED in layout.headers:
        table = _with_unnamed_as_output(logged)
    elif last_resort and any(map(is_export, layout.headers)):
        table = _with_export_as_output(logged)
    else:
        table = logged.read(COLUMNS)
    if logged.was_long:
        table = replace(table, like={n: _across_units(like) for n, like in table.like.items()})
    notes = Notes(str(path), list(table.understood), list(table.warnings))
    frame = table.frame.set_axis(_without_zone(table.frame["time"]))
    channels = [
        Channel(name, PLANT, frame[name], _form(table.units[name]), table.headers[name])
        for name in frame.select_dtypes("number")
    ]
    channels += _outputs(table, frame.index, notes)
    channels = [replace(c, values=c.values.replace([np.inf, -np.inf], np.nan)) for c in channels]
    names = _names_of_rows(frame)
    if names is not None:
        notes.tell(f"The rows are of {names.nunique()} parts: {quote(*names.unique(), shown=4)}.")
        channels = [split for channel in channels for split in _by_rows(channel, names)]
    if logged.was_long:
        channels = [replace(channel, values=channel.values.dropna()) for channel in channels]
    headers = [
        layout.unique_label(index)
        for index in range(len(layout.headers))
        if any(map(is_number, layout.examples(index))) or not layout.examples(index)
    ]
    live = [channel for channel in channels if _is_live(channel)]
    return LoggedFile(path, live, notes, layout.sheet.name or "", headers)


def _across_units(columns: Iterable[LikeColumn]) -> tuple[LikeColumn, ...]:
    """A register whose rows change from Wh to kWh is one series. Its values are converted."""
    joined: dict[object, LikeColumn] = {}
    for column in columns:
        name = re.sub(r" \([^()]*\)$", "", column.label)
        key = (name, column.part, _form(column.unit)) if column.unit else id(column)
        first = joined.setdefault(key, column)
        values = np.where(np.isnan(first.values), column.values, first.values)
        joined[key] = replace(first, values=values)
    return tuple(joined.values())


def may_hold_output(header: str) -> bool:
    return header == UNNAMED or is_export(header)


def _with_unnamed_as_output(logged: LoggedTable) -> Table:
    if POWER.name not in logged.options.units:
        logged.notes.warn(
            "Nothing says what the values are, and they are taken for the output.",
            f"If they are, give their unit, as in {option('units', 'kWh', 'power')}.",
            choices=choices_of("units", ("W", "kW", "Wh", "kWh"), "power"),
        )
    return logged.read([replace(c, aliases=(UNNAMED,)) if c is POWER else c for c in COLUMNS])


def _with_export_as_output(logged: LoggedTable) -> Table:
    """What goes to the grid is all that was made, unless the site uses energy too."""
    table = logged.read([TRADED if column is POWER else column for column in COLUMNS])
    flows = [column for column in table.like.get(POWER.name, ()) if is_flow(column.label)]
    taken = [column for column in flows if is_import(column.label)]
    sent = [column for column in flows if column not in taken]
    if not sent:
        return replace(table, like={})
    labels = [column.label for column in sent]
    remedy = (
        f"Give a record of what the plant made, or set {option('columns', labels[0], 'power')}."
    )
    notes = Notes(logged.notes.file)
    for column in taken:
        if energy_of(np.abs(column.values)) > MOST_IMPORT * energy_of(np.abs(sent[0].values)):
            raise notes.refusal(
                f"{quote(column.label)} shows that the site uses energy, so {quote(*labels)} is "
                "only a part of the output.",
                remedy,
                choices=output_choices(labels),
            )
    notes.warn(
        f"{quote(*labels)} is taken for the output, which holds only if the site uses none of it.",
        "If it does, give a record of what the plant made.",
    )
    if len(sent) == 1:
        sent = [replace(sent[0], part=PLANT)]
    return replace(
        table, like={POWER.name: tuple(sent)}, warnings=(*table.warnings, *notes.warnings)
    )


def is_below_an_inverter(part: str) -> bool:
    return bool(_BELOW_AN_INVERTER.search(part))


def _is_live(channel: Channel) -> bool:
    """Portals fill the column of a sensor that is not there with blanks or zeros."""
    values = channel.values
    return bool(values.notna().any() if channel.quantity == "power" else values.abs().max() > 0)


def _form(unit: str | None) -> str | None:
    if unit not in UNITS:
        return None
    return "amount" if UNITS[unit].quantity in ("energy", "irradiation") else "rate"


def _without_zone(stamps: pd.Series) -> pd.DatetimeIndex:
    """Zoned stamps on their standard time, a clock that never changes."""
    index = pd.DatetimeIndex(stamps, name="time")
    if index.tz is None or index.empty:
        return index.tz_localize(None)
    first = index[0]
    index = (
        index.tz_convert("UTC").tz_localize(None)
        + first.utcoffset()
        - (first.dst() or pd.Timedelta(0))
    )
    # Local midnights, some of them in summer time, fall at two times of day on that clock.
    distinct = index.unique()
    hours_off = abs(distinct - distinct.round("D")) / pd.Timedelta(hours=1)
    are_dates = np.ptp(hours_off.to_numpy()) <= 1 and hours_off.max() < 11.5
    return index.round("D") if are_dates and distinct.round("D").is_unique else index


def _outputs(table: Table, stamps: pd.DatetimeIndex, notes: Notes) -> Iterator[Channel]:
    """The plant's output and its parts', and one pair of DC current and voltage."""

    def channel(quantity: str, column: LikeColumn, part: str = PLANT) -> Channel:
        values = pd.Series(column.values, stamps)
        return Channel(quantity, part, values, _form(column.unit), column.label)

    power, currents, voltages = (
        [column for column in table.like.get(wanted.name, ()) if not np.isnan(column.values).all()]
        for wanted in (POWER, CURRENT, VOLTAGE)
    )
    pairs = _pairs(currents, voltages)
    if pairs:
        current, voltage = pairs.get(PLANT) or next(iter(pairs.values()))
        yield from (channel("dc_current", current), channel("dc_voltage", voltage))
        notes.tell(f"DC current and voltage: {quote(current.label, voltage.label)}.")
    products = [
        LikeColumn(f"{c.label} times {v.label}", part, 1000, True, "W", c.values * v.values)
        for part, (c, v) in pairs.items()
    ]
    whole, parts = _whole_and_parts([*power, *products], notes)
    if whole:
        notes.tell(f"power: {quote(whole.label)}{f' in {whole.unit}' if whole.unit else ''}.")
        yield channel("power", whole)
    strings = [c for c in currents if c.part and np.nanmax(c.values) > 0]
    if len(strings) > max(len(parts), 1):
        if not whole and len(parts) > 1:
            total = np.sum([column.values for column in parts], axis=0)
            yield channel("power", replace(parts[0], values=total))
        elif not whole and parts:
            yield channel("power", parts[0])
        notes.warn("The parts are judged by their currents, which show no loss of voltage.")
        yield from (replace(channel("power", c, c.part), form=CURRENTS) for c in strings)
    elif parts:
        notes.tell(f"Parts: {quote(*(column.label for column in parts), shown=4)}.")
        yield from (channel("power", column, column.part) for column in parts)


def _pairs(
    currents: list[LikeColumn], voltages: list[LikeColumn]
) -> dict[str, tuple[LikeColumn, LikeColumn]]:
    """Each part's best named current, with its own voltage or else with the only one there is."""
    voltage_of = {v.part: v for v in sorted(voltages, key=lambda column: -column.rank)}
    shared = next(iter(voltage_of.values())) if len(voltage_of) == 1 else None
    pairs: dict[str, tuple[LikeColumn, LikeColumn]] = {}
    for current in sorted(currents, key=lambda column: column.rank):
        if voltage := voltage_of.get(current.part, shared):
            pairs.setdefault(current.part, (current, voltage))
    return pairs


def _whole_and_parts(
    columns: list[LikeColumn], notes: Notes
) -> tuple[LikeColumn | None, list[LikeColumn]]:
    """The best named column of the whole, and the largest set of like ones that are of parts."""
    live = [column for column in columns if np.nanmax(np.abs(column.values), initial=0) > 0]

    def kind(column: LikeColumn) -> tuple[int, bool, str]:
        return column.rank, is_below_an_inverter(column.part), _form(column.unit) or ""

    labels = [column.label for column in live]
    live = [
        replace(c, part=f"{c.label} {labels[: n + 1].count(c.label)}")
        if labels.count(c.label) > 1
        else c
        for n, c in enumerate(live)
    ]
    ranked = sorted(live or columns, key=kind)
    wholes = [column for column in ranked if column.part == PLANT]
    sets = [list(like) for _, like in groupby((c for c in ranked if c.part), kind)]
    remedy = f"If that is wrong, name the output: {option('columns', 'HEADER', 'power')}."
    choices = output_choices(dict.fromkeys(column.label for column in ranked))
    if wholes:
        whole, *others = wholes
        choice = f"{quote(whole.label)} is preferred to {quote(*(c.label for c in others))}."
        if others and kind(others[0]) == kind(whole) and not _add_up(others[:1], whole):
            notes.warn(choice, remedy, choices=choices)
        elif others:
            notes.tell(choice)
        sure = [like for like in sets if like[0].is_sure or (like[1:] and _add_up(like, whole))]
        return whole, max(sure, key=len, default=[])
    # With no total, whole inverters come before inputs, of which the file may hold only some.
    parts = min(
        sets,
        key=lambda like: (not like[0].is_sure, is_below_an_inverter(like[0].part), -len(like)),
        default=[],
    )
    if not parts or parts[0].is_sure:
        return None, parts
    largest, *smaller = sorted(parts, key=lambda column: -np.nansum(column.values))
    if smaller and all(
        count_the_same(column.values, smaller[-1].values) for column in [largest, *smaller[:-1]]
    ):
        # The counter with the smallest numbers has the finest steps.
        notes.tell(f"{quote(*(column.label for column in parts))} count the same energy.")
        return smaller[-1], []
    if not smaller:
        notes.warn(f"{quote(largest.label)} is taken for the output.", remedy, choices=choices)
        return largest, []
    if smaller[1:] and _add_up(smaller, largest):
        return largest, [column for column in parts if column is not largest]
    named = quote(*(column.label for column in parts), shown=4)
    notes.warn(f"{named} are taken for parts of the plant, and added up.", remedy, choices=choices)
    return None, parts


def _add_up(parts: list[LikeColumn], whole: LikeColumn) -> bool:
    total = np.nansum(whole.values)
    return bool(abs(sum(np.nansum(part.values) for part in parts) - total) < SUM_TOLERANCE * total)


def _names_of_rows(frame: pd.DataFrame) -> pd.Series | None:
    """Which part each row is of, in a file of the long form."""
    telling = [
        frame[column.name]
        for column in (PART, INPUT)
        if column.name in frame
        and 1 < frame[column.name].nunique() <= len(frame) / FEWEST_ROWS_A_PART
    ]
    if not telling:
        return None
    names = telling[0] if len(telling) == 1 else telling[0] + " " + telling[1]
    return names.replace("", "unnamed")


def _by_rows(channel: Channel, names: pd.Series) -> Iterator[Channel]:
    for name, values in channel.values.groupby(names.to_numpy(), sort=False):
        yield replace(channel, part=f"{name} {channel.part}".strip(), values=values)
