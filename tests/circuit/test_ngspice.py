"""Random small plants, solved here and by ngspice."""

import shutil

import numpy as np
import pytest

from simulator.circuit.cracks import uneven_shares
from simulator.circuit.kernel import module_heat, string_currents
from simulator.circuit.netlist import Netlist
from simulator.circuit.parts import UNDAMAGED, InputLimits, ModuleDamage, ModuleDesign, WeakCells
from simulator.circuit.solve import iv_curve, operating_points
from tests.circuit.modules import module_parameters, wire
from tests.peers.spice import sweep
from tests.plants import CS6P

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


def random_damage(rng, design):
    cells, severity = int(rng.integers(1, 6)), rng.uniform(0.1, 0.9)
    kinds = [
        {"light": severity},
        {"added_ohms": 3 * severity},
        {"added_siemens": severity / 5},
        {"weak_cells": (WeakCells(cells, light=severity),)},
        {"weak_cells": (WeakCells(cells, area=severity), WeakCells(2, light=0.6))},
        {"open_cells": 1},
        {"shorted_diodes": int(rng.integers(1, design.bypass_diodes + 1))},
        {"open_diodes": 1, "weak_cells": (WeakCells(1, light=severity / 2),)},
        {"bypassed": True},
        {"recombination": 10 ** (5 * severity)},
        {"open_substrings": 1},
        {
            "weak_cells": tuple(
                WeakCells(n, area=severity**s) for n, s in uneven_shares(9, design.runs)
            )
        },
    ]
    first, second = rng.choice(kinds, 2)
    return ModuleDamage(**(first | (second if rng.random() < 0.4 else {})))


@pytest.mark.parametrize("seed", range(36))
def test_random_plant(seed, tmp_path):
    rng = np.random.default_rng(seed)
    design = ModuleDesign(60, seed % 3 + 1, half_cut=bool(seed // 3 % 2))
    conditions = rng.uniform(150, 1100), rng.uniform(-10, 70)
    module = module_parameters(CS6P, *conditions)
    strings = [
        [random_damage(rng, design) if rng.random() < 0.4 else UNDAMAGED for _ in range(5)]
        for _ in range(rng.integers(1, 4))
    ]
    volts, amps = sweep(tmp_path, design, module[0], strings)
    cell = design.cell_parameters(module)
    healthy_w = operating_points(*wire(design, [[UNDAMAGED] * 5] * len(strings)), cell).power_w[
        0, 0
    ]
    circuit, inputs = wire(design, strings)

    power = volts * amps
    assert operating_points(circuit, inputs, cell).power_w[0, 0] == pytest.approx(
        power.max(), abs=5e-4 * healthy_w
    )
    window = InputLimits(min_v=volts[430], max_v=volts[520])
    assert operating_points(circuit, inputs, cell, window).power_w[0, 0] == pytest.approx(
        max(power[430:521].max(), 0), abs=2e-3 * healthy_w
    )
    our_volts, our_amps = iv_curve(circuit, inputs[0], cell[0])
    errors = np.abs(our_amps - np.interp(our_volts, volts, amps))
    assert np.quantile(errors, 0.95) < 3e-3 * len(strings) * module[0, 0]


def test_back_feed_and_the_heat_behind_an_open_diode(tmp_path):
    design, module = ModuleDesign(60), module_parameters(CS6P)
    exposed = ModuleDamage(weak_cells=(WeakCells(1, light=0.3),), open_diodes=1)
    short = [ModuleDamage(shorted_diodes=3)] * 2 + [UNDAMAGED] * 2
    strings = [[exposed, UNDAMAGED, UNDAMAGED, UNDAMAGED], short]
    volts, _, first, second, cell_v = sweep(
        tmp_path, design, module[0], strings, ["i(Vs0)", "i(Vs1)", "v(s0m0u0h0c0)"]
    )
    circuit, inputs = wire(design, strings)
    cell = design.cell_parameters(module)[0]
    at = 360
    currents = string_currents(circuit, inputs, volts[at : at + 1], cell)
    assert second[at] < -10
    assert sorted(currents[-2:]) == pytest.approx([second[at], first[at]], rel=5e-3)
    netlist = Netlist(design)
    element = np.array([netlist.module(exposed)])
    heat = module_heat(netlist.circuit(), element, currents[-2:].max(keepdims=True), cell)[1, 0]
    assert heat == pytest.approx(-cell_v[at] * first[at], rel=5e-3)
    assert heat > 100
