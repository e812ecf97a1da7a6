"""A plan solves no input twice, and gets what a plain run gets."""

import numpy as np

from simulator.production import memory, wiring
from tests.decisions.repair.plants import simulation_of


def test_remembered_inputs_give_the_plain_output_without_solving_again(tmp_path, monkeypatch):
    defects = [{"type": "delamination", "modules": {1: 3, 4: 7}, "placement": "random"}]
    simulation = simulation_of(tmp_path, defects, {"inverters": 3})
    plain = simulation.lifetime.output_kw(simulation.damages["case"])
    calls, solve = [], memory.solve_inputs
    monkeypatch.setattr(memory, "solve_inputs", lambda *given: calls.append(1) or solve(*given))
    monkeypatch.setattr(wiring, "_PARTS_PER_CIRCUIT", 1)
    life, damage = simulation.solver.life, simulation.damages["case"]
    life.output_kw(damage)
    assert len(calls) == 6
    np.testing.assert_allclose(life.output_kw(damage), plain, rtol=1e-9, atol=1e-9)
    assert len(calls) == 6
