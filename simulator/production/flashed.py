"""An array filled at random with measured modules, against the same array of healthy ones.

Like degradation, the outcome scales each hour's DC power, and defects then act on top of it. So
their cost still follows the number of damaged strings, though every string now differs.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from weakref import WeakKeyDictionary

import numpy as np

from simulator.circuit.kernel import Circuit
from simulator.circuit.netlist import Netlist
from simulator.circuit.nodes import Solved
from simulator.circuit.parts import ModuleDamage, ModuleDesign
from simulator.circuit.point_fit import IMP, ISC, POWER, VMP, fit_points, points_of
from simulator.defects.flashed import Flashed, FlashSample, drawn_strings
from simulator.plant.chain import mismatch_pct
from simulator.production.hardware import Hardware
from simulator.production.hours import solve_inputs, solve_modules
from simulator.vectors import Floats, Ints


@dataclass(frozen=True)
class Filling:
    """Hourly values are over those of healthy modules that have the same mean power at STC."""

    points: Floats
    """What the circuit gives back for the sample's fitted modules."""
    circuit: Circuit
    inputs: Ints
    alone: Floats
    """The modules, each at its own best point."""
    mismatch: Floats
    """The share of that which their scatter takes."""
    window: Floats
    """The share of the rest that the inverter can track."""
    voltage: Floats
    mismatch_pct: float
    """Of a year's DC energy."""


_FILLINGS: WeakKeyDictionary[Hardware, dict[tuple[FlashSample, bool], Filling]] = (
    WeakKeyDictionary()
)


def expected_share(hardware: Hardware, ageing: float) -> float:
    """Of a healthy module's power: what a flash test of the healthy plant would show."""
    return hardware.share_after_lid * max(ageing, 1e-9)


def fill(hardware: Hardware, sample: FlashSample, harsh: bool) -> Filling:
    share = expected_share(hardware, sample.ageing)
    modules, points = _fitted(sample, harsh, hardware.design, tuple(hardware.stc_cell[0]), share)
    stc_shares = points[:, POWER] / share / hardware.stc_module_w
    drawn = drawn_strings(len(modules), hardware.string_modules)
    netlist, width = Netlist(hardware.design), hardware.input_strings
    elements = [netlist.module(damage) for damage in modules]
    strings = [netlist.string((elements[kind], 1) for kind in row) for row in drawn.tolist()]
    dealt = np.resize(np.arange(len(strings)), (ceil(len(strings) / width), width))
    inputs = np.array([netlist.input((strings[n], 1) for n in row) for row in dealt.tolist()])
    singles = np.array([netlist.input([(element, 1)]) for element in elements])
    circuit = netlist.circuit()
    shares = np.bincount(drawn[dealt].ravel(), minlength=len(modules)) / drawn[dealt].size

    (alone,) = _mean(solve_modules(hardware, circuit, singles), shares)
    evenly = np.full(len(inputs), 1 / len(inputs))
    tracked, times_voltage, unlimited = _mean(solve_inputs(hardware, circuit, inputs), evenly)
    energy = hardware.array.p_mp * hardware.weight_h
    return Filling(
        points=points,
        circuit=circuit,
        inputs=inputs,
        alone=alone / (shares @ stc_shares),
        mismatch=1 - unlimited / alone,
        window=tracked / unlimited,
        voltage=np.clip(times_voltage / tracked, 0.2, 2.0),
        mismatch_pct=max(100 * float(1 - (unlimited @ energy) / (alone @ energy)), 0.0),
    )


class FlashedArray:
    """`ageing` is the share of year-1 power that the healthy plant has in the year of the tests."""

    def __init__(self, hardware: Hardware, flashed: Flashed, ageing: float) -> None:
        self._hardware, self._flashed, self.year = hardware, flashed, flashed.sample.year
        self.expected_w = hardware.stc_module_w * expected_share(hardware, ageing)
        self.level = float(flashed.power_factor * flashed.sample.power_w.mean() / self.expected_w)
        """The mean module's power over what the healthy plant's has."""

    @property
    def filling(self) -> Filling:
        key, known = (
            (self._flashed.sample, self._flashed.harsh),
            _FILLINGS.setdefault(self._hardware, {}),
        )
        if key not in known:
            known[key] = fill(self._hardware, *key)
        return known[key]

    @property
    def power(self) -> Floats:
        """In each hour, beyond `level`. The scatter counts only so far as it exceeds the array's
        `mismatch_pct`, which the healthy plant has already lost."""
        filling, factor = self.filling, self._flashed.scatter_factor
        counted_pct = min(factor * filling.mismatch_pct, mismatch_pct(self._hardware.array.spec))
        left = np.maximum(1 - factor * filling.mismatch, 0) / (1 - counted_pct / 100)
        return np.asarray(filling.alone * filling.window * left)


@lru_cache(maxsize=8)
def _fitted(
    sample: FlashSample, harsh: bool, design: ModuleDesign, cell: tuple[float, ...], share: float
) -> tuple[list[ModuleDamage], Floats]:
    """What the healthy plant has lost scales its currents by `share`, and is not fitted again."""
    wanted, scale = sample.points[sample.fitted], np.ones(5)
    scale[[ISC, IMP, POWER]] = share
    # A table's power is rounded apart from its Imp and Vmp. The mean level follows the power.
    product = wanted[:, IMP] * wanted[:, VMP]
    wanted[:, POWER] = np.where(product > 0, product, wanted[:, POWER])
    modules = fit_points(design, np.array(cell), wanted / scale, harsh)
    return modules, points_of(design, np.array(cell), modules) * scale


def _mean(solved: list[Solved], shares: Floats) -> Floats:
    """[quantity, hour]."""
    parts = [shares[level.inputs] @ level.ratios @ level.to_hours for level in solved]
    return np.asarray(np.maximum(np.sum(parts, axis=0), 1e-9))
