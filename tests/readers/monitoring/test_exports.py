"""Made-up values in the shapes that portals and loggers export."""

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError
from simulator.readers.monitoring.source import read_monitoring
from simulator.scenario.schema.files import TableOptions

DAYS = pd.date_range("2021-01-13", periods=60)
KWH = np.random.default_rng(0).uniform(5, 30, len(DAYS)).round(1)
WATTS = KWH * 1000 / 24


def read(path, **options):
    return read_monitoring(path, TableOptions(**options))


def write(path, head, *columns, stamps=DAYS, form="%Y-%m-%d", mark=",", foot=""):
    rows = zip(stamps.strftime(form), *columns, strict=True)
    lines = (
        mark.join(f"{c:.10g}" if isinstance(c, float) else str(c) for c in row) for row in rows
    )
    body = "\n".join(lines)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"{head}\n{body}\n{foot}", encoding="utf-8")
    return path


OTHER = KWH[::-1] + 1
PLANTS = {
    "SolarEdge": ("Time,System Production (Wh)", 1000 * KWH),
    "SolarEdge, newer": ("Measurement Time,Consumption (Wh),Production (Wh)", OTHER, 1000 * KWH),
    "Enphase": (
        "Date/Time,Energy Produced (Wh),Energy Consumed (Wh),Exported to Grid (Wh)",
        *(1000 * KWH, OTHER, OTHER),
    ),
    "Huawei": (
        "Plant Report_Made up\nStatistical Period,Global Irradiation (kWh/㎡),"
        "Theoretical Yield (kWh),"
        "PV Yield (kWh),Inverter Yield (kWh),Export (kWh),Specific Energy (kWh/kWp),"
        "Loss Due to Export Limitation (kWh),Peak Power (kW),Charge (kWh)",
        *(0 * KWH, OTHER, KWH, 0.98 * KWH, *[OTHER] * 5),
    ),
    "Fronius": (
        "Datum und Uhrzeit,Gesamt Erzeugung,Gesamt Verbrauch,Eigenverbrauch,"
        "Energie ins Netz eingespeist,Energie vom Netz bezogen\n"
        "[yyyy-MM-dd],[Wh],[Wh],[Wh],[Wh],[Wh]",
        *(1000 * KWH, *[OTHER] * 4),
    ),
    "Sungrow": ("Time,PV(kWh),Purchased Energy(kWh),Feed-in(kWh),Load(kWh)", KWH, *[OTHER] * 3),
    "Sungrow, a plant": ("Time,Plant/Daily Yield(kWh),Plant/Total Yield(MWh)", KWH, KWH.cumsum()),
    "Tesla": (
        "Date time,Home (kWh),Solar Energy (kWh),From Powerwall (kWh),From Grid (kWh),To Grid",
        *(OTHER, KWH, *[OTHER] * 3),
    ),
    "Sunny Portal": (" ,Made up / Total yield / Meter Change  [kWh]", KWH),
    "Sunny Explorer": (
        "sep=,\nVersion CSV1|Tool SE\n\n,SN: 21,SN: 21\n,SB 4000,SB 4000\n,21,21\n"
        ",Total yield,Day yield\n,Counter,Analog\nyyyy-MM-dd,kWh,kWh",
        *(900 + KWH.cumsum(), KWH),
    ),
    "a yield in hours": ("Date,Yield,Energy\n,h,kWh", OTHER, KWH),
    "phases": ("time,AC power L1 (W),AC power L2 (W),AC power (W)", OTHER, OTHER, WATTS),
}


@pytest.mark.parametrize("portal", PLANTS)
def test_the_plants_output_is_found_among_what_else_a_portal_lists(tmp_path, portal):
    found = read(write(tmp_path / "export.csv", *PLANTS[portal], foot="Total,5\n"))
    assert list(found.readings) == ["power"]
    assert found.readings["power"].to_numpy() == pytest.approx(WATTS)
    assert (found.parts, found.warnings) == (None, ())


