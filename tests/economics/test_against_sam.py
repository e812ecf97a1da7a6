"""NREL's System Advisor Model on the same inputs.

SAM states amounts in year-1 money, so each is given one year of its escalation first.
"""

import numpy as np
import pytest
from pytest import approx

from simulator.economics.appraisal import appraise
from simulator.economics.tariff import Tariff
from simulator.scenario.schema.finance import Finance
from simulator.timeline import Timeline
from tests.economics.plants import NAMEPLATE_KW, THESIS, THESIS_ENERGY_KWH

ABSENT = "PySAM is not installed; it is in the `peers` extra"
Cashloan = pytest.importorskip("PySAM.Cashloan", reason=ABSENT)
Singleowner = pytest.importorskip("PySAM.Singleowner", reason=ABSENT)
Utilityrate5 = pytest.importorskip("PySAM.Utilityrate5", reason=ABSENT)

TOLERANCE = 1e-6
YEARS = 30
HOURS = np.arange(8760)
DAYLIGHT = np.maximum(np.sin((HOURS % 24 - 6) / 12 * np.pi), 0) * (1.5 - np.cos(HOURS / 1394))
AC_KW = np.outer(THESIS_ENERGY_KWH, DAYLIGHT / DAYLIGHT.sum())
LOAD_KW = np.where(HOURS // 24 % 7 < 5, 6.0, 1.5)
SPOT = 0.06 + 0.08 * np.cos(HOURS / 24 * 2 * np.pi) + 0.03 * np.sin(HOURS / 100)

PLAIN = THESIS | {
    "price_escalation_pct": 2,
    "om_escalation_pct": 2,
    "om_per_kwp_year": 0,
    "insurance_pct_of_capex": 0,
}
RICH = PLAIN | {
    "price_per_kwh": 0.24,
    "price_escalation_pct": 1,
    "om_escalation_pct": 3,
    "om_per_kwp_year": 6,
    "insurance_pct_of_capex": 0.5,
    "inflation_pct": 2.5,
    "nominal_discount_rate_pct": 7,
}


def ours(finance, **series):
    sales = Tariff(finance, Timeline(len(AC_KW)), HOURS, np.ones(8760), **series).sales(AC_KW)
    return appraise(finance, NAMEPLATE_KW, sales)


def assign(model, inputs):
    for name, value in inputs.items():
        model.value(name, value)
    return model


def lifetime_inputs(finance):
    return {
        "analysis_period": YEARS,
        "inflation_rate": finance.inflation_pct,
        "system_use_lifetime_output": 1,
        "gen": AC_KW.ravel().tolist(),
        "degradation": [0],
    }


def cost_inputs(finance):
    inflation = 1 + finance.inflation_pct / 100
    om_rise = 1 + finance.om_escalation_pct / 100
    return lifetime_inputs(finance) | {
        "system_capacity": NAMEPLATE_KW,
        "total_installed_cost": finance.capex,
        "real_discount_rate": (finance.nominal_discount_rate_pct + 100) / inflation - 100,
        "om_fixed": [finance.capex * finance.om_pct_of_capex / 100 * om_rise],
        "om_capacity": [finance.om_per_kwp_year * om_rise],
        "om_fixed_escal": finance.om_escalation_pct - finance.inflation_pct,
        "om_capacity_escal": finance.om_escalation_pct - finance.inflation_pct,
        "insurance_rate": finance.insurance_pct_of_capex * inflation,
        "federal_tax_rate": [finance.tax.rate_pct if finance.tax else 0],
        "state_tax_rate": [0],
        "property_tax_rate": 0,
        "salvage_percentage": 0,
        "itc_fed_percent": [0],
        "ptc_fed_amount": [0],
    }


def cash_owner(finance, export_prices):
    """A site that buys the plant outright and is billed hour by hour."""
    rise = 1 + finance.price_escalation_pct / 100
    model = Cashloan.default("PVWattsResidential")
    bills = Utilityrate5.from_existing(model)
    inputs = lifetime_inputs(finance) | {
        "load": LOAD_KW.tolist(),
        "rate_escalation": [finance.price_escalation_pct - finance.inflation_pct],
        "ur_metering_option": 2,
        "ur_ec_sched_weekday": [[1] * 24] * 12,
        "ur_ec_sched_weekend": [[1] * 24] * 12,
        "ur_ec_tou_mat": [[1, 1, 1e38, 0, finance.price_per_kwh * rise, 0]],
        "ur_en_ts_sell_rate": 1,
        "ur_ts_sell_rate": (export_prices * rise).tolist(),
    }
    assign(bills, inputs).execute()
    assign(model, cost_inputs(finance) | {"debt_fraction": 0}).execute()
    return model.Outputs.export()


@pytest.mark.parametrize(
    ("block", "export_prices"),
    [(PLAIN, None), (RICH, None), (RICH | {"price_per_kwh": 0.4, "load": "load.csv"}, SPOT)],
    ids=["thesis", "escalations and insurance", "load and hourly export prices"],
)
def test_npv_lcoe_and_payback(block, export_prices):
    finance = Finance(**block)
    if export_prices is None:
        appraisal = ours(finance)
        export_prices = np.full(8760, finance.price_per_kwh)
    else:
        appraisal = ours(finance, export_prices=export_prices, load=LOAD_KW)
    sam = cash_owner(finance, export_prices)
    assert appraisal.npv == approx(sam["npv"], rel=TOLERANCE)
    assert appraisal.lcoe_real_per_kwh == approx(sam["lcoe_real"] / 100, rel=TOLERANCE)
    assert appraisal.lcoe_nominal_per_kwh == approx(sam["lcoe_nom"] / 100, rel=TOLERANCE)
    assert appraisal.payback_years == approx(sam["payback"], rel=TOLERANCE)
    never = np.isnan(sam["discounted_payback"])
    assert appraisal.discounted_payback_years == (
        None if never else approx(sam["discounted_payback"], rel=TOLERANCE)
    )


def single_owner(finance, **changes):
    model = Singleowner.default("PVWattsSingleOwner")
    unused = [
        *("cost_debt_closing", "cost_debt_fee", "cost_other_financing"),
        *("construction_financing_cost", "months_working_reserve", "dscr_reserve_months"),
        *("months_receivables_reserve", "equip1_reserve_cost", "reserves_interest"),
        *(name for name in model.Depreciation.export() if name.startswith("depr_alloc")),
    ]
    written_off_years = finance.tax.depreciation_years if finance.tax else 1
    inputs = dict.fromkeys(unused, 0) | cost_inputs(finance)
    inputs |= {
        "system_pre_curtailment_kwac": inputs["gen"],
        "annual_energy_pre_curtailment_ac": THESIS_ENERGY_KWH[0],
        "ppa_soln_mode": 1,
        "ppa_price_input": [finance.price_per_kwh * (1 + finance.price_escalation_pct / 100)],
        "ppa_escalation": finance.price_escalation_pct,
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / written_off_years] * written_off_years,
        "debt_option": 0,
        "payment_option": 0,
        "debt_percent": finance.debt.share_pct or 0 if finance.debt else 0,
        "term_int_rate": finance.debt.rate_pct if finance.debt else 0,
        "term_tenor": finance.debt.term_years if finance.debt else 1,
    }
    assign(model, inputs | changes).execute()
    return model.Outputs.export()


