"""One array from sunlight to meter, hour by hour."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import pvsystem, temperature

from simulator.conventions import STC_C, STC_W_M2
from simulator.plant.diode import max_power_point
from simulator.plant.healthy import Exposure, HealthyArray
from simulator.plant.inverter import Inverter
from simulator.plant.irradiance import Irradiance
from simulator.plant.module import Module
from simulator.scenario.schema.arrays import DEFAULT_MISMATCH_PCT, Array
from simulator.vectors import Floats

# For the heat balance of a module whose area is not given.
TYPICAL_MODULE_EFFICIENCY = 0.18
INVERTER_LIMITS = "MPPT window and current limit"


@dataclass(frozen=True)
class Chain:
    array: HealthyArray
    steps_kw: dict[str, Floats]
    """The array's power after each step of the loss chain, in order."""


def run_chain(
    array: Array, module: Module, inverter: Inverter, irradiance: Irradiance, exposure: Exposure
) -> Chain:
    """The array's first year, before its output is pinned to any yield study."""
    optical = _optical_steps(array, irradiance)
    effective_irradiance = optical["Rear-side gain"]
    temp_cell = cell_temperature(array, module, irradiance, exposure.hours)
    parameters = module.diode_parameters(effective_irradiance, temp_cell)
    v_mp, p_mp = max_power_point(parameters)
    v_tracked, p_tracked = _within_limits(array, inverter, parameters, v_mp, p_mp)

    module_w = {step: module.nameplate_w * g / STC_W_M2 for step, g in optical.items()}
    _, module_w["Irradiance level"] = max_power_point(
        module.diode_parameters(effective_irradiance, STC_C)
    )
    module_w["Temperature"] = p_mp
    module_w[INVERTER_LIMITS] = p_tracked
    dc_factor = np.ones_like(p_tracked)
    for step, loss_pct in _dc_losses_pct(array, module, v_tracked, p_tracked).items():
        dc_factor = dc_factor * (1 - loss_pct / 100)
        module_w[step] = p_tracked * dc_factor

    p_dc = array.modules_per_inverter * p_tracked * dc_factor
    p_ac = inverter.ac_power(p_dc, array.modules_in_series * v_tracked)
    unclipped = _unclipped(inverter, p_dc, p_ac)
    module_w["Inverter efficiency"] = unclipped / array.modules_per_inverter
    module_w["Inverter clipping"] = p_ac / array.modules_per_inverter
    ac_factor = 1.0
    for step, pct in (
        ("AC wiring and transformer", array.losses.ac_pct),
        ("Unavailability", array.losses.unavailability_pct),
    ):
        ac_factor *= 1 - pct / 100
        module_w[step] = module_w["Inverter clipping"] * ac_factor

    steps_kw = {step: watts * array.modules / 1000 for step, watts in module_w.items()}
    healthy = HealthyArray(
        spec=array,
        module=module,
        inverter=inverter,
        poa_global=irradiance.poa_global,
        effective_irradiance=effective_irradiance,
        temp_cell=temp_cell,
        p_mp=p_mp,
        p_tracked=p_tracked,
        v_tracked=v_tracked,
        dc_factor=dc_factor,
        ac_factor=ac_factor,
        ac_kw=steps_kw["Unavailability"],
        exposure=exposure,
    )
    return Chain(healthy, steps_kw)


def _optical_steps(array: Array, irradiance: Irradiance) -> dict[str, Floats]:
    unshaded = 1 - array.losses.shading_pct / 100
    front = irradiance.through_glass * unshaded * (1 - array.losses.soiling_pct / 100)
    return {
        "Nameplate × irradiation": irradiance.poa_global,
        "Shading": irradiance.beside_rows * unshaded,
        "Reflection": irradiance.through_glass * unshaded,
        "Soiling": front,
        "Rear-side gain": front + irradiance.rear * irradiance.bifaciality,
    }


