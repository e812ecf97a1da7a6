"""Upkeep, storms, measures and samples, against plain runs, closed forms and exact runs."""

import numpy as np
import pytest
from scipy import stats

import simulator
from simulator.decisions.risk import estimate
from simulator.decisions.risk.study import Sampling, study_risk
from simulator.decisions.risk.variants import Variants
from simulator.study.simulation import simulate
from tests import plants
from tests.decisions.risk.plants import load, risk

TEN = [plants.array(inverters=10)]
UPKEEP = {"type": "inverter_offline", "arrival": 20, "mended_after_days": 36.5}
PID = {"type": "pid", "modules_pct": 20, "rate_pct_per_year": 5}
SAMPLE = {"type": "module_offline", "sample": {"found": 4, "of": 80}}


def storm(kind="module_offline", pct=10, **keys):
    return {"name": "Hail", "defects": [{"type": kind, "modules_pct": pct}]} | keys


def drawn(inputs, runs, **options):
    return study_risk(simulate(inputs), Sampling(runs, **options), workers=1, explain=False).cases


def test_with_no_uncertainty_the_npv_holds_the_cases_own_amounts():
    cases = {
        "life": {
            "defects": [UPKEEP, PID, SAMPLE],
            "events": [storm("glass_breakage", year=2, chance_pct_per_year=5)],
        },
        "boxes": {"like": "life", "measures": [{"year": 2, "defect": "pid", "cost": 300}]},
        "new": {"defects": [PID], "measures": [{"year": 3, "defect": "pid", "replace": True}]},
        "repowered": {
            "like": "life",
            "measures": [{"year": 3, "arrays": [{"module": plants.CS3U}]}],
        },
    }
    cases["life"]["events"][0]["defects"][0]["mended_after_days"] = 90
    finance = {"capex": 5000, "insurance": {"deductible": 1000}}
    inputs = load(cases, arrays=TEN, years=4, finance=finance, repair={"inverter_cost": 90})
    plain, found = plants.data(simulator.run(inputs))["cases"], risk(inputs)
    for name in cases:
        for key in ("npv", "npv_loss", "npv_gain", "availability_pct"):
            values = [found[name][key][level] for level in ("plain", "p50", "p99")]
            assert values == pytest.approx([plain[name][key]] * 3)
        paid = sum(year["repairs"] for year in plain[name]["cash_flows"])
        assert found[name]["repairs_in_npv"]["p90"] == pytest.approx(paid)
        bars = {bar["input"]: bar for bar in found[name]["sensitivities"]}
        assert bars["Capex"]["npv_at_high"] == pytest.approx(plain[name]["npv"] - 500)
    assert found["new"]["repairs_due_now"]["p90"] == found["new"]["repairs_to_come"]["p90"] == 0
    assert plain["life"]["cash_flows"][2]["insurance_income"] > 0
    assert found["life"]["chance_measures_pay_pct"] is None


def test_failures_are_binomial_and_each_costs_its_days_and_its_repair():
    inputs = load({"case": [UPKEEP]}, ["arrival"], arrays=TEN, repair={"inverter_cost": 70})
    case = drawn(inputs, 300)["case"]
    failures = case.samples["repairs_in_npv"] / 100
    assert (failures.mean(), failures.std()) == pytest.approx((20, 4), rel=0.1)
    np.testing.assert_allclose(case.samples["npv_loss"], failures * (100 + 3000 / 10 / 10))
    assert case.solved_runs == 1
    assert case.figures["repairs_to_come"].p99 == 0


def test_outages_beside_lasting_faults_cost_what_they_do_when_solved():
    strings = {"type": "string_offline", "arrival": 10, "mended_after_days": 60}
    inputs = load(
        {"case": [UPKEEP, strings, PID]}, ["arrival"], arrays=TEN, model="circuit", years=2
    )
    quick, exact = (drawn(inputs, 5, exact=e)["case"].samples["npv_loss"] for e in (False, True))
    assert quick.nunique() > 1
    np.testing.assert_allclose(quick, exact, rtol=1e-9)


def test_the_availabilities_of_iea_t13_23_table_3():
    """Rates are -ln(reliability after 20 years) / 20, and repair times follow from its eq. 15."""
    table = {
        "string_offline": (0.6, 91.5, 99.85),
        "combiner_offline": (9.69, 11.7, 99.69),
        "inverter_offline": (34.5, 6.2, 99.42),
    }
    cases = {
        kind: [{"type": kind, "arrival": rate, "mended_after_days": days}]
        for kind, (rate, days, _) in table.items()
    }
    arrays = [plants.array(inverters=30, mppts_per_inverter=6, strings_per_mppt=15)]
    found = drawn(load(cases, ["arrival"], arrays=arrays, yield_study=None, years=20), 40)
    for kind, (*_, published) in table.items():
        runs = found[kind].samples["availability_pct"]
        assert 0 < runs.sem() < 0.01
        assert runs.mean() == pytest.approx(published, abs=0.005 + 3 * runs.sem())


def test_storms_come_by_their_chance_and_the_past_stays():
    cases = {
        "hail": {"events": [storm(year=4, chance_pct_per_year=2)]},
        "dated": {"events": [storm(year=20)]},
        "like": {"like": "hail"},
    }
    variants = Variants(simulate(load(cases, ["events"], years=30)), 0)
    counts = np.array([len(variants.event_years("hail", run)[0]) for run in range(4000)])
    assert (counts > 0).mean() == pytest.approx(0.455, abs=0.02)
    assert (counts > 1).mean() == pytest.approx(stats.binom.sf(1, 30, 0.02), abs=0.015)
    later = Variants(simulate(load(cases, ["events"], years=30, current_year=10)), 0)
    for run in range(50):
        ahead = [year for year in variants.event_years("hail", run)[0] if year >= 10]
        assert later.event_years("like", run) == later.event_years("hail", run) == [[4, *ahead]]
        assert later.event_years("dated", run) == [[20]]


