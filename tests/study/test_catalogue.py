"""Losses over time, the field's catalogue, and types that are added by data alone."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.scenario.catalogue.defect_types import RANGE_KEYS
from simulator.scenario.catalogue.mechanisms import MECHANISMS
from simulator.scenario.catalogue.types import built_in_types
from tests import plants

FIELD = built_in_types("field")


def yearly_loss_pct(defect, years=10, model="additive", **keys):
    """Of each module, where all have it and none ages."""
    case = {"case": [defect | {"modules_pct": 100}]}
    result = plants.run(case, years=years, model=model, ageing=0, **keys)
    power = result.years.stc_power_kw
    return (100 * (1 - power["case"] / power["healthy"])).tolist()


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_losses_level_off_and_recover(model):
    capped = {"type": "pid", "onset_year": 2, "rate_pct_per_year": 8, "max_loss_pct": 25}
    assert yearly_loss_pct(capped, 6, model) == pytest.approx([0, 8, 16, 24, 25, 25], abs=0.01)
    curve = {"type": "letid", "loss_curve_pct": {2: 2, 4: 6, 9: 1}}
    expected = [1, 2, 4, 6, 5, 4, 3, 2, 1, 1]
    assert yearly_loss_pct(curve, 10, model) == pytest.approx(expected, abs=0.01)


def test_a_cap_alone_changes_the_types_own_course():
    assert yearly_loss_pct({"type": "delamination", "max_loss_pct": 5}, 3) == pytest.approx(
        [3.4, 5, 5]
    )
    assert max(yearly_loss_pct({"type": "letid", "max_loss_pct": 8})) == pytest.approx(8)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"loss_curve_pct": {3: 6, 1: 2}}, "out of order.*rising order"),
        ({"loss_curve_pct": {1: 2, 3: 106}}, "out of range.*from 0 to 100"),
        ({"loss_curve_pct": {1: 2}, "rate_pct_per_year": 1}, "cannot both be given"),
        ({"loss_pct": 10, "max_loss_pct": 5}, "level off at 5 %, below the 10 %.*Raise"),
        ({"max_loss_pct": 5}, "level off at 5 %, below the 10 %"),
        ({"loss_pct": 1, "max_loss_range_pct": [1, 2]}, "no `max_loss_pct` for this range"),
    ],
)
def test_bad_losses_are_named_with_their_line(keys, message):
    with pytest.raises(simulator.InputError, match=f"(?s){message}") as caught:
        plants.load({"case": [{"type": "glass_breakage", "modules": 1} | keys]})
    assert all(problem.line and problem.remedy for problem in caught.value.problems)


def test_the_fields_values_are_the_reports():
    def lost(name, **array):
        keys = {"catalogue": "field", "arrays": [plants.array(**array)]}
        return yearly_loss_pct({"type": name}, 20, **keys)

    assert lost("discolouration")[-1] == pytest.approx(20 * 0.5)
    assert 2 <= lost("delamination")[-1] <= 3
    assert lost("snail_trail")[-1] == 0
    assert lost("crack_multiple", multi_wire=True)[0] == pytest.approx(0.2)
    assert lost("uv_induced", cell_type="heterojunction")[-1] == pytest.approx(2.5, abs=0.05)
    assert max(lost("letid", cell_type="topcon")) == 0


def test_the_ranges_reach_the_worst_that_the_reports_saw():
    assert FIELD["pid"].rate_range_pct_per_year[1] > 20
    assert FIELD["pid"].max_loss_range_pct[1] == 89
    assert FIELD["corrosion"].rate_range_pct_per_year[1] == 70 / 8
    for name in (name for name in FIELD if name.startswith("crack_")):
        assert 60 * FIELD[name].rate_range_pct_per_year[1] == pytest.approx(7, abs=0.05)
        assert built_in_types("thesis")[name].rate_range_pct_per_year is None


@pytest.mark.parametrize(
    ("name", "main", "secondary"),
    [
        ("crack_multiple", "electroluminescence uv_fluorescence", "infrared visual"),
        ("discolouration", "visual", "infrared"),
        ("delamination", "visual", ""),
        ("burn_mark", "visual infrared", "electroluminescence"),
        ("glass_breakage", "visual infrared", ""),
        ("cell_ribbon", "electroluminescence infrared", "visual"),
        ("pid", "electroluminescence infrared", "monitoring"),
        ("corrosion", "visual", "electroluminescence"),
        ("junction_box_contact", "infrared", "visual"),
        ("lid", "", "electroluminescence infrared"),
        ("hot_spot", "infrared", "visual"),
    ],
)
def test_each_type_is_found_as_its_fact_sheet_says(name, main, secondary):
    found = {method: chance > 50 for method, chance in FIELD[name].found_by.items()}
    assert found == dict.fromkeys(main.split(), True) | dict.fromkeys(secondary.split(), False)


@pytest.mark.parametrize("model", ["additive", "circuit"])
@pytest.mark.parametrize("catalogue", ["thesis", "field"])
def test_a_failed_cell_takes_a_rate_and_without_one_costs_its_substring(model, catalogue):
    failing = {"type": "cell_failure", "rate_pct_per_year": 2}
    lost = yearly_loss_pct(failing, 4, model, catalogue=catalogue)
    assert lost == pytest.approx([2, 4, 6, 8], abs=0.01)
    (failed,) = yearly_loss_pct({"type": "cell_failure"}, 1, model, catalogue=catalogue)
    assert failed == pytest.approx(100 / 3, abs=2)


@pytest.mark.parametrize("name", FIELD)
def test_each_value_has_a_range_and_a_source(name):
    kind = FIELD[name]
    assert kind.title and kind.description and kind.found_by is not None
    if MECHANISMS[kind.mechanism].graded:
        assert kind.references and kind.has_default_loss
        values = dict(kind) | {
            "max_loss_pct": max((kind.loss_curve_pct or {}).values(), default=kind.max_loss_pct)
        }
        for key, spread in RANGE_KEYS.items():
            low, high = values[spread] or (0, 0)
            assert low <= (values[key] or 0) <= high


def test_a_file_without_a_catalogue_is_told_once_of_values_outside_the_fields():
    cases = {name: [{"type": name, "modules": 1}] for name in ("discolouration", "delamination")}
    (warning,) = simulator.check(plants.load(cases))["warnings"]
    assert re.search(
        r"discolouration, 2.6 %/year.*0-1 %/year.*delamination.*catalogue: field", warning
    )
    own = {"own": [{"type": "discolouration", "modules": 1, "rate_pct_per_year": 3}]}
    within = {"within": [{"type": "cell_ribbon", "modules": 1}]}
    assert simulator.check(plants.load(own | within))["warnings"] == []
    assert simulator.check(plants.load(cases, catalogue="thesis"))["warnings"] == []


def test_an_older_files_own_type_keeps_its_meaning_beside_a_newer_built_in_one():
    scenario = plants.load(defect_types={"Corrosion": {"rate_pct_per_year": 1}}).scenario
    assert scenario.types["Corrosion"].mechanism == "photocurrent"
    assert "corrosion" not in scenario.types


def test_string_end_takes_the_last_modules_of_every_string():
    defect = {"type": "pid", "modules": 10, "loss_pct": 60, "placement": "string_end"}
    plan = simulator.repair(plants.load({"case": [defect]}, model="additive"))
    lines = plants.data(plan)["cases"]["case"]["work_order"]
    assert [line["positions"] for line in lines] == [[19, 20]] * 5


def test_a_type_is_added_by_data_alone(tmp_path):
    chewed = {
        "mechanism": "series_resistance",
        "loss_curve_pct": {1: 4, 2: 10},
        "max_loss_range_pct": [5, 15],
        "hazard": "bare wire: shock risk",
        "warranty_cover": False,
        "remedies": ["reconnect_module"],
        "found_by": {"visual": 100},
        "survey_labels": {"Rodent damage": {}},
        "references": ["Our survey of 2025"],
    }
    (tmp_path / "survey.csv").write_text("Anomaly Type,String,Module\nRodent damage,2,7\n")
    cases = {
        "seen": {"inspection": "survey.csv"},
        "later": {"defects": [{"type": "chewed", "modules": 10, "onset_year": 2}]},
    }
    path = plants.write(
        tmp_path,
        years=4,
        ageing=0,
        model="additive",
        defect_types={"chewed": chewed},
        repair={"connector_cost": 7, "warranty_until_year": 4},
        risk={"vary": ["losses"]},
    )
    path.write_text(path.read_text().replace('"cases": {}', f'"cases": {cases}'))
    run = simulator.run(path)
    assert run.years.loss_pct["seen"].tolist() == pytest.approx([0.04, 0.1, 0.1, 0.1])
    assert "bare wire" in plants.data(run)["cases"]["later"]["safety_flags"][0]["message"]
    run.to_html(tmp_path / "page.html")
    assert "Our survey of 2025" in (tmp_path / "page.html").read_text(encoding="utf-8")

    plan = plants.data(simulator.repair(path))["cases"]["later"]
    assert [(a["action"], a["cost"]) for a in plan["actions"]] == [("reconnect_module", 10 * 37)]
    assert {p["method"] for p in plan["policies"] if p["modules_found"]} == {"visual"}

    lost = plants.data(simulator.risk(path, runs=200, workers=1))["cases"]["later"]["npv_loss"]
    # The P90 of a triangle from 5 to 15.
    assert lost["p90"] / lost["plain"] == pytest.approx((15 - 5**0.5) / 10, abs=0.05)


def test_the_tornado_shows_what_the_mechanism_does():
    cases = {"case": [{"type": "delamination", "modules": 15, "loss_pct": 20}]}
    found = simulator.risk(plants.load(cases, risk={"vary": []}), runs=1, break_evens=False)
    rows = {row["input"]: row for row in plants.data(found)["cases"]["case"]["sensitivities"]}
    bar = rows["Mechanism of delamination"]
    assert (bar["low"], bar["high"]) == ("series resistance", "photocurrent")
    # At STC, ngspice has about 3 % for the one and 11.9 % for the other.
    assert bar["npv_loss_at_high"] > 3.5 * bar["npv_loss_at_low"]


def test_cpn_prices_the_work_that_mends_the_fault():
    cases = {
        "string": [{"type": "string_offline", "strings": 2}],
        "diodes": [{"type": "diode_short", "modules": 3, "substrings": 2}],
        "glass": [{"type": "glass_breakage", "modules": 20}],
    }
    result = plants.run(cases, model="additive", repair={"diode_cost": 4, "connector_cost": 9})
    found = {name: case["cpn"]["fix_cost"] for name, case in plants.data(result)["cases"].items()}
    assert found == {"healthy": 0, "string": 2 * 39, "diodes": 3 * 38, "glass": 4150}


def test_no_code_outside_the_catalogue_names_a_type_or_a_mechanism():
    # Suns-Vmp's causes are named after graded mechanisms, and `lid` is a word of `lid_pct`.
    names = "|".join(
        [*FIELD.keys() - {"lid"}, *(m for m in MECHANISMS if not MECHANISMS[m].graded)]
    )
    source = Path(simulator.__file__).parent
    named = [
        path.name
        for path in source.rglob("*.py")
        if "catalogue" not in path.parts
        and re.search(rf"[\"'`]({names})[\"'`]", path.read_text(encoding="utf-8"))
    ]
    assert named == []


@pytest.mark.parametrize("counted", [False, True], ids=["loss alone", "with the cells counted"])
def test_cracked_modules_are_foretold_from_their_power_alone(shared_data, counted):
    flashes = pd.read_csv(shared_data / "inspections" / "ucf_cracked_modules.csv")
    columns = ["iv_isc_a", "iv_imp_a", "iv_vmp_v"]
    worst = np.zeros(3)
    for _, steps in flashes.groupby("sample_id"):
        new, steps = steps.iloc[0], steps[steps.iv_pmp_w < 0.995 * steps.iv_pmp_w.iloc[0]]
        keys = {"vmp_v": "iv_vmp_v", "imp_a": "iv_imp_a", "voc_v": "iv_voc_v", "isc_a": "iv_isc_a"}
        module = {key: new[column] for key, column in keys.items()} | {"cells": int(new.el_n_cells)}
        cases = {}
        for step in steps.itertuples():
            cells = max(round(step.el_frac_cells_cracked * step.el_n_cells), 1) if counted else 1
            loss = 100 * (1 - step.iv_pmp_w / new.iv_pmp_w) / cells
            defect = {"type": "crack_multiple", "modules": 1, "loss_pct": f"{loss} %"}
            cases[f"step {step.exposure_step}"] = [defect | ({"cells": cells} if counted else {})]
        arrays = [{"module": module, "modules_per_string": 1}]
        result = plants.run(cases, arrays=arrays, catalogue="field")
        for name, (_, step) in zip(cases, steps.iterrows(), strict=True):
            curve = result.iv_curve(name, 1)
            best = curve.loc[curve.power_w.idxmax()]
            found = curve.current_a.iloc[0], best.current_a, best.voltage_v
            errors = 100 * (found - step[columns].to_numpy(float)) / new[columns].to_numpy(float)
            worst = np.maximum(worst, abs(errors))
    assert worst.max() < 4
