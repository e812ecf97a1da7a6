"""Lost photocurrent, the one mechanism that PVMismatch expresses directly."""

import pytest

from simulator.circuit.parts import UNDAMAGED, ModuleDamage, ModuleDesign, WeakCells
from simulator.circuit.solve import operating_points
from tests.circuit.modules import module_parameters, wire
from tests.plants import CS6P

pytest.importorskip("pvmismatch", reason="PVMismatch is not installed; `make peers` installs it")


@pytest.mark.parametrize(
    ("damage", "suns", "per_string"),
    [
        (ModuleDamage(light=0.8), 0.8, [3, 3, 3]),
        (ModuleDamage(light=0.6), 0.6, [4, 1, 0]),
        (ModuleDamage(weak_cells=(WeakCells(1, 0.4),)), {"cells": (0,), "Ee": (0.4,)}, [5, 2, 0]),
        (
            ModuleDamage(weak_cells=(WeakCells(4, 0.75),)),
            {"cells": (0, 1, 20, 40), "Ee": (0.75,) * 4},
            [2, 2, 2],
        ),
    ],
)
def test_plant_loss(damage, suns, per_string):
    from tests.peers.mismatch import build_system

    design, module = ModuleDesign(60), module_parameters(CS6P)
    system = build_system(module[0], strings=3, modules=12)
    healthy_w = system.Pmp
    system.setSuns({s: dict.fromkeys(range(n), suns) for s, n in enumerate(per_string) if n})

    def power(counts):
        plant = wire(design, [[damage] * n + [UNDAMAGED] * (12 - n) for n in counts])
        return operating_points(*plant, design.cell_parameters(module)).power_w[0, 0]

    assert power([0, 0, 0]) == pytest.approx(healthy_w, rel=1e-3)
    assert power(per_string) / power([0, 0, 0]) == pytest.approx(system.Pmp / healthy_w, abs=1e-3)
