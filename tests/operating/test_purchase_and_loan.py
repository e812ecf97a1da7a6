"""A purchase, an existing loan, and the claims and contracts of a plant that runs: closed forms."""

import numpy as np
import pytest
from pytest import approx

import simulator
from tests.operating.plants import ANNUITY, ARRAY, LOAN, cases, column, out, run, scenario, step
from tests.plants import data

PAYMENT = 51_802


def test_without_a_price_there_is_a_value_but_no_return_or_lcoe():
    plant = cases()["healthy"]
    assert plant["asset_value"] == plant["npv"] == approx(728_633, abs=0.5)
    assert plant["irr_nominal_pct"] is plant["lcoe_real_per_kwh"] is plant["payback_years"] is None


def test_a_purchase():
    plant = cases({"purchase_price": 650_000})["healthy"]
    assert (plant["npv"], plant["asset_value"]) == approx((78_633, 728_633), abs=0.5)
    assert (plant["irr_nominal_pct"], plant["payback_years"]) == approx((8.866, 8.125), abs=5e-4)
    assert plant["lcoe_real_per_kwh"] == approx(0.09137, abs=5e-6)


def test_mid_period_discounting():
    assert cases({"timing": "mid_period"})["healthy"]["asset_value"] == approx(753_704, abs=0.5)


def test_a_step_up_depreciates_the_price_from_the_valuation():
    tax = {"rate_pct": 25, "depreciation_years": 15}
    old, new = (
        cases({"purchase_price": 600_000, "tax": tax | {"step_up": s}})["healthy"]
        for s in (False, True)
    )
    assert column(old["cash_flows"], "depreciation")[1:] == approx([60_000] * 5 + [0] * 10)
    assert new["asset_value"] == approx((80_000 - 0.25 * (80_000 - 40_000)) * ANNUITY)


def test_an_existing_loan():
    plant = cases({"debt": LOAN | {"reserve_months": 6}, "purchase_price": 650_000})["healthy"]
    flows = plant["cash_flows"]
    assert column(flows, "debt_service") == approx([0] + [PAYMENT] * 10 + [0] * 5, abs=0.5)
    assert (plant["min_dscr"], plant["llcr"]) == approx((1.544, 1.544), abs=5e-4)
    assert plant["covenant_headroom_pct"] == approx(20.43, abs=5e-3)
    assert column(flows, "debt_reserve") == approx([25_901] * 10 + [0] * 6, abs=0.5)
    assert flows[0]["equity_cash_flow"] == approx(400_000 - 650_000 - 25_901, abs=0.5)


@pytest.mark.parametrize("day", ["2026-01-01", "2026-11-01"])
@pytest.mark.parametrize("tax", [None, {"rate_pct": 25, "depreciation_years": 10}])
def test_a_fall_of_the_headroom_meets_the_covenant(day, tax):
    finance = {"debt": LOAN} | ({"tax": tax} if tax else {})
    room = cases(finance, valuation_date=day)["healthy"]["covenant_headroom_pct"]
    poorer = finance | {"price_per_kwh": 0.1 * (1 - room / 100)}
    assert cases(poorer, valuation_date=day)["healthy"]["min_dscr"] == approx(1.15)


def test_a_stub_of_winter_is_no_breach():
    plant = cases({"debt": LOAN}, valuation_date="2026-12-01")["healthy"]
    stub, whole = plant["cash_flows"][1:3]
    assert stub["dscr"] == approx(whole["dscr"]) == approx(1.544, abs=0.005)
    assert plant["cash_flows"][0]["debt_balance"] == approx(400_000)
    assert sum(column(plant["cash_flows"], "debt_service")) == approx(10 * whole["debt_service"])


def test_a_stub_is_tested_over_twelve_months():
    dark = {"dark": [out(10, onset_year="2026-11-10", repaired_after_days=20)]}
    early, late = (
        cases({"debt": LOAN}, valuation_date=day, cases=dark)["dark"]
        for day in ("2026-01-01", "2026-11-01")
    )
    assert late["min_dscr"] == approx(early["min_dscr"], abs=0.005)
    leap_day = cases({"debt": LOAN}, commissioned="2016-03-01", valuation_date="2028-02-29")
    assert leap_day["healthy"]["min_dscr"] == approx(1.544, abs=0.005)


def test_the_reserve_is_drawn_and_refilled_and_cash_is_locked_up():
    """Out for a year, 5 inverters leave 30,000 for the payment, and 2 leave 60,000."""
    faults = [out(n, onset_year=year, repaired_after_days=365) for n, year in ((5, 12), (2, 13))]
    faults[1]["name"] = "again"
    debt = LOAN | {"reserve_months": 6, "lockup_dscr": 1.6}
    repair = {"labour_cost_per_hour": 0}
    short = cases({"debt": debt | {"lockup_dscr": 1.2}}, repair=repair, cases={"short": faults})[
        "short"
    ]
    drawn = PAYMENT / 2 + 30_000 - PAYMENT
    expected = [PAYMENT / 2, drawn, drawn + 60_000 - PAYMENT, PAYMENT / 2]
    assert column(short["cash_flows"], "debt_reserve")[1:5] == approx(expected, abs=1)
    paid_out = [80_000 - PAYMENT, 0, 0, 80_000 - PAYMENT - (expected[3] - expected[2])]
    assert column(short["cash_flows"], "equity_cash_flow")[1:5] == approx(paid_out, abs=1)
    assert short["negative_equity_cash_year"] is None
    locked = column(cases({"debt": debt})["healthy"]["cash_flows"], "equity_cash_flow")
    assert locked[1:11] == approx([0] * 9 + [10 * (80_000 - PAYMENT) + PAYMENT / 2], abs=5)


