"""Rates of return and payback of cash flows, each at so many `years` from the first."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from simulator.vectors import Floats

_TRIAL_RATES = np.expm1(np.sinh(np.linspace(-4.5, 4.5, 241)) / 10)
"""From -99 % to 8,900 %, under half a point apart where IRRs usually lie."""


@dataclass(frozen=True)
class InternalRate:
    pct: float | None
    """The economic root, if there is one."""
    roots_pct: tuple[float, ...]
    """Every rate above -100 % at which the NPV is zero, rising."""

    @property
    def is_ambiguous(self) -> bool:
        return len(self.roots_pct) > 1


def internal_rate(flows: Floats, years: Floats | None = None) -> InternalRate:
    """The highest rate at which an investment breaks even.

    A late cost adds a root far below zero that means nothing. With two roots above zero, though,
    "the IRR beats the discount rate" no longer implies a positive NPV, so there is no IRR. Nor is
    there one for flows that begin with income: nothing was invested.

    numpy-financial's `irr` is not used: it takes the root nearest to zero and tells of no other,
    so for -50, -100, 600, 300, -100 it gives -76.9 % where the plant earns 185.4 %.
    """
    if not flows.min() < 0 < flows.max():
        return InternalRate(None, ())
    if years is None or (years == np.arange(flows.size)).all():
        # The flows are the coefficients of a polynomial in 1 + rate.
        growths = np.roots(flows)
        real = np.sort(growths.real[(growths.imag == 0) & (growths.real > 0)])
    else:
        real = 1 + _rates_of_no_npv(flows, years)
    roots_pct = tuple(((real - 1) * 100).tolist())
    invests = flows[flows != 0][0] < 0
    exists = invests and roots_pct and np.count_nonzero(real > 1) <= 1
    return InternalRate(roots_pct[-1] if exists else None, roots_pct)


def npv_at(flows: Floats, years: Floats, rates: Floats) -> Floats:
    """The NPV at each rate, given as a share."""
    return np.asarray((1 + rates[:, None]) ** -years @ flows)


def break_even_years(flows: Floats, years: Floats) -> Floats:
    """For each period in which the cumulative flow rises above zero, when it does; else NaN."""
    cumulative = flows.cumsum()
    before = np.flatnonzero((cumulative[:-1] <= 0) & (cumulative[1:] > 0))
    moments, share = np.full(flows.size, np.nan), -cumulative[before] / flows[before + 1]
    moments[before + 1] = years[before] + share * np.diff(years)[before]
    return moments


def payback_years(flows: Floats, years: Floats) -> float | None:
    """The interpolated year from which the cumulative flow stays above zero."""
    if flows.cumsum()[-1] <= 0:
        return None
    return float(np.fmax.reduce(break_even_years(flows, years), initial=0.0))


def _rates_of_no_npv(flows: Floats, years: Floats) -> Floats:
    def npv(rate: float) -> float:
        return float((1 + rate) ** -years @ flows)

    crossings = np.flatnonzero(np.diff(npv_at(flows, years, _TRIAL_RATES) > 0))
    return np.array([brentq(npv, *_TRIAL_RATES[n : n + 2], xtol=1e-14) for n in crossings])
