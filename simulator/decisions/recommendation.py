"""The one recommendation of a run: the quick plan, valued as any case is."""

from dataclasses import replace

import numpy as np

from simulator.decisions.repair.plan import Plan, Planner
from simulator.defects.faults import Fault
from simulator.economics.sales import Sales
from simulator.maintenance.bill import PLANNED
from simulator.maintenance.schedule import Orders, repairs_of_the_rest
from simulator.study.result import Recommendation
from simulator.study.simulation import Simulation


def recommendation(simulation: Simulation, case: str) -> Recommendation | None:
    """None if the case leaves no fault, and none waits unsafely."""
    damage = simulation.damages.get(case)
    if damage is None or not any(len(own.all_hits.module) for _, _, own in damage.stages()):
        return None
    planner = Planner(simulation, case)
    plan = planner.quick()
    if not plan.work:
        return _leave(planner)
    return Recommendation(
        "mend_now" if _starts_at_once(plan) else "mend_later",
        plan.npv - planner.written.appraisal.npv,
        tuple(plan.work),
        tuple(plan.entries),
        _acted_on(plan),
        plan.safety_cost,
        plan.isolated_revenue,
        plan.outcome.appraisal.covenant_breach_year,
        plan.is_rough,
        _gain_if_exported(planner, plan),
    )


def _gain_if_exported(planner: Planner, plan: Plan) -> float | None:
    simulation, finance = planner.simulation, planner.simulation.scenario.finance
    if not 0 < (finance.self_consumption_pct or 0) < 100:
        return None
    tariff = simulation.tariff_of(finance.model_copy(update={"self_consumption_pct": 0.0}))
    after, before = (
        tariff.sales(simulation.solver.output_kw(o.damage)).table
        for o in (plan.outcome, planner.written)
    )
    written = planner.written.appraisal
    sales = Sales.of(written.sales.table + after - before)
    return simulation.appraise_sales(sales, plan.outcome.appraisal.amounts).npv - written.npv


def _starts_at_once(plan: Plan) -> bool:
    year, now = plan.work[0].year, plan.outcome.appraisal.first_year
    jobs = (job for _, _, own in plan.outcome.damage.stages() for job in own.jobs)
    firsts = [job.hits.onset for job in jobs if job.origin in PLANNED and job.year == year]
    return year == now or not firsts or any(year in onsets for onsets in firsts)


def _acted_on(plan: Plan) -> tuple[Fault, ...]:
    """With the faults that go with a module that is replaced for another."""
    damage = plan.outcome.damage
    jobs = (job for _, _, own in damage.stages() for job in own.jobs if job.origin in PLANNED)
    held = {index for job in jobs for index in np.unique(job.hits.fault).tolist()}
    held |= dict(plan.drafts[0].ledger.brief.orders.waiting).keys()
    return tuple(damage.faults[index] for index in sorted(held))


def _leave(planner: Planner) -> Recommendation | None:
    simulation, (damage, _, written) = planner.simulation, planner.written
    jobs = [job for _, _, own in repairs_of_the_rest(damage, simulation.scenario) for job in own]
    if not jobs:
        return None
    held = np.unique(np.concatenate([job.hits.fault for job in jobs])).tolist()
    found = Recommendation("leave", faults=tuple(damage.faults[index] for index in held))
    if any(fault.spec.arrival for fault in found.faults):
        return found
    repaired = simulation.value(
        simulation.place(planner.case, orders=Orders(tuple(jobs)))
    ).appraisal
    cost = simulation.appraise_sales(repaired.sales, written.amounts).npv - repaired.npv
    won = repaired.npv + cost - written.npv
    return replace(found, at_once=(cost, won)) if cost >= won else found
