"""Surveys and tickets as other vendors and operators write them."""

import json

import pytest

from simulator.errors import InputError
from simulator.scenario.catalogue.survey_labels import UNKNOWN, Vocabulary
from simulator.scenario.catalogue.types import built_in_types
from simulator.study.simulation import simulate
from simulator.study.survey_table import anomaly_table
from tests.readers.inspection.surveys import HEADER, load, places, rows_of, warned

WORDINGS = {
    "string_offline": "Open circuit (string)|String Heating|String outage|Reversed polarity"
    "|Heated Modules (Groups)|Open circuit, string|String heating - secondary to missing module",
    "module_offline": "Module in open circuit|Heated Modules (Individuals)|Dead panel",
    "diode_short": "Substring in short circuit|Bypass diode multi|Shorted bypass diode",
    "diode_open": "Bypass diode open circuit",
    "substring_open": "Sub-module fault|Substring in open circuit|Activated bypass diode",
    "hot_spot": "One cell hot|Isolated hot spot|Hot spot, multiple|Several warm cells",
    "glass_breakage": "Front glass broken|Shattered module",
    "junction_box_contact": "Junction-Box|Hot junction box|J-box overheating|Warm diode",
    "combiner_offline": "Combiner box-level anomaly",
    "inverter_offline": "Inverter-level anomaly|Inverter outage",
    "tracker_stuck": "Tracker misaligned",
    "dirt or shade": "Dirty / soiling|Dirty glass|Bird droppings|Hot spot due to vegetation",
    "no damage": "Not Found|No Action Required|No anomalies found|No hot spots|OK",
    "unknown label": "Inverter fan fault|String not open|Transformer-level anomaly|Short circuit"
    "|String / Hot spot|Partial string outage",
}


@pytest.mark.parametrize("spelling", [str, str.upper, str.lower, lambda t: t.replace(" ", "_")])
def test_ordinary_wordings(spelling):
    vocabulary = Vocabulary(built_in_types("field"))
    for expected, labels in WORDINGS.items():
        for label in labels.split("|"):
            found = {m.type or m.treatment for _, m in vocabulary.meanings(spelling(label))}
            assert found == {expected}, label


@pytest.mark.parametrize("label", ["Hot spot, soiling", "Hotspot / Soiling", "Hot cell + dirt"])
def test_a_list_of_wordings_is_several_findings(label):
    found = [meaning for _, meaning in Vocabulary(built_in_types("field")).meanings(label)]
    assert [meaning.type for meaning in found] == ["hot_spot", None] and UNKNOWN not in found


def test_an_unknown_label_gets_the_nearest_as_choices(tmp_path):
    inputs = load(tmp_path, HEADER, "Inverter fan fault,1,1,1", "Delamnation,1,1,2")
    for label, nearest in (
        ("Inverter fan fault", "inverter_offline"),
        ("Delamnation", "delamination"),
    ):
        choices = warned(inputs, label).choices
        assert (choices[0].option, choices[0].value) == (("labels", label), nearest)
        assert choices[-1].value == "ignore"


def test_a_hot_junction_box_is_a_fire_risk(tmp_path):
    inputs = load(tmp_path, f"{HEADER},Delta T", "Heated junction box,1,1,1,8")
    assert [(row.unsafe, row.iec_class) for row in rows_of(inputs)] == [(True, 3)]
    assert places(inputs) == {"junction_box_contact": [0]}


@pytest.mark.parametrize("codes", ["SP SH SO", "Sp Sh So Bd Mc", "A B D", "G"])
def test_codes_that_may_be_anyones_are_asked_about(tmp_path, codes):
    lines = ["failCode,Inverter", *(f"{code},1" for code in codes.split())]
    with pytest.raises(InputError, match="What do the codes") as refusal:
        load(tmp_path, *lines)
    choice = refusal.value.problems[0].choices[0]
    assert rows_of(load(tmp_path, *lines, block={choice.option[0]: choice.value}))


