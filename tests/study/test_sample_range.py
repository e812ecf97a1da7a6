"""The range of NPV lost that a sample allows. Each dead module of 2,000 costs 1.5 here."""

import numpy as np
import pytest
from scipy import stats

import simulator
from simulator.study.sample_range import sample_range
from simulator.study.simulation import simulate
from tests import plants
from tests.decisions.risk.plants import load

MODULES, EACH = 2000, 1.5


def sampled(cases):
    """`cases` maps a name to its samples, as found and of."""
    defects = {
        name: [{"type": "module_offline", "sample": {"found": k, "of": n}} for k, n in samples]
        for name, samples in cases.items()
    }
    return load(defects, arrays=[plants.array(inverters=20)], years=1)


def law(found, of):
    return stats.betabinom(MODULES - of, found + 0.5, of - found + 0.5, loc=found)


def test_a_run_gives_the_range_and_what_a_larger_sample_would_do(tmp_path):
    result = simulator.run(sampled({"four": [(4, 80)], "none": [(0, 80)], "all": [(9, MODULES)]}))
    cases = plants.data(result)["cases"]
    four, none = cases["four"]["sample"], cases["none"]["sample"]
    assert four["npv_loss_range"] == pytest.approx(EACH * law(4, 80).ppf([0.05, 0.95]))
    assert four["larger_npv_loss_range"] == pytest.approx(EACH * law(16, 320).ppf([0.05, 0.95]))
    assert none["npv_loss_range"] == pytest.approx([0, EACH * law(0, 80).ppf(0.95)])
    assert cases["all"]["sample"]["npv_loss_range"] == pytest.approx([9 * EACH] * 2)
    assert cases["healthy"]["sample"] is None
    result.to_html(tmp_path / "page.html")
    assert "With 4 found in 80 modules" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_two_samples_err_independently():
    found = sample_range(simulate(sampled({"case": [(4, 80), (2, 50)]})), "case", 180 * EACH)
    both = sum(law(*sample).rvs(100_000, random_state=sample[0]) for sample in [(4, 80), (2, 50)])
    assert found.npv_loss_range == pytest.approx(EACH * np.quantile(both, [0.05, 0.95]), rel=0.04)


def test_the_range_holds_the_true_loss_nine_times_in_ten():
    generator = np.random.default_rng(0)
    true = generator.integers(20, 301, 5000)
    found = generator.hypergeometric(true, MODULES - true, 80)
    simulation = simulate(sampled({str(k): [(k, 80)] for k in np.unique(found).tolist()}))
    ranges = {
        int(name): sample_range(simulation, name, int(name) * 25 * EACH).npv_loss_range
        for name in simulation.damages
    }
    low, high = np.array([ranges[k] for k in found]).T
    held = np.mean((low - 1e-6 <= true * EACH) & (true * EACH <= high + 1e-6))
    assert held == pytest.approx(0.9, abs=0.015)


def surveyed(tmp_path, coverage_pct):
    rows = [f"{n},1,1,Hot spot,{4 * n}" for n in range(1, 8)] + ["2,3,,String offline,"]
    path = tmp_path / "survey.csv"
    path.write_text("\n".join(["Inverter,String,Module,Anomaly,Delta T", *rows]))
    case = {"inspection": {"file": str(path), "coverage_pct": coverage_pct}}
    return load({"case": case}, ["sample"], arrays=[plants.array(inverters=20)], years=1)


def test_a_survey_of_part_of_the_plant_is_one_sample_for_each_type(tmp_path):
    inputs = surveyed(tmp_path, 30)
    result = simulator.run(inputs)
    samples = plants.data(result)["cases"]["case"]["sample"]["defects"]
    found = {s["part"]: (s["found"], s["of"], s["count"], s["count_range"]) for s in samples}
    assert found["module"] == (7, 600, 23, law(7, 600).ppf([0.05, 0.95]).tolist())
    assert found["string"][:3] == (1, 30, 3)
    assert any("covered 30 % of the plant" in warning for warning in result.warnings)
    hits = simulate(inputs).damages["case"].hits
    assert len(hits.module) == 23 + 3 * 20 and set(range(0, 700, 100)) <= set(hits.module)
    runs = simulator.risk(inputs, runs=5, workers=1, break_evens=False).samples
    assert runs.loc["case", "defective_modules"].nunique() > 1


def test_a_survey_cannot_find_more_than_it_covered(tmp_path):
    with pytest.raises(simulator.InputError, match="only 4 were surveyed") as caught:
        simulator.run(surveyed(tmp_path, 0.2))
    assert caught.value.problems[0].line


def test_none_found_is_not_told_as_paid_for(tmp_path):
    simulator.run(sampled({"none": [(0, 80)]})).to_html(tmp_path / "page.html")
    assert "found nothing to repair" in (tmp_path / "page.html").read_text(encoding="utf-8")
