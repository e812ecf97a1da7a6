"""One defect by itself: its type, its counts and its losses."""

from collections.abc import Iterator
from itertools import pairwise

from simulator.errors import Key, Problem
from simulator.scenario.catalogue.defect_types import COURSE_KEYS, RANGE_KEYS, DefectType
from simulator.scenario.catalogue.mechanisms import LARGER_PARTS, Effect, with_severity
from simulator.scenario.catalogue.types import built_in_types
from simulator.scenario.checks.losses import LOSS_KEYS, check_course
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.names import suggest
from simulator.scenario.schema.cases import Defect, Severity
from simulator.timeline import in_words

COUNT_KEYS = ("modules", "modules_pct", *(f"{part}s" for part in LARGER_PARTS), "cells", "sample")

# Pairs of keys that cannot both be given, and why.
_CONFLICTS = {
    **{
        ("severity", name): "The loss follows from the severity."
        for name in (*LOSS_KEYS, *RANGE_KEYS.values())
    },
    **{(name, "loss_curve_pct"): "The curve is the whole loss over time." for name in RANGE_KEYS},
    ("arrival", "cells"): "Modules arrive, each with `cells_per_module`.",
    ("arrival", "sample"): "A sample counts what is there. List what is to come as another defect.",
    ("same_modules_as", "sample"): "A sample stands for the whole plant.",
    ("cells", "cells_per_module"): "`cells` is the total, which is dealt over the modules.",
    ("same_modules_as", "placement"): "The other defect has already placed the modules.",
}
_OWN_KEYS = {
    "angle_deg": (Effect.OTHER_LIGHT, "stuck trackers"),
    "wet_days_pct": (Effect.OFF_WHEN_WET, "poor insulation"),
    "wet_hours": (Effect.OFF_WHEN_WET, "poor insulation"),
}


def check_defect(draft: PartlyRead, defect: Defect, key: Key) -> Iterator[Problem]:
    yield from _counts(draft, defect, key)
    yield from _years(draft, defect, key)
    for (first, second), reason in _CONFLICTS.items():
        if _given(defect, first, second) == [first, second]:
            message = f"`{first}` and `{second}` cannot both be given. {reason}"
            yield Problem(message, "Keep one of them.", key=(*key, second))
    if defect.severity and draft.sound(*key, "severity"):
        yield from _severity(defect.severity, (*key, "severity"))
    if not draft.sound(*key, "type"):
        return
    catalogue = draft.scenario.types
    if defect.type not in catalogue:
        if draft.present("defect_types", defect.type):
            remedy = f"{suggest(defect.type, catalogue)} Your own go under `defect_types`."
            yield Problem(f"There is no defect type `{defect.type}`.", remedy, key=(*key, "type"))
    elif draft.sound("defect_types", defect.type) and draft.sound(*key, "mechanism"):
        yield from _suits_type(draft, defect, catalogue[defect.type], key)
        yield from _ranges(draft, defect, catalogue[defect.type], key)


def after_last_year(draft: PartlyRead, year: int, key: Key, last: int = 0) -> Iterator[Problem]:
    """A case's keys are held to its own last year, and the others to the longest-lived case's."""
    scenario = draft.scenario
    last = last or (scenario.years_of(str(key[1])) if key[0] == "cases" else scenario.longest_life)
    if draft.sound("years") and draft.sound(*key[:2], "years") and year > last:
        end = scenario.timeline.last_day(last)
        message = f"{in_words(year)} is after the plant's last year, {last}"
        message = message[0].upper() + message[1:] + (f", which ends on {end}." if end else ".")
        yield Problem(message, f"Give a year up to {last}, or raise `years`.", key=key)


def _given(defect: Defect, *names: str) -> list[str]:
    return [name for name in names if getattr(defect, name) is not None]


def _counts(draft: PartlyRead, defect: Defect, key: Key) -> Iterator[Problem]:
    given = _given(defect, *COUNT_KEYS)
    if len(given) > 1 and given != ["modules", "cells"]:
        message = " and ".join(f"`{name}`" for name in given) + " each say how many are affected."
        remedy = "Keep one. Only `cells` and `modules` go together."
        yield Problem(message, remedy, key=(*key, given[-1]))
    elif defect.cells is not None and isinstance(defect.modules, dict):
        message = "Beside `cells`, `modules` is the one number of modules that they are dealt over."
        yield Problem(message, "Give the years under `cells` alone.", key=(*key, "modules"))
    implied = isinstance(defect.placement, list) or defect.same_modules_as or defect.arrival
    others = ("placement", "same_modules_as", "arrival")
    readable = all(draft.sound(*key, n) for n in (*COUNT_KEYS, *others))
    if not given and not implied and readable:
        remedy = "Add `modules`, `modules_pct`, `strings` or, for cracks, `cells`."
        if part := draft.scenario.part_of(defect):
            remedy = f"Add `{part}s`, or `arrival`."
        yield Problem("The defect does not say how many modules have it.", remedy, key=key)
    if defect.placement == []:
        remedy = "List positions, as in `[{string: 2, module: 7}]`, or delete the line."
        yield Problem("The list of positions is empty.", remedy, key=(*key, "placement"))


