"""What a header says: the words of its name, and its unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.units import (
    CURRENCIES,
    Unit,
    converts,
    parse_unit,
    tokens,
    wanted_unit,
)
from simulator.readers.table.time.zones import IN_HEADER

Words = tuple[str, ...]

_BRACKETS = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
# Tenths of a degree or thousands of watts, which must not pass for a sensor's number and a unit.
_SCALED_UNIT = re.compile(r"[\[(]\s*[x×*]?\s*[\d.,/^]+([^\])]+)")
_ABBREVIATIONS = {
    **{"temp": "temperature", "tmp": "temperature", "amb": "ambient", "mod": "module"},
    **{"irr": "irradiance", "irrad": "irradiance", "pwr": "power", "volts": "voltage"},
    **{"volt": "voltage", "amps": "current", "curr": "current", "horiz": "horizontal"},
}
_TAGS = re.compile(
    r"\b(?:(?:inv|inverter|cb|mppt|ch|channel|met|station) \d+|(?:at )?\d+ m|\d+"
    r"|avg|average|mean|sensor|measured|value)\b"
)
_ALTERNATING = {"ac", "grid", "phase", "mains"}
LONGEST_HEADER = 200
_LONGEST_UNIT_TOKENS = 4


@dataclass(frozen=True)
class Match:
    """How well a header names a column; lower is better."""

    is_loose: bool
    alias: int


def _words(parts: list[str]) -> Words:
    lower = (part.casefold() for part in parts)
    return tuple(_ABBREVIATIONS.get(word, word) for word in lower if word not in CURRENCIES)


def name_keys(words: Words) -> tuple[str, str]:
    """In any order, or run together."""
    return " ".join(sorted(words)), "".join(words)


@lru_cache(maxsize=8192)
def _readings(header: str) -> tuple[tuple[Words, Unit | None], ...]:
    """Every way to split the header into a name and a unit, the longest unit first."""
    header = header[:LONGEST_HEADER]
    for bracket in reversed(list(_BRACKETS.finditer(header))):
        if unit := parse_unit(bracket[1]):
            return ((_words(tokens(header.replace(bracket[0], " "))), unit),)
    parts = tokens(header)
    if any(parse_unit(scaled[1]) for scaled in _SCALED_UNIT.finditer(header)):
        return (((*_words(parts), "scaled"), None),)
    readings: list[tuple[Words, Unit | None]] = []
    for size in range(_LONGEST_UNIT_TOKENS, 0, -1):
        for start in range(len(parts) - size, -1, -1):
            spelling, after = "".join(parts[start : start + size]), parts[start + size :]
            # A lone letter is a unit only at the end: the V of `V dc` is the name.
            is_last = not _TAGS.sub("", " ".join(after).lower()).strip()
            if spelling == "of" or (len(spelling) == 1 and not is_last):
                continue
            if unit := parse_unit(spelling):
                name = parts[: start - (parts[start - 1 : start] == ["in"])]
                readings.append((_words(name + after), unit))
    return (*readings, (_words(parts), None))


def name_words(text: str) -> Words:
    return _words(tokens(text))


def without_unit(header: str, column: Column) -> str | None:
    """The header's name alone; None if its unit is not one of the column's."""
    unit = unit_in(header, column)
    if unit is None:
        return None if any(parse_unit(s[1]) for s in _SCALED_UNIT.finditer(header)) else header
    if not converts(unit, wanted_unit(column.unit)):
        return None
    pieces = [*re.finditer(r"[^\W\d_]+", header), *_BRACKETS.finditer(header)]
    spelled = [piece for piece in pieces if parse_unit(piece[0]) == unit]
    if not spelled:
        return re.sub(rf"(?i){unit.name}$", "", header)
    return f"{header[: spelled[-1].start()]} {header[spelled[-1].end() :]}"


def has_unit(header: str) -> bool:
    return any(unit for _, unit in _readings(header))


def unit_in(header: str, column: Column) -> Unit | None:
    """The header's unit. One in brackets counts even if it does not suit the column."""
    readings = _readings(header)
    if len(readings) == 1:
        return readings[0][1]
    wanted = wanted_unit(column.unit)
    return next((unit for _, unit in readings if unit and converts(unit, wanted)), None)


@lru_cache(maxsize=256)
def alias_ranks(column: Column) -> dict[str, int]:
    names = reversed(list(enumerate((column.name, *column.aliases))))
    return {key: rank for rank, name in names for key in name_keys(name_words(name)) if key}


@lru_cache(maxsize=65536)
def match(header: str, column: Column) -> Match | None:
    """Whether the header names the column."""
    if column.kind == "time":
        # What a time's header has in brackets is its zone or its format.
        names = [_words(tokens(_BRACKETS.sub(" ", IN_HEADER.sub(" ", header[:LONGEST_HEADER]))))]
    else:
        wanted = wanted_unit(column.unit)
        names = [w for w, unit in _readings(header) if unit is None or converts(unit, wanted)]
    aliases = alias_ranks(column)
    bare = [tuple(_TAGS.sub(" ", " ".join(words)).split()) for words in names]
    # `Inverter 1 temperature` and `Temp 3` could be the temperature of anything.
    bare = [words for words in bare if words != ("temperature",)]
    for is_loose, candidates in ((False, names), (True, bare)):
        ranks = [aliases[key] for words in candidates for key in name_keys(words) if key in aliases]
        if ranks:
            return Match(is_loose, min(ranks))
    return None


def resembles(header: str, column: Column) -> bool:
    """Whether the header has the column's name among other words, as `POA east` has."""
    words = set(_words(tokens(header[:LONGEST_HEADER])))
    if "dc" in column.name.split("_") and words & _ALTERNATING:
        return False
    names = (set(key.split()) for key in alias_ranks(column))
    return any(
        name <= words and len("".join(name)) > 2 and name not in ({"temperature"}, {"wind"})
        for name in names
    )


def same_header(given: str, header: str) -> bool:
    """Whether what the user typed in `columns` is this header, with or without its unit."""
    typed = "".join(tokens(given)).casefold()
    return bool(typed) and any(
        typed == "".join(tokens(text)).casefold() for text in (header, _BRACKETS.sub("", header))
    )
