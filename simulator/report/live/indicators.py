"""Each case's indicators, and how they differ from the healthy plant's."""

from dataclasses import replace
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

from simulator.report.document import Cell, Column, Kind
from simulator.report.live.case_amounts import AmountSheets
from simulator.report.live.cash_flows import CashFlows
from simulator.report.live.cohorts import Cohorts
from simulator.report.live.grid import Grid, Line
from simulator.report.live.irr_search import NO_IRR, IrrSearch
from simulator.report.workbook.styles import Cells
from simulator.scenario.schema.root import HEALTHY
from simulator.study.result import INDICATORS, CaseResult, Study

NEVER = "never"
NONE = NO_IRR
NO_FIGURE = "–"
_NEED_A_CAPEX = [key for key in INDICATORS if key not in ("npv", "min_dscr")]


class Indicators:
    """Two sheets with a row for each case, healthy first."""

    def __init__(
        self, study: Study, cash_flows: CashFlows, search: IrrSearch, cohorts: Cohorts
    ) -> None:
        self._study, self._cash_flows = study, cash_flows
        self._search, self._cohorts = search, cohorts
        self.rows = {name: index for index, name in enumerate(study.cases)}
        finance = study.inputs.scenario.finance
        taxed = "and after tax; LCOE is before both" if finance.tax else "and tax"
        note = (
            f"NPV, IRR and paybacks are before financing {taxed}. NPV lost is the cost of leaving "
            "the defects unfixed, and the CPN that of finding and fixing them."
        )
        name = Line[CaseResult]("case", Column("Case"), lambda case: [case.name])
        returns = _returns(study.currency, cash_flows.delivered) + _financing() * bool(finance.debt)
        returns += _covenant() * (finance.covenant_dscr is not None)
        if finance.tax and finance.debt and finance.debt.sculpted_dscr:
            note += " The loan is sculpted, so its DSCR is before tax."
        if not study.healthy.appraisal.has_outlay:
            note += " The capex is sunk, so there is no IRR, payback or LCOE."
            returns = [_sunk(line) if line.key in _NEED_A_CAPEX else line for line in returns]
        lines = [name, *returns, *_defect_costs(study.currency)]
        lines += _recoveries(study, cash_flows.amounts)
        if any(case.like for case in study.inputs.scenario.cases.values()):
            note += " NPV gained is over the case that it is like."
            lines.append(_gain(study.currency))
        self.values = Grid("Indicators", note, lines)
        self.changes = Grid(
            "Changes from healthy",
            "Each case less the healthy plant. A dash means that either has no such figure.",
            [name, *(_change(line) for line in returns if line.key in INDICATORS)],
        )

    def write(self, workbook: Any, cells: Cells) -> None:
        values: list[list[Cell]] = []
        changes: list[list[Cell]] = []
        healthy = self.values.cells(self.rows[HEALTHY])
        for index, case in enumerate(self._study.cases.values()):
            fields: dict[str, object] = {"healthy": healthy, "own": self.values.cells(index)}
            values += self.values.block(case, index, [fields | self._workings(case.name)])
            changes += self.changes.block(case, index, [fields])
        self.values.write(workbook, cells, values)
        self.changes.write(workbook, cells, changes)

    def _workings(self, case: str) -> dict[str, object]:
        has_debt = self._study.inputs.scenario.finance.debt is not None
        like = _like(self._study.cases[case])
        places, shared = self._cash_flows.places(case), self._cash_flows.schedules[case]
        later = vars(places["later"])
        return {
            **places,
            "present": SimpleNamespace(
                **{key: shared.present(span) for key, span in later.items()}
            ),
            "real_energy": shared.present(later[self._cash_flows.delivered], is_real=True),
            "shared": shared.later,
            "opening": shared.by_year[0],
            "lengths": f"/{shared.later.length}" if hasattr(shared.later, "length") else "",
            "gain": f"{{row.npv}}-{self.values.cell('npv', self.rows[like])}" if like else "",
            "claim": self._cash_flows.amounts.warranty.total(case, "claim"),
            "claim_paid": self._cash_flows.amounts.warranty.total(case, "paid"),
            "irr": self._search.irr_pct(case, "net"),
            "equity_irr": self._search.irr_pct(case, "equity") if has_debt else "",
            "downtime": self._cohorts.total(case, "downtime_cost"),
            "fix": self._cohorts.total(case, "fix_cost"),
        }


def _line(key: str, column: Column, formula: str, path: str = "") -> Line[CaseResult]:
    value_of = attrgetter(path or f"appraisal.{key}")
    return Line(key, column, lambda case: [value_of(case)], formula)


def _column(heading: str, unit: str, kind: Kind, missing: str = NONE) -> Column:
    return Column(heading, unit, kind, missing=missing)


