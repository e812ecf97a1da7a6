"""A plant whose modules are drawn from flash tests."""

import json

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.defects.flashed import drawn_strings
from tests import plants

# The CS6P-250P's points, and the healthy plant's share of them in year 5 by the default losses.
RATED = {"Isc": 8.87, "Voc": 37.2, "Imp": 8.3, "Vmp": 30.1}
LEFT = 0.985 * 0.992 * (1 - 4 * 0.005)
HEALTHY_W = 8.3 * 30.1 * LEFT
NO_MISMATCH = {"mismatch_pct": 0}


def by_current(shares):
    shares = LEFT * np.asarray(shares)
    return pd.DataFrame(RATED | {"Isc": 8.87 * shares, "Imp": 8.3 * shares})


def by_power(shares):
    return pd.DataFrame({"Pmax": HEALTHY_W * np.asarray(shares)})


def load(folder, table, cases=None, tests="flash.csv", **keys):
    table.rename(index="M{}".format).to_csv(folder / "flash.csv", index_label="Module")
    keys = {"years": 7, "current_year": 5, "ageing": 0.5} | keys
    path = plants.write(folder, **keys)
    cases = {"tested": {"flash_tests": tests}} | (cases or {})
    path.write_text(json.dumps(json.loads(path.read_text()) | {"cases": cases}, indent=1))
    return simulator.load(path)


def run(*arguments, **keys):
    return simulator.run(load(*arguments, **keys))


@pytest.mark.parametrize("model", ["circuit", "additive"])
@pytest.mark.parametrize("table", [by_current([1] * 10), by_power([1] * 10)])
def test_modules_that_equal_the_healthy_plants_cost_nothing(tmp_path, model, table):
    result = run(tmp_path, table, model=model)
    assert result.years.loss_pct["tested"].tolist() == pytest.approx([0] * 7, abs=0.01)
    assert plants.data(result)["warnings"] == []


@pytest.mark.parametrize("share", [0.9, 1.03])
def test_the_mean_module_has_the_measured_power_and_ages_on(tmp_path, share):
    table = by_power(share + np.linspace(-0.01, 0.01, 10))
    years = run(tmp_path, table, model="additive").years.loc["tested"]
    power_w = years.power_pct_of_nameplate / 100 * 8.3 * 30.1
    assert power_w[5] == pytest.approx(table["Pmax"].mean(), rel=1e-4)
    assert power_w[7] / power_w[5] == pytest.approx(0.97 / 0.98)
    assert years.loss_pct.tolist() == pytest.approx([0] * 4 + [100 - 100 * share] * 3, abs=0.01)


def test_mismatch_follows_the_scatter_and_is_not_counted_twice(tmp_path):
    """To second order, L ideal diodes in series lose (C + 2) / 2 × σ² × (1 - 1/L) to a scatter σ
    of current, where C is the junction's voltage over nNsVth: 22 here, or 16 with resistance."""
    shares = np.random.default_rng(1).normal(1, 0.01, 20)
    shares += 1 - shares.mean()
    arrays = [plants.array(losses=NO_MISMATCH)]
    case = plants.data(run(tmp_path, by_current(shares), arrays=arrays))["cases"]["tested"]
    found, year = case["flash_tests"]["mismatch_pct"], case["years"][4]
    assert found == pytest.approx(100 * (16 + 2) / 2 * shares.var() * 0.95, rel=0.25)
    assert year["loss_pct"] == pytest.approx(found, rel=0.1)
    assert year["mismatch_loss_kwh"] == pytest.approx(year["loss_kwh"], rel=0.1)

    wide = plants.data(run(tmp_path, by_current(1 + 8 * (shares - 1))))["cases"]["tested"]
    left = (100 - wide["flash_tests"]["mismatch_pct"]) / 99
    assert left < 0.99
    assert wide["years"][4]["loss_pct"] == pytest.approx(100 - 100 * left, abs=0.1)


def test_power_alone_is_bracketed_by_the_same_modules_as_defects(tmp_path):
    """One module in ten is a fifth weaker. As defects, every such module is wired in its place."""
    weak = {"type": "discoloration", "modules_pct": 10, "loss_pct": 20, "placement": "random"}
    voltage = {"mechanism": "recombination"}
    cases = {"current": [weak | {"mechanism": "photocurrent"}], "voltage": [weak | voltage]}
    arrays = [plants.array(strings_per_mppt=2, inverters=100, losses=NO_MISMATCH)]
    keys = {"years": 1, "current_year": 1, "arrays": arrays}
    result = run(tmp_path, by_power([0.8 / 0.98] + [1 / 0.98] * 9), cases, **keys)
    found = plants.data(result)["cases"]
    readings = found["tested"]["flash_tests"]["npv_loss_by_reading"]
    assert readings["lost_current"] == found["tested"]["npv_loss"]
    assert readings["lost_current"] == pytest.approx(found["current"]["npv_loss"], rel=0.04)
    assert readings["lost_voltage"] == pytest.approx(found["voltage"]["npv_loss"], rel=0.04)
    result.to_html(tmp_path / "report.html")
    assert "if they differ in voltage" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("kinds", "length"), [(14, 20), (197, 28), (3, 1)])
