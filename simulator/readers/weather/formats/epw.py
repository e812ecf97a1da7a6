"""EnergyPlus weather files, and PVGIS's, whose rows are in UTC whatever their header says."""

import io
import re

import pandas as pd
import pvlib

from simulator.readers.weather.formats.document import Document
from simulator.readers.weather.reading import Reading
from simulator.readers.weather.year import fixed_zone, standard_offset

FIELDS = 35
FIELDS_TO_WIND = 22
_STAMP = re.compile(r"\d{1,4},(0?[1-9]|1[0-2]),(0?[1-9]|[12]\d|3[01]),(0?[1-9]|1\d|2[0-4]),\d*,")


def read_epw(document: Document) -> Reading | None:
    top, first = document.find("LOCATION,"), document.find(r"([\d.]+,){4}")
    if top is None or first is None or document.find("DATA PERIODS,") is None:
        return None
    latitude, longitude, zone, altitude = _position(document.rows[top].split(","))
    place = document.place(top, latitude, longitude, altitude, zone)
    header = "\n".join(document.rows[top:first])
    offset = re.search(r"Irradiance Time Offset \(h\):[\s,]*(-?\d+\.?\d*)", header, re.I)
    from_pvgis = offset or re.match(r"LOCATION,unknown,-,unknown,ECMWF/ERA", header, re.I)
    data = _parse(document, first)
    # Within its hour, a record ends at its minute; hourly files write 0 or 60 there.
    is_hourly = data.index.duplicated().mean() < 0.25 or data["minute"].nunique() < 2
    minutes = (
        60 if is_hourly else pd.to_numeric(data["minute"], errors="coerce").fillna(60).to_numpy()
    )
    ends = data.index.tz_localize(None) + pd.to_timedelta(minutes, unit="min")
    if not from_pvgis:
        frame = document.frame(data, ends.tz_localize(fixed_zone(standard_offset(place))), first)
        typical = bool(re.search(r"\b(TMY|IWEC|CWEC|MN\d)", document.rows[top]))
        return Reading("EPW", frame, place, "end", typical=typical)
    frame = document.frame(data, ends.tz_localize("UTC"), first)
    return Reading(
        "PVGIS EPW",
        frame,
        place,
        stamps="middle" if offset else "end",
        delay_h=float(offset[1]) if offset else None,
        instantaneous=True,
        understood=("Its rows are in UTC, whatever its header says.",),
    )


def _position(cells: list[str]) -> list[str | None]:
    """The four numbers after the station's. A town's name may hold commas, and more may follow."""
    numbers = [bool(re.fullmatch(r"[-+]?\d{0,4}(\.\d*)?", cell) and cell) for cell in cells]
    start = next((i for i in range(6, len(cells) - 3) if all(numbers[i : i + 4])), None)
    if start is None:
        return [*[None] * 4, *cells][-4:]
    # A short station number, pushed on by a comma in the name, makes five numbers in a row.
    if numbers[start + 4 : start + 5] == [True] and not re.fullmatch(r"\d*|-", cells[start - 1]):
        start += cells[start].isdigit()
    return list(cells[start : start + 4])


def _parse(document: Document, first: int) -> pd.DataFrame:
    rows = document.rows[first:]
    while "," not in rows[-1]:  # a note under the records
        rows.pop()
    widest = max(FIELDS, rows[len(rows) // 2].count(",") + 1)  # some programs add columns
    for i, row in enumerate(rows):
        if not _STAMP.match(row):  # a script may have saved the date as 2019.0,1.0,...
            row = re.sub(r"\.0+,", ",", row, count=5)
        commas = row.count(",")
        if not _STAMP.match(row) or not FIELDS_TO_WIND <= commas + 1 <= widest:
            raise document.refusal(
                f"This is not an EPW record: it starts {row[:24]!r} and has {commas + 1} fields.",
                f"A record has year, month, day, hour (1 to 24), minute and {FIELDS - 5} values. "
                "Correct the line, or download the file again.",
                first + i,
            )
        rows[i] = row.rsplit(",", max(commas + 1 - FIELDS, 0))[0] + "," * (FIELDS - 1 - commas)
    # pvlib needs four-digit years; some tools write 0, 1 or 95. A leap year holds any date.
    year = None if all(row[:2] in ("19", "20", "21") and row[4] == "," for row in rows) else 2000
    head = ["LOCATION,,,,,,0,0,0,0", *["-"] * 6, "," * (FIELDS - 1) + "-"]
    try:
        return pvlib.iotools.read_epw(io.StringIO("\n".join(head + rows)), coerce_year=year)[0]
    except (ValueError, OverflowError):
        parts = pd.DataFrame([row.split(",")[:3] for row in rows], columns=["year", "month", "day"])
        dates = pd.to_datetime(parts.assign(year=year or parts["year"]), errors="coerce")
        raise document.refusal(
            "This record's date does not exist.",
            "Correct its year, month and day.",
            first + int(dates.isna().argmax()),
        ) from None