HALVES = (0.25 * KWH, 0.75 * KWH)
PARTS = {
    "SolarEdge": (["Inv1", "Inv2"], "Time,Inv1 Eac (kWh),Inv2 Eac (kWh)", *HALVES),
    "Fronius": (
        ["Symo 5 (1)", "Symo 8 (2)"],
        "Date and time,Energy per inverter | Symo 5 (1),Energy per inverter | Symo 8 (2),"
        "Energy per inverter per kWp | Symo 5 (1),Total system\n,[kWh],[kWh],[kWh/kWp],[kWh]",
        *(*HALVES, OTHER, KWH),
    ),
    "Sungrow": (
        ["SG50(COM1-1)", "SG50(COM1-2)"],
        "Time,SG50(COM1-1)/Daily Yield(kWh),SG50(COM1-2)/Daily Yield(kWh)",
        *HALVES,
    ),
    "Sunny Explorer": (
        ["SN: 21", "SN: 22"],
        ",SN: 21,SN: 21,SN: 22,SN: 22\n,SB,SB,SB,SB\n,21,21,22,22\n"
        ",Gesamtertrag,Tagesertrag,Gesamtertrag,Tagesertrag\n,Counter,Analog,Counter,Analog\n"
        "yyyy-MM-dd,kWh,kWh,kWh,kWh",
        *(HALVES[0].cumsum(), HALVES[0], HALVES[1].cumsum(), HALVES[1]),
    ),
    "a quantity that only one has": (
        ["East", "West"],
        ",East,West,West\n,Day yield,Day yield,Total yield\nyyyy-MM-dd,kWh,kWh,kWh",
        *(*HALVES, HALVES[1].cumsum()),
    ),
    "merged cells": (
        ["East", "West"],
        ",East,,West,\nDate,Energy,Status,Energy,Status\n,kWh,,kWh,",
        *(HALVES[0], OTHER, HALVES[1], OTHER),
    ),
    "pandas": (["A", "B"], ",A,B\n,energy (kWh),energy (kWh)\ntime,,", *HALVES),
    "one header twice": (
        ["Yield (kWh) 1", "Yield (kWh) 2"],
        "time,Yield (kWh),Yield (kWh)",
        *HALVES,
    ),
    "numbers": (["1", "2"], "time,energy_1_kwh,energy_2_kwh", *HALVES),
    "only tags": (["WR 1", "WR 2"], "Datum,WR 1 [kWh],WR 2 [kWh]", *HALVES),
    "names": (["Barn", "Shed"], "Date,Barn (kWh),Shed (kWh),Both (kWh)", *HALVES, KWH),
    "names and a total": (["Barn", "Shed"], "Date,Barn (kWh),Shed (kWh),Total (kWh)", *HALVES, KWH),
    "strings on one voltage": (
        ["String 1", "String 2"],
        "time,DC voltage (V),String 1 current (A),String 2 current (A)",
        *(0 * KWH + 500, HALVES[0] / 12, HALVES[1] / 12),
    ),
    "inputs": (
        ["PV1", "PV2"],
        "Start Time,PV1 input voltage(V),PV2 input voltage(V),PV1 input current(A),"
        "PV2 input current(A),Phase A current(A),Active power(kW)",
        *(0 * KWH + 500, 0 * KWH + 500, HALVES[0] / 12, HALVES[1] / 12, OTHER, KWH / 24),
    ),
}


@pytest.mark.parametrize("shape", PARTS)
def test_parts_side_by_side(tmp_path, shape):
    names, *table = PARTS[shape]
    found = read(write(tmp_path / "export.csv", *table))
    assert list(found.parts) == names
    assert found.parts.to_numpy() == pytest.approx(np.outer(WATTS, [0.25, 0.75]))
    if "power" in found.readings:
        assert found.readings["power"].to_numpy() == pytest.approx(WATTS)


def test_a_pattern_names_parts_that_nothing_else_would(tmp_path):
    path = write(tmp_path / "log.csv", "time,Roof north,Roof south,Cellar", *HALVES, OTHER)
    with pytest.raises(InputError, match=r"No column holds the power.*\* in the header"):
        read(path)
    assert list(read(path, columns={"power": "Roof *"}).parts) == ["north", "south"]


def test_rows_of_parts_that_are_logged_seconds_apart_come_side_by_side(tmp_path):
    hours = pd.date_range("2021-06-01", periods=len(KWH), freq="h")
    stamps = hours.append(hours[10:] + pd.Timedelta("9s"))
    columns = ["A"] * 60 + ["B"] * 50, np.r_[KWH, OTHER[10:]], np.r_[WATTS, WATTS[10:]]
    head = "time,Device Name,power (W),irradiance"
    found = read(write(tmp_path / "log.csv", head, *columns, stamps=stamps, form="%F %T"))
    assert found.parts.index.equals(hours)
    assert found.parts["A"].tolist() == KWH.tolist()
    assert found.parts["B"].dropna().tolist() == OTHER[10:].tolist()
    assert found.readings["poa_global"].to_numpy() == pytest.approx(WATTS)


def test_one_input_alone_is_not_passed_off_as_the_plant(tmp_path):
    found = read(write(tmp_path / "log.csv", "time,DC Power MPPT1 (W)", WATTS))
    assert "'MPPT1' alone" in found.rate_warnings[0].message


def test_strings_with_no_voltage_are_parts_by_their_currents(tmp_path):
    head = "time,Pac (W),String 1 current (A),String 2 current (A)"
    found = read(write(tmp_path / "log.csv", head, WATTS, *HALVES))
    assert (list(found.parts), found.parts_in_watts) == (["String 1", "String 2"], False)
    assert (found.power_unit_known, found.rate_warnings) == (True, ())
    assert read(write(tmp_path / "log.csv", head.replace("Pac (W),", ""), *HALVES)).rate_warnings


