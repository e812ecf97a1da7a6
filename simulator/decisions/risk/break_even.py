"""The count, rate or price at which a case's NPV is zero, all else as in the deterministic run.

More damage can give more power, as when a string's last healthy modules fail and its mismatch goes.
So each search walks up from nothing, and narrows down the first step at which the NPV is gone.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from simulator.decisions.risk.estimate import estimated
from simulator.decisions.risk.variants import Option, Solved, Variants
from simulator.defects.damage import Damage, join_hits
from simulator.defects.variants import Recount, is_scattered
from simulator.scenario.schema.root import HEALTHY

DEFECTS_PER_CASE = 3
_CELLS_PER_MODULE = 20
_MOST_CELLS = 1_000_000
_MOST_SCATTERED = 2500
"""Where no two inputs are alike, one lifetime with far more faults than this takes minutes."""
_STEPS = 8
_LONGEST_STRIDE = 4.2
_EVERY_COUNT_UP_TO = 24
_COUNT_PRECISION = 0.005
_ESTIMATE_MARGIN = 0.2
"""Of the NPV lost."""
_LOSSES_PCT = (0, 1, 2, 4, 8, 16, 32, 64, 100)
_HIGHEST_AGEING_PCT = 20
_HIGHEST_PRICE_PCT = 10_000

Outcome = Literal["found", "healthy_negative", "negative_without", "never"]


@dataclass(frozen=True)
class BreakEven:
    defect: str | None
    input: str
    """A count such as modules, one of a defect's losses, ageing_pct_per_year or price_pct."""
    plain: float
    value: float | None
    outcome: Outcome
    searched_up_to: float


def searches(
    variants: Variants, case: str, plain: Solved, healthy_npv: float
) -> list[Callable[[Variants], BreakEven]]:
    """Tasks for workers: the price, and the degradation or the defects that lose most by
    themselves."""
    tasks = [partial(_price, plain)]
    if case == HEALTHY:
        return [*tasks, _ageing]
    damage, simulation = variants.plain(Option(case, with_measures=False)), variants.simulation
    additive = simulation.aged_at(simulation.ageing_pct_per_year, "additive")

    def output_with(index: int) -> float:
        hits, outages = (h.select(h.fault == index) for h in (damage.hits, damage.outages))
        alone = replace(damage, hits=hits, outages=outages, recurring=())
        return float(additive.output_kw(alone).sum())

    # What recurs has no count, and an event without a year is not in the deterministic run.
    storms = variants.event_years(case)
    indices = [
        index
        for index, fault in enumerate(damage.faults)
        if not fault.recurs and (fault.origin.event is None or storms[fault.origin.event])
    ]
    if len(indices) > DEFECTS_PER_CASE:
        indices.sort(key=output_with)
    for index in indices[:DEFECTS_PER_CASE]:
        tasks.append(partial(_count, case, index, healthy_npv))
        fault = damage.faults[index]
        keys = (
            [] if fault.curve else ["rate_pct_per_year" if fault.rate_pct_per_year else "loss_pct"]
        )
        keys += ["max_loss_pct"] * (fault.max_loss_pct is not None)
        if fault.graded and fault.severity is None:
            tasks += [partial(_loss, case, index, key, healthy_npv) for key in keys]
    return [*tasks]


def _price(plain: Solved, variants: Variants) -> BreakEven:
    def npv(pct: float) -> float:
        return variants.appraise(plain, price=pct / 100).npv

    crosses = npv(0) < 0 <= npv(_HIGHEST_PRICE_PCT)
    value = float(brentq(npv, 0, _HIGHEST_PRICE_PCT)) if crosses else None
    return BreakEven(
        None, "price_pct", 100, value, "found" if crosses else "never", _HIGHEST_PRICE_PCT
    )


def _ageing(variants: Variants) -> BreakEven:
    def npv(rate: float) -> float:
        damage, lifetime = variants.damages[HEALTHY], variants.lifetime(rate)
        return variants.appraise(variants.solve(damage, lifetime)).npv

    value, outcome = _first_zero(npv, (0, _HIGHEST_AGEING_PCT), _narrow_rate)
    plain = variants.simulation.ageing_pct_per_year
    return BreakEven(None, "ageing_pct_per_year", plain, value, outcome, _HIGHEST_AGEING_PCT)


