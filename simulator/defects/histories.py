"""How bad each damaged module is in each year. Modules with the same history are one class."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulator.defects.damage import Damage
from simulator.defects.faults import Fault
from simulator.defects.groups import Groups, group_by_contents
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Bools, Floats, Ints


@dataclass(frozen=True)
class Histories:
    """Tables are [year, slot]. A slot is one fault in one class of module."""

    faults: tuple[Fault, ...]
    modules: Groups
    slot_class: Ints
    """Ascending; within a class, slots are in catalogue order."""
    slot_fault: Ints
    share: Floats
    """The graded loss, as a share of year-1 power."""
    units: Ints
    """Cells or substrings affected; 0 while the fault is absent."""
    repair_years: list[set[int]]
    """For each class, the years in which a fault leaves it."""

    def by_class(self, table: Floats | Ints) -> Floats:
        """Adds up a table's slots, giving [year, class]."""
        starts = np.flatnonzero(np.diff(self.slot_class, prepend=-1))
        return np.add.reduceat(table, starts, axis=1).astype(float)

    def having(self, index: int) -> Bools:
        """[year, class]: where this fault is."""
        return self.by_class(self.units * (self.slot_fault == index)) > 0

    def present(self, effect: Effect) -> list[int]:
        """The faults with this effect that any module has."""
        held = np.unique(self.slot_fault).tolist()
        return [index for index in held if self.faults[index].mechanism.effect is effect]

    def units_of(self, *effects: Effect) -> Floats:
        chosen = np.array([fault.mechanism.effect in effects for fault in self.faults])
        return self.by_class(self.units * chosen[self.slot_fault])


def trace_histories(damage: Damage, years: Ints) -> Histories:
    """`damage` must have at least one hit."""
    hits, faults = damage.hits, damage.faults
    kind_of_hit = np.zeros(len(hits.module), np.int64)
    for column in (hits.fault, hits.onset, hits.start, hits.end, hits.units, hits.weight):
        values, codes = np.unique(column, return_inverse=True)
        _, examples, kind_of_hit = np.unique(
            kind_of_hit * len(values) + codes, return_index=True, return_inverse=True
        )
    kinds = hits.select(examples)
    modules = group_by_contents(hits.module, kind_of_hit)

    year = years[:, None]
    present = (kinds.start <= year) & (year < kinds.end)
    share = present / 100
    for index in np.unique(kinds.fault).tolist():
        own = kinds.fault == index
        share[:, own] *= faults[index].loss_pct_in(year, kinds.onset[own], kinds.weight[own])

    rows = [(owner, *held) for owner, contents in enumerate(modules.contents) for held in contents]
    owner, kind, count = np.array(rows).T
    fault = kinds.fault[kind]
    order = np.lexsort((fault, np.array([f.order for f in faults])[fault], owner))
    owner, kind, count, fault = owner[order], kind[order], count[order], fault[order]
    slots = np.flatnonzero(np.diff(owner * len(faults) + fault, prepend=-1))
    ends = kinds.end.tolist()
    return Histories(
        faults=faults,
        modules=modules,
        slot_class=owner[slots],
        slot_fault=fault[slots],
        share=np.add.reduceat(share[:, kind] * count, slots, axis=1),
        units=np.add.reduceat((present * kinds.units)[:, kind] * count, slots, axis=1),
        repair_years=[{ends[kind] for kind, _ in contents} for contents in modules.contents],
    )


def own_losses(
    histories: Histories,
    ageing: Floats,
    bypass_diodes: int,
    half_cut: bool,
    severity_loss: Callable[[Fault, int], float],
) -> Floats:
    """Each module's own loss at STC as a share of year-1 power, as [year, class].

    Graded losses add to degradation and stop at 100 %; a lost substring takes its share of what is
    left. `severity_loss` gives the loss of a fault that was stated physically, by its cells.
    """
    aged = ageing[:, None]
    share = histories.share.copy()
    for slot, index in enumerate(histories.slot_fault.tolist()):
        if histories.faults[index].severity is not None:
            losses = [
                severity_loss(histories.faults[index], units) if units else 0.0
                for units in histories.units[:, slot].tolist()
            ]
            share[:, slot] = ageing * losses
    substrings = max(bypass_diodes, 1)
    units_of = histories.units_of
    working = np.maximum(1 - units_of(Effect.HALF_OPEN, Effect.OPEN, Effect.SHORT) / substrings, 0)
    cut = units_of(Effect.OPEN) if half_cut else units_of(Effect.HALF_OPEN, Effect.OPEN)
    working[(cut > 0) & (units_of(Effect.NO_BYPASS) > 0)] = 0
    working[units_of(Effect.BYPASSED, Effect.DISCONNECTED) > 0] = 0
    return np.asarray(aged - np.maximum(aged - histories.by_class(share), 0) * working)
