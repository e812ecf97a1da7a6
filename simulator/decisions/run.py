"""Runs every case of a scenario, and sets each against the healthy plant."""

from dataclasses import replace
from functools import cache, partial
from importlib import metadata
from platform import python_version
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.conventions import Steps
from simulator.decisions.recommendation import recommendation
from simulator.defects.ageing import warranted_pct
from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.economics.appraisal import Appraisal
from simulator.errors import Problem
from simulator.maintenance.warnings import insurance_warnings
from simulator.production.availability import availability_pct, routine_table
from simulator.production.damage_extent import damaged_strings, defective_modules
from simulator.production.diagnosis import no_losses
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.root import HEALTHY
from simulator.study.against_measured import against_measured
from simulator.study.cohorts import cohort_table
from simulator.study.curves import check_year, worst_curves
from simulator.study.flash_result import flash_result, flash_warnings
from simulator.study.hazards import case_warnings, safety_flags
from simulator.study.loss_uncertainty import loss_factors
from simulator.study.measured_ageing import measured_ageing
from simulator.study.options import Gain, gain_over, measure_warnings
from simulator.study.performance import equivalent_rate_pct, warranty_breach_year, yearly_table
from simulator.study.result import INDICATORS, CaseResult, IvCurve, Study
from simulator.study.sample_range import sample_range
from simulator.study.simulation import Simulation
from simulator.study.survey_table import anomaly_table
from simulator.vectors import Floats

_LOSSES = (
    "loss_kwh",
    "additive_loss_kwh",
    "own_loss_kwh",
    "mismatch_loss_kwh",
    "window_loss_kwh",
    "hidden_by_clipping_kwh",
)
_PACKAGES = ("pvdefect", "pvlib", "numpy", "scipy", "pandas", "numba")


def run_study(
    simulation: Simulation,
    curve_year: int | None = None,
    progress: Steps | None = None,
    recommends_later: bool = False,
) -> Study:
    """`curve_year` is the year of the I-V curves: by default the last. With `recommends_later`,
    each case's recommendation is sought only when it is asked for."""
    runner = _CaseRunner(
        simulation, simulation.scenario.years if curve_year is None else curve_year
    )
    damages, cases = {HEALTHY: NO_DAMAGE} | simulation.damages, {}
    tell = progress or Steps(None)
    for done, (name, damage) in enumerate(damages.items()):
        tell(done, len(damages), "solve")
        simulation.solver.solution(damage, runner.curve_year)
        tell(done, len(damages), "value")
        cases[name] = runner.run(name, damage)
        if not recommends_later:
            tell(done, len(damages), "schedule")
            cases[name].recommend()
        tell(done + 1, len(damages), "value")
    for rank, name in enumerate(sorted(simulation.damages, key=lambda n: -cases[n].npv_loss), 1):
        cases[name] = replace(cases[name], rank=rank, gain=_gain(simulation, cases, name))
    measured = against_measured(
        simulation, {name: case.sales.energy_kwh for name, case in cases.items()}
    )
    runner.warnings += measured.measurement.warnings if measured else ()
    return Study(
        inputs=simulation.inputs,
        model=simulation.model,
        plant=simulation.plant,
        ageing_pct_per_year=simulation.ageing_pct_per_year,
        cases=cases,
        measured_rates=_at_measured_rates(simulation),
        warnings=(
            *simulation.warnings,
            *map(simulation.inputs.locate, dict.fromkeys(runner.warnings)),
        ),
        versions=dict(versions()),
        measured=measured,
        measured_ageing=measured_ageing(simulation),
    )


@cache
def versions() -> dict[str, str]:
    found = {"python": python_version()}
    for package in _PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "not installed as a package"
    return found


class _Energy(NamedTuple):
    """All of a case's result that no price changes."""

    years: pd.DataFrame
    additive_kw: Floats
    strings: pd.DataFrame
    upkeep: pd.DataFrame
    curves: tuple[IvCurve, IvCurve] | None


