"""The best jobs for a site: exactly where faults are few, and else block by block."""

from collections.abc import Iterator
from itertools import chain, zip_longest
from math import inf, prod
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.blocks import (
    Block,
    in_context,
    joined,
    separate_blocks,
    stacked,
    whole_plant,
)
from simulator.decisions.repair.cohorts import cohort_schedule
from simulator.decisions.repair.groups import Site
from simulator.decisions.repair.many_blocks import Schedule, Scheduler
from simulator.decisions.repair.one_block import ROUNDING, best_schedule
from simulator.decisions.repair.work import Proposal, visit_years
from simulator.vectors import Floats, Ints

# Solving each block again amid the rest of the plan takes a circuit for every state and year.
_STATES_TO_REVISIT, _SWEEPS = 160, 3
_BLOCKS_TO_TOP_UP = 200
_STATES_TO_TRADE = 1024


class _Step(NamedTuple):
    block: Block
    gain: float
    spend: float


def best_jobs(site: Site, thorough: bool) -> tuple[list[Proposal], bool]:
    """Also says whether every plan was weighed. `thorough` also tries the plain plans, and lets
    the blocks answer to each other."""
    if not site.groups:
        return site.settled, True
    if whole := whole_plant(site):
        return site.jobs(_Search(site, [whole], True).paths(thorough)), True
    # Work on equipment and work beneath it pay only together, so each first counts on the other.
    ends, linked = np.where(site.grouped, site.known, site.hits.end), stacked(site)
    best = _Search(site, separate_blocks(site, ends), False).paths(thorough)
    for _ in range(_SWEEPS if linked.any() else 0):
        assumed, ends = ends, site.ends(best)
        if np.array_equal(assumed[linked], ends[linked]):
            break
        best = _best(
            site, [best, _Search(site, separate_blocks(site, ends), False).paths(thorough)]
        )
    return site.jobs(best), False


