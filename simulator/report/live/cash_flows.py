"""Each case's cash flows: one long table, with a block of years for each case."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from openpyxl.worksheet.pagebreak import Break

from simulator.economics.appraisal import DSCR_DECIMALS
from simulator.economics.cash_flows import ProjectFlows
from simulator.economics.financing import EquityFlows
from simulator.economics.returns import break_even_years
from simulator.economics.sales import Sales
from simulator.economics.tax import TaxAccount
from simulator.report.document import Cell, Column
from simulator.report.live.case_amounts import HEADINGS, AmountSheets
from simulator.report.live.grid import FIRST_ROW, Grid, Line
from simulator.report.live.prices import MARKET_SHARE, Pricing
from simulator.report.live.schedules import Schedules
from simulator.report.workbook.measure import POINTS_PER_UNIT, ROW_POINTS
from simulator.report.workbook.styles import Cells, freeze, number_format
from simulator.scenario.schema.finance import Debt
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
    def __init__(self, study: Study, schedules: Schedules, amounts: AmountSheets) -> None:
        self._study, self._schedules, self.amounts = study, schedules, amounts
        self._dates = schedules.dates
        self._starts = {name: place * self._dates for place, name in enumerate(study.cases)}
        self._finance = finance = study.inputs.scenario.finance
        self.delivered = "delivered" if finance.curtail_at_negative_prices else "energy"
        """The key of the line that has the energy which is used or sold."""
        lines: list[Line[CaseResult]] = [
            Line("case", Column("Case"), lambda case: [case.name] * self._dates),
            Line("year", Column("Year", kind="year"), lambda case: _project(case).year),
            Line("energy", Column("Energy", "kWh", "energy"), lambda c: _project(c).energy_kwh),
            *self._operations(Pricing.of(study)),
            *self._returns(),
            *(self._financing(finance.debt) if finance.debt else []),
        ]
        self.grid = Grid("Cash flows", _NOTE, lines)

    def cell(self, case: str, key: str, elapsed: int) -> str:
        return self.grid.cell(key, self._starts[case] + elapsed)

    def by_date(self, case: str) -> list[SimpleNamespace]:
        return [self.grid.cells(self._starts[case] + date) for date in range(self._dates)]

    def places(self, case: str) -> dict[str, SimpleNamespace]:
        """For formulas: a case's first and last cells, those after the first, and all."""
        start = self._starts[case]
        end = start + self._dates - 1
        return {
            "first": self.grid.cells(start),
            "last": self.grid.cells(end),
            "later": self.grid.spans(start + 1, end),
            "all": self.grid.spans(start, end),
        }

    def write(self, workbook: Any, cells: Cells) -> None:
        rows: list[list[Cell]] = []
        for case in self._study.cases.values():
            own = self.amounts.in_year(case.name, "{row.year}")
            places: list[dict[str, object]] = [
                {"shared": year, "own": own} for year in self._schedules.by_year
            ]
            rows += self.grid.block(case, len(rows), places)
        sheet = self.grid.write(workbook, cells, rows)
        freeze(sheet, f"C{FIRST_ROW}")
        width = sum(column.width for column in sheet.column_dimensions.values()) * POINTS_PER_UNIT
        if _HEADING_POINTS + self._dates * ROW_POINTS > width * _LANDSCAPE_SHAPE:
            sheet.page_setup.orientation = "portrait"  # so that a case stays on one page
        for start in self._starts.values():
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
        finance = self._finance
        sold = f"{pricing.price_part('{row.year}', MARKET_SHARE)}*{{shared.price_index}}"
        heading = "Revenue from the market" if finance.contracts else "Revenue"
        parts = [("price_revenue", "Revenue on site" if finance.has_exports else heading, sold)]
        if finance.has_exports:
            sold = (
                f"{pricing.export_part('{row.year}', MARKET_SHARE)}*{{shared.export_price_index}}"
            )
            parts.append(("export_revenue", "Revenue from exports", sold))
        if finance.contracts:
            sold = pricing.of_sold("{shared.contract_pay}")
            parts.append(("contract_revenue", "Revenue from contracts", sold))
        return [self._flow(key, text, f"{{row.energy}}*{part}", "0") for key, text, part in parts]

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
            flow("capex", "Capex", "{shared.capex}"),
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
        moment = f'IF(AND({before}<=0,{total}>0),{{above.year}}-{before}/{flow},"")'
        crossing = Column("Rises above zero at", "years", "number", missing="")
        even = Line[CaseResult](
            f"{key}_even", crossing, lambda c: break_even_years(flows(c)), moment, '""'
        )
        cumulative = f"Cumulative {heading.lower()}"
        return [
            self._money(key, heading, flows, formula),
            self._money(
                f"{key}_total", cumulative, lambda c: flows(c).cumsum(), f"{before}+{flow}", flow
            ),
            *[even] * self._schedules.is_new,
        ]

    def _credit(self) -> list[Line[CaseResult]]:
        if (tax := self._finance.tax) is None:
            return []
        parts = ["{shared.investment_credit}"] * tax.has_investment_credit
        parts += [f"{{row.{self.delivered}}}*{{shared.production_credit}}"] * bool(tax.credit_years)
        return [self._flow("tax_credit", "Tax credit", "+".join(parts))] if parts else []

    def _financing(self, debt: Debt) -> list[Line[CaseResult]]:
        profit = "{row.tax_profit}-{shared.interest}"
        tax = self._tax("equity_tax", " after interest", profit, lambda c: equity_of(c).tax)
        cash = "{row.operating}" + "-{shared.saved}" * ("saved" in self._schedules.grid.letters)
        available = cash + "-MAX({row.equity_tax},0)" * (bool(tax) and debt.sculpted_dscr is None)
        cover = 'IF({shared.service}>0,{row.available}/{shared.service},"")'
        net = cash + "-{row.capex}+{shared.drawn}-{shared.service}"
        net += "-{row.equity_tax}" * bool(tax) + "+{row.tax_credit}" * bool(self._credit())
        breach = Line[CaseResult](
            "breach",
            Column("Below the covenant in year", kind="year", missing=""),
            lambda case: case.appraisal.breach_years,
            f"IF(ISNUMBER({{row.dscr}}),IF(ROUND({{row.dscr}}-covenant_dscr,{DSCR_DECIMALS})<0,"
            '{row.year},""),"")',
        )
        return [
            *tax,
            self._money(
                "available", "Cash for debt service", lambda c: equity_of(c).available, available
            ),
            Line(
                "dscr", Column("DSCR", kind="number", missing=""), lambda c: c.appraisal.dscr, cover
            ),
            *[breach] * (debt.covenant_dscr is not None),
            self._money("equity", "Equity cash flow", lambda case: equity_of(case).net, net),
        ]


def equity_of(case: CaseResult) -> EquityFlows:
    if case.appraisal.equity is None:
        raise ValueError("The scenario has no debt.")
    return case.appraisal.equity


def _project(case: CaseResult) -> ProjectFlows:
    return case.appraisal.project


def _from_valuation(case: CaseResult, yearly: Floats) -> Floats:
    return np.append(0.0, yearly[case.appraisal.first_year - 1 :])


def _sales_of(case: CaseResult) -> Sales:
    return case.sales
