"""The thesis plant's money, as worked out independently from its tables 16 and 17."""

import numpy as np
import pytest
from pytest import approx

from simulator.economics.cpn import Cpn, cohort_cpn
from simulator.economics.terms import capex_amounts
from simulator.maintenance.prices import full_price
from simulator.scenario.catalogue.remedies import REMEDIES
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.repair import Repair
from tests.economics.plants import THESIS, THESIS_ENERGY_KWH, appraised

YEARS = np.arange(1, 31)
DELAMINATED_KWH = THESIS_ENERGY_KWH - 25382 * sum(
    modules / 100 * 0.0363 * np.maximum(YEARS - onset + 1, 0)
    for onset, modules in {15: 15, 21: 5, 26: 5}.items()
)

ONE_FIX = full_price(Repair(), REMEDIES["replace_module"])


@pytest.mark.parametrize(
    ("energy_kwh", "npv", "irr_real", "irr_nominal", "lcoe_real", "payback"),
    [
        (np.full(30, 25382), -4944.9, 4.683, None, 0.13448, None),
        (THESIS_ENERGY_KWH, -7165.0, 4.055, 6.136, 0.14186, 14.275),
        (DELAMINATED_KWH, -7803.7, 3.834, 5.911, 0.14414, 14.277),
    ],
    ids=["no ageing", "healthy", "delamination"],
)
def test_money_table(energy_kwh, npv, irr_real, irr_nominal, lcoe_real, payback):
    appraisal = appraised(energy_kwh, THESIS)
    assert appraisal.npv == approx(npv, abs=0.05)
    assert appraisal.irr_real_pct == approx(irr_real, abs=5e-4)
    assert appraisal.lcoe_real_per_kwh == approx(lcoe_real, abs=5e-6)
    assert appraisal.discounted_payback_years is None
    if payback is not None:
        assert appraisal.irr_nominal_pct == approx(irr_nominal, abs=5e-4)
        assert appraisal.payback_years == approx(payback, abs=5e-4)


def test_real_lcoe_at_constant_energy_is_the_capital_recovery_form():
    rate = 0.06 / 1.02
    recovery = rate / (1 - (1 + rate) ** -30)
    lcoe = appraised(np.full(30, 25382), THESIS).lcoe_real_per_kwh
    assert lcoe == approx(39352 * (recovery + 0.015) / 25382, rel=1e-12)


def test_itemised_capex():
    lines = {
        "Parts": {"per_wp": 1.095},
        "Installation": {"pct_of_above": 15},
        "VAT": {"pct_of_above": 25},
        "Permit": 300,
    }
    assert capex_amounts(Finance(capex=lines), 25) == approx(
        {"Parts": 27375, "Installation": 4106.25, "VAT": 7870.3125, "Permit": 300}
    )


def test_cpn_of_twenty_broken_modules():
    cpn = cohort_cpn(Repair(), 0.2, 0.10, 1, 25382, 0.1205, 20 * ONE_FIX)
    assert cpn.downtime_hours == approx(952.4)
    assert cpn.energy_lost_kwh == approx(551.9, abs=0.05)
    assert (cpn.downtime_cost, cpn.fix_cost, cpn.total) == approx((66.51, 4150, 4216.51), abs=5e-3)


def test_cpn_cohorts_add_up_and_mismatch_multiplies_only_the_downtime():
    cohorts = [cohort_cpn(Repair(), n / 100, 0.10, 3, 25382, 0.1205, n * ONE_FIX) for n in (5, 15)]
    cpn = sum(cohorts, Cpn())
    assert (cpn.downtime_cost, cpn.fix_cost) == approx((3 * 66.51, 4150), abs=0.015)
