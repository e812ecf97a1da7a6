"""One known year, written on many clocks: each is read right or refused, and never shifted."""

import numpy as np
import pandas as pd
import pytest

from simulator.readers.hourly_series import read_load, read_prices
from simulator.scenario.schema.files import TableOptions
from tests.readers.scenario_file import files as scenarios
from tests.readers.table.files import advised, refused, write

HOUR = pd.Timedelta(hours=1)
KNOWN = np.random.default_rng(0).integers(1, 1000, 8760)
STANDARD_HOURS = {
    **{"Europe/Lisbon": 0, "Europe/Vienna": 1, "Europe/Helsinki": 2, "America/Chicago": -6},
    **{"Australia/Sydney": 10, "Australia/Adelaide": 9.5, "Pacific/Auckland": 12},
    **{"America/Santiago": -4, "Asia/Jerusalem": 2, "Asia/Kolkata": 5.5, "Africa/Johannesburg": 2},
}


def local_year(zone, month=1, minutes=60, year=2022):
    """The starts of twelve months' intervals, and each one's value in the known year."""
    first = pd.Timestamp(year, month, 1, tz=zone)
    last = first + pd.DateOffset(years=1)
    starts = pd.date_range(first, last, freq=f"{minutes}min", inclusive="left")
    standard = starts.tz_convert(None) + STANDARD_HOURS[zone] * HOUR
    day = standard.day_of_year - 1 - (standard.is_leap_year & (standard.month > 2))
    return starts, KNOWN[day * 24 + standard.hour]


def wall(times):
    return times.tz_localize(None).to_numpy().astype("datetime64[m]").astype(str).astype(object)


