"""The lender's and the owner's columns of the cash flows."""

from collections.abc import Callable, Collection

from simulator.economics.financing import DSCR_DECIMALS, EquityFlows
from simulator.report.document import Column
from simulator.report.live.grid import Line
from simulator.study.result import CaseResult
from simulator.vectors import Floats

_Values = Callable[[EquityFlows], Floats]


def equity_of(case: CaseResult) -> EquityFlows:
    if case.appraisal.equity is None:
        raise ValueError("The scenario has no debt.")
    return case.appraisal.equity


def equity_lines(healthy: EquityFlows, known: Collection[str]) -> list[Line[CaseResult]]:
    """`known` has the keys of the lines before these."""
    debt, money = healthy.debt, healthy.finance.currency
    saved = "{shared.saved}" * bool(debt.save_for_replacements and healthy.finance.replacements)
    revenue = (
        "(" + "+".join(f"{{row.{key}}}" for key in sorted(known) if key.endswith("_revenue")) + ")"
    )
    cash = "{row.operating}" + f"-{saved}" * bool(saved)
    tax = "MAX({row.equity_tax},0)" if healthy.finance.tax and not debt.sculpted_dscr else ""
    after = cash + "-{row.capex}+{shared.drawn}-{shared.service}"
    after += "-{row.equity_tax}" * ("equity_tax" in known) + "+{row.tax_credit}" * (
        "tax_credit" in known
    )
    lines = [
        _line(
            "available",
            Column("Cash for debt service", money, "money"),
            lambda e: e.available,
            cash + f"-{tax}" * bool(tax),
        )
    ]
    tested = "{row.available}"
    if healthy.timeline.has_stub:

        def over_a_year(amount: str) -> str:
            sold, own = (
                part.replace("{row.", "{below.").replace("{shared.", "{after.")
                for part in (revenue, amount)
            )
            more = f"{{shared.next_energy}}*{sold}-{{shared.next_days}}*({sold}-({own}))"
            return f"((1-{{shared.next_days}})*({amount}+{more}))"

        column = Column("Cash before tax, as tested", money, "money")
        lines.append(_line("tested_cash", column, lambda e: e.tested[1], over_a_year(cash)))
        tested = "{row.tested_cash}"
        if tax:
            due = (
                ""
                f"IF({{shared.length}}<1,tax_rate*MAX({over_a_year('{row.equity_tax_profit}')},0),{tax})"
            )
            lines.append(
                _line("tested_tax", Column("Tax on it", money, "money"), lambda e: e.tested[2], due)
            )
            tested, tax = f"({tested}-{{row.tested_tax}})", "{row.tested_tax}"
        revenue = over_a_year(revenue)
    cover = f'IF({{shared.service}}>0,{tested}/{{shared.service}},"")'
    lines.append(_line("dscr", Column("DSCR", kind="number", missing=""), lambda e: e.dscr, cover))
    if debt.covenant_dscr is not None:
        lines += _covenant(tested, revenue, tax)
    if debt.reserve_months or debt.lockup_dscr:
        lines.append(
            _line(
                "after_service",
                Column("Cash after debt service", money, "money"),
                lambda e: e.after_service,
                after,
            )
        )
        return [*lines, *_accounts(healthy)]
    return [
        *lines,
        _line("equity", Column("Equity cash flow", money, "money"), lambda e: e.net, after),
    ]


def _line(
    key: str, column: Column, values: _Values, formula: str, opening: str = ""
) -> Line[CaseResult]:
    return Line(key, column, lambda case: values(equity_of(case)), formula, opening)


def _is_below(least: str) -> str:
    return f"IF(ISNUMBER({{row.dscr}}),ROUND({{row.dscr}}-{least},{DSCR_DECIMALS})<0,FALSE)"


def _covenant(tested: str, revenue: str, tax: str) -> list[Line[CaseResult]]:
    fall = f"({tested}-covenant_dscr*{{shared.service}})"
    fall = f"MIN({fall}/MAX(1-tax_rate,10^-9),{fall}+{tax})" if tax else fall
    return [
        Line(
            "breach",
            Column("Below the covenant in year", kind="year", missing=""),
            lambda case: case.appraisal.breach_years,
            f'IF({_is_below("covenant_dscr")},{{row.year}},"")',
        ),
        _line(
            "headroom",
            Column("Revenue may fall by", "%", "percent", missing=""),
            lambda e: e.headroom_pct,
            f'IF(AND({{shared.service}}>0,{revenue}>0),100*{fall}/{revenue},"")',
        ),
    ]


def _accounts(healthy: EquityFlows) -> list[Line[CaseResult]]:
    debt, money = healthy.debt, healthy.finance.currency
    keys = ["reserve"] * bool(debt.reserve_months) + ["locked"] * bool(debt.lockup_dscr)
    before, now = ("+".join(f"{{{row}.{key}}}" for key in keys) for row in ("above", "row"))
    held = f"MAX({before}+{{row.after_service}},0)"
    rest = held + "-{row.reserve}" * ("reserve" in keys)
    locked = f"IF(AND({_is_below('lockup_dscr')},{{shared.balance}}>0),{rest},0)"
    lines = {
        "reserve": _line(
            "reserve",
            Column("Debt service reserve", money, "money"),
            lambda e: e.accounts[0],
            f"MIN({{shared.target}},{held})",
            "{shared.target}",
        ),
        "locked": _line(
            "locked", Column("Locked up", money, "money"), lambda e: e.accounts[1], locked, "0"
        ),
    }
    net = f"{{row.after_service}}-({now})"
    equity = _line(
        "equity",
        Column("Equity cash flow", money, "money"),
        lambda e: e.net,
        f"{net}+{before}",
        net,
    )
    return [*(lines[key] for key in keys), equity]
