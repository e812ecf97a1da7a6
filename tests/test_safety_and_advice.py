"""One recommendation and one safety rule, in the kinds of case that once got several answers."""

import numpy as np
import pytest
from pytest import approx

import simulator
from simulator.report.formatting import plain
from tests import plants

PRICES = {"module_cost": 150, "transport_cost": 20, "labour_cost_per_hour": 15}
"""A new module costs 200, fitted, and an isolation 30."""
FLAT = {"capex": 1e5, "price_per_kwh": 0.1, "inflation_pct": 0, "nominal_discount_rate_pct": 0}
HOT = {"type": "hot_spot", "modules": 2, "loss_pct": 12, "rate_pct_per_year": 0}
GLASS = {"type": "glass_breakage", "loss_pct": 0}


def scenario(cases, **keys):
    return {
        "weather": "sample:greensboro",
        "catalogue": "field",
        "model": "additive",
        "years": 10,
        "ageing": 0,
        "arrays": [plants.array(inverters=2)],
        "finance": FLAT,
        "repair": PRICES | {"inspect_every_years": []},
        "cases": cases,
    } | keys


def answers(cases, **keys):
    """The cases of `run` and of `repair`, and what the first says."""
    given = scenario(cases, **keys)
    result = simulator.run(given)
    said = " ".join([*map(plain, result._document.findings), *result._document.safety])
    return plants.data(result)["cases"], plants.data(simulator.repair(given))["cases"], said


def module_revenue(run):
    return 0.1 * run["healthy"]["years"][0]["energy_kwh"] / 200


def work(jobs):
    return [(job["year"], job["action"], job["parts"], job["origin"]) for job in jobs]


def test_a_module_with_two_defects_is_replaced_and_paid_for_once():
    first = {"type": "delamination", "modules": 50, "loss_pct": 40}
    second = first | {"type": "pid", "same_modules_as": "delamination"}
    run, plan, _ = answers({"both": [first, second]})
    gain = 50 * (0.8 * 10 * module_revenue(run) - 200)
    assert work(plan["both"]["jobs"]) == [(1, "replace_module", 50, "plan")]
    assert [run["both"]["verdict"]["npv_gain"], plan["both"]["plan_npv_gain"]] == approx([gain] * 2)
    assert run["both"]["cpn"]["fix_cost"] == 50 * 200


def test_a_shutdown_costs_the_same_in_a_recommendation_a_measure_and_a_plan():
    cases = {
        "left": [{"type": "module_offline", "modules": 10}],
        "new": {
            "like": "left",
            "measures": [{"year": 1, "defect": "module_offline", "replace": True}],
        },
    }
    run, plan, _ = answers(cases, repair=PRICES | {"shutdown_hours": 100})
    gains = (
        run["left"]["verdict"]["npv_gain"],
        run["new"]["npv_gain"],
        plan["left"]["plan_npv_gain"],
    )
    # Ten strings of 20 modules stand for 100 of the year's 4,400 to 4,700 hours of daylight.
    stopped = 10 * (10 * module_revenue(run) - 200) - gains[0]
    assert 100 / 4700 < stopped / (200 * module_revenue(run)) < 100 / 4400
    assert gains == approx([gains[0]] * 3)


def test_a_cases_own_measure_does_not_hide_the_advice():
    defects = [
        {"type": "pid", "modules": 5, "loss_pct": 2},
        {"type": "string_offline", "strings": 1},
    ]
    case = {"defects": defects, "measures": [{"year": 2, "defect": "pid", "recover_pct": 80}]}
    run, _, _ = answers({"case": case})
    assert run["case"]["verdict"]["npv_gain"] == approx(10 * 20 * module_revenue(run) - 30)


@pytest.mark.parametrize(("years", "action"), [(2, "isolate_module"), (10, "replace_module")])
def test_what_is_unsafe_is_repaired_or_isolated_whichever_costs_less(years, action):
    run, plan, said = answers({"glass": [GLASS | {"modules": 3}]}, years=years)
    cost = 3 * min(200, 30 + years * module_revenue(run))
    assert work(run["glass"]["verdict"]["jobs"]) == [(1, action, 3, "safety")]
    assert [run["glass"]["verdict"]["npv_gain"], plan["glass"]["plan_npv_gain"]] == approx(
        [-cost] * 2
    )
    assert run["glass"]["lifetime_loss_kwh"] == 0, "the case as written keeps its own energy"
    assert "Safety work costs" in said


