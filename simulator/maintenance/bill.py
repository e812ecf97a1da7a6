"""The work log of a case, priced line by line. Nothing else works out what work costs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import get_args

import numpy as np

from simulator.defects.damage import Damage, Hits, Job, JobOrigin, join_hits
from simulator.defects.faults import Fault
from simulator.defects.layout import Layout
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.prices import ClaimBasis, full_price, warranty_claim
from simulator.maintenance.schedule import as_they_come, cheapest_in, recurring_jobs
from simulator.scenario.catalogue.mechanisms import Target
from simulator.scenario.catalogue.remedies import ISOLATIONS, REGROUP, SWITCH_OFF, Remedy
from simulator.scenario.schema.repair import Repair
from simulator.scenario.schema.root import Scenario
from simulator.timeline import DatedYear, Timeline, start_of
from simulator.vectors import Floats, Ints

ORIGINS: tuple[JobOrigin, ...] = get_args(JobOrigin)
"""What two of them share, such as a call-out, counts under the first."""
PLANNED = ORIGINS[2:]

Storm = tuple[int, int]
"""One occurrence of an event: its year, and its place among the case's events."""


@dataclass(frozen=True)
class Work:
    """The part of a job that is on like parts with one fault. Its money is in real terms."""

    year: int
    origin: JobOrigin
    fault: Fault
    remedy: Remedy
    parts: float
    """Need not be whole where it is an expected number."""
    units: float
    """The substrings that are affected in each."""
    basis: ClaimBasis = ClaimBasis()  # noqa: RUF009 (a tuple)
    """Of each module that it replaces."""
    storm: Storm | None = None
    """What caused the fault, if a policy would cover it."""
    modules: Ints = field(default_factory=lambda: np.zeros(0, np.int64), compare=False)
    """Empty for a fault that recurs."""

    @property
    def part(self) -> Target:
        return _part(self.fault, self.remedy)

    def cost(self, repair: Repair) -> float:
        return self.parts * full_price(repair, self.remedy, self.units)

    def claim(self, scenario: Scenario) -> float:
        each = warranty_claim(scenario.repair, scenario.warranty, self.year, self.basis)
        return self.parts * each

    def warranty_paid(self, scenario: Scenario) -> float:
        return self.claim(scenario) * scenario.warranty.share_recovered

    def left_to_pay(self, scenario: Scenario) -> float:
        return self.cost(scenario.repair) - self.warranty_paid(scenario)


def work_of(damage: Damage, laboratory: Laboratory) -> list[Work]:
    """The whole log, by year: what has been carried out, and the routine repairs."""
    found: list[Work] = []
    remedy_for = cheapest_in(laboratory.scenario)
    for rows, key, own in damage.stages():
        within, tester = set(laboratory.life.years[rows].tolist()), laboratory.in_era(key)
        routine = as_they_come(own.faults, own.outages, "routine", remedy_for)
        jobs = (*routine, *own.jobs, *recurring_jobs(own, remedy_for))
        found += priced(
            (job for job in jobs if job.year in within), own, tester.life.layout, tester
        )
    if (timeline := laboratory.timeline).commissioned:
        found = [item for dated in found for item in _on_its_day(dated, timeline)]
    return sorted(found, key=lambda item: item.year)


def _on_its_day(item: Work, timeline: Timeline) -> Iterator[Work]:
    """A dated outage is paid for when it ends. A stub has only the work that falls within it."""
    onset = item.fault.onset_in(item.year)
    if item.origin == "routine" and isinstance(onset, DatedYear):
        repaired = onset.days_later(item.fault.spec.repaired_after_days or 0)
        item = replace(item, year=repaired if repaired <= timeline.years else onset)
    if not isinstance(item.year, DatedYear):  # As soon as it can be, which a warranty may outlast.
        now = timeline.now if item.year == timeline.first_year else item.year
        item = replace(item, year=max(now, onset, key=start_of))
        if item.year == timeline.first_year and item.fault.recurs:
            item = replace(item, parts=item.parts * timeline.lengths[1])
    if item.year != timeline.first_year or not timeline.is_past(item.year):
        yield item


