"""A rate with its interval, and the seasonal block bootstrap that gives the interval."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtri, stdtrit

from simulator.vectors import Floats, Ints

BLOCKS = 6


@dataclass(frozen=True)
class Rate:
    """A yearly loss [% of the starting level]; a gain is negative."""

    rate_pct_per_year: float
    interval_pct_per_year: tuple[float, float]
    standard_error_pct_per_year: float
    confidence_pct: float

    @property
    def margin(self) -> float:
        """Half the interval's width."""
        low, high = self.interval_pct_per_year
        return (high - low) / 2

    def overlaps(self, other: "Rate") -> bool:
        lows, highs = zip(self.interval_pct_per_year, other.interval_pct_per_year, strict=True)
        return bool(max(lows) <= min(highs))

    def reaching(self, *rates: float) -> Self:
        """This rate, with an interval that also holds these."""
        ends = (*self.interval_pct_per_year, *rates)
        return replace(self, interval_pct_per_year=(min(ends), max(ends)))

    def scaled(self, factor: float) -> "Rate":
        low, high = self.interval_pct_per_year
        error = factor * self.standard_error_pct_per_year
        interval = (factor * low, factor * high)
        return Rate(factor * self.rate_pct_per_year, interval, error, self.confidence_pct)

    def widened(self, error_pct_per_year: float) -> Self:
        """This rate, with an independent standard error added to its own."""
        rate, (low, high) = self.rate_pct_per_year, self.interval_pct_per_year
        margin = error_pct_per_year * ndtri(0.5 + self.confidence_pct / 200)
        below, above = np.hypot([rate - low, high - rate], margin).tolist()
        error = float(np.hypot(self.standard_error_pct_per_year, error_pct_per_year))
        return replace(
            self,
            interval_pct_per_year=(rate - below, rate + above),
            standard_error_pct_per_year=error,
        )


@dataclass(frozen=True)
class Bootstrap:
    """Resamples whole seasons: runs of about two months of the calendar, with all their years.

    Drawing single days would miss two things. Weather and soiling make neighbouring days alike,
    which widens the true interval, and each day ends one year-on-year pair and starts the next,
    which narrows it. A seasonal block holds both.
    """

    confidence_pct: float = 95
    seed: int = 0
    draws: int = 1000

    def counts(self, day_of_year: Ints) -> Ints:
        """How often each draw takes each observation: [draws, observations]."""
        days, position = np.unique(day_of_year, return_inverse=True)
        length = max(1, round(len(days) / BLOCKS))
        starts = np.random.default_rng(self.seed).integers(len(days), size=(self.draws, BLOCKS))
        blocks = (np.arange(len(days)) - np.arange(len(days))[:, None]) % len(days) < length
        counts: Ints = blocks[starts].sum(axis=1)[:, position]
        return counts

    def rate(self, estimate: float, resampled: Floats) -> Rate:
        """The interval from the draws' scatter, with Student's t because blocks are few.

        Overlapping blocks have 1.5 times the degrees of freedom of disjoint ones (Künsch 1989).
        """
        error = float(np.std(resampled) * np.sqrt(BLOCKS / (BLOCKS - 1)))
        margin = error * float(stdtrit(1.5 * (BLOCKS - 1), 0.5 + self.confidence_pct / 200))
        estimate = float(estimate) + 0.0  # Never -0.0.
        return Rate(estimate, (estimate - margin, estimate + margin), error, self.confidence_pct)
