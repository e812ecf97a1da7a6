"""The rate at which each type of fault came between two surveys."""

from collections import Counter
from collections.abc import Iterator, Sequence

from simulator.readers.repeat_surveys.ground import View
from simulator.readers.repeat_surveys.matching import BY_COUNT
from simulator.readers.repeat_surveys.records import (
    CONFIDENCE_PCT,
    Change,
    Moment,
    ObservedArrival,
)
from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.schema.root import Scenario

_LEAST_YEARS = 0.25
_MOST_BY_COUNT = 0.1
"""Beyond this share of a type, repairs may hide too many of its new faults."""


def observed_arrivals(
    changes: Sequence[Change],
    views: tuple[View, View],
    earlier: Moment,
    latest: Moment,
    scenario: Scenario,
) -> Iterator[ObservedArrival]:
    if (years := latest.years_since(earlier)) < _LEAST_YEARS:
        return
    seen = [change for change in changes if not change.verdict.startswith("not")]
    every = Counter(str(change.last_seen.meaning.type) for change in seen)
    new = Counter(c.last_seen.meaning.type for c in seen if c.verdict == "new")
    guessed = Counter(c.last_seen.meaning.type for c in seen if c.matched_by == BY_COUNT)
    for name in sorted(every, key=lambda name: (-new[name], name)):
        part = MECHANISMS[scenario.types[name].mechanism].worked_on
        share = float((views[0].visible(part) & views[1].visible(part)).mean())
        parts = round(share * sum(array.parts(part) for array in scenario.arrays))
        at_risk = parts - (every[name] - new[name])
        if max(new[name], 1) <= at_risk and guessed[name] <= _MOST_BY_COUNT * every[name]:
            rate, low, high = (
                100 * (1 - (1 - chance) ** (1 / years)) for chance in _chances(new[name], at_risk)
            )
            yield ObservedArrival(
                name, part, new[name], at_risk, rate, (low, high), latest.year + 1
            )


def _chances(found: int, of: int) -> tuple[float, float, float]:
    """The share, and its exact binomial interval (Clopper and Pearson 1934)."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE_PCT / 100) / 2
    low = betaincinv(found, of - found + 1, tail) if found else 0
    high = betaincinv(found + 1, of - found, 1 - tail) if found < of else 1
    return found / of, float(low), float(high)
