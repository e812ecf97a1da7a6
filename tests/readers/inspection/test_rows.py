"""From a survey's rows to a case's defects."""

import json
import pickle

import openpyxl
import pytest

from simulator.errors import InputError
from simulator.readers.inputs import load_inputs
from simulator.scenario.catalogue.survey_labels import UNKNOWN, Vocabulary
from simulator.scenario.catalogue.types import built_in_types
from simulator.study.simulation import simulate
from tests.decisions.repair.plants import ARRAY, plan_of, work_of, write
from tests.readers.inspection.surveys import HEADER, WIRING, load, places, rows_of, warned


def test_a_raptor_maps_export(tmp_path):
    inputs = load(
        tmp_path,
        "Anomaly ID,Anomaly Type,Life Cycle Status,Datetime UTC,RM Custom Location,Priority",
        '1,Diode,Open,2025-06-01 10:00:00+00:00,"Inverter 2, String 3, Module 4",High',
        "2,Diode-Multi,Open,2025-06-01 10:00:00+00:00,INV01-MPPT2-S1-M06,High",
        "3,Offline-Module,Resolved,2025-06-01 10:00:00+00:00,INV01-S1-M1,High",
        "4,Cracking,Open,2025-06-01 10:00:00+00:00,i3 s4 m6,Low",
        "5,No-Anomaly,Open,2025-06-01 10:00:00+00:00,i1 s1 m2,Low",
    )
    (tmp_path / "survey.csv").unlink()
    assert places(pickle.loads(pickle.dumps(inputs))) == {
        "diode_short": [24 + 12 + 3],
        "diode_short, 2 substrings": [12 + 5],
        "glass_breakage": [71],
    }
    assert {row.year for row in rows_of(inputs)} == {8}
    assert (inputs.warnings, inputs.files[-1].path.name) == ((), "survey.csv")


