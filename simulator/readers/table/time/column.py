"""A table's time column, from one column of stamps or from several of parts."""

import re
from dataclasses import dataclass, field
from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.text_column import Cells, is_missing, pack
from simulator.readers.table.cells.wanted_cells import WantedCells
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.source import Source
from simulator.readers.table.columns.units import tokens
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.time.date_order import NO_DATE, days_since_1970
from simulator.readers.table.time.daylight_saving import DAY_S, on_wall_clock
from simulator.readers.table.time.moment import (
    Moment,
    hours_from_zero,
    moment_by_clock,
    moment_by_span,
    moment_in_header,
    with_closing_midnights,
)
from simulator.readers.table.time.parts import join_parts
from simulator.readers.table.time.stamps import Stamps, is_date, parse_stamps
from simulator.readers.table.time.zones import IN_HEADER, apply_offsets, localise, parse_zone
from simulator.scenario.schema.files import TableOptions
from simulator.vectors import Bools, Ints

# Alone, 03.2021 would be a number; in a column of times it is a month.
_MONTH_WITH_POINT = re.compile(r"\s*[01]\d\.(19|20)\d\d\s*")
_ABOUT_ZONE = re.compile(r"time ?zone|times (are )?in|zeitzone|tidszon|tidssone|zona horaria", re.I)
_ZONES_CALLED = {
    "CST": ("America/Chicago", "UTC-6", "Asia/Shanghai"),
    "CDT": ("America/Chicago", "America/Havana"),
    "IST": ("Asia/Kolkata", "Europe/Dublin", "Asia/Jerusalem"),
    "AST": ("America/Halifax", "America/Puerto_Rico", "Asia/Riyadh"),
}


@dataclass(frozen=True)
class ClockEvidence:
    """What a table shows of its clock, for a caller that has to place each row in the year."""

    by_span: Moment | None = None
    """The moment that the first and last stamps suggest."""
    counts_hours: bool = False
    """Whether days were numbered to 23 and 25 hours, which hides the hour of the change."""
    repeated_lines: tuple[int, ...] = ()
    """The rows that the file flags as the second run of an hour."""


@dataclass(frozen=True)
class Times:
    """Each row's time, NaT where it has none, and the moment of its interval that it names."""

    values: pd.DatetimeIndex
    moment: Moment | None
    evidence: ClockEvidence = field(default_factory=ClockEvidence)


def read_times(
    column: Column,
    source: Source,
    layout: Layout,
    wanted: WantedCells,
    has_values: Bools,
    options: TableOptions,
    notes: Notes,
) -> Times:
    """Parse the stamps, and give them the zone that they, their header or the options name."""
    parts = dict(zip(source.parts, source.indexes, strict=True))
    flags = wanted.cells[parts.pop("repeated")] if "repeated" in parts else None
    cells, lines = wanted.cells[source.indexes[0]], wanted.lines
    if list(parts) != ["date"]:
        texts = {part: np.array(wanted.cells[i].texts(), object) for part, i in parts.items()}
        cells = Cells.unpack(pack(join_parts(texts)))
    elif all(_MONTH_WITH_POINT.fullmatch(cell) for cell in layout.examples(source.indexes[0])):
        cells = Cells.unpack(pack(cell.replace(".", "/") for cell in cells.texts()))
    header = " ".join(f"{layout.headers[i]} {layout.unit_row[i]}" for i in parts.values())
    zone = options.time_zone or _zone_in(header, layout if column.any_header else None)
    stamps = parse_stamps(cells)
    order = options.date_order or _order_in(header)
    days = days_since_1970(stamps, order, cells, lines, notes)
    readable, written = days != NO_DATE, stamps.seconds
    from_zero = hours_from_zero(days[readable], written[readable])
    if (from_zero != written[readable]).any():
        notes.tell("Hours are counted from 1 to 24.")
        written[readable] = from_zero
    if not stamps.are_intervals:
        written[readable] = with_closing_midnights(days[readable], written[readable])
    seconds = written.copy()
    moment = options.stamps or ("start" if stamps.are_intervals else source.moment)
    moment = moment or moment_in_header(header) or moment_by_clock(seconds[readable])
    if readable.any() and (len(parts) > 1 or seconds.max() > DAY_S):
        clock = parse_zone(zone, notes) if zone else None
        seconds[readable] = on_wall_clock(days[readable], seconds[readable], moment == "end", clock)
    counts_hours = bool((seconds != written).any())
    if counts_hours:
        notes.tell("Hours are numbered through the day, to 23 and 25 when the clocks change.")
    readable &= seconds <= DAY_S
    _report_unreadable(column, cells, ~readable, has_values, lines, order, notes)
    if stamps.serial:
        notes.tell(f"Times are written as {stamps.serial}.")

    wall_s = np.where(readable, days, 0) * DAY_S + seconds
    local = pd.DatetimeIndex((wall_s * 10**9).view("datetime64[ns]")).where(readable)
    evidence = ClockEvidence(moment_by_span(wall_s[readable]), counts_hours, _flagged(flags, lines))
    has_offset = readable & ~np.isnan(stamps.offset_s)
    if zone is None:
        _refuse_unclear_zone(stamps, readable, has_offset, cells, lines, notes)
    times = local
    if zone and (readable & ~has_offset).any():
        ending = (moment or evidence.by_span) == "end"
        times = localise(local, zone, ending, has_values, lines, notes, evidence.repeated_lines)
    if has_offset.any():
        absolute = apply_offsets(local, np.where(has_offset, stamps.offset_s, np.nan), notes)
        if zone:
            absolute = absolute.tz_convert(times.tz or parse_zone(zone, notes))
        times = absolute.where(has_offset, times) if times.tz else absolute
    return Times(times, moment, evidence)


