"""Numbers as people and programs write them: either decimal mark, grouping, signs and units."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simulator.readers.table.cells.digit_patterns import DigitPattern, pattern_of, patterns_of
from simulator.readers.table.cells.text_column import Cells, is_no_number
from simulator.readers.table.columns.units import CURRENCIES, Unit, parse_unit
from simulator.readers.table.notes import Notes, choices_of, list_lines, option, quote
from simulator.vectors import Bools, Floats, Ints

_CELL = re.compile(
    r"""\s*(?:="|')?(?P<open>\()?(?P<sign>[-+−–])?[€$£]?\s?(?P<late_sign>[-−])?
    (?P<digits>[.,]?[0-9](?:[0-9.,'\u2019]|\s(?=[0-9]))*)(?P<exponent>[eE][-+]?[0-9]{1,3})?
    (?P<last_sign>-(?=\s*$))?\s*(?P<suffix>[^\s\d)"][^)"]*)?(?(open)\))"?\s*""",
    re.VERBOSE,
)
_WITH_MARK = {
    mark: re.compile(rf"(?:\d*|\d{{1,3}}(?:[{other}\s'\u2019]\d{{3}})+)(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_LONGEST_CELL = 80
_LARGEST = 1e18  # Nothing measured comes near; loggers write 3.4e38 for a fault.
_EXACT_DIGITS = 15
_MANY_CELLS = 24
_NAMES = {".": "point", ",": "comma"}
_NEGATIVE_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -6999, -7999, -9900, -9999, -9999.9)
_CODES = np.array([*_NEGATIVE_CODES, -9999.99, -99999, -999999, -32768, 9999, 99999, 999999])


class StoredNumber(str):
    """A workbook's numeric cell, whose decimal mark is never ambiguous."""

    __slots__ = ()


@dataclass(frozen=True)
class _Spelling:
    match: re.Match[str]
    marks: str
    """The decimal marks under which this is a number."""

    @property
    def is_whole(self) -> bool:
        return not set(self.match["digits"]) & set(".,")


def _signs(match: re.Match[str]) -> str:
    """A minus may stand before or after the currency or the digits, or be a pair of brackets."""
    return "".join(filter(None, match.group("open", "sign", "late_sign", "last_sign")))


def _spelling(text: str) -> _Spelling | None:
    match = _CELL.fullmatch(text) if len(text) <= _LONGEST_CELL else None
    if not match or len(_signs(match)) > 1:
        return None
    marks = "".join(mark for mark, rule in _WITH_MARK.items() if rule.fullmatch(match["digits"]))
    if len(marks) == 2 and match["exponent"]:
        marks = "".join(mark for mark in marks if mark in match["digits"]) or marks
    return _Spelling(match, marks) if marks else None


def _is_money(suffix: str) -> bool:
    return suffix.strip().lower() in CURRENCIES


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark, with at most a unit after it."""
    spelling = _spelling(cell)
    if spelling is None:
        return False
    suffix = spelling.match["suffix"]
    return not suffix or _is_money(suffix) or parse_unit(suffix) is not None


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    patterns = {pattern_of(cell) for cell in cells if not isinstance(cell, StoredNumber)}
    spellings = map(_spelling, patterns)
    return {s.marks for s in spellings if s and len(s.marks) == 1 and not s.match["suffix"]}


class NumberColumn:
    """A column's cells, examined but not yet read: `1,234` has to wait for the other columns."""

    def __init__(self, header: str, cells: Cells, lines: Ints, stored: Bools) -> None:
        self.header, self.cells, self.lines = header, cells, lines
        self.marks: set[str] = set()
        self.units: list[tuple[Unit, Ints]] = []
        """The units written in cells, each with its rows."""
        self._stored = stored
        self._unreadable = np.zeros(len(cells), bool)
        self._spelled: list[tuple[DigitPattern, _Spelling]] = []
        self._suspect_row: int | None = None
        for pattern in patterns_of(cells.emptied(stored)):
            if not is_no_number(pattern.text):
                self._examine(pattern)

    def _examine(self, pattern: DigitPattern) -> None:
        spelling, first = _spelling(pattern.text), int(pattern.rows[0])
        if spelling is None or not is_number(self.cells[first]):
            self._unreadable[pattern.rows] = True
            return
        if unit := parse_unit(self.cells[first][slice(*spelling.match.span("suffix"))]):
            self.units.append((unit, pattern.rows))
        if len(spelling.marks) == 2 and not spelling.is_whole:
            # No one writes a thousands group after a zero, so `0,123` settles its pattern.
            if (pattern.integers([spelling.match.start("digits")]) == 0).any():
                spelling = _Spelling(spelling.match, _mark_in(spelling.match["digits"]))
            elif self._suspect_row is None:
                self._suspect_row = first
        if len(spelling.marks) == 1:
            self.marks.add(spelling.marks)
        self._spelled.append((pattern, spelling))

    def read(
        self,
        decimal: str | None,
        elsewhere: set[str],
        separator: str,
        notes: Notes,
        has_dotted_dates: bool = False,
    ) -> Floats:
        """The values, NaN where missing. `elsewhere` holds the marks that other columns show."""
        mark = decimal or self._decimal_mark(elsewhere, separator, has_dotted_dates, notes)
        values = np.full(len(self.cells), np.nan)
        values[self._stored] = np.array(self.cells.select(self._stored).texts(), float)
        for pattern, spelling in self._spelled:
            if mark in spelling.marks:
                values[pattern.rows] = _values(pattern, spelling.match, mark)
            elif decimal:
                self._unreadable[pattern.rows] = True
            else:
                values[pattern.rows] = _values(pattern, spelling.match, spelling.marks)
        if mark == ",":
            notes.tell("Decimal commas.")
        bad = self._unreadable | (np.abs(values) > _LARGEST)
        if bad.any():
            given = f" with a decimal {_NAMES[decimal]}" if decimal else ""
            notes.tolerate(
                f"{quote(self.cells[bad.argmax()])} under {quote(self.header)} "
                f"is not a number{given}",
                "It is taken as missing.",
                "Correct or empty such cells" + (", or change `decimal`." if decimal else "."),
                self.lines[bad],
                len(values),
            )
            values[bad] = np.nan
        coded = _missing_value_codes(values)
        if coded.any():
            notes.warn(
                f"{values[coded][0]:g} under {quote(self.header)} is taken as a code for a missing "
                f"value ({list_lines(self.lines[coded])}).",
                line=int(self.lines[coded][0]),
            )
            values[coded] = np.nan
        values += 0.0  # Turns -0.0 into 0.0.
        return values

    def _decimal_mark(
        self, elsewhere: set[str], separator: str, has_dotted_dates: bool, notes: Notes
    ) -> str:
        if len(self.marks) == 1:
            return next(iter(self.marks))
        if self._suspect_row is None:
            if self.marks:
                notes.warn(
                    f"{quote(self.header)} has both decimal points and decimal commas; "
                    "both are read as decimal marks."
                )
            return "."
        cell, line = self.cells[self._suspect_row], int(self.lines[self._suspect_row])
        written, shown = _mark_in(cell), self.marks or elsewhere
        place = f"{quote(cell)} under {quote(self.header)}"
        remedy = f"Give the decimal mark: {option('decimal', '.')} or {option('decimal', ',')}."
        choices = choices_of("decimal", {mark: f"Decimal {name}" for mark, name in _NAMES.items()})
        if shown == {written} or (written == "." and separator == "," and not shown):
            return written
        if written == "." and separator not in (";", "\t") and not shown:
            notes.warn(f"The point in {place} is read as a decimal mark.", remedy, line, choices)
            return written
        if shown:
            why = "other columns have the other decimal mark" if len(shown) == 1 else None
        else:
            # Where dates have points, decimals have commas.
            why = self._sign_of_thousands(separator == "," and not has_dotted_dates)
        if why:
            notes.warn(
                f"The {_NAMES[written]} in {place} is read as a thousands separator, since {why}.",
                remedy,
                line,
                choices,
            )
            return "." if written == "," else ","
        raise notes.refusal(
            f"The {_NAMES[written]} in {place} may be a decimal mark or a thousands separator.",
            remedy,
            line,
            choices,
        )

    def _sign_of_thousands(self, commas_separate: bool) -> str | None:
        """Why three digits after every mark are not decimals, if the column gives a reason."""
        marked = [(p, s.match) for p, s in self._spelled if not s.is_whole]
        # Decimals that keep their last zero have a fixed length, which whole numbers would share.
        keeps_zeros = any((p.integers([m.end("digits") - 1]) == 0).any() for p, m in marked)
        wholes = (_values(p, s.match, ".") for p, s in self._spelled if s.is_whole)
        if keeps_zeros and any(np.any((abs(w) >= 100) & ~np.isin(w, _CODES)) for w in wholes):
            return "the smaller numbers have no decimals"
        if commas_separate and (keeps_zeros or sum(len(p.rows) for p, _ in marked) >= _MANY_CELLS):
            return "commas separate the cells, and three digits follow every one in a number"
        return None


def _mark_in(text: str) -> str:
    return next(letter for letter in text if letter in ".,")


def _values(pattern: DigitPattern, match: re.Match[str], mark: str) -> Floats:
    digits = [i for i in range(*match.span("digits")) if pattern.text[i] == "0"]
    decimals = match["digits"].partition(mark)[2].count("0")
    sign = 1.0 if _signs(match) in ("", "+") else -1.0
    if len(digits) <= _EXACT_DIGITS and not match["exponent"]:
        return sign * pattern.integers(digits) / float(10**decimals)
    characters = [pattern.characters(i) for i in (*digits, *range(*match.span("exponent")))]
    characters.insert(len(digits) - decimals, np.full(len(pattern.rows), ord("."), np.uint8))
    text = np.column_stack(characters)
    with np.errstate(over="ignore"):
        return sign * text.view(f"S{text.shape[1]}")[:, 0].astype(np.float64)


def _missing_value_codes(values: Floats) -> Bools:
    """Values such as -9999 that stand far from all the rest; a plant may well make 9,999 W."""
    coded = np.isin(values, _CODES)
    if not coded.any():
        return coded
    rest = values[~coded & ~np.isnan(values)]
    far = (values < 2 * rest.min(initial=0)) | (values > 3 * rest.max(initial=0))
    return np.asarray(coded & far)
