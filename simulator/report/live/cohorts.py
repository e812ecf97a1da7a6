"""The cost priority number of each group of modules that fail in the same year."""

from typing import Any

import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.report.document import Cell, Column, Kind
from simulator.report.live.grid import Grid, Line
from simulator.report.live.prices import Pricing
from simulator.report.workbook.styles import Cells
from simulator.scenario.catalogue.remedies import REMEDIES, Remedy
from simulator.study.result import CaseResult, Study

_NOTE = (
    "What it costs to find and fix each group of modules that fail in the same year, before "
    "escalation. The multiplier is the plant loss that they cause over the sum of their own."
)


class Cohorts:
    def __init__(self, study: Study) -> None:
        self._cases = [case for case in study.cases.values() if len(case.cohorts)]
        self._rows: dict[str, tuple[int, int]] = {}
        start = 0
        for case in self._cases:
            self._rows[case.name] = (start, start + len(case.cohorts) - 1)
            start += len(case.cohorts)
        self.grid = Grid("CPN by cohort", _NOTE, _lines(study))

    def total(self, case: str, key: str) -> str:
        """The formula that adds up a case's line `key`."""
        return f"SUM({self.grid.span(key, *self._rows[case])})" if case in self._rows else "0"

    def write(self, workbook: Any, cells: Cells) -> None:
        rows: list[list[Cell]] = []
        for case in self._cases:
            rows += self.grid.block(case, len(rows), map(_fix, case.cohorts.itertuples()))
        if rows:
            self.grid.write(workbook, cells, rows)


def _fix(cohort: Any) -> dict[str, object]:
    hours = "hours_to_detect+hours_to_respond", "hours_to_fix"
    if pd.notna(cohort.repaired_after_days):
        hours = f"24*{cohort.repaired_after_days:.15g}", "0"
    one_fix = price_formula(REMEDIES[cohort.remedy], cohort.units)
    return {"one_fix": one_fix, "waiting": hours[0], "working": hours[1]}


def price_formula(remedy: Remedy, units: float) -> str:
    """As `prices.full_price`."""
    if remedy.renews_module:
        return "fix_cost_per_module"
    parts = "".join(f"+{key}" for key in remedy.price_keys)
    parts += f"*{units:.15g}" * bool(remedy.per_unit and units > 1)
    return f"(detection_cost+labour_cost_per_hour*hours_to_fix{parts})"


def _lines(study: Study) -> list[Line[CaseResult]]:
    def line(
        key: str,
        heading: str,
        unit: str,
        kind: Kind,
        formula: str = "",
        decimals: int | None = None,
    ) -> Line[CaseResult]:
        column = Column(heading, unit, kind, decimals=decimals)
        return Line(key, column, lambda case: case.cohorts[key], formula)

    pricing, money = Pricing.of(study), study.currency
    hourly: list[Line[CaseResult]] = pricing.lines(
        lambda case: case.sound.sales.margin or case.sound.sales,
        lambda case, yearly: yearly[case.cohorts["onset_year"].to_numpy(int) - 1],
    )
    price = pricing.lost_kwh("{row.onset_year}")
    hours = "(({waiting})*{row.own_loss_pct}/100+{working})*{row.multiplier}"
    lost = (
        f"{{row.downtime_hours}}/{HOURS_PER_YEAR}"
        "*{row.modules}/plant_modules*{row.healthy_energy_kwh}"
    )
    downtime = "{row.energy_lost_kwh}*{row.price_per_kwh}"
    return [
        Line("case", Column("Case"), lambda case: [case.name] * len(case.cohorts)),
        line("defect", "Defect", "", "text"),
        line("onset_year", "Onset year", "", "year"),
        line("modules", "Modules", "", "count"),
        line("own_loss_pct", "Own loss", "%", "percent"),
        line("multiplier", "Multiplier", "", "number"),
        line("healthy_energy_kwh", "Healthy energy", "kWh", "energy"),
        *hourly,
        line("price_per_kwh", "Worth of a lost kWh", f"{money}/kWh", "price", price),
        line("downtime_hours", "Downtime", "h", "number", hours, 1),
        line("energy_lost_kwh", "Energy lost", "kWh", "energy", lost, 1),
        line("downtime_cost", "Downtime cost", money, "money", downtime, 2),
        Line(
            "remedy", Column("Repaired by"), lambda c: [REMEDIES[r].words for r in c.cohorts.remedy]
        ),
        line("parts", "Parts to repair", "", "count"),
        line("fix_cost", "Fix cost", money, "money", "{row.parts}*{one_fix}", 2),
    ]
