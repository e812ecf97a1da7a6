"""A case's energy, loss and lost revenue in each month of its life."""

import numpy as np
import pandas as pd

from simulator.economics.appraisal import Appraisal
from simulator.study.simulation import Simulation
from simulator.vectors import Floats

COLUMNS = ("start", "energy_kwh", "loss_kwh", "lost_revenue")


def month_table(simulation: Simulation, output_kw: Floats, appraisal: Appraisal) -> pd.DataFrame:
    """Against the healthy plant. Revenue is in the money of the cash flow that the month is in."""
    if not (months := simulation.timeline.months):
        return pd.DataFrame(columns=COLUMNS)
    baseline = simulation.baseline
    own = _by_month(simulation, output_kw, appraisal)
    lost = _by_month(baseline, baseline.lifetime.healthy_kw, baseline.healthy) - own
    columns = [month.start for month in months], own[0], *lost
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def _by_month(simulation: Simulation, output_kw: Floats, appraisal: Appraisal) -> Floats:
    """Energy and revenue."""
    months, hours, found = simulation.timeline.months, simulation.hardware.hours_into_year, {}
    for first, stop in {month.hours for month in months}:
        sales = simulation.tariff.sales_in((first <= hours) & (hours < stop), output_kw)
        found[first, stop] = np.array(
            [sales.energy_kwh, appraisal.project.per_unit.revenue_of(sales)]
        )
    return np.array([found[month.hours][:, month.year - 1] for month in months]).T
