"""The schema as plain data, for the loader, the JSON Schema and the reference page."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from simulator.scenario.base import Block, OnCalendar

Kind = Literal["block", "mapping", "list", "number", "whole", "flag", "choice", "text", "day"]

_SCALAR_KINDS: dict[type, Kind] = {
    float: "number",
    int: "whole",
    bool: "flag",
    str: "text",
    date: "day",
}
_BOUND_WORDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_LIMITS = (*_BOUND_WORDS, "min_length", "max_length")


@dataclass(frozen=True, eq=False)
class Form:
    """One of the ways in which a value may be written."""

    kind: Kind
    limits: dict[str, Any] = field(default_factory=dict)
    block: type[Block] = Block
    items: tuple["Form", ...] = ()
    """The forms of a list's entries or a mapping's values."""
    keys: tuple["Form", ...] = ()
    choices: tuple[str | int, ...] = ()
    timing: str = ""
    """For a year that may be written on the calendar, as `OnCalendar` has it."""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def is_scalar(self) -> bool:
        return self.kind not in ("block", "mapping", "list")

    def allows(self, value: float) -> bool:
        limits = self.limits
        return bool(
            limits.get("ge", value) <= value <= limits.get("le", value)
            and ("gt" not in limits or value > limits["gt"])
            and ("lt" not in limits or value < limits["lt"])
        )

    def bounds_in_words(self) -> str:
        if "ge" in self.limits and "le" in self.limits:
            return f"from {self.limits['ge']:,} to {self.limits['le']:,}"
        return " and ".join(
            f"{words} {self.limits[name]:,}"
            for name, words in _BOUND_WORDS.items()
            if name in self.limits
        )


@cache
def fields_of(block: type[Block]) -> dict[str, tuple[Form, ...]]:
    """The forms that each key of a block accepts."""
    return {
        name: _forms(info.annotation, info.metadata) for name, info in block.model_fields.items()
    }


def required_keys(block: type[Block]) -> list[str]:
    return [name for name, info in block.model_fields.items() if info.is_required()]


def meaning_of(block: type[Block], name: str) -> str:
    """A key's docstring on one line."""
    return " ".join((block.model_fields[name].description or "").split())


def blocks_under(root: type[Block]) -> dict[type[Block], list[str]]:
    """Every block that can occur, in reading order, with the dotted places where it does."""
    found: dict[type[Block], list[str]] = {}

    def visit(forms: Iterable[Form], place: str) -> None:
        for form in forms:
            if form.kind == "block":
                found.setdefault(form.block, []).append(place)
                for name, inner in fields_of(form.block).items():
                    visit(inner, f"{place}.{name}".removeprefix("."))
            visit(form.items, place + ("[]" if form.kind == "list" else ".NAME"))

    visit([Form("block", block=root)], "")
    return found


def in_words(forms: Iterable[Form]) -> str:
    """What may be written, as in "a number from 0 to 90"."""
    return ", or ".join(dict.fromkeys(map(_one_in_words, forms)))


def _one_in_words(form: Form) -> str:
    if form.is_numeric:
        noun = "a number" if form.kind == "number" else "a whole number"
        bounds = form.bounds_in_words()
        return f"{noun} {'of ' if bounds.startswith('at ') else ''}{bounds}".strip()
    if form.kind == "choice":
        return ("one of " if len(form.choices) > 1 else "") + ", ".join(
            f"`{choice}`" for choice in form.choices
        )
    if form.kind == "block":
        names = list(dict.fromkeys([*required_keys(form.block), *form.block.model_fields]))[:3]
        return "keys such as " + ", ".join(f"`{name}`" for name in names)
    if form.kind == "mapping":
        return "`year: value` pairs" if form.keys[0].is_numeric else "`name: value` pairs"
    return {
        "day": "a day, as in 2018-06-15",
        "list": "a list",
        "flag": "`true` or `false`",
        "text": "text",
    }[form.kind]


def _forms(annotation: Any, metadata: Iterable[Any] = ()) -> tuple[Form, ...]:
    origin, args = get_origin(annotation), get_args(annotation)
    if annotation is NoneType:
        return ()
    if origin is Annotated:
        return _forms(args[0], (*args[1:], *metadata))
    if origin in (Union, UnionType):
        return tuple(form for arg in args for form in _forms(arg, metadata))
    limits = _limits(metadata)
    if origin is Literal:
        return (Form("choice", choices=args),)
    if origin is list:
        return (Form("list", limits, items=_forms(args[0])),)
    if origin is dict:
        return (Form("mapping", limits, keys=_forms(args[0]), items=_forms(args[1])),)
    if issubclass(annotation, Block):
        return (Form("block", block=annotation),)
    timing = next((mark.timing for mark in metadata if isinstance(mark, OnCalendar)), "")
    return (Form(_SCALAR_KINDS[annotation], limits, timing=timing),)


def _limits(metadata: Iterable[Any]) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    for entry in metadata:
        if isinstance(entry, FieldInfo):
            limits |= _limits(entry.metadata)
        else:
            limits |= {name: getattr(entry, name) for name in _LIMITS if hasattr(entry, name)}
    return limits