def test_codes_are_read_with_evidence_or_as_mapped(tmp_path):
    def types(*codes, **block):
        rows = rows_of(load(tmp_path, "Type,Inverter", *(f"{c},1" for c in codes), block=block))
        return [row.meaning.type for row in rows]

    assert types("ZE", "SH") == ["hot_spot", "cell_failure"]
    assert types("SH", "SP", labels={"SH": "Shading", "SP": "Cell"}) == [None, "hot_spot"]
    assert types("Cell", "Diode", "SH") == ["hot_spot", "diode_short", None]


RECORDS = {f"A{n}": {"anomaly_class": label} for n, label in enumerate(["Cell", "Diode"])}
FEATURES = {key: {"type": "Feature", "properties": own} for key, own in RECORDS.items()}


@pytest.mark.parametrize(
    "content",
    [
        RECORDS,
        FEATURES,
        {"type": "FeatureCollection", "features": FEATURES},
        {"site": {"name": "Park"}, "data": {"count": 2, "anomalies": RECORDS}},
        {key: {"features": [own | {"id": key}]} for key, own in FEATURES.items()},
        {own["anomaly_class"]: [{"id": key}] for key, own in RECORDS.items()},
    ],
)
def test_keyed_json(tmp_path, content):
    rows = rows_of(load(tmp_path, json.dumps(content, indent=1), file="survey.json"))
    assert [(row.id, row.label) for row in rows] == [("A0", "Cell"), ("A1", "Diode")]


@pytest.mark.parametrize("header", ["tDiffNorm", "TDIFFNORM", "ΔTn (°C)", "Normalized Delta T"])
def test_the_vendors_normalised_difference_is_preferred(tmp_path, header):
    lines = [f"label;irradiance;tempRef;tempMax;{header}", "Diode;800;58;49;5", "Cell;800;58;74;28"]
    rows = rows_of(load(tmp_path, *lines, "Cell;800;50;58;"))
    assert [row.full_sun_k for row in rows] == pytest.approx([5, 28, 10])
    assert [row.delta_t_k for row in rows] == pytest.approx([4, 22.4, 8])
    assert [row.unsafe for row in rows] == [False, True, False]


def test_a_measured_difference_stands_beside_the_normalised_one(tmp_path):
    (row,) = rows_of(load(tmp_path, "Anomaly type,ΔTm,ΔTn,Irradiance", "Hot Spot,14,21,750"))
    assert (row.delta_t_k, row.full_sun_k, row.unsafe) == (14, 21, True)


def test_a_status_or_a_root_cause_changes_a_finding(tmp_path):
    rows = ["Diode,1,1,1,Not Found,", "Cracking,1,1,2,NO ACTION REQUIRED,", "Cell,1,1,3,,Soiling"]
    rows += ["Heated Module,2,1,1,Open,String Heating", "Diode,1,1,4,Normal,Unknown"]
    inputs = load(tmp_path, f"{HEADER},Status,Root cause", *rows)
    assert places(inputs) == {"diode_short": [3], "string_offline": list(range(24, 30))}
    assert not any(row.unsafe for row in rows_of(inputs))


@pytest.mark.parametrize(
    "text",
    [
        "Type,Date_EventStart,Date_EventEnd|Inverter,3/2/2021 9:00,3/2/2021 15:00"
        "|String,5/20/2021 8:00,5/21/2021 10:00|String,5/22/2021 8:00,",
        "Tickets||TYPE;OPENED;CLOSED|Inverter;02.03.2021 09:00;02.03.2021 15:00|"
        "|String;20.05.2021 08:00;21.05.2021 10:00|String;22.05.2021 08:00;",
        "Type,Start date,Start time,End date,End time|Inverter,2021-03-02,09:00,2021-03-02,15:00"
        "|String,2021-05-20,08:00,2021-05-21,10:00|String,2021-05-22,08:00,,",
        "Type,Downtime (h),Status|Inverter,6,Closed|String,26,Closed|String,90,Open",
        "Type,Duration|Inverter,360 min|String,26:00|String,",
    ],
)
def test_a_closed_ticket_has_its_duration(tmp_path, text):
    rows = rows_of(load(tmp_path, *text.split("|")))
    assert [24 * row.closed_after_days for row in rows[:2]] == pytest.approx([6, 26])
    assert [row.treatment for row in rows] == ["closed outage", "closed outage", "damage"]


