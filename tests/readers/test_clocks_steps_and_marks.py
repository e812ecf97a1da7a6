"""Ways to count hours, mix steps and write numbers, in load, weather and any other table."""

import numpy as np
import pandas as pd
import pytest

from simulator.readers.hourly_series import read_load
from simulator.readers.table.columns.requests import TIME, Column
from simulator.readers.table.reader import read_table
from simulator.scenario.schema.files import TableOptions
from tests.readers.table.files import POWER, read, refused, write, write_workbook
from tests.readers.weather import years

HOURS, QUARTERS = (pd.date_range("2021", "2022", freq=f, inclusive="left") for f in ("h", "15min"))
PARTS = "Year,Month,Day,Hour,Minute"


def kw(times):
    """Every hour of the day and every day of the week differs, so any shift shows."""
    return 10.0 + times.hour + 30 * times.day_of_week


def load(folder, header, rows, **options):
    return read_load(write(folder, "\n".join((header, *rows, ""))), TableOptions(**options))


def day(t):
    return f"{t.year},{t.month},{t.day}"


@pytest.mark.parametrize(
    ("times", "header", "stamp"),
    [
        (HOURS, PARTS, lambda t: f"{day(t)},{t.hour + 1},30"),
        (HOURS, PARTS.upper(), lambda t: f"{day(t)},{t.hour + 1},60"),
        (HOURS, PARTS, lambda t: f"{day(t)},{t.hour},60"),
        (QUARTERS, PARTS, lambda t: f"{day(t)},{t.hour + 1},{t.minute}"),
        (QUARTERS, PARTS, lambda t: f"{day(t)},{t.hour + 1},{t.minute + 15}"),
        (QUARTERS, PARTS, lambda t: f"{day(t)},{t.hour + 1},{t.minute + 7.5}"),
        (QUARTERS, "Year,Month,Day,Hour", lambda t: f"{day(t)},{t.hour + (t.minute + 7.5) / 60}"),
        (QUARTERS, "Time", lambda t: f"{t.day}.{t.month}.2021 {t.hour or 24}:{t.minute:02}"),
    ],
)
def test_hours_count_from_0_or_1_with_any_minutes(tmp_path, times, header, stamp):
    kwh = kw(times) * len(HOURS) / len(times)
    found = load(tmp_path, f"{header},Load (kWh)", map("{},{}".format, map(stamp, times), kwh))
    assert found.values == pytest.approx(kw(HOURS)) and not found.warnings


def test_one_mistyped_hour_moves_no_other(tmp_path):
    rows = [f"{t:%Y-%m-%d %H:%M},1" for t in HOURS[:480] if t.hour] + ["2021-01-21 24:30,1"]
    table = read(tmp_path, "\n".join(["time,power", *rows]))
    assert table.frame["time"].iloc[0] == HOURS[1] and "24:30" in table.warnings[0].message


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d-%H:%M:%S", "%Y-%m-%d-%H-%M-%S", "%Y-%m-%d-%H.%M.%S", "%Y-%m-%d_%H-%M"),
        *("%Y-%m-%d-%H%M", "%Y%m%d-%H%M%S", "%d.%m.%Y-%H:%M", "%Y-%m-%d %H-%M-%S"),
    ],
)
def test_a_dash_before_the_time_of_day_starts_no_interval(tmp_path, spelling):
    times = QUARTERS[2000:2100]
    table = read(tmp_path, "time;power\n" + "".join(f"{t};1\n" for t in times.strftime(spelling)))
    assert table.frame["time"].tolist() == times.tolist() and table.stamps is None


@pytest.mark.parametrize("header", ["Jahr;Monate", "YEARS;MONTHS", "Jaar;Maand", "År;Månad"])
def test_year_and_month_make_a_time(tmp_path, header):
    table = read(tmp_path, f"{header};power\n2020;12;5\n\n2021;1;6\n")
    assert table.frame["time"].astype(str).tolist() == ["2020-12-01", "2021-01-01"]


@pytest.mark.parametrize("column", ["column 2", "column 4"])
def test_each_column_of_energy_has_its_own_step(tmp_path, column):
    rows = (
        f"{t},{'-,-' if t.minute else f'{power},kwh'},{power / 4},kwh"
        for t, power in zip(QUARTERS, kw(QUARTERS), strict=True)
    )
    found = load(tmp_path, "Start,Usage,Units,Usage,Units", rows, columns={"load": column})
    assert found.values == pytest.approx(kw(HOURS)) and not found.warnings


def test_scattered_gaps_make_no_longer_step(tmp_path):
    is_empty = np.random.default_rng(0).random(960) < 0.6
    rows = (f"{t},{'' if no else 250}\n" for t, no in zip(QUARTERS, is_empty, strict=False))
    assert read(tmp_path, "time,power (Wh)\n" + "".join(rows)).frame["power"].max() == 1000


def in_quarters(hours):
    """Stamped at their ends, as the hours are."""
    return pd.concat(years.shifted(hours, -n / 4) for n in range(4)).sort_index()


@pytest.mark.parametrize(("stamps", "early"), [("end", 0), ("start", 1), ("middle", 0.5)])
def test_weather_may_change_its_step(tmp_path, stamps, early):
    hours = years.greensboro()
    first, rest = hours[:5000], in_quarters(hours[5000:])
    table = pd.concat([years.shifted(first, -early), years.shifted(rest, -early / 4)])
    weather = years.load(tmp_path, table, years.SITE)
    years.assert_is_greensboro(weather)
    assert f"stamped at its {stamps}" in weather.description and not weather.warnings


