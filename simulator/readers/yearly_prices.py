"""Prices by year, from a table with a year column."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from simulator.errors import InputError, Problem
from simulator.readers.hourly_series import CURRENCY, PRICE, check_prices
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.notes import Notes
from simulator.readers.table.reader import read_table
from simulator.scenario.base import MAX_YEARS
from simulator.scenario.schema.files import TableOptions

_YEAR = Column(
    "year",
    (
        *("operating year", "year of operation", "project year", "calendar year", "from year"),
        *("years", "yr", "jahr", "année", "año", "anno", "år", "jaar"),
    ),
    required=True,
)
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
    as_text = replace(_YEAR, kind="text"), Column(PRICE.name, kind="text")
    try:
        table = read_table(path, as_text, options.model_copy(update={"units": {}}))
    except InputError:
        return False
    return len(table.frame) <= 12 * MAX_YEARS


def read_yearly_prices(path: Path, options: TableOptions, current_year: int) -> YearlyPrices:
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
        prices = _from_one(prices, current_year, notes)
    return YearlyPrices(dict(sorted(prices.items())), tuple(notes.warnings), currency)


def _from_one(prices: dict[int, float], current_year: int, notes: Notes) -> dict[int, float]:
    first = min(prices)
    if first not in _CALENDAR:
        raise notes.refusal("Calendar years are mixed with years of operation.", _FROM_ONE)
    if current_year > 1:
        message = f"{first} may be the plant's year 1, or its current year, {current_year}."
        raise notes.refusal(message, _FROM_ONE)
    notes.warn(f"The first year, {first}, is taken as the plant's year 1.", _FROM_ONE)
    shifted = {year - first + 1: price for year, price in prices.items()}
    return {year: price for year, price in shifted.items() if year <= MAX_YEARS}
