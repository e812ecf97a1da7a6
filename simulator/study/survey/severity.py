"""Finds the loss at which each surveyed cell is as hot, in its place, as the camera saw it.

At a known current a cell's heat depends on its own module alone. So the losses are bisected at the
strings' currents, the inverters then set new currents, and the two steps repeat until they agree.
A bisection stops at the first loss that is near enough, so that many findings share one module.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from simulator.circuit.heat import DamagedInput, Heat, excess_heat, tracked_currents
from simulator.circuit.parts import ModuleDamage
from simulator.defects.faults import Fault
from simulator.production.hardware import Hardware
from simulator.production.module_states import Present, module_damage
from simulator.production.temperature_rise import hot_cell_curve, wide_part_k
from simulator.vectors import Floats, Ints

TOLERANCE_K = 0.5
_ALLOWED_K = (0.05, 0.45)
"""For a few findings, and for so many that the number of distinct modules sets the running time."""
_ALLOWED_K_PER_FINDING = 0.002
_ROUNDS, _HALVINGS = 16, 18
_IRRADIANCE_STEP = 10
"""The circuit is solved at multiples of this, and the heat scaled over the rest."""


class Spot(NamedTuple):
    """A surveyed module, numbered within its array."""

    module: int
    irradiance_w_m2: float
    fault: int = -1
    """The fault whose loss is sought; -1 if the module's temperature rise is only read."""
    delta_t_k: float = 0.0


