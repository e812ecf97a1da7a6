"""Schedules for many blocks that share the crew's visits and one budget.

Given the years of the visits and a price on money, each block's best schedule follows by dynamic
programming. The years are found by local search, and the price by bisection.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from math import inf, prod
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.blocks import Block, outer_sum
from simulator.decisions.repair.one_block import ROUNDING
from simulator.vectors import Floats, Ints

Visits = frozenset[int]
"""Rows of the years ahead."""

_BISECTIONS, _HIGHEST_PRICE = 14, 1e4
_REMEMBERED_BYTES = 150_000_000


class Schedule(NamedTuple):
    paths: list[Ints]
    """Each group's state in each year."""
    spent: float


class _Arcs(NamedTuple):
    """Every change of each block's n-th group, and staying as it is, in order of source."""

    source: Ints
    target: Ints
    price_row: Ints
    starts: Ints


def _best_choice(arcs: _Arcs, ahead: Floats, cost: Floats) -> Floats:
    return np.asarray(np.maximum.reduceat(ahead[arcs.target] - cost[arcs.price_row], arcs.starts))


class Scheduler:
    """The states of all blocks stand in one vector."""

    def __init__(self, blocks: Sequence[Block], visit_cost: Floats, visit_spend: Floats) -> None:
        self.blocks, self.visit_cost, self.visit_spend = blocks, visit_cost, visit_spend
        self.first = np.cumsum([0, *(prod(block.shape) for block in blocks)])
        self.barred = np.hstack([block.barred for block in blocks])
        self.values = np.hstack([block.values for block in blocks]) + self.barred
        self.every_year = frozenset(range(len(self.values)))
        distinct = list(dict.fromkeys(options for block in blocks for options in block.options))
        offsets = np.cumsum([1, *(len(options) ** 2 for options in distinct)])
        self._offset = dict(zip(distinct, offsets.tolist(), strict=False))
        idle = np.zeros((len(self.values), 1))
        self.cost = np.hstack([idle, *(o.cost.reshape(len(idle), -1) for o in distinct)])
        self.spend = np.hstack([idle, *(o.spend.reshape(len(idle), -1) for o in distinct)])
        self._axes = [self._arcs(axis) for axis in range(max(len(b.shape) for b in blocks))]

    def safety_only(self) -> Schedule:
        """What must be done, each in the last year in which it may be."""
        overdue = np.isinf(self.barred).sum(axis=1)
        due = frozenset(np.flatnonzero(np.diff(overdue, prepend=0) > 0).tolist())
        lateness = np.arange(len(self.barred), 0, -1)[:, None] * (self.cost > 0)
        cost = np.where(np.isinf(self.cost), inf, self.spend + ROUNDING * lateness)
        return self._trace(self.barred, cost, due)

    def everything(self, visits: Visits) -> Schedule:
        """Every fault repaired at the first of these visits at which it can be."""
        open_faults = [outer_sum([o.open_faults for o in block.options]) for block in self.blocks]
        dearest = 1 + self.cost[np.isfinite(self.cost)].max()
        return self._trace(self.barred - 2 * dearest * np.hstack(open_faults), self.cost, visits)

    @cached_property
    def unlimited(self) -> Schedule:
        visits = self._search(0, [self.visits_of(self.safety_only()), self.every_year])
        return self._trace(self.values, self.cost, visits)

    def best(self, allowance: float) -> Schedule | None:
        """None if no price on money brings it within the allowance."""
        if self.unlimited.spent <= allowance + ROUNDING:
            return self.unlimited
        visits = self.visits_of(self.unlimited)
        low, high, found = 1 / _HIGHEST_PRICE, _HIGHEST_PRICE, None
        for _ in range(_BISECTIONS):
            price = (low * high) ** 0.5
            visits = self._search(price, [visits])
            schedule = self._trace(self.values, self.cost + price * self.spend, visits)
            if schedule.spent <= allowance + ROUNDING:
                high, found = price, schedule
            else:
                low = price
        return found

    def retimed(self, paths: list[Ints]) -> Schedule:
        """The same work, each job at the best of the visits that the plan pays for anyway."""
        last = [
            np.ravel_multi_index([paths[g][-1] for g in b.groups], b.shape) for b in self.blocks
        ]
        values, ends = self.values.copy(), self.first[:-1] + last
        values[-1] = -inf
        values[-1, ends] = self.values[-1, ends]
        free = frozenset(np.flatnonzero(self.visit_spend == 0).tolist())
        return self._trace(values, self.cost, self.visits_of(Schedule(paths, 0)) | free)

    def _search(self, price: float, starts: list[Visits]) -> Visits:
        fee, cost = self.visit_cost + price * self.visit_spend, self.cost + price * self.spend
        if not fee.any():
            return self.every_year
        free = frozenset(np.flatnonzero(fee == 0).tolist())
        last_year = len(self.values) - 1

        @lru_cache(maxsize=int(_REMEMBERED_BYTES // self.values[0].nbytes))
        def ahead(year: int, later: Visits) -> Floats:
            """Plans that are near each other share their last years."""
            following = ahead(year + 1, later - {year}) if year < last_year else 0.0
            best: Floats = following + self.values[year]
            for arcs in reversed(self._axes) if year in later else ():
                best = _best_choice(arcs, best, cost[year])
            return best

        @cache
        def worth(visits: Visits) -> float:
            return float(ahead(0, visits | free)[self.first[:-1]].sum() - fee[list(visits)].sum())

        ends = []
        for visits in starts:
            if visits == self.every_year:
                visits = self.visits_of(self._trace(self.values, cost, visits))
            while worth(better := max(self._near(visits), key=worth)) > worth(visits):
                visits = better
            ends.append(visits)
        ahead.cache_clear()  # It refers to itself, so it would outlive this call.
        return max(ends, key=worth) | free

    def _near(self, visits: Visits) -> Iterator[Visits]:
        """A visit more or less, one moved by a year or two, or two in a row made one."""
        yield from (visits ^ {year} for year in sorted(self.every_year))
        listed = sorted(visits)
        for year in listed:
            for shift in (-2, -1, 1, 2):
                yield (visits - {year} | {year + shift}) & self.every_year
        for early, late in pairwise(listed):
            yield visits - {early, late} | {(early + late) // 2}

    def _backwards(
        self, values: Floats, cost: Floats, visits: Visits
    ) -> dict[tuple[int, int], Floats]:
        """The best that can follow from each state, after each choice."""
        ahead, after = np.zeros(values.shape[1]), {}
        for year in reversed(range(len(values))):
            ahead = ahead + values[year]
            for axis in reversed(range(len(self._axes) if year in visits else 0)):
                after[year, axis] = ahead
                ahead = _best_choice(self._axes[axis], ahead, cost[year])
        return after

    def _trace(self, values: Floats, cost: Floats, visits: Visits) -> Schedule:
        after = self._backwards(values, cost, visits)
        states, history, spent = self.first[:-1], [], 0.0
        for year in range(len(values)):
            before = states
            for axis, arcs in enumerate(self._axes if year in visits else []):
                gains = after[year, axis][arcs.target] - cost[year][arcs.price_row]
                best = np.flatnonzero(gains == np.maximum.reduceat(gains, arcs.starts)[arcs.source])
                taken = best[np.searchsorted(arcs.source[best], states)]
                states = arcs.target[taken]
                spent += self.spend[year][arcs.price_row[taken]].sum()
            spent += self.visit_spend[year] * (states != before).any()
            history.append(states - self.first[:-1])
        paths: dict[int, Ints] = {}
        for block, path in zip(self.blocks, np.array(history).T, strict=True):
            paths.update(zip(block.groups, np.unravel_index(path, block.shape), strict=True))
        return Schedule([paths[group] for group in range(len(paths))], float(spent))

    @staticmethod
    def visits_of(schedule: Schedule) -> Visits:
        return frozenset(np.flatnonzero(np.diff(schedule.paths, prepend=0).any(axis=0)).tolist())

    def _arcs(self, axis: int) -> _Arcs:
        parts = []
        for block, first, stop in zip(self.blocks, self.first, self.first[1:], strict=False):
            states = np.arange(first, stop)
            if axis >= len(block.shape):
                parts.append((states, states, 0 * states))
                continue
            options, stride = block.options[axis], prod(block.shape[axis + 1 :])
            own = (states - first) // stride % len(options)
            row, to = np.nonzero(options.cost.min(axis=0)[own] < inf)
            price_row = self._offset[options] + own[row] * len(options) + to
            parts.append((states[row], states[row] + (to - own[row]) * stride, price_row))
        source, target, price_row = map(np.concatenate, zip(*parts, strict=True))
        return _Arcs(source, target, price_row, np.flatnonzero(np.diff(source, prepend=-1)))
