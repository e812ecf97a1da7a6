"""The sun and the sky, and their diffuse irradiance on an open plane."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import irradiance, solarposition

from simulator.readers.weather.sun import extraterrestrial
from simulator.vectors import Floats


@dataclass(frozen=True)
class Sky:
    """The sun and the irradiance in each daylight hour."""

    latitude: float
    zenith: Floats
    azimuth: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats
    dni_extra: Floats


def sky_over(hours: pd.DataFrame, latitude: float, longitude: float, altitude_m: float) -> Sky:
    """Place the sun at the moment that each record stands for."""
    sun = solarposition.get_solarposition(hours.index, latitude, longitude, altitude_m)
    return Sky(
        latitude=latitude,
        zenith=sun["apparent_zenith"].to_numpy(),
        azimuth=sun["azimuth"].to_numpy(),
        ghi=hours["ghi"].to_numpy(float),
        dni=hours["dni"].to_numpy(float),
        dhi=hours["dhi"].to_numpy(float),
        dni_extra=extraterrestrial(hours.index),
    )


def sky_diffuse(sky: Sky, model: str, tilt: Floats, azimuth: Floats) -> tuple[Floats, Floats]:
    """Diffuse irradiance [W/m²] from around the sun, and from the rest of the sky."""
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = irradiance.get_sky_diffuse(
            tilt,
            azimuth,
            sky.zenith,
            sky.azimuth,
            sky.dni,
            sky.ghi,
            sky.dhi,
            dni_extra=sky.dni_extra,
            model=model,
            return_components=True,
        )
    # The anisotropic models need a sun above the horizon and some diffuse irradiance.
    defined = (sky.zenith < 90) & (sky.dhi > 0)
    whole = np.where(defined, parts["poa_sky_diffuse"], irradiance.isotropic(tilt, sky.dhi))
    circumsolar = np.where(defined, parts.get("poa_circumsolar", 0), 0)
    return circumsolar, whole - circumsolar
