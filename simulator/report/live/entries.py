"""The rows of the inputs sheet."""

from dataclasses import dataclass, replace

from simulator.scenario.base import MAX_YEARS

ANY = (-1e15, 1e15)
NOT_NEGATIVE = (0.0, 1e15)
SHARE = (0.0, 1.0)
RATE = (-0.5, 1.0)
PLACEHOLDER = "A stand-in: the scenario gives none."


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
    return Entry(label, years, unit, name, (1, most), is_whole=True)


def following(entry: Entry, given: object, leader: str) -> Entry:
    """An input that the scenario leaves out follows another, as it would in a new run."""
    if given is not None:
        return entry
    return replace(entry, formula=leader, note=f"Follows {leader} until you type over it.")


def escalation_entry(label: str, pct: float, name: str, given: float | None, leader: str) -> Entry:
    return following(percent_entry(label, pct, "a year, nominal", name, RATE), given, leader)
