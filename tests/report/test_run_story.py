import csv
import hashlib
import io

import numpy as np
import openpyxl
import pytest

import simulator
from simulator.report.csv_tables import csv_files
from simulator.report.formatting import plain
from simulator.report.page.render import page_html
from simulator.report.sections.study.labels import label_and_unit
from simulator.report.workbook.render import workbook_bytes
from simulator.scenario.catalogue.types import CAVEATS
from tests.report.samples import printed
from tests.report.scenarios import ARRAY, AWKWARD_CASES, case, part, run

UNPROTECTED = {
    "defects": [
        {"type": "diode_open", "modules": 1},
        {"type": "cell_failure", "modules": 1, "same_modules_as": "diode_open"},
    ]
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("thesis")


@pytest.fixture(scope="module")
def thesis(folder):
    return run(folder)._tell()


@pytest.fixture(scope="module")
def circuit(tmp_path_factory):
    cases = AWKWARD_CASES | {"unprotected": UNPROTECTED}
    return run(
        tmp_path_factory.mktemp("circuit"), "</title>=1+1", model="circuit", years=5, cases=cases
    )


def rows(document, title):
    return {plain(row[0]): list(map(plain, row[1:])) for row in part(document, title).rows}


def test_the_findings_give_the_thesis_figures_in_plain_words(thesis):
    main, sure, pays, advice, healthy = map(plain, thesis.findings)
    assert main.startswith('The case "delamination" takes about 639 USD off')
    assert sure.startswith("Uncertainty: The loss rates are assumptions")
    assert pays == "Who pays: The owner. The scenario gives no warranty or insurance."
    assert advice.startswith("What to do: Leave the delamination: repairing at once would take")
    assert "and win back 639," in advice
    assert healthy == (
        "Without defects the NPV is about -7,170 USD at a discount rate of 8.00 %, so the plant "
        "does not earn its cost of capital. It returns 6.1 % a year and pays back in 14.3 years."
    )
    assert "warranty" not in main


def test_each_terminal_table_is_one_block_at_80_columns(thesis):
    lines = printed(thesis).splitlines()
    money, performance = (line.split() for line in lines if line.startswith("healthy"))
    assert money == ["healthy", "0.00", "0", "-7,165", "6.14", "0.1419", "14.3"]
    # Ageing takes a mean of 7.25 % off 25,382 kWh from 24.98 kWp: 10.76 % of its capacity.
    assert performance[2:] == ["10.8", "0.0", "0"]
    assert max(map(len, lines)) <= 80


def test_assumptions_name_their_line_or_say_default(thesis, folder):
    finance, study = rows(thesis, "Finance"), rows(thesis, "Study")
    value, unit, source, key = finance["Price"]
    assert (value, unit, key) == (0.1205, "USD/kWh", "finance.price_per_kwh")
    line = int(source.removeprefix("plant.yaml:"))
    assert "0.1205" in (folder / "plant.yaml").read_text().splitlines()[line - 1]
    assert finance["Nominal discount rate"][:3] == [8, "%", "Default"]
    assert finance["Price escalation"][:3] == [2, "%", "Default: inflation"]
    assert finance["Currency"][:3] == ["USD", "", "Default"]
    assert study["Ageing: rate"][:3] == [0.5, "%/year", "Default"]


def test_a_price_file_is_named_without_the_unit_of_its_key():
    assert label_and_unit(("export_price_per_kwh", "file"), "EUR") == ("Export price: file", "")


def test_assumptions_leave_out_the_options_of_a_file_that_is_not_given(thesis):
    ageing = {label for label in rows(thesis, "Study") if label.startswith("Ageing")}
    assert ageing == {"Ageing: rate", "Ageing: compounding"}


def test_a_defect_comes_with_its_source_range_and_caveat(thesis):
    default, bounds, _, source = rows(thesis, "Defect types")["delamination"]
    assert (default, bounds) == ("3.4 %/year", "3.17-3.63 %/year")
    assert source.startswith("Géraud")
    assert rows(thesis, "Defects in each case")["delamination"][1:] == [
        "15 modules from year 15, 20 from year 21, 25 from year 26",
        "spread (default)",
        "3.63 %/year",
        "The scenario",
    ]
    assert part(thesis, "How far to trust").text == CAVEATS["thesis"]


def test_the_unscaled_energy_stands_beside_the_pinned(thesis, tmp_path):
    figures = {column.heading: value for column, value in part(thesis, "The first year").items}
    unpinned = run(tmp_path, yield_study=None).years["energy_kwh"].iloc[0]
    assert figures["Energy"] == pytest.approx(25382)
    assert figures["Energy, unscaled"] == pytest.approx(unpinned)


def test_provenance_has_the_hash_but_not_the_authors_folders(thesis, folder):
    digest = hashlib.sha256((folder / "plant.yaml").read_bytes()).hexdigest()
    assert rows(thesis, "Input files") == {"plant.yaml": [digest]}
    assert str(folder) not in page_html(thesis)


def test_the_resolved_scenario_in_the_workbook_runs_to_the_same_result(circuit, tmp_path):
    circuit.to_excel(tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Resolved scenario"]
    (tmp_path / "again.yaml").write_text("\n".join(c.value for c in sheet["A"][3:]), "utf-8")
    again = simulator.run(tmp_path / "again.yaml")
    assert again.summary["npv"].to_dict() == circuit.summary["npv"].to_dict()


def test_many_cases_keep_the_summary_short_and_the_tables_whole(circuit):
    document = circuit._tell()
    assert len(part(document, "NPV lost in each").categories) == 12
    ranked = csv_files(document)["cases-costliest-first.csv"].decode("utf-8-sig")
    losses = [float(row["NPV lost (USD)"]) for row in csv.DictReader(io.StringIO(ranked))]
    assert losses == pytest.approx(list(circuit.summary["npv_loss"]))
    assert document.safety[0].startswith("unprotected: Fire risk from year 1")


def test_the_loss_split_adds_up_and_the_loss_curve_ends_at_the_npv_lost(circuit):
    document, summary = circuit._tell(), circuit.summary
    for name, (own, mismatch, window, hidden, _) in rows(document, "Where the loss").items():
        lost_kwh = circuit.years.loc[name, "loss_kwh"].sum()
        assert own + mismatch + window - hidden == pytest.approx(lost_kwh)
    for line in part(document, "How the loss builds up").series:
        assert plain(line.y[-1]) == pytest.approx(summary.loc[line.name, "npv_loss"])


@pytest.mark.parametrize("width", [1100, 360])
def test_the_page_draws_every_chart_offline(circuit, browser, tmp_path, width):
    path = tmp_path / "report.html"
    circuit.to_html(path)
    browser.open(path, width)
    drawn = browser.evaluate(
        """[...document.querySelectorAll('figure')]
        .filter(figure => figure.querySelector('.js-line, .point, .hm image'))
        .map(figure => figure.querySelector('h3').textContent)"""
    )
    assert set(drawn) >= {
        "NPV lost in each case",
        "Energy by year",
        "Performance ratio by year",
        "Cumulative cash flow",
        "Additive against circuit, over 5 years",
        "I-V curves",
        "P-V curves",
        "Map of damaged strings in year 5",
        "Cases against measured rates",
    }
    assert len(drawn) == browser.evaluate("document.querySelectorAll('figure').length")
    assert browser.complaints == []
    assert browser.requests == [path.as_uri()]
    assert browser.evaluate("document.documentElement.scrollWidth") <= width
    cut_labels = """[...document.querySelectorAll('.bartext-inside')].filter(label =>
        label.getBBox().width > label.previousSibling.getBBox().width)"""
    assert browser.evaluate(f"{cut_labels}.length") == 0
    assert browser.evaluate("document.title") == "</title>=1+1"


def test_an_inspections_hazards_are_flagged_and_its_defects_resolved_once(tmp_path):
    (tmp_path / "found.csv").write_text("anomaly,string,module,delta_t\nHot spot,1,2,55\n")
    result = run(tmp_path, years=2, cases={"found": {"inspection": "found.csv"}})
    document = result._tell()
    assert document.safety == ["found: The inspection found 1 unsafe fault (1 Hot spot)."]
    lines = [line for (line,) in part(document, "Resolved scenario").rows]
    (tmp_path / "again.yaml").write_text("\n".join(lines), "utf-8")
    assert simulator.run(tmp_path / "again.yaml").summary.equals(result.summary)


def test_one_dead_string_shows_on_the_map_of_20000(tmp_path):
    dead = case("string_offline", strings=1, placement=[{"inverter": 2001, "string": 1}])
    arrays = [ARRAY | {"inverters": 4000}]
    document = run(tmp_path, arrays=arrays, yield_study=None, years=2, cases={"dead": dead})._tell()
    chart = part(document, "Map of damaged strings")
    (place,) = np.flatnonzero(~np.isnan(chart.values[0]))
    assert (len(chart.columns), chart.columns[place]) == (100, "10,001–10,200")
    assert chart.values[0][place] == pytest.approx(100)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cases": {}}, "no defect cases"),
        ({"cases": {"empty": {"defects": []}}, "model": "circuit"}, "No case lowers"),
        ({"finance": {"price_per_kwh": 0.001}}, "It never pays back."),
        ({"years": 1, "cases": {"a": case("glass_breakage", modules=1)}}, "over 1 year."),
        ({"current_year": 3}, "from the start of year 3 and with the capex sunk"),
        ({"arrays": [ARRAY, ARRAY | {"tracker": {}, "bifacial": {}}]}, "in 200 modules"),
    ],
)
def test_unusual_studies_are_told_truly(tmp_path, changes, words):
    short = {"years": 4, "cases": {"a": case("glass_breakage", modules=1)}}
    document = run(tmp_path, **short | changes)._tell()
    assert words in " ".join(printed(document).split())
    assert words in page_html(document)
    workbook = openpyxl.load_workbook(io.BytesIO(workbook_bytes(document)), True, data_only=True)
    assert any(words in str(row[0]) for row in workbook["Summary"].values if row)
