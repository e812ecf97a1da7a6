"""From a survey's temperatures to damage, against the heat balance and ngspice."""

import pickle
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from simulator.circuit.parts import UNDAMAGED
from simulator.decisions.risk.yearly_surface import _extent
from simulator.decisions.run import run_study
from simulator.defects.loss_ranges import at_quantiles
from simulator.production.temperature_rise import reversed_cell_k
from simulator.study.simulation import Simulation, simulate
from simulator.study.survey import stage
from tests.decisions.repair.plants import simulation_of
from tests.peers.laminate import centre_rise_k
from tests.peers.spice import sweep
from tests.readers.inspection.surveys import HEADER, load, rows_of, warned

FULL, HALF_CUT = "Canadian_Solar_Inc__CS6P_250P", "Canadian_Solar_Inc__CS3U_350P"
MODERN = {
    **{"power_w": 580, "vmp_v": 42.59, "imp_a": 13.62, "voc_v": 51.47, "isc_a": 14.37},
    **{"cells": 144, "isc_pct_per_k": 0.045, "voc_pct_per_k": -0.25, "power_pct_per_k": -0.29},
    "area_m2": 580 / 210,
}


def surveyed(folder, *rows, columns="Delta T", array=None, **keys):
    array = {"modules_per_string": 20, "mppts_per_inverter": 1} | (array or {})
    return simulate(load(folder, f"{HEADER},{columns}", *rows, array=array, **keys))


def rise_k(absorbed_w):
    """Of a reversed cell of the 250 W module, by finite volumes."""
    side_m = np.sqrt(1.549 / 60)
    return centre_rise_k(absorbed_w + 250 / 60, side_m, side_m, 29)


def states(simulation, year):
    """The physical damage that a run gives each module in that year."""
    life = simulation.lifetime
    ((_, histories),) = life.histories(simulation.damages["case"])
    snapshot = next(life.arrays[0].wiring(histories).snapshots())
    modules = histories.modules
    return {
        m: snapshot.damage[year - 1][c] for m, c in zip(modules.ids, modules.classes, strict=True)
    }


@pytest.mark.parametrize("strings", [1, 12])
@pytest.mark.parametrize("module", [FULL, HALF_CUT, MODERN], ids=["full", "half-cut", "modern"])
def test_cells_are_as_hot_as_they_were_seen(tmp_path, module, strings):
    """Alone on an input, and then crowded among other findings in other light."""
    seen = [2, 3.5, 5, 10, 20, 35, 60]
    rows = [
        f"{label},{n},1,1,{k},"
        for n, (label, k) in enumerate(
            ((label, k) for label in ("Cell", "Cell-Multi") for k in seen), 1
        )
    ]
    rows += [f"Cell,15,{n % min(strings, 2) + 1},{n + 1},{k},780" for n, k in enumerate(seen)]
    rows += ["Diode,15,1,1,,", "Delamination,15,1,2,,"]
    array = {"module": module, "strings_per_mppt": strings, "inverters": 15}
    simulation = surveyed(
        tmp_path, *rows, columns="Delta T,Irradiance", array=array, block={"irradiance_w_m2": 1000}
    )
    found = rows_of(simulation.inputs)[:-2]
    assert [row.simulated_delta_t_k for row in found] == pytest.approx(3 * seen, abs=0.5)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(("module", "strings", "light"), [(FULL, 1, 1000), (HALF_CUT, 3, 700)])
def test_ngspice_finds_that_heat_in_the_modules_that_a_run_has(tmp_path, module, strings, light):
    array = {"module": module, "strings_per_mppt": strings, "modules_per_string": 8}
    rows = ["Cell,1,1,1,40", "Cell,1,1,2,6", "Diode,1,1,3,"]
    block = {"irradiance_w_m2": light, "temp_cell_c": 45}
    simulation = surveyed(tmp_path, *rows, array=array, block=block, ageing=2)
    hardware, damaged = simulation.hardware.arrays[0], states(simulation, 8)
    wired = [[damaged.get(8 * s + m, UNDAMAGED) for m in range(8)] for s in range(strings)]
    parameters = hardware.array.module.diode_parameters(light, 45)[0]
    weak = ["v(s0m0u0h0c0)", "i(Vs0m0u0h0)", "v(s0m1u0h0c0,s0m0u2)", "i(Vs0m1u0h0)"]
    probes = [*weak, "v(s0m4u2,s0m3u2)", "i(Vs0)"]
    volts, amps, *read = sweep(tmp_path, hardware.design, parameters, wired, probes)
    near = slice((best := int(np.argmax(volts * amps))) - 1, best + 2)
    curve = np.polyfit(volts[near] - volts[best], (volts * amps)[near], 2)
    tracked_v = volts[best] - curve[1] / curve[0] / 2
    exported = [
        np.interp(tracked_v, volts, v * i) for v, i in zip(read[::2], read[1::2], strict=True)
    ]
    cells = hardware.design.cells
    side_m = np.sqrt(hardware.array.module.area_m2 / hardware.design.cells_in_series)
    sides_m = side_m, side_m / (1 + hardware.design.half_cut)
    rises_k = [centre_rise_k(exported[2] / cells - w, *sides_m, 29) for w in exported[:2]]
    assert rises_k == pytest.approx([40, 6], abs=0.5)


