"""The temperature rise that heat beyond a healthy cell's gives a cell, or a wide part of a module.

A wide part follows the array's own linear balance. One hot cell also radiates more than in
proportion, and loses heat sideways through the laminate. docs/circuit.md has the method.
"""

from functools import cache
from typing import TypeVar, cast

import numpy as np

from simulator.conventions import STC_W_M2
from simulator.plant.chain import TYPICAL_MODULE_EFFICIENCY
from simulator.production.hardware import Hardware
from simulator.vectors import Floats

Values = TypeVar("Values", float, Floats)

_RADIATION_W_M2K4 = 2 * 0.84 * 5.670e-8
"""From both faces, with the emissivity of Fuentes' model in pvlib."""
_KELVIN = 318.15
"""A healthy cell's usual 45 °C in full sun. Fixed, so that surveys and runs share one curve."""
# Handbook conductivities [W/mK], and a usual laminate's dimensions [m].
_GLASS, _SILICON, _EVA = 1.0, 148.0, 0.35
_GLASS_M, _SILICON_M, _EVA_M, _GAP_M = 3.2e-3, 0.18e-3, 0.45e-3, 2e-3


def wide_part_k(hardware: Hardware, excess_w: Values) -> Values:
    """Of a substring or module, each of whose cells has so much more heat than a healthy one."""
    area_m2, u_w_m2k = _cooling(hardware)
    return excess_w / (area_m2 * u_w_m2k)


def hot_cell_curve(hardware: Hardware) -> tuple[Floats, Floats]:
    """One cell's excess heat [W] and its centre's rise [K]. Both ascend, for `np.interp`."""
    return _curve(*_cooling(hardware), hardware.design.half_cut)


def reversed_cell_k(hardware: Hardware, absorbed_w: Values) -> Values:
    """The rise of a cell that absorbs this power at STC, and exports none."""
    excess_w = absorbed_w + hardware.stc_module_w / hardware.design.cells
    return cast(Values, np.interp(excess_w, *hot_cell_curve(hardware)))


def _cooling(hardware: Hardware) -> tuple[float, float]:
    """A cell's share of the module's area, and the array's heat loss U in the mean wind."""
    array, module = hardware.array, hardware.array.module
    area_m2 = module.area_m2 or module.nameplate_w / (TYPICAL_MODULE_EFFICIENCY * STC_W_M2)
    u_w_m2k, hours = array.spec.thermal.u_c_w_m2k, array.exposure.hours
    if (per_wind := array.spec.thermal.u_v_w_s_m3k) and "wind_speed" in hours:
        u_w_m2k += per_wind * float(np.average(hours["wind_speed"], weights=hardware.weight_h))
    return area_m2 / hardware.design.cells, u_w_m2k


@cache
def _curve(area_m2: float, u_w_m2k: float, half_cut: bool) -> tuple[Floats, Floats]:
    rise_k = np.arange(-50, 1500, 0.5)
    # U holds radiation's linear term already, so only the rest of the fourth power is added.
    hot = np.maximum(rise_k, 0)
    own_u = u_w_m2k + _RADIATION_W_M2K4 * hot * (6 * _KELVIN**2 + 4 * _KELVIN * hot + hot**2)
    glass = _GLASS * _GLASS_M
    sheet = glass + _SILICON * _SILICON_M
    # Only glass spans the gap between cells, and heat enters and leaves it through the EVA.
    entry_m = np.sqrt(glass * (_EVA_M / _EVA + _GLASS_M / 3 / _GLASS))
    beyond_edge = (_GAP_M + 2 * entry_m) / glass + 1 / np.sqrt(sheet * u_w_m2k)
    # Along each side the cell is a heated fin, whose ends are cooled through that resistance.
    length_m = np.sqrt(area_m2 * (1 + half_cut))
    sides_m = np.array([[length_m], [area_m2 / length_m]]) - _GAP_M
    depth = sides_m / 2 * np.sqrt(own_u / sheet)
    kept = 1 - 1 / (np.cosh(depth) + beyond_edge * np.sqrt(sheet * own_u) * np.sinh(depth))
    return own_u * rise_k * np.prod(sides_m / kept, axis=0), rise_k
