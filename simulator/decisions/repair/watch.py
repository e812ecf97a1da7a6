"""When faults are found. One that an inspection misses may be found by the next."""

from dataclasses import dataclass

import numpy as np

from simulator.defects.damage import NEVER, Damage
from simulator.defects.faults import Fault
from simulator.defects.layout import Layout
from simulator.scenario.catalogue.defect_types import InspectionMethod
from simulator.vectors import Floats, Ints


@dataclass(frozen=True)
class Watch:
    rounds: tuple[int, ...]
    """The years in which the plant is looked at."""
    method: InspectionMethod | None = None
    """None sees everything."""

    def chance(self, fault: Fault) -> float:
        return 1.0 if self.method is None else fault.found_by.get(self.method, 0) / 100

    def found(self, damage: Damage, layout: Layout) -> Ints:
        """The year in which each hit is found, or NEVER. A survey's are known from their onset.

        Each round finds its expected share of a fault's parts. Which ones is drawn, the same under
        every method, so that luck favours none.
        """
        hits, rounds = damage.hits, np.array([*self.rounds, NEVER])
        turn = np.searchsorted(rounds, hits.onset)
        for index in np.unique(hits.fault).tolist():
            fault, own = damage.faults[index], hits.fault == index
            chance = self.chance(fault)
            if chance == 0:
                turn[own] = len(rounds)
            elif chance < 1:
                parts = layout.part_of(fault.mechanism.acts_on, hits.module[own])
                luck = _evenly(hits.onset[own] * layout.modules + parts)
                turn[own] += (np.log(luck) / np.log1p(-chance)).astype(np.int64)
        surveyed = damage.where(lambda fault: fault.origin.surveyed)
        return np.where(surveyed, hits.onset, rounds[np.minimum(turn, len(rounds) - 1)])


def _evenly(keys: Ints) -> Floats:
    """A number between 0 and 1 for each key. Any run of keys has an even spread of them."""
    place = np.unique(keys, return_inverse=True)[1]
    rank = np.argsort(np.argsort(np.arange(place.max() + 1) * (5**0.5 - 1) / 2 % 1))
    return np.asarray((rank[place] + 0.5) / len(rank))
