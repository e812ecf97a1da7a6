"""Reads all of a case's surveys, and gives one list in which each fault counts once."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

from simulator.errors import InputError, Key, Problem
from simulator.readers.inspection.records import DAMAGE, OUTAGE, REPEAT, Findings, warn_of_rows
from simulator.readers.inspection.source import read_inspection
from simulator.readers.repeat_surveys.arrivals import observed_arrivals
from simulator.readers.repeat_surveys.ground import Ground
from simulator.readers.repeat_surveys.history import History
from simulator.readers.repeat_surveys.matching import BY_COUNT
from simulator.readers.repeat_surveys.records import Moment, RepeatFindings, SurveyChanges
from simulator.readers.repeat_surveys.visits import APART, Visit, days_by_line, visits_in
from simulator.readers.table.notes import Notes, quote
from simulator.scenario.catalogue.survey_labels import UNKNOWN
from simulator.scenario.checks.problem_keys import under
from simulator.scenario.schema.inspection import Inspection
from simulator.scenario.schema.root import Scenario

_LATEST, _EARLIER = "inspection", "earlier_inspections"
_OFTEN_CHANGED = 0.9
_MANY = 10


def read_surveys(scenario: Scenario, name: str) -> Findings:
    """Problems' keys count from the case."""
    case = scenario.cases[name]
    assert case.inspection is not None
    latest, visits = _read(case.inspection, scenario, (_LATEST,), bool(case.earlier_inspections))
    warnings, told, in_file = list(latest.warnings), [latest.description], visits[:-1]
    for index, spec in enumerate(case.earlier_inspections):
        key = (_EARLIER, index)
        found, own = _read(spec, scenario, key, True, (case.inspection, visits[-1].moment))
        _refuse_if_later(spec, own[-1].moment, visits[-1].moment, key)
        visits = [*own, *visits]
        warnings += found.warnings
        told.append(f"Earlier, {found.description}")
    if case.earlier_inspections:
        _refuse_tickets_beside_surveys(visits, Ground(scenario))
    if len(visits) < 2:
        return replace(latest, warnings=tuple(warnings))
    visits[:-1] = sorted(visits[:-1], key=lambda v: (v.moment.year, v.moment.day or date.min))
    history = History(Ground(scenario), visits)
    moments = visits[-2].moment, visits[-1].moment
    arrivals = observed_arrivals(history.changes, history.views, *moments, scenario)
    changes = SurveyChanges(*moments, tuple(history.changes), tuple(arrivals))
    superseded = [
        replace(row, treatment="of an earlier survey", unsafe=False, iec_class=None)
        if row.treatment in (DAMAGE, REPEAT) or row.unsafe
        else row
        for visit in in_file
        for row in visit.anomalies
    ]
    present = history.present(_after_last_measure(scenario, name, moments[1].year))
    warnings += under((_LATEST,), _doubts(changes, visits, history.coverage_pct))
    findings = replace(
        latest,
        anomalies=(*superseded, *present),
        description=f"{' '.join(told)} Compared {changes.in_words}.",
        warnings=tuple(warnings),
    )
    return RepeatFindings(**vars(findings), changes=changes, coverage_pct=history.coverage_pct)


@contextmanager
def _problems_under(key: Key) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*under(key, error.problems)) from None


def _read(
    spec: Inspection,
    scenario: Scenario,
    key: Key,
    is_one_of_several: bool,
    latest: tuple[Inspection, Moment] | None = None,
) -> tuple[Findings, list[Visit]]:
    with _problems_under(key):
        days = days_by_line(spec, scenario) if latest else None
        if latest and days:
            spec = _on_calendar_of(*latest, spec, days, scenario)
        # What the rest of the plant is given depends on all the surveys, and is told once.
        whole = spec.model_copy(update={"coverage_pct": 100}) if is_one_of_several else spec
        findings = read_inspection(whole, scenario)
        rows, notes = findings.anomalies, Notes(spec.file)
        may_be_several = len({a.year for a in rows}) > 1 or any(a.treatment == REPEAT for a in rows)
        if days is None:
            days = days_by_line(spec, scenario) if is_one_of_several or may_be_several else {}
        visits = visits_in(rows, days, spec, scenario, notes)
    warnings = list(findings.warnings)
    if len(visits) > 1:
        if not any(a.treatment == REPEAT for visit in visits for a in visit.anomalies):
            warnings = [w for w in warnings if "same fault as another row" not in w.message]
        notes.warn(
            f"This file holds the surveys of {' and '.join(str(v.moment) for v in visits)}. The "
            "last gives the plant's state, so a fault that it does not list is taken as gone.",
            APART,
        )
    return replace(findings, warnings=tuple(under(key, [*warnings, *notes.warnings]))), visits


