"""A defect's or a type's loss over time: its curve, its cap and its ranges."""

from collections.abc import Iterator
from itertools import pairwise

from simulator.errors import Key, Problem
from simulator.scenario.catalogue.defect_types import COURSE_KEYS, RANGE_KEYS, DefectType
from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.schema.cases import Defect

LOSS_KEYS = (*COURSE_KEYS, "max_loss_pct")


def check_types(draft: PartlyRead) -> Iterator[Problem]:
    for name, kind in draft.scenario.defect_types.items():
        key = ("defect_types", name)
        if not all(draft.sound(*key, k) for k in (*LOSS_KEYS, *RANGE_KEYS.values(), "mechanism")):
            continue
        mechanism = MECHANISMS[kind.mechanism]
        if not mechanism.graded:
            if given := [k for k in (*LOSS_KEYS, *RANGE_KEYS.values()) if getattr(kind, k)]:
                message = f"The loss of a `{kind.mechanism}` fault follows from the wiring."
                remedy = f"Remove `{given[0]}`, or choose another `mechanism`."
                yield Problem(message, remedy, key=(*key, given[0]))
        elif kind.loss_curve_pct and (kind.loss_pct or kind.rate_pct_per_year):
            message = "`loss_curve_pct` is the whole loss over time, in place of a loss and a rate."
            yield Problem(message, "Keep one or the other.", key=(*key, "loss_curve_pct"))
        else:
            yield from check_course(kind, kind, key)
        for listed in ("other_mechanisms", "mixed_with_pct"):
            for other in getattr(kind, listed) or ():
                if not (mechanism.graded and MECHANISMS[other].graded):
                    message = f"`{other}` and `{kind.mechanism}` cannot share a stated loss."
                    remedy = f"List only mechanisms that take a loss, or remove `{listed}`."
                    yield Problem(message, remedy, key=(*key, listed))
        if (mixed := sum(kind.mixed_with_pct.values())) > 100:
            message = f"These shares come to {mixed:g} % of the loss."
            yield Problem(message, "Lower them to 100 or less.", key=(*key, "mixed_with_pct"))


def check_course(
    given: Defect | DefectType, course: Defect | DefectType, key: Key
) -> Iterator[Problem]:
    """`course` holds the loss over time: `given` itself, or else its type."""
    curve = given.loss_curve_pct
    if curve == {}:
        remedy = "Give pairs of year and loss, as in `{1: 2, 3: 6, 8: 1}`."
        yield Problem("The curve has no points.", remedy, key=(*key, "loss_curve_pct"))
    for early, late in pairwise(curve or ()):
        if late < early:
            message = f"The curve is out of order: year {late} stands after year {early}."
            yield Problem(
                message, "List its years in rising order.", key=(*key, "loss_curve_pct", late)
            )
    cap, once = given.max_loss_pct, course.loss_pct or 0
    if cap is not None and cap < once:
        yield Problem(
            f"The loss would level off at {cap:g} %, below the {once:g} % that is lost at once.",
            f"Raise `max_loss_pct` to {once:g} or more, or give a lower `loss_pct`.",
            key=(*key, "max_loss_pct"),
        )
    if cap is None:
        cap = max((course.loss_curve_pct or {}).values(), default=course.max_loss_pct)
    values = {
        "loss_pct": once,
        "rate_pct_per_year": course.rate_pct_per_year or 0,
        "max_loss_pct": cap,
    }
    for loss, spread in RANGE_KEYS.items():
        value, bounds = values[loss], getattr(given, spread)
        remedy = f"Give the lowest value, then the highest, and the likeliest as `{loss}`."
        if bounds and value is None:
            yield Problem(f"There is no `{loss}` for this range.", remedy, key=(*key, spread))
        elif bounds and not bounds[0] <= value <= bounds[1]:
            message = f"{bounds[0]:g} to {bounds[1]:g} does not hold `{loss}`, {value:g}."
            yield Problem(message, remedy, key=(*key, spread))
