"""The yearly performance figures of a case. docs/methods.md defines each."""

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR, STC_C, STC_W_M2
from simulator.defects.damage import NEVER, Damage
from simulator.plant.healthy import HealthyPlant
from simulator.production.diagnosis import stc_loss_kw
from simulator.production.lifetime import Lifetime
from simulator.study.simulation import Simulation
from simulator.vectors import Floats, Ints


def yearly_table(
    simulation: Simulation,
    life: Lifetime,
    damage: Damage,
    energy_kwh: Floats,
    additive_kwh: tuple[Floats, Floats],
    by_array: list[dict[str, Floats]],
    defective_modules: Ints,
) -> pd.DataFrame:
    """`life` has the equipment that gave `energy_kwh`. `additive_kwh` is the additive model's
    healthy and damaged energy."""
    plant = life.hardware.plant
    healthy_kwh = simulation.lifetime.healthy_kw @ plant.weight_h
    loss_kwh = healthy_kwh - energy_kwh
    total = {key: np.sum([losses[key] for losses in by_array], axis=0) for key in by_array[0]}
    # What new or measured modules gain or lose is their own doing, but for what wiring adds.
    own = total["own_loss_kwh"] + healthy_kwh - life.healthy_kw @ plant.weight_h
    scatter, untracked = np.sum([array.flash_losses_kwh for array in life.arrays], axis=0)
    own, window = own - scatter - untracked, total["window_loss_kwh"] + untracked
    hidden = total["hidden_by_clipping_kwh"]
    circuit = life.model == "circuit"
    mismatch = loss_kwh - own - window + hidden if circuit else np.zeros_like(own)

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
        "mismatch_factor": _ratio(loss_kwh, own, negligible) if circuit else np.ones_like(own),
        "defective_modules": defective_modules,
        "power_pct_of_nameplate": 100 * rated_kw / plant.nameplate_kw,
        "warranty_pct_of_nameplate": np.nan,  # The warranty can change without a solve.
        "additive_energy_kwh": additive_kwh[1],
        "additive_loss_kwh": additive_kwh[0] - additive_kwh[1],
        "own_loss_kwh": own,
        "mismatch_loss_kwh": mismatch,
        "window_loss_kwh": window,
        "hidden_by_clipping_kwh": hidden,
        "peak_cell_heat_w": np.max([a["peak_cell_heat_w"] for a in by_array], axis=0)
        if circuit
        else np.nan,
        "blown_fuses": total["blown_fuses"].astype(int) if circuit else np.nan,
    }
    # With no loss at all, nothing is mismatched.
    untouched = (np.abs(loss_kwh) <= negligible) & (own <= negligible)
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
