"""Meter readings set a case's level. They are made from the typical year, at a known share of
it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.plant.simulate import MONTH_ENDS_H
from tests.operating.plants import ANNUITY, cases, column, out, run, scenario, step


@pytest.fixture(scope="module")
def typical():
    return simulator.run(scenario())._simulation.plant


def monthly(typical, folder, level, sun=None, heading="Energy (MWh)", years=2):
    months = pd.period_range(end="2025-12", periods=12 * years, freq="M")
    own = typical.months.loc[months.month]
    leap_days = np.where(months.days_in_month == 29, 29 / 28, 1)
    scale = leap_days * (sun or 1)
    table = pd.DataFrame(
        {
            "Month": months.strftime("%b %Y"),
            heading: own["energy_kwh"].to_numpy() * scale * level / 1000,
        }
    )
    if sun:
        table["POA irradiation (kWh/m2)"] = own["irradiation_kwh_m2"].to_numpy() * scale
    table.to_csv(folder / "meter.csv", index=False)
    return str(folder / "meter.csv")


def test_what_the_defects_do_not_explain_is_carried_forward(typical, tmp_path):
    repair = {"year": 11, "defect": "inverter_offline", "replace": True}
    found = {"defects": [out(1, onset_year=3)], "metered": monthly(typical, tmp_path, 0.9 * 0.95)}
    result = run(cases={"found": found, "repaired": {"like": "found", "measures": [repair]}})
    found, repaired = result["cases"]["found"], result["cases"]["repaired"]
    assert found["metered"]["unexplained_pct"] == approx(5, abs=0.02)
    assert step(found, "inverter_offline") == approx(-10_000 * ANNUITY)
    assert step(found, "unexplained") == approx(-4500 * ANNUITY, rel=0.005)
    assert column(found["years"], "energy_kwh")[-1] == approx(855_000, rel=2e-4)
    assert column(repaired["years"], "energy_kwh")[-1] == approx(950_000, rel=2e-4)
    assert result["cases"]["healthy"]["npv"] == approx(728_633, abs=0.5)
    assert any("not corrected for weather" in warning for warning in result["warnings"])


def test_a_dull_year_is_not_the_plants_fault(typical, tmp_path):
    found = cases(cases={"read": {"metered": monthly(typical, tmp_path, 0.97, sun=0.9)}})["read"]
    assert found["metered"]["is_weather_corrected"]
    assert found["metered"]["unexplained_pct"] == approx(3, abs=1e-3)


@pytest.mark.parametrize("form", ["hours", "daylight", "days", "weeks", "register"])
def test_finer_readings_with_a_gap(typical, tmp_path, form):
    energy = np.bincount(typical.hour_of_year, typical.arrays[0].ac_kw * typical.weight_h, 8760)
    kwh = pd.Series(0.92 * energy, pd.date_range("2025-01-01", periods=8760, freq="h", name="Time"))
    kwh = {
        "hours": kwh,
        "daylight": kwh[kwh > 0],
        "days": kwh.resample("D").sum(),
        "weeks": kwh[: 52 * 168].resample("7D").sum(),
        "register": kwh.resample("D").sum().cumsum() + 5e6,
    }[form]
    if form != "register":
        kwh = kwh[kwh.index.month != 6]
    kwh.rename("Energy (kWh)").to_csv(tmp_path / "meter.csv")
    found = cases(cases={"read": {"metered": str(tmp_path / "meter.csv")}})["read"]
    assert found["metered"]["unexplained_pct"] == approx(8, abs=0.1)


def test_the_level_is_met_behind_a_grid_limit(typical, tmp_path):
    found = cases(
        grid_limit_kw=450, cases={"read": {"metered": monthly(typical, tmp_path, 0.9, years=1)}}
    )
    assert found["read"]["years"][9]["energy_kwh"] == approx(900_000)


@pytest.mark.parametrize(("heading", "level"), [("Energy (kWh)", 1), ("Energy (MWh)", 1000)])
def test_readings_out_by_a_thousand_are_refused(typical, tmp_path, heading, level):
    given = scenario(
        cases={"read": {"metered": monthly(typical, tmp_path, level, heading=heading)}}
    )
    for command in (simulator.check, simulator.run):
        with pytest.raises(simulator.InputError, match=r"cases\.read\.metered.*would give.*unit"):
            command(given)


@pytest.mark.parametrize("key", ["measured", "ageing"])
@pytest.mark.parametrize("level", [0.8, 0.99])
def test_a_file_that_gives_only_a_trend_warns_of_its_level(typical, tmp_path, key, level):
    warnings = run(**{key: monthly(typical, tmp_path, level, sun=1, years=6)})["warnings"]
    assert any("20.0 % below the model's" in warning for warning in warnings) == (level == 0.8)
    assert any("`metered`" in warning for warning in warnings) == (level == 0.8)


@pytest.mark.parametrize("evidence", ["inspection", "flash_tests"])
def test_what_is_found_after_the_readings_is_not_taken_off_twice(typical, tmp_path, evidence):
    rows = {
        "inspection": "label,string\n" + "".join(f"String,{n}\n" for n in range(1, 15)),
        "flash_tests": "Module,Pmax (W)\n" + "".join(f"m{n},220\n" for n in range(30)),
    }
    (tmp_path / "found.csv").write_text(rows[evidence])
    case = {
        "metered": monthly(typical, tmp_path, 0.8, years=1),
        evidence: str(tmp_path / "found.csv"),
    }
    found = cases(valuation_date="2026-07-01", cases={"found": case})["found"]
    assert found["years"][-1]["energy_kwh"] == approx(800_000)
    assert 5 < found["metered"]["unexplained_pct"] < 15


def test_a_case_that_is_like_a_metered_one_keeps_its_level(typical, tmp_path):
    read = {"metered": monthly(typical, tmp_path, 0.8, years=1)}
    result = run(
        cases={
            "read": read,
            "worse": {"like": "read", "years": 30, "defects": [out(1, onset_year=11)]},
        }
    )
    assert result["cases"]["worse"]["years"][-1]["energy_kwh"] == approx(720_000)
    assert any("on top of what they show" in warning for warning in result["warnings"])


def test_risk_keeps_a_sampled_defect_to_the_meter(typical, tmp_path):
    strings = {"type": "string_offline", "sample": {"found": 2, "of": 10}}
    case = {"metered": monthly(typical, tmp_path, 0.8, years=1), "defects": [strings]}
    given = scenario(cases={"read": case}, risk={"vary": ["sample"]})
    runs = simulator.risk(given, runs=20, break_evens=False).samples.loc["read"]
    assert runs["defective_modules"].nunique() > 5
    assert runs["npv_loss"].to_numpy() == approx(20_000 * ANNUITY, rel=1e-3)


@pytest.mark.parametrize("header", ["GHI (kWh/m2)", "Irradiation (kWh/m2)"])
def test_irradiation_on_the_horizontal_is_held_against_the_horizontal(typical, tmp_path, header):
    weather = simulator.load(scenario()).weather
    month = np.searchsorted(MONTH_ENDS_H, weather.hour_of_year, side="right")
    table = pd.read_csv(path := monthly(typical, tmp_path, 0.8, years=1))
    table[header] = 0.9 * np.bincount(month, weather.hours["ghi"] * weather.weight_h) / 1000
    table.to_csv(path, index=False)
    result = run(cases={"read": {"metered": path}})
    assert result["cases"]["read"]["metered"]["unexplained_pct"] == approx(100 / 9)
    assert any("names no plane" in warning for warning in result["warnings"]) == (
        "GHI" not in header
    )


def test_a_part_of_a_month_is_left_out(typical, tmp_path):
    table = pd.read_csv(path := monthly(typical, tmp_path, 0.9, years=1))
    table.iloc[[0, -1], 1] /= 3
    table.to_csv(path, index=False)
    found = cases(
        commissioned="2025-01-20", valuation_date="2025-12-10", cases={"read": {"metered": path}}
    )
    assert found["read"]["metered"]["unexplained_pct"] == approx(10)
