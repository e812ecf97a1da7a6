"""The yearly performance figures of a case. docs/methods.md defines each."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR, STC_C, STC_W_M2
from simulator.defects.damage import NEVER, Damage
from simulator.plant.healthy import HealthyPlant
from simulator.production.diagnosis import stc_loss_kw
from simulator.production.lifetime import Lifetime
from simulator.study.simulation import Simulation
from simulator.vectors import Floats, Ints

_PARTS = ("own_loss_kwh", "window_loss_kwh", "hidden_by_clipping_kwh")


class YearlyEnergy(NamedTuple):
    """A case's, in each whole year."""

    whole_years_kwh: Floats
    """Simulated with each fault and job from the start of its year."""
    dated_kwh: Floats
    """Simulated with their days."""
    explained_kwh: Floats
    """That, behind the grid limit."""
    delivered_kwh: Floats
    """That, at the level of any meter readings."""
    additive_kwh: Floats
    additive_healthy_kwh: Floats


def yearly_table(
    simulation: Simulation,
    life: Lifetime,
    damage: Damage,
    energy: YearlyEnergy,
    by_array: list[dict[str, Floats]],
    defective_modules: Ints,
) -> pd.DataFrame:
    """`life` has the equipment that gave the energy."""
    plant, baseline, energy_kwh = life.hardware.plant, simulation.baseline, energy.delivered_kwh
    healthy_kwh = baseline.delivered_kwh(baseline.lifetime.healthy_kw)
    loss_kwh, level = healthy_kwh - energy_kwh, baseline.metering[0].level
    unexplained = energy.explained_kwh - energy_kwh
    total = {key: np.sum([losses[key] for losses in by_array], axis=0) for key in by_array[0]}
    sound_kwh, simulated_kwh = (
        own.healthy_kw @ plant.weight_h for own in (life, baseline.lifetime)
    )
    # A fault that comes within a year has its share of each part. A dated outage is its own loss.
    whole, dated = sound_kwh - energy.whole_years_kwh, sound_kwh - energy.dated_kwh
    share = np.fmin(np.nan_to_num(_ratio(dated, whole), nan=1.0), 1).clip(0)
    total |= {key: share * total[key] for key in _PARTS}
    # What new or measured modules gain or lose is their own doing, but for what wiring adds.
    own = total["own_loss_kwh"] + (dated - share * whole) + simulated_kwh - sound_kwh
    scatter, untracked = np.sum([array.flash_losses_kwh for array in life.arrays], axis=0)
    own, window = (
        level * (own - scatter - untracked),
        level * (total["window_loss_kwh"] + untracked),
    )
    behind_limit = level * (simulated_kwh - energy.dated_kwh) - (healthy_kwh - energy.explained_kwh)
    hidden = level * total["hidden_by_clipping_kwh"] + behind_limit
    circuit = life.model == "circuit"
    mismatch = loss_kwh - unexplained - own - window + hidden if circuit else np.zeros_like(own)

    stc_kw = rated_kw = dc_kwh = np.zeros_like(own)
    in_modules_kw = _lost_in_modules_kw(life, damage, by_array)
    for aged, losses, weak_kw in zip(life.arrays, by_array, in_modules_kw, strict=True):
        hardware = aged.hardware
        array, spec = hardware.array, hardware.array.spec
        healthy_kw = aged.ageing * spec.modules * hardware.stc_module_w / 1000
        stc_kw = stc_kw + np.maximum(healthy_kw - losses["stc_loss_kw"], 0)
        rated_kw = rated_kw + np.maximum(healthy_kw - weak_kw, 0) * hardware.share_after_lid
        first_kwh = spec.modules * (array.p_tracked * array.dc_factor) @ plant.weight_h / 1000
        # A yield study's scale is taken to lie on the DC side, or the AC could exceed the DC.
        sold = (1 - spec.losses.ac_pct / 100) * (1 - spec.losses.unavailability_pct / 100)
        left_kwh = np.maximum(aged.energy_left * first_kwh - losses["dc_loss_kwh"], 0)
        dc_kwh = dc_kwh + left_kwh * array.ac_factor / sold

    dc_kwh = simulation.metering[0].level * (dc_kwh + energy.dated_kwh - energy.whole_years_kwh)
    light_kwh, corrected_kwh = _reference_energies(plant)
    negligible = 1e-9 * healthy_kwh
    columns = {
        "energy_kwh": energy_kwh,
        "loss_kwh": loss_kwh,
        "loss_pct": 100 * _ratio(loss_kwh, healthy_kwh),
        "irradiation_kwh_m2": plant.irradiation_kwh_m2,
        "specific_yield_kwh_kwp": energy_kwh / plant.nameplate_kw,
        "stc_power_kw": stc_kw,
        "performance_ratio_pct": 100 * energy_kwh / plant.nameplate_kw / plant.irradiation_kwh_m2,
        "temperature_corrected_pr_pct": 100 * energy_kwh / corrected_kwh,
        "capacity_factor_pct": 100 * energy_kwh / plant.nameplate_kw / HOURS_PER_YEAR,
        "array_efficiency_pct": 100 * dc_kwh / light_kwh,
        "system_efficiency_pct": 100 * energy_kwh / light_kwh,
        "poison_factor": _ratio(loss_kwh, healthy_kwh) * simulation.hardware.layout.modules,
        "mismatch_factor": _ratio(loss_kwh - unexplained, own, negligible)
        if circuit
        else np.ones_like(own),
        "defective_modules": defective_modules,
        "power_pct_of_nameplate": 100 * rated_kw / plant.nameplate_kw,
        "warranty_pct_of_nameplate": np.nan,  # The warranty can change without a solve.
        "additive_energy_kwh": energy.additive_kwh,
        "additive_loss_kwh": energy.additive_healthy_kwh - energy.additive_kwh,
        "own_loss_kwh": own,
        "mismatch_loss_kwh": mismatch,
        "window_loss_kwh": window,
        "hidden_by_clipping_kwh": hidden,
        "peak_cell_heat_w": np.max([a["peak_cell_heat_w"] for a in by_array], axis=0)
        if circuit
        else np.nan,
        "blown_fuses": total["blown_fuses"].astype(int) if circuit else np.nan,
        "unexplained_loss_kwh": unexplained,
        **simulation.timeline.days_of(life.years),
    }
    # With no loss at all, nothing is mismatched.
    untouched = (np.abs(loss_kwh - unexplained) <= negligible) & (own <= negligible)
    columns["mismatch_factor"] = np.where(untouched, 1.0, columns["mismatch_factor"])
    return pd.DataFrame(columns, index=pd.Index(life.years, name="year"))


