"""Cases that are like others, events, and the owner's measures."""

import json
import re

import numpy as np
import pytest

import simulator
from tests import plants

PID = {"type": "pid", "modules_pct": 100, "onset_year": 2, "rate_pct_per_year": 8}
HAIL = {"type": "glass_breakage", "modules_pct": 20}
FLAT_MONEY = {"capex": 1, "price_per_kwh": 0.1, "inflation_pct": 0, "om_per_year": 0}


def load(folder, cases, **keys):
    path = plants.write(folder, **({"years": 8, "model": "additive", "ageing": 0} | keys))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"cases": cases}, indent=1))
    return simulator.load(path)


def options(folder, defects, measures, **keys):
    cases = {name: {"like": "base", "measures": own} for name, own in measures.items()}
    return simulator.run(load(folder, {"base": defects} | cases, **keys))


def test_a_measure_recovers_or_halts_a_defect(tmp_path):
    boxes = {"year": 5, "defect": "PID", "recover_pct": 75, "cost": 3000}
    growing = PID | {"onset_year": None, "modules_pct": {2: 50, 6: 100}}
    measures = {"boxes": [boxes], "halt": [{"year": 5, "defect": "pid"}]}
    result = options(tmp_path, [growing], measures, finance=FLAT_MONEY)
    lost = result.years.loss_pct
    assert lost["boxes"].tolist() == pytest.approx([0, 4, 8, 12, 3, 3, 3, 3])
    assert lost["halt"].tolist() == pytest.approx([0, 4, 8, 12, 12, 12, 12, 12])

    worth = result.years.energy_kwh["healthy", 1] * 0.1 / 100
    gains = [worth * (left - 3) for left in (16, 24, 32, 40)]
    case = plants.data(result)["cases"]["boxes"]
    present = sum(gain / 1.08**year for year, gain in enumerate(gains, 5)) - 3000 / 1.08**5
    assert case["npv_gain"] == pytest.approx(present)
    growth = 1 + case["measures"]["irr_pct"] / 100
    assert sum(gain / growth**n for n, gain in enumerate(gains, 1)) == pytest.approx(3000)
    assert case["measures"]["payback_years"] == pytest.approx(
        3 + (3000 - sum(gains[:3])) / gains[3]
    )


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_a_free_measure_that_changes_nothing_gains_exactly_nothing(tmp_path, model):
    measures = {
        "halt": [{"year": 3, "defect": "glass_breakage"}],
        "same_inverter": [{"year": 3, "arrays": [{"inverter": plants.INVERTER}]}],
        "nothing": [{"year": 3}],
    }
    arrays = [plants.array(inverter=plants.INVERTER)]
    result = options(tmp_path, [HAIL], measures, model=model, arrays=arrays, ageing=0.5)
    assert result.summary.npv_gain[list(measures)].tolist() == [0, 0, 0]


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_replacing_by_a_measure_equals_the_same_job_in_a_plan(tmp_path, model):
    defects = [
        {"type": "delamination", "modules": 3, "loss_pct": 40, "onset_year": 3, "unsafe": True},
        {"type": "diode_short", "same_modules_as": "delamination"},
    ]
    repair = {"call_out_cost": 90, "warranty_until_year": 4, "warranty_cover_pct": 50}
    keys = {"model": model, "repair": repair | {"inspect_every_years": []}, "ageing": 0.5}
    measure = {"year": 3, "defect": "delamination", "replace": True}
    gain = options(tmp_path, defects, {"new": [measure]}, **keys).summary.npv_gain["new"]
    plan = plants.data(simulator.repair(load(tmp_path, {"base": defects}, **keys)))["cases"]["base"]
    assert gain == pytest.approx(plan["plan_npv_gain"], rel=1e-9)


@pytest.mark.parametrize("model", ["additive", "circuit"])
def test_new_modules_age_from_their_own_first_year_and_have_none_of_the_old_faults(tmp_path, model):
    change = {"module": plants.CS3U, "modules_per_string": 16}
    dead = {"type": "string_offline", "strings": 1, "onset_year": 7}
    measures = {"new": [{"year": 5, "cost": 100, "arrays": [change]}]}
    result = options(tmp_path, [PID | {"modules_pct": 50}, dead], measures, model=model, ageing=1)
    fresh = {"dead": [dead | {"onset_year": 3}]}
    fresh = plants.run(fresh, years=4, model=model, ageing=1, arrays=[plants.array(**change)]).years
    years = result.years
    for column in ("energy_kwh", "performance_ratio_pct"):
        assert years[column]["new"][4:].tolist() == pytest.approx(fresh[column]["dead"].tolist())
        assert years[column]["new"][:4].tolist() == years[column]["base"][:4].tolist()


