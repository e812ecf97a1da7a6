"""Plans the repairs of every case of a scenario."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.conventions import Steps
from simulator.decisions.repair.one_block import ROUNDING
from simulator.decisions.repair.plan import Planner
from simulator.decisions.repair.policies import compare_policies, to_be_found
from simulator.decisions.repair.work_order import plan_tables
from simulator.economics.appraisal import Appraisal
from simulator.errors import Problem
from simulator.maintenance.bill import PLANNED
from simulator.maintenance.entries import CALL_OUT, job_table, left_to_pay
from simulator.readers.inputs import Inputs
from simulator.scenario.schema.root import Model
from simulator.study.hazards import case_warnings
from simulator.study.money_warnings import equity_warnings
from simulator.study.options import measure_warnings
from simulator.study.simulation import Simulation, placed_cases
from simulator.study.survey_table import anomaly_table

_STEPS_PER_CASE = 100


@dataclass(frozen=True)
class CasePlan:
    """One case. NPVs come from running the whole plant with and without the plan."""

    name: str
    description: str
    npv_without_plan: float
    npv_with_plan: float
    plan_npv_gain: float
    npv_loss_left: float
    """The healthy NPV less that with the plan."""
    cost: float
    """In real terms, with the call-outs."""
    call_out_cost: float
    safety_cost: float
    insurance_paid: float
    """For the plan's work, in real terms. It is not taken off `cost`."""
    energy_gain_kwh: float
    covenant_breach_year: int | None
    """With the plan, whose costs count in the DSCR."""
    covenant_breach_year_without_plan: int | None
    visit_years: list[int]
    is_exact: bool
    actions: pd.DataFrame
    """Index `rank`: defect, action, modules, fix_year, npv_gain, cost, cpn, safety, title,
    part, parts."""
    work_order: pd.DataFrame
    """As `actions`, string by string, with array, inverter, mppt, string, positions, move_to,
    position_assumed, anomaly_ids, locations, delta_t_k, part_number and points."""
    years: pd.DataFrame
    """Index `year`, from the current one: healthy_energy_kwh, energy_kwh and cash_flow (each also
    `_without_plan`), repair_cost (in nominal terms), cumulative_npv_gain."""
    policies: pd.DataFrame
    """method, every_years, npv, npv_gain (over none), inspection_cost, repair_cost, modules_found,
    modules_missed, unsafe_module_years."""
    has_unknown_faults: bool
    """Whether any fault is not from a survey, so that an inspection has something to find."""
    anomalies: pd.DataFrame
    """The survey's rows, with what became of each and the NPV that it loses."""
    appraisal: Appraisal
    """Of the case with the plan."""
    min_dscr_without_plan: float | None
    isolated_revenue: float
    jobs: pd.DataFrame
    own_jobs: pd.DataFrame
    """The case's measures and routine repairs, as the plan leaves them."""
    danger_left: tuple[int, str] | None
    """The year and the reason, if the search found no plan that is safe."""

    @property
    def min_dscr(self) -> float | None:
        return self.appraisal.min_dscr

    @property
    def cash_flows(self) -> pd.DataFrame:
        return self.appraisal.cash_flow_table()


@dataclass(frozen=True)
class RepairStudy:
    inputs: Inputs
    model: Model
    healthy_npv: float
    cases: dict[str, CasePlan]
    warnings: tuple[Problem, ...]


def plan_repairs(
    simulation: Simulation, progress: Steps | None = None, only: Collection[str] | None = None
) -> RepairStudy:
    """Plans every case, or `only` these."""
    names = [name for name in placed_cases(simulation) if only is None or name in only]
    cases: dict[str, CasePlan] = {}

    def report(share: float) -> None:
        if progress:
            done = round(_STEPS_PER_CASE * (len(cases) + share))
            progress(done, _STEPS_PER_CASE * len(names), "schedule" if share else "solve")

    for name in names:
        report(0)
        cases[name] = _plan_case(Planner(simulation.of_case(name), name), report)
    located = map(simulation.inputs.locate, _warnings(simulation, cases))
    warnings = tuple(dict.fromkeys([*simulation.warnings, *located]))
    return RepairStudy(simulation.inputs, simulation.model, simulation.healthy.npv, cases, warnings)


