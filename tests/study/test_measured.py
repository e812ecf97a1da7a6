"""Ageing from a file, and cases against measurements whose true story is known."""

import math

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.report.formatting import plain, rounded
from simulator.study.measurement import ageing_rate
from simulator.study.simulation import simulate
from tests import plants
from tests.field.synthetic import power_log


def monitoring(folder, rate_pct, step_pct=0.0):
    """Six years of daily PR with noise, and a step at the start of the fourth."""
    days = pd.date_range("2015-01-01", "2020-12-31")
    level = (1 - rate_pct / 100 * np.arange(len(days)) / 365) * (
        1 - step_pct / 100 * (days.year > 2017)
    )
    noise = np.random.default_rng(0).normal(0, 0.003, len(days))
    path = folder / "daily.csv"
    pd.DataFrame({"date": days, "PR": 0.85 * level + noise}).to_csv(path, index=False)
    return str(path)


def flash_table(folder, powers_w):
    path = folder / "iv.csv"
    path.write_text("Module,Pmax (W)\n" + "".join(f"M{n},{w}\n" for n, w in enumerate(powers_w)))
    return str(path)


def measured(cases, **block):
    result = plants.run(cases, years=10, model="additive", measured=block)
    return plants.data(result)["measured"], result


def test_ageing_from_monitoring_carries_its_uncertainty(tmp_path):
    simulation = simulate(plants.load(ageing=monitoring(tmp_path, 1.2)))
    assert simulation.ageing_pct_per_year == pytest.approx(1.2, abs=0.05)
    assert 0.05 <= simulation.ageing.sigma_pct_per_year < 0.1


def test_ageing_from_the_real_files(shared_data):
    helsinki = str(shared_data / "monitoring" / "fi_helsinki_daily_PRt.csv")
    kumasi = str(shared_data / "inspections" / "kumasi_iv.csv")
    blocks = helsinki, {"file": kumasi, "age_years": 20, "rated_power_w": 50}
    rates = [simulate(plants.load(ageing=block)).ageing_pct_per_year for block in blocks]
    # Kumasi's modules keep 72.9 %. Initial losses take 2.3 %, and 19 years of ageing the rest.
    after_initial_losses = 100 * (1 - 0.729 / (0.985 * 0.992)) / 19
    assert rates == [pytest.approx(0.91, abs=0.02), pytest.approx(after_initial_losses, abs=0.002)]


@pytest.mark.parametrize(("age", "compounding"), [(3, False), (7.4, False), (10, True)])
def test_the_plant_passes_through_its_flash_tests(tmp_path, age, compounding):
    path = tmp_path / "flash.csv"
    path.write_text("Module,Pmax (W)\nA,229\nB,231\n")
    ageing = {"file": str(path), "age_years": age, "compounding": compounding}
    result = plants.run(years=10, model="additive", ageing=ageing)
    simulated = result.years.power_pct_of_nameplate["healthy", math.ceil(age)]
    assert simulated == pytest.approx(100 * 230 / 249.83, abs=0.01)


def test_flash_tests_of_the_first_year_give_no_rate(tmp_path):
    path = tmp_path / "flash.csv"
    path.write_text("Module,Pmax (W)\nA,243\nB,245\n")
    result = plants.run(model="additive", ageing={"file": str(path), "age_years": 0.5})
    assert plants.data(result)["ageing_pct_per_year"] == 0.5
    assert any("no degradation yet" in warning for warning in result.warnings)


def summary(result):
    return " ".join(str(plain(finding)) for finding in result._document.findings)


def test_measured_ageing_with_no_cases_is_priced_against_the_warranty_and_the_median(tmp_path):
    keys = {"model": "additive", "years": 25, "warranty": {}}
    result = plants.run(ageing=monitoring(tmp_path, 1.2), **keys)
    own = result.summary.npv["healthy"]
    for rate in (100 * (1 - 80 / 97) / 24, 0.5):
        other = plants.run(ageing=rate, **keys).summary.npv["healthy"]
        assert f"{rounded(other - own)} USD less" in summary(result)
    assert "not reliable" not in summary(result)


def test_dirt_is_left_out_of_a_folders_ageing_and_the_summary_doubts_it(tmp_path):
    table = pd.read_csv(monitoring(tmp_path, 0.5), index_col=0, parse_dates=True)
    table["PR"] *= 1 - 0.015 * (np.arange(len(table)) % 1400) / 365
    (tmp_path / "export").mkdir()
    for year, rows in table.groupby(table.index.year):
        rows.to_csv(tmp_path / "export" / f"{year}.csv")
    result = plants.run(model="additive", years=5, ageing=str(tmp_path / "export"))
    data = plants.data(result)
    assert data["ageing_pct_per_year"] == pytest.approx(0.5, abs=0.1)
    assert "That rate is not reliable" in summary(result)
    assert "2017.csv" in str(data["provenance"])


