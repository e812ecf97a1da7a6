"""How many modules have a defect that arrives by chance, year by year."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from simulator.defects.faults import Fault
from simulator.scenario.schema.risk import Arrival
from simulator.vectors import Floats, Ints

Tally = Callable[[int, int, Floats], Ints]
"""From a defect's index in its case, the number at risk and `shares_hit`, to each year's total."""


class Refit(NamedTuple):
    """A change in the parts at risk, at the start of a year. Those that are not kept are new."""

    year: int
    before: int
    kept: int
    after: int


def shares_hit(arrival: Arrival, first_year: int, years: int) -> Floats:
    """The chance of having the defect by the end of each year. Its clock starts in `first_year`."""
    age = np.maximum(np.arange(1.0, years + 1) - first_year + 1, 0)
    if arrival.weibull_scale_years and arrival.weibull_shape:
        return np.asarray(
            -np.expm1(-((age / arrival.weibull_scale_years) ** arrival.weibull_shape))
        )
    return np.asarray(1 - (1 - (arrival.modules_pct_per_year or 0) / 100) ** age)


def chances_by_age(arrival: Arrival, years: int) -> Floats:
    """The chance that a part fails in each of its own years, if it has not yet."""
    sound = 1 - np.append(0.0, shares_hit(arrival, 1, years))
    kept = np.divide(sound[1:], sound[:-1], out=np.zeros(years), where=sound[:-1] > 0)
    return np.asarray(1 - kept).clip(0, 1)


def years_out(fault: Fault) -> int:
    """A repaired part is at risk again from the next whole year."""
    return max(math.ceil(fault.years_until_repaired), 1)


def share_out(since: Ints, lasts_years: Floats | float) -> Floats:
    """The share of a year that an outage takes, `since` whole years after the one of its onset."""
    return np.asarray(np.clip(lasts_years - since, 0, 1) * (since >= 0))


def renewals(
    fault: Fault,
    at_risk: int,
    years: int,
    generator: np.random.Generator | None = None,
    refits: Sequence[Refit] = (),
) -> Floats:
    """Failures in each year, if each part is repaired and is then as new: expected, or drawn."""
    new = (np.arange(1, years + 1) == (fault.spec.onset_year or 1)) * float(at_risk)
    return renewals_of(fault, new, generator, refits)


def renewals_of(
    fault: Fault,
    new: Floats,
    generator: np.random.Generator | None = None,
    refits: Sequence[Refit] = (),
) -> Floats:
    """The same, of parts that start as new in these numbers in each year."""
    assert fault.spec.arrival is not None
    years = len(new)
    chance_by_age = chances_by_age(fault.spec.arrival, years)
    # Working parts stand under the year in which they were last new.
    working, failures = np.append(new, np.zeros(years_out(fault))), np.zeros(years)
    for year in range(years):
        for _, before, kept, after in (refit for refit in refits if refit.year == year + 1):
            if kept < before and generator:
                working[:] = generator.multivariate_hypergeometric(working.astype(int), kept)
            elif kept < before:
                working *= kept / before
            working[min(max(year, (fault.spec.onset_year or 1) - 1), years)] += after - kept
        parts, chances = working[: year + 1], chance_by_age[year::-1]
        failed = generator.binomial(parts.astype(int), chances) if generator else parts * chances
        parts -= failed
        failures[year] = failed.sum()
        working[year + years_out(fault)] += failures[year]
    return failures


def expected_totals(_index: int, at_risk: int, shares: Floats) -> Ints:
    return np.floor(at_risk * shares + 0.5 + 1e-9).astype(np.int64)


def drawn_totals(at_risk: int, shares: Floats, generator: np.random.Generator) -> Ints:
    """Binomial totals, from the earliest of `at_risk` uniform draws (Rényi's order statistics).

    With the same generator, a higher rate gives more faults in every year.
    """
    expected = at_risk * shares[-1]
    enough = min(at_risk, int(expected + 10 * np.sqrt(expected)) + 30)
    gaps = generator.standard_exponential(enough) / (at_risk - np.arange(enough))
    return np.searchsorted(-np.expm1(-gaps.cumsum()), shares, side="right")
