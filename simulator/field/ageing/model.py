"""Performance as season, linear degradation, soiling, steps and wandering: a linear mixed model.

The variances are estimated by restricted maximum likelihood (Patterson and Thompson 1971), and
the rate by generalised least squares.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from simulator.field.ageing.days import Days
from simulator.field.ageing.history import History
from simulator.field.ageing.jumps import Jump
from simulator.field.ageing.soiling import expected_soiling, stretches
from simulator.field.seasons import by_calendar, seasonal_terms
from simulator.vectors import Floats

MOST_BINS = 130
WEEKS_YEARS, SEASONS_YEARS, SLOW_YEARS = 0.06, 0.5, 1.5
# Standard deviations, as shares of a jump.
SIZE_UNCERTAINTY, SOILING_UNEVENNESS, SOILING_LEFT = 0.3, 0.25, 0.2
# How many observations the starting value of each variance is worth.
PRIOR_WEIGHT = 1.0
# Of noise, wandering, unevenness, soiling left and season. Unbounded, soiling would mimic any step.
LARGEST_SCALES = (np.inf, np.inf, 4, 2.5, np.inf)
ITERATIONS = 10
SETTLED_RATE = 0.002
EDGE_BINS = 3
USUAL_SEASON = 0.02


@dataclass(frozen=True)
class Fit:
    """`rate` is the yearly loss as a share of the level in the middle of the first year."""

    rate: float
    error: float
    log_likelihood: float


@dataclass(frozen=True)
class _Terms:
    """What a history adds: its expected effect on each bin, and covariances about that."""

    soiling: Floats
    levels: Floats
    soiling_covariance: Floats
    level_covariance: Floats
    unevenness: Floats
    left: Floats


class Model:
    """Days are pooled in bins of a week or more, which end at every jump."""

    def __init__(self, days: Days, jumps: tuple[Jump, ...], yearly_sigma: float) -> None:
        """`yearly_sigma` is how far a year's mean is known to stray for reasons of weather."""
        self.days = days
        years, weight = days.years, days.noise**-2
        is_first = np.diff(years // max(years[-1] / MOST_BINS, 6.9 / 365), prepend=-1) > 0
        is_first[[jump.at for jump in jumps]] = True
        self.bin = np.cumsum(is_first) - 1
        total = np.bincount(self.bin, weight)

        def pooled(values: Floats) -> Floats:
            return np.asarray(np.bincount(self.bin, weight * values) / total)

        self.years, self.logs = pooled(years), pooled(days.logs - np.median(days.logs))
        self.dates = days.dates[is_first]
        harmonics = 5 if days.spacing_days < 20 else 4
        season = np.column_stack([pooled(t) for t in seasonal_terms(days.dates, harmonics).T])
        apart = np.abs(self.years[:, None] - self.years)
        season /= np.tile(np.arange(1, harmonics + 1), 2)
        self._season = USUAL_SEASON**2 * season @ season.T
        # A year's mean has 0.57 of the variance of what forgets itself in half a year.
        self._known = yearly_sigma**2 / 0.57 * np.exp(-apart / SEASONS_YEARS)
        self._noise = np.diag(1 / total)
        self._weeks = np.exp(-apart / WEEKS_YEARS)
        self._slow = np.exp(-apart / SLOW_YEARS)
        self._usual_noise = float(np.median(total) ** -0.5)
        self._unrest = pooled(days.noise / np.median(days.noise))
        self._scales = self._first_scales = np.array([1, self._usual_noise**2 / 2, 1, 1, 1])
        self._rate = 0.0
        self._terms = lru_cache(maxsize=4)(self._terms_of)

    @property
    def wandering(self) -> float:
        """The standard deviation of what lasts for weeks."""
        return float(np.sqrt(self._scales[1]))

    def tune(self, history: History) -> None:
        """Estimates the variances, and in which months the series is restless."""
        terms = self._terms(history)
        for iteration in range(ITERATIONS):
            parts = self._parts(terms)
            projection = self._projection(terms)
            pull = projection @ self._residual(terms, self._rate)
            seen = np.array([pull @ part @ pull for part in parts]) * self._scales
            expected = np.array([np.vdot(projection, part) for part in parts]) * self._scales
            prior = PRIOR_WEIGHT * self._first_scales / self._scales
            scales = self._scales * (seen + prior) / (expected + PRIOR_WEIGHT)
            self._scales = np.minimum(scales, LARGEST_SCALES)
            if iteration in (0, 3):
                self._rate = self.fit(history, self.wandering / 2).rate
            if iteration in (3, 6):
                strays = np.abs(parts[1] @ pull) + 1e-12
                unrest = by_calendar(strays, self.dates, 0.7)
                self._unrest = np.sqrt(self._unrest * (unrest / np.median(unrest)).clip(0.4, 6))

    def fit(self, history: History, slow_sigma: float) -> Fit:
        """`slow_sigma` is the standard deviation of what lasts for years."""
        terms = self._terms(history)
        factor = np.linalg.cholesky(self._covariance(terms, slow_sigma))
        rate = self._rate
        for _ in range(3):
            both = np.column_stack([self._design(rate), self._residual(terms, rate)])
            white = solve_triangular(factor, both, lower=True, check_finite=False)
            design, values = white[:, :2], white[:, 2]
            covariance = np.linalg.inv(design.T @ design)
            solution = covariance @ design.T @ values
            rate += solution[1]
            if abs(solution[1]) < SETTLED_RATE:
                break
        misfit = np.sum((values - design @ solution) ** 2)
        spread = 2 * np.log(np.diag(factor)).sum() - np.linalg.slogdet(covariance)[1]
        return Fit(rate, np.sqrt(covariance[1, 1]), -(misfit + spread) / 2)

    def soiling(self, history: History) -> Floats:
        """The logarithm of the share that soiling leaves on each day."""
        terms = self._terms(history)
        pull = self._projection(terms) @ self._residual(terms, self._rate)
        own = terms.soiling_covariance + self._scales[2] * terms.unevenness
        correction = (own + self._scales[3] * terms.left) @ pull
        years = self.days.years
        expected = expected_soiling(stretches(history, years), years)
        for start, end in history.spells.difference(history.faults):
            expected[start.at : end.at] += start.size
        return np.asarray(expected + np.interp(years, self.years, correction))

    def missed_jump(self, history: History) -> Jump:
        """The step that would best explain what is left: in a gap, say, or under heavy soiling."""
        terms = self._terms(history)
        projection = self._projection(terms)
        pull = np.cumsum((projection @ self._residual(terms, self._rate))[::-1])[::-1]
        precision = projection[::-1, ::-1].cumsum(axis=0).cumsum(axis=1).diagonal()[::-1]
        inner = slice(EDGE_BINS, -EDGE_BINS + 1)
        best = EDGE_BINS + int(np.argmax(pull[inner] ** 2 / precision[inner]))
        at = int(np.searchsorted(self.bin, best))
        return Jump(at, float(pull[best] / precision[best]), float(precision[best] ** -0.5))

    def _line(self, rate: float) -> Floats:
        return np.asarray(np.maximum(1 - rate * (self.years - 0.5), 0.1))

    def _design(self, rate: float) -> Floats:
        """The logarithm of a straight line, linearised about this rate."""
        return np.column_stack([np.ones(len(self.years)), (0.5 - self.years) / self._line(rate)])

    def _residual(self, terms: _Terms, rate: float) -> Floats:
        return np.asarray(self.logs - np.log(self._line(rate)) - terms.soiling - terms.levels)

    def _parts(self, terms: _Terms) -> list[Floats]:
        weeks = self._weeks * np.outer(self._unrest, self._unrest)
        return [self._noise, weeks, terms.unevenness, terms.left, self._season]

    def _covariance(self, terms: _Terms, slow_sigma: float) -> Floats:
        covariance = self._known + terms.soiling_covariance + terms.level_covariance
        for scale, part in zip(self._scales, self._parts(terms), strict=True):
            covariance += scale * part
        return covariance + slow_sigma**2 * self._slow

    def _projection(self, terms: _Terms) -> Floats:
        covariance, design = self._covariance(terms, self.wandering / 2), self._design(self._rate)
        inverse = cho_solve(cho_factor(covariance), np.eye(len(covariance)), check_finite=False)
        weighted = inverse @ design
        return np.asarray(inverse - weighted @ np.linalg.solve(design.T @ weighted, weighted.T))

    def _terms_of(self, history: History) -> _Terms:
        count = len(self.years)
        levels = np.zeros(count)
        level_covariance, soiling_covariance, unevenness, left = np.zeros((4, count, count))
        spans = [(step, count) for step in history.steps]
        spans += [(start, self.bin[end.at]) for start, end in history.spells]
        for jump, end in spans:
            span = slice(self.bin[jump.at], end)
            levels[span] += jump.size
            level_covariance[span, span] += (2 * jump.error) ** 2 + (
                SIZE_UNCERTAINTY * jump.size
            ) ** 2
        found = stretches(history, self.days.years)
        usual = np.median([abs(stretch.removed_before) for stretch in found] or [0])
        for stretch in found:
            span, share = stretch.span(self.years), stretch.share(self.years)
            sigma = SIZE_UNCERTAINTY * (1 + stretch.is_last) * stretch.at_end
            soiling_covariance[span, span] += sigma**2 * np.outer(share, share)
            soiling_covariance[span, span] += (stretch.at_start / 2) ** 2 * np.outer(
                1 - share, 1 - share
            )
            unevenness[span, span] += (SOILING_UNEVENNESS * stretch.at_end) ** 2 * np.minimum.outer(
                share, share
            )
            if stretch.removed_before:
                left[span, span] += SOILING_LEFT**2 * (stretch.removed_before**2 + usual**2) / 2
        if len(found) > 2:
            # The plant may never again be as clean as it began.
            first = slice(min(stretch.span(self.years).stop for stretch in found))
            left[first, first] += (2 * SOILING_LEFT * usual) ** 2
        soiling = expected_soiling(found, self.years)
        return _Terms(soiling, levels, soiling_covariance, level_covariance, unevenness, left)