def _plan_case(planner: Planner, report: Callable[[float], None]) -> CasePlan:
    simulation, name = planner.simulation, planner.case
    plan = planner.best(lambda share: report(0.6 * share))
    actions, work_order = plan_tables(planner, plan)
    policies = compare_policies(planner, plan, lambda share: report(0.7 + 0.3 * share))
    healthy, planned, unfixed = (
        simulation.reference.healthy,
        plan.outcome.appraisal,
        planner.written.appraisal,
    )
    own = [entry for entry in plan.outcome.account.entries if entry.origin not in PLANNED]
    jobs = job_table(plan.entries, planned)
    return CasePlan(
        name=name,
        description=simulation.scenario.cases[name].description,
        npv_without_plan=unfixed.npv,
        npv_with_plan=planned.npv,
        plan_npv_gain=planned.npv - unfixed.npv,
        npv_loss_left=healthy.npv - planned.npv,
        cost=left_to_pay(plan.entries),
        call_out_cost=left_to_pay(entry for entry in plan.entries if entry.action == CALL_OUT),
        safety_cost=plan.safety_cost,
        insurance_paid=float(
            np.sum(planned.amounts.insurance_income - unfixed.amounts.insurance_income)
        ),
        energy_gain_kwh=float((planned.project.energy_kwh - unfixed.project.energy_kwh).sum()),
        covenant_breach_year=planned.covenant_breach_year,
        covenant_breach_year_without_plan=unfixed.covenant_breach_year,
        visit_years=sorted({int(item.year) for item in plan.work}),
        is_exact=all(draft.is_exact for draft in plan.drafts),
        actions=actions,
        work_order=work_order,
        years=_years(simulation.baseline.healthy, unfixed, planned, jobs),
        policies=policies,
        has_unknown_faults=any(to_be_found(draft).any() for draft in plan.drafts),
        anomalies=anomaly_table(simulation, name, healthy.npv - unfixed.npv),
        appraisal=planned,
        min_dscr_without_plan=unfixed.min_dscr,
        isolated_revenue=plan.isolated_revenue,
        jobs=jobs,
        own_jobs=job_table(own, planned),
        danger_left=planner.safety.left(plan.outcome.damage),
    )


def _years(
    healthy: Appraisal, unfixed: Appraisal, planned: Appraisal, jobs: pd.DataFrame
) -> pd.DataFrame:
    before, after = unfixed.project, planned.project
    paid = (jobs["cost"] - jobs["warranty_paid"]).to_numpy(float)
    columns = {
        "healthy_energy_kwh": healthy.project.energy_kwh,
        "energy_kwh_without_plan": before.energy_kwh,
        "energy_kwh": after.energy_kwh,
        "repair_cost": (after.year[:, None] == jobs["year"].to_numpy(int)) @ paid,
        "cash_flow_without_plan": before.net,
        "cash_flow": after.net,
        "cumulative_npv_gain": np.cumsum(after.discounted - before.discounted),
    }
    if planned.finance.debt:
        columns |= {"dscr_without_plan": unfixed.dscr, "dscr": planned.dscr}
    days = planned.timeline.days_of(after.year, as_periods=True)
    return pd.DataFrame({**columns, **days}, pd.Index(after.year, name="year")).iloc[1:]


def _warnings(simulation: Simulation, cases: dict[str, CasePlan]) -> Iterator[Problem]:
    scenario = simulation.scenario
    for name, case in cases.items():
        own = simulation.of_case(name)
        yield from case_warnings(own.scenario, own.damages[name], [])
        yield from measure_warnings(scenario, name, own.damages[name])
        yield from equity_warnings(name, case.appraisal)
        if case.danger_left:
            year, reason = case.danger_left
            yield Problem(
                f"The plan for {name!r} still leaves a danger in year {year} ({reason}).",
                "Mark the defect `unsafe: true`, so that all of it is made safe at once.",
                key=("cases", name),
            )
        if scenario.repair.budget is not None and case.cost > scenario.repair.budget + ROUNDING:
            yield Problem(
                f"With its safety work, {name!r} costs {case.cost:,.0f}, which is over the budget.",
                "It is planned all the same. Raise the budget to allow other work.",
                key=("repair", "budget"),
            )
    if not scenario.cases:
        remedy = "Add a case with `defects` or an `inspection`."
        yield Problem("There is no case, and so nothing to repair.", remedy)
