"""Where the table is: its sheet or separator, its header, its unit row and its first data."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from simulator.errors import InputError
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.sheets import Row, Sheet
from simulator.readers.table.cells.stacked_header import stacked_header
from simulator.readers.table.cells.text_column import is_missing, is_no_number
from simulator.readers.table.columns.headers import has_unit, match, same_header
from simulator.readers.table.columns.like_columns import names_quantity
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.units import parse_unit
from simulator.readers.table.notes import Notes, choices_of, list_lines, option, quote
from simulator.readers.table.time.stamps import is_clock, is_date
from simulator.scenario.schema.files import TableOptions

MAX_COLUMNS = 5_000
MAX_TITLE_ROWS = 100
_SAMPLE_ROWS = 100
_MAX_LINES_SEARCHED = 5_000


@dataclass(frozen=True)
class Layout:
    """The top of a table. `headers` and `unit_row` have a cell for every column."""

    sheet: Sheet
    preamble: list[Row]
    header_line: int | None
    headers: list[str]
    under_header: list[Row]
    """Rows of units or descriptions between the header and the data."""
    unit_row: list[str]
    sample: list[Row]
    """The first rows of data."""
    columns_named: int

    def label(self, index: int) -> str:
        return " ".join(self.headers[index].split()) or f"column {index + 1}"

    def unique_label(self, index: int) -> str:
        """A name by which an option finds this column and no other."""
        is_unique = self.headers.count(self.headers[index]) == 1
        return self.label(index) if is_unique else f"column {index + 1}"

    def examples(self, index: int) -> list[str]:
        """The column's first cells that are not missing."""
        cells = (cells[index] for _, cells in self.sample if index < len(cells))
        return [cell for cell in cells if not is_no_number(cell)]

    @cached_property
    def usual_width(self) -> int:
        widths = Counter(len(cells) for _, cells in self.sample)
        return max(widths, key=lambda width: (widths[width], width), default=0)


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time."""
    return is_number(cell) or is_date(cell) or is_clock(cell)


def find_layout(
    sheets: Sequence[Sheet], columns: Sequence[Column], options: TableOptions, notes: Notes
) -> Layout:
    """The reading of the file in which the most columns are named."""
    layouts, errors = [], []
    for sheet in sheets:
        try:
            if head := _head(sheet, notes):
                layouts.append(_layout(sheet, head, columns, options))
        except InputError as error:
            # Quotes that make no sense under one separator may under another.
            if sheet.name is not None or sheet is sheets[0]:
                errors.append(error)
    if any(column.required and column.kind != "text" for column in columns):
        # Under the wrong separator a line of a legend may name a column, but no cell is a value.
        layouts = [one for one in layouts if one.sheet.name or _has_values(one)] or layouts
    layouts = [layout for layout in layouts if not _splits_phrases(layout)] or layouts
    best = max(layouts, key=_merit, default=None)
    if best is None or not _is_plainly_the_table(best):
        _refuse_deep_header(sheets, best, columns, options, notes)
    if errors and (best is None or best.sheet.name or len(best.headers) == 1):
        raise errors[0]
    if best is None or not best.sample:
        raise notes.refusal("The file has no rows of data.", "Check that it was saved in full.")
    could_serve = best.columns_named or any(column.any_header for column in columns)
    rivals = [layout.sheet.name or "" for layout in layouts if _merit(layout) == _merit(best)]
    if best.sheet.name is not None and len(rivals) > 1 and could_serve:
        raise notes.refusal(
            f"The sheets {quote(*rivals)} could each be the table.",
            f"Choose one with {option('sheet', rivals[0])}.",
            choices=choices_of("sheet", rivals),
        )
    others = [
        layout.sheet.name
        for layout in layouts
        if layout.sheet.name
        and layout is not best
        and layout.sample
        and 2 * layout.columns_named >= best.columns_named
    ]
    if others:
        notes.warn(
            f"The sheet {quote(best.sheet.name or '')} is read, and not {quote(*others)}.",
            f"Choose with {option('sheet', 'NAME')}.",
            choices=choices_of("sheet", [best.sheet.name or "", *others]),
        )
    _warn_of_data_above(best, notes)
    _warn_of_split_numbers(best, notes)
    return best


def _splits_phrases(layout: Layout) -> bool:
    """Whether the spaces that part the cells are only those between the words of one column."""
    rows = [cells for _, cells in layout.sample]
    if layout.sheet.separator != " " or not rows:
        return False
    values = [sum(map(is_value, cells)) for cells in rows]
    signs_of_columns = (
        layout.columns_named > 1,
        sum(len(cells) == layout.usual_width for cells in rows) > 0.8 * len(rows),
        2 * sum(map(bool, values)) > len(rows),
        2 * sum(values) > sum(map(len, rows)),
    )
    return sum(signs_of_columns) < 2 or not any(values)


def _is_plainly_the_table(layout: Layout) -> bool:
    are_data = [_is_data(cells) for _, cells in layout.sample]
    return layout.columns_named > 1 or (layout.columns_named == 1 and all(are_data))


def _refuse_deep_header(
    sheets: Sequence[Sheet],
    best: Layout | None,
    columns: Sequence[Column],
    options: TableOptions,
    notes: Notes,
) -> None:
    """A better header than the one found, too far down, explains whatever would go wrong next."""
    named = best.columns_named if best else 0
    for sheet in sheets[:1] if sheets and sheets[0].data else sheets:
        rows = islice(_roughly_split(sheet), MAX_TITLE_ROWS, None)
        for (line, cells), (_, below) in pairwise(rows):
            if any(cell.lstrip(' "-')[:1].isdigit() for cell in cells):
                continue
            count = _count_named(cells, columns, options)
            if count > named and (count > 1 or _is_data(below)):
                if best and best.header_line == line:
                    return
                where = f" of the sheet {quote(sheet.name)}" if sheet.name else ""
                raise notes.refusal(
                    f"The header seems to be on line {line}{where}, below the first "
                    f"{MAX_TITLE_ROWS} filled rows, which are searched for it.",
                    "Delete the rows above the header.",
                    line,
                )


def _roughly_split(sheet: Sheet) -> Iterator[Row]:
    """The filled rows. Text is split at any separator, since a long title hides the true one."""
    rows = sheet.rows()
    if sheet.data:
        lines = enumerate(io.BytesIO(sheet.data), 1)
        rows = ((n, re.split(r"[,;\t|]", text.decode().replace('"', ""))) for n, text in lines)
    return (row for row in islice(rows, _MAX_LINES_SEARCHED) if "".join(row[1]).strip())


def _warn_of_data_above(layout: Layout, notes: Notes) -> None:
    """Rows taken for titles that look like data may be a first table, or the start of this one."""
    lines = [
        line
        for line, cells in layout.preamble
        if len(filled := list(filter(str.strip, cells))) >= min(3, len(layout.headers))
        and (
            is_value(filled[0])
            or (len(filled) > 2 and 2 * sum(map(is_value, filled)) > len(filled))
        )
    ]
    if len(lines) > 1:
        notes.warn(
            f"Rows above the table look like data, and are left out ({list_lines(lines)}).",
            "Keep one table in the file, with its header at the top.",
            lines[0],
        )


def _warn_of_split_numbers(layout: Layout, notes: Notes) -> None:
    """Empty headers at the end of the row would hide numbers that their decimal commas split."""
    unnamed = 1 + max((i for i, header in enumerate(layout.headers) if header), default=-1)
    cells = layout.examples(unnamed) if 0 < unnamed < len(layout.headers) else []
    if layout.sheet.separator != "," or not cells or not all(map(str.isdigit, cells)):
        return
    if not any("." in cell and is_number(cell) for _, row in layout.sample for cell in row):
        notes.warn(
            f"Column {unnamed + 1} has digits but no header; decimal commas may be the cause.",
            "If so, save the file with semicolons or as .xlsx.",
            layout.header_line,
        )


def _has_values(layout: Layout) -> bool:
    return any(is_value(cell) for _, cells in layout.sample for cell in cells)


def _merit(layout: Layout) -> tuple[int, bool, bool]:
    if layout.sheet.name is not None:
        return layout.columns_named * bool(layout.sample), bool(layout.sample), True
    return layout.columns_named, bool(layout.sample), layout.usual_width <= len(layout.headers)


def _head(sheet: Sheet, notes: Notes) -> list[Row]:
    filled = (row for row in islice(sheet.rows(), _MAX_LINES_SEARCHED) if "".join(row[1]).strip())
    head = list(islice(filled, MAX_TITLE_ROWS + _SAMPLE_ROWS))
    for line, cells in head:
        if any(cells[MAX_COLUMNS:]):
            raise notes.refusal(
                f"The row has {len(cells):,} cells, over the limit of {MAX_COLUMNS:,}.",
                "Put each quantity in a column, and leave out those that are not needed.",
                line,
            )
    return head


def _layout(
    sheet: Sheet, head: list[Row], columns: Sequence[Column], options: TableOptions
) -> Layout:
    if each := [column for column in columns if column.several == "each"]:
        stacked = stacked_header(
            head,
            lambda cells: _count_named(cells, columns, options),
            lambda name: any(names_quantity(name, column) for column in each),
        )
        if stacked:
            above, under = head[: stacked.first], head[stacked.first : stacked.data]
            named = max(_count_named(stacked.headers, columns, options), 1)
            rows = stacked.headers, under, stacked.unit_row, head[stacked.data :]
            return Layout(sheet, above, under[0][0], *rows, named)
    titles = _titles(head)
    merits = [
        (0, False, 0) if index in titles else _header_merit(cells, columns, options)
        for index, (_, cells) in enumerate(head[:MAX_TITLE_ROWS])
    ]
    named = max(merits)[0]
    at = merits.index(max(merits)) if named else _header_by_position(head, titles)
    if at is None:
        start = next((i for i, (_, cells) in enumerate(head) if _is_data(cells)), 0)
        blank = [""] * max(len(cells) for _, cells in head[start:])
        return Layout(sheet, head[:start], None, blank, [], blank, head[start:], 0)

    line, headers = head[at][0], [cell.strip() for cell in head[at][1]]
    if sheet.separator == " " and headers[0] == "#" and len(headers) > len(head[-1][1]):
        del headers[0]
    if sheet.name is not None:
        headers += [""] * (max(len(cells) for _, cells in head[at:]) - len(headers))
    start, unit_row = at + 1, [""] * len(headers)
    while start < min(len(head), at + 4) and _describes(head[start][1], headers, head[start + 1 :]):
        cells = head[start][1]
        if not any(unit_row) and _has_units(cells):
            unit_row = [cell.strip() for cell in cells + unit_row][: len(headers)]
        start += 1
    under = head[at + 1 : start]
    return Layout(sheet, head[:at], line, headers, under, unit_row, head[start:], named)


def _titles(head: list[Row]) -> set[int]:
    """The comments and legends above the data, which name quantities but head no columns."""
    widths = [len(cells) for _, cells in head]
    width = Counter(widths[len(head) // 2 :]).most_common(1)[0][0]
    start = next((i for i, row in enumerate(head) if widths[i] == width and _is_data(row[1])), 0)
    titles, header = set(), None
    for index in reversed(range(start)):
        cells = head[index][1]
        filled = sum(bool(cell.strip()) for cell in cells)
        is_comment = cells[0].startswith("#") and (cells[0].strip() != "#" or filled != width)
        if header is None:
            # Some programs write the header itself as a comment.
            if is_comment and filled - (cells[0] == "#") != width:
                titles.add(index)
            elif filled == width and not (_has_unit_row(cells) or any(map(is_value, cells))):
                header = index
        elif (
            is_comment
            or 2 * filled < width
            or (len(cells) != width and abs(filled - width) + header - index > 2)
        ):
            return titles | set(range(index + 1))
    return titles


def _has_unit_row(cells: list[str]) -> bool:
    return 2 * sum(parse_unit(cell) is not None for cell in cells) >= len(cells)


def _header_merit(
    cells: list[str], columns: Sequence[Column], options: TableOptions
) -> tuple[int, bool, int]:
    """Columns named, then having no values, then width: a title loses on one or another."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    names = _wordy(filled)
    if any(map(is_date, filled)) and any(map(is_number, filled)):
        return 0, False, 0
    return _count_named(filled, columns, options), len(names) == len(filled), len(filled)


