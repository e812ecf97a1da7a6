"""The German weather service's test reference years (TRY), of 2015/2045 and of 2010/2035."""

import re

import numpy as np
import pandas as pd

from simulator.readers.weather.formats.document import Document
from simulator.readers.weather.reading import Reading
from simulator.readers.weather.year import fixed_zone
from simulator.scenario.schema.weather import Site

_NAMES = {"B": "bhi", "D": "dhi", "t": "temp_air", "WG": "wind_speed"}
_CET_H = 1
_ANGLE = r"(\d+)\D{1,8}?(\d+)\W*"
_STATION = re.compile(rf"Lage\W*{_ANGLE}N\D*{_ANGLE}[OE]\D*?(-?\d+)[\s,]*Meter")
_HEIGHT = re.compile(r"henlage[\s,:]*(-?\d+)")

# ETRS89 / LCC Europe (EPSG:3034), on the GRS 80 ellipsoid.
_RADIUS_M, _ECCENTRICITY = 6_378_137.0, 0.0818191910428
_PARALLELS_DEG, _ORIGIN_DEG, _ORIGIN_M = (35, 65), (52, 10), (4_000_000, 2_800_000)


def read_dwd_try(document: Document) -> Reading | None:
    head = document.find(r"(RW[\s,]+HW|RG[\s,]+IS)[\s,]+MM[\s,]+DD[\s,]+HH\b")
    if head is None:
        return None
    first = head + 1 + "".join(document.rows[head + 1 : head + 2]).startswith("*")
    data = document.columns(document.words(head), first).rename(columns=_NAMES)
    if data.empty or not {"MM", "DD", "HH"} <= set(data):
        raise document.refusal("The file has no records.", "Download it again.", head)
    ends = document.typical_times(data["MM"], data["DD"], data["HH"], first)
    frame = document.frame(data, ends.tz_localize(fixed_zone(_CET_H)), first)
    legend = "\n".join(document.rows[:head])
    height = _HEIGHT.search(legend)
    altitude = height[1] if height else None
    if "RW" in data:
        east, north = pd.to_numeric(data[["RW", "HW"]].iloc[0], errors="coerce")
        place = document.place(first, *from_lambert(east, north), altitude, _CET_H)
        return Reading("DWD TRY", frame, place, "end", typical=True)
    # These files say CET, but measured irradiance is in solar time and computed irradiance is
    # centred on the stamp (Transsolar's TRNSYS FAQ, "DWD TRY 2011"). So the sun sets their clock.
    place_2010 = _station(document, legend, altitude)
    return Reading("DWD TRY 2010", frame, place_2010, "end", delay_h=None, typical=True)


def _station(document: Document, legend: str, altitude: str | None) -> Site | None:
    station = _STATION.search(legend)
    if station is None:
        return None
    north, north_min, east, east_min, height = map(int, station.groups())
    position = (north + north_min / 60, east + east_min / 60, altitude or height)
    return document.place(document.find("Lage"), *position, _CET_H)


def from_lambert(east_m: float, north_m: float) -> tuple[float, float]:
    """Latitude and longitude, by the inverse of Lambert's conformal conic with two parallels."""

    def isometric(latitude: float) -> float:
        sine = np.sin(latitude)
        return float(np.arctanh(sine) - _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine))

    def parallel_m(latitude: float) -> float:
        squashed = np.sqrt(1 - (_ECCENTRICITY * np.sin(latitude)) ** 2)
        return float(_RADIUS_M * np.cos(latitude) / squashed)

    south, north, origin = np.radians([*_PARALLELS_DEG, _ORIGIN_DEG[0]])
    cone = np.log(parallel_m(south) / parallel_m(north)) / (isometric(north) - isometric(south))
    scale_m = parallel_m(south) / cone * np.exp(cone * isometric(south))
    x = east_m - _ORIGIN_M[0]
    y = scale_m * np.exp(-cone * isometric(origin)) - (north_m - _ORIGIN_M[1])
    wanted, sine = np.log(scale_m / np.hypot(x, y)) / cone, np.sin(origin)
    for _ in range(6):
        sine = np.tanh(wanted + _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine))
    longitude_deg = _ORIGIN_DEG[1] + np.degrees(np.arctan2(x, y) / cone)
    return float(np.degrees(np.arcsin(sine))), float(longitude_deg)
