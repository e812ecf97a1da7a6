"""Who pays: each case's loss before and after recoveries, and its claims."""

from dataclasses import replace

from simulator.report.document import Cell, Column, Paragraph, Part, Section, Show, Table
from simulator.report.sections.study.common import CASE, in_order, loss_decimals, titles
from simulator.report.sections.study.money import Money
from simulator.scenario.schema.root import Scenario
from simulator.study.result import Study
from simulator.timeline import in_words

_RELEASED_HEADINGS = {
    "npv_of_warranty": "From the maker",
    "unmended": "Left unmended",
    "paid_if_mended": "Paid if all were mended",
}
_LOSS_HEADINGS = {
    "npv_loss_before_recoveries": "NPV lost before recoveries",
    "npv_of_warranty": "From the manufacturer",
    "npv_of_insurance": "From the insurer",
    "npv_loss": "NPV lost by the owner",
}


def claims_section(study: Study, money: Money) -> Section:
    warranty = _warranty(study, money)
    claims = [table for table in (warranty, _insurance(study, money)) if table.rows]
    if not warranty.rows:  # Programs read these CSV files, whether or not there is a claim.
        nothing = [[name, None, 0, 0, 0, 0] for name in study.cases]
        claims.append(replace(warranty, rows=nothing, show=Show.CSV))
    if all(table.show == Show.CSV for table in claims):
        return Section("Who pays", [replace(_losses(study, money), show=Show.CSV), *claims])
    rules = [Paragraph(_rules(study.inputs.scenario))] if warranty.rows else []
    parts: list[Part] = [*rules, _losses(study, money), _today(study, money), *claims]
    return Section("Who pays", parts)


def _money_columns(
    headings: dict[str, str], currency: str, decimals: int | None = None
) -> list[Column]:
    return [
        Column(
            text, currency, "money", decimals=decimals, released_as=_RELEASED_HEADINGS.get(key, "")
        )
        for key, text in headings.items()
    ]


def _rules(scenario: Scenario) -> str:
    warranty, until = scenario.warranty, scenario.repair.warranty_until_year
    if not scenario.has_power_warranty:
        power = "The scenario gives no power warranty."
    elif not warranty.is_claimed:
        power = (
            "Claims under the power warranty are only shown. To count them, give `warranty` a "
            "`remedy`: `module`, `module_and_labour` or `refund`."
        )
    elif warranty.refunds:
        power = "Under the power warranty each watt is refunded once, and the module stays."
    else:
        power = (
            "Under the power warranty the manufacturer pays for a module only when it is "
            "replaced: by a measure, as routine, or in a repair plan."
        )
    product = (
        f" To {in_words(until or 0)} the product warranty pays for faulty modules that "
        "are replaced."
    )
    return power + product * bool(until)


def _losses(study: Study, money: Money) -> Table:
    currency, decimals = study.currency, loss_decimals(study)
    columns = _money_columns(_LOSS_HEADINGS, currency, decimals)
    rows: list[list[Cell]] = [
        [case.name, *(money.indicator(case.name, key) for key in _LOSS_HEADINGS)]
        for case in study.ranked
    ]
    note = "Present values" + ", after tax" * bool(study.inputs.scenario.finance.tax) + "."
    return Table("Loss before and after recoveries", [CASE, *columns], rows, note=note)


def _warranty(study: Study, money: Money) -> Table:
    scenario = study.inputs.scenario
    columns = [
        CASE,
        Column("First in year", kind="year"),
        Column("Modules", kind="count"),
        Column("Watts short", "W", "count"),
        Column("Could be claimed", study.currency, "money"),
        Column("Paid in this case", study.currency, "money"),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            claim.first_year,
            claim.modules,
            claim.short_w,
            money.indicator(case.name, "warranty_claim"),
            money.indicator(case.name, "warranty_paid"),
        ]
        for case in in_order(study)
        if (claim := case.warranty_claim).first_year
    ]
    note = (
        "Not discounted. A laboratory tests each module alone, with an uncertainty of "
        f"{scenario.warranty.uncertainty_pct:g} % in the manufacturer's favour."
    )
    if year := study.healthy.warranty_claim.first_year:
        note += f" From year {year} ordinary degradation fails modules that have no defect."
    if any(case.flash_tests for case in scenario.cases.values()):
        note += " Flash tests fail the same share of the plant as of the sample."
    if any(
        line.basis == "ageing"
        for case in study.cases.values()
        for line in case.statement.shortfalls
    ):
        note += (
            " What degradation or flash tests leave short is paid by the watt, at the price of a "
            "module."
            if scenario.warranty.remedy
            else " Without a `remedy`, claims for degradation or flash tests are in no cash flow."
        )
    return Table(
        "Claims on the manufacturer", columns, rows, note=note, released_as="Claims on the maker"
    )


def _today(study: Study, money: Money) -> Table:
    timeline = study.healthy.appraisal.timeline
    columns = [
        CASE,
        Column("Warranty"),
        Column("Modules", kind="count"),
        Column("Watts short", "W", "count"),
        Column("Value", study.currency, "money"),
        Column("Last day to claim", kind="date")
        if timeline.today
        else Column("Last year to claim", kind="year"),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            basis.capitalize(),
            claim.modules,
            claim.short_w if basis == "power" else None,
            claim.value,
            claim.last_day or claim.last_year,
        ]
        for case in in_order(study)
        for basis, claim in case.claims_today.items()
        if any(own.modules for own in case.claims_today.values())
    ]
    note = (
        "If the manufacturer paid in full. A module may be under both warranties, and is paid "
        "for once."
    )
    return Table("Claim on the valuation date", columns, rows, note=money.as_run(note))


def _insurance(study: Study, money: Money) -> Table:
    headings = {
        "repairs": "Covered repairs",
        "lost_revenue": "Covered revenue",
        "paid": "Paid",
        "unmended": "Left unrepaired",
        "paid_if_mended": "Paid if all were repaired",
    }
    policy = study.inputs.scenario.finance.insurance
    if not (policy and policy.lost_revenue):
        del headings["lost_revenue"]
    rows: list[list[Cell]] = [
        [
            case.name,
            claim.event,
            claim.year,
            *(getattr(claim, key) for key in headings),
            ", ".join(titles(case, claim.not_covered)),
        ]
        for case in study.ranked
        for claim in case.statement.insurance_claims
    ]
    columns = [
        CASE,
        Column("Event"),
        Column("Year", kind="year"),
        *_money_columns(headings, study.currency),
        Column("Not covered"),
    ]
    note = "Not discounted. The insurer pays only for damage that the case repairs."
    return Table("Claims on the insurer", columns, rows, note=money.as_run(note))
