"""Totals, ranks, and files that are no plant."""

import json

import openpyxl
import pytest
from typer.testing import CliRunner

import simulator
from simulator.cli.app import app
from simulator.decisions.portfolio import plant
from tests import plants
from tests.decisions.portfolio.fleet import offline, write
from tests.report.excel_rules import assert_valid_workbook


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    write(folder, "a", {"mild": offline(2), "bad": offline(10)})
    write(folder, "b", {"mild": offline(20), "bad": offline(50)}, portfolio_case="mild")
    write(folder, "c", {"glass": [{"type": "glass_breakage", "modules": 1}]})
    write(folder, "base", None, "EUR")
    (folder / "d.yml").write_text(
        "extends: base.yaml\ncases: {bad: [{type: module_offline, modules: 1}]}"
    )
    (folder / "money.yaml").write_text("finance: {currency: EUR}")
    (folder / "typo.yaml").write_text("extends: money.yaml\nyeras: 3")
    (folder / "notes.txt").write_text("Not a scenario")
    return folder


def test_one_case_of_each_plant_counts_and_currencies_stay_apart(fleet):
    result = simulator.portfolio(fleet, workers=1)
    assert result.totals["npv_loss"].to_dict() == pytest.approx({"EUR": 60, "USD": 1806})
    assert result.totals.loc["USD", "npv"] == pytest.approx(3000 - 1806)
    assert list(result.plants[["rank", "case", "chosen_by"]].itertuples(name=None)) == [
        ("d.yml", 1, "bad", "costliest"),
        ("b.yaml", 1, "mild", "scenario"),
        ("a.yaml", 2, "bad", "costliest"),
        ("c.yaml", 3, "glass", "costliest"),
    ]
    repairs = result.repairs.query("currency == 'USD'")
    assert repairs["file"].tolist() == ["c.yaml", "b.yaml", "a.yaml"]  # Broken glass is unsafe.
    assert repairs["npv_gain"].tolist() == pytest.approx([6 - 10, 20 * 50, 10 * 50])
    assert list(result.skipped) == ["base.yaml", "money.yaml"]
    assert "typo.yaml:2" in " ".join(result.failed["typo.yaml"])


def test_the_option_names_the_case(fleet):
    result = simulator.portfolio(fleet, case="bad", repairs=False, workers=1)
    assert result.totals.loc["USD", "npv_loss"] == pytest.approx(3606)
    assert any("c.yaml: There is no case 'bad'" in warning for warning in result.warnings)
    (shared,) = [warning for warning in result.warnings if "yield study" in warning]
    assert shared.startswith("a.yaml, b.yaml, c.yaml, base.yaml: ")
    with pytest.raises(simulator.InputError, match="No plant has a case 'bda'"):
        simulator.portfolio(fleet, case="bda")


def test_p90s_are_not_added_up(tmp_path):
    for name in "abcd":
        write(
            tmp_path, name, {"case": offline(10)}, risk={"vary": ["yield"], "yield_sigma_pct": 10}
        )
    data = plants.data(simulator.portfolio(tmp_path, runs=400, repairs=False, workers=1))
    alone = plants.data(simulator.risk(tmp_path / "a.yaml", runs=400, workers=1))["cases"]["case"]
    assert data["plants"]["a.yaml"]["money_at_risk"] == alone["npv_loss"]["p90"]
    for dependence, sigma in (("together", 4 * 60), ("independent", 2 * 60)):
        lost = data["totals"]["USD"]["risk"][dependence]["npv_loss"]
        error = lost["sampling_error"]["p90"]
        assert lost["p90"] == pytest.approx(2400 + 1.2816 * sigma, abs=3 * error)
        # No closer than the sum of the four plants' means, which come from the same draws.
        assert 4 * 60 / 400**0.5 < error < 0.15 * sigma


def test_a_plant_that_crashes_is_reported(tmp_path, monkeypatch):
    write(tmp_path, "good", None)
    write(tmp_path, "odd", {"case": offline(1)})
    run_study = plant.run_study
    monkeypatch.setattr(
        plant, "run_study", lambda s, **how: 1 / 0 if s.scenario.cases else run_study(s, **how)
    )
    result = simulator.portfolio(tmp_path, workers=1)
    assert list(result.plants.index) == ["good.yaml"]
    assert "ZeroDivisionError" in result.failed["odd.yaml"][0]
    result.save(tmp_path, "portfolio")


def test_the_command_reports_all_it_can_and_exits_with_1(fleet, tmp_path):
    arguments = ["portfolio", str(fleet), "--runs", "5", "--workers", "1", "--out", str(tmp_path)]
    done = CliRunner().invoke(app, [*arguments, "--json"], catch_exceptions=False)
    assert done.exit_code == 1
    assert list(json.JSONDecoder().raw_decode(done.stdout)[0]["failed"]) == ["typo.yaml"]
    assert_valid_workbook(tmp_path / "portfolio.xlsx")
    book = openpyxl.load_workbook(tmp_path / "portfolio.xlsx")
    assert {"Summary", "Plants", "Repairs", "Risk"} <= set(book.sheetnames)
    assert "typo.yaml" in [cell.value for row in book["Summary"] for cell in row]


def test_a_folder_with_no_plant_that_runs_is_bad_input(tmp_path):
    with pytest.raises(simulator.InputError, match="cannot be read as a folder"):
        simulator.portfolio(tmp_path / "absent")
    with pytest.raises(simulator.InputError, match="no scenario in this folder"):
        simulator.portfolio(tmp_path)
    write(tmp_path, "a", None, portfolio_case="storm")
    with pytest.raises(simulator.InputError, match="no case `storm`"):
        simulator.portfolio(tmp_path)
