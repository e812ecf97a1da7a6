"""The degradation under the likeliest history, and an interval that allows for the others."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import log_ndtr, softmax, stdtr

from simulator.field.ageing.days import Days
from simulator.field.ageing.history import LARGEST_CLEANING, History, first_guesses, other_accounts
from simulator.field.ageing.jumps import SMALLEST_JUMP, Jump, find_jumps
from simulator.field.ageing.model import Fit, Model
from simulator.field.bootstrap import Rate
from simulator.vectors import Floats

# What lasts for years, as multiples of what lasts for weeks, and how likely each is beforehand.
SLOW_MULTIPLES = {0.25: 0.3, 0.5: 0.3, 1: 0.2, 2: 0.12, 4: 0.06, 8: 0.02}
DEGREES_OF_FREEDOM = 7
MOST_ROUNDS = 3
SUSPECT_SIGMAS = 2.3
MOST_MOVES = 12
MOST_RIVALS = 12
FARTHEST_RIVAL = 8
# No plant follows the model exactly, so evidence between accounts counts for less than it seems.
TEMPER = 1.6
CLEAR_SIGMAS = 4
USUAL_CLEANING = 0.08
LEAST_PLAUSIBLE = -14
RELUCTANCE = 2


@dataclass(frozen=True)
class Allowance:
    """Errors that a record cannot show, as standard deviations: of a year's mean, of a trend."""

    yearly_pct: float = 0.0
    trend_pct_per_year: float = 0.0
    share_of_rate: float = 0.0
    """For clipping that cannot be seen, which hides a part of any loss."""


@dataclass(frozen=True)
class Separation:
    """`soiling` is the share that soiling leaves of performance on each of `days`."""

    rate: Rate
    rate_as_told: Rate
    """With the interval that holds if `history` is true."""
    days: Days
    history: History
    soiling: pd.Series

    @property
    def soiling_loss_pct(self) -> float:
        """The share of the energy that soiling took."""
        return 100 * float(
            np.average(1 - self.soiling.clip(upper=1), weights=self.days.irradiation)
        )

    def passing_share(self, dates: pd.DatetimeIndex | pd.Series) -> Floats:
        """The share of performance that soiling and passing faults leave on any dates."""
        logs = np.log(self.soiling.to_numpy())
        for start, end in self.history.faults:
            logs[start.at : end.at] += start.size
        latest = np.maximum(self.days.dates.searchsorted(dates, side="right") - 1, 0)
        return np.asarray(np.exp(logs[latest]))


def separate(
    days: Days, allowance: Allowance, confidence_pct: float, shows_soiling: bool = True
) -> Separation:
    """Without `shows_soiling`, only jumps too large for weather or soiling are looked at."""
    smallest = SMALLEST_JUMP if shows_soiling else LARGEST_CLEANING
    jumps = tuple(jump for jump in find_jumps(days) if abs(jump.size) >= smallest)
    searches = [
        _Search(Model(days, jumps, allowance.yearly_pct / 100), guess, jumps, smallest)
        for guess in first_guesses(jumps)
    ]
    best = max(searches, key=lambda search: search.merit(search.history))
    # The best account comes first. Each search has its own variances, which suit its accounts.
    accounts = {account: s.model for s in searches if s is not best for account in s.close_accounts}
    accounts = dict.fromkeys(best.close_accounts, best.model) | {
        account: model for account, model in accounts.items() if account not in best.close_accounts
    }
    fits, scores = [], []
    for account, model in accounts.items():
        for multiple, chance in SLOW_MULTIPLES.items():
            fits.append(model.fit(account, multiple * model.wandering))
            scores.append(_score(account, fits[-1]) + np.log(chance))
    rates, own = 100 * np.array([fit.rate for fit in fits]), slice(len(SLOW_MULTIPLES))
    value = float(softmax(scores[own]) @ rates[own])
    unseen = np.hypot(allowance.trend_pct_per_year, allowance.share_of_rate * value)
    errors = np.hypot([100 * fit.error for fit in fits], unseen)
    return Separation(
        _mixture(value, rates, errors, softmax(np.array(scores) / TEMPER), confidence_pct),
        _mixture(value, rates[own], errors[own], softmax(scores[own]), confidence_pct),
        *(days, best.history, pd.Series(np.exp(best.model.soiling(best.history)), days.dates)),
    )


