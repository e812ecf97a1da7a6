"""How warm a cell's heat makes it: the balance by which the plant's own temperature is found."""

import numpy as np

from simulator.conventions import STC_W_M2
from simulator.plant.chain import TYPICAL_MODULE_EFFICIENCY
from simulator.production.hardware import Hardware


def cell_w_per_k(hardware: Hardware) -> float:
    """A cell's share of the module's area, times the array's heat loss U in the mean wind."""
    array, module = hardware.array, hardware.array.module
    area_m2 = module.area_m2 or module.nameplate_w / (TYPICAL_MODULE_EFFICIENCY * STC_W_M2)
    thermal, hours = array.spec.thermal, array.exposure.hours
    wind = (
        np.average(hours["wind_speed"], weights=hardware.weight_h) if "wind_speed" in hours else 0
    )
    return float(area_m2 / hardware.design.cells * (thermal.u_c_w_m2k + thermal.u_v_w_s_m3k * wind))


def reversed_cell_k(hardware: Hardware, absorbed_w: float) -> float:
    """How much warmer than a sound cell one is that absorbs this power at STC, and exports none."""
    return (absorbed_w + hardware.stc_module_w / hardware.design.cells) / cell_w_per_k(hardware)
