"""The cost priority number of each cohort: the modules that one defect hits in one year."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from simulator.defects.damage import NEVER, Damage, Hits
from simulator.economics.cpn import Cpn, cohort_cpn
from simulator.maintenance.prices import cheapest, full_price
from simulator.production.lifetime import Lifetime
from simulator.study.simulation import Simulation
from simulator.vectors import Floats

COLUMNS = (
    "fault",
    "defect",
    "onset_year",
    "modules",
    "own_loss_pct",
    "multiplier",
    "healthy_energy_kwh",
    "price_per_kwh",
    "remedy",
    "parts",
    "units",
    "mended_after_days",
    *asdict(Cpn()),
)


def cohort_table(
    simulation: Simulation, damage: Damage, healthy_kwh: Floats, price_per_kwh: Floats
) -> tuple[pd.DataFrame, Cpn]:
    """The lasting faults first, by fault and year, and then those that are mended as routine."""
    repair, layout = simulation.scenario.repair, simulation.hardware.layout
    rows, total = [], Cpn()
    for cohort, year, times, (own_loss, multiplier) in _cohorts(simulation, damage):
        fault = damage.faults[cohort.fault[0]]
        modules = times * len(np.unique(cohort.module))
        parts = times * layout.count(fault.mechanism.acts_on, cohort.module)
        energy = float(healthy_kwh[year - 1]) * _yield_against_mean(simulation, cohort)
        price, remedy = float(price_per_kwh[year - 1]), cheapest(repair, fault)
        days = fault.spec.mended_after_days
        fix_cost = parts * full_price(repair, remedy, fault.units)
        share = modules / layout.modules
        cpn = cohort_cpn(repair, share, own_loss, multiplier, energy, price, fix_cost, days)
        facts = (
            int(cohort.fault[0]),
            fault.name,
            year,
            modules,
            100 * own_loss,
            multiplier,
            energy,
            price,
        )
        rows.append((*facts, remedy.name, parts, fault.units, days, *asdict(cpn).values()))
        total += cpn
    return pd.DataFrame(rows, columns=COLUMNS), total


def _cohorts(
    simulation: Simulation, damage: Damage
) -> Iterator[tuple[Hits, int, float, tuple[float, float]]]:
    """Each with its year, how many times it counts, and its own loss and multiplier."""
    last_year = simulation.scenario.years
    for hits in (damage.hits, damage.outages):
        for number in np.unique(hits.fault * NEVER + hits.onset).tolist():
            fault, year = divmod(number, NEVER)
            cohort = hits.select((hits.fault == fault) & (hits.onset == year))
            if year <= last_year:
                yield cohort, year, 1, _loss_and_multiplier(simulation, damage, cohort, year)
    for recurring in (recurring for recurring in damage.recurring if recurring.examples):
        example = recurring.examples[len(recurring.examples) // 2]
        losses = _loss_and_multiplier(simulation, damage, example, 1)
        for row in np.flatnonzero(recurring.failures).tolist():
            yield example, row + 1, float(recurring.failures[row]), losses


def _yield_against_mean(simulation: Simulation, cohort: Hits) -> float:
    """Where arrays differ, a module's downtime costs what its own array would have given."""
    plant, layout = simulation.plant, simulation.hardware.layout
    energy = np.array([array.ac_kw @ plant.weight_h for array in plant.arrays])
    per_module = energy / np.diff(layout.first_module)
    mean = per_module[layout.array_of(np.unique(cohort.module))].mean()
    return float(mean * layout.modules / energy.sum())


def _loss_and_multiplier(
    simulation: Simulation, damage: Damage, hits: Hits, year: int
) -> tuple[float, float]:
    """The mean module's own loss when new, and the plant's loss in that year over the modules'."""
    hardware, weight_h = simulation.hardware, simulation.plant.weight_h
    years, ageing = np.array([year]), simulation.lifetime.ageing[year - 1 : year]
    faults = tuple(replace(fault, halts=()) for fault in damage.faults)
    cohort = Damage(faults, hits._replace(end=np.full(len(hits.end), NEVER)))
    new = Lifetime(hardware, "additive", years, np.ones(1))
    lost = sum(
        float(loss_kw[0] @ weight_h / (new.arrays[index].module_kw @ weight_h))
        for index, loss_kw in new.lasting_losses(cohort).items()
    )
    own_loss = lost / len(np.unique(hits.module))
    if simulation.model == "additive" or lost == 0 or ageing[0] == 0:
        return own_loss, 1.0

    def share_lost(life: Lifetime) -> float:
        return float(1 - life.output_kw(cohort)[0] @ weight_h / (life.healthy_kw[0] @ weight_h))

    added_up = share_lost(Lifetime(hardware, "additive", years, ageing))
    wired = share_lost(Lifetime(hardware, "circuit", years, ageing))
    return own_loss, max(wired / added_up, 0.0) if added_up > 0 else 1.0
