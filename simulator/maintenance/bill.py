"""The work that a case itself pays for: routine upkeep, and the owner's measures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from simulator.defects.damage import Damage, Hits, join_hits
from simulator.defects.faults import Fault
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.prices import Grounds, cheapest, claim_on_maker, full_price
from simulator.scenario.catalogue.remedies import Remedy
from simulator.scenario.schema.repair import Repair
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Floats, Ints

Reason = Literal["upkeep", "measure"]
Storm = tuple[int, int]
"""One coming of an event: its year, and its place among the case's events."""


@dataclass(frozen=True)
class Work:
    """One kind of work on like parts in one year. Its money is in year-0 money."""

    year: int
    reason: Reason
    fault: Fault
    remedy: Remedy
    parts: float
    """Need not be whole where it is an expected number."""
    grounds: Grounds
    """Of each module that it replaces."""
    storm: Storm | None = None
    """What caused the fault, if a policy would cover it."""
    modules: Ints = field(default_factory=lambda: np.zeros(0, np.int64), compare=False)
    """Empty for a fault that recurs."""

    def cost(self, repair: Repair) -> float:
        return self.parts * full_price(repair, self.remedy, self.fault.units)

    def claim(self, scenario: Scenario) -> float:
        each = claim_on_maker(scenario.repair, scenario.warranty, self.year, self.grounds)
        return self.parts * each

    def paid_by_maker(self, scenario: Scenario) -> float:
        return self.claim(scenario) * scenario.warranty.share_recovered

    def left_to_pay(self, scenario: Scenario) -> float:
        return self.cost(scenario.repair) - self.paid_by_maker(scenario)


def work_of(damage: Damage, laboratory: Laboratory) -> list[Work]:
    found = []
    for rows, key, own in damage.stages():
        within, tester = set(laboratory.life.years[rows].tolist()), laboratory.in_era(key)
        work = [
            *work_on("upkeep", own, own.outages, own.outages.onset, tester),
            *work_on("measure", own, own.replaced, own.replaced.end, tester),
            *_recurring(own, tester),
        ]
        found += [item for item in work if item.year in within]
    return sorted(found, key=lambda item: item.year)


def visits(work: Sequence[Work], years: int) -> Floats:
    """In each year. Where less than one job is expected, so is that share of a call-out."""
    parts = np.bincount([item.year - 1 for item in work], [item.parts for item in work], years)
    return np.minimum(parts, 1.0)


def storm_of(fault: Fault, onset: int) -> Storm | None:
    event = fault.origin.event
    return (onset, event) if event is not None and fault.has_insurance_cover else None


def work_on(
    reason: Reason, damage: Damage, hits: Hits, when: Ints, laboratory: Laboratory
) -> Iterator[Work]:
    """A new module is paid for once, under an insured fault if it has one."""
    scenario, layout = laboratory.scenario, laboratory.life.hardware.layout
    for year in np.unique(when).tolist():
        struck = hits.select(when == year)
        jobs = [
            (cheapest(scenario.repair, fault, year, scenario.warranty), fault, storm, modules)
            for fault, storm, modules in _by_cause(damage, struck)
        ]
        jobs.sort(key=lambda j: (not j[0].renews_module, not j[2], not j[1].has_warranty_cover))
        tested = laboratory.grounds(damage, struck, year) if jobs[0][0].renews_module else []
        is_new = np.zeros(layout.modules, bool)
        for remedy, fault, storm, modules in jobs:
            is_due = np.zeros(layout.modules, bool)
            is_due[modules] = ~is_new[modules] if fault.mechanism.in_module else True
            is_new[modules] |= remedy.renews_module
            for grounds, alike in tested if remedy.renews_module else [(Grounds(), modules)]:
                lot = alike[is_due[alike]]
                if parts := np.count_nonzero(
                    np.bincount(layout.part_of(fault.mechanism.acts_on, lot))
                ):
                    yield Work(year, reason, fault, remedy, int(parts), grounds, storm, lot)


def _by_cause(damage: Damage, hits: Hits) -> Iterator[tuple[Fault, Storm | None, Ints]]:
    for index in np.unique(hits.fault).tolist():
        fault, own = damage.faults[index], hits.select(hits.fault == index)
        if not fault.has_insurance_cover:
            yield fault, None, own.module
            continue
        for onset in np.unique(own.onset).tolist():
            yield fault, storm_of(fault, onset), own.module[own.onset == onset]


def _recurring(damage: Damage, laboratory: Laboratory) -> Iterator[Work]:
    scenario = laboratory.scenario
    for recurring in damage.recurring:
        fault, example = damage.faults[recurring.fault], join_hits(recurring.examples[:1])
        # A fault of modules may be counted in whole strings or inverters of them.
        each = max(len(example.module), 1) if fault.mechanism.in_module else 1
        tested = [Grounds()] * scenario.years
        if fault.has_warranty_cover:
            tested = laboratory.grounds_when_struck(damage, example)
        for row in np.flatnonzero(recurring.failures).tolist():
            remedy = cheapest(scenario.repair, fault, row + 1, scenario.warranty)
            grounds = tested[row] if remedy.renews_module else Grounds()
            parts = each * float(recurring.failures[row])
            yield Work(row + 1, "upkeep", fault, remedy, parts, grounds)
