"""A module's double-diode model, from its datasheet, at its maximum power point.

It departs from the Vestby thesis's equations in three ways: the first diode's ideality is 1, the
recombination current goes with Eg/2kT, and an added shunt is a plain resistor.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.constants import Boltzmann, elementary_charge, zero_Celsius
from scipy.optimize import nnls

from simulator.conventions import STC_C, STC_W_M2
from simulator.scenario.schema.arrays import Datasheet, parallel_cell_strings
from simulator.vectors import Floats

VOLTS_PER_K = Boltzmann / elementary_charge
STC_K = STC_C + zero_Celsius
BAND_GAP_EV = 1.12
BAND_GAP_EV_PER_K = -6e-4

PARAMETERS = ("photocurrent", "series_resistance", "shunt", "diffusion", "recombination")
UNCHANGED = np.zeros(len(PARAMETERS))


@dataclass(frozen=True)
class DoubleDiode:
    """Parameters at STC, for diodes of ideality 1 and 2 [A, Ω, S]."""

    photocurrent: float
    diffusion_current: float
    recombination_current: float
    shunt_conductance: float
    series_resistance: float
    cells_in_series: int
    module: Datasheet

    @classmethod
    def from_datasheet(cls, module: Datasheet) -> Self:
        """The model through Isc, Voc and the maximum power point.

        For a given series resistance those conditions are linear in the other four parameters.
        The middle of the resistances that leave all four positive is taken.
        """
        cells = module.cells // (parallel_cell_strings(module.voc_v, module.cells) or 1)
        thermal = cells * VOLTS_PER_K * STC_K
        resistances = np.linspace(0, 0.9, 300) * (module.voc_v - module.vmp_v) / module.imp_a
        fits = [_through_datasheet(module, thermal, resistance) for resistance in resistances]
        misfit = np.array([error for _, error in fits])
        exact = np.flatnonzero(misfit <= misfit.min() + 1e-9)
        best = exact[len(exact) // 2]
        photocurrent, diffusion, recombination, shunt = map(float, fits[best][0])
        return cls(
            photocurrent, diffusion, recombination, shunt, float(resistances[best]), cells, module
        )

    def max_power_point(
        self, poa_global: Floats, temp_cell: Floats, change: Floats = UNCHANGED
    ) -> tuple[Floats, Floats]:
        """Current [A] and voltage [V], shaped [..., readings], after `change` [..., 5].

        Each change is scaled so that 0.01 costs about 1 % of the power at STC. The datasheet's
        shunt conducts in proportion to irradiance, as De Soto's does; an added shunt is a resistor.
        """
        photocurrent, series, shunt, diffusion, recombination = np.moveaxis(change, -1, 0)[
            ..., None
        ]
        module, suns, kelvin = self.module, poa_global / STC_W_M2, temp_cell + zero_Celsius
        ohms = module.vmp_v / module.imp_a
        thermal_stc = self.cells_in_series * VOLTS_PER_K * STC_K
        thermal = thermal_stc * kelvin / STC_K
        band_gap = BAND_GAP_EV + BAND_GAP_EV_PER_K * (kelvin - STC_K)
        activation = (BAND_GAP_EV / STC_K - band_gap / kelvin) / VOLTS_PER_K
        junction_stc = module.vmp_v + module.imp_a * self.series_resistance

        temp_factor = 1 + module.isc_pct_per_k / 100 * (kelvin - STC_K)
        source = self.photocurrent * (1 - photocurrent) * suns * temp_factor
        first = self.diffusion_current * np.exp(diffusion * module.vmp_v / thermal_stc)
        first = first * (kelvin / STC_K) ** 3 * np.exp(activation)
        added = recombination * module.imp_a * np.exp(-junction_stc / (2 * thermal_stc))
        second = (self.recombination_current + added) * (kelvin / STC_K) ** 2.5
        second = second * np.exp(activation / 2)
        leak = self.shunt_conductance * suns + shunt / ohms
        resistance = self.series_resistance + series * ohms

        # Newton's method on dP/dVj = 0: in the junction voltage all is explicit.
        junction = thermal * (np.log(source / (first + 1e-30)) - 2.9)
        junction = np.minimum(junction, 1.6 * module.voc_v)
        for _ in range(40):
            half = np.exp(junction / (2 * thermal))
            one, two = first * half**2, second * half
            current = source - (one - first) - (two - second) - leak * junction
            slope = -(one + two / 2) / thermal - leak
            curvature = -(one + two / 4) / thermal**2
            lever = junction - 2 * resistance * current
            bend = 2 * slope * (1 - resistance * slope) + curvature * lever
            step = np.clip((current + slope * lever) / np.minimum(bend, -1e-9), -thermal, thermal)
            if np.abs(step).max() < 1e-5:
                break
            junction = junction - step
        return current, junction - resistance * current

    def stc_power(self, change: Floats = UNCHANGED) -> Floats:
        current, voltage = self.max_power_point(np.array([STC_W_M2]), np.array([STC_C]), change)
        return (current * voltage)[..., 0]


def _through_datasheet(module: Datasheet, thermal: float, series: float) -> tuple[Floats, float]:
    knee = module.vmp_v + module.imp_a * series
    junction = np.array([module.isc_a * series, module.voc_v, knee])
    points = np.column_stack(
        [np.ones(3), -np.expm1(junction / thermal), -np.expm1(junction / (2 * thermal)), -junction]
    )
    conductance = [0, np.exp(knee / thermal) / thermal, np.exp(knee / 2 / thermal) / 2 / thermal, 1]
    terms = np.vstack([points, np.array(conductance) * (module.vmp_v - module.imp_a * series)])
    scale = np.abs(terms).max(axis=0)
    solution, misfit = nnls(terms / scale, [module.isc_a, 0, module.imp_a, module.imp_a])
    return solution / scale, float(misfit)
