"""The same made-up output in every shape must come back as the same watts."""

import json

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.readers.monitoring.source import read_monitoring
from simulator.scenario.schema.files import TableOptions

HOURS = pd.date_range("2021-06-10", periods=24 * 6, freq="h")
SUN = np.sin((HOURS.hour.to_numpy() - 5) / 14 * np.pi).clip(0)
KW = pd.Series(SUN * np.repeat([4.1, 2.3, 3.7, 1.9, 4.4, 3.2], 24), HOURS).round(3)
DAYS = pd.date_range("2020-12-01", periods=60)
KWH = pd.Series(np.random.default_rng(0).uniform(5, 30, 60).round(1), DAYS)
STYLES = {
    "plain": {},
    "German": {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"},
    "tabs, a title and empty rows": {"sep": "\t", "title": "Plant report\n\n", "gap": "\n\n"},
    "capitals": {"upper": True},
}
styles = pytest.mark.parametrize("style", STYLES.values(), ids=STYLES)


def read(path, **options):
    return read_monitoring(path, TableOptions(**options))


def save(path, table, title="", gap="\n", upper=False, **style):
    text = title + pd.DataFrame(table).to_csv(index=False, lineterminator=gap, **style)
    path.write_text(text.upper() if upper else text, "utf-8")
    return path


def assert_watts(found, kw=KW):
    assert found.power_unit_known and found.parts is None
    assert found.readings.index.equals(kw.index)
    assert found.readings["power"].to_numpy() == pytest.approx(1000 * kw.to_numpy())


def choices(error):
    return [(choice.option, choice.value) for choice in error.value.problems[0].choices]


def long(series, label="Register", value="Quantity", **more):
    return pd.concat(
        pd.DataFrame({label: name, "Start": values.index, value: values.to_numpy(), **more})
        for name, values in series.items()
    )


@styles
@pytest.mark.parametrize(
    "headers", [{"Unit": "kWh"}, {"label": "Name", "value": "Energy (kWh)"}], ids=["bare", "named"]
)
def test_registers_in_rows(tmp_path, style, headers):
    registers = {"sold": (KW - 1).clip(0).round(3), "bought": (1 - KW).clip(0).round(3), "made": KW}
    assert_watts(read(save(tmp_path / "log.csv", long(registers, **headers), **style)))


def test_registers_known_only_by_codes_are_offered_as_choices(tmp_path):
    path = save(tmp_path / "log.csv", long({"B1": KW, "E1": 5 - KW}, Unit="kWh"))
    (warning,) = read(path).warnings
    assert [(c.option, c.value) for c in warning.choices] == [
        (("rows", "Register"), code) for code in ("B1", "E1")
    ]
    assert_watts(read(path, rows={"Register": "B1"}))


def test_a_lone_register_of_purchases_is_no_output(tmp_path):
    with pytest.raises(InputError, match="No column holds the power"):
        read(save(tmp_path / "log.csv", long({"bought": KW}, Unit="kWh")))


def test_sensors_in_rows_each_on_its_own_stamps(tmp_path):
    later = (2 * KW).shift(freq="7s").astype(object)
    later.iloc[0] = "unavailable"
    series = {"sensor.roof1_power": KW, "sensor.roof2_power": later, "sensor.irradiance": KW * 200}
    found = read(save(tmp_path / "log.csv", long(series, "entity_id", "state")))
    assert found.parts.sum().to_dict() == pytest.approx({"roof1": KW.sum(), "roof2": 2 * KW.sum()})
    assert found.readings["poa_global"].to_numpy() == pytest.approx(200 * KW.to_numpy())


@styles
@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("log_{:%Y_%m_%d}", "Period: {:%d/%m/%Y}\n"),
        ("{:%Y%m%d}", ""),
        ("{:%j}", "Day {:%d.%m.%Y}\n"),
    ],
)
def test_a_file_for_each_day(tmp_path, style, name, title):
    for day, kw in KW.groupby(HOURS.normalize()):
        table = {"Time": kw.index.strftime("%H:%M"), "Power [kW]": kw}
        save(tmp_path / f"{name.format(day)}.csv", table, **style | {"title": title.format(day)})
    assert_watts(read(tmp_path))


def test_a_days_date_that_reads_two_ways_is_asked_for(tmp_path):
    table = {"Time": HOURS[:24].strftime("%H:%M"), "Power [kW]": KW[:24]}
    path = save(tmp_path / "log.csv", table, title="Day: 10/06/2021\n")
    with pytest.raises(InputError, match=r"2021-06-10.*2021-10-06") as error:
        read(path)
    assert choices(error) == [(("date_order",), "dmy"), (("date_order",), "mdy")]
    assert_watts(read(path, date_order="dmy"), KW[:24])


