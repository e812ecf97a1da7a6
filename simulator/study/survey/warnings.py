"""What had to be assumed of a survey's findings, and what the circuit could not match."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from simulator.conventions import counted
from simulator.errors import Problem
from simulator.plant.chain import TYPICAL_MODULE_EFFICIENCY
from simulator.plant.module import Module
from simulator.production.lifetime import PlantHardware
from simulator.readers.inspection.records import DAMAGE, Anomaly, Findings, warn_of_rows
from simulator.readers.table.notes import Notes, quote
from simulator.scenario.catalogue.mechanisms import MECHANISMS, Effect
from simulator.scenario.catalogue.types import Types
from simulator.study.survey.defects import BY_HEAT, BY_LABEL, BY_TYPE, BY_WIRING
from simulator.study.survey.severity import TOLERANCE_K

_OPEN = (Effect.HALF_OPEN, Effect.OPEN)
_FAR_HOTTER = 3
"""Times an idle part's rise, beyond which wind and a patchy short no longer explain it."""


def survey_warnings(
    file: str, damage: Sequence[Anomaly], hardware: PlantHardware, types: Types
) -> list[Problem]:
    notes = Notes(file)
    arrays = hardware.layout.array_of(np.array([anomaly.module for anomaly in damage], np.int64))
    modules = [hardware.arrays[array].array.module for array in arrays.tolist()]

    def rows(test: Callable[[Anomaly, Effect, Module], object]) -> list[Anomaly]:
        effects = (MECHANISMS[types[str(a.meaning.type)].mechanism].effect for a in damage)
        return [row[0] for row in zip(damage, effects, modules, strict=True) if test(*row)]

    missed = rows(lambda a, *_: a.loss_from == BY_HEAT and abs(_error_k(a)) > TOLERANCE_K)
    if missed:
        worst = max(missed, key=lambda anomaly: abs(_error_k(anomaly)))
        warn_of_rows(
            notes,
            missed,
            "A temperature cannot be reached by a weak cell in that place",
            f"The nearest is used: line {worst.line} has {worst.simulated_delta_t_k:z.1f} K for "
            f"{worst.delta_t_k:g} K.",
            "Check that it is a difference, not a temperature, and check `irradiance_w_m2` and the "
            "array's `thermal`. If they are right, the cause is another: look at the module.",
        )
    warn_of_rows(
        notes,
        rows(lambda a, *_: a.loss_from == BY_WIRING and _is_far_hotter(a)),
        "A temperature cannot be reached by a part that is merely open or shorted",
        "The loss is that of the wiring fault alone.",
        "Look for a hot cell or a poor joint there too.",
    )
    guessed = rows(lambda a, *_: a.loss_from == BY_LABEL)
    usual = {f"{quote(a.label)} as {a.meaning.usual_delta_t_k:g} K": 0 for a in guessed}
    warn_of_rows(
        notes,
        guessed,
        "Hot cells with no temperature",
        f"They are taken at 1000 W/m² to be: {', '.join(usual)}.",
        "The loss follows the temperature, so ask the surveyor for it.",
    )
    warn_of_rows(
        notes,
        rows(lambda a, _, module: a.loss_from == BY_HEAT and module.area_m2 is None),
        "The module's area is not known",
        f"Their heat is that of a module of {TYPICAL_MODULE_EFFICIENCY:.0%} efficiency.",
        "Give the module's `area_m2`.",
    )
    warn_of_rows(
        notes,
        rows(lambda a, _, module: a.loss_from == BY_TYPE and a.heat_k and module.thin_film),
        "Thin film has no circuit of cells here",
        "The loss is the type's, whatever the temperature.",
        "For your own loss, add a type under `defect_types` and map the label to it.",
    )
    substrings = rows(lambda a, effect, _: effect in (*_OPEN, Effect.SHORT))
    if causes := ", and ".join(_causes(substrings, types)):
        notes.warn(
            f"A heated substring may be shorted by its diode, or be open. Assumed here: {causes}.",
            "Both cost about a substring, but a new diode repairs only a short. If you know "
            "better, map the label to the other type under `labels`.",
        )
    warn_of_rows(
        notes,
        opened := rows(lambda _, effect, module: effect in _OPEN and module.half_cut),
        "Open substrings in half-cell modules",
        "The poor solder that causes them also leaves diodes unconnected, in at least twice as "
        f"many modules ({2 * len(opened):,} or more; IEA-PVPS T13-30, 2.4.2). Infrared misses "
        "those, and they are a fire risk.",
        "Test the strings' diodes at night, at 3-5 % of the short-circuit current.",
    )
    return notes.warnings


def found_twice(case: str, own: Findings, inherited: Sequence[Findings]) -> list[Problem]:
    """A case has the findings of those that it is like, and a later survey sees them again."""
    earlier = [a for found in inherited for a in found.anomalies if a.treatment == DAMAGE]
    places = {(a.meaning.type, None if a.place_assumed else a.module) for a in earlier}
    types = {kind for kind, _ in places}

    def may_repeat(anomaly: Anomaly) -> bool:
        kind = anomaly.meaning.type
        if anomaly.place_assumed:
            return kind in types
        return (kind, anomaly.module) in places or (kind, None) in places

    notes = Notes(own.file)
    warn_of_rows(
        notes,
        (a for a in own.anomalies if a.treatment == DAMAGE and may_repeat(a)),
        f"Faults that `{case}` may already have from the case that it is like",
        "Those that are the same, and were not repaired in between, count twice.",
        "If this is a later survey, remove `like` and list the other in `earlier_inspections`.",
    )
    return notes.warnings


def _error_k(anomaly: Anomaly) -> float:
    return (anomaly.simulated_delta_t_k or 0) - (anomaly.delta_t_k or 0)


def _is_far_hotter(anomaly: Anomaly) -> bool:
    simulated = anomaly.simulated_delta_t_k
    return simulated is not None and (anomaly.delta_t_k or 0) > _FAR_HOTTER * simulated


def _causes(substrings: Sequence[Anomaly], types: Types) -> Iterator[str]:
    by_type = defaultdict(list)
    for anomaly in substrings:
        by_type[str(anomaly.meaning.type)].append(anomaly.label)
    for name, labels in by_type.items():
        cause = "open" if MECHANISMS[types[name].mechanism].effect in _OPEN else "shorted"
        named = quote(*dict.fromkeys(labels), shown=4)
        yield f"{cause} (`{name}`) for {named}, {counted(len(labels), 'finding')}"
