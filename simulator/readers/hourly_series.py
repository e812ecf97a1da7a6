"""A year of hourly prices or load, from a table of hourly or shorter steps."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from simulator.conventions import HOURS_PER_YEAR
from simulator.errors import Problem
from simulator.readers.table.columns.headers import name_words
from simulator.readers.table.columns.requests import TIME, Column
from simulator.readers.table.columns.units import CURRENCIES, parse_unit, units_of
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.reader import Table, read_table
from simulator.readers.table.time.daylight_saving import EUROPEAN_OFFSETS
from simulator.readers.table.time.year import HourlyYear, hourly_year
from simulator.scenario.schema.files import TableOptions
from simulator.vectors import Floats

PRICE = Column(
    "price",
    (
        *("day ahead price", "spot price", "electricity price", "energy price", "market price"),
        *(
            "prices",
            "tariff",
            "rate",
            "lmp",
            "lbmp",
            "preis",
            "strompreis",
            "prix",
            "precio",
            "prezzo",
        ),
        *(
            "pris",
            "spotpris",
            "prijs",
            "hinta",
            "cena",
            "day ahead",
            "settlement point price",
            "rrp",
        ),
    ),
    unit="per_kWh",
    required=True,
    any_header=True,
)
LOAD = Column(
    "load",
    (
        *("demand", "consumption", "electric load", "site load", "electricity consumption"),
        *("energy consumed", "power consumed", "consumed", "total load"),
        *("home consumption", "house consumption", "home usage", "energy used"),
        *("energy consumption", "usage", "last", "verbrauch", "consommation", "consumo"),
        *("forbruk", "verbruik", "power", "energy", "leistung", "forbrug", "forbrukning"),
        *("kulutus", "zuzycie"),
        # Last, since beside another column a total may be the meter's reading.
        *("total consumption", "gesamtverbrauch"),
    ),
    unit="kW",
    required=True,
    any_header=True,
)
CURRENCY = Column("currency", kind="text", several="first")
_TIME = replace(TIME, required=False, any_header=True, one_row_each=True)
_LOAD_UNITS = choices_of("units", ("W", "kW", "MW", "Wh", "kWh", "MWh"), LOAD.name)
_OUTPUT_WORDS = {
    *("export", "exported", "exports", "production", "produced", "generation", "generated"),
    *("yield", "feed", "einspeisung", "erzeugung", "ertrag", "injection", "teruglevering"),
}

# No tariff in euros, dollars, pounds or francs averages this much for a kWh.
_HIGHEST_PRICE_PER_KWH = 2.0
_LARGE_UNIT_CURRENCIES = ("EUR", "USD", "GBP", "CHF")
_MAX_NEGATIVE_LOAD_SHARE = 0.001
# A file from farther off than a neighbouring market is a placeholder for a local one.
_FARTHEST_ZONE_H = 2


@dataclass(frozen=True)
class HourlySeries:
    """8,760 values from 1 January 00:00 of standard time."""

    values: Floats
    utc_offset_hours: float | None
    """None where the file names no zone."""
    description: str
    warnings: tuple[Problem, ...] = ()
    currency: str | None = None
    possible_offsets: tuple[float, ...] = ()
    """With no zone named, those that fit the file's daylight saving. The nearest to the site's is
    taken; if there are none, the site's own."""

    def on_clock(self, utc_offset_hours: float) -> Floats:
        """The values by hour of that standard time. NaN, for an unknown one, moves nothing."""
        if math.isnan(utc_offset_hours):
            return self.values
        hours, part = divmod(utc_offset_hours - self._own_offset(utc_offset_hours), 1)
        moved = np.roll(self.values, int(hours))
        return (1 - part) * moved + part * np.roll(moved, 1)

    def evident_offset(self, guessed_offset_hours: float) -> float | None:
        """The one zone near the site that the file's daylight saving fits, if there is one."""
        near = self._offsets_near(guessed_offset_hours)
        return near[0] if len(near) == 1 else None

    def zone_warnings(self, guessed_offset_hours: float) -> list[Problem]:
        """The warning due if the file fits several zones, and the site's is not stated either."""
        if len(self._offsets_near(guessed_offset_hours)) < 2:
            return []
        message = (
            f"This file names no zone, and its daylight saving fits {_zones(self.possible_offsets)}"
            f". It is read as UTC{self._own_offset(guessed_offset_hours):+g}."
        )
        remedy = (
            "Set `site.utc_offset_hours` to the legal winter time, or give the file's zone, as in "
            "`time_zone: Europe/Madrid`."
        )
        near = self._offsets_near(guessed_offset_hours)
        zones = {zone: f"UTC{h:+g} in winter" for zone, h in EUROPEAN_OFFSETS.items() if h in near}
        return [Problem(message, remedy, choices=choices_of("time_zone", zones))]

    def _own_offset(self, site_h: float) -> float:
        if self.utc_offset_hours is not None:
            return self.utc_offset_hours
        return min(self._offsets_near(site_h), key=lambda h: abs(h - site_h), default=site_h)

    def _offsets_near(self, site_h: float) -> list[float]:
        return [hours for hours in self.possible_offsets if abs(hours - site_h) <= _FARTHEST_ZONE_H]


