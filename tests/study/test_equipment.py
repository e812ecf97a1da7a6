"""Inverters, combiners, trackers and insulation, and faults that are mended and come again."""

import shutil

import numpy as np
import pytest

import simulator
from simulator.circuit.parts import UNDAMAGED, ModuleDamage
from simulator.production.array_life import CircuitLife
from simulator.study.simulation import simulate
from tests import plants
from tests.peers.spice import sweep

BOTH = pytest.mark.parametrize("model", ["additive", "circuit"])
TEN = plants.array(strings_per_mppt=2, mppts_per_inverter=3, inverters=10)
TRACKING = plants.array(tracker={}, modules_per_string=6, strings_per_mppt=3, inverters=2)
FREE_LABOUR = {"labour_cost_per_hour": 0}


def lost_pct(cases, array=TEN, **keys):
    return plants.run(cases, arrays=[array], **keys).years.loss_pct


@BOTH
def test_dead_equipment_costs_its_share_and_hides_what_is_beneath_it(model):
    weak = {"type": "delamination", "inverters": 1, "loss_pct": 30, "placement": [{"inverter": 3}]}
    dead = {"type": "inverter_offline", "placement": [{"inverter": 3}]}
    cases = {
        "inverter": [{"type": "inverter_offline", "inverters": 1}],
        "combiners": [{"type": "combiner_offline", "combiners": 3, "placement": "clustered"}],
        "over": [weak, dead],
        "beside": [weak, dead | {"placement": [{"inverter": 4}]}],
        "weak": [weak],
    }
    lost = lost_pct(cases, model=model)
    assert [lost[name, 1] for name in ("inverter", "combiners", "over")] == pytest.approx([10] * 3)
    assert lost["beside", 1] == pytest.approx(10 + lost["weak", 1])


def test_combiners_are_counted_within_each_inverter():
    array = TEN | {"strings_per_combiner": 4}
    cases = {"two": [{"type": "combiner_offline", "combiners": 2, "placement": "clustered"}]}
    assert lost_pct(cases, array, model="additive")["two", 1] == pytest.approx(10)


@BOTH
def test_with_every_tracker_flat_the_plant_is_the_fixed_flat_plant(model):
    cases = {"flat": [{"type": "tracker_stuck", "trackers": 6, "angle_deg": 0}]}
    inverter = {"inverter": {"ac_kw": 3.6}}
    stuck = plants.run(cases, arrays=[TRACKING | inverter], model=model).years.energy_kwh
    fixed = TRACKING | inverter | {"tracker": None, "tilt_deg": 0}
    flat = plants.run(arrays=[fixed], model=model).years.energy_kwh["healthy", 1]
    assert stuck["flat", 1] == pytest.approx(flat, rel=1e-4)
    assert flat < 0.9 * stuck["healthy", 1]


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_stuck_trackers_equal_ngspice_at_sampled_hours(tmp_path, monkeypatch):
    defects = [
        {"type": "tracker_stuck", "angle_deg": 50, "placement": [{"string": 1}]},
        {"type": "tracker_stuck", "angle_deg": -20, "placement": [{"string": 2}]},
        {"type": "diode_short", "placement": [{"string": 1, "module": 2}]},
    ]
    array = TRACKING | {"inverters": 1, "losses": {"ohmic_pct": 0}}
    simulation = simulate(plants.load({"case": defects}, arrays=[array]))
    life, damage = simulation.lifetime, simulation.damages["case"]
    grouped_kw = life.output_kw(damage)[0]
    monkeypatch.setattr(CircuitLife, "every_hour", True)
    output_kw, weight_h = life.output_kw(damage)[0], simulation.plant.weight_h
    assert grouped_kw @ weight_h == pytest.approx(output_kw @ weight_h, rel=2e-4)

    hardware = simulation.hardware.arrays[0]
    healthy, west, east = hardware.array, ModuleDamage(sky=1), ModuleDamage(sky=2)
    strings = [[west._replace(shorted_diodes=1)] + [west] * 5, [east] * 6, [UNDAMAGED] * 6]
    sunny = np.flatnonzero(healthy.effective_irradiance > 200)
    for hour in np.random.default_rng(0).choice(sunny, 6):
        skies = [(s.effective_irradiance[hour], s.temp_cell[hour]) for s in hardware.skies]
        module = healthy.module.diode_parameters(*np.transpose(skies))
        volts, amps = sweep(tmp_path, hardware.design, module, strings)
        dc_w = np.array([(volts * amps).max() * healthy.dc_factor[hour]])
        expected_kw = healthy.inverter.ac_power(dc_w, np.array([180.0]))[0] / 1000
        assert output_kw[hour] == pytest.approx(expected_kw, rel=1e-3)


