"""Warnings about an array's design. The keys of problems are relative to the array."""

import math
from collections.abc import Iterator

from pvlib import pvsystem

from simulator.conventions import STC_W_M2
from simulator.errors import Problem
from simulator.plant.chain import INVERTER_LIMITS, Chain
from simulator.plant.diode import low_light_efficiency, max_power_point
from simulator.plant.healthy import HealthyArray
from simulator.plant.module import Module
from simulator.plant.rows import facing_deg
from simulator.readers.equipment.records import InverterData
from simulator.scenario.schema.arrays import Array, Datasheet
from simulator.vectors import Floats

# The lower end is the thesis's. US plants are usually at 1.13 to 1.30 (EIA, Today in Energy 35372)
# and NREL's 2020 Annual Technology Baseline takes 1.34: the upper end is set well clear of those.
DC_AC_RANGE = (0.95, 1.6)
NOTABLE_LIMIT_LOSS = 0.01
HIGHEST_LOW_LIGHT_EFFICIENCY = 1.02
# Nearer the equator, or flatter than this, facing the pole costs little and is often meant.
POLEWARD_FROM_LATITUDE, POLEWARD_FROM_TILT = 10, 5


def datasheet_warnings(array: Array, module: Module) -> Iterator[Problem]:
    """An Imp very near Isc forces a large series resistance, which flatters dim hours."""
    if not isinstance(array.module, Datasheet) or module.thin_film:
        return
    efficiency = low_light_efficiency(module.model)
    if efficiency > HIGHEST_LOW_LIGHT_EFFICIENCY:
        yield Problem(
            f"These values make the module {100 * (efficiency - 1):.1f} % more efficient at "
            "200 W/m² than at STC, which overstates its yield.",
            "Check `imp_a` and `isc_a`, use a PAN file, or pin the year with `yield_study`.",
            key=("module",),
        )


def orientation_warnings(array: Array, latitude: float) -> Iterator[Problem]:
    """PVsyst counts azimuth from the equator, so its 0 typed here faces north."""
    azimuth = facing_deg(array, latitude)
    pole, equator = (0, 180) if latitude >= 0 else (180, 0)
    from_pole = abs((azimuth - pole + 180) % 360 - 180)
    matters = abs(latitude) > POLEWARD_FROM_LATITUDE and array.tilt_deg > POLEWARD_FROM_TILT
    if array.tracker is None and matters and from_pole <= 60:
        yield Problem(
            f"An azimuth of {azimuth:g}° faces away from the equator.",
            f"Here 0 is north, 90 east and 180 south, so {equator} faces the equator. "
            "PVsyst counts from the equator instead.",
            key=("azimuth_deg",),
        )


def clearance_warnings(array: Array) -> Iterator[Problem]:
    """The rear-side model needs rows that stay above the ground."""
    if array.bifacial is None:
        return
    tilt_deg = array.tracker.max_angle_deg if array.tracker else array.tilt_deg
    width_m = array.ground_coverage_ratio * array.bifacial.pitch_m
    drop_m = width_m / 2 * math.sin(math.radians(tilt_deg))
    if drop_m > array.bifacial.height_m:
        yield Problem(
            f"At {tilt_deg:g}° the rows reach {drop_m:.1f} m below their centre, which is only "
            f"{array.bifacial.height_m:g} m above the ground.",
            "Check `height_m`, `pitch_m` and `ground_coverage_ratio`.",
            key=("bifacial",),
        )


