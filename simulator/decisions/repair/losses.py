"""The sales that inverters lose, for many variants of their damage at once."""

import numpy as np
from scipy import sparse

from simulator.defects.damage import Damage, Hits
from simulator.defects.faults import Fault
from simulator.defects.groups import Marks, scrambled
from simulator.defects.histories import trace_histories
from simulator.defects.jobs import with_isolation
from simulator.economics.sales import SALES_ROWS
from simulator.economics.tariff import Tariff
from simulator.production.lifetime import Lifetime
from simulator.vectors import Bools, Floats, Ints


class InverterLosses:
    """Inverters do not affect each other, so a plant loses the sum of what each does alone.

    An inverter is named by its first module. With microinverters it is the array's group of them.
    """

    def __init__(self, tariff: Tariff, life: Lifetime, faults: tuple[Fault, ...]) -> None:
        """`life` has the years ahead."""
        hardware, self.life, self.years = life.hardware, life, life.years
        self.tariff, self.faults, self.layout = tariff, faults, hardware.layout
        self._size = np.array([a.modules // a.inverters for a in self.layout.arrays])
        levels = [
            (1, a.string_modules, a.input_modules, a.inverter_modules) for a in hardware.arrays
        ]
        self._levels = np.column_stack([levels, self._size]).T
        """[level, array]: the modules in each part of the wiring, from the smallest."""
        self._shape = len(SALES_ROWS), len(self.years)
        self._known: dict[int, Floats] = {}

    def inverter_of(self, modules: Ints) -> Ints:
        array = self.layout.array_of(modules)
        return np.asarray(modules - (modules - self.layout.first_module[array]) % self._size[array])

    def matter(self, hits: Hits) -> Bools:
        """Which are there in any of the years ahead."""
        return np.asarray(hits.end > np.maximum(hits.start, self.years[0]))

    def of(self, hits: Hits, variant: Ints, variants: int) -> Floats:
        """[variant, row of a sales table, year ahead], where each hit belongs to one variant."""
        damage, origin = with_isolation(Damage(self.faults, hits), self.layout)
        rows = np.flatnonzero(self.matter(damage.hits))
        if not len(rows):
            return np.zeros((variants, *self._shape))
        return self._of(damage.select(rows), variant[origin[rows]], variants)

    def _of(self, damage: Damage, variant: Ints, variants: int) -> Floats:
        hits = damage.hits
        rows = np.lexsort((hits.module, variant))
        hits, variant = hits.select(rows), variant[rows]
        hits = hits._replace(start=np.maximum(hits.start, self.years[0]))
        array = self.layout.array_of(hits.module)
        firsts, marks = self._fingerprints(hits, variant, array)
        distinct, examples, kinds = np.unique(marks, return_index=True, return_inverse=True)
        new = examples[[mark not in self._known for mark in distinct.tolist()]]
        inverter = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(rows)))
        for index in np.unique(array[firsts[new]]).tolist():
            chosen = np.sort(new[array[firsts[new]] == index])
            own = np.isin(inverter, chosen)
            within = hits.module[own] - self.inverter_of(hits.module[own])
            in_a_row = within + np.searchsorted(chosen, inverter[own]) * self._size[index]
            apart = Damage(damage.faults, hits.select(own)._replace(module=in_a_row))
            solved = self._solve(index, apart, len(chosen))
            self._known.update(zip(marks[chosen].tolist(), solved, strict=True))
        table = np.array([self._known[mark].ravel() for mark in distinct.tolist()])
        holds = sparse.csr_array(
            (np.ones(len(kinds)), (variant[firsts], kinds)), (variants, len(distinct))
        )
        return np.asarray(holds @ table).reshape(-1, *self._shape)

    def _fingerprints(self, hits: Hits, variant: Ints, array: Ints) -> tuple[Ints, Marks]:
        """The first row of each variant's each inverter, and a number that it shares with those
        whose strings and inputs hold the same in any order."""
        marks = array.astype(np.uint64)
        for column in hits[1:-2]:  # Isolation has hits of its own.
            marks = scrambled(scrambled(marks) + column.view(np.uint64))
        firsts = np.arange(len(marks))
        within = hits.module - self.layout.first_module[array]
        for sizes in self._levels:
            part = hits.module[firsts] - within[firsts] % sizes[array[firsts]]
            place = variant[firsts] * self.layout.modules + part
            starts = np.flatnonzero(np.diff(place, prepend=-1))
            firsts, marks = firsts[starts], scrambled(np.add.reduceat(marks, starts))
        return firsts, marks

    def _solve(self, array: int, damage: Damage, variants: int) -> Floats:
        life = self.life.arrays[array]
        inverters, losses = life.inverter_losses(trace_histories(damage, self.years))
        healthy_kw = self.life.healthy_kw
        healthy = self.tariff.sales(healthy_kw, self.years).table
        lost = np.zeros((len(inverters.contents), *self._shape))
        for rows, kind, loss_kw in losses:
            left = self.tariff.sales(healthy_kw[rows] - loss_kw, self.years[rows])
            lost[kind, :, rows] = (healthy[:, rows] - left.table).T
        total = np.zeros((variants, *self._shape))
        variant = inverters.ids * life.hardware.inverter_modules // self._size[array]
        np.add.at(total, variant, lost[inverters.classes])
        return total
