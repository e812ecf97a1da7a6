"""Runs every plant of a folder, and gathers what came of each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from simulator.conventions import Progress
from simulator.decisions.portfolio.plant import Assessor, Plant
from simulator.decisions.portfolio.totals import (
    currency_totals,
    ranked_plants,
    ranked_repairs,
    total_risk,
)
from simulator.decisions.risk.quantiles import Quantiles
from simulator.decisions.workers.pool import open_workers
from simulator.decisions.workers.tasks import Failure
from simulator.errors import InputError, Problem
from simulator.readers.scenario_folder import ScenarioFolder
from simulator.scenario.names import suggest
from simulator.scenario.schema.root import HEALTHY

_FILES_NAMED = 5


@dataclass(frozen=True)
class Portfolio:
    """Plants go by their files' names. Those that failed are in no table and no total."""

    folder: ScenarioFolder
    assessor: Assessor
    plants: pd.DataFrame
    totals: pd.DataFrame
    cases: pd.DataFrame
    repairs: pd.DataFrame
    risk: dict[str, dict[str, dict[str, Quantiles]]]
    safety: dict[str, tuple[str, ...]]
    failed: dict[str, tuple[Problem, ...]]
    warnings: tuple[Problem, ...]


def study_portfolio(
    folder: ScenarioFolder,
    assessor: Assessor,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Portfolio:
    """Raises InputError only if no plant could be run."""
    _check_case(folder, assessor.case)
    outcomes: dict[str, Plant | Failure] = {f: Failure.of(e) for f, e in folder.errors.items()}
    # The largest go first, so that none is left to run alone at the end.
    files = sorted(
        folder.plants, key=lambda f: -sum(a.modules for a in folder.plants[f].scenario.arrays)
    )
    with open_workers(assessor, workers, len(files), scheduler) as run:
        for done, (number, outcome) in enumerate(run(folder.plants[f] for f in files), 1):
            outcomes[files[number]] = outcome
            if progress:
                progress(done, len(files))

    def placed(file: str, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        return tuple(p if p.file else replace(p, file=str(folder.path / file)) for p in problems)

    ordered = sorted(outcomes.items())
    plants = {file: plant for file, plant in ordered if isinstance(plant, Plant)}
    failed = {f: placed(f, o.problems) for f, o in ordered if isinstance(o, Failure)}
    if not plants:
        raise InputError(*dict.fromkeys(p for problems in failed.values() for p in problems))
    ranked = ranked_plants(plants)
    doubts = (doubt for file, plant in plants.items() for doubt in placed(file, plant.warnings))
    return Portfolio(
        folder=folder,
        assessor=assessor,
        plants=ranked,
        totals=currency_totals(ranked),
        cases=pd.concat({file: plant.cases for file, plant in plants.items()}, names=["file"]),
        repairs=ranked_repairs(plants),
        risk=total_risk(plants, assessor.sampling.seed) if assessor.sampling else {},
        safety={file: plant.safety for file, plant in plants.items() if plant.safety},
        failed=failed,
        warnings=(*folder.warnings, *_merged(doubts), *_valued_apart(plants)),
    )


def _valued_apart(plants: dict[str, Plant]) -> Iterator[Problem]:
    days = sorted(
        {str(day) for plant in plants.values() if (day := plant.figures["valuation_date"])}
    )
    if len(days) > 1:
        message = (
            f"The plants are valued on different days, from {days[0]} to {days[-1]}, and added as "
            "they are."
        )
        yield Problem(message, "Give them one `valuation_date`.")


def _merged(warnings: Iterable[Problem]) -> Iterator[Problem]:
    """What is said of several files is said once."""
    alike: dict[Problem, list[Problem]] = {}
    for warning in dict.fromkeys(warnings):
        alike.setdefault(replace(warning, file=None, line=None), []).append(warning)
    for common, each in alike.items():
        names = ", ".join(Path(warning.file or "").name for warning in each[:_FILES_NAMED])
        more = f" and {len(each) - _FILES_NAMED:,} more" * (len(each) > _FILES_NAMED)
        yield each[0] if len(each) == 1 else replace(common, file=names + more)


def _check_case(folder: ScenarioFolder, case: str | None) -> None:
    if not folder.plants and not folder.errors:
        message = "Every file here is only a part for `extends`."
        raise InputError(Problem(message, "Check each with `pvdefect check`.", str(folder.path)))
    known = {HEALTHY}.union(*(inputs.scenario.cases for inputs in folder.plants.values()))
    if case is not None and case not in known and folder.plants:
        raise InputError(Problem(f"No plant has a case {case!r}.", suggest(case, sorted(known))))
