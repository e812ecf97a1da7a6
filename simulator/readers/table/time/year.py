"""A table's rows as the 8,760 hours of one year of standard time."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.readers.gaps import MAX_FILLED_SHARE, MAX_GAP_H, fill_short_gaps, run_lengths
from simulator.readers.table.notes import Notes
from simulator.readers.table.reader import Table
from simulator.readers.table.time.hours import place_rows

_HOUR = pd.Timedelta(hours=1)
_COMMON_YEAR = pd.Timestamp("2001-01-01")


@dataclass(frozen=True)
class HourlyYear:
    """Hourly means from 1 January 00:00 of standard time, without gaps."""

    hours: pd.DataFrame
    utc_offset_hours: float | None
    """None where the file names no zone."""
    possible_offsets: tuple[float, ...] = ()
    """Those that its daylight saving then leaves open, if it narrows them down."""


def hourly_year(table: Table, names: Sequence[str], notes: Notes) -> HourlyYear:
    """Average the columns `names` to hours, choose one year, and fill its short gaps."""
    placed = place_rows(table, names, notes)
    frame, starts = placed.frame, placed.hours
    _refuse_part_of_a_year(starts[frame[list(names)].notna().any(axis=1)], notes)
    rows = frame[list(names)].assign(line=frame.index).set_axis(starts)
    leap_day = (starts.month == 2) & (starts.day == 29)
    if leap_day.any():
        notes.tell("29 February is left out.")
    rows = rows[~leap_day]
    grouped = rows.groupby(level=0)
    hours = _one_year(grouped[list(names)].mean().assign(line=grouped["line"].min()), notes)
    partly = rows[list(names)].isna().any(axis=1) & rows.index.isin(hours.dropna().index)
    # As many values in every hour are a longer step, and not gaps.
    if partly.any() and grouped[names[0]].count().nunique() > 1:
        notes.warn(
            f"{partly.sum():,} rows have no value; their hours take the mean of their other rows.",
            line=int(rows["line"][partly].iloc[0]),
        )
    hours = hours.set_axis(_hour_of_year(hours.index)).reindex(range(HOURS_PER_YEAR))
    lines = hours["line"].ffill().bfill()
    filled = {name: _filled(hours[name], lines, table.headers[name], notes) for name in names}
    return HourlyYear(pd.DataFrame(filled), placed.utc_offset_hours, placed.possible_offsets)


def _refuse_part_of_a_year(hours: pd.DatetimeIndex, notes: Notes) -> None:
    covered_h = (hours.max() - hours.min()) / _HOUR + 1
    if covered_h < HOURS_PER_YEAR - MAX_GAP_H:
        days = max(1, round(covered_h / 24))
        first, last = _hour_of_year(pd.DatetimeIndex([hours.min(), hours.max()]))
        raise notes.refusal(
            f"The file is too short: its values cover {days} day{'s' * (days > 1)}. The year lacks "
            f"{_name(last + 1)} to {_name(first - 1)}.",
            "Download twelve whole months, or join the downloads one below the other in one file.",
        )


def _hour_of_year(times: pd.DatetimeIndex) -> pd.Index:
    day = times.day_of_year - 1 - (times.is_leap_year & (times.month > 2))
    return day * 24 + times.hour


def _one_year(hours: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Averaging several years would flatten their peaks, so the latest whole one is taken."""
    known = hours.drop(columns="line").dropna(how="all").index
    for span in (hours.index, known):
        if not _hour_of_year(span).has_duplicates:
            return hours.loc[span]
    counts = known.year.value_counts()
    whole = counts.index[counts >= HOURS_PER_YEAR - MAX_GAP_H]
    if len(whole):
        chosen = hours[hours.index.year == whole.max()]
    else:
        since = known[-1] - pd.DateOffset(years=1)
        chosen = hours[(hours.index > since) & (hours.index <= known[-1])]
    used = f"{chosen.index[0]:%Y-%m-%d} to {chosen.index[-1]:%Y-%m-%d}"
    if len(known) - len(chosen) > MAX_GAP_H:
        notes.warn(
            f"The file covers more than a year; {used} is used.",
            "To use another year, keep only its rows.",
        )
    else:
        notes.tell(f"{used} is used.")
    return chosen


def _filled(values: pd.Series, lines: pd.Series, header: str, notes: Notes) -> pd.Series:
    missing = values.isna()
    if not missing.any():
        return values
    length = run_lengths(missing.to_numpy())
    start = int(length.argmax())
    line = None if missing.all() else int(lines[start])
    gap = f"from {_name(start)} to {_name(start + int(length.max()) - 1)}"
    message = f"{header!r} has no value for {missing.sum():,} of the year's hours, longest {gap}."
    if length.max() > MAX_GAP_H or missing.mean() > MAX_FILLED_SHARE:
        raise notes.refusal(
            message,
            f"Give a whole year. Gaps of up to {MAX_GAP_H} hours are filled, up to "
            f"{MAX_FILLED_SHARE:.0%} of the year in all.",
            line,
        )
    notes.warn(f"{message} They are filled from the hours and days around them.", line=line)
    return pd.Series(fill_short_gaps(values.to_numpy(float), per_hour=1))


def _name(hour_of_year: int) -> str:
    moment = _COMMON_YEAR + hour_of_year * _HOUR
    return f"{moment.day} {moment.month_name()} {moment.hour:02}:00"
