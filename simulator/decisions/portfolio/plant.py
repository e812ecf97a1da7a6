"""One plant of a portfolio, as a worker finds it."""

from dataclasses import dataclass, replace

import pandas as pd

from simulator.decisions.repair.study import plan_repairs
from simulator.decisions.risk.study import Sampling, study_risk
from simulator.decisions.run import run_study
from simulator.errors import Problem
from simulator.readers.inputs import Inputs
from simulator.scenario.schema.root import HEALTHY, Model
from simulator.study.result import Study
from simulator.study.simulation import Simulation, simulate

SAMPLED = ("first_year_energy_kwh", "npv", "npv_loss")
"""The figures of a run that add up over plants."""


@dataclass(frozen=True)
class Plant:
    """Cases are alternative futures, so all but `cases` is of the one that counts."""

    currency: str
    figures: dict[str, str | float | None]
    cases: pd.DataFrame
    """Index `case`: npv, npv_loss, lifetime_loss_kwh, counts."""
    repairs: pd.DataFrame | None
    """The repair plan's actions."""
    samples: pd.DataFrame | None
    """SAMPLED, for each run."""
    safety: tuple[str, ...]
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class Assessor:
    """What is asked of every plant."""

    model: Model | None = None
    case: str | None = None
    repairs: bool = True
    sampling: Sampling | None = None

    def __call__(self, inputs: Inputs) -> Plant:
        simulation = simulate(inputs, self.model)
        study = run_study(simulation, recommends_later=True)
        name, reason = self._counted(study)
        case, warnings = study.cases[name], list(study.warnings)
        if self.case is not None and self.case != name:
            message = f"There is no case {self.case!r} here, so {name!r} counts."
            warnings.append(Problem(message, file=str(inputs.path)))
        figures: dict[str, str | float | None] = {
            "name": study.name,
            "model": study.model,
            "case": name,
            "chosen_by": reason,
            "current_year": inputs.scenario.timeline.first_year,
            "nameplate_kw": study.plant.nameplate_kw,
            "first_year_energy_kwh": case.appraisal.first_year_energy_kwh,
            "lifetime_loss_kwh": case.lifetime_loss_kwh,
            "healthy_npv": study.healthy.appraisal.npv,
            "npv": case.appraisal.npv,
            "npv_loss": case.npv_loss,
            "npv_loss_before_recoveries": case.npv_loss_before_recoveries,
            "warranty_claim_value": case.warranty_claim.value,
            "cpn": case.cpn.total,
        }
        for key in ("covenant_breach_year", "asset_value", "llcr", "covenant_headroom_pct"):
            figures[key] = getattr(case.appraisal, key)
        figures["valuation_date"] = str(simulation.timeline.today or "") or None
        lineage = inputs.scenario.lineage(name) if name != HEALTHY else []
        kept = {other: inputs.scenario.cases[other] for other in lineage}
        narrowed = replace(inputs, scenario=inputs.scenario.model_copy(update={"cases": kept}))
        if len(study.cases) > len(kept) + 1 and (self.repairs or self.sampling):
            simulation = Simulation(narrowed, simulation.ageing, self.model)
        actions = samples = None
        if self.repairs:
            planned = plan_repairs(simulation, only=[name])
            plan = planned.cases.get(name)
            figures["plan_npv_gain"] = plan.plan_npv_gain if plan else 0.0
            figures["plan_cost"] = plan.cost if plan else 0.0
            actions = plan.actions if plan else None
            warnings += planned.warnings if plan else ()
        if self.sampling:
            drawn = study_risk(simulation, self.sampling, workers=1, explain=False)
            risk = drawn.cases[name]
            for key in ("npv", "npv_loss"):
                figures |= {f"{p}_{key}": getattr(risk.figures[key], p) for p in ("p50", "p90")}
            for key in ("maintenance_reserve", "reserve_per_year"):
                figures[f"p90_{key}"] = risk.figures[key].p90
            figures["chance_of_loss_pct"] = risk.chance_of_loss_pct
            figures["chance_of_breach_pct"] = risk.chance_of_breach_pct
            samples = risk.samples[list(SAMPLED)]
            warnings += drawn.warnings
        cases = pd.DataFrame(
            [
                (c.appraisal.npv, c.npv_loss, c.lifetime_loss_kwh, c is case)
                for c in study.cases.values()
            ],
            pd.Index(list(study.cases), name="case"),
            ["npv", "npv_loss", "lifetime_loss_kwh", "counts"],
        )
        safety = tuple(flag.message for flag in case.safety)
        return Plant(study.currency, figures, cases, actions, samples, safety, tuple(warnings))

    def _counted(self, study: Study) -> tuple[str, str]:
        if self.case is not None and self.case in study.cases:
            return self.case, "option"
        if named := study.inputs.scenario.portfolio_case:
            return named, "scenario"
        return (study.ranked[0].name if study.ranked else HEALTHY), "costliest"
