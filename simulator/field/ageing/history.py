"""What each jump may have been: a cleaning, a lasting step, or one end of a passing fault."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from simulator.field.ageing.jumps import Jump

SAME_SIZE = 0.2
LARGEST_CLEANING = 0.35
MOST_SENSOR_SOILING = 0.08
SMALLEST_STEP = 0.01
FEW_CLEANINGS = 5
ENDS_TRIED = 4
BUILD_UP_YEARS = (np.inf, 0.8, 0.55, 0.35, 0.15)
# How unlikely each claim is before the data is seen, as a natural logarithm. The search tried
# hundreds of days for each jump, which is why a lone one has to earn its place.
COSTS = {
    "first cleaning": 3.0,
    "cleaning": 1.5,
    "drop": 4.5,
    "gain": 5.5,
    "spell": 5.0,
    "raised": 3.0,
    "first sensor cleaning": 8.0,
    "soiled start": 0.5,
    "rain": 1.0,
}


@dataclass(frozen=True)
class History:
    """One account of the jumps. Those that it does not name are taken for noise."""

    cleanings: frozenset[Jump] = frozenset()
    """Of the modules, or where performance drops, of the irradiance sensor."""
    steps: frozenset[Jump] = frozenset()
    spells: frozenset[tuple[Jump, Jump]] = frozenset()
    """A jump, and the later one that undoes it."""
    starts_soiled: bool = False
    build_up_years: float = np.inf
    """Soiling gathers at most this long before a cleaning: until then, light rain kept it off."""

    @property
    def recoveries(self) -> list[Jump]:
        """The cleanings in order, with what the end of a spell recovers beyond the spell."""
        beyond = [_beyond(start, end) for start, end in self.spells]
        return sorted([*self.cleanings, *filter(None, beyond)], key=lambda jump: jump.at)

    @property
    def sensor_cleanings(self) -> int:
        return sum(jump.size < 0 for jump in self.cleanings)

    @property
    def faults(self) -> list[tuple[Jump, Jump]]:
        """The spells in order, without those that a cleaning ends: they were soiling."""
        faults = [spell for spell in self.spells if not _beyond(*spell)]
        return sorted(faults, key=lambda spell: spell[0].at)

    @property
    def cost(self) -> float:
        gains = len(self.recoveries) - self.sensor_cleanings
        kinds = {"first cleaning": gains, "first sensor cleaning": self.sensor_cleanings}
        if self.sensor_cleanings == 1:
            return np.inf  # One drop alone is a step.
        return (
            sum(COSTS[first] + COSTS["cleaning"] * (n - 1) for first, n in kinds.items() if n)
            + sum(COSTS["gain" if jump.size > 0 else "drop"] for jump in self.steps)
            + sum(COSTS["spell"] + COSTS["raised"] * (start.size > 0) for start, _ in self.spells)
            + COSTS["soiled start"] * self.starts_soiled
            + COSTS["rain"] * (self.build_up_years < np.inf)
        )

    def without(self, *jumps: Jump) -> "History":
        """The other end of a spell that is broken up stands alone again."""
        broken = {spell for spell in self.spells if set(spell) & set(jumps)}
        history = replace(
            self,
            cleanings=self.cleanings - set(jumps),
            steps=self.steps - set(jumps),
            spells=self.spells - broken,
        )
        for jump in {jump for spell in broken for jump in spell} - set(jumps):
            history = history.with_lone(jump)
        return history

    def with_lone(self, jump: Jump) -> "History":
        if 0 < jump.size < LARGEST_CLEANING:
            return replace(self, cleanings=self.cleanings | {jump})
        return self.with_step(jump)

    def with_step(self, jump: Jump) -> "History":
        return replace(self, steps=self.steps | {jump}) if abs(jump.size) >= SMALLEST_STEP else self

    def with_spell(self, start: Jump, end: Jump) -> "History":
        history = self.without(start, end)
        return replace(history, spells=history.spells | {(start, end)})


def first_guesses(jumps: tuple[Jump, ...]) -> list[History]:
    """With many jumps undone, and with none: a search seldom gets from one to the other."""
    return list(dict.fromkeys([_paired(jumps), reduce(History.with_lone, jumps, History())]))


def _paired(jumps: tuple[Jump, ...]) -> History:
    """The largest jumps are paired first, each with the nearest that is its opposite."""
    history, free = History(), set(jumps)
    for jump in sorted(jumps, key=lambda jump: -abs(jump.size)):
        if jump not in free:
            continue
        free.remove(jump)
        others = [other for other in free if _undo(jump, other)]
        if others:
            # Of two equally near, the later. A set's order changes with the sizes' last digits.
            other = min(others, key=lambda other: (abs(other.at - jump.at), -other.at))
            free.remove(other)
            history = history.with_spell(*sorted((jump, other), key=lambda end: end.at))
        else:
            history = history.with_lone(jump)
    return history


def other_accounts(history: History, jumps: tuple[Jump, ...]) -> Iterator[History]:
    """Those that differ in one claim. One ordinary cleaning among many changes nothing."""
    yield History()
    gains = [jump.size for jump in jumps if jump.size > 0]
    ordinary = 2 * np.median(gains) if len(gains) > FEW_CLEANINGS else 0
    if history.recoveries:
        yield replace(history, starts_soiled=not history.starts_soiled)
        yield replace(history, cleanings=frozenset(), starts_soiled=False, build_up_years=np.inf)
        yield from (replace(history, build_up_years=years) for years in BUILD_UP_YEARS)
    drops = [jump for jump in jumps if -MOST_SENSOR_SOILING < jump.size < 0]
    if len(drops) > 1:
        rest = history.without(*drops)
        yield rest
        yield replace(rest, cleanings=rest.cleanings | set(drops))
    for jump in jumps:
        if 0 < jump.size < ordinary and jump in history.cleanings:
            continue
        rest = history.without(jump)
        yield from (rest, rest.with_lone(jump), rest.with_step(jump))
        if jump in drops and rest.sensor_cleanings:
            yield replace(rest, cleanings=rest.cleanings | {jump})
        ends = [
            end for end in jumps if end.at > jump.at and (_undo(jump, end) or _beyond(jump, end))
        ]
        ends[1:] = sorted(ends[1:], key=lambda end: not _undo(jump, end))
        for end in ends[:ENDS_TRIED]:
            yield history.with_spell(jump, end)


def _undo(one: Jump, other: Jump) -> bool:
    allowed = SAME_SIZE * min(abs(one.size), abs(other.size)) + 2 * np.hypot(one.error, other.error)
    return bool(one.size * other.size < 0 and abs(one.size + other.size) < allowed)


def _beyond(start: Jump, end: Jump) -> Jump | None:
    """A cleaning may take off a dust storm's deposit along with the rest."""
    size = start.size + end.size
    if start.size < 0 < size < LARGEST_CLEANING and not _undo(start, end):
        return Jump(end.at, size, float(np.hypot(start.error, end.error)))
    return None