class Scene:
    """One array on the day of a survey. `known` has each module's faults of known loss."""

    def __init__(
        self,
        hardware: Hardware,
        faults: Sequence[Fault],
        known: Mapping[int, Sequence[Present]],
        open_strings: Collection[int],
        spots: Sequence[Spot],
        temp_cell_c: float,
    ) -> None:
        self._hardware, self._faults, self._temp_c = hardware, faults, temp_cell_c
        self._modules, light, fault, self._wanted_k = map(np.array, zip(*spots, strict=True))
        self._sought = fault >= 0
        self._light = np.maximum(np.round(light / _IRRADIANCE_STEP), 1) * _IRRADIANCE_STEP
        self._scale, self._curve = light / self._light, hot_cell_curve(hardware)
        self._inputs = self._modules // hardware.input_modules
        self._allowed_k = float(np.clip(self._sought.sum() * _ALLOWED_K_PER_FINDING, *_ALLOWED_K))

        sought = {spot.module: spot.fault for spot in spots if spot.fault >= 0}
        kinds: dict[tuple[tuple[Present, ...], int], int] = {}
        self._kind_of = {
            module: kinds.setdefault(
                (tuple(known.get(module, ())), sought.get(module, -1)), len(kinds)
            )
            for module in {*known, *self._modules.tolist()}
        }
        self._kinds = list(kinds)
        self._kind = np.array([self._kind_of[module] for module in self._modules.tolist()])
        self._strings: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for module in self._kind_of:
            string = module // hardware.string_modules
            self._strings[string // hardware.input_strings][string].append(module)
        # A string in which something is hot was running when that was seen.
        self._open: dict[int, set[int]] = defaultdict(set)
        for string in set(open_strings) - set((self._modules // hardware.string_modules).tolist()):
            self._open[string // hardware.input_strings].add(string)
        self._damage, self._cell = cache(self._damage_at), cache(self._cell_at)
        self._most = np.array([self._greatest_loss(kind) for kind in range(len(kinds))])

        self.losses = np.zeros(len(spots))
        """Each module's own loss from the fault sought, as a share of its power at STC."""
        self._amps = np.zeros(len(spots))
        self._settle()

    def rises_k(self) -> tuple[Floats, Floats]:
        """Of each spot's hottest cell, and of its module as a whole."""
        every = np.arange(len(self.losses))
        heat = self._heat(every, self._of_modules(self.losses))
        return self._hottest_k(every, heat), wide_part_k(self._hardware, heat.mean_w * self._scale)

    def losses_at(self, factor: float) -> Floats:
        """If the same temperatures meant so many times the heat, at the same currents."""
        rows, losses = np.flatnonzero(self._sought), np.zeros(len(self.losses))
        watts, rise_k = self._curve
        wanted_k = np.interp(factor * np.interp(self._wanted_k[rows], rise_k, watts), watts, rise_k)
        losses[rows] = self._bisect(rows, wanted_k, self._allowed_k)
        return losses

    def _settle(self) -> None:
        """An inverter may jump between two peaks for ever, so each input keeps its best round."""
        active, losses = np.arange(len(self.losses)), self.losses.copy()
        least = np.full(self._inputs.max() + 1, np.inf)
        for _ in range(_ROUNDS):
            self._track(active, losses)
            rows = active[self._sought[active]]
            rise_k = self._hottest_k(rows, self._heat(rows, losses[rows]))
            beyond = np.maximum(np.abs(rise_k - self._wanted_k[rows]) - self._allowed_k, 0)
            missed = np.bincount(self._inputs[rows], beyond, len(least))
            better = active[(missed < least)[self._inputs[active]]]
            least[self._inputs[better]] = missed[self._inputs[better]]
            self.losses[better] = losses[better]
            rows, before = rows[beyond > 0], losses.copy()
            losses[rows] = self._bisect(rows, self._wanted_k[rows], 0.8 * self._allowed_k)
            active = np.flatnonzero(np.isin(self._inputs, self._inputs[losses != before]))
            if not len(active):
                break
        stale = np.isin(self._inputs, self._inputs[(losses != self.losses) | (losses != before)])
        self._track(np.flatnonzero(stale), self.losses)

    def _track(self, rows: Ints, losses: Floats) -> None:
        """Sets the currents at these spots."""
        hardware = self._hardware
        sought = self._modules[self._sought].tolist(), losses[self._sought].tolist()
        loss_of = dict(zip(*sought, strict=True))
        for light in np.unique(self._light[rows]).tolist():
            lit, inputs = rows[self._light[rows] == light], []
            strings: list[int] = []
            for number in np.unique(self._inputs[lit]).tolist():
                held = {
                    s: m for s, m in self._strings[number].items() if s not in self._open[number]
                }
                damage = [
                    [self._damage(self._kind_of[m], loss_of.get(m, 0.0)) for m in modules]
                    for modules in held.values()
                ]
                healthy = hardware.input_strings - len(held) - len(self._open[number])
                inputs.append(DamagedInput(damage, healthy))
                strings += held
            amps = tracked_currents(
                hardware.design, inputs, hardware.string_modules, hardware.limits, self._cell(light)
            )
            order = np.argsort(strings)
            own = self._modules[lit] // hardware.string_modules
            self._amps[lit] = amps[order[np.searchsorted(strings, own, sorter=order)]]

    def _bisect(self, rows: Ints, wanted_k: Floats, allowed_k: float) -> Floats:
        """The least loss that comes near enough, or else the nearest."""
        low, high = np.zeros(len(rows)), np.ones(len(rows))
        best, least = np.zeros(len(rows)), np.full(len(rows), np.inf)
        left = np.arange(len(rows))
        for step in range(_HALVINGS):
            dial = (low[left] + high[left]) / 2 * (step > 0)
            loss = dial * self._most[self._kind[rows[left]]]
            heat = self._heat(rows[left], loss)
            error = self._hottest_k(rows[left], heat) - wanted_k[left]
            nearer = np.abs(error) < least[left] - 0.1 * allowed_k
            nearer |= np.abs(error) <= allowed_k
            best[left[nearer]], least[left[nearer]] = loss[nearer], np.abs(error[nearer])
            over = (error > 0) | heat.is_bypassed
            high[left[over]], low[left[~over]] = dial[over], dial[~over]
            left = left[(least[left] > allowed_k) & (high[left] > 0)]
        return best

    def _hottest_k(self, rows: Ints, heat: Heat) -> Floats:
        return np.asarray(np.interp(heat.hottest_w * self._scale[rows], *self._curve))

    def _heat(self, rows: Ints, losses: Floats) -> Heat:
        found = Heat(np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(rows), bool))
        for light in np.unique(self._light[rows]).tolist():
            lit = self._light[rows] == light
            pairs, which = np.unique(self._kind[rows[lit]] + 1j * losses[lit], return_inverse=True)
            damage = [self._damage(int(pair.real), pair.imag) for pair in pairs.tolist()]
            amps, cell = self._amps[rows[lit]], self._cell(light)
            heat = excess_heat(self._hardware.design, damage, which, amps, cell)
            for column, values in zip(found, heat, strict=True):
                column[lit] = values
        return found

    def _of_modules(self, losses: Floats) -> Floats:
        """A spot that is only read may share its module with one that is sought."""
        _, module = np.unique(self._modules, return_inverse=True)
        return np.asarray(np.bincount(module, losses)[module], float)

    def _damage_at(self, kind: int, loss: float) -> ModuleDamage:
        known, fault = self._kinds[kind]
        present = [*known, *([(fault, self._faults[fault].units, loss)] if fault >= 0 else [])]
        present.sort(key=lambda held: (self._faults[held[0]].order, held[0]))
        return module_damage(self._hardware.calibrator, self._faults, present)[0]

    def _greatest_loss(self, kind: int) -> float:
        fault = self._kinds[kind][1]
        if fault < 0:
            return 0.0
        calibrator = self._hardware.calibrator
        alone = [(fault, self._faults[fault].units, 1.0)]
        return calibrator.loss(module_damage(calibrator, self._faults, alone)[0])

    def _cell_at(self, irradiance: float) -> Floats:
        return np.asarray(self._hardware.cells(np.array([irradiance]), np.array([self._temp_c]))[0])