class _CaseRunner:
    def __init__(self, simulation: Simulation, curve_year: int) -> None:
        check_year(simulation, curve_year)
        self.simulation, self.curve_year, self.healthy = simulation, curve_year, simulation.healthy
        self.additive = simulation.solver.kept(
            "additive", lambda: simulation.aged_at(simulation.ageing_pct_per_year, "additive")
        )
        self.additive_healthy = simulation.appraise(self.additive.healthy_kw)
        self.warnings: list[Problem] = []

    def run(self, name: str, damage: Damage) -> CaseResult:
        simulation, scenario = self.simulation, self.simulation.scenario
        energy = simulation.solver.kept(
            ("energy", self.curve_year), lambda: self._energy(damage), damage
        )
        _, account, appraisal = simulation.value(damage)
        additive = simulation.appraise(energy.additive_kw, account.amounts)
        energy_kwh, healthy_kwh = appraisal.sales.energy_kwh, self.healthy.sales.energy_kwh
        years = energy.years.copy()
        years["warranty_pct_of_nameplate"] = warranted_pct(scenario.warranty, simulation.years)
        cohorts, cpn = cohort_table(simulation, damage)
        statement, ahead = account.statement(), slice(scenario.current_year - 1, None)
        loss_kwh = float((healthy_kwh - energy_kwh)[ahead].sum())
        of_warranty, of_insurance = appraisal.npv_of_recoveries()
        npv_loss = self.healthy.npv - appraisal.npv
        flash = flash_result(simulation, name, npv_loss)
        stages = simulation.solver.solution(damage).stages
        self.warnings += [
            *case_warnings(scenario, damage, [found for s in stages for found in s.diagnoses]),
            *measure_warnings(scenario, name, damage),
            *insurance_warnings(scenario, name, statement),
            *flash_warnings(damage, flash),
        ]
        return CaseResult(
            flash=flash,
            name=name,
            description=scenario.cases[name].description if name in scenario.cases else "",
            faults=damage.faults,
            years=years,
            sales=appraisal.sales,
            appraisal=appraisal,
            npv_loss=npv_loss,
            additive_npv_loss=self.additive_healthy.npv - additive.npv,
            change={key: _change(appraisal, self.healthy, key) for key in INDICATORS},
            rank=None,
            lifetime_energy_kwh=float(energy_kwh[ahead].sum()),
            lifetime_loss_kwh=loss_kwh,
            lifetime_loss_pct=100 * loss_kwh / max(float(healthy_kwh[ahead].sum()), 1e-30),
            lifetime_losses={key: float(years[key].to_numpy()[ahead].sum()) for key in _LOSSES},
            cpn=cpn,
            cpn_per_kwp=cpn.total / simulation.plant.nameplate_kw,
            cpn_per_kwp_year=cpn.total / simulation.plant.nameplate_kw / len(healthy_kwh[ahead]),
            cohorts=cohorts,
            upkeep=energy.upkeep,
            statement=statement,
            warranty_claim=account.warranty_claim(),
            npv_loss_before_recoveries=npv_loss + of_warranty + of_insurance,
            npv_of_warranty=of_warranty,
            npv_of_insurance=of_insurance,
            recommend=cache(partial(recommendation, simulation, name)),
            npv_loss_range=self._npv_loss_range(damage, appraisal),
            sample=sample_range(simulation, name, npv_loss),
            gain=None,
            equivalent_rate_pct_per_year=equivalent_rate_pct(energy_kwh),
            warranty_breach_year=warranty_breach_year(years),
            safety=safety_flags(simulation, name, damage),
            strings=energy.strings,
            anomalies=anomaly_table(simulation, name, npv_loss),
            curve=energy.curves[0] if energy.curves else None,
            healthy_curve=energy.curves[1] if energy.curves else None,
        )

    def _energy(self, damage: Damage) -> _Energy:
        simulation, weight_h = self.simulation, self.simulation.plant.weight_h
        solution = simulation.solver.solution(damage, self.curve_year)
        additive_kw, energy_kwh = self.additive.output_kw(damage), solution.output_kw @ weight_h
        additive_kwh = self.additive.healthy_kw @ weight_h, additive_kw @ weight_h
        tables, curves = [], None
        for (rows, _, own), stage in zip(damage.stages(), solution.stages, strict=True):
            life, found = stage.life, stage.found
            by_array = [
                found[index].yearly if index in found else no_losses(len(life.years))
                for index in range(len(life.arrays))
            ]
            modules = defective_modules(own, life.years)
            table = yearly_table(simulation, life, own, energy_kwh, additive_kwh, by_array, modules)
            tables.append(table.iloc[rows])
            if self.curve_year in stage.years and life.model == "circuit":
                wired = [(index, *array.kept) for index, array in found.items() if array.kept]
                curves = worst_curves(life.hardware, wired, self.curve_year)
        years = pd.concat(tables)
        years["availability_pct"] = availability_pct(damage, simulation.hardware, simulation.years)
        ahead = simulation.years[simulation.scenario.current_year - 1 :]
        strings = damaged_strings(self.additive.in_era(stage.key), own)
        upkeep = routine_table(damage, simulation.hardware.layout, ahead)
        return _Energy(years, additive_kw, strings, upkeep, curves)

    def _npv_loss_range(self, damage: Damage, appraisal: Appraisal) -> tuple[float, float] | None:
        solver = self.simulation.solver
        healthy = self.healthy.sales
        if damage.flashed:  # What flash tests found does not follow the defects' ranges.
            healthy = self.simulation.tariff.sales(
                solver.output_kw(replace(NO_DAMAGE, flashed=damage.flashed))
            )
        lost = (appraisal.npv_weights().sales * (healthy.table - appraisal.sales.table)).sum(axis=0)
        if (factors := loss_factors(solver, damage, lost)) is None:
            return None
        low, high = (self.healthy.npv - appraisal.npv + (f - 1) * lost.sum() for f in factors)
        return low, high


def _gain(simulation: Simulation, cases: dict[str, CaseResult], name: str) -> Gain | None:
    case, result = simulation.scenario.cases[name], cases[name]
    if case.like:
        other = cases[case.like].appraisal
    elif case.measures:
        other = simulation.value(simulation.place(name, with_measures=False)).appraisal
    else:
        return None
    return gain_over(result.appraisal, other, case.like, result.statement.cost_of_measures)


def _change(case: Appraisal, healthy: Appraisal, key: str) -> float | None:
    values = getattr(case, key), getattr(healthy, key)
    return None if None in values else float(values[0] - values[1])


def _at_measured_rates(simulation: Simulation) -> pd.DataFrame:
    rows = {}
    for name, measured in MEASURED_RATES.items():
        rate = measured.rate_pct_per_year
        life = simulation.solver.kept(("aged", rate), partial(simulation.aged_at, rate))
        appraisal = simulation.appraise(life.healthy_kw)
        low, high = measured.range_pct_per_year or (np.nan, np.nan)
        money = {key: getattr(appraisal, key) for key in INDICATORS[:5]}
        rows[name] = {
            "rate_pct_per_year": measured.rate_pct_per_year,
            "low_pct_per_year": low,
            "high_pct_per_year": high,
            **{key: np.nan if value is None else value for key, value in money.items()},
            "source": measured.source,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("name")
