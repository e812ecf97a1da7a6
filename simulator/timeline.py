"""The plant's operating years on the calendar, and the day from which it is valued.

Energy is simulated for a typical year of 8,760 hours, so a day's place in its operating year is
counted on that year, in which 29 February takes no time. Money goes by the true calendar.
"""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from simulator.conventions import HOURS_PER_YEAR
from simulator.vectors import Bools, Floats, Ints

CALENDAR_YEARS = range(1900, 2300)
DAY = timedelta(days=1)
_XNPV_YEAR = 365 * DAY


def anniversary(day: date, years: int) -> date:
    """That of 29 February is 1 March in a year without one."""
    return date(day.year + years, day.month, 1) + (day.day - 1) * DAY


def operating_year(day: date, commissioned: date) -> int:
    """Below 1 for a day before the first."""
    years = day.year - commissioned.year
    return years + (day >= anniversary(commissioned, years))


def hour_of_year(day: date) -> int:
    """At its start, in the typical year."""
    return 24 * ((date(2001, day.month, 1) - date(2001, 1, 1)).days + day.day - 1)


class DatedYear(int):
    """An operating year that was given as a day, and remembers it. So all that goes by whole years
    takes it as it is, and only what can split a year asks for `hours`."""

    day: date
    commissioned: date
    is_last_day: bool
    """Something ends with this day, and does not begin with it."""

    def __new__(cls, day: date, commissioned: date, is_last_day: bool = False) -> Self:
        year = super().__new__(cls, operating_year(day, commissioned))
        year.day, year.commissioned, year.is_last_day = day, commissioned, is_last_day
        return year

    def __reduce__(self) -> tuple[type[Self], tuple[date, date, bool]]:
        return type(self), (self.day, self.commissioned, self.is_last_day)

    @property
    def hours(self) -> int:
        """Of its operating year, that pass before it takes effect."""
        moment = self.day + DAY * self.is_last_day
        hours = (hour_of_year(moment) - hour_of_year(self.commissioned)) % HOURS_PER_YEAR
        return hours or HOURS_PER_YEAR * (moment > anniversary(self.commissioned, self - 1) + DAY)

    def after(self, days: float) -> float:
        """The `start_of` so many days later."""
        return start_of(self.days_later(days := round(days, 9))) + 24 * (days % 1)

    def days_later(self, days: float) -> "DatedYear":
        return DatedYear(self.day + int(days) * DAY, self.commissioned)


def start_of(year: int) -> int:
    """Hours of operation before a year, or the day that it was given as."""
    return (year - 1) * HOURS_PER_YEAR + (year.hours if isinstance(year, DatedYear) else 0)


def end_of(year: int) -> int:
    """Hours of operation by the end of a last year, or of the day that it was given as."""
    return start_of(year) if isinstance(year, DatedYear) else year * HOURS_PER_YEAR


def splits(year: int | None) -> bool:
    """Whether it was given as a day inside it."""
    return isinstance(year, DatedYear) and 0 < year.hours < HOURS_PER_YEAR


def in_words(year: int) -> str:
    return day_in_words(year.day) if isinstance(year, DatedYear) else f"year {year}"


def as_given(year: int) -> str:
    return str(year.day if isinstance(year, DatedYear) else year)


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


class MonthPart(NamedTuple):
    """A month of an operating year, or the part of it before or after an anniversary."""

    start: date
    year: int
    hours: tuple[int, int]
    """Of that year: the first, and the one after the last."""


