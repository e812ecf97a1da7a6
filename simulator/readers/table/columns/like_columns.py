"""Many columns of one quantity, such as each inverter's power, and whose each one is."""

import re
from dataclasses import dataclass
from functools import lru_cache

from simulator.readers.table.columns.headers import (
    LONGEST_HEADER,
    alias_ranks,
    name_keys,
    name_words,
    without_unit,
)
from simulator.readers.table.columns.requests import Column
from simulator.vectors import Floats

_TAG = re.compile(
    r"(?<![a-z])(?:inverter|inv|wechselrichter|wr|mppt|mpp|pv|string|str|input|cb|combiner"
    r"|channel|ch|tracker|array|block|dc(?=\d))"
    r"(?:[ _#.-]*\d+(?:[._-]\d+)*|[ _](?-i:[A-Z])(?![a-z]))",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"[:/]| - ")
# What is left of `in kWh/month` without its unit.
_PER_PERIOD = re.compile(r"(?i)(?:\bin)?\s+/\s*(?:day|week|month|tag|woche|monat)\s*$")
# Words that name no part: with nothing else, a column is of the whole.
_OF_THE_WHOLE = name_words(
    "total system site plant solar pv inverter inverters array all sum daily day today monthly "
    "month weekly hourly interval lifetime cumulative accumulated actual measured mean avg average "
    "value values meter change counter analog per of the real time current ac dc out output gesamt "
    "anlage gesamtanlage summe pro wechselrichter mittelwerte zahleranderung"
)
_SHORTEST_NAME = 3


@dataclass(frozen=True)
class Likeness:
    """How a header names the quantity."""

    part: str
    """What tells it from its likes, in the header's own spelling. Empty for the whole."""
    rank: int
    """That of the alias; lower is better."""
    is_sure: bool
    """It has both the quantity's name and a part's number, or one of those and a separator."""


@dataclass(frozen=True, eq=False)
class LikeColumn:
    label: str
    part: str
    rank: int
    is_sure: bool
    unit: str | None
    values: Floats


@lru_cache(maxsize=65536)
def likeness(header: str, column: Column, has_unit: bool) -> Likeness | None:
    """`has_unit` says that the header, or the row under it, has a unit of the quantity."""
    name = without_unit(header[:LONGEST_HEADER], column)
    if name is None:
        return None
    name = _PER_PERIOD.sub("", name)
    aliases = alias_ranks(column)
    for key in name_keys(name_words(name)):
        if key in aliases:
            return Likeness("", aliases[key], True)
    tags = " ".join(_TAG.findall(name))
    words = name_words(_TAG.sub(" ", name))
    rank, rest = _without_alias(words, aliases)
    if set(rest) & set(column.not_with):
        return None
    rest = [word for word in rest if word not in _OF_THE_WHOLE and word not in aliases]
    is_numbered = all(map(str.isdigit, rest))
    if rank is None:
        if not (column.any_header and (has_unit or (tags and not rest))):
            return None
        if not rest and (tags or words):
            return Likeness(tags, len(column.aliases) + 1, True)
        return Likeness(name.strip(), len(column.aliases) + 2, False)
    if not rest:
        return Likeness(tags, rank, True)
    pieces = name.split("|") if "|" in name else _SEPARATOR.split(name)
    pieces = [piece.strip() for piece in pieces if piece.strip()]
    own = [p for p in pieces if set(name_words(p)) & set(rest) or _TAG.search(p)]
    if len(own) < len(pieces):
        return Likeness(" ".join(own), rank, True)
    spelled = [
        word
        for word in re.findall(r"[^\W_]+", _TAG.sub(" ", name))
        if set(name_words(word)) <= set(rest)
    ]
    part = " ".join(filter(None, [tags, *(spelled or rest)]))
    is_sure = bool(tags) or is_numbered
    return Likeness(part, rank, is_sure) if is_sure or column.any_header else None


def names_a_part(text: str) -> bool:
    """Whether it has a tag such as `Inverter 2`."""
    return bool(_TAG.search(text))


def names_quantity(header: str, column: Column) -> bool:
    """Whether it has the quantity's name, and is not just some part's name or a unit."""
    like = likeness(header, column, False)
    return like is not None and like.rank <= len(column.aliases)


def alone_as_whole(found: dict[int, Likeness]) -> dict[int, Likeness]:
    """A name with no like is a plant's or a sensor's, not a part's, unless it says which part."""
    ranks = [like.rank for like in found.values() if like.part]
    in_sets = {like.part for like in found.values() if ranks.count(like.rank) > 1}
    return {
        index: Likeness("", like.rank, True)
        if like.is_sure and like.part not in in_sets and not _TAG.search(like.part)
        else like
        for index, like in found.items()
    }


def _without_alias(words: tuple[str, ...], aliases: dict[str, int]) -> tuple[int | None, list[str]]:
    """The rank of the longest alias among the words, and the other words."""
    for size in range(min(len(words), 4), 0, -1):
        runs = (words[start : start + size] for start in range(len(words) - size + 1))
        found = [
            (aliases[key], start)
            for start, run in enumerate(runs)
            if (key := name_keys(run)[0]) in aliases
            and (len("".join(run)) >= _SHORTEST_NAME or all(w.isdigit() or w in run for w in words))
        ]
        if found:
            rank, start = min(found)
            return rank, [*words[:start], *words[start + size :]]
    return None, list(words)
