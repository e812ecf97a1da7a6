"""What each case repairs as routine, and how much of the time its parts work."""

from simulator.report.document import Axis, Cell, Column, Part, Section, Table, XYChart
from simulator.report.sections.study.common import (
    CASE,
    YEAR_AXIS,
    chart_note,
    charted,
    yearly_lines,
)
from simulator.study.result import Study

_NOTE = (
    "A part's availability is the share of time in which this defect leaves all such parts working."
)


def routine_section(study: Study) -> Section:
    columns = [
        CASE,
        Column("Defect"),
        Column("Part"),
        Column("Repaired after", "days", "exact", released_as="Mended after"),
        Column("Failures a year", kind="number"),
        Column("Availability of the part", "%", "percent", decimals=3),
    ]
    rows: list[list[Cell]] = [
        [case.name, *row] for case in study.ranked for row in case.upkeep.itertuples(index=False)
    ]
    if not rows:
        return Section("Routine repairs", [])
    parts: list[Part] = [
        Table("Routine repairs", columns, rows, note=_NOTE, released_as="Routine upkeep")
    ]
    if stopping := [case for case in charted(study) if case.mean("availability_pct") < 100]:
        note = "The share of time in which a module's string, combiner and inverter all work."
        axis, lines = (
            Axis("Availability", "%", "percent"),
            yearly_lines(stopping, "availability_pct"),
        )
        parts.append(XYChart("Availability", YEAR_AXIS, axis, lines, note=chart_note(study, note)))
    return Section("Routine repairs", parts)
