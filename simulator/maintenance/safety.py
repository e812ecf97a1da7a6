"""The one safety rule: which faults must be repaired or isolated, from when, and why.

A fault is unsafe if its type has a hazard, if a survey found it too hot, if the circuit makes a
cell too hot or leaves it without a diode, or if it blows a fuse. `unsafe: false` overrules the
first three.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simulator.defects.damage import NEVER, Damage, Hits, join_hits
from simulator.defects.jobs import in_place, while_waiting
from simulator.errors import Key
from simulator.production.diagnosis import Dangers
from simulator.production.solver import Solver, Stage
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Bools, Ints

Reasons = np.typing.NDArray[np.object_]

TOO_HOT = "hot cell: fire risk"
BLOWS_FUSE = "back-feed blows the string's fuse"


def unsafe_delta_t_k(scenario: Scenario, case: str) -> float:
    """The limit under `repair`; or, where only the case's survey gives one, that."""
    key, cases = "unsafe_delta_t_k", scenario.lineage(case) if case in scenario.cases else []
    for blocks in ([scenario.repair], [scenario.cases[name].inspection for name in cases]):
        if given := [b.unsafe_delta_t_k for b in blocks if b and key in b.model_fields_set]:
            return min(given)
    return scenario.repair.unsafe_delta_t_k


def waiting_for_repair(damage: Damage, year: int) -> Damage:
    """The faults that are repaired as routine, as if each stayed for whole years. Those that
    recur come at their first chance from this year on."""

    def alone(own: Damage) -> Damage:
        examples = [
            hits.anew(0 * hits.onset + year + int(np.argmax(r.failures[year - 1 :] > 0)))
            for r in own.recurring
            for hits in r.examples[: int(r.failures[year - 1 :].any())]
        ]
        hits = while_waiting(own, join_hits([own.outages, *examples]))
        waits = own.where(lambda fault: bool(fault.spec.repaired_after_days), hits)
        return Damage(own.faults, hits.select(waits))

    return damage.in_each_era(alone)


def may_run_hot(damage: Damage, solver: Solver) -> Damage:
    """Only those of its hits that could heat a cell."""
    has_diodes = all(array.design.bypass_diodes for array in solver.life.hardware.arrays)

    def kept(own: Damage) -> Damage:
        parts = ("cell",) if has_diodes else ("cell", "substring", "module")
        return own.select(own.where(lambda fault: fault.mechanism.acts_on in parts))

    return damage.in_each_era(kept)


