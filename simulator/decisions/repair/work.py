"""What a search proposes, string by string, and how that becomes jobs of the log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simulator.defects.damage import NEVER, Damage, Hits, Job, JobOrigin, join_hits
from simulator.defects.jobs import moved
from simulator.defects.layout import Layout
from simulator.scenario.catalogue.remedies import (
    ISOLATIONS,
    REGROUP,
    REMEDIES,
    SWITCH_OFF,
    Remedy,
)
from simulator.vectors import Bools, Ints


@dataclass(frozen=True, eq=False, slots=True)
class Proposal:
    """A part of a job, with the search's estimates of its money."""

    year: int
    remedy: Remedy
    array: int
    modules: tuple[int, ...]
    """A module keeps the number of its first place, wherever it is moved."""
    rows: tuple[int, ...]
    """The case's hits that it repairs or moves."""
    cost: float
    """In real terms, after the warranty, and without insurance or the call-out."""
    shutdown: float
    """The share of the array's output in that year that is lost while the crew works."""
    targets: tuple[int, ...] = ()
    """Where a regrouping puts each module."""
    risk: float = 0.0
    """The NPV that its parts are expected to lose by failing again, until that is planned too."""
    reserve: float = 0.0
    """What repairing them again is expected to cost, until then."""
    forgone: float = 0.0
    """The NPV of the refunds that the manufacturer would have paid had the modules stayed
    faulty."""

    @property
    def repairs(self) -> bool:
        return self.remedy.name in REMEDIES


def visit_years(jobs: Iterable[Proposal]) -> set[int]:
    return {job.year for job in jobs}


class Workshop:
    """Tries proposals on one era's damage. `horizons` is [fault, array]: the year in which new
    equipment removes such a fault, or NEVER. `again` is each hit's next failure, or NEVER."""

    def __init__(
        self, damage: Damage, layout: Layout, horizons: Ints, again: Ints | None = None
    ) -> None:
        self._layout, self._horizons, hits = layout, horizons, damage.hits
        self.damage = replace(
            damage, hits=hits._replace(end=np.minimum(hits.end, self.horizon(hits)))
        )
        self.again = np.full(len(hits.end), NEVER) if again is None else again
        self.in_module: Bools = damage.where(lambda fault: fault.mechanism.in_module)
        self.in_equipment: Bools = damage.where(lambda fault: fault.mechanism.in_equipment)

    def horizon(self, hits: Hits) -> Ints:
        """A hit that ends before this year is repaired."""
        return self._horizons[hits.fault, self._layout.array_of(hits.module)]

    def with_failures(self, again: Ints) -> "Workshop":
        """With the next failure of these hits' parts. A hit cannot outlast that."""
        hits, fails = self.damage.hits, again < NEVER
        later = hits.anew(again).select(fails)
        hits = join_hits([hits._replace(end=np.minimum(hits.end, again)), later])
        again = np.append(np.minimum(again, self.again), np.full(len(later.end), NEVER))
        return Workshop(replace(self.damage, hits=hits), self._layout, self._horizons, again)

    @cached_property
    def rows_of(self) -> dict[int, list[int]]:
        """Each module's own hits and those of its string."""
        rows = np.flatnonzero(~self.in_equipment)
        rows_of = defaultdict(list)
        for row, module in zip(rows.tolist(), self.damage.hits.module[rows].tolist(), strict=True):
            rows_of[module].append(row)
        return rows_of

    def removals(self, jobs: Sequence[Proposal]) -> tuple[Ints, Ints, Ints]:
        """A job's index, a hit that it ends, and its year. A new module has none of the old one's
        faults."""
        hits = self.damage.hits
        done = [(n, row) for n, job in enumerate(jobs) if job.repairs for row in job.rows]
        number, rows = np.array(done, np.int64).reshape(-1, 2).T
        years = np.array([job.year for job in jobs], np.int64)
        renewed = np.array([job.remedy.renews_module for job in jobs], bool)[number]
        own = np.flatnonzero(self.in_module)
        entry, other = pairs_alike(hits.module[rows[renewed]], hits.module[own])
        by, swept = number[renewed][entry], own[other]
        present = hits.onset[swept] <= years[by]
        number, rows = np.append(number, by[present]), np.append(rows, swept[present])
        return number, rows, years[number]

    def ends(self, jobs: Sequence[Proposal]) -> Ints:
        """The year in which each hit is gone."""
        ends = self.damage.hits.end.copy()
        np.minimum.at(ends, *self.removals(jobs)[1:])
        return ends

    def moves(self, jobs: Iterable[Proposal]) -> tuple[Ints, Ints]:
        """For each hit, the year in which its module is moved, or NEVER, and where to."""
        modules = self.damage.hits.module
        years, places = np.full(len(modules), NEVER), modules.copy()
        for job in (job for job in jobs if job.targets):
            rows, target = list(job.rows), dict(zip(job.modules, job.targets, strict=True))
            years[rows], places[rows] = job.year, [target[m] for m in modules[rows].tolist()]
        return years, places

    def isolated(self, jobs: Iterable[Proposal]) -> Hits:
        hits = self.damage.hits
        years, by_string = hits.isolated.copy(), hits.by_string.copy()
        for job in (job for job in jobs if job.remedy in ISOLATIONS):
            rows = list(job.rows)
            years[rows] = np.maximum(hits.start[rows], job.year)
            by_string[rows] = job.remedy is SWITCH_OFF
        return hits._replace(isolated=years, by_string=by_string)

    def placed(self, jobs: Sequence[Proposal]) -> tuple[Hits, Ints]:
        """The hits as these jobs leave them, and the case's row that each comes from."""
        return moved(self.isolated(jobs)._replace(end=self.ends(jobs)), *self.moves(jobs))

    def as_jobs(self, jobs: Sequence[Proposal], origins: Sequence[JobOrigin]) -> Iterator[Job]:
        """One for each year, remedy and origin. Within a year, new modules come first."""
        kinds = [(job.year, job.remedy, origin) for job, origin in zip(jobs, origins, strict=True)]
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        kind_of = np.array([numbers[kind] for kind in kinds], np.int64)
        hits, (owner, rows, years) = self.damage.hits, self.removals(jobs)
        is_first = years == self.ends(jobs)[rows]
        for kind in sorted(numbers, key=lambda kind: (kind[0], not kind[1].renews_module)):
            year, remedy, origin = kind
            if remedy.name in REMEDIES:
                own = np.unique(rows[is_first & (kind_of[owner] == numbers[kind])])
                yield Job(year, origin, remedy, hits.select(own), fails_again=self.again[own])
                continue
            alike = [jobs[n] for n in np.flatnonzero(kind_of == numbers[kind]).tolist()]
            own = np.array([row for job in alike for row in job.rows])
            targets = self.moves(alike)[1][own] if remedy is REGROUP else None
            yield Job(year, origin, remedy, hits.select(own), targets=targets)


def pairs_alike(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Every pair of places at which the two hold the same value."""
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left)
    counts = np.searchsorted(right[order], left, side="right") - first
    owner = np.repeat(np.arange(len(left)), counts)
    return owner, order[np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]]