def test_a_scenario_holds_energy_against_a_weather_file(tmp_path):
    log = power_log(1.0, years=4, minutes=60, snow_and_gaps=False).rename_axis("time")
    log[["poa_global", "temp_air"]].round(1).to_csv(tmp_path / "sky.csv")
    log["power"].resample("D").sum().rename("Yield (Wh)").to_csv(tmp_path / "days.csv")
    path = plants.write(tmp_path, ageing={"file": "day*.csv", "weather": "sky.csv"})
    assert ageing_rate(simulator.load(path)).pct_per_year == pytest.approx(1.0, abs=0.15)


def test_a_measured_gain_is_not_projected(tmp_path):
    result = plants.run(years=2, model="additive", ageing=monitoring(tmp_path, -0.3))
    assert result.years.energy_kwh.nunique() == 1
    assert any("gain" in warning for warning in result.warnings)


def test_a_step_that_the_median_hides_still_tells_cases_apart(tmp_path):
    cases = {
        "step": [{"type": "module_offline", "modules": 5, "onset_year": 4}],
        "big_step": [{"type": "module_offline", "modules": 20, "onset_year": 4}],
        "creep": [{"type": "delamination", "modules": 30, "rate_pct_per_year": 3.3}],
    }
    fit = {"case": "big_step", "vary": "count"}
    found, result = measured(cases, file=monitoring(tmp_path, 0.5, 5), fit=fit)
    low, high = found["range_pct_per_year"]
    assert low < found["cases"]["big_step"]["rate_pct_per_year"] < high < 1
    assert [name for name, case in found["cases"].items() if not case["ruled_out"]] == ["step"]
    assert found["total_loss_pct"] == pytest.approx(100 - 97.5 * 0.95, abs=0.1)
    assert (found["fit"]["key"], found["fit"]["value"]) == ("modules", 5)
    assert found["fit"]["npv_loss"] == pytest.approx(result.summary.npv_loss["step"])
    result.to_html(tmp_path / "page.html")
    assert "ruled out" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_fit_of_a_rate(tmp_path):
    cases = {"creep": [{"type": "delamination", "modules": 25}]}
    fit = measured(cases, file=monitoring(tmp_path, 1.0), fit={"case": "creep"})[0]["fit"]
    assert fit["value"] == pytest.approx((1.0 - 0.5) / 0.25, abs=0.1)
    assert fit["low"] < 2 < fit["high"]


def test_a_defect_that_begins_later_explains_nothing(tmp_path):
    cases = {"late": [{"type": "delamination", "modules": 25, "onset_year": 9}]}
    fit = measured(cases, file=monitoring(tmp_path, 1.0), fit={"case": "late"})[0]["fit"]
    assert (fit["value"], fit["npv_loss"]) == (None, None)


def test_against_an_iv_table(tmp_path):
    power_w = 249.83 * 0.985 * 0.992 * (1 - 0.005 * 9 - 0.1)
    table = flash_table(tmp_path, power_w + np.array([-1, 0, 1, -0.5, 0.5]))
    cases = {"glass": [{"type": "glass_breakage", "modules": 100}]}
    fit = {"case": "glass", "vary": "loss_pct"}
    found, result = measured(cases, file=table, age_years=10, fit=fit)
    assert [case["ruled_out"] for case in found["cases"].values()] == [True, False]
    assert found["fit"]["value"] == pytest.approx(10, abs=0.01)
    result.to_excel(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measured": {"start_age_years": 8}}, r"year 14.*Raise `years`"),
        ({"measured": {"fit": {"case": "diode"}}}, "Set `vary: count`"),
        ({"measured": {"fit": {"case": "doide"}}}, "diode"),
        ({"ageing": {"rate_pct_per_year": 1}}, "both give the rate"),
    ],
)
def test_bad_input(tmp_path, keys, words):
    keys = {key: block | {"file": monitoring(tmp_path, 0.5)} for key, block in keys.items()}
    with pytest.raises(simulator.InputError, match=rf"plant.yaml:\d+.*{words}"):
        plants.run({"diode": [{"type": "diode_short", "modules": 1}]}, years=10, **keys)


def test_fit_of_a_count_that_arrives_by_chance(tmp_path):
    cases = {"c": [{"type": "module_offline", "arrival": {"modules_pct_per_year": 4}}]}
    fit = measured(cases, file=monitoring(tmp_path, 1.5), fit={"case": "c", "vary": "count"})[0][
        "fit"
    ]
    assert fit["value"] == pytest.approx(10, abs=1.5)  # One more in each of ten years.


def test_an_iv_table_cannot_show_an_open_string(tmp_path):
    cases = {"c": [{"type": "string_offline", "strings": 1}]}
    found = measured(cases, file=flash_table(tmp_path, [230, 232, 234]), age_years=10)[0]["cases"]
    assert found["c"] == found["healthy"]


def test_ageing_from_monitoring_leaves_out_a_step(tmp_path):
    simulation = simulate(plants.load(ageing=monitoring(tmp_path, 0.5, step_pct=5)))
    assert simulation.ageing_pct_per_year == pytest.approx(0.5, abs=0.05)
    assert any("sudden" in str(warning) for warning in simulation.warnings)