def test_the_reserve_pays_for_every_storm_in_full():
    inputs = load({"case": {"events": [storm(pct=50, chance_pct_per_year=100)]}}, ["events"])
    case = risk(inputs)["case"]
    assert (case["repairs_due_now"]["p50"], case["repairs_to_come"]["p50"]) == (0, 500 * 207.5)
    bar = next(bar for bar in case["sensitivities"] if bar["input"] == "Hail")
    assert (bar["npv_loss_at_low"], bar["npv_loss_at_high"]) == pytest.approx((0, 6 * 1500))


def test_a_large_plants_runs_are_solved_in_some_years_only(monkeypatch):
    broken = {
        "type": "glass_breakage",
        "modules": 4,
        "placement": "spread",
        "mended_after_days": 99,
    }
    hail = {"chance_pct_per_year": 5, "defects": [broken]}
    free = {"module_cost": 0, "transport_cost": 0, "labour_cost_per_hour": 0}
    inputs = load({"case": {"events": [hail]}}, ["events"], model="circuit", years=12, repair=free)
    full = drawn(inputs, 100)["case"].samples["npv_loss"]
    monkeypatch.setattr(estimate, "_LARGE_PLANT_MODULES", 100)
    part = drawn(inputs, 100)["case"].samples["npv_loss"]
    assert full.max() > 2 * 99 / 365 * 4 * 3  # Twice what one storm costs the modules alone.
    np.testing.assert_allclose(part, full, rtol=0.01, atol=1e-6)


def test_interpolation_keeps_the_rare_storms():
    cases = {"case": {"events": [storm("glass_breakage", 8, chance_pct_per_year=10)]}}
    inputs = load(
        cases,
        ["events", "placement", "yield"],
        arrays=[plants.array(inverters=100, strings_per_mppt=1)],
        model="circuit",
        years=4,
    )
    quick, exact = (drawn(inputs, 100, exact=e)["case"] for e in (False, True))
    assert quick.solved_runs < 30
    lost = [case.samples["npv_loss"] for case in (quick, exact)]
    assert ((lost[0] == 0) == (lost[1] == 0)).all() and 0 < (lost[1] > 0).mean() < 0.5
    assert quick.figures["npv_loss"].p99 == pytest.approx(exact.figures["npv_loss"].p99, rel=0.02)


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_a_free_measure_that_changes_nothing_gains_nothing_in_any_run(model):
    life = {
        "defects": [UPKEEP, {"type": "diode_short", "arrival": 2}],
        "events": [storm(chance_pct_per_year=30)],
    }
    cases = {"life": life, "idle": {"like": "life", "measures": [{"year": 2}]}}
    inputs = load(cases, ["arrival", "placement", "events", "price"], model=model, years=2)
    idle = drawn(inputs, 16)["idle"]
    assert idle.samples["npv_loss"].std() > 0
    assert (idle.samples["npv_gain"] == 0).all() and idle.chance_measures_pay_pct == 0


def test_the_chance_that_a_measure_pays():
    # From year 2 it wins back 20 % of modules × 10 % × 9 years × 3,000 = 540, at the plain price.
    defects = [{"type": "pid", "modules": 20, "loss_pct": 10}]
    measures = [{"year": 2, "defect": "pid", "recover_pct": 100, "cost": 486}]
    cases = {
        "pid": defects,
        "like": {"like": "pid", "measures": measures},
        "own": {"defects": defects, "measures": measures},
    }
    found = drawn(load(cases, ["price"]), 300)
    assert found["own"].figures["npv_gain"] == found["like"].figures["npv_gain"]
    assert found["own"].figures["npv_gain"].plain == pytest.approx(54)
    assert found["own"].chance_measures_pay_pct == pytest.approx(100 * stats.norm.cdf(1), abs=5)


def test_a_sampled_count_is_drawn():
    runs = drawn(load({"case": [SAMPLE]}, ["sample"], arrays=TEN, years=1), 300)["case"].samples
    law = stats.betabinom(920, 4.5, 76.5, loc=4)
    assert stats.kstest(runs["defective_modules"], law.cdf).statistic < 0.11
    np.testing.assert_allclose(runs["npv_loss"], 3 * runs["defective_modules"])


def test_break_evens_count_equipment_storms_and_mended_faults():
    cases = {
        "inverters": [
            {"type": "inverter_offline", "inverters": 1, "onset_year": 6},
            UPKEEP | {"arrival": 0},
        ],
        "storm": {"events": [storm(year=6), storm(chance_pct_per_year=1)]},
        "mended": [{"type": "combiner_offline", "combiners": 1, "mended_after_days": 365}],
    }
    found = risk(load(cases, arrays=TEN, finance={"capex": 24_100}, repair={"combiner_cost": 670}))
    rows = {n: [(r["input"], r["value"]) for r in found[n]["break_evens"][1:]] for n in cases}
    # 5,900 to lose: 1,500 for an inverter, 15 for a module, and 300 + 700 for a combiner.
    assert rows == {
        "inverters": [("inverters", 4)],
        "storm": [("modules", pytest.approx(394, abs=2))],
        "mended": [("combiners", 6)],
    }
