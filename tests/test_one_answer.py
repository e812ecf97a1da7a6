"""One question has one answer, whichever command gives it, on plants drawn at random.

PVDEFECT_SEEDS=100:400 tries other plants.
"""

import os
from collections import Counter
from functools import cached_property

import numpy as np
import pytest
from pytest import approx

import simulator
from simulator.decisions.repair.plan import Planner
from simulator.maintenance.schedule import Orders
from simulator.study.simulation import simulate
from tests.plants import assert_same, data
from tests.random_plants import on_real_dates, random_scenario, with_readings

SEEDS = range(*map(int, os.environ.get("PVDEFECT_SEEDS", "0:20").split(":")))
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
    seed, folder = request.param, tmp_path_factory.mktemp("plant")
    scenario = random_scenario(seed, folder)
    if seed % 2:
        scenario = on_real_dates(scenario, seed)
    return Answers(with_readings(scenario, folder, 0.93) if seed % 6 == 3 else scenario)


def test_the_bridge_sums_to_the_loss(answers):
    healthy = answers.run["healthy"]
    for case in answers.run.values():
        for key, figure in (("npv", "npv"), ("energy_kwh", "lifetime_energy_kwh")):
            steps = [step["value"] for step in case["bridge"][key]]
            assert sum(steps) == approx(case[figure] - healthy[figure], abs=1e-6)


def test_months_sum_to_years_and_to_cash_flows(answers):
    def total(case, row, key):
        return sum(m[key] for m in case["months"] if row["start"] <= m["start"] <= row["end"])

    revenue = {row["year"]: row["revenue"] for row in answers.run["healthy"]["cash_flows"][1:]}
    for case in answers.run.values():
        assert bool(case["months"]) == ("commissioned" in answers.scenario)
        for row in case["years"] * bool(case["months"]):
            for key in ("energy_kwh", "loss_kwh"):
                assert total(case, row, key) == approx(row[key], abs=1e-6)
        for row in case["cash_flows"][1:] * bool(case["months"]):
            assert total(case, row, "energy_kwh") == approx(row["energy_kwh"], abs=1e-6)
            if row["year"] in revenue:
                lost = revenue[row["year"]] - row["revenue"]
                assert total(case, row, "lost_revenue") == approx(lost, abs=1e-6)


def test_the_parts_of_a_years_loss_add_up(answers):
    for row in (row for case in answers.run.values() for row in case["years"]):
        parts = sum(
            row[f"{part}_loss_kwh"] for part in ("own", "mismatch", "window", "unexplained")
        )
        assert parts - row["hidden_by_clipping_kwh"] == approx(row["loss_kwh"], abs=1e-6)


def test_the_reserve_and_the_lock_up_only_delay_the_owners_cash(answers):
    for rows in (case["cash_flows"] for case in answers.run.values()):
        if "debt_balance" in rows[0]:
            lent = rows[0]["debt_balance"] * bool(rows[0]["capex"])
            cash = sum(
                r["cash_flow"] + r.get("tax", 0) - r["equity_tax"] - r["debt_service"] for r in rows
            )
            assert sum(row["equity_cash_flow"] for row in rows) == approx(cash + lent)
            assert rows[-1]["debt_balance"] == rows[-1]["debt_reserve"] == 0


def test_the_reports_can_be_written(answers, tmp_path):
    assert all(path.stat().st_size for path in answers.result.save(tmp_path, "plant"))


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
    for name in answers.plans:
        simulation = answers.result._simulation.of_case(name)
        planner = Planner(simulation, name)
        damage = planner.quick().outcome.damage
        assert planner.safety.left(damage) is None
        for rows, _, own in damage.stages():
            live = own.where(lambda fault: bool(fault.hazard))
            for year in simulation.years[rows]:
                there = live & own.hits.present(year) & (own.hits.isolated > year)
                assert year < simulation.timeline.first_year or not there.any()


def test_a_plans_jobs_are_worth_the_same_in_a_new_run_and_pay_for_no_part_twice(answers):
    for name, plan in answers.plans.items():
        simulation = answers.result._simulation.of_case(name)
        found = Planner(simulation, name).best(lambda _: None)
        last = found.drafts[-1]
        orders = last.ledger.orders(last.jobs)
        # Nothing that the search has remembered is used here.
        fresh = simulate(answers.inputs).of_case(name)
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
    damage, simulation = (
        simulation.of_case("treated").damages["treated"],
        simulation.of_case("found"),
    )
    # Their luck differs, as does the level that a meter leaves unexplained.
    if not (any(fault.spec.arrival for fault in damage.faults) or simulation.terms.metered):
        jobs = tuple(job for job in damage.jobs if job.remedy)
        npv = simulation.value(simulation.place("found", orders=Orders(jobs))).appraisal.npv
        assert npv == approx(answers.run["treated"]["npv"], abs=CENT)


def test_risk_with_nothing_varied_equals_run(answers):
    drawn = data(simulator.risk(answers.inputs, runs=2, break_evens=False, workers=1))["cases"]
    for name, case in answers.run.items():
        elapsed = answers.result._simulation.of_case(name).timeline.elapsed_by_year
        inflation = dict(enumerate(1.02**elapsed, 1))
        for key in ("npv", "npv_loss", "npv_gain", "lifetime_energy_kwh", "min_dscr", "llcr"):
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
