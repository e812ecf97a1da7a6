"""Single-diode parameters, and the points on their curve."""

from typing import Protocol

import numpy as np
from pvlib import pvsystem

from simulator.conventions import STC_C, STC_W_M2
from simulator.vectors import Floats

# Manufacturers and PVsyst take a temperature coefficient as the slope from 25 °C to about here.
HOT_CELL_C = 45.0
LOW_LIGHT = 200.0
# The range of Voc / nNsVth that fits search. It is near 27 for silicon.
SHARPEST_KNEE, SOFTEST_KNEE = 70, 6


class DiodeModel(Protocol):
    def __call__(self, effective_irradiance: Floats, temp_cell: Floats) -> tuple[Floats, ...]:
        """Photocurrent, saturation current, series and shunt resistance, and nNsVth."""


def max_power_point(parameters: Floats) -> tuple[Floats, Floats]:
    """Voltage [V] and power [W] for each row of diode parameters; both are 0 in the dark."""
    lit = parameters[:, 0] > 1e-9
    v_mp, p_mp = np.zeros((2, len(parameters)))
    if lit.any():
        point = pvsystem.max_power_point(*parameters[lit].T, method="chandrupatla")
        v_mp[lit], p_mp[lit] = point["v_mp"], point["p_mp"]
    return v_mp, p_mp


def max_power(model: DiodeModel, irradiance: float = STC_W_M2, temp_cell: float = STC_C) -> float:
    """Maximum power [W] at one irradiance [W/m²] and temperature [°C]."""
    parameters = model(np.array([irradiance]), np.array([temp_cell]))
    return float(pvsystem.max_power_point(*(values[0] for values in parameters))["p_mp"])


def low_light_efficiency(model: DiodeModel) -> float:
    """Efficiency at 200 W/m² over that at STC."""
    return max_power(model, LOW_LIGHT) / max_power(model) * STC_W_M2 / LOW_LIGHT


def power_pct_per_k(model: DiodeModel) -> float:
    """The model's temperature coefficient of power."""
    change = max_power(model, temp_cell=HOT_CELL_C) / max_power(model) - 1
    return 100 * change / (HOT_CELL_C - STC_C)
