"""A whole case in its places: its defects, those that it takes from another, and its events."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from simulator.defects.arrival import Tally, expected_totals, years_out
from simulator.defects.damage import NEVER, Damage, join_hits
from simulator.defects.faults import Fault, Origin, resolve_fault
from simulator.defects.layout import Layout
from simulator.defects.placement import Placer
from simulator.defects.samples import as_sample
from simulator.errors import Key
from simulator.scenario.checks.defects import COUNT_KEYS
from simulator.scenario.schema.cases import Defect, Event
from simulator.scenario.schema.root import Scenario
from simulator.timeline import DatedYear
from simulator.vectors import Ints

EventYears = Sequence[Sequence[int]]
"""For each of a case's events, the years in which it comes."""


def events_of(scenario: Scenario, case: str) -> list[Event]:
    return [event for name in scenario.lineage(case) for event in scenario.cases[name].events]


def faults_of(scenario: Scenario, case: str, surveyed: Mapping[str, int]) -> list[Fault]:
    """`surveyed` says how many of each case's last defects came from its inspection."""
    listed: list[tuple[Defect, Origin]] = []
    lineage = scenario.lineage(case)
    for name in lineage:
        defects = scenario.cases[name].defects
        first_surveyed = len(defects) - surveyed.get(name, 0)
        defects = [*defects[:first_surveyed], *as_sample(scenario, name, defects[first_surveyed:])]
        for index, defect in enumerate(defects):
            key: Key = ("cases", name, "defects", index)
            listed.append((defect, Origin(key, None, index >= first_surveyed, _days(defect))))
    events = [(n, i, e) for n in lineage for i, e in enumerate(scenario.cases[n].events)]
    for number, (name, place, event) in enumerate(events):
        for index, defect in enumerate(event.defects):
            if defect.placement is None and defect.same_modules_as is None:
                defect = defect.model_copy(update={"placement": "random"})
            key = ("cases", name, "events", place, "defects", index)
            listed.append((defect, Origin(key, number, days=_dated([event.year]))))
    types, days = scenario.types, {(d.label, o.event): o.days for d, o in listed}
    for index, (defect, origin) in enumerate(listed):
        if defect.same_modules_as and defect.onset_year is None and not origin.days:
            listed[index] = (
                defect,
                replace(origin, days=days.get((defect.same_modules_as, origin.event), ())),
            )
    return [resolve_fault(defect, types, origin) for defect, origin in listed]


def _days(defect: Defect) -> tuple[DatedYear, ...]:
    """Chance is reckoned in whole years."""
    years = [
        year for key in COUNT_KEYS if isinstance(by := getattr(defect, key), dict) for year in by
    ]
    return () if defect.arrival else _dated([defect.onset_year, *years])


def _dated(years: Sequence[int | None]) -> tuple[DatedYear, ...]:
    return tuple(year for year in years if isinstance(year, DatedYear))


def place_faults(
    faults: Sequence[Fault],
    layout: Layout,
    years: int,
    event_years: EventYears = (),
    tally: Tally = expected_totals,
) -> Damage:
    """Each storm strikes in full here; `not_twice` takes out what it finds already broken."""

    def of_event(event: int | None) -> dict[int, Fault]:
        return {n: fault for n, fault in enumerate(faults) if fault.origin.event == event}

    placer = Placer(of_event(None), layout, years, tally)
    hits, affected = placer.hits(), []
    for year, event in sorted((y, n) for n, when in enumerate(event_years) for y in when):
        # A storm falls where it will, whatever the modules already have.
        for part in Placer(of_event(event), layout, years, seed=(event, year)).hits():
            onset = np.full(len(part.module), year)
            affected.append(part._replace(onset=onset, start=onset))
    damage = Damage(tuple(faults), join_hits([*hits, *affected]))
    damage = damage.select(
        damage.hits.onset <= years
    )  # A case may end before the one that it is like.
    repaired = damage.where(lambda fault: fault.spec.repaired_after_days is not None)
    return replace(
        damage.select(~repaired),
        outages=damage.hits.select(repaired),
        recurring=tuple(placer.recurring()),
    )


def not_twice(damage: Damage, until_year: int = NEVER) -> Damage:
    """What an earlier storm broke cannot break again until it is repaired. Storms after this year
    are left as they are, since a measure may yet repair what they would strike."""
    if all(fault.origin.event is None for fault in damage.faults):
        return damage
    hits, lasting = join_hits([damage.hits, damage.outages]), len(damage.hits.module)
    affected = damage.where(lambda fault: fault.origin.event is not None, hits)
    rows = np.flatnonzero(affected & (hits.onset <= until_year))
    blows = hits.onset[rows] * len(damage.faults) + hits.fault[rows]
    repaired_from: dict[str, Ints] = defaultdict(lambda: np.zeros(hits.module.max() + 1, np.int64))
    is_kept = np.ones(len(affected), bool)
    for blow in np.unique(blows).tolist():
        (year, index), own = divmod(blow, len(damage.faults)), rows[blows == blow]
        fault = damage.faults[index]
        is_kept[own] = repaired_from[fault.type][hits.module[own]] <= year
        own = own[is_kept[own]]
        is_routine = fault.spec.repaired_after_days is not None
        repaired = year + years_out(fault) if is_routine else np.maximum(hits.end[own], year + 1)
        repaired_from[fault.type][hits.module[own]] = repaired
    return replace(
        damage,
        hits=damage.hits.select(is_kept[:lasting]),
        outages=damage.outages.select(is_kept[lasting:]),
    )
