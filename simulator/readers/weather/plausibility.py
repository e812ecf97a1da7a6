"""Values that no weather has: marks for missing data, wrong units, and a wrong place."""

import numpy as np
import pandas as pd

from simulator.errors import Choice
from simulator.readers.table.notes import Notes, choices_of
from simulator.readers.weather.clock_fit import closure_misfit
from simulator.readers.weather.reading import IRRADIANCES, LABELS
from simulator.readers.weather.sun import SunPath, extraterrestrial
from simulator.scenario.schema.weather import Site
from simulator.vectors import Floats

_SENTINELS = (-99999, -9999, -9900, -7999, -999.9, -999, -99.9, -99, 9999, 9999.9, 99999, 999999)
_MORE_SENTINELS = {"temp_air": (99.9, 99, 999, 999.9), "wind_speed": (99.9, 99, 999, 999.9)}
_POSSIBLE = dict.fromkeys(IRRADIANCES, (-50, 2000)) | {
    "temp_air": (-90, 60),
    "temp_cell": (-90, 120),
    "wind_speed": (-0.5, 75),
}
"""A pyranometer at night, and an interpolated calm, read a little below zero."""
_BRIGHTEST = {
    "ghi": (330, 1400),
    "dni": (330, 1250),
    "dhi": (30, 1000),
    "bhi": (150, 1250),
    "poa_global": (330, 1500),
}
"""Bounds [W/m²] on the value that one record in a hundred exceeds, anywhere on Earth."""
_PLACE_REMEDY = "Check the sign of the latitude (north is positive), the dates and the units."


