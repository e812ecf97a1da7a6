"""A plant's inverters, inputs or strings side by side: their sum, and each against the others."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.filters import OUTAGE_SHARE, clipping_limit
from simulator.field.trend import DAY, YEAR, require_two_years
from simulator.vectors import Bools, Floats

LEVEL_WINDOW = "45D"
SHARE_IN_SERVICE = 0.8
BRIGHT_SHARE = 0.15
STEADY_MULTIPLE = 3
SILENT = 30 * DAY


class Total(NamedTuple):
    power: pd.Series
    warnings: tuple[Problem, ...] = ()
    rate_warnings: tuple[Problem, ...] = ()


class Fleet:
    """`power` has a column for each part, and a row for each stamp, in order."""

    def __init__(self, power: pd.DataFrame) -> None:
        power = _with_successors(power)
        self.power, self.dates = power, power.index.normalize()
        self.sizes = power.where(power > 0).quantile(0.9)
        shares = power.to_numpy() / self.sizes.to_numpy()
        best = np.fmax.reduce(shares, axis=1)[:, None]
        self.is_down = np.isnan(shares) | ((best > BRIGHT_SHARE) & (shares < OUTAGE_SHARE * best))
        self.is_down &= ~(best <= 0)
        # `days` has each part's output over the mean of all, `relative` over its neighbours'.
        self.relative = self._against_neighbours(shares, best[:, 0] > BRIGHT_SHARE)

    def _against_neighbours(self, shares: Floats, bright: Bools) -> pd.DataFrame:
        """Each day's output over that of the middle one of the others, in unclipped irradiance."""
        shares, dates = np.where(self.is_down, np.nan, shares)[bright], self.dates[bright]
        limits = [clipping_limit(pd.Series(column).dropna()) or np.inf for column in shares.T]
        free = ~(shares > 0.98 * np.array(limits)).any(axis=1)
        if free.mean() > 0.3:
            shares, dates = shares[free], dates[free]
        # Each part is first set against the mean of the same moments, so that gaps cancel.
        known = ~np.isnan(shares)
        mean = np.nansum(shares, axis=1, keepdims=True) / known.sum(axis=1, keepdims=True)
        own, all_ = (pd.DataFrame(v, dates, self.power.columns) for v in (shares, known * mean))
        self.days = own.groupby(level=0).sum().replace(0, np.nan) / all_.groupby(level=0).sum()
        self.irradiation = pd.Series(mean[:, 0], dates).groupby(level=0).sum()
        levelled = self.days / self.days.median()
        # A neighbour that goes its own way would pull the middle a little with it.
        apart = levelled.div(levelled.median(axis=1), axis=0).resample("QS").median().std()
        steady = levelled.loc[:, ~(apart > STEADY_MULTIPLE * apart.median())]
        return levelled / pd.DataFrame({name: _middle(steady, levelled, name) for name in levelled})

    def total(self) -> Total:
        """Their sum, while most are in service. One that is down counts for its usual share."""
        level = (
            self.days.rolling(LEVEL_WINDOW, center=True)
            .median()
            .interpolate(limit_direction="both")
        )
        weights = (level * self.sizes).reindex(self.dates, method="nearest").fillna(0).to_numpy()
        up = np.where(self.is_down, 0, weights).sum(axis=1)
        made = np.where(self.is_down, 0, self.power.fillna(0)).sum(axis=1)
        whole = weights.sum(axis=1)
        total = pd.Series(made * whole / np.where(up > 0, up, np.nan), self.power.index)

        logged = self.power.notna().groupby(self.dates).any()
        in_service = (logged.cummax() & logged[::-1].cummax()) @ self.sizes.fillna(0)
        most = in_service.index[in_service >= SHARE_IN_SERVICE * in_service.max()]
        first, last = most[0], most[-1]
        if max(first - self.dates[0], self.dates[-1] - last) < 3 * SILENT:
            return Total(total)
        dates = f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        try:
            require_two_years(pd.Series(1.0, most))
        except InputError:
            warning = Problem(
                f"Most of the plant is logged only from {dates}. At other times its output is "
                "estimated from the parts that were logged.",
                "Go by the rate of each part.",
            )
            return Total(total, rate_warnings=(warning,))
        message = f"The plant's rate is that of {dates}, when most of its parts were logged."
        return Total(total.where((self.dates >= first) & (self.dates <= last)), (Problem(message),))

    def silent_since(self, name: str) -> pd.Timestamp | None:
        """The last day with output, if the others went on well beyond it."""
        last = self.days[name].last_valid_index()
        step = self.days.index.to_series().diff().median()
        return last if last and self.days.index[-1] - last > max(SILENT, 2 * step) else None

    def yearly_kwh(self, name: str) -> float:
        """In its last year. Rows that are left out are nights, where a day has many."""
        until = self.days[name].last_valid_index()
        power = self.power.loc[until - YEAR + DAY : until + DAY / 1.001, name].dropna()
        hours = min(power.index.to_series().diff().median(), DAY) / pd.Timedelta(hours=1)
        days = power.clip(lower=0).groupby(power.index.normalize()).sum() * hours / 1000
        return 365 * float(days[days > 0].mean())


def _with_successors(power: pd.DataFrame) -> pd.DataFrame:
    """A part that takes over where another ends, as a new inverter does, is joined to it."""
    spans = {name: (p.first_valid_index(), p.last_valid_index()) for name, p in power.items()}
    known = [name for name in spans if spans[name][0] is not None]
    joined: dict[str, pd.Series] = {}
    ends: dict[str, pd.Timestamp] = {}
    names: dict[str, str] = {}
    for name in sorted(known, key=lambda name: spans[name][0]):
        start, end = spans[name]
        before = (n for n in ends if -SILENT < start - ends[n] < 3 * SILENT < end - ends[n])
        line = next((n for n in before if start - spans[n][0] > 3 * SILENT), name)
        joined[line] = joined[line].fillna(power[name]) if line in joined else power[name]
        ends[line], names[line] = end, f"{names[line]}, then {name}" if line in names else name
    if len(joined) == len(known):
        return power
    return pd.DataFrame({names[name]: joined[name] for name in power if name in joined})


def _middle(steady: pd.DataFrame, every: pd.DataFrame, name: str) -> pd.Series:
    """Of the other steady parts, or of all others if there is no such."""
    others = steady.drop(columns=name, errors="ignore")
    return (others if others.shape[1] else every.drop(columns=name)).median(axis=1)
