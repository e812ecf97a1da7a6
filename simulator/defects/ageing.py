"""Initial losses, ordinary degradation, and the line that the warranty draws."""

import numpy as np

from simulator.scenario.schema.ageing import Warranty
from simulator.scenario.schema.arrays import Losses
from simulator.vectors import Floats, Ints


def share_after_lid(losses: Losses) -> float:
    """Of a new module's power: what a flash test shows after the first weeks of light."""
    return (1 - losses.lid_pct / 100) * (1 - losses.quality_pct / 100)


def rate_reaching(share_left: float, year: int, compounding: bool) -> float:
    """The rate [%/year] at which `ageing_factors` is `share_left` in a year after the first."""
    if compounding:
        return 100 * (1 - float(max(share_left, 0) ** (1 / (year - 1))))
    return 100 * (1 - share_left) / (year - 1)


def ageing_factors(rate_pct_per_year: float, compounding: bool, years: Ints) -> Floats:
    """The share of year-1 power left in each year."""
    rate = rate_pct_per_year / 100
    if compounding:
        return np.asarray((1 - rate) ** (years - 1.0))
    return np.maximum(1 - rate * (years - 1), 0)


def warranted_pct(warranty: Warranty, years: Ints | Floats) -> Floats:
    """The guaranteed share of the nameplate; NaN once the warranty has ended."""
    line = np.interp(years, [1, warranty.years], [warranty.first_year_pct, warranty.final_pct])
    return np.where(years <= warranty.years, line, np.nan)


def test_allowance(uncertainty_pct: float) -> float:
    """What a measured power is multiplied by before it can fail: 1.65 standard deviations, of an
    uncertainty that is given as two (IEA-PVPS T13-23:2021, sheet 1-16)."""
    return 1 + 1.65 / 2 * uncertainty_pct / 100