TAX = {"rate_pct": 21, "depreciation_years": 7, "losses": "refunded"}
DEBT = {"share_pct": 65, "rate_pct": 5.5, "term_years": 16}


def test_after_tax_npv_and_irr():
    finance = Finance(**RICH, tax=TAX)
    appraisal, sam = ours(finance), single_owner(finance)
    assert appraisal.project.net == approx(sam["cf_project_return_aftertax"], rel=TOLERANCE)
    assert appraisal.npv == approx(sam["project_return_aftertax_npv"], rel=TOLERANCE)
    # SAM ends its search for the IRR early.
    assert appraisal.irr_nominal_pct == approx(sam["project_return_aftertax_irr"], rel=1e-5)


@pytest.mark.parametrize("tax", [None, TAX], ids=["untaxed", "taxed"])
def test_debt(tax):
    finance = Finance(**RICH, debt=DEBT, tax=tax)
    appraisal, sam = ours(finance), single_owner(finance)
    assert appraisal.equity.loan.interest == approx(sam["cf_debt_payment_interest"], rel=TOLERANCE)
    assert appraisal.equity.net == approx(sam["cf_project_return_aftertax"], rel=TOLERANCE)
    assert appraisal.equity_irr_pct == approx(sam["project_return_aftertax_irr"], rel=1e-5)
    if tax is None:  # SAM's DSCR is before tax
        assert appraisal.min_dscr == approx(sam["min_dscr"], rel=TOLERANCE)


@pytest.mark.parametrize("months", [6, 12])
@pytest.mark.parametrize(
    "debt",
    [DEBT, {"sculpted_dscr": 1.4, "rate_pct": 5.5, "term_years": 8}],
    ids=["level", "sculpted"],
)
def test_debt_service_reserve(debt, months):
    """SAM pays interest on the account, which is switched off here, and never draws on it. It also
    borrows its share of the opening balance, so it is given the share that makes the same loan."""
    finance = Finance(**RICH | {"replacements": []}, debt=debt | {"reserve_months": months})
    equity = ours(finance).equity
    reserve = equity.accounts[0]
    size = {"debt_option": 1, "dscr": 1.4, "dscr_limit_debt_fraction": 0}
    if finance.debt.share_pct:
        size = {"debt_percent": 100 * equity.drawn[0] / (equity.project.capex[0] + reserve[0])}
    sam = single_owner(finance, dscr_reserve_months=months, **size)
    assert reserve[0] > 0
    assert equity.loan.balance[0] == approx(sam["size_of_debt"], rel=1e-3)
    assert reserve == approx(sam["cf_reserve_debtservice"], rel=1e-3, abs=1e-6)
    assert equity.net == approx(sam["cf_project_return_aftertax"], rel=1e-3)


