"""A JSON Schema of scenario files, for editors: the blocks, their short forms and `extends`."""

from typing import Any

from simulator.scenario.base import Block
from simulator.scenario.catalogue.types import built_in_types
from simulator.scenario.notation.shorthand import (
    EXTENDS,
    EXTENDS_MEANING,
    FORMER_KEYS,
    SWITCHES,
    bare_keys,
)
from simulator.scenario.notation.value_forms import (
    Form,
    blocks_under,
    fields_of,
    meaning_of,
    required_keys,
)
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.cases import Defect
from simulator.scenario.schema.measured import Ageing
from simulator.scenario.schema.root import Scenario
from simulator.timeline import CALENDAR_YEARS

Schema = dict[str, Any]

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
# Editors see `8 %`, `0,5` and `39 352` as text. Only the loader checks their range.
_TYPED_NUMBER = {"type": "string", "pattern": r"^[-+−]? ?[.,]?[0-9]"}
_CALENDAR_YEAR = {"type": "integer", "minimum": CALENDAR_YEARS[0], "maximum": CALENDAR_YEARS[-1]}
_TYPED_FLAG = {"enum": ["yes", "no", "on", "off"]}
_SUGGESTIONS: dict[tuple[type[Block], str], list[str]] = {
    (Defect, "type"): list(built_in_types("field")),
    (Ageing, "name"): list(MEASURED_RATES),
}


def json_schema() -> Schema:
    """Draft 7, which editors support best. Checks between keys are left to the loader."""
    places = blocks_under(Scenario)
    definitions = {block.__name__: _block(block) for block in places}
    for block, where in places.items():
        # Elsewhere a required key may be inherited, but these lists are replaced as a whole.
        if required_keys(block) and all("[]" in p.removeprefix("arrays[]") for p in where):
            definitions[block.__name__]["required"] = required_keys(block)
    root = definitions.pop(Scenario.__name__)
    extends = {"type": "string", "description": EXTENDS_MEANING}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "pvdefect scenario",
        **root,
        "properties": {EXTENDS: extends, **root["properties"]},
        "if": {"not": {"required": [EXTENDS]}},
        "then": {
            "required": required_keys(Scenario),
            "properties": {"arrays": {"items": {"required": required_keys(Array)}}},
        },
        "definitions": definitions,
    }


def _block(block: type[Block]) -> Schema:
    keys = {name: name for name in block.model_fields} | FORMER_KEYS.get(block, {})
    return {
        "description": " ".join((block.__doc__ or "").split()),
        "type": "object",
        "properties": {name: _key(block, usual) for name, usual in keys.items()},
        "additionalProperties": False,
    }


def _key(block: type[Block], name: str) -> Schema:
    schema = {"description": meaning_of(block, name), **_any_of(fields_of(block)[name])}
    default = block.model_fields[name].default
    if isinstance(default, str | int | float):
        schema["default"] = default
    if (block, name) in _SUGGESTIONS:
        schema["examples"] = _SUGGESTIONS[block, name]
    return schema


def _any_of(forms: tuple[Form, ...], nullable: bool = True) -> Schema:
    """Any key may be null, which removes what it inherits."""
    options = [option for form in forms for option in _options(form)]
    options += [{"type": "null"}] * nullable
    return {"anyOf": [option for i, option in enumerate(options) if option not in options[:i]]}


def _options(form: Form) -> list[Schema]:
    if form.is_numeric:
        bounds = {word: form.limits[name] for name, word in _BOUNDS.items() if name in form.limits}
        number = {"type": "integer" if form.kind == "whole" else "number", **bounds}
        return [number, *[_CALENDAR_YEAR] * bool(form.timing), _TYPED_NUMBER]
    if form.kind == "block":
        fields = fields_of(form.block)
        bare = [inner for name in bare_keys(form.block) for inner in fields[name]]
        return [
            {"$ref": f"#/definitions/{form.block.__name__}"},
            *(option for inner in bare for option in _options(inner)),
            *(_options(Form("flag")) if form.block in SWITCHES else ()),
        ]
    if form.kind == "list":
        lengths = {"min_length": "minItems", "max_length": "maxItems"}
        sizes = {lengths[name]: size for name, size in form.limits.items()}
        items = _any_of(form.items, nullable=form.items[0].block is Array)
        return [{"type": "array", "items": items, **sizes}]
    if form.kind == "mapping":
        pattern = "^[0-9]" if form.keys[0].timing else "^[0-9]+$"
        years = {"propertyNames": {"pattern": pattern}} if form.keys[0].is_numeric else {}
        return [{"type": "object", "additionalProperties": _any_of(form.items), **years}]
    if form.kind == "choice":
        return [{"enum": list(form.choices)}]
    if form.kind == "flag":
        return [{"type": "boolean"}, _TYPED_FLAG]
    return [{"type": ["string", "number"]}]
