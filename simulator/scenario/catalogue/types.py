"""The built-in defect types, read from their records in `types.toml`."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any, Literal

from simulator.scenario.catalogue.defect_types import COURSE_KEYS, RANGE_KEYS, DefectType
from simulator.scenario.catalogue.mechanisms import MechanismName
from simulator.scenario.catalogue.references import REFERENCES
from simulator.scenario.names import fold, match_name

CatalogueName = Literal["thesis", "field"]
Types = Mapping[str, DefectType]

CAVEATS: dict[CatalogueName, str] = {
    "thesis": "These default rates come from single field studies, mostly in hot climates, and run "
    "on in a straight line. Some include ordinary degradation: modules without hot spots lost "
    "0.29 %/year in the hot-spot study. `catalogue: field` is closer to the IEA's reports.",
    "field": "Nearly all of these defaults are at least partly model-labelled: a language model's "
    "judgement from the IEA's descriptions, and no measurement. Each source says which figures are "
    "the IEA's. Plants differ widely, so use your own figures where you have them.",
}

FIGURES = {
    *COURSE_KEYS,
    *RANGE_KEYS,
    *RANGE_KEYS.values(),
    "module_factors",
    "source",
    "references",
}
"""The keys that stand or fall together when a type is given other losses."""
_ONLY_IN_FIELD = {*FIGURES, "uneven_cells", "mixed_with_pct", "placement"}


@cache
def _records() -> dict[str, dict[str, Any]]:
    return tomllib.loads((resources.files(__package__) / "types.toml").read_text(encoding="utf-8"))


@cache
def built_in_types(catalogue: CatalogueName) -> Types:
    """In the order in which several defects on one module are calibrated."""
    types = {}
    for name, record in _records().items():
        keys = {key: value for key, value in record.items() if key != "thesis"}
        if catalogue == "thesis" and "thesis" in record:
            keys = {key: keys[key] for key in keys.keys() - _ONLY_IN_FIELD} | record["thesis"]
        keys["references"] = [REFERENCES[key] for key in keys.get("references", ())]
        types[name] = DefectType(**keys)
    return types


def changeable_types(catalogue: CatalogueName) -> Types:
    """Those that a user's type of the same name changes. Any other it replaces whole, since the
    file may be older than that built-in type."""
    types = built_in_types(catalogue)
    return {n: types[n] for n in types if catalogue == "field" or "thesis" in _records()[n]}


def all_types(catalogue: CatalogueName, own: Types) -> Types:
    built_in = built_in_types(catalogue)
    if not own:
        return built_in
    taken, changeable = {fold(name) for name in own}, changeable_types(catalogue)
    return {n: t for n, t in built_in.items() if n in changeable or fold(n) not in taken} | dict(
        own
    )


def match_defect_type(name: str, types: Types) -> str | None:
    others = {other: known for known, kind in types.items() for other in kind.other_names}
    return match_name(name, types) or others.get(match_name(name, others) or "")


def first_with(mechanism: MechanismName, types: Types) -> str:
    """The type that stands for a mechanism."""
    return next(name for name, kind in types.items() if kind.mechanism == mechanism)
