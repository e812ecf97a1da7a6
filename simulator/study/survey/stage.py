"""Turns each inspection's findings into its case's defects, once for a plant."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np
from pvlib.pvsystem import max_power_point

from simulator.defects.case import place_faults
from simulator.defects.damage import Hits
from simulator.defects.faults import Fault, Origin, resolve_fault
from simulator.defects.seen import SeenDefect
from simulator.production.hardware import Hardware
from simulator.production.lifetime import Lifetime
from simulator.production.module_states import Present
from simulator.production.temperature_rise import wide_part_k
from simulator.readers.inputs import Inputs
from simulator.readers.inspection.records import DAMAGE, OUTAGE, REPEAT, Anomaly, Findings
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.scenario.schema.cases import Defect
from simulator.scenario.schema.root import Scenario
from simulator.study.survey.defects import BY_HEAT, BY_LABEL, as_defects, as_outages
from simulator.study.survey.severity import Scene, Spot
from simulator.study.survey.warnings import found_twice, survey_warnings

# Model-labelled. Wind moves U by about a third either way. A camera gives the hottest point, and a
# shunt or a poor joint that heats only part of a cell needs less heat than a weak cell.
HEAT_RANGE = (0.4, 1.5)
"""The least and the most heat that a temperature may mean, as multiples of the likeliest."""

_IDLE = (Effect.HALF_OPEN, Effect.OPEN, Effect.SHORT, Effect.BYPASSED, Effect.DISCONNECTED)


def with_surveyed_defects(inputs: Inputs, life: Lifetime) -> Inputs:
    """Inputs that have been through this stage come back as they are, so a worker repeats none."""
    cases, inspections = dict(inputs.scenario.cases), dict(inputs.inspections)
    for name, findings in inputs.inspections.items():
        if name in cases and not findings.is_solved:
            lineage = inputs.scenario.lineage
            related = [n for n in cases if n in lineage(name) or name in lineage(n)]
            taken = {defect.label for other in related for defect in cases[other].defects}
            solved = _solved(findings, inputs.scenario, taken, life)
            twice = found_twice(name, findings, inputs.findings(name)[:-1])
            inspections[name] = replace(solved, doubts=(*solved.doubts, *twice))
            defects = [*cases[name].defects, *inspections[name].defects]
            cases[name] = cases[name].model_copy(update={"defects": defects})
    scenario = inputs.scenario.model_copy(update={"cases": cases})
    return replace(inputs, scenario=scenario, inspections=inspections)


def _solved(findings: Findings, scenario: Scenario, taken: set[str], life: Lifetime) -> Findings:
    anomalies, types, hardware = tuple(map(copy, findings.anomalies)), scenario.types, life.hardware
    damage = [anomaly for anomaly in anomalies if anomaly.treatment == DAMAGE]
    defects = as_defects(damage, hardware.arrays, types, taken)
    faults = [resolve_fault(defect, types, Origin(surveyed=True)) for defect in defects]
    survey = _Survey(faults, life, findings.temp_cell_c)
    arrays = hardware.layout.array_of(np.array([anomaly.module for anomaly in damage], np.int64))
    days = defaultdict(list)
    for anomaly, array in zip(damage, arrays.tolist(), strict=True):
        days[anomaly.year, array].append(anomaly)
    for (year, array), seen in sorted(days.items()):
        survey.solve(year, array, seen)
    counted = {(anomaly.meaning.type, anomaly.module): anomaly for anomaly in damage}
    for anomaly in anomalies:
        if anomaly.treatment == REPEAT and anomaly.module is not None:
            other = counted[anomaly.meaning.type, anomaly.module]
            anomaly.simulated_delta_t_k = other.simulated_delta_t_k
    closed = [anomaly for anomaly in anomalies if anomaly.treatment == OUTAGE]
    outages = as_outages(closed, hardware.arrays, taken)
    return replace(
        findings,
        anomalies=anomalies,
        defects=(*map(survey.defect, range(len(faults))), *outages),
        doubts=tuple(survey_warnings(findings.file, damage, hardware, types)),
        is_solved=True,
    )


class _Survey:
    """While it is solved, a hot cell's weight is its module's loss in percent."""

    def __init__(self, faults: Sequence[Fault], life: Lifetime, temp_cell_c: float) -> None:
        self._faults, self._life, self._temp_c = faults, life, temp_cell_c
        self._index = {fault.name: index for index, fault in enumerate(faults)}
        self._hits: Hits = place_faults(faults, life.hardware.layout, len(life.years)).hits
        self._ranges = np.zeros((len(faults), len(HEAT_RANGE)))

    def solve(self, year: int, array: int, seen: Sequence[Anomaly]) -> None:
        """Earlier years come first, since what they found has grown by this one."""
        hardware = self._life.hardware.arrays[array]
        first = int(self._life.hardware.layout.first_module[array])
        graded, spots = [], []
        for anomaly in seen:
            index = self._index[str(anomaly.defect)]
            fault, module = self._faults[index], int(anomaly.module or 0) - first
            if fault.graded and not hardware.array.module.thin_film:
                sought = index if anomaly.loss_from in (BY_HEAT, BY_LABEL) else -1
                graded.append(anomaly)
                spots.append(Spot(module, anomaly.irradiance_w_m2, sought, anomaly.heat_k or 0))
        self._heat_idle_parts(hardware, seen)
        if not spots:
            return
        # A loss is a share of year-1 power, and the circuit's is of what degradation has left.
        left = max(float(self._life.ageing[year - 1]), 1e-9)
        sought_in = {(spot.module + first, spot.fault) for spot in spots}
        known, opened, row_of = self._present(year, array, left, sought_in)
        scene = Scene(hardware, self._faults, known, opened, spots, self._temp_c)
        ends = np.column_stack([scene.losses_at(factor) for factor in HEAT_RANGE])
        hottest_k, mean_k = scene.rises_k()
        for n, (anomaly, spot) in enumerate(zip(graded, spots, strict=True)):
            in_cells = self._faults[self._index[str(anomaly.defect)]].mechanism.acts_on == "cell"
            anomaly.simulated_delta_t_k = float((hottest_k if in_cells else mean_k)[n])
            if spot.fault >= 0:
                anomaly.own_loss_pct = 100 * float(scene.losses[n]) * left
                self._hits.weight[row_of[spot.module + first, spot.fault]] = anomaly.own_loss_pct
                self._ranges[spot.fault] += 100 * ends[n] * left

    def defect(self, index: int) -> Defect:
        spec = self._faults[index].spec
        if not isinstance(spec, SeenDefect):
            return spec
        losses = self._hits.weight[self._hits.fault == index]
        mean = float(f"{losses.mean():.3g}")  # For reports: the weights keep every digit.
        low, high = (self._ranges[index] / len(losses)).tolist()
        return spec.model_copy(
            update={
                "loss_pct": mean,
                "loss_range_pct": [min(low, mean), max(high, mean)],
                "weights": tuple((losses / mean).tolist()) if mean else (1.0,),
            }
        )

    def _present(
        self, year: int, array: int, left: float, sought: set[tuple[int, int]]
    ) -> tuple[dict[int, list[Present]], set[int], dict[tuple[int, int], int]]:
        """The faults of known loss by module, the open strings, and the hits that are sought."""
        hits, layout = self._hits, self._life.hardware.layout
        first, length = layout.first_module[array], self._life.hardware.arrays[array].string_modules
        here = (hits.onset <= year) & (layout.array_of(hits.module) == array)
        known: dict[int, list[Present]] = defaultdict(list)
        opened, row_of = set(), {}
        for index, fault in enumerate(self._faults):
            rows = np.flatnonzero(here & (hits.fault == index))
            if fault.mechanism.effect is Effect.DISCONNECTED:
                opened |= set(((hits.module[rows] - first) // length).tolist())
            if not fault.mechanism.in_module:
                continue
            losses = fault.loss_pct_in(year, hits.onset[rows], hits.weight[rows]) / 100 / left
            modules = hits.module[rows].tolist()
            for row, module, loss in zip(rows.tolist(), modules, losses.tolist(), strict=True):
                if (module, index) in sought:
                    row_of[module, index] = row
                else:
                    known[module - int(first)].append((index, fault.units, loss))
        return known, opened, row_of

    def _heat_idle_parts(self, hardware: Hardware, seen: Sequence[Anomaly]) -> None:
        """A part that is open or shorted keeps the power that a healthy one exports."""
        idle = [
            a for a in seen if self._faults[self._index[str(a.defect)]].mechanism.effect in _IDLE
        ]
        lights = sorted({anomaly.irradiance_w_m2 for anomaly in idle})
        if lights:
            module = hardware.array.module
            power_w = max_power_point(*module.diode_parameters(lights, self._temp_c).T)["p_mp"]
            rise_k = wide_part_k(hardware, np.atleast_1d(power_w) / hardware.design.cells)
            by_light = dict(zip(lights, rise_k.tolist(), strict=True))
            for anomaly in idle:
                anomaly.simulated_delta_t_k = by_light[anomaly.irradiance_w_m2]
