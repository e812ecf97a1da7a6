"""Every fault on every module of a plant over its life, and the log of the jobs done on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from simulator.defects.arrival import Refit
from simulator.defects.faults import Fault
from simulator.defects.flashed import Flashed
from simulator.errors import Key
from simulator.scenario.base import MAX_YEARS
from simulator.scenario.catalogue.remedies import Remedy
from simulator.scenario.schema.measures import Measure
from simulator.vectors import Bools, Floats, Ints

NEVER = MAX_YEARS + 1


class Hits(NamedTuple):
    """A row for each time that a fault strikes a module. A fault in a string, a tracker, a
    combiner or an inverter strikes all of its modules."""

    module: Ints
    fault: Ints
    """An index into `Damage.faults`."""
    onset: Ints
    """The year in which its clock starts."""
    start: Ints
    """The first year in which it is at this place: its onset, unless the module was moved."""
    end: Ints
    """The first year in which it is gone, by repair or by a move; else NEVER."""
    units: Ints
    """Cells or substrings affected."""
    weight: Floats
    """How many times the fault's stated loss counts."""
    isolated: Ints
    """The year from which it is made safe, until it is gone; else NEVER."""
    by_string: Ints
    """1 if its string is switched off for that, and 0 if its module is bridged out."""

    @property
    def keys(self) -> Ints:
        """What tells one failure from another, whatever is done about it."""
        return np.asarray(((self.fault << 32) + self.module) * (NEVER + 1) + self.onset)

    def present(self, year: int) -> Bools:
        return (self.start <= year) & (year < self.end)

    def anew(self, onset: Ints) -> "Hits":
        """The same parts, failing again."""
        never = np.full(len(onset), NEVER)
        return self._replace(onset=onset, start=onset, end=never, isolated=never)

    def select(self, rows: Ints | Bools) -> "Hits":
        return Hits._make(column[rows] for column in self)


def new_hits(
    module: Ints, fault: int, onset: Ints | int, units: Ints | int, weight: Floats | float
) -> Hits:
    whole = np.zeros(len(module), np.int64)
    return Hits(
        module,
        whole + fault,
        whole + onset,
        whole + onset,
        whole + NEVER,
        whole + units,
        np.zeros(len(module)) + weight,
        whole + NEVER,
        whole,
    )


def join_hits(parts: Sequence[Hits]) -> Hits:
    columns = zip(NO_HITS, *parts, strict=True)
    return Hits._make(np.concatenate(column) for column in columns)


NO_HITS = new_hits(np.zeros(0, np.int64), 0, 0, 0, 0)


JobOrigin = Literal["routine", "measure", "safety", "plan"]


@dataclass(frozen=True, eq=False)
class Job:
    """One kind of work in one year. It takes effect at the year's start, and is paid at its end."""

    year: int
    origin: JobOrigin
    remedy: Remedy | None
    """None for a measure that has only its own cost."""
    hits: Hits = NO_HITS
    """What it acts on."""
    times: float | None = None
    """Where `hits` is only an example: the expected number of such failures."""
    measure: Measure | None = None
    targets: Ints | None = None
    """Where a regrouping puts each hit's module."""
    fails_again: Ints | None = None
    """For a plan's repair: the year in which each hit's part next fails by chance, or NEVER."""


class Recurring(NamedTuple):
    """A fault that comes by chance, is repaired as routine, and comes again. Its failures are brief
    and seldom meet, so each costs what one does alone."""

    fault: int
    at_risk: Ints
    """The parts at risk in each array."""
    failures: Floats
    """How many fail in each year."""
    examples: tuple[Hits, ...]
    """A few such parts in each array, failed for all years."""
    refits: tuple[Refit, ...] = ()
    """What the owner's measures do to the parts at risk. `failures` allows for them."""


class Era(NamedTuple):
    """The plant from a year in which it gets other equipment."""

    first_year: int
    key: Key
    """Of the measure that changes it."""
    damage: "Damage"
    """On that plant's modules. Its faults are those of the damage that holds it."""


@dataclass(frozen=True)
class Damage:
    faults: tuple[Fault, ...]
    hits: Hits
    """Faults that last, until any `end` that a measure or a plan gives them."""
    outages: Hits = NO_HITS
    """Faults that are repaired `repaired_after_days` from their onset."""
    recurring: tuple[Recurring, ...] = ()
    eras: tuple[Era, ...] = ()
    flashed: Flashed | None = None
    """The measured modules that the plant is made of, beneath its faults."""
    jobs: tuple[Job, ...] = ()
    """What has been carried out on this equipment, routine repairs aside."""
    shutdown_hours: float = 0.0
    """Of daylight, for which a string is off for each module that is worked on."""

    def select(self, rows: Ints | Bools) -> "Damage":
        """These lasting hits alone."""
        return Damage(self.faults, self.hits.select(rows))

    @property
    def all_hits(self) -> Hits:
        """Lasting or not, with an example of each fault that recurs."""
        examples = [hits for recurring in self.recurring for hits in recurring.examples[:1]]
        return join_hits([self.hits, self.outages, *examples])

    def where(self, test: Callable[[Fault], bool], hits: Hits | None = None) -> Bools:
        """For each hit, whether its fault passes the test."""
        passes = np.array(list(map(test, self.faults)), bool)
        return passes[(self.hits if hits is None else hits).fault]

    def stages(self) -> Iterator[tuple[slice, Key, "Damage"]]:
        """The rows of the years in which the plant has the same equipment, with the key of the
        measure that brought it (empty at first), and the damage on it."""
        eras = [Era(1, (), self), *self.eras]
        stops = [*(era.first_year - 1 for era in self.eras), None]
        for era, stop in zip(eras, stops, strict=True):
            damage = replace(era.damage, faults=self.faults, eras=())
            yield slice(era.first_year - 1, stop), era.key, damage

    def in_each_era(self, change: Callable[["Damage"], "Damage"]) -> "Damage":
        first, *later = (change(own) for _, _, own in self.stages())
        eras = (era._replace(damage=own) for era, own in zip(self.eras, later, strict=True))
        return replace(first, eras=tuple(eras))

    def with_flashed(self, **changes: Any) -> "Damage":
        """With another reading of its flash tests, in every era that has them."""
        return self.in_each_era(
            lambda own: replace(own, flashed=own.flashed and replace(own.flashed, **changes))
        )

    def with_loss(self, index: int, key: str, pct: float) -> "Damage":
        """With another `loss_pct`, `rate_pct_per_year` or `max_loss_pct` for one fault."""
        faults = list(self.faults)
        faults[index] = replace(faults[index], **{key: pct})  # type: ignore[arg-type]
        return replace(self, faults=tuple(faults))


NO_DAMAGE = Damage((), NO_HITS)