def sizing_warnings(
    chain: Chain, inverter: InverterData, coldest_air_c: float, weight_h: Floats
) -> Iterator[Problem]:
    """The string-sizing checks of the thesis, eq. 1-4, at the site's own temperatures."""
    array = chain.array
    spec = array.spec
    found = list(_power_ratio(chain, inverter, weight_h))
    if spec.module_electronics != "optimisers":
        found += _open_circuit_voltage(array, inverter, coldest_air_c)
        lost = _share_lost(chain, "Temperature", INVERTER_LIMITS, weight_h)
        limits = list(_hot_voltage(array))
        # An array larger than its inverter often offers a little more current than is taken.
        if lost > NOTABLE_LIMIT_LOSS:
            limits += _current(array, inverter)
        cost = f"The inverter's window and current limit cost {100 * lost:.1f} % of the energy."
        found += [(f"{message} {cost}", remedy) for message, remedy in limits]
        if lost > NOTABLE_LIMIT_LOSS and not limits:
            found.append((cost, "Check `modules_per_string` against the MPPT window."))
    inputs = inverter.mppt_inputs
    if inputs and spec.module_electronics == "none" and spec.mppts_per_inverter > inputs:
        message = f"{spec.mppts_per_inverter} MPPT inputs are in use; the inverter has {inputs}."
        found.append((message, "Check `mppts_per_inverter`."))
    for message, remedy in found:
        yield Problem(message, remedy, key=("inverter",))


def _share_lost(chain: Chain, before: str, after: str, weight_h: Floats) -> float:
    offered = float(chain.steps_kw[before] @ weight_h)
    return max(0.0, 1 - float(chain.steps_kw[after] @ weight_h) / offered) if offered else 0.0


def _open_circuit_voltage(
    array: HealthyArray, inverter: InverterData, coldest_air_c: float
) -> Iterator[tuple[str, str]]:
    parameters = array.module.diode_parameters(STC_W_M2, coldest_air_c)[0]
    voc = array.spec.modules_in_series * float(pvsystem.v_from_i(0.0, *parameters))
    limit = inverter.max_dc_v or inverter.mppt_max_v
    if voc > limit:
        what = "the inverter's limit" if inverter.max_dc_v else "the top of the MPPT window"
        unless = "" if inverter.max_dc_v else ", unless its datasheet allows this voltage"
        yield (
            f"Open-circuit voltage reaches {voc:.0f} V at {coldest_air_c:.0f} °C, "
            f"above {what}, {limit:g} V.",
            f"Use {_other_strings(array.spec, 'shorter')}{unless}.",
        )


def _hot_voltage(array: HealthyArray) -> Iterator[tuple[str, str]]:
    hottest = float(array.temp_cell.max())
    v_mp, _ = max_power_point(array.module.diode_parameters(STC_W_M2, hottest))
    voltage = array.spec.modules_in_series * float(v_mp[0])
    if voltage < array.inverter.mppt_min_v:
        yield (
            f"Maximum-power voltage falls to {voltage:.0f} V at {hottest:.0f} °C, "
            f"below the MPPT window, which starts at {array.inverter.mppt_min_v:g} V.",
            f"Use {_other_strings(array.spec, 'longer')}.",
        )


def _other_strings(spec: Array, length: str) -> str:
    if spec.module_electronics == "microinverters":
        return "another microinverter"
    return f"{length} strings or another inverter"


def _power_ratio(
    chain: Chain, inverter: InverterData, weight_h: Floats
) -> Iterator[tuple[str, str]]:
    array = chain.array
    dc_w = array.spec.modules_per_inverter * array.module.nameplate_w
    ac_w = inverter.nominal_w or inverter.ac_w
    ratio, (low, high) = dc_w / ac_w, DC_AC_RANGE
    if not low <= ratio <= high:
        clipped = _share_lost(chain, "Inverter efficiency", "Inverter clipping", weight_h)
        yield (
            f"Each {ac_w / 1000:,g} kW inverter has {round(dc_w) / 1000:,g} kWp, "
            f"a DC/AC ratio of {ratio:.2f}, outside {low}-{high}; "
            f"it clips {100 * clipped:.1f} %.",
            "If that is not the design, check the inverter's power and the counts of strings.",
        )


def _current(array: HealthyArray, inverter: InverterData) -> Iterator[tuple[str, str]]:
    current = array.spec.strings_in_parallel * array.module.imp_a
    if current > inverter.max_current_a:
        inputs = f" It has {inverter.mppt_inputs} inputs." if inverter.mppt_inputs else ""
        yield (
            f"Each MPPT input gets {current:.1f} A at STC, above its limit of "
            f"{inverter.max_current_a:.4g} A.",
            f"Check the inverter, `strings_per_mppt` and `mppts_per_inverter`.{inputs}",
        )
