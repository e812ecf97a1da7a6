"""Risk. The JSON's keys are public: add to them, and never change or remove one."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from simulator.api.output import Output, by_case, scenario_data
from simulator.api.run import ScenarioLike, prepared
from simulator.conventions import Progress, Steps
from simulator.decisions.risk.quantiles import LEVELS
from simulator.decisions.risk.study import RiskStudy, Sampling, study_risk
from simulator.report.document import Document
from simulator.scenario.schema.root import Model

_CASE_KEYS = (
    *("chance_of_loss_pct", "chance_of_loss_error_pct", "solved_runs", "interpolation_error_pct"),
    *("chance_of_breach_pct", "chance_of_breach_error_pct"),
    *("chance_measures_pay_pct", "chance_measures_pay_error_pct"),
    *("reserve_years", "years", "sensitivities", "break_evens", "safety_flags"),
)


class RiskResult(Output[RiskStudy]):
    """Monte Carlo runs of each case. Each table is a copy, with the JSON's keys as its columns."""

    @property
    def summary(self) -> pd.DataFrame:
        """P50 to P99, the mean and the deterministic run's value, by case and figure."""
        columns = [*LEVELS, "mean", "plain"]
        rows = {
            (name, key): [getattr(figure, column) for column in columns]
            for name, case in self._study.cases.items()
            for key, figure in case.figures.items()
        }
        index = pd.MultiIndex.from_tuples(list(rows), names=["case", "figure"])
        return pd.DataFrame(list(rows.values()), index, columns, float)

    @property
    def samples(self) -> pd.DataFrame:
        """Every figure, by case and run."""
        return by_case(self._study.cases, "samples")

    @property
    def years(self) -> pd.DataFrame:
        """P50 and P90 of energy and repair costs, by case and year."""
        return by_case(self._study.cases, "years")

    @property
    def sensitivities(self) -> pd.DataFrame:
        """By case and input, the widest swing first."""
        return by_case(self._study.cases, "sensitivities")

    @property
    def break_evens(self) -> pd.DataFrame:
        """What brings each case's NPV to zero."""
        return by_case(self._study.cases, "break_evens").droplevel(1)

    def _tell(self) -> Document:
        from simulator.report.sections.risk import risk_document

        return risk_document(self._study)

    def _data(self) -> dict[str, Any]:
        study = self._study
        return scenario_data(study.inputs, study.model) | {
            "runs": study.sampling.runs,
            "seed": study.sampling.seed,
            "risk": asdict(study.spreads),
            "cases": {
                name: case.figures | {key: getattr(case, key) for key in _CASE_KEYS}
                for name, case in study.cases.items()
            },
            "warnings": self.warnings,
        }


def risk(
    scenario: ScenarioLike,
    *,
    runs: int = 1000,
    seed: int = 0,
    model: Model | None = None,
    exact: bool = False,
    break_evens: bool = True,
    workers: int | None = None,
    progress: Progress | None = None,
) -> RiskResult:
    """Makes `runs` Monte Carlo runs of every case. `exact` solves each, and interpolates none.
    `workers` is the number of processes, by default up to one for each core; it changes no
    figure."""
    sampling, steps = Sampling(runs, seed, exact), Steps(progress)
    simulation = prepared(scenario, model, steps)
    return RiskResult(study_risk(simulation, sampling, workers, steps, break_evens=break_evens))
