"""The work that each case itself pays for: routine repairs, measures and call-outs."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from simulator.maintenance.bill import visits
from simulator.maintenance.prices import full_price
from simulator.maintenance.warranty import claims_made
from simulator.report.document import Column
from simulator.report.live.case_rows import CaseRows, Row, row_line
from simulator.report.live.cohorts import price_formula
from simulator.scenario.schema.root import Scenario
from simulator.study.result import CaseResult, Study

_NOTE = (
    "Before inflation. The parts of a fault that recurs are expected numbers. Each fault keeps the "
    "kind of work that was cheapest in the run."
)


def work_sheet(study: Study, warranty: CaseRows) -> CaseRows:
    """A case's first rows are those of its statement's `work`."""
    scenario, money, measure_numbers = study.inputs.scenario, study.currency, count(1)
    lines = [
        row_line("year", Column("Year", kind="year")),
        row_line("reason", Column("Reason")),
        row_line("work", Column("Work")),
        row_line("parts", Column("Number", kind="number", decimals=2)),
        row_line("price", Column("Price of one", money, "money", decimals=2)),
        row_line("cost", Column("Cost", money, "money"), "{row.parts}*{row.price}"),
        row_line("by_maker", Column("Paid by the manufacturer", money, "money")),
        row_line("left", Column("Left to pay", money, "money"), "{row.cost}-{row.by_maker}"),
    ]
    rows = {
        name: [
            *_jobs(case, scenario, warranty),
            *_measures(case, measure_numbers),
            *_call_outs(case, scenario),
        ]
        for name, case in study.cases.items()
    }
    return CaseRows("Work", _NOTE, lines, rows)


def _row(year: int, reason: str, work: str, parts: float, price: float, formula: str) -> Row:
    row = {"year": year, "reason": reason, "work": work, "parts": parts, "price": price}
    cost = parts * price
    return row | {"price_formula": formula, "cost": cost, "by_maker": 0, "left": cost}


def _jobs(case: CaseResult, scenario: Scenario, warranty: CaseRows) -> Iterator[Row]:
    claims = count()
    for item in case.statement.work:
        remedy, units = item.remedy, item.units
        row = _row(
            item.year,
            item.origin.capitalize(),
            f"{item.fault.name}: {remedy.words}",
            item.parts,
            full_price(scenario.repair, remedy, units),
            price_formula(remedy, units),
        )
        if claims_made([item], scenario):
            row["by_maker_formula"] = warranty.cell(case.name, "paid", next(claims))
        yield row | {"by_maker": item.warranty_paid(scenario), "left": item.left_to_pay(scenario)}


def _measures(case: CaseResult, numbers: Iterator[int]) -> Iterator[Row]:
    for measure in case.statement.measures:
        formula = f"INDEX(measure_costs,{next(numbers)})"
        yield _row(
            measure.year, "Measure", f"{measure.words}: its own cost", 1, measure.cost, formula
        )


def _call_outs(case: CaseResult, scenario: Scenario) -> Iterator[Row]:
    yearly, price = visits(case.statement.work, len(case.years)), scenario.repair.call_out_cost
    for row in np.flatnonzero(yearly).tolist():
        yield _row(row + 1, "Call-out", "A crew to the site", yearly[row], price, "call_out_cost")
