"""What a policy pays for one event, in real terms."""

import numpy as np

from simulator.economics.appraisal import Appraisal
from simulator.economics.sales import per_kwh
from simulator.scenario.schema.finance import Insurance
from simulator.vectors import Floats


def payouts(policy: Insurance, repairs: Floats, lost_revenue: Floats | float = 0.0) -> Floats:
    """In each year, from that year's covered losses. Deductible and limit count once in all."""
    due = np.maximum(repairs.cumsum() - policy.owners_part, 0) + np.cumsum(lost_revenue)
    paid = due if policy.limit is None else np.minimum(due, policy.limit)
    return np.asarray(np.diff(paid, prepend=0))


def revenue_per_lost_kwh(healthy: Appraisal) -> Floats:
    """In each year from 1; 0 in the past. With a load, a loss comes out of the exports first."""
    sold, project = healthy.sales.margin or healthy.sales, healthy.project
    worth = np.maximum(per_kwh(project.per_unit.revenue_of(sold), sold.energy_kwh), 0)
    ahead = healthy.timeline.ahead
    return np.append(np.zeros(ahead.start), worth[ahead] / project.indices.inflation[1:])
