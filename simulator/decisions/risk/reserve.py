"""The work of a Monte Carlo run that its NPV does not pay for, and the reserve for that work.

Its jobs repair each fault that the case leaves in the year in which it comes. Money is in real
terms, after the product warranty.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from simulator.decisions.recommendation import recommendation
from simulator.decisions.risk.variants import Option, Variants
from simulator.defects.arrival import expected_totals, renewals_of
from simulator.defects.damage import NEVER, NO_DAMAGE, Damage, Hits
from simulator.defects.faults import Fault
from simulator.defects.layout import Layout
from simulator.defects.new_parts import is_new
from simulator.maintenance.bill import Work, expected_work, priced, visits
from simulator.maintenance.entries import CALL_OUT
from simulator.maintenance.schedule import cheapest_in, repairs
from simulator.scenario.catalogue.mechanisms import Target
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Bools, Floats, Ints


class RepairBill(NamedTuple):
    due_now: float
    """For the faults that are there at the start of the current year."""
    yearly: Floats
    """For the others, from the current year on."""
    by_fault: Floats
    """[fault, year from the current one]: both, without the call-outs."""

    @property
    def reserve_per_year(self) -> float:
        """The least level payment into a fund that never runs short."""
        return float(np.max(self.yearly.cumsum() / np.arange(1, len(self.yearly) + 1)))


class Recommended(NamedTuple):
    """What the recommended work of the deterministic run costs. Tables are [fault, year from the
    current one]."""

    costs: Floats
    """With a share of the year's call-out."""
    failures: Floats
    comes_with_storm: Bools
    """For each fault, whether an event that is drawn brings it, and so dates its work."""

    def reserve(self, failures: Floats, bill: RepairBill) -> Floats:
        """By year, in a run that has these failures: each fault's work grows with their number.
        A fault that is too rare for the deterministic run is repaired as it comes."""
        known = self.failures.sum(axis=1, keepdims=True)
        shares = failures / np.maximum(known, 1e-30)
        later = shares * self.costs.sum(axis=1, keepdims=True)
        as_planned = shares.sum(axis=1, keepdims=True) * self.costs
        costs = np.where(self.comes_with_storm[:, None], later, as_planned)
        return np.asarray(np.where(known > 0, costs, bill.by_fault).sum(axis=0))


