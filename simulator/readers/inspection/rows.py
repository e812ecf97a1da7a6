"""The file's rows: their labels, dates, addresses and irradiance."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from copy import copy
from datetime import date
from typing import Any

import pandas as pd

from simulator.conventions import STC_W_M2
from simulator.errors import InputError, Problem
from simulator.readers.inspection.addresses import (
    EQUIPMENT,
    PARTS,
    AddressError,
    Addresses,
    address_reader,
)
from simulator.readers.inspection.columns import survey_table
from simulator.readers.inspection.labels import vocabulary_for, with_cause
from simulator.readers.inspection.records import DAMAGE, FIXED, OUTAGE, Anomaly
from simulator.readers.inspection.tickets import limit_dated_outages, with_tickets
from simulator.readers.table.cells.text_column import is_missing
from simulator.readers.table.notes import Notes, list_lines, quote
from simulator.scenario.catalogue.mechanisms import LARGER_PARTS, MECHANISMS, Target
from simulator.scenario.catalogue.survey_labels import UNDAMAGED, Vocabulary
from simulator.scenario.catalogue.types import Types
from simulator.scenario.schema.inspection import IRRADIANCE_W_M2, Inspection
from simulator.scenario.schema.root import Scenario
from simulator.timeline import DatedYear, operating_year

_TOTAL = re.compile(r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt)\b")
_NORMALISED = re.compile(r"(?i)norm(ali[sz]|iert|\b)|(?<![0-9])1[ ,]?000(?![0-9])|(\b|_)stc\b")
_LEAST_IEC_IRRADIANCE = 600
_Row = Mapping[Any, Any]
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = (
    rf"([-+−]?)({_NUMBER})(?:\s*°(?:\s*({_NUMBER})\s*['\u2032](?:\s*({_NUMBER})\s*[\"″])?)?)?"
    r"(?:\s*([NSEW]))?"
)
_PAIR = re.compile(rf"\(?{_ANGLE}(?:\s*[,;/]\s*|\s+){_ANGLE}\)?", re.IGNORECASE)


def read_anomalies(spec: Inspection, scenario: Scenario, notes: Notes) -> list[Anomaly]:
    types, addresses = scenario.types, Addresses(scenario.arrays)
    vocabulary = Vocabulary(types, spec.labels)
    table = survey_table(spec, vocabulary, notes)
    notes.understood += table.understood
    notes.warnings += table.warnings
    kinds = [vocabulary.meanings(label)[0][1].type for label in table.frame["label"]]
    in_modules = sum(MECHANISMS[types[kind].mechanism].in_module for kind in kinds if kind)
    frame = with_tickets(table, spec, 2 * in_modules >= len(kinds), notes)
    vocabulary = vocabulary_for(
        dict(zip(frame.index, frame["label"], strict=True)), spec, types, notes
    )
    years = _years(frame.get("date"), spec, scenario, notes)
    latest = max(years.values())
    irradiance, points = _irradiance(frame, spec, notes), _read_coordinates(frame, notes)
    frame = _with_normalised(frame, table.headers, irradiance, spec, notes)
    read_address = address_reader(spec.location)
    in_use = [part for part in PARTS[1:] if part in frame and not all(map(is_missing, frame[part]))]
    is_summary = "count" in frame or "modules" in frame
    anomalies, unread = [], []
    for line, row in frame.to_dict("index").items():
        if is_summary and _TOTAL.match(row["label"]):
            continue
        given = {k: row[k] for k in (*PARTS, *EQUIPMENT) if not is_missing(row.get(k, ""))}
        ground = {k: row[k] for k in ("row", "table") if not is_missing(row.get(k, ""))}
        written = row.get("location") or ", ".join(f"{k} {v}" for k, v in (ground | given).items())
        found: dict[str, str] | None = {}
        if row.get("location") and not {"string", "module"} <= given.keys():
            found = read_address(row["location"])
        heat, normalised = (row.get(name, math.nan) for name in ("delta_t", "delta_t_normalised"))
        meanings = vocabulary.meanings(row["label"])
        if row.get("cause"):
            meanings = with_cause(meanings, row["cause"], vocabulary, types)
        for label, meaning in meanings:
            part = MECHANISMS[types[meaning.type].mechanism].acts_on if meaning.type else "module"
            usable = found if found is None or addresses.can_follow(found, part) else None
            unread += [(line, written)] * (usable is None)
            address = _without_gaps((usable or {}) | given, in_use, part)
            anomaly = Anomaly(
                line=line,
                id=row.get("id", ""),
                label=label,
                meaning=meaning,
                treatment=row["outcome"] or meaning.treatment,
                delta_t_k=None if math.isnan(heat) else heat,
                year=years.get(line, latest),
                location=written,
                address={"array": str(spec.array)} | address if spec.array else address,
                irradiance_w_m2=irradiance[line],
                latitude_deg=points[line][0] if line in points else None,
                longitude_deg=points[line][1] if line in points else None,
                normalised_k=None if math.isnan(normalised) else normalised,
            )
            if not math.isnan(row["days"]):
                anomaly.closed_after_days = row["days"]
                if meaning.type and part in LARGER_PARTS:
                    anomaly.treatment = OUTAGE
                    anomaly.onset = _onset(anomaly.year, row.get("date"), scenario)
            count = _count(row, anomaly, part, addresses, notes) if is_summary else 1
            anomaly.is_one_of_many = count > 1
            anomalies += [copy(anomaly) for _ in range(count)]
    if "date" in frame:
        _close_earlier(anomalies, dict(frame["date"].dropna().items()), types)
    limit_dated_outages(anomalies, scenario.timeline, notes)
    _warn_of_addresses(list(dict.fromkeys(unread)), table.headers, addresses, notes)
    return anomalies


def _with_normalised(
    frame: pd.DataFrame,
    headers: dict[str, str],
    irradiance: dict[int, float],
    spec: Inspection,
    notes: Notes,
) -> pd.DataFrame:
    """The surveyor's own difference at 1000 W/m² stands. The one on the day follows from it,
    unless the file has that too, with the irradiance at which it was seen."""
    name, is_measured = "delta_t_normalised", "delta_t" in headers
    if _NORMALISED.search(headers.get("delta_t", "")):
        frame, is_measured = frame.assign(**{name: frame["delta_t"]}), False
    elif "delta_t" in spec.columns and name not in spec.columns:
        return frame.drop(columns=name, errors="ignore")
    if name not in frame:
        return frame
    header = headers.get(name) or headers["delta_t"]
    notes.tell(f"{quote(header)} is the surveyor's own difference at {STC_W_M2:g} W/m².")
    scaled = frame[name] * pd.Series(irradiance) / STC_W_M2
    seen = frame.get("delta_t", scaled)
    if is_measured and ("irradiance" in frame or spec.irradiance_w_m2):
        return frame.assign(delta_t=seen.fillna(scaled))
    return frame.assign(delta_t=scaled.fillna(seen))


def _onset(year: int, opened: pd.Timestamp | None, scenario: Scenario) -> int:
    if opened is None or pd.isna(opened) or scenario.commissioned is None:
        return year
    dated = DatedYear(opened.date(), scenario.commissioned)
    return dated if dated == year else year


def _close_earlier(anomalies: list[Anomaly], dates: Mapping[Any, Any], types: Types) -> None:
    """In a log of several visits, a row that closes a fault closes its earlier sightings too."""
    by_place = defaultdict(list)
    for anomaly in anomalies:
        if (kind := anomaly.meaning.type) and anomaly.line in dates:
            mechanism = MECHANISMS[types[kind].mechanism]
            if ("module" if mechanism.in_module else mechanism.acts_on) in anomaly.address:
                by_place[kind, anomaly.location, frozenset(anomaly.address.items())].append(anomaly)
    for rows in by_place.values():
        ended = (FIXED, OUTAGE, UNDAMAGED.treatment)
        last = max((dates[row.line] for row in rows if row.treatment in ended), default=None)
        for row in rows:
            if last is not None and row.treatment == DAMAGE and dates[row.line] < last:
                row.treatment = FIXED


def _without_gaps(address: dict[str, str], in_use: list[str], part: Target) -> dict[str, str]:
    """The narrower numbers count within a part that is not known."""
    gap = next((name for name in in_use if name not in address), None)
    if gap is None:
        return address
    wider = {*PARTS[: PARTS.index(gap)], *(EQUIPMENT if gap != "inverter" else ())}
    # Trackers may be numbered through the plant, but combiners begin again at each inverter.
    wider |= {"tracker"} if part == "tracker" else set()
    return {name: number for name, number in address.items() if name in wider}


def _count(row: _Row, anomaly: Anomaly, part: Target, addresses: Addresses, notes: Notes) -> int:
    """How many findings a summary's row stands for. One that names its place is one finding."""
    counts_findings = not is_missing(row.get("count", ""))
    written = row["count"] if counts_findings else row.get("modules", "")
    is_placed = (part if part in (*PARTS, *EQUIPMENT) else "module") in anomaly.address
    is_single = anomaly.latitude_deg is not None or anomaly.id or anomaly.location
    if is_missing(written) and not is_single:
        notes.warn("This row has no count, and is taken as 1.", "Give it, or 0.", anomaly.line)
    if is_missing(written) or is_placed or (is_single and not counts_findings and part != "module"):
        return 1
    if not re.fullmatch(r"[0-9]{1,9}([.,]0{1,2})?|[0-9]{1,3}([., '][0-9]{3}){1,2}", written):
        message = f"{quote(written)} is not a count of findings."
        raise notes.refusal(message, "Give a whole number.", anomaly.line)
    count = int(re.sub(r"[.,]0{1,2}$|\D", "", written))
    try:
        room = addresses.candidates(anomaly.address, part)
    except AddressError:
        return 1  # Refused with the other positions that are not in the plant.
    size = len(addresses.part_around(part, room[0]))
    count = count if counts_findings else math.ceil(count / size)
    if count > len(room):
        raise notes.refusal(
            f"This row counts {count:,} findings among {len(room):,} modules.",
            "Correct the count, or the plant's size under `arrays`.",
            anomaly.line,
        )
    return count


