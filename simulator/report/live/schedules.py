"""The yearly figures that all cases share: indices, costs, contracts, tax and the loan."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from simulator.economics import contracts
from simulator.economics.cash_flows import ProjectFlows
from simulator.economics.financing import EquityFlows
from simulator.economics.loan import Loan
from simulator.economics.tax import share_depreciated
from simulator.report.document import Column
from simulator.report.live.grid import Grid, Line
from simulator.report.live.prices import Pricing, contract_share
from simulator.report.workbook.styles import Cells
from simulator.scenario.schema.finance import Contract, Debt, Tax
from simulator.study.result import Study
from simulator.vectors import Floats

_NOTE = (
    "What all cases share, in nominal terms. The first row is the valuation date, and "
    "each later flow falls at its year's end. Costs are positive."
)
_Values = Callable[[ProjectFlows], Floats]


class Schedules:
    """A row for the valuation date, then one for each year."""

    def __init__(self, study: Study) -> None:
        appraisal = study.healthy.appraisal
        self._project, self._currency = appraisal.project, study.currency
        self._finance = finance = appraisal.finance
        self.dates = appraisal.project.year.size
        self.is_new = appraisal.first_year == 1
        elapsed = Column("Years from valuation", kind="year")
        lines = [
            Line[ProjectFlows]("year", Column("Year", kind="year"), lambda p: p.year),
            Line("elapsed", elapsed, lambda p: p.year - p.year[0], "{row.year}+1-current_year"),
            *self._indices(finance.has_exports),
            *self._costs(bool(finance.replacements)),
        ]
        if finance.contracts:
            lines += self._contracts(Pricing.of(study).contracts)
        if finance.tax:
            lines += self._tax(finance.tax)
        if finance.debt and appraisal.equity:
            if finance.debt.save_for_replacements and finance.replacements:
                lines.append(self._saved(appraisal.equity))
            lines += self._loan(finance.debt, appraisal.equity.loan)
        self.grid = Grid("Schedules", _NOTE, lines)
        self.by_year = [self.grid.cells(year) for year in range(self.dates)]

    def write(self, workbook: Any, cells: Cells, healthy: list[SimpleNamespace]) -> None:
        """`healthy` has that plant's cash flows at each date, to which a loan may be sculpted."""
        later = self.grid.spans(1, self.dates - 1)
        places: list[dict[str, object]] = [{"healthy": row, "later": later} for row in healthy]
        self.grid.write(workbook, cells, self.grid.block(self._project, 0, places))

    def _money(
        self, key: str, heading: str, values: _Values, formula: str, opening: str = ""
    ) -> Line[ProjectFlows]:
        return Line(key, Column(heading, self._currency, "money"), values, formula, opening)

    def _indices(self, has_exports: bool) -> list[Line[ProjectFlows]]:
        def index(key: str, heading: str, formula: str) -> Line[ProjectFlows]:
            column = Column(heading, kind="number", decimals=4)
            return Line(f"{key}_index", column, lambda p: getattr(p.indices, key), formula)

        export = index(
            "export_price", "Export price index", "(1+export_price_escalation)^{row.elapsed}"
        )
        return [
            index("discount", "Discount factor", "1/(1+nominal_discount_rate)^{row.elapsed}"),
            index("inflation", "Inflation index", "(1+inflation)^{row.elapsed}"),
            index("price", "Price index", "(1+price_escalation)^{row.elapsed}"),
            *[export] * has_exports,
            index("om", "O&M index", "(1+om_escalation)^{row.elapsed}"),
        ]

    def _costs(self, has_replacements: bool) -> list[Line[ProjectFlows]]:
        om = "om_total*{row.om_index}"
        insurance = "capex*insurance_of_capex*{row.inflation_index}"
        due = "SUMIF(replacement_years,{row.year},replacement_costs)*{row.inflation_index}"
        closure = "IF({row.year}=life_years,decommissioning_cost*{row.inflation_index},0)"
        total = "SUM({row.om}:{row.closure})"
        replacements = self._money(
            "replacements", "Replacements", lambda p: p.replacements, due, "0"
        )
        return [
            self._money("capex", "Capex", lambda p: p.capex, "IF({row.year}=0,capex,0)"),
            self._money("om", "O&M", lambda p: p.om, om, "0"),
            self._money("insurance", "Insurance", lambda p: p.insurance, insurance, "0"),
            *[replacements] * has_replacements,
            self._money("closure", "Decommissioning", lambda p: p.decommissioning, closure),
            self._money("running_costs", "Running costs", lambda p: p.running_costs, total),
        ]

    def _contracts(self, names: list[str]) -> list[Line[ProjectFlows]]:
        finance, unit = self._finance, f"{self._currency}/kWh"

        def own(number: int, name: str, contract: Contract) -> list[Line[ProjectFlows]]:
            rises = f"MAX({{row.year}}-{name}_from_year,0)"
            return [
                Line(
                    f"{name}_pct",
                    Column(f"Contract {number} takes", "%", "percent"),
                    lambda p: 100 * contracts.share_taken(contract, p.year),
                    f"100*{contract_share(name, '{row.year}')}",
                ),
                Line(
                    name,
                    Column(f"Contract {number} price", unit, "price"),
                    lambda p: contracts.price_paid(contract, p.year),
                    f"{name}_price*(1+{name}_escalation)^{rises}",
                ),
            ]

        taken = "+".join(f"{{row.{name}_pct}}" for name in names)
        pay = "+".join(f"{{row.{name}_pct}}/100*{{row.{name}}}" for name in names)
        numbered = enumerate(zip(names, finance.contracts, strict=True), 1)
        return [
            *(line for number, pair in numbered for line in own(number, *pair)),
            Line(
                "market_pct",
                Column("Left for the market", "%", "percent"),
                lambda p: 100 * contracts.market_share(finance, p.year),
                f"IF(ROUND({taken},6)>100,NA(),100-({taken}))",
            ),
            Line(
                "contract_pay",
                Column("Contracts pay, over all that is sold", unit, "price"),
                lambda p: contracts.contract_pay(finance, p.year),
                pay,
            ),
        ]

    def _tax(self, tax: Tax) -> list[Line[ProjectFlows]]:
        share = "{row.year}/depreciation_years"
        if tax.depreciation is not None:
            last = "MIN({row.year},ROWS(depreciation_by_year))"
            so_far = f"SUM(INDEX(depreciation_by_year,1):INDEX(depreciation_by_year,{last}))"
            share = f"IF({{row.year}}=0,0,{so_far})"
        whole = "depreciable" if tax.has_investment_credit else "capex"
        step = f"{whole}*({{row.written_off_pct}}-{{above.written_off_pct}})/100"
        investment = self._money(
            "investment_credit",
            "Investment tax credit",
            lambda p: p.investment_credit,
            "IF({row.year}=1,capex*credit_of_capex,0)",
            "0",
        )
        production = Line[ProjectFlows](
            "production_credit",
            Column("Production tax credit", f"{self._currency}/kWh", "price"),
            lambda p: np.append(0.0, p.per_unit.credit[0]),
            "IF({row.year}<=credit_years,credit_per_kwh*(1+credit_escalation)^{row.elapsed},0)",
            "0",
        )
        return [
            Line(
                "written_off_pct",
                Column("Depreciated so far", "%", "percent"),
                lambda p: 100 * share_depreciated(tax, p.year[-1])[p.year],
                f"100*IF({{row.year}}=life_years,1,MIN({share},1))",
            ),
            self._money("depreciation", "Depreciation", lambda p: p.depreciation, step, "0"),
            *[investment] * tax.has_investment_credit,
            *[production] * bool(tax.credit_years),
        ]

    def _saved(self, equity: EquityFlows) -> Line[ProjectFlows]:
        ahead = "(replacement_years>={row.year})*(replacement_years<=debt_term_years)"
        cost = "replacement_costs*(1+inflation)^(replacement_years+1-current_year)"
        taken_out = "IF({row.year}<=debt_term_years,{row.replacements},0)"
        formula = f"SUMPRODUCT({ahead}*{cost}/replacement_years)-{taken_out}"
        heading = "Saved for replacements, less taken out"
        return self._money("saved", heading, lambda _: equity.saved, formula, "0")

    def _loan(self, debt: Debt, loan: Loan) -> list[Line[ProjectFlows]]:
        payment, drawn = "debt_payment", "{row.capex}*debt_share"
        owed = "-PV(debt_rate,MAX(MIN(debt_term_years,life_years)-{row.year},0),debt_payment)"
        if debt.sculpted_dscr is not None:
            payment = "MAX({healthy.available},0)/sculpted_dscr"
            owed = "NPV(debt_rate,{later.service})"
            drawn = owed if self.is_new else "0"
        interest = "{above.balance}*debt_rate"
        service = f"IF({{row.year}}<=debt_term_years,{payment},0)"
        balance = (
            "IF({row.year}<MIN(debt_term_years,life_years),"
            "{above.balance}+{row.interest}-{row.service},0)"
        )
        opening = "{row.drawn}" if self.is_new else owed
        return [
            self._money("drawn", "Loan drawn", lambda _: loan.drawn, "0", drawn),
            self._money("interest", "Interest", lambda _: loan.interest, interest, "0"),
            self._money("service", "Debt service", lambda _: loan.service, service, "0"),
            self._money("balance", "Still owed", lambda _: loan.balance, balance, opening),
        ]
