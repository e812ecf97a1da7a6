"""Ageing apart from dirt and faults, on daily series whose story is known."""

import numpy as np
import pandas as pd
import pytest

from simulator.field.ageing.history import first_guesses
from simulator.field.ageing.jumps import Jump
from tests.field.records import ROUTES, by_route, record
from tests.field.synthetic import age, daily_series, measured

RATE = 0.7


def clean(seed=0, years=6):
    return daily_series(RATE, years=years, seed=seed, sigma=0.005, memory=0.3).dropna()


def dirt(daily, pct_per_year, washes):
    """The share that is lost to dirt, which each wash takes off. Washes are in years of age."""
    years = age(daily.index)
    return pct_per_year / 100 * (years - np.r_[0, washes][np.searchsorted(washes, years)])


def analysed(daily):
    return measured(daily.to_frame("performance_ratio"))


def between(daily, start, end):
    return (daily.index >= start) & (daily.index < end)


@pytest.mark.parametrize(
    ("pct_per_year", "washes"),
    [
        (1.5, [2.7]),
        (2.5, [1.1, 2.6, 3.5, 5.2]),
        (6, np.arange(0.4, 6)),
        (40, np.cumsum(np.random.default_rng(0).uniform(0.07, 0.2, 44))),
    ],
    ids=["once", "now and then", "each spring", "every few weeks"],
)
def test_what_a_wash_recovers_was_not_ageing(pct_per_year, washes):
    lost = dirt(clean(), pct_per_year, washes)
    result = analysed(clean() * (1 - lost))
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.1)
    assert result.ageing.soiling_loss_pct == pytest.approx(100 * lost.mean(), rel=0.2)
    assert result.total_loss.rate_pct_per_year == pytest.approx(5 * RATE, abs=0.5)
    assert result.steps == ()


def test_a_lone_wash_may_have_been_a_new_sensor_and_the_result_says_so():
    result = analysed(clean() * (1 - dirt(clean(), 1.5, [2.7])))
    assert result.ageing.rate.interval_pct_per_year[1] > RATE + 1.2
    assert "methods disagree" in result.doubts[0].message


def test_a_clean_plant_is_given_no_dirt_and_its_year_on_year_rate():
    result = analysed(clean())
    assert result.ageing.rate.rate_pct_per_year == result.rate.rate_pct_per_year
    assert (result.ageing.soiling_loss_pct, result.is_reliable) == (0, True)
    assert result.ageing.rate.margin < 0.2


@pytest.mark.parametrize("factor", [1.12, 0.9])
def test_a_step_that_undoes_an_earlier_one_is_no_loss(factor):
    daily = clean()
    result = analysed(daily * np.where(between(daily, "2019-03-10", "2020-06-01"), factor, 1))
    (spell,) = result.ageing.spells
    assert spell.loss_pct == pytest.approx(100 * (1 - factor), abs=0.7)
    assert not any(step.is_lasting for step in result.steps)
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.05)


def test_a_lost_string_among_washes_is_neither_dirt_nor_ageing():
    daily = clean() * (1 - dirt(clean(), 8, np.arange(0.3, 6, 0.45)))
    result = analysed(daily * np.where(daily.index >= "2019-02-01", 0.92, 1))
    assert [step.loss_pct for step in result.steps] == pytest.approx([8], abs=0.7)
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.15)


def test_added_modules_are_no_cleaning():
    result = analysed(clean() * np.where(clean().index >= pd.Timestamp("2018-05-01"), 1.25, 1))
    assert [step.loss_pct for step in result.steps] == pytest.approx([-25], abs=1)
    assert result.ageing.rate.rate_pct_per_year == pytest.approx(RATE, abs=0.1)


def test_intervals_hold_the_truth_on_records_drawn_at_random():
    """A small part of `benchmarks.ageing_coverage`, with each route in turn."""
    results = [by_route(record(seed, years=4), ROUTES[seed % len(ROUTES)]) for seed in range(16)]
    # At 95 %, three misses in sixteen have a chance of 4 %.
    assert sum(result["is_held"] for result in results) >= 14
    assert not any(result["misleads"] for result in results)
    assert np.median([abs(result["error"]) for result in results]) < 0.6


def test_rounding_does_not_choose_between_two_jumps_that_are_equally_near():
    for rounding in np.random.default_rng(0).normal(1, 1e-13, 20):
        sizes = {10: 0.05, 20: -0.052, 30: 0.05}
        jumps = tuple(Jump(at, size * rounding, 0.002) for at, size in sizes.items())
        assert first_guesses(jumps)[0].spells == {jumps[1:]}
