"""Cells and users' text as every renderer shows them."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, time
from typing import Any

from simulator.report.document import Axis, Column, Formula, Kind, Value
from simulator.timeline import DatedYear

SMALLEST_ROUNDED = 1
_DECIMALS = {"price": 4, "percent": 2, "number": 2}
_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
# Control codes, direction overrides, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """One line of text, with control characters spelled out so that names stay distinct."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", text))


def plain(cell: Any) -> Value:
    """A cell's value as a built-in type, or None if it is missing."""
    if isinstance(cell, Formula):
        cell = cell.value
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, DatedYear):
        return int(cell)
    if cell is None or isinstance(cell, (str, int)):
        return cell
    if type(cell).__name__ in ("NAType", "NaTType"):
        return None
    if hasattr(cell, "to_pydatetime"):
        cell = cell.to_pydatetime(warn=False)
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None)
    if isinstance(cell, date):
        return cell
    if hasattr(cell, "dtype"):
        return plain((cell.astype("datetime64[s]") if cell.dtype.kind == "M" else cell).item())
    return str(cell)


def numbers(cells: Iterable[Any]) -> list[float | None]:
    """Cells for a chart's value axis, where text is a gap."""
    return [value if isinstance(value := plain(cell), int | float) else None for cell in cells]


def decimals_of(style: Column | Axis) -> int:
    return _DECIMALS.get(style.kind, 0) if style.decimals is None else style.decimals


def rounded(value: float, digits: int = 3) -> str:
    """For a sentence: no more digits than are known."""
    decimals = digits - 1 - math.floor(math.log10(max(abs(value), SMALLEST_ROUNDED)))
    return format_number(round(value, decimals), decimals=max(decimals, 0))


def rounded_range(low: float, high: float) -> str:
    """With a third digit where two would hide how wide it is."""
    digits = 2 if high - low > 0.3 * max(abs(low), abs(high)) else 3
    first, last = rounded(low, digits), rounded(high, digits)
    return f"about {first}" if first == last else f"{first} to {last}"


def format_number(value: float | None, kind: Kind = "number", decimals: int | None = None) -> str:
    """A number for a sentence, as a column of this kind would show it."""
    return format_cell(value, Column("", kind=kind, decimals=decimals))


def format_cell(cell: Any, column: Column) -> str:
    value = plain(cell)
    if value is None:
        return column.missing
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return format_date(value)
    if column.kind in ("exact", "text") and column.decimals is None:
        return f"{value:z,.10g}" if abs(value) >= 10_000 else f"{value:z.6g}"
    return f"{value:z{'' if column.kind == 'year' else ','}.{decimals_of(column)}f}"


def format_text(text: str | Formula) -> str:
    return printable(str(plain(text) or ""))


def format_date(value: date) -> str:
    has_time = isinstance(value, datetime) and value.time() != time()
    return f"{value:%Y-%m-%d %H:%M}" if has_time else f"{value:%Y-%m-%d}"


def with_unit(heading: str, unit: str) -> str:
    return printable(f"{heading} ({unit})" if unit else heading)


def unique_name(wanted: str, taken: Iterable[str], limit: int, pattern: str = " ({})") -> str:
    """`wanted`, cut to `limit` and numbered if need be. Letter case does not tell names apart."""
    folded = {name.casefold() for name in taken}
    name, copies = wanted[:limit], 1
    while name.casefold() in folded:
        copies += 1
        suffix = pattern.format(copies)
        name = wanted[: limit - len(suffix)] + suffix
    return name
