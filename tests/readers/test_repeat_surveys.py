"""Surveys of a made-up plant of 72 modules, whose changes are known."""

import json
import pickle
from datetime import date

import pytest
from scipy.stats import binomtest

import simulator
from simulator.errors import InputError
from simulator.readers.inputs import load_inputs
from simulator.report.sections.study.provenance import resolved_scenario
from simulator.study.simulation import simulate
from tests.decisions.repair.plants import write
from tests.readers.inspection.surveys import WIRING, places, warned

HEADER = "Type,Inverter,String,Module,Delta T"
EARLIER = [
    *("Cell,1,1,1,8", "Cell,1,1,2,8", "Cell,1,1,3,16", "Cell,1,1,4,8", "Diode,1,2,1,5"),
    *("Cell,2,1,1,8", "Diode,2,1,2,5", "Diode,3,1,1,5", "Diode,3,2,1,5"),
]
LATER = [  # Worse, same, better, worse and same; two are gone; same; two are new, and one hides.
    *(("Hot-Spot", 1, 1, 1, 16), ("Hot-Spot", 1, 1, 2, 9), ("Hot-Spot", 1, 1, 3, 8)),
    *(("Heated module", 1, 1, 4, 4), ("Bypassed substring", 1, 2, 1, 4)),
    *(("Bypassed substring", 3, 1, 1, 4), ("Hot-Spot", 2, 3, 3, 8), ("Open string", 3, 2, 1, 4)),
]
KNOWN = {"new": 2, "worse": 2, "same": 3, "better": 1, "gone": 2, "not_surveyed": 1}
FORM = "{inverter}/{string}/{module}"


def scenario(folder, earlier, later, old=None, new=None, case=None, **keys):
    (folder / "old.csv").write_text("\n".join(earlier), encoding="utf-8")
    (folder / "new.csv").write_text("\n".join(later), encoding="utf-8")
    surveys = {
        "inspection": {"file": "new.csv"} | (new or {}),
        "earlier_inspections": [{"file": "old.csv"} | ({"year": 7} if old is None else old)],
    } | (case or {})
    keys = {"years": 12} | ({} if "valuation_date" in keys else {"current_year": 8}) | keys
    others = keys.pop("others", {})
    return write(folder, {}, WIRING, cases={"case": surveys} | others, **keys)


def other_vendor(separator=";"):
    rows = [(label, f"{i}/{s}/{m:02}", str(k)) for label, i, s, m, k in LATER]
    return [separator.join(row) for row in [("Anomaly", "Location", "dT (K)"), *rows]]


def counts(inputs):
    return {key: n for key, n in inputs.survey_changes("case").counts.items() if n}


@pytest.mark.parametrize(
    "variant",
    [
        other_vendor(),
        [line.upper() for line in other_vendor("\t")],
        ["Thermal survey", "", *other_vendor(",")[:3], "", *other_vendor(",")[:2:-1]],
    ],
)
def test_two_vendors_give_the_known_changes(tmp_path, variant):
    path = scenario(tmp_path, [HEADER, *EARLIER], variant, new={"location": FORM})
    assert counts(pickle.loads(pickle.dumps(load_inputs(path)))) == KNOWN


def test_each_fault_counts_once_from_when_that_is_sound(tmp_path):
    earlier = [HEADER, "Diode,1,1,1,", "Diode,1,1,2,", "Cell,1,1,3,8"]
    later = [HEADER, "Diode,1,1,1,", "Diode,1,1,4,", "Cell,1,1,3,8"]
    assert places(load_inputs(scenario(tmp_path, earlier, later))) == {
        "diode_short, year 7": [0],
        "diode_short, year 8": [3],
        "hot_spot, 1 cell, year 8": [2],
    }
    repaired = {"measures": [{"year": 7, "defect": "diode_short"}]}
    inputs = load_inputs(scenario(tmp_path, earlier, later, case=repaired))
    assert {row.year for row in inputs.inspections["case"].anomalies} == {8}


def test_the_rate_is_that_of_the_sound_modules_between_the_two_days(tmp_path):
    earlier = [HEADER, "Diode,1,1,1,", "Diode,1,1,2,"]
    later = [*earlier, *(f"Diode,2,1,{n}," for n in range(1, 6))]
    days = {"old": {"year": "2023-07-02"}, "new": {"year": "2025-08-20"}}
    dates = {"commissioned": "2018-06-15", "valuation_date": "2026-03-31"}
    inputs = load_inputs(scenario(tmp_path, earlier, later, **days, **dates))
    (found,) = inputs.survey_changes("case").arrivals
    years = (date(2025, 8, 20) - date(2023, 7, 2)).days / 365.25
    chances = 5 / 70, *binomtest(5, 70).proportion_ci()
    expected = [100 * (1 - (1 - chance) ** (1 / years)) for chance in chances]
    assert [found.pct_per_year, *found.interval_pct_per_year] == pytest.approx(expected)
    assert (found.type, found.onset_year) == ("diode_short", 9)