def _returns(currency: str, delivered: str) -> list[Line[CaseResult]]:
    def lcoe(basis: str) -> Line[CaseResult]:
        cost = "{first.capex}+{present.net_costs}"
        energy = "{real_energy}" if basis == "real" else f"{{present.{delivered}}}"
        formula = f'IF(SUM({{later.{delivered}}})>0,({cost})/{energy},"{NONE}")'
        column = _column(f"LCOE, {basis}", f"{currency}/kWh", "price")
        return _line(f"lcoe_{basis}_per_kwh", column, formula)

    def payback(key: str, heading: str, flow: str) -> Line[CaseResult]:
        formula = f'IF({{last.{flow}_total}}>0,MAX({{later.{flow}_even}}),"{NEVER}")'
        return _line(key, _column(heading, "years", "number", NEVER), formula)

    npv = "{first.net}+{present.net}"
    nominal = "{row.irr_nominal_pct}"
    real = f'IF(ISNUMBER({nominal}),({nominal}-100*inflation)/(1+inflation),"{NONE}")'
    return [
        _line("npv", _column("NPV", currency, "money"), npv),
        _line("irr_real_pct", _column("IRR, real", "%", "percent"), real),
        _line("irr_nominal_pct", _column("IRR, nominal", "%", "percent"), "{irr}"),
        lcoe("real"),
        lcoe("nominal"),
        payback("payback_years", "Payback", "net"),
        payback("discounted_payback_years", "Discounted payback", "discounted"),
        _line("asset_value", _column("Asset value", currency, "money"), "{row.npv}+{first.capex}"),
    ]


def _financing() -> list[Line[CaseResult]]:
    present = "SUMPRODUCT({later.available}*{shared.in_term}{lengths}*{shared.loan_discount})"
    lowest = f'IF(COUNT({{later.dscr}})>0,MIN({{later.dscr}}),"{NONE}")'
    return [
        _line("equity_irr_pct", _column("Equity IRR, nominal", "%", "percent"), "{equity_irr}"),
        _line("min_dscr", _column("Lowest DSCR", "", "number"), lowest),
        _line(
            "llcr",
            _column("LLCR", "", "number"),
            f'IF({{opening.balance}}>0,{present}/{{opening.balance}},"{NONE}")',
        ),
    ]


def _covenant() -> list[Line[CaseResult]]:
    first = f'IF(COUNT({{later.breach}})>0,MIN({{later.breach}}),"{NEVER}")'
    least = f'IF(COUNT({{later.headroom}})>0,MIN({{later.headroom}}),"{NONE}")'
    return [
        _line(
            "covenant_breach_year", _column("Covenant breached in year", "", "year", NEVER), first
        ),
        _line(
            "covenant_headroom_pct", _column("Covenant headroom", "% of revenue", "percent"), least
        ),
    ]


def _defect_costs(currency: str) -> list[Line[CaseResult]]:
    def money(key: str, heading: str, formula: str, path: str) -> Line[CaseResult]:
        return _line(key, _column(heading, currency, "money"), formula, path)

    per_kwp = _column("CPN per kWp", f"{currency}/kWp", "number")
    return [
        money("npv_loss", "NPV lost", "{healthy.npv}-{row.npv}", "npv_loss"),
        money("downtime_cost", "Downtime cost", "{downtime}", "cpn.downtime_cost"),
        money("fix_cost", "Fix cost", "{fix}", "cpn.fix_cost"),
        money("cpn", "CPN", "{row.downtime_cost}+{row.fix_cost}", "cpn.total"),
        _line("cpn_per_kwp", per_kwp, "{row.cpn}/nameplate_kwp", "cpn_per_kwp"),
    ]


def _recoveries(study: Study, amounts: AmountSheets) -> list[Line[CaseResult]]:
    def money(key: str, heading: str, formula: str, path: str = "") -> Line[CaseResult]:
        return _line(key, _column(heading, study.currency, "money"), formula, path or key)

    def present(key: str) -> str:
        return f"{{present.{key}}}"

    claim = [
        money("warranty_claim", "Warranty claim", "{claim}", "warranty_claim.value"),
        money("warranty_paid", "Of it paid", "{claim_paid}", "warranty_claim.paid"),
    ]
    lines, both = [], "+".join(map(present, amounts.recoveries))
    for key in amounts.recoveries:
        formula, payer = present(key), key.removesuffix("_income")
        if study.inputs.scenario.finance.tax:
            tax = f"{present('tax')}-{present('bare_tax')}"
            formula = f"IF({both}=0,0,{formula}*(1-({tax})/({both})))"
        lines.append(money(f"npv_of_{payer}", f"NPV of {payer} income", formula))
    if lines:
        total = "{row.npv_loss}" + "".join(f"+{{row.{line.key}}}" for line in lines)
        lines.append(money("npv_loss_before_recoveries", "NPV lost before recoveries", total))
    return lines + claim * bool(amounts.warranty)


def _like(case: CaseResult) -> str | None:
    return case.gain.against if case.gain else None


def _gain(currency: str) -> Line[CaseResult]:
    def gained(case: CaseResult) -> list[float | None]:
        return [case.gain.npv if case.gain and _like(case) else None]

    return Line("npv_gain", _column("NPV gained", currency, "money", NO_FIGURE), gained, "{gain}")


def _sunk(line: Line[CaseResult]) -> Line[CaseResult]:
    return replace(line, column=replace(line.column, missing=NONE), formula="")


def _change(line: Line[CaseResult]) -> Line[CaseResult]:
    own, healthy = f"{{own.{line.key}}}", f"{{healthy.{line.key}}}"
    formula = f'IF(COUNT({own},{healthy})=2,{own}-{healthy},"{NO_FIGURE}")'
    unit = "points" if line.column.unit == "%" else line.column.unit
    column = replace(line.column, unit=unit, missing=NO_FIGURE)
    return Line(line.key, column, lambda case: [case.change[line.key]], formula)
