"""The yearly figures that cases share: dates, indices, costs, contracts, tax and the loan."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from simulator.economics import contracts, terms
from simulator.economics.appraisal import Appraisal
from simulator.economics.cash_flows import ProjectFlows
from simulator.economics.tax import share_depreciated
from simulator.report.document import Column
from simulator.report.live.grid import Grid, Line
from simulator.report.live.loan_schedule import loan_lines
from simulator.report.live.prices import Pricing
from simulator.report.workbook.styles import Cells
from simulator.scenario.schema.finance import Contract, Tax
from simulator.study.result import Study
from simulator.vectors import Floats

_NOTE = (
    "{} in nominal terms. The first row is the valuation date, and each later flow falls {}. Costs "
    "are positive."
)
_Values = Callable[[ProjectFlows], Floats]


class AllSchedules:
    """The healthy plant's, and one more for each other life or size that a case has."""

    def __init__(self, study: Study) -> None:
        self._study, self._sheets = study, dict[object, Schedules]()
        self.healthy = self.of(study.healthy.appraisal)

    def of(self, plant: Appraisal) -> "Schedules":
        size_kw = plant.amounts.nameplate_kw
        key = plant.timeline.years, None if size_kw is None else size_kw.tobytes()
        if key not in self._sheets:
            first, number = next(iter(self._sheets.values()), None), len(self._sheets) + 1
            self._sheets[key] = Schedules(self._study, plant, first, number)
        return self._sheets[key]

    def write(self, workbook: Any, cells: Cells, healthy: list[SimpleNamespace]) -> None:
        for sheet in self._sheets.values():
            sheet.write(workbook, cells, healthy)


