"""The workbook's formulas, worked out by LibreOffice, against the JSON of a run."""

import json
from dataclasses import dataclass
from typing import Any

import pytest
from openpyxl import load_workbook
from pytest import approx

import simulator
from tests.report.excel_rules import assert_valid_workbook
from tests.report.live.libreoffice import recalculated, retyped
from tests.report.live.scenarios import (
    AWKWARD,
    BOUGHT,
    CONTRACTED,
    EVERYTHING,
    FEED_IN,
    INVESTMENT_CREDIT,
    LATER,
    PLAIN,
    POLICY,
    SCENARIOS,
    SHARE_ON_SITE,
    claim_cases,
    write_scenario,
)

HEADING_ROW = 3
COMPARISON = "comparison"
RETURNS = {
    "NPV": "npv",
    "IRR, real": "irr_real_pct",
    "IRR, nominal": "irr_nominal_pct",
    "LCOE, real": "lcoe_real_per_kwh",
    "LCOE, nominal": "lcoe_nominal_per_kwh",
    "Payback": "payback_years",
    "Discounted payback": "discounted_payback_years",
    "Equity IRR, nominal": "equity_irr_pct",
    "Lowest DSCR": "min_dscr",
}
CPN = {
    "Downtime cost": "downtime_cost",
    "Fix cost": "fix_cost",
    "CPN": "total",
    "CPN per kWp": "per_kwp",
}
IF_ANY = {
    "Covenant breached in year": "covenant_breach_year",
    "NPV of warranty income": "npv_of_warranty",
    "NPV of insurance income": "npv_of_insurance",
    "NPV lost before recoveries": "npv_loss_before_recoveries",
    "NPV gained": "npv_gain",
    "Asset value": "asset_value",
    "LLCR": "llcr",
    "Covenant headroom": "covenant_headroom_pct",
}

# The scenario whose workbook is edited, what is typed into it, and the same change as a scenario.
EDITS = {
    "price_loan_and_reserve": (
        "bought",
        {
            "purchase_price": 30000,
            "nominal_discount_rate": 0.06,
            "debt_balance": 26000,
            "debt_years_left": 6,
            "reserve_months": 9,
            "lockup_dscr": 1.2,
            "deductible_share": 0.08,
            "contract_1_max_kw": 12,
        },
        {
            "finance": BOUGHT
            | {
                "purchase_price": 30000,
                "nominal_discount_rate_pct": 6,
                "debt": BOUGHT["debt"]
                | {"balance": 26000, "term_years": 6, "reserve_months": 9, "lockup_dscr": 1.2},
                "insurance": BOUGHT["insurance"] | {"deductible_pct": 8},
                "contracts": [BOUGHT["contracts"][0] | {"max_kw": 12}],
            }
        },
    ),
    "deductible_and_claims": (
        "claims",
        {
            "deductible": 4000,
            "insurance_limit": 9000,
            "share_recovered": 0.5,
            "warranty_cover": 0.9,
            "measure_costs": 700,
            "module_cost": 200,
            "call_out_cost": 80,
            "contract_1_price": 0.2,
            "inflation": 0.04,
        },
        {
            "finance": SCENARIOS["claims"]["finance"]
            | {
                "insurance": POLICY | {"deductible": 4000, "limit": 9000},
                "contracts": [FEED_IN | {"price_per_kwh": 0.2}],
                "inflation_pct": 4,
            },
            "warranty": {"remedy": "module_and_labour", "recovered_pct": 50},
            "repair": SCENARIOS["claims"]["repair"]
            | {"warranty_cover_pct": 90, "module_cost": 200, "call_out_cost": 80},
            "cases": claim_cases(700),
        },
    ),
    "price_and_discount_rate": (
        "never_pays_back",
        {"price_per_kwh": 0.17, "nominal_discount_rate": 0.05},
        {"finance": PLAIN | {"price_per_kwh": 0.17, "nominal_discount_rate_pct": 5}},
    ),
    "irr_far_below_zero": (
        "plain",
        {"price_per_kwh": 0.0145},
        {"finance": PLAIN | {"price_per_kwh": 0.0145}},
    ),
    "two_irrs_above_zero": (
        "plain",
        {"price_per_kwh": 0.2, "decommissioning_cost": 120000},
        {"finance": PLAIN | {"price_per_kwh": 0.2, "decommissioning_cost": 120000}},
    ),
    "defaults_follow": (
        "share_on_site",
        {"inflation": 0.04, "price_per_kwh": 0.2, "self_consumption": 0.3},
        {
            "finance": SHARE_ON_SITE
            | {"inflation_pct": 4, "price_per_kwh": 0.2, "self_consumption_pct": 30}
        },
    ),
    "contract_credit_and_covenant": (
        "contracted",
        {
            "contract_1_price": 0.2,
            "contract_2_until_year": 8,
            "price_by_year": 0.09,
            "credit_of_capex": 0.1,
            "sculpted_dscr": 1.5,
            "covenant_dscr": 1.3,
            "debt_term_years": 14,
        },
        {
            "finance": CONTRACTED
            | {
                "price_per_kwh": {1: 0.09, 11: 0.05},
                "contracts": [FEED_IN | {"price_per_kwh": 0.2}, LATER | {"until_year": 8}],
                "tax": INVESTMENT_CREDIT | {"credit_pct_of_capex": 10},
                "debt": CONTRACTED["debt"]
                | {"sculpted_dscr": 1.5, "covenant_dscr": 1.3, "term_years": 14},
            }
        },
    ),
    "hourly_prices_loan_tax_and_repairs": (
        "everything",
        {
            "price_level": 1.2,
            "nominal_discount_rate": 0.1,
            "capex_lines": 0.9,
            "replacement_years": 14,
            "debt_share": 0.8,
            "debt_rate": 0.07,
            "debt_term_years": 20,
            "tax_rate": 0.4,
            "depreciation_years": 30,
            "hours_to_fix": 5,
            "module_cost": 99,
        },
        {
            "finance": EVERYTHING
            | {
                "nominal_discount_rate_pct": 10,
                "capex": EVERYTHING["capex"] | {"Parts": {"per_wp": 0.9}},
                "replacements": [{"year": 14, "cost": 24000}, {"year": 12, "cost": 500}],
                "debt": {"share_pct": 80, "rate_pct": 7, "term_years": 20},
                "tax": {"rate_pct": 40, "depreciation_years": 30},
            },
            "repair": {"hours_to_fix": 5, "module_cost": 99},
        },
    ),
}