def test_negative_cash_to_equity_is_flagged():
    result = run({"debt": LOAN}, cases={"half": [out(5, onset_year=13)]})
    assert result["cases"]["half"]["negative_equity_cash_year"] == 13
    assert any("'half'" in w and "21,802" in w for w in result["warnings"])


def test_a_sculpted_loan_says_when_its_balance_rises():
    debt = {"sculpted_dscr": 1.3, "rate_pct": 6, "term_years": 20}
    for saves in (False, True):
        finance = {
            "debt": debt | {"save_for_replacements": saves},
            "replacements": [{"year": 13, "cost": 70_000}],
        }
        result = run(finance)
        rises = (
            np.diff(column(result["cases"]["healthy"]["cash_flows"], "debt_balance")) > 0
        ).any()
        assert rises == any("balance rises" in w for w in result["warnings"]) == (not saves)


def test_a_case_with_its_own_life():
    found = cases({"debt": LOAN}, cases={"longer": {"years": 30}, "shorter": {"years": 15}})
    for name, left in (("longer", 20), ("shorter", 5)):
        value = 80_000 * (1 - 1.07**-left) / 0.07
        assert found[name]["asset_value"] == approx(value)
        assert step(found[name], "life") == approx(value - 80_000 * ANNUITY)
        assert found[name]["lifetime_loss_kwh"] == approx((15 - left) * 1e6)
    still_owed = PAYMENT * (1 - 1.05**-5) / 0.05
    assert found["shorter"]["cash_flows"][-1]["debt_service"] == approx(PAYMENT + still_owed, abs=1)


def test_a_cases_own_degradation_is_a_loss_by_every_command():
    given = scenario(cases={"worn": {"ageing": 1}, "too": {"like": "worn"}}, risk={"vary": []})
    found, lost = (
        data(simulator.run(given))["cases"],
        sum(1000 * (9 + n) / 1.07**n for n in range(1, 16)),
    )
    assert found["healthy"]["npv"] == approx(728_633, abs=0.5)
    assert found["worn"]["npv_loss"] == found["too"]["npv_loss"] == approx(lost)
    assert step(found["worn"], "degradation") == approx(-lost)
    assert data(simulator.repair(given))["cases"]["worn"]["npv_loss_left"] == approx(lost)
    risk = data(simulator.risk(given, runs=2, break_evens=False))["cases"]["worn"]
    assert (risk["npv_loss"]["p90"], risk["asset_value"]["p50"]) == approx(
        (lost, 728_633 - lost), abs=0.5
    )
    assert risk["sensitivities"][-1]["npv_loss_at_low"] == approx(lost)


def test_the_bridge_has_each_defect_alone_and_their_overlap():
    """The second takes a fifth of every module's power, and the first a tenth of what is left."""
    dim = {"type": "discolouration", "modules_pct": 100, "loss_pct": 20}
    case = cases({"tax": {"rate_pct": 25, "depreciation_years": 5}}, cases={"both": [out(1), dim]})[
        "both"
    ]
    revenue = 100_000 * ANNUITY
    steps = [step(case, name) for name in ("inverter_offline", "discolouration", "mismatch", "tax")]
    assert steps == approx(np.array([-0.1, -0.2, 0.02, 0.07]) * revenue)
    assert step(case, "mismatch", "energy_kwh") == approx(0.02 * 15e6)


def test_a_deductible_as_a_share_of_the_insured_value():
    hail = {
        "year": 12,
        "defects": [{"type": "glass_breakage", "modules": 2000, "repaired_after_days": 30}],
    }
    repair = {"module_cost": 150, "transport_cost": 0, "labour_cost_per_hour": 0}
    for share, paid in ((5, 100_000), (1, 250_000)):
        policy = {"insured_value": 4e6, "deductible_pct": share, "deductible": 50_000}
        case = cases({"insurance": policy}, repair=repair, cases={"hail": {"events": [hail]}})[
            "hail"
        ]
        assert (
            case["insurance_claims"][0]["repairs"],
            case["insurance_claims"][0]["paid"],
        ) == approx((300_000, paid))


def test_business_interruption_is_that_of_the_days_that_follow_a_dated_event():
    storm = {"year": "2027-06-01", "defects": [out(1, repaired_after_days=92)]}
    result = run({"insurance": {"lost_revenue": True}}, cases={"storm": {"events": [storm]}})
    july_and_august = sum(column(result["plant"]["months"], "energy_kwh")[6:8])
    assert result["cases"]["storm"]["insurance_claims"][0]["lost_revenue"] == approx(
        0.01 * july_and_august
    )