def _count_named(cells: list[str], columns: Sequence[Column], options: TableOptions) -> int:
    names = _wordy(cells)
    return sum(
        any(same_header(options.columns[column.name], cell) for cell in cells)
        if "*" not in options.columns.get(column.name, "*")
        else any(_names(name, column) for name in names)
        for column in columns
    )


def _wordy(cells: list[str]) -> list[str]:
    return [c for c in cells if (c.upper() != c.lower() or not c.isascii()) and not is_value(c)]


def _names(cell: str, column: Column) -> bool:
    """`Module 7` is a loose match for a column of text, but far more likely one of its cells."""
    if column.several == "each":
        return names_quantity(cell, column)
    found = match(cell, column)
    return found is not None and not (found.is_loose and column.kind == "text")


def _is_data(cells: list[str]) -> bool:
    present = [cell for cell in cells if not is_missing(cell)]
    if any(map(is_date, present)) and any(map(is_number, present)):
        return True
    return 2 * sum(map(is_value, present)) >= len(present) and (
        not present or is_value(present[-1])
    )


def _header_by_position(head: list[Row], titles: set[int]) -> int | None:
    """With no name to go by, the header is the row of text that the data follows."""
    data = [_is_data(cells) for _, cells in head]
    if not any(data):
        return max(range(min(len(head), 10)), key=lambda i: sum(map(bool, head[i][1])))
    width = Counter(len(cells) for _, cells in head).most_common(1)[0][0]
    start = next((i for i, row in enumerate(head) if data[i] and 0 <= len(row[1]) - width <= 1), 0)
    while start > 1 and not re.search(r"\w", "".join(head[start - 1][1])):
        start -= 1  # A rule under the header.
    is_under_names = start > 1 and start - 2 not in titles and len(head[start - 2][1]) >= width
    if is_under_names and _has_units(head[start - 1][1]):
        return start - 2
    if not start or start - 1 in titles or len(head[start - 1][1]) < width - (width > 2):
        return None
    line, cells = head[start - 1]
    is_title = width == 1 and (line + 1 < head[start][0] or cells[0].startswith(("#", "```")))
    return None if is_title and not has_unit(cells[0]) else start - 1


def _has_units(cells: list[str]) -> bool:
    return any(parse_unit(cell) for cell in cells if len(cell) < 30)


def _describes(cells: list[str], headers: list[str], below: list[Row]) -> bool:
    """Whether a row under the header holds units or descriptions, not data."""
    if any(is_value(cell) for cell in cells):
        return False
    if all(map(is_missing, cells)):
        return len(cells) > 1  # Dashes, for no unit. In a single column it is a gap.
    over_values, over_text = [], 0
    for index, cell in enumerate(cells[: len(headers)]):
        column = [row[index] for _, row in below[:20] if row[index:] and not is_missing(row[index])]
        if is_missing(cell):
            continue
        if 2 * sum(map(is_value, column)) > len(column):
            over_values.append(cell)
        elif column and not re.fullmatch(r"\s*[\[(].*[\])]\s*", cell):
            over_text += 1
    # `M1,broken,broken` is a module that could not be measured, so text over text needs a unit.
    return bool(over_values) and (over_text == 0 or _has_units(over_values))