class _Search:
    def __init__(self, site: Site, blocks: list[Block], is_exact: bool) -> None:
        self.site, self.ledger, self.blocks, self.is_exact = site, site.ledger, blocks, is_exact
        ledger = self.ledger
        prepaid = np.isin(ledger.years, list(visit_years(site.settled)))
        self._settled = frozenset(np.flatnonzero(prepaid).tolist())
        self.visit_spend: Floats = np.where(prepaid, 0.0, ledger.call_outs[ledger.ahead])
        self.visit_cost = self.visit_spend * ledger.cost_weight
        self.scheduler = Scheduler(blocks, self.visit_cost, self.visit_spend)
        self.safety = self.scheduler.safety_only()
        self.allowance = max(ledger.budget - ledger.spending(site.settled), self.safety.spent)

    def paths(self, thorough: bool) -> list[Ints]:
        first = self._first_plan()
        found = [self.safety.paths, first]
        if not (self.is_exact or self.ledger.brief.is_rough):
            by_cohort = cohort_schedule(
                self.site, self.visit_cost, self.visit_spend, self.allowance
            )
            found += [by_cohort] if by_cohort else []
        if thorough and not self.is_exact and self.allowance < inf:
            found.append(self._retimed(self._trade(first)))
        if thorough:
            found += [s.paths for s in self._plain_plans() if s.spent <= self.allowance + ROUNDING]
        best, states = _best(self.site, found), sum(prod(block.shape) for block in self.blocks)
        if thorough and not self.is_exact and states <= _STATES_TO_REVISIT:
            best = _best(self.site, [best, *map(self._revisit, _distinct([best, first]))])
        return best

    def _first_plan(self) -> list[Ints]:
        if self.is_exact:
            return self._replan(self.blocks[0], self.safety.paths)
        paths = (self.scheduler.best(self.allowance) or self.safety).paths
        return paths if self.allowance == inf else self._retimed(self._top_up(paths))

    def _retimed(self, paths: list[Ints]) -> list[Ints]:
        """A block that is planned again may bring the crew earlier, and the others should know."""
        schedule = self.scheduler.retimed(paths)
        return schedule.paths if schedule.spent <= self.allowance + ROUNDING else paths

    def _plain_plans(self) -> Iterator[Schedule]:
        """Each fault repaired as it appears; or all together, once the last has."""
        years, scheduler = self.ledger.years, self.scheduler
        yield scheduler.everything(scheduler.every_year)
        last = max(int(self.site.hits.onset[self.site.grouped].max() - years[0]), 0)
        yield scheduler.everything(scheduler.visits_of(self.safety) | self._settled | {last})

    def _top_up(self, paths: list[Ints]) -> list[Ints]:
        """A price on money leaves some unspent, because like blocks all change at one price."""
        steps = sorted(self._steps(paths, self._wanted), key=_yield, reverse=True)
        for step in steps[:_BLOCKS_TO_TOP_UP]:
            paths = self._replan(step.block, paths)
        return paths

    def _trade(self, paths: list[Ints]) -> list[Ints]:
        """Plans the poorest jobs and the best of those left out again, together and exactly.

        A price on money ranks jobs by their yield, but the best few need not fill a budget best.
        """
        spare = self.allowance - self.safety.spent + ROUNDING
        for merit in (_yield, attrgetter("gain")):
            taken = sorted(self._steps(self.safety.paths, paths), key=merit)
            left_out = [s for s in self._steps(paths, self._wanted) if _cheapest(s.block) <= spare]
            left_out.sort(key=merit, reverse=True)
            traded: dict[int, Block] = {}
            for step in filter(None, chain.from_iterable(zip_longest(taken, left_out))):
                more = traded | {step.block.groups[0]: step.block}
                if prod(prod(block.shape) for block in more.values()) <= _STATES_TO_TRADE:
                    traded = more
            if left_out and traded:
                paths = self._replan(joined(list(traded.values())), paths)
        return paths

    @property
    def _wanted(self) -> list[Ints]:
        """The plan if there were no budget."""
        return self.scheduler.unlimited.paths

    def _steps(self, paths: list[Ints], better: list[Ints]) -> Iterator[_Step]:
        """The blocks that gain by going from one plan to the other."""
        for block in self.blocks:
            (now, spent), (then, cost) = (self._worth(block, p) for p in (paths, better))
            if then > now:
                yield _Step(block, then - now, cost - spent)

    def _revisit(self, paths: list[Ints]) -> list[Ints]:
        for _ in range(_SWEEPS):
            before = paths
            for block in self.blocks:
                paths = self._replan(in_context(self.site, block, paths), paths)
            if np.array_equal(before, paths):
                break
        return paths

    def _replan(self, block: Block, paths: list[Ints]) -> list[Ints]:
        """The block's best schedule, given the visits and the spending of all the others."""
        others = [number for number in range(len(paths)) if number not in block.groups]
        booked = np.count_nonzero(np.diff(np.array(paths)[others], prepend=0), axis=0) > 0
        left = self.allowance - float(self.visit_spend @ booked)
        if left < inf:
            left -= sum(self._paid(number, paths[number])[1] for number in others)
        found = best_schedule(block, self.visit_cost * ~booked, self.visit_spend * ~booked, left)
        changed = dict(zip(block.groups, found, strict=True)) if found else {}
        return [changed.get(number, path) for number, path in enumerate(paths)]

    def _paid(self, group: int, path: Ints) -> tuple[float, float]:
        """In NPV, and in real terms."""
        options = self.site.groups[group].options
        steps = np.arange(len(path)), np.append(0, path[:-1]), path
        return float(options.cost[steps].sum()), float(options.spend[steps].sum())

    def _worth(self, block: Block, paths: list[Ints]) -> tuple[float, float]:
        """The block's part of the NPV, and what is spent on it."""
        states = np.ravel_multi_index([paths[group] for group in block.groups], block.shape)
        cost, spent = np.sum([self._paid(group, paths[group]) for group in block.groups], axis=0)
        return float(block.values[np.arange(len(states)), states].sum() - cost), float(spent)


def _best(site: Site, plans: list[list[Ints]]) -> list[Ints]:
    """The first, among those that are worth the same."""
    plans = _distinct(plans)
    if len(plans) == 1:
        return plans[0]
    npvs = np.array([site.ledger.npv(site.jobs(paths)) for paths in plans])
    return plans[int(np.argmax(npvs >= npvs.max() - ROUNDING))]


def _yield(step: _Step) -> float:
    return step.gain / max(step.spend, ROUNDING)


def _cheapest(block: Block) -> float:
    """Of the jobs that cost anything."""
    return min(float(o.spend[o.spend > 0].min(initial=inf)) for o in block.options)


def _distinct(plans: list[list[Ints]]) -> list[list[Ints]]:
    return list({np.array(paths).tobytes(): paths for paths in plans}.values())
