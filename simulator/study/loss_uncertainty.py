"""How far a case's loss moves with the ranges of its defects' losses. `risk` draws everything."""

from dataclasses import replace

import numpy as np

from simulator.defects.damage import Damage
from simulator.defects.loss_ranges import LossKey, at_quantiles, loss_ranges
from simulator.production.lifetime import Lifetime, telling_years
from simulator.production.solver import Solver
from simulator.vectors import Bools, Floats, Ints

_ENDS = (0.1, 0.9)
_ENOUGH_INVERTERS = 50


def loss_factors(solver: Solver, damage: Damage, lost: Floats) -> tuple[float, float] | None:
    """What the NPV lost to energy is multiplied by, with every range at its P10 and at its P90.

    `lost` is that NPV by year. The plant is solved in one year of each third of it.
    """
    keys = {key for fault in damage.faults for key in loss_ranges(fault)}
    if not keys or damage.eras or not len(damage.hits.module):
        return None
    weights = np.abs(lost)
    if not weights.any():
        return None
    rows, counts = telling_years(weights, 3)
    name = "loss ranges", *rows.tolist()
    plain, *ends = solver.kept(name, lambda: _losses_kwh(solver.life, damage, rows, keys), damage)
    if (plain <= 0).any():
        return None
    low, high = sorted(float(np.average(end / plain, weights=counts)) for end in ends)
    return low, high


def _losses_kwh(life: Lifetime, damage: Damage, rows: Ints, keys: set[LossKey]) -> list[Floats]:
    """In these years: as the case has it, and at each end of the ranges."""
    sampled = life.as_flashed(damage.flashed).in_rows(rows)
    parts = _parts_that_stand_for_all(life, damage)

    def loss_kwh(variant: Damage) -> Floats:
        kept = ((replace(variant, hits=variant.hits.select(rows)), n) for rows, n in parts)
        lost_kw = sum(n * (sampled.healthy_kw - sampled.output_kw(part)) for part, n in kept)
        return np.asarray(lost_kw @ life.hardware.plant.weight_h)

    ends = (at_quantiles(damage, dict.fromkeys(keys, end)) for end in _ENDS)
    return list(map(loss_kwh, (damage, *ends)))


def _parts_that_stand_for_all(life: Lifetime, damage: Damage) -> list[tuple[Bools, float]]:
    """Choices of hits, each with how many times its loss counts. Of many inverters with like
    numbers of hits, an even sample stands for the rest."""
    inverter = life.hardware.layout.part_of("inverter", damage.hits.module)
    _, owner, hits = np.unique(inverter, return_inverse=True, return_counts=True)
    by_hits = np.argsort(hits, kind="stable")
    ordinary = by_hits[hits[by_hits] <= 2 * np.median(hits)]
    step = len(ordinary) // _ENOUGH_INVERTERS
    if step < 3:
        return [(np.ones(len(owner), bool), 1.0)]
    sample, others = ordinary[step // 2 :: step], ~np.isin(owner, ordinary)
    times = hits[ordinary].sum() / hits[sample].sum()
    return [(others | np.isin(owner, sample), times), (others, 1 - times)]