class Schedules:
    """A row for the valuation date, then one for each period. The loan is that of `first`."""

    def __init__(
        self, study: Study, plant: Appraisal, first: "Schedules | None", number: int
    ) -> None:
        self._plant, self._currency, self._first = plant, study.currency, first
        self._finance, self._timeline = finance, timeline = plant.finance, plant.timeline
        self._pricing, self.dates = Pricing.of(study), plant.project.year.size
        self._life = str(timeline.years) if first else "life_years"
        self._length = "*{row.length}" * timeline.has_stub
        self.is_regular = not timeline.has_stub and finance.timing == "end_of_period"
        """Whether the flows are whole years apart, as NPV and IRR take them to be."""
        lines = [
            *self._times(),
            *self._indices(finance.has_exports),
            *self._costs(bool(finance.replacements)),
            *(self._contracts() if finance.contracts else []),
            *(self._tax(finance.tax) if finance.tax else []),
        ]
        if plant.equity:
            lines += loan_lines(plant.equity, self._life, first is not None)
        whose = f"For a life of {timeline.years} years," if first else "What all cases share,"
        whose = (
            whose.replace(",", ", repowered,") if plant.amounts.nameplate_kw is not None else whose
        )
        when = (
            "midway through its period" if finance.timing == "mid_period" else "at its period's end"
        )
        self.grid = Grid("Schedules" + f" {number}" * bool(first), _NOTE.format(whose, when), lines)
        self.by_year = [self.grid.cells(year) for year in range(self.dates)]
        self.later = self.grid.spans(1, self.dates - 1)

    def present(self, later: str, is_real: bool = False) -> str:
        """The formula of the present value of these cells, one for each period."""
        if self.is_regular:
            return f"NPV({'real' if is_real else 'nominal'}_discount_rate,{later})"
        indices = [self.later.discount_index, *[self.later.inflation_index] * is_real]
        return f"SUMPRODUCT({later},{','.join(indices)})"

    @property
    def discount_years(self) -> str:
        return str(getattr(self.later, "middle", self.later.elapsed))

    def write(self, workbook: Any, cells: Cells, healthy: list[SimpleNamespace]) -> None:
        """`healthy` has that plant's cash flows at each date, to which a loan may be sculpted."""
        loan = (self._first or self).by_year
        repaid = SimpleNamespace(**dict.fromkeys(vars(loan[0]), "0"))
        places: list[dict[str, object]] = [
            {
                "healthy": healthy[min(date, len(healthy) - 1)],
                "loan": loan[date] if date < len(loan) else repaid,
                "first": self.by_year[0],
                "stub": self.by_year[1],
                "below": self.by_year[min(date + 1, self.dates - 1)],
                "later": self.later,
            }
            for date in range(self.dates)
        ]
        self.grid.write(workbook, cells, self.grid.block(self._plant.project, 0, places))

    def _money(
        self, key: str, heading: str, values: _Values, formula: str, opening: str = ""
    ) -> Line[ProjectFlows]:
        return Line(key, Column(heading, self._currency, "money"), values, formula, opening)

    def _times(self) -> list[Line[ProjectFlows]]:
        timeline, finance = self._timeline, self._finance
        days = timeline.days_of(self._plant.project.year, as_periods=True)

        def years(
            key: str, heading: str, values: Floats, formula: str, opening: str = ""
        ) -> Line[ProjectFlows]:
            column = Column(
                heading,
                kind="year" if self.is_regular else "number",
                decimals=None if self.is_regular else 4,
            )
            return Line(key, column, lambda _: values, formula, opening)

        lines = [Line[ProjectFlows]("year", Column("Year", kind="year"), lambda p: p.year)]
        elapsed, middle = "{row.year}+1-current_year", "{row.elapsed}-0.5"
        if timeline.commissioned:
            lines.append(Line("start", Column("From", kind="date"), lambda _: days["start"]))
            lines.append(Line("end", Column("To", kind="date"), lambda _: days["end"]))
        if timeline.has_stub:
            elapsed, middle = (
                "({row.end}-{first.end})/365",
                "(({row.start}+{row.end})/2-{first.end})/365",
            )
            lines.append(years("length", "Share of a year", timeline.lengths, ""))
            lines.append(
                years(
                    "run",
                    "Shares so far",
                    timeline.lengths.cumsum(),
                    "{above.run}+{row.length}",
                    "0",
                )
            )
        lines.append(years("elapsed", "Years from valuation", timeline.elapsed, elapsed))
        if finance.timing == "mid_period":
            lines.append(
                years(
                    "middle",
                    "Years to the period's middle",
                    terms.discount_years(finance, timeline),
                    middle,
                    "0",
                )
            )
        return lines

    def _indices(self, has_exports: bool) -> list[Line[ProjectFlows]]:
        def index(key: str, heading: str, formula: str) -> Line[ProjectFlows]:
            column = Column(heading, kind="number", decimals=4)
            return Line(f"{key}_index", column, lambda p: getattr(p.indices, key), formula)

        export = index(
            "export_price", "Export price index", "(1+export_price_escalation)^{row.elapsed}"
        )
        years = "{row.middle}" if self._finance.timing == "mid_period" else "{row.elapsed}"
        return [
            index("discount", "Discount factor", f"1/(1+nominal_discount_rate)^{years}"),
            index("inflation", "Inflation index", "(1+inflation)^{row.elapsed}"),
            index("price", "Price index", "(1+price_escalation)^{row.elapsed}"),
            *[export] * has_exports,
            index("om", "O&M index", "(1+om_escalation)^{row.elapsed}"),
        ]

    def _costs(self, has_replacements: bool) -> list[Line[ProjectFlows]]:
        om = "om_total*{row.om_index}" + self._length
        insurance = "capex*insurance_of_capex*{row.inflation_index}" + self._length
        due = "SUMIF(replacement_years,{row.year},replacement_costs)*{row.inflation_index}"
        closure = f"IF({{row.year}}={self._life},decommissioning_cost*{{row.inflation_index}},0)"
        total = "SUM({row.om}:{row.closure})"
        replacements = self._money(
            "replacements", "Replacements", lambda p: p.replacements, due, "0"
        )
        outlay = "Capex", "capex" if self._timeline.is_new else "0"
        if self._finance.purchase_price is not None:
            outlay = "Purchase price", "purchase_price"
        return [
            self._money("capex", outlay[0], lambda p: p.capex, "0", outlay[1]),
            self._money("om", "O&M", lambda p: p.om, om, "0"),
            self._money("insurance", "Insurance", lambda p: p.insurance, insurance, "0"),
            *[replacements] * has_replacements,
            self._money("closure", "Decommissioning", lambda p: p.decommissioning, closure),
            self._money("running_costs", "Running costs", lambda p: p.running_costs, total),
        ]

    def _contracts(self) -> list[Line[ProjectFlows]]:
        finance, timeline, unit = self._finance, self._timeline, f"{self._currency}/kWh"
        repowered_kw, names = self._plant.amounts.nameplate_kw, self._pricing.contracts
        size_kw = self._plant.nameplate_kw if repowered_kw is None else repowered_kw
        size = "nameplate_kwp" if repowered_kw is None else "{row.size}"
        market, pay = contracts.market_and_pay(finance, timeline, size_kw)

        def dated(yearly: Floats, opening: float = 0.0) -> _Values:
            return lambda _: np.append(opening, yearly[timeline.ahead])

        def own(number: int, name: str, contract: Contract) -> list[Line[ProjectFlows]]:
            rises = f"MAX({{row.year}}-{name}_from_year,0)"
            return [
                Line(
                    f"{name}_pct",
                    Column(f"Contract {number} takes", "%", "percent"),
                    dated(100 * contracts.share_taken(contract, timeline, size_kw)),
                    f"100*{self._pricing.contract_share(name, '{row.year}', size)}",
                    "0",
                ),
                Line(
                    name,
                    Column(f"Contract {number} price", unit, "price"),
                    lambda p: contracts.price_paid(contract, p.year),
                    f"{name}_price*(1+{name}_escalation)^{rises}",
                ),
            ]

        taken = "+".join(f"{{row.{name}_pct}}" for name in names)
        paid = "+".join(f"{{row.{name}_pct}}/100*{{row.{name}}}" for name in names)
        numbered = enumerate(zip(names, finance.contracts, strict=True), 1)
        nameplate = Column("Nameplate", "kWp", "number")
        return [
            *(
                []
                if repowered_kw is None
                else [Line("size", nameplate, dated(repowered_kw, np.nan))]
            ),
            *(line for number, pair in numbered for line in own(number, *pair)),
            Line(
                "market_pct",
                Column("Left for the market", "%", "percent"),
                dated(100 * market, 100),
                f"IF(ROUND({taken},6)>100,NA(),100-({taken}))",
            ),
            Line(
                "contract_pay",
                Column("Contracts pay, over all that is sold", unit, "price"),
                dated(pay),
                paid,
            ),
        ]

    def _tax(self, tax: Tax) -> list[Line[ProjectFlows]]:
        timeline, age = self._timeline, "{row.year}"
        if tax.step_up:
            age = "{row.run}" if timeline.has_stub else "{row.elapsed}"
        elif timeline.has_stub:
            age = "({row.run}+current_year-{stub.length})"
        share = f"{age}/depreciation_years"
        if tax.depreciation is not None:
            # Of each year's percentage, the part of that year which has passed.
            passed = f"({age}-ROW(depreciation_by_year)+ROW(INDEX(depreciation_by_year,1)))"
            share = f"SUMPRODUCT(depreciation_by_year*(ABS({passed})-ABS({passed}-1)+1)/2)"
        whole = (
            "purchase_price"
            if tax.step_up
            else "depreciable"
            if tax.has_investment_credit
            else "capex"
        )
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
            lambda p: np.append(0.0, p.per_unit.credit[0, timeline.ahead]),
            self._pricing.credit("{row.year}") + "*(1+credit_escalation)^{row.elapsed}",
            "0",
        )
        return [
            Line(
                "written_off_pct",
                Column("Depreciated so far", "%", "percent"),
                lambda _: 100 * share_depreciated(tax, timeline),
                f"100*IF({{row.year}}={self._life},1,MIN({share},1))",
            ),
            self._money("depreciation", "Depreciation", lambda p: p.depreciation, step, "0"),
            *[investment] * tax.has_investment_credit,
            *[production] * bool(tax.credit_years),
        ]
