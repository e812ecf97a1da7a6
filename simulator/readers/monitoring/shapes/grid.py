"""A grid of one quantity, with time running both ways: days by hours, or years by months."""

import re
from collections.abc import Callable
from dataclasses import replace

from simulator.readers.monitoring.columns import PART, POWER, UNNAMED
from simulator.readers.monitoring.shapes.rebuilt import rebuilt, rows_from
from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.sheets import Row
from simulator.readers.table.columns.headers import match, unit_in
from simulator.readers.table.columns.source import mostly
from simulator.readers.table.columns.units import converts, parse_unit, wanted_unit
from simulator.readers.table.notes import Notes, quote
from simulator.readers.table.time.stamps import is_clock, is_date

FEWEST_HOURS = 12
_NUMBERED_HOUR = re.compile(r"(?i)(?:he?|hr|hour|hora|stunde|heure)?[ _]?(\d\d?)h?")
_UNIT = re.compile(r"[\[(].*[\])]|(?i:\b[km]?wh?\b)")
Stamp = Callable[[str, str], str]
"""Makes a time of a row's key and a column's."""


def unrolled(layout: Layout, notes: Notes) -> Layout:
    """With a row for each cell of the grid, under `Value`. Any other table stays as it is."""
    header = [(layout.header_line, layout.headers)] if layout.header_line else []
    top = sorted([*layout.preamble[-3:], *header, *layout.under_header, *layout.sample[:3]])
    for line, cells in top:
        below = [row for at, row in [*top, *layout.sample[3:]] if at > line]
        names = [_UNIT.sub("", cell).strip() for cell in cells]
        for across, is_key, stamp in _readings(names, below):
            others = [index for index in range(len(cells)) if index not in across]
            key = next((i for i in others if mostly(is_key, _column(below, i))), None)
            if key is None:
                continue
            labels = [
                index
                for index in others
                if index != key
                and (match(cells[index], PART) or not any(map(is_number, _column(below, index))))
            ]
            rows: list[Row] = [
                (at, [stamp(row[key].strip(), name), *(row[i] for i in labels), row[index]])
                for at, row in rows_from(layout, line + 1, len(cells))
                if is_key(row[key])
                for index, name in across.items()
            ]
            above = [row for row in top if row[0] < line]
            unit = _unit([cells, *(row for _, row in [*layout.preamble, *above])])
            notes.tell(f"Time runs along each row too: {quote(*across.values(), shown=3)}.")
            headers = ["time", *(cells[index] for index in labels), UNNAMED + unit]
            return rebuilt(replace(layout, header_line=line, preamble=above), headers, rows, [])
    return layout


def _readings(
    names: list[str], below: list[list[str]]
) -> list[tuple[dict[int, str], Callable[[str], bool], Stamp]]:
    """The columns that are times, what then marks a row's key, and how the two are joined."""
    clocks = {i: name for i, name in enumerate(names) if is_clock(name)}
    months = {i: name for i, name in enumerate(names) if _is_month(name)}
    years = {i: name for i, name in enumerate(names) if _is_year(name)}
    if any(map(is_date, names)):
        return []
    if len(clocks) >= FEWEST_HOURS or (clocks := _numbered_hours(names, below)):
        return [(clocks, _is_day, lambda day, clock: f"{_without_midnight(day)} {clock}")]
    if len(months) == 12:
        return [(months, _is_year, lambda year, month: f"{month} {year}")]
    if len(years) > 1 and not any(map(_is_month, names)):
        return [(years, _is_month, lambda month, year: f"{month} {year}")]
    return []


def _numbered_hours(names: list[str], below: list[list[str]]) -> dict[int, str]:
    """Columns numbered to 24 may be strings; hours have a night."""
    numbers = {
        i: int(n[1]) for i, name in enumerate(names) if (n := _NUMBERED_HOUR.fullmatch(name))
    }
    if list(numbers.values()) not in ([*range(24)], [*range(1, 25)]):
        return {}
    if mostly(lambda cell: bool(re.search("[1-9]", cell)), _column(below, min(numbers) + 1)):
        return {}
    return {index: f"{hour}:00" for hour, index in enumerate(numbers)}


def _unit(rows: list[list[str]]) -> str:
    """The one unit of output in the headers and titles. A size, as in `5 kW`, is none."""
    text = " ".join(cell for row in rows for cell in row)
    words = re.findall(r"(?i)(?<![\d.,] )(?<![\w/])[kmg]?wh?(?![\w/])", text)
    units = {*map(parse_unit, words), *(unit_in(c, POWER) for c in rows[0])}
    names = {unit.name for unit in units if unit and converts(unit, wanted_unit(POWER.unit))}
    return f" ({names.pop()})" if len(names) == 1 else ""


def _column(rows: list[list[str]], index: int) -> list[str]:
    return [row[index] for row in rows if row[index:] and row[index].strip()]


def _without_midnight(day: str) -> str:
    return re.sub(r"[T ]+0?0:00(:00)?$", "", day.strip())


def _is_day(cell: str) -> bool:
    return is_date(cell) and ":" not in _without_midnight(cell)


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*(19|20)\d\d\s*", cell))


def _is_month(cell: str) -> bool:
    return cell.strip(" .").isalpha() and is_date(f"{cell.strip()} 2000")
