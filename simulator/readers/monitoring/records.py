"""Monitoring data as the rest of the program sees it, whatever files it came from."""

from dataclasses import dataclass

import pandas as pd

from simulator.errors import Problem


@dataclass(frozen=True)
class SiteWeather:
    """`hours` hold `ghi` or `poa_global`, and what else the file has, on their true dates."""

    hours: pd.DataFrame
    place: tuple[float, float] | None
    """Latitude and longitude."""
    file: str


@dataclass(frozen=True)
class Monitoring:
    """Readings indexed by stamps without a zone. Energy is turned into mean power.

    They hold `power`, or `performance_ratio`, or neither if `parts` make up the plant; and
    whichever of the other quantities in `columns.COLUMNS` were logged.
    """

    readings: pd.DataFrame
    file: str | None = None
    power_unit_known: bool = True
    understood: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    rate_warnings: tuple[Problem, ...] = ()
    """Reasons why the rate may not be the plant's."""
    parts: pd.DataFrame | None = None
    """Each inverter's, input's or string's output, on stamps that are in order and unique."""
    parts_in_watts: bool = True
    weather: SiteWeather | None = None
    irradiance_label: str = ""
    """The header of `poa_global`, which may in truth be on the horizontal."""
