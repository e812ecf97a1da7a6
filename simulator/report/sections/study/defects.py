"""What each case supposes, and where its figures come from."""

from collections.abc import Mapping

from simulator.conventions import counted
from simulator.defects.case import events_of
from simulator.defects.faults import Fault
from simulator.report.document import Cell, Column, Paragraph, Section, Table
from simulator.report.formatting import format_number
from simulator.report.sections.study.common import CASE, titles, when
from simulator.report.sections.study.labels import label_and_unit
from simulator.scenario.catalogue.mechanisms import LARGER_PARTS, Effect
from simulator.scenario.catalogue.types import CAVEATS
from simulator.scenario.catalogue.wording import (
    TRAIT_WORDS,
    course_in_words,
    default_loss,
    default_range,
)
from simulator.scenario.modules import traits
from simulator.study.result import CaseResult, Study
from simulator.timeline import in_words

_MOST_IN_WORDS = 4
_COUNTS = {
    "cells": "cracked cell",
    "modules": "module",
    "modules_pct": "%",
    **{f"{part}s": part for part in LARGER_PARTS},
}


def defects_section(study: Study) -> Section:
    faults = [(case.name, fault) for case in study.ranked for fault in case.faults]
    if not faults:
        return Section("Defects", [])
    described: list[list[Cell]] = [[c.name, c.description] for c in study.ranked if c.description]
    headings = ("Defect", "How many, in all", "Placement", "Loss of a module", "Loss from")
    supposed = [
        [
            case,
            fault.title,
            _extent(study, case, fault),
            _placement(fault),
            _loss(fault),
            _source(study, case, fault),
        ]
        for case, fault in faults
    ]
    kinds = {fault.type: fault.kind for _, fault in faults}
    published = [
        [kind.title or name, default_loss(kind), default_range(kind), kind.description, kind.source]
        for name, kind in kinds.items()
    ]
    type_headings = ("Type", "Default loss", "Range", "What it is", "Source")
    return Section(
        "Defects",
        [
            Table("Cases", [CASE, Column("Description")], described),
            Table("Defects in each case", [CASE, *map(Column, headings)], supposed),
            Table("Defect types", list(map(Column, type_headings)), published),
            Paragraph(
                CAVEATS[study.inputs.scenario.catalogue], title="How far to trust these rates"
            ),
        ],
        is_background=True,
    )


def supposition(study: Study, case: CaseResult) -> str:
    """In a sentence or two, for a case that has no description."""
    scenario = study.inputs.scenario
    given = scenario.cases[case.name]
    own = [f for f in case.faults if f.origin.key[1:2] == (case.name,) and not f.origin.surveyed]
    parts = [f'As "{given.like}"'] if given.like else []
    parts += ["What the inspection found"] * bool(given.inspection)
    parts += ["Modules as the flash tests found them"] * bool(given.flash_tests)
    parts += [f"A life of {given.years} years"] * bool(given.years)
    parts += [f"Degradation of {case.ageing.pct_per_year:.3g} % a year"] * bool(given.ageing)
    parts += ["At the level of the meter readings"] * bool(given.metered)
    for fault in own[:_MOST_IN_WORDS]:
        extent = _extent(study, case.name, fault)
        parts.append(f"{fault.title[0].upper()}{fault.title[1:]}: {extent[0].lower()}{extent[1:]}")
    parts += [f"{len(own) - _MOST_IN_WORDS} more defects"] * (len(own) > _MOST_IN_WORDS)
    for measure in given.measures:
        title = next(iter(titles(case, [measure.defect or ""])), measure.defect)
        words = measure.model_copy(update={"defect": title}).words
        parts.append(f"{words} {when(study, measure.year)}")
    return ". ".join(parts or ["Nothing"]) + "."


