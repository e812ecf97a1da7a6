"""Which keys name files, which blocks have a short form, and which keys exclude each other.

The loader, the JSON Schema and the reference page all follow these tables. A new block needs an
entry only for what is special about it: any key called `file` is a path, and any block with such a
key may be written as the bare path.
"""

import re
from collections.abc import Callable

from simulator.scenario.base import Block
from simulator.scenario.schema.arrays import Array, Bifacial, Tracker
from simulator.scenario.schema.cases import Case, Defect
from simulator.scenario.schema.finance import CapexItem, Debt, Finance, Tax
from simulator.scenario.schema.measured import Ageing, Measured, Measurement, Metered
from simulator.scenario.schema.risk import Arrival
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.weather import YieldStudy

EXTENDS = "extends"
EXTENDS_MEANING = "Another scenario file. This one inherits all that it does not set itself."


def has_extension(text: str) -> bool:
    return re.search(r"\.[A-Za-z][A-Za-z0-9]{1,4}$", text) is not None


def _always(_: str) -> bool:
    return True


# Keys whose text may be a path, with the test that tells a path from a name or a number.
FILE_KEYS: dict[tuple[type[Block], str], Callable[[str], bool]] = {
    (Scenario, "weather"): lambda text: not re.match(r"(?i)sample\s*:|pvgis$", text),
    (Array, "module"): lambda text: text.lower().endswith(".pan"),
    (Array, "inverter"): lambda text: text.lower().endswith(".ond"),
    (Finance, "price_per_kwh"): has_extension,
    (Finance, "export_price_per_kwh"): has_extension,
    (Finance, "load"): _always,
    (Ageing, "weather"): _always,
    (Measured, "weather"): _always,
    (Metered, "weather"): _always,
}

# A bare value stands for the block with whichever of these keys suits the value.
_BARE_KEYS: dict[type[Block], tuple[str, ...]] = {
    Ageing: ("rate_pct_per_year", "name"),
    YieldStudy: ("energy_kwh",),
    Case: ("defects",),
    Arrival: ("modules_pct_per_year",),
}

# `true` stands for the block's defaults, and `false` for its absence.
SWITCHES: tuple[type[Block], ...] = (Tracker, Bifacial)

# Under `extends`, a key of one group removes the inherited keys of the block's other groups.
ALTERNATIVES: dict[type[Block], tuple[tuple[str, ...], ...]] = {
    Ageing: (("rate_pct_per_year",), ("name",), ("file", *Measurement.model_fields)),
    YieldStudy: (("energy_kwh", "irradiation_kwh_m2"), ("file",)),
    Array: (("tilt_deg", "azimuth_deg"), ("tracker",)),
    Finance: (("self_consumption_pct",), ("load",)),
    Debt: (("share_pct",), ("sculpted_dscr",), ("balance",)),
    Scenario: (("current_year",), ("valuation_date",)),
    Tax: (("depreciation_years",), ("depreciation",)),
    CapexItem: (("per_wp",), ("pct_of_above",)),
}

# Released names that keep working, each with the key that it stands for.
FORMER_KEYS: dict[type[Block], dict[str, str]] = {
    Defect: {"mended_after_days": "repaired_after_days"}
}


def bare_keys(block: type[Block]) -> tuple[str, ...]:
    return _BARE_KEYS.get(block, ()) + (("file",) if "file" in block.model_fields else ())


def file_test(block: type[Block], name: str) -> Callable[[str], bool] | None:
    """The test for whether this key's text is a path; None for a key that never names a file."""
    return _always if name == "file" else FILE_KEYS.get((block, name))
