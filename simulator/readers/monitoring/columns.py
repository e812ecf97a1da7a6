"""What monitoring files call their columns, in loggers' words and in the portals'."""

from dataclasses import replace

from simulator.readers.iv_columns import IRRADIANCE, ISC, PMAX_ALIASES, TEMP_CELL, VOC
from simulator.readers.table.columns.headers import name_words
from simulator.readers.table.columns.requests import (
    GHI,
    TEMP_AIR,
    TEMP_MODULE,
    TIME,
    WIND_SPEED,
    Column,
)

_SENT = (
    "export exported exports sold feed fed einspeisung netzeinspeisung eingespeist teruglevering"
)
_TAKEN = (
    "import imported imports bought purchased consumption consumed use usage load bezug netzbezug "
    "bezogen verbrauch eigenverbrauch consumo consommation verbruik"
)
# Beside these words, power and energy are not what the array made.
_NOT_OUTPUT = (
    "theoretical expected forecast predicted estimated simulated modelled modeled target budget "
    "reference irradiance irradiation radiation specific kwp wp normalized normalised ratio rate "
    "factor efficiency limit limitation setpoint rated nominal installed capacity peak max min "
    "maximum minimum reactive apparent phase l loss losses curtailed revenue co "
    "used home house self grid net battery batteries powerwall charge charged discharge "
    "discharged storage stored vehicle wind status hours "
    "verbraucht netz batterie spezifischer soll blindleistung scheinleistung prognose "
    f"{_SENT} {_TAKEN}"
)
_NOT_DC = "ac grid phase l mains battery bus output netz leakage neg ab bc ca open short sc oc"

POWER = Column(
    "power",
    (
        *("dc power", "p dc", "pdc", *PMAX_ALIASES, "pv power", "array power", "ac power"),
        *("p ac", "pac", "active power", "inverter power", "output power", "power output"),
        *("total power", "input power", "grid ms tot w", "p", "leistung", "dc leistung"),
        *("ac leistung", "potencia", "puissance", "vermogen", "effekt", "dc energy", "ac energy"),
        *("pv yield", "inverter yield", "day yield", "daily yield", "tagesertrag", "energy"),
        *("e ac", "eac", "production", "produced", "generation", "generated", "yield", "e grid"),
        *("ertrag", "erzeugung", "produktion", "energie", "produccion", "produzione", "energia"),
        *("productie", "opbrengst", "e today", "etoday", "e day", "total yield", "gesamtertrag"),
        *("e total", "etotal", "metering tot wh out", "meter reading", "zahlerstand"),
    ),
    unit="W",
    several="each",
    not_with=tuple(_NOT_OUTPUT.split()),
    any_header=True,
    keeps_amounts=True,
)
UNNAMED = "Value"
"""The header of a lone series of which the file says nothing."""
# A plant that uses nothing itself has only the grid's meter.
_OF_THE_GRID = {*_SENT.split(), *_TAKEN.split(), "grid", "netz", "net"}
TRADED = replace(
    POWER,
    aliases=(*_SENT.split(), *_TAKEN.split()),
    not_with=tuple(word for word in POWER.not_with if word not in _OF_THE_GRID),
)
CURRENT = Column(
    "dc_current",
    (
        *("i dc", "idc", "imp", "i mp", "impp", "i mpp", "mpp current", "pv current"),
        *("array current", "string current", "dc pos current", "dc strom", "input current"),
        "current",
    ),
    unit="A",
    several="each",
    not_with=tuple(_NOT_DC.split()),
)
VOLTAGE = Column(
    "dc_voltage",
    (
        *("v dc", "vdc", "udc", "vmp", "v mp", "vmpp", "v mpp", "umpp", "dc volts"),
        *("mpp voltage", "pv voltage", "array voltage", "string voltage", "dc pos voltage"),
        *("dc spannung", "input voltage", "voltage"),
    ),
    unit="V",
    several="each",
    not_with=tuple(_NOT_DC.split()),
)
PERFORMANCE_RATIO = Column(
    "performance_ratio",
    (
        *("prt", "pr t", "pr corrected", "pr corr", "temperature corrected pr", "pr stc", "pr"),
        *("temperature corrected performance ratio", "daily pr", "performance index"),
        *("normalised energy", "normalized energy"),
    ),
)
# Irradiance on the horizontal errs alike in every year, so it serves where there is no other.
ANY_IRRADIANCE = replace(
    IRRADIANCE,
    aliases=(
        *IRRADIANCE.aliases,
        *("global tilted radiation", "global tilted irradiation", "tilted radiation"),
        *("tilted irradiation", "inclined irradiance", "poa radiation", "poa insolation"),
        *("daily irradiation", "total irradiation", "slope irradiation", "solar radiation"),
        *("global irradiation", "global irradiance", "global radiation", "globalstrahlung", "ghi"),
        *GHI.aliases,
    ),
    keeps_amounts=True,
)
AIR = replace(TEMP_AIR, aliases=(*TEMP_AIR.aliases, "average temperature", "weather temperature"))
AOI = Column("aoi", ("angle of incidence", "incidence angle"))
PART = Column(
    "part",
    (
        *("inverter", "inverter id", "inverter name", "inverter no", "inverter number", "inv"),
        *("inv id", "inverter sn", "wechselrichter", "wr", "device", "device name", "device id"),
        *("device sn", "manage object", "source key", "equipment", "serial", "serial number", "sn"),
        *("array", "array id", "system", "system id", "meter", "meter id", "source", "asset"),
        *("component", "unit id", "name", "id"),
    ),
    kind="text",
    several="first",
)
INPUT = Column(
    "input",
    ("string", "string id", "string name", "mppt", "mppt id", "channel", "combiner", "tracker"),
    kind="text",
    several="first",
)
STAMP = replace(
    TIME,
    aliases=(
        *TIME.aliases,
        "statistical period",
        "measurement time",
        "datum und uhrzeit",
        "day",
        "month",
        "monat",
        "last changed",
        "end at",
    ),
)
COLUMNS = (
    *(STAMP, POWER, ANY_IRRADIANCE, TEMP_MODULE, TEMP_CELL, AIR, WIND_SPEED),
    *(CURRENT, VOLTAGE, ISC, VOC, AOI, PERFORMANCE_RATIO, PART, INPUT),
)


def is_export(label: str) -> bool:
    return bool({*name_words(label)} & {*_SENT.split()})


def is_import(label: str) -> bool:
    return bool({*name_words(label)} & {*_TAKEN.split()})


def is_flow(label: str) -> bool:
    """Whether it names energy that is traded or used, and so no part of a plant."""
    return is_export(label) or is_import(label)