@pytest.mark.parametrize("calendar", [{}, {"commissioned": "2018-01-01"}])
def test_a_closed_ticket_costs_what_the_same_outage_does(tmp_path, calendar):
    lines = ["Type,Inverter,Opened,Closed", "Inverter,2,2025-07-01,2025-07-04"]
    damage = simulate(load(tmp_path, *lines, **calendar)).damages["case"]
    (fault,) = damage.faults
    assert (fault.spec.repaired_after_days, fault.spec.onset_year) == (3, 8)
    assert [str(year.day) for year in fault.origin.days] == ["2025-07-01"] * len(calendar)
    assert (len(damage.hits.module), damage.outages.module.tolist()) == (0, list(range(24, 48)))


def test_the_end_of_a_flight_closes_nothing(tmp_path):
    lines = ["Type,Delta T,Start,End", "String,4,2025-07-01 10:00,2025-07-01 11:00"]
    assert rows_of(load(tmp_path, *lines))[0].treatment == "damage"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Type,Opened,Closed", "String,2025-07-04,2025-07-01"], "cannot have lasted -72"),
        (["Type,Duration", "String,6"], "minutes, hours or days"),
    ],
)
def test_a_doubtful_duration_is_refused(tmp_path, lines, words):
    with pytest.raises(InputError, match=f"survey.csv:2.*{words}"):
        load(tmp_path, *lines)


def test_a_duration_takes_its_unit_from_the_option(tmp_path):
    inputs = load(tmp_path, "Type,Duration", "String,6", block={"units": {"duration": "days"}})
    assert rows_of(inputs)[0].closed_after_days == 6


def test_undated_outages_of_one_part_add_up(tmp_path):
    lines = ["Type,Inverter,Downtime (days)", "Inverter,1,2", "Inverter,1,3", "Inverter,2,4"]
    faults = simulate(load(tmp_path, *lines)).damages["case"].faults
    assert sorted(fault.spec.repaired_after_days for fault in faults) == [4, 5]


def test_a_long_log_goes_by_years_without_what_is_sunk(tmp_path):
    rows = [f"Inverter,1,{year}-03-{day:02},1" for year in (2024, 2025) for day in range(1, 23, 2)]
    header = "Type,Inverter,Opened,Downtime (days)"
    inputs = load(tmp_path, header, *rows, commissioned="2018-01-01")
    (fault,) = simulate(inputs).damages["case"].faults
    assert (fault.spec.repaired_after_days, fault.spec.onset_year) == (11, 8)
    assert warned(inputs, "left out as sunk")


def test_one_column_of_wordings_is_not_split(tmp_path):
    labels = ["Hot cell", "Open substring", "Module Open Circuit", "Warm diode", "Dirty glass"]
    assert [row.label for row in rows_of(load(tmp_path, "label", *labels))] == labels


def test_dirt_explains_heat_but_not_harm(tmp_path):
    rows = ["Broken glass due to debris,", "Inverter offline due to snow,", "Cell crack,Snow"]
    found = rows_of(load(tmp_path, "Type,Root cause", *rows, "Hot cell,Snow", "Minor hot spot,"))
    expected = ["glass_breakage", "inverter_offline", "crack_mixed", None, "hot_spot"]
    assert [row.meaning.type for row in found] == expected


def test_a_minor_fault_is_no_dead_inverter():
    assert Vocabulary(built_in_types("field")).built_in("Minor inverter fault") is UNKNOWN


@pytest.mark.parametrize(
    "text",
    [
        "Type,Status,Resolution date|Diode,Scheduled,2025-09-01|String,Not fixed,2025-09-01",
        "Type,Status,Duration (h)|Inverter,Awaiting parts,50|String,On hold,50",
        "Type,Start time,End time|Diode,2025-09-01 10:00,2025-09-01 11:00",
        "Type,Duration|Diode,25 min|String,25 min",
        "Type,Start,End|String,10,16",
        "Type,Created|Diode,user12",
    ],
)
def test_times_that_close_nothing(tmp_path, text):
    assert {row.treatment for row in rows_of(load(tmp_path, *text.split("|")))} == {"damage"}


