"""The value bridge as formulas, on a sheet that values each of its steps' plants."""

from typing import Any

import numpy as np

from simulator.economics.appraisal import Appraisal
from simulator.report.document import Cell, Column, Formula
from simulator.report.live.cash_flows import CashFlows
from simulator.report.live.grid import Grid, Line
from simulator.report.live.prices import Pricing
from simulator.report.live.schedules import AllSchedules
from simulator.report.workbook.styles import Cells
from simulator.scenario.schema.root import HEALTHY
from simulator.study.bridge import Step
from simulator.study.result import Study

_NOTE = (
    "Each block is the plant as one step of the value bridge leaves it, before repairs and tax. A "
    "step is the difference of their present values."
)
_OF_MONEY = {
    "repairs": {"repairs": "-"},
    "warranty": {"warranty_income": "+"},
    "insurance": {"insurance_income": "+"},
    "tax": {"tax": "-", "tax_credit": "+"},
}


class Bridge:
    def __init__(self, study: Study, schedules: AllSchedules, cash_flows: CashFlows) -> None:
        self._cash_flows, self._schedules = cash_flows, schedules
        self._plants: dict[int, tuple[Appraisal, range]] = {}
        labels, rows = {id(study.healthy.appraisal): HEALTHY}, 0
        for case in study.ranked:
            for step in case.steps():
                for plant in (plant for _, plant in step.plants if id(plant) not in self._plants):
                    labels.setdefault(id(plant), f"{case.name}: {step.name}")
                    self._plants[id(plant)] = (
                        plant,
                        range(rows, rows := rows + len(plant.timeline.years_ahead)),
                    )
                    schedules.of(plant)
        pricing, money = Pricing.of(study), study.currency
        revenue = f"{{row.energy}}*({'+'.join(pricing.revenues().values())})"
        lines: list[Line[Appraisal]] = [
            Line("plant", Column("Plant"), lambda p: [labels[id(p)]] * p.timeline.years),
            Line("year", Column("Year", kind="year"), lambda p: p.timeline.years_ahead),
            Line("energy", Column("Energy", "kWh", "energy"), lambda p: p.project.energy_kwh[1:]),
            *pricing.lines(lambda p: p.sales, lambda p, yearly: yearly[p.timeline.ahead]),
            Line(
                "revenue",
                Column("Revenue", money, "money"),
                lambda p: p.project.revenue[1:],
                revenue,
            ),
            Line(
                "present",
                Column("Less running costs, discounted", money, "money"),
                lambda p: np.multiply(
                    p.project.revenue - p.project.running_costs, p.project.indices.discount
                )[1:],
                "({row.revenue}-{shared.running_costs})*{shared.discount_index}",
            ),
        ]
        self.grid = Grid("Bridge workings", _NOTE, lines)

    def npv(self, case: str, step: Step) -> Formula:
        """Of cells alone, with no name of an input."""
        spans = ((n, self._plants[id(plant)][1]) for n, plant in step.plants)
        parts = [f"{n:+d}*SUM({self.grid.span('present', rows[0], rows[-1])})" for n, rows in spans]
        for key, sign in _OF_MONEY[step.name].items() if step.energy_kwh is None else ():
            if key in self._cash_flows.grid.letters:
                parts.append(f"{sign}({self._present(case, key)}-{self._present(HEALTHY, key)})")
        return Formula("0" + "".join(parts), step.npv)

    def write(self, workbook: Any, cells: Cells) -> None:
        rows: list[list[Cell]] = []
        for plant, _ in self._plants.values():
            shared = self._schedules.of(plant).by_year[1:]
            rows += self.grid.block(plant, len(rows), ({"shared": year} for year in shared))
        if rows:
            self.grid.write(workbook, cells, rows)

    def _present(self, case: str, key: str) -> str:
        later = getattr(self._cash_flows.places(case)["later"], key)
        return f"SUMPRODUCT({later},{self._cash_flows.schedules[case].later.discount_index})"
