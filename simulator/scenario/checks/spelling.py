"""Names as typed, replaced by the one spelling that the rest of the program relies on."""

import re
import unicodedata
from dataclasses import replace
from typing import Any, TypeVar

from simulator.scenario.base import Block
from simulator.scenario.catalogue.defect_types import COURSE_KEYS, DefectType
from simulator.scenario.catalogue.types import FIGURES, changeable_types, match_defect_type
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.names import match_name
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.cases import Case, Defect, Position
from simulator.scenario.schema.measured import Ageing
from simulator.scenario.schema.root import HEALTHY, Scenario

B = TypeVar("B", bound=Block)


def normalise(draft: PartlyRead) -> PartlyRead:
    """Canonical names, and arrays by number. A name that matches nothing is left for the checks."""
    scenario = _with(draft.scenario, defect_types=_defect_types(draft.scenario))
    finance = scenario.finance
    code = re.fullmatch(r"([A-Za-z]{3})\.?", unicodedata.normalize("NFKC", finance.currency))
    scenario = _with(
        scenario,
        ageing=_ageing(scenario.ageing),
        finance=_with(finance, currency=code[1].upper() if code else None),
        cases={name: _case(case, scenario) for name, case in scenario.cases.items()},
    )
    return replace(draft, scenario=scenario)


def _with(block: B, **changes: Any) -> B:
    """A copy with those of the changes that found a value."""
    return block.model_copy(update={k: v for k, v in changes.items() if v is not None})


def _ageing(ageing: Ageing) -> Ageing:
    return _with(ageing, name=ageing.name and match_name(ageing.name, MEASURED_RATES))


def _defect_types(scenario: Scenario) -> dict[str, DefectType]:
    types: dict[str, DefectType] = {}
    changeable = changeable_types(scenario.catalogue)
    for name, own in scenario.defect_types.items():
        built_in = match_defect_type(name, changeable)
        if built_in is None or (built_in != name and built_in in scenario.defect_types | types):
            types[name] = own
        else:
            types[built_in] = _over_built_in(own, changeable[built_in])
    return types


def _over_built_in(own: DefectType, built_in: DefectType) -> DefectType:
    """Keep how the built-in type acts; keep its figures and source only if none are given."""
    given = {name: getattr(own, name) for name in own.model_fields_set}
    if given.keys().isdisjoint(COURSE_KEYS):
        dropped = {"max_loss_range_pct": None} if "max_loss_pct" in given else {}
        return built_in.model_copy(update=dropped | given)
    kept = DefectType.model_fields.keys() - FIGURES - given.keys()
    return own.model_copy(update={name: getattr(built_in, name) for name in kept})


def _case(case: Case, scenario: Scenario) -> Case:
    def typed(defects: list[Defect]) -> list[Defect]:
        return [
            _with(d, type=match_defect_type(d.type, scenario.types)) if hasattr(d, "type") else d
            for d in defects
        ]

    # Names may come from a case that this one is like, so those of all cases are tried.
    holders = [h for c in scenario.cases.values() for h in (c, *c.events) if hasattr(h, "defects")]
    names = {d.label for h in holders for d in typed(h.defects) if hasattr(d, "type")}

    def spelled(defects: list[Defect]) -> list[Defect]:
        own = {defect.label for defect in typed(defects) if hasattr(defect, "type")}
        return [
            _references(defect, names if case.like else own, scenario) for defect in typed(defects)
        ]

    def target(name: str) -> str | None:
        return _label(name, names, scenario) or match_defect_type(name, scenario.types)

    return _with(
        case,
        like=case.like and match_name(case.like, [HEALTHY, *scenario.cases]),
        ageing=case.ageing and _ageing(case.ageing),
        defects=spelled(case.defects),
        events=[_with(e, defects=spelled(getattr(e, "defects", []))) for e in case.events],
        measures=[_with(m, defect=m.defect and target(m.defect)) for m in case.measures],
    )


def _references(defect: Defect, labels: set[str], scenario: Scenario) -> Defect:
    placement = defect.placement
    if isinstance(placement, list):
        placement = [_with(place, array=_array_number(place, scenario)) for place in placement]
    other = defect.same_modules_as and _label(defect.same_modules_as, labels, scenario)
    array = _array_number(defect, scenario)
    return _with(defect, placement=placement, same_modules_as=other, array=array)


def _label(name: str, labels: set[str], scenario: Scenario) -> str | None:
    """A defect goes by its name or, without one, by any name of its type."""
    return match_name(name, labels) or match_name(
        match_defect_type(name, scenario.types) or "", labels
    )


def _array_number(holder: Defect | Position, scenario: Scenario) -> int | None:
    """A name wins over a number, so that an array may be called `2024`."""
    if holder.array is None:
        return None
    arrays = getattr(scenario, "arrays", [])
    numbers = {array.name: number for number, array in enumerate(arrays, 1) if array.name}
    name = match_name(str(holder.array), numbers)
    return numbers[name] if name else None
