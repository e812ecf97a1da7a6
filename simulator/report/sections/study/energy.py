"""Each case's energy and performance, year by year."""

from simulator.report.document import Axis, Cell, Column, Part, Section, Table, XYChart
from simulator.report.sections.study.common import (
    CASE,
    YEAR,
    YEAR_AXIS,
    chart_note,
    charted,
    frame_rows,
    in_order,
    last_year,
    period,
    yearly_lines,
)
from simulator.study.result import Study

_YEARLY = {
    "energy_kwh": Column("Energy", "kWh", "energy"),
    "loss_kwh": Column("Lost", "kWh", "energy"),
    "loss_pct": Column("Lost", "%", "percent"),
    "defective_modules": Column("Defective modules", kind="count"),
    "specific_yield_kwh_kwp": Column("Specific yield", "kWh/kWp", "energy"),
    "performance_ratio_pct": Column("PR", "%", "percent"),
    "temperature_corrected_pr_pct": Column("PR, corrected to 25 °C", "%", "percent"),
    "capacity_factor_pct": Column("Capacity factor", "%", "percent"),
    "array_efficiency_pct": Column("Array efficiency", "%", "percent"),
    "system_efficiency_pct": Column("System efficiency", "%", "percent"),
    "stc_power_kw": Column("Power at STC", "kW", "number"),
    "poison_factor": Column("Poison factor", "modules", "number"),
    "mismatch_factor": Column("Mismatch factor", kind="number"),
}


def energy_section(study: Study) -> Section:
    cases, note = charted(study), chart_note(study)
    energy, ratio = Axis("Energy", "kWh", "energy"), Axis("Performance ratio", "%", "percent")
    parts: list[Part] = [
        _lifetime(study),
        XYChart("Energy by year", YEAR_AXIS, energy, yearly_lines(cases, "energy_kwh"), note=note),
        XYChart(
            "Performance ratio by year",
            YEAR_AXIS,
            ratio,
            yearly_lines(cases, "performance_ratio_pct"),
            note=note,
        ),
        Table(
            "Yearly figures",
            [CASE, YEAR, *_YEARLY.values()],
            [row for c in in_order(study) for row in frame_rows(c.years, _YEARLY, c.name)],
            note="Losses are against the healthy plant of the same year. Terms are under Methods.",
            is_detail=True,
        ),
    ]
    return Section("Energy", parts)


def _lifetime(study: Study) -> Table:
    last = last_year(study)
    columns = [
        CASE,
        Column("Energy", "kWh", "energy"),
        Column("Lost", "kWh", "energy"),
        Column("Lost", "%", "percent"),
        Column(f"Energy in {last}", "kWh", "energy"),
        Column(f"Lost in {last}", "%", "percent"),
        Column(f"Poison factor in {last}", "modules", "number"),
    ]
    rows: list[list[Cell]] = [
        [
            case.name,
            case.lifetime_energy_kwh,
            case.lifetime_loss_kwh,
            case.lifetime_loss_pct,
            *(case.years[key].iloc[-1] for key in ("energy_kwh", "loss_pct", "poison_factor")),
        ]
        for case in in_order(study)
    ]
    note = f"Over {period(study)}. The poison factor is the loss in healthy modules' worth."
    return Table("Lifetime energy", columns, rows, note=note)
