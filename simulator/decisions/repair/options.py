"""The states that a group of faults can be in, and the price of moving between them.

Tables run over the years ahead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.renewal import Outlook
from simulator.maintenance.bill import storm_of
from simulator.maintenance.prices import remedies
from simulator.maintenance.quotes import Failure
from simulator.scenario.catalogue.remedies import Remedy
from simulator.vectors import Bools, Floats

# Among plans that gain the same, this prefers less work, and then earlier work.
_NUDGE = 1e-9


class Kind(NamedTuple):
    """A hit as a plan sees it."""

    failure: Failure
    start: int
    known: int
    due: int


class Price(NamedTuple):
    """Of work on one member. See `Proposal`."""

    remedy: Remedy
    cost: float
    risk: float = 0.0
    reserve: float = 0.0
    forgone: float = 0.0


class _Step(NamedTuple):
    """One way to work on one member, with the faults that are gone before and after it."""

    row: int
    before: frozenset[int]
    after: frozenset[int]
    price: Price
    is_insured: bool


@dataclass(frozen=True, eq=False)
class Options:
    """What can be done to a group. Groups that are alike share one. State 0 is untouched."""

    cleared: Bools
    """[state, member, fault]."""
    cost: Floats
    """[year, from, to]: the NPV that the work costs; infinite where it cannot be done."""
    spend: Floats
    """In real terms, with the reserve and without the shutdown; 0 where it cannot be done."""
    prices: dict[tuple[int, int, int], Price]
    barred: Floats
    """[year, state]: minus infinity where a safety fault is overdue, and else 0."""
    open_faults: Floats
    """[year, state]: how many faults could have been repaired by then, and are not."""

    def __len__(self) -> int:
        return len(self.cleared)


def _member_steps(
    ledger: Ledger, outlook: Outlook, array: int, kinds: Sequence[Kind]
) -> Iterator[_Step]:
    failures = [kind.failure for kind in kinds]
    prospects = [np.transpose(outlook.of(failure.fault, array)).tolist() for failure in failures]
    faults = [ledger.workshop.damage.faults[failure.fault] for failure in failures]
    offered = remedies(ledger.repair, faults)

    @cache
    def refunds(gone: frozenset[int]) -> list[float]:
        left = [failure for n, failure in enumerate(failures) if n not in gone]
        return list(ledger.refunds_worth(array, left).tolist())

    reached: list[frozenset[int]] = [frozenset()]
    for row, year in enumerate(ledger.years.tolist()):
        for before in reached.copy():
            for remedy, within_reach in offered.items():
                repaired = [
                    n for n in within_reach if n not in before and failures[n].onset <= year
                ]
                if any(kinds[n].known <= year for n in repaired):
                    after = before.union(repaired)
                    reached += [after] * (after not in reached)
                    cost = ledger.prices.of(array, remedy, year, [failures[n] for n in repaired])
                    risk, reserve = map(
                        sum, zip(*(prospects[n][row] for n in repaired), strict=True)
                    )
                    forgone = refunds(before)[row] - refunds(after)[row]
                    each = Price(remedy, cost, risk, reserve, forgone)
                    insured = any(storm_of(faults[n], year) for n in repaired)
                    yield _Step(row, before, after, each, insured)


def options_of(
    ledger: Ledger, outlook: Outlook, array: int, kinds: Sequence[Kind], members: int, parts: int
) -> Options:
    """Where one visit repairs all of a member, the group may be repaired in `parts`; else as
    one."""
    steps, years = list(_member_steps(ledger, outlook, array, kinds)), ledger.years
    stages = list(dict.fromkeys([frozenset(), *(step.after for step in steps)]))
    if len(stages) == 2:
        counts = np.linspace(0, members, parts + 1).round().astype(int).tolist()
        states = [(count, stages[1]) for count in counts]
        pairs = list(combinations(range(len(counts)), 2))
        arcs = {(stages[0], stages[1]): [(a, b, counts[b] - counts[a]) for a, b in pairs]}
    else:
        states = [(members, stage) for stage in stages]
        arcs = {(a, b): [(stages.index(a), stages.index(b), members)] for _, a, b, *_ in steps}
    cleared = np.zeros((len(states), members, len(kinds)), bool)
    for state, (count, stage) in enumerate(states):
        cleared[state, :count, list(stage)] = True

    cost = np.tile(np.where(np.eye(len(states)), 0.0, np.inf), (len(years), 1, 1))
    spend, chosen, shutdown = np.zeros(cost.shape), {}, ledger.shutdown_worth(array)
    in_module = ledger.workshop.damage.faults[kinds[0].failure.fault].mechanism.in_module
    for row, before, after, each, is_insured in steps:
        borne = each.cost * (1 - outlook.insured_share * is_insured)
        worth = borne * ledger.cost_weight[row] + _NUDGE * (1 + row / len(years))
        worth += shutdown[row] * in_module + each.risk + each.forgone
        for source, target, count in arcs[before, after]:
            if worth * count < cost[row, source, target]:
                cost[row, source, target], chosen[row, source, target] = worth * count, each
                spend[row, source, target] = (each.cost + each.reserve) * count
    left = (~cleared).sum(axis=1).T.astype(float)
    known, due = np.array([(kind.known, kind.due) for kind in kinds]).T[:, None] <= years[:, None]
    return Options(cleared, cost, spend, chosen, np.where(due @ left, -np.inf, 0), known @ left)
