"""What a search knows of a case: quick estimates to choose by, and the way to the true value."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from simulator.decisions.repair.cover import Cover
from simulator.decisions.repair.losses import InverterLosses
from simulator.decisions.repair.rough_losses import RoughLosses
from simulator.decisions.repair.work import Proposal, Workshop, visit_years
from simulator.defects.damage import NEVER, Damage, JobOrigin
from simulator.defects.new_parts import is_new
from simulator.defects.within_year import is_dated
from simulator.economics.appraisal import Appraisal
from simulator.economics.sales import Sales
from simulator.errors import Key
from simulator.maintenance.bill import PLANNED, visits
from simulator.maintenance.entries import left_to_pay
from simulator.maintenance.quotes import Failure, Prices
from simulator.maintenance.safety import Safety
from simulator.maintenance.schedule import Orders
from simulator.study.simulation import Outcome, Simulation
from simulator.vectors import Floats, Ints


@dataclass(frozen=True)
class Brief:
    """What is to be planned: a case in some of its years, after the `orders` of earlier ones."""

    simulation: Simulation
    case: str
    safety: Safety
    orders: Orders
    years: range
    is_rough: bool = False
    """Like faults are weighed together, wherever they are, and no circuit is solved."""

    @property
    def is_last(self) -> bool:
        return self.years.stop > self.simulation.scenario.years

    def damage(self, orders: Orders) -> Damage:
        return self.simulation.place(self.case, orders=orders)


class Ledger:
    """`outcome` solves and values the whole plant. `npv` solves only the inverters that are new.
    Both look to the end of the plant's life, the second on the equipment of the brief's years."""

    def __init__(self, brief: Brief) -> None:
        simulation, first = brief.simulation, brief.years.start
        self.brief, self.simulation, self.repair = brief, simulation, simulation.scenario.repair
        whole, account, self.unfixed = simulation.value(brief.damage(brief.orders))
        rows, self.era, damage = next(s for s in whole.stages() if first in simulation.years[s[0]])
        life = simulation.solver.life.in_era(self.era).as_flashed(damage.flashed)
        self.ahead, tariff = slice(first - 1, None), simulation.tariff
        self.losses = InverterLosses(tariff, life.in_rows(self.ahead), damage.faults)
        if brief.is_rough:
            self.losses = RoughLosses(
                simulation, simulation.damages[brief.case], whole, rows, self.losses
            )
        self.years, self.layout = self.losses.years, self.losses.layout
        self._open(Workshop(damage, self.layout, self._horizons(whole, self.era)))
        self.as_written = self.workshop
        """Before any further failures."""
        self.prices = Prices(simulation.laboratory().in_era(self.era), damage.faults)
        self.cover = Cover(simulation.scenario, self.workshop, account.insured)
        booked = visits(account.work, len(simulation.years))
        self.call_outs: Floats = self.repair.call_out_cost * (1 - booked)
        """For every year from 1. A crew that comes for other work is paid already."""
        spent = left_to_pay(entry for entry in account.entries if entry.origin in PLANNED)
        self.budget = inf if self.repair.budget is None else self.repair.budget - spent
        healthy = tariff.sales(life.healthy_kw).table
        self._array_sales = np.array(
            [healthy - tariff.sales(life.healthy_kw - a.healthy_kw).table for a in life.arrays]
        )
        self._daylight_h = float(simulation.plant.weight_h.sum())
        hits = self.workshop.damage.hits
        self._without_lasting = self.unfixed.sales.table
        self._without_lasting[:, self.ahead] += self.losses.of(hits, 0 * hits.module, 1)[0]
        inverters = len(np.unique(self.losses.inverter_of(hits.module)))
        # Against a load or a limit, a kWh's price depends on what the other inverters give in that
        # hour.
        is_apart = tariff.adds_up or inverters < 2
        self.adds_up = is_apart or brief.is_rough
        """Whether `npv` is good enough to choose by."""
        to_come = [job for job in damage.jobs if job.remedy and job.year > first]
        self.has_side_effects = bool(
            len(damage.outages.module)
            or damage.recurring
            or to_come
            or is_dated(whole)
            or not brief.is_last
            or self.cover.applies
            or self.unfixed.amounts.warranty_income.any()
        )
        """Jobs also change other work or what others pay, which `npv` has only roughly."""
        carries_losses = self.unfixed.project.tax.losses_carried.any()
        self.is_linear = is_apart and not (carries_losses or self.has_side_effects)
        """Whether each inverter's loss in each year adds its own fixed part to the NPV."""
        weights = self.unfixed.npv_weights()
        self.cost_weight: Floats = weights.cost[self.ahead]
        self._weights = weights.sales[:, self.ahead]

    def on(self, workshop: Workshop) -> "Ledger":
        """The same case with further hits, which only a plan brings about."""
        ledger = copy(self)
        ledger._open(workshop)
        return ledger

    def reasons_for(self, job: Proposal) -> list[str]:
        """Why it is safety work, if it is."""
        return [] if job.targets else sorted(set(self._reasons[list(job.rows)]) - {""})

    def orders(self, jobs: Sequence[Proposal]) -> Orders:
        """The brief's, and those of these jobs that fall in its years."""
        jobs = [job for job in jobs if job.year in self.brief.years]
        origins: list[JobOrigin] = ["safety" if self.reasons_for(j) else "plan" for j in jobs]
        earlier = self.brief.orders
        return earlier._replace(jobs=(*earlier.jobs, *self.workshop.as_jobs(jobs, origins)))

    def outcome(self, jobs: Sequence[Proposal]) -> Outcome:
        return self.simulation.value(self.brief.damage(self.orders(jobs)))

    def worth(self, sold: Floats) -> Floats:
        """What [..., row of a sales table, year ahead] adds to the NPV, as [..., year ahead]."""
        return np.asarray((sold * self._weights).sum(axis=-2))

    def module_worth(self, array: int) -> Floats:
        """What one healthy module adds to the NPV in each year ahead."""
        return (
            self.worth(self._array_sales[array][:, self.ahead]) / self.layout.arrays[array].modules
        )

    def shutdown_share(self, array: int) -> float:
        """Of the array's yearly output, for work on one module."""
        return self.repair.shutdown_hours / self._daylight_h / self.layout.arrays[array].strings

    def shutdown_worth(self, array: int) -> Floats:
        return self.shutdown_share(array) * self.worth(self._array_sales[array][:, self.ahead])

    def spending(self, jobs: Sequence[Proposal]) -> float:
        """What counts against the budget."""
        call_outs = sum(self.call_outs[year - 1] for year in visit_years(jobs))
        return float(sum(job.cost + job.reserve for job in jobs) + call_outs)

    def costs(self, jobs: Sequence[Proposal]) -> Floats:
        """For every year from 1, with the call-outs."""
        rows = np.array([job.year - 1 for job in jobs], np.int64)
        costs = np.bincount(rows, [job.cost for job in jobs], len(self.call_outs))
        return costs + self.call_outs * (np.bincount(rows, minlength=len(costs)) > 0)

    def appraise_sales(self, sold: Floats, costs: Floats) -> Appraisal:
        return self.simulation.appraise_sales(
            Sales.of(sold), self.unfixed.amounts.with_costs(costs)
        )

    def npv(self, jobs: Sequence[Proposal], is_true: bool = False) -> float:
        """To choose between plans. In the estimate, routine repairs take the same from each."""
        risk = sum(job.risk for job in jobs)
        if is_true or not self.adds_up:
            return self.outcome(jobs).appraisal.npv - risk
        costs = self.costs(jobs) - self.cover.paid(self.cover.claims(jobs))
        forgone = sum(job.forgone for job in jobs)
        return self.appraise_sales(self.sales(jobs), costs).npv - risk - forgone

    def refunds_worth(self, array: int, failures: Sequence[Failure]) -> Floats:
        """The NPV of a module's refunds from each of the years ahead on."""
        return self.prices.refunds_worth(array, failures, self.cost_weight)

    def sales(self, jobs: Sequence[Proposal]) -> Floats:
        hits = self.workshop.placed(jobs)[0]
        sold = self._without_lasting - self.shutdown_sales(jobs)
        sold[:, self.ahead] -= self.losses.of(hits, 0 * hits.module, 1)[0]
        return sold

    def shutdown_sales(self, jobs: Sequence[Proposal]) -> Floats:
        shares = np.zeros((len(self.layout.arrays), len(self.simulation.years)))
        for job in jobs if self.repair.shutdown_hours else ():
            shares[job.array, job.year - 1] += job.shutdown
        return np.asarray((shares[:, None] * self._array_sales).sum(axis=0))

    def by_string(self, job: Proposal) -> list[Proposal]:
        """A rough proposal, cut into those that a crew is given."""
        hits, rows = self.workshop.damage.hits, np.array(job.rows)
        strings = self.layout.string_of(hits.module[rows])
        if job.targets or not self.workshop.in_module[rows[0]] or strings.min() == strings.max():
            return [job]
        order, parts = np.argsort(strings, kind="stable"), []
        for own in np.split(rows[order], np.flatnonzero(np.diff(strings[order])) + 1):
            modules = tuple(sorted(set(hits.module[own].tolist())))
            share = len(modules) / len(job.modules)
            shared = {key: share * getattr(job, key) for key in _AMOUNTS}
            parts.append(replace(job, modules=modules, rows=tuple(own.tolist()), **shared))
        return parts

    def _open(self, workshop: Workshop) -> None:
        self.workshop = workshop
        self.due, self._reasons = self.brief.safety.due(workshop.damage, self.era)

    def _horizons(self, whole: Damage, key: Key) -> Ints:
        arrays = len(self.layout.arrays)
        horizons = np.full((len(whole.faults), arrays), NEVER)
        keys = [(), *(era.key for era in whole.eras)]
        for era in reversed(whole.eras[keys.index(key) :]):
            measure = self.simulation.scenario.cases[self.brief.case].measures[int(era.key[-1])]
            for index, fault in enumerate(whole.faults):
                horizons[index, is_new(fault, measure, arrays)] = era.first_year
        return horizons


_AMOUNTS = "cost", "shutdown", "risk", "reserve", "forgone"