@pytest.mark.parametrize(
    "text",
    [
        "Type,Date,Start time,End time|Inverter,2025-07-01,09:00,15:00",
        "Type,Date,Start time,End time|Inverter,21.07.2025,09:00,15:00",
        "Type,Start date,Start time,End time|Inverter,21.07.2025,09:00,15:00",
        "Type,Start,Finish|Inverter,2025-07-01 09:00,2025-07-01 15:00",
        "Type,Opened,Closed,Downtime (h)|Inverter,2025-07-01,2025-07-21,6",
    ],
)
def test_other_ways_to_write_six_hours(tmp_path, text):
    (row,) = rows_of(load(tmp_path, *text.split("|")))
    assert (row.treatment, row.closed_after_days) == ("closed outage", 0.25)


def test_a_log_with_faults_of_modules_is_still_a_log(tmp_path):
    rows = rows_of(load(tmp_path, "Type,Duration", "Inverter,6 h", "Diode,3 days"))
    assert [row.treatment for row in rows] == ["closed outage", "already fixed"]


@pytest.mark.parametrize("status", ["False positive", "Cancelled", "Duplicate"])
def test_a_ticket_for_nothing_costs_nothing(tmp_path, status):
    lines = ["Type,Opened,Closed,Status", f"Inverter,2025-07-01,2025-07-21,{status}"]
    assert rows_of(load(tmp_path, *lines))[0].treatment == "already fixed"


def test_every_list_of_findings_is_read_and_no_list_of_equipment(tmp_path):
    content = {"defects": [{"type": "Cell"}], "string_faults": [{"type": "String"}]}
    content |= {"inverters": [{"type": "Inverter"}]}
    rows = rows_of(load(tmp_path, json.dumps(content), file="survey.json"))
    assert [row.label for row in rows] == ["Cell", "String"]


def test_each_ticket_has_its_share_of_a_year(tmp_path):
    """In the last year, a dead inverter loses 365 days."""
    rows = ["Inverter,1,", "Inverter,2,10", "Inverter,2,30", "Inverter,3,73"]
    inputs = load(tmp_path, "Type,Inverter,Downtime (days)", *rows, years=8, model="additive")
    lost = anomaly_table(simulate(inputs), "case", 1e6)["npv_loss"]
    assert list(365 * lost / lost[0]) == pytest.approx([365, 10, 30, 73], rel=1e-3)


def test_a_sunk_ticket_has_no_share(tmp_path):
    rows = ["Inverter,1,2024-07-01,2024-07-04", "Inverter,2,2025-07-01,2025-07-04"]
    keys = {"commissioned": "2018-01-01", "model": "additive"}
    inputs = load(tmp_path, "Type,Inverter,Opened,Closed", *rows, **keys)
    sunk, ahead = anomaly_table(simulate(inputs), "case", 1e6)["npv_loss"]
    assert sunk == 0 < ahead


def test_findings_filed_by_status_or_by_year(tmp_path):
    first, second = ({"type": "Diode", "inverter": 1, "string": n, "module": 1} for n in (1, 2))
    by_status = json.dumps({"open": [first], "closed": [second]})
    found = rows_of(load(tmp_path, by_status, file="survey.json"))
    assert [row.treatment for row in found] == ["damage", "already fixed"]
    by_year = json.dumps({"2024": [first], "2025": [second]})
    warning = warned(load(tmp_path, by_year, file="survey.json"), "added up as one survey")
    assert "earlier_inspections" in warning.remedy


def test_a_list_of_labels_alone_is_one_column(tmp_path):
    labels = ["Hot cell", "Module Fault", "Warm diode", "Dirty glass"]
    assert [row.label for row in rows_of(load(tmp_path, "label", *labels))] == labels
