"""Faults and jobs in, energy out. What is solved is kept, so that other prices need no circuit."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from simulator.defects.damage import NO_HITS, Damage
from simulator.defects.jobs import as_operated, shutdown_hours
from simulator.errors import Key
from simulator.production.diagnosis import Diagnosis, diagnose_plant
from simulator.production.lifetime import Lifetime
from simulator.timeline import DatedYear, start_of
from simulator.vectors import Floats, Ints

T = TypeVar("T")

_MOST_KEPT = 400


@dataclass(frozen=True)
class Stage:
    """The years of a case in which the plant has the same equipment."""

    rows: slice
    key: Key
    life: Lifetime
    found: dict[int, Diagnosis]
    """By damaged array, for all years."""

    @property
    def years(self) -> Ints:
        return self.life.years[self.rows]

    @property
    def diagnoses(self) -> list[Diagnosis]:
        return [found.within(self.life.years, self.years) for found in self.found.values()]


@dataclass(frozen=True)
class Solution:
    stages: list[Stage]
    output_kw: Floats
    """[year, hour]."""
    curve_year: int | None
    """The year whose circuits the stages hold."""
    whole_years_kwh: Floats
    """As the stages have it, with no year split."""


class Solver:
    def __init__(self, life: Lifetime) -> None:
        self.life = life
        self._kept: OrderedDict[Hashable, tuple[Any, object]] = OrderedDict()

    def kept(self, name: Hashable, work: Callable[[], T], damage: Damage | None = None) -> T:
        """Work that reads no price, done once for each name and each damage that acts alike."""
        key = name, damage and self._digest(damage)
        if key not in self._kept:
            # The damage stays too, since its digest holds the addresses of its parts.
            self._kept[key] = work(), damage
        self._kept.move_to_end(key)
        if len(self._kept) > _MOST_KEPT:
            self._kept.popitem(last=False)
        found: T = self._kept[key][0]
        return found

    def solution(self, damage: Damage, curve_year: int | None = None) -> Solution:
        """With what in it is dangerous; and, given a `curve_year`, the parts of its loss."""
        found = self.kept("solution", lambda: self._solve(damage, curve_year), damage)
        if curve_year in (None, found.curve_year):
            return found
        return self.kept(("solution", curve_year), lambda: self._solve(damage, curve_year), damage)

    def output_kw(self, damage: Damage) -> Floats:
        """[year, hour]."""
        if ("solution", self._digest(damage)) in self._kept:
            return self.solution(damage).output_kw
        return self.kept("output", lambda: self.life.output_kw(damage), damage)

    def _solve(self, damage: Damage, curve_year: int | None) -> Solution:
        stages, outputs = [], []
        for rows, key, own in damage.stages():
            life = self.life.in_era(key).as_flashed(own.flashed)
            found = diagnose_plant(
                life, as_operated(own, life.layout), curve_year and curve_year - 1
            )
            stages.append(Stage(rows, key, life, found))
            outputs.append(life.less([array.loss_kw for array in found.values()])[rows])
        whole_kw = np.vstack(outputs)
        output_kw = self.life.with_spells(whole_kw, damage)
        return Solution(stages, output_kw, curve_year, whole_kw @ self.life.hardware.plant.weight_h)

    def _digest(self, damage: Damage) -> bytes:
        """Of all that bears on the energy."""
        facts: list[object] = [
            (
                id(f.spec),
                f.mechanism.name,
                f.loss_pct,
                f.rate_pct_per_year,
                f.max_loss_pct,
                f.halts,
                *map(start_of, f.origin.days),
            )
            for f in damage.faults
        ]
        digest = hashlib.sha1(usedforsecurity=False)
        for rows, key, own in damage.stages():
            facts += [rows, key, own.flashed, own.flashed and id(own.flashed.sample)]
            tables: list[Any] = [*own.hits, *own.outages]
            for recurring in own.recurring:
                tables += [recurring.failures, *next(iter(recurring.examples), NO_HITS)]
            for job in (job for job in own.jobs if job.targets is not None):
                tables += [np.array([job.year]), job.hits.keys, job.targets]
            for job in (job for job in own.jobs if isinstance(job.year, DatedYear)):
                tables += [np.array([start_of(job.year)]), job.hits.keys]
            if own.shutdown_hours:
                tables.append(shutdown_hours(own, self.life.hardware.in_era(key).layout))
            for table in tables:
                facts.append(len(table))
                digest.update(table.tobytes())
        digest.update(repr(facts).encode())
        return digest.digest()
