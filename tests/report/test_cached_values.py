"""Formulas keep their text and gain a value that readers without a calculator can see."""

import io
from datetime import datetime

import pytest
from openpyxl import Workbook, load_workbook

from simulator.report.workbook.cached_values import add_cached_values

LOOKALIKE = '<c r="A1"><f>1</f><v></v></c>'


def saved(**sheets):
    workbook = Workbook()
    for title, cells in sheets.items():
        sheet = workbook.create_sheet(title, 0)
        for coordinate, value in cells.items():
            sheet[coordinate] = value
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def opened(content, data_only):
    return load_workbook(io.BytesIO(content), data_only=data_only)


@pytest.mark.parametrize("value", [0.1 + 0.2, -1e-300, 7, True, False, "never", "å & <b> \\1 12"])
def test_a_value_comes_back_as_it_was(value):
    formula = '=IF(B1<1,"a&b",B1)'
    content = add_cached_values(saved(Sums={"A1": formula}), {"Sums": {"A1": value}})
    found = opened(content, data_only=True)["Sums"]["A1"].value
    assert found == value
    assert isinstance(found, bool) == isinstance(value, bool)
    assert opened(content, data_only=False)["Sums"]["A1"].value == formula


def test_dates_are_serial_numbers_and_none_is_blank():
    values = {"Sums": {"A1": datetime(2000, 1, 1, 12), "A2": None}}
    content = add_cached_values(saved(Sums={"A1": "=B1", "A2": "=B2"}), values)
    sheet = opened(content, data_only=True)["Sums"]
    assert (sheet["A1"].value, sheet["A2"].value) == (36526.5, None)


def test_each_sheet_gets_its_own_values_and_other_cells_are_left_alone():
    sheets = {"O&M <ö>": {"A1": "=1", "B1": LOOKALIKE}, "Other": {"A1": "=2", "AA10": 5}}
    content = add_cached_values(saved(**sheets), {"O&M <ö>": {"A1": 1}, "Other": {"A1": 2}})
    workbook = opened(content, data_only=True)
    assert [cell.value for cell in workbook["O&M <ö>"][1]] == [1, LOOKALIKE]
    assert (workbook["Other"]["A1"].value, workbook["Other"]["AA10"].value) == (2, 5)


def test_a_formula_without_a_value_is_not_passed_over():
    with pytest.raises(LookupError, match="Sums!A2"):
        add_cached_values(saved(Sums={"A1": "=1", "A2": "=2"}), {"Sums": {"A1": 1}})