def _zone_in(header: str, layout: Layout | None) -> str | None:
    """The zone in the header, or else in a line above it such as `Time zone: UTC`."""
    above = (" ".join(cells) for _, cells in layout.preamble) if layout else ()
    places = (header, *filter(_ABOUT_ZONE.search, above))
    return next((found[0] for found in map(IN_HEADER.search, places) if found), None)


def _flagged(flags: Cells | None, lines: Ints) -> tuple[int, ...]:
    if flags is None:
        return ()
    is_set = np.array([cell.strip().lower() in ("y", "yes", "true", "1") for cell in flags.texts()])
    # A flag that is set all summer says nothing that the dates do not.
    return tuple(lines[is_set].tolist()) if is_set.mean() < 0.25 else ()


def _refuse_unclear_zone(
    stamps: Stamps, readable: Bools, has_offset: Bools, cells: Cells, lines: Ints, notes: Notes
) -> None:
    row = stamps.unknown_zone_row
    if row is None and has_offset.any() and (readable & ~has_offset).any():
        row = int(np.argmax(readable & ~has_offset))
    if row is not None:
        meant = [
            zone for word in tokens(cells[row]) for zone in _ZONES_CALLED.get(word.upper(), ())
        ]
        offsets = np.unique(stamps.offset_s[has_offset])
        meant += [str(timezone(timedelta(seconds=offset))) for offset in offsets]
        raise notes.refusal(
            f"The time zone of {quote(cells[row])} is not clear.",
            f"Give it, as in {option('time_zone', 'America/Chicago')}.",
            int(lines[row]),
            choices_of("time_zone", meant),
        )


def _order_in(header: str) -> str | None:
    """A header such as `Date (MM/DD/YYYY)` gives the order."""
    match = re.search(r"(dd|tt|mm|yy)[-/.](dd|mm)[-/.](yy|jj|dd)", header, re.IGNORECASE)
    order = "".join(part[0] for part in match.groups()).lower() if match else ""
    order = order.replace("t", "d").replace("j", "y")
    return order if order in ("dmy", "mdy", "ymd") else None


def _report_unreadable(
    column: Column,
    cells: Cells,
    unreadable: Bools,
    has_values: Bools,
    lines: Ints,
    order: str | None,
    notes: Notes,
) -> None:
    """An empty time is a fault only where a time is required and the row has something to lose."""
    rows = np.flatnonzero(unreadable)
    is_empty = np.array(
        [is_missing(cell.strip(" -:?")) for cell in cells.select(rows).texts()], bool
    )
    rows = rows[~is_empty | (has_values[rows] & column.required)]
    if not len(rows):
        return
    cell = cells[rows[0]]
    as_told = f" in the order {order}" if order and is_date(cell) else ""
    remedy = "Write times as 2024-03-31 14:00"
    if is_date(cell):
        remedy += f", or with one date order throughout and {option('date_order', 'ORDER')}."
    else:
        remedy += f". If another column has them, set {option('columns', 'HEADER', column.name)}."
    notes.tolerate(
        f"{quote(cell)} is not a date and time{as_told}",
        "The row is left out."
        if column.required or column.any_header
        else "It is taken as missing.",
        remedy,
        lines[rows],
        len(cells),
    )
