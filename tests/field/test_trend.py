import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.field.bootstrap import Bootstrap
from simulator.field.trend import least_squares, year_on_year
from tests.field.synthetic import daily_series


def line(rate, periods, freq="D"):
    dates = pd.date_range("2017-01-01", periods=periods, freq=freq)
    return pd.Series(1 - rate / 100 * np.asarray((dates - dates[0]).days) / 365, dates)


@pytest.mark.parametrize(("periods", "freq"), [(730, "D"), (160, "W"), (36, "MS")])
def test_a_straight_line_gives_its_slope(periods, freq):
    series = 37 * line(1.5, periods, freq)
    assert least_squares(series).rate_pct_per_year == pytest.approx(1.5)
    # Year-on-year is a share of the level in the middle of the first year.
    expected = 1.5 / (1 - 0.015 / 2)
    assert year_on_year(series).rate.rate_pct_per_year == pytest.approx(expected, abs=0.002)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_both_rates_equal_rdtools():
    rdtools = pytest.importorskip("rdtools", reason="RdTools is the peer for these rates")
    for seed, gaps in enumerate((0, 0.3, 0.8)):
        series = daily_series(0.9, years=4.3, seed=seed, sigma=0.02, gaps=gaps)
        theirs = rdtools.degradation_year_on_year(series.dropna(), uncertainty_method=None)
        assert year_on_year(series).rate.rate_pct_per_year == pytest.approx(-theirs, abs=1e-9)
        theirs = rdtools.degradation_ols(series.dropna())[0]
        assert least_squares(series).rate_pct_per_year == pytest.approx(-theirs, abs=1e-9)


@pytest.mark.parametrize("memory", [0, 0.9])
def test_the_interval_covers_the_truth_as_often_as_it_says(memory):
    bootstrap = Bootstrap(confidence_pct=80, draws=100)
    series = (daily_series(0.8, years=3, seed=seed, memory=memory) for seed in range(150))
    rates = [year_on_year(daily, bootstrap).rate for daily in series]
    covered = [abs(rate.rate_pct_per_year - 0.8 / 0.996) < rate.margin for rate in rates]
    # Three standard deviations of a count of 150 are 0.1.
    assert np.mean(covered) == pytest.approx(0.8, abs=0.1)


def test_the_seed_fixes_the_interval():
    series = daily_series(1)
    first, again, other = (year_on_year(series, Bootstrap(seed=s)).rate for s in (1, 1, 2))
    assert first == again
    assert first.interval_pct_per_year != other.interval_pct_per_year
    assert first.rate_pct_per_year == other.rate_pct_per_year


@pytest.mark.parametrize("estimator", [year_on_year, least_squares])
@pytest.mark.parametrize(
    "series", [line(1, 729), line(1, 1), line(1, 1100).where(np.arange(1100) < 500)]
)
def test_under_two_years_is_refused(estimator, series):
    with pytest.raises(InputError, match="at least two years"):
        estimator(series)


def test_years_that_share_no_season_are_refused():
    series = line(1, 1095)
    first_half = (series.index.month <= 5) & (series.index.year == 2017)
    series = series[np.where(series.index.year == 2018, series.index.month > 6, first_half)]
    with pytest.raises(InputError, match="same months"):
        year_on_year(series)
