"""The rows of the inputs sheet."""

from dataclasses import dataclass, replace

from simulator.scenario.base import MAX_YEARS
from simulator.study.result import Study
from simulator.timeline import Timeline, in_words, splits

ANY = (-1e15, 1e15)
NOT_NEGATIVE = (0.0, 1e15)
SHARE = (0.0, 1.0)
RATE = (-0.5, 1.0)
PLACEHOLDER = "A placeholder: the scenario gives none."


@dataclass(frozen=True)
class Entry:
    """A row of the inputs sheet. Percentages are shares, as Excel keeps them."""

    label: str
    value: float
    unit: str
    name: str = ""
    limits: tuple[float, float] | None = None
    """What may be typed in. Without limits it is no input."""
    formula: str = ""
    """Of names, or of the cells of a `Group`."""
    note: str = ""
    is_whole: bool = False
    is_percent: bool = False


@dataclass(frozen=True)
class Group:
    """Entries under a heading. With a `name`, `{name[0]}` in a formula is its first cell."""

    title: str
    entries: list[Entry]
    name: str = ""


def percent_entry(
    label: str, pct: float, unit: str, name: str, limits: tuple[float, float]
) -> Entry:
    return Entry(label, pct / 100, unit, name, limits, is_percent=True)


def years_entry(label: str, years: int, unit: str, name: str, most: int = MAX_YEARS) -> Entry:
    return Entry(label, int(years), unit, name, (1, most), is_whole=True)


def longest_timeline(study: Study) -> Timeline:
    return max((case.appraisal.timeline for case in study.cases.values()), key=lambda t: t.years)


def part_entries(label: str, name: str, timeline: Timeline, first: int, last: int) -> list[Entry]:
    """Where one of the two was given as a day: the share of that year's energy that lies
    between."""
    year = first if splits(first) else last
    if not splits(year):
        return []
    share = timeline.share_between(first, last)[year - 1] if year <= timeline.years else 1.0
    entry = percent_entry(label, 100 * share, "of its energy", name, SHARE)
    return [replace(entry, note=f"{'From' if year is first else 'To'} {in_words(year)}.")]


def following(entry: Entry, given: object, leader: str) -> Entry:
    """An input that the scenario leaves out follows another, as it would in a new run."""
    if given is not None:
        return entry
    return replace(entry, formula=leader, note=f"Follows {leader} until you type over it.")


def escalation_entry(label: str, pct: float, name: str, given: float | None, leader: str) -> Entry:
    return following(percent_entry(label, pct, "a year, nominal", name, RATE), given, leader)
