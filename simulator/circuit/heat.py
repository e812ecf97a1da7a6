"""The heat in damaged modules beyond a healthy one's, where the inverter holds their strings.

Power that a part fails to export stays in it, as does any that its string drives into it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulator.circuit.kernel import module_heat, string_currents
from simulator.circuit.netlist import Netlist
from simulator.circuit.parts import UNDAMAGED, InputLimits, ModuleDamage, ModuleDesign
from simulator.circuit.solve import operating_points
from simulator.vectors import Bools, Floats, Ints


class Heat(NamedTuple):
    """Watts in one cell, beyond those in a healthy module's cell at the same current."""

    hottest_w: Floats
    mean_w: Floats
    is_bypassed: Bools
    """The hottest cell's diode conducts, so that a weaker cell would be no hotter."""


class DamagedInput(NamedTuple):
    strings: Sequence[Sequence[ModuleDamage]]
    """The damaged modules of each string that has any."""
    healthy_strings: int


def excess_heat(
    design: ModuleDesign, modules: Sequence[ModuleDamage], which: Ints, amps: Floats, cell: Floats
) -> Heat:
    """Of `modules[which]`, each at its current."""
    netlist = Netlist(design)
    elements = np.array([netlist.module(damage) for damage in (*modules, UNDAMAGED)], np.int64)
    asked = np.concatenate([elements[which], np.full(len(which), elements[-1])])
    own, sound = np.hsplit(module_heat(netlist.circuit(), asked, np.tile(amps, 2), cell), 2)
    healthy_w = sound[0] / design.cells
    # A module that is cut out has no cell in the circuit, and exports nothing.
    hottest_w = np.where(np.isfinite(own[1]), own[1], 0)
    return Heat(hottest_w - healthy_w, own[0] / design.cells - healthy_w, own[2] > 0)


def tracked_currents(
    design: ModuleDesign,
    inputs: Sequence[DamagedInput],
    string_modules: int,
    limits: InputLimits,
    cell: Floats,
) -> Floats:
    """The current in each of the inputs' damaged strings, in their order."""
    netlist = Netlist(design)
    sound = netlist.module(UNDAMAGED)

    def string(modules: Sequence[ModuleDamage]) -> int:
        members = Counter(map(netlist.module, modules))
        return netlist.string([*members.items(), (sound, string_modules - len(modules))])

    owners, strings = [], []
    for held, healthy_strings in inputs:
        own = list(map(string, held))
        owners += [netlist.input([*Counter(own).items(), (string([]), healthy_strings)])] * len(own)
        strings += own
    circuit, distinct = netlist.circuit(), np.unique(np.array(owners, np.int64))
    volts = operating_points(circuit, distinct, np.atleast_2d(cell), limits).voltage_v
    currents = string_currents(circuit, distinct, volts.ravel(), cell)
    # Links ascend by their owner, and then by their child.
    size = len(circuit.kind)
    links = np.repeat(np.arange(size), np.diff(circuit.first_child)) * size + circuit.child
    return np.asarray(currents[np.searchsorted(links, np.array(owners) * size + strings)])