@dataclass(frozen=True)
class Timeline:
    """Its periods are the operating years from `first_year`. The first is a stub if the valuation
    date is no anniversary. Vectors over dates have the valuation date, then each period's end."""

    years: int
    first_year: int = 1
    commissioned: date | None = None
    valuation_date: date | None = None
    sunlight: Floats | None = field(default=None, compare=False, repr=False)
    """The share of an operating year's energy before each of its hours, and after the last."""

    def with_sunlight(self, hours_of_year: Ints, energy_kwh: Floats) -> "Timeline":
        by_hour = np.bincount(self.hours_into_year(hours_of_year), energy_kwh, HOURS_PER_YEAR)
        return replace(self, sunlight=np.append(0.0, by_hour.cumsum()) / max(by_hour.sum(), 1e-30))

    def hours_into_year(self, hours_of_year: Ints) -> Ints:
        opening = hour_of_year(self.commissioned) if self.commissioned else 0
        return np.asarray((hours_of_year - opening) % HOURS_PER_YEAR)

    @cached_property
    def now(self) -> int:
        """The first year, with the valuation date if that falls inside it."""
        day = self.valuation_date
        if day and self.commissioned and day != self.first_day(self.first_year):
            return DatedYear(day, self.commissioned)
        return self.first_year

    @property
    def has_stub(self) -> bool:
        return isinstance(self.now, DatedYear)

    @property
    def is_new(self) -> bool:
        """Whether nothing is sunk."""
        return self.first_year == 1 and not self.has_stub

    @property
    def ahead(self) -> slice:
        """The periods, in a vector of the years from 1."""
        return slice(self.first_year - 1, None)

    @cached_property
    def all_years(self) -> Ints:
        return np.arange(1, self.years + 1)

    @property
    def years_ahead(self) -> Ints:
        return self.all_years[self.ahead]

    def is_past(self, year: int) -> bool:
        """What has only a year is paid for at that year's end, and so is to come until then."""
        if isinstance(year, DatedYear):
            return start_of(year) < start_of(self.now)
        return year < self.first_year

    def first_day(self, year: int) -> date | None:
        return self.commissioned and anniversary(self.commissioned, int(year) - 1)

    def last_day(self, year: int) -> date | None:
        """The day itself, for a year that was given as one."""
        if isinstance(year, DatedYear):
            return year.day
        return self.commissioned and anniversary(self.commissioned, int(year)) - DAY

    @property
    def today(self) -> date | None:
        return self.valuation_date or self.first_day(self.first_year)

    def period(self, year: int) -> tuple[date | None, date | None]:
        """The first and last day of a row of cash flows. The valuation's own has that day alone."""
        if year < self.first_year:
            return self.today, self.today
        start = self.today if year == self.first_year else self.first_day(year)
        return start, self.last_day(int(year))

    def year_in_words(self, year: int) -> str:
        """As in "year 9 (2026/27)"."""
        first, last = self.first_day(year), self.last_day(int(year))
        if first is None or last is None:
            return f"year {year}"
        return f"year {year} ({first.year}{f'/{last:%y}' * (last.year > first.year)})"

    @property
    def in_words(self) -> str:
        """The time that is valued."""
        years = f"years {self.first_year} to {self.years}"
        if self.today and (last := self.last_day(self.years)):
            return f"{years} ({day_in_words(self.today)} to {day_in_words(last)})"
        return years

    def days_of(self, years: Ints, as_periods: bool = False) -> dict[str, list[date | float]]:
        """The columns `start` and `end` of a table of years. NaN without a calendar."""
        days = (
            self.period(y) if as_periods else (self.first_day(y), self.last_day(y))
            for y in years.tolist()
        )
        columns = zip(("start", "end"), zip(*days, strict=True), strict=True)
        return {name: [day or np.nan for day in own] for name, own in columns}

    @cached_property
    def lengths(self) -> Floats:
        """For each date, the share of a year's days in the period that it ends."""
        lengths = np.append(0.0, np.ones(len(self.years_ahead)))
        start, today = self.first_day(self.first_year), self.today
        if start and today and (following := self.first_day(self.first_year + 1)):
            lengths[1] = (following - today) / (following - start)
        return lengths

    @cached_property
    def elapsed(self) -> Floats:
        """Years from the valuation to each date: whole ones from an anniversary, and else days over
        365, as a spreadsheet's XNPV has them."""
        return np.append(0.0, self.elapsed_by_year[self.ahead])

    @cached_property
    def elapsed_by_year(self) -> Floats:
        """The same to the end of each year from 1."""
        if not (self.has_stub and self.commissioned and self.valuation_date):
            return self.all_years + 1.0 - self.first_year
        ends = (anniversary(self.commissioned, year) - DAY for year in range(1, self.years + 1))
        return np.array([(end - self.valuation_date) / _XNPV_YEAR for end in ends])

    @cached_property
    def midpoints(self) -> Floats:
        """As `elapsed`, to the middle of each period."""
        starts = self.elapsed[:-1].copy()
        starts[1:] += self.has_stub * (DAY / _XNPV_YEAR)
        return np.append(0.0, (starts + self.elapsed[1:]) / 2)

    def years_until_end_of(self, year: int) -> float:
        """From the valuation, as `lengths` count them."""
        left = float(self.lengths[1] + year - self.first_year)
        start, following = self.first_day(year), self.first_day(year + 1)
        if isinstance(year, DatedYear) and start and following:
            left -= (following - year.day - DAY) / (following - start)
        return left

    def energy_before(self, hours: float) -> Floats:
        """For each year from 1, the share of its energy that precedes this hour of operation."""
        within = np.clip(hours - (self.all_years - 1) * HOURS_PER_YEAR, 0, HOURS_PER_YEAR)
        if self.sunlight is None:
            return np.asarray(within / HOURS_PER_YEAR)
        return np.asarray(self.sunlight[np.round(within).astype(int)] / self.sunlight[-1])

    @cached_property
    def stub_energy(self) -> float:
        """The share of its year's energy that the first period has."""
        return float(1 - self.energy_before(start_of(self.now))[self.first_year - 1])

    def share_between(self, first_year: int, last_year: int) -> Floats:
        """For each year from 1, the share of its energy that falls from the one to the other. A
        stub's is of its own energy."""
        shares = ((self.all_years >= first_year) & (self.all_years <= last_year)) * 1.0
        if isinstance(first_year, DatedYear) or isinstance(last_year, DatedYear):
            start, end = map(self.energy_before, (start_of(first_year), end_of(last_year)))
            gone = self.energy_before(start_of(self.now)) * (self.all_years == self.first_year)
            shares = (end - np.maximum(start, gone)).clip(0) / np.maximum(1 - gone, 1e-30)
        return np.asarray(shares)

    def is_ahead(self, hours_of_year: Ints) -> Bools:
        """Which hours of the first year follow the valuation date."""
        return self.hours_into_year(hours_of_year) >= self.stub_start_h

    @property
    def stub_start_h(self) -> int:
        return start_of(self.now) - start_of(self.first_year)

    @cached_property
    def months(self) -> list[MonthPart]:
        """Over the whole life, cut at each anniversary and at the valuation date."""
        if (first := self.commissioned) is None:
            return []
        starts = {anniversary(first, years) for years in range(self.years)} | {self.today or first}
        closed = anniversary(first, self.years)
        calendar = range(first.year, closed.year + 1)
        starts |= {date(year, month, 1) for year in calendar for month in range(1, 13)}
        days = [DatedYear(day, first) for day in sorted(starts) if first <= day < closed]
        stops = [*map(start_of, days[1:]), self.years * HOURS_PER_YEAR]
        return [
            MonthPart(day.day, int(day), (day.hours, stop - start_of(int(day))))
            for day, stop in zip(days, stops, strict=True)
        ]
