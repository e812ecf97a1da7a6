"""The cost priority number of each cohort: the modules that one defect hits in one year."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, astuple, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.defects.damage import NEVER, Damage, Hits
from simulator.defects.faults import Fault
from simulator.economics.cpn import Cpn, cohort_cpn
from simulator.errors import Key
from simulator.maintenance.bill import priced
from simulator.maintenance.prices import cheapest
from simulator.maintenance.schedule import as_they_come, recurring_jobs
from simulator.production.lifetime import Lifetime
from simulator.scenario.catalogue.remedies import Remedy
from simulator.study.simulation import Simulation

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
    "repaired_after_days",
    *asdict(Cpn()),
)


class Cohort(NamedTuple):
    """What no price changes."""

    fault: int
    year: int
    modules: float
    own_loss: float
    multiplier: float
    yield_against_mean: float


def cohorts_of(simulation: Simulation, damage: Damage, era: Key = ()) -> list[Cohort]:
    """The lasting faults first, by fault and year, and then those that are repaired as routine."""
    life = simulation.lifetime.in_era(era)
    return simulation.solver.kept(("cohorts", era), lambda: list(_cohorts(life, damage)), damage)


def cohort_table(simulation: Simulation, damage: Damage, era: Key = ()) -> tuple[pd.DataFrame, Cpn]:
    """Its parts and prices are those of a log in which each fault is repaired as it comes."""
    repair, layout, sales = (
        simulation.scenario.repair,
        simulation.hardware.in_era(era).layout,
        simulation.healthy.sales,
    )
    price_per_kwh = simulation.tariff.value_per_kwh(sales, simulation.plant.nameplate_kw)
    healthy_kwh = simulation.delivered_kwh(simulation.lifetime.healthy_kw)

    def remedy_for(fault: Fault, _year: int) -> Remedy:
        return cheapest(repair, fault)

    jobs = [
        *as_they_come(damage.faults, damage.hits, "plan", remedy_for),
        *as_they_come(damage.faults, damage.outages, "routine", remedy_for),
        *recurring_jobs(damage, remedy_for),
    ]
    bill = defaultdict(list)
    for item in priced(jobs, damage, layout):
        bill[id(item.fault), item.year].append(item)
    rows, total = [], Cpn()
    for index, year, modules, own_loss, multiplier, ratio in cohorts_of(simulation, damage, era):
        fault = damage.faults[index]
        work, days = bill[id(fault), year], fault.spec.repaired_after_days
        energy, price = float(healthy_kwh[year - 1]) * ratio, float(price_per_kwh[year - 1])
        fix_cost, share = sum(item.cost(repair) for item in work), modules / layout.modules
        energy *= _share_past_limit(simulation, year, share * own_loss * multiplier)
        cpn = cohort_cpn(repair, share, own_loss, multiplier, energy, price, fix_cost, days)
        facts = index, fault.name, year, modules, 100 * own_loss, multiplier, energy, price
        fix = sum(item.parts for item in work), work[0].units if work else fault.units
        rows.append((*facts, remedy_for(fault, year).name, *fix, days, *astuple(cpn)))
        total += cpn
    return pd.DataFrame(rows, columns=COLUMNS), total


def _share_past_limit(simulation: Simulation, year: int, lost: float) -> float:
    """The share of its energy that the plant loses, over the share of its output that is `lost`."""
    if simulation.scenario.grid_limit_kw is None or lost <= 0:
        return 1.0
    lost = min(lost, 1)
    healthy, left = simulation.delivered_kwh(
        np.outer([1, 1 - lost], simulation.lifetime.healthy_kw[year - 1])
    )
    return float((1 - left / healthy) / lost) if healthy else 1.0


def _cohorts(life: Lifetime, damage: Damage) -> Iterator[Cohort]:
    def cohort(hits: Hits, year: int) -> Cohort:
        losses = _loss_and_multiplier(life, damage, hits, year)
        modules, ratio = len(np.unique(hits.module)), _yield_against_mean(life, hits)
        return Cohort(int(hits.fault[0]), year, modules, *losses, ratio)

    for hits in (damage.hits, damage.outages):
        for number in np.unique(hits.fault * NEVER + hits.onset).tolist():
            fault, year = divmod(number, NEVER)
            if year <= life.years[-1]:
                yield cohort(hits.select((hits.fault == fault) & (hits.onset == year)), year)
    for recurring in (recurring for recurring in damage.recurring if recurring.examples):
        one = cohort(recurring.examples[len(recurring.examples) // 2], 1)
        for row in np.flatnonzero(recurring.failures).tolist():
            yield one._replace(year=row + 1, modules=one.modules * float(recurring.failures[row]))


def _yield_against_mean(life: Lifetime, cohort: Hits) -> float:
    """Where arrays differ, a module's downtime costs what its own array would have given."""
    plant, layout = life.hardware.plant, life.hardware.layout
    energy = np.array([array.ac_kw @ plant.weight_h for array in plant.arrays])
    per_module = energy / np.diff(layout.first_module)
    mean = per_module[layout.array_of(np.unique(cohort.module))].mean()
    return float(mean * layout.modules / energy.sum())


def _loss_and_multiplier(
    life: Lifetime, damage: Damage, hits: Hits, year: int
) -> tuple[float, float]:
    """The mean module's own loss when new, and the plant's loss in that year over the modules'."""
    hardware, weight_h = life.hardware, life.hardware.plant.weight_h
    years, ageing = np.array([year]), life.ageing
    faults = tuple(replace(fault, halts=()) for fault in damage.faults)
    cohort = Damage(faults, hits.anew(hits.onset))
    new = Lifetime(hardware, "additive", years, np.ones(len(ageing)))
    lost = sum(
        float(loss_kw[0] @ weight_h / (new.arrays[index].module_kw @ weight_h))
        for index, loss_kw in new.lasting_losses(cohort).items()
    )
    own_loss = lost / len(np.unique(hits.module))
    if life.model == "additive" or lost == 0 or ageing[year - 1] == 0:
        return own_loss, 1.0

    def share_lost(one: Lifetime) -> float:
        return float(1 - one.output_kw(cohort)[0] @ weight_h / (one.healthy_kw[0] @ weight_h))

    added_up = share_lost(Lifetime(hardware, "additive", years, ageing))
    wired = share_lost(Lifetime(hardware, "circuit", years, ageing))
    return own_loss, max(wired / added_up, 0.0) if added_up > 0 else 1.0
