"""A single-diode model that reproduces a datasheet.

Isc, Voc and the maximum power point leave one choice open: the ideality factor. De Soto's fit ties
it to the temperature coefficient of Voc, which with today's fill factors often needs a negative
shunt resistance, and fails. Here it is chosen for a usual low-light efficiency, as far as the
resistances stay positive, and the temperature coefficients are met separately. Every step is a
bracketed root, with no starting guess.
"""

from dataclasses import dataclass, replace

import numpy as np
from pvlib import pvsystem
from scipy.optimize import brentq

from simulator.conventions import STC_C
from simulator.errors import InputError, Problem
from simulator.plant.diode import SHARPEST_KNEE, SOFTEST_KNEE, low_light_efficiency, power_pct_per_k
from simulator.scenario.schema.arrays import Datasheet
from simulator.vectors import Floats

# Efficiency at 200 W/m² over that at STC, which datasheets seldom give.
USUAL_LOW_LIGHT_EFFICIENCY = 0.97
LEAST_RESISTIVE_LOSS = 1e-3
MAX_IDEALITY_DRIFT_PER_K = 0.015


@dataclass(frozen=True)
class DatasheetModel:
    """De Soto's model, but with the saturation current that keeps Voc on the datasheet's line
    (as in Villalva et al. 2009) and an ideality factor that drifts with temperature."""

    sheet: Datasheet
    a_ref: float
    photocurrent: float
    series_ohm: float
    shunt_ohm: float
    ideality_drift_per_k: float = 0.0

    def __call__(self, effective_irradiance: Floats, temp_cell: Floats) -> tuple[Floats, ...]:
        temp_rise = temp_cell - STC_C
        alpha_sc = self.photocurrent * self.sheet.isc_pct_per_k / 100
        photocurrent, _, series, shunt, n_ns_vth = pvsystem.calcparams_desoto(
            effective_irradiance,
            temp_cell,
            alpha_sc=alpha_sc,
            a_ref=self.a_ref * np.exp(self.ideality_drift_per_k * temp_rise),
            I_L_ref=self.photocurrent,
            I_o_ref=0.0,
            R_sh_ref=self.shunt_ohm,
            R_s=self.series_ohm,
        )
        voc = self.sheet.voc_v * np.maximum(1 + self.sheet.voc_pct_per_k / 100 * temp_rise, 0.05)
        through_diode = self.photocurrent + alpha_sc * temp_rise - voc / self.shunt_ohm
        through_diode = np.maximum(through_diode, 0.01 * self.photocurrent)
        return photocurrent, through_diode / np.expm1(voc / n_ns_vth), series, shunt, n_ns_vth


def fit_datasheet(sheet: Datasheet) -> DatasheetModel:
    """The model through Isc, Voc and the maximum power point, with the sheet's coefficients."""
    model = _fit_at_stc(sheet)
    wanted = sheet.power_pct_per_k
    if wanted is None:
        return model

    def excess(drift: float) -> float:
        return power_pct_per_k(replace(model, ideality_drift_per_k=drift)) - wanted

    limit = MAX_IDEALITY_DRIFT_PER_K
    if excess(-limit) * excess(limit) > 0:
        raise InputError(
            Problem(
                f"A power coefficient of {wanted:g} %/K does not go with the other values, "
                f"which give about {power_pct_per_k(model):.2f} %/K.",
                "Check it and `voc_pct_per_k` against the datasheet; both are in % per kelvin.",
                key=("power_pct_per_k",),
            )
        )
    return replace(model, ideality_drift_per_k=brentq(excess, -limit, limit, xtol=1e-8))


def _fit_at_stc(sheet: Datasheet) -> DatasheetModel:
    low, high = sheet.voc_v / SHARPEST_KNEE, sheet.voc_v / SOFTEST_KNEE
    model = _with_ideality(sheet, low)
    if model is None:
        fill_factor = sheet.vmp_v * sheet.imp_a / (sheet.voc_v * sheet.isc_a)
        raise InputError(
            Problem(
                f"No solar module has these values: Vmp is {sheet.vmp_v / sheet.voc_v:.1%} of "
                f"Voc, Imp {sheet.imp_a / sheet.isc_a:.1%} of Isc, and the fill factor "
                f"{fill_factor:.1%}.",
                "Take all four from the same column of the datasheet's STC table.",
            )
        )
    for _ in range(16):
        middle = (low + high) / 2
        softer = _with_ideality(sheet, middle)
        if softer and low_light_efficiency(softer) > USUAL_LOW_LIGHT_EFFICIENCY:
            low, model = middle, softer
        else:
            high = middle
    return model


def _with_ideality(sheet: Datasheet, a_ref: float) -> DatasheetModel | None:
    """The one curve with this nNsVth, or None if it needs a resistance that is not positive."""
    isc, voc, imp, vmp = sheet.isc_a, sheet.voc_v, sheet.imp_a, sheet.vmp_v

    def solve(series: float) -> tuple[float, float, float]:
        # Given Rs, the three points are linear in the diode's current at Voc and in 1 / Rsh.
        below_voc_sc, below_voc_mp = voc - isc * series, voc - vmp - imp * series
        off_sc, off_mp = -np.expm1(-below_voc_sc / a_ref), -np.expm1(-below_voc_mp / a_ref)
        determinant = off_sc * below_voc_mp - off_mp * below_voc_sc
        diode = (isc * below_voc_mp - imp * below_voc_sc) / determinant
        leak = (off_sc * imp - off_mp * isc) / determinant
        conductance = diode * (1 - off_mp) / a_ref + leak
        return diode, leak, conductance * (vmp - imp * series) - imp

    least, most = LEAST_RESISTIVE_LOSS * vmp / imp, 0.999 * (voc - vmp) / imp
    if least >= most or not solve(least)[2] < 0 < solve(most)[2]:
        return None
    series = brentq(lambda series: solve(series)[2], least, most)
    diode, leak, _ = solve(series)
    if diode <= 0 or leak < LEAST_RESISTIVE_LOSS * imp / vmp:
        return None
    photocurrent = -diode * np.expm1(-voc / a_ref) + leak * voc
    return DatasheetModel(sheet, a_ref, float(photocurrent), series, float(1 / leak))