def test_an_open_substring_of_a_21_percent_module_is_7_2_k_hotter(tmp_path):
    rows = ["Heated Substrings,1,1,1,6", "Diode,2,1,1,30"]
    simulation = surveyed(tmp_path, *rows, array={"module": MODERN})
    assert rows_of(simulation.inputs)[0].simulated_delta_t_k == pytest.approx(210 / 29, abs=0.02)
    assumed = warned(simulation, "Assumed here").message
    assert "open (`substring_open`) for 'Heated Substrings'" in assumed
    assert "shorted (`diode_short`) for 'Diode'" in assumed
    assert warned(simulation, "diodes unconnected").line == 2
    assert warned(simulation, "merely open or shorted").line == 3
    assert not any("unconnected" in w.message for w in surveyed(tmp_path, *rows).warnings)


def test_four_cells_5_k_hotter_cost_about_their_heat(tmp_path):
    array = {"thermal": {"u_c_w_m2k": 20}}
    case = run_study(surveyed(tmp_path, "Cell-Multi,1,1,5,5", array=array, ageing=0)).cases["case"]
    heat_share = 4 * 5 * 20 * 1.549 / 60 / 250
    assert case.years.poison_factor[8] == pytest.approx(heat_share, rel=0.25)
    assert case.years.peak_cell_heat_w[8] < 1


def test_a_temperature_that_cannot_be_reached_is_reported(tmp_path):
    simulation = surveyed(tmp_path, "Cell,1,1,1,300", "Cell,1,1,2,12", "Cell,2,1,1,-4")
    too_hot, reached, cool = (row.simulated_delta_t_k for row in rows_of(simulation.inputs))
    # The other 19 cells under its diode drive it: at most 12.5 V at 8.9 A.
    assert rise_k(70) < too_hot < rise_k(12.5 * 8.9)
    assert (reached, cool) == pytest.approx((12, 0), abs=0.5)
    assert "2 rows (lines 2, 4)" in warned(simulation, "cannot be reached").message


@pytest.mark.parametrize("ageing", [0, 3])
def test_the_surveys_year_holds_what_was_seen_and_later_years_grow(tmp_path, ageing):
    rows = ["Cell,1,1,1,30", "Cracking,2,1,1,", "PID,3,1,1,"]
    simulation = surveyed(tmp_path, *rows, catalogue="field", ageing=ageing)
    case = run_study(simulation).cases["case"]
    assert rise_k(case.years.peak_cell_heat_w[8]) == pytest.approx(30, abs=0.25)
    life = simulation.aged_at(ageing, "additive")
    ((_, histories),) = life.histories(simulation.damages["case"])
    own_pct = 100 * life.arrays[0].own_losses(histories)[:, histories.modules.classes]
    cell = rows_of(simulation.inputs)[0].own_loss_pct
    grown = min(cell + 0.8, 10)  # The type's `max_loss_pct`.
    expected = [[0, 0, 0], [cell, 2, 10], [cell + 0.2, 3, 20], [grown, 6, 30]]
    assert own_pct[[6, 7, 8, 11]] == pytest.approx(np.array(expected))


@pytest.mark.parametrize("module", [FULL, MODERN], ids=["full", "half-cut"])
def test_a_surveyed_25_k_comes_back_from_a_run_as_25_k(tmp_path, module):
    simulation = surveyed(tmp_path, "Cell,1,1,1,25", array={"module": module}, ageing=0)
    absorbed_w = run_study(simulation).cases["case"].years.peak_cell_heat_w[8]
    assert reversed_cell_k(simulation.hardware.arrays[0], absorbed_w) == pytest.approx(25, abs=0.25)


def test_a_later_survey_allows_for_what_an_earlier_one_found(tmp_path):
    rows = ["Cell-Multi,1,1,1,30,2022-06-01", "Cell,1,1,2,10,2025-06-01"]
    crowded, alone = (
        rows_of(surveyed(tmp_path, *some, columns="Delta T,Date").inputs)[-1]
        for some in (rows, rows[1:])
    )
    assert crowded.simulated_delta_t_k == pytest.approx(10, abs=0.5)
    assert crowded.own_loss_pct > 1.1 * alone.own_loss_pct