def _years(draft: PartlyRead, defect: Defect, key: Key) -> Iterator[Problem]:
    given = _given(defect, *COUNT_KEYS)
    schedules = {name: count for name in given if isinstance(count := getattr(defect, name), dict)}
    if defect.onset_year is not None:
        yield from after_last_year(draft, defect.onset_year, (*key, "onset_year"))
        if given and given[-1] in schedules:
            message = f"`{given[-1]}` has its own years, so `onset_year` would not be used."
            remedy = "Remove `onset_year`, or give the count as one number."
            yield Problem(message, remedy, key=(*key, "onset_year"))
    for name, schedule in schedules.items():
        if defect.arrival:
            message = f"`arrival` and `{name}` both say when the defect comes."
            remedy = f"Give `{name}` as one number, those at risk, or remove `arrival`."
            yield Problem(message, remedy, key=(*key, name))
        if not schedule and draft.sound(*key, name):
            remedy = "Give a number, or pairs of year and count as in `{5: 10, 15: 20}`."
            yield Problem("There is no count here.", remedy, key=(*key, name))
        for year in schedule:
            yield from after_last_year(draft, year, (*key, name, year))
        for (early, before), (late, after) in pairwise(sorted(schedule.items())):
            if after < before:
                yield Problem(
                    f"The count falls from {before:g} in year {early} to {after:g} in year {late}.",
                    f"Each is the total from that year on: for {after:g} more, "
                    f"write {before + after:g}.",
                    key=(*key, name, late),
                )


def _severity(severity: Severity, key: Key) -> Iterator[Problem]:
    given = severity.model_dump(exclude_none=True)
    if len(given) != 1:
        names = ", ".join(f"`{name}`" for name in given or Severity.model_fields)
        yield Problem(
            f"A severity has one value, not {len(given)}.", f"Give one of {names}.", key=key
        )


def _ranges(draft: PartlyRead, defect: Defect, kind: DefectType, key: Key) -> Iterator[Problem]:
    if defect.severity or not all(draft.sound(*key, n) for n in (*LOSS_KEYS, *RANGE_KEYS.values())):
        return
    if defect.mechanism_as(kind).graded:
        yield from check_course(defect, defect if _given(defect, *COURSE_KEYS) else kind, key)
        return
    for spread in _given(defect, *RANGE_KEYS.values()):
        message = "The loss of a wiring fault follows from the circuit."
        yield Problem(message, f"Remove `{spread}`.", key=(*key, spread))


def _suits_type(draft: PartlyRead, defect: Defect, kind: DefectType, key: Key) -> Iterator[Problem]:
    mechanism = defect.mechanism_as(kind)
    subject = f"`{defect.mechanism or defect.type}`"
    readable = all(draft.sound(*key, name) for name in (*LOSS_KEYS, "severity"))
    if not mechanism.graded:
        for name in _given(defect, *LOSS_KEYS, "severity"):
            message = f"{subject} is a wiring fault: its loss follows from the circuit."
            yield Problem(message, f"Remove `{name}`.", key=(*key, name))
    elif readable and not (_given(defect, *COURSE_KEYS, "severity") or kind.has_default_loss):
        remedy = "Give `loss_pct`, `rate_pct_per_year` or `severity`"
        if built_in_types("field").get(defect.type, kind).has_default_loss and (
            defect.type not in draft.scenario.defect_types
        ):
            remedy += ", or take the field's by `catalogue: field`"
        yield Problem(f"`{defect.type}` has no default loss.", f"{remedy}.", key=(*key, "type"))
    for name, (effect, meant_for) in _OWN_KEYS.items():
        if getattr(defect, name) is not None and mechanism.effect is not effect:
            message = f"`{name}` is for {meant_for}, not for {subject}."
            yield Problem(message, "Remove it.", key=(*key, name))
    if not readable:
        return
    in_substrings = mechanism.acts_on == "substring"
    for name in defect.severity.model_dump(exclude_none=True) if defect.severity else ():
        mechanism = with_severity(mechanism, name)
    in_cells = mechanism.acts_on == "cell"
    for name in [] if in_cells else _given(defect, "cells", "cells_per_module"):
        message = f"`{name}` is for cracks and hot spots, not for {subject}."
        remedy = "Count it in `modules`" + (
            ", with `substrings` for several in each." if in_substrings else "."
        )
        yield Problem(message, remedy, key=(*key, name))
    if defect.substrings != 1 and not in_substrings:
        message = f"`substrings` is for failed cells and diodes, not for {subject}."
        yield Problem(message, "Remove it.", key=(*key, "substrings"))
