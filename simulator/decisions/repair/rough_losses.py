"""What faults cost, without a circuit: each module's own loss, times the mismatch that the solved
case shows. It is quick enough to weigh every cohort of a large plant in each run."""

import numpy as np
from scipy import sparse

from simulator.decisions.repair.losses import InverterLosses
from simulator.defects.damage import Damage, Hits
from simulator.defects.histories import trace_histories
from simulator.defects.jobs import as_operated
from simulator.economics.sales import per_kwh
from simulator.study.cohorts import cohorts_of
from simulator.study.simulation import Simulation
from simulator.vectors import Floats, Ints


class RoughLosses(InverterLosses):
    """For the era that has these `rows`, of a case as it is `written` and as earlier orders
    leave it."""

    def __init__(
        self,
        simulation: Simulation,
        written: Damage,
        whole: Damage,
        rows: slice,
        exact: InverterLosses,
    ) -> None:
        super().__init__(exact.tariff, exact.life.in_rows(slice(None), "additive"), exact.faults)
        self.exact, ahead = exact, self.years - 1
        sales = self.tariff.sales(exact.life.healthy_kw, self.years)
        sold = sales.margin or sales
        output_kwh = exact.life.healthy_kw @ simulation.plant.weight_h
        self._per_kwh = np.array([per_kwh(row, output_kwh) for row in sold.table])
        # Each fault keeps the mismatch that its cohorts have alone, and all share the rest.
        own, wired = np.zeros((2, 3 * len(self.faults)))
        for cohort in cohorts_of(simulation, written):
            own[cohort.fault] += cohort.modules * cohort.own_loss
            wired[cohort.fault] += cohort.modules * cohort.own_loss * cohort.multiplier
        self._multipliers = np.divide(wired, own, out=np.ones(len(own)), where=own > 0).clip(0.2)
        stages = zip(whole.stages(), simulation.solver.solution(whole).stages, strict=True)
        damage, stage = next((own, stage) for (its, _, own), stage in stages if its == rows)
        damage = as_operated(damage, self.layout)
        solved = np.zeros(len(simulation.years)) + sum(f.lasting_kwh for f in stage.found.values())
        guessed = self._kwh(damage, 0 * damage.hits.module, 1)[0]
        self.scale = np.divide(
            solved[ahead], guessed, out=np.ones(len(ahead)), where=guessed > 1e-6
        )

    def worst_string(self, hits: Hits) -> float:
        """The most by which any one string, solved alone in a few years, exceeds its estimate."""
        exact, rows = self.exact, np.unique(np.linspace(0, len(self.years) - 1, 3).astype(int))
        few = InverterLosses(self.tariff, exact.life.in_rows(rows), self.faults)
        strings, variant = np.unique(self.layout.string_of(hits.module), return_inverse=True)
        solved = few.of(hits, variant, len(strings))[:, 0].sum(axis=1)
        guessed = self.of(hits, variant, len(strings))[:, 0, rows].sum(axis=1)
        return float(np.max(solved / np.maximum(guessed, 1e-3), initial=1))

    def _of(self, damage: Damage, variant: Ints, variants: int) -> Floats:
        lost_kwh = self._kwh(damage, variant, variants) * self.scale
        return np.asarray(lost_kwh[:, None] * self._per_kwh)

    def _kwh(self, damage: Damage, variant: Ints, variants: int) -> Floats:
        """[variant, year ahead]."""
        hits, size = damage.hits, self.layout.modules
        array, lost = self.layout.array_of(hits.module), np.zeros((variants, len(self.years)))
        for index in np.unique(array).tolist():
            apart = hits._replace(module=variant * size + hits.module).select(array == index)
            histories = trace_histories(Damage(damage.faults, apart), self.years)
            modules, is_there = histories.modules, histories.units > 0
            multipliers = histories.by_class(is_there * self._multipliers[histories.slot_fault])
            multipliers /= np.maximum(histories.by_class(is_there * 1), 1)
            each = self.life.arrays[index].own_losses_kwh(histories) * multipliers
            places = modules.ids // size, modules.classes
            held = sparse.csr_array((np.ones(len(modules.ids)), places), (variants, each.shape[1]))
            lost += held @ each.T
        return lost
