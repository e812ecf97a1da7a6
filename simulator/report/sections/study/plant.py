"""The healthy plant's first year: its months, and its losses from sunlight to the meter."""

from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Cell,
    Column,
    Figures,
    Paragraph,
    Part,
    Section,
    Table,
)
from simulator.report.sections.study.common import frame_rows
from simulator.study.result import Study

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTHLY = {
    "irradiation_kwh_m2": Column("Irradiation on the plane", "kWh/m²", "number", decimals=1),
    "temp_air_c": Column("Air temperature", "°C", "number", decimals=1),
    "energy_kwh": Column("Energy", "kWh", "energy"),
    "performance_ratio_pct": Column("Performance ratio", "%", "percent", decimals=1),
}
_LOSSES = {
    "loss_pct": Column("Loss", "%", "percent"),
    "energy_kwh": Column("Energy left", "kWh", "energy"),
}


def plant_section(study: Study) -> Section:
    plant = study.plant
    names = [_MONTHS[month - 1] for month in plant.months.index]
    months = frame_rows(plant.months.set_axis(names), _MONTHLY)
    energy = Bars("Energy", plant.months["energy_kwh"])
    parts: list[Part] = [
        Figures("The first year, without defects", _first_year(study)),
        *_pinning(study),
        BarChart("Energy by month", names, Axis("Energy", "kWh", "energy"), [energy], False),
        Table("Months", [Column("Month"), *_MONTHLY.values()], months),
        Table(
            "Losses from sunlight to the meter",
            [Column("Step"), *_LOSSES.values()],
            frame_rows(plant.losses, _LOSSES),
            note="Each loss is a share of the energy that reaches its step. A gain is negative.",
        ),
    ]
    return Section("Healthy plant", parts)


def _first_year(study: Study) -> list[tuple[Column, Cell]]:
    plant, first = study.plant, study.healthy.years.iloc[0]
    items: list[tuple[Column, Cell]] = [
        (Column("Nameplate", "kWp", "number"), plant.nameplate_kw),
        (Column("Energy", "kWh", "energy"), first["energy_kwh"]),
    ]
    if study.inputs.energy_kwh is not None:
        items.append((Column("Energy, unscaled", "kWh", "energy"), plant.unscaled_energy_kwh))
    items.append((Column("Irradiation", "kWh/m²", "energy"), plant.irradiation_kwh_m2))
    if study.inputs.irradiation_kwh_m2 is not None:
        unscaled = plant.unscaled_irradiation_kwh_m2
        items.append((Column("Irradiation, unscaled", "kWh/m²", "energy"), unscaled))
    return [
        *items,
        (Column("Specific yield", "kWh/kWp", "energy"), first["specific_yield_kwh_kwp"]),
        (Column("Performance ratio", "%", "percent", decimals=1), first["performance_ratio_pct"]),
        (Column("Capacity factor", "%", "percent", decimals=1), first["capacity_factor_pct"]),
    ]


def _pinning(study: Study) -> list[Part]:
    if study.inputs.energy_kwh is None and study.inputs.irradiation_kwh_m2 is None:
        return []
    text = (
        "The first year is scaled to the scenario's yield study. An unscaled figure is what the "
        "model gives by itself from the same weather."
    )
    return [Paragraph(text)]
