"""The cases against the plant's own measurements."""

from collections.abc import Iterator

from simulator.conventions import counted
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
from simulator.report.palette import LIMIT
from simulator.report.sections.study.common import CASE, case_line, chart_note, charted, in_order
from simulator.report.sections.study.money import Money
from simulator.study.measurement import Estimate
from simulator.study.result import AgainstMeasured, FittedDefect, Study

_ROOM_BELOW_PCT = 10
_UNITS = {"rate_pct_per_year": "%/year", "loss_pct": "%"}


def measured_sections(study: Study, money: Money) -> Iterator[Section]:
    measured = study.measured
    if measured is None:
        return
    parts: list[Part] = [
        Paragraph(_finding(measured), title="Against the measurement", show=Show.EVERYWHERE),
        _table(study, measured),
    ]
    if measured.fit:
        sentence = _fitted(measured.fit, study.currency)
        parts.append(Paragraph(money.as_run(sentence), title="The fit", show=Show.EVERYWHERE))
    yield Section("Measurement", [*parts, _chart(study, measured)])


def _figure(estimate: Estimate, unit: str) -> str:
    return f"{estimate.value:z.2f} {unit} ({estimate.low:z.2f} to {estimate.high:z.2f})"


def _finding(measured: AgainstMeasured) -> str:
    measurement, cases = measured.measurement, measured.cases
    text = f"The plant is measured to lose {_figure(measurement.rate, '%/year')}"
    if measurement.total:
        text += f", and {_figure(measurement.total, '%')} from the data's first year to its last"
    if measurement.soiling_loss_pct:
        text += ", soiling apart"
    if measurement.doubt:
        text += ", though that is not reliable (see the warnings)"
    if abs(measurement.ageing.value - measurement.rate.value) >= 0.005:
        text += (
            ". Its steady part, which `ageing` takes from such a file, is "
            f"{measurement.ageing.value:z.2f} %/year"
        )
    out = int(cases["ruled_out"].sum())
    if out == len(cases):
        return (
            f"{text}. The measurement rules out every case, healthy too: look at the "
            "degradation rate."
        )
    return f"{text}. The measurement rules out {out or 'none'} of the {len(cases)} cases."


def _table(study: Study, measured: AgainstMeasured) -> Table:
    columns = [
        CASE,
        Column("Rate", "%/year", "percent"),
        Column("First year to last", "%", "percent"),
        Column("Conclusion", released_as="Verdict"),
    ]
    rows: list[list[Cell]] = []
    for case in in_order(study):
        rate, total, ruled_out = measured.cases.loc[case.name]
        rows.append([case.name, rate, total, "ruled out" if ruled_out else "possible"])
    note = (
        "Each case, with its degradation, is measured as the plant was. The data says "
        "nothing of a defect that begins after it ends."
    )
    if measured.measurement.daily is not None:
        note += " Nor does it show a loss that was already there when it began."
    return Table("What each case would show", columns, rows, note=note, show=Show.EVERYWHERE)


def _fitted(fit: FittedDefect, currency: str) -> str:
    subject, unit = f"{fit.defect} in {fit.case}", _UNITS.get(fit.key, fit.key)
    if fit.value is None or fit.npv_loss is None:
        return f"No amount of {subject} explains the measured loss."
    digits = 2 if fit.key in _UNITS else 0
    allowed = "no amount at all"
    if fit.low is not None:
        upper = "up" if fit.high is None else f"to {fit.high:,.{digits}f}"
        allowed = f"from {fit.low:,.{digits}f} {upper}"
    if fit.value == 0:
        return f"The measured loss needs no {subject} ({unit}: the data allows {allowed})."
    return (
        f"The measured loss is best met by {subject} at {fit.value:,.{digits}f} {unit} "
        f"(the data allows {allowed}). The case would then cost "
        f"{fit.npv_loss:z,.0f} {currency} of NPV."
    )


def _chart(study: Study, measured: AgainstMeasured) -> XYChart | BarChart:
    daily, cases = measured.measurement.daily, charted(study)
    if daily is None:
        rates = [measured.cases.loc[case.name, "rate_pct_per_year"] for case in cases]
        bars = [
            Bars("Measured", [measured.measurement.rate.value, *[None] * len(cases)], 5),
            Bars("Simulated", [None, *rates], 1),
        ]
        names = ["I-V table", *(case.name for case in cases)]
        axis = Axis("Mean module's degradation", "%/year", "percent")
        return BarChart("Cases against the I-V table", names, axis, bars, note=chart_note(study))
    # Monthly medians keep the cases' lines visible among the points.
    months = daily.resample("MS").median().dropna()
    expected = measured.expected.resample("MS").median().loc[months.index]
    lines = [case_line(case, months.index, expected[case.name]) for case in cases]
    note, floor = "Each case is scaled to the measurement's first year.", None
    if hidden := int((months < expected.min().min() - _ROOM_BELOW_PCT).sum()):
        floor = expected.min().min() - _ROOM_BELOW_PCT
        note += f" Below the chart: {counted(hidden, 'month')}, as snow or an outage would give."
    return XYChart(
        "Cases against the monitoring data",
        Axis("Date", kind="date"),
        Axis("Performance", "%", "percent", low=floor),
        [Series("Measured, monthly", months.index, months, draw="points", colour=LIMIT), *lines],
        note=chart_note(study, note),
    )
