"""The ways to count energy: in each step, since the day began, or since the plant did."""

import numpy as np

from simulator.vectors import Floats

FEWEST_RISES = 20
SAME_ENERGY = 0.02


def is_meter(values: Floats) -> bool:
    """Whether they keep adding up, but for resets. Amounts fall about as often as they rise."""
    changes = np.diff(values[~np.isnan(values)])
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return bool(rises > FEWEST_RISES and falls < 0.2 * rises)


def count_the_same(one: Floats, other: Floats) -> bool:
    """Whether they come to the same energy in different ways. Like parts are counted alike."""
    known = ~np.isnan(one + other)
    (way, energy), (other_way, other_energy) = _counted(one[known]), _counted(other[known])
    return way != other_way and abs(energy - other_energy) < SAME_ENERGY * energy


def energy_of(values: Floats) -> float:
    return _counted(values[~np.isnan(values)])[1]


def _counted(values: Floats) -> tuple[str, float]:
    if not is_meter(values):
        return "steps", float(values.sum())
    changes = np.diff(values)
    rises = changes[changes > 0]
    starts_again = (changes < 0).sum() > 0.002 * len(rises)
    return ("periods", float(rises.sum())) if starts_again else ("life", float(np.ptp(values)))
