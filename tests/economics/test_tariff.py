"""Selling three hours of output, small enough to check by hand."""

import numpy as np
import pytest
from pytest import approx

from simulator.economics.tariff import Tariff
from simulator.scenario.schema.finance import Finance
from simulator.timeline import Timeline

HOURS = np.array([10, 12, 14])
WEIGHT_H = np.array([1, 1, 0.5])
AC_KW = np.array([[2.0, 10, 4], [0, 0, 0]])  # 14 kWh, then a dead year


def hourly(*values):
    year = np.full(8760, 999.0)
    year[HOURS] = values
    return year


def sell(block, **series):
    return Tariff(Finance(**block), Timeline(len(AC_KW)), HOURS, WEIGHT_H, **series).sales(AC_KW)


def test_a_share_used_on_site():
    block = {"price_per_kwh": 0.2, "export_price_per_kwh": 0.05, "self_consumption_pct": 25}
    tariff = Tariff(Finance(**block), Timeline(len(AC_KW)), HOURS, WEIGHT_H)
    sales = tariff.sales(AC_KW)
    assert sales.exported_kwh == approx([10.5, 0])
    assert sales.price_revenue == approx([0.7, 0])
    assert sales.export_revenue == approx([0.525, 0])
    assert tariff.value_per_kwh(sales, 1) == approx([0.0875, 0])


def test_hourly_prices_may_be_negative():
    sales = sell({"price_per_kwh": "prices.csv"}, prices=hourly(0.1, -0.05, 0.3))
    assert sales.price_revenue == approx([0.2 - 0.5 + 0.6, 0])


def test_exports_earn_the_price_unless_they_have_their_own():
    block = {"price_per_kwh": "prices.csv", "self_consumption_pct": 50}
    assert sell(block, prices=hourly(0.1, -0.05, 0.3)).export_revenue == approx([0.15, 0])


def test_a_load_takes_what_it_can_each_hour():
    block = {"price_per_kwh": 0.2, "export_price_per_kwh": "spot.csv", "load": "load.csv"}
    sales = sell(block, export_prices=hourly(0.1, -0.01, 0.05), load=hourly(5, 3, -1))
    assert sales.exported_kwh == approx([7 + 2, 0])
    assert sales.price_revenue == approx([(2 + 3) * 0.2, 0])
    assert sales.export_revenue == approx([-0.07 + 0.1, 0])


def test_a_lost_kwh_is_worth_what_it_would_have_earned():
    finance = Finance(price_per_kwh=0.2, export_price_per_kwh=0.05, load="load.csv")
    tariff = Tariff(finance, Timeline(len(AC_KW)), HOURS, WEIGHT_H, load=hourly(5, 3, 1))
    whole, less = tariff.sales(AC_KW), tariff.sales(AC_KW * 0.99)
    lost = whole.price_revenue + whole.export_revenue - less.price_revenue - less.export_revenue
    assert tariff.value_per_kwh(whole, 1) == approx(lost / 0.14)


def test_the_stand_in_price():
    assert sell({}).price_revenue == approx([1.4, 0])


@pytest.mark.parametrize("block", [{"price_per_kwh": "prices.csv"}, {"load": "load.csv"}])
def test_a_named_file_is_never_passed_over(block):
    with pytest.raises(ValueError, match="hours were not given"):
        sell(block)
