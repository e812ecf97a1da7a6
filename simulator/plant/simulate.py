"""The healthy plant's first year."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.plant.chain import Chain, run_chain
from simulator.plant.checks import (
    clearance_warnings,
    datasheet_warnings,
    orientation_warnings,
    sizing_warnings,
)
from simulator.plant.healthy import Exposure, HealthyPlant
from simulator.plant.inverter import build_inverter
from simulator.plant.irradiance import Irradiance, measured_irradiance, transposed_irradiance
from simulator.plant.module import Module, build_module
from simulator.plant.rows import facing_deg
from simulator.plant.sky import Sky, sky_over
from simulator.readers.equipment.records import Equipment
from simulator.readers.weather.records import Weather
from simulator.scenario.checks.problem_keys import under
from simulator.scenario.schema.arrays import Array, Tracker
from simulator.vectors import Bools, Floats

PINNING_TOLERANCE = 0.1
# Beyond this factor a study's figure is another plant's, or in another unit.
MAX_IRRADIATION_SCALE = 2
MONTH_ENDS_H = 24 * np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def simulate_plant(
    arrays: Sequence[Array],
    equipment: Sequence[Equipment],
    weather: Weather,
    energy_kwh: float | None = None,
    irradiation_kwh_m2: float | None = None,
    pinning: tuple[float, float] = (1.0, 1.0),
) -> HealthyPlant:
    """Simulate year 1. A yield study's irradiation scales the irradiance before the physics, and
    its energy then scales the AC output. A repowered plant takes the old one's `pinning`."""
    modules = _build_modules(equipment)
    given_on_plane = "ghi" not in weather.hours
    given = weather.hours[["poa_global"] if given_on_plane else ["ghi", "dni", "dhi"]]
    daylight = (given.to_numpy(float) > 0).any(axis=1)
    if not daylight.any():
        remedy = "Check its irradiance columns."
        raise InputError(Problem("The weather has no sunlight.", remedy, key=("weather",)))
    hours, weight_h = weather.hours[daylight], weather.weight_h[daylight]
    sky, pinned = None, energy_kwh is not None or pinning[1] != 1
    if given_on_plane:
        irradiances, warnings = _irradiance_on_plane(arrays, modules, hours, weather, pinned)
    else:
        assert weather.latitude is not None and weather.longitude is not None
        sky = sky_over(hours, weather.latitude, weather.longitude, weather.altitude_m)
        irradiances, warnings = _irradiance_from_sky(arrays, modules, sky)
    temp_air = _air_temperature(hours)
    inverters = [
        build_inverter(a, kit.inverter, temp_air) for a, kit in zip(arrays, equipment, strict=True)
    ]

    def run(irradiance_scale: float) -> list[Chain]:
        exposure = Exposure(hours, sky, irradiance_scale)
        return [
            run_chain(array, module, inverter, irradiance.scaled(irradiance_scale), exposure)
            for array, module, inverter, irradiance in zip(
                arrays, modules, inverters, irradiances, strict=True
            )
        ]

    nameplates_kw = [a.modules * m.nameplate_w / 1000 for a, m in zip(arrays, modules, strict=True)]
    poa_global = np.average(
        [irradiance.poa_global for irradiance in irradiances], axis=0, weights=nameplates_kw
    )
    coldest_air_c = float(weather.hours["temp_air"].min())
    chains = run(1.0)
    _refuse_idle_arrays(chains)
    unscaled_energy_kwh = float(_ac_kw(chains) @ weight_h)
    unscaled_irradiation = float(poa_global @ weight_h) / 1000
    irradiance_scale, ac_scale = pinning
    if irradiation_kwh_m2 is not None:
        irradiance_scale = irradiation_kwh_m2 / unscaled_irradiation
        warnings += _irradiation_warnings(irradiation_kwh_m2, unscaled_irradiation)
    if irradiance_scale != 1:
        chains = run(irradiance_scale)
        _refuse_idle_arrays(chains)
    if energy_kwh is not None:
        modelled_kwh = float(_ac_kw(chains) @ weight_h)
        ac_scale = energy_kwh / modelled_kwh
        warnings += _energy_warnings(energy_kwh, unscaled_energy_kwh, modelled_kwh)

    for index, (chain, kit) in enumerate(zip(chains, equipment, strict=True)):
        warnings += under(("arrays", index), datasheet_warnings(arrays[index], modules[index]))
        if kit.inverter:
            sizing = sizing_warnings(chain, kit.inverter, coldest_air_c, weight_h)
            warnings += under(("arrays", index), sizing)
    ac_kw = _ac_kw(chains) * ac_scale
    energy_after_kwh = {
        step: sum(float(chain.steps_kw[step] @ weight_h) for chain in chains)
        for step in chains[0].steps_kw
    }
    return HealthyPlant(
        arrays=tuple(chain.array.scaled_at_meter(ac_scale) for chain in chains),
        weight_h=weight_h,
        hour_of_year=weather.hour_of_year[daylight],
        nameplate_kw=sum(nameplates_kw),
        irradiation_kwh_m2=unscaled_irradiation * irradiance_scale,
        unscaled_energy_kwh=unscaled_energy_kwh,
        unscaled_irradiation_kwh_m2=unscaled_irradiation,
        months=_month_table(
            weather, daylight, poa_global * irradiance_scale, ac_kw, sum(nameplates_kw)
        ),
        losses=_loss_table(energy_after_kwh | {"Yield study": float(ac_kw @ weight_h)}),
        warnings=tuple(warnings),
        pinning=(irradiance_scale, ac_scale),
    )


