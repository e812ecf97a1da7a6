"""Indicators, cash flows, and the cost of fixing beside the cost of leaving.

The workbook has most of these tables as live sheets, so they show here only on the page and in CSV.
"""

from dataclasses import replace

from simulator.economics.case_amounts import CASE_AMOUNTS
from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Cell,
    Column,
    Paragraph,
    Part,
    Section,
    Show,
    Table,
    XYChart,
)
from simulator.report.sections.study.common import (
    CASE,
    MOST_CASES,
    YEAR,
    case_line,
    chart_note,
    charted,
    cost_axis,
    frame_rows,
    in_order,
    indicator_columns,
    loss_decimals,
)
from simulator.report.sections.study.money import Money
from simulator.report.sentences import difference
from simulator.scenario.catalogue.remedies import REMEDIES
from simulator.study.result import INDICATORS, Study

_NOT_LIVE = Show.PAGE | Show.CSV
_IF_ANY = (*CASE_AMOUNTS, "tax_credit")
_FLOW_HEADINGS = {
    "om": "O&M",
    "contract_revenue": "Of it from contracts",
    "equity_tax": "Tax after interest",
}
_FLOW_COLUMNS = {
    "energy_kwh": Column("Energy", "kWh", "energy"),
    "curtailed_kwh": Column("Of it curtailed", "kWh", "energy"),
    "dscr": Column("DSCR", kind="number"),
    "start": Column("From", kind="date"),
    "end": Column("To", kind="date"),
}
_CPN = (
    "The cost priority number (CPN) is what a case costs if its defects are found and fixed: the "
    "energy lost until then, and the repair. NPV lost is what it costs if they are left. The CPN "
    "is not discounted, so it overstates a late repair; `pvdefect repair` weighs the two alike "
    "and says what to fix and when."
)


def returns_section(study: Study, money: Money) -> Section:
    known = indicator_columns(study)
    columns = {key: known[key] for key in INDICATORS if key in known}
    shown = columns | {key: known[key] for key in ("covenant_breach_year",) if key in known}
    values: list[list[Cell]] = [
        [case.name, *(money.indicator(case.name, key) for key in shown)] for case in in_order(study)
    ]
    changes: list[list[Cell]] = [
        [case.name, *(case.change[key] for key in columns)] for case in study.ranked
    ]
    note = "NPV, IRR and paybacks are before financing, and "
    finance = study.inputs.scenario.finance
    note += "after tax." if finance.tax else "before tax."
    if study.healthy.appraisal.project.tax_credit.any():
        note += " Tax credits are received in full when earned, whatever the tax due."
    if finance.debt and finance.debt.sculpted_dscr:
        note += " Every case has the loan that is sculpted to the healthy plant's CFADS before tax."
    if any(case.appraisal.irr_is_ambiguous for case in study.cases.values()):
        note += " A late cost makes the NPV zero at more than one rate: decide on the NPV."
    change_columns = [CASE, *map(_change_column, columns.values())]
    parts: list[Part] = [
        Table("Indicators", [CASE, *shown.values()], values, note=note, show=_NOT_LIVE),
        Table("Changes from healthy", change_columns, changes, show=_NOT_LIVE),
        _cumulative(study, money),
        *([_shortfall(study, money)] if study.ranked else []),
        _cash_flows(study),
    ]
    return Section("Returns", parts)


def _change_column(column: Column) -> Column:
    unit = "points" if column.unit == "%" else column.unit
    return replace(column, unit=unit, missing="–", decimals=2 if column.decimals else None)


def _cumulative(study: Study, money: Money) -> XYChart:
    lines = [
        case_line(case, case.appraisal.project.year, money.cumulative_cash_flow(case.name))
        for case in charted(study)
    ]
    note = "In nominal terms, not discounted."
    if study.healthy.appraisal.has_outlay:
        note += " A case pays back where its line last rises above zero."
    return XYChart(
        "Cumulative cash flow",
        Axis("End of year", kind="year"),
        Axis("Cumulative cash flow", study.currency, "money"),
        lines,
        note=chart_note(study, note),
    )


