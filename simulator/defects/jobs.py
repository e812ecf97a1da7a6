"""What a job does to a plant's faults, and the plant as its jobs leave it running."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simulator.defects.arrival import years_out
from simulator.defects.damage import NEVER, Damage, Hits, Job, join_hits
from simulator.defects.layout import Layout
from simulator.scenario.catalogue.mechanisms import WHEN_ISOLATED
from simulator.scenario.catalogue.remedies import ISOLATIONS, REGROUP, SWITCH_OFF
from simulator.vectors import Floats, Ints


def carry_out(damage: Damage, job: Job, layout: Layout) -> Damage:
    """Logs the job with what it finds to act on. A new module has none of the old one's faults."""
    hits, year = damage.hits, job.year
    if job.remedy in (None, REGROUP):
        return replace(damage, jobs=(*damage.jobs, job))
    if job.remedy in ISOLATIONS:
        return _isolated(damage, job, layout)
    there = hits.present(year) & np.isin(hits.module, job.hits.module, kind="table")
    gone = there.copy()
    gone[there] = np.isin(hits.select(there).keys, job.hits.keys)
    again = []
    if job.fails_again is not None:
        fails = (job.fails_again < NEVER) & np.isin(job.hits.keys, hits.select(gone).keys)
        again.append(job.hits.anew(job.fails_again).select(fails))
    if job.remedy.renews_module:
        in_module = damage.where(lambda fault: fault.mechanism.in_module)
        gone |= there & in_module & np.isin(hits.module, hits.module[gone], kind="table")
    hits = hits._replace(end=np.where(gone, year, hits.end))
    done = replace(job, hits=hits.select(gone), fails_again=None)
    return replace(damage, hits=join_hits([hits, *again]), jobs=(*damage.jobs, done))


def _isolated(damage: Damage, job: Job, layout: Layout) -> Damage:
    """The job may list faults that are yet to come on the parts that it isolates."""

    def isolating(hits: Hits, ends: Ints) -> tuple[Hits, Hits]:
        years = np.maximum(hits.start, job.year)
        rows = (years < np.minimum(ends, hits.isolated)) & np.isin(hits.keys, job.hits.keys)
        hits = hits._replace(
            isolated=np.where(rows, years, hits.isolated),
            by_string=np.where(rows, job.remedy is SWITCH_OFF, hits.by_string),
        )
        return hits, hits.select(rows)

    hits, lasting = isolating(damage.hits, damage.hits.end)
    outages, brief = isolating(damage.outages, while_waiting(damage).end)
    # The crew does nothing for a fault that is yet to come, or on a part that is already out.
    before = join_hits([damage.hits, while_waiting(damage)])
    out = before.select((before.isolated <= job.year) & (job.year < before.end))
    new = join_hits([lasting, brief])
    is_out = np.isin(layout.string_of(new.module), layout.string_of(out.module[out.by_string > 0]))
    is_out |= np.isin(new.module, out.module) & (job.remedy is not SWITCH_OFF)
    done = replace(job, hits=new.select((new.start <= job.year) & ~is_out))
    return replace(damage, hits=hits, outages=outages, jobs=(*damage.jobs, done))


def while_waiting(damage: Damage, hits: Hits | None = None) -> Hits:
    """The outages, or these like them, each ending after the last year that it reaches into."""
    hits = damage.outages if hits is None else hits
    years = np.array([years_out(fault) for fault in damage.faults], np.int64)
    return hits._replace(end=hits.onset + years[hits.fault])


def moved(hits: Hits, years: Ints, places: Ints) -> tuple[Hits, Ints]:
    """A hit that outlasts its move ends there, and goes on in a row of its own. Also gives the
    row that each comes from."""
    rows = np.flatnonzero(hits.end > years)
    there = hits.select(rows)._replace(module=places[rows], start=years[rows])
    here = hits._replace(end=np.minimum(hits.end, years))
    return join_hits([here, there]), np.append(np.arange(len(years)), rows)


