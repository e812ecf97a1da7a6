"""The cases against measured degradation rates, and against the power warranty."""

from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Cell,
    Column,
    Part,
    Section,
    Series,
    Table,
    XYChart,
)
from simulator.report.formatting import rounded
from simulator.report.palette import LIMIT
from simulator.report.sections.study.common import (
    CASE,
    NEGLIGIBLE_MONEY,
    YEAR_AXIS,
    chart_note,
    charted,
    frame_rows,
    in_order,
    indicator_columns,
    last_year,
    yearly_lines,
)
from simulator.report.sections.study.money import Money
from simulator.report.sentences import Words
from simulator.scenario.schema.ageing import TYPICAL_RATE
from simulator.study.result import Study

_RATE = "%/year"


def ageing_findings(study: Study, money: Money) -> list[Words]:
    """For the summary, where a file gave the degradation: the rate, how sure it is, and its
    cost."""
    found = study.measured_ageing
    if found is None:
        return []
    measurement, rate = found.measurement, found.measurement.ageing
    text = f"The plant is measured to age by {rate.value:z.2f} % a year"
    text += f" ({rate.low:z.2f} to {rate.high:z.2f})"
    if dirt := measurement.soiling_loss_pct:
        text += f", apart from soiling, which took {dirt:.1f} % of the energy"
    text += ", and is simulated with no degradation." if rate.value < 0 else "."
    if measurement.doubt:
        text += (
            f" That rate is not reliable, and all the money here rests on it. {measurement.doubt}"
        )

    def against(npv: float) -> str:
        lost = npv - study.healthy.appraisal.npv
        if abs(lost) < NEGLIGIBLE_MONEY:
            return "about the same"
        return f"about {rounded(abs(lost))} {study.currency} {'less' if lost > 0 else 'more'}"

    typical = study.measured_rates.loc[TYPICAL_RATE]
    low, high = found.npv_range
    breach = study.healthy.warranty_breach_year
    warranted = ""
    if found.warranty:
        warranted = (
            f"{against(found.warranty[1])} than at the warranty's {found.warranty[0]:.2f} % a "
            "year, and "
        )
    cost = (
        f"At that rate its NPV is {warranted}{against(typical['npv'])} than at the "
        f"median of published rates, {typical['rate_pct_per_year']:g}. The measurement allows "
        f"an NPV from {rounded(low)} to {rounded(high)} {study.currency}."
    ).replace("the same than", "the same as")
    if found.warranty and not study.ranked:
        stands = f"falls below its power warranty in year {breach}"
        cost += f" The plant {stands if breach else 'stays above its power warranty'}."
    return [text, money.as_run(cost)]


def cost_of_measured_ageing(study: Study) -> tuple[float, float]:
    """The typical rate, and the NPV that a faster one from a file takes off the healthy plant."""
    typical = study.measured_rates.loc[TYPICAL_RATE]
    cost = typical["npv"] - study.healthy.appraisal.npv if study.measured_ageing else 0.0
    return typical["rate_pct_per_year"], max(cost, 0.0)


def ageing_section(study: Study, money: Money) -> Section:
    measured = study.measured_rates
    known = indicator_columns(study)
    columns = {
        "rate_pct_per_year": Column("Rate", _RATE, "percent"),
        "low_pct_per_year": Column("Lowest", _RATE, "percent"),
        "high_pct_per_year": Column("Highest", _RATE, "percent"),
        **{key: known[key] for key in ("npv", "irr_nominal_pct", "lcoe_real_per_kwh")},
    }
    name = Column("Measured")
    note = f"No defects. The scenario itself degrades by {study.ageing_pct_per_year:.3g} %/year."
    parts: list[Part] = [
        _rates_chart(study),
        Table(
            "The plant at measured rates",
            [name, *columns.values()],
            frame_rows(measured, columns),
            note=money.as_run(note),
        ),
        Table("Sources of the rates", [name, Column("Source")], frame_rows(measured, ["source"])),
        _cases(study),
        _warranty_chart(study),
    ]
    return Section("Degradation", parts)


def _rates_chart(study: Study) -> BarChart:
    rates = [
        (rate, case.name, False)
        for case in charted(study)
        if (rate := case.equivalent_rate_pct_per_year) is not None
    ]
    published = study.measured_rates["rate_pct_per_year"].items()
    rates += [(rate, f"measured: {name}", True) for name, rate in published]
    rates.sort(key=lambda entry: -entry[0])
    note = (
        "A case's rate is the straight line through its yearly energy, degradation included. A "
        "loss that is there from the start does not show in it."
    )
    return BarChart(
        "Cases against measured rates",
        [name for _, name, _ in rates],
        Axis("Degradation", _RATE, "percent"),
        [
            Bars("This plant", [None if measured else rate for rate, _, measured in rates], 1),
            Bars("Measured plants", [rate if measured else None for rate, _, measured in rates], 5),
        ],
        note=chart_note(study, note),
    )


def _cases(study: Study) -> Table:
    scenario = study.inputs.scenario
    warranty = scenario.warranty
    columns = [
        CASE,
        Column("Equivalent rate", _RATE, "percent"),
        Column(f"Power in {last_year(study)}", "% of nameplate", "percent", decimals=1),
        Column("Below warranty from year", kind="year", missing="never"),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            case.equivalent_rate_pct_per_year,
            case.years["power_pct_of_nameplate"].iloc[-1],
            case.warranty_breach_year,
        ]
        for case in in_order(study)
    ]
    note = (
        "The scenario gives no warranty, so a typical one is used as a placeholder. "
        * ("warranty" not in scenario.model_fields_set)
        + f"The warranty runs from {warranty.first_year_pct:g} % of the nameplate in year 1 to "
        f"{warranty.final_pct:g} % in year {warranty.years}. It is set against the whole plant "
        "here; a damaged module falls below it sooner."
    )
    return Table("Degradation and warranty", columns, rows, note=note)


def _warranty_chart(study: Study) -> XYChart:
    years = study.healthy.years
    warranty = Series("Warranty", years.index, years["warranty_pct_of_nameplate"], colour=LIMIT)
    return XYChart(
        "Power against the warranty",
        YEAR_AXIS,
        Axis("Power at STC", "% of nameplate", "percent"),
        [*yearly_lines(charted(study), "power_pct_of_nameplate"), warranty],
        note=chart_note(study),
    )
