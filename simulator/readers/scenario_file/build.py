"""A shaped tree made into the schema's blocks, reading on past every mistake."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simulator.errors import InputError, Key, Problem
from simulator.readers.scenario_file.dates import late_prices, read_day, read_year
from simulator.readers.scenario_file.memo import Memo
from simulator.readers.scenario_file.paths import find_file, find_files
from simulator.readers.scenario_file.scalars import (
    UnreadableError,
    read_choice,
    read_flag,
    read_number,
    shown,
    warning_about_point,
)
from simulator.readers.scenario_file.shape import PATH
from simulator.readers.scenario_file.tree import Node
from simulator.scenario.base import Block
from simulator.scenario.names import nearest_names, suggest
from simulator.scenario.notation.shorthand import EXTENDS, FORMER_KEYS, SWITCHES, has_extension
from simulator.scenario.notation.value_forms import (
    Form,
    blocks_under,
    fields_of,
    in_words,
    meaning_of,
    required_keys,
)
from simulator.scenario.schema.limits import MAX_PROBLEMS
from simulator.scenario.schema.root import Scenario

_MEASUREMENTS = (("ageing", "file"), ("measured", "file"), ("metered", "file"))


class Builder:
    """Collects the problems, the keys that they leave unread, and the files that are named."""

    def __init__(self, complete: bool, memo: Memo, commissioned: date | None) -> None:
        self._memo, self._commissioned = memo, commissioned
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.unread: set[Key] = set()
        self.files: list[Path] = []
        self.complete = complete
        """False if a parent file is lacking, so that a key that seems missing may be in it."""

    def block(self, node: Node, block: type[Block], key: Key) -> Any:
        """The block; if anything in it is wrong, an unvalidated one that holds the rest."""
        unread_before = len(self.unread)
        fields = fields_of(block)
        values: dict[str, Any] = {}
        doubtful: set[str] = set()
        for name, child in node.entries.items():
            if name not in fields:
                doubtful.update(self._unknown_key(node, name, block, key))
            elif child.value is not None:
                unread_so_far = len(self.unread)
                value = self._value(child, fields[name], (*key, name))
                if len(self.unread) > unread_so_far:
                    doubtful.add(name)
                if value is not None:
                    values[name] = value
        for name in required_keys(block):
            if name not in values and name not in doubtful:
                if self.complete:
                    remedy = f"Add it. {meaning_of(block, name)}"
                    self._fail(node, f"`{name}` is missing.", remedy, key, (*key, name))
                self.unread.add((*key, name))
        usable = {name: value for name, value in values.items() if name not in doubtful}
        try:
            built = _validated(block, usable)
        except ValidationError as error:
            self._refusals(error, node, key, doubtful)
        else:
            if len(self.unread) == unread_before:
                return built
        return block.model_construct(**values)

    def _fail(
        self, node: Node, message: str, remedy: str, key: Key, unread: Key | None = None
    ) -> None:
        self.unread.add(key if unread is None else unread)
        self.problems.append(node.problem(message, remedy, key))
        if len(self.problems) >= MAX_PROBLEMS:
            last = Problem(f"Reading stopped after {MAX_PROBLEMS} errors.", "Correct these first.")
            raise InputError(*self.problems, last)

    def _unknown_key(self, node: Node, name: str, block: type[Block], key: Key) -> list[str]:
        """Report it, and return the keys that it may have been meant as."""
        known = [*fields_of(block), *([EXTENDS] if block is Scenario else [])]
        homes = [
            f"`{place.replace('.NAME', '.*').replace('[]', '')}`" if place else "the top level"
            for other, places in blocks_under(Scenario).items()
            if name in other.model_fields
            for place in places
        ]
        remedy = suggest(name, known)
        meant = [near for near in nearest_names(name, known) if near not in node.entries]
        if usual := FORMER_KEYS.get(block, {}).get(name):
            remedy = f"It is another name for `{usual}`, which is given too. Keep one of them."
        elif 0 < len(homes) <= 2:
            moved = f"belongs under {' or '.join(homes)}: check its indentation."
            remedy = f"{remedy} As spelt, it {moved}" if meant else f"It {moved}"
        elif node.entries[name].is_blank and not meant:
            remedy += " Inside `{...}`, put quotes around text that holds a comma."
        self._fail(node.entries[name], f"{shown(name)} is not a key here.", remedy, (*key, name))
        self.unread.update((*key, near) for near in meant)
        if EXTENDS in meant:
            self.complete = False
        return meant

    def _refusals(self, error: ValidationError, node: Node, key: Key, doubtful: set[str]) -> None:
        """Report what the block's own validators say, unless it follows from an earlier error."""
        for detail in error.errors():
            text = detail["msg"].removeprefix("Value error, ")
            words = re.findall(r"\w+", text)
            if doubtful.intersection(words):
                continue
            named = [name for name in (*detail["loc"][:1], *words) if name in node.entries]
            places = [node.entries[str(name)] for name in named]
            place = next((place for place in places if place.file == node.file), node)
            message, *remedy = re.split(r"(?<=[.?]) (?=[A-Z`])", text, maxsplit=1)
            self._fail(place, message, "".join(remedy), key, (*key, *named[:1]))

    def _value(self, node: Node, forms: tuple[Form, ...], key: Key) -> Any:
        """The value, or None if nothing of it can be read."""
        form = node.form
        try:
            if form is None:
                raise UnreadableError(*_wrong_shape(node, forms))
            if form.kind == "block":
                return self.block(node, form.block, key)
            if form.is_scalar:
                return self._scalar(node.text, form, node.file, key)
            _check_length(node, form)
        except UnreadableError as error:
            self._fail(node, error.args[0], error.args[1], key)
            return None
        return (
            self._list(node, form, key) if form.kind == "list" else self._mapping(node, form, key)
        )

    def _scalar(self, text: str, form: Form, file: str, key: Key) -> Any:
        if form is PATH and key[-2:] in _MEASUREMENTS:
            path, files = self._memo.once(lambda: find_files(text, file), text, file, key)
            self.files += files
            return str(path)
        if form is PATH:
            self.files.append(self._memo.once(lambda: _named_file(text, file, key), text, file))
            return str(self.files[-1])
        if form.kind == "day":
            return read_day(text)
        if form.is_numeric:
            name = next(part for part in reversed(key) if isinstance(part, str))
            if form.timing:
                return read_year(text, form, name, self._commissioned)
            if doubt := warning_about_point(text, "capex" if key[-2:-1] == ("capex",) else name):
                self.warnings.append(Problem(doubt[0], doubt[1], key=key))
            return read_number(text, form, name)
        if form.kind == "flag":
            return read_flag(text)
        return read_choice(text, form) if form.kind == "choice" else text.strip()

    def _list(self, node: Node, form: Form, key: Key) -> list[Any] | None:
        values = [self._value(item, form.items, (*key, i)) for i, item in enumerate(node.items)]
        if form.items[0].kind == "block":
            # An empty block keeps the later entries at their places.
            hollow = form.items[0].block.model_construct
            return [hollow() if value is None else value for value in values]
        return None if None in values else values

    def _mapping(self, node: Node, form: Form, key: Key) -> dict[Any, Any]:
        values: dict[Any, Any] = {}
        for written, child in node.entries.items():
            if child.value is None:
                continue
            try:
                is_year = form.keys[0].is_numeric
                name = (
                    self._scalar(written, form.keys[0], node.file, ("year",))
                    if is_year
                    else written
                )
                if name in values:
                    raise UnreadableError(
                        f"Year {name} is given twice.", "Keep one entry for each year of operation."
                    )
            except UnreadableError as error:
                self._fail(child, error.args[0], error.args[1], (*key, written))
                continue
            if (value := self._value(child, form.items, (*key, name))) is not None:
                values[name] = value
        on_calendar = any(re.fullmatch(r"\d{4}", written) for written in node.entries)
        if (
            on_calendar
            and str(key[-1]).endswith("price_per_kwh")
            and (doubt := late_prices(self._commissioned))
        ):
            self.warnings.append(Problem(doubt[0], doubt[1], key=key))
        return values


