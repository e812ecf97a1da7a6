"""The hour of standard time that each row belongs to, from what the table shows of its clock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.readers.table.notes import Notes, choices_of, option
from simulator.readers.table.reader import Table
from simulator.readers.table.time.daylight_saving import EUROPEAN_OFFSETS, fitting_clocks
from simulator.readers.table.time.moment import MOMENTS, Moment
from simulator.readers.table.time.steps import name_of_step, refuse_uncounted, steps_an_hour
from simulator.readers.table.time.zones import localise, standard_time

_HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class PlacedRows:
    """A table's rows, indexed by line, and the start of each one's hour."""

    frame: pd.DataFrame
    hours: pd.DatetimeIndex
    utc_offset_hours: float | None = None
    """None where the file names no zone."""
    possible_offsets: tuple[float, ...] = ()
    """Those that its daylight saving then leaves open, if it narrows them down."""


def place_rows(table: Table, names: Sequence[str], notes: Notes) -> PlacedRows:
    """By the rows' times. Only where there are none are the rows counted from 1 January."""
    if "time" not in table.frame or table.frame["time"].isna().all():
        return _counted(table.frame[list(names)], notes)
    frame = table.frame[["time", *names]].dropna(subset="time")
    times, offset = pd.DatetimeIndex(frame["time"]), None
    step = _step(times, notes)
    moment = table.stamps or table.clock.by_span
    possible: tuple[float, ...] = ()
    if times.tz is None:
        times, moment, possible = _without_daylight_saving(frame, table, moment, notes)
    else:
        zone = standard_time(times.tz, times.max().year)
        times, offset = times.tz_convert(zone).tz_localize(None), zone.utcoffset(None) / _HOUR
    frame = _without_repeats(frame.assign(time=times).dropna(subset="time"), notes)
    # Some meters stamp a few seconds early or late.
    times = pd.DatetimeIndex(frame["time"]).round("min")
    past_the_hour = times[0] - times[0].floor("h")
    is_on_its_own_hours = step == _HOUR and times[0].minute in (15, 30) and moment != "middle"
    if offset is not None and is_on_its_own_hours and (times.minute == times[0].minute).all():
        # India's hours, written in UTC, start at half past.
        times, offset = times + (_HOUR - past_the_hour), offset + 1 - past_the_hour / _HOUR
    _report_moment(times, step, moment, is_stated=table.stamps is not None, notes=notes)
    hours = (times - pd.Timedelta(seconds=int(moment == "end"))).floor("h")
    return PlacedRows(frame, hours, offset, possible)


def _step(times: pd.DatetimeIndex, notes: Notes) -> pd.Timedelta:
    distinct = times.unique().sort_values()
    step = (distinct[1:] - distinct[:-1]).median() if len(distinct) > 1 else _HOUR
    if step > 1.05 * _HOUR:
        raise notes.refusal(
            f"The file has {name_of_step(step)}; hourly or shorter steps are needed.",
            "Export hourly or 15-minute values, with the time of day in each row.",
        )
    return step.round("min")


def _without_daylight_saving(
    frame: pd.DataFrame, table: Table, moment: Moment | None, notes: Notes
) -> tuple[pd.DatetimeIndex, Moment | None, tuple[float, ...]]:
    """Stamps with no zone on standard time, and what their changes show of moment and zone."""
    wall = pd.DatetimeIndex(frame["time"])
    valued = frame.drop(columns="time").notna().any(axis=1).to_numpy()
    wall_s = wall[valued].round("min").asi8 // 10**9
    clocks = fitting_clocks(wall_s, may_end=moment in (None, "end"))
    if not clocks:
        return wall, moment, ()
    if moment is None:
        moment = "end" if clocks[0].ending else None
        clocks = [clock for clock in clocks if clock.ending == clocks[0].ending]
    zone, ending, quiet = clocks[0].zone, clocks[0].ending, Notes(notes.file)
    lines, repeated = frame.index.to_numpy(), table.clock.repeated_lines
    times = localise(wall.round("min"), zone, ending, valued, lines, quiet, repeated)
    notes.warnings += quiet.warnings
    notes.tell("The clock follows daylight saving, and is put back to standard time.")
    offsets = {EUROPEAN_OFFSETS[clock.zone] for clock in clocks if clock.zone in EUROPEAN_OFFSETS}
    if offsets and table.clock.counts_hours:
        offsets = set(EUROPEAN_OFFSETS.values())
    standard = times.tz_convert(standard_time(times.tz, wall.max().year)).tz_localize(None)
    return standard, moment, tuple(sorted(offsets))


def _without_repeats(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    has_values = frame.drop(columns="time").notna().any(axis=1)
    frame = frame[has_values | ~frame["time"].isin(frame["time"][has_values])]
    distinct = frame.drop_duplicates()
    clash = distinct["time"].duplicated()
    if clash.any():
        line, time = int(distinct.index[clash][0]), distinct["time"][clash].iloc[0]
        raise notes.refusal(
            f"This row has the same time as line {distinct.index[distinct['time'] == time][0]}, "
            f"with another value ({clash.sum():,} such rows).",
            "Keep one row for each time, with its time of day. If the clocks went back then, "
            f"give the zone, as in {option('time_zone', 'Europe/Oslo')}.",
            line,
        )
    if len(distinct) < len(frame):
        notes.tell(f"{len(frame) - len(distinct):,} repeated rows count once.")
    return distinct.sort_values("time")


def _report_moment(
    times: pd.DatetimeIndex,
    step: pd.Timedelta,
    moment: Moment | None,
    is_stated: bool,
    notes: Notes,
) -> None:
    minutes = f"{step / _HOUR * 60:.0f} minutes"
    why = ", to judge by the first and last" if moment and not is_stated else ""
    notes.tell(
        f"{len(times):,} rows {minutes} apart, each stamped at the {moment or 'start'} of its "
        f"interval{why}."
    )
    if moment is None:
        notes.warn(
            "The file does not show whether a stamp starts or ends its interval. It is taken to "
            f"start it; if it ends it, every value belongs {minutes} earlier.",
            "Set `stamps: start` or `stamps: end`.",
            choices=choices_of("stamps", {name: MOMENTS[name] for name in ("start", "end")}),
        )


def _counted(frame: pd.DataFrame, notes: Notes) -> PlacedRows:
    """The number of rows has to make a year; empty lines count if they must."""
    rows = len(frame)
    if steps_an_hour(rows) is None:
        frame = frame.reindex(range(frame.index[0], frame.index[-1] + 1))
    steps = steps_an_hour(len(frame))
    if steps is None:
        raise refuse_uncounted(rows, notes)
    if steps > 1 and _has_days_of_24_rows(frame.iloc[:, 0], steps):
        raise notes.refusal(
            f"The {rows:,} values have no times. They could be a year of {60 // steps}-minute "
            f"steps, but they rise and fall every 24 rows, as {steps} years of hours would.",
            "Keep one year, or add a column of dates and times.",
        )
    notes.tell(f"{len(frame):,} values {60 // steps} minutes apart, taken to start on 1 January.")
    first = pd.Timestamp("2001" if len(frame) == steps * HOURS_PER_YEAR else "2000")
    return PlacedRows(frame, first + pd.to_timedelta(np.arange(len(frame)) // steps, unit="h"))


def _has_days_of_24_rows(values: pd.Series, steps: int) -> bool:
    """Whether values 24 rows apart are closer than those 12 apart, and as close as a day's."""
    half, whole, day = (values.diff(rows).abs().mean() for rows in (12, 24, 24 * steps))
    return bool(whole < 0.8 * half and whole <= 1.1 * day)
