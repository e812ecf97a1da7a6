"""Says so where a file's default losses lie outside what the field has measured."""

from collections.abc import Iterator

from simulator.errors import Problem
from simulator.scenario.catalogue.defect_types import COURSE_KEYS, RANGE_KEYS, DefectType
from simulator.scenario.catalogue.types import built_in_types
from simulator.scenario.catalogue.wording import default_loss, default_range
from simulator.scenario.schema.root import Scenario


def catalogue_warnings(scenario: Scenario) -> Iterator[Problem]:
    """Once, and not for a user who chose the catalogue."""
    if "catalogue" in scenario.model_fields_set:
        return
    field, types = built_in_types("field"), scenario.types
    outside = {
        defect.type: None
        for case in scenario.cases.values()
        for defect in case.all_defects
        if defect.severity is None
        and all(getattr(defect, key) is None for key in COURSE_KEYS)
        and _is_outside(types[defect.type], defect.type)
    }
    if outside:
        first, *others = outside
        also = f" So do those of {', '.join(others)}." if others else ""
        yield Problem(
            f"The default loss of {first}, {default_loss(types[first])}, lies outside the range "
            f"found in the field ({default_range(field[first])}).{also}",
            "Add `catalogue: field` for the field's values, or `catalogue: thesis` to keep these.",
        )


def _is_outside(kind: DefectType, name: str) -> bool:
    released, field = built_in_types("thesis").get(name), built_in_types("field").get(name)
    if released is None or field is None:
        return False
    for key, spread in RANGE_KEYS.items():
        low, high = getattr(field, spread) or (0, 0)
        value = getattr(kind, key)
        if value and value == getattr(released, key) and not low <= value <= high:
            return True
    return False
