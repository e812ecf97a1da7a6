"""The healthy plant's first year, in the form that the defect models build on."""

from dataclasses import dataclass, replace

import pandas as pd

from simulator.errors import Problem
from simulator.plant.inverter import Inverter
from simulator.plant.module import Module
from simulator.plant.sky import Sky
from simulator.scenario.schema.arrays import Array
from simulator.vectors import Floats, Ints


@dataclass(frozen=True)
class Exposure:
    """The weather in the plant's daylight hours."""

    hours: pd.DataFrame
    sky: Sky | None
    """None if the irradiance is given on the plane."""
    irradiance_scale: float = 1.0
    """What a yield study makes of all irradiance."""


@dataclass(frozen=True)
class HealthyArray:
    """One array. Every vector runs over the plant's daylight hours."""

    spec: Array
    module: Module
    inverter: Inverter
    poa_global: Floats
    """Front-side irradiance on the plane [W/m²], the basis of PR."""
    effective_irradiance: Floats
    """What reaches the cells [W/m²]."""
    temp_cell: Floats
    p_mp: Floats
    """One module at its maximum power point [W]."""
    p_tracked: Floats
    """One module where the inverter holds it, within its window and current limit [W]."""
    v_tracked: Floats
    """That module's voltage [V]."""
    dc_factor: Floats
    """The share of module power that reaches the inverter."""
    ac_factor: float
    """The share of inverter output that is sold, with the yield study's scale."""
    ac_kw: Floats
    """The whole array's output in year 1."""
    exposure: Exposure

    def scaled_at_meter(self, factor: float) -> "HealthyArray":
        return replace(self, ac_factor=self.ac_factor * factor, ac_kw=self.ac_kw * factor)


@dataclass(frozen=True)
class HealthyPlant:
    """Year 1, over the hours in which any array has daylight. Energy is `power @ weight_h`."""

    arrays: tuple[HealthyArray, ...]
    weight_h: Floats
    hour_of_year: Ints
    nameplate_kw: float
    irradiation_kwh_m2: float
    """On the plane of the modules, weighted by the arrays' nameplates."""
    unscaled_energy_kwh: float
    """Year-1 energy before any pinning to a yield study."""
    unscaled_irradiation_kwh_m2: float
    months: pd.DataFrame
    """Index `month` 1-12: irradiation_kwh_m2, temp_air_c, energy_kwh, performance_ratio_pct."""
    losses: pd.DataFrame
    """Index `step`, from nameplate × irradiation to the meter: loss_pct, energy_kwh left."""
    warnings: tuple[Problem, ...]
    pinning: tuple[float, float] = (1.0, 1.0)
    """What a yield study makes of the irradiance, and then of the AC output."""