def _air_temperature(hours: pd.DataFrame) -> Floats | None:
    """None where the cells' temperature is only a placeholder for it."""
    if "temp_cell" in hours and hours["temp_air"].equals(hours["temp_cell"]):
        return None
    return np.asarray(hours["temp_air"], dtype=float)


def _ac_kw(chains: Sequence[Chain]) -> Floats:
    return np.asarray(np.sum([chain.array.ac_kw for chain in chains], axis=0))


def _build_modules(equipment: Sequence[Equipment]) -> list[Module]:
    modules, problems = [], []
    for index, kit in enumerate(equipment):
        try:
            modules.append(build_module(kit))
        except InputError as error:
            problems += under(("arrays", index, "module"), error.problems)
    if problems:
        raise InputError(*problems)
    return modules


def _irradiance_from_sky(
    arrays: Sequence[Array], modules: Sequence[Module], sky: Sky
) -> tuple[list[Irradiance], list[Problem]]:
    irradiances, warnings = [], []
    for index, (array, module) in enumerate(zip(arrays, modules, strict=True)):
        irradiances.append(transposed_irradiance(array, module, sky))
        warnings += under(("arrays", index), orientation_warnings(array, sky.latitude))
        warnings += under(("arrays", index), clearance_warnings(array))
    return irradiances, warnings


def _irradiance_on_plane(
    arrays: Sequence[Array],
    modules: Sequence[Module],
    hours: pd.DataFrame,
    weather: Weather,
    pinned: bool,
) -> tuple[list[Irradiance], list[Problem]]:
    """Every array gets the same irradiance. A pinned energy already holds what that leaves out."""
    warnings = []
    given = "The weather gives irradiance on one plane only"
    remedy = "Use weather with horizontal irradiance (GHI)."
    for index, array in enumerate(arrays):
        if _plane(array, weather) != _plane(arrays[0], weather):
            message = f"{given}, but this array is not oriented as the first is."
            problem = Problem(message, remedy, key=("arrays", index))
            if not pinned:
                raise InputError(problem)
            warnings.append(replace(problem, message=f"{message} It gets the same irradiance."))
        if array.tracker and not pinned:
            message = f"{given}, which is taken to be the tracker's moving plane, after any shade."
            remedy_if = "If the sensor was fixed, use weather with horizontal irradiance (GHI)."
            warnings.append(Problem(message, remedy_if, key=("arrays", index, "tracker")))
        if array.bifacial and not pinned:
            message = f"{given}, so no rear-side gain is added."
            warnings.append(Problem(message, remedy, key=("arrays", index, "bifacial")))
        if array.stands_in_rows and not (array.tracker or array.bifacial or pinned):
            message = f"{given}, so no shade between the rows is taken off."
            key = ("arrays", index, "ground_coverage_ratio")
            warnings.append(Problem(message, remedy, key=key))
    poa_global = hours["poa_global"].to_numpy(float)
    pairs = zip(arrays, modules, strict=True)
    return [measured_irradiance(array, module, poa_global) for array, module in pairs], warnings


