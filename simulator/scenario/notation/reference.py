"""The reference page of scenario keys, generated from the schema."""

import sys

from simulator.scenario.base import Block
from simulator.scenario.notation.shorthand import (
    ALTERNATIVES,
    EXTENDS,
    EXTENDS_MEANING,
    SWITCHES,
    bare_keys,
)
from simulator.scenario.notation.value_forms import (
    Form,
    blocks_under,
    fields_of,
    meaning_of,
)
from simulator.scenario.schema.root import Scenario

COMMAND = "python -m simulator.scenario.notation.reference > docs/scenario-reference.md"

_Key = tuple[type[Block], str]

_INTRODUCTION = f"""# Scenario reference

Each key is listed with its default after `=`, its allowed values in brackets, and its meaning.
Where no values are shown, it takes text, or true or false. `[0…100]` is a list of such numbers,
and `{{year: 0…100}}` gives them by year. In a key's path, `[]` stands for an entry of a list, and
`NAME` for a name of your choice. A block that has a `file` may be given as that path alone.

A *deterministic run* is `pvdefect run`, not `pvdefect risk`. STC are standard test conditions.
[Scenarios](scenarios.md) explains how values may be typed, and what alternatives do in a variant.

This page is generated: `{COMMAND}`
"""
_MOST_CHOICES_REPEATED = 6


def reference_page() -> str:
    places = blocks_under(Scenario)
    # What lies within a block is placed once, however many places that block has.
    again = tuple(f"{place}." for where in places.values() for place in where[1:])
    places = {
        block: [place for place in where if not place.startswith(again)]
        for block, where in places.items()
    }
    # Keys that several blocks share stand once, under the block that they come from.
    shared: dict[type[Block], list[str]] = {base: [] for block in places for base in _bases(block)}
    sections = [_section(block, where) for block, where in (places | shared | places).items()]
    return "\n".join([_INTRODUCTION, *sections])


def _bases(block: type[Block]) -> list[type[Block]]:
    return [base for base in block.__mro__[1:] if issubclass(base, Block) and base.model_fields]


def _section(block: type[Block], places: list[str]) -> str:
    notes, bases = [" ".join((block.__doc__ or "").split())], _bases(block)
    own = [name for name in block.model_fields if not (bases and name in bases[0].model_fields)]
    if places and block is not Scenario:
        notes.append(f"At {_listed(places, ', ')}.")
    if bases:
        notes.append(f"It also takes the keys of {_link(bases[0])}.")
    if bare := [name for name in bare_keys(block) if name != "file"]:
        notes.append(f"Short form: the value of {_listed(bare, ' or ')} alone.")
    if block in SWITCHES:
        notes.append("Short form: `true` for the defaults, `false` for none.")
    if groups := ALTERNATIVES.get(block):
        either = (_listed([name for name in group if name in own], "/") for group in groups)
        notes.append(f"Alternatives: {' or '.join(either)}.")
    entries = [f"- `{EXTENDS}`: {EXTENDS_MEANING}"] if block is Scenario else []
    entries += [_entry(block, name) for name in own]
    return "\n".join([f"## {block.__name__}", "", " ".join(notes), "", *entries, ""])


def _entry(block: type[Block], name: str) -> str:
    info, values = block.model_fields[name], _values(fields_of(block)[name], (block, name))
    is_evident = values == "text" or isinstance(info.default, bool)
    facts = ["required"] * info.is_required() + [values] * (not is_evident)
    brackets = f" ({'; '.join(facts)})" if facts else ""
    return f"- `{name}`{_default(info.default)}{brackets}: {meaning_of(block, name)}"


def _default(value: object) -> str:
    if isinstance(value, bool):
        return f"=`{str(value).lower()}`"
    return f"=`{value}`" if isinstance(value, str | int | float) and value != "" else ""


def _listed(names: list[str] | tuple[str, ...], separator: str) -> str:
    return separator.join(f"`{name}`" for name in names)


def _link(block: type[Block], text: str = "") -> str:
    return f"[{text or block.__name__}](#{block.__name__.lower()})"


def _values(forms: tuple[Form, ...], key: _Key) -> str:
    return ", ".join(_value(form, key) for form in forms)


def _value(form: Form, key: _Key) -> str:
    if form.kind == "block":
        return _link(form.block)
    if form.kind == "list":
        length = form.limits.get("min_length")
        count = f"{length}×" if length and length == form.limits.get("max_length") else ""
        return f"{count}\\[{_values(form.items, key)}\\]"
    if form.kind == "mapping":
        first = form.keys[0]
        word = "year" if first.is_numeric else _value(first, key) if first.choices else "name"
        return f"{{{word}: {_values(form.items, key)}}}"
    if form.timing:
        return "year" if form.timing == "first_year" else "year or day"
    if form.kind == "day":
        return "day"
    if form.kind == "choice":
        return _choices(form.choices, key)
    if form.is_numeric:
        return "whole " * (form.kind == "whole") + _bounds(form.limits)
    return "true/false" if form.kind == "flag" else "text"


def _choices(choices: tuple[str | int, ...], key: _Key) -> str:
    """A long set is listed at the first key that takes one of it; the others link there."""
    owners = (
        (block, name)
        for block in blocks_under(Scenario)
        for name, forms in fields_of(block).items()
        if forms[0].choices == choices
    )
    owner = next(owners, key) if len(choices) > _MOST_CHOICES_REPEATED else key
    return _listed(tuple(map(str, choices)), ", ") if owner == key else _link(*owner)


def _bounds(limits: dict[str, float]) -> str:
    if "ge" in limits and "le" in limits:
        return f"{limits['ge']:,}…{limits['le']:,}"
    signs = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
    return ", ".join(f"{signs[n]}{limits[n]:,}" for n in signs if n in limits) or "number"


if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page().encode())