def _irradiance(frame: pd.DataFrame, spec: Inspection, notes: Notes) -> dict[int, float]:
    """A row without its own has the inspection's, or else the median of the other rows."""
    given = frame["irradiance"].dropna() if "irradiance" in frame else pd.Series(dtype=float)
    low, high = IRRADIANCE_W_M2
    if wrong := given.index[~given.between(low, high)].tolist():
        raise notes.refusal(
            f"No survey is made at {given[wrong[0]]:g} W/m² ({list_lines(wrong)}).",
            f"Give {low} to {high} W/m² on the modules' plane, or leave the cell empty.",
            wrong[0],
        )
    usual = spec.irradiance_w_m2 or (float(given.median()) if len(given) else STC_W_M2)
    if len(given) < len(frame) and "delta_t" in frame:
        notes.tell(f"Where no irradiance is given, temperatures are taken as at {usual:g} W/m².")
    irradiance = given.reindex(frame.index, fill_value=usual)
    if dim := irradiance.index[irradiance < _LEAST_IEC_IRRADIANCE].tolist():
        notes.warn(
            f"The irradiance was below the {_LEAST_IEC_IRRADIANCE} W/m² that IEC TS 62446-3 asks "
            f"for ({list_lines(dim)}), so faults may have been missed and their temperature rise "
            "is less certain.",
            "Survey again in full sun before any large decision.",
            dim[0],
        )
    return dict(zip(frame.index, map(float, irradiance), strict=True))


