"""What a lender reads: cover, headroom, the reserve, and whether the owner must put money in."""

from collections.abc import Iterator

import numpy as np

from simulator.report.document import (
    Axis,
    Cell,
    Column,
    Part,
    ReferenceLine,
    Section,
    Table,
    XYChart,
)
from simulator.report.sections.study.common import (
    CASE,
    YEAR_AXIS,
    case_line,
    chart_note,
    charted,
    in_order,
    indicator_columns,
)
from simulator.report.sections.study.money import Money
from simulator.report.sentences import Words, either, exceeds, exists, joined, quoted, spelled
from simulator.study.result import Study

_KEYS = ("min_dscr", "llcr", "covenant_headroom_pct", "covenant_breach_year")
_NOTE = (
    "DSCR is the cash available for debt service (CFADS) over a year's payment. LLCR is the "
    "present value of that cash over the loan's life, over what is owed. Headroom is the fall in "
    "revenue that the covenant can bear in every year."
)
_STUB = (
    " The first period is part of a year, so its DSCR is that of the twelve months from "
    "the valuation."
)


def lender_section(study: Study, money: Money) -> Section:
    if (debt := study.inputs.scenario.finance.debt) is None:
        return Section("Lender", [])
    known, timeline = indicator_columns(study), study.healthy.appraisal.timeline
    columns = {key: known[key] for key in _KEYS if key in known}
    rows: list[list[Cell]] = [
        [case.name, *(money.indicator(case.name, key) for key in columns)]
        for case in in_order(study)
    ]
    limits = {"Covenant": debt.covenant_dscr, "Lock-up": debt.lockup_dscr}
    lines = []
    for case in charted(study):
        due = ~np.isnan(case.appraisal.dscr)
        if equity := case.appraisal.equity:  # A last part of a year would be off the scale.
            due &= equity.loan.lengths >= case.appraisal.timeline.lengths
        lines.append(case_line(case, case.appraisal.project.year[due], case.appraisal.dscr[due]))
    chart = XYChart(
        "DSCR by year",
        YEAR_AXIS,
        Axis("DSCR"),
        lines,
        [ReferenceLine(label, dscr) for label, dscr in limits.items() if dscr],
        note=chart_note(study, "As run."),
    )
    parts: list[Part] = [
        Table("Cover", [CASE, *columns.values()], rows, note=_NOTE + _STUB * timeline.has_stub),
        _accounts(study, money),
        *[chart] * bool(len(lines[0].x)),
    ]
    return Section("Lender", parts, reader="investor")


def lender_findings(study: Study, money: Money) -> Iterator[Words]:
    """For a loan that is already there."""
    debt = study.inputs.scenario.finance.debt
    if debt is None or not debt.balance:
        return
    case = min(study.cases.values(), key=lambda own: own.appraisal.min_dscr or 0).name
    dscr, llcr = (money.indicator(case, key) for key in ("min_dscr", "llcr"))
    end: Words = "."
    if debt.covenant_dscr:
        room = money.indicator(case, "covenant_headroom_pct")
        bears = joined(
            ". Revenue may fall by ", spelled(room, 1), " % before the covenant is breached."
        )
        end = either(exceeds(room, 0), bears, ". That leaves no headroom under the covenant.")
    cover = joined(
        "The loan's lowest DSCR is ",
        spelled(dscr, 2),
        ", in ",
        quoted(case),
        ", whose LLCR is ",
        spelled(llcr, 2),
        end,
    )
    yield either(exists(dscr), cover, "Nothing is due on the loan.")


def _accounts(study: Study, money: Money) -> Table:
    columns = [
        CASE,
        Column("Reserve at the start", study.currency, "money"),
        Column("Largest drawdown", study.currency, "money"),
        Column("Most that is locked up", study.currency, "money"),
        Column("First equity injection", "year", kind="year", missing="never"),
    ]
    rows: list[list[Cell]] = []
    for case in in_order(study):
        if (equity := case.appraisal.equity) and (
            equity.debt.reserve_months or equity.debt.lockup_dscr
        ):
            (reserve, locked), target = equity.accounts, equity.reserve_target
            rows.append(
                [
                    case.name,
                    reserve[0],
                    (target - reserve).max(),
                    locked.max(),
                    equity.first_short_year,
                ]
            )
    note = "The reserve earns no interest. Its balance in each period is in the cash flows."
    return Table("Reserve and lock-up", columns, rows, note=money.as_run(note))
