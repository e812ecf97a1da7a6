"""The terminal, CSV and JSON."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from simulator.errors import Problem
from simulator.report.csv_tables import csv_files
from simulator.report.document import Column, Document, Formula, Show, Table
from simulator.report.formatting import format_number, rounded_range
from simulator.report.json_text import json_text
from tests.report.samples import AWKWARD_NAMES, gallery, printed


def one_table(columns, rows):
    return Document("T", summary=[Table("Table", columns, rows, show=Show.EVERYWHERE)])


def csv_rows(document):
    content = csv_files(document)["table.csv"]
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.parametrize(
    ("value", "kind", "text"),
    [
        (-7165.04, "money", "-7,165"),
        (-0.2, "money", "0"),
        (2024, "year", "2024"),
        (0.141861, "price", "0.1419"),
        (np.float32(4.055), "percent", "4.05"),
        (0.1205, "exact", "0.1205"),
        (123456789.5, "exact", "123,456,789.5"),
        (np.inf, "number", "–"),
        (pd.NA, "count", "–"),
    ],
)
def test_numbers(value, kind, text):
    assert format_number(value, kind) == text


@pytest.mark.parametrize("width", [40, 60, 80, 200])
def test_a_wide_table_goes_on_below_with_every_number_whole(width):
    columns = [
        Column("Case"),
        *(Column(f"Net present value {n}", "USD", "money") for n in range(9)),
    ]
    values = [-123_456_789_000 - n for n in range(9)]
    text = printed(one_table(columns, [["a long name " * 5, *values]]), width)
    assert all(f"{value:,}" in text for value in values)
    assert max(map(len, text.splitlines())) <= width


def test_markup_and_control_characters_are_shown_not_obeyed():
    text = printed(gallery(AWKWARD_NAMES))
    assert "[bold]x[/bold] :smile:" in text
    assert r"bell\x07 \x1b[31mred" in text
    assert not {"\x07", "\x1b"} & set(text)


@pytest.mark.parametrize(("encoding", "name"), [("ascii", "Vanhalls"), ("cp1252", "Vanhälls")])
def test_a_plain_console(encoding, name):
    assert rf"{name} \u5c4b\u6839" in printed(gallery(AWKWARD_NAMES), encoding=encoding)


def test_parts_and_columns_show_only_where_they_are_meant_to():
    columns = [Column("Everywhere"), Column("Filed", show=Show.FILES)]
    document = one_table(columns, [["a", "b"]])
    assert "Filed" not in printed(document)
    assert csv_rows(document)[0] == ["Everywhere", "Filed"]
    assert "Irradiation" not in printed(gallery())


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="needs 1 cells"):
        Table("T", [Column("A")], [[1, 2]])


def test_csv_keeps_numbers_exact_and_text_harmless():
    names = ["=1+1", " +1", "-x", "@A1", "\t=1", "a;=1+1", 'a,"b"', "Vanhälls"]
    columns = [Column("=Case"), Column("NPV", "USD", "money"), Column("IRR", "%", "percent")]
    rows = csv_rows(one_table(columns, [[n, Formula("A1", -1 / 3), np.nan] for n in names]))
    assert rows[0] == ["'=Case", "NPV (USD)", "IRR (%)"]
    safe = ["'=1+1", "' +1", "'-x", "'@A1", "' =1", "a;'=1+1", 'a,"b"', "Vanhälls"]
    assert rows[1:] == [[name, repr(-1 / 3), ""] for name in safe]


def test_csv_names_are_distinct_and_stay_in_their_folder():
    titles = ["Cracks", "cracks", "../../x", "[]:*?", "CON"]
    document = Document("T", summary=[Table(title, [Column("A")], [[1]]) for title in titles])
    names = ["cracks.csv", "cracks-2.csv", "x.csv", "table.csv", "con-2.csv"]
    assert list(csv_files(document)) == names


def test_json_has_null_and_never_nan():
    data = {
        "numbers": [np.float32(0.5), np.int64(3), np.bool_(True), np.nan, -np.inf, pd.NA, pd.NaT],
        "vector": np.array([[1.0, np.nan]]),
        "years": pd.DataFrame({"kwh": [1.5, np.nan]}, pd.Index([1, 2], name="year")),
        "series": pd.Series({np.int64(1): 2.0}),
        "warning": Problem("Odd.", key=("cases", 0)),
        "when": pd.Timestamp("2020-01-02 03:00", tz="UTC"),
        "path": Path("å"),
    }
    text = json_text(data)
    assert text.isascii()
    assert json.loads(text) == {
        "numbers": [0.5, 3, True, None, None, None, None],
        "vector": [[1.0, None]],
        "years": [{"year": 1, "kwh": 1.5}, {"year": 2, "kwh": None}],
        "series": {"1": 2.0},
        "warning": {
            "message": "Odd.",
            "remedy": "",
            "file": None,
            "line": None,
            "key": ["cases", 0],
            "choices": [],
        },
        "when": "2020-01-02T03:00:00+00:00",
        "path": "å",
    }


def test_json_refuses_what_it_does_not_know():
    with pytest.raises(TypeError, match="object has no JSON form"):
        json_text(object())


def test_a_narrow_range_keeps_the_digit_that_tells_its_ends_apart():
    assert rounded_range(1_072_000, 1_141_000) == "1,070,000 to 1,140,000"
    assert rounded_range(1_272, 5_141) == "1,300 to 5,100"
    assert rounded_range(14_790, 14_810) == "about 14,800"
