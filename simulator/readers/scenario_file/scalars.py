"""Numbers, switches and choices as people type them."""

import math
import re

from simulator.scenario.names import match_name, suggest
from simulator.scenario.notation.value_forms import Form, in_words

FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

_LARGEST = 1e15
_NUMBER = re.compile(r"([-+]?) *([.,]?\d(?:[\d.,_' ]*\d)?\.?)([eE][-+]?\d+)? *(.*)", re.A | re.S)
_AMOUNT = re.compile(
    r"cost$|^capex$|^purchase_price$|^balance$|^insured_value$|^om_per_year$|^hours_|^energy_kwh$|^irradiation_kwh_m2$"
)
_PER_YEAR = r"(?: ?(?:/|per) ?(?:year|yr|y|a)| ?p\.?a\.?)?"
_PREFIXES = {"": 0, "k": 3, "m": 6, "g": 9}
# By how a key ends: the units that are converted, and the power of ten of its own.
_CONVERTED = {
    "energy_kwh": (rf"([kMG]?)Wh{_PER_YEAR}", 3),
    "_kw": (r"([kMG]?)W ?(?:p|[ad]c)?", 3),
    "_w": (r"([kMG]?)Wp?", 0),
    "_per_kwh": (r"(?:/|per) ?([kM])Wh", 3),
}
# Any other unit that may follow a number. The rest are refused.
_UNITS = {
    "pct_per_k": r"% ?/ ?(?:K|°?C)",
    "kwh_m2": r"kWh/m[2²]",
    "_v": "V",
    "_a": "A",
    "_m": "m",
    "_m2": "m[2²]",
    "_c": "°?C",
    "_deg": "°|deg|degrees",
    "_ohm": "ohms?|Ω",
    "years": "years?",
}


class UnreadableError(Exception):
    """A value cannot be used. The arguments are what is wrong and the remedy."""


def starts_as_number(text: str) -> bool:
    return re.match(r"[-+−–]? *[.,]?\d", text.strip()) is not None


def is_number(text: str) -> bool:
    found = _NUMBER.fullmatch(text.strip())
    return found is not None and not found[4]


def shown(text: str) -> str:
    """The user's text, short enough for a message."""
    text = " ".join(text.split())
    return f"`{text if len(text) <= 60 else text[:57] + '…'}`"


def read_flag(text: str) -> bool:
    if text.strip().lower() not in FLAGS:
        raise UnreadableError(f"{shown(text)} is neither true nor false.", "Write one of the two.")
    return FLAGS[text.strip().lower()]


def read_choice(text: str, form: Form) -> str | int:
    choices = {str(choice): choice for choice in form.choices}
    if (name := match_name(text, choices)) is None:
        raise UnreadableError(f"{shown(text)} is not a choice here.", suggest(text, choices))
    return choices[name]


def read_number(text: str, form: Form, name: str) -> float | int:
    """The number in `text`, within the form's bounds. `name` is its key, which holds the unit."""
    wanted = f"Give {in_words([form])}"
    found = _NUMBER.fullmatch(re.sub("[−–]", "-", text.strip()).replace("\u2019", "'"))
    if found is None:
        digits_only = ", in digits alone" if re.search(r"\d", text) else ""
        raise UnreadableError(f"{shown(text)} is not a number.", f"{wanted}{digits_only}.")
    sign, digits, exponent, unit = found.groups("")
    plain, power = sign + _plain_digits(digits, text, form.kind == "whole"), _power_of(unit, name)
    value = float(plain + exponent)
    if power is not None:
        value = float(f"{plain}e{int(exponent[1:6] or 0) + power}")
    elif unit == "%" and "pct" not in name and 1 in (form.limits.get("le"), form.limits.get("lt")):
        value /= 100
    elif unit and not _is_unit_of(unit, name):
        remedy = f"{wanted}, alone and in the unit that the key names."
        raise UnreadableError(f"{shown(text)} is not a plain number.", remedy)
    if not math.isfinite(value) or abs(value) > _LARGEST:
        raise UnreadableError(f"{shown(text)} is too large.", "Check its digits and its unit.")
    if form.kind == "whole" and not value.is_integer():
        raise UnreadableError(f"{shown(text)} is not a whole number.", f"{wanted}.")
    if not form.allows(value):
        raise UnreadableError(f"{shown(text)} is out of range.", f"{wanted}{_hint(name, value)}.")
    return int(value) if form.kind == "whole" else value


def warning_about_point(text: str, name: str) -> tuple[str, str] | None:
    """A warning for an amount such as `18.000`, which much of Europe reads as 18000."""
    if _AMOUNT.search(name) and (
        found := re.fullmatch(r"([1-9]\d{0,2}\.\d{3})( *[a-zA-Z].*)?", text)
    ):
        remedy = f"If the point sets off thousands, write {text.replace('.', '')}."
        return f"`{text}` is read as {float(found[1]):g}{found[2] or ''}.", remedy
    return None


def _hint(name: str, value: float) -> str:
    if "year" in name and 1900 < value < 2200:
        return ": this counts years, and is not on the calendar"
    if "azimuth" in name and value < 0:
        return ": 90 is east and 180 south, so add 180 to a northern site's PVsyst azimuth"
    if value < 0 and name in ("loss_pct", "rate_pct_per_year"):
        return ": a loss is written as a positive number"
    return ""


def _power_of(unit: str, name: str) -> int | None:
    """Of ten, from this unit to the key's own. None if it is not one that is converted."""
    for ending, (pattern, own) in _CONVERTED.items():
        if name.endswith(ending) and (found := re.fullmatch(pattern, unit, re.IGNORECASE)):
            power = _PREFIXES[found[1].lower()] - own
            return -power if "_per_" in ending else power
    return None


def _is_unit_of(unit: str, name: str) -> bool:
    patterns = [pattern for ending, pattern in _UNITS.items() if name.endswith(ending)]
    if "pct" in name:
        patterns.append("%" if name == "loss_pct" else "%" + _PER_YEAR)
    return any(re.fullmatch(pattern, unit, re.IGNORECASE) for pattern in patterns)


def _plain_digits(digits: str, text: str, whole: bool) -> str:
    """Digits with a decimal point and no thousands marks."""
    if found := re.fullmatch(r"([1-9]\d{0,2})([.,])(\d{3})", digits):
        before, mark, after = found.groups()
        if mark == "," and whole:
            return before + after
        if mark == "," or whole:
            fraction = f"{before}.{after}".rstrip("0").rstrip(".")
            raise UnreadableError(
                f"{shown(text)} is ambiguous: the mark may set off thousands or decimals.",
                f"Write {before}{after} or {before if whole else fraction}.",
            )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"([1-9]\d{0,2}([.,_' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", digits)
    if grouped is None:
        remedy = "Write one number, with a point before the decimals, as in 39352.5."
        raise UnreadableError(f"{shown(text)} is not a number.", remedy)
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
