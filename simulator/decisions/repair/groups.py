"""A case's faults in groups, for each of which a plan makes its choices.

A group is the modules of one string that have the same faults, or one larger part: an open string,
a tracker, a combiner or an inverter. A rough search takes an array's like modules as one group.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from simulator.decisions.repair.options import Kind, Options, Price, options_of
from simulator.decisions.repair.renewal import Outlook
from simulator.decisions.repair.work import Proposal
from simulator.defects.damage import NEVER, Damage, Hits
from simulator.defects.layout import Layout
from simulator.maintenance.quotes import Failure
from simulator.vectors import Bools, Ints

_FEW_MODULES, _SOME_MODULES, _ROUGH_PARTS = 8, 40, 12


@dataclass(frozen=True, eq=False)
class Group:
    array: int
    span: range
    """The modules of the strings that it is in."""
    in_equipment: bool
    kinds: tuple[Kind, ...]
    """The faults of each member."""
    rows: Ints
    """[member, fault, module of the member]: rows of the site's hits. A member is one module, or
    else a whole larger part."""
    options: Options


def members_of(damage: Damage, layout: Layout) -> Ints:
    """For each hit, a number for the thing that a crew repairs: a module with all its faults, or a
    larger part with those of one mechanism. Those of larger parts are negative."""
    hits = damage.hits
    members = hits.module.copy()
    larger = dict.fromkeys(f.mechanism for f in damage.faults if not f.mechanism.in_module)
    for number, mechanism in enumerate(larger, 1):
        own = np.array([fault.mechanism is mechanism for fault in damage.faults])[hits.fault]
        members[own] = layout.part_of(mechanism.acts_on, hits.module[own]) - number * layout.modules
    return members


class Site:
    """A case's faults after some jobs. `known` has, for each of the case's hits, the year from
    which it can be repaired."""

    def __init__(self, outlook: Outlook, done: Sequence[Proposal], known: Ints) -> None:
        ledger = self.ledger = outlook.ledger
        self._outlook = outlook
        hits, self.origin = ledger.workshop.placed(done)
        is_isolated = hits.isolated < ledger.workshop.damage.hits.isolated[self.origin]
        self.known = np.maximum(known[self.origin], hits.start + (hits.start > hits.onset))
        self.known = np.maximum(self.known, (hits.isolated + 1) * is_isolated)
        self.known = np.where(
            self.known > ledger.years[-1], NEVER, self.known.clip(ledger.years[0])
        )
        self.due = np.maximum(np.where(is_isolated, NEVER, ledger.due[self.origin]), self.known)
        self.due[self.due >= hits.end] = NEVER
        """The year by which each hit must be gone."""
        self._members = members_of(Damage(ledger.workshop.damage.faults, hits), ledger.layout)
        self._in_module = ledger.workshop.in_module[self.origin]
        self._modules = ledger.workshop.damage.hits.module[self.origin]
        is_open = (hits.end >= ledger.workshop.horizon(hits)) & (hits.end > ledger.years[0])
        unmended = is_open | (self.due < NEVER)
        unmended &= np.isin(self._members, self._members[unmended & (self.known < NEVER)])
        forced = self._without_choice(hits, unmended)
        self.hits = hits._replace(end=np.where(forced, self.due, hits.end))
        self.settled = [*done, *self._forced_jobs(np.flatnonzero(forced))]
        """The jobs that every plan has."""
        self.grouped: Bools = unmended & ~forced
        self._options: dict[tuple[object, ...], Options] = {}
        self.groups = list(self._groups())

    def jobs(self, paths: Sequence[Ints]) -> list[Proposal]:
        """`paths` has each group's state in each year."""
        jobs, years = list(self.settled), self.ledger.years.tolist()
        states = np.pad(np.array(paths), ((0, 0), (1, 0)))
        for number, row in np.argwhere(np.diff(states)).tolist():
            group, (before, after) = self.groups[number], states[number, row : row + 2].tolist()
            repaired = group.options.cleared[after] & ~group.options.cleared[before]
            rows, each = group.rows[repaired].ravel(), group.options.prices[row, before, after]
            members = int(repaired.any(axis=1).sum())
            modules = np.unique(self._modules[rows]).tolist()
            stops = members * bool(self._in_module[rows[0]])
            origin = self.origin[rows].tolist()
            jobs.append(self._job(years[row], group.array, modules, origin, members, stops, each))
        return jobs

    def ends(self, paths: Sequence[Ints]) -> Ints:
        """The year in which each of the site's hits is gone."""
        ends, years = self.hits.end.copy(), self.ledger.years
        for group, path in zip(self.groups, paths, strict=True):
            if path[-1]:
                gone = group.options.cleared[path]
                ends[group.rows[gone[-1]]] = years[gone.argmax(axis=0)][gone[-1], None]
        return ends

    def _job(
        self,
        year: int,
        array: int,
        modules: list[int],
        rows: list[int],
        members: int,
        stops: int,
        each: Price,
    ) -> Proposal:
        shutdown = stops * self.ledger.shutdown_share(array) if stops else 0.0
        remedy, cost, risk, reserve, forgone = each
        later = members * risk, members * reserve, members * forgone
        return Proposal(
            year, remedy, array, tuple(modules), tuple(rows), members * cost, shutdown, (), *later
        )

    def _without_choice(self, hits: Hits, unmended: Bools) -> Bools:
        """The hits that must be repaired as soon as they are known, and have their part alone."""
        rows = np.flatnonzero(unmended)
        _, place, sharing = np.unique(
            np.abs(self._members[rows].clip(max=0)) * self.ledger.layout.modules
            + hits.module[rows],
            return_inverse=True,
            return_counts=True,
        )
        forced = np.zeros(len(unmended), bool)
        forced[rows] = (sharing[place] == 1) & (self.due[rows] == self.known[rows])
        return forced & ~np.isin(self._members, self._members[unmended & ~forced])

    def _forced_jobs(self, rows: Ints) -> Iterator[Proposal]:
        hits, layout, in_module = self.hits.select(rows), self.ledger.layout, self._in_module[rows]
        place = np.where(in_module, layout.string_of(hits.module), self._members[rows])
        columns = place.tolist(), layout.array_of(hits.module).tolist(), hits.end.tolist()
        alike = defaultdict(list)
        for n, key in enumerate(zip(*columns, _failures(hits), strict=True)):
            alike[key].append(n)
        modules, origin = self._modules[rows].tolist(), self.origin[rows].tolist()
        cheapest = cache(self._cheapest)
        for (number, array, year, failure), own in alike.items():
            stops = len(own) * (number >= 0)
            where = sorted([modules[n] for n in own]), [origin[n] for n in own]
            yield self._job(year, array, *where, stops or 1, stops, cheapest(array, year, failure))

    def _cheapest(self, array: int, year: int, failure: Failure) -> Price:
        ledger, row, reserve = self.ledger, year - self.ledger.years[0], 0.0
        remedy, cost = ledger.prices.cheapest(array, year, failure)
        if ledger.repair.budget is not None:
            reserve = float(self._outlook.of(failure.fault, array).reserve[row])
        forgone = float(ledger.refunds_worth(array, [failure])[row])
        return Price(remedy, cost, 0.0, reserve, forgone)

    def _groups(self) -> Iterator[Group]:
        layout, grouped = self.ledger.layout, np.flatnonzero(self.grouped)
        hits, member = self.hits.select(grouped), self._members[grouped]
        years = hits.start, self.known[grouped], self.due[grouped]
        facts = map(Kind, _failures(hits), *(column.tolist() for column in years))
        members: dict[int, dict[Kind, list[int]]] = defaultdict(dict)
        for row, number, kind in zip(grouped.tolist(), member.tolist(), facts, strict=True):
            members[number].setdefault(kind, []).append(row)
        strings = layout.string_of(self.hits.module).tolist()
        first_string = {n: strings[next(iter(faults.values()))[0]] for n, faults in members.items()}
        arrays, is_rough = layout.array_of(self.hits.module).tolist(), self.ledger.brief.is_rough
        alike = defaultdict(list)
        for number in sorted(members, key=lambda number: (first_string[number], number)):
            kinds = tuple(sorted(members[number]))
            alone = number < 0 or (len(members) <= _FEW_MODULES and len(kinds) > 1 and not is_rough)
            rows = [members[number][kind] for kind in kinds]
            place = arrays[rows[0][0]] if is_rough else first_string[number]
            alike[place, kinds, number if alone else None].append(rows)
        finely = len(members) <= _SOME_MODULES or self.ledger.repair.budget is not None
        starts = layout.starts("string").tolist()
        in_equipment = self.ledger.workshop.in_equipment[self.origin]
        for (_, kinds, _), listed in alike.items():
            row, count = listed[0][0][0], len(listed)
            array, string, last = arrays[row], strings[row], strings[listed[-1][0][-1]]
            key = (array, kinds, count)
            if key not in self._options:
                parts = count if finely else min(count, 2)
                if is_rough:  # Like parts gain alike, so only a budget divides them.
                    parts = min(count, 1 if self.ledger.repair.budget is None else _ROUGH_PARTS)
                self._options[key] = options_of(self.ledger, self._outlook, *key, parts)
            span = range(starts[string], starts[last + 1])
            yield Group(
                array, span, bool(in_equipment[row]), kinds, np.array(listed), self._options[key]
            )


def _failures(hits: Hits) -> Iterator[Failure]:
    columns = hits.fault, hits.onset, hits.units, hits.weight
    return map(Failure, *(column.tolist() for column in columns))
