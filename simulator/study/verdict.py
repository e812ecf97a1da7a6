"""A quick answer to whether a case's defects are worth mending. `repair` makes the real plan.

Each year's loss is shared among the cohorts by their own losses and mismatch, and each cohort is
mended whole, in its best year or never. Both the gain and the cost are discounted, and after tax.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from simulator.defects.arrival import share_out
from simulator.defects.damage import Damage
from simulator.defects.faults import Fault
from simulator.economics.insurance import payouts
from simulator.maintenance.bill import storm_of
from simulator.maintenance.quotes import Flaw, Prices
from simulator.study.simulation import Simulation
from simulator.vectors import Bools, Floats, Ints

Action = Literal["mend_now", "mend_later", "leave"]


@dataclass(frozen=True)
class Verdict:
    action: Action
    """`mend_now` is as soon as the fault is there."""
    year: int | None = None
    """Of the first work."""
    npv_gain: float = 0.0
    mended: tuple[Fault, ...] = ()
    for_safety: bool = False
    left: tuple[Fault, ...] = ()
    """What was weighed, where nothing is worth mending."""
    cost_at_once: float = 0.0
    won_at_once: float = 0.0
    """The NPV that mending all that is `left` as soon as it is there would take, and win back."""


def quick_verdict(
    simulation: Simulation,
    damage: Damage,
    cohorts: pd.DataFrame,
    lost: Floats,
    cost_weight: Floats,
) -> Verdict | None:
    """`lost` is the NPV that each year's energy loss takes, and `cost_weight` what one unit spent
    in it does. None if the case has no lasting fault."""
    scenario, faults, years = simulation.scenario, damage.faults, simulation.years
    lasting = cohorts["mended_after_days"].isna().to_numpy()
    if not lasting.any():
        return None
    shares = np.array(
        [_loss_by_year(row, faults[row.fault], years) for row in cohorts.itertuples()]
    )
    own = (lost * shares / np.maximum(shares.sum(axis=0), 1e-30))[lasting]
    cohorts = cohorts[lasting]
    causes = [faults[index] for index in cohorts["fault"]]
    costs = _costs(simulation, damage, cohorts, cost_weight)
    won = own[:, ::-1].cumsum(axis=1)[:, ::-1]
    gains, call_outs = won - costs, scenario.repair.call_out_cost * cost_weight
    there = np.maximum(cohorts["onset_year"].to_numpy(int), scenario.current_year)
    unsafe = np.array([bool(fault.hazard) for fault in causes])
    gains[(years < there[:, None]) | (unsafe[:, None] & (years > there[:, None]))] = -np.inf
    gain, when = _best_visits(gains, unsafe, call_outs)
    if not when.any():
        at_once = years == there[:, None]
        return Verdict(
            "leave",
            left=_distinct(causes),
            cost_at_once=float(costs[at_once].sum() + call_outs[at_once.any(axis=0)].sum()),
            won_at_once=float(won[at_once].sum()),
        )
    first = int(when[when > 0].min())
    mended = _distinct(fault for fault, year in zip(causes, when, strict=True) if year)
    action: Action = "mend_now" if (there[when == first] == first).any() else "mend_later"
    return Verdict(action, first, gain, mended, bool(unsafe.any()))


def _distinct(faults: Iterable[Fault]) -> tuple[Fault, ...]:
    return tuple({id(fault): fault for fault in faults}.values())


def _loss_by_year(cohort: "pd.Series", fault: Fault, years: Ints) -> Floats:
    onset, size = cohort.onset_year, cohort.modules * cohort.own_loss_pct * cohort.multiplier
    if fault.spec.mended_after_days is not None:
        return np.asarray(size * share_out(years - onset, fault.years_until_mended))
    course = fault.loss_pct_in(years, onset) if fault.has_stated_loss else np.ones(len(years))
    # What a survey finds may cost nothing until it has grown.
    scale = size / course[onset - 1] if course[onset - 1] else cohort.modules
    return np.asarray(scale * course * (years >= onset))


def _costs(
    simulation: Simulation, damage: Damage, cohorts: pd.DataFrame, cost_weight: Floats
) -> Floats:
    """The NPV that mending each cohort in each year takes, after warranty and insurance. The
    module in the middle of a cohort stands for all of it."""
    prices, hits = Prices(simulation.laboratory(), damage.faults), damage.hits
    spent, forgone, storms = [], [], []
    for cohort in cohorts.itertuples():
        rows = np.flatnonzero((hits.fault == cohort.fault) & (hits.onset == cohort.onset_year))
        row = rows[np.argsort(hits.weight[rows])[len(rows) // 2]]
        flaw = Flaw(cohort.fault, cohort.onset_year, int(hits.units[row]), float(hits.weight[row]))
        array = int(simulation.hardware.layout.array_of(hits.module[[row]])[0])
        each = [prices.cheapest(array, year, flaw)[1] for year in simulation.years.tolist()]
        spent.append(cohort.parts * np.array(each))
        forgone.append(cohort.parts * prices.refunds_worth(array, [flaw], cost_weight))
        storms.append(storm_of(damage.faults[flaw.fault], flaw.onset))
    costs = np.array(spent)
    if policy := simulation.scenario.finance.insurance:
        for storm in filter(None, set(storms)):
            insured = np.array([other == storm for other in storms])
            whole = costs[insured].sum(axis=0)
            paid = np.array([payouts(policy, amount)[0] for amount in whole[:, None]])
            costs[insured] *= 1 - paid / np.maximum(whole, 1e-30)
    return np.asarray(costs * cost_weight + forgone)


def _best_visits(gains: Floats, unsafe: Bools, call_outs: Floats) -> tuple[float, Ints]:
    """The gain, and each cohort's year or 0. Visits are added for as long as one more pays."""

    def with_visits(visits: Bools) -> tuple[float, Ints]:
        open_gains = np.where(visits, gains, -np.inf)
        best = open_gains.max(axis=1)
        done = unsafe | (best > 0)
        when = np.where(done, open_gains.argmax(axis=1) + 1, 0)
        return float(best[done].sum() - call_outs[np.unique(when[done]) - 1].sum()), when

    visits = np.asarray(np.isfinite(gains[unsafe]).any(axis=0))
    each = np.eye(len(visits), dtype=bool)
    best = with_visits(visits)
    while True:
        tried = [with_visits(visits | year) for year in each]
        row = max(range(len(tried)), key=lambda row: tried[row][0])
        if tried[row][0] <= best[0]:
            return best
        visits, best = visits | each[row], tried[row]
