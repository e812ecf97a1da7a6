"""GHI, DNI and DHI from whichever of them a file has."""

import numpy as np
import pandas as pd
import pvlib

from simulator.errors import InputError
from simulator.readers.table.notes import Notes
from simulator.readers.weather.plausibility import without_impossible
from simulator.readers.weather.sun import extraterrestrial
from simulator.vectors import Floats

LOWEST_BEAM_COS_ZENITH = 0.035
"""Under 2° of elevation, dividing by cos(zenith) would turn noise into a beam."""


def valid_values(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    return _without_horizontal_beam(without_impossible(frame, notes), notes)


def has_horizontal(frame: pd.DataFrame) -> bool:
    """Whether GHI is there, or follows from what is."""
    return "ghi" in frame or ("dhi" in frame and ("dni" in frame or "bhi" in frame))


def no_irradiance(notes: Notes) -> InputError:
    return notes.refusal(
        "No irradiance was found: GHI, DHI with the beam, or plane-of-array irradiance is needed.",
        'Name its column, as in `weather: {file: ..., columns: {ghi: "My header"}}`. The beam is '
        "`dni` if normal to the sun and `bhi` if on the horizontal; `poa_global` is on a plane.",
    )


def _without_horizontal_beam(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A beam on the horizontal as the GHI or DHI that it implies, which needs no sun."""
    if {"ghi", "dni", "dhi"} <= set(frame):
        unexplained = (frame["ghi"] - frame["dhi"] - frame["dni"]).abs().sum()
        if unexplained < 0.05 * frame["dni"].sum():
            notes.warn(
                "GHI is the plain sum of DHI and the column taken for DNI. That beam is therefore "
                "on the horizontal and not normal to the sun, and is read so.",
                'In a table, confirm it with `columns: {bhi: "Its header"}` in place of any `dni`.',
            )
            frame = frame.drop(columns="dni")
    if "bhi" not in frame:
        return frame
    beam, frame = frame["bhi"], frame.drop(columns="bhi")
    if "dhi" in frame and "ghi" not in frame:
        notes.tell("GHI is the sum of the horizontal beam and DHI.")
        return frame.assign(ghi=beam + frame["dhi"])
    if "ghi" in frame and "dhi" not in frame:
        notes.tell("DHI is GHI less the horizontal beam.")
        _refuse_excess("The beam on the horizontal", beam, frame["ghi"], notes)
        return frame.assign(dhi=(frame["ghi"] - beam).clip(lower=0))
    return frame


def complete_components(
    hours: pd.DataFrame, cos_zenith: Floats, altitude_m: float, notes: Notes
) -> pd.DataFrame:
    """`hours` has GHI, or both DNI and DHI. What is added closes with what is there."""
    cos_zenith = np.clip(cos_zenith, 0, 1)
    if "ghi" not in hours:
        notes.tell("GHI is the sum of the beam and DHI.")
        return hours.assign(ghi=hours["dhi"] + hours["dni"] * cos_zenith)
    ghi = hours["ghi"]
    if "dni" in hours:
        notes.tell("DHI is GHI less the beam.")
        dni = hours["dni"]
        _refuse_excess("The beam on the horizontal", dni * cos_zenith, ghi, notes)
    elif "dhi" in hours:
        notes.tell("DNI is derived from GHI and DHI.")
        _refuse_excess("DHI", hours["dhi"], ghi, notes)
        dni = (ghi - hours["dhi"]) / np.maximum(cos_zenith, LOWEST_BEAM_COS_ZENITH)
        dni = dni.where(cos_zenith > 0, 0).clip(0, 0.85 * extraterrestrial(hours.index))
    else:
        notes.tell("DNI and DHI are modelled from GHI with DIRINT.")
        zenith = pd.Series(np.degrees(np.arccos(cos_zenith)), hours.index)
        pressure = pvlib.atmosphere.alt2pres(altitude_m)
        dni = pvlib.irradiance.dirint(ghi, zenith, hours.index, pressure).fillna(0)
    dni = np.minimum(dni, ghi / np.maximum(cos_zenith, 1e-9))
    return hours.assign(dni=dni, dhi=(ghi - dni * cos_zenith).clip(lower=0))


def _refuse_excess(name: str, part: pd.Series, ghi: pd.Series, notes: Notes) -> None:
    excess = (part - ghi).clip(lower=0).sum() / ghi.sum()
    if excess > 0.05:
        raise notes.refusal(
            f"{name} often exceeds GHI, of which it is a part (by {excess:.0%} of the year's GHI).",
            "Check the clock, and that no columns are swapped; `columns` names them.",
        )
