"""A table of one day, whose rows give only the clock. The date is in its title or its name."""

import datetime as dt
import re
from contextlib import suppress
from pathlib import Path

from simulator.errors import Choice
from simulator.readers.monitoring.shapes.rebuilt import rebuilt, rows_from
from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.columns.headers import match
from simulator.readers.table.columns.source import mostly
from simulator.readers.table.columns.time_columns import TIME_PARTS
from simulator.readers.table.notes import Notes, option, quote
from simulator.readers.table.time.stamps import is_clock, is_date

_YEAR_FIRST = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_./ ]?)(\d\d)[-_./ ]?(\d\d)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-_./])(\d\d?)\2((?:19|20)\d\d)(?!\d)")
_OF_THE_EXPORT = re.compile(r"(?i)export|creat|generated|printed|download|erstellt|install|commis")
_DAY_COLUMNS = [part for part in TIME_PARTS if part.name in ("day", "day_of_year")]


def with_its_date(layout: Layout, path: Path, order: str | None, notes: Notes) -> Layout:
    columns = [layout.examples(index)[:10] for index in range(len(layout.headers))]
    clock = next((i for i, cells in enumerate(columns) if mostly(is_clock, cells)), None)
    if (
        clock is None
        or any(mostly(is_date, cells) for cells in columns)
        or any(match(header, part) for header in layout.headers for part in _DAY_COLUMNS)
    ):
        return layout
    rows = rows_from(layout, layout.sample[0][0], len(columns))
    if len({cells[clock] for _, cells in rows}) < 0.75 * len(rows):
        return layout  # Several days, or several parts.
    if (date := _date_of(layout, path, order, notes)) is None:
        return layout
    notes.tell(f"The rows give only the time of day; by its title or name the table is of {date}.")
    for _, cells in rows:
        if is_clock(cells[clock]):
            cells[clock] = f"{date} {cells[clock].strip()}"
    return rebuilt(layout, layout.headers, rows, layout.unit_row)


def _date_of(layout: Layout, path: Path, order: str | None, notes: Notes) -> dt.date | None:
    """The one date that the title and the name both allow."""
    lines = (" ".join(cells) for _, cells in layout.preamble)
    title = " ".join(line for line in lines if not _OF_THE_EXPORT.search(line))
    names = (layout.sheet.name or "", path.stem, "/".join(path.with_suffix("").parts[-3:]))
    in_title = _dates(title, order)
    in_name = next(filter(None, (_dates(name, order) for name in names)), {})
    both = {date: how for date, how in in_title.items() if date in in_name}
    dates = both or in_title | in_name
    if len(dates) < 2:
        return next(iter(dates), None)
    is_order = sorted(dates.values()) == ["dmy", "mdy"]
    raise notes.refusal(
        f"The rows give only the time of day, and the date may be {quote(*map(str, dates))}.",
        f"Set {option('date_order', 'dmy')} or {option('date_order', 'mdy')}."
        if is_order
        else "Give the same date in the title and the file's name, as 2024-03-31.",
        choices=[Choice(str(d), ("date_order",), how) for d, how in dates.items() if is_order],
    )


def _dates(text: str, order: str | None) -> dict[dt.date, str]:
    """Each date that the text may hold, with the order in which it is then written."""
    readings = [("ymd", y, m, d) for y, _, m, d in _YEAR_FIRST.findall(text)]
    for first, mark, second, year in _YEAR_LAST.findall(text):
        if order != "mdy":
            readings.append(("dmy", year, second, first))
        if order == "mdy" or (order != "dmy" and mark != "."):
            readings.append(("mdy", year, first, second))
    dates = {}
    for how, year, month, day in readings:
        with suppress(ValueError):
            dates[dt.date(int(year), int(month), int(day))] = how
    return dates
