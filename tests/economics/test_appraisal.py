"""Cash flows, tax and debt against cases worked by hand, and properties of any plant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator.economics.case_amounts import CaseAmounts
from tests.economics.plants import BARE, THESIS, THESIS_ENERGY_KWH, appraised

INDICATORS = (
    "npv",
    "irr_real_pct",
    "irr_nominal_pct",
    "lcoe_real_per_kwh",
    "lcoe_nominal_per_kwh",
    "payback_years",
    "discounted_payback_years",
    "equity_irr_pct",
    "min_dscr",
)
LOAN = {"share_pct": 60, "rate_pct": 5, "term_years": 15}


def column(name, *arguments, **options):
    return appraised(*arguments, **options).cash_flow_table()[name].tolist()


def test_each_amount_follows_its_own_escalation():
    block = BARE | {
        "inflation_pct": 10,
        "price_escalation_pct": 0,
        "self_consumption_pct": 40,
        "export_price_per_kwh": 0.5,
        "export_price_escalation_pct": -50,
        "om_pct_of_capex": 1,
        "om_per_kwp_year": 2,
        "om_per_year": 40,
        "om_escalation_pct": 20,
        "insurance_pct_of_capex": 1,
        "replacements": [{"year": 1, "cost": 30}, {"year": 1, "cost": 70}],
        "decommissioning_cost": 200,
    }
    table = appraised([1000, 1000], block, np.array([0, 100.0])).cash_flow_table()
    expected = {
        "revenue": [0, 400 + 150, 400 + 75],
        "om": [0, 120, 144],
        "insurance": [0, 11, 12.1],
        "replacements": [0, 110, 0],
        "decommissioning": [0, 0, 242],
        "repairs": [0, 0, 121],
        "cash_flow": [-1000, 309, -44.1],
    }
    assert table.index.tolist() == [0, 1, 2]
    for name, values in expected.items():
        assert table[name].tolist() == approx(values), name


@pytest.mark.parametrize(
    ("block", "om"), [({}, 375), ({"om_per_year": 0}, 0), ({"om_per_kwp_year": 10}, 250)]
)
def test_default_om_applies_only_where_none_is_given(block, om):
    assert column("om", [1], block | {"inflation_pct": 0}) == approx([0, om])


@pytest.mark.parametrize(
    ("losses", "paid"),
    [("carried_forward", [0, 0, 0, 25, 0, 50]), ("refunded", [0, -100, -50, 175, -25, 75])],
)
def test_tax_losses(losses, paid):
    block = BARE | {
        "tax": {"rate_pct": 25, "depreciation_years": 2, "losses": losses},
        "replacements": [{"year": 4, "cost": 200}],
    }
    # Profits are -400, -200, 700, -100 and 300.
    assert column("tax", [100, 300, 700, 100, 300], block) == approx(paid)


def test_what_is_not_yet_depreciated_is_written_off_at_closure():
    block = BARE | {"tax": {"rate_pct": 25, "depreciation_years": 10}}
    assert column("depreciation", [1, 1, 1], block) == approx([0, 100, 100, 800])


def test_a_cases_own_amounts_rise_with_inflation_are_taxed_and_count_in_the_dscr():
    block = BARE | {
        "inflation_pct": 10,
        "price_escalation_pct": 0,
        "tax": {"rate_pct": 50, "depreciation_years": 2},
        "debt": {"share_pct": 80, "rate_pct": 0, "term_years": 2},
    }
    own = CaseAmounts(np.array([100.0, 0]), np.array([0, 200.0]), np.array([50.0, 0]))
    table = appraised([1000, 1000], block, amounts=own).cash_flow_table().loc[1:]
    assert table.repairs.tolist() == approx([110, 0])
    assert table.warranty_income.tolist() == approx([0, 242])
    assert table.insurance_income.tolist() == approx([55, 0])
    assert table.tax.tolist() == approx([445 / 2, 742 / 2])
    assert table.dscr.tolist() == approx([(945 - 222.5) / 400, (1242 - 371) / 400])


def test_a_level_loan_is_an_annuity():
    table = appraised(THESIS_ENERGY_KWH, THESIS | {"debt": LOAN}).cash_flow_table()
    borrowed = 0.6 * 39352
    payment = borrowed * 0.05 / (1 - 1.05**-15)
    assert table.debt_service.loc[1:15].tolist() == approx([payment] * 15)
    assert table.interest[[1, 15]].tolist() == approx([0.05 * borrowed, payment * 0.05 / 1.05])
    assert not table.loc[16:, ["debt_service", "interest", "debt_balance"]].to_numpy().any()


def test_a_free_loan_longer_than_the_plant_is_repaid_within_its_life():
    block = BARE | {"debt": {"share_pct": 80, "rate_pct": 0, "term_years": 10}}
    appraisal = appraised([600, 500], block)
    assert appraisal.equity.net == approx([-200, 200, 100])
    assert appraisal.min_dscr == approx(1.25)
    assert appraisal.equity_irr_pct == approx(100 * (3**0.5 - 1) / 2)


def test_dscr_is_after_tax_paid_but_counts_no_refund():
    block = BARE | {
        "debt": {"share_pct": 80, "rate_pct": 0, "term_years": 2},
        "tax": {"rate_pct": 50, "depreciation_years": 1, "losses": "refunded"},
    }
    assert appraised([600, 500], block).dscr[1:] == approx([600 / 400, 250 / 400])


def test_a_loan_at_the_projects_own_return_leaves_the_equity_that_return():
    plain = appraised(THESIS_ENERGY_KWH, THESIS)
    loan = LOAN | {"rate_pct": plain.irr_nominal_pct}
    geared = appraised(THESIS_ENERGY_KWH, THESIS | {"debt": loan})
    assert geared.equity_irr_pct == approx(plain.irr_nominal_pct)
    assert geared.npv == plain.npv


@pytest.mark.parametrize(
    ("energy_kwh", "block", "values"),
    [
        ([0, 0], {}, (-1000, None, None, None, None, None, None, None, None)),
        ([0], {"capex": 0, "debt": LOAN}, (0, None, None, None, None, None, None, None, None)),
        ([5, 5], {"capex": 0}, (10, None, None, 0, 0, 0, 0, None, None)),
        ([1250], {}, (250, 25, 25, 0.8, 0.8, 0.8, 0.8, None, None)),
        (
            [1250],
            {"debt": LOAN | {"share_pct": 100, "rate_pct": 0}},
            (250, 25, 25, 0.8, 0.8, 0.8, 0.8, None, 1.25),
        ),
    ],
    ids=["no energy", "nothing at all", "no capex", "one year", "no equity"],
)
def test_what_does_not_exist_is_none(energy_kwh, block, values):
    appraisal = appraised(energy_kwh, BARE | block)
    assert tuple(getattr(appraisal, name) for name in INDICATORS) == approx(values)


def test_a_later_first_year_sinks_the_past_and_keeps_the_schedules():
    block = BARE | {
        "inflation_pct": 10,
        "nominal_discount_rate_pct": 10,
        "om_per_year": 100,
        "replacements": [{"year": 2, "cost": 999}, {"year": 4, "cost": 50}],
        "tax": {"rate_pct": 50, "depreciation_years": 3},
        "debt": {"share_pct": 90, "rate_pct": 0, "term_years": 3},
    }
    appraisal = appraised([9, 9, 600, 400], block, np.array([7, 7, 0, 50.0]), first_year=3)
    table = appraisal.cash_flow_table()
    assert table.index.tolist() == [2, 3, 4]
    assert table.debt_service.tolist() == approx([0, 300, 0])
    assert table.debt_balance.tolist() == approx([300, 0, 0])
    assert appraisal.npv == approx((500 + 200) / 2 + 1000 / 3 / 2 / 1.1)
    assert appraisal.lcoe_real_per_kwh is None
    assert appraisal.min_dscr == approx((550 - (550 - 1000 / 3) / 2) / 300)
    assert appraisal.irr_real_pct is appraisal.payback_years is appraisal.equity_irr_pct is None


@pytest.mark.parametrize("options", [{"first_year": 3}, {"repairs": np.ones(3)}])
def test_years_outside_the_life_are_refused(options):
    with pytest.raises(ValueError, match="year"):
        appraised([1, 1], BARE, **options)


energies = st.lists(st.integers(0, 40000), min_size=1, max_size=50)
rates = st.integers(-30, 150).map(lambda tenths: tenths / 10)
taxes = st.fixed_dictionaries(
    {
        "rate_pct": st.integers(0, 60),
        "depreciation_years": st.integers(1, 30),
        "losses": st.sampled_from(["carried_forward", "refunded"]),
    }
)
blocks = st.fixed_dictionaries(
    {
        "capex": st.integers(1000, 60000),
        "price_per_kwh": st.sampled_from([0.0313, 0.1205, 0.3107]),
        "nominal_discount_rate_pct": rates,
        "inflation_pct": rates,
        "price_escalation_pct": st.none() | rates,
        "self_consumption_pct": st.integers(0, 100),
        "export_price_escalation_pct": st.none() | rates,
        "decommissioning_cost": st.sampled_from([0, -2000, 5000]),
        "tax": st.none() | taxes,
    }
)


@given(energies, blocks)
def test_npv_at_the_irr_is_zero(energy_kwh, block):
    appraisal = appraised(energy_kwh, block)
    for root_pct in appraisal.irr.roots_pct:
        terms = appraisal.project.net / (1 + root_pct / 100) ** appraisal.project.year
        assert abs(terms.sum()) < 1e-8 * np.abs(terms).sum()


@given(energies, blocks)
def test_the_irr_and_the_npv_give_the_same_verdict(energy_kwh, block):
    appraisal = appraised(energy_kwh, block)
    rate_pct = block["nominal_discount_rate_pct"]
    if appraisal.irr_nominal_pct is not None and rate_pct > 0:
        assert (appraisal.irr_nominal_pct > rate_pct) == (appraisal.npv > 0)
    assert (appraisal.discounted_payback_years is not None) == (appraisal.npv > 0)


@given(energies.filter(any), blocks)
def test_selling_at_the_lcoe_breaks_even_before_tax(energy_kwh, block):
    block = block | {"tax": None, "export_price_escalation_pct": None}
    appraisal = appraised(energy_kwh, block)
    for price, escalation in (
        (appraisal.lcoe_real_per_kwh, None),
        (appraisal.lcoe_nominal_per_kwh, 0),
    ):
        even = block | {"price_per_kwh": price, "price_escalation_pct": escalation}
        assert appraised(energy_kwh, even).npv == approx(0, abs=1e-6)


@given(energies, blocks, st.booleans(), st.data())
def test_weights_predict_a_small_change_of_npv(energy_kwh, block, is_supported, data):
    if is_supported:
        credit = {"credit_per_kwh": 0.0277, "credit_years": 7}
        contract = {"until_year": 12, "price_per_kwh": 0.2113, "share_pct": 60}
        block = block | {"contracts": [contract], "tax": block["tax"] and block["tax"] | credit}
    life = len(energy_kwh)
    first_year = data.draw(st.integers(1, life))
    step = np.eye(life)[data.draw(st.integers(0, life - 1))] * 0.01
    before = appraised(energy_kwh, block, first_year=first_year)
    after = appraised(energy_kwh + step * 20, block, step / 7, first_year)
    weights = before.npv_weights()
    sold = after.sales.table - before.sales.table
    gain = (weights.sales * sold).sum(axis=0) - weights.cost * step / 7
    assert gain.sum() == approx(after.npv - before.npv, rel=1e-4, abs=1e-7)
