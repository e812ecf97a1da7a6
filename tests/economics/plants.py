"""Small plants for the money tests."""

import numpy as np

from simulator.economics.appraisal import appraise
from simulator.economics.case_amounts import CaseAmounts
from simulator.economics.tariff import Tariff
from simulator.scenario.schema.finance import Finance
from simulator.timeline import Timeline

NAMEPLATE_KW = 25
THESIS = {"capex": 39352, "om_pct_of_capex": 1.5, "price_per_kwh": 0.1205}
THESIS_ENERGY_KWH = 25382 * (1 - 0.005 * np.arange(30))
# With no discounting, inflation or O&M, and a price of 1, a kWh is a unit of NPV.
BARE = {
    "capex": 1000,
    "om_pct_of_capex": 0,
    "price_per_kwh": 1,
    "nominal_discount_rate_pct": 0,
    "inflation_pct": 0,
}


def appraised(energy_kwh, block, repairs=None, first_year=1, amounts=None, loan=None):
    finance = Finance(**block)
    timeline = Timeline(len(energy_kwh), first_year)
    tariff = Tariff(finance, timeline, np.arange(1), np.ones(1))
    sales = tariff.sales(np.asarray(energy_kwh, dtype=float)[:, None])
    if repairs is not None:
        amounts = CaseAmounts(repairs, 0 * repairs, 0 * repairs)
    return appraise(finance, NAMEPLATE_KW, sales, timeline, amounts, loan)
