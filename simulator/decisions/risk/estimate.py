"""A quick NPV for a variant of a large plant, where each solved lifetime takes seconds.

The additive model gives the loss in every year. The circuit is solved in a few of them, each
standing for an equal part of the discounted loss, and scales it.
"""

import numpy as np

from simulator.decisions.risk.variants import ENERGY, Solved, Variants
from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.production.lifetime import telling_years
from simulator.study.simulation import Simulation
from simulator.vectors import Floats

_LARGE_PLANT_MODULES = 100_000
SOLVED_YEARS = 5


def is_solved_in_part(simulation: Simulation, damage: Damage) -> bool:
    """Whether a few years stand for the rest. New equipment and flash tests need them all."""
    is_large = simulation.hardware.layout.modules >= _LARGE_PLANT_MODULES
    is_slow = (
        is_large and simulation.model == "circuit" and len(simulation.years) > 2 * SOLVED_YEARS
    )
    return is_slow and not damage.eras and not damage.flashed


def estimated(variants: Variants, damage: Damage) -> Solved | None:
    """None where the variant is better solved in full."""
    simulation = variants.simulation
    if not is_solved_in_part(simulation, damage):
        return None
    additive = simulation.aged_at(simulation.ageing_pct_per_year, "additive")
    lost = variants.sales(NO_DAMAGE, additive) - variants.sales(damage, additive)
    healthy, worth = variants.kept(_healthy)
    if lost[ENERGY] @ worth <= 0 or (lost[ENERGY] < 0).any():
        return None
    rows, counts = telling_years(lost[ENERGY] * worth, SOLVED_YEARS)
    few = simulation.lifetime.in_rows(rows)
    wired_kwh = healthy[ENERGY, rows] - variants.sales(damage, few)[ENERGY]
    factor = np.average(wired_kwh / lost[ENERGY, rows], weights=counts)
    return Solved(healthy - factor * lost, simulation.account(damage).amounts)


def _healthy(variants: Variants) -> tuple[Floats, Floats]:
    """Its sales, and what a kWh of each year is worth today."""
    simulation = variants.simulation
    sales, weights = (
        variants.sales(NO_DAMAGE),
        simulation.appraise(simulation.lifetime.healthy_kw).npv_weights().sales,
    )
    value = np.maximum((weights * sales[: len(weights)]).sum(axis=0), 0)
    return sales, value / np.maximum(sales[ENERGY], 1e-30)
