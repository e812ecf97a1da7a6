"""Where in the plant the damage lies."""

import math

import numpy as np

from simulator.report.document import Axis, Cell, Column, HeatMap, Part, Section, Show, Table
from simulator.report.sections.study.common import CASE, MOST_CASES, chart_note
from simulator.study.result import CaseResult, Study

_MOST_MAP_COLUMNS = 100
_MOST_LISTED = 25
_COLUMNS = {
    "plant_string": Column("String in the plant", kind="count"),
    "array": Column("Array", kind="count"),
    "inverter": Column("Inverter", kind="count"),
    "mppt": Column("MPPT input", kind="count"),
    "string": Column("String on the input", kind="count"),
    "first_year": Column("First damaged in year", kind="year"),
    "defective_modules": Column("Defective modules", kind="count"),
    "own_loss_pct": Column("Mean own loss", "%", "percent"),
}


def strings_section(study: Study) -> Section:
    cases = [case for case in study.ranked if len(case.strings)]
    if not cases:
        return Section("Damaged strings", [])
    note = f"In year {study.inputs.scenario.years}, worst first."
    columns = [CASE, *_COLUMNS.values()]
    every = [_worst_first(case) for case in cases]
    cut = f" At most {_MOST_LISTED} for each case: the CSV export has them all."
    parts: list[Part] = [
        _map(study, cases[:MOST_CASES]),
        Table(
            "List of damaged strings",
            columns,
            [row for rows in every for row in rows[:_MOST_LISTED]],
            note=note + cut * any(len(rows) > _MOST_LISTED for rows in every),
            show=Show.WORKBOOK | Show.PAGE,
            is_detail=True,
        ),
        Table("Damaged strings", columns, [row for rows in every for row in rows], show=Show.CSV),
    ]
    return Section("Damaged strings", parts)


def _worst_first(case: CaseResult) -> list[list[Cell]]:
    strings = case.strings.sort_values("own_loss_pct", ascending=False, kind="stable")
    return [[case.name, *row] for row in zip(*(strings[k].tolist() for k in _COLUMNS), strict=True)]


def _map(study: Study, cases: list[CaseResult]) -> HeatMap:
    """A large plant's strings are drawn in groups, each as its worst, so that none is lost."""
    strings = sum(array.strings for array in study.inputs.scenario.arrays)
    # Repowering may add strings.
    strings = max(strings, *(int(case.strings["plant_string"].max()) for case in cases))
    group = math.ceil(strings / _MOST_MAP_COLUMNS)
    firsts = range(1, strings + 1, group)
    values = np.full((len(cases), len(firsts)), np.nan)
    for row, case in zip(values, cases, strict=True):
        places = (case.strings["plant_string"].to_numpy() - 1) // group
        np.fmax.at(row, places, case.strings["own_loss_pct"].to_numpy())
    names = [f"{n:,}" if group == 1 else f"{n:,}–{min(n + group - 1, strings):,}" for n in firsts]
    note = "The mean of what a string's modules lose alone. Healthy strings have no colour."
    if group > 1:
        note += f" Each cell is the worst of {group:,} strings."
    return HeatMap(
        f"Map of damaged strings in year {study.inputs.scenario.years}",
        [case.name for case in cases],
        names,
        values,
        Axis("Own loss", "%", "percent", decimals=1, low=0),
        "String",
        note=chart_note(study, note),
        show=Show.PAGE,
    )
