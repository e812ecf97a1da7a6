"""Plans follow what the maker and the insurer pay."""

import pytest

from simulator.decisions.run import run_study
from tests.decisions.repair.plants import plan_of, work_of
from tests.study.recoveries.claim_plants import simulation_of

WEAK = {"type": "delamination", "modules": 4, "loss_pct": 12, "rate_pct_per_year": 2}
CRACKED = {"type": "crack_multiple", "modules": 10, "loss_pct": 10, "insurance_cover": True}


def test_a_job_that_never_pays_alone_is_done_in_the_warrantys_last_year(tmp_path):
    defects = [{"type": "delamination", "modules": 2, "loss_pct": 0, "rate_pct_per_year": 4}]
    repair = {"transport_cost": 0, "labour_cost_per_hour": 16}
    assert not plan_of(simulation_of(tmp_path, defects, repair=repair, years=8)).visit_years
    plan = plan_of(simulation_of(tmp_path, defects, repair=repair | {"warranty_until_year": 2}))
    assert work_of(plan) == [("delamination", "replace_module", 2, 2)]
    assert plan.cost == 2 * 32


@pytest.mark.parametrize("remedy", ["module", "module_and_labour", "refund"])
@pytest.mark.parametrize("module_cost", [30, 400])
def test_a_plan_equals_the_best_year_for_the_same_measure(tmp_path, remedy, module_cost):
    cases = {"case": [WEAK]} | {
        f"y{year}": {
            "like": "case",
            "measures": [{"year": year, "defect": "delamination", "replace": True}],
        }
        for year in range(1, 11)
    }
    repair = {"module_cost": module_cost, "labour_cost_per_hour": 5}
    warranty = {"remedy": remedy, "recovered_pct": 95}
    simulation = simulation_of(tmp_path, {}, cases=cases, repair=repair, warranty=warranty)
    npvs = [simulation.value(damage).appraisal.npv for damage in simulation.damages.values()]
    plan = plan_of(simulation)
    assert (plan.npv_without_plan, plan.npv_with_plan) == pytest.approx((npvs[0], max(npvs)))
    assert plan.work_order["npv_gain"].sum() == pytest.approx(plan.plan_npv_gain)


@pytest.mark.parametrize(("deductible", "paid"), [(100, 1400), (1400, 0)])
def test_a_storms_damage_is_mended_if_the_insurer_pays_enough(tmp_path, deductible, paid):
    storm = {"year": 3, "defects": [CRACKED]}
    finance = {"insurance": {"deductible": deductible}}
    plan = plan_of(simulation_of(tmp_path, {"events": [storm]}, finance=finance))
    assert (plan.cost, plan.insurance_paid) == pytest.approx((1500 * bool(paid), paid))
    assert plan.actions["npv_gain"].sum() == pytest.approx(plan.plan_npv_gain)


def test_insured_safety_work_is_paid_as_the_same_measure_would_be(tmp_path):
    storm = {"year": 3, "defects": [{"type": "glass_breakage", "modules": 10}]}
    measure = {"year": 3, "defect": "glass_breakage", "replace": True}
    cases = {"case": {"events": [storm]}, "new": {"like": "case", "measures": [measure]}}
    finance = {"insurance": {"deductible": 200, "limit": 1000, "lost_revenue": True}}
    simulation = simulation_of(tmp_path, {}, cases=cases, finance=finance)
    plan, run = plan_of(simulation), run_study(simulation).cases["new"]
    assert plan.insurance_paid == 1000
    assert plan.npv_with_plan == pytest.approx(run.appraisal.npv)
