import numpy as np
import pandas as pd
import pytest

from simulator.field.degradation import measure_degradation
from simulator.readers.monitoring.records import Monitoring
from simulator.scenario.schema.field import MonitoringOptions
from tests.field.synthetic import age, power_log


@pytest.fixture(scope="module")
def days():
    log = power_log(0, years=5, minutes=60, snow_and_gaps=False)
    return log[["power", "poa_global"]].resample("D").mean()


def fleet(days, **rates):
    rng = np.random.default_rng(0)
    left = {name: 1 - rate / 100 * age(days.index) for name, rate in rates.items()}
    shares = pd.DataFrame(left, days.index) * rng.normal(1, 0.004, (len(days), len(rates)))
    return shares.mul(days["power"], axis=0)


def analysed(parts, around):
    result = measure_degradation(Monitoring(around, parts=parts), MonitoringOptions())
    return result, {part.name: part for part in result.parts}


def test_neighbours_show_a_lagging_part_with_no_sensor(days):
    power = fleet(days, a=0.5, b=0.5, c=0.5, fast=1.1, broken=0.5)
    power.loc["2018-07":, "broken"] *= 0.9
    result, parts = analysed(power, days[[]])
    assert not result.is_reliable
    assert [name for name, part in parts.items() if part.loses_faster] == ["fast", "broken"]
    assert parts["fast"].excess.rate_pct_per_year == pytest.approx(0.6, abs=0.06)
    lost_kwh = 24 * (power["a"] - power["broken"]).loc["2020"].sum() / 1000
    assert parts["broken"].loss_kwh_per_year == pytest.approx(lost_kwh, rel=0.05)


def test_a_part_that_is_down_is_no_ageing_of_the_plant(days):
    power = fleet(days, a=0.6, b=0.6, dead=0.6)
    power.loc["2017-02":"2017-08", "a"] = np.nan
    power.loc["2019-06":, "dead"] = 0
    result, parts = analysed(power, days[["poa_global"]])
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(0.6, abs=0.15)
    assert (result.steps, result.daily.index[-1].year) == ((), 2020)
    assert parts["dead"].silent_since == pd.Timestamp("2019-05-31")


def test_strings_currents_share_out_the_plants_energy(days):
    power = fleet(days, a=0, b=0, c=1)
    logged = Monitoring(
        power.sum(axis=1).to_frame("power"), parts=power / 600, parts_in_watts=False
    )
    lagging = measure_degradation(logged, MonitoringOptions()).parts[-1]
    lost_kwh = 24 * 0.05 * power["a"].loc["2020"].sum() / 1000
    assert lagging.loss_kwh_per_year == pytest.approx(lost_kwh, rel=0.05)


def test_a_new_inverter_carries_on_the_old_ones_record(days):
    power = fleet(days, old=1.2, new=1.2)
    power.loc["2018-07":, "old"] = power.loc[:"2018-06", "new"] = np.nan
    result, parts = analysed(power, days[["poa_global"]])
    assert list(parts) == ["old, then new"]
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(1.2, abs=0.15)


def test_a_part_that_is_logged_only_later_is_in_the_plants_rate(days):
    power = fleet(days, early=0.3, late=2.1)
    power.loc[:"2017", "late"] = np.nan
    result, parts = analysed(power, days[["poa_global"]])
    rates = [part.ageing.rate_pct_per_year for part in parts.values()]
    assert rates == pytest.approx([0.3, 2.1], abs=0.25)
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(1.2, abs=0.25)
    assert "2018-01-01 to 2020" in result.warnings[0].message


def yearly_kwh(power):
    return 24 * power.loc["2020"].sum() / 1000


@pytest.mark.parametrize("years", [(2.5, 5), (4.6, 4.601)], ids=["slowly", "in its last year"])
def test_a_part_that_collapses_loses_no_more_than_it_could_make(days, years):
    power = fleet(days, a=0.6, b=0.6, c=0.6, failing=0.6)
    power["failing"] *= np.interp(age(days.index), years, [1, 0.2])
    _, parts = analysed(power, days[["poa_global"]])
    assert parts["failing"].loss_kwh_per_year == pytest.approx(
        0.8 * yearly_kwh(power["a"]), rel=0.05
    )
    assert parts["failing"].ageing.rate_pct_per_year == pytest.approx(0.6, abs=0.3)


def test_a_part_loses_nothing_by_its_neighbours_extension(days):
    power = fleet(days, same=0.6, extended=0.6)
    power.loc["2018-07":, "extended"] *= 3
    _, parts = analysed(power, days[["poa_global"]])
    assert not any(part.loses_faster for part in parts.values())


@pytest.mark.parametrize("logged", [0, np.nan])
@pytest.mark.parametrize("runs", [True, False])
def test_the_total_tells_a_silent_logger_from_a_dead_inverter(days, logged, runs):
    power = fleet(days, a=0, b=0, silent=0)
    made = power.copy()
    made.loc["2020-05":, "silent"] *= runs
    power.loc["2020-05":, "silent"] = logged
    result, parts = analysed(power, days[["poa_global"]].assign(power=0.97 * made.sum(axis=1)))
    assert parts["silent"].loses_faster != runs
    assert any("shows that it runs" in warning.message for warning in result.warnings) == runs


@pytest.mark.parametrize(("size", "shares"), [(0.12, (0, 0.12)), (1, (0.5, 0.5))])
def test_a_dead_part_is_not_hidden_by_a_silent_logger(days, size, shares):
    power = fleet(days, a=0, b=0, unlogged=0, dead=0) * [1, 1, 1, size]
    power.loc["2020-05":, "dead"] = 0
    total = power.sum(axis=1)
    power.loc["2020-05":, "unlogged"] = 0
    result, parts = analysed(power, days[["poa_global"]].assign(power=total))
    year = 24 * power.loc["2019-05":"2020-04", "a"].sum() / 1000
    lost = [parts[name].loss_kwh_per_year / year for name in ("unlogged", "dead")]
    assert lost == pytest.approx(shares, abs=0.02)
    assert any("lacks only 50 %" in w.message for w in result.warnings) == (size == 1)


def test_a_collapse_of_most_parts_names_them(days):
    power = fleet(days, a=0.6, b=0.6, sound=0.6)
    for name in "ab":
        power[name] *= np.interp(age(days.index), (3.5, 5), (1, 0.3))
    result, _ = analysed(power, days[["poa_global"]])
    assert any("The output of 'a', 'b' fell" in warning.message for warning in result.warnings)


def test_a_frozen_part_is_named_and_is_not_dead(days):
    power = fleet(days, a=0.6, b=0.6, frozen=0.6)
    power.loc["2020-08":, "frozen"] = 900.0
    result, parts = analysed(power, days[["poa_global"]])
    assert not parts["frozen"].loses_faster
    assert any("from 2020-08-01" in warning.message for warning in result.warnings)


def test_systems_of_unlike_size_are_not_joined(days):
    power = fleet(days, a=0.6, barn=0.6, school=0.6) * [5, 1, 0.4]
    power.loc["2018-07":, "barn"] = power.loc[:"2018-06", "school"] = np.nan
    _, parts = analysed(power, days[["poa_global"]])
    assert list(parts) == ["a", "barn", "school"]
    assert not any(part.loses_faster for part in parts.values())
