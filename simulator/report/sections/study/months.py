"""Each case month by month, and against the owner's meter."""

from collections.abc import Iterator

from simulator.report.document import (
    Axis,
    Cell,
    Column,
    Part,
    Section,
    Series,
    Show,
    Table,
    XYChart,
)
from simulator.report.formatting import rounded
from simulator.report.sections.study.common import (
    CASE,
    MOST_CASES,
    case_line,
    chart_note,
    frame_rows,
    in_order,
)
from simulator.report.sections.study.money import Money
from simulator.study.result import Study
from simulator.timeline import anniversary, day_in_words

_MONTH = Column("From", kind="date")
_MONTH_AXIS = Axis("Month", kind="date")
_NOTE = (
    "Of a typical year's weather. A month is cut in two at an anniversary and at the valuation "
    "date. Revenue is in nominal terms, before tax."
)


def months_section(study: Study, money: Money) -> Section:
    if (today := study.healthy.appraisal.timeline.today) is None:
        return Section("Months", [])
    columns = {
        "energy_kwh": Column("Energy", "kWh", "energy"),
        "loss_kwh": Column("Lost", "kWh", "energy"),
        "lost_revenue": Column("Lost revenue", study.currency, "money"),
    }
    rows = [
        row
        for case in in_order(study)
        for row in frame_rows(case.months.set_index("start"), columns, case.name)
    ]
    lines = []
    for case in study.ranked[:MOST_CASES]:
        months = case.months
        lost = months.groupby([day.replace(day=1) for day in months["start"]])["loss_kwh"].sum()
        near = lost[(lost.index >= anniversary(today, -1)) & (lost.index < anniversary(today, 2))]
        lines.append(case_line(case, list(near.index), near))
    low = 0 if all(case.months["loss_kwh"].min() >= -1e-6 for case in study.ranked) else None
    note = chart_note(study, "From a year before the valuation date to two years after it.")
    parts: list[Part] = [
        *[
            XYChart(
                "Energy lost by month",
                _MONTH_AXIS,
                Axis("Energy lost", "kWh", "energy", low=low),
                lines,
                note=note,
            )
        ]
        * bool(lines),
        Table(
            "Monthly figures",
            [CASE, _MONTH, *columns.values()],
            rows,
            note=money.as_run(_NOTE),
            show=Show.SHEETS,
            is_detail=True,
        ),
    ]
    return Section("Months", parts)


def metered_section(study: Study) -> Section:
    cases = [(case.name, case.metered) for case in study.ranked if case.metered]
    columns = [
        CASE,
        _MONTH,
        Column("To", kind="date"),
        Column("Metered", "kWh", "energy"),
        Column("Modelled", "kWh", "energy"),
        Column("Unexplained", "%", "percent"),
        Column("Corrected for weather"),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            m.first_day,
            m.last_day,
            m.metered_kwh,
            m.modelled_kwh,
            m.unexplained_pct,
            m.is_weather_corrected,
        ]
        for name, m in cases
    ]
    note = (
        "Modelled is the case with its degradation and defects, in the recorded irradiation if "
        "there is any."
    )
    parts: list[Part] = [Table("Level at the meter", columns, rows, note=note)]
    for name, metered in cases[:1]:
        months = metered.months[metered.months["days"] >= 28]
        lines = [
            Series("Metered", months["start"].tolist(), months["metered_kwh"], colour=0),
            Series("Modelled", months["start"].tolist(), months["modelled_kwh"], colour=1),
        ]
        parts += [
            XYChart(
                f'The meter against "{name}"',
                _MONTH_AXIS,
                Axis("Energy", "kWh", "energy", low=0),
                lines,
            )
        ] * (len(months) > 1)
    return Section("Meter", parts)


def metered_findings(study: Study) -> Iterator[str]:
    for name, metered in [(case.name, case.metered) for case in study.ranked if case.metered][:1]:
        weather = "corrected" if metered.is_weather_corrected else "not corrected"
        yield (
            f"The meter shows {rounded(metered.metered_kwh)} kWh from "
            f"{day_in_words(metered.first_day)} to "
            f'{day_in_words(metered.last_day)}: {metered.in_words} what "{name}" '
            f"explains, {weather} for "
            "weather. That difference is carried forward."
        )
