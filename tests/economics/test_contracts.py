"""Contracts, prices by year, curtailment and credits, on plants small enough to work by hand."""

import numpy as np
import pytest
from pytest import approx

from simulator.economics.appraisal import appraise
from simulator.economics.tariff import Tariff
from simulator.economics.tax import yearly_depreciation_pct
from simulator.scenario.schema.finance import Finance, Tax
from simulator.timeline import Timeline
from tests.economics.plants import BARE, appraised

HALF = {"price_per_kwh": 3, "share_pct": 50}
CREDIT = {"rate_pct": 50, "losses": "refunded", "credit_per_kwh": 1, "credit_years": 1}


def revenue(block, years=4, first_year=1):
    return (
        appraised([100] * years, BARE | block, None, first_year)
        .cash_flow_table()
        .revenue.iloc[1:]
        .tolist()
    )


def test_a_price_holds_until_the_next_and_rises_like_a_single_one():
    block = {"price_per_kwh": {3: 2, 1: 1}, "price_escalation_pct": 100}
    assert revenue(block) == approx([200, 400, 1600, 3200])


def test_the_market_takes_what_contracts_leave():
    contracts = [HALF | {"until_year": 2}, {"price_per_kwh": 5, "share_pct": 25, "from_year": 2}]
    assert revenue({"contracts": contracts}) == approx([200, 300, 200, 200])


def test_a_contract_keeps_its_own_clock_while_prices_start_from_the_valuation():
    contract = {"price_per_kwh": 3, "from_year": 2, "until_year": 3, "escalation_pct": 10}
    block = {"contracts": [contract], "inflation_pct": 100}
    assert revenue(block) == approx([200, 300, 330, 1600])
    assert revenue(block, first_year=3) == approx([330, 400])


def test_a_contract_takes_only_what_is_exported():
    block = {"self_consumption_pct": 60, "export_price_per_kwh": 0.5, "contracts": [HALF]}
    assert revenue(block, 1) == approx([60 + 20 * 3 + 20 * 0.5])


def sold_in_three_hours(block, **series):
    """10 kWh in each, for two years, at 2, -1 and -4."""
    finance = Finance(**BARE | {"curtail_at_negative_prices": True} | block)
    series["export_prices" if finance.has_exports else "prices"] = np.array([2.0, -1, -4])
    tariff = Tariff(finance, Timeline(2), np.arange(3), np.ones(3), **series)
    return tariff, appraise(finance, 1, tariff.sales(np.full((2, 3), 10.0)))


@pytest.mark.parametrize(
    ("block", "curtailed_kwh", "earned", "credit"),
    [
        ({"curtail_at_negative_prices": False}, [0, 0], [-30, -30], [0, 0]),
        ({}, [20, 20], [20, 20], [0, 0]),
        ({"contracts": [HALF | {"until_year": 1}]}, [10, 20], [45 + 10, 20], [0, 0]),
        # After tax the second hour costs 0.5 a kWh, which the credit outweighs; the third costs 2.
        ({"tax": CREDIT}, [10, 20], [10, 20], [20, 0]),
        ({"tax": CREDIT, "contracts": [HALF]}, [5, 10], [45 + 5, 45 + 10], [25, 0]),
    ],
)
def test_only_what_would_lose_money_is_curtailed(block, curtailed_kwh, earned, credit):
    tariff, appraisal = sold_in_three_hours(block)
    table = appraisal.cash_flow_table().iloc[1:]
    assert appraisal.project.curtailed_kwh[1:] == approx(curtailed_kwh)
    assert table.energy_kwh.tolist() == [30, 30]
    assert table.revenue.tolist() == approx(earned)
    assert table.tax_credit.tolist() == approx(credit)
    assert tariff.value_per_kwh(appraisal.sales, 1) == approx(np.add(earned, credit) / 30)
    assert appraisal.lcoe_real_per_kwh == approx(1000 / (60 - sum(curtailed_kwh)))


def test_what_is_used_on_site_is_never_curtailed():
    _, appraisal = sold_in_three_hours({"load": "load.csv"}, load=np.full(3, 4.0))
    assert appraisal.project.curtailed_kwh[1] == approx(12)
    assert appraisal.cash_flow_table().revenue[1] == approx(12 + 6 * 2)


def test_a_running_plant_has_had_its_investment_credit_and_keeps_the_rest_of_the_other():
    tax = CREDIT | {"credit_pct_of_capex": 30, "credit_years": 3}
    block = BARE | {"tax": tax, "inflation_pct": 100}
    assert appraised([1] * 4, block).project.tax_credit == approx([0, 302, 4, 8, 0])
    assert appraised([1] * 4, block, first_year=3).project.tax_credit == approx([0, 2, 0])


def test_macrs_over_7_years_is_twice_the_straight_line_until_that_is_more():
    yearly = yearly_depreciation_pct(Tax(rate_pct=1, depreciation="macrs_7"))
    declining = [100 / 7, *(600 / 7 * 2 / 7 * (5 / 7) ** n for n in range(3))]
    level = (100 - sum(declining)) / 3.5
    assert yearly == approx([*declining, level, level, level, level / 2])


def test_a_schedule_longer_than_the_plant_ends_with_it():
    block = BARE | {"tax": {"rate_pct": 1, "depreciation": [10, 20, 30, 40]}}
    assert appraised([1] * 3, block).project.depreciation == approx([0, 100, 200, 700])