def _plane(array: Array, weather: Weather) -> Tracker | tuple[float, float]:
    azimuth_deg = facing_deg(array, weather.latitude or 0) % 360 if array.tilt_deg else 0
    return array.tracker or (array.tilt_deg, azimuth_deg)


def _refuse_idle_arrays(chains: Sequence[Chain]) -> None:
    problems = []
    for index, array in enumerate(chain.array for chain in chains):
        if array.ac_kw.any():
            continue
        spec, module, inverter = array.spec, array.module, array.inverter
        if array.p_mp.any() and not array.p_tracked.any():
            cause = (
                f"{spec.modules_in_series * module.vmp_v:.0f} V and "
                f"{spec.strings_in_parallel * module.imp_a:.1f} A at STC never come within the "
                "inverter's MPPT window and current limit"
            )
        else:
            dc_kw = spec.modules_per_inverter * module.nameplate_w / 1000
            cause = f"{dc_kw:,.2f} kWp never start the inverter ({inverter.name}) in this weather"
        remedy = "Check the inverter's values, `modules_per_string` and `strings_per_mppt`."
        message = f"This array produces nothing: its {cause}."
        problems.append(Problem(message, remedy, key=("arrays", index, "inverter")))
    if problems:
        raise InputError(*problems)


def _irradiation_warnings(study: float, modelled: float) -> Iterator[Problem]:
    problem = Problem(
        f"The yield study's {study:,.0f} kWh/m² is {_departure(study, modelled)} the "
        f"{modelled:,.0f} that this weather gives on the plane of the modules.",
        "Check the weather and the orientation, and that the figure is a year's on that plane.",
        key=("yield_study", "irradiation_kwh_m2"),
    )
    if not 1 / MAX_IRRADIATION_SCALE <= study / modelled <= MAX_IRRADIATION_SCALE:
        raise InputError(problem)
    if abs(study / modelled - 1) > PINNING_TOLERANCE:
        yield problem


def _energy_warnings(
    study: float, unscaled: float, at_study_irradiation: float
) -> Iterator[Problem]:
    for modelled, basis in ((unscaled, ""), (at_study_irradiation, " at the study's irradiation")):
        if abs(study / modelled - 1) > PINNING_TOLERANCE:
            yield Problem(
                f"The yield study's {study:,.0f} kWh is {_departure(study, modelled)} the "
                f"{modelled:,.0f} kWh simulated{basis}.",
                "Check that both describe the same plant, and that the figure is in kWh.",
                key=("yield_study", "energy_kwh"),
            )
            return


def _departure(value: float, reference: float) -> str:
    return f"{100 * abs(value / reference - 1):,.1f} % {'above' if value > reference else 'below'}"


def _month_table(
    weather: Weather, daylight: Bools, poa_global: Floats, ac_kw: Floats, nameplate_kw: float
) -> pd.DataFrame:
    """A month without sun has no performance ratio."""
    month = np.searchsorted(MONTH_ENDS_H, weather.hour_of_year, side="right")

    def total(values: Floats, hours: Bools | slice) -> pd.Series:
        sums = np.bincount(month[hours], values * weather.weight_h[hours], minlength=12)
        return pd.Series(sums, index=pd.RangeIndex(1, 13, name="month"))

    temp_air, always = weather.hours["temp_air"].to_numpy(float), slice(None)
    irradiation, energy = total(poa_global, daylight) / 1000, total(ac_kw, daylight)
    return pd.DataFrame(
        {
            "irradiation_kwh_m2": irradiation,
            "temp_air_c": total(temp_air, always) / total(np.ones_like(temp_air), always),
            "energy_kwh": energy,
            "performance_ratio_pct": 100 * energy / (nameplate_kw * irradiation),
        }
    )


def _loss_table(energy_after_kwh: dict[str, float]) -> pd.DataFrame:
    """Each step's loss as a share of what reaches it. Steps that change nothing are left out."""
    energy = pd.Series(energy_after_kwh).rename_axis("step")
    loss_pct = (100 * (1 - energy / energy.shift())).fillna(0.0)
    shown = (loss_pct.abs() > 1e-9) | (energy.index == energy.index[0])
    return pd.DataFrame({"loss_pct": loss_pct, "energy_kwh": energy})[shown]
