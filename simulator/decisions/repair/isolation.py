"""Where making an unsafe part safe costs less than repairing it, or must go before that."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.work import Proposal
from simulator.defects.damage import NEVER, Damage
from simulator.maintenance.prices import full_price
from simulator.maintenance.safety import BLOWS_FUSE
from simulator.scenario.catalogue.remedies import BRIDGE_OUT, SWITCH_OFF, Remedy
from simulator.study.simulation import Simulation
from simulator.vectors import Ints

MISMATCH = 3.0, 1.8, 1.3, 1.0, 0.5
"""What a module that is cut out may cost, in its own output. Which is true is found by trying."""


class _Offer(NamedTuple):
    isolation: Proposal
    repairs: tuple[Proposal, ...]
    """Those that it takes the place of."""
    saved: float
    lost: float
    """The NPV of the work that it saves, and of its modules' own output."""


def isolations(
    ledger: Ledger, jobs: Sequence[Proposal], known: Ints, factors: Sequence[float]
) -> Iterator[tuple[list[Proposal], set[Proposal]]]:
    """Ways to isolate in place of some of these repairs, each with the repairs that it saves."""
    strings = defaultdict(list)
    for job in jobs:
        reasons = ledger.reasons_for(job)
        # Bridging a module out lowers its string's voltage, which is what blows the fuse.
        if reasons and job.repairs and BLOWS_FUSE not in reasons:
            offer = _offer(ledger, [job], known)
            if offer.saved + offer.isolation.cost > min(factors) * offer.lost:
                string = int(ledger.layout.string_of(np.array(job.modules[0])))
                strings[string, offer.isolation.remedy].append(offer)
    choices = [
        (own, _offer(ledger, [o.repairs[0] for o in own], known, SWITCH_OFF))
        if remedy is BRIDGE_OUT
        else (own, own[0])
        for (_, remedy), own in strings.items()
    ]
    tried: list[list[_Offer]] = [[]]
    for factor in factors:
        chosen = []
        for apart, together in choices:
            apart = [offer for offer in apart if offer.saved > factor * offer.lost]
            gain = sum(offer.saved - factor * offer.lost for offer in apart)
            # A whole string takes little more than its own output with it.
            is_better = together.saved - min(factor, 1) * together.lost > gain
            chosen += [together] if is_better else apart
        if chosen not in tried:
            tried.append(chosen)
            yield [o.isolation for o in chosen], {job for o in chosen for job in o.repairs}


def _offer(
    ledger: Ledger, jobs: Sequence[Proposal], known: Ints, remedy: Remedy | None = None
) -> _Offer:
    """For repairs in one string, or of one larger part."""
    workshop, first, array = ledger.workshop, int(ledger.years[0]), jobs[0].array
    rows = np.array([row for job in jobs for row in job.rows if ledger.due[row] < NEVER])
    modules = tuple(sorted({module for job in jobs for module in job.modules}))
    year = max(int(np.maximum(ledger.due[rows], known[rows]).min()), first)
    in_module, ends = workshop.in_module[rows[0]], workshop.damage.hits.end[rows]
    remedy = remedy or (BRIDGE_OUT if in_module else SWITCH_OFF)
    parts, off = (len(modules) if remedy is BRIDGE_OUT else 1), len(modules)
    if in_module and remedy is SWITCH_OFF:
        off = int(ledger.layout.string_length[array])
    cost = parts * full_price(ledger.repair, remedy)
    shutdown = parts * ledger.shutdown_share(array) * (remedy is BRIDGE_OUT)
    weights = ledger.cost_weight
    saved = sum(job.cost * weights[job.year - first] + job.risk + job.forgone for job in jobs)
    lost = off * ledger.module_worth(array)[year - first : ends.max() - first].sum()
    isolation = Proposal(year, remedy, array, modules, tuple(rows.tolist()), cost, shutdown)
    return _Offer(isolation, tuple(jobs), saved - cost * weights[year - first], float(lost))


def while_waiting(simulation: Simulation, damage: Damage, index: int) -> Remedy:
    """The cheaper way to isolate a fault until its routine repair."""
    fault, layout = damage.faults[index], simulation.hardware.layout
    hits = damage.outages.select(damage.outages.fault == index)
    if not fault.mechanism.in_module:
        return SWITCH_OFF
    if not len(hits.module):
        return BRIDGE_OUT
    strings = np.unique(layout.string_of(hits.module) * NEVER + hits.onset) // NEVER
    revenue = (
        simulation.lost_kwh_worth * (simulation.lifetime.healthy_kw @ simulation.plant.weight_h)
    )[hits.onset - 1]
    each = revenue.mean() / layout.modules * fault.years_until_repaired
    work = full_price(simulation.scenario.repair, BRIDGE_OUT)
    by_string = len(strings) * work + len(layout.modules_of(strings)[0]) * each
    return SWITCH_OFF if by_string < len(hits.module) * (work + each) else BRIDGE_OUT