def test_new_inverters_leave_the_modules_as_old_as_they_were(tmp_path):
    arrays = [plants.array(name="a"), plants.array(name="b", inverters=2)]
    dead = {"type": "inverter_offline", "inverters": 1, "array": "b"}
    better = {"name": "b", "inverter": {"ac_kw": 30, "efficiency_pct": 99}}
    measures = {"new": [{"year": 5, "arrays": [better]}]}
    energy = options(tmp_path, [dead], measures, arrays=arrays, ageing=1).years.energy_kwh
    same = plants.run(years=8, model="additive", ageing=1, arrays=[arrays[0], arrays[1] | better])
    assert energy["new", 6] == pytest.approx(same.years.energy_kwh["healthy", 6])


def test_an_event_strikes_in_its_year_and_what_is_broken_cannot_break_again(tmp_path):
    storm = {"year": 3, "chance_pct_per_year": 2, "defects": [HAIL]}
    repaired = storm | {"defects": [HAIL | {"mended_after_days": 73}]}
    every = storm | {"defects": [HAIL | {"modules_pct": 100}]}
    cases = {
        "once": {"events": [storm]},
        "twice": {"like": "once", "events": [every | {"year": 5}]},
        "mended": {"events": [repaired, repaired | {"year": 5}]},
    }
    result = simulator.run(load(tmp_path, cases, years=6, finance=FLAT_MONEY))
    lost = result.years.loss_pct
    assert lost["once"].tolist() == pytest.approx([0, 0, 2, 2, 2, 2])
    assert lost["twice"].tolist() == pytest.approx([0, 0, 2, 2, 10, 10])
    assert lost["mended"].tolist() == pytest.approx([0, 0, 0.4, 0, 0.4, 0])
    assert result.cash_flows.repairs["mended"].tolist() == [0, 0, 0, 4150, 0, 4150, 0]


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ({"a": {"like": "b"}, "b": {"like": "a"}}, "a → b → a"),
        ({"a": {"like": "a"}}, "a → a"),
        ({"pid": [PID], "a": {"like": "pdi"}}, "no case `pdi`.*`pid`"),
        ({"a": {"defects": [HAIL], "measures": [{"year": 2, "defect": "pid"}]}}, "no defect `pid`"),
        ({"a": {"defects": [PID], "measures": [{"year": 9, "defect": "pid"}]}}, "last year"),
        ({"a": {"measures": [{"year": 2, "replace": True}]}}, "Add `defect`"),
        ({"a": {"measures": [{"year": 2, "arrays": [{"module": "Nonesuch"}]}]}}, "Nonesuch"),
        ({"a": {"events": [{"defects": [HAIL]}]}}, "when it comes"),
        ({"a": {"events": [{"year": 2, "defects": [PID]}]}}, "Remove `onset_year`"),
        ({"a": {"events": [{"year": 2}]}}, "`defects`"),
        (
            {
                "a": {
                    "defects": [{"type": "diode_short", "modules": 1}],
                    "measures": [{"year": 2, "defect": "diode_short", "recover_pct": 50}],
                }
            },
            "replace: true",
        ),
    ],
)
def test_bad_input_is_named_with_its_line(tmp_path, cases, message):
    with pytest.raises(simulator.InputError, match=message) as caught:
        simulator.check(load(tmp_path, cases))
    assert all(problem.line and problem.remedy for problem in caught.value.problems)


def test_a_measure_does_not_keep_a_loss_that_fades_by_itself(tmp_path):
    letid = {"type": "letid", "modules_pct": 100, "loss_curve_pct": {3: 6, 8: 1}}
    measures = {"half": [{"year": 4, "defect": "letid", "recover_pct": 50}]}
    lost = options(tmp_path, [letid], measures).years.loss_pct["half"]
    assert lost.tolist() == pytest.approx([2, 4, 6, 3, 3, 3, 2, 1])


def test_what_a_measure_renews_is_at_risk_again_by_its_own_age(tmp_path):
    arrays = [plants.array(modules_per_string=20, strings_per_mppt=5, inverters=10)]
    law = {"weibull_scale_years": 4, "weibull_shape": 2}
    dead = {"type": "module_offline", "arrival": law}
    measures = {
        "mended": [{"year": 4, "defect": "module_offline", "replace": True}],
        "repowered": [{"year": 5, "arrays": [{}], "new_modules_in": [1]}],
    }
    lost = options(tmp_path, [dead], measures, arrays=arrays).years.loss_pct
    failed = 1 - np.exp(-((np.arange(1, 9) / 4) ** 2))
    first_time, again = failed[4:] - failed[3], failed[3] * failed[:4]
    assert lost["mended"][4:].tolist() == pytest.approx(100 * (first_time + again), abs=0.15)
    assert lost["repowered"][4:].tolist() == pytest.approx(100 * failed[:4], abs=0.06)


