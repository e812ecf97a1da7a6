"""Repair plans. The JSON's keys are public: add to them, and never change or remove one."""

from typing import Any

import pandas as pd

from simulator.api.output import Output, by_case, scenario_data
from simulator.api.run import ScenarioLike, prepared
from simulator.conventions import Progress, Steps
from simulator.decisions.repair.study import CasePlan, RepairStudy, plan_repairs
from simulator.report.document import Document
from simulator.scenario.schema.root import Model

_FIGURES = (
    *("plan_npv_gain", "npv_without_plan", "npv_with_plan", "npv_loss_left"),
    *("cost", "call_out_cost", "safety_cost", "energy_gain_kwh", "is_exact"),
    *("covenant_breach_year", "covenant_breach_year_without_plan", "insurance_paid"),
    *("min_dscr", "min_dscr_without_plan", "isolated_revenue"),
    *("asset_value", "llcr", "covenant_headroom_pct"),
)
_TABLES = (
    "actions",
    "work_order",
    "years",
    "policies",
    "anomalies",
    "jobs",
    "own_jobs",
    "cash_flows",
)


class RepairResult(Output[RepairStudy]):
    """A plan for each case. Each table is a copy, with the JSON's keys as its columns."""

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each case."""
        cases = self._study.cases
        rows = [_figures(case) for case in cases.values()]
        return pd.DataFrame(rows, pd.Index(list(cases), name="case"), list(_FIGURES))

    @property
    def actions(self) -> pd.DataFrame:
        """By case and rank: what is done to each kind of fault, and in which year."""
        return by_case(self._study.cases, "actions")

    @property
    def work_order(self) -> pd.DataFrame:
        """The actions string by string, with the modules' positions."""
        return by_case(self._study.cases, "work_order")

    @property
    def years(self) -> pd.DataFrame:
        """Energy and cash flow with and without the plan, by case and year."""
        return by_case(self._study.cases, "years")

    @property
    def jobs(self) -> pd.DataFrame:
        """The plan's work log, by case, in nominal terms."""
        return by_case(self._study.cases, "jobs")

    @property
    def cash_flows(self) -> pd.DataFrame:
        """With the plan, by case and year, as a run has them."""
        return by_case(self._study.cases, "cash_flows")

    @property
    def policies(self) -> pd.DataFrame:
        """What each kind and interval of inspection is worth."""
        return by_case(self._study.cases, "policies")

    @property
    def anomalies(self) -> pd.DataFrame:
        """Every row of each case's inspection, with what became of it."""
        return by_case(self._study.cases, "anomalies")

    def _tell(self) -> Document:
        from simulator.report.sections.repair import repair_document

        return repair_document(self._study)

    def _data(self) -> dict[str, Any]:
        study = self._study
        return scenario_data(study.inputs, study.model) | {
            "healthy_npv": study.healthy_npv,
            "cases": {
                name: _figures(case)
                | {"visit_years": case.visit_years}
                | {table: getattr(case, table) for table in _TABLES}
                for name, case in study.cases.items()
            },
            "cases_left_out": {},
            "warnings": self.warnings,
        }


def repair(
    scenario: ScenarioLike, *, model: Model | None = None, progress: Progress | None = None
) -> RepairResult:
    """Plans each case's repairs, and compares inspection policies. `model` overrides the
    scenario's. `progress` is as for `run`."""
    steps = Steps(progress)
    return RepairResult(plan_repairs(prepared(scenario, model, steps), steps))


def _figures(case: CasePlan) -> dict[str, Any]:
    return {
        name: getattr(case if hasattr(case, name) else case.appraisal, name) for name in _FIGURES
    }
