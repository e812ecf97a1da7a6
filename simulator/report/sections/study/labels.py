"""A scenario's keys in words. Each key ends in its unit."""

from simulator.errors import Key

_UNITS = {
    "pct_per_year": "%/year",
    "pct_per_k": "%/K",
    "pct_of_capex": "% of capex",
    "pct_of_above": "% of the lines above",
    "per_kwp_year": "{}/kWp a year",
    "per_year": "{} a year",
    "per_hour": "{}/h",
    "per_kwh": "{}/kWh",
    "per_wp": "{}/Wp",
    "kwh_m2": "kWh/m²",
    "w_s_m3k": "W s/m³K",
    "w_m2k": "W/m²K",
    "m_s": "m/s",
    "pct": "%",
    "deg": "°",
    "kwh": "kWh",
    "kw": "kW",
    "m2": "m²",
    "years": "years",
    "hours": "h",
    "days": "days",
    "months": "months",
    "ohm": "ohm",
    "w": "W",
    "v": "V",
    "a": "A",
    "m": "m",
    "c": "°C",
}
_WORDS = {
    "om": "O&M",
    "lockup": "lock-up",
    "lid": "light-induced degradation",
    "iam": "incidence-angle",
    "temp": "temperature",
    "u": "heat loss",
    **{word: word.upper() for word in ("dscr", "mppt", "ac", "dc", "ghi", "dhi", "utc")},
    **{word: word.title() for word in ("vmp", "imp", "voc", "isc")},
    "mppts": "MPPT inputs",
}


def label_and_unit(key: Key, currency: str) -> tuple[str, str]:
    """("losses", "soiling_pct") gives "Losses: soiling" and "%"."""
    *parents, last = (str(part + 1) if isinstance(part, int) else part for part in key)
    if parents == ["capex"]:
        return f"Capex: {last}", currency
    if parents and parents[-1].endswith("price_per_kwh") and last[:1].isdigit():
        label, unit = label_and_unit(key[:-1], currency)
        return f"{label} from {'year ' * last.isdigit()}{last}", unit
    stem, unit = _split(last)
    if last.endswith("cost") or last in (
        "capex",
        "deductible",
        "limit",
        "purchase_price",
        "balance",
        "insured_value",
    ):
        unit = "{}"
    elif last == "depreciation":
        unit = "% by year"
    elif last.startswith("hours_"):
        unit = "h"
    words = [_in_words(part.removesuffix("_per_kwh")) for part in (*parents, stem) if part]
    if last == "years":
        words = [*words, "length"] if parents else ["years of operation"]
    label = f"{' '.join(words[:-1])}: {words[-1]}" if len(words) > 1 else words[0]
    return label[0].upper() + label[1:], unit.replace("{}", currency)


def _split(name: str) -> tuple[str, str]:
    for suffix, unit in _UNITS.items():
        if name == suffix or name.endswith(f"_{suffix}"):
            return name.removesuffix(suffix).rstrip("_"), unit
    return name, ""


def _in_words(name: str) -> str:
    return " ".join(_WORDS.get(word, word) for word in name.split("_"))