def test_a_meter_goes_on_across_files_a_dropout_and_a_reset(tmp_path):
    meter = 1000 * (900 + np.r_[0, KWH[:-1]].cumsum())
    meter[45:] -= meter[44]
    meter[10] = 0
    head = (
        "Version CSV3|Tool WebUI;;\n;;\n;STP 8;STP 8\n;3001;3001\n"
        ";Metering.TotWhOut;Metering.GridMs.TotWhIn\n;Analog;Analog\nDD.MM.YYYY hh:mm:ss;[Wh];[Wh]"
    )
    for name, rows in (("b", slice(0, 30)), ("a", slice(30, 60))):
        columns = meter[rows], ["NaN"] * 30
        write(
            tmp_path / f"{name}.csv",
            head,
            *columns,
            stamps=DAYS[rows],
            form="%d.%m.%Y %T",
            mark=";",
        )
    found = read(tmp_path)
    power = found.readings["power"].dropna()
    assert DAYS.difference(power.index).equals(DAYS[[9, 10, 59]])
    assert power.to_numpy() == pytest.approx(pd.Series(WATTS, DAYS)[power.index].to_numpy())
    assert found.warnings == ()


def test_a_meters_rise_goes_with_the_light_of_its_own_day(tmp_path):
    path = write(
        tmp_path / "log.csv", "date,energy (kWh),irradiation (kWh/m2)", KWH.cumsum(), KWH / 5
    )
    readings = read(path).readings.dropna()
    assert (readings["power"] / readings["poa_global"]).to_numpy() == pytest.approx(5)


def test_a_counter_that_starts_again_each_day(tmp_path):
    hours = pd.date_range("2021-06-01", periods=240, freq="h")
    power = np.tile(np.sin(np.arange(24) / 24 * np.pi) * 1000, 10).round()
    today = power.reshape(10, 24).cumsum(axis=1).ravel()
    found = read(
        write(tmp_path / "log.csv", "time,E-Today (Wh)", today, stamps=hours, form="%F %R")
    )
    assert found.readings["power"].dropna().to_numpy() == pytest.approx(power[1:])


@pytest.mark.parametrize(("frequency", "form"), [("W", "%F"), ("MS", "%m.%Y"), ("ME", "%F")])
def test_totals_become_mean_power_over_their_own_length(tmp_path, frequency, form):
    stamps = pd.date_range("2019-01-01", periods=len(KWH), freq=frequency)
    days = 7 if frequency == "W" else stamps.days_in_month.to_numpy()
    path = write(tmp_path / "log.csv", "Date,Yield (kWh)", KWH * days, stamps=stamps, form=form)
    assert read(path).readings["power"].to_numpy() == pytest.approx(WATTS)


def test_months_in_a_column_beside_their_year(tmp_path):
    months = pd.date_range("2019-01-01", periods=len(KWH), freq="MS")
    path = write(tmp_path / "log.csv", "Year,Month,Yield (kWh)", KWH, stamps=months, form="%Y,%m")
    assert read(path).readings.index.equals(months)


def test_a_step_that_changes_midway(tmp_path):
    hours = pd.date_range("2021-06-01", periods=30, freq="h")
    stamps = hours.append(pd.date_range(hours[-1] + hours.freq, periods=30, freq="15min"))
    energy = WATTS * np.repeat([1, 0.25], 30)
    found = read(
        write(tmp_path / "log.csv", "time,Energy (Wh)", energy, stamps=stamps, form="%F %R")
    )
    assert found.readings["power"].to_numpy() == pytest.approx(WATTS)


def test_files_that_overlap_and_change_their_unit_are_one_record(tmp_path):
    unfinished = np.r_[KWH[:39], 0.1]
    first = write(tmp_path / "1.csv", "Time,Production (kWh)", unfinished, stamps=DAYS[:40])
    second = write(
        tmp_path / "2.csv", "Time,System Production (Wh)", 1000 * KWH[25:], stamps=DAYS[25:]
    )
    (tmp_path / "notes.txt").write_text("Exported by hand.\n")
    for given in ([second, first], tmp_path, tmp_path / "*.csv"):
        assert read(given).readings["power"].to_numpy() == pytest.approx(WATTS)
    assert [w.file for w in read(tmp_path).warnings] == [str(tmp_path / "notes.txt")]


def test_a_file_for_each_inverter_and_year_and_one_of_the_sensor(tmp_path):
    for name, energy in zip(("east", "west"), HALVES, strict=True):
        for year, rows in (("2020", slice(0, 30)), ("2021", slice(30, 60))):
            write(
                tmp_path / f"{name}_{year}.csv", "date,Yield (kWh)", energy[rows], stamps=DAYS[rows]
            )
    write(tmp_path / "sensor.csv", "date,Irradiation (kWh/m2)", KWH / 5)
    found = read(tmp_path)
    assert list(found.parts) == ["east", "west"]
    assert (found.parts.sum(axis=1) / found.readings["poa_global"]).to_numpy() == pytest.approx(5)


def test_files_that_differ_at_the_same_times_and_cannot_be_named_are_refused(tmp_path):
    for year, energy in zip(("2020", "2021"), HALVES, strict=True):
        write(tmp_path / f"log_{year}.csv", "date,Yield (kWh)", energy)
    with pytest.raises(InputError, match=r"log_2020.csv.*log_2021.csv.*same times"):
        read(tmp_path)


def test_an_empty_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="no table here"):
        read(tmp_path)
