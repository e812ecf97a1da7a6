"""Contracts, credits and covenants from the scenario file through to each command."""

import json

import pytest
from pytest import approx

import simulator

PLANT = """\
weather: sample:greensboro
model: additive
years: 6
yield_study: 10000
ageing: 0
arrays: [{module: Canadian Solar Inc. CS6P-250P, modules_per_string: 10, strings_per_mppt: 2}]
cases: {dead: [{type: module_offline, modules: 2, onset_year: 3}]}
repair:
  {module_cost: 400, detection_cost: 0, transport_cost: 0, labour_cost_per_hour: 0,
   call_out_cost: 0}
finance:
  capex: 5000
  om_per_year: 0
  inflation_pct: 0
  nominal_discount_rate_pct: 0
"""
FIRST_LINE = PLANT.count("\n") + 1
LOAN = "debt: {rate_pct: 0, term_years: 5, sculpted_dscr: 1.3, covenant_dscr: 1.2}"
PRICE = "price_per_kwh: 0.1"


@pytest.fixture
def scenario(tmp_path):
    def write(*finance, more="", prices=""):
        (tmp_path / "prices.csv").write_text(prices, encoding="utf-8")
        path = tmp_path / "plant.yaml"
        path.write_text(PLANT + "".join(f"  {line}\n" for line in finance) + more)
        return path

    return write


def cases(result):
    return json.loads(result.to_json())["cases"]


def prices_of(path):
    return simulator.load(path).scenario.finance.price_per_kwh


def test_a_defect_costs_what_the_contract_and_then_the_market_would_have_paid(scenario):
    contract = "contracts: [{until_year: 4, price_per_kwh: 0.3}]"
    dead = cases(simulator.run(scenario("price_per_kwh: {5: 0.1, 6: 0.05}", contract)))["dead"]
    lost_kwh = dead["years"][-1]["loss_kwh"]
    assert dead["npv_loss"] == approx(lost_kwh * (0.3 + 0.3 + 0.1 + 0.05))
    assert dead["cpn"]["downtime_cost"] == approx(0.3 * dead["cpn"]["energy_lost_kwh"])


def test_a_production_credit_makes_a_repair_pay(scenario):
    tax = "tax: {rate_pct: 0, losses: refunded, credit_per_kwh: 0.2, credit_years: 5}"
    assert cases(simulator.repair(scenario(PRICE)))["dead"]["visit_years"] == []
    plan = cases(simulator.repair(scenario(PRICE, tax, LOAN)))["dead"]
    gained_kwh = [year["energy_kwh"] - year["energy_kwh_without_plan"] for year in plan["years"]]
    assert plan["visit_years"] == [3]
    assert plan["plan_npv_gain"] == approx(0.3 * sum(gained_kwh) - 0.2 * gained_kwh[-1] - 800)
    assert plan["actions"][0]["npv_gain"] == approx(plan["plan_npv_gain"])
    assert plan["covenant_breach_year"] == plan["covenant_breach_year_without_plan"] == 3


def test_the_chance_of_a_breach_is_that_of_the_yield_falling_short_of_a_fixed_loan(scenario):
    # The healthy plant breaches below 1.2 / 1.3 of its yield: one standard deviation.
    more = f"risk: {{vary: [yield], yield_sigma_pct: {100 / 13}}}"
    result = simulator.risk(
        scenario(PRICE, LOAN, more=more), runs=400, break_evens=False, workers=1
    )
    assert cases(result)["healthy"]["chance_of_breach_pct"] == approx(15.9, abs=5)
    assert cases(result)["dead"]["chance_of_breach_pct"] == approx(63, abs=7)


def test_only_what_no_contract_takes_has_price_risk(scenario):
    def spread(*finance):
        path = scenario(PRICE, *finance, more="risk: {vary: [price]}")
        result = simulator.risk(path, runs=5, break_evens=False, workers=1)
        return result.samples.npv["healthy"].std(), " ".join(result._tell().findings)

    merchant, said = spread()
    assert merchant > 100
    assert "give that under `contracts`" in said
    part = "contracts: [{price_per_kwh: 0.2, share_pct: 75}]"
    assert spread(part, "price_escalation_pct: 0")[0] == approx(merchant / 4)
    fixed, said = spread("contracts: [{price_per_kwh: 0.2}]")
    assert fixed == approx(0, abs=1e-9)
    assert "no price risk" in said


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            [
                "contracts:",
                "- {until_year: 3, price_per_kwh: 1}",
                "- {from_year: 3, price_per_kwh: 1, share_pct: 5}",
            ],
            "105 % of the output in year 3.*Lower a `share_pct`",
        ),
        (["tax:", "  rate_pct: 21", "  depreciation: [50, 30]"], "adds up to 80 %.*Give the"),
        (["debt: {share_pct: 50, sculpted_dscr: 1.3, rate_pct: 5, term_years: 5}"], "Keep one"),
        (["contracts: [{price_per_kwh: 1, from_year: 7}]"], "7"),
        (["price_per_kwh: {2: 0.1}"], "Add a price for year 1"),
        (["price_per_kwh: {2027: 0.1}"], "Add `commissioned`"),
    ],
)
def test_bad_input_has_its_line_and_remedy(scenario, lines, words):
    with pytest.raises(simulator.InputError, match=f"(?s){words}") as raised:
        simulator.load(scenario(*lines))
    (problem,) = raised.value.problems
    assert problem.remedy
    assert problem.line == FIRST_LINE + len(lines) - 1


def test_a_variants_prices_and_loan_replace_the_inherited_ones(scenario):
    variant = scenario("price_per_kwh: {1: 0.1, 4: 0.2}", LOAN).with_name("variant.yaml")
    variant.write_text(
        "extends: plant.yaml\nfinance: {price_per_kwh: {1: 0.3}, debt: {share_pct: 50}}"
    )
    assert prices_of(variant) == {1: 0.3}


@pytest.mark.parametrize(
    "table",
    [
        "Year,Price (USD/MWh)\n1,70\n4,50\n",
        "Jahr;Preis (ct/kWh)\n4;5,0\n1;7,0\n",
        "year,baseload\n2027,0.07\n2030,0.05\n",
    ],
)
def test_prices_from_a_table_with_a_year_column(scenario, table):
    path = scenario("price_per_kwh: prices.csv", prices=table)
    assert prices_of(path) == approx({1: 0.07, 4: 0.05})


def test_hours_with_a_year_column_stay_hours(scenario):
    table = "Year,Price (USD/kWh)\n" + "2023,0.1\n" * 8760
    assert simulator.load(scenario("price_per_kwh: prices.csv", prices=table)).prices.size == 8760


@pytest.mark.parametrize(
    ("rows", "more", "words"),
    [
        ("1,0.1\n1,0.2", "", "given twice"),
        ("1,0.1\n2,\n3,0.1", "", "lacks its year or its price"),
        ("2027,0.1\n2028,0.1", "current_year: 3", "may be the plant's year 1"),
        ("3,0.1\n4,0.1", "", "Add a price for year 1"),
    ],
)
def test_a_table_that_leaves_a_year_in_doubt_is_refused(scenario, rows, more, words):
    table = f"Year,Price (USD/kWh)\n{rows}\n"
    with pytest.raises(simulator.InputError, match=words):
        simulator.load(scenario("price_per_kwh: prices.csv", prices=table, more=more))
