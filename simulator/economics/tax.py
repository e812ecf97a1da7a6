"""Depreciation, income tax and credits. Vectors run over dates, in the money of each."""

from dataclasses import dataclass

import numpy as np

from simulator.economics import terms
from simulator.scenario.schema.finance import Finance, Tax
from simulator.timeline import Timeline
from simulator.vectors import Floats


@dataclass(frozen=True)
class TaxAccount:
    profit: Floats
    """Before losses brought forward."""
    losses_carried: Floats
    """Still unused at the year's end."""
    paid: Floats
    """Negative where a loss is refunded."""


def yearly_depreciation_pct(tax: Tax) -> list[float] | None:
    """The schedule from year 1, unless it is a straight line."""
    if isinstance(tax.depreciation, str):
        return _macrs_pct(int(tax.depreciation.removeprefix("macrs_")))
    return tax.depreciation


def share_depreciated(tax: Tax, timeline: Timeline) -> Floats:
    """By each date. What is left when the plant closes is depreciated then."""
    age = timeline.lengths.cumsum()
    if not tax.step_up:
        age = age + timeline.first_year - timeline.lengths[1]
    if (yearly_pct := yearly_depreciation_pct(tax)) is None:
        share = age / tax.depreciation_years
    else:
        share = np.interp(age, np.arange(len(yearly_pct) + 1), np.cumsum([0, *yearly_pct])) / 100
    return np.append(np.minimum(share[:-1], 1.0), 1.0)


def depreciable(finance: Finance, tax: Tax, capex: float) -> float:
    if tax.step_up:
        return finance.purchase_price or 0.0
    return capex * (1 - tax.credit_pct_of_capex / 100 * tax.credit_off_basis_pct / 100)


def depreciation(finance: Finance, capex: float, timeline: Timeline) -> Floats:
    if (tax := finance.tax) is None:
        return np.zeros(timeline.lengths.size)
    share = share_depreciated(tax, timeline)
    return depreciable(finance, tax, capex) * np.diff(share, prepend=share[0])


def production_credit(finance: Finance, timeline: Timeline, elapsed_years: Floats) -> Floats:
    """For a kWh in each year from 1."""
    tax = finance.tax
    if tax is None or tax.credit_years is None:
        return np.zeros(timeline.years)
    rate = tax.credit_per_kwh * terms.grown(terms.escalations(finance).credit_pct, elapsed_years)
    return rate * timeline.share_between(1, tax.credit_years)


def tax_account(tax: Tax | None, profit: Floats) -> TaxAccount:
    if tax is None:
        return TaxAccount(profit, np.zeros(profit.size), np.zeros(profit.size))
    if tax.losses == "refunded":
        return TaxAccount(profit, np.zeros(profit.size), profit * tax.rate_pct / 100)
    # With losses carried forward, the profit taxed so far is the cumulative profit's peak.
    cumulative = profit.cumsum()
    taxed = np.maximum.accumulate(np.maximum(cumulative, 0.0))
    return TaxAccount(profit, taxed - cumulative, _steps(taxed) * tax.rate_pct / 100)


def marginal_tax(tax: Tax, account: TaxAccount, discount: Floats) -> Floats:
    """Present value of the tax on one more unit of profit at each date.

    It falls due in the first year, from then on, that ends with no loss left to carry.
    """
    dates = np.arange(discount.size)
    never = discount.size
    due = np.minimum.accumulate(np.where(account.losses_carried > 0, never, dates)[::-1])[::-1]
    present: Floats = np.append(discount, 0.0)[due] * tax.rate_pct / 100
    return present


def _macrs_pct(class_years: int) -> list[float]:
    """A declining balance that turns to a straight line, with half a year at either end.

    The rate is twice the straight line's, or 1.5 times from 15 years up.
    """
    rate = (2 if class_years < 15 else 1.5) / class_years
    yearly = [100 * rate / 2]
    for years_left in np.arange(class_years - 0.5, 0, -1).tolist():
        yearly.append((100 - sum(yearly)) * min(max(rate, 1 / years_left), 1))
    return yearly


def _steps(running_total: Floats) -> Floats:
    steps = running_total.copy()
    steps[1:] -= running_total[:-1]
    return steps
