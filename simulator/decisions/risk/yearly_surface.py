"""Stands in for the circuit in runs that differ widely, as with storms and sampled counts.

Every run is worked out in the additive model, with its own storms in their own years, so no rare
one is lost. Only what the circuit adds to that loss is interpolated. It depends on what the plant
has in a year, and not on how it came to have it, so each solved run gives a point for every year.
The solved runs include the most unusual ones.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from simulator.decisions.risk.estimate import SOLVED_YEARS
from simulator.decisions.risk.failures import with_failures
from simulator.decisions.risk.surface import Surface, tolerated_error
from simulator.decisions.risk.variants import ENERGY, Variants
from simulator.defects.arrival import share_out
from simulator.defects.damage import NEVER, NO_DAMAGE, Damage
from simulator.production.lifetime import telling_years
from simulator.vectors import Floats, Ints

_FIRST_ROUND = 6
_LEAST_TEST_RUNS = 4
_MOST_RANKED = 1000
_MOST_SOLVED = 100
"""If so many do not foretell the rest, chance matters too much, and all are solved."""
_MOST_SOLVED_IN_PART = 200
"""A large plant cannot be solved in every run, so there the error is given whatever it is."""
_MOST_ERROR_SHARE = 0.01
"""Of a run's own loss. Rare storms make the sampling error alone too lenient for the other runs."""
_LEAST_LOSS = 0.01
"""Of a module, for scale, where a fault costs nothing in the additive model."""
_SHAPE, _SMOOTHING = 5, 1e-3
"""Of the spline, whose coordinates run from 0 to 1."""


class Outline(NamedTuple):
    """A run in the additive model."""

    shares: Floats
    """[row, year]: what it loses of each row of the healthy plant's sales."""
    size: Floats
    """In each year, the scale of what the circuit may add. It is 0 if nothing is wrong."""
    state: Floats
    """[year, figure]: the degradation, and how many modules have each kind of fault, and how
    badly."""

    def against(self, other: "Outline") -> "Outline":
        states = np.hstack([self.state, other.state])
        return Outline(self.shares - other.shares, self.size + other.size, states)


def outline(variants: Variants, case: str, damage: Damage, run: int) -> Outline:
    simulation, years = variants.simulation, variants.simulation.years
    life = simulation.aged_at(variants.draws.ageing(run), "additive")
    damage = with_failures(damage, {}) if variants.draws_failures(case) else damage
    healthy = variants.sales(NO_DAMAGE, life)
    shares = _ratio(healthy - variants.sales(damage, life), healthy)
    stages = []
    for era, (rows, key, own) in enumerate(damage.stages()):
        extent = _extent(own, years[rows]) / simulation.hardware.in_era(key).layout.modules
        affected, severity = extent[:, 0], _ratio(extent[:, 1], extent[:, 0] * life.ageing[rows])
        others = era + len(own.recurring) + bool(own.flashed) + affected.sum(axis=0)
        stages.append(np.column_stack([others, *np.sqrt(affected), *np.sqrt(severity)]))
    others, *state = np.vstack(stages).T
    size = abs(shares[ENERGY]) + _LEAST_LOSS * others
    eras = np.searchsorted([era.first_year for era in damage.eras], years, side="right")
    if flashed := damage.flashed:
        since = years >= flashed.sample.year
        state += [since * flashed.power_factor, since * flashed.scatter_factor]
    state += [(size > 0) * mark for mark in variants.mechanism_marks(case, run)]
    return Outline(shares, size, np.column_stack([life.ageing, eras, *state]))


def _extent(damage: Damage, years: Ints) -> Floats:
    """[kind of fault, (modules, their stated losses), year]."""
    kinds: dict[object, Floats] = defaultdict(lambda: np.zeros((2, len(years))))
    for index, fault in enumerate(damage.faults):
        is_brief = fault.spec.repaired_after_days is not None
        hits, kind = damage.outages if is_brief else damage.hits, (fault.type, fault.origin.event)
        total, own = kinds[kind, is_brief], hits.fault == index
        periods = hits.onset[own] * (NEVER + 1) + hits.end[own]
        modules, weights = np.bincount(periods), np.bincount(periods, hits.weight[own])
        held = np.flatnonzero(modules)
        onset, end = np.divmod(held, NEVER + 1)
        since = years[:, None] - onset
        lasts_years = fault.years_until_repaired if is_brief else np.inf
        present = share_out(since, lasts_years) * (years[:, None] < end)
        total[0] += present @ modules[held]
        loss_pct = fault.loss_pct_in(years[:, None], onset, weights[held] / modules[held])
        total[1] += (present * loss_pct) @ modules[held] / 100
    return np.array([*kinds.values(), np.zeros((2, len(years)))])


