"""Portfolios. The JSON's keys are public: add to them, and never change or remove one."""

from pathlib import Path
from typing import Any

import pandas as pd

from simulator.api.output import Output, sentences
from simulator.conventions import Progress
from simulator.decisions.portfolio.plant import Assessor
from simulator.decisions.portfolio.study import Portfolio, study_portfolio
from simulator.decisions.risk.study import Sampling
from simulator.readers.scenario_folder import load_folder
from simulator.report.document import Document
from simulator.scenario.schema.root import Model


class PortfolioResult(Output[Portfolio]):
    """Many plants. Each table is a copy, with the JSON's keys as its columns."""

    @property
    def failed(self) -> dict[str, list[str]]:
        """The files that are in no total, each with what is wrong."""
        return {file: sentences(problems) for file, problems in self._study.failed.items()}

    @property
    def skipped(self) -> dict[str, str]:
        """The files that are only there for `extends`, each with the reason."""
        return dict(self._study.folder.skipped)

    @property
    def totals(self) -> pd.DataFrame:
        """By currency."""
        return self._study.totals.copy()

    @property
    def plants(self) -> pd.DataFrame:
        """By file, ranked by money at risk within each currency."""
        return self._study.plants.copy()

    @property
    def cases(self) -> pd.DataFrame:
        """By file and case, with the one that counts marked."""
        return self._study.cases.copy()

    @property
    def repairs(self) -> pd.DataFrame:
        """Ranked across the plants of each currency: safety first, and then by NPV gained."""
        return self._study.repairs.copy()

    def _tell(self) -> Document:
        from simulator.report.sections.portfolio import portfolio_document

        return portfolio_document(self._study)

    def _data(self) -> dict[str, Any]:
        portfolio, sampling = self._study, self._study.assessor.sampling
        return {
            "runs": sampling and sampling.runs,
            "seed": sampling and sampling.seed,
            "totals": {
                currency: total | {"risk": portfolio.risk.get(currency)}
                for currency, total in portfolio.totals.to_dict("index").items()
            },
            "plants": {
                file: plant
                | {
                    "cases": portfolio.cases.loc[file].to_dict("index"),
                    "safety": portfolio.safety.get(file, ()),
                }
                for file, plant in portfolio.plants.to_dict("index").items()
            },
            "repairs": portfolio.repairs,
            "failed": self.failed,
            "skipped": self.skipped,
            "warnings": self.warnings,
        }


def portfolio(
    folder: str | Path,
    *,
    case: str | None = None,
    repairs: bool = True,
    runs: int | None = None,
    seed: int = 0,
    model: Model | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> PortfolioResult:
    """Runs each scenario in a folder, with risk if `runs` is given. `case` counts in every plant
    that has it. `scheduler` is a Dask cluster's address; by default local cores do the work.

    Look at `failed`: a plant that cannot be run raises no error, unless all are such.
    """
    assessor = Assessor(model, case, repairs, None if runs is None else Sampling(runs, seed))
    found = load_folder(Path(folder))
    return PortfolioResult(study_portfolio(found, assessor, workers, scheduler, progress))
