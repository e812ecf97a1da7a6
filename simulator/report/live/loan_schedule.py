"""The loan's columns of the schedules."""

from simulator.economics.cash_flows import ProjectFlows
from simulator.economics.financing import EquityFlows, tested_shares
from simulator.report.document import Column
from simulator.report.live.grid import Line
from simulator.vectors import Floats


def loan_lines(equity: EquityFlows, life: str, is_copy: bool) -> list[Line[ProjectFlows]]:
    """`life` is a formula. A copy takes the healthy plant's loan, and repays it when it closes."""
    debt, loan, has_stub = equity.debt, equity.loan, equity.timeline.has_stub
    length, run = ("{row.length}", "run") if has_stub else ("1", "elapsed")

    def line(
        key: str,
        heading: str,
        values: Floats,
        formula: str,
        opening: str = "",
        is_money: bool = True,
    ) -> Line[ProjectFlows]:
        column = (
            Column(heading, equity.finance.currency, "money")
            if is_money
            else Column(heading, kind="number", decimals=4)
        )
        return Line(
            key,
            column,
            lambda _: values,
            *((_copied(key, life), "") if is_copy and key in _COPIED else (formula, opening)),
        )

    payment = "debt_payment"
    if debt.balance is not None:
        payment = "debt_balance/SUMPRODUCT({later.in_term},{later.loan_discount})"
    elif debt.sculpted_dscr is not None:
        payment = (
            f"MAX({{healthy.{'tested_cash' if has_stub else 'available'}}},0)/sculpted_dscr"
            + "/{row.length}" * has_stub
        )
    in_term = f"MAX(MIN(ROUND(debt_years_left-{{above.{run}}},12),{length}),0)"
    is_owed = f"AND(ROUND(debt_years_left-{{row.{run}}},12)>0,{{row.year}}<{life})"
    balance = f"IF({is_owed},{{above.balance}}+{{row.interest}}-{{row.service}},0)"
    lines = [
        line("in_term", "Years that the loan runs", loan.lengths, in_term, "0", False),
        line(
            "loan_discount",
            "Discount factor at its rate",
            loan.discount,
            "{above.loan_discount}/(1+debt_rate)^{row.in_term}",
            "1",
            False,
        ),
        line(
            "drawn",
            "Loan drawn",
            equity.drawn,
            "0",
            "{row.balance}"
            if equity.timeline.is_new or equity.finance.purchase_price is not None
            else "0",
        ),
        line(
            "interest",
            "Interest",
            loan.interest,
            "{above.balance}*((1+debt_rate)^{row.in_term}-1)",
            "0",
        ),
        line("service", "Debt service", loan.service, f"{{row.in_term}}*{payment}", "0"),
        line(
            "balance",
            "Still owed",
            loan.balance,
            balance,
            "SUMPRODUCT({later.service},{later.loan_discount})",
        ),
    ]
    if debt.save_for_replacements and equity.finance.replacements:
        saved = _saved(life, length, "{stub.length}" if has_stub else "1")
        lines.append(
            line("saved", "Saved for replacements, less taken out", equity.saved, saved, "0")
        )
    if debt.reserve_months:
        yearly = "{below.service}" + "/{below.length}" * has_stub
        target = f"IF({{row.year}}={life},0,reserve_months/12*{yearly})"
        lines.append(line("target", "Debt service reserve required", equity.reserve_target, target))
    if has_stub:
        for key, share in zip(("days", "energy"), tested_shares(equity.timeline), strict=True):
            lines.append(
                line(
                    f"next_{key}",
                    f"Of the next period's {key}, tested with it",
                    share,
                    "",
                    "",
                    False,
                )
            )
    return lines


_COPIED = ("in_term", "loan_discount", "interest", "service", "balance")


def _copied(key: str, life: str) -> str:
    if key == "service":
        return f"{{loan.service}}+IF({{row.year}}={life},{{loan.balance}},0)"
    return f"IF({{row.year}}={life},0,{{loan.balance}})" if key == "balance" else f"{{loan.{key}}}"


def _saved(life: str, length: str, first_length: str) -> str:
    def in_term(year: str) -> str:
        return (
            ""
            f"(ROUND(debt_years_left-({year}>current_year)*({year}-current_year-1+{first_length}),12)>0)"
        )

    ahead = (
        ""
        f"(replacement_years>={{row.year}})*(replacement_years<={life})*{in_term('replacement_years')}"
    )
    cost = "replacement_costs*SUMIF({later.year},replacement_years,{later.inflation_index})"
    return (
        ""
        f"SUMPRODUCT({ahead}*{cost}/replacement_years)*{length}-{in_term('{row.year}')}*{{row.replacements}}"
    )
