"""A measured degradation rate as a report."""

from pathlib import Path

import numpy as np

from simulator.field.degradation import Degradation
from simulator.field.routes.prepared import RATIO
from simulator.report.document import (
    Axis,
    Cell,
    Column,
    Document,
    Paragraph,
    Part,
    ReferenceLine,
    Section,
    Series,
    Show,
    Table,
    XYChart,
)
from simulator.report.sections.degradation_findings import findings
from simulator.report.sections.degradation_methods import (
    PER_YEAR,
    choices_section,
    grimstad_section,
    rate_cells,
    rate_columns,
    suns_vmp_section,
)
from simulator.report.sections.degradation_parts import parts_section, parts_table
from simulator.report.sections.problems import without_folders

METHOD_NAMES = {"vestby": "Vestby's midday filter", "grimstad": "Grimstad", "suns_vmp": "Suns-Vmp"}


def degradation_document(result: Degradation) -> Document:
    first, last = result.daily.index[[0, -1]]
    sections = [
        parts_section(result) if len(result.parts) > 1 else None,
        choices_section(result) if result.choices else None,
        result.grimstad and grimstad_section(result.grimstad),
        result.suns_vmp and suns_vmp_section(result.suns_vmp),
        _methods_section(result),
        _data_section(result),
    ]
    return Document(
        f"Degradation: {Path(result.file or 'monitoring data').name}",
        subtitle=f"{len(result.daily):,} usable {_periods(result)}, "
        f"{first:%Y-%m-%d} to {last:%Y-%m-%d}",
        findings=findings(result),
        warnings=without_folders(result.warnings),
        summary=[_rates(result), parts_table(result), _steps(result), _daily_chart(result)],
        sections=[section for section in sections if section],
    )


def _periods(result: Degradation) -> str:
    days = result.ageing.separation.days.spacing_days
    return (
        "months"
        if days > 27
        else "weeks"
        if days == 7 and result.route.name != "clear_sky"
        else "days"
    )


def _rates(result: Degradation) -> Table:
    rows: list[list[Cell]] = [
        ["Degradation", *rate_cells(result.ageing.rate)],
        ["Year-on-year", *rate_cells(result.rate)],
        ["Least squares", *rate_cells(result.least_squares)],
    ]
    if result.between_steps:
        rows.append(["Year-on-year between steps", *rate_cells(result.between_steps)])
    if result.by_sensor:
        rows.append(["Degradation by the plant's own sensor", *rate_cells(result.by_sensor)])
    if result.vestby:
        rows.append(["Vestby: midday, least uncertain", *rate_cells(result.vestby.best.rate)])
    if result.grimstad:
        rows.append(
            ["Grimstad: annual means", result.grimstad.rates_pct_per_year["power"], None, None]
        )
    if result.suns_vmp:
        rows.append(["Suns-Vmp: power at STC", *rate_cells(result.suns_vmp.total)])
    return Table(
        "Yearly loss",
        [Column("Method"), *rate_columns()],
        rows,
        note=f"Low and high bound the {result.rate.confidence_pct:g} % interval. The first row "
        "leaves out soiling and sudden changes; the others are checks, and hold some of both.",
        show=Show.EVERYWHERE,
    )


def _steps(result: Degradation) -> Table:
    return Table(
        "Steps",
        [
            Column("After", kind="date"),
            Column("By", kind="date"),
            Column("Loss", "%", "percent", decimals=1),
            Column("Likely cause"),
        ],
        [
            [
                s.last_day_before,
                s.date,
                s.loss_pct,
                s.likely_cause + " (passed)" * (not s.is_lasting),
            ]
            for s in result.steps
        ],
        show=Show.EVERYWHERE,
    )


def _performance(result: Degradation) -> str:
    return "Performance against year 1" if result.daily_is_relative else "Performance ratio"


def _daily_chart(result: Degradation) -> XYChart:
    daily, ageing = result.daily, result.ageing
    lasting = ageing.lasting_course(daily)
    told = lasting * daily / ageing.without_passing(daily)
    return XYChart(
        "Performance",
        Axis("Date", kind="date"),
        Axis(_performance(result), "%", "percent", decimals=0),
        [
            Series(f"Usable {_periods(result)}", daily.index, daily, draw="points", colour=1),
            *(
                []
                if ageing.is_plain
                else [Series("With soiling and faults", daily.index, told, colour=2)]
            ),
            Series("Degradation and lasting steps", daily.index, lasting, colour=0),
        ],
    )


