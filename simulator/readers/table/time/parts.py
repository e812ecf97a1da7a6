"""A time that is spread over several columns, put together as one stamp."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulator.readers.table.time.stamps import is_serial

Texts = NDArray[np.object_]


def join_parts(parts: dict[str, Texts]) -> Texts:
    """The parts of each time as one stamp."""
    stamps = _date_and_clock(parts)
    return stamps + " " + _each(parts["zone"], str.strip) if "zone" in parts else stamps


def _date_and_clock(parts: dict[str, Texts]) -> Texts:
    if "day_of_year" in parts:
        date = _dates_of_days(parts["day_of_year"], parts.get("year"))
    elif "date" not in parts:
        month = _each(parts["month"], _whole)
        day = _each(parts.get("day", np.full(len(month), "1", object)), _whole)
        year = _each(parts["year"], _whole) if "year" in parts else _placeholder_year(month, day)
        date = year + "-" + month + "-" + day
    else:
        date = _each(parts["date"], _date_alone if {"clock", "hour"} & {*parts} else str.strip)
    if "clock" in parts:
        clock = _each(parts["clock"], lambda cell: cell.strip() or "?")
        return np.asarray(date + " " + clock + parts.get("half", ""))
    if "minute" in parts and "hour" in parts:
        minute = _each(parts["minute"], _minutes_and_seconds)
        hour, is_full = _each(parts["hour"], _whole), minute == "60"
        hour[is_full] = _each(hour[is_full], lambda h: str(int(h) + 1) if h.isdecimal() else h)
        return np.asarray(date + " " + hour + ":" + np.where(is_full, "00", minute))
    if "hour" not in parts:
        return np.asarray(date)
    hours = _with_quarters(date, parts["hour"], parts["quarter"]) if "quarter" in parts else None
    return np.asarray(date + " " + _hours_as_clock(parts["hour"] if hours is None else hours))


def _with_quarters(date: Texts, hours: Texts, quarters: Texts) -> Texts | None:
    """The hour at which each part of a numbered hour ends, if `quarters` does divide the hours."""
    hour, quarter = (pd.to_numeric(cells, errors="coerce") for cells in (hours, quarters))
    rows = pd.DataFrame({"date": date, "hour": hour, "quarter": quarter}).drop_duplicates()
    count = rows["quarter"].max()
    if count not in (2, 4, 12) or rows.duplicated(["date", "hour"]).mean() < 0.4:
        return None
    return np.asarray((hour - rows["hour"].min() + quarter / count).astype(str), object)


def _each(cells: Texts, change: Callable[[str], str]) -> Texts:
    codes, distinct = pd.factorize(cells)
    return np.asarray(np.array([change(cell) for cell in distinct], dtype=object)[codes])


def _whole(cell: str) -> str:
    return re.sub(r"[.,]0*$", "", cell.strip())


def _minutes_and_seconds(cell: str) -> str:
    if not re.fullmatch(r"[0-9]{1,2}[.,][0-9]+", _whole(cell)):
        return _whole(cell).zfill(2)
    return "{:02}:{:02}".format(*divmod(round(60 * float(cell.replace(",", "."))), 60))


def _dates_of_days(days: Texts, years: Texts | None) -> Texts:
    """Days of the year, from 1 or from 0. Those that start again within a month are not such."""
    numbers = pd.to_numeric(_each(days, _whole), errors="coerce").astype(float)
    numbers += (numbers == 0).any()
    common = "2000" if (numbers == 366).any() else "2001"
    year = np.full(len(days), common, object) if years is None else _each(years, _whole)
    first = pd.to_datetime(year, format="%Y", errors="coerce")
    valid = (numbers >= 1) & (numbers <= 365 + first.is_leap_year) & (numbers % 1 == 0)
    if not (numbers > 31).any() and (np.diff(numbers) < 0).any():
        valid[:] = False
    dates = first + pd.to_timedelta(np.where(valid, numbers - 1, 0), unit="D")
    return np.where(valid, dates.to_numpy("datetime64[D]").astype(str).astype(object), days)


def _date_alone(cell: str) -> str:
    if is_serial(cell) and len(_whole(cell)) == 5:
        return f"{pd.Timestamp('1899-12-30') + pd.Timedelta(days=int(_whole(cell))):%Y-%m-%d}"
    return re.sub(r"[T ]+0?0:00(:00)?$", "", cell.strip())


def _placeholder_year(month: Texts, day: Texts) -> str:
    return "2000" if (np.isin(month, ("2", "02", "Feb")) & (day == "29")).any() else "2001"


def _hours_as_clock(cells: Texts) -> Texts:
    """A column of numbers may count hours or shorter periods, be parts of a day, or be as 1330."""
    # Markets write H01 for the first hour, and 02X or 3B for a repeated one.
    cells = _each(cells, lambda cell: re.sub(r"(?i)^\s*(?:he?)?(\d\d?)[abx*]?\s*$", r"\1", cell))
    numbers = pd.to_numeric(pd.Series(pd.unique(cells)).str.replace(",", "."), errors="coerce")
    is_fraction = numbers.max() <= 1 and (numbers % 1 > 0).any()
    is_hhmm = (numbers >= 100).mean() > 0.5
    counts_up = numbers.min() == 1 and numbers.max() == numbers.nunique()
    an_hour = next((n for n in (2, 4) if counts_up and numbers.max() in (24 * n, 25 * n)), 1)

    def clock(cell: str) -> str:
        if not re.fullmatch(r"\s*[0-9]{1,4}([.,][0-9]*)?\s*", cell):
            return cell.strip() or "?"
        number = float(cell.replace(",", "."))
        hours = number // 100 + number % 100 / 60 if is_hhmm else number / an_hour
        exact = hours * (1440 if is_fraction else 60)
        # 0.125 is the middle of a quarter of an hour, but 0.17 is ten minutes, rounded.
        is_half = abs(exact % 1 - 0.5) < 0.02
        minutes = int(exact) if is_half else round(exact)
        return f"{minutes // 60:02}:{minutes % 60:02}" + ":30" * is_half

    return _each(cells, clock)
