"""The sections of a degradation report for Vestby's and Grimstad's methods and Suns-Vmp."""

import calendar
from dataclasses import astuple

from simulator.field.bootstrap import Rate
from simulator.field.degradation import Degradation
from simulator.field.grimstad import Grimstad, NearStc
from simulator.field.suns_vmp.attribution import SunsVmp
from simulator.field.vestby import Minimisation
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

PER_YEAR = "%/year"
PARAMETER_NAMES = {"power": "Power", "isc": "Isc", "voc": "Voc", "fill_factor": "Fill factor"}


def rate_columns(heading: str = "Loss") -> list[Column]:
    return [Column(name, PER_YEAR, "percent") for name in (heading, "Low", "High")]


def rate_cells(rate: Rate) -> list[Cell]:
    return [rate.rate_pct_per_year, *rate.interval_pct_per_year]


def choices_section(result: Degradation) -> Section:
    rows: list[list[Cell]] = [
        ["The standard filters", result.removals[-1].remaining, *rate_cells(result.rate)],
        *([choice.name, choice.readings, *rate_cells(choice.rate)] for choice in result.choices),
    ]
    parts: list[Part] = [
        Paragraph(
            "Each of these is a defensible way to treat the same data. An interval covers chance "
            "alone; the spread between the rows shows what the analyst's choices add."
        ),
        Table(
            "The rate under each choice",
            [Column("Choice"), Column("Readings", kind="count"), *rate_columns()],
            rows,
        ),
    ]
    return Section("Filter choices", parts + (_vestby(result.vestby) if result.vestby else []))


def _vestby(minimisation: Minimisation) -> list[Part]:
    def chart(title: str, quantity: str, attribute: str) -> XYChart:
        series = []
        for colour, best in enumerate(minimisation.best_by_ratio, start=1):
            trials = [trial for trial in minimisation.trials if trial.ratio == best.ratio]
            kept = [trial.kept_pct for trial in trials]
            values = [getattr(trial.rate, attribute) for trial in trials]
            name = best.ratio.capitalize()
            series.append(Series(name, kept, values, draw="line_and_points", colour=colour))
        x = Axis("Midday readings kept", "%", "count")
        return XYChart(title, x, Axis(quantity, PER_YEAR, "percent"), series)

    best = minimisation.best
    return [
        Paragraph(
            "The Vestby thesis keeps the readings within an hour of solar noon with cells at 15 to "
            "45 °C, trims them ever harder by a ratio, and takes the set whose rate is least "
            f"uncertain. Here that is the {best.kept_pct} % nearest the usual {best.ratio}. The "
            "narrowest of many intervals is partly luck, so it is not the headline.",
            title="Uncertainty minimisation",
        ),
        chart(
            "Uncertainty as readings are trimmed", "Standard error", "standard_error_pct_per_year"
        ),
        chart("Rate as readings are trimmed", "Loss", "rate_pct_per_year"),
    ]


def grimstad_section(result: Grimstad) -> Section:
    angle = (
        "The angle filter was left out: it needs the latitude and tilt, or a column of angles."
        if result.removed_by_angle is None
        else f"{result.removed_by_angle:,} with the sun over 50° from the normal were removed."
    )
    means, factor = result.annual_means, result.spectral_factor
    parts: list[Part] = [
        Paragraph(
            f"{result.readings:,} readings over 400 W/m² are translated to STC, as by Paudyal and "
            f"Imenes at Grimstad. {angle}"
        ),
        Table(
            "Rates at STC",
            [
                Column("Parameter"),
                Column("By annual means", PER_YEAR, "percent"),
                *rate_columns("Year-on-year"),
            ],
            [
                [PARAMETER_NAMES[name], rate, *rate_cells(result.year_on_year[name])]
                for name, rate in result.rates_pct_per_year.items()
            ],
            show=Show.EVERYWHERE,
        ),
        XYChart(
            "Annual means at STC",
            Axis("Year of data", kind="year"),
            Axis("Against year 1", "%", "percent", decimals=1),
            [
                Series(
                    PARAMETER_NAMES[name], means.index, 100 * means[name], draw="line_and_points"
                )
                for name in means
            ],
        ),
        BarChart(
            "Spectral factor",
            [calendar.month_abbr[month] for month in factor.index],
            Axis("Gain over the year's mean", "%", "percent", decimals=1),
            [Bars("Spectral gain", 100 * (factor - 1), colour=1)],
            horizontal=False,
            note="Only this seasonal shape corrects Isc and power, so a loss of Isc still shows.",
        ),
        _near_stc(result.near_stc),
    ]
    return Section("Isc, Voc and fill factor", parts)


