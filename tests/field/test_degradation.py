import re

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.field.clock import angle_of_incidence, on_solar_clock
from simulator.field.normalise import at_stc, cell_temperature
from tests.field.synthetic import LATITUDE, TILT, age, measured, power_log, weather

RATE = 0.8


@pytest.fixture(scope="module")
def log():
    return power_log(RATE, years=4, minutes=60)


@pytest.fixture(scope="module")
def plain(log):
    return measured(log)


def removed(result, name):
    return next(step.removed for step in result.removals if step.name == name)


def assert_rate_stands(result):
    assert result.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.1)


@pytest.mark.parametrize(("seed", "rate"), [(1, 0), (2, 1.2), (3, 2)])
def test_known_rates_are_recovered_through_noise_seasons_snow_and_gaps(seed, rate):
    result = measured(power_log(rate, years=4, minutes=60, seed=seed))
    assert result.rate.rate_pct_per_year == pytest.approx(rate, abs=0.1)
    assert result.is_reliable
    assert (result.steps, result.clock_changes, result.drift_corrected) == ((), (), False)


def test_the_filters_account_for_every_row(log, plain):
    assert sum(step.removed for step in plain.removals) + plain.removals[-1].remaining == len(log)
    assert removed(plain, "low_light") == (log["poa_global"] < 200).sum()
    assert removed(plain, "outage") >= ((log["power"] == 0) & (log["poa_global"] >= 200)).sum()
    assert removed(plain, "clipping") == removed(plain, "stuck_sensor") == 0


def test_snowy_days_are_gone(plain):
    assert removed(plain, "snow_and_shade") > 0
    assert plain.daily.min() > 90


def test_performance_is_corrected_as_in_the_thesis():
    readings = pd.DataFrame({"power": [3600.0], "poa_global": [800.0], "temp_module": [42.6]})
    readings["temp_cell"], _ = cell_temperature(readings)
    assert readings["temp_cell"][0] == pytest.approx(45)
    assert at_stc(readings["power"], readings, -0.5)[0] == pytest.approx(3600 / 0.8 / 0.9)


def test_a_nameplate_gives_a_ratio_and_leaves_the_rate(log, plain):
    result = measured(log, rated_power_kw=5)
    assert result.daily.iloc[:300].median() == pytest.approx(90, abs=1.5)
    assert result.rate.rate_pct_per_year == pytest.approx(plain.rate.rate_pct_per_year)
    assert (plain.daily_is_relative, result.daily_is_relative) == (True, False)


def test_vestby_takes_the_least_uncertain_set_and_the_spread_holds_every_choice(plain):
    errors = [trial.rate.standard_error_pct_per_year for trial in plain.vestby.trials]
    assert plain.vestby.best.rate.standard_error_pct_per_year == min(errors)
    assert plain.vestby.best.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.15)
    rates = [choice.rate.rate_pct_per_year for choice in plain.choices]
    low, high = plain.range_pct_per_year
    assert len(rates) == 9
    assert low <= min(rates) < max(rates) <= high


def test_air_temperature_will_do(log):
    assert_rate_stands(measured(log.drop(columns="temp_module")))


def test_clipping_is_removed(log):
    result = measured(log.assign(power=log["power"].clip(upper=3200)))
    assert removed(result, "clipping") >= (log["power"] > 3200).sum()
    assert_rate_stands(result)


def test_stuck_and_loose_sensors_are_removed(log):
    log = log.copy()
    log.loc["2018-05-01":"2018-06-15", "poa_global"] = 612.0
    log.loc["2019-06":"2019-08", "temp_module"] = log["temp_air"]
    log.loc["2017-05-01":"2017-05-09", "temp_module"] = 31.0
    result = measured(log)
    sunny = (log.loc["2017-05-01":"2017-05-09", "poa_global"] >= 200).sum()
    assert removed(result, "stuck_sensor") == len(log.loc["2018-05-01":"2018-06-15"]) + sunny
    assert result.daily.loc["2019-06":"2019-08"].empty
    assert_rate_stands(result)


def test_a_drifting_irradiance_sensor_is_corrected_and_the_interval_owns_up(log, plain):
    drifted = log.assign(poa_global=log["poa_global"] * (1 - 0.02 * age(log.index)))
    result = measured(drifted)
    low, high = result.rate.interval_pct_per_year
    assert result.drift_corrected
    assert low < RATE < high
    assert result.rate.margin > plain.rate.margin
    uncorrected = measured(drifted, correct_drift=False)
    assert uncorrected.rate.rate_pct_per_year < -1
    assert not uncorrected.is_reliable


