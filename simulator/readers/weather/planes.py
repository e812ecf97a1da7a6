"""Irradiance that a file gives on one plane, made to serve the planes of the arrays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from pvlib import irradiance, tracking

from simulator.errors import InputError, Problem
from simulator.readers.weather.records import Tracking, Weather
from simulator.readers.weather.reverse_transposition import (
    Sun,
    Surface,
    error_under_clear_sky,
    on_plane,
    reverse_transposition,
)
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.weather import Plane

SAME_PLANE_DEG = 1.0
MAX_CARRYING_ERROR = 0.04
MAX_UNEXPLAINED = 0.02
"""The share of the plane's irradiation that no sky may account for."""
_HORIZONTAL_REMEDY = "Use weather with horizontal irradiance (GHI)"


def for_arrays(weather: Weather, arrays: Sequence[Array]) -> Weather:
    """As it is where its plane is the arrays', else with the GHI, DNI and DHI that it implies."""
    if "ghi" in weather.hours or not arrays:
        return weather
    wanted = [plane_of(array, weather.latitude) for array in arrays]
    if weather.plane is None:
        return _assumed(weather, wanted[0])
    other = next((plane for plane in wanted if not _same(plane, weather.plane)), None)
    if other is None:
        note = f"Irradiance is on the arrays' own plane, {describe_plane(weather.plane)}."
        return replace(weather, description=f"{weather.description} {note}")
    both = (
        f"The irradiance is on {describe_plane(weather.plane)}, but the modules are on "
        f"{describe_plane(other)}."
    )
    if isinstance(weather.plane, Tracking):
        raise InputError(Problem(both, f"{_HORIZONTAL_REMEDY}."))
    if weather.latitude is None:
        remedy = "Add `site: {latitude_deg: ..., longitude_deg: ...}` to have it carried over."
        raise InputError(Problem(both, remedy))
    return _carried(weather, weather.plane, arrays, both)


def plane_of(array: Array, latitude: float | None) -> Plane | Tracking:
    if array.tracker:
        north_south = array.tracker.axis_azimuth_deg % 180 == 0
        return Tracking.NORTH_SOUTH if north_south else Tracking.SKEWED
    to_equator = 180 if (latitude or 0) >= 0 else 0
    azimuth_deg = to_equator if array.azimuth_deg is None else array.azimuth_deg
    return Plane(tilt_deg=array.tilt_deg, azimuth_deg=azimuth_deg)


def describe_plane(plane: Plane | Tracking) -> str:
    if isinstance(plane, Tracking):
        return plane.value
    return f"a plane tilted {plane.tilt_deg:g}° towards {plane.azimuth_deg:g}°"


def _same(one: Plane | Tracking, other: Plane | Tracking) -> bool:
    if isinstance(one, Tracking) or isinstance(other, Tracking):
        return one is other
    between = irradiance.aoi(one.tilt_deg, one.azimuth_deg, other.tilt_deg, other.azimuth_deg)
    return bool(between <= SAME_PLANE_DEG)


def _assumed(weather: Weather, plane: Plane | Tracking) -> Weather:
    if isinstance(plane, Tracking):  # the plant's own checks say this of each tracker
        return weather
    warning = Problem(
        "The file does not say which plane its irradiance is on. It is taken to be the modules', "
        f"{describe_plane(plane)}, and is used as it stands.",
        "State it under `weather:`, as in "
        f"`plane: {{tilt_deg: {plane.tilt_deg:g}, azimuth_deg: {plane.azimuth_deg:g}}}`. "
        "With a `site:`, irradiance on another plane is carried over.",
    )
    return replace(weather, warnings=(*weather.warnings, warning))


def _carried(weather: Weather, plane: Plane, arrays: Sequence[Array], both: str) -> Weather:
    assert weather.latitude is not None and weather.longitude is not None
    hours, weight_h = weather.hours, weather.weight_h
    sun = Sun.at(hours.index, weather.latitude, weather.longitude)
    surfaces = [_surface(array, weather.latitude, sun) for array in arrays]
    error = error_under_clear_sky(plane, surfaces, sun)
    if error > MAX_CARRYING_ERROR:
        message = f"{both} Carried over, it would be {100 * error:.0f} % off under a clear sky."
        raise InputError(Problem(message, f"{_HORIZONTAL_REMEDY}, or on the modules' plane."))
    given = hours["poa_global"].to_numpy()
    sky = reverse_transposition(given, plane, sun).set_axis(hours.index)
    again = on_plane(sky, plane.tilt_deg, plane.azimuth_deg, sun)
    unexplained = np.abs(again - given) @ weight_h / (given @ weight_h)
    if unexplained > MAX_UNEXPLAINED:
        message = (
            f"{both} It cannot be carried over: no sky explains {100 * unexplained:.0f} % of it."
        )
        remedy = f"{_HORIZONTAL_REMEDY}, or check that plane, the place and the clock."
        raise InputError(Problem(message, remedy))
    warning = Problem(
        f"{both} It is carried over by reverse transposition, which may be "
        f"{100 * MAX_CARRYING_ERROR:.0f} % off.",
        f"{_HORIZONTAL_REMEDY} to avoid that.",
    )
    note = f"It implies a GHI of {sky['ghi'].to_numpy() @ weight_h / 1000:,.0f} kWh/m²."
    return replace(
        weather,
        hours=pd.concat([sky, hours.drop(columns="poa_global")], axis=1),
        plane=None,
        description=f"{weather.description} {note}",
        warnings=(*weather.warnings, warning),
    )


def _surface(array: Array, latitude: float, sun: Sun) -> Surface:
    plane = plane_of(array, latitude)
    if isinstance(plane, Plane):
        return plane.tilt_deg, plane.azimuth_deg
    assert array.tracker
    turned = tracking.singleaxis(
        sun.zenith,
        sun.azimuth,
        axis_azimuth=array.tracker.axis_azimuth_deg,
        max_angle=array.tracker.max_angle_deg,
    )
    return np.nan_to_num(turned["surface_tilt"]), np.nan_to_num(turned["surface_azimuth"])
