"""What new equipment does to a case's faults."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from simulator.defects.damage import Damage, Hits, Recurring, join_hits
from simulator.defects.faults import Fault
from simulator.defects.flashed import Flashed
from simulator.defects.layout import Layout
from simulator.defects.new_parts import Chance, is_new, starts_afresh
from simulator.defects.placement import Placer
from simulator.errors import InputError, Problem
from simulator.scenario.schema.measures import Measure


def repowered(damage: Damage, measure: Measure, old: Layout, new: Layout, chance: Chance) -> Damage:
    """The faults of what is replaced go with it. Chance and events strike the new parts too."""
    faults, arrays = damage.faults, len(old.arrays)
    renewed = np.array([is_new(fault, measure, arrays) for fault in faults], bool).reshape(
        -1, arrays
    )

    def goes_on(fault: Fault) -> bool:
        """Whether its later hits fall on new parts as they would have on the old."""
        if fault.spec.arrival:
            return not starts_afresh(fault)
        return fault.origin.event is not None or not fault.mechanism.in_module

    def remaining(hits: Hits) -> Hits:
        still_to_come = damage.where(goes_on, hits) & (hits.onset > measure.year)
        gone = renewed[hits.fault, old.array_of(hits.module)] & ~still_to_come
        return _carried(faults, hits.select(~gone), old, new)

    def carried(recurring: Recurring) -> Recurring:
        fault = faults[recurring.fault]
        if fault.pattern:
            (moved,) = Placer({recurring.fault: fault}, new, chance.years).recurring()
        else:
            examples = (_carried(faults, hits, old, new) for hits in recurring.examples)
            moved = recurring._replace(
                at_risk=np.pad(recurring.at_risk, (0, len(new.arrays) - arrays)),
                examples=tuple(hits for hits in examples if len(hits.module)),
            )
        return chance.refitted(fault, recurring, moved, measure)

    hits = join_hits([remaining(damage.hits), *chance.after_repowering(faults, measure, old, new)])
    recurring, flashed = tuple(map(carried, damage.recurring)), _kept(damage.flashed, measure)
    return Damage(faults, hits, remaining(damage.outages), recurring, flashed=flashed)


def _kept(flashed: Flashed | None, measure: Measure) -> Flashed | None:
    """Flash tests say nothing of new modules."""
    if flashed is None:
        return None
    kept = tuple(n for n in flashed.arrays if n + 1 not in (measure.new_modules_in or ()))
    if kept != flashed.arrays and measure.year < flashed.sample.year:
        message = f"The modules were replaced in year {measure.year}, before these tests."
        remedy = "Describe the plant as it is now under `arrays`, without that measure."
        raise InputError(Problem(message, remedy, key=flashed.sample.key))
    return replace(flashed, arrays=kept) if kept else None


def _carried(faults: Sequence[Fault], hits: Hits, old: Layout, new: Layout) -> Hits:
    """Where the wiring changes, each fault keeps its share of the way through its array."""
    array = old.array_of(hits.module)
    sizes = np.diff(old.first_module)[array], np.diff(new.first_module)[array]
    places = (
        new.first_module[array] + (hits.module - old.first_module[array]) * sizes[1] // sizes[0]
    )
    has_tracker = np.array([bool(spec.tracker) for spec in new.arrays])[array]
    parts = []
    for index in np.unique(hits.fault).tolist():
        part = faults[index].mechanism.acts_on
        rows = np.flatnonzero((hits.fault == index) & (has_tracker | (part != "tracker")))
        if not faults[index].mechanism.in_module:
            rows = rows[np.isin(hits.module[rows], old.starts(part))]
        pairs = np.array([new.part_of(part, places[rows]), hits.onset[rows]])
        (held, _), firsts = np.unique(pairs, axis=1, return_index=True)
        modules, owner = new.modules_of(held, part)
        parts.append(hits.select(rows[firsts][owner])._replace(module=modules))
    return join_hits(parts)
