"""What a user may say about monitoring data and I-V results."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from simulator.scenario.base import Count, Number, Percent, Positive, PositiveCount, Text
from simulator.scenario.schema.ageing import Warranty
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.flash_tests import SweepOptions


class MeasurementOptions(TableOptions):
    """The modules that were measured, and how their values change with temperature."""

    module: Text | Datasheet | None = None
    """A CEC name, a .PAN file, or datasheet values. By default a typical silicon module."""
    power_pct_per_k: Annotated[Percent, Field(ge=-1, le=0)] | None = None
    """Temperature coefficient of power. By default the module's, or else -0.4; 0 for none."""
    isc_pct_per_k: Annotated[Percent, Field(ge=-0.1, le=0.3)] | None = None
    """Temperature coefficient of short-circuit current. By default the module's, or else 0.05."""
    voc_pct_per_k: Annotated[Percent, Field(ge=-1, le=0)] | None = None
    """Temperature coefficient of open-circuit voltage. By default the module's, or else -0.31."""

    @field_validator("power_pct_per_k", "voc_pct_per_k")
    @classmethod
    def _in_percent(cls, value: float | None) -> float | None:
        if value and value > -0.02:
            raise ValueError(f"This is in percent for each kelvin: give {100 * value:g}")
        return value


class MonitoringOptions(MeasurementOptions):
    """The plant behind a monitoring file, and how its rate is estimated."""

    rated_power_kw: Positive | None = None
    """DC nameplate of what was logged. Without it, performance is relative to the first year."""
    modules_per_string: PositiveCount | None = None
    """Modules in series. Helps to name a step loss, and is checked against the DC voltage."""
    strings: PositiveCount | None = None
    """Strings in parallel. Helps to name a step loss, and is checked against the DC current."""
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """North is positive. With `tilt_deg`, it gives the angle of incidence for Grimstad's filter."""
    longitude_deg: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """East is positive. With the latitude, it gives the clear sky where no irradiance was
    logged."""
    tilt_deg: Annotated[Number, Field(ge=0, le=90)] | None = None
    """Tilt from horizontal."""
    azimuth_deg: Annotated[Number, Field(ge=0, le=360)] | None = None
    """90 is east and 180 south. By default the modules face the equator."""
    correct_drift: bool = True
    """Correct the irradiance if its sensor has clearly drifted against the clear sky."""
    weather: Text | None = None
    """A weather file of the same years, to hold the output against."""
    price_per_kwh: Positive = 0.1
    """Turns the energy that a part lacks against its neighbours into money."""
    confidence_pct: Annotated[Percent, Field(ge=50, le=99)] = 95
    """The level of every interval."""
    seed: Count = 0
    """Seeds the bootstrap."""


class IvOptions(SweepOptions, MeasurementOptions):
    """The rating and age that I-V and infrared results are held against."""

    age_years: Annotated[Positive, Field(le=100)]
    """Years in operation when the modules were measured."""
    rated_power_w: Positive | None = None
    """Nameplate power. Needed unless `module` gives it."""
    rated_isc_a: Positive | None = None
    """Nameplate short-circuit current, for its rate and the fill factor's."""
    rated_voc_v: Positive | None = None
    """Nameplate open-circuit voltage, for its rate and the fill factor's."""
    conditions: Literal["stc", "field"] | None = None
    """Whether the values are at STC or as measured. Needed if the file leaves it open."""
    tolerance_pct: Annotated[Percent, Field(ge=0, le=25)] = 10
    """How far the modules may have been from their nameplate when new."""
    acceptable_rate_pct_per_year: Annotated[Percent, Field(gt=0, le=20)] = 1
    """Modules that lose power faster are counted."""
    warranty: Warranty = Warranty()
    """The power warranty."""
