"""Sensitivities and break-evens of a plant that earns 30,000 for a capex of 24,000."""

import pytest
from scipy import stats

import simulator
from simulator.decisions.risk.break_even import _first_zero, _narrow_count
from simulator.decisions.risk.estimate import estimated
from simulator.decisions.risk.variants import Variants
from simulator.study.simulation import simulate
from tests import plants
from tests.decisions.risk.plants import load, risk


def break_evens(case):
    return {row["input"]: (row["value"], row["outcome"]) for row in case["break_evens"]}


def test_break_evens_have_their_closed_forms():
    cases = {
        "dead": [{"type": "module_offline", "modules": 3, "onset_year": 4}],
        "fading": [{"type": "delamination", "modules": 50}],
        "late": [{"type": "glass_breakage", "modules": 5, "onset_year": 10}],
        "cracks": [{"type": "crack_multiple", "cells": 10, "loss_pct": 1.5}],
        "strings": [{"type": "string_offline", "arrival": 100, "strings": 1, "onset_year": 6}],
    }
    found = {
        name: break_evens(case)
        for name, case in risk(load(cases, finance={"capex": 24_100})).items()
    }
    assert found["healthy"]["price_pct"][0] == pytest.approx(100 * 24_100 / 30_000)
    assert found["healthy"]["ageing_pct_per_year"][0] == pytest.approx(5900 / 30 / 45, rel=1e-3)
    assert found["dead"]["modules"] == (29, "found")  # 5,900 / (7 years of 30)
    assert found["fading"]["rate_pct_per_year"][0] == pytest.approx(5900 / 15 / 55, rel=1e-3)
    assert found["late"]["modules"] == found["late"]["loss_pct"] == (None, "never")
    assert found["cracks"]["cells"][0] == pytest.approx(5900 / 4.5, rel=0.006)
    assert found["strings"]["strings"] == (2, "found")


def test_the_circuit_break_even_is_confirmed_by_plain_runs():
    def inputs(*counts):
        cases = {
            str(n): [{"type": "diode_short", "modules": n, "placement": "clustered"}]
            for n in counts
        }
        return load(cases, model="circuit", years=1, finance={"capex": 2750})

    count = int(break_evens(risk(inputs(1))["1"])["modules"][0])
    npv = simulator.run(inputs(count - 1, count)).summary["npv"]
    assert npv[str(count)] <= 0 < npv[str(count - 1)]


def test_it_says_why_there_is_no_break_even():
    defects = [{"type": "module_offline", "modules": 40}, {"type": "hot_spot", "modules": 1}]
    assert break_evens(risk(load({"case": defects}))["case"])["modules"] == (
        None,
        "negative_without",
    )
    poor = break_evens(risk(load({"case": defects}, finance={"capex": 36_000}))["case"])
    assert poor["modules"] == poor["rate_pct_per_year"] == (None, "healthy_negative")


def test_a_count_is_found_among_the_free_modules_when_chance_overruns_them():
    defects = [
        {"type": "module_offline", "arrival": 100},
        {"type": "diode_open", "modules": 70},
    ]
    found = risk(load({"case": defects}, finance={"capex": 24_100}))["case"]["break_evens"][1]
    assert (found["value"], found["searched_up_to"]) == (20, 30)


def test_the_first_crossing_is_found_though_the_npv_recovers():
    assert _first_zero(lambda n: abs(n - 50) - 13, range(0, 101, 10), _narrow_count) == (
        37,
        "found",
    )


def test_each_bar_of_the_tornado_has_its_closed_form():
    defects = [{"type": "module_offline", "arrival": 50, "onset_year": 10}]
    inputs = load({"case": defects}, ["yield", "price", "arrival"], {"yield_sigma_pct": 5})
    bars = {bar["input"]: bar for bar in risk(inputs)["case"]["sensitivities"]}
    z, income = stats.norm.ppf(0.9), 30_000 - 50 * 30
    assert list(bars)[:3] == ["Price", "Capex", "Yield"]
    assert bars["Price"]["npv_at_low"] == pytest.approx(income * (1 - 0.1 * z) - 24_000)
    assert bars["Yield"]["npv_loss_at_high"] == pytest.approx(1500 * (1 + 0.05 * z))
    assert bars["Capex"]["npv_at_high"] == pytest.approx(income - 26_400)
    assert bars["Arrivals"]["npv_loss_at_high"] == pytest.approx(
        30 * stats.binom.ppf(0.9, 100, 0.5)
    )
    assert bars["Placement"]["npv_at_low"] == pytest.approx(bars["Placement"]["npv_at_high"])


def test_a_hazard_is_flagged_beside_the_money(tmp_path):
    defects = [
        {"type": "cell_failure", "modules": 1},
        {"type": "diode_open", "same_modules_as": "cell_failure", "onset_year": 2},
    ]
    inputs = load({"case": defects}, model="circuit", years=2)
    result = simulator.risk(inputs, runs=1, break_evens=False)
    cases = plants.data(result)["cases"]
    flag, diode = cases["case"]["safety_flags"]
    assert diode["kind"] == "unsafe_defect"
    assert (flag["kind"], flag["first_year"]) == ("unprotected_cell", 2)
    assert cases["healthy"]["safety_flags"] == []
    result.to_html(tmp_path / "risk.html")
    assert "case: Fire risk from year 2" in (tmp_path / "risk.html").read_text(encoding="utf-8")


def test_a_large_plants_variant_is_estimated_from_a_few_years():
    defects = [
        {"type": "discolouration", "modules_pct": 5, "onset_year": 3, "rate_pct_per_year": 0.5}
    ]
    arrays = [plants.array(inverters=1000)]
    inputs = load({"case": defects}, arrays=arrays, yield_study=None, model="circuit", years=20)
    variants = Variants(simulate(inputs), 0)
    damage = variants.damages["case"]
    healthy = variants.appraise(variants.solve(variants.damages["healthy"])).npv
    quick, full = estimated(variants, damage), variants.solve(damage)
    lost = [healthy - variants.appraise(solved).npv for solved in (quick, full)]
    assert lost[0] == pytest.approx(lost[1], rel=0.03)