def _on_calendar_of(
    latest: Inspection,
    moment: Moment,
    spec: Inspection,
    days: Mapping[int, date],
    scenario: Scenario,
) -> Inspection:
    """An earlier survey that has only its rows' dates counts back from the latest."""
    if spec.year is not None or spec.commissioned is not None:
        return spec
    if latest.commissioned is not None:
        return spec.model_copy(update={"commissioned": latest.commissioned})
    if scenario.commissioned or moment.day is None:
        return spec
    year = moment.year - round((moment.day - max(days.values())).days / 365.25)
    return spec.model_copy(update={"year": min(max(year, 1), scenario.years)})


def _refuse_if_later(spec: Inspection, earlier: Moment, latest: Moment, key: Key) -> None:
    years, has_days = latest.years_since(earlier), bool(earlier.day and latest.day)
    if years < 0 or (years == 0 and (has_days or spec.year is None)):
        message = f"This survey, of {earlier}, is not before the case's `inspection`, of {latest}."
        remedy = "Give each its `year`, and name the latest as `inspection`."
        raise InputError(Problem(message, remedy, key=key))


def _refuse_tickets_beside_surveys(visits: Sequence[Visit], ground: Ground) -> None:
    """A log of outages did not look at the modules, so their faults are neither gone nor new."""

    def is_log(visit: Visit) -> bool:
        rows = [row for row in visit.anomalies if row.treatment != UNKNOWN.treatment]
        is_of_equipment = all(r.meaning.type and not ground.mechanism(r).in_module for r in rows)
        return is_of_equipment and any(row.treatment == OUTAGE for row in rows)

    in_modules = (ground.mechanism(fault).in_module for visit in visits for fault in visit.faults)
    if (log := next(filter(is_log, visits), None)) and any(in_modules):
        raise InputError(
            Problem(
                f"{quote(Path(log.file).name)} is a log of outages, which cannot show what "
                "changed in the modules.",
                "Name it as the `inspection` of another case that is `like` this one. If it is a "
                "survey that found every module sound, add a row labelled No anomaly.",
                key=(_EARLIER,),
            )
        )


def _after_last_measure(scenario: Scenario, name: str, survey_year: int) -> int:
    """A past measure must not repair what the latest survey saw after it."""
    years = (
        int(measure.year)
        for other, case in scenario.cases.items()
        if name in scenario.lineage(other)
        for measure in case.measures
    )
    return 1 + max((year for year in years if year < survey_year), default=0)


def _doubts(changes: SurveyChanges, visits: Sequence[Visit], coverage_pct: float) -> list[Problem]:
    notes, counts, latest = Notes(visits[-1].file), changes.counts, visits[-1]
    warn_of_rows(
        notes,
        (change.last_seen for change in changes.faults if change.matched_by == BY_COUNT),
        "No position that can be compared with the earlier survey's",
        "Each is taken for an earlier fault of its kind, so more may be new, and more gone.",
        "Give both surveys' positions, or their form as `location`.",
    )
    again = counts["worse"] + counts["same"] + counts["better"]
    fewer = min(counts["new"], counts["gone"])
    if fewer >= _MANY and fewer > _OFTEN_CHANGED * (fewer + again):
        notes.warn(
            f"Only {again:,} faults are in the same place in both surveys, while "
            f"{counts['gone']:,} are gone and {counts['new']:,} are new.",
            "Unless they were repaired, check that both number the strings and modules alike.",
        )
    if counts["not_surveyed"]:
        notes.warn(
            f"Earlier faults that this survey cannot be shown to have seen: "
            f"{counts['not_surveyed']:,}. They still count, as they were last seen.",
            "If one was repaired, add a row for it with the status Resolved.",
        )
    if latest.coverage_pct < 100:
        rest = "The rest is as the earlier survey found it, without the faults that came since."
        if coverage_pct < 100:
            rest = (
                f"With the earlier surveys that is about {coverage_pct:.0f} %, and the rest is "
                "given faults like those found, in supposed places."
            )
        notes.warn(
            f"The latest survey covered {latest.coverage_pct:g} % of the plant. {rest}",
            "A fault is taken as gone only in a part where this survey has rows. Survey the rest "
            "before sending a crew there.",
        )
    return notes.warnings
