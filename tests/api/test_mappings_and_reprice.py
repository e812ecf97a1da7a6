"""Scenarios from Python, other money for a finished run, and progress."""

import pickle
import shutil

import numpy as np
import pytest

import simulator
from tests import plants

DIODES = [{"type": "diode_short", "modules": 12, "placement": "clustered"}]
PLANT = {
    "weather": "sample:greensboro",
    "years": 4,
    "arrays": [plants.array()],
    "finance": {"capex": 25000, "price_per_kwh": 0.125},
    "cases": {"diodes": DIODES},
}


def figures(result):
    return plants.data(result)["cases"]


def test_a_mapping_runs_as_its_file_does(tmp_path):
    path = plants.write(tmp_path, {"diodes": DIODES}, years=4, finance=PLANT["finance"])
    typed = PLANT | {"years": np.int64(4), "arrays": (plants.array(),)}
    assert figures(simulator.run(typed)) == figures(simulator.run(path))
    variant = simulator.load({"extends": "plant.yaml", "ageing": 1.125}, folder=tmp_path)
    assert variant.scenario.ageing.rate_pct_per_year == 1.125
    assert [file.path for file in variant.files] == [path]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"years": 0}, "years: `0` is out of range"),
        ({"finance": {"capx": 1}}, "finance.capx: `capx` is not a key here"),
        ({"finance": {"capex": float("nan")}}, "finance.capex: `nan` is not a number"),
        ({"name": object()}, "name: A value of type object does not fit here"),
        ({"cases": {"a": [{"type": "pid", "modules": {1: 1, "1": 2}}]}}, "given twice"),
        (
            {"cases": {"a": [DIODES[0] | {"mended_after_days": 1, "repaired_after_days": 2}]}},
            "another name for `repaired_after_days`",
        ),
    ],
)
def test_a_wrong_mapping_names_the_key(change, words):
    with pytest.raises(simulator.InputError, match=words):
        simulator.load(PLANT | change)


def test_a_mapping_that_holds_itself_is_refused():
    cases = {}
    cases["a"] = cases
    with pytest.raises(simulator.InputError, match="nested"):
        simulator.load(PLANT | {"cases": cases})


def test_reprice_solves_nothing_and_chooses_the_cheapest_remedy_again(monkeypatch):
    routine = [DIODES[0] | {"repaired_after_days": 30}]
    result = simulator.run(PLANT | {"cases": {"diodes": routine}, "repair": {"diode_cost": 10}})
    monkeypatch.setattr("simulator.production.memory.solve_inputs", None)
    monkeypatch.setattr("simulator.production.diagnosis.diagnose", None)
    dearer = result.reprice(repair={"diode_cost": 500})
    assert [r.jobs.action.tolist() for r in (result, dearer)] == [
        ["replace_diode"],
        ["replace_module"],
    ]
    assert dearer.years.equals(result.years)
    assert dearer.jobs.cost.sum() == pytest.approx(12 * 207.5 * 1.02)


def test_reprice_merges_as_extends_does_and_needs_no_disk(tmp_path):
    folder = tmp_path / "plant"
    folder.mkdir()
    (folder / "prices.csv").write_text("year,price\n1,0.1\n3,0.2", encoding="utf-8")
    debt = {"share_pct": 50, "rate_pct": 5, "term_years": 3}
    finance = {"capex": 9000, "price_per_kwh": "prices.csv", "debt": debt, "tax": {"rate_pct": 20}}
    inputs = simulator.load(PLANT | {"finance": finance}, folder=folder)
    sculpted = {"sculpted_dscr": 1.4, "rate_pct": 5, "term_years": 3}
    expected = simulator.load(
        PLANT | {"finance": finance | {"debt": sculpted, "tax": None}}, folder=folder
    )
    shutil.rmtree(folder)
    result = simulator.run(pickle.loads(pickle.dumps(inputs)))
    repriced = result.reprice(finance={"debt": {"sculpted_dscr": 1.4}}).reprice(
        finance={"tax": None}
    )
    plants.assert_same(figures(repriced), figures(simulator.run(expected)))
    plants.assert_same(figures(result.reprice()), figures(result))
    with pytest.raises(simulator.InputError, match=r"finance\.debt\.term_years"):
        result.reprice(finance={"debt": {"term_years": 9}})


class CancelledError(Exception):
    pass


@pytest.mark.parametrize("command", ["run", "repair", "risk"])
def test_progress_names_its_stage_and_can_cancel(command):
    options = {"runs": 5, "workers": 1, "break_evens": False} if command == "risk" else {}
    inputs, stages, counts = simulator.load(PLANT | {"model": "additive"}), [], []

    def cancel(done, total, stage):
        if stage == "schedule":
            raise CancelledError

    work = getattr(simulator, command)
    work(inputs, progress=lambda done, total, stage: stages.append(stage), **options)
    assert stages[:2] == ["load", "place"] and {"schedule", "solve"} <= set(stages)
    work(inputs, progress=lambda done, total: counts.append(done / total), **options)
    assert counts == sorted(counts) and counts[-1] == 1
    with pytest.raises(CancelledError):
        work(inputs, progress=cancel, **options)