@dataclass
class Books:
    saved: dict[str, Any]
    """Paths, as the product wrote them."""
    recalculated: dict[str, Any]
    cases: dict[str, Any]
    """The JSON's, from a fresh run."""


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    saved, cases, copies = {}, {}, []
    for name, changes in SCENARIOS.items():
        result = simulator.run(write_scenario(folder, name, changes))
        saved[name] = folder / f"{name} as saved.xlsx"
        result.to_excel(saved[name])
        cases[name] = json.loads(result.to_json())["cases"]
        copies.append(retyped(saved[name], folder / f"{name}.xlsx", {}))
    for name, (base, typed, changes) in EDITS.items():
        path = write_scenario(folder, name, SCENARIOS[base] | changes, typed.get("price_level", 1))
        cases[name] = json.loads(simulator.run(path).to_json())["cases"]
        copies.append(retyped(saved[base], folder / f"{name}.xlsx", typed))
    saved[COMPARISON] = folder / f"{COMPARISON} as saved.xlsx"
    pair = [folder / "one_free_year.yaml", folder / "awkward_text.yaml"]
    simulator.compare(pair).to_excel(saved[COMPARISON])
    copies.append(retyped(saved[COMPARISON], folder / f"{COMPARISON}.xlsx", {}))
    return Books(saved, recalculated(copies, folder / "recalculated"), cases)


def close_to(expected, least=1e-12):
    """Numbers within a relative 1e-6, or `least`; text and missing values exactly."""
    return {
        key: approx(value, rel=1e-6, abs=least) if type(value) in (int, float) else value
        for key, value in expected.items()
    }


def figures(sheet):
    """By case and heading. Text such as "never" is a missing figure; an empty cell is a fault."""
    headings, *rows = sheet.iter_rows(min_row=HEADING_ROW, values_only=True)
    return {
        name: {
            heading.split(" (")[0]: None if value in ("never", "none", "–") else float(value)
            for heading, value in zip(headings[1:], values, strict=True)
            if heading
        }
        for name, *values in rows
    }


@pytest.mark.parametrize("name", [*SCENARIOS, *EDITS])
def test_every_indicator_equals_the_json(books, name):
    workbook, cases = books.recalculated[name], books.cases[name]
    values, changes = figures(workbook["Indicators"]), figures(workbook["Changes from healthy"])
    assert list(values) == list(changes) == list(cases)
    has_debt = "debt_service" in cases["healthy"]["cash_flows"][0]
    returns = dict(list(RETURNS.items())[: None if has_debt else -2])
    for case, data in cases.items():
        expected = {heading: data[key] for heading, key in returns.items()}
        expected |= {heading: data["cpn"][key] for heading, key in CPN.items()}
        expected |= {
            heading: data[key] for heading, key in IF_ANY.items() if heading in values[case]
        }
        if (claim := data["warranty_claim"])["value"] or "Warranty claim" in values[case]:
            expected |= {"Warranty claim": claim["value"], "Of it paid": claim["paid"]}
        assert values[case] == close_to(expected | {"NPV lost": data["npv_loss"]}), case
        change = {heading: data["change_from_healthy"][key] for heading, key in returns.items()}
        assert changes[case] == close_to(change, 1e-9), case


