"""Ways to gather weak modules into the same strings, where they no longer hold healthy ones
back."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.work import Proposal
from simulator.defects.damage import NEVER
from simulator.maintenance.prices import full_price
from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.catalogue.remedies import REGROUP

_LIMIT_CURRENT = [mechanism for mechanism in MECHANISMS.values() if mechanism.limits_current]


class Pool(NamedTuple):
    """The modules of an array that are weak in one way, and have all their faults by `year`."""

    array: int
    year: int
    modules: list[int]
    """The weakest first."""


def pools(ledger: Ledger) -> Iterator[Pool]:
    """In order of year. A module that is unsafe, has a wiring fault too, or that a measure repairs,
    is in none. Only a plan's last years regroup, so that no later search meets moved modules."""
    if ledger.brief.is_rough or not ledger.brief.is_last:
        return
    if ledger.repair.hours_to_move is None or ledger.simulation.model != "circuit":
        return
    workshop = ledger.workshop
    hits, faults = workshop.damage.hits, workshop.damage.faults
    final_loss = hits.weight.copy()
    for index, fault in enumerate(faults):
        own = hits.fault == index
        final_loss[own] = fault.loss_pct_in(
            int(ledger.years[-1]), hits.onset[own], hits.weight[own]
        )
    weak, stays = defaultdict(list), np.min([ledger.due, hits.end, hits.isolated], axis=0) == NEVER
    for module, rows in workshop.rows_of.items():
        array = int(ledger.layout.array_of(hits.module[rows[:1]])[0])
        held = [faults[hits.fault[row]].mechanism for row in rows]
        ways = [way.name for way in _LIMIT_CURRENT if way in held]
        movable = all(faults[hits.fault[row]].graded and stays[row] for row in rows)
        if ways and movable and ledger.layout.arrays[array].module_electronics == "none":
            year = int(max(hits.onset[rows].max(), ledger.years[0]))
            weak[array, ways[0]].append((-final_loss[rows].sum(), module, year))
    dated = {(year, *key) for key, members in weak.items() for *_, year in members}
    for year, array, way in sorted(dated):
        modules = [module for _, module, since in sorted(weak[array, way]) if since <= year]
        yield Pool(array, year, modules)


def regrouping(
    ledger: Ledger, pool: Pool, year: int, earlier: Sequence[Proposal]
) -> Proposal | None:
    """Fills the strings that already hold most of the pool, by swaps with healthy modules."""
    layout, workshop, repair = ledger.layout, ledger.workshop, ledger.repair
    moved = {m: t for job in earlier for m, t in zip(job.modules, job.targets, strict=True)}
    places = np.array([moved.get(module, module) for module in pool.modules])
    strings = layout.string_of(places).tolist()
    occupied = {*workshop.rows_of, *moved.values()}
    ranked = sorted(Counter(strings).items(), key=lambda item: (-item[1], item[0]))
    homes = [string for string, _ in ranked[: ceil(len(places) / layout.string_length[pool.array])]]
    free = [m for m in layout.modules_of(np.array(homes))[0].tolist() if m not in occupied]
    away = [m for m, s in zip(pool.modules, strings, strict=True) if not (s in homes or m in moved)]
    swaps = min(len(away), len(free))
    if not swaps:
        return None
    return Proposal(
        year=year,
        remedy=REGROUP,
        array=pool.array,
        modules=tuple(away[:swaps]),
        rows=tuple(row for module in away[:swaps] for row in workshop.rows_of[module]),
        cost=swaps * full_price(repair, REGROUP),
        shutdown=2 * swaps * ledger.shutdown_share(pool.array),
        targets=tuple(free[:swaps]),
    )