REFUNDED = {"rate_pct": 21, "losses": "refunded"}


def depreciated(years):
    return {"depr_alloc_custom_percent": 0, f"depr_alloc_macrs_{years}_percent": 100}


def assert_same_returns(appraisal, sam):
    flows = appraisal.equity.net if appraisal.equity else appraisal.project.net
    assert flows == approx(sam["cf_project_return_aftertax"], rel=TOLERANCE)


@pytest.mark.parametrize("reduction_pct", [0, 50, None])
def test_investment_credit_and_macrs(reduction_pct):
    """SAM takes half of the credit off the basis, or none of it."""
    tax = {"credit_pct_of_capex": 30, "basis_reduction_pct": reduction_pct}
    finance = Finance(**RICH, tax=REFUNDED | tax | {"depreciation": "macrs_5"})
    sam = single_owner(
        finance,
        **depreciated(5),
        itc_fed_percent=[30],
        depr_itc_fed_macrs_5=1,
        itc_fed_percent_deprbas_fed=int(reduction_pct != 0),
    )
    assert ours(finance).project.tax_credit == approx(sam["cf_itc_total"], rel=TOLERANCE)
    assert_same_returns(ours(finance), sam)


def test_macrs_over_15_years():
    """SAM has the published table, which is rounded to a hundredth of a percent."""
    finance = Finance(**RICH, tax=REFUNDED | {"depreciation": "macrs_15"})
    appraisal, sam = ours(finance), single_owner(finance, **depreciated(15))
    assert appraisal.project.depreciation == approx(sam["cf_feddepr_total"], abs=1e-4 * 39352)
    assert appraisal.npv == approx(sam["project_return_aftertax_npv"], rel=1e-5)


def test_production_credit():
    """SAM rounds each year's rate to a tenth of a cent, so this one starts there and is level."""
    credit = {"credit_per_kwh": 0.028, "credit_years": 10, "credit_escalation_pct": 0}
    finance = Finance(**RICH, tax=TAX | credit)
    sam = single_owner(finance, ptc_fed_amount=[0.028], ptc_fed_term=10, ptc_fed_escal=0)
    assert ours(finance).project.tax_credit == approx(sam["cf_ptc_fed"], rel=TOLERANCE)
    assert_same_returns(ours(finance), sam)


def test_a_contract_and_then_prices_by_year():
    """A contract's price is that of its first year, as in SAM. Other prices have risen by then."""
    terms = {
        "contracts": [{"until_year": 12, "price_per_kwh": 0.28, "escalation_pct": 1.5}],
        "price_per_kwh": {1: 0.07, 21: 0.05},
    }
    prices = [0.28 * 1.015**year for year in range(12)]
    prices += [(0.07 if year < 21 else 0.05) * 1.01**year for year in range(13, 31)]
    sam = single_owner(Finance(**RICH, tax=TAX), ppa_price_input=prices, ppa_escalation=0)
    assert_same_returns(ours(Finance(**RICH | terms, tax=TAX)), sam)


@pytest.mark.parametrize("replaced", [False, True], ids=["plain", "saving for an inverter"])
def test_sculpted_debt(replaced):
    """SAM writes a replacement off over years, so that one is compared before tax."""
    debt = {"rate_pct": 6, "term_years": 18, "sculpted_dscr": 1.9, "save_for_replacements": True}
    block, changes = {"tax": TAX}, {}
    if replaced:
        block = {"replacements": [{"year": 16, "cost": 0.1 * NAMEPLATE_KW * 1000}]}
        changes = {"equip1_reserve_cost": 0.1 * 1.025, "equip1_reserve_freq": 16}
    finance = Finance(**RICH, **block, debt=debt)
    appraisal, sam = ours(finance), single_owner(finance, debt_option=1, dscr=1.9, **changes)
    loan = appraisal.equity.loan
    assert loan.balance[0] == approx(sam["size_of_debt"], rel=TOLERANCE)
    assert loan.service == approx(sam["cf_debt_payment_total"], rel=TOLERANCE)
    assert appraisal.min_dscr == approx(sam["min_dscr"], rel=TOLERANCE)
    assert_same_returns(appraisal, sam)