def test_a_workbook_with_the_catalogues_names(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Defect", "String no.", "Module no."], ["Snail trails", 3, 2], ["PID", 1, 1.0]):
        book.active.append(row)
    book.save(tmp_path / "survey.xlsx")
    inputs = load_inputs(write(tmp_path, {"inspection": "survey.xlsx"}, WIRING))
    assert places(inputs) == {"pid": [0], "snail_trail": [13]}
    assert [fault.loss_pct for fault in simulate(inputs).damages["case"].faults] == [10, 0]
    assert warned(inputs, "in which year")


def test_every_pv_hawk_code_but_unknown_has_a_meaning(shared_data):
    codes = json.loads((shared_data / "inspections/pvhawk_defect_schema.json").read_text())
    meaning = {
        code["name"]: Vocabulary(built_in_types("field")).built_in(code["name"]) for code in codes
    }
    assert [code for code in meaning if meaning[code] is UNKNOWN] == ["U"]
    assert [meaning[code].type for code in ("So", "V", "R", "A")] == [None] * 4
    assert (meaning["Bhs"].cells, meaning["Bh"].cells) == (1, 4)


def test_unknown_labels_and_dirt_are_listed_and_cost_nothing(tmp_path):
    rows = ["Blob,1,1,1", "Soiling,1,1,2", "Blob,1,1,3", '"Sh, So",1,1,4', "Bird,1,1,5", "X,1,1,6"]
    inputs = load(tmp_path, HEADER, *rows, block={"labels": {"bird": "ignore", "X": "Diode"}})
    assert places(inputs) == {"cell_failure": [3], "diode_short": [5]}
    assert "'Blob': 2 rows (lines 2, 4)" in warned(inputs, "Unknown label").message
    assert "2 rows (lines 3, 5)" in warned(inputs, "Soiling or shade").message
    assert {anomaly.line for anomaly in inputs.inspections["case"].anomalies} == set(range(2, 8))


def test_only_what_is_dangerously_hot_is_mended_at_any_price(tmp_path):
    rows = ["Cell,1,1,1,9", "Cell,1,1,2,27", "Cell-Multi,1,1,3,18.5", "Cell,1,1,4,45"]
    inputs = load(tmp_path, f"{HEADER},Delta T (°F)", *rows, repair={"module_cost": 1e6}, years=8)
    plan = plan_of(simulate(inputs))
    assert [(name, year) for name, *_, year in work_of(plan) if year] == [
        ("hot_spot, 1 cell, unsafe", 8)
    ]
    first = plan.work_order.iloc[0]
    assert (first["positions"], first["delta_t_k"]) == ([4], pytest.approx(25))


def test_safety_and_the_iec_class_are_judged_at_1000_w_m2(tmp_path):
    rows = ["Cell,1,1,1,5,", "Cell,1,1,2,15,600", "Cell,1,1,3,22,1200", "Cell,1,1,4,25,500"]
    rows += ["Diode,1,1,5,4,", "Cracking,1,1,6,,", "Soiling,1,2,1,8,", "Blob,1,2,2,,"]
    block = {"irradiance_w_m2": 800}
    inputs = load(tmp_path, f"{HEADER},Delta T,Irradiance (W/m2)", *rows, block=block)
    found = rows_of(inputs)
    assert [row.full_sun_k for row in found[:4]] == pytest.approx([6.25, 25, 22 / 1.2, 50])
    assert [row.unsafe for row in found[:5]] == [False, True, False, True, False]
    assert [row.iec_class for row in found] == [1, 2, 2, 3, 2, 3, 1, None]
    assert warned(inputs, "below the 600 W/m²").line == 5
    with pytest.raises(InputError, match=r"survey.csv:2.*at 0.8 W/m²"):
        load(tmp_path, f"{HEADER},Irradiance", "Cell,1,1,1,0.8")


VENDORS_WORDS = {
    "inverter_offline": ["Inverter"],
    "combiner_offline": ["Combiner"],
    "tracker_stuck": ["Tracker", "Tracking Failures"],
    "module_offline": ["Open panel", "Heated Modules", "Module Open Circuit"],
    "module_missing": ["Missing panel", "Missing Modules"],
    "hot_spot": ["Multiple hotspots", "Multiple Hot Cells", "Hotspot"],
    "substring_open": [
        "Single bypassed substring",
        "Double bypassed substring",
        "Heated Substrings",
    ],
    "diode_short": ["Single diode", "Multi diode", "Diode Failure"],
    "junction_box_contact": ["Heated Junction Boxes"],
    "pid": ["Potential PID"],
}


@pytest.mark.parametrize("catalogue", ["thesis", "field"])
def test_the_vendors_words(catalogue):
    vocabulary = Vocabulary(built_in_types(catalogue))
    for name, words in VENDORS_WORDS.items():
        assert {vocabulary.built_in(word).type for word in words} == {name}
    assert vocabulary.built_in("Double bypassed substring").substrings == 2


def test_equipment_is_found_by_its_address_and_a_completed_job_is_no_damage(tmp_path):
    rows = ["Inverter,INV03,High", "Inverter,INV03-S01-M02,High", "Combiner,INV01-CB2,Low"]
    rows += ["Tracker,TRK 3,Low", "Diode,INV02-CB2-S1-M4,Low", "Cell High,INV02-S1-M1,Completed"]
    array = {"strings_per_combiner": 3, "strings_per_tracker": 2, "tracker": {}}
    inputs = load(tmp_path, "Type,Location,Priority", *rows, array=array)
    assert places(inputs) == {
        "inverter_offline": list(range(48, 72)),
        "combiner_offline": list(range(18, 24)),
        "tracker_stuck": list(range(24, 36)),
        "diode_short": [24 + 18 + 3],
    }
    assert (rows_of(inputs)[-1].treatment, rows_of(inputs)[-1].unsafe) == ("already fixed", False)
    with pytest.raises(InputError, match=r"survey.csv:2.*no combiner 3: the inverter has 1 to 2"):
        load(tmp_path, "Type,Inverter,Combiner", "Combiner,1,3", array=array)


def test_a_tracker_in_a_fixed_array_is_listed_and_costs_nothing(tmp_path):
    inputs = load(tmp_path, HEADER, "Tracker,1,1,1", "Diode,1,1,2")
    assert places(inputs) == {"diode_short": [1]}
    assert warned(inputs, "fixed array").line == 2


@pytest.mark.parametrize(
    "lines",
    [
        ["Anomaly,Anomalies,Modules", "Diode,5,5", "String,2,12", "Inverter,1,24", "G,0,0"],
        ["Type,Modules", "Diode,5", "String,12", "Inverter,24", "Total,41"],
        ["Type,Inverter,Count", "Diode,1,3", "Diode,2,2", "String,3,2", "Inverter,2,1"],
    ],
)
def test_a_summary_of_counts_by_type(tmp_path, lines):
    found = places(load(tmp_path, *lines))
    assert {name: len(set(modules)) for name, modules in found.items()} == {
        "diode_short": 5,
        "string_offline": 12,
        "inverter_offline": 24,
    }


@pytest.mark.parametrize(
    ("count", "words"), [("73", "73 findings among 72"), ("2.5", "not a count"), ("-1", "not a")]
)
def test_a_count_that_cannot_be_is_refused(tmp_path, count, words):
    with pytest.raises(InputError, match=f"survey.csv:3.*{words}"):
        load(tmp_path, "Type,Count", "Cell,1", f"Diode,{count}")


def test_a_summarys_row_without_a_count_is_doubted(tmp_path):
    assert warned(load(tmp_path, "Type,Count", "Cell,2", "Diode,"), "no count").line == 3


def test_the_modules_that_one_placed_finding_covers_are_no_count(tmp_path):
    lines = [
        "Type,Location,Modules affected",
        "String,INV1-S2,6",
        "Diode,Row 4,1",
        "String,Row 7,6",
    ]
    assert len(rows_of(load(tmp_path, *lines))) == 3


@pytest.mark.parametrize(
    ("block", "years"),
    [({"commissioned": "2018-04-01"}, [7, 8, 8]), ({"year": 5}, [4, 4, 5]), (None, [7, 7, 8])],
)
def test_dates_give_the_years_of_operation(tmp_path, block, years):
    rows = ["Diode,1,1,1,2025-03-31", "Diode,1,1,2,2025-04-01", "Diode,1,1,3,2026-03-01"]
    inputs = load(tmp_path, f"{HEADER},Date", *rows, block=block)
    assert [anomaly.year for anomaly in inputs.inspections["case"].anomalies] == years


def test_a_fault_counts_once_and_different_faults_share_a_module(tmp_path):
    rows = ["Diode,1,1,1", "Diode-Multi,1,1,1", "Diode,1,1,1", "Delamination,1,1,1"]
    inputs = load(tmp_path, HEADER, *rows)
    assert places(inputs) == {"delamination": [0], "diode_short, 2 substrings": [0]}
    assert "lines 2, 4" in warned(inputs, "same fault").message


@pytest.mark.parametrize("label", ["Offline-Module", "Msh"])
def test_a_string_reported_module_by_module_is_one_open_string(tmp_path, label):
    inputs = load(tmp_path, HEADER, *(f"{label},2,1,{module}" for module in range(1, 7)))
    assert places(inputs) == {"string_offline": list(range(24, 30))}
    assert plan_of(simulate(inputs)).cost == 30


def test_rows_without_a_full_position_take_sound_modules_within_what_is_known(tmp_path):
    rows = [*["Diode,1,2,"] * 5, "G,1,2,3", "Mh,3,n/a,1", "Sh,,2,3"]
    inputs = load(tmp_path, HEADER, *rows)
    found = places(inputs)
    assert found["diode_short"] == [6, 7, 9, 10, 11]
    assert 48 <= found["module_offline"][0] < 72
    assert len({module for modules in found.values() for module in modules}) == 8
    assert "7 rows" in warned(inputs, "No full position").message
    with pytest.raises(InputError, match="no healthy module is left"):
        load(tmp_path, HEADER, *rows, "Diode,1,2,")


def test_a_location_is_never_guessed(tmp_path):
    lines = ["Anomaly,Location", "Diode,B7/2.3.4", "Mh,Row 4 String 2 Module 1", "String,B1/1.2"]
    assert "lines 2, 3, 4" in warned(load(tmp_path, *lines), "does not say which").message
    inputs = load(tmp_path, *lines, block={"location": "B*/{inverter}.{string}.{module}"})
    assert (places(inputs)["diode_short"], places(inputs)["string_offline"][0]) == ([39], 6)
    assert warned(inputs, "does not say which").line == 3


def test_inverters_count_on_through_the_arrays_unless_one_is_named(tmp_path):
    arrays = [ARRAY | {"inverters": 2}, ARRAY | {"name": "West", "modules_per_string": 8}]
    rows = ["Diode,3,2,8,", "Mh,1,1,2,west"]
    inputs = load(tmp_path, f"{HEADER},Array", *rows, arrays=arrays)
    assert places(inputs) == {"diode_short": [24 + 15], "module_offline": [24 + 1]}


@pytest.mark.parametrize(
    ("row", "block", "words"),
    [
        ("Diode,4,1,1,", None, "survey.csv:3.*no inverter 4: the plant has 1 to 3"),
        ("Diode,1,5,1,", None, "survey.csv:3.*no string 5: each inverter has 1 to 4"),
        ("Diode,1,1,0,", None, "survey.csv:3.*no module 0"),
        ("Diode,1,1.2,3,", None, "survey.csv:3.*'1.2' is not the number of one string"),
        ("Diode,1,1,2,2017-05-20", {"commissioned": "2018-01-01"}, "survey.csv:3.*outside"),
        ("Diode,1,1,2,", {"commissioned": "spring"}, "plant.yaml:.*not a day"),
        ("Diode,1,1,2,", {"labels": {"X": "hotspt"}}, "plant.yaml:.*Did you mean `hot_spot`"),
        ("Diode,1,1,2,", {"location": "{row}-{module}"}, "plant.yaml:.*not a form of location"),
        ("Diode,1,1,2,", {"year": 13}, "plant.yaml:.*after the plant's last year"),
        ("Diode,1,1,2,", {"array": "East"}, "plant.yaml:.*no array 'East'"),
    ],
)
def test_what_cannot_be_right_is_refused_with_its_place(tmp_path, row, block, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, f"{HEADER},Date", "Diode,1,1,1,2025-05-20", row, block=block)


@pytest.mark.parametrize("header", ["Normalised Delta T (K)", "DeltaT_1000", "dT @ 1000 W/m2"])
def test_a_normalised_temperature_is_not_scaled_twice(tmp_path, header):
    block = {"columns": {"delta_t": header}} if "@" in header else None
    (row,) = rows_of(load(tmp_path, f"Type,{header},Irradiance", "Cell,15,600", block=block))
    assert (row.delta_t_k, row.full_sun_k) == pytest.approx((9, 15))
    assert not row.unsafe


def test_two_temperatures_give_the_difference_only_where_none_is_given(tmp_path):
    (row,) = rows_of(load(tmp_path, "Type,Tmax (°F),Tref (°F)", "Cell,185,113"))
    assert row.delta_t_k == pytest.approx(40) and row.unsafe
    (row,) = rows_of(load(tmp_path, "Type,Tmax,Tref,Delta T", "Cell,see photo,45,12"))
    assert row.delta_t_k == 12


def test_a_closed_row_closes_earlier_sightings_but_not_later_ones(tmp_path):
    lines = (
        "Diode,1,1,1,2024-03-01,Open",
        "Diode,1,1,2,2024-03-01,Open",
        "Diode,1,1,1,2024-05-01,Resolved",
        "Diode,1,1,3,2024-05-01,Resolved",
        "Diode,1,1,3,2024-07-01,Open",
    )
    rows = rows_of(load(tmp_path, f"{HEADER},Date,Status", *lines))
    assert [row.line for row in rows if row.treatment == "damage"] == [3, 6]
