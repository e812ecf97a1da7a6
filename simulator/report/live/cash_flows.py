"""Each case's cash flows: one long table, with a block of years for each case."""

from collections.abc import Callable
from datetime import date
from itertools import accumulate, pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np
from openpyxl.worksheet.pagebreak import Break

from simulator.economics.cash_flows import ProjectFlows
from simulator.economics.returns import break_even_years
from simulator.economics.sales import Sales
from simulator.economics.tax import TaxAccount
from simulator.report.document import Cell, Column
from simulator.report.live.case_amounts import HEADINGS, AmountSheets
from simulator.report.live.equity import equity_lines, equity_of
from simulator.report.live.grid import FIRST_ROW, Grid, Line
from simulator.report.live.prices import MARKET_SHARE, Pricing
from simulator.report.live.schedules import AllSchedules
from simulator.report.workbook.measure import POINTS_PER_UNIT, ROW_POINTS
from simulator.report.workbook.styles import Cells, freeze, number_format
from simulator.study.result import CaseResult, Study
from simulator.vectors import Floats

_NOTE = (
    "In nominal terms; costs are positive. Energy and the figures of the hours are the "
    "simulation's values. The money is formulas on the inputs and the schedules."
)
_HEADING_POINTS = 110
_LANDSCAPE_SHAPE = 0.64
"""An A4 page's height over its width, within the margins."""
_Values = Callable[[CaseResult], Floats]


