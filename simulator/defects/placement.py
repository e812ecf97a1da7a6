"""Gives each defect its modules. A module keeps its place from year to year."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from simulator.defects.arrival import Tally, expected_totals, renewals, shares_hit, years_out
from simulator.defects.damage import NEVER, Hits, Recurring, new_hits
from simulator.defects.faults import Fault
from simulator.defects.layout import Layout
from simulator.defects.samples import samples_of
from simulator.defects.seen import SeenDefect
from simulator.errors import InputError, Problem
from simulator.scenario.catalogue.mechanisms import Target
from simulator.scenario.schema.risk import Arrival
from simulator.vectors import Bools, Ints

Counts = int | Mapping[int, int]
_EXAMPLES_PER_ARRAY = 12


class Placer:
    """Places some of a case's faults, which the loader has checked, each on modules of its own.

    Those that come by chance do so for `years`, in the numbers that `tally` gives.
    """

    def __init__(
        self,
        faults: Mapping[int, Fault],
        layout: Layout,
        years: int,
        tally: Tally = expected_totals,
        seed: Sequence[int] = (),
    ) -> None:
        self.faults, self.layout, self.years, self.tally = faults, layout, years, tally
        self._seed = seed
        self._free_from: dict[str, Ints] = defaultdict(lambda: np.zeros(layout.modules, np.int16))
        self._hits: dict[int, Hits] = {}
        self._sampled = {
            key: count
            for sampled in samples_of(faults.values(), layout)
            for key, count in sampled.shared(sampled.plain).items()
        }

    def hits(self) -> list[Hits]:
        placed = [index for index, fault in self.faults.items() if not fault.recurs]
        for index in sorted(placed, key=lambda index: _order(self.faults[index])):
            self._place(index)
        return [self._hits[index] for index in placed]

    def recurring(self) -> list[Recurring]:
        return [self._recurring(index) for index, fault in self.faults.items() if fault.recurs]

    def _place(self, index: int) -> Hits:
        if index not in self._hits:
            fault = self.faults[index]
            if fault.spec.arrival is None:
                modules, onsets = self._stated(fault)
            else:
                modules, onsets = self._arrivals(index, fault.spec.arrival)
            hits = self._hits[index] = self._struck(index, modules, onsets)
            until = hits.onset + years_out(fault) if _is_passing(fault) else NEVER
            free_from = self._free_from[_layer(fault)]
            free_from[hits.module] = np.maximum(free_from[hits.module], until)
        return self._hits[index]

    def _taken_for(self, fault: Fault) -> Bools:
        return self._free_from[_layer(fault)] > (fault.spec.onset_year or 1)

    def _struck(self, index: int, modules: Ints, onsets: Ints) -> Hits:
        fault = self.faults[index]
        if fault.spec.cells is not None:
            hits = _deal_cells(fault, index, modules)
        else:
            if not fault.mechanism.in_module:
                modules, onsets = self._whole_parts(fault.mechanism.acts_on, modules, onsets)
            weight = fault.units if fault.kind.loss_per_cell else 1
            hits = new_hits(modules, index, onsets, fault.units, weight)
        if isinstance(fault.spec, SeenDefect):  # Any modules beyond those seen are like them.
            return hits._replace(weight=np.resize(fault.spec.weights, len(hits.module)))
        factors = np.array([fault.factor_in(traits) for traits in self.layout.traits])
        return hits._replace(weight=hits.weight * factors[self.layout.array_of(hits.module)])

    def _stated(self, fault: Fault) -> tuple[Ints, Ints]:
        defect, part = fault.spec, fault.counted_in
        candidates, their_onsets = self._candidates(fault)
        count = self._count(fault)
        if count is None:
            year = defect.onset_year
            return candidates, their_onsets + 0 if year is None else np.full(len(candidates), year)
        onsets = _onsets(count, defect.onset_year)
        if part == "module" or not (fault.pattern or defect.part_counts or defect.sample):
            if len(onsets) > len(candidates):
                raise _too_many(fault, len(onsets), len(candidates), "module")
            return candidates[: len(onsets)], onsets
        parts, _ = self._parts(part, candidates)
        if fault.pattern and not defect.sample:
            taken = self.layout.part_of(part, np.flatnonzero(self._taken_for(fault)))
            parts = parts[~np.isin(parts, taken)]
        if len(onsets) > len(parts):
            raise _too_many(fault, len(onsets), len(parts), part)
        modules, owner = self.layout.modules_of(parts[: len(onsets)], part)
        return modules, onsets[owner]

    def _at_risk(self, fault: Fault) -> tuple[Ints, Ints]:
        """The parts that chance may strike, in the order in which it does, and from when."""
        candidates, earliest = self._candidates(fault)
        parts, firsts = self._parts(fault.counted_in, candidates)
        count = self._count(fault)
        kept = slice(count if isinstance(count, int) else None)
        return parts[kept], earliest[firsts][kept]

    def _arrivals(self, index: int, arrival: Arrival) -> tuple[Ints, Ints]:
        fault = self.faults[index]
        parts, earliest = self._at_risk(fault)
        shares = shares_hit(arrival, fault.spec.onset_year or 1, self.years)
        onsets = _onsets(dict(enumerate(self.tally(index, len(parts), shares).tolist(), 1)), None)
        modules, owner = self.layout.modules_of(parts[: len(onsets)], fault.counted_in)
        return modules, np.maximum(onsets, earliest[: len(onsets)])[owner]

    def _recurring(self, index: int) -> Recurring:
        fault, layout = self.faults[index], self.layout
        if fault.pattern and self._count(fault) is None:  # All are at risk, and need no order.
            parts = np.flatnonzero(
                np.repeat(self._reach(fault), layout.parts_in_arrays(fault.counted_in))
            )
        else:
            parts = np.sort(self._at_risk(fault)[0])
        array = layout.array_of(layout.starts(fault.counted_in)[parts])
        examples = []
        for own in (parts[array == number] for number in np.unique(array)):
            count = min(len(own), _EXAMPLES_PER_ARRAY)
            for part in own[((np.arange(count) + 0.5) * len(own) / count).astype(int)]:
                modules, _ = layout.modules_of(np.array([part]), fault.counted_in)
                examples.append(self._struck(index, modules, np.ones(len(modules), np.int64)))
        at_risk = np.bincount(array, minlength=len(layout.arrays))
        return Recurring(index, at_risk, renewals(fault, len(parts), self.years), tuple(examples))

    def _parts(self, part: Target, modules: Ints) -> tuple[Ints, Ints]:
        """The parts that hold these modules, in their order, and where each first appears."""
        if part == "module":
            return modules, np.arange(len(modules))
        parts = self.layout.part_of(part, modules)
        firsts = np.sort(np.unique(parts, return_index=True)[1])
        return parts[firsts], firsts

    def _count(self, fault: Fault) -> Counts | None:
        """Only whole parts fail: as many as hold the modules, or are nearest to the share."""
        defect = fault.spec
        if defect.sample:
            return self._sampled[fault.origin.key]
        for count in defect.part_counts.values():
            return count
        reach = np.flatnonzero(self._reach(fault))
        modules = int(np.diff(self.layout.first_module)[reach].sum())
        part = fault.counted_in if fault.pattern else "module"
        parts = int(self.layout.parts_in_arrays(part)[reach].sum())
        if defect.modules_pct is not None:
            return _each(defect.modules_pct, lambda pct: math.floor(pct / 100 * parts + 0.5 + 1e-9))
        if defect.modules is not None:
            return _each(defect.modules, lambda count: math.ceil(count * parts / max(modules, 1)))
        return None

    def _reach(self, fault: Fault) -> Bools:
        """The arrays that it may fall on."""
        only, parts = fault.spec.array, (fault.counted_in, fault.mechanism.acts_on)
        return np.array(
            [
                only in (None, number) and bool(array.tracker or "tracker" not in parts)
                for number, array in enumerate(self.layout.arrays, 1)
            ]
        )

    def _candidates(self, fault: Fault) -> tuple[Ints, Ints]:
        """The modules that it may take, in order, with the earliest onset on each."""
        defect, layout, reach = fault.spec, self.layout, self._reach(fault)
        if defect.same_modules_as is not None:
            host = self._place(
                next(n for n, other in self.faults.items() if other.name == defect.same_modules_as)
            )
            by_onset = np.argsort(host.onset, kind="stable")
            rows = by_onset[np.sort(np.unique(host.module[by_onset], return_index=True)[1])]
            rows = rows[reach[layout.array_of(host.module[rows])]]
            return host.module[rows], host.onset[rows]
        places = defect.placement if isinstance(defect.placement, list) else []
        named = np.array([layout.module_at(p, int(reach.argmax())) for p in places], np.int64)
        if fault.pattern is None and not defect.sample:
            return named, np.ones(len(named), np.int64)
        order = layout.dealt if fault.pattern in ("spread", "string_end") else layout.in_a_row
        if not reach.all():
            order = order[reach[layout.array_of(order)]]
        if fault.pattern == "string_end":
            order = layout.mirrored(order)
        elif fault.pattern in ("random", None):
            order = order[np.random.default_rng([defect.seed, *self._seed]).permutation(len(order))]
        taken = self._taken_for(fault)[order]
        # Chance spares no module: when the free ones run out, it strikes the others.
        by_chance = defect.arrival or defect.sample
        free = np.concatenate([order[~taken], order[taken]]) if by_chance else order[~taken]
        if len(named):
            free = np.concatenate([named, free[~np.isin(free, named)]])
        return free, np.broadcast_to(np.int64(1), len(free))

    def _whole_parts(self, part: Target, modules: Ints, onsets: Ints) -> tuple[Ints, Ints]:
        """One open module opens its string, from the earliest onset in it; and so for any part."""
        by_onset = np.argsort(onsets, kind="stable")
        parts, rows = np.unique(self.layout.part_of(part, modules[by_onset]), return_index=True)
        members, owner = self.layout.modules_of(parts, part)
        return members, onsets[by_onset][rows][owner]


def _layer(fault: Fault) -> Target:
    """Equipment fails over whatever its modules have."""
    return fault.mechanism.acts_on if fault.mechanism.in_equipment else "module"


def _is_passing(fault: Fault) -> bool:
    """Equipment that is repaired is free for a later fault."""
    return fault.mechanism.in_equipment and fault.spec.repaired_after_days is not None


def _order(fault: Fault) -> tuple[int, int]:
    return _turn(fault), (fault.spec.onset_year or 1) if _is_passing(fault) else NEVER


def _turn(fault: Fault) -> int:
    """Those with the least freedom choose first, and those that take what is left, last."""
    defect = fault.spec
    if defect.same_modules_as is not None:
        return 5
    if isinstance(defect.placement, list) and not defect.sample:
        return 0
    if defect.arrival or defect.sample:
        return 4
    if fault.counted_in != "module":
        return 1
    return 3 if defect.cells is not None and defect.modules is None else 2


def _onsets(count: Counts, onset_year: int | None) -> Ints:
    """The onset year of the first, second, third... of a growing count."""
    totals = count if isinstance(count, Mapping) else {onset_year or 1: count}
    years = sorted(totals)
    return np.repeat(np.array(years, np.int64), np.diff([0, *(totals[y] for y in years)]))


def _each(given: float | Mapping[int, float], whole: Callable[[float], int]) -> Counts:
    if isinstance(given, Mapping):
        return {year: whole(value) for year, value in given.items()}
    return whole(given)


def _deal_cells(fault: Fault, index: int, modules: Ints) -> Hits:
    onsets = _onsets(fault.spec.cells or 0, fault.spec.onset_year)
    if len(onsets) and not len(modules):
        message = "No module is left for these cells."
        remedy = "Give the other defects fewer modules, or add `same_modules_as`."
        raise InputError(Problem(message, remedy, key=(*fault.origin.key, "cells")))
    turns = np.arange(len(onsets)) // fault.units % max(len(modules), 1)
    (years, turns), cells = np.unique(np.array([onsets, turns]), axis=1, return_counts=True)
    weight = cells / (1 if fault.kind.loss_per_cell else fault.units)
    return new_hits(modules[turns], index, years, cells, weight)


def _too_many(fault: Fault, wanted: int, free: int, part: str) -> InputError:
    defect = fault.spec
    if defect.same_modules_as is not None:
        source, remedy = f"{defect.same_modules_as!r} has only", "Lower the count."
    elif isinstance(defect.placement, list):
        source, remedy = "its placement names only", "Name more positions, or lower the count."
    else:
        source = "the plant and the case's other defects leave only"
        remedy = "Lower the count, or let defects share modules with `same_modules_as`."
    message = f"This defect needs {wanted:,} {part}s, but {source} {free:,}."
    return InputError(Problem(message, remedy, key=fault.origin.key))