def _warn_of_addresses(
    unread: list[tuple[int, str]], headers: dict[str, str], addresses: Addresses, notes: Notes
) -> None:
    if unread:
        notes.warn(
            f"The location {quote(unread[0][1])} does not say which inverter, string and module it "
            f"is ({list_lines([line for line, _ in unread])}).",
            'Give its form, as in `location: "{inverter}-{string}-{module}"`, or add columns.',
            unread[0][0],
        )
    holders = ["row", "table", "tracker", *["combiner"] * (not addresses.has_combiners)]
    if "string" in headers and (unused := [headers[name] for name in holders if name in headers]):
        notes.warn(
            f"{quote(*unused)} is not read for a string's place: strings count within their input "
            "or inverter.",
            "If the file counts them within a combiner, give the array's `strings_per_combiner`. "
            "If within anything else, renumber them.",
        )


def _years(
    dates: "pd.Series | None", spec: Inspection, scenario: Scenario, notes: Notes
) -> dict[int, int]:
    """Each dated line's year of operation. Without any, one entry with the survey's."""
    days = {} if dates is None else {n: stamp.date() for n, stamp in dates.dropna().items()}
    latest = int(spec.year or scenario.timeline.first_year)
    is_on_calendar = days and (spec.year is None or isinstance(spec.year, DatedYear))
    start = scenario.commissioned if is_on_calendar else None
    if spec.commissioned is not None:
        start = _commissioning_day(spec, days)
    if start is None:
        if spec.year is None and not scenario.says_its_age:
            message = "Nothing says in which year of operation this survey was made, so it is 1."
            notes.warn(message, "Set `current_year`, or the inspection's `year` or `commissioned`.")
        last = max(days.values(), default=date.min)
        years = {n: latest - round((last - day).days / 365.25) for n, day in days.items()}
    else:
        years = {line: operating_year(day, start) for line, day in days.items()}
    if outside := [line for line, year in years.items() if not 1 <= year <= scenario.years]:
        raise notes.refusal(
            f"{days[outside[0]]} falls outside the plant's {scenario.years} years "
            f"({list_lines(outside)}).",
            "Correct the date, or the inspection's `year` or `commissioned`.",
            outside[0],
        )
    return years or {0: latest}


