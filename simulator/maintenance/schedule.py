"""Carries out a case's measures and a plan's jobs on its faults, in order of year."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simulator.defects.case import not_twice
from simulator.defects.damage import NEVER, Damage, Era, Hits, Job, JobOrigin, join_hits
from simulator.defects.faults import Fault
from simulator.defects.jobs import carry_out, while_waiting
from simulator.defects.layout import Layout
from simulator.defects.new_parts import Chance
from simulator.defects.repowering import repowered
from simulator.defects.within_year import has_come
from simulator.errors import InputError, Key, Problem
from simulator.maintenance.prices import cheapest
from simulator.scenario.catalogue.remedies import BRIDGE_OUT, SWITCH_OFF, Remedy
from simulator.scenario.names import suggest
from simulator.scenario.schema.measures import Measure
from simulator.scenario.schema.root import Scenario
from simulator.timeline import start_of

RemedyFor = Callable[[Fault, int], Remedy]
"""The work that repairs a fault in a year."""


class Orders(NamedTuple):
    """What a plan adds to a case."""

    jobs: tuple[Job, ...] = ()
    waiting: tuple[tuple[int, Remedy], ...] = ()
    """The faults that are isolated while they wait for a routine repair, each with how."""


NO_ORDERS = Orders()


def cheapest_in(scenario: Scenario) -> RemedyFor:
    return lambda fault, year: cheapest(scenario.repair, fault, year, scenario.warranty)


def repairs(
    faults: Sequence[Fault], hits: Hits, year: int, origin: JobOrigin, remedy_for: RemedyFor
) -> list[Job]:
    """A job for each remedy that these hits need. New modules come first."""
    remedies = {
        n: remedy_for(faults[n], year) for n in np.flatnonzero(np.bincount(hits.fault)).tolist()
    }
    jobs = []
    for remedy in sorted(dict.fromkeys(remedies.values()), key=lambda r: not r.renews_module):
        served = [index for index, own in remedies.items() if own is remedy]
        own_hits = (
            hits if len(served) == len(remedies) else hits.select(np.isin(hits.fault, served))
        )
        jobs.append(Job(year, origin, remedy, own_hits))
    return jobs


def as_they_come(
    faults: Sequence[Fault], hits: Hits, origin: JobOrigin, remedy_for: RemedyFor
) -> Iterator[Job]:
    """Each hit repaired in the year of its onset."""
    for year in np.flatnonzero(np.bincount(hits.onset)).tolist():
        yield from repairs(faults, hits.select(hits.onset == year), year, origin, remedy_for)


def repairs_of_the_rest(
    damage: Damage, scenario: Scenario, test: Callable[[Fault], bool] = lambda _: True
) -> Iterator[tuple[Key, Damage, list[Job]]]:
    """For each era, jobs that repair as soon as they can such faults as the case leaves."""
    for rows, key, own in damage.stages():
        hits = own.hits.select((own.hits.end == NEVER) & own.where(test))
        years, jobs = np.maximum(hits.onset, scenario.timeline.first_year), []
        for year in np.intersect1d(years, np.arange(1, scenario.years + 1)[rows]).tolist():
            jobs += repairs(
                own.faults, hits.select(years == year), year, "plan", cheapest_in(scenario)
            )
        yield key, own, jobs


def recurring_jobs(damage: Damage, remedy_for: RemedyFor) -> Iterator[Job]:
    for recurring in (recurring for recurring in damage.recurring if recurring.examples):
        fault, example = damage.faults[recurring.fault], recurring.examples[0]
        for row in np.flatnonzero(recurring.failures).tolist():
            year, times = row + 1, float(recurring.failures[row])
            yield Job(year, "routine", remedy_for(fault, year), example, times)
            if example.isolated[0] < NEVER:
                remedy = SWITCH_OFF if example.by_string[0] else BRIDGE_OUT
                yield Job(year, "safety", remedy, example, times)


@dataclass(frozen=True)
class Schedule:
    """`layouts` has the plant after each measure that changes it, and under `()` as it was."""

    scenario: Scenario
    layouts: Mapping[Key, Layout]
    chance: Chance

    def of(self, damage: Damage, measures: Mapping[Key, Measure], orders: Orders) -> Damage:
        """Within a year, new equipment comes first, since what it removes needs no repair. Then
        come the other measures, all by their days, and then the plan's jobs."""
        steps: list[tuple[int, int, Key, Measure | Job]] = [
            *((m.year, 0 if m.arrays else 1, key, m) for key, m in measures.items()),
            *((job.year, 2, (), job) for job in orders.jobs),
        ]
        eras = [Era(1, (), damage)]
        for year, _, key, step in sorted(
            steps, key=lambda s: (s[0], s[1] == 2, start_of(s[0]), s[1])
        ):
            present, layout = not_twice(eras[-1].damage, year), self.layouts[eras[-1].key]
            if isinstance(step, Job):
                changed = carry_out(present, step, layout)
            else:
                if step.arrays:
                    present = repowered(present, step, layout, self.layouts[key], self.chance)
                    eras.append(Era(year, key, present))
                changed = self._measure(present, step, key, self.layouts[eras[-1].key])
            eras[-1] = eras[-1]._replace(damage=changed)
        last = eras[-1].damage
        damage = replace(eras[0].damage, faults=last.faults, eras=tuple(eras[1:]))
        layouts = (self.layouts[era.key] for era in eras)
        return damage.in_each_era(lambda own: self._finished(own, last, orders, next(layouts)))

    def _finished(self, damage: Damage, last: Damage, orders: Orders, layout: Layout) -> Damage:
        """Only the last era knows the failures of the whole life."""
        waiting, recurring = dict(orders.waiting), []
        for own, life in zip(damage.recurring, last.recurring, strict=True):
            examples = own.examples
            if own.fault in waiting:
                is_off = waiting[own.fault] is SWITCH_OFF
                examples = tuple(
                    hits._replace(isolated=hits.onset, by_string=0 * hits.onset + is_off)
                    for hits in examples
                )
            recurring.append(
                own._replace(failures=life.failures, refits=life.refits, examples=examples)
            )
        damage = not_twice(damage)
        for index, remedy in orders.waiting:
            hits = damage.outages.select(damage.outages.fault == index)
            years = np.maximum(hits.onset, self.scenario.timeline.first_year)
            for year in np.unique(years).tolist():
                damage = carry_out(
                    damage, Job(year, "safety", remedy, hits.select(years == year)), layout
                )
        hours = self.scenario.repair.shutdown_hours
        return replace(damage, recurring=tuple(recurring), shutdown_hours=hours)

    def _measure(self, damage: Damage, measure: Measure, key: Key, layout: Layout) -> Damage:
        """Its entry in the log has its own cost, and all that it acts on."""
        year, earlier, hits = measure.year, len(damage.jobs), damage.hits
        chosen = _chosen(damage.faults, measure, key)
        if measure.isolate:
            hits = join_hits([hits, while_waiting(damage)])
        hits = hits.select(np.isin(hits.fault, chosen) & (year < hits.end))
        present = hits.select(has_come(damage, hits, year))
        if measure.isolate:
            remedy = BRIDGE_OUT if measure.isolate == "module" else SWITCH_OFF
            damage = carry_out(damage, Job(year, "measure", remedy, present), layout)
            hits = present.select(present.isolated > year)
        elif measure.replace:
            for job in repairs(damage.faults, present, year, "measure", cheapest_in(self.scenario)):
                damage = carry_out(damage, job, layout)
            hits = join_hits([job.hits for job in damage.jobs[earlier:]])
            again = self.chance.after_repair(damage.faults, hits, year, layout)
            damage = replace(damage, hits=join_hits([damage.hits, *again]))
        elif chosen:
            damage = _halted(damage, chosen, measure)
        return carry_out(damage, Job(year, "measure", None, hits, measure=measure), layout)


