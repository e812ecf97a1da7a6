"""Loading, checking, running and comparing scenarios."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.api.output import Output, by_case, sentences
from simulator.api.run_data import case_figures, study_data
from simulator.conventions import Progress, Steps
from simulator.decisions.run import run_study
from simulator.errors import InputError, Problem
from simulator.readers.inputs import Inputs, load_inputs
from simulator.report.document import Document
from simulator.scenario.names import suggest
from simulator.scenario.schema.root import Model
from simulator.study.comparison import Comparison, compare_studies
from simulator.study.curves import case_curve
from simulator.study.result import Study
from simulator.study.simulation import Simulation, placed_cases, simulate

ScenarioLike = Inputs | str | Path | Mapping[str, Any]


def load(path: str | Path | Mapping[str, Any], *, folder: str | Path = ".") -> Inputs:
    """Reads a scenario and every file that it names. Raises InputError with all that is wrong.
    A mapping holds what a file would, and its paths count from `folder`."""
    return load_inputs(path, folder)


def loaded(scenario: ScenarioLike) -> Inputs:
    return scenario if isinstance(scenario, Inputs) else load(scenario)


def prepared(scenario: ScenarioLike, model: Model | None, steps: Steps) -> Simulation:
    steps(0, 1, "load")
    inputs = loaded(scenario)
    steps(0, 1, "place")
    return simulate(inputs, model)


def check(scenario: ScenarioLike, *, model: Model | None = None) -> dict[str, Any]:
    """Builds the healthy plant and places the defects, without running the cases.

    Returns what was understood, and the warnings. Raises InputError with what is wrong.
    """
    simulation = simulate(loaded(scenario), model)
    return {
        "name": simulation.scenario.name,
        "nameplate_kw": simulation.plant.nameplate_kw,
        "modules": simulation.hardware.layout.modules,
        "cases": list(placed_cases(simulation)),
        "understood": list(simulation.inputs.understood),
        "warnings": sentences(simulation.warnings),
    }


class Result(Output[Study]):
    """A scenario's cases. Each table is a copy, with the JSON's keys as its columns."""

    def __init__(self, simulation: Simulation, study: Study, curve_year: int | None) -> None:
        super().__init__(study)
        self._simulation, self._curve_year = simulation, curve_year

    @property
    def name(self) -> str:
        return self._study.name

    @property
    def model(self) -> str:
        return self._study.model

    @property
    def currency(self) -> str:
        return self._study.currency

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each case: healthy, and then the costliest first."""
        cases = [self._study.healthy, *self._study.ranked]
        rows = [case_figures(case) | {"cpn": case.cpn.total} for case in cases]
        table = pd.DataFrame(rows, index=pd.Index([case.name for case in cases], name="case"))
        return table.astype({name: float for name in table if table[name].dtype == object})

    @property
    def years(self) -> pd.DataFrame:
        """Energy and performance, by case and year."""
        return by_case(self._study.cases, "years")

    @property
    def cash_flows(self) -> pd.DataFrame:
        """By case and year, in nominal terms."""
        return by_case(self._study.cases, "cash_flows")

    @property
    def jobs(self) -> pd.DataFrame:
        """The work log behind each case's repairs and recoveries, in nominal terms."""
        return by_case(self._study.cases, "jobs")

    @property
    def months(self) -> pd.DataFrame:
        """Energy, loss and lost revenue, by case and month. Empty without `commissioned`."""
        return by_case(self._study.cases, "months")

    def reprice(
        self,
        *,
        finance: Mapping[str, Any] | None = None,
        repair: Mapping[str, Any] | None = None,
        warranty: Mapping[str, Any] | None = None,
    ) -> "Result":
        """What `run` gives with these keys merged into the scenario, as under `extends`. It solves
        no circuit again, unless other prices lead to other work."""
        blocks = {"finance": finance, "repair": repair, "warranty": warranty}
        simulation = self._simulation.repriced({k: v for k, v in blocks.items() if v is not None})
        study = run_study(simulation, self._curve_year, recommends_later=True)
        return Result(simulation, study, self._curve_year)

    @property
    def measured_rates(self) -> pd.DataFrame:
        """The healthy plant's money if it aged at each published rate."""
        return self._study.measured_rates.copy()

    def iv_curve(
        self, case: str, year: int, *, irradiance_w_m2: float = 1000, temp_cell_c: float = 25
    ) -> pd.DataFrame:
        """`voltage_v`, `current_a` and `power_w` of the MPPT input that the case hits hardest,
        before degradation and the loss chain."""
        if case not in self._study.cases:
            raise InputError(
                Problem(f"There is no case {case!r}.", suggest(case, self._study.cases))
            )
        if self.model != "circuit":
            raise InputError(Problem("The additive model has no curves.", "Run the circuit model."))
        curve = case_curve(self._simulation, case, year, irradiance_w_m2, temp_cell_c)
        return pd.DataFrame({k: getattr(curve, k) for k in ("voltage_v", "current_a", "power_w")})

    def _tell(self) -> Document:
        from simulator.report.sections.run import run_document

        return run_document(self._study)

    def _data(self) -> dict[str, Any]:
        return study_data(self._study)


def run(
    scenario: ScenarioLike,
    *,
    model: Model | None = None,
    curve_year: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Runs every case. `model` overrides the scenario's. `curve_year` is the year of the report's
    I-V curves, by default the last. `progress` is called with the steps done and in all, and with
    `stage` if it has a parameter of that name. It cancels the run by raising any exception."""
    steps = Steps(progress)
    simulation = prepared(scenario, model, steps)
    return Result(simulation, run_study(simulation, curve_year, steps), curve_year)


class ComparisonResult(Output[Comparison]):
    """Several scenarios side by side."""

    @property
    def differences(self) -> pd.DataFrame:
        """The inputs that differ, with a column for each scenario."""
        return self._study.differences.copy()

    @property
    def rankings(self) -> dict[str, pd.DataFrame]:
        """For each currency, the cases of its scenarios, best NPV first."""
        return {currency: table.copy() for currency, table in self._study.rankings.items()}

    def _problems(self) -> Iterable[Problem]:
        return self._document.warnings

    def _tell(self) -> Document:
        from simulator.report.sections.compare import compare_document

        return compare_document(self._study)

    def _data(self) -> dict[str, Any]:
        comparison = self._study
        return {
            "scenarios": {label: study_data(study) for label, study in comparison.studies.items()},
            "differences": comparison.differences.to_dict("index"),
            "rankings": comparison.rankings,
        }


def compare(
    scenarios: Iterable[ScenarioLike],
    *,
    model: Model | None = None,
    progress: Progress | None = None,
) -> ComparisonResult:
    """Runs each scenario, and finds the inputs in which they differ."""
    simulations = []
    problems: list[Problem] = []
    for scenario in scenarios:
        try:
            simulations.append(simulate(loaded(scenario), model))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    if len(simulations) < 2:
        raise InputError(Problem("There is nothing to compare.", "Give two or more scenarios."))
    studies, steps = [], Steps(progress)
    for simulation in simulations:
        studies.append(run_study(simulation))
        steps(len(studies), len(simulations), "solve")
    return ComparisonResult(compare_studies(studies))
