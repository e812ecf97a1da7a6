"""Days and calendar years as people type them, as years of operation."""

import re
from calendar import month_name
from contextlib import suppress
from datetime import date

from simulator.readers.scenario_file.scalars import UnreadableError, read_number, shown
from simulator.scenario.base import MAX_YEARS
from simulator.scenario.notation.value_forms import Form
from simulator.timeline import CALENDAR_YEARS, DAY, DatedYear, anniversary, day_in_words

_MONTHS = {
    name.lower()[:letters]: number
    for number, name in enumerate(month_name)
    for letters in (3, 4, 9)
    if number
}
_DAY = re.compile(
    r"(\w+?)(?:st|nd|rd|th)?[-/., ]+(\w+?)(?:st|nd|rd|th)?[-/., ]+(\d+)(?:[T ]00:00(?::00)?)?"
)
_AS_ISO = "Write the day as year-month-day, as in 2018-06-15."


def looks_like_a_day(text: str) -> bool:
    return bool(_DAY.match(text.strip()) or re.fullmatch(r"\d{4}-\d\d?", text.strip()))


def read_day(text: str) -> date:
    found = _DAY.fullmatch(text.strip().lower())
    parts = found.groups() if found else ()
    if parts and len(parts[0]) == 4 and parts[0].isdecimal():
        orders = [parts]
    elif parts and len(parts[2]) == 4:
        orders = [(parts[2], parts[1], parts[0]), (parts[2], parts[0], parts[1])]
    else:
        raise UnreadableError(f"{shown(text)} is not a day with its whole year.", _AS_ISO)
    days = set()
    for year, month, day in orders:
        with suppress(ValueError, OverflowError):
            days.add(date(int(year), _MONTHS.get(month) or int(month), int(day)))
    if len(days) > 1:
        first, second = sorted(days)
        message = f"{shown(text)} may be {day_in_words(first)} or {day_in_words(second)}."
        raise UnreadableError(message, f"Write {first} or {second}.")
    if not days or min(days).year not in CALENDAR_YEARS:
        raise UnreadableError(f"There is no day {shown(text)}.", _AS_ISO)
    return days.pop()


def read_year(text: str, form: Form, name: str, commissioned: date | None) -> int:
    """A calendar year is the operating year that begins in it."""
    text = text.strip()
    is_calendar = bool(re.fullmatch(r"\d{4}", text, re.A)) and int(text) in CALENDAR_YEARS
    if not (is_calendar or looks_like_a_day(text)):
        return int(read_number(text, form, name))
    day = None if is_calendar else read_day(text)
    if commissioned is None:
        raise UnreadableError(
            f"{shown(text)} is on the calendar, but nothing says when the plant's year 1 began.",
            "Add `commissioned`, as in `commissioned: 2018-06-15`, or count years from 1.",
        )
    if day is None:
        year = int(text) - commissioned.year + 1
        if form.timing == "last_day" and 1 <= year <= MAX_YEARS:
            year = DatedYear(anniversary(commissioned, year) - DAY, commissioned, True)
    else:
        year = DatedYear(day, commissioned, form.timing == "last_day")
    if year < 1:
        remedy = "Give a later one, or correct `commissioned`."
        message = f"{shown(text)} is before `commissioned`, {day_in_words(commissioned)}."
        raise UnreadableError(message, remedy)
    if year > MAX_YEARS:
        message = f"{shown(text)} is more than {MAX_YEARS} years after `commissioned`."
        raise UnreadableError(message, "Check its digits.")
    return _whole(year, text, form) if isinstance(year, DatedYear) else year


def _whole(year: DatedYear, text: str, form: Form) -> int:
    """Where only whole years will do, the day must be where two of them meet."""
    opening, following = (anniversary(year.commissioned, year + n) for n in (-1, 0))
    if form.timing == "first_year" and year.day != opening:
        raise UnreadableError(f"{shown(text)} is no year.", "Give it as `valuation_date`.")
    if form.timing == "last_year" and year.day == opening and year > 1:
        return year - 1
    if form.timing == "last_year" and year.day != following - DAY:
        raise UnreadableError(
            f"This counts whole years of operation, and {shown(text)} falls inside year {year}.",
            f"Write {f'{year - 1} or ' * (year > 1)}{year}, which ends on {following - DAY}.",
        )
    return year if form.timing in ("first_day", "last_day") else int(year)


def late_prices(commissioned: date | None) -> tuple[str, str] | None:
    """A warning for prices by calendar year, which a forecast would mean from 1 January."""
    if commissioned is None or (commissioned.month, commissioned.day) == (1, 1):
        return None
    return (
        f"A calendar year's price holds from {commissioned.day} {commissioned:%B}, when the "
        "operating year begins.",
        "For prices from 1 January, give that day, as in `2027-01-01`.",
    )
