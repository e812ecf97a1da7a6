"""Whether each row is still open and, if it is a closed ticket, how long it lasted."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from simulator.errors import InputError
from simulator.readers.inspection.records import FIXED, LONGEST_OUTAGE_DAYS, Anomaly
from simulator.readers.table.cells.text_column import is_missing
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.reader import Table, read_rows
from simulator.readers.table.time.stamps import is_clock
from simulator.scenario.catalogue.survey_labels import UNDAMAGED
from simulator.scenario.catalogue.survey_wordings import says_nothing_found
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.inspection import Inspection
from simulator.timeline import DatedYear, Timeline, start_of

_CLOSED = re.compile(
    r"(?i)(resolved|repaired|replaced|fixed|closed|completed?|done|false.positive)$"
)
_OPEN = re.compile(
    r"(?i)((re.?)?open(ed)?|new|active|pending|ongoing|in.progress|un(re)?solved|not|scheduled"
    r"|planned|assigned|a?waiting|on.hold|deferred|outstanding|overdue|to.?do|to.be|investigating"
    r"|under)(?![a-z])"
)
_NEVER_OUT = re.compile(r"(?i)(false.positive|duplicate|cancell?ed|rejected|invalid)$")
_OF_THE_OUTAGE = re.compile(r"(?i)down|outage")
_MAY_BE_A_DAY = re.compile(r"[0-9]{5}|[0-9]\D+[0-9]")
_YES, _NO = re.compile(r"(?i)(y|yes|true|x|1)$"), re.compile(r"(?i)(n|no|false|0)$")
# As a status or a priority, these rank a finding or approve it. They do not deny it.
_GRADE = re.compile(r"(?i)(none|normal|ok|okay|good|pass(ed)?|clean)$")
_OF_A_FLIGHT = re.compile(r"(?i)[\W_]*((start|end|date|time|duration|min|h|hours|s)[\W_]*)+$")
_LONGEST_FLIGHT_DAYS = 0.5
_MOST_DATED = 20
_HOURS_IN = {"min mins minutes": 1 / 60, "h hr hrs hour hours": 1.0, "d day days": 24.0}


def with_tickets(table: Table, spec: Inspection, is_of_modules: bool, notes: Notes) -> pd.DataFrame:
    """The frame with `outcome`, which is empty for an open row, and `days` where they are known.
    A ticket's opening is its `date`. In a survey of modules, a bare start and end may be the
    flight's."""
    frame = table.frame
    is_thermal = bool(frame.filter(like="delta_t").notna().any(axis=None))
    timed = {"opened", "opened_time", "closed", "closed_time", "duration"} - {*spec.columns}
    bare = sorted(name for name in timed if _OF_A_FLIGHT.match(table.headers.get(name, "")))
    if bare and not is_thermal:
        tickets = _as_tickets(table, frame, is_thermal, spec, notes)
        if not (is_of_modules and (tickets["days"] < _LONGEST_FLIGHT_DAYS).all()):
            return tickets
        notes.warn(
            f"{quote(*(table.headers[name] for name in bare))}: taken as the survey's own times, "
            "so these faults are still there.",
            "If the rows are closed tickets, set "
            f"{option('columns', table.headers[bare[0]], bare[0])}, and the like for their other "
            "times.",
        )
    return _as_tickets(table, frame.drop(columns=bare), is_thermal, spec, notes)


def _as_tickets(
    table: Table, frame: pd.DataFrame, is_thermal: bool, spec: Inspection, notes: Notes
) -> pd.DataFrame:
    opened, closed = _moments(frame, spec, notes)
    if "date" in frame:
        seen = frame["date"].dropna().dt.tz_localize(None).to_dict()
        opened = opened if is_thermal else seen | opened
    elif opened:
        frame = frame.assign(date=pd.Series(opened))
    outcomes, days = [], []
    for line, row in frame.to_dict("index").items():
        hours = float("nan")
        if line in opened and line in closed:
            hours = (closed[line] - opened[line]) / pd.Timedelta(hours=1)
            # Days without times say no more than that it ended on the day that it began.
            hours = 24 if not hours and closed[line] == closed[line].normalize() else hours
            # A ticket may stay open long after its part runs again.
            if _OF_THE_OUTAGE.search(header := table.headers.get("duration", "")):
                with suppress(InputError):
                    hours = _hours(row["duration"], header, int(str(line)), spec, notes)
        elif not is_missing(row.get("duration", "")):
            hours = _hours(row["duration"], table.headers["duration"], int(str(line)), spec, notes)
        if not (pd.isna(hours) or 0 <= hours <= 24 * LONGEST_OUTAGE_DAYS):
            raise notes.refusal(
                f"This ticket cannot have lasted {hours:,.0f} hours.",
                f"Correct its dates, or set {option('date_order', 'ORDER')}.",
                int(str(line)),
            )
        # Beside a column of closings, a duration without one is the time so far.
        has_ended = line in closed or ("closed" not in frame and pd.notna(hours))
        outcomes.append(_outcome(row, has_ended))
        was_out = outcomes[-1] == FIXED and not _NEVER_OUT.match(row.get("status", ""))
        days.append(hours / 24 if was_out else float("nan"))
    return frame.assign(outcome=outcomes, days=days)