def without_impossible(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """NaN for each value that marks a gap or cannot be true. Refuses a wrong unit."""
    kept = {}
    for name in frame:
        values = frame[name].mask(frame[name].isin(_SENTINELS + _MORE_SENTINELS.get(name, ())))
        values = values.where(np.isfinite(values))
        if values.isna().all():
            notes.warn(
                f"The {LABELS[name]} column holds no values.", "Fill it in if you have them."
            )
            continue
        if name == "wind_speed" and not is_wind(values, notes):
            continue
        _check_magnitude(name, values.dropna(), notes)
        kept[name] = within_range(name, values)
    return pd.DataFrame(kept, index=frame.index)


def within_range(name: str, values: pd.Series) -> pd.Series:
    """NaN for what the quantity cannot be, and zero for what is a hair below it."""
    values = values.where(values.between(*_POSSIBLE[name]))
    return values if name.startswith("temp") else values.clip(lower=0) + 0.0


def is_wind(values: pd.Series, notes: Notes) -> bool:
    """Wind counts only where `thermal` has a wind term, so a bad column is merely left out."""
    middle = values.median()
    if middle > 9:
        message = f"The wind speed is typically {middle:.3g}, which is very high for m/s."
        notes.warn(
            message + " It is left out." * bool(middle > 20),
            _unit_remedy("wind_speed", "km/h"),
            choices=_units("wind_speed", "km/h", "mph", "knots"),
        )
    return not middle > 20


def _check_magnitude(name: str, values: pd.Series, notes: Notes) -> None:
    high, middle = values.quantile(0.99), values.median()
    if name in _BRIGHTEST and not _BRIGHTEST[name][0] <= high <= _BRIGHTEST[name][1]:
        raise notes.refusal(
            f"The brightest hours have a {LABELS[name]} of about {high:.4g}, which cannot be W/m².",
            _unit_remedy(name, "kW/m2, Wh/m2 or kWh/m2 (in each time step)"),
            choices=_units(name, "kW/m2", "Wh/m2", "kWh/m2", "kJ/m2", "MJ/m2", "J/cm2", "J/m2"),
        )
    if name == "temp_air" and (high > 54 or not -65 < middle < 38):
        unit = "K" if 220 < middle < 320 and high < 330 else "degF"
        raise notes.refusal(
            f"The air temperature is typically {middle:.4g} and reaches {high:.4g}, which cannot "
            "be °C.",
            _unit_remedy(name, unit) + " Check too that it is not the modules' temperature.",
            choices=_units(name, unit),
        )


def check_against_sun(
    hours: pd.DataFrame,
    weight_h: Floats,
    sun: SunPath,
    clock_error_h: float,
    place: Site,
    notes: Notes,
) -> None:
    """Warn of or refuse hours that do not belong under this place's sun."""
    if "temp_air" in hours:
        mean = np.average(hours["temp_air"], weights=weight_h)
        if mean > 49 - 0.55 * abs(place.latitude_deg):
            message = f"A mean air temperature of {mean:.1f} °C is very high for this latitude."
            notes.warn(
                message, _unit_remedy("temp_air", "degF"), choices=_units("temp_air", "degF")
            )
    irradiance = hours["ghi" if "ghi" in hours else "poa_global"].to_numpy()
    at_night = (irradiance * weight_h)[sun.cos_zenith() < -0.15].sum() / (irradiance @ weight_h)
    if at_night > 0.005:
        notes.warn(
            f"The sun shines at night: {at_night:.1%} of the irradiation comes while it is well "
            "under the horizon.",
            "Check the signs of latitude and longitude, the sensor's zero, and `time_zone`.",
        )
    if "ghi" in hours:
        cos_zenith = np.maximum(sun.cos_zenith(clock_error_h), 0)
        top = extraterrestrial(hours.index) * cos_zenith
        _check_clearness(hours["ghi"], top, weight_h, notes)
        _check_planes(hours, top, cos_zenith, notes)
    elif np.quantile(irradiance, 0.99) < 600:
        notes.warn(
            f"The brightest hours have only {np.quantile(irradiance, 0.99):.0f} W/m² on the plane.",
            _unit_remedy("poa_global", "Wh/m2 (in each time step)"),
            choices=_units("poa_global", "Wh/m2"),
        )


def check_closure(hours: pd.DataFrame, sun: SunPath, shift_h: float, notes: Notes) -> None:
    """Warn of or refuse three components that disagree even on the clock that suits them best."""
    misfit = closure_misfit(hours, sun)(np.array([[0.0], [shift_h]])).min()
    message = f"GHI differs from DHI + DNI·cos(zenith) by {misfit:.0%} on average."
    remedy = (
        "Check the latitude, and that no columns are swapped. Delete the DNI and DHI columns to "
        "have both modelled from GHI."
    )
    if misfit > 0.2:
        raise notes.refusal(message, remedy)
    if misfit > 0.06:
        notes.warn(message, remedy)


def _check_clearness(ghi: pd.Series, top: Floats, weight_h: Floats, notes: Notes) -> None:
    months = pd.DataFrame({"ghi": ghi * weight_h, "top": top * weight_h})
    months = months.groupby(ghi.index.month_name()).sum() / 1000
    excess = months["ghi"] - 0.85 * months["top"]
    if excess.max() > 2:
        month = months.loc[excess.idxmax()]
        message = (
            f"{month.name}'s GHI of {month['ghi']:.0f} kWh/m² is too much for this latitude, where "
            f"{month['top']:.0f} kWh/m² reach the top of the atmosphere."
        )
        remedy = f"{_PLACE_REMEDY} Irradiance on a tilted plane is `poa_global`."
        if month["ghi"] > month["top"]:
            raise notes.refusal(message, remedy)
        notes.warn(message, remedy)
    if ghi.quantile(0.99) < 0.48 * np.quantile(top, 0.99):
        raise notes.refusal(
            f"The brightest hours have a GHI of about {ghi.quantile(0.99):.0f}, too little for "
            "W/m² at this latitude.",
            _unit_remedy("ghi", "Wh/m2 (in each time step)"),
            choices=_units("ghi", "Wh/m2", "J/cm2"),
        )


def _check_planes(hours: pd.DataFrame, top: Floats, cos_zenith: Floats, notes: Notes) -> None:
    """A low sun shows up a tilted sensor named GHI, and a horizontal beam named DNI."""
    low = (cos_zenith > 0.2) & (cos_zenith < 0.5)
    clearness = hours["ghi"].to_numpy()[low] / top[low]
    if (clearness > 0.95).mean() > 0.02:
        notes.warn(
            f"In {(clearness > 0.95).mean():.0%} of the hours of low sun, GHI is about as high as "
            "above the atmosphere, or higher. The sensor seems to be tilted.",
            'If it is in the plane of the modules, set `columns: {poa_global: "Its header"}`.',
        )
    clear = hours[low][clearness > 0.6]
    diffuse = clear["dhi"].sum() / max(clear["ghi"].sum(), 1)
    if len(clear) > 50 and diffuse > 0.5:
        notes.warn(
            f"Under a clear, low sun the diffuse fraction is {diffuse:.0%}, which is too much.",
            'If the beam is on the horizontal and not normal to the sun, set `columns: {bhi: "Its '
            "header\"}`. Check too that DHI's sensor was shaded.",
        )


def _units(name: str, *units: str) -> tuple[Choice, ...]:
    return choices_of("units", units, name)


def _unit_remedy(name: str, example: str) -> str:
    return (
        f"If it is in another unit, such as {example}, convert it, or for a table set "
        f"`units: {{{name}: ...}}` under `weather:`."
    )
