"""The report of several scenarios: side by side, and then each in full under its own letter."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from openpyxl.utils import get_column_letter

from simulator.conventions import counted
from simulator.errors import Problem
from simulator.report.document import (
    CachedValues,
    Document,
    LiveSheets,
    Paragraph,
    Part,
    Section,
    Show,
    Table,
)
from simulator.report.sections.calendar import dated_section
from simulator.report.sections.run import LIVE_SHEET_PLACES, SHEET_NOTES, topic_sections
from simulator.report.sections.study.differences import difference_tables
from simulator.report.sections.study.methods import methods_section
from simulator.report.sections.study.money import Money
from simulator.report.sections.study.provenance import provenance_section
from simulator.report.sections.study.standings import Entrant, Standings
from simulator.report.sections.study.summary import Summary
from simulator.report.sentences import Words
from simulator.study.comparison import Comparison
from simulator.study.result import Study

_LIVE = (
    "This page is live. Each scenario has its own sheets under its letter: change a price or a "
    "discount rate on the sheet 'A. Inputs', say, and the findings, ranking and charts follow."
)


def compare_document(comparison: Comparison) -> Document:
    by_label = {
        label: _entrant(get_column_letter(number), label, study)
        for number, (label, study) in enumerate(comparison.studies.items(), 1)
    }
    entrants = list(by_label.values())
    standings = [
        Standings(currency, ranking, by_label, number)
        for number, (currency, ranking) in enumerate(comparison.rankings.items(), 1)
    ]
    workings = [table for standing in standings for table in standing.workings]
    workings += [t for e in entrants for t in e.summary.workings(e.money.title("Ranking"))]
    return Document(
        f"{counted(len(entrants), 'scenario')} compared",
        subtitle="; ".join(entrant.name for entrant in entrants),
        findings=[*(standing.finding for standing in standings), *_caveats(comparison)],
        safety=[
            f"{entrant.name}: {flag}" for entrant in entrants for flag in entrant.summary.safety
        ],
        warnings=_warnings(entrants),
        summary=[
            *(standing.scenario_table for standing in standings),
            *(standing.chart for standing in standings),
            Paragraph(_LIVE, show=Show.WORKBOOK),
        ],
        sections=[
            Section("Differences", difference_tables(comparison, entrants), reader="investor"),
            Section(
                "All cases", [standing.case_table for standing in standings], reader="investor"
            ),
            *(section for entrant in entrants for section in _own_sections(entrant)),
            methods_section(*comparison.studies.values()),
            Section("Ranking", workings, reader="workings"),
        ],
        live=_live_sheets([entrant.money for entrant in entrants]),
        sheet_notes=SHEET_NOTES
        | {e.money.title(title): note for e in entrants for title, note in SHEET_NOTES.items()},
    )


def _entrant(letter: str, label: str, study: Study) -> Entrant:
    money = Money(study, letter)
    return Entrant(money.title(label), study, money, Summary(study, money))


def _caveats(comparison: Comparison) -> list[Words]:
    caveats: list[Words] = []
    if len(comparison.rankings) > 1:
        currencies = ", ".join(comparison.rankings)
        caveats.append(f"Each currency ({currencies}) is ranked apart: nothing is converted.")
    if len({study.inputs.scenario.timeline for study in comparison.studies.values()}) > 1:
        caveats.append("The scenarios cover different years, so their NPVs are not like for like.")
    if comparison.differences.empty:
        caveats.append("The scenarios have the same inputs.")
    return caveats


def _warnings(entrants: list[Entrant]) -> list[Problem]:
    """One that several scenarios inherit is given once."""
    holders: dict[Problem, list[str]] = {}
    for entrant in entrants:
        for warning in entrant.summary.warnings:
            holders.setdefault(warning, []).append(entrant.money.letter)
    return [replace(w, message=f"({', '.join(held)}) {w.message}") for w, held in holders.items()]


def _own_sections(entrant: Entrant) -> Iterable[Section]:
    study, money, summary = entrant.study, entrant.money, entrant.summary
    opening = [Paragraph(summary.subtitle, title=entrant.name), *map(Paragraph, summary.findings)]
    for section in (
        Section("Summary", [*opening, *summary.parts], reader="investor"),
        *topic_sections(study, money),
        provenance_section(study),
    ):
        dated = dated_section(section, study.healthy.appraisal.timeline)
        parts = [_lettered(part, money) for part in dated.parts]
        yield replace(section, title=money.title(section.title), parts=parts)


def _lettered(part: Part, money: Money) -> Part:
    """A table's title may become the name of a sheet or a file."""
    part = replace(part, show=part.show & ~Show.TERMINAL)
    if not isinstance(part, Table):
        return part
    released = part.released_as and money.title(part.released_as)
    return replace(part, title=money.title(part.title), released_as=released)


def _live_sheets(models: list[Money]) -> LiveSheets:
    def write(workbook: Any) -> CachedValues:
        return {title: cells for money in models for title, cells in money.write(workbook).items()}

    places = {
        money.title(sheet): money.title(section)
        for money in models
        for sheet, section in LIVE_SHEET_PLACES.items()
    }
    return LiveSheets(write, places)