def _extent(study: Study, case: str, fault: Fault) -> str:
    spec, event = fault.spec, None
    if fault.origin.event is not None:
        event = events_of(study.inputs.scenario, case)[fault.origin.event]
    counts = [
        _schedule(given, None if event else spec.onset_year or 1, thing)
        for key, thing in _COUNTS.items()
        if (given := getattr(spec, key)) not in (None, {})
    ]
    if arrival := spec.arrival:
        law = (
            f"{arrival.modules_pct_per_year:g} % a year"
            if arrival.weibull_shape is None
            else f"Weibull, {arrival.weibull_scale_years:g} years, shape {arrival.weibull_shape:g}"
        )
        at_risk = counts[0] if counts else f"all from year {spec.onset_year or 1}"
        counts = [f"By chance ({law}), among {at_risk}"]
    if sample := spec.sample:
        found = f"{sample.found:,} of {counted(sample.of, fault.counted_in)}"
        counts = [f"The share found in {found}, from {in_words(spec.onset_year or 1)}"]
    if not counts:
        counts = [f"From {in_words(spec.onset_year)}" if spec.onset_year else "As placed"]
    if event:
        times = [when(study, event.year)] if event.year else []
        times += [f"by a chance of {event.chance_pct_per_year or 0:g} % a year in risk"] * bool(
            event.chance_pct_per_year
        )
        counts[-1] += f", from {event.name} {', and '.join(times)}"
    if spec.repaired_after_days is not None:
        counts.append(f"repaired after {spec.repaired_after_days:g} days")
    for payer, is_covered in (
        ("warranty", spec.warranty_cover),
        ("insurance", spec.insurance_cover),
    ):
        if is_covered is not None:
            counts.append(f"{'' if is_covered else 'not '}covered by {payer}")
    if fault.mechanism.acts_on == "substring" and fault.units > 1:
        counts.append(f"{fault.units} substrings in each")
    elif fault.mechanism.acts_on == "cell" and fault.units > 1:
        counts.append(f"{fault.units} cells in each")
    return "; ".join(counts)


def _schedule(counts: float | Mapping[int, float], onset_year: int | None, thing: str) -> str:
    steps = counts if isinstance(counts, Mapping) else {onset_year or 0: counts}
    year, *later = sorted(steps)
    first = f"{steps[year]:g} % of modules" if thing == "%" else counted(int(steps[year]), thing)
    unit = " %" * (thing == "%")
    rest = (f"{format_number(steps[y], 'exact')}{unit} from year {y}" for y in later)
    return ", ".join([first + f" from {in_words(year)}" * bool(year), *rest])


def _placement(fault: Fault) -> str:
    spec = fault.spec
    if spec.same_modules_as:
        return f"on the modules of {spec.same_modules_as}"
    if isinstance(spec.placement, list):
        return "named positions"
    placement = f"{fault.pattern}{'' if spec.placement else ' (default)'}".replace("_", " ")
    placement = f"random, seed {spec.seed}" if fault.pattern == "random" else placement
    return placement + (f", in array {spec.array}" if spec.array else "")


def _loss(fault: Fault) -> str:
    if fault.spec.severity:
        ((key, value),) = fault.spec.severity.model_dump(exclude_none=True).items()
        label, unit = label_and_unit((key,), "")
        return f"{label}: {value:g} {unit}"
    if fault.mechanism.effect is Effect.OTHER_LIGHT:
        angle = fault.spec.angle_deg
        return "Stuck at " + ("half its limit (default)" if angle is None else f"{angle:g}°")
    if fault.mechanism.effect is Effect.OFF_WHEN_WET:
        return "Off for the first {1:g} h of daylight on {0:g} % of days".format(*fault.wet)
    if not fault.graded:
        return fault.mechanism.loss
    curve = {year: share * (fault.max_loss_pct or 0) for year, share in fault.curve}
    course = fault.loss_pct, fault.rate_pct_per_year, fault.max_loss_pct, curve
    return course_in_words(*course, fault.kind.loss_per_cell)


def _source(study: Study, case: str, fault: Fault) -> str:
    if fault.catalogue_values:
        modules = [array.module for array in study.plant.arrays]
        known = {t for m in modules for t in traits(m.cell_type, m.multi_wire, m.half_cut)}
        factors = {TRAIT_WORDS[t]: n for t, n in fault.kind.module_factors.items() if t in known}
        return ", ".join(["Its type", *(f"× {n:g} for {t} cells" for t, n in factors.items())])
    return "The inspection" if fault.origin.surveyed else "The scenario"
