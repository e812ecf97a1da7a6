"""The report of one scenario."""

from dataclasses import replace

from simulator.report.document import Document, LiveSheets, Section
from simulator.report.sections.calendar import on_calendar
from simulator.report.sections.study.ageing import ageing_section
from simulator.report.sections.study.assumptions import arrays_section, assumptions_section
from simulator.report.sections.study.circuit import circuit_section
from simulator.report.sections.study.claims import claims_section
from simulator.report.sections.study.defects import defects_section
from simulator.report.sections.study.energy import energy_section
from simulator.report.sections.study.flash_tests import flash_sections
from simulator.report.sections.study.lender import lender_section
from simulator.report.sections.study.measured import measured_sections
from simulator.report.sections.study.methods import methods_section
from simulator.report.sections.study.money import Money
from simulator.report.sections.study.months import metered_section, months_section
from simulator.report.sections.study.plant import plant_section
from simulator.report.sections.study.provenance import provenance_section
from simulator.report.sections.study.returns import cpn_section, returns_section
from simulator.report.sections.study.routine import routine_section
from simulator.report.sections.study.strings import strings_section
from simulator.report.sections.study.summary import Summary
from simulator.report.sections.study.survey_changes import survey_changes_section
from simulator.report.sections.study.value import value_section
from simulator.report.sections.survey import survey_section
from simulator.study.result import Study

LIVE_SHEET_PLACES = {
    "Inputs": "Summary",
    "Indicators": "Summary",
    "Changes from healthy": "Summary",
    "Cash flows": "Returns",
    "CPN by cohort": "Fix or leave",
    "Work": "Who pays",
    "Warranty claim": "Who pays",
    "Insurance claim": "Who pays",
}
SHEET_NOTES = {
    "Inputs": "Prices, rates and costs that you may change; all money follows them",
    "Indicators": "NPV, IRR, LCOE, payback and CPN of each case",
    "Changes from healthy": "How each case moves those indicators",
    "Value bridge": "Each case's asset value, and the steps to it from the healthy plant",
    "Lender": "DSCR, LLCR, covenant headroom and the debt service reserve",
    "Months": "Where in the year each case's loss falls",
    "Monthly figures": "Energy, loss and lost revenue by case and month",
    "Meter": "Each case against the owner's meter readings",
    "Bridge workings": "Values the plant after each step of the value bridge",
    "Assumptions": "Every input that was used, and where it came from",
    "Defects": "What each case supposes, and the evidence for its losses",
    "Returns": "The cash as it builds up, in charts",
    "Cash flows": "Each case's cash flows year by year, as formulas",
    "Arrays": "The modules, inverters, wiring and losses of the plant",
    "Survey": "What each finding of the inspection was taken as, and what it loses",
    "Survey changes": "What is new, worse or gone since the last survey, and how fast faults come",
    "Routine repairs": "What is repaired as routine, and availability",
    "Healthy plant": "Its first year by month, and its losses from sunlight to the meter",
    "Energy": "Each case's energy and performance ratio",
    "Yearly figures": "Energy, PR, capacity factor and poison factor by case and year",
    "Circuit": "What the wiring does to each loss, with I-V curves",
    "Yearly loss split": "Each year's loss as the modules' own, mismatch and clipping",
    "Damaged strings": "Where in the plant the damage lies",
    "Fix or leave": "Each case's cost priority number (CPN)",
    "CPN by cohort": "The CPN of each group of modules that fail in the same year",
    "Who pays": "Each case's loss before and after warranty and insurance",
    "Work": "The repairs and measures that each case pays for",
    "Warranty claim": "The modules that can be claimed for in each year, and what is paid",
    "Insurance claim": "What the insurer pays for each event",
    "Degradation": "The cases against measured rates and the power warranty",
    "Methods and limits": "How the figures were made, terms and sources",
    "Provenance": "The files and versions that the report was made from",
    "Resolved scenario": "The scenario with all its defaults, to run again",
    "Ranking": "Keeps the summary in order when inputs change",
    "IRR search": "Finds where the IRR formula must start",
}


def run_document(study: Study) -> Document:
    money = Money(study)
    summary = Summary(study, money)
    document = Document(
        study.name,
        subtitle=summary.subtitle,
        findings=summary.findings,
        safety=summary.safety,
        warnings=summary.warnings,
        summary=summary.parts,
        sections=[
            *topic_sections(study, money),
            methods_section(study),
            provenance_section(study),
            Section("Ranking", summary.workings("Ranking"), reader="workings"),
        ],
        live=LiveSheets(money.write, LIVE_SHEET_PLACES),
        sheet_notes=SHEET_NOTES,
    )
    return on_calendar(document, study.healthy.appraisal.timeline)


def topic_sections(study: Study, money: Money) -> list[Section]:
    return [
        value_section(study, money),
        lender_section(study, money),
        replace(assumptions_section(study, money), reader="investor"),
        arrays_section(study),
        replace(defects_section(study), reader="investor"),
        survey_section([(c.name, c.anomalies) for c in study.ranked], study.currency),
        survey_changes_section(study),
        routine_section(study),
        *flash_sections(study, money),
        plant_section(study),
        energy_section(study),
        months_section(study, money),
        metered_section(study),
        circuit_section(study, money),
        strings_section(study),
        replace(returns_section(study, money), reader="investor"),
        cpn_section(study, money),
        claims_section(study, money),
        ageing_section(study, money),
        *measured_sections(study, money),
    ]
