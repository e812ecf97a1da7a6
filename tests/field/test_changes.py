"""Plants that did not stay the same, and loggers that did not keep up."""

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.field.changes import Change
from simulator.report.sections.degradation_findings import findings
from tests.field.synthetic import age, measured, power_log

RATE = 0.8


@pytest.fixture(scope="module")
def log():
    return power_log(RATE, years=6, minutes=60, snow_and_gaps=False)


def totals(log, period="D"):
    return log[["power", "poa_global"]].resample(period).mean()


def scaled(readings, years, shares):
    return readings.assign(power=readings["power"] * np.interp(age(readings.index), years, shares))


def assert_rate_stands(result):
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.25)


@pytest.mark.parametrize(
    ("period", "years", "size", "kept"),
    [("MS", (1.5, 2.2), 4, 2020), ("D", (4.2, 5), 1.6, 2017), ("D", (3.5, 6), 0.2, 2017)],
    ids=["extended early", "extended late", "collapsed"],
)
def test_no_rate_is_taken_across_a_change(log, period, years, size, kept):
    readings = scaled(totals(log, period), years, (1, size))
    with_sensor, alone = measured(readings), measured(readings[["power"]])
    for result in (with_sensor, alone):
        (change,) = (step for step in result.steps if isinstance(step, Change))
        assert 1 - change.loss_pct / 100 == pytest.approx(size, rel=0.25)
        assert kept in result.daily.index.year
        assert str(change) in " ".join(findings(result))
        low, high = result.ageing.rate.interval_pct_per_year
        assert low < RATE < high
    assert_rate_stands(with_sensor)
    assert with_sensor.is_reliable == (size > 1)


def test_a_sudden_extension_late_in_the_record_is_no_sensor_fault(log):
    result = measured(scaled(totals(log), (4.5, 4.501), (1, 4)))
    assert_rate_stands(result)
    assert [step.loss_pct for step in result.steps] == [pytest.approx(-300, abs=15)]
    assert "lasting gain" in " ".join(findings(result))


def test_a_change_that_leaves_too_little_is_named_in_the_refusal(log):
    with pytest.raises(InputError, match=r"rose .*-fold between 2017.*Neither side"):
        measured(scaled(totals(log.loc[:"2018"]), (1.2, 1.8), (1, 3)))


@pytest.mark.parametrize("limits", [(2600, 5000), (5000, 2600)])
def test_another_inverter_is_found_in_daily_totals(log, limits):
    clipped = log["power"].clip(upper=np.where(log.index < "2019-06", *limits))
    result = measured(totals(log.assign(power=clipped)))
    (change,) = (step for step in result.steps if isinstance(step, Change))
    assert change.last_day_before < pd.Timestamp("2019-06-01") < change.date
    assert "inverter" in change.likely_cause
    assert_rate_stands(result)


def test_a_limit_that_stays_is_no_change(log):
    result = measured(totals(log.assign(power=log["power"].clip(upper=2600))))
    assert not any(isinstance(step, Change) for step in result.steps)


def test_the_years_beside_a_missing_one_are_compared(log):
    result = measured(totals(log).pipe(lambda days: days[days.index.year.isin([2016, 2018])]))
    assert result.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.15)
    assert any("Nothing is usable from 2016-12" in w.message for w in result.warnings)


@pytest.mark.parametrize("columns", [["power"], ["power", "poa_global"]])
def test_frozen_output_is_named_and_left_out(log, columns):
    readings = log.loc[:"2018", columns].copy()
    readings.loc["2018-10":, "power"] = 3100.0
    result = measured(readings)
    told = " ".join(warning.message for warning in result.warnings)
    assert "frozen at one value from 2018-10-01 to 2018-12-31" in told
    assert "sensor fault" not in told
    assert result.daily.index[-1].month == 9