def read_prices(path: str | Path, options: TableOptions | None = None) -> HourlySeries:
    """Prices per kWh, such as ENTSO-E's day-ahead export. They may be negative."""
    table, notes = _read(path, (PRICE, CURRENCY), options)
    year = hourly_year(table, [PRICE.name], notes)
    values = year.hours[PRICE.name].to_numpy()
    currency = check_prices(table, values, notes)
    return _series(values, year, notes, currency)


def check_prices(table: Table, values: Floats, notes: Notes) -> str | None:
    """Refuses or warns of the prices' unit, and gives their currency if the table names one."""
    mean, header = float(values.mean()), quote(table.headers[PRICE.name])
    unit = parse_unit(table.units[PRICE.name] or "")
    currency = _currency_column(table, notes) or (unit.currency if unit else None)
    per_kwh, per_mwh = (option("units", name, PRICE.name) for name in ("per_kWh", "per_MWh"))
    remedy = f"Set {per_kwh}, {per_mwh} or cents/kWh."
    choices = choices_of("units", units_of(parse_unit("per_kWh")), PRICE.name)
    is_high = np.abs(values).mean() > _HIGHEST_PRICE_PER_KWH
    if unit is None and is_high:
        raise notes.refusal(
            f"{header} has no unit: its mean of {mean:.4g} may be per kWh, per MWh or in cents.",
            remedy,
            choices=choices,
        )
    if unit is None:
        notes.warn(
            f"{header} has no unit; with a mean of {mean:.3g} it is read per kWh.",
            remedy,
            choices=choices,
        )
    elif is_high and currency in _LARGE_UNIT_CURRENCIES:
        notes.warn(
            f"The mean price, {mean:.4g} {currency} per kWh, is implausibly high.",
            remedy,
            choices=choices,
        )
    notes.tell(f"The mean is {mean:.4g} {f'{currency} ' if currency else ''}per kWh.")
    return currency


def read_load(path: str | Path, options: TableOptions | None = None) -> HourlySeries:
    """The site's demand [kW], from power or from the energy in each step."""
    table, notes = _read(path, (LOAD,), options)
    year = hourly_year(table, [LOAD.name], notes)
    values, header = year.hours[LOAD.name].to_numpy(), quote(table.headers[LOAD.name])
    if table.units[LOAD.name] is None:
        remedy = f"Set {option('units', 'kW', LOAD.name)}, or W, MW, or kWh for each step."
        # A bare column of hours is the form in which SAM and REopt take load, always in kW.
        if table.has_header or len(table.frame) > HOURS_PER_YEAR + 24:
            raise notes.refusal(
                f"{header} has no unit: it may be W, kW, or kWh a step.",
                remedy,
                choices=_LOAD_UNITS,
            )
        notes.warn(
            f"The load has no unit, and is read as kW: {values.sum():,.0f} kWh a year.",
            remedy,
            choices=_LOAD_UNITS,
        )
    label = table.headers[LOAD.name]
    if _OUTPUT_WORDS & {*name_words(label)} and not (options and LOAD.name in options.columns):
        notes.warn(
            f"{header} is read as the load, though it is named as energy that is made or sent out.",
            f"If it is the site's demand, confirm it with {option('columns', label, LOAD.name)}.",
            choices=choices_of("columns", [label], LOAD.name),
        )
    negative = table.frame[LOAD.name] < 0
    if negative.any():
        message = f"{header} is negative in {negative.sum():,} rows."
        line = int(negative.idxmax())
        if -values[values < 0].sum() > _MAX_NEGATIVE_LOAD_SHARE * values.sum():
            remedy = "Give the site's own demand as positive numbers, before any generation."
            raise notes.refusal(message, remedy, line)
        notes.warn(f"{message} No hour is taken below zero.", line=line)
        values = values.clip(0)
    notes.tell(f"{values.sum():,.0f} kWh a year, at most {values.max():,.4g} kW.")
    return _series(values, year, notes)


def _read(
    path: str | Path, columns: tuple[Column, ...], options: TableOptions | None
) -> tuple[Table, Notes]:
    table = read_table(path, (_TIME, *columns), options)
    return table, Notes(str(path), list(table.understood), list(table.warnings))


def _series(
    values: Floats, year: HourlyYear, notes: Notes, currency: str | None = None
) -> HourlySeries:
    offset, possible = year.utc_offset_hours, year.possible_offsets
    if possible:
        notes.tell(
            f"No time zone is named, but the clock changes as in Europe at {_zones(possible)}. "
            "A site in Europe takes it as that"
            + (", whichever is nearest its own." if possible[1:] else ".")
        )
    elif offset is None:
        notes.tell("No time zone is named, so the clock is taken to be the site's.")
    description = f"{Path(notes.file).name}. {' '.join(notes.understood)}"
    return HourlySeries(values, offset, description, tuple(notes.warnings), currency, possible)


def _zones(offsets: tuple[float, ...]) -> str:
    return " or ".join(f"UTC{hours:+g}" for hours in offsets)


def _currency_column(table: Table, notes: Notes) -> str | None:
    written = set(table.frame[CURRENCY.name]) if CURRENCY.name in table.frame else set()
    codes = sorted(filter(None, {CURRENCIES.get(cell.lower()) for cell in written}))
    if len(codes) > 1:
        raise notes.refusal(f"The prices are in {' and '.join(codes)}.", "Convert them to one.")
    return codes[0] if codes else None
