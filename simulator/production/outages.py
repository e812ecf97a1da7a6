"""What faults cost in the days until they are repaired. An outage with no day may fall in any
season."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from simulator.defects.arrival import share_out, years_out
from simulator.defects.damage import Damage, Hits, Recurring, join_hits
from simulator.defects.histories import trace_histories
from simulator.defects.jobs import shutdown_hours
from simulator.defects.layout import Layout
from simulator.defects.within_year import in_any_season
from simulator.production.array_life import AdditiveLife
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Floats, Ints

Losses = dict[int, Floats]
"""By array, as [year, hour]."""


class Plant(Protocol):
    """What is needed of a `Lifetime`."""

    years: Ints
    arrays: Sequence[AdditiveLife]
    layout: Layout

    def lasting_losses(self, damage: Damage) -> Losses: ...


def outage_losses(life: Plant, damage: Damage, lasting: Losses) -> Iterator[tuple[int, Floats]]:
    """What arrays lose beyond `lasting`, the loss to the faults that nobody repairs."""
    for share, hits in _periods(damage):
        affected = np.unique(life.layout.array_of(hits.module))
        beneath = np.isin(life.layout.array_of(damage.hits.module), affected)
        both = Damage(damage.faults, join_hits([damage.hits.select(beneath), hits]))
        for index, loss_kw in life.lasting_losses(both).items():
            yield index, share * (loss_kw - lasting.get(index, 0))
    for recurring in damage.recurring:
        out = parts_out(damage, recurring)[life.years - 1, None]
        for index, loss_kw in loss_of_one(life, damage, recurring, lasting).items():
            yield index, out * loss_kw
    stopped_h = shutdown_hours(damage, life.layout)[:, life.years - 1]
    for index in np.flatnonzero(stopped_h.any(axis=1)).tolist():
        array = life.arrays[index]
        string_hours = array.hardware.weight_h.sum() * life.layout.arrays[index].strings
        yield index, stopped_h[index, :, None] / string_hours * array.healthy_kw


def parts_out(damage: Damage, recurring: Recurring) -> Floats:
    """The mean number of parts that are out in each year."""
    fault = damage.faults[recurring.fault]
    shares = share_out(np.arange(years_out(fault)), fault.years_until_repaired)
    return np.convolve(recurring.failures, shares)[: len(recurring.failures)]


def loss_of_one(life: Plant, damage: Damage, recurring: Recurring, lasting: Losses) -> Losses:
    """With one part out all year, wherever chance may put it."""
    fault, layout = damage.faults[recurring.fault], life.layout
    shares = recurring.at_risk / max(recurring.at_risk.sum(), 1)
    own_years = np.arange(1, years_out(fault) + 1)
    steady = replace(
        fault,
        loss_pct=float(fault.loss_pct_in(own_years, 1).mean()),
        rate_pct_per_year=0.0,
        max_loss_pct=None,
        curve=(),
    )
    faults = tuple(steady if other is fault else other for other in damage.faults)
    whole_inverter = (
        fault.counted_in == "inverter" and fault.mechanism.effect is Effect.DISCONNECTED
    )
    losses = {}
    for index in np.flatnonzero(shares).tolist():
        array = life.arrays[index]
        examples = [e for e in recurring.examples if layout.array_of(e.module[:1])[0] == index]
        if whole_inverter:
            output_kw = array.healthy_kw - lasting.get(index, 0)
            losses[index] = shares[index] * output_kw / array.hardware.inverters
        elif examples:
            beneath, failed = _apart(life, index, damage.hits, examples)
            loss_kw = array.loss_kw(
                trace_histories(Damage(faults, join_hits([beneath, failed])), life.years)
            )
            if len(beneath.module):
                loss_kw = loss_kw - array.loss_kw(
                    trace_histories(Damage(faults, beneath), life.years)
                )
            losses[index] = shares[index] * loss_kw / len(examples)
    return losses


def _apart(life: Plant, index: int, lasting: Hits, examples: list[Hits]) -> tuple[Hits, Hits]:
    """Each example on a copy of the array of its own, with the lasting faults of its inverters."""
    layout = life.layout
    inverter = layout.part_of("inverter", lasting.module)
    beneath, failed = [], []
    for copy, example in enumerate(examples):
        shift = copy * layout.arrays[index].modules - layout.first_module[index]
        near = lasting.select(np.isin(inverter, layout.part_of("inverter", example.module)))
        beneath.append(near._replace(module=near.module + shift))
        failed.append(example._replace(module=example.module + shift))
    return join_hits(beneath), join_hits(failed)


def _periods(damage: Damage) -> Iterator[tuple[float, Hits]]:
    """Shares of the year, each with the stated outages that last through it. All begin together."""
    hits = in_any_season(damage)
    lasts = np.array([fault.years_until_repaired for fault in damage.faults])[hits.fault]
    whole, part = np.divmod(lasts, 1)
    before = 0.0
    for until in np.union1d(part[part > 0], 1.0).tolist():
        end = hits.onset + whole.astype(np.int64) + (part >= until)
        if (present := end > hits.onset).any():
            yield until - before, hits._replace(end=end).select(present)
        before = until
