"""The fields of dates and times, in the spellings that loggers and spreadsheets use."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simulator.readers.table.cells.digit_patterns import DigitPattern, pattern_of, patterns_of
from simulator.readers.table.cells.text_column import Cells
from simulator.readers.table.columns.units import tokens
from simulator.vectors import Bools, Floats, Ints

# English, German, French, Spanish, Italian, Portuguese, Dutch and Scandinavian.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
# Only abbreviations that mean one thing: CST and IST, for example, do not.
_ZONE_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1},
    **{"MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8},
    **{"PDT": -7, "JST": 9, "AEST": 10, "AEDT": 11, "SAST": 2},
}

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)[.日]?",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)[-/.] ?(?P<third>0000|00)\.?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
    rf"{_DAY}(?: de |[-/ ])?{_NAME}(?: de |[-/, ]{{0,2}}){_YEAR}",
    rf"{_NAME}[-/ ]{_DAY}[-/, ]{{1,2}}{_YEAR}",
    r"(?P<first>00?)(?P<mark>[-/.])(?P<second>00?)\.?(?= +00?:)",
    rf"{_DAY}[-/ ]{_NAME}(?= +00?:)",
    rf"{_NAME} {_DAY}(?=,? +00?:)",
    r"(?P<year>0000)[-/](?P<month>00)$",
    r"(?P<month>00?)/(?P<year>0000)$",
    rf"{_NAME}[-/ ](?P<year>0000)$",
)
_WEEKDAY = r"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? +)?"
# Only words known to mean "at": one such as HE, for hour ending, would change the time.
_AT = r"(?:(?:at|kl|klo|kell|um|om|à|às|a las?|alle|ore|ora|godz|saat)\.?\s*)?"
_CLOCK = (
    r"(?P<hour>00?)(?:(?:[:.h]|(?<=00)|-(?=00-00(?!0))|(?<=0000-00-00[-_]00)-)(?P<minute>00)"
    r"(?:(?:[:.]?|(?<=-00)-)(?P<sec>00)(?:[.,:]0+)?)?)?"
    r"(?:\s*(?P<half>[ap])\.?\s?m\.?|\s?(?:uhr|uur|hod|hr?s?)\.?)?"
)
_ZONE = (
    r"\s*\(?(?P<zone>z|[a-z]{3,4})?"
    # After a bare hour, as in `10-11`, a dash starts the end of a span and not an offset.
    r"(?:(?P<sign>(?(minute)[-+−]|(?(zone)[-+−]|\+)))(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?\)?(?:\[[\w/]+\])?"
)
_INTERVAL = r"(?P<until>(?:\s+(?:-|–|to|bis|till?|tot|a|à)\s+|–|/(?=0000-)|(?(minute)(?!)|-))0.*)?"
# After a date, a dash starts the time of day unless another date follows.
_DASH = r"-(?=00?:)|(?<=0000-00-00)-(?!0000-)|(?<=0{8})-(?!0{8})"
_STAMPS = [
    re.compile(
        rf"\s*'?{_WEEKDAY}{date}(?:(?:[t_:]|{_DASH}|,?\s+(?:- )?{_AT}|(?<=0{{8}})(?=00)){_CLOCK})?"
        rf"(?(hour){_ZONE}|z?){_INTERVAL}\s*",
        re.IGNORECASE,
    )
    for date in _DATES
]
_CLOCK_ALONE = re.compile(rf"(?=00?[:h]|k|.*[-–m]){_AT}{_CLOCK}{_ZONE}{_INTERVAL}", re.IGNORECASE)
_SERIAL = re.compile(r"\s*(?:0{5}|0{10}|0{13})(?:[.,]0+)?\s*")
_EXCEL_DAYS_TO_1970 = 25569


@dataclass
class Stamps:
    """Each cell's fields. Where `unordered`, `day`, `month` and `year` are just its three numbers
    from left to right. A year of -1 is absent; `offset_s` is NaN where there is no offset.
    `seconds` may reach 26 hours, where hours count from 1 on the day that clocks go back."""

    day: Ints
    month: Ints
    year: Ints
    seconds: Ints
    offset_s: Floats
    readable: Bools
    unordered: Bools
    mark: str = ""
    """What stands between the numbers of unordered dates."""
    are_intervals: bool = False
    unknown_zone_row: int | None = None
    serial: str | None = None


@lru_cache(maxsize=1024)
def _month_number(name: str) -> int | None:
    start = "".join(tokens(name)).lower()
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(full.startswith(start) for full in names.split())
    ]
    return months[0] if len(months) == 1 else None


@lru_cache(maxsize=1024)
def _match(pattern: str) -> re.Match[str] | None:
    if len(pattern) > 100:
        return None
    for spelling in _STAMPS:
        match = spelling.fullmatch(pattern)
        if match and ("name" not in spelling.groupindex or _month_number(match["name"])):
            return match
    return None


def is_date(cell: str) -> bool:
    """Whether the cell is spelled like a date, with or without a time of day."""
    digits = cell.strip()
    if digits.isdigit() and not re.match(r"(19|20)\d\d[01]\d[0-3]\d", digits):
        return False
    return _match(pattern_of(cell)) is not None


def is_serial(cell: str) -> bool:
    """Whether the cell could be a spreadsheet's day count or Unix time."""
    return _SERIAL.fullmatch(pattern_of(cell)) is not None


