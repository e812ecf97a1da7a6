"""A hot cell's temperature rise, against finite volumes and published figures."""

import numpy as np
import pytest

from simulator.decisions.run import run_study
from simulator.production.temperature_rise import reversed_cell_k
from tests.decisions.repair.plants import simulation_of
from tests.peers.laminate import centre_rise_k

CS6P_M2 = 1.549
TOPCON = {
    "module": {"vmp_v": 42.59, "imp_a": 13.62, "voc_v": 51.47, "isc_a": 14.37, "cells": 144}
    | {"area_m2": 2.58},
    "cell_type": "topcon",
}
X21 = {"module": "SunPower SPR-X21-345"}


def weak_cell(folder, current_loss_pct, array, **keys):
    """The hardware, and the first year of a string with one weak cell."""
    defect = {"type": "hot_spot", "modules": 1, "severity": {"current_loss_pct": current_loss_pct}}
    array = {"modules_per_string": 20, "strings_per_mppt": 1} | array
    keys = {"years": 1, "ageing": 0, "catalogue": "field"} | keys
    simulation = simulation_of(folder, [defect | {"cells_per_module": 1}], array, **keys)
    return simulation.hardware.arrays[0], run_study(simulation).cases["case"].years.iloc[0]


def hottest_k(folder, array, losses_pct=(30, 40, 50, 99)):
    years = (weak_cell(folder, pct, array) for pct in losses_pct)
    return max(reversed_cell_k(hardware, year.peak_cell_heat_w) for hardware, year in years)


@pytest.mark.parametrize("u_w_m2k", [15, 29])
@pytest.mark.parametrize("parts", [1, 2], ids=["whole", "half"])
def test_the_rise_is_that_of_finite_volumes(tmp_path, parts, u_w_m2k):
    array = {"half_cut": parts == 2, "thermal": {"u_c_w_m2k": u_w_m2k}}
    hardware, _ = weak_cell(tmp_path, 1, array)
    side_m, absorbed_w = np.sqrt(CS6P_M2 / 60), np.array([0, 15, 50, 120]) / parts
    excess_w = absorbed_w + 250 / 60 / parts
    expected = [centre_rise_k(watts, side_m, side_m / parts, u_w_m2k) for watts in excess_w]
    assert reversed_cell_k(hardware, absorbed_w) == pytest.approx(expected, rel=0.015)


def test_the_rise_grows_with_the_watts_for_arrays_and_floats(tmp_path):
    hardware, _ = weak_cell(tmp_path, 1, {})
    watts = np.linspace(0, 2000, 5001)
    rise_k = reversed_cell_k(hardware, watts)
    assert (np.diff(rise_k) > 0).all()
    assert isinstance(one := reversed_cell_k(hardware, 40.0), float) and one == rise_k[100]


def test_radiation_takes_a_linear_157_k_to_about_118(tmp_path):
    hardware, _ = weak_cell(tmp_path, 1, {})
    absorbed_w = (157 * 29 * CS6P_M2 - 250) / 60
    assert reversed_cell_k(hardware, absorbed_w) == pytest.approx(118, abs=3)


@pytest.mark.parametrize("array", [{"module": "Canadian_Solar_Inc__CS3U_350P"}, TOPCON])
def test_no_protected_cell_is_hotter_than_the_laboratorys_worst(tmp_path, array):
    """About 145 K, in Sustainability 15, 12131 (2023)."""
    assert 100 < hottest_k(tmp_path, array) < 145


def test_half_cells_are_cooler_than_whole_ones_of_the_same_wafer(tmp_path):
    """Qian et al. (2019) found about 19 K. Both lose the current that heats a whole cell most."""
    whole, half = (hottest_k(tmp_path, {"half_cut": cut}, [40]) for cut in (False, True))
    assert whole - half == pytest.approx(19, abs=5)


def test_back_contact_cells_stay_cool(tmp_path):
    """At most 3 V at 6.39 A, and the 3.6 W that it does not export, over 0.49 W/K."""
    assert hottest_k(tmp_path, X21) < (3 * 6.39 + 3.6) / 0.49


@pytest.mark.parametrize("catalogue", ["field", "thesis"])
def test_a_masked_back_contact_cell_costs_what_was_measured(tmp_path, catalogue):
    """4.5 to 6.4 % of the power, in Bishal Babu Dumre's IV-Curves-in-Partial-Shading."""
    _, year = weak_cell(tmp_path, 92, X21 | {"modules_per_string": 1}, catalogue=catalogue)
    assert 4.5 < 100 * (1 - year.stc_power_kw / 0.345) < 6.4
    assert 4.5 < year.loss_pct < 6.4