def limit_dated_outages(anomalies: list[Anomaly], timeline: Timeline, notes: Notes) -> None:
    """Each dated outage cuts the year into more pieces to solve, so a long log goes by years."""
    dated = [(row, row.onset) for row in anomalies if isinstance(row.onset, DatedYear)]
    if len(dated) <= _MOST_DATED:
        return
    for row, onset in dated:
        row.onset = row.year
        if onset.after(row.closed_after_days or 0) <= start_of(timeline.now):
            row.treatment = FIXED
    notes.warn(
        f"With over {_MOST_DATED} closed tickets, those that ended before the valuation are left "
        "out as sunk, and the rest cost their share of a year's energy.",
        "With `metered`, list a long past outage as a dated defect, or it is carried forward.",
    )


def _hours(text: str, header: str, line: int, spec: Inspection, notes: Notes) -> float:
    """`6:30`, or a number whose unit is in the cell, the header or `units`."""
    if clock := re.fullmatch(r"([0-9]+):([0-5][0-9])(:[0-5][0-9])?", text):
        return int(clock[1]) + int(clock[2]) / 60
    # `1,200` may be a thousand or one.
    found = re.fullmatch(r"(?![1-9][0-9]*,[0-9]{3}\b)([0-9]+(?:[.,][0-9]+)?) ?([a-zA-Z]*)", text)
    if not found:
        message = f"{quote(text)} is not a plain duration."
        raise notes.refusal(message, "Write it as 6.5 h or 2 days.", line)
    words = re.findall("[a-z]+", f"{found[2]} {spec.units.get('duration', '')} {header}".lower())
    for word in words:
        if unit := next((h for names, h in _HOURS_IN.items() if word in names.split()), None):
            return float(found[1].replace(",", ".")) * unit
    raise notes.refusal(
        f"{quote(header)} may be in minutes, hours or days.",
        f"Set its unit, as in {option('units', 'h', 'duration')}.",
        line,
        choices_of("units", ("minutes", "hours", "days"), "duration"),
    )


def _outcome(row: Mapping[Any, Any], has_ended: bool) -> str:
    states = [row.get(name, "") for name in ("status", "priority", "closed")]
    if any(_CLOSED.match(state) for state in states):
        return FIXED
    if any(state and says_nothing_found(state) and not _GRADE.match(state) for state in states):
        return UNDAMAGED.treatment
    is_closed = has_ended or _YES.match(row.get("closed", ""))
    return FIXED if is_closed and not _OPEN.match(states[0]) else ""


def _moments(
    frame: pd.DataFrame, spec: Inspection, notes: Notes
) -> tuple[dict[Any, pd.Timestamp], dict[Any, pd.Timestamp]]:
    """Openings and closings by line. They are read together, so that they share a date order."""
    cells, last_day = (
        [],
        frame["date"].dropna().dt.strftime("%Y-%m-%d").to_dict() if "date" in frame else {},
    )
    for name in ("opened", "closed"):
        parts = frame[[part for part in (name, f"{name}_time") if part in frame]]
        for line, *texts in parts.itertuples():
            texts = [text for text in texts if not is_missing(text)]
            text = " ".join(texts) if texts and is_clock(texts[-1]) else "".join(texts[:1])
            if is_clock(text) and line in last_day:
                text = f"{last_day[line]} {text}"
            if _MAY_BE_A_DAY.search(text) and not is_clock(text):
                cells.append((name, line, text))
                if len(texts) > 1:
                    last_day[line] = texts[0]
    found: dict[str, dict[Any, pd.Timestamp]] = {"opened": {}, "closed": {}}
    if cells:
        cells.sort(key=lambda cell: cell[1])  # A table's rows come back in the order of lines.
        options = TableOptions(date_order=spec.date_order, time_zone=spec.time_zone)
        rows = [(line, [text]) for _, line, text in cells]
        table = read_rows(spec.file, ["time"], rows, [Column("time", kind="time")], options)
        notes.warnings += table.warnings
        for (name, line, text), moment in zip(cells, table.frame["time"], strict=True):
            if pd.isna(moment):
                message = f"{quote(text)} is not the day on which a ticket was {name}."
                raise notes.refusal(message, "Write it as 2024-03-31 14:00.", line)
            found[name][line] = moment.tz_localize(None)
    return found["opened"], found["closed"]
