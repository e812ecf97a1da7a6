"""The meter of the scenario's own plant, behind its grid connection."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.economics.meter import Meter, demand_kw
from simulator.errors import InputError, Problem
from simulator.plant.healthy import HealthyPlant
from simulator.plant.simulate import MONTH_ENDS_H
from simulator.readers.inputs import Inputs
from simulator.vectors import Floats


def grid_meter(inputs: Inputs, plant: HealthyPlant, first_year_kw: Floats) -> Meter:
    """What is used on site does not pass the limit. A yield study's energy is after it."""
    limit_kw, finance = inputs.scenario.grid_limit_kw, inputs.scenario.finance
    if limit_kw is None or finance.self_consumption_pct == 100:
        return Meter()
    meter = Meter(1.0, limit_kw / (1 - (finance.self_consumption_pct or 0) / 100))
    if inputs.load is not None:
        meter = Meter(1.0, limit_kw + demand_kw(inputs.load, plant.hour_of_year))
    if inputs.energy_kwh is None:
        return meter

    def energy_kwh(level: float) -> float:
        return float(replace(meter, level=level).delivered_kw(first_year_kw) @ plant.weight_h)

    if (level := meter.level_giving(inputs.energy_kwh, energy_kwh)) is None:
        message = (
            f"The yield study's {inputs.energy_kwh:,.0f} kWh cannot pass a limit of "
            f"{limit_kw:,g} kW."
        )
        remedy = "Check the limit's unit, and give the study's energy after the limit."
        raise InputError(Problem(message, remedy, key=("grid_limit_kw",)))
    return replace(meter, level=level)


def behind(meter: Meter, plant: HealthyPlant, first_year_kw: Floats) -> HealthyPlant:
    """With the limit in its tables of months and losses."""
    if meter.limit_kw is None:
        return plant
    month = np.searchsorted(MONTH_ENDS_H, plant.hour_of_year, side="right")
    energy_kwh = np.bincount(month, meter.delivered_kw(first_year_kw) * plant.weight_h, 12)
    ratio_pct = 100 * energy_kwh / plant.nameplate_kw / plant.months["irradiation_kwh_m2"]
    left = plant.losses["energy_kwh"].copy()
    if meter.level != 1:
        left["Yield study"] = left.iloc[-1] * meter.level
    left["Grid limit"] = energy_kwh.sum()
    losses = pd.DataFrame(
        {"loss_pct": (100 * (1 - left / left.shift())).fillna(0.0), "energy_kwh": left}
    )
    months = plant.months.assign(energy_kwh=energy_kwh, performance_ratio_pct=ratio_pct)
    return replace(plant, months=months, losses=losses)
