"""A doubtful file's readings reach the caller as data, and each of them settles the question."""

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.errors import InputError
from tests import plants
from tests.readers.table.files import write, write_workbook

HOURS = pd.date_range("2021", "2022", freq="h", inclusive="left")


def applied(choice):
    value = choice.value
    for part in reversed(choice.option):
        value = {part: value}
    return value


def with_load(path, **options):
    finance = {"capex": 5000, "price_per_kwh": 0.2, "load": {"file": str(path), **options}}
    scenario = {"weather": "sample:greensboro", "arrays": [plants.array()], "finance": finance}
    return simulator.load(scenario)


def question(function, path):
    with pytest.raises(InputError) as caught:
        function(path)
    (problem,) = caught.value.problems
    return problem


@pytest.mark.parametrize(
    ("header", "cells", "mean_kw"),
    [
        ("time;load (kW)", ";1,234", [1234, 1.234]),
        ("time;Import (kWh);Export (kWh)", ";3;4", [3, 4]),
        ("time;Usage (kWh);Usage (kWh)", ";3;4", [3, 4]),
        ("time;load", ";2", [0.002, 2, 2000, 0.002, 2, 2000]),
        ("time;load (kW)", " CST;2", [2, 2, 2]),
    ],
)
def test_each_choice_settles_a_load(tmp_path, header, cells, mean_kw):
    times = HOURS
    if "CST" in cells:
        times = HOURS[HOURS != "2021-03-14 02:00"]
    path = write(tmp_path, header + "".join(f"\n{t}{cells}" for t in times.astype(str)))
    problem = question(with_load, path)
    assert problem.key == ("finance", "load")
    found = [with_load(path, **applied(choice)).load.mean() for choice in problem.choices]
    assert found == pytest.approx(mean_kw)


def test_each_sheet_is_a_choice(tmp_path):
    sheets = {name: [["load (kW)"], *[[kw]] * 8760] for name, kw in (("barn", 1), ("house", 2))}
    path = write_workbook(tmp_path, **sheets)
    choices = question(with_load, path).choices
    assert {c.label: with_load(path, **applied(c)).load.mean() for c in choices} == {
        "barn": 1,
        "house": 2,
    }


def test_a_warning_keeps_its_choices(tmp_path):
    path = write(tmp_path, "2\n" * 8760)
    (warning,) = (found for found in with_load(path).warnings if found.choices)
    assert not any(
        found.choices for found in with_load(path, **applied(warning.choices[1])).warnings
    )


def test_each_choice_settles_monitoring(tmp_path):
    days = pd.date_range("2018", "2022", inclusive="left")
    kwh = 20 * (1 - 0.01 * np.arange(len(days)) / 365.25)
    rows = (f"\n{day:%Y-%m-%d};{value:.3f}" for day, value in zip(days, kwh, strict=True))
    path = write(tmp_path, "Date;Energy (kWh)" + "".join(rows))
    choices = question(simulator.degradation, path).choices
    assert [choice.value for choice in choices] == [".", ","]
    for choice in choices:
        result = simulator.degradation(path, **applied(choice))
        assert result.rate_pct_per_year == pytest.approx(1, abs=0.05)


def test_the_orders_of_a_date_are_choices(tmp_path):
    rows = (f"\n{a}/{b}/{year},5" for year in (2019, 2020) for a, b in ((1, 2), (3, 7), (9, 4)))
    path = write(tmp_path, "Date,Energy (kWh)" + "".join(rows))
    choices = question(simulator.degradation, path).choices
    assert [applied(choice) for choice in choices] == [{"date_order": "dmy"}, {"date_order": "mdy"}]
    for choice in choices:
        with pytest.raises(InputError) as caught:  # Six days give no rate.
            simulator.degradation(path, **applied(choice))
        assert "date_order" not in str(caught.value)
