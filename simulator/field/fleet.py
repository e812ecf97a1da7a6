"""A plant's inverters, inputs or strings side by side: their sum, and each against the others."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.changes import Change, find_change
from simulator.field.filters import OUTAGE_SHARE, clipping_limit, frozen_spells, named_spells
from simulator.field.trend import DAY, YEAR, require_two_years
from simulator.vectors import Bools, Floats

LEVEL_WINDOW = "45D"
SHARE_IN_SERVICE = 0.8
BRIGHT_SHARE = 0.15
STEADY_MULTIPLE = 3
SILENT = 30 * DAY
LEVELLING_ROUNDS = 8
SAME_SIZE = 1.15
# A total cannot vouch for a smaller share of itself.
SMALLEST_SEEN_SHARE = 0.02


class Total(NamedTuple):
    power: pd.Series
    warnings: tuple[Problem, ...] = ()
    rate_warnings: tuple[Problem, ...] = ()


class Fleet:
    """`power` has a column for each part, and a row for each stamp, in order."""

    def __init__(self, power: pd.DataFrame) -> None:
        self.warnings: list[Problem] = []
        self._kwh: dict[str, pd.Series] = {}
        self._unknown: set[str] = set()
        """Parts whose record ends for another reason than that they stopped."""
        power = self._with_successors(self._without_frozen(power))
        self.power, self.dates = power, power.index.normalize()
        self.sizes = power.where(power > 0).quantile(0.9)
        shares = power.to_numpy() / self.sizes.to_numpy()
        best = np.fmax.reduce(shares, axis=1)[:, None]
        self.is_down = np.isnan(shares) | ((best > BRIGHT_SHARE) & (shares < OUTAGE_SHARE * best))
        self.is_down &= ~(best <= 0)
        self._sunshine = pd.Series(best[:, 0].clip(0), self.dates).groupby(level=0).sum()
        # `days` has each part's output over the mean of all, `relative` over its neighbours'.
        self.relative = self._against_neighbours(shares, best[:, 0] > BRIGHT_SHARE)

    def _without_frozen(self, power: pd.DataFrame) -> pd.DataFrame:
        frozen = {name: spells for name in power if (spells := frozen_spells(power[name]))}
        power = power.copy() if frozen else power
        for name, spells in frozen.items():
            if spells[-1].stop == power[name].last_valid_index():
                self._unknown.add(name)
            for spell in spells:
                power.loc[spell, name] = np.nan
            message = f"{name} is frozen at one value from {named_spells(spells)}, and left out."
            self.warnings.append(Problem(message, "Check its logger."))
        return power

    def _with_successors(self, power: pd.DataFrame) -> pd.DataFrame:
        """A new inverter is joined to the one part that ends as it starts, and is as large."""
        spans = {name: (p.first_valid_index(), p.last_valid_index()) for name, p in power.items()}
        known = [name for name in spans if spans[name][0] is not None]
        joined: dict[str, pd.Series] = {}
        ends: dict[str, pd.Timestamp] = {}
        names: dict[str, str] = {}
        followed: dict[str, tuple[str, pd.Timestamp]] = {}
        for name in sorted(known, key=lambda name: spans[name][0]):
            start, end = spans[name]
            before = [n for n in ends if -SILENT < start - ends[n] < 3 * SILENT < end - ends[n]]
            before = [n for n in before if start - spans[n][0] > 3 * SILENT]
            alike = [n for n in before if _is_as_large(joined[n], power[name])]
            line = alike[0] if len(alike) == 1 else name
            followed |= {n: (name, ends[n]) for n in before}
            if line != name:
                message = (
                    f"{name} starts as {names[line]} ends, and is as large: they are taken for "
                    "one part."
                )
                self.warnings.append(Problem(message, "If they are unrelated, leave one out."))
            joined[line] = joined[line].fillna(power[name]) if line in joined else power[name]
            ends[line], names[line] = end, f"{names[line]}, then {name}" if line in names else name
        for line, (name, end) in followed.items():
            if ends[line] == end and name in joined:
                self._unknown.add(names[line])
                message = (
                    f"{names[line]} ends on {end:%Y-%m-%d}, as {name} starts. Nothing shows that "
                    "they are one system, so they are kept apart, and no loss is counted."
                )
                self.warnings.append(Problem(message, "If they are one, give them one name."))
        if len(joined) == len(known):
            return power
        return pd.DataFrame({names[name]: joined[name] for name in power if name in joined})

    @cached_property
    def changes(self) -> dict[str, Change]:
        """The parts that were extended or collapsed, against their neighbours and in themselves."""
        found = {name: find_change(self.relative[name]) for name in self.power}
        return {
            name: change
            for name, change in found.items()
            if change and self.shares_in(name, change.share(self._daily_kwh(name).index))
        }

    def shares_in(self, name: str, course: Floats) -> bool:
        """Whether its own output follows a large change against the others, or theirs changed."""
        days = self._daily_kwh(name)
        both = pd.DataFrame({"own": days, "told": course})
        first, last = (
            both.loc[: days.index[0] + YEAR - DAY],
            both.loc[days.index[-1] - YEAR + DAY :],
        )
        own, told = np.log(last.mean() / first.mean())
        return bool(abs(told) < np.log(SAME_SIZE**2) or own / told > 0.5)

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
        # Parts that cover other years were set against other means, which would look like a step.
        if levelled.count().min() < SHARE_IN_SERVICE * len(levelled):
            for _ in range(LEVELLING_ROUNDS):
                levelled /= levelled.div(levelled.median(axis=1), axis=0).median()
        # A neighbour that goes its own way would pull the middle a little with it.
        apart = levelled.div(levelled.median(axis=1), axis=0).resample("QS").median().std()
        steady = levelled.loc[:, ~(apart > STEADY_MULTIPLE * apart.median())]
        return levelled / pd.DataFrame({name: _middle(steady, levelled, name) for name in levelled})

    def _sum(self) -> pd.Series:
        level = (
            self.days.rolling(LEVEL_WINDOW, center=True)
            .median()
            .interpolate(limit_direction="both")
        )
        weights = (level * self.sizes).reindex(self.dates, method="nearest").fillna(0).to_numpy()
        up = np.where(self.is_down, 0, weights).sum(axis=1)
        made = np.where(self.is_down, 0, self.power.fillna(0)).sum(axis=1)
        whole = weights.sum(axis=1)
        return pd.Series(made * whole / np.where(up > 0, up, np.nan), self.power.index)

    def total(self, shows_steps: bool) -> Total:
        """Their sum, while most are in service. One that is down counts for its usual share.

        So does one that has changed, unless the plant's record will show that as a step.
        """
        changed = {n: c for n, c in self.changes.items() if c.is_gradual or not shows_steps}
        if not 0 < len(changed) <= self.power.shape[1] / 2:
            return self._in_service(self._sum())
        power, told = self.power.copy(), []
        for name, change in changed.items():
            power.loc[self.dates > change.last_day_before, name] = np.nan
            message = f"The output of {name} {change}. That is left out of the plant's rate."
            told.append(Problem(message, "Check the dates against the plant's log."))
        total = self._in_service(Fleet(power)._sum())
        return total._replace(warnings=(*told, *total.warnings))

    def _in_service(self, total: pd.Series) -> Total:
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
        is_silent = last and self.days.index[-1] - last > max(SILENT, 2 * step)
        return last if is_silent and name not in self._unknown else None

    def share_still_running(self, total: pd.Series) -> float:
        """How much of the silent parts' usual output is still in the plant's own total."""
        silent = {name: since for name in self.power if (since := self.silent_since(name))}
        if not silent:
            return 0.0
        total = total.reindex(self.power.index)
        known = total > 0
        days = self.power[known].clip(lower=0).groupby(self.dates[known]).sum()
        metered = total[known].groupby(self.dates[known]).sum()
        others = days.drop(columns=list(silent)).sum(axis=1).replace(0, np.nan)
        before = slice(min(silent.values()) - YEAR, min(silent.values()))
        now = slice(max(*silent.values(), self.dates[-1] - 3 * SILENT) + DAY, None)
        usual = (days[list(silent)].sum(axis=1) / others)[before].median()
        scale = (metered / days.sum(axis=1))[before].median()
        share = (metered / scale / others - 1)[now].median() / usual
        return float(np.clip(np.nan_to_num(share), 0, 1)) if usual > SMALLEST_SEEN_SHARE else 0.0

    def yearly_kwh(self, name: str, course: Floats | float = 1.0) -> float:
        """What it would have made in its last year without `course`, a share on each of its
        days."""
        days = self._daily_kwh(name)
        year = slice(days.index[-1] - YEAR + DAY, None)
        sun = self._sunshine.reindex(days.index).fillna(0)
        # The days that it has may be those of one season.
        whole_year = self._sunshine[: max(days.index[-1], self.dates[0] + YEAR)]
        whole_year = whole_year[whole_year.index[-1] - YEAR + DAY :]
        is_short = days.index[-1] - days.index[0] < YEAR - 2 * SILENT
        season = whole_year.mean() / sun.mean() if is_short else 1.0
        left = (sun * course)[year].sum() / sun[year].sum()
        return 365 * float(days[year].mean() * season / left)

    def days_with_output(self, name: str) -> pd.DatetimeIndex:
        return self._daily_kwh(name).index

    def _daily_kwh(self, name: str) -> pd.Series:
        """Up to its last day in service. Rows that are left out are nights, where a day has
        many."""
        if name not in self._kwh:
            power = self.power.loc[
                : self.days[name].last_valid_index() + DAY / 1.001, name
            ].dropna()
            step = power.index[-10_000:].to_series().diff().median()
            hours = min(step, DAY) / pd.Timedelta(hours=1)
            days = power.clip(lower=0).groupby(power.index.normalize()).sum() * hours / 1000
            self._kwh[name] = days[days > 0]
        return self._kwh[name]


def _is_as_large(old: pd.Series, new: pd.Series) -> bool:
    """By the good hours or days of the same months of the year."""
    tops = [p[p > 0].groupby(p.index[p > 0].month).quantile(0.75) for p in (old, new)]
    return bool(1 / SAME_SIZE < (tops[1] / tops[0]).median() < SAME_SIZE)


def _middle(steady: pd.DataFrame, every: pd.DataFrame, name: str) -> pd.Series:
    """Of the other steady parts, or of all others if there is no such."""
    others = steady.drop(columns=name, errors="ignore")
    return (others if others.shape[1] else every.drop(columns=name)).median(axis=1)