class Safety:
    """What is known to be unsafe in one case. It learns from each variant that is solved."""

    def __init__(self, scenario: Scenario, case: str, solver: Solver) -> None:
        self._solver, self._first_year = solver, scenario.timeline.first_year
        self._limit_k = unsafe_delta_t_k(scenario, case)
        self._found: dict[Key, dict[int, tuple[int, str]]] = {}
        self._soonest_hot: dict[int, int] = {}
        """By fault: the fewest years from its onset until it ran too hot."""

    def due(self, damage: Damage, era: Key) -> tuple[Ints, Reasons]:
        """For each hit, the year by which it must be gone or isolated, or else NEVER; and why."""
        hits = damage.hits
        reasons = np.array([fault.hazard for fault in damage.faults], object)[hits.fault]
        due = np.where(reasons != "", hits.onset, NEVER)
        found, keys = self._found.get(era, {}), hits.keys
        for row in np.flatnonzero((due == NEVER) & np.isin(keys, list(found))).tolist():
            due[row], reasons[row] = found[keys[row]]
        for index, years in self._soonest_hot.items():
            # Which parts fail again changes with the plan, so they are judged by their like.
            rows = (hits.fault == index) & (hits.onset + years < np.minimum(due, NEVER))
            due[rows], reasons[rows] = hits.onset[rows] + years, TOO_HOT
        is_safe = np.minimum(hits.end, hits.isolated) <= np.maximum(due, self._first_year)
        is_safe |= due > self._solver.life.years[-1]
        return np.where(is_safe, NEVER, due), np.where(is_safe, "", reasons)

    def learn(self, damage: Damage, before: int = NEVER) -> bool:
        """Whether its circuits show a danger before this year that was not known."""
        is_new = False
        for era, hits, year, reason in self._dangers(damage):
            found = self._found.setdefault(era, {})
            for key in hits.keys.tolist():
                if year < found.get(key, (NEVER,))[0]:
                    found[key], is_new = (year, reason), is_new or year < before
            for index in np.unique(hits.fault).tolist() if reason == TOO_HOT else ():
                if damage.faults[index].spec.arrival:
                    years = year - int(hits.onset[hits.fault == index].max())
                    self._soonest_hot[index] = min(years, self._soonest_hot.get(index, NEVER))
        return is_new

    def left(self, damage: Damage) -> tuple[int, str] | None:
        """The first danger that its circuits show, with its year."""
        return min(((year, why) for *_, year, why in self._dangers(damage)), default=None)

    def while_waiting(self, damage: Damage) -> dict[int, str]:
        """The faults that are unsafe until their routine repair, each with the reason."""
        waiting = waiting_for_repair(damage, self._first_year)
        found: dict[int, str] = {}
        for _, hits, _, reason in self._dangers(may_run_hot(waiting, self._solver)):
            found |= dict.fromkeys(np.unique(hits.fault).tolist(), reason)
        for _, _, own in waiting.stages():
            due, reasons = self.due(own, ())
            found |= dict(
                zip(own.hits.fault[due < NEVER].tolist(), reasons[due < NEVER], strict=True)
            )
        return found

    def _dangers(self, damage: Damage) -> Iterator[tuple[Key, Hits, int, str]]:
        if not any(len(own.hits.module) for _, _, own in damage.stages()):
            return
        stages = self._solver.solution(damage).stages
        for (_, era, own), stage in zip(damage.stages(), stages, strict=True):
            hits, origin = in_place(own)
            placed = replace(own, hits=hits._replace(end=np.minimum(hits.end, hits.isolated)))
            for array, found in stage.found.items():
                if found.dangers:
                    for rows, year, why in self._causes(placed, stage, array, found.dangers):
                        yield era, own.hits.select(origin[rows]), year, why

    def _causes(
        self, damage: Damage, stage: Stage, array: int, dangers: Dangers
    ) -> Iterator[tuple[Ints, int, str]]:
        hits, layout = damage.hits, stage.life.layout
        years = stage.years[stage.years >= self._first_year].tolist()
        is_hot = (dangers.delta_t_k > self._limit_k) | dangers.unprotected
        in_module = damage.where(lambda fault: fault.mechanism.in_module)
        rows = np.flatnonzero(in_module & (layout.array_of(hits.module) == array))
        within = hits.module[rows] - layout.first_module[array]
        classes = dangers.modules.classes[np.searchsorted(dangers.modules.ids, within)]
        told = np.zeros(len(hits.module), bool)
        for year in years if is_hot.any() else ():
            hot = rows[is_hot[year - 1, classes] & hits.present(year)[rows]]
            hot = hot[_heating(damage, hits.select(hot)) & ~told[hot]]
            told[hot] = True
            if len(hot):
                yield hot, year, TOO_HOT
        in_equipment = damage.where(lambda fault: fault.mechanism.in_equipment)
        lowers_voltage = damage.where(lambda fault: fault.mechanism.lowers_voltage)
        for strings, year in dangers.blown:
            # A fuse that has blown stays so, until its string is worked on.
            when, string = max(year, self._first_year), layout.string_of(hits.module)
            there = np.isin(string, strings + layout.first_string[array]) & ~in_equipment
            there &= (hits.start <= year) & (when < hits.end)
            there &= lowers_voltage | ~np.isin(string, string[there & lowers_voltage])
            if when in years and there.any():
                yield np.flatnonzero(there), when, BLOWS_FUSE


def _heating(damage: Damage, hits: Hits) -> Bools:
    """Of the faults of hot modules: those in cells, or else all. A module that has a hazard of its
    own is judged once that is gone."""

    def on_module_with(chosen: Bools) -> Bools:
        return np.isin(hits.module, hits.module[chosen])

    in_cell = damage.where(lambda fault: fault.mechanism.acts_on == "cell", hits)
    counts = damage.where(lambda fault: fault.spec.unsafe is not False, hits)
    has_hazard = damage.where(lambda fault: bool(fault.hazard), hits)
    return (in_cell | ~on_module_with(in_cell)) & counts & ~on_module_with(has_hazard)
