"""What in a case is unsafe, or is not modelled as the scenario asked."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from simulator.conventions import counted
from simulator.defects.damage import NEVER, Damage, Hits, join_hits
from simulator.defects.faults import Fault
from simulator.errors import Problem
from simulator.maintenance.prices import cheapest
from simulator.maintenance.safety import may_run_hot, unsafe_delta_t_k, waiting_for_repair
from simulator.production.diagnosis import Diagnosis
from simulator.production.solver import Stage
from simulator.readers.inspection.records import Findings
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.scenario.catalogue.survey_labels import SAFETY_RELEVANT_K
from simulator.scenario.schema.root import Scenario
from simulator.study.result import SafetyFlag
from simulator.study.simulation import Simulation


def safety_flags(simulation: Simulation, case: str, damage: Damage) -> tuple[SafetyFlag, ...]:
    """Of the case as it is written. They include what waits for a routine repair."""
    scenario, solver = simulation.scenario, simulation.solver
    waiting = waiting_for_repair(damage, scenario.timeline.first_year)
    solved = [solver.solution(own).stages for own in (damage, may_run_hot(waiting, solver))]
    stages = [stage for own in solved for stage in own]
    return (
        *_circuit_flags([found for stage in solved[0] for found in stage.diagnoses]),
        *_heat_flags(stages, unsafe_delta_t_k(scenario, case)),
        *_defect_flags(damage),
        *_defect_flags(waiting),
        *_inspection_flags(simulation.inputs.findings(case), scenario.timeline.first_year),
    )


def _circuit_flags(diagnoses: Sequence[Diagnosis]) -> Iterator[SafetyFlag]:
    if not diagnoses:
        return
    exposed = np.sum([found.yearly["unprotected_modules"] for found in diagnoses], axis=0)
    if exposed.any():
        year = int(np.flatnonzero(exposed)[0]) + 1
        heat = max(found.yearly["peak_cell_heat_w"].max() for found in diagnoses)
        now = f" One cell absorbs up to {heat:.0f} W in full sun." if heat >= 1 else ""
        most = counted(int(exposed.max()), "module")
        message = f"Fire risk from year {year}: a weak or open cell has no working bypass diode"
        yield SafetyFlag("unprotected_cell", year, f"{message}, in up to {most}.{now}")
    blown = np.sum([found.yearly["blown_fuses"] for found in diagnoses], axis=0)
    if blown.any():
        year = int(np.flatnonzero(blown)[0]) + 1
        strings = counted(int(blown.max()), "string")
        message = f"Back-feed blows a fuse in year {year}; in all, {strings} open for good."
        yield SafetyFlag("blown_fuse", year, message)


def _heat_flags(stages: Sequence[Stage], limit_k: float) -> Iterator[SafetyFlag]:
    rise_k = np.zeros(len(stages[0].life.years))
    for stage in stages:
        for dangers in filter(None, (found.dangers for found in stage.found.values())):
            np.maximum.at(rise_k, stage.years - 1, dangers.delta_t_k[stage.rows].max(axis=1))
    if len(years := np.flatnonzero(rise_k > limit_k) + 1):
        message = (
            f"From year {years[0]}, a cell would run over {limit_k:g} K hotter than its neighbours "
            f"in full sun, and up to {rise_k.max():.0f} K."
        )
        if len(worse := np.flatnonzero(rise_k > SAFETY_RELEVANT_K) + 1):
            message += f" From year {worse[0]} that is a fire risk (IEC TS 62446-3 class 3)."
        yield SafetyFlag("hot_cell", int(years[0]), message)


def _defect_flags(damage: Damage) -> Iterator[SafetyFlag]:
    """For the faults whose type has a hazard. A survey's have their own."""
    for index, fault in enumerate(damage.faults):
        if not fault.hazard or fault.origin.surveyed:
            continue
        stages = [_while_in_service(own.hits, index, rows) for rows, _, own in damage.stages()]
        if len((hits := join_hits(stages)).module):
            most = max(len(np.unique(stage.module)) for stage in stages)
            year, modules = int(hits.onset.min()), counted(most, "module")
            until = f" until year {hits.end.max()}" * int(hits.end.max() < NEVER)
            message = f"From year {year}{until}, up to {modules} with {_with_hazard(fault)}."
            if fault.is_routine:
                wait = f"{fault.spec.repaired_after_days:g} days"
                which = "each module" if fault.recurs else f"up to {modules}"
                which += f" with {_with_hazard(fault)}"
                message = f"From year {year}, {which} can stay in service for {wait}."
            yield SafetyFlag("unsafe_defect", year, message)