def test_weather_in_two_steps_asks_what_its_stamps_mean(tmp_path):
    hours = years.greensboro()
    table = pd.concat([hours[:5000], in_quarters(hours[5000:])])[2:-2]
    choices = years.refusal(tmp_path, table, years.SITE).choices
    assert [choice.value for choice in choices] == ["start", "middle", "end"]
    weather = years.load(tmp_path, table, years.SITE, options={"stamps": "end"})
    assert years.yearly_kwh_m2(weather) == pytest.approx(hours["ghi"].sum() / 1000)


@pytest.mark.parametrize(("first_hour", "step_min"), [(1, 60), (0, 15), (1, 15)])
def test_sam_weather_stamped_in_the_middle(tmp_path, first_hour, step_min):
    hours = years.greensboro()
    starts = years.shifted(hours if step_min == 60 else in_quarters(hours), -step_min / 60)
    table = years.dated_columns(starts, ["GHI", "DNI", "DHI", "Tdry", "Wspd"])
    table = table.assign(Hour=table["Hour"] + first_hour, Minute=table["Minute"] + step_min / 2)
    head = "Latitude,Longitude,Time Zone,Elevation\n36.1,-79.95,-5,273\n"
    years.assert_is_greensboro(years.load(tmp_path, head + table.to_csv(index=False)))


def test_a_met_file_is_named(tmp_path):
    text = "PVObject_=pvMeteo\n  Version=7.4.0\nEnd of PVObject pvMeteo\n"
    problem = years.refusal(tmp_path, text, encoding="utf-8-sig")
    assert "PVsyst .MET file" in problem.message and "export hourly GlobHor" in problem.remedy


@pytest.mark.parametrize(
    "text",
    [
        'time,power\n1/21/2021,"14,530"\n1/22/2021,"9,871"\n',
        "time;power\n21.1.2021;14.530\n22.1.2021;9.871\n23.1.2021;980\n",
    ],
)
def test_signs_of_thousands_are_followed_and_told(tmp_path, text):
    table = read(tmp_path, text)
    assert table.frame["power"].tolist()[:2] == [14530, 9871]
    assert [choice.value for choice in table.warnings[0].choices] == [".", ","]


def test_signs_of_decimal_commas_come_first(tmp_path):
    text = 'time,power\n1/21/2021,"14,530"\n1/22/2021,"0,871"\n'
    assert read(tmp_path, text).frame["power"].tolist() == [14.53, 0.871]
    assert refused(read, tmp_path, 'time,power\n21.1.2021,"14,530"\n').choices


def test_the_consumed_energy_is_the_load(tmp_path):
    header = "Time,Energy Produced (Wh),Energy Consumed (Wh),Exported to Grid (Wh),Import (Wh)"
    assert load(tmp_path, header, (f"{t},900,700,300,100" for t in HOURS)).values == pytest.approx(
        0.7
    )


def test_a_lone_export_is_load_with_a_warning(tmp_path):
    found = load(tmp_path, "Time,Export (MWh)", (f"{t},2" for t in HOURS))
    assert found.values == pytest.approx(2000) and "sent out" in found.warnings[0].message


def test_a_cross_is_missing_among_numbers_but_not_among_text(tmp_path):
    wanted = (POWER, Column("mark", kind="text"))
    table = read(tmp_path, "power,mark\n1,x\nx,x\nX,a\n***,b\n2,c\n", wanted)
    assert table.frame["power"].dropna().tolist() == [1, 2] and not table.warnings
    assert table.frame["mark"].tolist()[:2] == ["x", "x"]


@pytest.mark.parametrize("header", ["label", "Anomaly type", "Label of anomaly"])
@pytest.mark.parametrize(
    "labels", [["Hot cell", "Open string"], ["Crack", "Hot cell 2", "A b c d"]]
)
def test_one_column_is_not_split_at_its_spaces(tmp_path, header, labels):
    wanted = [Column("label", ("anomaly type", "label of anomaly"), "text", required=True)]
    assert read(tmp_path, "\n".join([header, *labels]), wanted).frame["label"].tolist() == labels


@pytest.mark.parametrize("title", ["Remark on the plant", "Remark;none", "Date;unknown"])
@pytest.mark.parametrize("rows", [150, 400])
def test_a_header_too_far_down_is_named(tmp_path, title, rows):
    lines = [*[title] * rows, "site;time;power;state", *(f"A;{t};1;ok" for t in HOURS[:30])]
    book = write_workbook(tmp_path, data=[line.split(";") for line in lines])
    for path in (write(tmp_path, "\n".join(lines)), book):
        problem = refused(read_table, path, (TIME, POWER))
        assert f"header seems to be on line {rows + 1}" in problem.message


def test_a_running_total_is_not_preferred_to_the_power_beside_it(tmp_path):
    rows = (f"{t},2,{2 * n}" for n, t in enumerate(HOURS))
    found = load(tmp_path, "Time,Power (kW),Total consumption (kWh)", rows)
    assert found.values.sum() == pytest.approx(2 * 8760)
