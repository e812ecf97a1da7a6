"""What changed between a case's last two surveys, and how fast new faults come."""

from collections import defaultdict
from collections.abc import Iterator

from simulator.readers.inspection.records import Anomaly
from simulator.readers.repeat_surveys.matching import NEAR_M, NOISE_K, NOISE_PCT
from simulator.readers.repeat_surveys.records import (
    CONFIDENCE_PCT,
    VERDICTS,
    ObservedArrival,
    SurveyChanges,
    count_verdicts,
)
from simulator.report.document import Cell, Column, Paragraph, Part, Section, Table
from simulator.study.result import Study

_METHOD = (
    f"Faults are matched by position, or else by the location's text, by coordinates within "
    f"{NEAR_M} m, or by count. One is worse if more of its module is out, or if at 1000 W/m² it is "
    f"hotter by over {NOISE_K} K and {NOISE_PCT} %. These limits are model-labelled. A fault that "
    "is not surveyed lies outside the latest survey, in a dead string or under an unknown label, "
    "and still counts. One that is gone costs nothing."
)
_RATES = (
    f"The interval is {CONFIDENCE_PCT} %, and holds only the chance in the count. A more sensitive "
    "camera also finds new faults, and one that came and was repaired between the surveys is "
    "missed. The case has no future faults until you add these lines to its `defects`. They then "
    "lose what the catalogue says of their type."
)


def survey_change_findings(study: Study) -> Iterator[str]:
    for name, changes in _own_changes(study):
        words = f"Surveys of '{name}': {changes.in_words}."
        if changes.arrivals and (most := changes.arrivals[0]).new:
            low, high = map(_short, most.interval_pct_per_year)
            words += (
                f" Most new ones are {most.type}, in {_short(most.pct_per_year)} % of "
                f"{most.part}s a year ({CONFIDENCE_PCT} % interval {low} to {high}). To cost those "
                f"to come, add `{_as_defect(most)}` to its `defects`."
            )
        yield words


def survey_changes_section(study: Study) -> Section:
    parts = [part for name, changes in _own_changes(study) for part in _parts(name, changes)]
    method = Paragraph(_METHOD, title="How surveys are compared")
    return Section("Survey changes", parts and [*parts, method])


def _own_changes(study: Study) -> Iterator[tuple[str, SurveyChanges]]:
    """A case that is only like another would repeat it."""
    for case in study.ranked:
        if case.survey_changes and case.name in study.inputs.inspections:
            yield case.name, case.survey_changes


def _parts(case: str, changes: SurveyChanges) -> Iterator[Part]:
    by_type = defaultdict(list)
    for change in changes.faults:
        by_type[str(change.last_seen.meaning.type)].append(change)
    yield Table(
        f"Changes by type: {case}",
        [Column("Type"), *(Column(_title(verdict), kind="count") for verdict in VERDICTS)],
        [
            [name, *count_verdicts(own).values()]
            for name, own in [*sorted(by_type.items()), ("All", list(changes.faults))]
        ],
        note=f"From {changes.earlier} to {changes.latest}.",
    )
    rates = (Column(name, "%/year", "percent", decimals=3) for name in ("Rate", "Low", "High"))
    yield Table(
        f"Rate of new faults: {case}",
        [
            *(Column("Type"), Column("New", kind="count"), Column("At risk", kind="count")),
            *(Column("Part"), *rates, Column("As a defect", is_code=True)),
        ],
        [
            [
                a.type,
                a.new,
                a.at_risk,
                a.part,
                a.pct_per_year,
                *a.interval_pct_per_year,
                _as_defect(a),
            ]
            for a in changes.arrivals
        ],
        note=_RATES,
    )
    columns = [Column("Change"), Column("First seen in year", kind="year"), Column("Matched by")]
    for when in ("Earlier", "Latest"):
        columns += [Column(f"{when} line", kind="year"), Column(f"{when} label")]
        columns += [Column(f"{when} location")]
        columns += [Column(f"{when} heat at 1000 W/m²", "K", "number", decimals=1)]
    rows = [
        [_title(c.verdict), c.first_seen_year, c.matched_by, *_seen(c.before), *_seen(c.after)]
        for c in sorted(changes.faults, key=lambda c: (VERDICTS.index(c.verdict), c.last_seen.line))
    ]
    yield Table(f"Each fault's change: {case}", columns, rows)


def _seen(row: Anomaly | None) -> list[Cell]:
    return [row.line, row.label, row.location, row.delta_t_at_1000_k] if row else [None] * 4


def _title(verdict: str) -> str:
    return verdict.replace("_", " ").capitalize()


def _short(pct: float) -> str:
    return f"{float(f'{pct:.3g}'):.8f}".rstrip("0").rstrip(".")


def _as_defect(arrival: ObservedArrival) -> str:
    rate = _short(arrival.pct_per_year)
    return f"{{type: {arrival.type}, arrival: {rate}%, onset_year: {arrival.onset_year}}}"
