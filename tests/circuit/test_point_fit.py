import numpy as np
import pandas as pd
import pytest
from pvlib import pvsystem

from simulator.circuit.parts import ModuleDamage, ModuleDesign
from simulator.circuit.point_fit import fit_points, points_of
from simulator.plant.datasheet_fit import fit_datasheet
from simulator.scenario.schema.arrays import Datasheet

DESIGN = ModuleDesign(60)
UNDAMAGED = np.array([8.88, 1.2e-10, 0.32, 237, 1.488])
CELL = DESIGN.cell_parameters(UNDAMAGED)[0]


def points(parameters):
    curve = pvsystem.singlediode(*parameters)
    return np.array([[curve[key] for key in ("i_sc", "v_oc", "i_mp", "v_mp", "p_mp")]])


def worst_error(measured, design, **datasheet):
    model = fit_datasheet(Datasheet(**datasheet, cells=design.cells_in_series))
    cell = design.cell_parameters(np.stack(model(np.array([1000.0]), np.array([25.0])), -1))[0]
    measured = np.column_stack([measured, measured[:, 2] * measured[:, 3]])
    return np.abs(points_of(design, cell, fit_points(design, cell, measured)) / measured - 1).max()


def test_kumasis_modules_give_back_their_points(shared_data):
    table = pd.read_csv(shared_data / "inspections" / "kumasi_iv.csv")
    measured = table[["Isc (A)", "Voc (V)", "Imp (A)", "Vmp (V)"]].to_numpy()
    rated = {"isc_a": 3.2, "voc_v": 21.6, "imp_a": 2.9, "vmp_v": 17.2}
    assert worst_error(measured, ModuleDesign(36, 2), **rated) < 0.005


def test_cracked_modules_give_back_their_points(shared_data):
    table = pd.read_csv(shared_data / "inspections" / "ucf_cracked_modules.csv")
    keys = ("isc_a", "voc_v", "imp_a", "vmp_v")
    for _, steps in table.groupby("sample_id"):
        rated = {key: steps[f"nameplate_{key}"].iloc[0] for key in keys}
        design = ModuleDesign(int(steps["el_n_cells"].iloc[0]))
        assert worst_error(steps[[f"iv_{key}" for key in keys]].to_numpy(), design, **rated) < 0.005


@pytest.mark.parametrize(
    ("factors", "truth"),
    [
        ([0.9, 1, 1, 1, 1], ModuleDamage(light=0.9)),
        ([1.04, 3, 1, 1, 1], ModuleDamage(light=1.04, recombination=3)),
        ([1, 1, 2, 1, 1], ModuleDamage(added_ohms=0.32)),
        ([1, 1, 1, 0.2, 1], ModuleDamage(shunt=5)),
        ([1, 1, 1, 4, 1], ModuleDamage(shunt=0.25)),
        ([1, 1, 2 / 3, 2 / 3, 2 / 3], ModuleDamage(shorted_diodes=1)),
    ],
)
def test_known_damage_is_found_and_no_other(factors, truth):
    (found,) = fit_points(DESIGN, CELL, points(UNDAMAGED * factors))
    assert found._replace(weak_cells=len(found.weak_cells)) == pytest.approx(
        truth._replace(weak_cells=0), rel=0.01, abs=2e-3
    )


def test_power_alone_is_lost_current_or_else_lost_voltage():
    sound = points(UNDAMAGED)[0]
    measured = np.array([[np.nan] * 4 + [0.9 * sound[4]]])
    modules = [fit_points(DESIGN, CELL, measured, harsh)[0] for harsh in (False, True)]
    (isc, voc, _, _, power) = (points_of(DESIGN, CELL, modules) / sound).T
    assert power == pytest.approx([0.9, 0.9], abs=1e-4)
    assert isc == pytest.approx([0.9, 1], abs=0.005)
    assert voc == pytest.approx([1, 0.91], abs=0.01)