def _mixture(
    value: float, rates: Floats, errors: Floats, weights: Floats, confidence_pct: float
) -> Rate:
    def quantile(share: float) -> float:
        def excess(rate: float) -> float:
            return float(weights @ stdtr(DEGREES_OF_FREEDOM, (rate - rates) / errors) - share)

        return float(brentq(excess, min(rates - 20 * errors), max(rates + 20 * errors)))

    tail = (1 - confidence_pct / 100) / 2
    error = float(np.sqrt(weights @ (errors**2 + (rates - value) ** 2)))
    return Rate(value, (quantile(tail), quantile(1 - tail)), error, confidence_pct).reaching(value)


class _Search:
    """Changes one claim of the history at a time while that helps, and tunes the model to it."""

    def __init__(
        self, model: Model, history: History, jumps: tuple[Jump, ...], smallest: float
    ) -> None:
        self.model, self.history = model, history
        self.scores: dict[History, float] = {}
        for _ in range(MOST_ROUNDS):
            model.tune(self.history)
            tuned_for, self.scores = self.history, {}
            missed = model.missed_jump(self.history)
            is_new = all(jump.at != missed.at for jump in jumps)
            if is_new and abs(missed.size) > max(SUSPECT_SIGMAS * missed.error, smallest):
                # The model has already taken up a part of it, so it may well be larger.
                missed = replace(missed, error=max(missed.error, abs(missed.size) / 2))
                jumps = tuple(sorted((*jumps, missed), key=lambda jump: jump.at))
            for _ in range(MOST_MOVES):
                before = self.history
                self.history = max((before, *other_accounts(before, jumps)), key=self.merit)
                if self.history == before:
                    break
            if self.history == tuned_for:
                break

    def merit(self, history: History) -> float:
        if history not in self.scores:
            self.scores[history] = _score(history, self.model.fit(history, self.model.wandering))
        return self.scores[history] - _reluctance(history)

    @cached_property
    def close_accounts(self) -> list[History]:
        """The one that was settled on, and then its rivals."""
        ranked = sorted(self.scores, key=lambda account: -self.scores[account])[:MOST_RIVALS]
        least = self.scores[self.history] - FARTHEST_RIVAL
        return list(dict.fromkeys([self.history, *(a for a in ranked if self.scores[a] > least)]))


def _reluctance(history: History) -> float:
    """Where the data cannot tell, the simplest account wins; the interval allows for the others.

    In that account a small gain is a cleaning, the record starts clean, and little happens.
    """
    gains = sum(0 < step.size < USUAL_CLEANING for step in history.steps)
    cleanings = history.recoveries
    faint = sum(abs(jump.size) < CLEAR_SIGMAS * jump.error for jump in cleanings)
    claims = len(history.steps) + len(history.spells) + history.starts_soiled
    claims += (history.sensor_cleanings > 0) + faint + 2 * gains
    return RELUCTANCE * (claims + 2 * bool(cleanings or claims) + 2 * (0 < faint == len(cleanings)))


def _score(history: History, fit: Fit) -> float:
    """An account is less likely if it has modules gain power, or lose several percent a year.

    That only chooses between accounts: no rate is drawn towards what is usual.
    """
    rate, error = 100 * fit.rate, 100 * fit.error
    plausible = np.logaddexp(log_ndtr((rate + 0.1) / np.hypot(error, 0.1)), LEAST_PLAUSIBLE)
    return float(fit.log_likelihood - history.cost + plausible - np.log1p((rate / 1.5) ** 2))
