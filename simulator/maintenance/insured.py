"""What each coming of an event costs in repairs and energy that a policy covers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from simulator.conventions import HOURS_PER_YEAR
from simulator.defects.damage import NEVER, Damage, Hits, join_hits
from simulator.defects.faults import DAYS_PER_YEAR
from simulator.defects.jobs import as_operated
from simulator.economics.insurance import payouts
from simulator.errors import Key
from simulator.maintenance.bill import Storm, Work, priced
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.schedule import repairs_of_the_rest
from simulator.production.array_life import AdditiveLife
from simulator.production.lifetime import Lifetime
from simulator.scenario.schema.finance import Insurance
from simulator.scenario.schema.root import Scenario
from simulator.timeline import DatedYear, Timeline, start_of
from simulator.vectors import Floats


@dataclass(frozen=True)
class InsuredLoss:
    """One coming of an event. Vectors run from year 1, and money is in real terms."""

    storm: Storm
    event: str
    repairs: Floats
    """The covered work that is done, less what the manufacturer pays for it."""
    lost_kwh: Floats
    """In the days that are covered."""
    kwh_worth: Floats
    paid: Floats

    @property
    def lost_revenue(self) -> Floats:
        return self.lost_kwh * self.kwh_worth


def insured_losses(
    policy: Insurance,
    damage: Damage,
    work: Sequence[Work],
    laboratory: Laboratory,
    share_at_meter: Floats,
    kwh_worth: Floats,
) -> list[InsuredLoss]:
    scenario = laboratory.scenario
    repairs: dict[Storm, Floats] = defaultdict(lambda: np.zeros(scenario.years))
    for item in work:
        if item.storm:
            repairs[item.storm][item.year - 1] += item.left_to_pay(scenario)
    found = []
    for storm, costs in sorted(repairs.items()):
        lost_kwh = np.zeros(scenario.years)
        if policy.lost_revenue:
            for rows, key, own in damage.stages():
                lost_kwh[rows] = _lost_kwh(policy, storm, own, laboratory.in_era(key))[rows]
        lost_kwh *= share_at_meter
        paid = payouts(policy, costs, lost_kwh * kwh_worth)
        name = event_name(scenario, damage, storm)
        found.append(InsuredLoss(storm, name, costs, lost_kwh, kwh_worth, paid))
    return found


def event_name(scenario: Scenario, damage: Damage, storm: Storm) -> str:
    _, case, _, place = event_key(damage, storm)
    return scenario.cases[str(case)].events[int(place)].name


def event_key(damage: Damage, storm: Storm) -> Key:
    return next(fault.origin.key[:4] for fault in damage.faults if fault.origin.event == storm[1])


def unrepaired_work(damage: Damage, laboratory: Laboratory) -> Iterator[Work]:
    """What it would take to repair at once the covered damage that the case leaves."""
    covered = attrgetter("has_insurance_cover")
    for key, own, jobs in repairs_of_the_rest(damage, laboratory.scenario, covered):
        tester = laboratory.in_era(key)
        yield from priced(jobs, own, tester.life.layout, tester)


def _lost_kwh(policy: Insurance, storm: Storm, damage: Damage, laboratory: Laboratory) -> Floats:
    """The modules' own losses, from the event's day or its year's start until each is repaired."""
    (year, event), life, timeline = storm, laboratory.life, laboratory.timeline
    came = next(fault for fault in damage.faults if fault.origin.event == event).onset_in(year)
    repaired = join_hits([damage.outages, damage.hits.select(damage.hits.end < NEVER)])
    covered = damage.where(lambda f: f.has_insurance_cover and f.origin.event == event, repaired)
    hits = repaired.select(covered & (repaired.onset == year))
    routine = np.array([fault.years_until_repaired for fault in damage.faults])[hits.fault]
    repaired_h = (hits.end - 1) * HOURS_PER_YEAR
    for job in (job for job in damage.jobs if isinstance(job.year, DatedYear)):
        repaired_h[(hits.end == job.year) & np.isin(hits.keys, job.hits.keys)] = start_of(job.year)
    lasts = np.where(hits.end == NEVER, routine, (repaired_h - start_of(came)) / HOURS_PER_YEAR)
    is_this = damage.where(lambda fault: fault.origin.event == event) & (damage.hits.onset == year)
    beneath = damage.hits.select(np.isin(damage.hits.module, hits.module) & ~is_this)
    hits = hits._replace(end=np.full_like(hits.end, NEVER))

    start = policy.waiting_days / DAYS_PER_YEAR
    lasts = np.minimum(lasts, start + policy.indemnity_days / DAYS_PER_YEAR)
    lost_kwh = np.zeros(len(life.years))
    anyway_kwh = _own_loss_kwh(damage, beneath, life)
    for stop in np.unique(lasts[lasts > start]).tolist():
        share = _share_of_years(came, start, stop, timeline)
        both = join_hits([beneath, hits.select(lasts >= stop)])
        lost_kwh += share * np.maximum(_own_loss_kwh(damage, both, life) - anyway_kwh, 0)
        start = stop
    return lost_kwh


def _share_of_years(came: int, start: float, stop: float, timeline: Timeline) -> Floats:
    """Of each year's energy, between so many years after an event. Without a day it may come in any
    season. A stub has only what follows the valuation date."""
    is_first = timeline.all_years == timeline.first_year
    if isinstance(came, DatedYear):
        first, last = (timeline.energy_before(came.after(t * DAYS_PER_YEAR)) for t in (start, stop))
        return np.asarray((last - np.maximum(first, is_first * (1 - timeline.stub_energy))).clip(0))
    elapsed = timeline.all_years - came
    share = np.clip(stop - elapsed, 0, 1) - np.clip(start - elapsed, 0, 1)
    return np.asarray(share * np.where(is_first, timeline.stub_energy, 1))


def _own_loss_kwh(damage: Damage, hits: Hits, life: Lifetime) -> Floats:
    lost_kwh = np.zeros(len(life.years))
    for index, histories in life.histories(as_operated(Damage(damage.faults, hits), life.layout)):
        aged = life.arrays[index]
        additive = AdditiveLife(aged.hardware, aged.years, aged.ageing)
        lost_kwh += additive.loss_kw(histories) @ aged.hardware.weight_h
    return lost_kwh
