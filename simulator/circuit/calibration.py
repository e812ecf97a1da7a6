"""Finds the physical severity at which a module alone loses a stated share of its STC power."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simulator.circuit.cracks import uneven_shares
from simulator.circuit.netlist import Netlist
from simulator.circuit.parts import UNDAMAGED, ModuleDamage, ModuleDesign, WeakCells
from simulator.circuit.solve import operating_points
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Floats

_SMALLEST_SHARE = 1e-6
_SHORTFALL_TOLERANCE = 1e-4
# Model-labelled. A module's own shunt resistance is fitted to its datasheet, and varies fiftyfold
# among like modules. With a high one, a weak cell throttles its string or trips its diode long
# before it is as warm as cells are seen to be.
LEAKY_CELL_V = 10.0
"""The reverse voltage at which a leaky cell passes a healthy one's photocurrent."""
_FULL_LEAK_FROM = 0.05


class Step(NamedTuple):
    """One graded defect, by the share of power that it adds to the loss or by its severity."""

    effect: Effect
    cells: int
    """0 if it acts on all."""
    loss: float
    severity: float | None = None
    """The share of current, area or voltage lost, or ohms."""
    uneven: bool = False
    leaky: bool = False
    """The cells leak as those do that are found hot in the field."""


class Shortfall(NamedTuple):
    step: int
    wanted: float
    reached: float


class Calibrator:
    """For one kind of module. Bisection on fixed points lets its answers be shared and repeated."""

    def __init__(self, design: ModuleDesign, stc_cell: Floats) -> None:
        self._design = design
        self._cell = np.atleast_2d(stc_cell)
        # Near Vmp / Imp, so that the middle of the search is a loss of middling size.
        self._ohms = float(20 * stc_cell[4] * design.cells_in_series / stc_cell[0])
        self._open_circuit = float(np.log(stc_cell[0] / stc_cell[1]))
        """In thermal voltages."""
        self._leak = max(float(stc_cell[3] * stc_cell[0]) / LEAKY_CELL_V, 1.0)
        self._sound_w = self._power(UNDAMAGED)
        self._losses_on: Callable[[ModuleDamage, Effect, int, bool, bool], dict[float, float]]
        self._losses_on = lru_cache(maxsize=4096)(lambda *_: {})

    def loss(self, damage: ModuleDamage) -> float:
        """The share of STC power that a module alone loses."""
        return 1 - self._power(damage) / self._sound_w

    def calibrate(self, steps: Iterable[Step]) -> tuple[ModuleDamage, list[Shortfall]]:
        """Applies the steps in order, so that the module's total loss is their sum."""
        damage, total, shortfalls = UNDAMAGED, 0.0, []
        for index, step in enumerate(steps):
            if step.severity is not None:
                damage = self._with_severity(damage, step, step.severity)
                total = self.loss(damage)
            elif step.loss > 0 and total < 1:
                wanted = min(total + step.loss, 1.0)
                dial, total = self._solve(damage, step, wanted)
                damage = self._with_dial(damage, step, dial)
                if total < wanted - _SHORTFALL_TOLERANCE:
                    shortfalls.append(Shortfall(index, wanted, total))
        return damage, shortfalls

    def _solve(self, base: ModuleDamage, step: Step, wanted: float) -> tuple[float, float]:
        known = self._losses_on(base, step.effect, step.cells, step.uneven, step.leaky)

        def loss_at(dial: float) -> float:
            if dial not in known:
                known[dial] = self.loss(self._with_dial(base, step, dial))
            return known[dial]

        low, high = 0.0, 1.0
        low_loss, high_loss = loss_at(low), loss_at(high)
        if high_loss <= wanted:
            return high, high_loss
        tolerance = min(5e-4, 0.02 * step.loss)
        while high_loss - low_loss > tolerance and high - low > 1e-7:
            middle = (low + high) / 2
            loss = loss_at(middle)
            if loss < wanted:
                low, low_loss = middle, loss
            else:
                high, high_loss = middle, loss
        share = (wanted - low_loss) / (high_loss - low_loss) if low_loss < wanted else 0.0
        return low + share * (high - low), wanted

    def _with_dial(self, base: ModuleDamage, step: Step, dial: float) -> ModuleDamage:
        """`dial` runs from 0, no damage, to 1, the most that the mechanism can do."""
        if dial == 0:
            return base
        odds = dial / (1 - dial + _SMALLEST_SHARE)
        ohms = {Effect.RESISTANCE: self._ohms * odds, Effect.LEAK: self._ohms / odds}
        return self._with_severity(base, step, ohms.get(step.effect, dial))

    def _with_severity(self, base: ModuleDamage, step: Step, severity: float) -> ModuleDamage:
        if step.effect is Effect.RESISTANCE:
            return base._replace(added_ohms=base.added_ohms + severity)
        if step.effect is Effect.LEAK:
            return base._replace(added_siemens=base.added_siemens + 1 / severity)
        if step.effect is Effect.LESS_VOLTAGE:
            left = self._open_circuit - math.log(base.recombination)
            return base._replace(recombination=base.recombination * math.exp(severity * left))
        if not step.cells:
            return base._replace(light=base.light * (1 - severity))
        groups: Iterable[tuple[int, float]] = [(step.cells, 1.0)]
        if step.uneven:
            groups = uneven_shares(min(step.cells, self._design.cells), self._design.runs)
        # As a power, each share is in proportion while small, and all reach the whole together.
        kept = [(cells, (1 - severity) ** share) for cells, share in groups]
        if step.effect is Effect.LESS_LIGHT:
            weak = [WeakCells(cells, light=share) for cells, share in kept]
        else:
            weak = [WeakCells(cells, area=max(share, _SMALLEST_SHARE)) for cells, share in kept]
        if step.leaky:  # It grows in with the severity, so that no damage is no loss.
            shunt = 1 + (self._leak - 1) * min(severity / _FULL_LEAK_FROM, 1)
            weak = [group._replace(shunt=shunt) for group in weak]
        return base._replace(weak_cells=(*base.weak_cells, *weak))

    def _power(self, damage: ModuleDamage) -> float:
        netlist = Netlist(self._design)
        alone = np.array([netlist.input([(netlist.module(damage), 1)])], np.int64)
        return float(operating_points(netlist.circuit(), alone, self._cell).power_w[0, 0])