def test_new_inverters_wear_out_from_their_own_first_year_and_added_ones_fail_too(tmp_path):
    law = {"weibull_scale_years": 4, "weibull_shape": 4}
    worn = {"type": "inverter_offline", "arrival": law, "mended_after_days": 30}
    measures = {"new": [{"year": 5, "arrays": [{"inverters": 20}], "new_inverters_in": [1]}]}
    keys = {"arrays": [plants.array(inverters=10)], "finance": FLAT_MONEY}
    result = options(tmp_path, [worn], measures, **keys)
    old, new = (result.cash_flows.repairs[case].to_numpy() for case in ("base", "new"))
    assert new[1:] == pytest.approx([*old[1:5], *2 * old[1:5]])
    available = result.years.availability_pct
    assert available["new"][4:].tolist() == pytest.approx(available["base"][:4].tolist())


def test_risk_draws_new_parts_as_a_run_expects_them_and_reserves_for_each_once(tmp_path):
    law = {"weibull_scale_years": 4, "weibull_shape": 4}
    worn = {"type": "inverter_offline", "arrival": law, "mended_after_days": 30}
    new = {"year": 5, "arrays": [{}], "new_inverters_in": [1], "new_modules_in": [1]}
    dead = {"type": "module_offline", "arrival": 10}
    cases = {
        "worn": {"defects": [worn], "measures": [new]},
        "dead": {"defects": [dead], "measures": [new]},
    }
    keys = {"arrays": [plants.array(inverters=50)], "risk": {"vary": ["arrival"]}}
    scenario = load(tmp_path, cases, **keys)
    found = plants.data(simulator.risk(scenario, runs=12, break_evens=False, workers=1))["cases"]
    repairs = found["worn"]["repairs_in_npv"]
    assert repairs["mean"] == pytest.approx(repairs["plain"], rel=0.1)
    yearly = 0.1 * scenario.scenario.arrays[0].modules * 207.5
    assert found["dead"]["repairs_to_come"]["plain"] == pytest.approx(8 * yearly, rel=0.01)


def test_a_storm_breaks_what_a_measure_replaced_but_not_what_still_waits(tmp_path):
    storm = {"year": 2, "defects": [HAIL | {"modules_pct": 100}]}
    repaired = storm | {"defects": [HAIL | {"modules_pct": 100, "mended_after_days": 73}]}
    measures = {
        "replaced": [{"year": 4, "defect": "glass_breakage", "replace": True}],
        "repowered": [{"year": 4, "arrays": [{}], "new_modules_in": [1]}],
    }
    lost = options(tmp_path, {"events": [storm, storm | {"year": 6}]}, measures).years.loss_pct
    assert lost["base"].tolist() == pytest.approx([0, *[10] * 7])
    for case in measures:
        assert lost[case].tolist() == pytest.approx([0, 10, 10, 0, 0, 10, 10, 10])
    lost = simulator.run(load(tmp_path, {"two": {"events": [repaired, repaired]}})).years.loss_pct
    assert lost["two", 2] == pytest.approx(2)


def options_table(result):
    return next(
        part for part in result._document.summary if getattr(part, "title", "") == "Options"
    )


def test_a_measure_that_is_past_or_finds_nothing_to_mend_is_said_to(tmp_path):
    measures = {
        "past": [{"year": 3, "defect": "pid", "cost": 1e6}],
        "idle": [{"year": 5, "defect": "glass_breakage", "replace": True}],
        "early": [{"year": 4, "defect": "glass_breakage"}],
    }
    defects = [PID | {"modules_pct": 50}, HAIL | {"onset_year": 7}]
    result = options(tmp_path, defects, measures, current_year=4)
    said = "\n".join(result.warnings)
    assert re.findall(r"cases.(\w+).measures.*(before the valuation|repairs nothing)", said) == [
        ("past", "before the valuation"),
        ("idle", "repairs nothing"),
    ]
    assert "rounds to no" not in said
    assert [row[0] for row in options_table(result).rows] == ["idle", "early"]


def test_one_inverter_can_fail_in_several_stated_years(tmp_path):
    out = {"type": "inverter_offline", "inverters": 1, "mended_after_days": 73}
    for_good = {"type": "inverter_offline", "inverters": 1, "onset_year": 8}
    defects = [for_good, out | {"onset_year": 5}, out | {"onset_year": 2}]
    result = simulator.run(load(tmp_path, {"a": defects}, arrays=[plants.array(inverters=1)]))
    assert result.years.loss_pct["a"].tolist() == pytest.approx([0, 20, 0, 0, 20, 0, 0, 100])


def test_a_page_maps_the_strings_that_repowering_adds(tmp_path):
    measures = {"more": [{"year": 5, "arrays": [{"inverters": 7}]}]}
    defects = [{"type": "delamination", "modules_pct": 100}]
    options(tmp_path, defects, measures).to_html(tmp_path / "page.html")
    assert "Map of damaged strings" in (tmp_path / "page.html").read_text()
