"""Prices by year, from a table with a year column."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from simulator.errors import InputError, Problem
from simulator.readers.hourly_series import CURRENCY, PRICE, check_prices
from simulator.readers.scenario_file.dates import late_prices, looks_like_a_day, read_day
from simulator.readers.scenario_file.scalars import UnreadableError
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.notes import Notes
from simulator.readers.table.reader import Table, read_table
from simulator.scenario.base import MAX_YEARS
from simulator.scenario.schema.files import TableOptions
from simulator.timeline import DatedYear, Timeline

_YEAR = Column(
    "year",
    (
        *("operating year", "year of operation", "project year", "calendar year", "from year"),
        *("years", "yr", "jahr", "année", "año", "anno", "år", "jaar"),
        *("valid from", "from", "from date", "start", "start date", "effective date", "date"),
    ),
    required=True,
)
_DAYS = replace(_YEAR, kind="text")
_DATE_IT = "Give the scenario's `commissioned`, or number the years of operation from 1."
_CALENDAR = range(1950, 2200)
_FROM_ONE = "Number the years of operation from 1."


@dataclass(frozen=True)
class YearlyPrices:
    from_year: dict[int, float]
    """Per kWh, by year of operation."""
    warnings: tuple[Problem, ...]
    currency: str | None


def has_yearly_prices(path: Path, options: TableOptions) -> bool:
    """A table of hours may have a year column too, but it has far more rows."""
    as_text = _DAYS, Column(PRICE.name, kind="text")
    try:
        table = read_table(path, as_text, options.model_copy(update={"units": {}}))
    except InputError:
        return False
    return len(table.frame) <= 12 * MAX_YEARS


def read_yearly_prices(path: Path, options: TableOptions, timeline: Timeline) -> YearlyPrices:
    table = read_table(path, (_DAYS, PRICE, CURRENCY), options)
    if any(looks_like_a_day(text) for text in table.frame[_YEAR.name]):
        return _by_day(table, str(path), timeline)
    table = read_table(path, (_YEAR, PRICE, CURRENCY), options)
    notes = Notes(str(path), list(table.understood), list(table.warnings))
    prices: dict[int, float] = {}
    for line, year, price in table.frame[[_YEAR.name, PRICE.name]].itertuples():
        if math.isnan(year) and math.isnan(price):
            continue
        if math.isnan(year) or math.isnan(price):
            raise notes.refusal(
                "This row lacks its year or its price.", "Add it, or delete the row.", line
            )
        if year not in range(1, MAX_YEARS + 1) and year not in _CALENDAR:
            raise notes.refusal(f"{year:g} is not a year.", _FROM_ONE, line)
        if year in prices:
            remedy = "Give one price for each year, or a whole year of hourly prices."
            raise notes.refusal(f"Year {year:g} is given twice.", remedy, line)
        prices[int(year)] = float(price)
    currency = check_prices(table, np.array(list(prices.values())), notes)
    if max(prices) in _CALENDAR:
        prices = _from_one(prices, timeline, notes)
    return YearlyPrices(dict(sorted(prices.items())), tuple(notes.warnings), currency)


def _from_one(prices: dict[int, float], timeline: Timeline, notes: Notes) -> dict[int, float]:
    first = min(prices)
    if first not in _CALENDAR:
        raise notes.refusal("Calendar years are mixed with years of operation.", _FROM_ONE)
    if timeline.commissioned:
        if doubt := late_prices(timeline.commissioned):
            notes.warn(*doubt)
        first = timeline.commissioned.year
    elif not timeline.is_new:
        message = f"{first} may be the plant's year 1, or its current year, {timeline.first_year}."
        raise notes.refusal(message, _DATE_IT)
    else:
        notes.warn(f"The first year, {first}, is taken as the plant's year 1.", _DATE_IT)
    # Of the years before the plant's, the last holds until the next that is given.
    shifted = {max(year - first + 1, 1): prices[year] for year in sorted(prices)}
    return {year: price for year, price in shifted.items() if year <= MAX_YEARS}


def _by_day(table: Table, file: str, timeline: Timeline) -> YearlyPrices:
    """Each price holds from its day."""
    notes = Notes(file, list(table.understood), list(table.warnings))
    if (first := timeline.commissioned) is None:
        raise notes.refusal("These prices are dated, and the plant is not.", _DATE_IT)
    rows = []
    for line, text, price in table.frame[[_YEAR.name, PRICE.name]].itertuples():
        if not text and math.isnan(price):
            continue
        if not text or math.isnan(price):
            raise notes.refusal(
                "This row lacks its day or its price.", "Add it, or delete the row.", line
            )
        try:
            rows.append((read_day(text), float(price), line))
        except UnreadableError as error:
            raise notes.refusal(error.args[0], error.args[1], line) from None
    currency = check_prices(table, np.array([price for _, price, _ in rows]), notes)
    prices: dict[int, float] = {}
    for day, price, line in sorted(rows):
        year: int = DatedYear(max(day, first), first)
        if day > (timeline.today or first) and prices and year == max(prices):
            message = f"{day} gives year {year} of operation a second price."
            remedy = "Give one for each operating year, or a year of hourly prices."
            raise notes.refusal(message, remedy, line)
        if day <= (timeline.today or first) and prices and year == max(prices):
            year = int(year)  # All that is valued of its year follows it.
            del prices[year]
        if year <= MAX_YEARS:
            prices[year] = price
    return YearlyPrices(prices, tuple(notes.warnings), currency)
