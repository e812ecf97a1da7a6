"""Chooses the runs of a case that are solved, and stands in for the others.

A case's yearly loss depends on a few drawn numbers: the degradation rate and the loss rates. Runs
are solved in rounds, each as large as all before it, and each round tests what the earlier ones
foretell of it. Once the error is far below the sampling error, the rest are interpolated.

Without random placement or arrival the loss is smooth: the most distant runs are solved first, and
a spline passes through them. With them it is rough: a quadratic is fitted to the first runs, and
each other run borrows the residual of a solved one. That passes only where chance matters little.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from scipy.interpolate import RBFInterpolator

from simulator.decisions.risk.variants import ENERGY
from simulator.vectors import Bools, Floats, Ints

_MEDIAN_ERROR = 1.2533
"""The standard error of a normal sample's median, in σ/√n: the least that any quantile has."""
_SHARE_OF_SAMPLING_ERROR = 1 / 3
_FIRST_ROUND_PER_TERM = 4
_FIRST_ROUGH_ROUND = 50
_MOST_NODES = 1024
_CHOICES_APART = 6.0
"""Standard deviations between runs with different mechanisms, so that each is fitted apart."""


class Surface:
    """`points` is [run, drawn number]. `worth` weighs each year's energy, `levels` each run's.
    `marks` is [run, choice]: which of the choices that are drawn each run has."""

    def __init__(
        self,
        points: Floats,
        is_rough: bool,
        is_exact: bool,
        worth: Floats,
        levels: Floats,
        marks: Bools | None = None,
    ) -> None:
        self.is_rough, self._worth, self._levels = is_rough, worth, levels
        points = _independent(points)
        self._points = (points - points.mean(axis=0)) / points.std(axis=0)
        terms = _quadratic(self._points[:1]).shape[1]
        if marks is not None and marks.size:
            choices = _CHOICES_APART * _independent(marks)
            points = self._points = np.hstack([self._points, choices])
            terms += choices.shape[1]
        self._twin = np.arange(len(points))
        """For each run, the first with the same draws."""
        if not is_rough:
            padded = np.column_stack([np.zeros(len(points)), points])
            _, first, kind = np.unique(padded, axis=0, return_index=True, return_inverse=True)
            self._twin = first[kind.ravel()]
        self._distinct = np.unique(self._twin)
        least = _FIRST_ROUND_PER_TERM * terms
        self._first_round = max(least, _FIRST_ROUGH_ROUND) if is_rough else least
        self._is_exact = is_exact or len(self._distinct) <= 2 * self._first_round
        self._distance = np.full(len(self._distinct), np.inf)
        self._tables: dict[int, Floats] = {}
        self._shares: dict[int, Floats] = {}
        self._fit: Callable[[Ints], Floats] | None = None
        self.error_pct: float | None = None
        """Of the discounted energy lost, as last measured. None if no run is interpolated."""

    @property
    def solved(self) -> int:
        return len(self._tables)

    @property
    def unsettled(self) -> int:
        return 0 if self.error_pct is not None else len(self._distinct) - self.solved

    @property
    def likely_to_solve(self) -> int:
        """A guess at the runs still to solve, for the progress bar."""
        guess = max(4 * self._first_round - self.solved, self.solved)
        return self.unsettled if self._is_exact else min(guess, self.unsettled)

    def next_round(self) -> list[int]:
        if not self.unsettled:
            return []
        size = max(self._first_round, self.solved)
        if self._is_exact or size >= self.unsettled or self.solved >= _MOST_NODES:
            return [run for run in self._distinct.tolist() if run not in self._tables]
        if self.is_rough:
            return list(range(self.solved, self.solved + size))
        return [self._most_distant() for _ in range(size)]

    def years_to_solve(self, run: int) -> tuple[int, ...] | None:
        """None for all."""
        return None

    def learn(self, tables: dict[int, Floats], healthy: Callable[[int], Floats]) -> None:
        """Takes a whole round."""
        runs = np.array(sorted(tables))
        self._tables |= tables
        if not self.unsettled:
            return
        sound = np.array([healthy(run) for run in runs.tolist()])
        shares = self._shares_of(sound - np.array([tables[run] for run in runs.tolist()]), sound)
        self._shares |= dict(zip(runs.tolist(), shares, strict=True))
        earlier, self._fit = self._fit, self._fitted()
        if earlier is not None:
            weights = self._worth * sound[:, ENERGY].mean(axis=0)
            self._test((earlier(runs) - shares)[:, ENERGY], runs, weights)

    def tables(self, runs: range, healthy: Floats | None = None) -> Floats:
        """[run, row, year]. `healthy` is the same for the healthy plant."""
        twins = self._twin[runs.start : runs.stop].tolist()
        if self.error_pct is None:
            return np.array([self._tables[twin] for twin in twins])
        assert healthy is not None
        tables = healthy - self._lost(np.array(twins), healthy)
        tables *= tables[:, ENERGY, None] > 1e-9 * healthy[:, ENERGY, None]
        known = np.array([self._tables.get(t, own) for t, own in zip(twins, tables, strict=True)])
        return np.where(np.isnan(known), tables, known)

    def _shares_of(self, lost: Floats, healthy: Floats) -> Floats:
        energy = healthy[:, ENERGY, None]
        return np.asarray(np.divide(lost, energy, out=np.zeros_like(lost), where=energy > 0))

    def _lost(self, runs: Ints, healthy: Floats) -> Floats:
        assert self._fit is not None
        shares = self._fit(runs)
        if self.is_rough:
            lenders = runs % self.solved
            shares += np.array([self._shares[run] for run in lenders.tolist()]) - self._fit(lenders)
        return shares * healthy[:, ENERGY, None]

    def _test(self, missed: Floats, runs: Ints, weights: Floats) -> None:
        """Settles it if the earlier fit `missed` little enough of these runs' yearly energy."""
        assert self._fit is not None
        # A rough fit's error is that of its mean; a spline's may be the same in many runs.
        errors = missed @ weights / np.sqrt(self.solved) if self.is_rough else abs(missed) @ weights
        error = float(np.sqrt(np.mean(errors**2)))
        sample = np.arange(min(len(self._twin), 2000))
        losses = self._fit(sample)[:, ENERGY] @ weights
        if error <= tolerated_error(losses * self._levels[sample], len(self._twin), weights):
            self.error_pct = (
                100 * error / max(float(np.abs(losses).mean()), 1e-9 * weights.sum(), 1e-30)
            )

    def _most_distant(self) -> int:
        index = int(self._distance.argmax())
        self._count_as_near(index)
        return int(self._distinct[index])

    def _count_as_near(self, index: int) -> None:
        points = self._points[self._distinct]
        self._distance = np.minimum(self._distance, ((points - points[index]) ** 2).sum(axis=1))
        self._distance[index] = -1

    def _fitted(self) -> Callable[[Ints], Floats]:
        nodes, values = self._points[list(self._shares)], np.array(list(self._shares.values()))
        if not self.is_rough:
            spline = RBFInterpolator(nodes, values, kernel="cubic")
            return lambda runs: np.asarray(spline(self._points[runs]))
        factors = np.linalg.lstsq(_quadratic(nodes), values.reshape(len(nodes), -1))[0]
        return lambda runs: (_quadratic(self._points[runs]) @ factors).reshape(
            -1, *values.shape[1:]
        )


def tolerated_error(losses: Floats, runs: int, weights: Floats) -> float:
    sampling = _MEDIAN_ERROR * np.std(losses) / np.sqrt(runs)
    return float(max(_SHARE_OF_SAMPLING_ERROR * sampling, 1e-12 * weights.sum()))


def _independent(columns: Bools | Floats) -> Floats:
    """Those that do not follow from the others, as they do where cases share their flash tests: a
    spline cannot be laid through such points."""
    kept = np.ones((len(columns), 1))
    for column in columns.T:
        if np.linalg.matrix_rank(more := np.column_stack([kept, column]), 1e-9) > kept.shape[1]:
            kept = more
    return kept[:, 1:]


def _quadratic(points: Floats) -> Floats:
    columns = [np.ones(len(points)), *points.T]
    return np.column_stack([a * b for a, b in combinations_with_replacement(columns, 2)])
