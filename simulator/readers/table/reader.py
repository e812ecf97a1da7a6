"""Read the wanted columns of a CSV file or workbook, and say how it was understood."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.errors import Problem
from simulator.readers.table.cells.layout import Layout, find_layout
from simulator.readers.table.cells.numbers import NumberColumn, marks_shown
from simulator.readers.table.cells.sheets import SEPARATORS, Row, Sheet, text_sheets
from simulator.readers.table.cells.text_column import Cells
from simulator.readers.table.cells.wanted_cells import WantedCells, read_wanted_cells
from simulator.readers.table.columns.like_columns import LikeColumn
from simulator.readers.table.columns.long_form import chosen_rows, label_columns, one_series
from simulator.readers.table.columns.matching import find_sources
from simulator.readers.table.columns.quantities import (
    Measured,
    as_rate,
    in_wanted_unit,
    mean_of,
)
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.source import Source, column_choices
from simulator.readers.table.columns.stated_units import add_row_units, stated_unit, unit_column
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.time.column import ClockEvidence, read_times
from simulator.readers.table.time.moment import Moment
from simulator.readers.text import decode, read_bytes
from simulator.scenario.schema.files import TableOptions

_DOTTED_DATE = re.compile(r"\s*\d+\. ?\d\d?\. ?\d")
_CODE_PAGES = {"cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic"}


@dataclass(frozen=True)
class Table:
    """The columns that were found, each under its `Column.name`."""

    frame: pd.DataFrame
    """In the file's order, indexed by its line or sheet row. Missing numbers are NaN, missing text
    is empty, and a time is zone-aware only if the file or the options say so. Rows without a
    required time are left out; rows with the same time are not."""
    headers: dict[str, str]
    units: dict[str, str | None]
    """The unit that the file had. Where None, the values stand as they were written."""
    understood: tuple[str, ...]
    warnings: tuple[Problem, ...]
    stamps: Moment | None = None
    """Which moment of its interval a stamp names, if the options or the file say."""
    preamble: tuple[str, ...] = ()
    """The filled lines above the header, with their separators; a workbook's with tabs."""
    has_header: bool = True
    clock: ClockEvidence = field(default_factory=ClockEvidence)
    like: dict[str, tuple[LikeColumn, ...]] = field(default_factory=dict)
    """The quantities of which each column is read. They are not in `frame`, but have its rows."""


def read_table(
    path: str | Path, columns: Sequence[Column], options: TableOptions | None = None
) -> Table:
    """Find `columns` in delimited text or an .xlsx workbook, told apart by content."""
    options, notes = options or TableOptions(), Notes(str(path))
    with opened_sheets(path, options, notes) as (sheets, guessed_encoding):
        layout = find_layout(sheets, columns, options, notes)
        notes.tell(describe_layout(layout))
        return read_layout(layout, columns, options, notes, guessed_encoding)


def read_rows(
    path: str, headers: list[str], rows: list[Row], columns: Sequence[Column], options: TableOptions
) -> Table:
    """Find `columns` in records that another reader has taken from the file."""
    sheet = Sheet(partial(iter, rows), separator=",")
    layout = Layout(sheet, [], 0, headers, [], [""] * len(headers), rows[:100], len(headers))
    return read_layout(layout, columns, options, Notes(path), guessed_encoding=False)


def layout_of(path: str | Path, columns: Sequence[Column], options: TableOptions) -> Layout:
    """The header and first rows in which `read_table` would look for these columns."""
    notes = Notes(str(path))
    with opened_sheets(path, options, notes) as (sheets, _):
        return find_layout(sheets, columns, options, notes)