def test_a_partial_survey_leaves_the_rest_as_it_was(tmp_path):
    earlier = [HEADER, "Diode,1,1,1,", "Diode,1,4,1,", "Diode,3,1,1,"]
    later = [HEADER, "Diode,1,1,1,", "Diode,1,2,1,"]
    inputs = load_inputs(scenario(tmp_path, earlier, later, new={"coverage_pct": 33}))
    assert counts(inputs) == {"new": 1, "same": 1, "gone": 1, "not_surveyed": 1}
    assert sorted(m for own in places(inputs).values() for m in own) == [0, 6, 48]
    assert inputs.survey_changes("case").arrivals[0].at_risk == 24 - 2
    inputs = load_inputs(scenario(tmp_path, later, earlier, old={"year": 7, "coverage_pct": 33}))
    assert counts(inputs) == {"new": 1, "same": 1, "gone": 1, "not_surveyed_before": 1}


def test_only_what_no_survey_covered_is_filled_in(tmp_path):
    earlier, later = ([HEADER, f"Diode,{n},1,1,", f"Diode,{n},2,1,"] for n in (1, 2))
    third = {"coverage_pct": 100 / 3}
    inputs = load_inputs(scenario(tmp_path, earlier, later, third | {"year": 7}, third))
    assert counts(inputs) == {"not_surveyed": 2, "not_surveyed_before": 2}
    assert sum(map(len, places(inputs).values())) == 6


def test_an_unknown_label_is_not_a_repair(tmp_path):
    inputs = load_inputs(scenario(tmp_path, [HEADER, "Diode,1,1,1,"], [HEADER, "Xyzzy,1,1,1,"]))
    assert counts(inputs) == {"not_surveyed": 1}


@pytest.mark.parametrize(
    ("header", "earlier", "later"),
    [
        ("Location", ("Row 1 Table 2", "Row 1 Table 3"), ("ROW-01 TABLE-02", "ROW-07 TABLE-03")),
        ("Lat,Lon", ("36.10000,-79.9", "36.10100,-79.9"), ("36.10001,-79.9", "36.10200,-79.9")),
    ],
)
def test_faults_without_a_position_go_by_their_text_or_coordinates(
    tmp_path, header, earlier, later
):
    files = ([f"Type,{header}", *(f"Diode,{row}" for row in rows)] for rows in (earlier, later))
    assert counts(load_inputs(scenario(tmp_path, *files))) == {"new": 1, "same": 1, "gone": 1}


def test_counts_alone_give_the_net_change_and_no_rate(tmp_path):
    later = [HEADER, *(f"Diode,1,1,{n}," for n in range(1, 6))]
    inputs = load_inputs(scenario(tmp_path, ["Type,Count", "Diode,3"], later))
    assert counts(inputs) == {"new": 2, "same": 3}
    assert warned(inputs, "can be compared") and not inputs.survey_changes("case").arrivals


@pytest.mark.parametrize("place", ["Inverter 1", "Row 4"])
def test_a_place_that_several_faults_share_matches_them_only_by_count(tmp_path, place):
    rows = ["Type,Location", *[f"Diode,{place}"] * 3]
    inputs = load_inputs(scenario(tmp_path, rows[:-1], rows))
    assert counts(inputs) == {"new": 1, "same": 2} and warned(inputs, "can be compared")


def test_three_surveys_in_any_order_count_back_from_their_dates(tmp_path):
    files = [[f"{HEADER},Date", f"Diode,1,1,1,,{year}-06-20"] for year in (2023, 2024, 2025)]
    (tmp_path / "first.csv").write_text("\n".join([*files[0], "Diode,1,1,2,,2023-06-20"]))
    case = {"earlier_inspections": ["old.csv", "first.csv"]}
    inputs = load_inputs(scenario(tmp_path, *files[1:], case=case))
    assert counts(inputs) == {"same": 1}
    assert [row.year for row in inputs.inspections["case"].anomalies] == [6]


@pytest.mark.parametrize("days", [("2024-06-20", "2025-06-22"), ("20.04.2025", "15.10.2025")])
def test_one_file_with_two_surveys_is_worth_its_later_one(tmp_path, days):
    earlier = [f"{row},{days[0]}" for row in EARLIER[:7]]
    later = [f"{row},{days[1]}" for row in ("Cell,1,1,1,16", *EARLIER[1:2], "Cell,1,1,3,8")]
    files = (
        [f"{HEADER},Date", *later],
        [f"{HEADER},Date", *earlier, *later, f"Cell,3,1,1,8,{days[1]}"],
    )
    files[0].append(files[1][-1])
    alone = {"alone": {"inspection": "old.csv"}}
    inputs = load_inputs(scenario(tmp_path, *files, case={"earlier_inspections": []}, others=alone))
    assert counts(inputs) == {"new": 1, "worse": 1, "same": 1, "better": 1, "gone": 4}
    assert warned(inputs, "holds the surveys of")
    cases = simulate(inputs).scenario.cases
    assert cases["case"].defects == cases["alone"].defects
    old, new = ({"file": "new.csv", "rows": {"Date": day}} for day in days)
    assert counts(load_inputs(scenario(tmp_path, *files, old, new))) == counts(inputs)