class CashFlows:
    def __init__(self, study: Study, schedules: AllSchedules, amounts: AmountSheets) -> None:
        self._study, self.amounts = study, amounts
        self.schedules = {name: schedules.of(case.appraisal) for name, case in study.cases.items()}
        ends = list(accumulate((own.dates for own in self.schedules.values()), initial=0))
        self._rows = {
            name: range(*span) for name, span in zip(study.cases, pairwise(ends), strict=True)
        }
        self._finance, self._healthy = finance, healthy = (
            study.inputs.scenario.finance,
            study.healthy.appraisal,
        )
        self.delivered = "delivered" if finance.curtail_at_negative_prices else "energy"
        """The key of the line that has the energy which is used or sold."""
        days = [_day("start", "From"), _day("end", "To")] * bool(healthy.timeline.commissioned)
        lines: list[Line[CaseResult]] = [
            Line("case", Column("Case"), lambda case: [case.name] * _project(case).year.size),
            Line("year", Column("Year", kind="year"), lambda case: _project(case).year),
            *days,
            Line("energy", Column("Energy", "kWh", "energy"), lambda c: _project(c).energy_kwh),
            *self._operations(Pricing.of(study)),
            *self._returns(),
        ]
        if healthy.equity:
            profit = "{row.tax_profit}-{shared.interest}"
            lines += self._tax("equity_tax", " after interest", profit, lambda c: equity_of(c).tax)
            lines += equity_lines(healthy.equity, {line.key for line in lines})
        self.grid = Grid("Cash flows", _NOTE, lines)

    def cell(self, case: str, key: str, elapsed: int) -> str:
        return self.grid.cell(key, self._rows[case][elapsed])

    def by_date(self, case: str) -> list[SimpleNamespace]:
        return [self.grid.cells(row) for row in self._rows[case]]

    def places(self, case: str) -> dict[str, SimpleNamespace]:
        """For formulas: a case's first and last cells, those after the first, and all."""
        start, end = self._rows[case][0], self._rows[case][-1]
        return {
            "first": self.grid.cells(start),
            "last": self.grid.cells(end),
            "later": self.grid.spans(start + 1, end),
            "all": self.grid.spans(start, end),
        }

    def write(self, workbook: Any, cells: Cells) -> None:
        rows: list[list[Cell]] = []
        for case in self._study.cases.values():
            own, shared = (
                self.amounts.in_year(case.name, "{row.year}"),
                self.schedules[case.name].by_year,
            )
            flows = self.by_date(case.name)
            places: list[dict[str, object]] = [
                {
                    "shared": year,
                    "own": own,
                    "before": shared[max(n - 1, 0)],
                    "after": shared[below],
                    "below": flows[below],
                }
                for n, year in enumerate(shared)
                for below in [min(n + 1, len(shared) - 1)]
            ]
            rows += self.grid.block(case, len(rows), places)
        sheet = self.grid.write(workbook, cells, rows)
        freeze(sheet, f"C{FIRST_ROW}")
        width = sum(column.width for column in sheet.column_dimensions.values()) * POINTS_PER_UNIT
        if (
            _HEADING_POINTS + max(map(len, self._rows.values())) * ROW_POINTS
            > width * _LANDSCAPE_SHAPE
        ):
            sheet.page_setup.orientation = "portrait"  # so that a case stays on one page
        for start, *_ in self._rows.values():
            if start:
                sheet.row_breaks.append(Break(id=FIRST_ROW + start - 1))
            for place, (line, cell) in enumerate(zip(self.grid.lines, rows[start], strict=True), 1):
                number = number_format(line.column)
                align: Any = "left" if line.column.kind == "text" else "right"
                cells.put(sheet, FIRST_ROW + start, place, cell, "total", number, align)

    def _money(
        self, key: str, heading: str, values: _Values, formula: str, opening: str = ""
    ) -> Line[CaseResult]:
        return Line(key, Column(heading, self._study.currency, "money"), values, formula, opening)

    def _flow(self, key: str, heading: str, formula: str, opening: str = "") -> Line[CaseResult]:
        return self._money(
            key, heading, lambda case: getattr(_project(case), key), formula, opening
        )

    def _revenues(self, pricing: Pricing) -> list[Line[CaseResult]]:
        market = "Revenue from the market" if self._finance.contracts else "Revenue"
        headings = {
            "price_revenue": "Revenue on site" if self._finance.has_exports else market,
            "export_revenue": "Revenue from exports",
            "contract_revenue": "Revenue from contracts",
        }
        return [
            self._flow(key, headings[key], f"{{row.energy}}*{part}", "0")
            for key, part in pricing.revenues().items()
        ]

    def _curtailment(self, pricing: Pricing) -> list[Line[CaseResult]]:
        def energy(key: str, heading: str, formula: str) -> Line[CaseResult]:
            column = Column(heading, "kWh", "energy")
            return Line(key, column, lambda case: getattr(_project(case), f"{key}_kwh"), formula)

        return [
            energy(
                "curtailed", "Curtailed", f"{{row.energy}}*{pricing.curtailed_part(MARKET_SHARE)}"
            ),
            energy("delivered", "Delivered", "{row.energy}-{row.curtailed}"),
        ]

    def _operations(self, pricing: Pricing) -> list[Line[CaseResult]]:
        flow, revenues = self._flow, self._revenues(pricing)
        revenue = "+".join(f"{{row.{line.key}}}" for line in revenues)
        own = self.amounts.keys
        costs = "{row.running_costs}" + "".join(
            f"{'+' if key == 'repairs' else '-'}{{row.{key}}}" for key in own
        )
        return [
            *pricing.lines(_sales_of, _from_valuation),
            *self._curtailment(pricing) * self._finance.curtail_at_negative_prices,
            *revenues,
            *[flow("running_costs", "Running costs", "{shared.running_costs}")] * bool(own),
            *(flow(k, HEADINGS[k], f"{{own[{k}]}}*{{shared.inflation_index}}", "0") for k in own),
            flow("net_costs", "Net costs", costs)
            if own
            else flow("net_costs", "Running costs", "{shared.running_costs}"),
            flow("operating", "Operating cash", revenue + "-{row.net_costs}"),
            flow(
                "capex",
                "Capex" if self._finance.purchase_price is None else "Purchase price",
                "{shared.capex}",
            ),
        ]

    def _tax(
        self, key: str, suffix: str, profit: str, account: Callable[[CaseResult], TaxAccount]
    ) -> list[Line[CaseResult]]:
        tax = self._finance.tax
        if tax is None:
            return []
        gain, brought = f"{{row.{key}_profit}}", f"{{above.{key}_losses}}"
        lines = [
            self._money(f"{key}_profit", f"Profit{suffix}", lambda c: account(c).profit, profit)
        ]
        due = f"tax_rate*{gain}"
        if tax.losses == "carried_forward":
            heading, left = f"Losses carried{suffix}", f"MAX({brought}-{gain},0)"
            lines.append(
                self._money(
                    f"{key}_losses", heading, lambda c: account(c).losses_carried, left, "0"
                )
            )
            due = f"tax_rate*MAX({gain}-{brought},0)"
        return [*lines, self._money(key, f"Tax{suffix}", lambda c: account(c).paid, due, "0")]

    def _returns(self) -> list[Line[CaseResult]]:
        profit = "{row.operating}-{shared.depreciation}"
        tax = self._tax("tax", "", profit, lambda case: _project(case).tax)
        credit = self._credit()
        net = "{row.operating}-{row.capex}" + "-{row.tax}" * bool(tax)
        net += "+{row.tax_credit}" * bool(credit)
        discounted = "{row.net}*{shared.discount_index}"
        return [
            *tax,
            *credit,
            *self._accumulated("net", "Cash flow", net),
            *self._accumulated("discounted", "Discounted cash flow", discounted),
            *self._tax_before_recoveries(),
        ]

    def _tax_before_recoveries(self) -> list[Line[CaseResult]]:
        if not self.amounts.recoveries:
            return []
        profit = "{row.tax_profit}" + "".join(f"-{{row.{key}}}" for key in self.amounts.recoveries)
        suffix = " before recoveries"
        return self._tax("bare_tax", suffix, profit, lambda c: c.appraisal.tax_before_recoveries)

    def _accumulated(self, key: str, heading: str, formula: str) -> list[Line[CaseResult]]:
        def flows(case: CaseResult) -> Floats:
            values: Floats = getattr(_project(case), key)
            return values

        flow, total, before = f"{{row.{key}}}", f"{{row.{key}_total}}", f"{{above.{key}_total}}"
        moment = f"{{before.elapsed}}-{before}/{flow}*({{shared.elapsed}}-{{before.elapsed}})"
        moment = f'IF(AND({before}<=0,{total}>0),{moment},"")'
        crossing = Column("Rises above zero at", "years", "number", missing="")
        even = Line[CaseResult](
            f"{key}_even",
            crossing,
            lambda c: break_even_years(flows(c), c.appraisal.timeline.elapsed),
            moment,
            '""',
        )
        cumulative = f"Cumulative {heading.lower()}"
        return [
            self._money(key, heading, flows, formula),
            self._money(
                f"{key}_total", cumulative, lambda c: flows(c).cumsum(), f"{before}+{flow}", flow
            ),
            *[even] * self._healthy.has_outlay,
        ]

    def _credit(self) -> list[Line[CaseResult]]:
        if (tax := self._finance.tax) is None:
            return []
        parts = ["{shared.investment_credit}"] * tax.has_investment_credit
        parts += [f"{{row.{self.delivered}}}*{{shared.production_credit}}"] * bool(tax.credit_years)
        return [self._flow("tax_credit", "Tax credit", "+".join(parts))] if parts else []


def _day(key: str, heading: str) -> Line[CaseResult]:
    def days(case: CaseResult) -> list[date | float]:
        return case.appraisal.timeline.days_of(_project(case).year, as_periods=True)[key]

    return Line(key, Column(heading, kind="date"), days)


def _project(case: CaseResult) -> ProjectFlows:
    return case.appraisal.project


def _from_valuation(case: CaseResult, yearly: Floats) -> Floats:
    return np.append(0.0, yearly[case.appraisal.first_year - 1 :])


def _sales_of(case: CaseResult) -> Sales:
    return case.sales