def with_offset(times):
    minutes = (times.tz_localize(None) - times.tz_convert(None)) // pd.Timedelta(minutes=1)
    return wall(times) + [f"{'+-'[m < 0]}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in minutes]


def numbered(starts, _):
    dates = pd.Series([stamp[:10] for stamp in wall(starts)])
    return "date;period", dates + ";" + (dates.groupby(dates).cumcount() + 1).astype(str)


CONVENTIONS = {
    "start": lambda starts, step: ("time", wall(starts)),
    "middle": lambda starts, step: ("time", wall(starts + step / 2)),
    "end": lambda starts, step: ("time", wall(starts + step)),
    "end on the clock of the start": lambda starts, step: (
        "time",
        wall(starts.tz_localize(None) + step),
    ),
    "start with offset": lambda starts, step: ("time", with_offset(starts)),
    "end with offset": lambda starts, step: ("time", with_offset(starts + step)),
    "start in UTC": lambda starts, step: ("from", wall(starts.tz_convert(None)) + "Z"),
    "end in UTC": lambda starts, step: ("end (UTC)", wall((starts + step).tz_convert(None))),
    "span": lambda starts, step: ("time", wall(starts) + " - " + wall(starts + step)),
    "two columns": lambda starts, step: ("b;a", wall(starts + step) + ";" + wall(starts)),
    "numbered": numbered,
}


def file_of(tmp_path, header, cells, values, quantity="load (kW)"):
    rows = (f"{cell};{value}\n" for cell, value in zip(cells, values, strict=True))
    return write(tmp_path, f"{header};{quantity}\n{''.join(rows)}")


def check_known_year(tmp_path, zone, convention, month, minutes, year, names_zone, newest_first):
    starts, values = local_year(zone, month, minutes, year)
    header, cells = CONVENTIONS[convention](starts, pd.Timedelta(minutes=minutes))
    order = slice(None, None, -1 if newest_first else 1)
    read, quantity = (read_prices, "price (NOK/kWh)") if month % 2 else (read_load, "load (kW)")
    path = file_of(tmp_path, header, list(cells)[order], values[order], quantity)
    named = zone if names_zone and "UTC" not in header else None
    series = read(path, TableOptions(time_zone=named))
    # Where zones differ on 29 February, its hours fall on the days around it.
    is_leap = (starts.is_leap_year & starts.day_of_year.isin([59, 60, 61])).any()
    compared = ~(is_leap & np.isin(np.arange(8760) // 24, (58, 59)))
    found = series.on_clock(STANDARD_HOURS[zone])
    if "UTC" in convention and STANDARD_HOURS[zone] % 1 and minutes < 60:
        # UTC's hours straddle the site's, which then share their neighbours' values evenly.
        expected = KNOWN / 2 + (np.roll(KNOWN, 1) + np.roll(KNOWN, -1)) / 4
        assert (np.abs(found - expected)[compared] > 1e-9).sum() <= 4
    else:
        assert np.array_equal(found[compared], KNOWN[compared])


@pytest.mark.parametrize("seed", range(33))
def test_a_known_year_is_never_shifted(tmp_path, seed):
    random = np.random.default_rng(seed)
    zone = list(STANDARD_HOURS)[(seed + 3 * (seed // 11)) % 11]
    check_known_year(
        tmp_path,
        zone,
        convention=list(CONVENTIONS)[seed % 11],
        month=int(random.integers(1, 13)),
        minutes=int(random.choice([60, 60, 60, 30, 15])),
        year=int(random.choice([2021, 2022, 2023])),
        names_zone=random.random() < 0.3,
        newest_first=random.random() < 0.2,
    )


@pytest.mark.parametrize(("zone", "site_h"), [("Europe/Vienna", 0), ("Europe/Lisbon", -1)])
def test_the_hour_of_europes_change_gives_the_zone(tmp_path, zone, site_h):
    starts, values = local_year(zone)
    load = read_load(file_of(tmp_path, "time", wall(starts), values))
    assert np.array_equal(load.on_clock(site_h), np.roll(KNOWN, -1))
    assert np.array_equal(load.on_clock(-6), KNOWN) and not load.zone_warnings(site_h)


def test_numbered_hours_leave_the_european_zone_open(tmp_path):
    starts, values = local_year("Europe/Vienna")
    path = file_of(tmp_path, *numbered(starts, HOUR), values)
    (doubt,) = read_load(path).zone_warnings(0)
    assert "UTC+0 or UTC+1 or UTC+2" in doubt.message
    load = read_load(path, TableOptions(**advised(doubt.remedy)))
    assert np.array_equal(load.on_clock(1), KNOWN) and not load.zone_warnings(0)


def scenario_with_load(tmp_path, weather):
    finance = "finance: {capex: 1, price_per_kwh: 0.2, export_price_per_kwh: 0, load: table.csv}"
    base = scenarios.PLANT.replace("sample:greensboro", weather)
    return scenarios.load(tmp_path, finance, base)


@pytest.mark.parametrize(("offset", "doubts"), [("", 1), (", utc_offset_hours: 1", 0)])
def test_an_open_zone_is_doubted_until_the_site_states_its_own(tmp_path, offset, doubts):
    starts, values = local_year("Europe/Vienna")
    file_of(tmp_path, *numbered(starts, HOUR), values)
    months = f"{{ghi_kwh_m2: {[100] * 12}, temp_air_c: {[15] * 12}}}"
    site = f"site: {{latitude_deg: 38, longitude_deg: -4{offset}}}"
    inputs = scenario_with_load(tmp_path, f"{months}\n{site}")
    assert sum("names no zone" in warning.message for warning in inputs.warnings) == doubts
    assert np.array_equal(inputs.load, KNOWN)


def test_weather_with_no_place_or_zone_shares_the_files_clock(tmp_path):
    starts, values = local_year("Europe/Vienna")
    file_of(tmp_path, "time", wall(starts), values)
    hours = pd.date_range("2022", periods=8760, freq="h")
    light = (700 * np.cos((hours.hour.to_numpy() - 11.5) * np.pi / 12)).clip(0).round()
    pd.DataFrame({"time": hours, "poa": light, "temp_air": 15}).to_csv(tmp_path / "sky.csv")
    assert np.array_equal(scenario_with_load(tmp_path, "sky.csv").load, KNOWN)


def test_stamps_that_may_start_or_end_name_both_readings(tmp_path):
    starts, values = local_year("Europe/Vienna", month=7)
    path = file_of(tmp_path, "time", wall((starts + HOUR).tz_convert(None)) + "Z", values)
    (doubt,) = read_load(path).warnings
    assert "starts or ends" in doubt.message
    load = read_load(path, TableOptions(**advised(doubt.remedy, 1)))
    assert np.array_equal(load.on_clock(1), KNOWN) and not load.warnings


def test_a_filler_in_the_skipped_hour_is_left_out(tmp_path):
    starts, values = local_year("Europe/Vienna")
    load = read_load(file_of(tmp_path, "time", [*wall(starts), "2022-03-27T02:00"], [*values, 0]))
    assert np.array_equal(load.values, KNOWN) and load.warnings[0].line == 8762


def test_a_zone_that_the_clock_does_not_follow_is_corrected_by_its_remedy(tmp_path):
    path = file_of(tmp_path, "time", wall(pd.date_range("2022", periods=8760, freq="h")), KNOWN)
    problem = refused(read_load, path, TableOptions(time_zone="America/Chicago"))
    load = read_load(path, TableOptions(**advised(problem.remedy)))
    assert np.array_equal(load.on_clock(-6), KNOWN)
