"""What changed between a plant's last two surveys."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple, get_args

from simulator.readers.inspection.records import Anomaly, Findings
from simulator.timeline import day_in_words

Verdict = Literal["new", "worse", "same", "better", "gone", "not_surveyed", "not_surveyed_before"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
CONFIDENCE_PCT = 95


class Moment(NamedTuple):
    """When a survey was made."""

    year: int
    day: date | None

    def __str__(self) -> str:
        return day_in_words(self.day) if self.day else f"year {self.year}"

    def years_since(self, earlier: "Moment") -> float:
        if self.day and earlier.day:
            return (self.day - earlier.day).days / 365.25
        return self.year - earlier.year


class Change(NamedTuple):
    """One fault, as each of the two surveys saw it."""

    verdict: Verdict
    before: Anomaly | None
    after: Anomaly | None
    first_seen_year: int
    matched_by: str = ""

    @property
    def last_seen(self) -> Anomaly:
        anomaly = self.after or self.before
        assert anomaly is not None
        return anomaly


@dataclass(frozen=True)
class ObservedArrival:
    """Its fields are keys of the JSON."""

    type: str
    part: str
    new: int
    at_risk: int
    """The parts that both surveys saw, less those that had this type already."""
    pct_per_year: float
    interval_pct_per_year: tuple[float, float]
    onset_year: int
    """The first year after the survey."""


@dataclass(frozen=True)
class SurveyChanges:
    earlier: Moment
    latest: Moment
    faults: tuple[Change, ...]
    arrivals: tuple[ObservedArrival, ...]

    @property
    def counts(self) -> dict[Verdict, int]:
        return count_verdicts(self.faults)

    @property
    def in_words(self) -> str:
        told = (
            f"{count:,} {verdict.replace('_', ' ')}"
            for verdict, count in self.counts.items()
            if count or not verdict.startswith("not")
        )
        return f"from {self.earlier} to {self.latest}, faults are {', '.join(told)}"


@dataclass(frozen=True, kw_only=True)
class RepeatFindings(Findings):
    """The latest survey's rows, and then the earlier faults at which it did not look."""

    changes: SurveyChanges
    coverage_pct: float
    """Of all the surveys together."""


def count_verdicts(changes: Iterable[Change]) -> dict[Verdict, int]:
    found = Counter(change.verdict for change in changes)
    return {verdict: found[verdict] for verdict in VERDICTS}