def test_every_tested_module_is_drawn_equally_often(kinds, length):
    drawn = drawn_strings(kinds, length)
    assert len(drawn) <= 200
    assert np.bincount(drawn.ravel()).tolist() == [drawn.size // kinds] * kinds


def test_faults_and_measures_act_on_the_tested_modules(tmp_path):
    dead = {"type": "string_offline", "strings": 1, "onset_year": 5}
    renewal = {"year": 7, "arrays": [{"module": plants.CS3U}]}
    cases = {
        "dead": {"like": "tested", "defects": [dead]},
        "renewed": {"like": "tested", "measures": [renewal]},
        "only_renewed": {"measures": [renewal]},
    }
    scenario = load(tmp_path, by_power([0.9] * 10), cases, model="additive")
    result = simulator.run(scenario)
    assert result.years.loss_pct["dead", 6] == pytest.approx(100 - 90 * 0.8, abs=0.01)
    energy = result.years.energy_kwh
    assert energy["renewed", 6] == energy["tested", 6]
    assert energy["renewed", 7] == energy["only_renewed", 7]
    plans = plants.data(simulator.repair(scenario))["cases"]
    for name in ("tested", "dead"):
        assert plans[name]["npv_without_plan"] == pytest.approx(result.summary.npv[name])
    assert plans["dead"]["npv_with_plan"] < result.summary.npv["tested"]


def test_the_sample_describes_only_the_arrays_of_its_module(tmp_path):
    keys = {
        "model": "additive",
        "arrays": [plants.array(module=plants.CS3U), plants.array(name="Old")],
    }
    with pytest.raises(simulator.InputError, match=r"have different mod.*`arrays: \[1\]`"):
        run(tmp_path, by_power([0.9] * 10), **keys)
    tests = {"file": "flash.csv", "arrays": ["old"]}
    lost = run(tmp_path, by_power([0.9] * 10), tests=tests, **keys).years.loss_pct["tested", 5]
    assert lost == pytest.approx(10 * 250 / 600, rel=0.02)


def test_ageing_from_the_same_file_leaves_only_the_scatter_to_the_case(tmp_path):
    ageing = {"file": "flash.csv", "age_years": 5}
    result = run(tmp_path, by_power([0.9] * 10), ageing=ageing, current_year=6, model="additive")
    assert result.summary.npv_loss["tested"] == pytest.approx(0, abs=0.01)
    assert "costs only their scatter" in str(plants.data(result)["warnings"])


def test_the_tested_modules_below_the_warranty_are_claimed(tmp_path):
    result = run(tmp_path, by_power([0.8] * 2 + [1.02] * 8), model="additive", warranty={})
    assert plants.data(result)["cases"]["tested"]["warranty_claim"]["modules"] == 20


def test_impossible_points_are_refused_with_their_row(tmp_path):
    table = by_current([1] * 10)
    table.loc[3, "Vmp"], table.loc[8, "Imp"] = 38, 9
    with pytest.raises(
        simulator.InputError, match=r"csv:5: .* M3: Vmp is above Voc.*\n.*:10: .*M8"
    ):
        run(tmp_path, table)


def test_a_repair_is_not_credited_with_what_the_tests_found(tmp_path):
    dead = [{"type": "string_offline", "strings": 1, "onset_year": 5}]
    cases = {"dead": {"like": "tested", "defects": dead}, "alone": dead}
    found = plants.data(run(tmp_path, by_power([0.7] * 10), cases, model="additive"))["cases"]
    assert 0 < found["dead"]["verdict"]["npv_gain"] < found["alone"]["verdict"]["npv_gain"]


@pytest.mark.parametrize(("uncertainty_pct", "scatter"), [(3, 0), (1, 0.05)])
def test_risk_draws_the_sample_again_and_one_error_of_the_laboratory(
    tmp_path, uncertainty_pct, scatter
):
    shares = 0.9 + scatter * np.tile([-1, 1], 10)
    tests = {"file": "flash.csv", "uncertainty_pct": uncertainty_pct}
    keys = {"model": "additive", "risk": {"vary": ["sample"]}}
    scenario = load(tmp_path, by_power(shares), {"same": {"like": "tested"}}, tests, **keys)
    samples = simulator.risk(scenario, runs=400, workers=1).samples
    assert samples["npv"]["same"].tolist() == pytest.approx(samples["npv"]["tested"].tolist())
    energy = samples["first_year_energy_kwh"]
    # The standard error of a mean of 20 modules out of 100.
    of_mean = shares.std(ddof=1) / 0.9 * np.sqrt(0.8 / 20)
    drawn = energy["tested"] / energy["healthy"] / 0.9
    assert drawn.mean() == pytest.approx(1, abs=0.003)
    assert drawn.std() == pytest.approx(np.hypot(of_mean, uncertainty_pct / 200), rel=0.1)


def test_modules_that_fall_out_of_the_inverters_window_lose_that_too(tmp_path):
    table = by_current([1] * 10).assign(Voc=0.85 * 37.2, Vmp=0.84 * 30.1)
    years = [
        run(tmp_path, table, arrays=[plants.array(inverter=inverter)]).years.loc["tested", 5]
        for inverter in (plants.INVERTER | {"mppt_min_v": 300}, plants.INVERTER)
    ]
    assert years[0].window_loss_kwh == pytest.approx(0, abs=0.1)
    more_kwh = years[1].loss_kwh - years[0].loss_kwh
    assert more_kwh > 100
    assert years[1].window_loss_kwh == pytest.approx(more_kwh, rel=0.01)


def test_a_factorys_list_is_not_taken_for_the_fields_in_silence(tmp_path):
    (warning,) = run(tmp_path, pd.DataFrame({"Pmax": [252] * 10}), model="additive").warnings
    assert "factory's list" in warning and "year 5" in warning
