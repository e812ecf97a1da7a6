"""What parts of a plan gain: the plan's NPV less that of the plan without each."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.work import Proposal, pairs_alike
from simulator.defects.damage import NEVER, Hits, join_hits
from simulator.defects.jobs import moved
from simulator.vectors import Floats, Ints

Parts = Sequence[Sequence[Proposal]]
"""No job is in two."""

_PARTS_TO_RUN, _PARTS_TO_APPRAISE = 12, 300
_HITS_AT_ONCE, _PARTS_AT_ONCE = 1_000_000, 20_000


def exact_gains(ledger: Ledger, jobs: Sequence[Proposal], parts: Parts) -> Floats:
    """By runs of the whole plant, where a load or side effects make that differ from `gains`."""
    is_worth_running = not ledger.adds_up or (
        ledger.has_side_effects and len(parts) <= _PARTS_TO_RUN
    )
    # Without a job, its parts would not fail again, and a gain counts only until they do.
    if not is_worth_running or (ledger.workshop.again < NEVER).any():
        return gains(ledger, jobs, parts)
    rests = ([job for job in jobs if job not in part] for part in map(set, parts))
    planned = ledger.outcome(jobs).appraisal.npv
    return np.array([planned - ledger.outcome(rest).appraisal.npv for rest in rests])


def gains(ledger: Ledger, jobs: Sequence[Proposal], parts: Parts) -> Floats:
    """A load is set against each inverter's loss as if the others were healthy. Among many parts,
    none is taken to move the year in which tax losses are used up."""
    cover, claims = ledger.cover, ledger.cover.claims(jobs)
    insured = cover.paid(claims)
    sold, costs = ledger.sales(jobs), ledger.costs(jobs) - insured
    planned, jobs_in = ledger.appraise_sales(sold, costs), Counter(job.year for job in jobs)
    weights, found = planned.npv_weights(), []
    for part, lost in zip(parts, _lost_without(ledger, jobs, parts), strict=True):
        saved, change = np.zeros(len(costs)), np.zeros(sold.shape)
        for job in part:
            saved[job.year - 1] += job.cost
        for year, count in Counter(job.year for job in part).items():
            saved[year - 1] += ledger.call_outs[year - 1] * (count == jobs_in[year])
        if own := cover.claims(part):
            saved -= insured - cover.paid({s: claims[s] - own.get(s, 0) for s in claims})
        change[:, ledger.ahead] = lost
        if ledger.repair.shutdown_hours:
            change -= ledger.shutdown_sales(part)
        if len(parts) <= _PARTS_TO_APPRAISE:
            gain = planned.npv - ledger.appraise_sales(sold - change, costs - saved).npv
        else:
            gain = float(np.vdot(change, weights.sales) - saved @ weights.cost)
        found.append(gain - sum(job.risk + job.forgone for job in part))
    return np.array(found)


def _lost_without(ledger: Ledger, jobs: Sequence[Proposal], parts: Parts) -> Iterator[Floats]:
    """How much more the faults take of the sales without each part. Only its inverters change."""
    if not parts:
        return
    losses, size = ledger.losses, ledger.layout.modules
    planned, origin = ledger.workshop.placed(jobs)
    undone, owner, rows = _undone(ledger, jobs, parts)
    entry, former = pairs_alike(rows, origin)
    modules = np.append(undone.module, planned.module[former])
    touched = np.unique(np.append(owner, owner[entry]) * size + losses.inverter_of(modules))
    part, inverter = np.divmod(touched, size)
    changed = owner * len(origin) + rows

    lasting = losses.matter(planned)
    planned, origin = planned.select(lasting), origin[lasting]
    holder = losses.inverter_of(planned.module)
    names, place = np.unique(np.append(inverter, holder), return_inverse=True)
    before = losses.of(planned, place[len(inverter) :], len(names))
    held = np.bincount(place[len(inverter) :], minlength=len(names))[place[: len(inverter)]]
    load = np.bincount(part, held, len(parts)) + _HITS_AT_ONCE / _PARTS_AT_ONCE
    firsts = np.flatnonzero(np.diff(load.cumsum() // _HITS_AT_ONCE, prepend=-1)).tolist()
    for first, stop in zip(firsts, [*firsts[1:], len(parts)], strict=True):
        chosen, own = (first <= part) & (part < stop), (first <= owner) & (owner < stop)
        entry, beside = pairs_alike(inverter[chosen], holder)
        variant = part[chosen][entry]
        kept = ~np.isin(variant * lasting.size + origin[beside], changed[own])
        hits = join_hits([planned.select(beside[kept]), undone.select(own)])
        lost = losses.of(hits, np.append(variant[kept], owner[own]) - first, stop - first)
        np.subtract.at(lost, part[chosen] - first, before[place[: len(inverter)][chosen]])
        yield from lost


def _undone(ledger: Ledger, jobs: Sequence[Proposal], parts: Parts) -> tuple[Hits, Ints, Ints]:
    """The hits that a part acts on, as they are without it; with the part, and the case's
    row."""
    workshop, hits = ledger.workshop, ledger.workshop.damage.hits
    part_of = {job: number for number, part in enumerate(parts) for job in part}
    number, rows, years = workshop.removals(jobs)
    owner = np.array([part_of.get(job, -1) for job in jobs], np.int64)[number]
    by_year = np.argsort(years, kind="stable")
    repaired, earliest = np.unique(rows[by_year], return_index=True)
    remover, mover = np.full((2, len(hits.end)), -1)
    remover[repaired] = owner[by_year[earliest]]
    for job in (job for job in part_of if not job.repairs):
        mover[list(job.rows)] = part_of[job]
    ends, later, others = hits.end.copy(), hits.end.copy(), owner != remover[rows]
    np.minimum.at(ends, rows, years)
    np.minimum.at(later, rows[others], years[others])

    repaired, shifted = (
        np.flatnonzero(remover >= 0),
        np.flatnonzero((mover >= 0) & (mover != remover)),
    )
    rows, owner = np.append(repaired, shifted), np.append(remover[repaired], mover[shifted])
    when, places = workshop.moves(jobs)
    is_own, planned = mover[rows] == owner, workshop.isolated(jobs).select(rows)
    isolated = np.where(is_own, hits.isolated[rows], planned.isolated)
    planned = planned._replace(end=np.append(later[repaired], ends[shifted]), isolated=isolated)
    undone, source = moved(planned, np.where(is_own, NEVER, when[rows]), places[rows])
    return undone, owner[source], rows[source]