def is_clock(cell: str) -> bool:
    """Whether the cell is a time of day with no date."""
    return _CLOCK_ALONE.fullmatch(pattern_of(cell.strip())) is not None


def is_zone(cell: str) -> bool:
    """Whether the cell is an offset from UTC, or an abbreviation that stands for one."""
    text = cell.strip().upper()
    return text in _ZONE_HOURS or bool(re.fullmatch(r"(UTC|GMT)?[-+]\d\d?(:?\d\d)?", text))


def parse_stamps(cells: Cells) -> Stamps:
    """Take every cell apart."""
    count = len(cells)
    day, month, year, seconds = np.zeros((4, count), np.int64)
    readable, unordered = np.zeros((2, count), bool)
    stamps = Stamps(day, month, year, seconds, np.full(count, np.nan), readable, unordered)
    for pattern in patterns_of(cells):
        if match := _match(pattern.text):
            _fill(stamps, pattern, match)
        if _SERIAL.fullmatch(pattern.text):
            _fill_serials(stamps, pattern.rows, cells)
    offsets = stamps.offset_s[~np.isnan(stamps.offset_s)]
    ends_at_next = (stamps.offset_s[:-1] == -stamps.seconds[1:]) & (stamps.seconds[1:] > 0)
    is_varied = len(offsets) and offsets.max() <= 0 and np.ptp(offsets) > 0
    if is_varied and (len(np.unique(offsets)) > 3 or ends_at_next.mean() > 0.5):
        # `10:00-11:00` was an interval, not a time eleven hours behind UTC.
        stamps.offset_s[:] = np.nan
        stamps.are_intervals = True
    stamps.readable &= ~(np.abs(stamps.offset_s) > 14 * 3600)
    return stamps


def _fill(stamps: Stamps, pattern: DigitPattern, match: re.Match[str]) -> None:
    groups, rows = match.groupdict(), pattern.rows

    def number(*names: str, absent: int = 0) -> Ints:
        name = next((name for name in names if groups.get(name)), None)
        return pattern.integers(range(*match.span(name))) if name else np.full(len(rows), absent)

    stamps.day[rows] = number("day", "first", absent=1)
    named_month = _month_number(groups["name"]) if groups.get("name") else None
    stamps.month[rows] = named_month or number("month", "second")
    stamps.year[rows] = number("year", "third", absent=-1)
    stamps.unordered[rows] = "first" in groups
    stamps.mark = stamps.mark or groups.get("mark") or ""
    stamps.are_intervals |= bool(groups["until"])

    hour, minute, second = number("hour"), number("minute"), number("sec")
    readable = (minute < 60) & (second <= 60)
    if groups["half"]:
        readable &= hour <= 12
        hour = hour % 12 + (12 if groups["half"].lower() == "p" else 0)
    stamps.seconds[rows] = seconds = hour * 3600 + minute * 60 + second
    stamps.readable[rows] = readable & (seconds <= 26 * 3600)

    zone = (groups["zone"] or "").upper()
    if groups["sign"]:
        offset = number("zone_hour") * 3600 + number("zone_minute") * 60
        stamps.offset_s[rows] = offset if groups["sign"] == "+" else -offset
    elif zone in _ZONE_HOURS:
        stamps.offset_s[rows] = _ZONE_HOURS[zone] * 3600
    elif zone and stamps.unknown_zone_row is None:
        stamps.unknown_zone_row = int(rows[0])


def _fill_serials(stamps: Stamps, rows: Ints, cells: Cells) -> None:
    """Spreadsheet day counts from 1968 to 2064, and Unix seconds or milliseconds to 2033."""
    numbers = np.array([cell.replace(",", ".") for cell in cells.select(rows).texts()], dtype=float)
    if numbers.max() < 1e5:
        plausible = (numbers > 25_000) & (numbers < 60_000)
        seconds, serial = (numbers - _EXCEL_DAYS_TO_1970) * 86400, "spreadsheet day numbers"
    else:
        seconds, serial = numbers / (1000 if numbers.max() > 1e11 else 1), "Unix time"
        plausible = (seconds >= 1e9) & (seconds < 1.99e9)
        stamps.offset_s[rows[plausible]] = 0
    if not plausible.any():
        return
    rows, whole = rows[plausible], np.rint(seconds[plausible]).astype(np.int64)
    # Five decimals of a day miss the minute by up to half a second, four by four seconds.
    minutes = (whole + 30) // 60 * 60
    if numbers.max() < 1e5 and np.abs(whole - minutes).max() <= 5:
        whole = minutes
    days = (whole // 86400).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    stamps.year[rows] = months.astype(np.int64) // 12 + 1970
    stamps.month[rows] = months.astype(np.int64) % 12 + 1
    stamps.day[rows] = (days - months).astype(np.int64) + 1
    stamps.seconds[rows] = whole % 86400
    stamps.readable[rows] = True
    stamps.serial = serial