@styles
@pytest.mark.parametrize("hour", ["{0}:00", "{0:02}:00-{1:02}:00", "H{1}", "{1}"])
def test_a_row_for_each_day(tmp_path, style, hour):
    grid = KW.to_numpy().reshape(-1, 24)
    hours = {hour.format(n, n + 1): grid[:, n] for n in range(24)}
    table = {"Day": HOURS[::24], **hours, "Total": grid.sum(axis=1).round(3)}
    title = "Yield in kWh of a 5 kW plant\n"
    assert_watts(read(save(tmp_path / "log.csv", table, **style | {"title": title})))


@styles
@pytest.mark.parametrize("years_across", [False, True])
def test_years_against_months(tmp_path, style, years_across):
    months = pd.date_range("2019-01-01", periods=36, freq="MS")
    kw = pd.Series(KWH.to_numpy()[:36], months)
    kwh = (kw * 24 * months.days_in_month).round(1).to_numpy().reshape(3, 12)
    grid = pd.DataFrame(kwh, [2019, 2020, 2021], months[:12].strftime("%b"))
    table = (grid.T if years_across else grid).rename_axis("kWh").reset_index()
    assert_watts(read(save(tmp_path / "log.csv", table, **style)), kw)


def workbook(path, sheets):
    with pd.ExcelWriter(path) as book:
        for name, kwh in sheets.items():
            kwh.rename("Energy (kWh)").rename_axis("Date").to_excel(book, sheet_name=name)
    return path


def test_sheets_are_years_or_inverters_and_otherwise_a_choice(tmp_path):
    path = tmp_path / "log.xlsx"
    assert_watts(read(workbook(path, {y: KWH[y] for y in ("2021", "2020")})), KWH / 24)
    parts = read(workbook(path, {"Inverter 1": KWH, "Inverter 2": 2 * KWH})).parts
    assert list(parts) == ["Inverter 1", "Inverter 2"]
    with pytest.raises(InputError, match="same times") as error:
        read(workbook(path, {"Actual": KWH, "Budget": 2 * KWH}))
    assert choices(error) == [(("sheet",), "Actual"), (("sheet",), "Budget")]


@pytest.mark.parametrize(
    ("names", "warns"), [(("Actual", "Budget"), True), (("Dec 20", "Jan 21"), False)]
)
def test_sheets_that_follow_each_other_under_unlike_names_are_named(tmp_path, names, warns):
    found = read(workbook(tmp_path / "log.xlsx", {names[0]: KWH["2020"], names[1]: KWH["2021"]}))
    assert any("joined as one" in warning.message for warning in found.warnings) == warns


def test_a_register_that_changes_its_unit_is_one_series(tmp_path):
    rows = [
        long({"Production": 1000 * KWH["2020"]}, Unit="Wh"),
        long({"Production": KWH["2021"], "Consumption": KWH / 2}, Unit="kWh"),
    ]
    assert_watts(read(save(tmp_path / "log.csv", pd.concat(rows))), KWH / 24)


def read_json(folder, **content):
    (folder / "log.json").write_text(json.dumps({"unit": "kWh", **content}))
    return read(folder / "log.json")


def test_json_with_a_list_for_each_year_is_one_record(tmp_path):
    years = {"2020": RECORDS[:31], "2021": RECORDS[31:40]}
    assert_watts(read_json(tmp_path, energy=years), KWH[:40] / 24)


def test_json_inverters_are_told_apart_by_their_numbers(tmp_path):
    found = read_json(tmp_path, inverters=[{"id": n, "values": RECORDS} for n in (1, 2)])
    assert found.parts.sum(axis=1).to_numpy() == pytest.approx(2000 * KWH.to_numpy() / 24)


def test_the_numbers_of_json_pages_are_no_parts(tmp_path):
    rows = [{"date": day, "energy_kwh": kwh} for day, kwh in BY_DAY.items()]
    pages = [{"id": n, "values": rows[n : n + 20]} for n in (0, 20, 40)]
    assert_watts(read_json(tmp_path, pages=pages), KWH / 24)


def test_registers_with_the_unit_in_their_names_stay_apart(tmp_path):
    rows = long({"roof1_energy_kwh": KWH, "roof2_energy_kwh": 2 * KWH})
    parts = read(save(tmp_path / "log.csv", rows)).parts
    assert parts.sum(axis=1).to_numpy() == pytest.approx(3000 * KWH.to_numpy() / 24)