def _commissioning_day(spec: Inspection, days: Collection[int]) -> date:
    key = ("commissioned",)
    if spec.year is not None:
        message = "`year` and `commissioned` both give the survey's year."
        raise InputError(Problem(message, "Keep one.", key=key))
    if not days:
        remedy = "Give `year` instead, or name their column, as in `columns: {date: Flown}`."
        raise InputError(Problem("The file has no dates to count from this day.", remedy, key=key))
    try:
        return date.fromisoformat(str(spec.commissioned))
    except ValueError:
        message = f"{quote(str(spec.commissioned))} is not a day."
        raise InputError(Problem(message, "Write it as 2018-04-01.", key=key)) from None


def _read_coordinates(frame: pd.DataFrame, notes: Notes) -> dict[int, tuple[float, float]]:
    """Latitude and longitude by line. They only place a finding on the map, so bad ones are left
    out with a warning."""
    written = dict(frame["gps"].items()) if "gps" in frame else {}
    if "latitude" in frame and "longitude" in frame:
        for line, north, east in frame[["latitude", "longitude"]].itertuples():
            if is_missing(written.get(line, "")) and not (is_missing(north) and is_missing(east)):
                written[line] = f"{north}; {east}"
    points, wrong = {}, {}
    for line, text in written.items():
        if point := _point(text):
            points[int(str(line))] = point
        elif not is_missing(text):
            wrong[int(str(line))] = text
    if lines := list(wrong):
        notes.warn(
            f"{quote(wrong[lines[0]])} is not a latitude and a longitude ({list_lines(lines)}). "
            "Such rows count, but are not on the map.",
            "Give degrees, as in 36.10012, -79.95031.",
            lines[0],
        )
    return points


def _point(text: str) -> tuple[float, float] | None:
    if not (found := _PAIR.fullmatch(text)):
        return None
    first, second = found.groups("")[:5], found.groups("")[5:]
    if first[-1].upper() in ("E", "W"):
        first, second = second, first
    north, east = _degrees(*first), _degrees(*second)
    # A receiver that has no fix writes zeros.
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 and (north or east) else None


def _degrees(sign: str, degrees: str, minutes: str, seconds: str, side: str) -> float:
    parts = (float(part.replace(",", ".") or 0) for part in (degrees, minutes, seconds))
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if sign in ("-", "−") or side.upper() in ("S", "W") else size
