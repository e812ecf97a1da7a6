"""The maximum power point of a damaged 5 × 20 array, beside PVMismatch."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from benchmarks.timing import Row, timed
from simulator.circuit.parts import UNDAMAGED, ModuleDamage, ModuleDesign
from simulator.circuit.solve import operating_points
from tests.circuit.modules import module_parameters, wire
from tests.peers.mismatch import build_system
from tests.plants import CS6P

POINTS = 4000
WEAK_IN_STRING = (5, 4, 3, 2, 1)


def measure() -> Iterator[Row]:
    """Both change the light on every cell, and find the new maximum."""
    system = build_system(module_parameters(CS6P)[0], strings=5, modules=20, points=101)
    dimmer = (1 - 0.01 * step for step in count())

    def peer() -> float:
        suns = next(dimmer)
        system.setSuns(
            {
                string: {module: suns * (0.7 if module < weak else 1) for module in range(20)}
                for string, weak in enumerate(WEAK_IN_STRING)
            }
        )
        return system.Pmp

    design, rng = ModuleDesign(60), np.random.default_rng(0)
    strings = [[ModuleDamage(light=0.7)] * n + [UNDAMAGED] * (20 - n) for n in WEAK_IN_STRING]

    def ours() -> object:
        modules = module_parameters(CS6P, rng.uniform(50, 1100, POINTS), rng.uniform(0, 65, POINTS))
        return operating_points(*wire(design, strings), design.cell_parameters(modules))

    peer_s, our_s = timed(peer, 3)[0], timed(ours, 3)[0] / POINTS
    yield Row(
        "One operating point of a damaged 5 × 20 array, batched, against PVMismatch",
        f"{1e6 * our_s:.0f} µs against {1e3 * peer_s:.0f} ms: {peer_s / our_s:,.0f} times",
        "1,000 times",
        peer_s / our_s >= 1000,
    )
