"""Lays text, tables and charts down one sheet, so that nothing overlaps or is cut by a page."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.pagebreak import Break

from simulator.report.document import Cell, Column, Formula, Table, Value
from simulator.report.formatting import format_cell, format_text, plain, with_unit
from simulator.report.palette import HEAT
from simulator.report.workbook.measure import (
    POINTS_PER_UNIT,
    ROW_POINTS,
    column_widths,
    ends_in_text,
    text_height,
)
from simulator.report.workbook.styles import (
    MARGIN_INCHES,
    TOP_AND_BOTTOM_INCHES,
    Cells,
    Role,
    add_sheet,
    font_points,
    freeze,
    number_format,
)

_PORTRAIT_UNITS = 100
_WIDEST_PORTRAIT_UNITS = 145
_A4_POINTS = (595, 842)
_SAFE_HEIGHT_PCT = 92
_SAFE_WIDTH_PCT = 85
"""Columns are measured in digits. Without Arial, DejaVu Sans is used, whose are 14 % wider."""
_ROOM_TO_GROW = " word" * 8
"""A formula's text may get longer when inputs change, and its row will not get taller."""


class Sheet:
    """A sheet that is filled from the top. `tables` are those it will hold, to size columns."""

    def __init__(self, workbook: Any, cells: Cells, title: str, tables: Sequence[Table]) -> None:
        self._cells = cells
        self._widths = column_widths(tables, _PORTRAIT_UNITS)
        self._landscape = sum(self._widths) > _WIDEST_PORTRAIT_UNITS
        self._heights: list[float] = []
        self._blocks = [0]
        self._second_page = 0
        self.worksheet = add_sheet(workbook, title, self._landscape)
        for index, width in enumerate(self._widths, 1):
            self.worksheet.column_dimensions[get_column_letter(index)].width = width

    @property
    def _row(self) -> int:
        return len(self._heights) + 1

    def gap(self) -> None:
        """Start a new block, which stays on one page if it can."""
        self._heights.append(9)
        self._blocks.append(len(self._heights))

    def text(self, text: str | Formula, role: Role = "prose") -> Any:
        cell = self._cells.put(self.worksheet, self._row, 1, text, role, align="left")
        self._merge_to_edge(1, role)
        shown = format_text(text)
        if isinstance(text, Formula):
            shown += _ROOM_TO_GROW * (2 if role == "note" else 1)
        bold = role in ("title", "heading", "lead", "safety")
        height = text_height(shown, sum(self._widths), font_points(role), bold)
        self._heights.append(height + 8 * (role == "lead"))
        return cell

    def link(self, text: str, target: "Sheet") -> None:
        _lead_to(self.text(text, "link"), target.worksheet)

    def link_last_rows(self, targets: Sequence[Any]) -> None:
        """Makes the first cells of the table just written lead to these worksheets."""
        for row, target in enumerate(targets, self._row - len(targets)):
            _lead_to(
                self._cells.put(self.worksheet, row, 1, target.title, "link", align="left"), target
            )

    def table(
        self, table: Table, frozen: bool = False, shaded: bool = False, filtered: bool = False
    ) -> None:
        runs_on = ends_in_text(table)
        headings = [with_unit(column.heading, column.unit) for column in table.columns]
        self._rows(table.columns, [headings], "header", runs_on)
        first = self._row
        self._rows(table.columns, table.rows, "body", runs_on)
        if isinstance(table.rows[-1][0], Formula):  # A long name may move to any row.
            self._heights[first - 1 :] = [max(self._heights[first - 1 :])] * len(table.rows)
        last, sheet = self._row - 1, self.worksheet
        for index, column in enumerate(table.columns, 1):
            if column.range_name:
                letter = get_column_letter(index)
                cells = f"{quote_sheetname(sheet.title)}!${letter}${first}:${letter}${last}"
                sheet.parent.defined_names.add(DefinedName(column.range_name, attr_text=cells))
        if frozen:
            freeze(sheet, f"{'B' if len(table.columns) > 2 else 'A'}{first}")
            sheet.print_title_rows = f"{first - 1}:{first - 1}"
        right = get_column_letter(len(table.columns))
        if filtered:
            sheet.auto_filter.ref = f"A{first - 1}:{right}{last}"
        if shaded:
            scale = ColorScaleRule("min", None, HEAT[0], end_type="max", end_color=HEAT[2])
            sheet.conditional_formatting.add(f"B{first}:{right}{last}", scale)

    def figures(self, items: Sequence[tuple[Column, Cell]]) -> None:
        for column, value in items:
            label = with_unit(column.heading, column.unit)
            self._rows([Column(""), column], [[label, value]], "body", column.kind == "text")

    def chart(self, chart: Any, points: float) -> None:
        """Tie the chart's corners to rows kept empty for it."""
        top = len(self._heights)
        self._heights += [ROW_POINTS] * math.ceil(points / ROW_POINTS)
        corner = AnchorMarker(col=len(self._widths), row=len(self._heights))
        chart.anchor = TwoCellAnchor(_from=AnchorMarker(col=0, row=top), to=corner)
        self.worksheet.add_chart(chart)

    def new_page(self) -> None:
        self._second_page = len(self._heights)

    def finish(self, front: bool = False) -> None:
        """A `front` sheet is shrunk to fit its one page, or its two."""
        sheet = self.worksheet
        for row, height in enumerate(self._heights, 1):
            sheet.row_dimensions[row].height = height
        sheet.print_area = f"A1:{get_column_letter(len(self._widths))}{len(self._heights)}"
        if front:
            sheet.page_setup.orientation = "portrait"
            sheet.page_setup.fitToHeight = 1
            if self._second_page:
                self._fit_two_pages()
        else:
            self._break_pages()

    def _rows(
        self, columns: Sequence[Column], rows: Iterable[Sequence[Cell]], role: Role, runs_on: bool
    ) -> None:
        """With `runs_on`, the last column reaches to the sheet's right edge."""
        widths = self._widths[: len(columns)]
        if runs_on:
            widths[-1] = sum(self._widths[len(columns) - 1 :])
        looks: list[tuple[Column, Role, str, Any]] = [
            (
                column,
                "code" if column.is_code and role == "body" else role,
                number_format(column),
                "left" if column.kind == "text" else "right",
            )
            for column in columns
        ]
        for row in rows:
            number, height = self._row, ROW_POINTS
            for index, (cell, (column, look, code, align)) in enumerate(
                zip(row, looks, strict=True)
            ):
                value = plain(cell)
                if not isinstance(value, float) or code == "General":
                    cell, code = _written(cell, value, column, code)
                self._cells.put(self.worksheet, number, index + 1, cell, look, code, align)
                if isinstance(value, str):
                    height = max(height, text_height(value, widths[index], bold=role == "header"))
            if runs_on:
                self._merge_to_edge(len(columns), looks[-1][1])
            self._heights.append(height)

    def _merge_to_edge(self, column: int, role: Role) -> None:
        """Not by `merge_cells`, which works out each cell's border anew, and slowly."""
        row, edge = self._row, len(self._widths)
        if column < edge:
            self.worksheet.merged_cells.ranges.add(CellRange(None, column, row, edge, row))
            for covered in range(column + 1, edge + 1):
                self._cells.put(self.worksheet, row, covered, None, role)

    def _fit_two_pages(self) -> None:
        """By a scale of its own, since a sheet that is fitted to pages ignores its breaks."""
        sheet, cut = self.worksheet, self._second_page
        across, down = _A4_POINTS
        tallest = max(sum(self._heights[:cut]), sum(self._heights[cut:]))
        wide = (across - 144 * MARGIN_INCHES) / (sum(self._widths) * POINTS_PER_UNIT)
        tall = (down - 144 * TOP_AND_BOTTOM_INCHES) / tallest
        sheet.sheet_properties.pageSetUpPr.fitToPage = False
        scale = min(_SAFE_WIDTH_PCT * wide, _SAFE_HEIGHT_PCT * min(tall, 1))
        sheet.page_setup.scale = max(int(scale), 10)
        sheet.row_breaks.append(Break(id=cut))

    def _break_pages(self) -> None:
        across, down = reversed(_A4_POINTS) if self._landscape else _A4_POINTS
        scale = min(1, (across - 144 * MARGIN_INCHES) / (sum(self._widths) * POINTS_PER_UNIT))
        page = 0.97 * (down - 144 * TOP_AND_BOTTOM_INCHES) / scale
        used = 0.0
        for start, end in zip(self._blocks, [*self._blocks[1:], len(self._heights)], strict=True):
            height = sum(self._heights[start:end])
            if used + height > page and used > page / 5:
                self.worksheet.row_breaks.append(Break(id=start))
                used = 0
            used += height


def _lead_to(cell: Any, worksheet: Any) -> None:
    cell.hyperlink = Hyperlink(cell.coordinate, location=f"{quote_sheetname(worksheet.title)}!A1")


def _written(cell: Cell, value: Value, column: Column, code: str) -> tuple[Cell, str]:
    """The cell and its number format, where the column's own do not suit its value."""
    if isinstance(cell, Formula):
        return Formula(cell.expression, column.missing if value is None else value), code
    if value is None or isinstance(value, bool):
        return format_cell(value, column), code
    if isinstance(value, datetime) and (value.hour or value.minute):
        return value, "yyyy-mm-dd hh:mm"
    if code == "General" and isinstance(value, int | float) and abs(value) >= 10_000:
        return value, "#,##0.00" if value % 1 else "#,##0"
    return value, code
