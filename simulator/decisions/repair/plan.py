"""A case's whole plan, as `run` finds it quickly and as `repair` finds it thoroughly."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from simulator.decisions.repair.groups import Site
from simulator.decisions.repair.isolation import while_waiting
from simulator.decisions.repair.ledger import Brief, Ledger
from simulator.decisions.repair.one_block import ROUNDING
from simulator.decisions.repair.planner import SMALL_PLANT_HITS, Draft, best_draft, without_losers
from simulator.decisions.repair.renewal import Outlook, comes_again
from simulator.decisions.repair.rough_losses import RoughLosses
from simulator.decisions.repair.search import best_jobs
from simulator.decisions.repair.watch import Watch
from simulator.defects.jobs import reconnected
from simulator.maintenance.bill import PLANNED, Work
from simulator.maintenance.entries import Entry, left_to_pay
from simulator.maintenance.safety import Safety
from simulator.maintenance.schedule import Orders
from simulator.scenario.catalogue.remedies import ISOLATIONS
from simulator.study.simulation import Outcome, Simulation

Search = Callable[[Brief], Draft]

_FEW_COHORTS_IN_STRINGS = 8
_SAFETY_ROUNDS = 8
_HOPE = 1.3
"""By how much a rough estimate may be too low, beyond what single strings show."""


@dataclass(frozen=True)
class Plan:
    """A case like any other: its own faults and measures, and these jobs."""

    drafts: list[Draft]
    outcome: Outcome

    @property
    def npv(self) -> float:
        return self.outcome.appraisal.npv

    @property
    def work(self) -> list[Work]:
        return [
            item
            for item in self.outcome.account.work
            if item.origin in PLANNED and item.year >= self.outcome.appraisal.first_year
        ]

    @property
    def entries(self) -> list[Entry]:
        return [entry for entry in self.outcome.account.entries if entry.origin in PLANNED]

    @property
    def safety_cost(self) -> float:
        return left_to_pay(entry for entry in self.entries if entry.origin == "safety")

    @property
    def isolated_revenue(self) -> float:
        """What the parts that it isolates would have earned, in real terms."""
        if not any(item.remedy in ISOLATIONS for item in self.work):
            return 0.0
        simulation, damage = self.drafts[0].ledger.simulation, self.outcome.damage
        solve = simulation.solver.output_kw
        lost_kw = solve(damage.in_each_era(reconnected)) - solve(damage)
        return float(simulation.tariff.output_kwh(lost_kw) @ simulation.lost_kwh_worth)

    @property
    def is_rough(self) -> bool:
        return self.drafts[0].ledger.brief.is_rough


class Planner:
    def __init__(self, simulation: Simulation, case: str) -> None:
        self.simulation, self.case, damage = simulation, case, simulation.damages[case]
        self.safety = Safety(simulation.scenario, case, simulation.solver)
        self.safety.learn(damage)
        self.written = simulation.value(damage)
        self.waiting = self.safety.while_waiting(damage)
        """The faults that are isolated until their routine repair, each with the reason."""
        self._orders = Orders(
            (), tuple((n, while_waiting(simulation, damage, n)) for n in self.waiting)
        )

    def quick(self) -> Plan:
        """A rough plan, unless the full search is as quick, or might find what that one misses."""
        damage, layout = self.written.damage, self.simulation.hardware.layout
        hits = damage.hits
        cohorts = np.unique([hits.fault, hits.onset, layout.string_of(hits.module)], axis=1)
        has_no_choice = damage.where(lambda fault: bool(fault.hazard)).all()
        if cohorts.shape[1] <= _FEW_COHORTS_IN_STRINGS or has_no_choice:
            return self.full()
        plan = self.made(lambda brief: best_draft(Ledger(brief)), is_rough=True)
        origins, gains = (
            {item.origin for item in plan.work},
            plan.npv > self.written.appraisal.npv + ROUNDING,
        )
        if "plan" in origins and gains:
            return plan
        if "safety" in origins and len(hits.module) > SMALL_PLANT_HITS:
            return plan  # The recommendation says that a full search may find more.
        if "plan" in origins or any(map(_may_pay, plan.drafts)):
            return self.full()
        return plan

    def full(self, report: Callable[[float], None] = lambda _: None) -> Plan:
        plan = self.made(lambda brief: best_draft(Ledger(brief), report))
        if plan.npv < self.written.appraisal.npv and not any(
            w.origin == "safety" for w in plan.work
        ):
            return self.made(
                lambda b: Draft([], ledger := Ledger(b), ledger.workshop.damage.hits.onset)
            )
        return plan

    def best(self, report: Callable[[float], None]) -> Plan:
        """No worse than the quick one."""
        quick = self.quick()
        if not quick.is_rough:
            return quick
        full = self.full(report)
        if full.npv >= quick.npv - ROUNDING:
            return full
        *drafts, last = map(_in_detail, quick.drafts)
        last = max(
            (last, without_losers(last)), key=lambda d: d.ledger.outcome(d.jobs).appraisal.npv
        )
        return Plan([*drafts, last], last.ledger.outcome(last.jobs))

    def made(self, search: Search, is_rough: bool = False, checks: bool = True) -> Plan:
        """Plans the years in order. A repair can make another cell hot or blow another fuse, so
        with `checks` each draft is solved, and made again if it is unsafe."""
        orders, drafts = self._orders, []
        for years in self._spans():
            brief = Brief(self.simulation, self.case, self.safety, orders, years, is_rough)
            for _ in range(_SAFETY_ROUNDS):
                draft = search(brief)
                orders = draft.ledger.orders(draft.jobs)
                damage = brief.damage(orders)
                if not (checks and self.safety.learn(damage, years.stop)):
                    break
            drafts.append(draft)
        return Plan(drafts, self.simulation.value(damage))

    def _spans(self) -> list[range]:
        """A new one begins wherever earlier jobs can change which faults there are."""
        scenario, damage = self.simulation.scenario, self.written.damage
        by_chance = any(map(comes_again, damage.faults))
        measures = scenario.cases[self.case].measures
        starts = {m.year for m in measures if m.arrays or (m.replace and by_chance)}
        storms = self.simulation.event_years(self.case)
        starts |= set(sorted(year for years in storms for year in years)[1:])
        now = scenario.timeline.first_year
        later = sorted(int(year) for year in starts if year > now)
        return [range(*ends) for ends in pairwise([now, *later, scenario.years + 1])]


def _may_pay(draft: Draft) -> bool:
    """Whether any optional repair would, if every fault caused as much mismatch as in the worst
    string."""
    ledger = Ledger(draft.ledger.brief)
    losses, hits = ledger.losses, ledger.workshop.damage.hits
    assert isinstance(losses, RoughLosses)
    if ledger.simulation.model == "circuit" and ledger.repair.hours_to_move is not None:
        return True
    losses.scale = losses.scale * _HOPE * losses.worst_string(hits)
    hopeful = Outlook(
        ledger, Watch(tuple(ledger.years.tolist())), insured_share=ledger.cover.applies
    )
    jobs, _ = best_jobs(Site(hopeful, [], hits.onset), thorough=False)
    return not all(map(ledger.reasons_for, jobs))


def _in_detail(draft: Draft) -> Draft:
    """A rough draft string by string, with a ledger that solves the circuits."""
    ledger = Ledger(replace(draft.ledger.brief, is_rough=False)).on(draft.ledger.workshop)
    return Draft(
        [part for job in draft.jobs for part in ledger.by_string(job)], ledger, draft.known
    )