def named_by(measure: Measure, faults: Sequence[Fault]) -> list[int]:
    """A measure names one defect, or all of a type."""
    return [n for n, fault in enumerate(faults) if measure.defect in (fault.name, fault.type)]


def _chosen(faults: Sequence[Fault], measure: Measure, key: Key) -> list[int]:
    chosen, name = named_by(measure, faults), f"`{measure.defect}`"
    own = [faults[index] for index in chosen]
    if measure.defect is None:
        return chosen
    if not chosen:
        names = dict.fromkeys(word for fault in faults for word in (fault.name, fault.type))
        message = f"This case has no defect {name}."
        remedy = "Add `like` with the case that has it, or list it under `defects`."
        remedy = suggest(measure.defect, names) if names else remedy
    elif all(fault.recurs if measure.isolate else fault.is_routine for fault in own):
        message = f"{name} is already repaired as routine."
        remedy = "Remove the measure, or the defect's `repaired_after_days`."
    elif measure.isolate == "module" and not all(fault.mechanism.in_module for fault in own):
        message = f"{name} does not lie in single modules, so none can be bridged out."
        remedy = "Write `isolate: string`."
    elif not (measure.replace or measure.isolate or all(fault.has_stated_loss for fault in own)):
        message = f"{name} has no loss that could be recovered or halted."
        remedy = "Repair it with `replace: true`."
    else:
        return chosen
    raise InputError(Problem(message, remedy, key=(*key, "defect")))


def _halted(damage: Damage, chosen: Sequence[int], measure: Measure) -> Damage:
    """It grows no further, and affects no further module but in an event."""
    halt, hits = (measure.year, 1 - (measure.recover_pct or 0) / 100), damage.hits
    faults = [
        replace(fault, halts=(*fault.halts, halt)) if index in chosen else fault
        for index, fault in enumerate(damage.faults)
    ]
    later = np.isin(hits.fault, chosen) & (hits.onset >= measure.year)
    prevented = later & damage.where(lambda fault: fault.origin.event is None)
    return replace(damage, faults=tuple(faults), hits=hits.select(~prevented))