def cell_temperature(
    array: Array, module: Module, irradiance: Irradiance, hours: pd.DataFrame
) -> Floats:
    """The weather's own, or else PVsyst's heat balance [°C]."""
    if "temp_cell" in hours:
        return np.asarray(hours["temp_cell"], dtype=float)
    efficiency = TYPICAL_MODULE_EFFICIENCY
    if module.area_m2:
        efficiency = module.nameplate_w / (module.area_m2 * STC_W_M2)
    return np.asarray(
        temperature.pvsyst_cell(
            irradiance.beside_rows + irradiance.rear,
            hours["temp_air"].to_numpy(float),
            hours["wind_speed"].to_numpy(float),
            u_c=array.thermal.u_c_w_m2k,
            u_v=array.thermal.u_v_w_s_m3k,
            module_efficiency=efficiency,
        )
    )


def _within_limits(
    array: Array, inverter: Inverter, parameters: Floats, v_mp: Floats, p_mp: Floats
) -> tuple[Floats, Floats]:
    """One module's voltage and power at the best point that the inverter can hold.

    Power falls on both sides of its maximum, so that is the allowed voltage nearest to it.
    """
    lowest = np.full_like(v_mp, inverter.mppt_min_v / array.modules_in_series)
    highest = inverter.mppt_max_v / array.modules_in_series
    current_limit = inverter.max_current_a / array.strings_in_parallel
    over = parameters[:, 0] > current_limit
    if over.any():
        at_limit = pvsystem.v_from_i(current_limit, *parameters[over].T)
        lowest[over] = np.maximum(lowest[over], at_limit)
    voltage = np.minimum(np.maximum(v_mp, lowest), highest)
    # A bound on Voc: far beyond it, the diode equation overflows.
    photocurrent, saturation_current, _, _, n_ns_vth = parameters.T
    reachable = (lowest <= highest) & (
        voltage < n_ns_vth * np.log1p(photocurrent / saturation_current)
    )
    power = np.where(reachable, p_mp, 0.0)
    moved = reachable & (voltage != v_mp)
    if moved.any():
        current = pvsystem.i_from_v(voltage[moved], *parameters[moved].T)
        power[moved] = voltage[moved] * np.maximum(current, 0)
    return np.where(power > 0, voltage, 0.0), power


def mismatch_pct(array: Array) -> float:
    if array.losses.mismatch_pct is not None:
        return array.losses.mismatch_pct
    return DEFAULT_MISMATCH_PCT if array.module_electronics == "none" else 0


def _dc_losses_pct(
    array: Array, module: Module, voltage: Floats, power: Floats
) -> dict[str, Floats | float]:
    losses = array.losses
    # The wiring is a fixed resistance R, which takes the share R × I / V of the power.
    current_per_volt = np.divide(power, voltage**2, out=np.zeros_like(power), where=power > 0)
    ohmic_pct = losses.ohmic_pct * current_per_volt * module.vmp_v / module.imp_a
    has_optimisers = array.module_electronics == "optimisers"
    return {
        "Module quality": losses.quality_pct,
        "Light-induced degradation": losses.lid_pct,
        "Mismatch": mismatch_pct(array),
        "Optimisers": 100 - array.optimiser_efficiency_pct if has_optimisers else 0,
        "DC wiring": np.minimum(ohmic_pct, 100),
    }


def _unclipped(inverter: Inverter, p_dc: Floats, p_ac: Floats) -> Floats:
    """Output [W] if the clipped hours were converted as at the limit, or freely if that is 0."""
    clipped = p_ac >= inverter.ac_w * (1 - 1e-9)
    excess = np.divide(p_dc, inverter.dc_limit_w, out=np.ones_like(p_dc), where=p_ac > 0)
    unclipped = p_ac * np.where(clipped, np.maximum(excess, 1), 1)
    return np.where(np.equal(inverter.ac_w, 0), p_dc, unclipped)