def _shortfall(study: Study, money: Money) -> XYChart:
    """Parts the lines that lie close together in the cumulative cash flow."""
    healthy = money.cumulative_cash_flow(study.healthy.name, discounted=True)
    lines = []
    for case in study.ranked[:MOST_CASES]:
        own = money.cumulative_cash_flow(case.name, discounted=True)
        # A plant that has closed keeps its last total.
        dates = range(max(len(own), len(healthy)))
        lost = [
            difference(*(flows[min(n, len(flows) - 1)] for flows in (healthy, own))) for n in dates
        ]
        lines.append(case_line(case, [case.appraisal.first_year - 1 + n for n in dates], lost))
    return XYChart(
        "How the loss builds up",
        Axis("End of year", kind="year"),
        Axis("Discounted cash lost", study.currency, "money", decimals=loss_decimals(study)),
        lines,
        note=chart_note(study, "Against the healthy plant. Each line ends at its case's NPV lost."),
    )


def _cash_flows(study: Study) -> Table:
    frames = {case.name: case.appraisal.cash_flow_table() for case in in_order(study)}
    unused = [k for k in _IF_ANY if not any(frame[k].any() for frame in frames.values())]
    days, finance = ["start", "end"], study.inputs.scenario.finance
    unused += days + ["debt_reserve"] * (not (finance.debt and finance.debt.reserve_months))
    keys = days * bool(study.inputs.scenario.commissioned)
    keys += [key for key in frames[study.healthy.name].columns if key not in unused]
    headings = {key: _FLOW_HEADINGS.get(key, key.replace("_", " ").capitalize()) for key in keys}
    headings |= {} if finance.purchase_price is None else {"capex": "Purchase price"}
    columns = [_FLOW_COLUMNS.get(k, Column(headings[k], study.currency, "money")) for k in keys]
    return Table(
        "Cash flows",
        [CASE, YEAR, *columns],
        [row for name, frame in frames.items() for row in frame_rows(frame, keys, name)],
        note="In nominal terms. Costs are positive, as are income and credits.",
        show=_NOT_LIVE,
        is_detail=True,
    )


def cpn_section(study: Study, money: Money) -> Section:
    if not study.ranked:
        return Section("Fix or leave", [])
    known = indicator_columns(study)
    columns = {key: known[key] for key in ("downtime_cost", "fix_cost", "cpn", "cpn_per_kwp")}
    columns["npv_loss"] = replace(known["npv_loss"], heading="NPV lost if left")
    rows: list[list[Cell]] = [
        [case.name, *(money.indicator(case.name, key) for key in columns)] for case in study.ranked
    ]
    names = [case.name for case in study.ranked[:MOST_CASES]]
    bars = [
        Bars("Left unfixed: NPV lost", [money.indicator(n, "npv_loss") for n in names], colour=1),
        Bars("Found and fixed: CPN", [money.indicator(n, "cpn") for n in names], colour=5),
    ]
    cost = cost_axis(study, "Cost")
    parts: list[Part] = [
        Paragraph(_CPN),
        Table("Cost priority numbers", [CASE, *columns.values()], rows),
        BarChart("The two costs side by side", names, cost, bars, note=chart_note(study)),
        _cohorts(study),
    ]
    return Section("Fix or leave", parts)


def _cohorts(study: Study) -> Table:
    columns = {
        "onset_year": Column("Onset year", kind="year"),
        "modules": Column("Modules", kind="count"),
        "own_loss_pct": Column("Own loss", "%", "percent"),
        "multiplier": Column("Multiplier", kind="number"),
        "downtime_hours": Column("Downtime", "h", "number", decimals=1),
        "energy_lost_kwh": Column("Energy lost", "kWh", "number", decimals=1),
        "downtime_cost": Column("Downtime cost", study.currency, "money", decimals=2),
        "remedy": Column("Repaired by", released_as="Mended by"),
        "parts": Column("Parts to repair", kind="count", released_as="Parts to mend"),
        "fix_cost": Column("Fix cost", study.currency, "money", decimals=2),
    }
    words = {"remedy": {name: remedy.words for name, remedy in REMEDIES.items()}}
    rows = [
        row
        for case in study.ranked
        if len(case.cohorts)
        for row in frame_rows(case.cohorts.replace(words).set_index("defect"), columns, case.name)
    ]
    return Table(
        "CPN by cohort",
        [CASE, Column("Defect"), *columns.values()],
        rows,
        note="The multiplier is the plant loss that these modules cause over the sum of their own. "
        "Each cohort pays for its cheapest repair. A module is paid for once in a year.",
        show=_NOT_LIVE,
        is_detail=True,
    )