def _npv(variants: Variants, variant: Damage, healthy_npv: float) -> float:
    """An estimate will do where it is far from zero."""
    if quick := estimated(variants, variant):
        npv = variants.appraise(quick).npv
        if abs(npv) > _ESTIMATE_MARGIN * abs(healthy_npv - npv):
            return npv
    return variants.appraise(variants.solve(variant)).npv


def _loss(case: str, index: int, key: str, healthy_npv: float, variants: Variants) -> BreakEven:
    damage = variants.damages[case]
    fault = damage.faults[index]

    def npv(pct: float) -> float:
        return _npv(variants, damage.with_loss(index, key, pct), healthy_npv)

    value, outcome = _first_zero(npv, _LOSSES_PCT, _narrow_rate, healthy_npv)
    return BreakEven(fault.name, key, getattr(fault, key), value, outcome, _LOSSES_PCT[-1])


def _count(case: str, index: int, healthy_npv: float, variants: Variants) -> BreakEven:
    damage = variants.plain(Option(case, with_measures=False))
    layout, counted = variants.simulation.hardware.layout, join_hits([damage.hits, damage.outages])
    fault, recount = damage.faults[index], Recount(Damage(damage.faults, counted), index, layout)
    if recount.key == "cells":
        holders = fault.spec.modules if isinstance(fault.spec.modules, int) else layout.modules
        most = min(_CELLS_PER_MODULE * holders, _MOST_CELLS)
    elif recount.key != "modules":
        most = sum(array.parts(fault.counted_in) for array in layout.arrays)
    else:
        most = layout.modules
        is_irregular = any(is_scattered(other.spec) for other in damage.faults)
        if is_irregular and variants.simulation.model == "circuit":
            most = min(most, max(_MOST_SCATTERED, 2 * recount.given))

    def placed(count: float) -> Damage | None:
        return variants.try_placing(case, recount.defects(count))

    def npv(count: float) -> float:
        variant = placed(count)
        assert variant is not None
        return _npv(variants, variant, healthy_npv)

    # A defect that another one follows may have a least count, as every one has a greatest.
    counts = range(max(most, recount.given) + 1)
    fitting = recount.given if placed(0) is None else 0
    least = bisect_left(counts, True, hi=fitting, key=lambda n: placed(n) is not None)
    most = bisect_left(counts, True, lo=least, key=lambda n: placed(n) is None) - 1
    steps: Iterable[int] = range(least, most + 1)
    if most - least > _EVERY_COUNT_UP_TO:
        shares = np.union1d(np.linspace(0, 1, _STEPS + 1), [1 / 64, 1 / 32, 1 / 16])
        steps = np.unique(np.rint(least + shares * (most - least)).astype(int)).tolist()
    value, outcome = _first_zero(npv, steps, _narrow_count, healthy_npv)
    return BreakEven(fault.name, recount.key, recount.given, value, outcome, max(most, 0))


Npv = Callable[[float], float]


def _first_zero(
    npv: Npv,
    steps: Iterable[float],
    narrow: Callable[[Npv, float, float], float],
    healthy_npv: float = 0.0,
) -> tuple[float | None, Outcome]:
    if healthy_npv < 0:
        return None, "healthy_negative"
    npv = cache(npv)
    start, *ahead = steps
    if npv(start) <= 0:
        return None, "negative_without"
    before = reach = start
    while ahead:
        step = max((s for s in ahead if s <= reach), default=ahead[0])
        if npv(step) <= 0:
            return narrow(npv, before, step), "found"
        # Steps are left out up to halfway to where a straight line would reach zero.
        gone = max(1 - npv(step) / npv(start), 0.5 / _LONGEST_STRIDE)
        before, reach = step, start + (step - start) * 0.5 / gone
        ahead = [s for s in ahead if s > step]
    return None, "never"


def _narrow_rate(npv: Npv, low: float, high: float) -> float:
    return float(brentq(npv, low, high, xtol=1e-4, rtol=1e-4))


def _narrow_count(npv: Npv, low: float, high: float) -> float:
    while high - low > max(1, _COUNT_PRECISION * high):
        middle = (low + high) // 2
        low, high = (low, middle) if npv(middle) <= 0 else (middle, high)
    return high
