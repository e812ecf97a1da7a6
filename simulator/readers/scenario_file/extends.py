"""Follow `extends:` from file to file, and merge them into one tree."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from simulator.errors import InputError, Key, Problem
from simulator.readers.scenario_file.parse import parse
from simulator.readers.scenario_file.paths import find_file
from simulator.readers.scenario_file.scalars import UnreadableError
from simulator.readers.scenario_file.shape import shape
from simulator.readers.scenario_file.syntax import code_page_warnings
from simulator.readers.scenario_file.tree import Node
from simulator.readers.text import decode, read_bytes, refusal
from simulator.scenario.names import suggest
from simulator.scenario.notation.shorthand import ALTERNATIVES, EXTENDS
from simulator.scenario.notation.value_forms import Form, required_keys
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.limits import MAX_EXTENDS, MAX_FILE_BYTES
from simulator.scenario.schema.root import Scenario

ROOT_FORM = Form("block", block=Scenario)

# An array's keys that leave a healthy plant's yield as it is.
_FAULT_KEYS = {"name", "bypass_diodes", "string_fuse_a", "breakdown_voltage_v", "bypass_drop_v"}
_DATA_SUFFIXES = {".csv", ".xlsx", ".xls", ".html", ".epw", ".pan", ".ond", ".prj", ".met", ".vc0"}


@dataclass
class Family:
    """A scenario file and those that it extends, with what was noticed in merging them."""

    files: list[Path] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    complete: bool = True
    """False if a parent could not be read, so that any key that seems missing may be in it."""

    def read(self, path: Path) -> Node:
        """The merged tree. Raises only if the file itself cannot be parsed."""
        if path.suffix.lower() in _DATA_SUFFIXES:
            message = f"This is not a scenario: a {path.suffix} file holds data or a report."
            remedy = "`pvdefect init` writes a scenario, in which you can name your data files."
            raise refusal(path, message, remedy)
        decoded = decode(read_bytes(path, MAX_FILE_BYTES), path)
        text = decoded.text
        if decoded.guessed:
            self.warnings.extend(code_page_warnings(text, str(path)))
        self.files.append(path.resolve())
        return self.with_parents(parse(text, str(path), self.problems))

    def with_parents(self, written: Node) -> Node:
        tree = shape(written, (ROOT_FORM,))
        link = tree.entries.pop(EXTENDS, None)
        if link is None or link.value is None:
            return tree
        try:
            parent = self.read(self._parent_path(link))
        except UnreadableError as error:
            self.problems.append(link.problem(error.args[0], error.args[1], (EXTENDS,)))
        except InputError as error:
            self.problems.extend(error.problems)
        else:
            self._warn_of_inherited_yield(parent, tree)
            return self.merge(parent, tree, ())
        self.complete = False
        return tree

    def _parent_path(self, link: Node) -> Path:
        if not link.text.strip():
            remedy = "Write `extends: plant.yaml`. That file may extend another in turn."
            raise UnreadableError("`extends` takes the path of one scenario file.", remedy)
        path = find_file(link.text, link.file)
        if path.resolve() in self.files:
            ring = [*self.files[self.files.index(path.resolve()) :], path]
            message = f"The files extend each other: {' → '.join(file.name for file in ring)}."
            raise UnreadableError(message, "Remove one `extends` of this circle.")
        if len(self.files) > MAX_EXTENDS:
            message = f"The chain of `extends` is more than {MAX_EXTENDS} files long."
            raise UnreadableError(message, "Join some of the files.")
        tidy = Path(os.path.normpath(path))
        return tidy if tidy.resolve() == path.resolve() else path

    def merge(self, parent: Node, child: Node, key: Key) -> Node:
        form = child.form
        if form is None or parent.form is not form or form.is_scalar:
            return child
        if form.kind == "list":
            return self._merge_arrays(parent, child, key) if form.items[0].block is Array else child
        if form.kind == "mapping" and form.keys[0].is_numeric:
            return child  # Values by year are one curve, which inherited years would bend.
        entries = dict(parent.entries)
        for name in _displaced(child, form):
            entries.pop(name, None)
        for name, value in child.entries.items():
            if name in entries:
                value = self.merge(entries[name], value, (*key, name))
            elif value.value is None and form.kind == "mapping":
                remedy = suggest(name, entries) if entries else "Delete this line."
                message = f"There is no inherited `{name}` to remove."
                self.warnings.append(value.problem(message, remedy, (*key, name)))
            entries[name] = value
        return replace(child, value=entries)

    def _merge_arrays(self, parent: Node, child: Node, key: Key) -> Node:
        if child.items and all(map(_is_complete, child.items)):
            for index, (old, new) in enumerate(zip(parent.items, child.items, strict=False)):
                self._warn_of_dropped_keys(old, new, (*key, index))
            return child
        arrays = list(parent.items)
        names = [array_name(array) for array in arrays]
        changed: set[int] = set()
        for position, new in enumerate(child.items):
            if new.value == {} and position < len(names):
                continue
            index = (
                names.index(array_name(new))
                if array_name(new) and array_name(new) in names
                else position
            )
            if index >= len(names):
                arrays.append(new)
            elif index in changed:
                message = f"Two entries change inherited array {index + 1}."
                remedy = "List the entries in the inherited order, with `{}` for those that stay."
                self.problems.append(new.problem(message, remedy, key))
            elif _is_complete(new):
                self._warn_of_dropped_keys(arrays[index], new, (*key, index))
                arrays[index] = new
            else:
                arrays[index] = self.merge(arrays[index], new, (*key, index))
            changed.add(index)
        return replace(child, value=[array for array in arrays if array.value is not None])

    def _warn_of_dropped_keys(self, old: Node, new: Node, key: Key) -> None:
        dropped = [
            f"`{name}`"
            for name, value in old.entries.items()
            if name not in new.entries and name != "name" and value.value is not None
        ]
        if dropped:
            message = (
                "This array is complete, so it replaces the inherited one and takes the defaults "
                f"for {', '.join(dropped)}."
            )
            remedy = "Repeat those keys to keep them, or set them to null to confirm."
            self.warnings.append(new.problem(message, remedy, key))

    def _warn_of_inherited_yield(self, parent: Node, child: Node) -> None:
        study = parent.entries.get("yield_study")
        if study is None or not study.value or "yield_study" in child.entries:
            return
        arrays = child.entries["arrays"].items if "arrays" in child.entries else []
        rebuilt = any(array.value is None or array.entries.keys() - _FAULT_KEYS for array in arrays)
        for name in ["arrays"] * rebuilt + ["weather"] * ("weather" in child.entries):
            message = (
                f"This file changes `{name}`, but the first year's energy stays pinned to the "
                f"`yield_study` of {study.file}."
            )
            remedy = "Give this variant its own `yield_study`, or `yield_study: null`."
            self.warnings.append(child.entries[name].problem(message, remedy, (name,)))


def array_name(array: Node) -> str:
    return array.entries["name"].text if "name" in array.entries else ""


def _is_complete(array: Node) -> bool:
    return all(name in array.entries for name in required_keys(Array))


def _displaced(child: Node, form: Form) -> list[str]:
    """The inherited keys that cannot stand beside the child's."""
    given = {name for name, value in child.entries.items() if value.value is not None}
    groups = ALTERNATIVES.get(form.block, ())
    displaced = []
    if any(given.intersection(group) for group in groups):
        displaced = [name for group in groups if given.isdisjoint(group) for name in group]
    # Options on how to read a file were written for the inherited file alone.
    if issubclass(form.block, TableOptions) and ("file" in given or "file" in displaced):
        displaced += TableOptions.model_fields
    return displaced