def _pairs_chart(result: Degradation) -> XYChart:
    pairs = result.year_on_year.pairs
    counts, edges = np.histogram(pairs, 40, range=tuple(pairs.quantile([0.025, 0.975])))
    return XYChart(
        "Each day against the same day a year before",
        Axis("Loss", PER_YEAR, "percent", decimals=1),
        Axis("Pairs of days", kind="count", low=0),
        [Series("Pairs", (edges[:-1] + edges[1:]) / 2, counts, draw="line_and_points", colour=1)],
        [ReferenceLine("Median", result.rate.rate_pct_per_year, "x")],
        note=f"The middle 95 % of {len(pairs):,} pairs. Their median is the year-on-year rate.",
    )


def _data_section(result: Degradation) -> Section:
    filters = Table(
        "What each filter removed",
        [
            Column("Filter"),
            Column("Rule", show=Show.FILES),
            Column("Removed", kind="count"),
            Column("Of all rows", "%", "percent", decimals=1),
            Column("Left", kind="count"),
        ],
        [
            [
                *(step.name.replace("_", " ").capitalize(), step.rule),
                *(step.removed, 100 * step.removed / result.rows, step.remaining),
            ]
            for step in result.removals
        ],
        note=f"In this order, from {result.rows:,} rows.",
        show=Show.EVERYWHERE,
    )
    parts: list[Part] = [
        filters,
        Table(
            "Cleanings",
            [Column("By", kind="date"), Column("Recovered", "%", "percent", decimals=1)],
            [[cleaning.date, -cleaning.loss_pct] for cleaning in result.ageing.cleanings],
            note="By rain or by hand. A negative figure is a cleaning of the irradiance sensor.",
        ),
        Table(
            "Faults that passed",
            [
                *(Column(name, kind="date") for name in ("From", "Until")),
                Column("Loss", "%", "percent", decimals=1),
                Column("Likely cause"),
            ],
            [[s.start, s.end, s.loss_pct, s.likely_cause] for s in result.ageing.spells],
        ),
        Table("What was read", [Column("How the file was understood")], _understood(result)),
        Table(
            "Clock changes",
            [Column("About", kind="date"), Column("Clock moved forward", "h", "exact")],
            [[change.date, change.shift_hours] for change in result.clock_changes],
            note="Noon is found from the irradiance each day, so these do not affect the rate.",
        ),
        Table(
            "Daily values",
            [Column("Date", kind="date"), Column(_performance(result), "%", "percent")],
            list(result.daily.items()),
            is_detail=True,
        ),
    ]
    return Section("Data", parts)


def _understood(result: Degradation) -> list[list[str]]:
    lines = list(result.understood)
    if result.temperature:
        lines.append(f"Cell temperature: {result.temperature}.")
    elif result.route is RATIO:
        lines.append("The ratios are taken as already filtered and corrected for temperature.")
    if drift := result.drift:
        lines.append(
            f"On {drift.clear_days} of the clearest {_periods(result)} the irradiance sensor's "
            "reading changes by "
            f"{-drift.rate.rate_pct_per_year:+z.2f} ± {drift.rate.margin:.2f} % a year; it was "
            f"{'' if result.drift_corrected else 'not '}corrected."
        )
    elif result.choices:
        lines.append("Clear days are too few to check the irradiance sensor for drift.")
    return [[line] for line in lines]


def _methods_section(result: Degradation) -> Section:
    return Section(
        "Methods",
        [
            Paragraph(
                "Performance is fitted as a season, a linear loss, soiling and steps. A sudden "
                "gain is a cleaning, and what it recovers had gathered since the one before; a "
                "change that is undone later is a passing fault. Of the explanations that fit, the "
                "likeliest gives the degradation rate. The interval allows for the others, and for "
                "weather and sensors that wander over weeks and years."
                + " Here there was little to set apart, so the year-on-year rate is used."
                * result.ageing.is_year_on_year,
                title="Degradation",
            ),
            Paragraph(
                "Each day is compared with the same day a year before, as a share of the first "
                "year's median, and the median of these changes is the rate (Jordan et al. 2018). "
                "It holds all that changes slowly: the modules, lasting soiling, growing shade, "
                "and the sensors. Its interval comes from resampling the calendar in blocks of "
                "about two months, each with all its years.",
                title="Year-on-year",
            ),
            _pairs_chart(result),
            Table(
                "Methods left out",
                [Column("Method"), Column("Why")],
                [[METHOD_NAMES[name], why] for name, why in result.left_out.items()],
            ),
        ],
    )
