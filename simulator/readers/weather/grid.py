"""Records in any order, of any years, laid on an even grid of whole hours."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.readers.table.notes import Notes, choices_of
from simulator.readers.table.time.moment import MOMENTS, Moment, moment_by_span
from simulator.readers.table.time.steps import steady_steps_min
from simulator.readers.weather.reading import HOURLY_REMEDY, Reading
from simulator.readers.weather.year import DAY_S, TYPICAL_YEAR, YEAR_S, to_seconds
from simulator.vectors import Ints

MAX_SPAN_YEARS = 100
SLOTS_S = (300, 360, 600, 720, 900, 1200, 1800, 3600)
"""The steps that divide an hour. Finer records are averaged into the first."""
_LEAST_STRETCH_MIN = 7 * 24 * 60
"""A step that lasts less than this in all is filled or averaged like any other unevenness."""


@dataclass(frozen=True)
class Grid:
    """`per_hour` rows of `values` for each hour of at least one year; NaN where none was read."""

    values: pd.DataFrame
    per_hour: int
    seconds: Ints
    """The middle of each hour, in local standard time, as `year.to_seconds` counts it."""
    lines: Ints
    """For each row, the file's last line at or before it."""
    typical: bool


def on_one_step(reading: Reading, notes: Notes, if_unclear: Moment | None = None) -> Reading:
    """Where a logger changes its step, the shorter steps are averaged to the longest."""
    times = pd.DatetimeIndex(reading.frame["time"]).as_unit("ns")
    distinct = np.unique(times.asi8)
    steady = steady_steps_min(distinct)
    minutes = steady.groupby(steady).sum()
    steps = [step for step in minutes.index[minutes >= _LEAST_STRETCH_MIN] if step <= 60]
    if len(steps) < 2:
        return reading
    apart = f"The records are {' and '.join(f'{step:g}' for step in steps)} minutes apart"
    stamps = reading.stamps or moment_by_span(times.tz_localize(None).asi8 // 10**9) or if_unclear
    if stamps is None:
        raise notes.refusal(
            f"{apart}, and do not show which moment of its interval a stamp names.",
            "Set `stamps: start`, `stamps: middle` or `stamps: end` under `weather:`.",
            choices=choices_of("stamps", MOMENTS),
        )
    longest_ns = round(max(steps) * 60e9)
    lead_ns = {"start": 0, "middle": longest_ns // 2, "end": longest_ns - 1}[stamps]
    # Counted from one of the longest steps, in half minutes, since loggers stamp a little late.
    since_ns = times.asi8 - distinct[(steady == max(steps)).idxmax()]
    rounded_ns = np.rint(since_ns / 30e9).astype(np.int64) * 30 * 10**9
    moved_ns = (rounded_ns + lead_ns) // longest_ns * longest_ns - since_ns
    frame = reading.frame.assign(time=times + pd.to_timedelta(moved_ns))
    check_repeats(frame.drop(columns="time"), times, notes)
    means = frame.groupby("time", as_index=False, sort=False).mean()
    notes.tell(f"{apart}; all are averaged to the longest step, each stamped at its {stamps}.")
    return replace(reading, frame=means.set_axis(frame.index[~frame["time"].duplicated()]))


def time_step_s(times: pd.Series, least_days: int, notes: Notes) -> int:
    """The usual time between records. Refuses what is coarser than hourly or not of these times."""
    odd = ~times.dt.year.between(1900, 2200)
    if odd.any():
        raise notes.refusal(
            f"The year {times[odd].iloc[0].year} cannot be right.",
            "Write dates with their year, in four digits.",
            int(times[odd].index[0]),
        )
    steps = times.drop_duplicates().sort_values().diff().dt.total_seconds().dropna()
    step_s = round(steps.median()) if len(steps) else 0
    if len(times) > 1 and not 0 < step_s <= 3660:
        raise notes.refusal(
            f"The records {_spacing(step_s)}; hourly or finer ones are needed.", HOURLY_REMEDY
        )
    days = (len(steps) + 1) * step_s / DAY_S
    if days < least_days:
        raise notes.refusal(
            f"The records cover only {days:.1f} days; a whole year is needed.",
            "Export a full year, or check that the file was not cut short.",
        )
    return next((slot for slot in SLOTS_S if abs(step_s - slot) <= slot / 60), step_s)


def _spacing(step_s: int) -> str:
    if 28 <= step_s / DAY_S <= 31:
        return "are monthly"
    named = {0: "all have the same time", DAY_S: "are daily", 7 * DAY_S: "are weekly"}
    return named.get(step_s, f"are {step_s / 3600:g} hours apart")


def is_spliced(moments: pd.DatetimeIndex) -> bool:
    """Whether one year is put together from months of several, as a typical year is."""
    days = np.unique(to_seconds(moments) // DAY_S)
    # Each month may spill into one more day, on a clock that is not the one it was cut on.
    return bool(np.ptp(days) > 367 and days.size <= 366 + 12 and np.unique(days % 365).size > 330)


def lay_on_grid(
    frame: pd.DataFrame, moments: pd.DatetimeIndex, step_s: int, local_h: float, notes: Notes
) -> Grid:
    """`moments` are at one fixed offset from UTC; `local_h` is that of local standard time."""
    keep = ~_leap_day(moments, step_s, notes)
    frame, moments = frame[keep], moments[keep]
    check_repeats(frame, moments, notes)
    seconds = to_seconds(moments) + round(local_h * 3600 - moments[0].utcoffset().total_seconds())
    slot_s = next(slot for slot in SLOTS_S if slot >= step_s)
    per_hour = 3600 // slot_s
    # Slots are centred on the records, which need not stand in the middle of the clock's steps.
    phase_s = 0
    if step_s == slot_s:
        turn = np.angle(np.exp(2j * np.pi * (seconds % slot_s) / slot_s).sum()) / (2 * np.pi)
        phase_s = round(turn * slot_s) % slot_s - slot_s // 2
    slots = (seconds - phase_s) // slot_s
    hours = slots // per_hour
    typical = is_spliced(moments)
    if typical:
        first_hour, count = TYPICAL_YEAR * HOURS_PER_YEAR, HOURS_PER_YEAR
        slots = slots % (HOURS_PER_YEAR * per_hour)
    else:
        first_hour, count = int(hours.min()), max(int(np.ptp(hours)) + 1, HOURS_PER_YEAR)
        slots = slots - first_hour * per_hour
    if count > MAX_SPAN_YEARS * HOURS_PER_YEAR:
        raise notes.refusal(
            f"The records span {np.ptp(seconds) / YEAR_S:.0f} years, over the limit of "
            f"{MAX_SPAN_YEARS}.",
            "Look for a mistyped year in the first or last date.",
        )
    rows = pd.RangeIndex(count * per_hour)
    lines = pd.Series(frame.index).groupby(slots).max().reindex(rows).ffill().fillna(0)
    return Grid(
        values=frame.groupby(slots).mean().reindex(rows),
        per_hour=per_hour,
        seconds=(first_hour + np.arange(count)) * 3600 + 1800 + phase_s,
        lines=lines.to_numpy(dtype=np.int64),
        typical=typical,
    )


def _leap_day(moments: pd.DatetimeIndex, step_s: int, notes: Notes) -> np.ndarray:
    """29 February, but for the last hours of a 28th that a shifted clock has pushed into it."""
    leap_day = np.asarray((moments.month == 2) & (moments.day == 29))
    if leap_day.any():
        seconds = to_seconds(moments)
        leap_day &= np.isin(seconds // 3600, seconds[~leap_day] // 3600)
    if leap_day.sum() * step_s > DAY_S / 2:
        notes.tell("29 February is left out.")
    return leap_day


def check_repeats(frame: pd.DataFrame, moments: pd.DatetimeIndex, notes: Notes) -> None:
    if not moments.has_duplicates:
        return
    differing = moments.duplicated() & ~frame.assign(time=moments).duplicated().to_numpy()
    if not differing.any():
        notes.tell(f"Repeated rows are counted once ({moments.duplicated().sum():,}).")
        return
    line = int(frame.index[differing][0])
    message = f"Times are repeated with other values ({differing.sum():,}, first here)."
    if differing.mean() > 0.01:
        raise notes.refusal(
            message,
            "Keep one site in the file, and check that stamps have their year, minutes and AM/PM.",
            line,
        )
    notes.warn(
        f"{message} Their mean is used.",
        "If the clock follows summer time, set `time_zone`, such as Europe/Oslo.",
        line,
    )
