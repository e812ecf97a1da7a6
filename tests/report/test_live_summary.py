"""After inputs are changed in the sheet, a report says what a fresh run with them says."""

from itertools import takewhile

import openpyxl
import pytest

import simulator
from tests.report.live.libreoffice import recalculated, retyped
from tests.report.scenarios import case, run, scenario_file

# The late case is the costlier at a low discount rate, and the early one at a high rate.
CASES = {
    "=1+1": case("glass_breakage", modules=20),
    'a "late" <b>[]:*?/\\': case("module_offline", modules=18, onset_year=8),
    "Tie": case("diode_short", modules=1),
    "tie": case("diode_short", modules=1),
}
EIGHT_YEARS = {"years": 8, "cases": CASES}
CHANGED = {"price_per_kwh": 0.3, "nominal_discount_rate_pct": 2}
TYPED = {"price_per_kwh": 0.3, "nominal_discount_rate": 0.02}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")

    def compare(finance):
        first = scenario_file(folder, "Dearer", {"price_per_kwh": 0.2}, "a", years=8, cases={})
        return simulator.compare(
            [first, scenario_file(folder, "Other", finance, "b", **EIGHT_YEARS)]
        )

    results = {
        "run": run(folder, **EIGHT_YEARS),
        "fresh": run(folder, finance=CHANGED, **EIGHT_YEARS),
        "fresh_poor": run(folder, finance={"price_per_kwh": 0.001}, **EIGHT_YEARS),
        "compare": compare({}),
        "fresh_compare": compare(CHANGED),
    }
    for name, result in results.items():
        result.to_excel(folder / f"{name}.xlsx")
    edits = {
        "same": ("run", {}),
        "changed": ("run", TYPED),
        "poor": ("run", {"price_per_kwh": 0.001}),
        "changed_compare": ("compare", {f"b_{name}": value for name, value in TYPED.items()}),
    }
    paths = [
        retyped(folder / f"{source}.xlsx", folder / f"{name}.xlsx", typed)
        for name, (source, typed) in edits.items()
    ]
    stored = {n: openpyxl.load_workbook(folder / f"{n}.xlsx", data_only=True) for n in results}
    return stored | recalculated(paths, folder / "recalculated")


def cells(sheet):
    """All but the lines that tell of a change, and advice and warnings, which are the run's."""
    values = [value for row in sheet.values for value in row if value not in (None, "")]
    values = takewhile(
        lambda value: not str(value).endswith("Uncertainty and recommendation"), values
    )
    apart = ("This page is live", "Inputs have been changed", "Warning:", "There are more")
    apart += ("Uncertainty:", "Who pays:", "What to do:")
    return [value for value in values if not str(value).startswith(apart)]


@pytest.mark.parametrize(
    ("edited", "fresh", "sheets"),
    [
        ("same", "run", ["Summary", "Chart data", "Fix or leave", "Ranking", "Degradation"]),
        ("changed", "fresh", ["Summary"]),
        ("poor", "fresh_poor", ["Summary", "Chart data", "Fix or leave"]),
        ("changed_compare", "fresh_compare", ["Summary", "All cases", "A. Summary", "B. Summary"]),
    ],
)
def test_a_recalculated_sheet_equals_a_fresh_run(books, edited, fresh, sheets):
    for title in sheets:
        expected = [
            value if isinstance(value, str) else pytest.approx(value, rel=1e-6, abs=1e-6)
            for value in cells(books[fresh][title])
        ]
        assert cells(books[edited][title]) == expected
    every = (cell for sheet in books[edited] for row in sheet.iter_rows() for cell in row)
    assert not [cell for cell in every if cell.data_type == "e"]


def test_the_change_turns_the_ranking_and_its_chart_round(books):
    early, late = list(CASES)[:2]
    assert f'costliest case is "{early}".' in books["run"]["Summary"]["A4"].value
    assert f'costliest case is "{late}".' in books["changed"]["Summary"]["A4"].value
    bars = [
        list(books[name]["Chart data"].iter_rows(4, 7, 1, 2, True)) for name in ("changed", "fresh")
    ]
    assert [name for name, _ in bars[0]] == [late, early, "Tie", "tie"]
    assert [loss for _, loss in bars[0]] == pytest.approx([loss for _, loss in bars[1]])
    assert "A. Dearer has the highest" in books["compare"]["Summary"]["A4"].value
    assert "B. Other has the highest" in books["changed_compare"]["Summary"]["A4"].value


@pytest.mark.parametrize("title", ["Assumptions", "Degradation"])
def test_money_that_is_not_live_says_when_it_is_out_of_date(books, title):
    assert "OUT OF DATE" in str(cells(books["changed"][title]))
    assert "OUT OF DATE" not in str(cells(books["same"][title]))


def test_advice_is_withdrawn_when_inputs_change(books):
    changed, same = (str(list(books[name]["Summary"].values)) for name in ("changed", "same"))
    assert "What to do: Inputs have been changed" in changed and "OUT OF DATE" in changed
    assert "(broken glass) now" in same and "OUT OF DATE" not in same