def equivalent_rate_pct(energy_kwh: Floats) -> float | None:
    """The slope of the least-squares line through the years, over that line's first year."""
    if len(energy_kwh) < 2:
        return None
    slope, first_year = np.polyfit(np.arange(len(energy_kwh)), energy_kwh, 1)
    return float(-100 * slope / first_year) if first_year > 0 else None


def warranty_breach_year(years: pd.DataFrame) -> int | None:
    below = years["power_pct_of_nameplate"] < years["warranty_pct_of_nameplate"] - 1e-4
    return int(below.idxmax()) if below.any() else None


def _lost_in_modules_kw(
    life: Lifetime, damage: Damage, by_array: list[dict[str, Floats]]
) -> list[Floats]:
    """Each array's loss at STC if its strings and equipment all worked."""
    in_module = damage.where(lambda fault: fault.mechanism.in_module)
    is_off = ~in_module | (damage.hits.isolated < NEVER)
    mixed = np.unique(life.layout.array_of(damage.hits.module[is_off])).tolist()
    lost_kw = [losses["stc_loss_kw"] * (n not in mixed) for n, losses in enumerate(by_array)]
    again = in_module & np.isin(life.hardware.layout.array_of(damage.hits.module), mixed)
    for index, histories in life.histories(damage.select(again)):
        lost_kw[index] = stc_loss_kw(life.arrays[index], histories)
    return lost_kw


def _reference_energies(plant: HealthyPlant) -> tuple[float, float]:
    """The sunlight on the modules (NaN without their area), and what the nameplate would give
    from it at each hour's cell temperature (IEC 61724-1)."""
    light_kwh = corrected_kwh = 0.0
    for array in plant.arrays:
        module = array.module
        suns_h = array.poa_global / STC_W_M2 * plant.weight_h * array.spec.modules
        light_kwh += suns_h.sum() * (module.area_m2 or np.nan)
        warmth = 1 + module.power_pct_per_k / 100 * (array.temp_cell - STC_C)
        corrected_kwh += float(suns_h @ warmth) * module.nameplate_w / 1000
    return light_kwh, corrected_kwh


def _ratio(top: Floats, bottom: Floats, smallest: Floats | float = 0.0) -> Floats:
    ratio = np.full(len(top), np.nan)
    np.divide(top, bottom, out=ratio, where=bottom > smallest)
    return ratio
