"""What the plant is worth in each case, and the bridge that leads there from the healthy plant."""

from collections.abc import Iterator

from simulator.report.document import Axis, BarChart, Bars, Cell, Column, Part, Section, Show, Table
from simulator.report.sections.study.common import CASE, MOST_CASES, in_order, loss_decimals, titles
from simulator.report.sections.study.money import Money
from simulator.report.sentences import Words, difference, either, exceeds, joined, quoted, roughly
from simulator.scenario.schema.root import HEALTHY
from simulator.study.bridge import Step
from simulator.study.result import CaseResult, Study

_STEPS = {
    "life": "Longer or shorter life",
    "degradation": "Its own degradation",
    "flash_tests": "Modules as flash-tested",
    "mismatch": "Mismatch and overlap between defects",
    "unexplained": "Unexplained by the model",
    "measures": "Energy won back by measures",
    "repairs": "Cost of repairs and measures",
    "warranty": "From the manufacturer",
    "insurance": "From the insurer",
    "tax": "Tax",
}
_CHARTED = 3
_NOTE = (
    "Each defect is valued alone, with the mismatch that it causes by itself. Steps are before "
    "tax, which has a step of its own. They add up to the case less the healthy plant."
)


def value_section(study: Study, money: Money) -> Section:
    if not study.ranked:
        return Section("Value bridge", [])
    currency, decimals = study.currency, loss_decimals(study)
    steps = {case.name: _steps(case, money) for case in study.ranked}
    rows: list[list[Cell]] = []
    for case in study.ranked:
        rows += [[case.name, *step] for step in steps[case.name]]
        rows.append(
            [case.name, "In all", _against_healthy(money, case, "npv"), -case.lifetime_loss_kwh]
        )
    columns = [
        CASE,
        Column("Step"),
        Column("NPV", currency, "money", decimals=decimals),
        Column("Energy", "kWh", "energy"),
    ]
    charts = [
        BarChart(
            f'From the healthy plant to "{name}"',
            [step[0] for step in own],
            Axis("Change in NPV", currency, "money", decimals=decimals),
            [Bars("Change in NPV", [step[1] for step in own], colour=1)],
        )
        for name, own in list(steps.items())[:_CHARTED]
        if 1 < len(own) <= 2 * MOST_CASES
    ]
    parts: list[Part] = [
        asset_values(study, money),
        Table("Steps from the healthy plant", columns, rows, note=_NOTE),
        *charts,
    ]
    return Section("Value bridge", parts, reader="investor")


def asset_values(study: Study, money: Money) -> Table:
    currency, finance = study.currency, study.inputs.scenario.finance
    columns = [
        CASE,
        Column("Asset value", currency, "money"),
        Column("Price adjustment", currency, "money", decimals=loss_decimals(study)),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            money.indicator(case.name, "asset_value"),
            _against_healthy(money, case, "asset_value"),
        ]
        for case in in_order(study)
    ]
    note = (
        "Asset value is the present value of the cash flows to come, before debt. The adjustment "
        "is against the healthy plant, which stands for the seller's case."
    )
    if finance.tax and finance.tax.step_up:
        note += (
            " Each case depreciates the price as it is given: a lower price would save less tax."
        )
    return Table(
        "Asset value",
        columns,
        rows,
        note=note,
        show=Show.FILES if finance.purchase_price is None else Show.EVERYWHERE,
    )


def purchase_findings(study: Study, money: Money) -> Iterator[Words]:
    if study.inputs.scenario.finance.purchase_price is None:
        return
    value = joined(
        "The healthy plant is worth about ",
        roughly(money.indicator(HEALTHY, "asset_value")),
        f" {study.currency}",
    )
    if not study.ranked:
        yield joined(value, " before debt.")
        return
    case = study.ranked[0]
    npv = money.indicator(case.name, "npv")
    yield joined(
        value,
        " before debt, and ",
        quoted(case.name),
        " about ",
        roughly(money.indicator(case.name, "asset_value")),
        either(
            exceeds(npv, 0),
            ", which is above the purchase price.",
            ", which is below the purchase price.",
        ),
    )


def _against_healthy(money: Money, case: CaseResult, key: str) -> Cell:
    return difference(money.indicator(case.name, key), money.indicator(HEALTHY, key))


def _steps(case: CaseResult, money: Money) -> list[tuple[str, Cell, Cell]]:
    """Without those that no change of an input could give a value."""
    cells = zip(case.steps(), money.bridge(case.name), strict=True)
    return [
        (_label(case, step), npv, step.energy_kwh) for step, npv in cells if npv.expression != "0"
    ]


def _label(case: CaseResult, step: Step) -> str:
    if not step.is_defect:
        return _STEPS[step.name]
    surveyed = [fault.kind.title or fault.type for fault in case.faults if fault.type == step.name]
    label = next(iter([*titles(case, [step.name]), *surveyed]))
    return label[0].upper() + label[1:]
