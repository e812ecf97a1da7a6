"""The quantities that monitoring logs, I-V tables and raw curves share."""

from dataclasses import replace

from simulator.readers.table.columns.requests import POA_GLOBAL, TEMP_MODULE, TIME, Column

PMAX_ALIASES = ("pmax", "p max", "pmp", "p mp", "pmpp", "p mpp", "maximum power", "max power")
ISC = Column("isc", ("i sc", "short circuit current", "kurzschlussstrom"), unit="A")
VOC = Column("voc", ("v oc", "uoc", "open circuit voltage", "leerlaufspannung"), unit="V")
TEMP_CELL = Column(
    "temp_cell", ("cell temperature", "t cell", "tcell"), unit="degC", several="mean"
)
# Beside a module's output, a bare "irradiance" means that in its plane.
IRRADIANCE = replace(
    POA_GLOBAL,
    aliases=(
        *POA_GLOBAL.aliases,
        *("irradiance", "solar irradiance", "irradiation", "insolation", "einstrahlung", "g"),
    ),
)
CONDITIONS = (IRRADIANCE, TEMP_MODULE, TEMP_CELL)
COUNTS = (Column("modules_per_string", ("modules in series",)), Column("strings"))
MODULE_ID = Column(
    "id",
    (
        # Beside a serial number, `Module` is often the model's name.
        *("serial", "serial number", "module serial", "module serial number", "serial no"),
        *("sn", "s n", "seriennummer", "barcode", "module id", "module number", "module no"),
        *("module", "module name", "panel", "panel id", "modul", "name", "sample", "position"),
        *("sample id", "curve", "curve id"),
    ),
    kind="text",
    several="first",
)
DATE = replace(
    TIME,
    aliases=("test date", "flash date", "measurement date", "date", *TIME.aliases, "year"),
    kind="text",
    required=False,
)
