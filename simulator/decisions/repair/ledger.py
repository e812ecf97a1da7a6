"""The energy and money of a case under any list of jobs."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from simulator.decisions.repair.cover import Cover
from simulator.decisions.repair.losses import InverterLosses
from simulator.decisions.repair.work import Job, Workshop, visit_years
from simulator.defects.damage import Damage
from simulator.economics.appraisal import Appraisal
from simulator.economics.sales import Sales
from simulator.maintenance.bill import visits
from simulator.maintenance.quotes import Flaw, Prices, yearly_refunds
from simulator.production.memory import SolvedInputs, remembering
from simulator.study.simulation import Simulation
from simulator.vectors import Floats


class Ledger:
    """`appraise` runs the whole plant. `npv` solves only the inverters that are new."""

    def __init__(self, simulation: Simulation, case: str) -> None:
        damage = simulation.damages[case]
        self.simulation, self.repair = simulation, simulation.scenario.repair
        life = simulation.lifetime.as_flashed(damage.flashed)
        memories = [SolvedInputs(array) for array in life.hardware.arrays]
        self.workshop, self.life = Workshop(damage), remembering(life, 1, memories)
        ahead = remembering(life, simulation.scenario.current_year, memories)
        self.losses = InverterLosses(simulation.tariff, ahead, damage.faults)
        self.years, self.layout = self.losses.years, self.losses.layout
        self.ahead = slice(self.years[0] - 1, None)
        self.prices = Prices(simulation.laboratory(), damage.faults)
        self.cover = Cover(simulation, damage)
        self._amounts = simulation.amounts(case, damage)
        self._refunds = yearly_refunds(damage, simulation.laboratory())
        booked = visits(simulation.work(damage), len(simulation.years))
        self.call_outs: Floats = self.repair.call_out_cost * (1 - booked)
        """For every year from 1. A crew that comes for upkeep or a measure is paid already."""
        life, tariff = self.life, simulation.tariff
        healthy = tariff.sales(life.healthy_kw).table
        self._array_sales = np.array(
            [healthy - tariff.sales(life.healthy_kw - a.healthy_kw).table for a in life.arrays]
        )
        self._daylight_h = float(simulation.plant.weight_h.sum())
        self.unfixed = self.appraise([])
        has_upkeep = bool(len(damage.outages.module) or damage.recurring)
        self.has_side_effects = has_upkeep or self.cover.applies or bool(self._refunds.any())
        """Jobs also change what upkeep takes or others pay, which `npv` has only roughly."""
        self._without_lasting = healthy
        if has_upkeep:
            lasting = life.output_kw(Damage(damage.faults, damage.hits))
            self._without_lasting = healthy + self.unfixed.sales.table - tariff.sales(lasting).table
        inverters = len(np.unique(self.losses.inverter_of(damage.hits.module)))
        self.adds_up = simulation.inputs.load is None or inverters < 2
        """Against a load, a kWh's price depends on what the other inverters give in that hour."""
        carries_losses = self.unfixed.project.tax.losses_carried.any()
        self.is_linear = self.adds_up and not (carries_losses or self.has_side_effects)
        """Whether each inverter's loss in each year adds its own fixed part to the NPV."""
        weights = self.unfixed.npv_weights()
        self.cost_weight: Floats = weights.cost[self.ahead]
        self._weights = weights.sales[:, self.ahead]

    def with_damage(self, damage: Damage) -> "Ledger":
        """The same case with further hits, which only a plan brings about."""
        ledger = copy(self)
        ledger.workshop = Workshop(damage)
        return ledger

    def worth(self, sold: Floats) -> Floats:
        """What [..., row of a sales table, year ahead] adds to the NPV, as [..., year ahead]."""
        return np.asarray((sold * self._weights).sum(axis=-2))

    def shutdown_share(self, array: int) -> float:
        """Of the array's yearly output, for work on one module."""
        return self.repair.shutdown_hours / self._daylight_h / self.layout.arrays[array].strings

    def shutdown_worth(self, array: int) -> Floats:
        return self.shutdown_share(array) * self.worth(self._array_sales[array][:, self.ahead])

    def call_out_cost(self, jobs: Sequence[Job]) -> float:
        return float(sum(self.call_outs[year - 1] for year in visit_years(jobs)))

    def spending(self, jobs: Sequence[Job]) -> float:
        """What counts against the budget."""
        return sum(job.cost + job.reserve for job in jobs) + self.call_out_cost(jobs)

    def costs(self, jobs: Sequence[Job]) -> Floats:
        """For every year from 1, with the call-outs."""
        rows = np.array([job.year - 1 for job in jobs], np.int64)
        costs = np.bincount(rows, [job.cost for job in jobs], len(self.call_outs))
        return costs + self.call_outs * (np.bincount(rows, minlength=len(costs)) > 0)

    def output_kw(self, jobs: Sequence[Job]) -> Floats:
        output = self.life.output_kw(self.workshop.after(jobs))
        for array, shares in zip(self.life.arrays, self._shutdowns(jobs), strict=True):
            if shares.any():
                output = np.maximum(output - shares[:, None] * array.healthy_kw, 0)
        return output

    def appraise(self, jobs: Sequence[Job]) -> Appraisal:
        amounts, damage, ends = self._amounts, self.workshop.damage, self.workshop.ends(jobs)
        left = Damage(damage.faults, damage.hits._replace(end=ends))
        refunds = yearly_refunds(left, self.simulation.laboratory()) - self._refunds
        insured = self.cover.paid(self.cover.claims(jobs), ends)
        amounts = replace(
            amounts,
            warranty_income=amounts.warranty_income + refunds,
            insurance_income=amounts.insurance_income + insured,
        )
        return self.simulation.appraise(self.output_kw(jobs), self.costs(jobs), amounts)

    def appraise_sales(self, sold: Floats, costs: Floats) -> Appraisal:
        return self.simulation.appraise_sales(Sales.of(sold), costs, self._amounts)

    def npv(self, jobs: Sequence[Job]) -> float:
        """To choose between plans. Upkeep takes the same energy from each."""
        risk = sum(job.risk for job in jobs)
        if not self.adds_up:
            return self.appraise(jobs).npv - risk
        costs = self.costs(jobs) - self.cover.paid(self.cover.claims(jobs))
        forgone = sum(job.forgone for job in jobs)
        return self.appraise_sales(self.sales(jobs), costs).npv - risk - forgone

    def refunds_worth(self, array: int, flaws: Sequence[Flaw]) -> Floats:
        """The NPV of a module's refunds from each of the years ahead on."""
        return self.prices.refunds_worth(array, flaws, self.cost_weight)

    def sales(self, jobs: Sequence[Job]) -> Floats:
        hits = self.workshop.placed(jobs)[0]
        sold = self._without_lasting - self.shutdown_sales(jobs)
        sold[:, self.ahead] -= self.losses.of(hits, 0 * hits.module, 1)[0]
        return sold

    def shutdown_sales(self, jobs: Sequence[Job]) -> Floats:
        return np.asarray((self._shutdowns(jobs)[:, None] * self._array_sales).sum(axis=0))

    def _shutdowns(self, jobs: Sequence[Job]) -> Floats:
        shares = np.zeros((len(self.layout.arrays), len(self.simulation.years)))
        for job in jobs if self.repair.shutdown_hours else ():
            shares[job.array, job.year - 1] += job.shutdown
        return shares
