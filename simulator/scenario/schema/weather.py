"""Where the plant stands, its weather, and the yield study that it may be pinned to."""

from typing import Annotated

from pydantic import Field

from simulator.scenario.base import Block, Count, NonNegative, Number, Positive, Text
from simulator.scenario.schema.files import TableFile, TableOptions

Twelve = Field(min_length=12, max_length=12)


class Site(Block):
    """Needed where the weather does not say where it is from."""

    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    """North is positive."""
    longitude_deg: Annotated[Number, Field(ge=-180, le=180)]
    """East is positive."""
    altitude_m: Annotated[Number, Field(ge=-500, le=9000)] = 0
    """Height above sea level."""
    utc_offset_hours: Annotated[Number, Field(ge=-12, le=14)] | None = None
    """Local standard time. By default the weather file's, or else from the longitude."""


class Plane(Block):
    """The fixed plane on which a weather file's irradiance was taken."""

    tilt_deg: Annotated[Number, Field(ge=0, le=90)]
    """Tilt from horizontal."""
    azimuth_deg: Annotated[Number, Field(ge=0, le=360)]
    """90 is east and 180 south."""


class WeatherFile(TableFile):
    """A weather file and how to read it."""

    plane: Plane | None = None
    """The plane of `poa_global`. By default the one that the file states, or else the arrays'."""


class MonthlyWeather(Block):
    """Twelve monthly values, January to December, made into seeded hours."""

    ghi_kwh_m2: Annotated[list[Annotated[NonNegative, Field(le=400)]], Twelve]
    """Each month's global horizontal irradiation."""
    dhi_kwh_m2: Annotated[list[Annotated[NonNegative, Field(le=400)]], Twelve] | None = None
    """Each month's diffuse horizontal irradiation. Modelled if left out."""
    temp_air_c: Annotated[list[Annotated[Number, Field(ge=-70, le=55)]], Twelve]
    """Each month's mean air temperature."""
    wind_speed_m_s: Annotated[list[Annotated[NonNegative, Field(le=40)]], Twelve] | None = None
    """Each month's mean wind speed. 1 m/s if left out."""
    seed: Count = 0
    """Picks the sequence of clear and cloudy days."""


class YieldStudy(TableOptions):
    """Pins the healthy first year to a bankable study."""

    energy_kwh: Positive | None = None
    """First-year AC energy."""
    irradiation_kwh_m2: Positive | None = None
    """The year's irradiation on the plane of the modules."""
    file: Text | None = None
    """A PVsyst hourly export, in place of the two figures."""
