"""From the healthy plant to a case, step by step, in NPV and in energy.

Each step but the last is before tax, so that they add up whatever their order.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.economics.appraisal import Appraisal
from simulator.production.lifetime import telling_years
from simulator.study.simulation import Simulation
from simulator.vectors import Floats

_MANY_HITS = 2000
_SOLVED_YEARS = 4


@dataclass(frozen=True)
class Step:
    """A change, which is negative for a loss."""

    name: str
    npv: float
    energy_kwh: float | None = None
    """None for a step of money alone."""
    plants: tuple[tuple[int, Appraisal], ...] = ()
    """The plants whose operating values it adds up, each so many times."""
    is_defect: bool = False


def bridge(simulation: Simulation, name: str, case: Appraisal) -> list[Step]:
    healthy = simulation.reference.healthy

    def change(key: str, sign: int = 1) -> float:
        own, other = (one.present(_money(one, key)) for one in (case, healthy))
        return sign * (own - other) + 0.0

    return [
        *_energy_steps(simulation, name, case),
        Step("repairs", change("repairs", -1)),
        Step("warranty", change("warranty_income")),
        Step("insurance", change("insurance_income")),
        Step("tax", change("tax", -1)),
    ]


def operating_value(plant: Appraisal) -> float:
    return plant.present(plant.project.revenue - plant.project.running_costs)


def _money(plant: Appraisal, key: str) -> Floats:
    project = plant.project
    return (
        project.tax.paid - project.tax_credit if key == "tax" else np.asarray(getattr(project, key))
    )


def _energy_steps(simulation: Simulation, name: str, case: Appraisal) -> Iterator[Step]:
    healthy, baseline, modelled = (
        simulation.reference.healthy,
        simulation.baseline,
        simulation.unmetered,
    )
    written = simulation.damages.get(name, NO_DAMAGE)
    has_measures = written is not NO_DAMAGE and bool(simulation.scenario.cases[name].measures)
    left = simulation.place(name, with_measures=False) if has_measures else written
    if baseline is not simulation.reference:
        yield _step("life", (1, baseline.healthy), (-1, healthy))
    yield _step("degradation", (1, modelled.healthy), (-1, baseline.healthy))
    sound = modelled.healthy
    if left.flashed:
        sound = modelled.appraise(
            simulation.solver.output_kw(replace(NO_DAMAGE, flashed=left.flashed))
        )
        yield _step("flash_tests", (1, sound), (-1, modelled.healthy))
    left_kw, defects = simulation.solver.output_kw(left), _defects(left)
    together = modelled.appraise(left_kw) if defects else sound
    alone = {
        label: modelled.appraise(_alone_kw(simulation, left, faults))
        if len(defects) > 1
        else together
        for label, faults in defects.items()
    }
    for label, plant in alone.items():
        yield replace(_step(label, (1, plant), (-1, sound)), is_defect=True)
    yield _step(
        "mismatch",
        (1, together),
        *((-1, plant) for plant in alone.values()),
        (len(alone) - 1, sound),
    )
    metered = together if modelled is simulation else simulation.appraise(left_kw)
    yield _step("unexplained", (1, metered), (-1, together))
    if has_measures:
        yield _step("measures", (1, case), (-1, metered))


def _step(name: str, *plants: tuple[int, Appraisal]) -> Step:
    times = {id(own): (sum(n for n, other in plants if other is own), own) for _, own in plants}
    plants = tuple(item for item in times.values() if item[0])
    npv = sum(n * operating_value(plant) for n, plant in plants)
    energy_kwh = sum(n * plant.project.energy_kwh.sum() for n, plant in plants)
    return Step(name, float(npv), float(energy_kwh), plants)


def _defects(damage: Damage) -> dict[str, list[int]]:
    """The faults that it has, by name. A survey's go by their type."""
    held = {*np.unique(damage.all_hits.fault).tolist(), *(own.fault for own in damage.recurring)}
    found: dict[str, list[int]] = {}
    for index in sorted(held):
        fault = damage.faults[index]
        found.setdefault(fault.type if fault.origin.surveyed else fault.name, []).append(index)
    return found


def _alone_kw(simulation: Simulation, damage: Damage, faults: list[int]) -> Floats:
    """Of very many faults, the circuit is solved in a few years, and scales the modules' own
    loss."""
    hits, outages = (
        own.select(np.isin(own.fault, faults)) for own in (damage.hits, damage.outages)
    )
    recurring = tuple(own for own in damage.recurring if own.fault in faults)
    alone, solver = (
        replace(damage, hits=hits, outages=outages, recurring=recurring),
        simulation.solver,
    )
    if simulation.model == "additive" or len(damage.hits.module) < _MANY_HITS:
        return solver.output_kw(alone)

    def scaled_kw() -> Floats:
        life, weight_h = solver.life.as_flashed(alone.flashed), simulation.plant.weight_h
        added = life.in_rows(slice(None), "additive")
        own_kw = added.healthy_kw - added.output_kw(alone)
        if not (own_kwh := own_kw @ weight_h).any() or (own_kwh < 0).any():
            return life.output_kw(alone)
        rows, _ = telling_years(own_kwh, _SOLVED_YEARS)
        rows = np.union1d(rows, np.flatnonzero(own_kwh)[[0, -1]])
        few = life.in_rows(rows)
        factors = (few.healthy_kw - few.output_kw(alone)) @ weight_h / own_kwh[rows]
        return life.less([own_kw * np.interp(np.arange(len(own_kw)), rows, factors)[:, None]])

    return solver.kept("alone", scaled_kw, alone)
