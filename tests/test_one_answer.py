"""One question has one answer, whichever command gives it, on plants drawn at random.

PVDEFECT_SEEDS=100:400 tries other plants.
"""

import os
from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.decisions.repair.plan import Planner
from simulator.maintenance.schedule import Orders
from simulator.study.simulation import simulate
from tests.plants import assert_same, data
from tests.random_plants import random_scenario

SEEDS = range(*map(int, os.environ.get("PVDEFECT_SEEDS", "0:16").split(":")))
CENT = 1e-4
COLUMNS = {
    "cost": "repairs",
    "warranty_paid": "warranty_income",
    "insurance_paid": "insurance_income",
}


class Answers:
    def __init__(self, scenario):
        self.scenario, self.inputs = scenario, simulator.load(scenario)
        self.result = simulator.run(self.inputs)
        self.run = data(self.result)["cases"]

    @cached_property
    def plans(self):
        return data(simulator.repair(self.inputs))["cases"]

    @property
    def both(self):
        return [(self.run[name], plan) for name, plan in self.plans.items()]


@pytest.fixture(scope="module", params=SEEDS)
def answers(request, tmp_path_factory):
    return Answers(random_scenario(request.param, tmp_path_factory.mktemp("plant")))


def test_a_years_jobs_sum_to_its_repairs_and_recoveries(answers):
    logs = [(case["jobs"], case["cash_flows"]) for case in answers.run.values()]
    logs += [(p["jobs"] + p["own_jobs"], p["cash_flows"]) for p in answers.plans.values()]
    for jobs, flows in logs:
        for row in flows:
            for key, column in COLUMNS.items():
                paid = sum(job[key] for job in jobs if job["year"] == row["year"])
                assert paid == approx(row[column], abs=CENT)


def test_run_promises_no_more_than_the_plan_gains_and_misses_nothing_large(answers):
    for case, plan in answers.both:
        advice = case["verdict"] or {"action": "leave", "npv_gain": 0, "jobs": []}
        assert plan["npv_without_plan"] == approx(case["npv"], abs=CENT)
        assert advice["npv_gain"] <= plan["plan_npv_gain"] + CENT
        if advice["action"] == "leave":
            assert -CENT <= plan["plan_npv_gain"] <= 0.01 * abs(case["npv_loss"]) + CENT
        if not any(job["origin"] == "plan" for job in advice["jobs"]):
            optional = [line["npv_gain"] for line in plan["actions"] if not line["safety"]]
            assert max(optional, default=0) <= 0.01 * abs(case["npv_loss"]) + CENT
        if advice["jobs"] == plan["jobs"]:
            assert advice["npv_gain"] == approx(plan["plan_npv_gain"], abs=CENT)


def test_only_safety_work_has_a_negative_gain(answers):
    for case, plan in answers.both:
        lines = plan["actions"] + plan["work_order"]
        assert [line for line in lines if line["npv_gain"] < -CENT and not line["safety"]] == []
        if not any(job["origin"] == "safety" for job in plan["jobs"]):
            assert plan["plan_npv_gain"] >= -CENT
        if case["verdict"] and not case["verdict"]["for_safety"]:
            assert case["verdict"]["npv_gain"] >= 0


def test_nothing_unsafe_is_left(answers):
    simulation = answers.result._simulation
    for name in answers.plans:
        planner = Planner(simulation, name)
        damage = planner.quick().outcome.damage
        assert planner.safety.left(damage) is None
        for rows, _, own in damage.stages():
            live = own.where(lambda fault: bool(fault.hazard))
            for year in simulation.years[rows]:
                there = live & own.hits.present(year) & (own.hits.isolated > year)
                assert year < simulation.scenario.current_year or not there.any()


def test_a_plans_jobs_are_worth_the_same_in_a_new_run_and_pay_for_no_part_twice(answers):
    simulation = answers.result._simulation
    for name, plan in answers.plans.items():
        found = Planner(simulation, name).best(lambda _: None)
        last = found.drafts[-1]
        orders = last.ledger.orders(last.jobs)
        # Nothing that the search has remembered is used here.
        fresh = simulate(answers.inputs)
        damage = fresh.place(name, orders=orders)
        account = fresh.account(damage)
        npv = fresh.appraise(fresh.lifetime.output_kw(damage), account.amounts).npv
        assert npv == approx(plan["npv_with_plan"], abs=CENT)
        paid = Counter(
            (work.year, work.remedy.name, work.part, module)
            for work in account.work
            for module in set(work.modules.tolist())
        )
        assert max(paid.values(), default=1) == 1
        for _, _, own in damage.stages():
            repaired = [job.hits.keys for job in own.jobs if job.remedy and job.remedy.price_keys]
            keys = np.concatenate([np.zeros(0), *repaired])
            assert len(set(keys)) == len(keys)


def test_a_measure_is_worth_what_the_same_jobs_of_a_plan_are(answers):
    simulation, option = answers.result._simulation, answers.scenario["cases"].get("treated")
    if not option or not all(measure.get("replace") for measure in option["measures"]):
        return
    damage = simulation.damages["treated"]
    if not any(fault.spec.arrival for fault in damage.faults):  # Their luck differs.
        jobs = tuple(job for job in damage.jobs if job.remedy)
        npv = simulation.value(simulation.place("found", orders=Orders(jobs))).appraisal.npv
        assert npv == approx(answers.run["treated"]["npv"], abs=CENT)


def test_risk_with_nothing_varied_equals_run(answers):
    drawn = data(simulator.risk(answers.inputs, runs=2, break_evens=False, workers=1))["cases"]
    inflation = 1.02 ** (pd.Series(range(20), range(20)) - answers.scenario["current_year"] + 1)
    for name, case in answers.run.items():
        for key in ("npv", "npv_loss", "lifetime_energy_kwh", "min_dscr"):
            assert [drawn[name][key][p] for p in ("p50", "p99")] == approx(
                [case[key]] * 2, abs=CENT
            )
        jobs = (case["verdict"] or {}).get("jobs", [])
        real = sum((job["cost"] - job["warranty_paid"]) / inflation[job["year"]] for job in jobs)
        assert drawn[name]["maintenance_reserve"]["p90"] == approx(real, abs=CENT)


def test_reprice_equals_a_new_run(answers):
    changes = {
        "finance": {"price_per_kwh": 0.11, "nominal_discount_rate_pct": 5.125},
        "repair": {"module_cost": 12, "diode_cost": 30, "shutdown_hours": 3},
        "warranty": {"remedy": "module", "final_pct": 90},
    }
    scenario = answers.scenario | {
        block: answers.scenario.get(block, {}) | keys for block, keys in changes.items()
    }
    repriced, new = data(answers.result.reprice(**changes)), data(simulator.run(scenario))
    assert len(repriced.pop("warnings")) == len(new.pop("warnings"))
    assert_same(repriced, new)
