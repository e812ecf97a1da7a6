"""What a reader has to tell the user about one file."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from simulator.errors import Choice, InputError, Problem
from simulator.vectors import Ints

# A few bad cells are a logger's hiccup; more mean that the column is not what it seems.
MAX_BAD_SHARE = 0.01


@dataclass
class Notes:
    """Collects what was understood and the warnings, and words refusals. Line 0 is no line."""

    file: str
    understood: list[str] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def tell(self, sentence: str) -> None:
        if sentence not in self.understood:
            self.understood.append(sentence)

    def warn(
        self,
        message: str,
        remedy: str = "",
        line: int | None = None,
        choices: Iterable[Choice] = (),
    ) -> None:
        self.warnings.append(
            Problem(message, remedy, self.file, line or None, choices=tuple(choices))
        )

    def refusal(
        self, message: str, remedy: str, line: int | None = None, choices: Iterable[Choice] = ()
    ) -> InputError:
        return InputError(Problem(message, remedy, self.file, line or None, choices=tuple(choices)))

    def tolerate(self, fault: str, outcome: str, remedy: str, lines: Ints, rows: int) -> None:
        """Warn of a fault on a few of the `rows`, and refuse one that is on many."""
        message = f"{fault} ({list_lines(lines)})."
        if len(lines) > MAX_BAD_SHARE * rows:
            raise self.refusal(message, remedy, int(lines[0]))
        self.warn(f"{message} {outcome}", remedy, int(lines[0]))


def list_lines(lines: Sequence[int] | Ints, shown: int = 5) -> str:
    """`line 4`, or `lines 4, 9, 11, 12, 20 and 31 more`."""
    more = f" and {len(lines) - shown:,} more" if len(lines) > shown else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:shown]))}{more}"


def quote(*texts: str, shown: int = 25) -> str:
    """Users' text, cut short and with control characters made visible."""
    cut = [repr(text if len(text) <= 60 else text[:57] + "...") for text in texts[:shown]]
    return ", ".join(cut) + (f" and {len(texts) - shown} more" if len(texts) > shown else "")


def in_yaml(text: str) -> str:
    """The text, in quotation marks unless a scenario would read it as it stands."""
    is_word = re.fullmatch(r"[^\W\d][\w+:/-]*(?<!:)", text)
    is_plain = is_word and text.lower() not in ("true", "false", "null")
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def option(key: str, value: str, quantity: str | None = None) -> str:
    """An option as a scenario and the command line spell it."""
    written = in_yaml(value)
    if quantity:
        return f"`{key}: {{{quantity}: {written}}}` (--{key[:-1]} {quantity}={written})"
    return f"`{key}: {written}` (--{key.replace('_', '-')} {written})"


def choices_of(
    key: str, values: Iterable[str] | Mapping[str, str], quantity: str | None = None
) -> tuple[Choice, ...]:
    """An `option`'s values for a form to offer. A mapping gives each value its label."""
    labels = values if isinstance(values, Mapping) else {value: value for value in values}
    place = (key, quantity) if quantity else (key,)
    return tuple(Choice(label, place, value) for value, label in labels.items())


def without_flags(text: str) -> str:
    """The text for a scenario's reader, whose commands have no flags for a table's options."""
    return re.sub(r' \(--[a-z-]+(?: (?:"[^"]*"|[^")])*)?\)', "", text)