def _near_stc(near: NearStc | None) -> Part:
    title = "Isc over irradiance near STC"
    if near is None:
        return Paragraph(
            "Fewer than two years have 20 readings at 950 to 1050 W/m² and 20 to 30 °C.",
            title=title,
        )
    return Table(
        title,
        [
            Column("Year of data", kind="year"),
            Column("Readings", kind="count"),
            Column("Mean", kind="number", decimals=4),
            Column("Standard deviation", kind="number", decimals=4),
        ],
        list(near.years.itertuples(name=None)),
        note="At 950 to 1050 W/m² and 20 to 30 °C, within two sigmas. From the first year to the "
        f"last Isc loses {near.rate_pct_per_year:z.2f} % a year; the shift is "
        f"{'more' if near.is_significant else 'less'} than one standard deviation.",
    )


def suns_vmp_section(result: SunsVmp) -> Section:
    wear = result.wear
    names = {cause: cause.replace("_", " ").capitalize() for cause in wear.causes}
    parts: list[Part] = [
        Paragraph(result.verdict),
        Table(
            "Loss at STC by cause",
            [Column("Cause"), *rate_columns(), Column("Share", "%", "percent", decimals=0)],
            [
                [names[cause], *rate_cells(rate), result.share_pct(cause)]
                for cause, rate in wear.causes.items()
            ],
            note="" if result.agrees else "These do not give the measured trends: do not use them.",
            show=Show.EVERYWHERE if result.agrees else Show.FILES,
        ),
        Table(
            "The causes against the measurements",
            [
                Column("Loss"),
                *(Column(name, PER_YEAR, "percent") for name in ("Current", "Voltage")),
            ],
            [["Measured", *astuple(result.measured)], ["By the causes", *astuple(result.fitted)]],
        ),
        XYChart(
            "Loss since the start",
            Axis("Date", kind="date"),
            Axis("Power lost at STC", "%", "percent", decimals=1),
            [
                Series(name, wear.losses_pct.index, wear.losses_pct[cause], colour=colour)
                for colour, (cause, name) in enumerate(names.items(), start=1)
            ],
        ),
        Table(
            "The result at each window length",
            [
                Column("Window", "days", "count"),
                Column("Fitted", kind="count"),
                Column("Rejected", kind="count"),
                *(Column(name, PER_YEAR, "percent") for name in ("Total", *names.values())),
            ],
            [
                [
                    *(window.window_days, window.fitted, window.rejected),
                    *(window.total_pct_per_year, *window.rates_pct_per_year.values()),
                ]
                for window in result.by_window
            ],
            note="The longest windows give the stated result.",
        ),
        Paragraph(
            f"A double-diode model of {result.module}, matched to the first year, is fitted to the "
            "DC current and voltage of a few days at a time. Soiling and steps are taken out "
            "first. The loss is at STC, so it differs from the year-on-year rate, which is at the "
            "plant's own irradiance: at low irradiance, series resistance costs less and a shunt "
            "more. A shunt that conducts in proportion to irradiance cannot be told from lost "
            "photocurrent.",
            title="Suns-Vmp",
        ),
    ]
    return Section("Causes", parts)