def test_many_findings_share_few_modules_and_are_solved_once(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    modules, seen = rng.choice(4000, 600, replace=False), rng.uniform(2, 20, 600).round(1)
    rows = [
        f"Cell,{m // 200 + 1},{m // 20 % 10 + 1},{m % 20 + 1},{k}"
        for m, k in zip(modules, seen, strict=True)
    ]
    simulation = surveyed(tmp_path, *rows, array={"strings_per_mppt": 10, "inverters": 20})
    found = rows_of(simulation.inputs)
    assert [row.simulated_delta_t_k for row in found] == pytest.approx(seen.tolist(), abs=0.5)
    assert len({row.own_loss_pct for row in found}) < 70
    monkeypatch.delattr(stage, "Scene")
    again = Simulation(pickle.loads(pickle.dumps(simulation.inputs)), simulation.ageing)
    assert (
        again.damages["case"].hits.weight.tolist()
        == simulation.damages["case"].hits.weight.tolist()
    )


def test_risk_draws_the_heat_that_a_temperature_may_mean(tmp_path):
    simulation = surveyed(tmp_path, "Cell,1,1,1,40", ageing=0, years=8)
    heats = []
    for quantile in (0, 1):
        drawn = at_quantiles(simulation.damages["case"], {("hot_spot", "loss_pct"): quantile})
        simulation.damages["case"], plain = drawn, simulation.damages["case"]
        heats.append(run_study(simulation).cases["case"].years.peak_cell_heat_w[8] + 250 / 60)
        simulation.damages["case"] = plain
    seen_w = brentq(lambda watts: rise_k(watts) - 40, 0, 100, xtol=0.01) + 250 / 60
    assert heats == pytest.approx(np.array([0.4, 1.5]) * seen_w, rel=0.05)


@pytest.mark.parametrize(
    ("defect", "year"),
    [
        ({"type": "hot_spot", "loss_pct": 0.2, "cells_per_module": 1}, None),
        ({"type": "hot_spot", "loss_curve_pct": {2: 0.2, 3: 15}, "cells_per_module": 1}, 3),
        ({"type": "crack_multiple", "severity": {"inactive_area_pct": 30}, "onset_year": 2}, 2),
        ({"type": "delamination", "loss_pct": 30}, None),
    ],
)
def test_any_cell_that_would_be_dangerously_hot_raises_a_flag(tmp_path, defect, year):
    simulation = simulation_of(tmp_path, [defect | {"modules": 1}], {"modules_per_string": 20})
    flags = run_study(simulation).cases["case"].safety
    assert [(flag.kind, flag.first_year) for flag in flags] == [("hot_cell", year)] * bool(year)


@pytest.mark.parametrize("model", ["circuit", "additive"])
def test_each_finding_has_its_share_of_the_npv_lost(tmp_path, model):
    rows = ["Inverter,3,,,", "Diode,3,1,1,", "Diode,1,1,1,", "Cell,2,1,1,30", "Soiling,2,1,2,"]
    simulation = surveyed(tmp_path, *rows, model=model)
    lost = run_study(simulation).cases["case"].anomalies.npv_loss.tolist()
    alone = [
        run_study(surveyed(tmp_path, rows[n], model=model)).cases["case"].npv_loss
        for n in (0, 2, 3)
    ]
    assert lost == pytest.approx([alone[0], 0, alone[1], alone[2], 0], rel=0.03, abs=1e-6)


def test_a_fault_that_two_related_surveys_find_is_warned_of(tmp_path):
    (tmp_path / "later.csv").write_text(f"{HEADER}\nDiode,1,1,2\nDiode,1,1,1\n")
    cases = {
        "first": {"inspection": "survey.csv"},
        "again": {"like": "first", "inspection": "later.csv"},
        "apart": {"inspection": "later.csv"},
    }
    simulation = surveyed(tmp_path, "Diode,1,1,1,", cases=cases)
    warning = warned(simulation, "count twice")
    assert warning.line == 3 and "`again`" in warning.message and "1 row" in warning.message
    assert len(set(simulation.warnings)) == len(simulation.warnings)


def test_risks_outline_grows_every_seen_fault_alike(tmp_path):
    """Of two findings only the milder is left, as after a repair."""
    damage = surveyed(tmp_path, "Cell,1,1,1,3", "Cell,2,1,1,18").damages["case"]
    (fault,), hits = damage.faults, damage.hits
    milder = replace(damage, hits=type(hits)(*(column[:1] for column in hits)))
    seen, later = 100 * _extent(milder, np.array([8, 10]))[0, 1]
    assert seen == pytest.approx(fault.loss_pct * hits.weight[0])
    assert later - seen == pytest.approx(2 * fault.rate_pct_per_year)
