"""Totals, and output with no sensor beside it."""

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.field.degradation import measure_degradation
from simulator.readers.monitoring.records import Monitoring, SiteWeather
from simulator.scenario.schema.field import MonitoringOptions
from tests.field.synthetic import LATITUDE, age, measured, power_log, weather

RATE = 1.5


@pytest.fixture(scope="module")
def log():
    return power_log(RATE, years=5, minutes=60, snow_and_gaps=False)


@pytest.fixture(scope="module")
def daily(log):
    return log[["power", "poa_global"]].resample("D").mean()


def ageing(result):
    return result.ageing.rate.rate_pct_per_year


def with_weather(readings, seed=0):
    hours = weather(5, 60, seed)[["poa_global", "temp_air"]].tz_localize("UTC")
    monitoring = Monitoring(readings, weather=SiteWeather(hours, None, "weather.csv"))
    return measure_degradation(monitoring, MonitoringOptions())


@pytest.mark.parametrize("period", ["D", "W", "MS"])
def test_totals_give_the_rate(log, period):
    totals = log[["power", "poa_global", "temp_air"]].resample(period).mean()
    assert ageing(measured(totals)) == pytest.approx(RATE, abs=0.15)


def test_days_and_then_hours_without_their_nights_are_one_record(log, daily):
    hours = log.loc["2019":, ["power", "poa_global"]].query("poa_global > 0")
    result = measured(pd.concat([daily.loc[:"2018"], hours]))
    assert (result.route.name, result.steps) == ("totals", ())
    assert ageing(result) == pytest.approx(RATE, abs=0.15)


def test_a_failing_sensor_in_daily_totals_is_named_and_left_out(daily):
    failing = (daily.index >= "2017-03-01") & (daily.index < "2017-10-01")
    factor = np.where(failing, np.random.default_rng(0).uniform(0.02, 0.5, len(daily)), 1)
    result = measured(daily.assign(poa_global=daily["poa_global"] * factor))
    assert "2017-03-01 to 2017-09-30" in result.warnings[0].message
    assert (ageing(result), result.steps) == (pytest.approx(RATE, abs=0.15), ())


def test_a_drifting_sensor_in_daily_totals_is_not_trusted(daily):
    result = measured(daily.assign(poa_global=daily["poa_global"] * (1 - 0.02 * age(daily.index))))
    low, high = result.ageing.rate.interval_pct_per_year
    assert low < RATE < high
    assert not result.is_reliable


@pytest.mark.parametrize(
    "form",
    [
        lambda power: power.resample("D").mean().shift(1, freq="D"),
        lambda power: power.resample("W").mean(),
        lambda power: power.resample("ME").mean(),
        lambda power: power[power > 0].shift(9, freq="h"),
        lambda power: power.clip(upper=3000),
    ],
    ids=["days stamped at their end", "weeks", "months", "another clock", "clipped"],
)
def test_a_weather_file_stands_in_for_the_sensor(log, form):
    result = with_weather(form(log["power"]).to_frame())
    assert ageing(result) == pytest.approx(RATE, abs=0.15)


def test_weather_that_is_not_the_plants_is_refused(daily):
    with pytest.raises(InputError, match="does not follow the irradiance in weather"):
        with_weather(daily[["power"]], seed=1)
    with pytest.raises(InputError, match="at least two of those years"):
        with_weather(daily[["power"]].shift(1500, freq="D"))


def test_a_sensor_that_the_weather_contradicts_makes_the_result_unreliable(daily):
    monthly = daily.resample("MS").mean()
    result = with_weather(
        monthly.assign(poa_global=monthly["poa_global"] * 1.02 ** age(monthly.index))
    )
    assert ageing(result) == pytest.approx(RATE, abs=0.15)
    assert "own sensor" in result.doubts[0].message


def test_clear_days_say_more_than_energy_alone(daily):
    alone = measured(daily[["power"]])
    clear = measured(daily[["power"]], latitude_deg=LATITUDE, longitude_deg=0)
    assert ageing(clear) == pytest.approx(RATE, abs=0.4)
    # Five years that each stray by 3.5 % give a slope that strays by 3.5 / √10.
    assert alone.ageing.rate.margin > 2 * 3.5 / 10**0.5 > clear.ageing.rate.margin
    assert alone.rate.margin > 2 * 3.5 / 10**0.5
    assert (alone.ageing.soiling_loss_pct, "--weather" in alone.doubts[0].remedy) == (None, True)


def test_a_last_month_that_is_only_begun_is_left_out(daily):
    months = daily[["power"]].resample("MS").mean()
    begun = months.mul(np.r_[np.ones(len(months) - 1), 0.3], axis=0)
    assert measured(begun).daily.index.equals(months.index[:-1])
