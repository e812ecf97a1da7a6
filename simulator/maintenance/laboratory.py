"""Which modules a laboratory would fail under the power warranty, and by how many watts.

It tests a module alone, so only the module's own faults count, and of those only the ones that the
manufacturer answers for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.defects.ageing import test_allowance, warranted_pct
from simulator.defects.damage import NEVER, Damage, Hits
from simulator.defects.flashed import Flashed
from simulator.defects.groups import Groups
from simulator.defects.histories import Histories, trace_histories
from simulator.errors import Key
from simulator.maintenance.prices import ClaimBasis
from simulator.production.lifetime import Lifetime
from simulator.scenario.schema.root import Scenario
from simulator.timeline import Timeline
from simulator.vectors import Bools, Floats, Ints

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Tests:
    """One array's modules with covered faults. Tables are [year, class], and empty in the past."""

    array: int
    rated_w: float
    modules: Groups
    """Numbered within the array."""
    is_faulty: Bools
    short_w: Floats
    """Where it fails: its watts below the warranty, as far as its faults explain them."""


class Laboratory:
    def __init__(self, life: Lifetime, scenario: Scenario, timeline: Timeline) -> None:
        self.life, self.scenario, self.timeline = life, scenario, timeline
        self._is_ahead = life.years >= timeline.first_year

    def in_era(self, key: Key) -> "Laboratory":
        return Laboratory(self.life.in_era(key), self.scenario, self.timeline)

    def rated_w(self, array: int) -> float:
        return self.life.hardware.arrays[array].array.module.nameplate_w

    def short_by_ageing_w(self, array: int, flashed: Flashed | None = None) -> Floats:
        """[year, module] with no fault: one for all, or else each that was flashed."""
        if flashed is None or array not in flashed.arrays:
            return self._short_w(array, np.zeros((len(self.life.years), 1)))
        measured, power_w = self.life.as_flashed(flashed).arrays[array], flashed.sample.power_w
        left = measured.ageing[:, None] * measured.since_flash(power_w / power_w.mean())
        return self._short_w(array, self.life.arrays[array].ageing[:, None] - left)

    def tests(self, damage: Damage) -> Iterator[Tests]:
        covered = damage.hits.select(damage.where(lambda fault: fault.has_warranty_cover))
        for index, histories in self.life.histories(_as_tested(damage, covered)):
            yield self._tests(index, histories)

    def basis_on_failure(self, damage: Damage, example: Hits) -> list[ClaimBasis]:
        """For a module that gets the example's covered fault, and is replaced, in each year."""
        years = self.life.years
        if not self.scenario.warranty.is_claimed or not len(example.module):
            return [ClaimBasis(True)] * len(years)
        array = int(self.life.hardware.layout.array_of(example.module[:1])[0])
        hits = example.select(0 * years)._replace(module=years, onset=years, start=years)
        tests = self._tests(array, trace_histories(_as_tested(damage, hits), years))
        short_w = tests.short_w[years - 1, tests.modules.classes]
        return [ClaimBasis(True, watts, 0.0, tests.rated_w) for watts in short_w.tolist()]

    def basis(self, damage: Damage, hits: Hits, year: int) -> list[tuple[ClaimBasis, Ints]]:
        """For the modules that these hits have removed in this year, sorted by their grounds.
        A module may be listed once for each of its hits."""
        warranty, layout = self.scenario.warranty, self.life.hardware.layout
        covered = hits.select(damage.where(lambda fault: fault.has_warranty_cover, hits))
        found = [(ClaimBasis(), hits.module[~np.isin(hits.module, covered.module, kind="table")])]
        if not warranty.is_claimed:
            return [*found, (ClaimBasis(True), covered.module)]
        left_in_place = covered._replace(end=np.full_like(covered.end, NEVER))
        for tests in self.tests(Damage(damage.faults, left_in_place)):
            watts = np.column_stack(self._watts_in(tests, year))
            kinds, kind = np.unique(watts, axis=0, return_inverse=True)
            modules = tests.modules.ids + layout.first_module[tests.array]
            of_module = kind.ravel()[tests.modules.classes]
            found += [
                (ClaimBasis(True, short_w, refunded_w, tests.rated_w), modules[of_module == number])
                for number, (short_w, refunded_w) in enumerate(kinds.tolist())
            ]
        return found

    def yearly_basis(self, tests: Tests, number: int) -> list[ClaimBasis]:
        """For a module of this class, if it were replaced in each year."""
        watts = (self._watts_in(tests, year) for year in self.life.years.tolist())
        return [
            ClaimBasis(True, float(short_w[number]), float(refunded_w[number]), tests.rated_w)
            for short_w, refunded_w in watts
        ]

    def _tests(self, array: int, histories: Histories) -> Tests:
        own = self.life.arrays[array].own_losses(histories)
        short_w = np.minimum(self._short_w(array, own), own * self._new_w(array))
        is_faulty = (histories.by_class(histories.units) > 0) & self._is_ahead[:, None]
        return Tests(array, self.rated_w(array), histories.modules, is_faulty, short_w)

    def _watts_in(self, tests: Tests, year: int) -> tuple[Floats, Floats]:
        """Those short and those already refunded, for each class."""
        short_w = tests.short_w[year - 1]
        if not self.scenario.warranty.refunds:
            return short_w, np.zeros_like(short_w)
        refunded_w = tests.short_w[: year - 1].max(axis=0, initial=0.0)
        return np.maximum(short_w, refunded_w), refunded_w

    def _new_w(self, array: int) -> float:
        return self.rated_w(array) * self.life.hardware.arrays[array].share_after_lid

    def _short_w(self, array: int, own_losses: Floats) -> Floats:
        life, warranty = self.life, self.scenario.warranty
        # New modules bring a new warranty.
        age = life.years - life.hardware.first_years[array] + 1
        is_warranted = self._is_ahead & (age > 0) & self.scenario.has_power_warranty
        line_pct = np.where(is_warranted, warranted_pct(warranty, age), np.nan)
        line_w = line_pct[:, None] / 100 * self.rated_w(array)
        power_w = (life.arrays[array].ageing[:, None] - own_losses) * self._new_w(array)
        fails = power_w * test_allowance(warranty.uncertainty_pct) < line_w * (1 - _ROUNDING)
        return np.where(fails, line_w - power_w, 0.0)


def _as_tested(damage: Damage, hits: Hits) -> Damage:
    """Where a type is covered only because the scenario says so, as broken glass may be, the
    catalogue's guess at its loss is no evidence for a claim under the power warranty."""
    faults = (
        fault.without_loss()
        if fault.catalogue_values and fault.kind.warranty_cover is False
        else fault
        for fault in damage.faults
    )
    return Damage(tuple(faults), hits)
