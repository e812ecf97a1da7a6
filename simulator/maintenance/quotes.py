"""What one job costs the owner, once the maker has paid its part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.defects.damage import Damage, join_hits, new_hits
from simulator.defects.faults import Fault
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.prices import Grounds, on_offer, price
from simulator.maintenance.warranty import refunds_of
from simulator.scenario.catalogue.remedies import Remedy
from simulator.vectors import Floats


class Flaw(NamedTuple):
    """A hit, wherever it is."""

    fault: int
    onset: int
    units: int
    weight: float


class Prices:
    """All are for one module or other part of an array, in year-0 money."""

    def __init__(self, laboratory: Laboratory, faults: tuple[Fault, ...]) -> None:
        self._laboratory, self._scenario, self._faults = laboratory, laboratory.scenario, faults
        self._grounds: dict[tuple[int, tuple[Flaw, ...]], list[Grounds]] = {}
        self._refunds: dict[tuple[int, tuple[Flaw, ...]], Floats] = {}

    def of(self, array: int, remedy: Remedy, year: int, mended: Sequence[Flaw]) -> float:
        scenario, grounds = self._scenario, None
        if (
            remedy.renews_module
            and scenario.warranty.is_claimed
            and (held := self._covered(mended))
        ):
            if (array, held) not in self._grounds:
                (tests,) = self._laboratory.tests(self._on_one_module(array, held))
                self._grounds[array, held] = self._laboratory.yearly_grounds(tests, 0)
            grounds = self._grounds[array, held][year - 1]
        parts = [(self._faults[flaw.fault], flaw.units) for flaw in mended]
        return price(scenario.repair, remedy, year, parts, scenario.warranty, grounds)

    def cheapest(self, array: int, year: int, flaw: Flaw) -> tuple[Remedy, float]:
        offers = on_offer(self._scenario.repair, self._faults[flaw.fault])
        priced = [(remedy, self.of(array, remedy, year, [flaw])) for remedy in offers]
        return min(priced, key=lambda offer: offer[1])

    def refunds_worth(self, array: int, flaws: Sequence[Flaw], cost_weight: Floats) -> Floats:
        """The NPV of what the maker refunds from each year on, if the module is left with these.
        `cost_weight` is for as many of the last years as are wanted."""
        if not self._scenario.warranty.refunds:
            return 0 * cost_weight
        key = array, self._covered(flaws)
        if key not in self._refunds:
            self._refunds[key] = yearly_refunds(self._on_one_module(*key), self._laboratory)
        yearly = self._refunds[key][-len(cost_weight) :] * cost_weight
        return np.asarray(yearly[::-1].cumsum()[::-1])

    def _covered(self, flaws: Sequence[Flaw]) -> tuple[Flaw, ...]:
        return tuple(flaw for flaw in flaws if self._faults[flaw.fault].has_warranty_cover)

    def _on_one_module(self, array: int, flaws: Sequence[Flaw]) -> Damage:
        module = self._laboratory.life.hardware.layout.first_module[array : array + 1]
        return Damage(self._faults, join_hits([new_hits(module, *flaw) for flaw in flaws]))


def yearly_refunds(damage: Damage, laboratory: Laboratory) -> Floats:
    paid = np.zeros(laboratory.scenario.years)
    for line in refunds_of(damage, laboratory):
        paid[line.year - 1] += line.paid_by_maker(laboratory.scenario)
    return paid