@BOTH
def test_poor_insulation_takes_the_wet_hours_of_what_other_faults_leave(model):
    leak = {"type": "poor_insulation", "inverters": 1, "wet_days_pct": 40, "wet_hours": 24}
    dead = {"type": "combiner_offline", "combiners": 1}
    mornings = leak | {"wet_days_pct": 100, "wet_hours": 3}
    cases = {"wet": [leak], "dead": [dead], "both": [leak, dead], "mornings": [mornings]}
    lost = lost_pct(cases, model=model)
    assert lost["wet", 1] == pytest.approx(4)
    assert lost["both", 1] == pytest.approx(4 + 0.6 * lost["dead", 1])
    assert 0.5 < lost["mornings", 1] < 2.5


@BOTH
def test_inverters_that_fail_and_are_mended(model):
    failing = {"type": "inverter_offline", "arrival": 10, "mended_after_days": 14}
    array = TEN | {"inverters": 100, "losses": {"unavailability_pct": 1}}
    repair = FREE_LABOUR | {"inverter_cost": 4000}
    finance = {"capex": 1e6, "price_per_kwh": 0.1, "inflation_pct": 0}
    keys = {"arrays": [array], "years": 3, "repair": repair, "finance": finance, "model": model}
    result = plants.run({"case": [failing]}, **keys)
    assert result.years.loss_pct["case"].tolist() == pytest.approx([10 * 14 / 365] * 3)
    assert result.cash_flows.repairs["case"].tolist() == pytest.approx([0, 40000, 40000, 40000])
    case = plants.data(result)["cases"]["case"]
    assert case["availability_pct"] == pytest.approx(100 - 10 * 14 / 365)
    assert case["upkeep"][0]["failures_per_year"] == pytest.approx(10)
    assert case["cpn"]["energy_lost_kwh"] == pytest.approx(case["lifetime_loss_kwh"])
    assert case["cpn"]["per_kwp_year"] * 12000 * 0.24983 * 3 == pytest.approx(case["cpn"]["total"])
    assert any("count twice" in warning for warning in result.warnings)


def test_strings_that_are_mended_stay_at_risk():
    failing = {"type": "string_offline", "arrival": 5, "mended_after_days": 30}
    keys = {"years": 30, "model": "additive", "finance": {"inflation_pct": 0}}
    keys |= {"arrays": [plants.array(strings_per_mppt=100)], "repair": {"labour_cost_per_hour": 50}}
    result = plants.run({"case": [failing]}, **keys)
    assert result.cash_flows.repairs["case"].sum() == pytest.approx(15000)
    assert result.years.loss_pct["case", 30] == pytest.approx(5 * 30 / 365)


def test_parts_that_wear_out_are_as_new_once_mended():
    law = {"weibull_scale_years": 10, "weibull_shape": 3}
    failing = {"type": "inverter_offline", "arrival": law, "mended_after_days": 1}
    keys = {"years": 100, "model": "additive", "finance": {"inflation_pct": 0}, "arrays": [TEN]}
    result = plants.run({"case": [failing]}, repair=FREE_LABOUR | {"inverter_cost": 1}, **keys)
    # By the renewal theorem, one over the mean life: 10 Γ(4/3), and half a year for whole years.
    assert result.cash_flows.repairs["case", 100] == pytest.approx(10 / (8.9298 + 0.5), rel=1e-3)


@BOTH
def test_a_stated_outage_costs_its_days_and_spills_into_the_next_year(model):
    long = {"type": "inverter_offline", "inverters": 2, "onset_year": 2, "mended_after_days": 438}
    short = {"type": "inverter_offline", "inverters": 1, "onset_year": 2, "mended_after_days": 36.5}
    lost = lost_pct({"case": [long, short]}, years=4, model=model)["case"]
    assert lost.tolist() == pytest.approx([0, 21, 4, 0])


def test_a_brief_outage_costs_only_what_lasting_faults_leave():
    dead = {"type": "inverter_offline", "inverters": 5}
    failing = {"type": "combiner_offline", "arrival": 50, "mended_after_days": 73}
    array = TEN | {"mppts_per_inverter": 1}
    lost = lost_pct({"case": [dead, failing]}, array)["case", 1]
    assert lost == pytest.approx(50 + 50 * 0.5 * 0.2)


@pytest.mark.parametrize(
    ("array", "defect", "message"),
    [
        (TEN, {"type": "inverter_offline", "inverters": 11}, "11 inverters.* has 10"),
        (TEN, {"type": "combiner_offline", "combiners": 31}, "31 combiners.* has 30"),
        (TEN, {"type": "tracker_stuck", "trackers": 1}, "fixed rows"),
        (TRACKING, {"type": "tracker_stuck", "trackers": 1, "angle_deg": 70}, "no further than 60"),
        (TEN, {"type": "hot_spot", "modules": 1, "angle_deg": 5}, "for stuck trackers"),
        (TEN, {"type": "inverter_offline"}, "Add `inverters`"),
    ],
)
def test_bad_input_is_named_with_its_line(array, defect, message):
    with pytest.raises(simulator.InputError, match=message) as caught:
        plants.load({"case": [defect]}, arrays=[array])
    assert all(problem.line and problem.remedy for problem in caught.value.problems)
