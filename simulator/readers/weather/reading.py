"""A weather file as its format gives it, before any check."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from simulator.errors import Problem
from simulator.readers.weather.records import Tracking
from simulator.scenario.schema.weather import Plane, Site

HORIZONTAL = ("ghi", "dni", "dhi", "bhi")
"""What serves any plane. `bhi` is the beam on the horizontal."""
IRRADIANCES = (*HORIZONTAL, "poa_global")
QUANTITIES = (*IRRADIANCES, "temp_air", "wind_speed")
LABELS = {
    "ghi": "GHI",
    "dni": "DNI",
    "dhi": "DHI",
    "bhi": "horizontal beam",
    "poa_global": "plane-of-array irradiance",
    "temp_air": "air temperature",
    "wind_speed": "wind speed",
}

HOURLY_REMEDY = (
    "Download hourly values, with their time of day. Or write twelve monthly sums in the scenario "
    "itself, as `weather: {ghi_kwh_m2: [...], temp_air_c: [...]}` with a `site:`."
)


@dataclass(frozen=True)
class Reading:
    """What a format's reader returns. What the format leaves open is None."""

    format: str
    frame: pd.DataFrame
    """`time` and some of `QUANTITIES`, indexed by line number (0 where lines mean nothing).
    `time` is zone-aware if the zone is known."""
    place: Site | None
    stamps: Literal["start", "middle", "end"] | None
    delay_h: float | None = 0.0
    """From the moment that `stamps` names to that of the irradiance."""
    instantaneous: bool = False
    plane: Plane | Tracking | None = None
    """That of `poa_global`."""
    typical: bool = False
    """The file says that it is a typical year, or has no year."""
    west_may_be_positive: bool = False
    """Programs differ in the sign that they give this format's longitude and zone."""
    understood: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
