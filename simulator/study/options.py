"""What a case gains over the case that it is like, and what its measures return."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.defects.damage import NEVER, Damage
from simulator.economics import returns
from simulator.economics.appraisal import Appraisal
from simulator.errors import Problem
from simulator.maintenance.schedule import named_by
from simulator.scenario.schema.measures import Measure
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Floats


@dataclass(frozen=True)
class Gain:
    against: str | None
    """The other case; None for the same case without its measures."""
    npv: float
    cost: float
    """Of its measures, in real terms, after warranty and insurance."""
    irr_pct: float | None
    """Nominal."""
    payback_years: float | None
    """From the start of the first measure's year."""


def gain_over(case: Appraisal, other: Appraisal, against: str | None, costs: Floats) -> Gain:
    """`costs` are the measures', from year 1. The cash flows pay them at their year's end, when a
    year's gain has already come in; to have a return at all they are here paid at its start."""
    longer = max(case, other, key=lambda plant: plant.timeline.years)
    years, inflation = longer.timeline.elapsed, longer.project.indices.inflation
    own, theirs, ahead = (
        np.pad(vector, (0, size - vector.size))
        for vector, size in (
            (case.project.net, years.size),
            (other.project.net, years.size),
            (costs[case.timeline.ahead], years.size - 1),
        )
    )
    flows = own - theirs
    irr_pct = payback_years = None
    if ahead.any():
        paid = ahead * inflation[1:]
        flows = flows + np.append(0, paid) - np.append(paid, 0)
        first = np.flatnonzero(ahead)[0]
        dated = flows[first:], years[first:] - years[first]
        irr_pct, payback_years = returns.internal_rate(*dated).pct, returns.payback_years(*dated)
    return Gain(against, case.npv - other.npv, float(ahead.sum()), irr_pct, payback_years)


def measure_warnings(scenario: Scenario, case: str, damage: Damage) -> Iterator[Problem]:
    """For a measure that acts on nothing, or contradicts an earlier one."""
    measures = scenario.cases[case].measures if case in scenario.cases else []
    found = {id(job.measure): job.hits for _, _, own in damage.stages() for job in own.jobs}
    for index, measure in enumerate(measures):
        key, hits, year = ("cases", case, "measures", index), found[id(measure)], measure.year
        named = set(named_by(measure, damage.faults))
        rivals = [
            other
            for other in measures[:index]
            if other.year == year and _contradict(measure, other, named, damage)
        ]
        if rivals:
            message = f"`{measure.words}` contradicts `{rivals[0].words}`, in the same year."
            remedy = "Both are carried out and paid for. Keep one, or make each a case of its own."
            yield Problem(message, remedy, key=key)
        elif named and not (hits.onset < (year if measure.recover_pct else NEVER)).any():
            does = "repairs" if measure.replace else "isolates" if measure.isolate else "recovers"
            does = does if measure.replace or measure.isolate or measure.recover_pct else "halts"
            if does == "halts" and any(damage.faults[n].spec.arrival for n in named):
                continue
            when = "before" if measure.recover_pct else "in"
            nothing = "Nothing in service" if measure.isolate else "Nothing"
            message = (
                f"{nothing} has `{measure.defect}` {when} year {year}, so this {does} nothing."
            )
            yield Problem(message, "Give a year in which the defect is there.", key=(*key, "year"))
        elif not (named or measure.arrays or measure.cost):
            message = f"`{measure.words}` in year {year} acts on nothing, and costs nothing."
            yield Problem(message, "Give it a `defect`, `arrays` or a `cost`.", key=key)


def _contradict(one: Measure, other: Measure, named: set[int], damage: Damage) -> bool:
    """Halting a defect goes with any other measure."""
    if one.arrays and other.arrays:
        return True
    acts = all(m.replace or m.isolate or m.recover_pct for m in (one, other))
    return acts and not named.isdisjoint(named_by(other, damage.faults))