def in_place(damage: Damage) -> tuple[Hits, Ints]:
    """As `moved`, for the regroupings in the log. Elsewhere a module keeps its first number."""
    hits = damage.hits
    years, places = np.full(len(hits.end), NEVER), hits.module.copy()
    for job in damage.jobs:
        if job.targets is not None:
            _, rows, own = np.intersect1d(hits.keys, job.hits.keys, return_indices=True)
            years[rows], places[rows] = job.year, job.targets[own]
    return moved(hits, years, places)


def with_isolation(damage: Damage, layout: Layout) -> tuple[Damage, Ints]:
    """What is isolated, as further faults that take its module or string out for as long. Also
    gives the row that each lasting hit comes from."""

    def isolating(hits: Hits) -> tuple[Hits, Ints]:
        rows = np.flatnonzero(hits.isolated < hits.end)
        in_module = damage.where(lambda fault: fault.mechanism.in_module, hits)
        is_wider = (in_module & (hits.by_string > 0))[rows]
        modules, owner = layout.modules_of(layout.string_of(hits.module[rows[is_wider]]))
        modules = np.append(hits.module[rows[~is_wider]], modules)
        rows = np.append(rows[~is_wider], rows[is_wider][owner])
        off = hits.select(rows)
        off = off._replace(
            module=modules,
            fault=off.fault + len(damage.faults) * (1 + off.by_string),
            start=np.maximum(off.start, off.isolated),
        )
        return join_hits([hits, off]), np.append(np.arange(len(hits.end)), rows)

    if not (damage.all_hits.isolated < NEVER).any():
        return damage, np.arange(len(damage.hits.end))
    stoppages = [
        replace(fault.without_loss(), mechanism=mechanism)
        for mechanism in WHEN_ISOLATED
        for fault in damage.faults
    ]
    recurring = (
        own._replace(examples=tuple(isolating(hits)[0] for hits in own.examples))
        for own in damage.recurring
    )
    hits, origin = isolating(damage.hits)
    return replace(
        damage,
        faults=(*damage.faults, *stoppages),
        hits=hits,
        outages=isolating(damage.outages)[0],
        recurring=tuple(recurring),
    ), origin


def reconnected(damage: Damage) -> Damage:
    """With nothing isolated."""

    def live(hits: Hits) -> Hits:
        return hits._replace(isolated=np.full(len(hits.end), NEVER))

    recurring = tuple(r._replace(examples=tuple(map(live, r.examples))) for r in damage.recurring)
    return replace(
        damage, hits=live(damage.hits), outages=live(damage.outages), recurring=recurring
    )


def as_operated(damage: Damage, layout: Layout) -> Damage:
    """What the circuit sees of one era: modules where they were moved to, and isolated parts."""
    if any(job.remedy is REGROUP for job in damage.jobs):
        damage = replace(damage, hits=in_place(damage)[0])
    return with_isolation(damage, layout)[0]


def shutdown_hours(damage: Damage, layout: Layout) -> Floats:
    """[array, year from 1]: the hours of daylight for which work stops one string."""
    stops = np.zeros((len(layout.arrays), NEVER))
    for year, hits, times in _visited(damage) if damage.shutdown_hours else ():
        modules = hits.module[damage.where(lambda fault: fault.mechanism.in_module, hits)]
        np.add.at(stops[:, year - 1], layout.array_of(np.unique(modules)), times)
    return stops * damage.shutdown_hours


def _visited(damage: Damage) -> Iterator[tuple[int, Hits, float]]:
    for job in damage.jobs:
        if job.remedy not in (None, SWITCH_OFF):
            yield job.year, job.hits, 2 if job.remedy is REGROUP else 1
    for year in np.unique(damage.outages.onset).tolist():
        yield year, damage.outages.select(damage.outages.onset == year), 1
    for recurring in damage.recurring:
        for row in np.flatnonzero(recurring.failures).tolist():
            for example in recurring.examples:
                is_bridged = example.isolated[0] < NEVER and not example.by_string[0]
                times = (1 + is_bridged) * recurring.failures[row] / len(recurring.examples)
                yield row + 1, example, times
