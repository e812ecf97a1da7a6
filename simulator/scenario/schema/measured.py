"""The plant's degradation, and the measurements that a scenario takes it from or is held
against."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.base import Block, Number, Percent, Positive, Text
from simulator.scenario.schema.files import TableFile
from simulator.scenario.schema.flash_tests import SweepOptions


class Measurement(SweepOptions):
    """How to read a file of measurements on modules like the first array's."""

    age_years: Annotated[Positive, Field(le=100)] | None = None
    """Says that the file is an I-V table, taken after this many years of operation."""
    rated_power_w: Positive | None = None
    """For an I-V table: the modules' nameplate. By default the first array's."""
    conditions: Literal["stc", "field"] | None = None
    """For an I-V table: whether its values are at STC or as measured."""
    power_pct_per_k: Annotated[Percent, Field(ge=-1, le=0)] | None = None
    """Temperature coefficient of power. By default that of the first array's module."""
    correct_drift: bool = True
    """For monitoring data: correct the irradiance if its sensor has clearly drifted."""
    weather: Text | None = None
    """For monitoring data: a weather file of the same years, in place of an irradiance sensor."""
    clear_sky: bool = False
    """For monitoring data with no irradiance: hold clear days against the site's clear sky."""


class Ageing(Measurement):
    """The loss that every module has, from year 2."""

    rate_pct_per_year: Annotated[Percent, Field(ge=0, le=20)] | None = None
    """Share of year-1 power lost each year. 0.5 if nothing else gives it."""
    name: Text | None = None
    """A published rate, such as jordan_median or jordan_fleet. `pvdefect defects` lists them."""
    file: Text | None = None
    """Monitoring data (a file, a folder or a pattern with *), or with `age_years` an I-V table."""
    compounding: bool = False
    """Take the rate from the year before's power instead of year 1's."""


class Metered(TableFile):
    """The energy or power of the whole plant, monthly or finer, with the irradiation on the modules
    if that was recorded."""

    weather: Text | None = None
    """A weather file of the same months, if the readings have no irradiation."""


class Fit(Block):
    """Finds the value at which one defect explains the measurement."""

    case: Text
    """The case that holds the defect."""
    defect: Text | None = None
    """The defect's name. Needed if the case has several."""
    vary: Literal["rate_pct_per_year", "loss_pct", "count"] = "rate_pct_per_year"
    """What to change. `count` is the modules, strings or cells, whichever the defect gives."""


class Measured(Measurement):
    """Measurements of this plant, to hold each case against."""

    file: Text
    """Monitoring data (a file, a folder or a pattern with *), or with `age_years` an I-V table."""
    start_age_years: Annotated[Number, Field(ge=0, le=100)] = 0
    """For monitoring data: how long the plant had run on the file's first usable day. With
    `commissioned`, the file's dates give it."""
    fit: Fit | None = None
    """One defect to fit to the measurement."""
