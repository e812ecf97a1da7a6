"""Units as headers spell them, and the conversions between them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from simulator.vectors import Floats


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `value * factor + offset` in its quantity's base unit."""

    name: str
    quantity: str
    factor: float = 1.0
    offset: float = 0.0
    currency: str | None = None


_FACTORS: dict[str, dict[str, float]] = {
    "power": {"W": 1, "kW": 1e3, "MW": 1e6, "GW": 1e9, "mW": 1e-3},
    "energy": {"Wh": 1, "kWh": 1e3, "MWh": 1e6, "GWh": 1e9},
    "apparent or reactive power": {"VA": 1, "kVA": 1e3, "var": 1, "kvar": 1e3, "kvarh": 1e3},
    "irradiance": {"W/m2": 1, "kW/m2": 1e3, "mW/cm2": 10},
    "irradiation": {
        **{"Wh/m2": 1, "kWh/m2": 1e3, "J/m2": 1 / 3600, "kJ/m2": 1 / 3.6},
        **{"MJ/m2": 1e3 / 3.6, "J/cm2": 1e4 / 3600},
    },
    "voltage": {"V": 1, "kV": 1e3, "mV": 1e-3},
    "current": {"A": 1, "mA": 1e-3},
    "resistance": {"ohm": 1},
    "speed": {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600},
    "angle": {"deg": 1},
    "ratio": {"fraction": 1, "%": 0.01},
}
UNITS = {
    unit.name: unit
    for unit in (
        *(Unit(n, quantity, f) for quantity, units in _FACTORS.items() for n, f in units.items()),
        Unit("degC", "temperature"),
        Unit("degF", "temperature", 5 / 9, -160 / 9),
        Unit("K", "temperature", 1, -273.15),
    )
}
_OTHER_SPELLINGS = {
    "W": "wp watt watts wac wdc",
    "kW": "kwp kwac kwdc kilowatt kilowatts",
    "MW": "mw mwp mwac mwdc",
    # A superscript two or a degree sign is often lost or garbled on its way through a code page.
    "W/m2": "wm wmy wsqm wperm2 wattsm2",
    "Wh/m2": "whm whsqm",
    "kW/m2": "kwm",
    "kWh/m2": "kwhm kwhsqm",
    "degC": "c °c oc øc celsius degreec degreesc degreescelsius",
    "degF": "f °f of øf fahrenheit degreef degreesf",
    "K": "kelvin °k",
    "V": "volt volts",
    "A": "amp amps ampere",
    "ohm": "ohms ω",
    "m/s": "ms1 mps msec mpers",
    "km/h": "kph",
    "knots": "kn kt kts knot",
    "deg": "° degree degrees",
    "fraction": "ratio pu",
    "%": "pct percent",
}
_SPELLINGS = {name.replace("/", "").lower(): unit for name, unit in UNITS.items()} | {
    spelling: UNITS[name]
    for name, others in _OTHER_SPELLINGS.items()
    for spelling in others.split()
}

_CODES = (
    "eur usd gbp chf nok sek dkk pln czk huf ron bgn try uah aud nzd cad mxn brl clp inr jpy cny "
    "krw zar ghs kes ngn aed sar ils"
)
# `$` and `kr` stand for several currencies each, so they name none.
CURRENCIES: dict[str, str | None] = {code: code.upper() for code in _CODES.split()} | {
    **{"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "us$": "USD", "$": None, "kr": None}
}
_MONEY = "|".join(map(re.escape, CURRENCIES))
_PRICE = re.compile(
    rf"(?P<before>{_MONEY})?(?P<cents>cents?|cts?|c|¢|pence|p|øre|ore|rp)?(?P<after>{_MONEY})?"
    r"(?P<per>per)?(?P<energy>[km])wh(el?|r)?"
)
_RATE_OF = {"energy": "power", "irradiation": "irradiance"}


def tokens(text: str) -> list[str]:
    """The words, numbers and unit signs of a header, without accents or punctuation."""
    text = re.sub("Â(?=[°²º])|ï¿½", "", text).replace("€".encode().decode("cp1252"), "€")
    text = unicodedata.normalize("NFKD", re.sub("[Δ∆]", " delta ", text))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+|[°%€$£¢]", re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text))


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that `text` spells, if it spells one."""
    spelling = "".join(tokens(text))
    if spelling == "mW":
        return UNITS["mW"]
    spelling = spelling.lower()
    if spelling in _SPELLINGS and not re.search(r"/\s*[km]wh", text, re.IGNORECASE):
        return _SPELLINGS[spelling]
    price = _PRICE.fullmatch(spelling)
    if not price:
        return None
    currency = CURRENCIES.get(price["before"] or price["after"] or "")
    energy, factor = ("kWh", 1.0) if price["energy"] == "k" else ("MWh", 1e-3)
    money = " ".join(filter(None, (currency, price["cents"] and "cents")))
    name = f"{money}/{energy}" if money else f"per_{energy}"
    return Unit(name, "price", factor * (0.01 if price["cents"] else 1), currency=currency)


def wanted_unit(name: str | None) -> Unit | None:
    """The unit that a `Column` asks for."""
    if name is None:
        return None
    unit = parse_unit(name)
    if unit is None:
        raise ValueError(f"A Column asks for the unknown unit {name!r}.")
    return unit


def needs_time_step(found: Unit, wanted: Unit) -> bool:
    """Whether `found` is an amount in each time step, and `wanted` its rate."""
    return _RATE_OF.get(found.quantity) == wanted.quantity


def converts(found: Unit, wanted: Unit | None) -> bool:
    """Whether values in `found` can be given in `wanted`."""
    return wanted is None or found.quantity == wanted.quantity or needs_time_step(found, wanted)


def convert(values: Floats, found: Unit, wanted: Unit) -> Floats:
    """Values in `wanted`; amounts as if each step were an hour. A wanted `K` is a difference."""
    if found == wanted:
        return values
    offset = 0.0 if wanted.name == "K" else found.offset - wanted.offset
    return (values * found.factor + offset) / wanted.factor


def units_of(wanted: Unit | None) -> list[str]:
    """The units that a column may be in."""
    if wanted and wanted.quantity == "price":
        return ["per_kWh", "per_MWh", "cents/kWh"]
    return [name for name, unit in UNITS.items() if converts(unit, wanted)]


def unit_choices(wanted: Unit | None) -> str:
    """The same, for messages."""
    is_price = wanted is not None and wanted.quantity == "price"
    return ", ".join(units_of(wanted)) + ", or with a currency as in EUR/MWh" * is_price