def _while_in_service(hits: Hits, fault: int, rows: slice) -> Hits:
    """One fault's hits in the years of `rows`, after which the plant is repowered."""
    end = np.minimum(
        np.minimum(hits.end, hits.isolated), NEVER if rows.stop is None else rows.stop + 1
    )
    is_there = end > np.maximum(hits.start, rows.start + 1)
    return hits._replace(end=end).select((hits.fault == fault) & is_there)


def _with_hazard(fault: Fault) -> str:
    cause, _, risk = fault.hazard.rpartition(": ")
    return f"{fault.title} ({risk if cause and fault.title.startswith(cause) else fault.hazard})"


def _inspection_flags(findings: Sequence[Findings], now: int) -> Iterator[SafetyFlag]:
    unsafe = [row for found in findings for row in found.anomalies if row.unsafe]
    if unsafe:
        labels = Counter(row.label for row in unsafe).most_common()
        kinds = ", ".join(f"{count:,} {label}" for label, count in labels)
        message = f"The inspection found {counted(len(unsafe), 'unsafe fault')} ({kinds})."
        yield SafetyFlag("inspection", min(row.year or now for row in unsafe), message)


def case_warnings(
    scenario: Scenario, damage: Damage, diagnoses: Sequence[Diagnosis]
) -> Iterator[Problem]:
    shortfalls = sorted((*when, index) for d in diagnoses for index, when in d.shortfalls.items())
    first = {index: (year, shortfall) for year, shortfall, index in reversed(shortfalls)}
    affected = damage.all_hits
    for index, fault in enumerate(damage.faults):
        key, hits = fault.origin.key, affected.select(affected.fault == index)
        modules = len(np.unique(hits.module))
        yield from _routine_warnings(scenario, fault)
        if index in first and not fault.origin.surveyed:
            year, shortfall = first[index]
            yield Problem(
                f"From year {year}, {fault.name} should leave a module {shortfall.wanted:.1%} "
                f"weaker, but its mechanism ({fault.mechanism.name}) stops at "
                f"{shortfall.reached:.1%}. The circuit uses the lower loss.",
                "For the full loss, raise `cells_per_module` or set `mechanism: photocurrent`.",
                key=key,
            )
        if modules and fault.graded and not hits.weight.any():
            yield Problem(
                f"By the evidence {fault.title} does not harm such cells, so it costs nothing.",
                "If you have measured a loss, give it as `loss_pct` or `loss_curve_pct`.",
                key=key,
            )
        if not (modules or fault.halts) and fault.spec.modules_pct and fault.origin.event is None:
            unit = "module" if fault.mechanism.in_module else fault.mechanism.acts_on
            remedy = f"Raise `modules_pct`, or give `{unit}s`."
            yield Problem(f"This share of the plant rounds to no {unit}.", remedy, key=key)
        asked = fault.spec.modules
        asked = max(asked.values(), default=0) if isinstance(asked, dict) else asked
        if not fault.mechanism.in_module and asked and modules > asked:
            part = fault.mechanism.acts_on
            yield Problem(
                f"Only whole {part}s fail, so {counted(asked, 'module')} become {modules:,}.",
                f"Count them with `{part}s`, or choose a type that acts on single modules.",
                key=key,
            )


def _routine_warnings(scenario: Scenario, fault: Fault) -> Iterator[Problem]:
    if fault.mechanism.in_equipment:
        remedy = cheapest(scenario.repair, fault)
        for key in (key for key in remedy.price_keys if getattr(scenario.repair, key) is None):
            message = f"No `{key}` is given, so that repair costs labour alone."
            yield Problem(
                message, "Give the price of the parts under `repair`.", key=("repair", key)
            )
    stops = fault.mechanism.effect in (Effect.DISCONNECTED, Effect.OFF_WHEN_WET)
    if stops and (fault.spec.repaired_after_days is not None or fault.mechanism.in_equipment):
        for index, array in enumerate(scenario.arrays):
            if array.losses.unavailability_pct and fault.spec.array in (None, index + 1):
                yield Problem(
                    f"This {array.losses.unavailability_pct:g} % is taken off every case, so the "
                    "outages that a case lists may count twice.",
                    "Keep in it only what no case lists, such as outages of the grid.",
                    key=("arrays", index, "losses", "unavailability_pct"),
                )
