"""IRR and payback of bare cash flows."""

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator.economics.returns import internal_rate, payback_years


def rate_of(flows):
    return internal_rate(np.array(flows, dtype=float))


def test_a_late_cost_does_not_hide_the_economic_root():
    rate = rate_of([-50, -100, 600, 300, -100])
    assert rate.pct == approx(185.4, abs=0.05)
    assert rate.roots_pct == approx((-76.9, 185.4), abs=0.05)
    assert rate.is_ambiguous


def test_two_roots_above_zero_give_no_irr():
    # -1600 (g - 1.25)(g - 5), with g = 1 + rate: it loses money at any rate below 25 %.
    rate = rate_of([-1600, 10000, -10000])
    assert rate.roots_pct == approx((25, 400))
    assert rate.pct is None


@pytest.mark.parametrize(
    ("flows", "pct"),
    [
        ([-100, 110], 10),
        ([-100, 50, 50], 0),
        ([-100, 0, 25], -50),
        ([0, -100, 0, 121, 0], 10),
        ([-100, 160, -60.39], -1),  # roots of -39 % and -1 %
        ([-1, *[0] * 99, 1.05**100], 5),
    ],
)
def test_closed_forms(flows, pct):
    assert rate_of(flows).pct == approx(pct, abs=1e-9)


@pytest.mark.parametrize(
    "flows", [[0, 0], [-5, 0], [-5, -1], [0, 5, 5], [100, -110], [0, 100, -50], [-100, 50, -100]]
)
def test_no_irr(flows):
    assert rate_of(flows).pct is None


@given(st.floats(100, 1e4), st.lists(st.floats(50, 2000), min_size=1, max_size=40))
def test_agrees_with_numpy_financial_where_the_root_is_single(capex, income):
    rate = rate_of([-capex, *income])
    assert rate.pct == approx(100 * npf.irr([-capex, *income]), abs=1e-7)
    assert not rate.is_ambiguous


@pytest.mark.parametrize(
    ("flows", "years"),
    [
        ([-100, 40, 40, 40], 2.5),
        ([-100, 50, 50, 50], 2),
        ([-100, 80, 80, -90, 60], 3.5),
        ([-100, 80, 80, -50, 60], 1.25),
        ([-100, 80, 80, -90], None),
        ([-100, 50, 50], None),
        ([0, 10], 0),
        ([0, -10, 40], 1.25),
        ([0, 0], None),
    ],
)
def test_payback_is_the_last_crossing(flows, years):
    assert payback_years(np.array(flows, dtype=float), np.arange(len(flows))) == years
