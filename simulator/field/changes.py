"""Finds where a record stops being that of one plant: an extension, a collapse, a new inverter."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.field.seasons import by_calendar, robust_sigma, seasonal_terms
from simulator.field.steps import Step
from simulator.field.trend import DAY, YEAR, years_since_start
from simulator.vectors import Floats, Ints

# As logarithms: more than a year's weather or soiling can do, and faster than modules degrade.
SMALLEST_CHANGE = 0.22
SLOWEST_PER_YEAR = 0.12
CLEAR_SIGMAS = 6
FEWEST_MONTHS = 20
LONGER_THAN_SNOW_MONTHS = 8
WIDTHS_MONTHS = (0, 1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 21, 24, 28, 32, 36, 42, 48)
SMALLEST_NOISE = 0.01
SMALLEST_CHANGE_OF_SLOPE = 0.08
GRADUAL = 100 * DAY


@dataclass(frozen=True)
class Change(Step):
    """A step that no rate may be taken across. It may take months."""

    @property
    def is_gradual(self) -> bool:
        return bool(self.date - self.last_day_before > GRADUAL)

    def share(self, dates: pd.DatetimeIndex) -> Floats:
        """Of the output before it."""
        done = np.asarray((dates - self.last_day_before) / (self.date - self.last_day_before))
        return np.asarray(1 - self.loss_pct / 100 * done.clip(0, 1))

    def __str__(self) -> str:
        left = 1 - self.loss_pct / 100
        how = f"rose {left:.1f}-fold" if left > 2 else f"{'rose' if left > 1 else 'fell'} by "
        how += f"{abs(self.loss_pct):.0f} %" * (left <= 2)
        return f"{how} between {self.last_day_before:%Y-%m-%d} and {self.date:%Y-%m-%d}"


class _Ramp(NamedTuple):
    """The months from `start` up to `end` are on their way from one level to the other."""

    start: int
    end: int
    size: float
    levelled: Floats
    """The values without their season."""


def find_change(daily: pd.Series) -> Change | None:
    """The clearest lasting change of level in days, weeks or months of performance."""
    daily = daily[daily > 0]
    months = np.log(daily).resample("MS").median().dropna()
    ramp = _clearest_ramp(months, WIDTHS_MONTHS, SMALLEST_CHANGE)
    if ramp is None:
        return None
    dates = months.index
    is_last = ramp.end == len(dates)
    before = daily.index[daily.index < dates[ramp.start]][-1]
    after = daily.index[-1] if is_last else daily.index[daily.index >= dates[ramp.end]][0]
    years = (ramp.end - ramp.start) / 12
    if abs(ramp.size) < SLOWEST_PER_YEAR * years:
        return None
    # Soiling that is washed off, and a fault that is mended, leave the plant where it began.
    first, last = np.median(ramp.levelled[:12]), np.median(ramp.levelled[-LONGER_THAN_SNOW_MONTHS:])
    if (last - first) / ramp.size < 0.5:
        return None
    cause = "An extension, a major repair" if ramp.size > 0 else "A failure, modules taken away"
    done = (ramp.end - ramp.start) / (ramp.end - ramp.start + 1) if is_last else 1
    loss_pct = -100 * done * float(np.expm1(ramp.size))
    return Change(after, before, loss_pct, likely_cause=f"{cause}, or a changed meter or sensor")


def find_new_limit(daily: pd.Series, irradiation: pd.Series) -> Change | None:
    """In daily totals, a power limit shows in how far bright days fall short of dull ones."""
    daily = daily[daily > 0]
    irradiation = irradiation.reindex(daily.index)
    brighter, better = (irradiation / irradiation.quantile(0.9)).diff(), np.log(daily).diff()
    slopes = (better / brighter)[brighter.abs() > 0.15].resample("MS")
    months = slopes.median()[slopes.count() >= 4]
    ramp = _clearest_ramp(months, (0,), SMALLEST_CHANGE_OF_SLOPE)
    if ramp is None:
        return None
    # A month goes by the most of its days, so the day is known to half a month.
    start = months.index[ramp.start]
    before, after = months.index[ramp.start - 1] + 14 * DAY, start + 14 * DAY
    energy = daily * irradiation
    old, new = (
        energy[year].sum() / irradiation[year].sum()
        for year in (slice(before - YEAR, before), slice(after, after + YEAR))
    )
    if not (new / old - 1) * ramp.size > 0:
        return None
    cause = "Another inverter or export limit, since bright days changed more than dull ones"
    return Change(after, before, 100 * float(1 - new / old), likely_cause=cause)


def _clearest_ramp(months: pd.Series, widths: tuple[int, ...], smallest: float) -> _Ramp | None:
    """The one that adds most to a season and a straight line, if it stands well out of the
    noise."""
    count, values = len(months), months.to_numpy()
    if count < FEWEST_MONTHS:
        return None
    season = seasonal_terms(months.index, harmonics=2 if count < 36 else 4)
    plain = np.column_stack([season, np.ones(count), years_since_start(months.index)])
    starts, ends = _spans(count, widths)
    done = ((np.arange(count)[:, None] - starts + 1) / (ends - starts + 1)).clip(0, 1)
    shapes, weight = done, np.ones(count)
    for _ in range(4):
        basis = np.linalg.qr(plain * weight[:, None])[0]
        both = np.column_stack([values, shapes]) * weight[:, None]
        both -= basis @ (basis.T @ both)
        left, free = both[:, 0], both[:, 1:]
        lengths = np.sqrt((free**2).sum(axis=0)) + 1e-9
        best = int(np.argmax(np.abs(left @ free) / lengths))
        size = float(left @ free[:, best] / lengths[best] ** 2)
        if abs(size) < smallest / 2:
            return None
        misfit = left - size * free[:, best]
        scatter = robust_sigma(misfit) * np.sqrt(count / (count - plain.shape[1] - 3))
        sigmas = abs(size) * lengths[best] / max(scatter, SMALLEST_NOISE * np.median(weight))
        rest, misfit = values - size * shapes[:, best], misfit / weight
        noise = np.maximum(1.5 * by_calendar(np.abs(misfit), months.index, 0.5), SMALLEST_NOISE)
        weight = 1 / np.hypot(noise, misfit / 2)
        # Output changes evenly, and its logarithm does not.
        shapes = np.log1p(np.expm1(np.clip(size, -3, 3)) * done) / np.clip(size, -3, 3)
    if abs(size) < smallest or sigmas < CLEAR_SIGMAS:
        return None
    # Each level must have lasted, though a change may still be going on at the end.
    if min(ends[best], count - starts[best]) < LONGER_THAN_SNOW_MONTHS:
        return None
    fitted = np.linalg.lstsq(plain * weight[:, None], rest * weight)[0]
    return _Ramp(int(starts[best]), int(ends[best]), size, values - season @ fitted[:-2])


def _spans(count: int, widths: tuple[int, ...]) -> tuple[Ints, Ints]:
    starts = range(1, count - 1)
    spans = np.array(sorted({(at, min(at + width, count)) for at in starts for width in widths}))
    return spans[:, 0], spans[:, 1]
