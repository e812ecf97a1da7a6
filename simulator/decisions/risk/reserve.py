"""What it would cost to mend each fault in the year in which it comes, in year-0 money.

It leaves out what the case already pays for in its NPV: routine upkeep, and measures.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simulator.decisions.risk.futures import Futures, Option
from simulator.defects.arrival import expected_totals, renewals_of
from simulator.defects.damage import NEVER, Damage, Hits
from simulator.defects.faults import Fault
from simulator.defects.layout import Layout
from simulator.defects.new_parts import is_new
from simulator.maintenance.prices import cheapest, price
from simulator.scenario.catalogue.mechanisms import Target
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Floats, Ints


class RepairBill(NamedTuple):
    due_now: float
    """For the faults that are there at the start of the current year."""
    yearly: Floats
    """For the others, from the current year on."""

    @property
    def reserve_per_year(self) -> float:
        """The least level payment into a fund that never runs short."""
        return float(np.max(self.yearly.cumsum() / np.arange(1, len(self.yearly) + 1)))


def repair_bill(futures: Futures, case: str, damage: Damage, run: int | None = None) -> RepairBill:
    """`damage` is that of the run; without one, of the plain run."""
    scenario = futures.simulation.scenario
    now, repair = scenario.current_year, scenario.repair
    # Date 0 stands for now, and the years follow from the current one.
    cost, jobs = np.zeros((2, scenario.years - now + 2))
    for dates, prices in _first_repairs(futures, case, damage):
        cost += np.bincount(dates, prices, len(cost))
        jobs += np.bincount(dates, minlength=len(jobs))
    for fault, parts in (
        *_failing_again(futures, case, damage, run),
        *_broken_again(futures, case, damage, run),
    ):
        followers = [f for f in damage.faults if f.spec.same_modules_as == fault.name]
        same_job = [fault, *(f for f in followers if not f.spec.arrival)]
        for date in (np.flatnonzero(parts[now - 1 :]) + 1).tolist():
            year = now + date - 1
            cost[date] += parts[year - 1] * max(_price(scenario, f, year) for f in same_job)
            jobs[date] += parts[year - 1]
    bill = np.maximum(cost, 0) + repair.call_out_cost * jobs.clip(0, 1)
    return RepairBill(float(bill[0]), bill[1:])


def _price(scenario: Scenario, fault: Fault, year: int) -> float:
    repair, warranty = scenario.repair, scenario.warranty
    remedy = cheapest(repair, fault, year, warranty)
    return price(repair, remedy, year, [(fault, fault.units)], warranty)


def _worked_on(fault: Fault) -> Target:
    return "module" if fault.mechanism.in_module else fault.mechanism.acts_on


def _first_repairs(futures: Futures, case: str, damage: Damage) -> Iterator[tuple[Ints, Floats]]:
    """The date and the price of each job on the faults that the case leaves."""
    simulation, events = futures.simulation, futures.events(case)
    scenario, now = simulation.scenario, simulation.scenario.current_year

    def by_chance(fault: Fault) -> bool:
        event = None if fault.origin.event is None else events[fault.origin.event]
        return bool(fault.spec.arrival or (event and event.chance_pct_per_year is not None))

    for rows, key, own in damage.stages():
        years, layout = simulation.years[rows], simulation.hardware.in_era(key).layout
        if not len(years) or years[-1] < now:
            continue
        first, onset = years[0] if years[0] > now else 1, own.hits.onset
        hits = own.hits.select((own.hits.end == NEVER) & (first <= onset) & (onset <= years[-1]))
        # What chance brings in the current year is yet to come.
        dates = np.where(hits.onset + own.where(by_chance, hits) > now, hits.onset - now + 1, 0)
        cohorts, cohort = _distinct(hits.fault * NEVER + dates)
        prices = np.array(
            [
                _price(scenario, own.faults[code // NEVER], now + max(code % NEVER - 1, 0))
                for code in cohorts.tolist()
            ]
        )[cohort]
        for part in dict.fromkeys(map(_worked_on, own.faults)):
            # A part with several faults in one year is worked on once.
            chosen = np.array([_worked_on(fault) == part for fault in own.faults])[hits.fault]
            places = layout.part_of(part, hits.module[chosen]) * NEVER + dates[chosen]
            jobs, job = np.unique(places, return_inverse=True)
            dearest = np.zeros(len(jobs))
            np.maximum.at(dearest, job, prices[chosen])
            yield jobs % NEVER, dearest


def _distinct(codes: Ints) -> tuple[Ints, Ints]:
    """As `np.unique` with its inverse, for small numbers, without sorting."""
    present = np.bincount(codes) > 0
    return np.flatnonzero(present), (present.cumsum() - 1)[codes]


def _failing_again(
    futures: Futures, case: str, damage: Damage, run: int | None
) -> Iterator[tuple[Fault, Floats]]:
    """A part that is mended is as new, and at risk again from the next year."""
    simulation = futures.simulation
    now, years = simulation.scenario.current_year, simulation.years
    measures = simulation.scenario.cases[case].measures if damage.faults else []
    for index, fault in enumerate(damage.faults):
        if not fault.spec.arrival or fault.recurs:
            continue
        is_drawn = run is not None and futures.draws_arrivals(case)
        generator = futures.stream_of(case, index, run or 0, "renewals") if is_drawn else None
        is_renewed = bool(damage.eras) or any(
            index in job.hits.fault for job in damage.jobs if job.remedy
        )
        jobs, layout = np.zeros(len(years)), simulation.hardware.layout
        for rows, key, own in damage.stages():
            if key:  # What the measure replaces no longer fails.
                is_old = ~is_new(fault, measures[int(key[-1])], len(layout.arrays))
                jobs[rows.start :] *= is_old @ np.diff(layout.first_module) / layout.modules
            layout = simulation.hardware.in_era(key).layout
            left = own.hits.select((own.hits.end == NEVER) & np.isin(own.hits.onset, years[rows]))
            first = struck = _parts_by_year(left, index, fault.counted_in, layout, len(years))
            if not (is_drawn or is_renewed or fault.spec.same_modules_as):
                # The plain run rounds its counts to whole parts; a fund should not.
                first = futures.kept(_expected_arrivals, case)[index]
            new = np.bincount(np.maximum(years, now - 1), first, len(years) + 1)[:-1].astype(float)
            each = [
                sum(a.parts(p) for a in layout.arrays)
                for p in (_worked_on(fault), fault.counted_in)
            ]
            jobs += (
                (first - struck + renewals_of(fault, new, generator)) * each[0] / max(each[1], 1)
            )
        jobs[years >= min((year for year, _ in fault.halts), default=NEVER)] = 0
        yield fault, jobs


def _expected_arrivals(futures: Futures, case: str) -> dict[int, Floats]:
    found = {}

    def tally(index: int, at_risk: int, shares: Floats) -> Ints:
        found[index] = at_risk * np.diff(shares, prepend=0)
        return expected_totals(index, at_risk, shares)

    futures.simulation.place(case, tally=tally, with_measures=False)
    return found


def _broken_again(
    futures: Futures, case: str, damage: Damage, run: int | None
) -> Iterator[tuple[Fault, Floats]]:
    """In the case itself a storm cannot break what an earlier one did. Once mended, it can."""
    storms, simulation = futures.event_years(case, run), futures.simulation
    if sum(map(len, storms)) < 2:
        return
    for index, fault in enumerate(damage.faults):
        if (event := fault.origin.event) is None or fault.spec.mended_after_days is not None:
            continue
        layout, years = simulation.hardware.layout, simulation.years
        struck = _parts_by_year(damage.hits, index, _worked_on(fault), layout, len(years))
        whole = struck.max() if fault.spec.sample else futures.kept(_lone_storm, case, index)
        yield fault, np.where(np.isin(years, storms[event]), np.maximum(whole - struck, 0), 0.0)


def _lone_storm(futures: Futures, case: str, index: int) -> int:
    """The parts that an event's fault strikes in a plant that no other storm has."""
    fault, simulation = futures.plain(Option(case)).faults[index], futures.simulation
    alone = [[1] * (event == fault.origin.event) for event in range(len(futures.events(case)))]
    hits = simulation.place(case, event_years=alone, with_measures=False).hits
    return simulation.hardware.layout.count(_worked_on(fault), hits.module[hits.fault == index])


def _parts_by_year(hits: Hits, index: int, part: Target, layout: Layout, years: int) -> Floats:
    own = hits.fault == index
    struck = np.unique(layout.part_of(part, hits.module[own]) * NEVER + hits.onset[own] - 1)
    return np.bincount(struck % NEVER, minlength=years).astype(float)
