"""The tables in one file, whatever their shape, each ready to be read by its headers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from simulator.errors import InputError
from simulator.readers.monitoring.columns import COLUMNS
from simulator.readers.monitoring.files import without_dates
from simulator.readers.monitoring.shapes.grid import unrolled
from simulator.readers.monitoring.shapes.json_records import is_json, json_layout
from simulator.readers.monitoring.shapes.long_table import side_by_side
from simulator.readers.monitoring.shapes.one_day import with_its_date
from simulator.readers.table.cells.layout import Layout, find_layout
from simulator.readers.table.cells.sheets import Sheet
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.notes import Notes, quote
from simulator.readers.table.reader import Table, describe_layout, opened_sheets, read_layout
from simulator.readers.text import decode, read_bytes
from simulator.scenario.schema.files import TableOptions


@dataclass(frozen=True)
class LoggedTable:
    layout: Layout
    options: TableOptions
    notes: Notes
    guessed_encoding: bool
    was_long: bool
    """Each series then has stamps of its own, and is empty at the others'."""

    def read(self, columns: Sequence[Column]) -> Table:
        notes = Notes(self.notes.file, [*self.notes.understood], [*self.notes.warnings])
        return read_layout(self.layout, columns, self.options, notes, self.guessed_encoding)


def tables_in(path: Path, options: TableOptions) -> Iterator[LoggedTable]:
    """One, unless a workbook has several like sheets. Read each before asking for the next."""
    notes = Notes(str(path))
    if is_json(data := read_bytes(path)):
        layout = json_layout(decode(data, path, options.encoding).text, notes)
        options = options.model_copy(update={"decimal": options.decimal or "."})
        yield _shaped(layout, path, options, notes, guessed_encoding=False)
        return
    del data
    with opened_sheets(path, options, notes) as (sheets, guessed_encoding):
        like = _like_sheets(sheets, options, notes)
        for group in [[sheet] for sheet in like] or [list(sheets)]:
            own = replace(notes, understood=[*notes.understood], warnings=[*notes.warnings])
            layout = find_layout(group, COLUMNS, options, own)
            own.tell(describe_layout(layout))
            yield _shaped(layout, path, options, own, guessed_encoding)


def _like_sheets(sheets: Sequence[Sheet], options: TableOptions, notes: Notes) -> list[Sheet]:
    """Those that name the most columns, and those whose names differ from theirs by a date."""
    if len(sheets) < 2 or sheets[0].name is None:
        return []
    named: dict[str, int] = {}
    for sheet in sheets:
        with suppress(InputError):
            layout = find_layout([sheet], COLUMNS, options, Notes(notes.file))
            named[sheet.name or ""] = layout.columns_named
    most = max([1, *named.values()])
    stems = {without_dates(name) for name in named if named[name] == most}
    like = [name for name in named if named[name] and without_dates(name) in stems]
    if len(like) < 2:
        return []
    notes.tell(f"The sheets {quote(*like, shown=6)} are read.")
    if others := [name for name in named if name not in like and 2 * named[name] >= most]:
        notes.warn(f"The sheets {quote(*others)} are not read, as they have fewer of the columns.")
    return [sheet for sheet in sheets if sheet.name in like]


def _shaped(
    layout: Layout, path: Path, options: TableOptions, notes: Notes, guessed_encoding: bool
) -> LoggedTable:
    layout = with_its_date(unrolled(layout, notes), path, options.date_order, notes)
    wide = side_by_side(layout, options, notes)
    if wide is not layout:
        columns = {name: header for name, header in options.columns.items() if name != "part"}
        options = options.model_copy(update={"rows": {}, "columns": columns})
    return LoggedTable(wide, options, notes, guessed_encoding, wide is not layout)
