"""What the field's evidence says of kinds of module."""

import re

from simulator.scenario.catalogue.types import CatalogueName
from simulator.scenario.schema.arrays import Array, CellType

# IEA-PVPS T13-30 2.4.1: beyond -20 V for PERC, within -5 V for back contact, and "further" than
# PERC for the other two, whose figure is therefore model-labelled.
BREAKDOWN_V: dict[CellType | None, float] = {
    "perc": -20,
    "topcon": -25,
    "heterojunction": -25,
    "back_contact": -5,
}
DEFAULT_BREAKDOWN_V = -15.0
# No source of module data has a field for back contact, so the model's name must tell.
_BACK_CONTACT_V = {
    # Maxeon cells from the third generation on. -3 V fits a 96-cell module with one cell masked.
    r"\bspr (x\d\d|[am]\d{3}|max[3-7]|\d{3}nx)|\bmaxeon [3-7]\b": -3.0,
    # Earlier SunPower cells (not the shingled P-series, nor SER), LG NeON R, and Aiko's ABC.
    r"\bspr (e\d\d|max2|\d\d)|\bmaxeon 2\b|sunpower pl plt|\blg ?\d{3}q[1a]|\bneon r\b"
    r"|\baiko [ag] ?\d{3}": BREAKDOWN_V["back_contact"],
}


def back_contact_v(name: str) -> float | None:
    """The breakdown voltage, if the name is a back-contact module's."""
    words = re.sub(r"[\W_]+", " ", name.lower())
    return next((v for series, v in _BACK_CONTACT_V.items() if re.search(series, words)), None)


def breakdown_voltage_v(
    array: Array, name: str, cell_type: CellType | None, catalogue: CatalogueName
) -> float:
    if array.breakdown_voltage_v is not None:
        return array.breakdown_voltage_v
    if cell_type == "back_contact" and (volts := back_contact_v(name)):
        return volts
    follows_cells = catalogue == "field" or array.cell_type is not None
    return BREAKDOWN_V.get(cell_type if follows_cells else None, DEFAULT_BREAKDOWN_V)


def traits(cell_type: CellType | None, multi_wire: bool | None, half_cut: bool) -> set[str]:
    """Half-cut modules came in with multi-wire joints, so one stands for the other."""
    has_wires = half_cut if multi_wire is None else multi_wire
    return {trait for trait in (cell_type, "multi_wire" * has_wires) if trait}
