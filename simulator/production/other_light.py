"""Solves circuits in which some modules, on a stuck tracker, have other light than the rest.

Two lights make too many conditions for a grid. But strings in parallel lose little by unequal
light, so the sum of what each would give alone is nearly right in every hour. The circuit is solved
in one hour of each group of like hours, and corrects that sum for the whole group.
"""

import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2, vq

from simulator.circuit.kernel import CELL, Circuit
from simulator.circuit.nodes import Solved
from simulator.conventions import STC_W_M2
from simulator.plant.healthy import HealthyArray
from simulator.vectors import Floats, Ints

_GROUPS = 200
_KELVIN_PER_STEP = 100
"""As far apart, for the grouping, as darkness and full sun."""

Solve = Callable[[Ints, Ints], Floats]
"""From elements' places and hours to damaged over healthy, as [quantity, element, hour]."""


class LikeHours(NamedTuple):
    solved: Ints
    """An hour of each group."""
    group: Ints
    """Of each hour."""


def like_hours(skies: list[HealthyArray]) -> LikeHours:
    """`skies` has the array as it should be, and then as it is at each stuck angle."""
    roots = [np.sqrt(sky.effective_irradiance / STC_W_M2) for sky in skies]
    points = np.column_stack([*roots, skies[0].temp_cell / _KELVIN_PER_STEP])
    # An hour in which the healthy plant stands still has no ratio to correct.
    working = np.flatnonzero(skies[0].p_tracked > 0)
    first = points[working[np.linspace(0, len(working) - 1, _GROUPS).astype(int)]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # An empty group is dropped below.
        centres, _ = kmeans2(points[working], first, minit="matrix")
    solved = np.unique(working[vq(centres, points[working])[0]])
    return LikeHours(solved, vq(points, points[solved])[0])


def sky_shares(circuit: Circuit, elements: Ints, skies: int) -> Floats:
    """[element, sky]: the share of its connected cells that has each."""
    cells = np.zeros((len(circuit.kind), skies))
    is_cell = np.flatnonzero(circuit.kind == CELL)
    cells[is_cell, circuit.values[is_cell, 5].astype(int)] = 1
    if cells[:, 1:].any():
        shape = len(cells), len(cells)
        links = sparse.csr_array((circuit.copies, circuit.child, circuit.first_child), shape)
        level = cells
        while level.any():
            level = links @ level
            cells = cells + level
    return np.asarray(cells[elements] / np.maximum(cells[elements].sum(axis=1, keepdims=True), 1))


def solve_by_like_hours(
    skies: list[HealthyArray], hours: LikeHours, places: Ints, shares: Floats, solve: Solve
) -> list[Solved]:
    """`shares` is `sky_shares` for the elements at `places`."""
    sound = skies[0]
    alone = np.array([_over(sky.p_mp, sound.p_mp) for sky in skies])
    # Less current also loses less in the wires.
    wired = alone * np.array([_over(sky.dc_factor, sound.dc_factor) for sky in skies])
    alike = defaultdict(list)
    for place, mix in zip(places.tolist(), shares.round(2).tolist(), strict=True):
        alike[tuple(mix)].append(place)
    found = []
    for mix, chosen in alike.items():
        ratios = solve(np.array(chosen), hours.solved)
        corrections = ratios / np.maximum(mix @ alone[:, hours.solved], 1e-6)
        nothing = np.zeros((*ratios.shape[:2], 1))
        to_hours = _to_hours(hours, mix @ wired)
        found.append(Solved(np.array(chosen), np.concatenate([corrections, nothing], 2), to_hours))
    return found


def _to_hours(hours: LikeHours, estimate: Floats) -> Any:
    """[node, hour]. A last node, whose ratio is 0, brings each hour's weights to 1."""
    every, last = np.arange(len(estimate)), len(hours.solved)
    places = np.append(hours.group, np.full(len(every), last)), np.tile(every, 2)
    return sparse.csr_array((np.append(estimate, 1 - estimate), places), (last + 1, len(every)))


def _over(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.ones_like(top), where=bottom > 0))