def test_one_file_whose_faults_have_only_ids_or_are_listed_once(tmp_path):
    def read(later):
        rows = [f"A{n},Diode,1,2024-06-20" for n in range(4)]
        rows += [f"A{n},Diode,1,2025-06-20" for n in later]
        case = {"earlier_inspections": []}
        return load_inputs(scenario(tmp_path, [], ["ID,Type,Inverter,Date", *rows], case=case))

    assert len(places(read([0, 1, 7, 8, 9]))["diode_short"]) == 5
    log = read([7, 8, 9])
    assert log.survey_changes("case") is None and warned(log, "taken as one list")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"old": {}}, "is not before"),
        ({"old": {"year": 9}}, "is not before"),
        ({"case": {"inspection": None}}, "no later survey"),
        ({"case": {"like": "a"}, "others": {"a": {"inspection": "old.csv"}}}, "faults already"),
    ],
)
def test_what_would_mislead_is_refused_at_its_key(tmp_path, keys, words):
    with pytest.raises(InputError, match=words) as refusal:
        load_inputs(scenario(tmp_path, [HEADER, *EARLIER], [HEADER, *EARLIER], **keys))
    assert refusal.value.problems[0].key[:3] == ("cases", "case", "earlier_inspections")


def test_an_earlier_onset_changes_no_future_money(tmp_path):
    rows = [HEADER, "Diode,1,1,1,30", "Diode,1,2,1,4", "String,2,1,1,4"]
    alone = {"alone": {"inspection": "new.csv"}}
    cases = json.loads(simulator.run(scenario(tmp_path, rows, rows, others=alone)).to_json())[
        "cases"
    ]
    both, later = ([c["npv"], c["verdict"]["npv_gain"]] for c in (cases["case"], cases["alone"]))
    assert both == pytest.approx(later)


def test_changes_reach_every_answer(tmp_path):
    months = [f"2025-{month:02}-01,2000" for month in range(1, 13)]
    (tmp_path / "meter.csv").write_text("\n".join(["Date,Energy (kWh)", *months]))
    offered = {"type": "hot_spot", "arrival": "1.4%", "onset_year": 9}
    path = scenario(
        tmp_path,
        [HEADER, *EARLIER],
        other_vendor(),
        old={"year": "2024-07-02"},
        new={"year": "2025-08-20", "location": FORM},
        case={"metered": "meter.csv"},
        others={"ahead": {"like": "case", "defects": [offered]}},
        commissioned="2018-06-15",
        valuation_date="2026-03-31",
        years=10,
    )
    result = simulator.run(path)
    for run in (result, result.reprice(finance={"price_per_kwh": 0.1})):
        cases = json.loads(run.to_json())["cases"]
        assert cases["healthy"]["survey_changes"] is None
        assert cases["ahead"]["survey_changes"] == cases["case"]["survey_changes"]
        assert KNOWN.items() <= cases["case"]["survey_changes"].items()
    assert "2 new, 2 worse, 3 same, 1 better, 2 gone, 1 not surveyed" in str(
        result._tell().findings
    )
    result.save(tmp_path, "report", csv=True)
    assert "Rate of new faults: case" in (tmp_path / "report.html").read_text(encoding="utf-8")
    (tmp_path / "again.yaml").write_text(resolved_scenario(result._study), encoding="utf-8")
    assert simulator.run(tmp_path / "again.yaml").summary["npv"].equals(result.summary["npv"])
    assert simulator.repair(path).to_json() and simulator.risk(path, runs=10).to_json()


def test_a_fault_that_became_a_fire_risk_is_worse(tmp_path):
    path = scenario(tmp_path, [HEADER, "Diode,1,1,1,"], [HEADER, "Hot junction box,1,1,1,"])
    assert counts(load_inputs(path)) == {"worse": 1}


@pytest.mark.parametrize("order", [1, -1])
def test_a_log_of_outages_is_not_compared_with_a_survey(tmp_path, order):
    files = [[HEADER, "Diode,1,1,1,"], ["Type,Inverter,Downtime (h)", "Inverter,2,6"]]
    with pytest.raises(InputError, match="is a log of outages"):
        load_inputs(scenario(tmp_path, *files[::order]))


def test_closed_tickets_do_not_date_the_survey(tmp_path):
    header = "Type,Inverter,String,Module,Date,Closed"
    later = [header, "Diode,1,1,1,2025-09-01,"]
    later += [f"String,2,{n},,2025-01-0{n},2025-01-09" for n in (1, 2)]
    earlier = [header, "Diode,1,1,1,2024-09-01,"]
    inputs = load_inputs(scenario(tmp_path, earlier, later, old={}, commissioned="2018-01-01"))
    assert inputs.survey_changes("case").latest.day == date(2025, 9, 1)
