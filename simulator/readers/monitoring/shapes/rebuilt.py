"""A table with other headers and rows, whose lines are still those of the file."""

from dataclasses import replace
from functools import partial

from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.sheets import Row

_SAMPLE_ROWS = 100


def rebuilt(layout: Layout, headers: list[str], rows: list[Row], units: list[str]) -> Layout:
    """`units` are those of the first columns."""
    return replace(
        layout,
        sheet=replace(layout.sheet, rows=partial(iter, rows), data=b"", last_line=""),
        header_line=layout.header_line or rows[0][0],
        headers=headers,
        under_header=[],
        unit_row=(units + [""] * len(headers))[: len(headers)],
        sample=rows[:_SAMPLE_ROWS],
    )


def rows_from(layout: Layout, first_line: int, width: int) -> list[Row]:
    """The filled rows, each with at least `width` cells."""
    return [
        (line, cells + [""] * (width - len(cells)))
        for line, cells in layout.sheet.rows()
        if line >= first_line and "".join(cells).strip()
    ]
