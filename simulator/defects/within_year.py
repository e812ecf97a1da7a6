"""Faults and jobs that were given a day split their year. Each part is a plant of its own."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simulator.conventions import HOURS_PER_YEAR
from simulator.defects.damage import Damage, Hits, join_hits
from simulator.defects.faults import Fault
from simulator.errors import Key
from simulator.timeline import DatedYear, start_of
from simulator.vectors import Bools


class Spell(NamedTuple):
    """Hours of one year, in which the plant differs from what whole years make of it."""

    year: int
    start_h: float
    stop_h: float
    era: Key
    damage: Damage


def is_dated(damage: Damage) -> bool:
    return any(fault.origin.days for fault in damage.faults) or bool(_job_starts(damage))


def spells(damage: Damage) -> Iterator[Spell]:
    """Whole years have each lasting fault and job from its year's start, and no dated outage."""
    if not is_dated(damage):
        return
    outages = [span for fault in damage.faults for span in _outages(fault).values()]
    lasting = [fault for fault in damage.faults if not fault.is_routine]
    starts = [*_job_starts(damage), *(start_of(day) for f in lasting for day in f.origin.days)]
    differing = [*outages, *((start - start % HOURS_PER_YEAR, start) for start in starts)]
    edges = {edge for span in differing for edge in span}
    edges |= set(range(0, int(max(edges)), HOURS_PER_YEAR))
    for start, stop in pairwise(sorted(edges)):
        if any(first <= start < last for first, last in differing):
            row, hour = divmod(start, HOURS_PER_YEAR)
            yield Spell(int(row) + 1, hour, hour + stop - start, *as_it_stands(damage, start))


def as_it_stands(damage: Damage, hour: float) -> tuple[Key, Damage]:
    """The era of this hour of operation, and its damage. Only that hour's year is meant."""
    year = int(hour // HOURS_PER_YEAR) + 1
    era = sum(start_of(era.first_year) <= hour for era in damage.eras)
    _, key, own = list(damage.stages())[era]
    hits, outages = own.hits, own.outages
    for job in (job for job in own.jobs if job.year == year and start_of(job.year) > hour):
        hits, outages = (_undone(these, job.hits, year) for these in (hits, outages))
    is_there, is_out = np.ones(len(hits.end), bool), np.zeros(len(outages.end), bool)
    for index, fault in enumerate(own.faults):
        if start_of(fault.onset_in(year)) > hour:
            is_there &= (hits.fault != index) | (hits.onset != year)
        for onset, (first, last) in _outages(fault).items():
            is_out |= (outages.fault == index) & (outages.onset == onset) & (first <= hour < last)
    out = outages.select(is_out)
    faults = tuple(_before_halts(fault, hour) for fault in own.faults)
    out = out._replace(end=np.full(len(out.end), year + 1))
    return key, replace(
        own, faults=faults, hits=join_hits([hits.select(is_there), out]), outages=outages
    )


def in_any_season(damage: Damage) -> Hits:
    """The outages that have only a year."""
    hits, is_dated = damage.outages, np.zeros(len(damage.outages.end), bool)
    for index, fault in enumerate(damage.faults):
        if fault.origin.days:
            is_dated |= (hits.fault == index) & np.isin(hits.onset, fault.origin.days)
    return hits.select(~is_dated)


def has_come(damage: Damage, hits: Hits, year: int) -> Bools:
    """Which are there for a job of this year or day. One with no day finds all of its year's."""
    is_there = hits.start <= year
    if isinstance(year, DatedYear):
        is_later = damage.where(lambda fault: start_of(fault.onset_in(year)) > start_of(year), hits)
        is_there &= ~(is_later & (hits.onset == year))
    return is_there


def _outages(fault: Fault) -> dict[int, tuple[float, float]]:
    """By the year of each dated one, its first hour of operation and the one after its last."""
    days = fault.spec.repaired_after_days
    return {} if days is None else {d: (start_of(d), d.after(days)) for d in fault.origin.days}


def _job_starts(damage: Damage) -> list[int]:
    jobs = (job for own in (damage, *(era.damage for era in damage.eras)) for job in own.jobs)
    return [start_of(job.year) for job in jobs if isinstance(job.year, DatedYear)]


def _undone(hits: Hits, acted_on: Hits, year: int) -> Hits:
    own = np.isin(hits.keys, acted_on.keys)
    return hits._replace(
        end=hits.end + own * (hits.end == year),
        isolated=hits.isolated + own * (hits.isolated == year),
    )


def _before_halts(fault: Fault, hour: float) -> Fault:
    halts = tuple(halt for halt in fault.halts if start_of(halt[0]) <= hour)
    return fault if halts == fault.halts else replace(fault, halts=halts)
