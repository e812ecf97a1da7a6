"""Plans for equipment, and beside routine upkeep, events and the owner's measures."""

import pytest

import simulator
from simulator.decisions.portfolio.plant import Assessor
from simulator.decisions.repair.study import plan_repairs
from simulator.decisions.run import run_study
from simulator.readers.inputs import load_inputs
from simulator.study.simulation import simulate
from tests.decisions.repair.plants import FREE, at, plan_of, simulation_of, work_of, write

PLANT = {"tracker": {}, "inverters": 4, "mppts_per_inverter": 2, "strings_per_tracker": 3}
PRICES = {"inverter_cost": 400, "combiner_cost": 60, "tracker_cost": 40, "insulation_cost": 5}
ADDITIVE = {"model": "additive"}
DEAD = {"type": "inverter_offline", "placement": [{"inverter": 1, "string": 1, "module": 1}]}
PID = {"type": "pid", "loss_pct": 20, "modules": 2, "onset_year": 2}


def in_inverter(number, **place):
    return [{"inverter": number, "string": 1, "module": 1} | place]


def test_each_piece_of_equipment_is_one_line_at_its_own_price(tmp_path):
    defects = [
        DEAD,
        {"type": "tracker_stuck", "placement": in_inverter(2), "onset_year": 2},
        {"type": "combiner_offline", "placement": in_inverter(3, mppt=2), "onset_year": 3},
        {"type": "poor_insulation", "placement": in_inverter(4), "onset_year": 4},
    ]
    repair = PRICES | {"labour_cost_per_hour": 1}
    result = simulator.repair(write(tmp_path, defects, PLANT, repair=repair, **ADDITIVE))
    columns = ["action", "cost", "modules", "inverter", "mppt", "string", "part_number"]
    lines = result.work_order.sort_values("fix_year")
    assert lines[columns].fillna(0).to_numpy().tolist() == [
        ["mend_inverter", 402, 24, 1, 0, 0, 1],
        ["mend_tracker", 42, 18, 1, 2, 2, 2],
        ["mend_combiner", 62, 12, 3, 2, 1, 6],
        ["mend_insulation", 7, 24, 4, 0, 0, 4],
    ]
    assert lines["positions"].tolist() == [[]] * 4
    assert result.years["energy_kwh"].tolist() == result.years["healthy_energy_kwh"].tolist()


@pytest.mark.parametrize(("inverter_cost", "repaired"), [(100, [1, 2]), (1e6, [2])])
def test_modules_are_mended_only_under_an_inverter_that_will_run(tmp_path, inverter_cost, repaired):
    places = [{"inverter": i, "string": s, "module": 1} for i in (1, 2) for s in range(1, 11)]
    defects = [DEAD, {"type": "module_offline", "placement": places}]
    array, repair = {"inverters": 2, "strings_per_mppt": 10}, {"inverter_cost": inverter_cost}
    plan = plan_of(simulation_of(tmp_path, defects, array, repair=repair, **ADDITIVE))
    replaced = plan.work_order[plan.work_order["action"] == "replace_module"]
    assert not plan.is_exact
    assert sorted(replaced["inverter"]) == sorted(repaired * 10)


def test_upkeep_counts_with_and_without_the_plan_and_shares_its_call_out(tmp_path):
    outage = DEAD | {"onset_year": 3, "mended_after_days": 30}
    storm = {"year": 3, "defects": [{"type": "module_offline", "modules": 2}]}
    repair = FREE | PRICES | {"call_out_cost": 50}
    cases = {"case": {"defects": [outage], "events": [storm]}, "upkeep": [outage]}
    simulation = simulate(load_inputs(write(tmp_path, {}, cases=cases, repair=repair)))
    plan, run = plan_of(simulation), run_study(simulation).cases
    assert work_of(plan) == [("module_offline", "replace_module", 2, 3)]
    assert plan.npv_without_plan == pytest.approx(run["case"].appraisal.npv)
    assert plan.npv_with_plan == pytest.approx(run["upkeep"].appraisal.npv)
    assert plan.actions["npv_gain"].iloc[0] == pytest.approx(plan.plan_npv_gain)
    assert plan.cost == 0


def test_a_plan_starts_from_the_cases_own_measures(tmp_path):
    replace = {"year": 4, "defect": "pid", "replace": True}
    cases = {
        "base": [PID, {"type": "module_offline", "placement": at((2, 6))}],
        "new": {"like": "base", "measures": [replace]},
        "repowered": {"like": "base", "measures": [{"year": 4, "arrays": [{"tilt_deg": 10}]}]},
        "waiting": {"defects": [PID | {"unsafe": True}], "measures": [replace]},
    }
    inputs = load_inputs(write(tmp_path, {}, cases=cases, **ADDITIVE))
    simulation = simulate(inputs)
    study = plan_repairs(simulation)
    assert work_of(study.cases["new"]) == [("module_offline", "replace_module", 1, 1)]
    run = run_study(simulation).cases["new"]
    assert study.cases["new"].npv_without_plan == pytest.approx(run.appraisal.npv)
    assert Assessor(case="new")(inputs).figures["plan_cost"] == study.cases["new"].cost
    assert ("module_offline", "replace_module", 1, 1) in work_of(study.cases["repowered"])
    # What is unsafe cannot wait for the owner's measure in year 4.
    waiting = study.cases["waiting"]
    assert set(waiting.jobs.origin) == {"safety"} and waiting.visit_years == [
        PID.get("onset_year", 1)
    ]


def test_a_case_knows_the_survey_of_the_case_that_it_is_like(tmp_path):
    (tmp_path / "survey.csv").write_text("ID,Type,String,Module\nA7,Diode,2,3")
    later = {"type": "module_offline", "modules": 1, "onset_year": 2}
    cases = {"found": {"inspection": "survey.csv"}, "case": {"like": "found", "defects": [later]}}
    plan = plan_of(simulate(load_inputs(write(tmp_path, {}, cases=cases, repair=FREE, **ADDITIVE))))
    assert plan.work_order["anomaly_ids"].tolist() == [["A7"], []]
    assert plan.policies[["modules_found", "modules_missed"]].to_numpy().tolist() == [[1, 1]]
