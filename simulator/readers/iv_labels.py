"""What a tracer's label names, and the labelled values in lines that are not a table."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from simulator.readers.table.cells.layout import is_value
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.sheets import Row
from simulator.readers.table.cells.text_column import is_missing
from simulator.readers.table.columns.headers import LONGEST_HEADER
from simulator.readers.table.columns.units import parse_unit, tokens

POINTS = ("power", "vmp", "imp", "isc", "voc")
UNTRANSLATED = re.compile(r"(?i)opc\b|(?<![a-z])(raw|uncorrected)(?![a-z])")

_SUN = r"(irr|irrad\w*|irragg\w*|insolation|\w*strahlung\w*|einstr|eclairement|ensoleillement)"
_HEAT = r"(t|temp|temperatur[ea]?)"
_CELL = r"(cells?|cella|cellule|celula|celda|zell\w*)"
_BACK = r"(mod|modul[eo]?s?|panel|pannello|pv|back\w*|bom|thermocouple|tc|rtd)"
_COUNT = r"(number|no|nr|num|n|numero|nombre|anzahl|qty)( of| de| di| der)?"
_MODULES = r"(modul(es?|os|i)|panels)"
_STRINGS = r"(strings?|stringhe|strange|cadenas|chaines)"
# Each quantity's unit and wordings, of which an earlier one is preferred.
_WORDINGS: dict[str, tuple[str, ...]] = {
    "power": ("W", r"p ?(max|mpp?|m)|max(imum)? power|power"),
    "vmp": ("V", r"[vu] ?(mpp?|pm|max)"),
    "imp": ("A", r"i ?(mpp?|pm|max)"),
    "isc": ("A", r"i ?(sc|cc)|short circuit current"),
    "voc": ("V", r"[vu] ?oc|open circuit voltage"),
    "poa_global": (
        "W/m2",
        rf"{_SUN} used in model",
        rf"(\w+ ){{0,3}}{_SUN}( \w+){{0,3}}",
        r"poa|[eg] ?(eff|poa|pyr|mod|m)?",
    ),
    "temp_cell": ("degC", rf"{_CELL} ?{_HEAT}( \w+)*|{_HEAT}( de| di)? ?{_CELL}|t ?[cj]"),
    "temp_module": (
        "degC",
        rf"(\w+ ){{0,2}}{_BACK} ?{_HEAT}( \w+)?|{_HEAT}( of| del?| du)? ?{_BACK}( \w+)?|t ?m",
        _HEAT,
    ),
    "modules_per_string": (
        "",
        rf"({_COUNT} |of )?{_MODULES} (in|per|pro|por|en|x) (series?|{_STRINGS})|string length",
        rf"{_COUNT} {_MODULES}|(of )?modules|module count|modulanzahl",
    ),
    "strings": ("", rf"({_COUNT} |of )?{_STRINGS} in parallel\w*|{_COUNT} {_STRINGS}|strings"),
    "id": (
        "",
        r"(module )?serial( number| no)?|s ?n|seriennummer",
        r"array location|(module|string|sample|test) (id|name)|id",
        r"(test|measurement) (number|no)|numero d[ei] (prueba|prova|misura|medida)|string",
    ),
    "time": ("", r"((test|measurement) )?date( and time| time)?|datum|fecha( y hora)?|data"),
}
_AT_STC = re.compile(r"\b(at )?(stc|corrected|translated)\b")
_RATED = re.compile(r"\b(nominal\w*|nom|rated|nameplate)\b")
_MEASURED = re.compile(r"\b(at )?(opc|raw|meas|measured|measurements|avg|average|mean)\b|\b\d+\b")
_OF_ANOTHER = re.compile(
    r"\b(amb\w*|air|umgebung\w*|\w*[ck]oef\w*|ref(erence)?(?! (cell|sensor|device))"
    r"|noct|target|standard|set ?point|outside|t_?(a|amb\w*|air)|predict\w*|rear|trasera|poster\w+"
    r"|retro|ruck\w*|min|minimum|limit|threshold|delta|change|correction|sensor (id|serial|type))\b"
    r"|\b(max|maximum|back)\b.*\birr|\birr.*\b(max|maximum|back)\b|%"
)
_FLAT = re.compile(r"\b([gd]hi|dni|horiz\w*|diffus\w*|\d{3,})\b")
_BRACKET = re.compile(r"[\[(]([^\])]*)[\])]")
_IN_ONE_CELL = re.compile(r"([^:=]+?)\s*[:=]\s*(.+)|(\D+?)\s+(-?\d.*)")
_IN_A_SENTENCE = {
    "poa_global": re.compile(r"(?i)(?<![\d.,])\d{3,4}(?:[.,]\d+)? ?W/m\^?[2²]"),
    "temp_module": re.compile(r"(?i)-?\d+(?:[.,]\d+)? ?(?:°|deg) ?[CF]\b"),
}
_DATASHEET = re.compile(
    r"(?i)\b(nameplate|data ?sheet|rated|nominal|specifications?|module (data|parameters))\b"
)
_LAST_RANK = 9
_SAYS_STC = re.compile(r"(?i)(?<![a-z])(stc|flash\w*)(?![a-z])")
_DENIES = re.compile(r"(?i)(?<![a-z])(no[nt]?|without|before|nicht|ohne)(?![a-z])")


class Meaning(NamedTuple):
    rank: int
    """Of two labels for one quantity, the lower is preferred."""
    name: str
    unit: str | None


class Note(NamedTuple):
    line: int
    label: str
    meaning: Meaning
    value: str


@lru_cache(maxsize=4096)
def meaning_of(label: str) -> Meaning | None:
    label = label[:LONGEST_HEADER]
    unit = next(filter(None, map(parse_unit, _BRACKET.findall(label))), None)
    words = tokens(_BRACKET.sub(lambda b: " " if parse_unit(b[1]) else b[0], label))
    for size in (3, 2, 1):
        if not unit and len(words) > size and (unit := parse_unit("".join(words[-size:]))):
            readings = [(words, None), (words[:-size], unit)]
            break
    else:
        readings = [(words, unit)]
    for parts, unit in reversed(readings):
        text = " ".join(parts).casefold()
        if _OF_ANOTHER.search(text):
            return None
        bare = " ".join(_MEASURED.sub(" ", _RATED.sub(" ", _AT_STC.sub(" ", text))).split())
        for name, (usual, *wordings) in _WORDINGS.items():
            wanted = parse_unit(usual) if usual else None
            if unit and not (wanted and unit.quantity == wanted.quantity):
                continue
            for rank, wording in enumerate(wordings):
                if re.fullmatch(wording, bare if usual else text):
                    role = _role(name, text)
                    return Meaning(rank, role, unit.name if unit else None) if role else None
    # Whatever its sensor is called, nothing else is in W/m².
    sun = next((unit for _, unit in readings if unit and unit.quantity == "irradiance"), None)
    if sun and not is_number(label) and _role("poa_global", text) and not _FLAT.search(text):
        return Meaning(_LAST_RANK, "poa_global", sun.name)
    return None


def _role(name: str, text: str) -> str | None:
    if _RATED.search(text):
        return "rated_power" if name == "power" else None
    if _AT_STC.search(text):
        return f"{name}_stc" if name in POINTS else None
    return name


def says_stc(title: str) -> bool:
    is_denied = _DENIES.search(title) or UNTRANSLATED.search(title)
    return bool(_SAYS_STC.search(title)) and not is_denied


def is_point(name: str) -> bool:
    return name.removesuffix("_stc") in POINTS


def notes_in(rows: list[Row]) -> Iterator[Note]:
    """Values beside their labels, under them, or in a sentence."""
    heads: list[str] = []
    rated = _datasheet_lines(rows)
    for (line, cells), (_, below) in zip(rows, [*rows[1:], (0, [])], strict=False):
        filled = [cell for cell in cells if cell.strip()]
        is_words = len(filled) > 1 and not any(map(is_value, filled))
        heads = cells if is_words else heads
        values = [cell for cell in below if cell.strip()]
        is_over_values = values and is_value(values[0] if len(values) < 3 else values[1])
        if is_words and is_over_values and not meaning_of(values[0]) and any(map(_means, filled)):
            pairs = list(zip(cells, below, strict=False))
        else:
            pairs = list(_beside(cells, heads))
        found = [
            Note(line, label.strip(), meaning, value if is_number(value) else value.strip())
            for label, value in pairs
            if (meaning := meaning_of(label))
            and not is_missing(value)
            and not (line in rated and is_point(meaning.name))
            and (meaning.name in ("id", "time") or is_number(value))
        ]
        yield from found
        yield from _in_a_sentence(line, " ".join(filled), {n.meaning.name for n in found})


def _datasheet_lines(rows: list[Row]) -> set[int]:
    """The lines between a heading such as `Nameplate` and the next heading."""
    found: set[int] = set()
    section: list[int] | None = None
    for line, cells in rows:
        filled = [cell for cell in cells if cell.strip()]
        if len(filled) == 1 and re.fullmatch(r"[^\d:=]+:?\s*", filled[0]):
            is_datasheet = bool(_DATASHEET.search(filled[0]))
            found.update(section if section and not is_datasheet else ())
            section = [] if is_datasheet else None
        elif section is not None:
            section.append(line)
    return found


def _means(cell: str) -> bool:
    return meaning_of(cell) is not None


def _beside(cells: list[str], heads: list[str]) -> Iterator[tuple[str, str]]:
    filled = [(index, cell) for index, cell in enumerate(cells) if cell.strip()]
    for at, (_, label) in enumerate(filled):
        if is_value(label):
            continue
        both = _IN_ONE_CELL.fullmatch(label.strip()[:LONGEST_HEADER])
        after = filled[at + 1 :]
        if both and not (after and is_number(after[0][1])):
            yield both[1] or both[3], both[2] or both[4]
            continue
        if after and parse_unit(after[0][1]) and not is_number(after[0][1]) and after[1:]:
            label, after = f"{label} [{after[0][1]}]", after[1:]
        count = next((n for n, (_, cell) in enumerate(after) if not is_number(cell)), len(after))
        if count > 1:
            # As under `OPC` and `STC`, or `Measurements` and `Model predictions`.
            for index, value in after[:count]:
                if index < len(heads) and re.search(r"[^\W\d]{3}", heads[index]):
                    yield f"{label} {heads[index]}", value
        elif after and not _means(after[0][1]):
            has_unit = count and len(after) == 2 and parse_unit(after[1][1])
            yield f"{label} [{after[1][1]}]" if has_unit else label, after[0][1]


def _in_a_sentence(line: int, text: str, known: set[str]) -> Iterator[Note]:
    """As in `Measured at 850 W/m² and 48 °C`."""
    words = text.casefold()
    is_other = any(rule.search(words) for rule in (_OF_ANOTHER, _AT_STC, _RATED))
    if is_other or not _IN_A_SENTENCE["poa_global"].search(text):
        return
    for name, rule in _IN_A_SENTENCE.items():
        if name not in known and len(found := rule.findall(text)) == 1:
            yield Note(line, found[0], Meaning(_LAST_RANK, name, None), found[0])
