"""What the wiring does to a loss: additive against circuit, the loss split and the curves."""

from dataclasses import replace

import numpy as np

from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Cell,
    Column,
    Paragraph,
    Part,
    Section,
    Series,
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
    frame_rows,
    loss_decimals,
    period,
)
from simulator.report.sections.study.money import Money
from simulator.study.result import CaseResult, IvCurve, Study

_SPLIT = {
    "own_loss_kwh": Column("Modules' own", "kWh", "energy"),
    "mismatch_loss_kwh": Column("Mismatch", "kWh", "energy"),
    "window_loss_kwh": Column("Outside the MPPT window", "kWh", "energy"),
    "hidden_by_clipping_kwh": Column("Less: hidden by clipping", "kWh", "energy"),
    "loss_kwh": Column("Plant's loss", "kWh", "energy"),
}
_UNEXPLAINED = {"unexplained_loss_kwh": Column("Unexplained", "kWh", "energy")}
_YEARLY = {
    "additive_loss_kwh": Column("Additive loss", "kWh", "energy"),
    **_SPLIT,
    "peak_cell_heat_w": Column("Hottest cell", "W", "number", decimals=1),
    "blown_fuses": Column("Blown fuses", kind="count"),
}
_WHY = (
    "The additive model adds up what each damaged module loses alone. In a real string one weak "
    "module holds back the rest, and a short string pulls its neighbours off their best voltage. "
    "The circuit model, on which this report rests, solves that wiring."
)
_SPLIT_NOTE = (
    "The modules' own loss is taken in each hour's irradiance, so it differs from the additive "
    "one: a resistance costs less at low irradiance, and a shunt more. Clipping hides a loss in "
    "hours when the inverter or the grid connection is full."
)
_ADDITIVE = (
    "This run used the additive model, which adds up what each damaged module loses alone. Weak "
    "modules in a string can cost several times that, and this model raises no safety flags. Run "
    "the circuit model to see both, and the I-V curves."
)


def circuit_section(study: Study, money: Money) -> Section:
    if not study.ranked:
        return Section("Circuit", [])
    if study.model != "circuit":
        return Section("Circuit", [Paragraph(_ADDITIVE, show=Show.PAGE)])
    totals = {case.name: case.lifetime_losses for case in study.ranked}
    metered = _UNEXPLAINED if any(case.metered for case in study.ranked) else {}
    shares, by_year = metered | _SPLIT, metered | _YEARLY
    split: list[list[Cell]] = [[name, *(t[key] for key in shares)] for name, t in totals.items()]
    yearly = [row for case in study.ranked for row in frame_rows(case.years, by_year, case.name)]
    parts: list[Part] = [
        Paragraph(_WHY),
        _models_chart(study, totals),
        _models_table(study, money, totals),
        Table(
            "Where the loss arises",
            [CASE, *shares.values()],
            split,
            note=f"Over {period(study)}. {_SPLIT_NOTE}",
        ),
        *_curves(study),
        Table("Yearly loss split", [CASE, YEAR, *by_year.values()], yearly, is_detail=True),
    ]
    return Section("Circuit", parts)


def _models_chart(study: Study, totals: dict[str, dict[str, float]]) -> BarChart:
    names = list(totals)[:MOST_CASES]
    return BarChart(
        f"Additive against circuit, over {period(study)}",
        names,
        Axis("Energy lost", "kWh", "energy"),
        [
            Bars("Additive", [totals[name]["additive_loss_kwh"] for name in names], colour=5),
            Bars("Circuit", [totals[name]["loss_kwh"] for name in names], colour=1),
        ],
        note=chart_note(study),
    )


def _models_table(study: Study, money: Money, totals: dict[str, dict[str, float]]) -> Table:
    columns = [
        CASE,
        *(Column(f"Energy lost, {model}", "kWh", "energy") for model in ("additive", "circuit")),
        *(
            Column(f"NPV lost, {model}", study.currency, "money", decimals=loss_decimals(study))
            for model in ("additive", "circuit")
        ),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            totals[case.name]["additive_loss_kwh"],
            totals[case.name]["loss_kwh"],
            case.additive_npv_loss,
            case.npv_loss,
        ]
        for case in study.ranked
    ]
    return Table("The two models", columns, rows, note=money.as_run(f"Over {period(study)}."))


def _curves(study: Study) -> list[Part]:
    hit = [(c, c.curve, c.healthy_curve) for c in study.ranked if c.curve and c.healthy_curve]
    if not hit:
        return []
    drawn = hit[:MOST_CASES]
    sound: list[IvCurve] = []
    for _, _, curve in drawn:
        if not any(np.array_equal(curve.power_w, other.power_w) for other in sound):
            sound.append(curve)
    note = (
        f"The MPPT input that each case affects most, in year {hit[0][1].year}, at standard test "
        "conditions and before degradation."
    )

    def chart(title: str, axis: Axis, key: str, *extra: Series) -> XYChart:
        names = ["healthy"] if len(sound) == 1 else [f"healthy, {c.place}" for c in sound]
        lines = [
            Series(name, curve.voltage_v, getattr(curve, key), colour=0)
            for name, curve in zip(names, sound, strict=True)
        ]
        lines += [case_line(case, c.voltage_v, getattr(c, key)) for case, c, _ in drawn]
        volts = Axis("Voltage", "V", decimals=1, low=0)
        series = [*lines, *extra]
        return XYChart(title, volts, axis, series, note=chart_note(study, note), show=Show.PAGE)

    held = Series(
        "Where the inverter holds it",
        [curve.tracked_voltage_v for _, curve, _ in drawn],
        [curve.tracked_power_w for _, curve, _ in drawn],
        draw="points",
        colour=0,
        labels=[case.name for case, _, _ in drawn],
    )
    return [
        chart("I-V curves", Axis("Current", "A", low=0), "current_a"),
        chart("P-V curves", Axis("Power", "W", decimals=0, low=0), "power_w", held),
        _operating_points(hit, note),
    ]


def _operating_points(hit: list[tuple[CaseResult, IvCurve, IvCurve]], note: str) -> Table:
    volts, watts = (
        Column(h, u, "number", decimals=1) for h, u in (("Voltage", "V"), ("Power", "W"))
    )
    columns = [
        CASE,
        volts,
        replace(volts, heading="Healthy voltage"),
        watts,
        replace(watts, heading="Healthy power"),
        Column("Fill factor", kind="number", decimals=3),
        Column("Place"),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            curve.tracked_voltage_v,
            sound.tracked_voltage_v,
            curve.tracked_power_w,
            sound.tracked_power_w,
            curve.fill_factor,
            curve.place,
        ]
        for case, curve, sound in hit
    ]
    return Table("Operating points", columns, rows, note=note)
