"""A series made ready for fitting: its logarithm, without passing dips, and each day's noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import grey_closing, median_filter

from simulator.field.seasons import (
    MAD_TO_SIGMA,
    by_calendar,
    robust_fit,
    season_and_trend,
    seasonal_terms,
)
from simulator.vectors import Bools, Floats

SMALLEST_NOISE = 5e-4
OUTLIER_SIGMAS = 4
DIP_DAYS = 35
SHALLOWEST_DIP = 0.08
NOISIEST_SEASON = 5
CLEARNESS_CLASSES = 5


@dataclass(frozen=True)
class Days:
    """Usable days, or weeks or months, with `logs` of performance and their standard `noise`."""

    dates: pd.DatetimeIndex
    logs: Floats
    noise: Floats
    irradiation: Floats
    """How much of the plant's energy each stands for, on any scale."""
    spacing_days: float

    @cached_property
    def years(self) -> Floats:
        return np.asarray((self.dates - self.dates[0]).days / 365, dtype=float)

    def where(self, kept: Bools) -> "Days":
        return Days(
            self.dates[kept],
            self.logs[kept],
            self.noise[kept],
            self.irradiation[kept],
            self.spacing_days,
        )


def weigh_days(daily: pd.Series, irradiation: pd.Series | None = None) -> Days:
    """`irradiation` is each day's. With it, what dull days do to performance is taken out."""
    daily = daily[daily > 0]
    dates, logs = daily.index, np.log(daily.to_numpy(dtype=float))
    spacing = float(np.median(np.diff(dates) / pd.Timedelta(days=1)))
    sunshine, clearness = np.ones(len(logs)), None
    if irradiation is not None:
        sunshine = irradiation.reindex(dates).fillna(irradiation.median()).to_numpy()
        if spacing < 7:
            clearness = (sunshine / by_calendar(sunshine, dates, 0.9)).clip(0, 1.2)
            logs = logs - _effect_of_cloud(logs, clearness, dates)
    level = logs - season_and_trend(pd.Series(logs, dates))[0]
    noise = _noise(level, dates, clearness)
    passing = _is_passing(level, noise, spacing)
    steady = noise < NOISIEST_SEASON * np.quantile(noise, 0.25)
    days = Days(dates, logs, noise, sunshine, spacing)
    kept = steady & ~passing
    return days.where(kept) if kept.sum() >= 18 else days


def _effect_of_cloud(logs: Floats, clearness: Floats, dates: pd.DatetimeIndex) -> Floats:
    """Fitted to day-to-day changes, in which soiling and degradation play no part."""
    dull = (1 - clearness)[:, None]
    season = np.column_stack([np.ones(len(logs)), seasonal_terms(dates, 1)])
    terms = np.hstack([dull * season, dull**2 * season])
    return np.asarray(terms @ robust_fit(np.diff(terms, axis=0), np.diff(logs)))


def _noise(level: Floats, dates: pd.DatetimeIndex, clearness: Floats | None) -> Floats:
    """By the time of year, and by how clear the day was."""
    neighbours = np.r_[np.ones(3), 0, np.ones(3)]
    padded = np.pad(level, 3, mode="reflect")
    near = np.lib.stride_tricks.sliding_window_view(padded, 7)[:, neighbours > 0]
    distance = np.abs(level - np.median(near, axis=1)) + SMALLEST_NOISE / 10
    noise = by_calendar(distance, dates, 0.6)
    if clearness is not None:
        classes = pd.Series(clearness).rank(pct=True).mul(CLEARNESS_CLASSES - 1e-9).astype(int)
        noise = noise * pd.Series(distance / noise).groupby(classes).transform("median").to_numpy()
    return np.asarray(
        np.maximum(MAD_TO_SIGMA * np.median(distance / noise) * noise, SMALLEST_NOISE)
    )


def _is_passing(level: Floats, noise: Floats, spacing_days: float) -> Bools:
    """Odd days, and deep dips of some weeks at most, as snow and outages make. Steps stay."""
    smooth = median_filter(level, 7 if spacing_days < 7 else 5, mode="mirror")
    filled = grey_closing(smooth, max(3, round(DIP_DAYS / spacing_days)) | 1, mode="mirror")
    is_dip = filled - smooth > np.maximum(SHALLOWEST_DIP, OUTLIER_SIGMAS * noise)
    return np.asarray(is_dip | (np.abs(level - smooth) > OUTLIER_SIGMAS * noise))
