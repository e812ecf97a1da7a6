"""What one job costs the owner, once the manufacturer has paid its part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.defects.damage import Damage, join_hits, new_hits
from simulator.defects.faults import Fault
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.prices import ClaimBasis, on_offer, price
from simulator.maintenance.warranty import refunds_of
from simulator.scenario.catalogue.remedies import Remedy
from simulator.vectors import Floats


class Failure(NamedTuple):
    """A hit, wherever it is."""

    fault: int
    onset: int
    units: int
    weight: float


class Prices:
    """All are for one module or other part of an array, in real terms."""

    def __init__(self, laboratory: Laboratory, faults: tuple[Fault, ...]) -> None:
        self._laboratory, self._scenario, self._faults = laboratory, laboratory.scenario, faults
        self._bases: dict[tuple[int, tuple[Failure, ...]], list[ClaimBasis]] = {}
        self._refunds: dict[tuple[int, tuple[Failure, ...]], Floats] = {}

    def of(self, array: int, remedy: Remedy, year: int, repaired: Sequence[Failure]) -> float:
        scenario, basis = self._scenario, None
        if (
            remedy.renews_module
            and scenario.warranty.is_claimed
            and (held := self._covered(repaired))
        ):
            if (array, held) not in self._bases:
                (tests,) = self._laboratory.tests(self._on_one_module(array, held))
                self._bases[array, held] = self._laboratory.yearly_basis(tests, 0)
            basis = self._bases[array, held][year - 1]
        parts = [(self._faults[failure.fault], failure.units) for failure in repaired]
        return price(scenario.repair, remedy, year, parts, scenario.warranty, basis)

    def cheapest(self, array: int, year: int, failure: Failure) -> tuple[Remedy, float]:
        offers = on_offer(self._scenario.repair, self._faults[failure.fault])
        priced = [(remedy, self.of(array, remedy, year, [failure])) for remedy in offers]
        return min(priced, key=lambda offer: offer[1])

    def refunds_worth(self, array: int, failures: Sequence[Failure], cost_weight: Floats) -> Floats:
        """The NPV of what the manufacturer refunds from each year on, if the module is left with
        these. `cost_weight` is for as many of the last years as are wanted."""
        if not self._scenario.warranty.refunds:
            return 0 * cost_weight
        key = array, self._covered(failures)
        if key not in self._refunds:
            self._refunds[key] = yearly_refunds(self._on_one_module(*key), self._laboratory)
        yearly = self._refunds[key][-len(cost_weight) :] * cost_weight
        return np.asarray(yearly[::-1].cumsum()[::-1])

    def _covered(self, failures: Sequence[Failure]) -> tuple[Failure, ...]:
        return tuple(
            failure for failure in failures if self._faults[failure.fault].has_warranty_cover
        )

    def _on_one_module(self, array: int, failures: Sequence[Failure]) -> Damage:
        module = self._laboratory.life.hardware.layout.first_module[array : array + 1]
        return Damage(self._faults, join_hits([new_hits(module, *failure) for failure in failures]))


def yearly_refunds(damage: Damage, laboratory: Laboratory) -> Floats:
    paid = np.zeros(laboratory.scenario.years)
    for line in refunds_of(damage, laboratory):
        paid[line.year - 1] += line.warranty_paid(laboratory.scenario)
    return paid
