"""The report of a repair plan."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from simulator.conventions import counted
from simulator.decisions.repair.study import CasePlan, RepairStudy
from simulator.report.document import Document, Paragraph, Part, Section
from simulator.report.formatting import format_number
from simulator.report.sections.calendar import on_calendar
from simulator.report.sections.crew_map import work_order_pins
from simulator.report.sections.problems import without_folders
from simulator.report.sections.repair_tables import RepairTables, method_name, runs
from simulator.report.sections.sources import sources_table
from simulator.report.sections.study.advice import covenant_change, safety_cost
from simulator.report.sections.survey import survey_section
from simulator.scenario.catalogue.defect_types import ALWAYS_ON
from simulator.scenario.schema.root import Scenario

_METHOD = {
    "What is chosen": "For the like modules of each string, the plan chooses between leaving them, "
    "a repair, a new module and a move to another string, and in which year. An inverter, "
    "combiner or tracker is one job. The plan seeks the highest net present value (NPV). Safety "
    "faults are repaired or isolated as soon as they exist, whichever costs less.",
    "What is given": "A case's routine repairs, events and measures count both with the plan and "
    "without it. A measure does not pay again for what the plan has already repaired.",
    "Failing again": "A part that failed by chance (`arrival`) is as new once it is repaired, and "
    "can fail again. The plan weighs that chance, and has the expected number of further failures. "
    "Such a job's gain counts until the part's next failure.",
    "Timing": "Work takes effect at the start of its year and is paid for at that year's end. The "
    "plan knows each fault as soon as it appears; the inspection policies do not.",
    "New modules": "A new module has none of the old one's faults, and works at its neighbours' "
    "degraded level: its string allows no more. Faults that the case puts there later still come.",
    "CPN": "The cost priority number is the undiscounted cost of a fault's downtime until it is "
    "found, plus the cheapest work that repairs it. It ranks faults by size; NPV gained says "
    "whether the work pays.",
}


def repair_document(study: RepairStudy) -> Document:
    scenario, tables = study.inputs.scenario, RepairTables(study)
    cases = list(study.cases.values())
    modules = sum(array.modules for array in scenario.arrays)

    def each(*builders: Callable[[CasePlan], Part]) -> list[Part]:
        return [build(case) for case in cases for build in builders]

    uses = ("t13_23", "default inspection costs"), ("t13_30", "the night test for open diodes")
    cited = sources_table(*uses, scenarios=[scenario])
    sections = [
        Section("Work order", each(tables.work_order)),
        Section("Left as it is", each(tables.left)),
        Section("Energy and cash", each(tables.energy_chart, tables.gain_chart, tables.years)),
        Section("Inspection policies", [*each(tables.policies), tables.methods()]),
        survey_section([(c.name, c.anomalies) for c in cases], scenario.finance.currency),
        Section("Method", [*_method(study), tables.prices(), cited, tables.files()]),
    ]
    document = Document(
        f"{scenario.name}: repair plan",
        subtitle=f"{modules:,} modules, {scenario.timeline.in_words}, "
        f"{study.model} model. {scenario.description}".strip(),
        findings=[finding for case in cases for finding in _findings(case, scenario)],
        safety=[flag for case in cases for flag in _safety(case)],
        warnings=without_folders(study.warnings),
        summary=[tables.plans(), *each(tables.actions, tables.first_jobs, tables.best_policies)],
        sections=[section for section in sections if section.parts],
        pins=work_order_pins(study),
    )
    return on_calendar(document, scenario.timeline)


def _findings(case: CasePlan, scenario: Scenario) -> Iterator[str]:
    def money(amount: float) -> str:
        return f"{format_number(abs(amount), 'money')} {scenario.finance.currency}"

    if not case.visit_years:
        within = "" if scenario.repair.budget is None else " within the budget"
        change = "takes {} off" if case.npv_loss_left >= 0 else "adds {} to"
        yield (
            f"{case.name}: no more work is worth its cost{within}. With its own routine repairs, "
            f"measures and claims, the case {change.format(money(case.npv_loss_left))} the NPV."
        )
    else:
        years = runs(case.visit_years)
        yield (
            f"{case.name}: the plan {'adds' if case.plan_npv_gain >= 0 else 'takes'} "
            f"{money(case.plan_npv_gain)} {'to' if case.plan_npv_gain >= 0 else 'off'} the net "
            f"present value (NPV). It costs {money(case.cost)}, with work in "
            f"year{'s' * (len(case.visit_years) > 1)} {years}."
        )
    if case.insurance_paid:
        yield f"{case.name}: the insurer pays {money(case.insurance_paid)}, which the NPV includes."
    if case.safety_cost or case.isolated_revenue:
        words = safety_cost(case.safety_cost, case.isolated_revenue, scenario.finance)
        yield f"{case.name}: {words[0].lower()}{words[1:]}"
    before, after = case.covenant_breach_year_without_plan, case.covenant_breach_year
    if before or after:
        unfixed = f"is first breached in year {before}" if before else "holds"
        change = covenant_change(before, after) or "The work does not cure that." * bool(
            case.visit_years
        )
        yield f"{case.name}: if nothing is done, the loan's covenant {unfixed}. {change}".strip()
    if case.has_unknown_faults and len(case.policies) > 1:
        yield f"{case.name}: if its faults must first be found, {_best_policy(case, money)}"


def _best_policy(case: CasePlan, money: Callable[[float], str]) -> str:
    """The NPV puts no price on danger, so the safest policy stands beside the richest."""
    policies, unsafe = case.policies, "unsafe_module_years"
    best = policies.loc[policies["npv"].idxmax()]
    safest = policies.sort_values([unsafe, "npv"], ascending=[True, False]).iloc[0]
    if pd.isna(best["every_years"]):
        text = "no inspection earns its cost."
    else:
        worth = money(best["npv_gain"])
        text = f"the best policy is {_policy(best)}, which is worth {worth} more than none."
    if best[unsafe]:
        which = "Not inspecting" if pd.isna(best["every_years"]) else "It"
        text += f" {which} leaves {counted(int(best[unsafe]), 'unsafe module-year')}."
    if safest[unsafe] < best[unsafe]:
        text += (
            f" The safest is {_policy(safest)}, which leaves {safest[unsafe]:,} for "
            f"{money(best['npv'] - safest['npv'])} less NPV."
        )
    return text


def _policy(policy: "pd.Series[Any]") -> str:
    method, years = policy["method"], policy["every_years"]
    name = method_name(method)
    if method in ALWAYS_ON:
        return name
    name = f"a {name}" if name.endswith("test") else f"{name} inspection"
    return f"{name} every {'year' if years == 1 else f'{years} years'}"


def _safety(case: CasePlan) -> Iterator[str]:
    verbs = case.actions["action"].str.startswith("isolate").map({True: "isolate", False: "repair"})
    for (reason, part, verb), actions in case.actions.groupby(
        ["safety", "part", verbs], sort=False
    ):
        yield (
            f"{case.name}: {counted(int(actions['parts'].sum()), str(part))} to {verb} from year "
            f"{actions['fix_year'].min()}, whatever it costs ({reason})."
        )


def _method(study: RepairStudy) -> Iterator[Paragraph]:
    for title, text in _METHOD.items():
        yield Paragraph(text, title=title)
    if searched := [name for name, case in study.cases.items() if not case.is_exact]:
        yield Paragraph(
            f"Not every possible plan was weighed for {', '.join(searched)}. The plan is the best "
            "that a search found; its NPV is from a run of the whole plant.",
            title="Search",
        )
