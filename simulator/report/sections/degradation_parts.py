"""A degradation report's inverters, inputs or strings."""

from simulator.field.degradation import Degradation
from simulator.field.parts import Part
from simulator.report.document import Axis, BarChart, Bars, Cell, Column, Section, Show, Table
from simulator.report.sections.degradation_methods import PER_YEAR, rate_cells, rate_columns

MOST_ON_FIRST_PAGE = 15
MOST_IN_CHART = 40


def _worst_first(result: Degradation) -> list[Part]:
    return sorted(result.parts, key=lambda part: (not part.loses_faster, -(part.behind_pct or 0)))


def parts_table(result: Degradation, most: int | None = MOST_ON_FIRST_PAGE) -> Table:
    columns = [
        Column("Part"),
        Column("Degradation", PER_YEAR, "percent", released_as="Ageing"),
        *rate_columns()[1:],
        Column("Above others", PER_YEAR, "percent"),
        Column("Behind", "%", "percent", decimals=1),
        Column("Lost", "kWh/year", "energy"),
        Column("Cost", "a year", "money"),
    ]
    rows: list[list[Cell]] = []
    for part in _worst_first(result)[:most]:
        lost = part.loss_kwh_per_year if part.loses_faster else None
        rows.append(
            [
                part.name,
                *(rate_cells(part.ageing) if part.ageing else [None] * 3),
                *(part.excess.rate_pct_per_year if part.excess else None, part.behind_pct),
                *(lost, lost and lost * result.price_per_kwh),
            ]
        )
    is_cut = len(rows) < len(result.parts)
    note = (
        "Each part is set against the middle one of the others, which needs no sensor. Energy and "
        f"money, at {result.price_per_kwh:g} for each kWh, are given for those that clearly lag."
    )
    title = f"The {most} parts that lag most" if is_cut else "Parts"
    return Table(title, columns, rows, note=note, show=Show.EVERYWHERE if most else Show.FILES)


def parts_section(result: Degradation) -> Section:
    shown = [part for part in _worst_first(result) if part.behind_pct is not None][:MOST_IN_CHART]
    chart = BarChart(
        "How far each part has fallen behind its neighbours",
        [part.name for part in shown],
        Axis("Behind, since its data began", "%", "percent", decimals=1),
        [Bars("Behind", [part.behind_pct for part in shown], 1)],
    )
    steps = Table(
        "Steps that the neighbours did not have",
        [Column("Part"), Column("By", kind="date"), Column("Loss", "%", "percent", decimals=1)],
        [[part.name, step.date, step.loss_pct] for part in result.parts for step in part.steps],
    )
    every = [parts_table(result, None)] * (len(result.parts) > MOST_ON_FIRST_PAGE)
    return Section("Parts", [*([chart] if shown else []), steps, *every])
