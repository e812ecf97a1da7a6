"""The sheets of an .xlsx workbook as rows of text."""

import datetime as dt
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import openpyxl

from simulator.errors import InputError
from simulator.readers.table.cells.numbers import StoredNumber
from simulator.readers.table.cells.sheets import Row, Sheet
from simulator.readers.table.notes import Notes, choices_of, option, quote

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 30_000_000
MAX_SHEET_ROWS = 1_048_576
# Sheets pack about tenfold. A small file may pack better without doing harm.
_MAX_PACKING = 100
_HARMLESS_BYTES = 20_000_000


@contextmanager
def open_sheets(data: bytes, wanted: str | None, notes: Notes) -> Iterator[list[Sheet]]:
    """The sheet named `wanted`, or else all the visible ones."""
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it leaves out; only values matter here.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _damage_refused(notes):
            _check_archive(data, notes)
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        try:
            yield [
                Sheet(partial(_rows, sheet, notes), sheet.title)
                for sheet in _choose(book.worksheets, wanted, notes)
            ]
        finally:
            book.close()


@contextmanager
def _damage_refused(notes: Notes) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise notes.refusal(
            "The workbook is damaged or incomplete.", "Open it and save it again as .xlsx or CSV."
        ) from error


def _check_archive(data: bytes, notes: Notes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    if unpacked > min(MAX_UNPACKED_BYTES, max(_HARMLESS_BYTES, _MAX_PACKING * len(data))):
        raise notes.refusal(
            f"The file would unpack from {len(data) / 1e6:,.1f} MB to {unpacked / 1e6:,.0f} MB; "
            f"the limit is {_MAX_PACKING} times its size, or {MAX_UNPACKED_BYTES / 1e6:,.0f} MB.",
            "Save the one sheet that is needed as CSV.",
        )
    if not any(m.filename.startswith("xl/workbook") and m.filename[-4:] == ".xml" for m in members):
        raise notes.refusal(
            "This is a zip archive, an .ods or an .xlsb file, not an .xlsx workbook.",
            "Unpack it, or save it as .xlsx or CSV.",
        )


def _choose(sheets: list[Any], wanted: str | None, notes: Notes) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.strip().lower() == wanted.strip().lower()]
    if not named:
        raise notes.refusal(
            f"There is no sheet {quote(wanted)}; there are {quote(*(s.title for s in sheets))}.",
            f"Name one of them with {option('sheet', 'NAME')}.",
            choices=choices_of("sheet", [sheet.title for sheet in sheets]),
        )
    return named[:1]


def _rows(sheet: Any, notes: Notes) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record too small a size, which would cut the table.
    cells = 0
    with _damage_refused(notes):
        for line, row in enumerate(sheet.iter_rows(), start=1):
            cells += len(row)
            if cells > MAX_CELLS or line > MAX_SHEET_ROWS:
                raise notes.refusal(
                    f"The sheet has over {MAX_SHEET_ROWS:,} rows or {MAX_CELLS:,} cells.",
                    "Save the columns that are needed as CSV.",
                )
            yield line, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        if "%" in cell.number_format and not any(mark in cell.number_format for mark in '"\\'):
            return f"{value * 100:.12f}%"
        return StoredNumber(int(value) if float(value).is_integer() else value)
    if isinstance(value, dt.datetime):
        if value < dt.datetime(1900, 1, 2):  # A time of day of 24:00.
            return _clock(value - dt.datetime(1899, 12, 31))
        # Dates filled down a column drift by milliseconds.
        return f"{value + dt.timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, dt.time):
        return _clock(dt.datetime.combine(dt.date.min, value) - dt.datetime.min)
    return _clock(value) if isinstance(value, dt.timedelta) else str(value)


def _clock(since_midnight: dt.timedelta) -> str:
    seconds = round(since_midnight.total_seconds())
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
