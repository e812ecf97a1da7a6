"""What a policy pays for one event, in real terms."""

import numpy as np

from simulator.economics import terms
from simulator.economics.sales import Sales, earnings, per_kwh
from simulator.scenario.schema.finance import Finance, Insurance
from simulator.vectors import Floats


def payouts(policy: Insurance, repairs: Floats, lost_revenue: Floats | float = 0.0) -> Floats:
    """In each year, from that year's covered losses. Deductible and limit count once in all."""
    due = np.maximum(repairs.cumsum() - policy.deductible, 0) + np.cumsum(lost_revenue)
    paid = due if policy.limit is None else np.minimum(due, policy.limit)
    return np.asarray(np.diff(paid, prepend=0))


def revenue_per_lost_kwh(finance: Finance, healthy: Sales, first_year: int) -> Floats:
    """In each year from 1; 0 in the past. With a load, a loss comes out of the exports first."""
    sold, years = healthy.margin or healthy, np.arange(1, healthy.energy_kwh.size + 1)
    revenue = (earnings(finance, years, first_year).revenue * sold.table).sum(axis=0)
    inflation = terms.grown(finance.inflation_pct, years + 1.0 - first_year)
    worth = np.maximum(per_kwh(revenue, sold.energy_kwh), 0) / inflation
    return np.where(years >= first_year, worth, 0.0)
