"""The degradation rate of any daily series: year-on-year, and by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.bootstrap import Bootstrap, Rate
from simulator.vectors import Floats

DAY = pd.Timedelta(days=1)
YEAR = pd.Timedelta(days=365)
PAIRING_TOLERANCE = pd.Timedelta(days=8)
BLANK_ENDS_ALLOWED = pd.Timedelta(days=21)
MISSING_YEAR = pd.Timedelta(days=300)
MIN_DAILY_PAIRS = 30
MIN_PAIRS = 10


class TooLittleDataError(InputError):
    """The series cannot give a rate. Optional methods catch this, and are left out."""


@dataclass(frozen=True)
class YearOnYear:
    """The median of `pairs`: each day's yearly loss against the same day a year before."""

    rate: Rate
    pairs: pd.Series


def year_on_year(daily: pd.Series, bootstrap: Bootstrap | None = None) -> YearOnYear:
    """The year-on-year rate (Jordan et al. 2018), as a share of the first year's median.

    `daily` is indexed by date and may have any scale; weekly and monthly values work too.
    Blank days are dropped before pairing.
    """
    require_two_years(daily)
    return year_on_year_of_part(daily, bootstrap or Bootstrap())


def year_on_year_of_part(
    daily: pd.Series, bootstrap: Bootstrap, not_across: Sequence[pd.Timestamp] = ()
) -> YearOnYear:
    """The same for some of the days of a record that is long enough: only pairs are needed.

    Pairs that have one of the dates `not_across` between their two days are left out.
    """
    daily = daily.dropna().sort_index()
    if daily.empty:
        raise TooLittleDataError(Problem("There are no usable days."))
    level = first_year_level(daily)
    needed = MIN_PAIRS if len(daily) > 1 and _spacing(daily.index) >= 7 * DAY else MIN_DAILY_PAIRS
    pairs = _pairs(daily / level, not_across, 1)
    if len(pairs) < needed:
        # Where whole years are missing, the nearest years that are there are compared.
        longest_gap = daily.index.to_series().diff().max()
        if longest_gap > MISSING_YEAR:
            wider = (
                _pairs(daily / level, not_across, n) for n in range(2, longest_gap // YEAR + 3)
            )
            pairs = next((found for found in wider if len(found) >= needed), pairs)
    if len(pairs) < needed:
        raise TooLittleDataError(
            Problem(
                f"Only {len(pairs)} usable days have a usable day one year before them.",
                f"Year-on-year needs at least {needed}: give data that covers the same months "
                "in consecutive years.",
            )
        )
    ordered = pairs.sort_values()
    losses = ordered.to_numpy()
    taken = bootstrap.counts(ordered.index.day_of_year.to_numpy()).cumsum(axis=1)
    medians = losses[(2 * taken >= taken[:, -1:]).argmax(axis=1)]
    rate = bootstrap.rate(float(np.median(losses)), medians)
    return YearOnYear(rate, pairs)


def least_squares(daily: pd.Series, bootstrap: Bootstrap | None = None) -> Rate:
    """The slope of an ordinary least-squares line, as a share of its starting value."""
    bootstrap = bootstrap or Bootstrap()
    require_two_years(daily)
    daily = daily.dropna().sort_index()
    years, values = years_since_start(daily.index), daily.to_numpy()
    slope, start = np.polyfit(years, values, 1)

    counts = bootstrap.counts(daily.index.day_of_year.to_numpy())
    moments = np.column_stack([years, values, years**2, years * values])
    x, y, xx, xy = (counts @ moments).T / counts.sum(axis=1)
    slopes = (xy - x * y) / np.maximum(xx - x**2, 1e-12)
    return bootstrap.rate(-100 * slope / start, -100 * slopes / start)


def total_loss(daily: pd.Series, bootstrap: Bootstrap | None = None) -> Rate:
    """The median loss [%] between the days of the first year and the same days of the last."""
    dates = daily.index
    years = years_apart(daily)
    last = daily[dates >= dates[0] + pd.DateOffset(years=years)]
    last.index -= pd.DateOffset(years=years - 1)
    last = last[last.index < dates[0] + pd.DateOffset(years=2)]
    both = pd.concat([daily[dates < dates[0] + pd.DateOffset(years=1)], last])
    return year_on_year_of_part(both[~both.index.duplicated()], bootstrap or Bootstrap()).rate


def years_apart(daily: pd.Series) -> int:
    """As many whole years as leave at least half a year of days at the end."""
    return max(int((daily.index[-1] - daily.index[0]) / YEAR - 0.5), 1)


def years_since_start(times: pd.DatetimeIndex) -> Floats:
    return np.asarray((times - times[0]) / YEAR, dtype=float)


def first_year_level(daily: pd.Series) -> float:
    """The median of the first 365 days, without the zeros of outages."""
    daily = daily.dropna()
    first = daily.to_numpy()[daily.index < daily.index[0] + YEAR]
    working = first[first > max(np.quantile(first, 0.99), 0) / 1000]
    if not len(working):
        raise TooLittleDataError(
            Problem("No value in the first year is above zero.", "Give data from a working plant.")
        )
    return float(np.median(working))


def require_two_years(daily: pd.Series) -> None:
    """Two whole years of dates, of which a few at the ends may be blank."""
    usable = daily.dropna().index
    for dates, slack in ((usable, BLANK_ENDS_ALLOWED), (daily.index, 0 * DAY)):
        if len(dates) < 2:
            found = f"There {'is 1 usable day' if len(dates) else 'are no usable days'}."
        elif dates.max() + _spacing(dates) + slack < dates.min() + 2 * YEAR:
            days = (dates.max() - dates.min()).days + 1
            found = (
                f"The data covers {days} days, {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}."
            )
        else:
            continue
        raise TooLittleDataError(
            Problem(
                found,
                "A degradation rate needs at least two years (730 days), so that each season "
                "can be compared with itself.",
            )
        )


def _spacing(dates: pd.DatetimeIndex) -> pd.Timedelta:
    return pd.Timedelta(np.median(np.diff(np.sort(dates.values))))


def _pairs(daily: pd.Series, not_across: Sequence[pd.Timestamp], apart: int) -> pd.Series:
    """Each day is paired with the latest day that is `apart` years, or up to 8 days more, before
    it."""
    dates, values = daily.index, daily.to_numpy()
    anniversaries = dates + pd.DateOffset(years=apart)
    earlier = anniversaries.searchsorted(dates, side="right") - 1
    paired = (earlier >= 0) & (dates - anniversaries[earlier] <= PAIRING_TOLERANCE)
    for date in not_across:
        paired &= (dates < date) | (dates[earlier] >= date)
    earlier = earlier[paired]
    years = np.asarray((dates[paired] - dates[earlier]) / YEAR)
    return pd.Series(100 * (values[earlier] - values[paired]) / years, index=dates[paired])
