"""The cells of the wanted columns in every row of data."""

import csv
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice

import numpy as np

from simulator.readers.table.cells.data_rows import MAX_FOOTER_ROWS, RowFilter
from simulator.readers.table.cells.digit_patterns import patterns_of
from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.numbers import StoredNumber
from simulator.readers.table.cells.sheets import Row
from simulator.readers.table.cells.text_column import Cells, is_missing, pack
from simulator.readers.table.notes import Notes
from simulator.vectors import Bools, Ints

MAX_ROWS = 10_000_000
_CHUNK_ROWS = 256  # Few enough to stay in the processor's cache, and young for the collector.


@dataclass(frozen=True)
class UnquotedRows:
    """The ordinary rows' lines and wanted cells, and the other rows, which need a closer look."""

    lines: Ints
    cells: dict[int, Cells]
    others: Iterator[Row]


@dataclass(frozen=True)
class WantedCells:
    """The cells of the wanted columns, by the column's position, and each row's line."""

    lines: Ints
    cells: dict[int, Cells]
    stored: dict[int, Bools]
    """Which cells a workbook holds as numbers."""

    def select(self, rows: Ints | Bools) -> "WantedCells":
        return WantedCells(
            self.lines[rows],
            {index: cells.select(rows) for index, cells in self.cells.items()},
            {index: stored[rows] for index, stored in self.stored.items()},
        )


def empty_columns(layout: Layout, indexes: Sequence[int], notes: Notes) -> set[int]:
    """Those of the columns that have no value in any row."""
    suspects = [index for index in indexes if not layout.examples(index)]
    if not suspects:
        return set()
    cells = read_wanted_cells(layout, suspects, None, Notes(notes.file)).cells
    return {i for i in suspects if all(is_missing(p.text) for p in patterns_of(cells[i]))}


def read_wanted_cells(
    layout: Layout, indexes: Sequence[int], time_index: int | None, notes: Notes
) -> WantedCells:
    """Collect the columns at `indexes`. Every row left out is accounted for in `notes`."""
    if layout.sheet.data.count(b"\n") > MAX_ROWS:
        raise notes.refusal(
            f"The file is over the limit of {MAX_ROWS:,} lines.", "Average it to longer steps."
        )
    row_filter = RowFilter(layout, time_index, notes)
    unquoted = _split_unquoted(layout, indexes, row_filter.probe, MAX_FOOTER_ROWS + 1)
    first = layout.sample[0][0]
    rows = (
        unquoted.others if unquoted else dropwhile(lambda row: row[0] < first, layout.sheet.rows())
    )
    wanted = _collect(row_filter.data_rows(rows), indexes, row_filter)
    lines, cells, stored = wanted.lines, wanted.cells, wanted.stored
    if unquoted:
        lines = np.concatenate((unquoted.lines, lines))
        cells = {i: unquoted.cells[i].compact().followed_by(cells[i]) for i in indexes}
        stored = dict.fromkeys(indexes, np.zeros(len(lines), bool))
    order = np.argsort(lines, kind="stable")
    order = order[row_filter.report(lines[order])]
    if not len(order):
        raise notes.refusal("The file has no rows of data.", "Check that it was saved in full.")
    return WantedCells(lines, cells, stored).select(order)


def _collect(rows: Iterator[Row], indexes: Sequence[int], row_filter: RowFilter) -> WantedCells:
    lines = array("q")
    packed: dict[int, list[bytes]] = {index: [] for index in indexes}
    stored: dict[int, list[bool]] = {index: [] for index in indexes}
    chunk = list(islice(rows, _CHUNK_ROWS))
    while chunk:
        following = list(islice(rows, _CHUNK_ROWS))
        if len(following) < _CHUNK_ROWS:
            chunk, following = row_filter.without_footer(chunk + following), []
        lines.fromlist([line for line, _ in chunk])
        for index in indexes:
            column = [cells[index] for _, cells in chunk]
            packed[index].append(pack(column))
            if not row_filter.is_text:
                stored[index] += [isinstance(cell, StoredNumber) for cell in column]
        chunk = following
    return WantedCells(
        np.array(lines, np.int64),
        {index: Cells.unpack(b"".join(packed[index])) for index in indexes},
        {index: np.array(stored[index] or np.zeros(len(lines)), bool) for index in indexes},
    )


def _split_unquoted(
    layout: Layout, indexes: Sequence[int], probe: int, tail_rows: int
) -> UnquotedRows | None:
    """Split the ordinary rows all at once; None unless the text has no quotation marks.

    An ordinary row has the usual cells, and the one at `probe` starts with a digit. The last
    `tail_rows` of them count as others, for the footer's sake.
    """
    data, separator = layout.sheet.data, layout.sheet.separator
    usual, width, first = layout.usual_width, len(layout.headers), layout.sample[0][0]
    if not data or separator == " " or not separator.isascii() or max([probe, *indexes]) >= usual:
        return None
    buffer = np.frombuffer(data, np.uint8)
    # Cell k of the file lies between bounds k and k + 1.
    is_bound = buffer == ord("\n")
    is_bound |= buffer == ord(separator)
    bounds = np.concatenate(([-1], np.flatnonzero(is_bound)))
    line_bounds = np.concatenate(([0], np.flatnonzero(buffer[bounds[1:]] == ord("\n")) + 1))
    begins, finishes = line_bounds[first - 1 : -1], line_bounds[first:]
    longest = (bounds[finishes] - bounds[begins]).max()
    if data.find(b'"', bounds[begins[0]] + 1) >= 0 or longest > csv.field_size_limit():
        return None

    rows = np.flatnonzero(finishes - begins == usual)
    at = begins[rows]
    letter = buffer[bounds[at + probe] + 1]
    ordinary = (letter >= ord("0")) & (letter <= ord("9")) & (buffer[bounds[at] + 1] != ord("#"))
    if usual > width:
        ordinary &= bounds[at + usual] - bounds[at + width] == usual - width
    rows, at = rows[ordinary][:-tail_rows], at[ordinary][:-tail_rows]

    rest = np.delete(np.arange(len(begins)), rows)
    spans = zip(bounds[begins[rest]] + 1, bounds[finishes[rest]], strict=True)
    texts = (data[start:end].decode() for start, end in spans)
    others = csv.reader(texts, delimiter=separator, skipinitialspace=True)
    return UnquotedRows(
        rows + first,
        {index: Cells(data, bounds[at + index] + 1, bounds[at + index + 1]) for index in indexes},
        zip((rest + first).tolist(), others, strict=True),
    )