def recommended(case: str, variants: Variants) -> Recommended:
    """An event that is drawn, but has no year, is weighed as if it came halfway."""
    simulation, scenario, events = (
        variants.simulation,
        variants.simulation.scenario,
        variants.events(case),
    )
    is_drawn = [variants.draws_events(case) and bool(e.chance_pct_per_year) for e in events]
    if any(is_drawn) and not all(event.year for event in events):
        simulation = simulation.with_events_in((scenario.timeline.first_year + scenario.years) // 2)
    damage, found = simulation.damages.get(case, NO_DAMAGE), recommendation(simulation, case)
    costs, failures = (
        _by_fault(variants, damage, found.work if found else ()),
        failures_of(damage, scenario),
    )
    for entry in found.entries if found else ():
        if entry.action == CALL_OUT:
            column = costs[:, entry.year - scenario.timeline.first_year]
            shares = np.abs(column) if column.any() else failures.sum(axis=1)
            column += entry.cost * shares / shares.sum()
    storms = [f.origin.event is not None and is_drawn[f.origin.event] for f in damage.faults]
    return Recommended(costs, failures, np.array(storms, bool))


def failures_of(damage: Damage, scenario: Scenario) -> Floats:
    """[fault, year from the current one, which has the past too]: how many modules each fault
    affects, or how often it recurs."""
    counts, past = np.zeros((len(damage.faults), scenario.years)), scenario.timeline.first_year - 1
    for _, _, own in damage.stages():
        for hits in (own.hits, own.outages):
            places = hits.fault * scenario.years + hits.onset - 1
            counts += np.bincount(places, minlength=counts.size).reshape(counts.shape)
    for recurring in damage.recurring:
        counts[recurring.fault] += recurring.failures
    counts[:, past] += counts[:, :past].sum(axis=1)
    return counts[:, past:]


def repair_bill(
    variants: Variants, case: str, damage: Damage, run: int | None = None
) -> RepairBill:
    """`damage` is that of the run; without one, of the deterministic run."""
    scenario = variants.simulation.scenario
    now, remedy_for = scenario.timeline.first_year, cheapest_in(scenario)
    due, later = _first_repairs(variants, case, damage)
    for fault, parts in (
        *_failing_again(variants, case, damage, run),
        *_broken_again(variants, case, damage, run),
    ):
        followers = [f for f in damage.faults if f.spec.same_modules_as == fault.name]
        same_job = [fault, *(f for f in followers if not f.spec.arrival)]
        for year in (np.flatnonzero(parts[now - 1 :]) + now).tolist():
            ways = (
                expected_work(year, "plan", f, remedy_for(f, year), parts[year - 1])
                for f in same_job
            )
            later.append(max(ways, key=lambda work: work.left_to_pay(scenario)))
    costs = [_by_fault(variants, damage, work) for work in (due, later)]
    first, yearly = (
        np.maximum(cost.sum(axis=0), 0)
        + scenario.repair.call_out_cost * visits(work, scenario.years)[now - 1 :].clip(0)
        for cost, work in zip(costs, (due, later), strict=True)
    )
    return RepairBill(float(first[0]), yearly, np.maximum(costs[0] + costs[1], 0))


def _by_fault(variants: Variants, damage: Damage, work: Sequence[Work]) -> Floats:
    scenario = variants.simulation.scenario
    rows = {fault.origin.key: index for index, fault in enumerate(damage.faults)}
    table = np.zeros((len(rows), scenario.years))
    for item in work:
        table[rows[item.fault.origin.key], item.year - 1] += item.left_to_pay(scenario)
    return table[:, scenario.timeline.first_year - 1 :]


def _first_repairs(variants: Variants, case: str, damage: Damage) -> tuple[list[Work], list[Work]]:
    """The work on the faults that the case leaves: those that are there now, and those to come."""
    simulation, events = variants.simulation, variants.events(case)
    now, remedy_for = simulation.scenario.timeline.first_year, cheapest_in(simulation.scenario)

    def by_chance(fault: Fault) -> bool:
        event = None if fault.origin.event is None else events[fault.origin.event]
        return bool(fault.spec.arrival or (event and event.chance_pct_per_year is not None))

    due: list[Work] = []
    later: list[Work] = []
    for rows, key, own in damage.stages():
        years, layout = simulation.years[rows], simulation.hardware.in_era(key).layout
        if not len(years) or years[-1] < now:
            continue
        first, onset = years[0] if years[0] > now else 1, own.hits.onset
        is_left = (own.hits.end == NEVER) & (first <= onset) & (onset <= years[-1])
        # What chance brings in the current year is yet to come. Date 0 stands for now.
        dates = np.where(onset + own.where(by_chance) > now, onset, 0)
        for date in np.flatnonzero(np.bincount(dates[is_left])).tolist():
            hits = own.hits.select(is_left & (dates == date))
            jobs = repairs(own.faults, hits, date or now, "plan", remedy_for)
            (later if date else due).extend(priced(jobs, own, layout))
    return due, later


def _failing_again(
    variants: Variants, case: str, damage: Damage, run: int | None
) -> Iterator[tuple[Fault, Floats]]:
    """A part that is repaired is as new, and at risk again from the next year."""
    simulation = variants.simulation
    now, years = simulation.scenario.timeline.first_year, simulation.years
    measures = simulation.scenario.cases[case].measures if damage.faults else []
    for index, fault in enumerate(damage.faults):
        if not fault.spec.arrival or fault.recurs:
            continue
        is_drawn = run is not None and variants.draws_arrivals(case)
        generator = variants.stream_of(case, index, run or 0, "renewals") if is_drawn else None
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
            first = affected = _parts_by_year(left, index, fault.counted_in, layout, len(years))
            if not (is_drawn or is_renewed or fault.spec.same_modules_as):
                # The deterministic run rounds its counts to whole parts; a fund should not.
                first = variants.kept(_expected_arrivals, case)[index]
            new = np.bincount(np.maximum(years, now - 1), first, len(years) + 1)[:-1].astype(float)
            each = [
                sum(a.parts(p) for a in layout.arrays)
                for p in (fault.mechanism.worked_on, fault.counted_in)
            ]
            jobs += (
                (first - affected + renewals_of(fault, new, generator)) * each[0] / max(each[1], 1)
            )
        jobs[years >= min((year for year, _ in fault.halts), default=NEVER)] = 0
        yield fault, jobs


def _expected_arrivals(variants: Variants, case: str) -> dict[int, Floats]:
    found = {}

    def tally(index: int, at_risk: int, shares: Floats) -> Ints:
        found[index] = at_risk * np.diff(shares, prepend=0)
        return expected_totals(index, at_risk, shares)

    variants.simulation.place(case, tally=tally, with_measures=False)
    return found


def _broken_again(
    variants: Variants, case: str, damage: Damage, run: int | None
) -> Iterator[tuple[Fault, Floats]]:
    """In the case itself a storm cannot break what an earlier one did. Once repaired, it can."""
    storms, simulation = variants.event_years(case, run), variants.simulation
    if sum(map(len, storms)) < 2:
        return
    for index, fault in enumerate(damage.faults):
        if (event := fault.origin.event) is None or fault.spec.repaired_after_days is not None:
            continue
        layout, years = simulation.hardware.layout, simulation.years
        affected = _parts_by_year(damage.hits, index, fault.mechanism.worked_on, layout, len(years))
        whole = affected.max() if fault.spec.sample else variants.kept(_lone_storm, case, index)
        yield fault, np.where(np.isin(years, storms[event]), np.maximum(whole - affected, 0), 0.0)


def _lone_storm(variants: Variants, case: str, index: int) -> int:
    """The parts that an event's fault strikes in a plant that no other storm has."""
    fault, simulation = variants.plain(Option(case)).faults[index], variants.simulation
    alone = [[1] * (event == fault.origin.event) for event in range(len(variants.events(case)))]
    hits = simulation.place(case, event_years=alone, with_measures=False).hits
    return simulation.hardware.layout.count(
        fault.mechanism.worked_on, hits.module[hits.fault == index]
    )


def _parts_by_year(hits: Hits, index: int, part: Target, layout: Layout, years: int) -> Floats:
    own = hits.fault == index
    affected = np.unique(layout.part_of(part, hits.module[own]) * NEVER + hits.onset[own] - 1)
    return np.bincount(affected % NEVER, minlength=years).astype(float)
