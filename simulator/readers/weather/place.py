"""Where a reading is from and when its records are, by the file, the scenario and the sun."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.readers.table.notes import Notes
from simulator.readers.weather.clock import settle_clock, standard_hours
from simulator.readers.weather.clock_fit import place_misfit
from simulator.readers.weather.reading import Reading
from simulator.readers.weather.year import describe_place, standard_offset
from simulator.scenario.schema.weather import Site

FAR_KM = 100
EARTH_RADIUS_KM = 6371


class Located(NamedTuple):
    place: Site | None
    local_h: float
    """The hours from UTC of local standard time."""
    moments: pd.DatetimeIndex
    clock_error_h: float


def locate(
    reading: Reading, values: pd.DataFrame, step_s: int, site: Site | None, notes: Notes
) -> Located:
    """`values` are the reading's valid ones, which are held against the sun."""
    reading = replace(reading, frame=values.assign(time=reading.frame["time"].array))
    own = _signed(reading.place, site, notes) if reading.west_may_be_positive else reading.place
    if own and site and _km_apart(own, site) > FAR_KM:
        own = _own_if_sun_allows(reading, own, site, notes)
    elif own and site and "altitude_m" not in own.model_fields_set:
        own = own.model_copy(update={"altitude_m": site.altitude_m})
    local_h = _local_offset(pd.DatetimeIndex(reading.frame["time"]), own, site)
    place = own or site
    return Located(place, local_h, *settle_clock(reading, step_s / 3600, place, local_h, notes))


def _km_apart(one: Site, other: Site) -> float:
    first, second = np.radians([one.latitude_deg, other.latitude_deg])
    apart = np.radians(one.longitude_deg - other.longitude_deg)
    cosine = np.sin(first) * np.sin(second) + np.cos(first) * np.cos(second) * np.cos(apart)
    return float(EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)))


def _signed(own: Site | None, site: Site | None, notes: Notes) -> Site | None:
    if own is None:
        return None
    zone_h = -standard_offset(own)
    mirrored = own.model_copy(
        update={"longitude_deg": -own.longitude_deg, "utc_offset_hours": max(zone_h, -12)}
    )
    if site:
        return min(own, mirrored, key=lambda place: _km_apart(place, site))
    notes.warn(
        f"Programs differ in the sign of this format's longitude. It is read as "
        f"{describe_place(own)}, and may be {describe_place(mirrored)}.",
        "Add `site:` to settle it; it matters where prices or load name their time zone.",
    )
    return own


def _own_if_sun_allows(reading: Reading, own: Site, site: Site, notes: Notes) -> Site | None:
    """Irradiance makes sense only under its own sun, so the file's place wins if it fits."""
    stamps = pd.DatetimeIndex(reading.frame["time"])
    moments, free_h = (stamps, 1) if stamps.tz else (stamps.tz_localize("UTC"), 12)
    at_own, at_site = (place_misfit(reading.frame, moments, one, free_h) for one in (own, site))
    apart = f"{describe_place(own)}, {_km_apart(own, site):,.0f} km from the site at "
    apart += describe_place(site)
    if at_site < at_own / 2:
        notes.warn(
            f"The file says that it is from {apart}. Its days and nights fit the site's sun and "
            "not that place's, so the plant is simulated at the site.",
            "Check that this is the right file, and correct the place in it.",
        )
        return None
    notes.warn(
        f"The weather is from {apart}. The plant is simulated where the weather is from.",
        "Use weather from nearer by, or check the signs in `site:` (north and east are positive).",
    )
    return own


def _local_offset(stamps: pd.DatetimeIndex, own: Site | None, site: Site | None) -> float:
    """Standard time: as stated, else the stamps' zone unless it is UTC, else the meridian's."""
    for place in (site, own):
        if place and place.utc_offset_hours is not None:
            return place.utc_offset_hours
    zone_h = 0.0 if stamps.tz is None else standard_hours(stamps)
    place = own or site
    is_named = "/" in str(stamps.tz) and not str(stamps.tz).startswith("Etc/")
    return standard_offset(place) if place and not zone_h and not is_named else zone_h