def test_a_shorter_json_list_is_named(tmp_path):
    found = read_json(tmp_path, east=RECORDS, west=RECORDS[40:])
    assert any("'west' are not read" in warning.message for warning in found.warnings)


BY_DAY = {f"{day:%F}": kwh for day, kwh in KWH.items()}
RECORDS = [{"date": day, "value": kwh} for day, kwh in BY_DAY.items()]
DOCUMENTS = {
    "nested": {"energy": {"timeUnit": "DAY", "unit": "kWh", "values": RECORDS}},
    "meters": {
        "unit": "kWh",
        "meters": [
            {"type": "Consumption", "values": [r | {"value": 3} for r in RECORDS]},
            {"type": "Production", "values": RECORDS},
        ],
    },
    "a list": [{"day": day, "energy_kwh": kwh} for day, kwh in BY_DAY.items()],
    "by date": {"unit": "kWh", "data": BY_DAY},
    "pairs": {"unit": "kWh", "data": list(BY_DAY.items())},
    "columns": {"time": list(BY_DAY), "yield_kwh": list(BY_DAY.values())},
}


@pytest.mark.parametrize("document", DOCUMENTS)
def test_a_portals_json(tmp_path, document):
    (tmp_path / "log.json").write_text(json.dumps(DOCUMENTS[document], indent=1))
    assert_watts(read(tmp_path), KWH / 24)


@pytest.mark.parametrize("text", ['{"energy": [{"date": ', '{"site": "Barn"}'])
def test_json_without_records_is_refused(tmp_path, text):
    (tmp_path / "log.json").write_text(text)
    with pytest.raises(InputError, match="The JSON"):
        read(tmp_path / "log.json")


def test_one_plant_counted_two_ways_is_not_two_parts(tmp_path):
    life, today = 900 + KW.cumsum(), KW.groupby(HOURS.date).cumsum()
    found = read(
        save(tmp_path / "log.csv", {"time": HOURS, "Razem (kWh)": life, "Dzis (kWh)": today})
    )
    assert found.parts is None
    assert found.readings["power"].sum() == pytest.approx(1000 * KW.sum())
    twins = {"time": HOURS, "Barn (kWh)": life, "Shed (kWh)": life + 5000}
    assert list(read(save(tmp_path / "log.csv", twins)).parts) == ["Barn", "Shed"]


def test_tilted_irradiance_is_preferred_to_horizontal_and_diffuse(tmp_path):
    planes = {"Global_Horizontal_Radiation": 170, "Radiation_Global_Tilted": 200}
    light = {name: KW * n for name, n in (planes | {"Radiation_Diffuse_Tilted": 30}).items()}
    found = read(save(tmp_path / "log.csv", {"time": HOURS, "Active_Power": KW, **light}))
    assert found.readings["poa_global"].to_numpy() == pytest.approx(200 * KW.to_numpy())


@pytest.mark.parametrize("header", ["Export (MWh)", "Energy exported to grid [MWh]", "Feed-in MWh"])
def test_export_is_the_output_unless_the_site_uses_energy(tmp_path, header):
    table = {"Date": DAYS, header: KWH / 1000, "Import (kWh)": 0.1}
    found = read(save(tmp_path / "log.csv", table))
    assert_watts(found, KWH / 24)
    assert "uses none of it" in found.warnings[-1].message
    path = save(tmp_path / "log.csv", table | {"Import (kWh)": 8.5})
    with pytest.raises(InputError, match="only a part of the output") as error:
        read(path)
    assert choices(error) == [(("columns", "power"), header)]
    assert_watts(read(path, columns={"power": header}), KWH / 24)


def test_a_unit_for_each_month_names_no_part(tmp_path):
    found = read(save(tmp_path / "log.csv", {"Datum": DAYS, "Ertrag in kWh/Tag": KWH}))
    assert_watts(found, KWH / 24)
    assert found.warnings == ()


def test_a_status_or_a_grid_meter_beside_the_output_changes_nothing(tmp_path):
    status = np.where(KW > 0, "Feed-in", "Standby")
    save(tmp_path / "inverter.csv", {"time": HOURS, "Status": status, "Pac (kW)": KW})
    save(tmp_path / "meter.csv", {"time": HOURS, "Export (kWh)": KW / 2, "Import (kWh)": 1.5})
    save(tmp_path / "sensor.csv", {"time": HOURS, "Value": 20.5})
    assert_watts(read(tmp_path))


def test_a_lone_series_with_no_name_asks_for_its_unit(tmp_path):
    path = save(tmp_path / "log.csv", {"time": HOURS, "value": KW})
    assert read(path).warnings[-1].choices[1].value == "kW"
    assert_watts(read(path, units={"power": "kW"}))