@pytest.mark.parametrize("name", [*SCENARIOS, COMPARISON])
def test_excel_would_open_it(books, name):
    assert_valid_workbook(books.saved[name])


def test_the_scenarios_reach_the_hard_cases(books):
    def healthy(name, key):
        return books.cases[name]["healthy"][key]

    assert healthy("never_pays_back", "payback_years") is None
    assert books.cases["never_pays_back"]["dead"]["lcoe_real_per_kwh"] is None
    assert healthy("irr_far_below_zero", "irr_nominal_pct") < -15
    assert healthy("everything", "irr_is_ambiguous") and healthy("everything", "irr_real_pct")
    assert healthy("two_irrs_above_zero", "irr_is_ambiguous")
    assert healthy("two_irrs_above_zero", "irr_real_pct") is None
    totals = [year["cumulative_cash_flow"] for year in healthy("everything", "cash_flows")]
    assert totals[8] > 0 > totals[9]
    assert books.cases["share_on_site"]["mended"]["cash_flows"][6]["warranty_income"] > 0
    repaired = {name: books.cases[name][AWKWARD[0]] for name in ("claims", "deductible_and_claims")}
    paid = [case["insurance_claims"][0]["paid"] for case in repaired.values()]
    assert paid[0] == approx(5000) and 0 < paid[1] < 5000  # the limit binds, then the deductible
    assert books.cases["refunds"]["left"]["npv_of_warranty"] > 0
    assert healthy("refunds", "warranty_claim")["modules"] == 100
    assert healthy("contracted", "covenant_breach_year") is None
    assert books.cases["contracted"]["delamination"]["covenant_breach_year"]
    curtailed = [year["curtailed_kwh"] for year in healthy("curtailed", "cash_flows")]
    assert 0 < curtailed[5] < curtailed[6] < curtailed[8]  # the credit ends, then the contract


@pytest.mark.parametrize("name", [*SCENARIOS, *EDITS, COMPARISON])
def test_no_cell_is_an_error(books, name):
    cells = (cell for sheet in books.recalculated[name] for row in sheet for cell in row)
    assert [cell for cell in cells if cell.data_type == "e"] == []


@pytest.mark.parametrize("name", [*SCENARIOS, COMPARISON])
def test_every_formula_carries_the_value_that_it_comes_to(books, name):
    stored = load_workbook(books.saved[name], data_only=True)
    formulas = [
        (sheet.title, cell.coordinate)
        for sheet in load_workbook(books.saved[name])
        for row in sheet
        for cell in row
        if cell.data_type == "f"
    ]
    assert len(formulas) > 100
    before = {place: stored[place[0]][place[1]].value for place in formulas}
    after = {place: books.recalculated[name][place[0]][place[1]].value for place in formulas}
    assert before == close_to(after, 1e-8)


@pytest.mark.parametrize("name", ["price_loan_and_reserve", "contract_credit_and_covenant"])
def test_the_bridge_follows_the_inputs(books, name):
    sheets = books.recalculated[name]
    rows = [
        row
        for title in sheets.sheetnames
        if "bridge" in title.lower() or "Steps" in title
        for row in sheets[title].values
    ]
    for case, data in books.cases[name].items():
        shown = [row[2] for row in rows if row[0] == case and isinstance(row[1], str)]
        steps = [step["value"] for step in data["bridge"]["npv"] if abs(step["value"]) > 1e-6]
        assert all(approx(step, rel=1e-6) in shown for step in steps)
        assert steps or case == "healthy"


def test_the_summary_follows_the_inputs(books):
    def numbers(name):
        return [cell.value for row in books.recalculated[name]["Summary"] for cell in row]

    loss = approx(books.cases["price_and_discount_rate"]["delamination"]["npv_loss"], rel=1e-6)
    assert loss in numbers("price_and_discount_rate")
    assert loss not in numbers("never_pays_back")


def test_money_that_is_not_live_says_when_it_is_out_of_date(books):
    def says_so(name):
        cells = (cell for sheet in books.recalculated[name] for cell in sheet["A"])
        return any("out of date" in str(cell.value).lower() for cell in cells)

    assert says_so("price_and_discount_rate")
    assert not says_so("never_pays_back")


def test_users_text_stays_text(books):
    workbook = load_workbook(books.saved["awkward_text"])
    for title in ("Inputs", "Indicators", "Cash flows", "CPN by cohort", "IRR search"):
        texts = {cell.value for cell in workbook[title]["A"] if cell.data_type == "s"}
        assert texts >= set(AWKWARD), title
