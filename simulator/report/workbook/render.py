"""A Document as an Excel workbook: a summary of a page or two, then a sheet for each section."""

import io
from collections.abc import Sequence
from typing import Any

from simulator.report.document import (
    BarChart,
    Chart,
    Column,
    Document,
    Figures,
    Formula,
    HeatMap,
    Paragraph,
    Part,
    Reader,
    Section,
    Show,
    Table,
    Tornado,
    XYChart,
)
from simulator.report.formatting import format_cell, printable, with_unit
from simulator.report.workbook.cached_values import add_cached_values
from simulator.report.workbook.charts import ChartData, native_chart
from simulator.report.workbook.contents import Tab, arrange
from simulator.report.workbook.measure import ends_in_text
from simulator.report.workbook.sheet import Sheet
from simulator.report.workbook.styles import Cells, new_workbook

_LONG_TABLE_ROWS = 32
_NOTICES_ON_SUMMARY = 3


def workbook_bytes(document: Document) -> bytes:
    """The .xlsx file's content."""
    workbook = new_workbook()
    workbook.properties.title = printable(document.title)[:255]
    workbook.properties.creator = "pvdefect"
    live_values = document.live.write(workbook) if document.live else {}
    live_sheets = list(workbook.worksheets)
    places = document.live.after if document.live else {}
    writer = _Writer(workbook)
    tabs = writer.summary(document)
    for section in document.all_sections:
        if section.parts is not document.summary:
            tabs += writer.section(section)
        following = (sheet for sheet in live_sheets if places.get(sheet.title) == section.title)
        tabs += [Tab(sheet, section.reader) for sheet in following]
    placed = [tab.worksheet for tab in tabs]
    tabs += [Tab(sheet, "workings") for sheet in workbook.worksheets if sheet not in placed]
    notes = document.sheet_notes
    tabs = [tab._replace(holds=notes.get(tab.worksheet.title, tab.holds)) for tab in tabs]
    arrange(workbook, writer.cells, tabs)
    saved = io.BytesIO()
    workbook.save(saved)
    cached = {**live_values, **writer.cells.cached}
    if not cached:
        return saved.getvalue()
    return add_cached_values(saved.getvalue(), cached)


class _Writer:
    """Each method returns the worksheets that it made, in reading order."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self.cells = Cells()
        self._chart_data = ChartData(workbook, self.cells)

    def summary(self, document: Document) -> list[Tab]:
        parts = list(document.all_sections[0].shown(Show.WORKBOOK))
        sheet = self._sheet("Summary", document.title, [p for p in parts if not _is_long(p)])
        if document.subtitle:
            sheet.text(document.subtitle, "note")
        sheet.gap()
        for place, finding in enumerate(document.findings):
            sheet.text(finding, "prose" if place else "lead")
        for flag in document.safety[:_NOTICES_ON_SUMMARY]:
            sheet.text(f"Safety: {flag}", "safety")
        # What follows the key chart and its remarks goes on a second page.
        charts = [place for place, part in enumerate(parts) if isinstance(part, Chart)]
        later = (
            n
            for n in range(max(charts, default=len(parts)), len(parts))
            if isinstance(parts[n], Table)
        )
        cut = next(later, len(parts))
        made = [
            Tab(sheet.worksheet, "investor", "The findings"),
            *self._parts(sheet, parts[:cut], "investor"),
        ]
        sheet.gap()
        for warning in document.warnings[:_NOTICES_ON_SUMMARY]:
            sheet.text(f"Warning: {warning}", "warning")
        if max(len(document.safety), len(document.warnings)) > _NOTICES_ON_SUMMARY:
            rows = [["Safety", flag] for flag in document.safety]
            rows += [["Warning", str(warning)] for warning in document.warnings]
            notices = self._table_sheet(Table("Warnings", [Column("Kind"), Column("Text")], rows))
            sheet.link(f"There are more: see all {len(rows)} warnings and safety flags.", notices)
            made.append(Tab(notices.worksheet, "investor", "Every warning and safety flag"))
        if parts[cut:]:
            sheet.new_page()
            made += self._parts(sheet, parts[cut:], "investor")
        sheet.finish(front=True)
        return made

    def section(self, section: Section) -> list[Tab]:
        parts, reader = list(section.shown(Show.WORKBOOK)), section.reader
        if len(parts) == 1 and isinstance(parts[0], Table):
            return [Tab(self._table_sheet(parts[0], section.title).worksheet, reader)]
        if all(isinstance(part, Table) and _is_long(part) for part in parts):
            return [
                Tab(self._table_sheet(p).worksheet, reader) for p in parts if isinstance(p, Table)
            ]
        own = [part for part in parts if not _is_long(part)]
        sheet = self._sheet(section.title, section.title, own)
        holds = "; ".join(part.title for part in own if part.title)
        made = [Tab(sheet.worksheet, reader, holds), *self._parts(sheet, parts, reader)]
        sheet.finish()
        return made

    def _sheet(self, name: str, title: str, parts: Sequence[Part]) -> Sheet:
        tables = [table for table in map(_as_table, parts) if table]
        sheet = Sheet(self._workbook, self.cells, name, tables)
        sheet.text(title, "title")
        return sheet

    def _table_sheet(self, table: Table, name: str = "") -> Sheet:
        sheet = self._sheet(name or table.title, table.title or name, [table])
        if table.note:
            sheet.text(table.note, "note")
        is_live = any(isinstance(cell, Formula) for cell in table.rows[0])
        can_be_sorted = _is_long(table) and not is_live and not ends_in_text(table)
        sheet.table(table, frozen=True, filtered=can_be_sorted)
        sheet.finish()
        return sheet

    def _parts(self, sheet: Sheet, parts: Sequence[Part], reader: Reader) -> list[Tab]:
        made = []
        for part in parts:
            if isinstance(part, Table) and _is_long(part):
                own = self._table_sheet(part)
                sheet.link(f"{part.title}: see its own sheet.", own)
                made.append(Tab(own.worksheet, reader))
        for part in parts:
            if _is_long(part):
                continue
            sheet.gap()
            if part.title and not isinstance(part, XYChart | BarChart | Tornado):
                sheet.text(part.title, "heading")
            if isinstance(part, Paragraph):
                sheet.text(part.text)
            elif isinstance(part, Figures):
                sheet.figures([item for item in part.items if Show.WORKBOOK in item[0].show])
            else:
                if table := _as_table(part):
                    sheet.table(table, shaded=isinstance(part, HeatMap))
                elif not isinstance(part, Table):
                    sheet.chart(*native_chart(part, self._chart_data))
                if part.note:
                    sheet.text(part.note, "note")
        return made


def _is_long(part: Part) -> bool:
    return isinstance(part, Table) and (part.is_detail or len(part.rows) > _LONG_TABLE_ROWS)


def _as_table(part: Part) -> Table | None:
    """The cells that a part takes up. Excel's heat map is a shaded table."""
    if isinstance(part, Figures):
        rows = [[with_unit(c.heading, c.unit), format_cell(v, c)] for c, v in part.items]
        return Table(part.title, [Column(""), Column("", kind="money")], rows)
    if isinstance(part, HeatMap):
        axis = part.axis
        columns = [Column(name, kind=axis.kind, decimals=axis.decimals) for name in part.columns]
        cells = [[name, *row] for name, row in zip(part.rows, part.values, strict=True)]
        corner = Column(f"{axis.title} by {part.column_title.lower() or 'column'}", axis.unit)
        return Table(part.title, [corner, *columns], cells)
    return part if isinstance(part, Table) else None
