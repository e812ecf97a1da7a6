"""What the insurer pays, for each event and year."""

from collections.abc import Iterator

import numpy as np

from simulator.economics.sales import Sales
from simulator.report.document import Column
from simulator.report.live.case_rows import CaseRows, Row, Rows, row_line
from simulator.report.live.grid import Line
from simulator.report.live.prices import Pricing
from simulator.report.live.schedules import AllSchedules
from simulator.scenario.schema.finance import Insurance
from simulator.study.result import CaseResult, Study

_NOTE = (
    "Before inflation. The insurer pays for covered work that is done, less what the manufacturer "
    "pays. The deductible and the limit count once for each event."
)
_DAYS = " The energy is that of the days that the policy covers; other days need a new run."


def insurance_sheet(study: Study, work: CaseRows, schedules: AllSchedules) -> CaseRows:
    policy = study.inputs.scenario.finance.insurance or Insurance()

    def money(key: str, heading: str, formula: str = "") -> Line[Rows]:
        return row_line(key, Column(heading, study.currency, "money"), formula)

    due = "MAX({row.repairs_total}-deductible,0)" + "+{row.revenue_total}" * policy.lost_revenue
    revenue = [
        *_lost_energy(study),
        money("revenue", "Lost revenue", "{row.lost_kwh}*{row.worth}"),
        money("revenue_total", "Lost revenue so far"),
    ]
    lines = [
        row_line("event", Column("Event")),
        row_line("event_year", Column("Came in year", kind="year")),
        row_line("year", Column("Year", kind="year")),
        money("repairs", "Covered repairs"),
        money("repairs_total", "Covered repairs so far"),
        *revenue * policy.lost_revenue,
        money("due", "Due so far", due if policy.limit is None else f"MIN({due},insurance_limit)"),
        money("paid", "Paid"),
    ]
    rows = {name: list(_rows(study, case, work, schedules)) for name, case in study.cases.items()}
    return CaseRows("Insurance claim", _NOTE + _DAYS * policy.lost_revenue, lines, rows)


def _lost_energy(study: Study) -> list[Line[Rows]]:
    hourly: list[Line[Sales]] = Pricing.of(study).lines(lambda sold: sold, lambda _, yearly: yearly)
    return [
        row_line("lost_kwh", Column("Energy lost", "kWh", "energy")),
        *(row_line(line.key, line.column) for line in hourly),
        row_line("worth", Column("Revenue of a lost kWh", f"{study.currency}/kWh", "price")),
    ]


def _rows(study: Study, case: CaseResult, work: CaseRows, schedules: AllSchedules) -> Iterator[Row]:
    statement, now, pricing = case.statement, case.appraisal.first_year, Pricing.of(study)
    worth = f"MAX({'+'.join(pricing.revenues().values())},0)/{{shared.inflation_index}}"
    hourly: list[Line[Sales]] = pricing.lines(
        lambda sold: sold.margin or sold, lambda _, yearly: yearly
    )
    for loss in statement.insured:
        jobs = [(n, item.year) for n, item in enumerate(statement.work) if item.storm == loss.storm]
        years = sorted(
            {year for _, year in jobs} | set((np.flatnonzero(loss.lost_kwh) + 1).tolist())
        )
        for year in years:
            costs = (work.cell(case.name, "left", n) for n, when in jobs if when == year)
            is_later, is_ahead = year > years[0], year >= now
            yield {
                **{line.key: line.values(case.sound.sales)[year - 1] for line in hourly},
                "event": loss.event,
                "event_year": loss.storm[0],
                "year": year,
                "shared": schedules.of(case.sound).by_year[year - now + 1] if is_ahead else None,
                "repairs": loss.repairs[year - 1],
                "repairs_formula": "+".join(costs),
                "repairs_total": loss.repairs[:year].sum(),
                "repairs_total_formula": "{above.repairs_total}+" * is_later + "{row.repairs}",
                "lost_kwh": loss.lost_kwh[year - 1],
                "worth": loss.kwh_worth[year - 1],
                "worth_formula": worth * is_ahead,
                "revenue": loss.lost_revenue[year - 1],
                "revenue_total": loss.lost_revenue[:year].sum(),
                "revenue_total_formula": "{above.revenue_total}+" * is_later + "{row.revenue}",
                "due": loss.paid[:year].sum(),
                "paid": loss.paid[year - 1],
                "paid_formula": "{row.due}" + "-{above.due}" * is_later,
            }