def priced(
    jobs: Iterable[Job], damage: Damage, layout: Layout, laboratory: Laboratory | None = None
) -> Iterator[Work]:
    """Without a laboratory, only the product warranty pays. A part is paid for once in a year, and
    a module that is replaced needs no other repair in it."""
    by_year: dict[int, dict[tuple[Remedy, JobOrigin, int, int], list[Hits]]] = defaultdict(dict)
    expected = []
    for job in jobs:
        if job.times is not None:
            expected.append(job)
        elif job.remedy and len(job.hits.module):
            by_year[job.year].setdefault(
                (job.remedy, job.origin, job.year, start_of(job.year)), []
            ).append(job.hits)
    for alike in by_year.values():
        is_new = np.zeros(layout.modules, bool)
        for kind in sorted(alike, key=lambda k: (not k[0].renews_module, ORIGINS.index(k[1]))):
            (remedy, origin, year, _), (first, *others) = kind, alike[kind]
            hits = join_hits([first, *others]) if others else first
            if remedy not in ISOLATIONS and is_new.any():
                in_module = damage.where(lambda fault: fault.mechanism.in_module, hits)
                hits = hits.select(~(in_module & is_new[hits.module]))
            is_new[hits.module] |= remedy.renews_module
            yield from _lines(Job(year, origin, remedy, hits), damage, layout, laboratory)
    yield from _expected_lines(expected, damage, layout, laboratory)


def expected_work(year: int, origin: JobOrigin, fault: Fault, remedy: Remedy, parts: float) -> Work:
    """On so many parts, wherever they will be."""
    return Work(year, origin, fault, remedy, parts, fault.units, _untested(fault, remedy))


def visits(work: Sequence[Work], years: int) -> Floats:
    """In each year. Where less than one job is expected, so is that share of a call-out."""
    parts = np.bincount([item.year - 1 for item in work], [item.parts for item in work], years)
    return np.minimum(parts, 1.0)


def storm_of(fault: Fault, onset: int) -> Storm | None:
    event = fault.origin.event
    return (onset, event) if event is not None and fault.has_insurance_cover else None


def _untested(fault: Fault, remedy: Remedy) -> ClaimBasis:
    return ClaimBasis(remedy.renews_module and fault.has_warranty_cover)


def _part(fault: Fault, remedy: Remedy) -> Target:
    is_wider = remedy is SWITCH_OFF and fault.mechanism.in_module
    return "string" if is_wider else fault.mechanism.worked_on


def _lines(
    job: Job, damage: Damage, layout: Layout, laboratory: Laboratory | None
) -> Iterator[Work]:
    """A part with several faults counts under an insured one, or else one under warranty."""
    remedy, hits = job.remedy, job.hits
    assert remedy is not None
    tested = None
    if laboratory and remedy.renews_module and len(hits.module):
        tested = laboratory.basis(damage, hits, job.year)
    units = np.bincount(hits.module, hits.units) if remedy.per_unit else None
    is_paid: dict[Target, np.typing.NDArray[np.bool_]] = {}
    causes = sorted(_by_cause(damage, hits), key=lambda c: (not c[1], not c[0].has_warranty_cover))
    for fault, storm, modules in causes:
        part, is_due = _part(fault, remedy), np.zeros(layout.modules, bool)
        paid = is_paid.setdefault(part, np.zeros(layout.modules, bool))
        is_due[modules] = ~paid[layout.part_of(part, modules)]
        for basis, alike in tested or [(_untested(fault, remedy), modules)]:
            lot, before = alike[is_due[alike]], np.count_nonzero(paid)
            paid[layout.part_of(part, lot)] = True
            if parts := int(np.count_nonzero(paid) - before):
                each = fault.units if units is None else units[np.unique(lot)].sum() / parts
                cause = None if remedy is REGROUP else storm
                yield Work(job.year, job.origin, fault, remedy, parts, each, basis, cause, lot)


def _by_cause(damage: Damage, hits: Hits) -> Iterator[tuple[Fault, Storm | None, Ints]]:
    for index in np.flatnonzero(np.bincount(hits.fault)).tolist():
        fault, own = damage.faults[index], hits.fault == index
        if not fault.has_insurance_cover:
            yield fault, None, hits.module[own]
            continue
        for onset in np.flatnonzero(np.bincount(hits.onset[own])).tolist():
            yield fault, storm_of(fault, onset), hits.module[own & (hits.onset == onset)]


def _expected_lines(
    jobs: Sequence[Job], damage: Damage, layout: Layout, laboratory: Laboratory | None
) -> Iterator[Work]:
    examples = {int(job.hits.fault[0]): job.hits for job in jobs}
    count = cache(lambda index, part: layout.count(part, examples[index].module))
    tested = cache(lambda lab, index: lab.basis_on_failure(damage, examples[index]))
    for job in jobs:
        index, remedy = int(job.hits.fault[0]), job.remedy
        assert remedy is not None and job.times is not None
        fault = damage.faults[index]
        parts = job.times * count(index, _part(fault, remedy))
        work = expected_work(job.year, job.origin, fault, remedy, parts)
        if laboratory and work.basis.is_covered:
            work = replace(work, basis=tested(laboratory, index)[job.year - 1])
        yield work
