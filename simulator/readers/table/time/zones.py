"""Time zones: their names, and the hours that daylight saving skips and repeats."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.vectors import Bools, Floats, Ints

_OFFSET = r"(?:UTC|GMT)? ?([-+−]) ?(\d{1,2})(?::?(\d\d)|([.,]\d+))?"
_REGIONS = {
    **dict.fromkeys(("CET/CEST", "MEZ/MESZ", "CET", "CEST", "MEZ"), "Europe/Brussels"),
    **dict.fromkeys(("EET/EEST", "EET"), "Europe/Athens"),
    **dict.fromkeys(("WET/WEST", "WET"), "Europe/Lisbon"),
    "GMT/BST": "Europe/London",
}
_STANDARD_HOURS = {"UTC": 0, "GMT": 0, "Z": 0, "EST": -5, "MST": -7, "PST": -8}
IN_HEADER = re.compile(
    rf"(?:(?<![a-z])|(?-i:(?<=[a-z])(?=UTC)))(?:(?:UTC|GMT){_OFFSET}|{'|'.join(_REGIONS)}|UTC|GMT|(?-i:[EMP]ST)"
    r"|(?:Europe|America|Asia|Africa|Australia|Pacific|Atlantic)/[\w/-]+)(?![a-z])",
    re.IGNORECASE,
)
_HOUR = pd.Timedelta(hours=1)


@cache
def _zone_names() -> dict[str, str]:
    return {name.upper(): name for name in available_timezones()}


def parse_zone(name: str, notes: Notes) -> tzinfo:
    """The zone called `Europe/Oslo`, `CET`, `UTC+1` or `-07:00`."""
    key = name.strip().upper()
    if key in _STANDARD_HOURS:
        return timezone(timedelta(hours=_STANDARD_HOURS[key]))
    if match := re.fullmatch(_OFFSET, key):
        sign, hours, minutes, fraction = match.groups(default="0")
        offset = int(hours) + int(minutes) / 60 + float(fraction.replace(",", "."))
        if offset <= 14:
            return timezone(timedelta(hours=offset if sign == "+" else -offset))
    if known := _REGIONS.get(key) or _zone_names().get(key.replace(" ", "_")):
        return ZoneInfo(known)
    raise notes.refusal(
        f"The time zone {quote(name)} is unknown.",
        f"Give one such as {option('time_zone', 'Europe/Oslo')} or `UTC+1`.",
    )


def standard_time(zone: tzinfo, year: int) -> timezone:
    """The zone's clock outside daylight saving."""
    return timezone(min(pd.Timestamp(year, month, 15, tz=zone).utcoffset() for month in (1, 7)))


def apply_offsets(local: pd.DatetimeIndex, offset_s: Floats, notes: Notes) -> pd.DatetimeIndex:
    """Stamps that carry their offsets, all on the clock of the lowest: standard time."""
    zone = timezone(timedelta(seconds=np.nanmin(offset_s)))
    mixed = np.nanmax(offset_s) > np.nanmin(offset_s)
    notes.tell(
        f"Times carry several offsets and are put in {zone}." if mixed else f"Times in {zone}."
    )
    utc = local - pd.to_timedelta(np.nan_to_num(offset_s).astype(np.int64), unit="s")
    return utc.tz_localize(UTC).tz_convert(zone)


def localise(
    local: pd.DatetimeIndex,
    name: str,
    ending: bool,
    has_values: Bools,
    lines: Ints,
    notes: Notes,
    repeated_lines: tuple[int, ...] = (),
) -> pd.DatetimeIndex:
    """Wall-clock stamps in the zone `name`. Empty rows in the hour that spring skips become NaT."""
    zone = parse_zone(name, notes)
    # A stamp that ends its interval is on the clock that ran during that interval.
    nudge = pd.Timedelta(seconds=int(ending))
    known = local.dropna()
    newest_first = len(known) > 1 and known[0] > known[-1]
    is_summer = ~local.duplicated(keep="last" if newest_first else "first")
    if repeated_lines:
        is_summer = ~np.isin(lines, repeated_lines)

    def on_clock(shift: pd.Timedelta, skipped: str | pd.Timedelta) -> pd.DatetimeIndex:
        return (local - shift).tz_localize(zone, ambiguous=is_summer, nonexistent=skipped) + shift

    times = on_clock(0 * nudge, "NaT")
    if ending:
        nudged = on_clock(nudge, "NaT")
        if _faults(nudged, local) < _faults(times, local):
            times = nudged
    skipped = times.isna() & local.notna()
    if (skipped & has_values).any():
        moved = on_clock(0 * nudge, _HOUR)
        row = int(np.argmax(skipped & has_values))
        if not moved[skipped & has_values].isin(times).any():
            times = moved.where(~skipped | has_values)
        elif (local.duplicated() & ~times.duplicated() & times.notna()).any():
            # The hour repeated in autumn shows that the clock does change.
            message = "The hour that daylight saving skips has values; they are left out."
            notes.warn(message, line=int(lines[row]))
        else:
            return _without_summer_time(local, name, row, lines, notes)
    elif skipped.any():
        notes.tell("The empty hour that daylight saving skips is left out.")
    notes.tell(f"Times in {name}.")
    return times


def _faults(times: pd.DatetimeIndex, local: pd.DatetimeIndex) -> int:
    return int((times.isna() & local.notna()).sum() + times.dropna().duplicated().sum())


def _without_summer_time(
    local: pd.DatetimeIndex, name: str, row: int, lines: Ints, notes: Notes
) -> pd.DatetimeIndex:
    """The clock ran through the skipped hour, as `CET` in its strict sense does."""
    standard = standard_time(parse_zone(name, notes), local[row].year)
    if name.upper() in ("CET", "MEZ", "EET", "WET"):
        notes.tell(f"Times in {name} with no daylight saving, which is {standard}.")
        return local.tz_localize(standard)
    raise notes.refusal(
        f"There are values at {local[row]:%Y-%m-%d %H:%M}, a time that clocks in {name} skip.",
        f"If the file's clock ignores daylight saving, set {option('time_zone', str(standard))}; "
        "otherwise delete the rows of that hour.",
        int(lines[row]),
        choices_of("time_zone", [str(standard)]),
    )
