"""The sky that gives a measured irradiance on a plane, and how far that can be trusted.

The method of Driesse, Jensen and Perez (2024), on pvlib's models. pvlib's own function for it
bisects one hour at a time, which is too slow for years of them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pvlib import clearsky, irradiance, solarposition

from simulator.readers.weather.sun import extraterrestrial
from simulator.scenario.schema.weather import Plane
from simulator.vectors import Floats

ALBEDO = 0.2
"""Of the ground before the file's plane; the arrays' default."""
CLEAREST = 0.9
"""The highest share of the irradiance above the atmosphere that an hour is allowed."""
Surface = tuple[float | Floats, float | Floats]
"""Tilt and azimuth [°], which may change by the hour."""


class Sun(NamedTuple):
    zenith: Floats
    azimuth: Floats
    dni_extra: Floats

    @classmethod
    def at(cls, moments: pd.DatetimeIndex, latitude: float, longitude: float) -> "Sun":
        sun = solarposition.ephemeris(moments, latitude, longitude)
        angles = (sun[name].to_numpy() for name in ("apparent_zenith", "azimuth"))
        return cls(next(angles), next(angles), extraterrestrial(moments))


def on_plane(sky: pd.DataFrame, tilt: float | Floats, azimuth: float | Floats, sun: Sun) -> Floats:
    """What the `ghi`, `dni` and `dhi` of `sky` give on a surface."""
    dni, ghi, dhi = sky[["dni", "ghi", "dhi"]].to_numpy().T
    with np.errstate(divide="ignore", invalid="ignore"):
        total = irradiance.get_total_irradiance(
            *(tilt, azimuth, sun.zenith, sun.azimuth, dni, ghi, dhi, sun.dni_extra),
            albedo=ALBEDO,
            model="perez-driesse",
        )
    return np.asarray(np.where(sun.zenith < 90, np.nan_to_num(total["poa_global"]), ghi))


def reverse_transposition(poa_global: Floats, plane: Plane, sun: Sun) -> pd.DataFrame:
    """The `ghi`, `dni` and `dhi` that come nearest to giving this irradiance."""

    def sky(ghi: Floats) -> pd.DataFrame:
        parts = irradiance.erbs_driesse(ghi, sun.zenith, dni_extra=sun.dni_extra)
        return pd.DataFrame({"ghi": ghi, "dni": parts["dni"], "dhi": parts["dhi"]})

    low = np.zeros_like(poa_global)
    above = sun.dni_extra * np.cos(np.radians(sun.zenith))
    high = np.maximum(CLEAREST * above, 10) * (poa_global > 0)
    for _ in range(14):
        middle = (low + high) / 2
        too_dark = on_plane(sky(middle), plane.tilt_deg, plane.azimuth_deg, sun) < poa_global
        low, high = np.where(too_dark, middle, low), np.where(too_dark, high, middle)
    return sky((low + high) / 2)


def error_under_clear_sky(plane: Plane, surfaces: Sequence[Surface], sun: Sun) -> float:
    """The worst relative error in a year's irradiation carried from `plane` to `surfaces`.

    A plane that the sun grazes or misses cannot tell a clear sky from a dull one.
    """
    clear = pd.DataFrame(clearsky.simplified_solis(np.maximum(90 - sun.zenith, 0))).fillna(0)
    found = reverse_transposition(
        on_plane(clear, plane.tilt_deg, plane.azimuth_deg, sun), plane, sun
    )
    return max(
        abs(float(on_plane(found, *one, sun).sum() / on_plane(clear, *one, sun).sum()) - 1)
        for one in surfaces
    )