def test_a_slow_drift_in_a_long_record_is_warned_of():
    log = power_log(RATE, years=6, minutes=60, snow_and_gaps=False)
    haze = np.random.default_rng(1).normal(1, 0.03, 2200)[(log.index - log.index[0]).days]
    light = log["poa_global"] * haze * (1 - 0.008 * age(log.index))
    result = measured(log.assign(poa_global=light, power=log["power"] * haze))
    assert result.drift.rate.rate_pct_per_year == pytest.approx(0.8, abs=0.3)
    assert any("irradiance sensor" in warning.message for warning in result.warnings)
    assert not result.is_reliable


def test_a_brightening_sky_is_not_taken_for_drift(log):
    sky = 1 + 0.02 * age(log.index)
    result = measured(log.assign(poa_global=log["poa_global"] * sky, power=log["power"] * sky))
    assert not result.drift_corrected
    assert_rate_stands(result)


def test_daylight_saving_repeated_rows_and_disorder_change_nothing(log, plain):
    local = log.set_axis(log.index.tz_localize("UTC").tz_convert("Europe/Berlin").tz_localize(None))
    result = measured(pd.concat([local, local.iloc[:500]]).sample(frac=1, random_state=0))
    assert result.rate.rate_pct_per_year == pytest.approx(plain.rate.rate_pct_per_year, abs=0.01)
    assert removed(result, "duplicate") == 500 + local.index.duplicated().sum()
    assert [change.shift_hours for change in result.clock_changes] == [1, -1] * 4


def test_days_stay_whole_when_noon_falls_at_the_loggers_midnight(log, plain):
    result = measured(log.set_axis(log.index + pd.Timedelta(hours=11)))
    assert result.daily.to_numpy() == pytest.approx(plain.daily.to_numpy())


def test_the_angle_of_incidence_needs_no_time_zone():
    frame = weather(years=1, minutes=15)
    placed, _ = on_solar_clock(frame.set_axis(frame.index + pd.Timedelta(hours=5)))
    error = angle_of_incidence(placed, LATITUDE, TILT, None) - frame["aoi"]
    assert error[frame["poa_global"] > 400].abs().max() < 3


@pytest.mark.parametrize(
    ("spoil", "words", "has_air"),
    [
        (lambda back, air, years: back - (back - air) * 0.15 * years, "comes off", False),
        (
            lambda back, air, years: back.mask(years > 2.2, air + 0.4 * (back - air)),
            "comes off",
            True,
        ),
        (lambda back, air, years: back.mask(years > 2.5, 110.0), "stuck.*from about 2018-07", True),
        (lambda back, air, years: back.mask(years > 2.5), "blank.*usual temperature", False),
    ],
)
def test_a_bad_module_thermometer_is_done_without(log, spoil, words, has_air):
    log = log.assign(temp_module=spoil(log["temp_module"], log["temp_air"], age(log.index)))
    result = measured(log if has_air else log.drop(columns="temp_air"))
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.1 if has_air else 0.25)
    assert any(re.search(words, warning.message) for warning in result.warnings)


def test_a_drifting_air_thermometer_does_not_condemn_the_modules(log):
    result = measured(log.assign(temp_air=log["temp_air"] + 2 * age(log.index)))
    assert "module's back" in result.temperature
    assert_rate_stands(result)


def test_without_a_temperature_none_is_claimed_and_the_interval_is_wider(log, plain):
    result = measured(log[["power", "poa_global"]])
    assert (result.temperature, result.coefficients) == (None, None)
    assert result.ageing.rate.margin > plain.ageing.rate.margin


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda log: log.loc[:"2017-10"], "at least two years"),
        (lambda log: log.assign(poa_global=log["poa_global"] / 1000), "kW/m2"),
        (lambda log: log.assign(temp_module=1.8 * log["temp_module"] + 32), "degF"),
        (lambda log: log.assign(power=-log["power"]), "does not follow"),
        (lambda log: log.assign(power=log["power"].cumsum()), "running total"),
        (lambda log: log.assign(power=0.0), "usual output"),
        (lambda log: pd.concat([log, log.assign(power=log["power"] / 2)]), "one inverter"),
        (lambda log: pd.concat([log, log.shift(9, freq="s") / 2]), "--column part"),
        (lambda log: log.assign(power=log["power"] * 0.8 ** age(log.index)), "implausible"),
        (lambda log: log.assign(power=log["power"] * 1.05 ** age(log.index)), "implausible"),
    ],
)
def test_data_that_can_give_no_rate_is_refused(log, spoil, message):
    with pytest.raises(InputError, match=message):
        measured(spoil(log))


def test_a_long_outage_is_pointed_out(log):
    result = measured(log.assign(power=log["power"] * np.where(age(log.index) > 2.5, 1e-3, 1)))
    assert any("usual output" in warning.message for warning in result.warnings)
