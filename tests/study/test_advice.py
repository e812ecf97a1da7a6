"""The quick verdict and range, against the planner and against the plant solved in full."""

import pytest

import simulator
from tests import plants
from tests.study.recoveries import claim_plants

REPAIR = {"module_cost": 130, "labour_cost_per_hour": 70, "call_out_cost": 150, "hours_to_fix": 1}
CASES = {
    "now": [{"type": "string_offline", "strings": 1, "onset_year": 3}],
    "later": [{"type": "cell_ribbon", "modules": 20, "rate_pct_per_year": 4}],
    "leave": [{"type": "discolouration", "modules": 5, "rate_pct_per_year": 0.3}],
    "unsafe": [{"type": "glass_breakage", "modules": 3, "onset_year": 5}],
}


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_the_verdict_agrees_with_the_plan(model):
    finance = {"capex": 30000, "price_per_kwh": 0.25, "tax": {"rate_pct": 25}}
    repair = REPAIR | {"inspect_every_years": []}
    scenario = plants.load(CASES, years=25, model=model, repair=repair, finance=finance)
    verdicts = {
        n: case["verdict"] for n, case in plants.data(simulator.run(scenario))["cases"].items()
    }
    assert verdicts.pop("healthy") is None
    assert [v["action"] for v in verdicts.values()] == [
        "mend_now",
        "mend_later",
        "leave",
        "mend_now",
    ]
    assert [v["for_safety"] for v in verdicts.values()] == [False, False, False, True]
    for name, plan in plants.data(simulator.repair(scenario))["cases"].items():
        assert verdicts[name]["npv_gain"] == pytest.approx(
            plan["plan_npv_gain"], rel=0.02, abs=1e-6
        )
        assert verdicts[name]["year"] == min(plan["visit_years"], default=None)


WEAK = {"type": "delamination", "modules": 4, "loss_pct": 12, "rate_pct_per_year": 2}
CRACKED = {"type": "crack_multiple", "modules": 10, "loss_pct": 10, "insurance_cover": True}
STORM = {"events": [{"year": 3, "defects": [CRACKED]}]}


@pytest.mark.parametrize(
    ("case", "keys", "action"),
    [
        ([WEAK], {}, "leave"),
        ([WEAK], {"warranty": {"remedy": "module_and_labour"}}, "mend"),
        ([WEAK], {"warranty": {"remedy": "refund"}}, "leave"),
        (STORM, {"finance": {"insurance": {"deductible": 100}}}, "mend"),
        (STORM, {"finance": {"insurance": {"deductible": 1400}}}, "leave"),
    ],
)
def test_the_verdict_counts_what_the_maker_and_the_insurer_pay(tmp_path, case, keys, action):
    path = claim_plants.write(tmp_path, case, **keys)
    verdict = plants.data(simulator.run(path))["cases"]["case"]["verdict"]
    plan = plants.data(simulator.repair(path))["cases"]["case"]
    assert verdict["action"].startswith(action)
    assert verdict["npv_gain"] == pytest.approx(plan["plan_npv_gain"], rel=0.02, abs=1e-6)
    assert verdict["year"] == min(plan["visit_years"], default=None)


def test_the_range_is_that_of_the_losses_p10_and_p90():
    defect = {"type": "delamination", "modules": 15, "onset_year": 3}
    # The P10 and P90 of a triangle from 0 to 2 lie √0.2 from its ends.
    rates = {"low": 0.2**0.5, "high": 2 - 0.2**0.5}
    cases = {name: [defect | {"rate_pct_per_year": rate}] for name, rate in rates.items()}
    cases["case"] = [defect | {"rate_pct_per_year": 1, "rate_range_pct_per_year": [0, 2]}]
    found = plants.data(plants.run(cases, years=20))["cases"]
    solved = [found[name]["npv_loss"] for name in rates]
    assert found["case"]["npv_loss_range"] == pytest.approx(solved, rel=0.05)
    assert found["low"]["npv_loss_range"] is None


def test_a_large_plants_range_from_a_sample_of_its_inverters_is_that_of_all():
    scattered = {"type": "delamination", "modules_pct": 8, "placement": "random"}
    together = {"type": "cell_ribbon", "modules": 100, "placement": "clustered"}
    ranges = {"rate_pct_per_year": 1, "rate_range_pct_per_year": [0, 2]}
    ends = {"low": 0.2**0.5, "high": 2 - 0.2**0.5}
    cases = {
        name: [defect | {"rate_pct_per_year": rate} for defect in (scattered, together)]
        for name, rate in ends.items()
    }
    cases["case"] = [scattered | ranges, together | ranges]
    arrays = [plants.array(inverters=300)]
    found = plants.data(plants.run(cases, years=12, arrays=arrays, model="additive"))["cases"]
    solved = [found[name]["npv_loss"] for name in ends]
    assert found["case"]["npv_loss_range"] == pytest.approx(solved, rel=0.01)


def test_the_iea_pid_case_ends_near_the_reports_outputs():
    energy = simulator.run(plants.SCENARIOS / "iea_pid.yaml").years.energy_kwh
    cases = "no_action", "pid_boxes", "boxes_and_repowering"
    found = [100 * energy[case, 20] / energy["healthy", 1] for case in cases]
    assert found == pytest.approx([45, 84, 91], abs=2.5)
