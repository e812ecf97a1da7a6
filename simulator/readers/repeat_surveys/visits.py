"""One file's surveys. A file that lists the same faults again months later holds several."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from statistics import median_low

from simulator.readers.inspection.columns import survey_table
from simulator.readers.inspection.records import DAMAGE, FIXED, OUTAGE, REPEAT, Anomaly
from simulator.readers.repeat_surveys.records import Moment
from simulator.readers.table.notes import Notes
from simulator.scenario.catalogue.survey_labels import Vocabulary
from simulator.scenario.schema.inspection import Inspection
from simulator.scenario.schema.root import Scenario
from simulator.timeline import DatedYear

# Model-labelled.
_GAP_DAYS = 60
"""Longer than the pauses of one campaign."""
_SEEN_AGAIN = 0.25
"""A log lists a fault once, and a crew checks a few again. A survey finds many of them anew."""
_LEAST_FAULTS = 3

APART = (
    "To say which rows are which survey, name the file as `inspection` and under "
    "`earlier_inspections`, each with its own `coverage_pct` and `rows`, as in "
    '`rows: {Date: "*2025*"}`.'
)


@dataclass(frozen=True)
class Visit:
    """One survey. Its anomalies are its own copies."""

    file: str
    moment: Moment
    anomalies: list[Anomaly]
    coverage_pct: float

    @property
    def faults(self) -> list[Anomaly]:
        return [anomaly for anomaly in self.anomalies if anomaly.treatment == DAMAGE]


def days_by_line(spec: Inspection, scenario: Scenario) -> dict[int, date]:
    frame = survey_table(spec, Vocabulary(scenario.types, spec.labels), Notes(spec.file)).frame
    stamps = frame["date"].dropna().to_dict() if "date" in frame else {}
    return {int(str(line)): stamp.date() for line, stamp in stamps.items()}


def visits_in(
    anomalies: Sequence[Anomaly],
    days: Mapping[int, date],
    spec: Inspection,
    scenario: Scenario,
    notes: Notes,
) -> list[Visit]:
    """The earliest first."""
    groups = _by_campaign(anomalies, days)
    surveys = groups[:1]
    for group in groups[1:]:
        before, now = _faults(surveys[-1]), _faults(group)
        again = len(before & now)
        needed = len(before) * _SEEN_AGAIN * (1 if now - before else 2)
        if again >= max(needed, 2):
            surveys.append(group)
            continue
        if min(len(before - now), len(now)) >= _LEAST_FAULTS:
            notes.warn(
                f"The rows from {min(days[a.line] for a in group if a.line in days)} on repeat few "
                "of the earlier faults, so the file is taken as one list, all of which counts.",
                f"If they are a new survey, the earlier faults are gone. {APART}",
                group[0].line,
            )
        surveys[-1] = [*surveys[-1], *group]
    visits = []
    for rows in surveys:
        year = max((a.year for a in rows), default=int(spec.year or scenario.timeline.first_year))
        dated = [a for a in rows if a.line in days and a.year == year]
        # A closed row has the day of its ticket, which need not be the survey's.
        dates = [
            days[a.line] for a in [a for a in dated if a.treatment not in (FIXED, OUTAGE)] or dated
        ]
        given = spec.year.day if isinstance(spec.year, DatedYear) else None
        own = _counted_alone(rows, anomalies) if len(surveys) > 1 else list(map(copy, rows))
        moment = Moment(year, median_low(dates) if dates else given)
        visits.append(Visit(notes.file, moment, own, spec.coverage_pct))
    return visits


def _by_campaign(anomalies: Sequence[Anomaly], days: Mapping[int, date]) -> list[list[Anomaly]]:
    """A row without a date belongs to the last."""
    dates = sorted({days[anomaly.line] for anomaly in anomalies if anomaly.line in days})
    number, last = dict.fromkeys(dates[:1], 0), 0
    for before, day in pairwise(dates):
        last += (day - before).days > _GAP_DAYS
        number[day] = last
    groups: list[list[Anomaly]] = [[] for _ in range(last + 1)]
    for anomaly in anomalies:
        groups[number[days[anomaly.line]] if anomaly.line in days else last].append(anomaly)
    return groups


def _identity(anomaly: Anomaly) -> tuple[object, ...]:
    """What the rows share that are counted as one."""
    if _is_placed(anomaly):
        return anomaly.meaning.type, anomaly.module
    return anomaly.meaning.type, anomaly.location, anomaly.id


def _is_placed(anomaly: Anomaly) -> bool:
    return anomaly.module is not None and not anomaly.place_assumed


def _faults(rows: Iterable[Anomaly]) -> set[tuple[object, ...]]:
    """As a later survey would give them, whose IDs may be others."""

    def place(row: Anomaly) -> object:
        if row.address and not _is_placed(row):  # Many faults may share part of a position.
            return row.location, row.id or row.line
        point = row.latitude_deg and (row.latitude_deg, row.longitude_deg)
        return row.module if _is_placed(row) else row.location or point or row.id or str(row.line)

    return {(row.meaning.type, place(row)) for row in rows if row.treatment in (DAMAGE, REPEAT)}


def _counted_alone(rows: Sequence[Anomaly], whole_file: Sequence[Anomaly]) -> list[Anomaly]:
    """A row that was counted with one of another survey stands for itself in its own."""
    own = list(map(copy, rows))
    counted = {_identity(row): row for row in whole_file if row.treatment == DAMAGE}
    alike = defaultdict(list)
    for row in own:
        if row.treatment in (DAMAGE, REPEAT):
            alike[_identity(row)].append(row)
    for identity, same in alike.items():
        if identity in counted and all(row.treatment == REPEAT for row in same):
            worst = max(same, key=lambda row: (row.meaning.substrings, row.full_sun_k or 0))
            worst.treatment, worst.unsafe = DAMAGE, any(row.unsafe for row in same)
            worst.module = counted[identity].module
            worst.place_assumed = counted[identity].place_assumed
    return own