class YearlySurface(Surface):
    """If runs are solved `in_part`, their other years are NaN."""

    def __init__(
        self, outlines: Sequence[Outline], worth: Floats, levels: Floats, in_part: bool
    ) -> None:
        self._in_part = in_part
        self._additive, self._size, states = map(np.array, zip(*outlines, strict=True))
        states = states[..., states.any(axis=(0, 1))]
        self._states = states / abs(states).max(axis=(0, 1))
        super().__init__(np.zeros((len(states), 0)), True, False, worth, levels)
        self._points = self._states.reshape(len(states), -1)
        self._first_round = _FIRST_ROUND
        self._is_exact = len(states) <= 2 * _FIRST_ROUND
        self._most_solved = min(_MOST_SOLVED_IN_PART, len(states) // 2) if in_part else _MOST_SOLVED

    def next_round(self) -> list[int]:
        """Half are the least like any solved so far. The others lie at P99, or come by chance."""
        left = [run for run in range(len(self._points)) if run not in self._tables]
        size = max(self.solved // 2, _LEAST_TEST_RUNS) if self.solved else _FIRST_ROUND
        if (
            not self.unsettled
            or self._is_exact
            or size >= len(left)
            or self.solved >= self._most_solved
        ):
            return left if self.unsettled else []
        ordinary = list(dict.fromkeys([*self._at_p99(left), *left]))[: size - size // 2]
        for run in ordinary:
            self._count_as_near(run)
        return ordinary + [self._most_distant() for _ in range(size - len(ordinary))]

    def years_to_solve(self, run: int) -> tuple[int, ...] | None:
        """Those in which the loss lies, which for a storm that is repaired may be one alone."""
        if not self._in_part:
            return None
        rows, _ = telling_years(self._size[run] * self._worth, SOLVED_YEARS, (run % 10 + 0.5) / 10)
        return tuple(rows.tolist())

    def _at_p99(self, runs: list[int]) -> list[int]:
        """Those two of these runs that the fit so far puts nearest to it."""
        if self._fit is None:
            return []
        sample = np.arange(min(len(self._points), _MOST_RANKED))
        losses = self._fit(sample)[:, ENERGY] @ self._worth * self._levels[sample]
        distance = abs(losses.argsort().argsort() - 0.99 * (len(sample) - 1))
        return [run for run in distance.argsort(kind="stable").tolist() if run in runs][:2]

    def _shares_of(self, lost: Floats, healthy: Floats) -> Floats:
        return _ratio(lost, healthy)

    def _lost(self, runs: Ints, healthy: Floats) -> Floats:
        assert self._fit is not None
        return self._fit(runs) * healthy

    def _test(self, missed: Floats, runs: Ints, weights: Floats) -> None:
        assert self._fit is not None
        is_last = self._in_part and self.solved >= self._most_solved
        if not (is_last or self._size[runs].any()) and self._size.any():
            return
        sample = np.arange(min(len(self._points), _MOST_RANKED))
        losses = self._fit(sample)[:, ENERGY] @ weights
        usual = abs(losses).mean()
        own = np.maximum(abs(self._fit(runs)[:, ENERGY] @ weights), usual)
        errors = missed @ weights
        if self._in_part:
            size = self._size[runs]
            errors = np.nanmean(missed / np.maximum(size, 1e-12), axis=1) * (size @ weights)
        # As for any rough fit, the error is that of its mean.
        share = float(np.sqrt(np.mean(_ratio(errors, own) ** 2) / self.solved))
        tolerated = tolerated_error(losses * self._levels[sample], len(self._points), weights)
        if is_last or (share <= _MOST_ERROR_SHARE and share * usual <= tolerated):
            self.error_pct = 100 * share

    def _fitted(self) -> Callable[[Ints], Floats]:
        solved = list(self._shares)
        added = (np.array(list(self._shares.values())) - self._additive[solved]).swapaxes(1, 2)
        known = (self._size[solved] > 0) & ~np.isnan(added[..., ENERGY])
        if not known.any():
            return lambda runs: self._additive[runs]
        spline = RBFInterpolator(
            self._states[solved][known],
            added[known] / self._size[solved][known, None],
            kernel="multiquadric",
            epsilon=_SHAPE,
            smoothing=_SMOOTHING,
        )

        def fit(runs: Ints) -> Floats:
            ratios = spline(self._states[runs].reshape(-1, self._states.shape[-1]))
            ratios = ratios.reshape(len(runs), -1, ratios.shape[-1]).swapaxes(1, 2)
            return np.asarray(self._additive[runs] + ratios * self._size[runs, None])

        return fit


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole != 0))