def test_new_power_does_not_earn_a_capped_contract():
    larger = {"larger": {"measures": [{"year": 12, "arrays": [{"inverters": 20}]}]}}
    size_kw = run()["plant"]["nameplate_kw"]
    found = cases({"contracts": [{"price_per_kwh": 0.3, "max_kw": size_kw}]}, cases=larger)
    assert column(found["larger"]["cash_flows"], "revenue")[1:3] == approx([300_000, 400_000])


def test_behind_a_grid_limit_a_defect_costs_nothing_at_noon():
    keys = {"yield_study": None, "cases": {"off": [out(1)]}}
    output_kw, hours = (
        (plant := simulator.run(scenario(**keys))._simulation).lifetime.healthy_kw[0],
        plant.plant.weight_h,
    )
    result = run(grid_limit_kw=300, **keys)
    healthy, damaged = (np.minimum(share * output_kw, 300) @ hours for share in (1, 0.9))
    assert result["cases"]["off"]["years"][0]["loss_kwh"] == approx(healthy - damaged)
    hours_down = result["cases"]["off"]["cpn"]["downtime_hours"]
    lost_kwh = result["cases"]["off"]["cpn"]["energy_lost_kwh"]
    assert lost_kwh == approx((healthy - damaged) * hours_down / 8760)
    assert result["plant"]["losses"][-1]["energy_kwh"] == approx(healthy)
    assert run(grid_limit_kw=450)["cases"]["healthy"]["years"][0]["energy_kwh"] == approx(1e6)


def test_a_share_used_on_site_says_that_it_cannot_know():
    finance = {"price_per_kwh": 0.16, "export_price_per_kwh": 0.04, "self_consumption_pct": 70}
    keys = {"repair": {"inverter_cost": 70_000}, "cases": {"off": [out(1)]}}
    result = simulator.run(scenario(finance, **keys))
    verdict, cost = data(result)["cases"]["off"]["verdict"], 70_030 / 1.07
    assert verdict["npv_gain"] == approx(1e5 * 0.124 * ANNUITY - cost)
    assert verdict["npv_gain_if_exported"] == approx(1e5 * 0.04 * ANNUITY - cost)
    assert "cannot know whether it pays" in result._repr_html_()
    assert any("cannot tell" in warning for warning in result.warnings)


DIODES = {"type": "diode_short", "modules": 40, "onset_year": 5}


def test_no_warranty_no_claim():
    claim = cases(ageing=2, cases={"diodes": [DIODES]})["diodes"]["warranty_claim"]
    assert (claim["modules"], claim["value"], claim["today"]) == (
        0,
        0,
        {"product": None, "power": None},
    )


@pytest.mark.parametrize(("until", "modules"), [("2026-04-30", 45), ("2026-03-30", 0)])
def test_the_claim_on_the_valuation_date(until, modules):
    slight = {"type": "delamination", "modules": 5, "loss_pct": 1}
    later = DIODES | {"name": "later", "onset_year": "2026-05-01"}
    repaired = {
        "like": "found",
        "measures": [{"year": 11, "defect": "diode_short", "replace": True}],
    }
    found = cases(
        valuation_date="2026-03-31",
        warranty={"years": 20},
        repair={"warranty_until_year": until, "module_cost": 100},
        cases={"found": [DIODES, slight, later], "repaired": repaired},
    )
    for case in (found["found"], found["repaired"]):
        product, power = case["warranty_claim"]["today"].values()
        assert (product["modules"], product["value"], product["last_day"]) == (
            modules,
            100 * modules,
            until,
        )
        assert (power["modules"], power["value"], power["last_day"]) == (40, 4000, "2035-12-31")
    assert found["repaired"]["cash_flows"][1]["warranty_income"] == (4000 if modules else 0)


@pytest.mark.parametrize("remedy", [None, "refund", "module"])
def test_degradation_is_paid_by_the_watt_when_a_remedy_is_given(remedy):
    """At 2 % a year the modules are 20 % down in year 11, and the warranty allows 5 %."""
    warranty = {"first_year_pct": 95, "final_pct": 95, "years": 12} | (
        {"remedy": remedy} if remedy else {}
    )
    array = ARRAY | {"losses": {"lid_pct": 0, "quality_pct": 0}}
    keys = {"arrays": [array], "warranty": warranty, "repair": {"module_cost": 100}}
    found = cases(cases={"worn": {"ageing": 2}}, **keys)
    expected = np.array([0.15, 0.02, 0]) * 2800 * 100 * bool(remedy)
    assert column(found["worn"]["cash_flows"], "warranty_income")[1:4] == approx(expected)
    assert not any(column(found["healthy"]["cash_flows"], "warranty_income"))
    healthy = cases(ageing=2, **keys)["healthy"]
    assert (healthy["npv"], healthy["npv_loss"]) == approx((found["worn"]["npv"], 0))