def _validated(block: type[Block], values: dict[str, Any]) -> Block | None:
    """If a required key is lacking, run the block's validators as far as they get without it."""
    if values.keys() >= set(required_keys(block)):
        return block.model_validate(values)
    with suppress(AttributeError):
        block.model_validate(block.model_construct(**values))
    return None


def _named_file(text: str, named_in: str, key: Key) -> Path:
    try:
        return find_file(text, named_in).resolve()
    except UnreadableError as error:
        if key == ("weather", "file") and not has_extension(text):
            remedy = f"The weather is one of: {meaning_of(Scenario, 'weather').split('. ')[0]}."
            raise UnreadableError(error.args[0], remedy) from None
        raise


def _wrong_shape(node: Node, forms: tuple[Form, ...]) -> tuple[str, str]:
    wanted = f"Give {in_words(forms)}"
    if forms[0].block in SWITCHES:
        wanted += ", or `true` for the defaults"
    if node.value is None or node.is_blank:
        return "There is no value here.", f"{wanted}, or delete the line."
    if isinstance(node.value, dict):
        if any(form.kind == "list" for form in forms):
            return "This should be a list.", "Start each entry with a dash and a space: `- `."
        return "There are keys here, where one value belongs.", f"{wanted}."
    if isinstance(node.value, list):
        return "A list does not fit here.", f"{wanted}, without dashes or square brackets."
    return f"{shown(node.text)} does not fit here.", f"{wanted}."


def _check_length(node: Node, form: Form) -> None:
    count = len(node.items or node.entries)
    least, most = form.limits.get("min_length", 0), form.limits.get("max_length", count)
    if least <= count <= most:
        return
    wanted = (
        "exactly"
        if least == form.limits.get("max_length")
        else "at least"
        if count < least
        else "at most"
    )
    remedy = f"Give {wanted} {least if count < least else most:,}."
    if form.items[0].is_numeric:
        remedy += " Put a comma and a space between numbers, and a point before decimals."
    raise UnreadableError(
        f"There {'is 1 entry' if count == 1 else f'are {count:,} entries'}.", remedy
    )