@contextmanager
def opened_sheets(
    path: str | Path, options: TableOptions, notes: Notes
) -> Iterator[tuple[Sequence[Sheet], bool]]:
    """The file's sheets, and whether its encoding is a guess."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        # Importing openpyxl takes longer than reading most CSV files.
        from simulator.readers.table.cells.workbook import open_sheets

        with open_sheets(data, options.sheet, notes) as sheets:
            yield sheets, False
        return
    decoded = decode(data, path, options.encoding)
    if decoded.encoding != "utf-8":
        notes.tell(f"Encoded as {decoded.encoding}.")
    yield text_sheets(decoded.text, options.decimal, notes), decoded.guessed


def read_layout(
    layout: Layout,
    columns: Sequence[Column],
    options: TableOptions,
    notes: Notes,
    guessed_encoding: bool,
) -> Table:
    sources = find_sources(layout, columns, options, notes)
    clocks = [column for column in sources if column.kind == "time"]
    key = next((column for column in clocks if column.required), None)
    wanted = _read_cells(layout, sources, key, options, notes)

    numbers = _read_numbers(sources, layout, wanted, options, notes)
    found: dict[str, object] = {}
    has_values = np.full(len(wanted.lines), len(clocks) == len(sources))
    for sensors in numbers.values():
        for sensor in sensors:
            has_values |= ~np.isnan(sensor.values)
    for column, source in sources.items():
        if column.kind == "text":
            text = _clean_text(wanted.cells[source.indexes[0]])
            found[column.name] = text
            has_values |= np.array(list(map(bool, text)))
            if guessed_encoding:
                _warn_of_code_page(text, wanted, notes)
    times = {
        column: read_times(column, sources[column], layout, wanted, has_values, options, notes)
        for column in clocks
    }
    found |= {column.name: time.values for column, time in times.items()}
    clock = times[key or clocks[0]] if clocks else None

    is_timed = clock.values.notna() if clock and key else slice(None)
    like = {
        column.name: tuple(
            LikeColumn(
                s.label,
                **asdict(whose),
                unit=s.unit.name if s.unit else None,
                values=s.values[is_timed],
            )
            for s, whose in zip(numbers.pop(column), sources.pop(column).likes, strict=True)
        )
        for column in list(numbers)
        if column.several == "each"
    }
    headers = {c.name: ", ".join(map(layout.label, s.indexes)) for c, s in sources.items()}
    units: dict[str, str | None] = dict.fromkeys(headers)
    for column, sensors in numbers.items():
        rates = [as_rate(column, s, clock, notes) for s in sensors]
        measured = mean_of(
            column, rates, column_choices(layout, column, sources[column].indexes), notes
        )
        found[column.name] = measured.values
        units[column.name] = measured.unit.name if measured.unit else None

    frame = pd.DataFrame(
        {name: found[name] for name in headers}, pd.Index(wanted.lines, name="line")
    )
    if key:
        frame = frame[frame[key.name].notna()]
    for column, source in sources.items():
        notes.tell(_describe_column(column, source, layout, units[column.name], frame))
    _refuse_empty(frame, sources, headers, layout, notes)
    separator = layout.sheet.separator or "\t"
    return Table(
        frame,
        headers,
        units,
        tuple(notes.understood),
        tuple(notes.warnings),
        clock.moment if clock else options.stamps,
        tuple(separator.join(cells).rstrip(separator) for _, cells in layout.preamble),
        layout.header_line is not None,
        clock.evidence if clock else ClockEvidence(),
        like,
    )


def _read_cells(
    layout: Layout,
    sources: dict[Column, Source],
    key: Column | None,
    options: TableOptions,
    notes: Notes,
) -> WantedCells:
    """The cells of the sources and their units, in the rows of the chosen series."""
    labels = label_columns(layout, options.rows, notes)
    indexes = {index for source in sources.values() for index in source.indexes} | {*labels}
    for column, source in sources.items():
        beside = (unit_column(column, index, layout) for index in source.indexes)
        indexes |= {index for index in beside if index is not None}
    time_index = sources[key].indexes[0] if key else None
    wanted = read_wanted_cells(layout, sorted(indexes), time_index, notes)
    wanted = chosen_rows(wanted, labels, layout, notes)
    for column, source in sources.items():
        if column.one_row_each:
            wanted = one_series(wanted, source, options.rows, layout, notes)
    return wanted


def _read_numbers(
    sources: dict[Column, Source],
    layout: Layout,
    wanted: WantedCells,
    options: TableOptions,
    notes: Notes,
) -> dict[Column, list[Measured]]:
    examined = [
        (column, i, NumberColumn(layout.label(i), wanted.cells[i], wanted.lines, wanted.stored[i]))
        for column, source in sources.items()
        if column.kind == "number"
        for i in source.indexes
    ]
    marks = {mark for _, _, numbers in examined for mark in numbers.marks} or marks_shown(
        cell
        for _, cells in layout.sample
        for index, cell in enumerate(cells)
        if index not in wanted.cells
    )
    has_dotted_dates = any(map(_DOTTED_DATE.match, layout.sample[0][1]))
    measured: dict[Column, list[Measured]] = {}
    for column, index, numbers in examined:
        beside = unit_column(column, index, layout)
        if beside is not None and column.name not in options.units and not numbers.units:
            add_row_units(column, numbers, layout.unique_label(beside), wanted.cells[beside], notes)
        unit = stated_unit(column, index, layout, options.units.get(column.name), notes)
        values = numbers.read(
            options.decimal, marks, layout.sheet.separator, notes, has_dotted_dates
        )
        measured.setdefault(column, []).append(in_wanted_unit(column, numbers, values, unit, notes))
    return measured


def _clean_text(cells: Cells) -> list[str]:
    """One spelling for what looks the same. Programs write the id 12 as 12.0 beside blank cells."""
    written = cells.texts()
    clean = {cell: unicodedata.normalize("NFC", " ".join(cell.split())) for cell in set(written)}
    if all(re.fullmatch(r"([0-9]+[.,]0)?", text) for text in clean.values()):
        clean = {cell: text[:-2] for cell, text in clean.items()}
    return list(map(clean.__getitem__, written))


def _warn_of_code_page(text: list[str], wanted: WantedCells, notes: Notes) -> None:
    row = next((row for row, cell in enumerate(text) if not cell.isascii()), None)
    if row is not None:
        notes.warn(
            f"The file does not say its encoding; as cp1252 it has {quote(text[row])}.",
            f"If that is garbled, set the right one, as in {option('encoding', 'cp1250')}.",
            int(wanted.lines[row]),
            choices_of("encoding", _CODE_PAGES),
        )


def _refuse_empty(
    frame: pd.DataFrame,
    sources: dict[Column, Source],
    headers: dict[str, str],
    layout: Layout,
    notes: Notes,
) -> None:
    for column in sources:
        if column.required and frame[column.name].isna().all():
            formulas = (
                " If it holds formulas, open the workbook and save it so that they have values."
            )
            raise notes.refusal(
                f"{quote(headers[column.name])} has no values.",
                f"Fill it, or name another with {option('columns', 'HEADER', column.name)}."
                + formulas * (layout.sheet.name is not None),
                layout.header_line,
            )


def describe_layout(layout: Layout) -> str:
    sheet = layout.sheet
    if sheet.name is not None:
        form = f"Sheet {quote(sheet.name)}"
    elif len(layout.headers) > 1:
        form = f"Separated by {SEPARATORS.get(sheet.separator, quote(sheet.separator))}"
    else:
        form = "One column"
    header = f"header on line {layout.header_line}" if layout.header_line else "no header"
    return f"{form}, {header}, data from line {layout.sample[0][0]}."


def _describe_column(
    column: Column, source: Source, layout: Layout, unit: str | None, frame: pd.DataFrame
) -> str:
    mean = "the mean of " if column.kind == "number" and len(source.indexes) > 1 else ""
    labels = quote(*map(layout.label, source.indexes))
    missing = frame[column.name].isna().sum()
    gaps = f", {missing:,} of {len(frame):,} missing" if missing else ""
    return f"{column.name}: {mean}{labels}{f' in {unit}' if unit else ''}{gaps}."
