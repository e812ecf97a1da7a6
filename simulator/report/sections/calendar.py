"""Puts the day on which a year begins beside each year of operation in a report's tables."""

from dataclasses import replace

from simulator.report.document import Cell, Column, Document, Part, Section, Table
from simulator.report.formatting import plain
from simulator.timeline import Timeline

_YEARS = ("Year", "In year", "First in year", "Onset year")


def on_calendar(document: Document, timeline: Timeline) -> Document:
    summary = [_dated(part, timeline) for part in document.summary]
    sections = [dated_section(section, timeline) for section in document.sections]
    return replace(document, summary=summary, sections=sections)


def dated_section(section: Section, timeline: Timeline) -> Section:
    return replace(section, parts=[_dated(part, timeline) for part in section.parts])


def _dated(part: Part, timeline: Timeline) -> Part:
    if not (timeline.commissioned and isinstance(part, Table)):
        return part
    places = [n for n, c in enumerate(part.columns) if c.kind == "year" and c.heading in _YEARS]
    if not places or any(column.kind == "date" for column in part.columns):
        return part
    after = places[0] + 1

    def day(year: Cell) -> Cell:
        year = plain(year)
        return timeline.first_day(int(year)) if isinstance(year, int | float) else None

    column = Column("Year begins", kind="date", show=part.columns[places[0]].show)
    rows = [[*row[:after], day(row[after - 1]), *row[after:]] for row in part.rows]
    return replace(part, columns=[*part.columns[:after], column, *part.columns[after:]], rows=rows)
