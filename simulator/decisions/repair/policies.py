"""What regular inspections are worth: a fault can be repaired only once it has been found."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd

from simulator.decisions.repair.ledger import Brief, Ledger
from simulator.decisions.repair.plan import Plan, Planner
from simulator.decisions.repair.planner import Draft, draft_watching
from simulator.decisions.repair.watch import Watch
from simulator.defects.damage import NEVER
from simulator.economics.appraisal import Appraisal
from simulator.maintenance.entries import left_to_pay
from simulator.scenario.catalogue.defect_types import ALWAYS_ON, InspectionMethod
from simulator.vectors import Bools

METHODS: tuple[InspectionMethod, ...] = get_args(InspectionMethod)
NONE = "none"


def to_be_found(draft: Draft) -> Bools:
    """The hits that no survey has found, and no measure repairs."""
    workshop = draft.ledger.workshop
    surveyed = workshop.damage.where(lambda fault: fault.origin.surveyed)
    hits = workshop.damage.hits
    return np.asarray(~surveyed & ((hits.end >= workshop.horizon(hits)) | (workshop.again < NEVER)))


def compare_policies(planner: Planner, best: Plan, report: Callable[[float], None]) -> pd.DataFrame:
    simulation, scenario = planner.simulation, planner.simulation.scenario
    repair, first, last = scenario.repair, scenario.timeline.first_year, scenario.years
    intervals = sorted({n for n in repair.inspect_every_years if first + n <= last})
    policies: list[tuple[str, int | None, Watch]] = [(NONE, None, Watch(()))]
    for method in METHODS:
        for every in [1][: len(intervals)] if method in ALWAYS_ON else intervals:
            start = first if method in ALWAYS_ON else first + every
            policies.append((method, every, Watch(tuple(range(start, last + 1, every)), method)))
    hidden = (d.ledger.workshop.damage.hits.fault[to_be_found(d)] for d in best.drafts)
    unknown = [best.outcome.damage.faults[n] for n in np.unique(np.concatenate([*hidden])).tolist()]

    def search(watch: Watch, brief: Brief) -> Draft:
        """Every policy's first years start from the same case."""
        like = next(draft for draft in best.drafts if draft.ledger.brief.years == brief.years)
        is_first = brief.years.start == first
        ledger = like.ledger.on(like.ledger.as_written) if is_first else Ledger(brief)
        return draft_watching(ledger, watch, like)

    outcomes: dict[object, tuple[Appraisal, dict[str, Any]]] = {}
    rows = []
    for name, interval, watch in policies:
        chances = tuple(map(watch.chance, unknown))
        sees = (watch.rounds, chances) if watch.rounds and any(chances) else None
        if sees not in outcomes:
            plan = planner.made(partial(search, watch), checks=False) if unknown else best
            outcomes[sees] = plan.outcome.appraisal, _counts(plan)
        (value, counts), fees = outcomes[sees], np.zeros(last)
        if watch.method:
            fee = getattr(repair.inspection_cost, watch.method) * simulation.hardware.layout.modules
            fees[np.array(watch.rounds) - 1] = fee
        npv = simulation.appraise_sales(value.sales, value.amounts.with_costs(fees)).npv
        money = {"npv": npv, "inspection_cost": fees.sum()}
        rows.append({"method": name, "every_years": interval, **money, **counts})
        report(len(rows) / len(policies))
    table = pd.DataFrame(rows).astype({"every_years": "Int64"})
    table.insert(3, "npv_gain", table["npv"] - table["npv"].iloc[0])
    return table


def _counts(plan: Plan) -> dict[str, Any]:
    """What a policy's repairs cost, what it finds and misses, and how long dangers last."""
    found, exposed = [], 0
    for draft in plan.drafts:
        workshop, years = draft.ledger.workshop, draft.ledger.brief.years
        ends = np.minimum(workshop.ends(draft.jobs), workshop.isolated(draft.jobs).isolated)
        unsafe = np.minimum(ends, years.stop) - np.maximum(draft.ledger.due, years.start)
        exposed += int(unsafe.clip(min=0).sum())
        found.append(workshop.damage.hits.module[draft.known < NEVER])
    hits = workshop.damage.hits
    return {
        "repair_cost": left_to_pay(plan.entries),
        "modules_found": len(np.unique(np.concatenate(found))),
        "modules_missed": len(np.unique(hits.module[(draft.known == NEVER) & (hits.end == NEVER)])),
        "unsafe_module_years": exposed,
    }
