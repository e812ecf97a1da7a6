"""A module's cell layout and kind of cell."""

import pytest

from simulator.plant.module import build_module
from simulator.readers.equipment.source import load_equipment
from simulator.scenario.modules import breakdown_voltage_v
from tests.plant.plants import array_of, pan_file


@pytest.mark.parametrize(
    ("entries", "in_series", "half_cut", "told"),
    [
        ("NCelS=66 NCelP=1", 66, False, False),
        ("NCelS=66 NCelP=2", 66, True, False),
        ("NCelS=66 SubModuleLayout=slTwinHalfCells", 66, True, False),
        ("NCelS=66 NCelP=3 SubModuleLayout=slTwinThirdCells", 66, True, True),
        ("NCelS=66 NCelP=4", 66, True, True),
        ("NCelS=66 NCelP=4 SubModuleLayout=slShingled", 66, False, False),
        ("NCelS=84 NCelP=6", 84, False, False),
        ("NCelS=66 NCelP=14", 66, False, False),
        ("NCelS=132 NCelP=1", 66, True, False),
    ],
)
def test_a_pan_files_layout_is_used(tmp_path, entries, in_series, half_cut, told):
    kit = load_equipment(array_of(module=pan_file(tmp_path, entries)))
    assert (kit.cells_in_series, kit.half_cut, bool(kit.warnings)) == (in_series, half_cut, told)


def test_the_advice_on_quarter_cells_ends_the_warning(tmp_path):
    assert not load_equipment(
        array_of(module=pan_file(tmp_path, "NCelP=4"), half_cut=True)
    ).warnings


def test_a_datasheets_quarter_cells_are_not_taken_for_weak_thirds():
    values = {"vmp_v": 41.8, "imp_a": 15.67, "voc_v": 50.4, "isc_a": 16.5, "cells": 264}
    assert load_equipment(array_of(module=values)).cells_in_series == 66


@pytest.mark.parametrize(
    ("technology", "given", "expected"),
    [
        ("mtSiMono", {}, (None, None)),
        ("mtSiPoly", {"multi_wire": False}, (None, False)),
        ("mtHIT", {}, ("heterojunction", None)),
        ("mtHIT", {"cell_type": "back_contact", "multi_wire": True}, ("back_contact", True)),
    ],
)
def test_the_kind_of_cell_is_the_users_or_the_files(tmp_path, technology, given, expected):
    array = array_of(module=pan_file(tmp_path, f"Technol={technology}"), **given)
    module = build_module(load_equipment(array))
    assert (module.cell_type, module.multi_wire) == expected


@pytest.mark.parametrize(
    ("module", "given", "volts", "told"),
    [
        ("SunPower_SPR_X21_345", {}, -3, True),
        ("SunPower SPR-E20-327", {}, -5, True),
        ("SunPower T5-SPR-305", {}, -5, True),
        ("LG Electronics Inc. LG360Q1C-A5", {}, -5, True),
        ("Manufacturer=Maxeon Model=SPR-MAX3-400", {}, -3, True),
        ("Manufacturer=SunPower Model=SPR-A420-G-AC", {}, -3, True),
        ("Manufacturer=SunPower Model=SPR-M440-H-AC", {}, -3, True),
        ("Manufacturer=Aiko Model=AIKO-A600-MAH72Mw", {}, -5, True),
        ("Manufacturer=Maxeon Model=SPR-P6-550-UPP", {}, -15, False),
        ("SunPower SPR-P17-340-COM", {}, -15, False),
        ("LG Electronics Inc. LG230R1C-G2", {}, -15, False),
        ("SunPower SPR-X21-345", {"cell_type": "back_contact"}, -3, True),
        ("SunPower SPR-X21-345", {"cell_type": "perc"}, -20, False),
        ("SunPower SPR-X21-345", {"breakdown_voltage_v": -4}, -4, False),
        ("Canadian Solar Inc. CS6P-250P", {"cell_type": "back_contact"}, -5, False),
    ],
)
def test_back_contact_is_known_by_the_name_and_told(tmp_path, module, given, volts, told):
    array = array_of(module=pan_file(tmp_path, module) if "=" in module else module, **given)
    kit = load_equipment(array)
    assert breakdown_voltage_v(array, kit.module.name, kit.cell_type, "thesis") == volts
    assert any("`breakdown_voltage_v`" in str(warning) for warning in kit.warnings) == told