def test_simulated_and_surveyed_heat_meet_one_rule(tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_text("label,string,module,delta_t\nCell,1,1,25", encoding="utf-8")
    cases = {
        "simulated": [HOT],
        "surveyed": {"inspection": survey},
        "overruled": [HOT | {"unsafe": False}],
    }
    keys = {"model": "circuit", "years": 2}
    run, plan, _ = answers(cases, **keys)
    assert [run[name]["verdict"]["for_safety"] for name in cases] == [True, True, False]
    assert [plan[name]["safety_cost"] > 0 for name in cases] == [True, True, False]
    assert run["overruled"]["safety_flags"], "the danger is still told"
    run, _, _ = answers(cases, repair=PRICES | {"unsafe_delta_t_k": 150}, **keys)
    assert [run[name]["verdict"]["action"] for name in cases] == ["leave"] * 3


def test_what_a_storm_breaks_is_isolated_while_it_waits():
    broken = GLASS | {"modules": 4, "repaired_after_days": 146}
    run, _, said = answers({"hail": {"events": [{"year": 2, "defects": [broken]}]}})
    advice, lost = run["hail"]["verdict"], 4 * 0.4 * module_revenue(run)
    assert work(advice["jobs"]) == [(2, "isolate_module", 4, "safety")]
    assert (advice["isolated_revenue"], advice["npv_gain"]) == approx((lost, -lost - 4 * 30))
    assert "From year 2" in said and "can stay in service for 146 days" in said


@pytest.mark.parametrize(("how", "modules", "cost"), [("module", 2, 60), ("string", 20, 30)])
def test_a_measure_isolates_until_the_repair(how, modules, cost):
    measures = [
        {"year": 2, "defect": "glass_breakage", "isolate": how},
        {"year": 5, "defect": "glass_breakage", "replace": True},
    ]
    case = {"defects": [GLASS | {"modules": 2, "placement": "clustered"}], "measures": measures}
    run, _, _ = answers({"case": case})
    lost = [year["poison_factor"] for year in run["case"]["years"]]
    assert lost == approx([0, modules, modules, modules, 0, 0, 0, 0, 0, 0])
    assert [job["cost"] for job in run["case"]["jobs"]] == [cost, 400]


def test_new_modules_end_poor_insulation():
    new = {"year": 4, "arrays": [{"module": plants.CS6P}]}
    case = {"defects": [{"type": "poor_insulation", "inverters": 2}], "measures": [new]}
    run, _, said = answers({"case": case})
    assert [year["loss_kwh"] > 1 for year in run["case"]["years"]] == [True] * 3 + [False] * 7
    assert "From year 1 until year 4" in said


def test_a_guessed_loss_is_no_claim_under_the_power_warranty():
    glass = {
        "type": "glass_breakage",
        "arrival": 5,
        "warranty_cover": True,
        "repaired_after_days": 9,
    }
    keys = {"repair": PRICES | {"warranty_until_year": 4}, "warranty": {"remedy": "module"}}
    run, _, _ = answers({"glass": [glass]}, **keys)
    claim = run["glass"]["warranty_claim"]
    assert (claim["modules"], claim["paid"]) == approx((4 * 10, 4 * 10 * 150))


def test_a_refund_beyond_the_loss_is_shown_apart():
    cases = {"diodes": [{"type": "diode_short", "modules": 20}]}
    run, _, said = answers(cases, years=1, warranty={"remedy": "refund"})
    assert run["diodes"]["npv_loss_before_recoveries"] == approx(20 / 3 * module_revenue(run))
    assert run["diodes"]["npv_loss"] < 0 and "That is more than the loss" in said


def test_a_plan_says_what_it_does_to_the_covenant():
    def told(defect, covenant):
        debt = {"sculpted_dscr": 1.3, "rate_pct": 5, "term_years": 8, "covenant_dscr": covenant}
        finance = FLAT | {"capex": 5e4, "debt": debt}
        _, plan, said = answers({"case": [defect | {"onset_year": 3}]}, finance=finance)
        flows = plan["case"]["cash_flows"]
        assert plan["case"]["min_dscr"] == min(row["dscr"] for row in flows if row["dscr"])
        return said

    assert "cures the breach" in told({"type": "string_offline", "strings": 3}, 1.2)
    assert "causes a breach" in told(GLASS | {"modules": 10}, 1.2)


@pytest.mark.parametrize(
    ("measures", "words"),
    [
        ([{"year": 1, "defect": "pid", "isolate": "module"}], "so this isolates nothing"),
        ([{"year": 3}], "acts on nothing, and costs nothing"),
        (
            [
                {"year": 4, "defect": "pid", "replace": True},
                {"year": 4, "defect": "pid", "recover_pct": 50},
            ],
            "`Recover 50 % of pid` contradicts `Repair pid`",
        ),
    ],
)
def test_an_idle_or_contradictory_measure_is_named(measures, words):
    case = {"defects": [{"type": "pid", "modules": 5, "onset_year": 2}], "measures": measures}
    for command in (simulator.run, simulator.repair):
        (warning,) = command(scenario({"case": case})).warnings
        assert words in warning and "cases.case.measures[" in warning


def risk_of(cases, runs, **keys):
    result = simulator.risk(scenario(cases, **keys), runs=runs, break_evens=False, workers=1)
    return result, " ".join(map(plain, result._document.findings))


def test_a_reserve_is_a_total_for_the_work_that_is_recommended():
    dead = [{"type": "module_offline", "modules": 6, "onset_year": 2}]
    result, said = risk_of({"dead": dead}, 5)
    assert result.summary.p90["dead", "maintenance_reserve"] == approx(1200)
    assert "maintenance reserve of 1,200 USD in all at P90, for year 2." in said
    result, said = risk_of(
        {"weak": [{"type": "pid", "modules": 6, "loss_pct": 2, "onset_year": 2}]}, 5
    )
    assert result.summary.p99["weak", "maintenance_reserve"] == 0
    assert "no reserve is needed" in said and "1,200 USD in all at P90, in year 2." in said


def test_a_rare_event_leads_with_its_expected_loss_and_its_chance():
    broken = GLASS | {"modules": 10, "repaired_after_days": 0}
    hail = {"name": "Hail", "chance_pct_per_year": 2, "defects": [broken]}
    result, said = risk_of({"hail": {"events": [hail]}}, 400, risk={"vary": ["events"]})
    assert result.summary["mean"]["hail", "npv_loss"] == approx(10 * 0.02 * 2000, rel=0.25)
    assert said.startswith('The case "hail" has an expected loss of')
    assert "Hail has a chance of 18 %" in said


def test_risk_draws_the_mechanism_unless_it_is_settled():
    corrosion = {"type": "corrosion", "modules": 12, "loss_pct": 20}
    cases = {"open": [corrosion]} | {
        way: [corrosion | {"mechanism": way}]
        for way in ("series_resistance", "recombination", "photocurrent")
    }
    keys = {"model": "circuit", "years": 2, "risk": {"vary": ["mechanism"]}}
    result, _ = risk_of(cases, 300, **keys)
    lost = result.samples.npv_loss
    known = [lost[way].iloc[0] for way in list(cases)[1:]]
    assert all(lost[way].nunique() == 1 for way in list(cases)[1:])
    shares = [np.isclose(lost["open"], value).mean() for value in known]
    assert shares == approx([2 / 3, 1 / 6, 1 / 6], abs=0.07)
    bar = result.sensitivities.loc["open", "Mechanism of corrosion"]
    assert result.summary.p99["open", "npv_loss"] == approx(bar.npv_loss_at_high)


@pytest.mark.parametrize(("weak", "broken"), [(2010, 0), (200, 1)])
def test_neither_size_nor_an_unsafe_module_hides_work_that_pays(weak, broken):
    defects = [{"type": "delamination", "modules": weak, "loss_pct": 25}]
    defects += [GLASS | {"modules": broken}] * broken
    array = plants.array(strings_per_mppt=1, inverters=weak)
    repair = PRICES | {"module_cost": 2000, "hours_to_move": 0.5, "inspect_every_years": []}
    run, plan, _ = answers(
        {"case": defects}, arrays=[array], model="circuit", years=3, repair=repair
    )
    assert "regroup" in {job["action"] for job in run["case"]["verdict"]["jobs"]}
    assert run["case"]["verdict"]["npv_gain"] == approx(plan["case"]["plan_npv_gain"])


def test_a_part_that_is_already_out_is_not_isolated_again():
    glass = GLASS | {"modules": {1: 2, 2: 4, 3: 6}, "placement": "clustered"}
    measures = [{"year": y, "defect": "glass_breakage", "isolate": "string"} for y in (1, 2, 3)]
    run, _, _ = answers({"case": {"defects": [glass], "measures": measures}})
    assert work(run["case"]["jobs"]) == [(1, "isolate_string", 1, "measure")]


def test_the_insurer_pays_nothing_before_the_storm():
    old = GLASS | {"placement": [{"module": n} for n in range(1, 20)]}
    hail = {"year": 4, "defects": [GLASS | {"name": "hail", "placement": [{"module": 20}]}]}
    keys = {"finance": FLAT | {"insurance": {}}, "repair": PRICES | {"module_cost": 9000}}
    _, plan, _ = answers({"case": {"defects": [old], "events": [hail]}}, **keys)
    assert work(plan["case"]["jobs"]) == [(1, "isolate_string", 1, "safety")]
    assert plan["case"]["insurance_paid"] == 0


@pytest.mark.parametrize("dated", [{}, {"year": 3}])
def test_the_reserve_for_a_storm_follows_the_safety_rule_in_the_storms_year(dated):
    hail = dated | {"chance_pct_per_year": 4, "defects": [GLASS | {"modules": 2}]}
    keys = {"risk": {"vary": ["events"]}, "repair": PRICES | {"module_cost": 9000}}
    result, said = risk_of({"hail": {"events": [hail]}}, 200, **keys)
    assert result.summary.p75["hail", "maintenance_reserve"] == approx(2 * 30)
    assert "for years 1 to 10" in said
