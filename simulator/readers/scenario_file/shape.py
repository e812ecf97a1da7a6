"""Choose the schema's form for each value by its shape, and write short forms out in full.

This comes before `extends` merges files, so that `ageing: kumasi` merges like the mapping that it
stands for. Choosing one form here is also why an error never mentions the other forms' keys.
"""

from collections.abc import Callable
from dataclasses import replace

from simulator.readers.scenario_file.paths import is_folder
from simulator.readers.scenario_file.scalars import FLAGS, is_number, starts_as_number
from simulator.readers.scenario_file.tree import Node
from simulator.scenario.base import Block
from simulator.scenario.names import nearest_names
from simulator.scenario.notation.shorthand import (
    FORMER_KEYS,
    SWITCHES,
    bare_keys,
    file_test,
    has_extension,
)
from simulator.scenario.notation.value_forms import Form, fields_of
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.measured import Ageing

PATH = Form("text")
"""The form of text that names a file."""

_LABELS = ("name", "description", "source")

FileTest = Callable[[str], bool] | None


def shape(node: Node, forms: tuple[Form, ...], names_file: FileTest = None) -> Node:
    """The node with its form set, and likewise all below it. No form means that none fits."""
    if node.value is None:
        return node
    if node.is_blank:
        return _blank(node, forms)
    if isinstance(node.value, dict):
        return _mapping(node, forms)
    if isinstance(node.value, list):
        return _list(node, forms)
    return _scalar(node, forms, names_file)


def _blank(node: Node, forms: tuple[Form, ...]) -> Node:
    """A heading whose lines are all commented out sets nothing; it does not remove anything."""
    if len(forms) == 1 and forms[0].block not in SWITCHES and not forms[0].is_scalar:
        return _mapping(replace(node, value={}), forms)
    return node


def _mapping(node: Node, forms: tuple[Form, ...]) -> Node:
    fitting = [form for form in forms if form.kind in ("block", "mapping")]
    if not fitting:
        return node
    form = max(fitting, key=lambda form: _likeness(node, form)) if fitting[1:] else fitting[0]
    if form.kind == "mapping":
        entries = {name: shape(value, form.items) for name, value in node.entries.items()}
    else:
        entries = _block_entries(node.entries, form.block)
    return replace(node, value=entries, form=form)


def _likeness(node: Node, form: Form) -> tuple[int, int]:
    if form.kind == "mapping" and form.keys[0].is_numeric:
        return -sum(not starts_as_number(name) for name in node.entries), 0
    known = fields_of(form.block)
    unknown = [name for name in node.entries if name not in known]
    return -len(unknown), sum(bool(nearest_names(name, known)) for name in unknown[:20])


def _block_entries(entries: dict[str, Node], block: type[Block]) -> dict[str, Node]:
    fields = fields_of(block)
    shaped = {}
    for name, value in entries.items():
        if (usual := FORMER_KEYS.get(block, {}).get(name)) and usual not in entries:
            name = usual
        is_list = [form.kind for form in fields.get(name, ())] == ["list"]
        if value.is_blank and (is_list or (name in fields and name in _LABELS)):
            continue
        share = f"{name}_pct"
        if share in fields and share not in entries and _in_percent(value):
            name = share
        shaped[name] = (
            shape(value, fields[name], file_test(block, name)) if name in fields else value
        )
    return shaped


def _in_percent(node: Node) -> bool:
    return all(value.text.rstrip().endswith("%") for value in node.entries.values() or [node])


def _list(node: Node, forms: tuple[Form, ...]) -> Node:
    for form in forms:
        if form.kind == "list":
            return replace(node, value=[shape(item, form.items) for item in node.items], form=form)
        for name in bare_keys(form.block):
            if fields_of(form.block)[name][0].kind == "list":
                return _as_block(node, form, name)
    return node


def _scalar(node: Node, forms: tuple[Form, ...], names_file: FileTest) -> Node:
    text = node.text.strip()
    if names_file and names_file(text):
        table = next((form for form in forms if "file" in form.block.model_fields), None)
        return _as_block(node, table, "file") if table else replace(node, form=PATH)
    scalars = [form for form in forms if form.is_scalar]
    numeric = next((form for form in scalars if form.is_numeric), None)
    if numeric and (names_file or (is_number(text) and not node.quoted)):
        return replace(node, form=numeric)
    if scalars:
        return replace(node, form=next((f for f in scalars if not f.is_numeric), scalars[0]))
    for form in forms:
        if form.block in SWITCHES and text.lower() in FLAGS:
            return (
                replace(node, value={}, form=form)
                if FLAGS[text.lower()]
                else replace(node, value=None)
            )
        if form.block is Ageing and _names_a_folder(text, node.file):
            return _as_block(node, form, "file")
        if name := _bare_key(text, form.block):
            return _as_block(node, form, name)
    return node


def _names_a_folder(text: str, named_in: str) -> bool:
    """A rate or a published rate's name stays one, whatever folders there are."""
    if not text or is_number(text) or text.casefold() in MEASURED_RATES:
        return False
    return "*" in text or is_folder(text, named_in)


def _bare_key(text: str, block: type[Block]) -> str | None:
    kinds = {name: fields_of(block)[name][0] for name in bare_keys(block)}
    if "file" in kinds and has_extension(text):
        return "file"
    suitable = [
        name
        for name, form in kinds.items()
        if form.is_scalar and form.is_numeric == starts_as_number(text)
    ]
    return suitable[0] if suitable else None


def _as_block(node: Node, form: Form, name: str) -> Node:
    return _mapping(replace(node, value={name: node}, quoted=False), (form,))
