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
from simulator.production.lifetime import Lifetime
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.root import HEALTHY
from simulator.study.against_measured import against_measured
from simulator.study.bridge import bridge
from simulator.study.cohorts import cohort_table
from simulator.study.curves import check_year, worst_curves
from simulator.study.flash_result import flash_result, flash_warnings
from simulator.study.grid_limit import behind
from simulator.study.hazards import case_warnings, safety_flags
from simulator.study.loss_uncertainty import loss_factors
from simulator.study.measured_ageing import ageing_in_no_case, measured_ageing
from simulator.study.money_warnings import equity_warnings
from simulator.study.months import month_table
from simulator.study.options import Gain, gain_over, measure_warnings
from simulator.study.performance import (
    YearlyEnergy,
    equivalent_rate_pct,
    warranty_breach_year,
    yearly_table,
)
from simulator.study.result import INDICATORS, CaseResult, IvCurve, Study
from simulator.study.sample_range import sample_range
from simulator.study.simulation import Simulation, placed_cases
from simulator.study.survey_table import anomaly_table
from simulator.vectors import Floats

_LOSSES = (
    "loss_kwh",
    "additive_loss_kwh",
    "own_loss_kwh",
    "mismatch_loss_kwh",
    "window_loss_kwh",
    "hidden_by_clipping_kwh",
    "unexplained_loss_kwh",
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
    check_year(simulation, 1 if curve_year is None else curve_year)
    runners = {own: _CaseRunner(own, curve_year) for own in simulation.groups}
    damages, cases = {HEALTHY: NO_DAMAGE} | placed_cases(simulation), {}
    tell = progress or Steps(None)
    for done, (name, damage) in enumerate(damages.items()):
        runner = runners[simulation.of_case(name)]
        tell(done, len(damages), "solve")
        runner.simulation.solver.solution(damage, runner.curve_year)
        tell(done, len(damages), "value")
        cases[name] = runner.run(name, damage)
        if not recommends_later:
            tell(done, len(damages), "schedule")
            cases[name].recommend()
        tell(done + 1, len(damages), "value")
    for rank, name in enumerate(
        sorted(simulation.scenario.cases, key=lambda n: -cases[n].npv_loss), 1
    ):
        cases[name] = replace(
            cases[name], rank=rank, gain=_gain(simulation.of_case(name), cases, name)
        )
    energy_kwh = {name: case.years["energy_kwh"].to_numpy() for name, case in cases.items()}
    measured, ageing = against_measured(simulation, energy_kwh), measured_ageing(simulation)
    warnings = [warning for runner in runners.values() for warning in runner.warnings]
    warnings += measured.measurement.warnings if measured else ()
    warnings += ageing_in_no_case(simulation, ageing)
    return Study(
        inputs=simulation.inputs,
        model=simulation.model,
        plant=behind(simulation.metering[0], simulation.plant, simulation.lifetime.healthy_kw[0]),
        ageing_pct_per_year=simulation.ageing_pct_per_year,
        cases=cases,
        measured_rates=_at_measured_rates(simulation),
        warnings=(
            *simulation.warnings,
            *map(simulation.inputs.locate, dict.fromkeys(warnings)),
        ),
        versions=dict(versions()),
        measured=measured,
        measured_ageing=ageing,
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
    def __init__(self, simulation: Simulation, curve_year: int | None) -> None:
        reference, last = simulation.reference, simulation.scenario.years
        self.simulation, self.healthy = simulation, reference.healthy
        self.curve_year, self.additive = min(curve_year or last, last), _additive(simulation)
        self.additive_healthy = reference.appraise(_additive(reference).healthy_kw)
        self.warnings: list[Problem] = []

    def run(self, name: str, damage: Damage) -> CaseResult:
        simulation, scenario = self.simulation, self.simulation.scenario
        meter, metered = simulation.metering
        energy = simulation.solver.kept(
            ("energy", self.curve_year, meter.level, np.asarray(meter.limit_kw, float).tobytes()),
            lambda: self._energy(damage),
            damage,
        )
        _, account, appraisal = simulation.value(damage)
        additive = simulation.appraise(energy.additive_kw, account.amounts)
        energy_kwh, healthy_kwh = (
            float(own.project.energy_kwh.sum()) for own in (appraisal, self.healthy)
        )
        years = energy.years.copy()
        years["warranty_pct_of_nameplate"] = warranted_pct(scenario.warranty, simulation.years)
        cohorts, cpn = cohort_table(simulation, damage)
        statement, timeline = account.statement(), simulation.timeline
        loss_kwh = healthy_kwh - energy_kwh
        of_warranty, of_insurance = appraisal.npv_of_recoveries()
        npv_loss = self.healthy.npv - appraisal.npv
        flash = flash_result(simulation, name, npv_loss)
        stages = simulation.solver.solution(damage).stages
        self.warnings += [
            *case_warnings(scenario, damage, [found for s in stages for found in s.diagnoses]),
            *measure_warnings(scenario, name, damage),
            *insurance_warnings(scenario, name, statement),
            *flash_warnings(damage, flash),
            *equity_warnings(name, appraisal),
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
            lifetime_energy_kwh=energy_kwh,
            lifetime_loss_kwh=loss_kwh,
            lifetime_loss_pct=100 * loss_kwh / max(healthy_kwh, 1e-30),
            lifetime_losses=_lifetime_losses(simulation, years, appraisal),
            cpn=cpn,
            cpn_per_kwp=cpn.total / simulation.plant.nameplate_kw,
            cpn_per_kwp_year=cpn.total
            / simulation.plant.nameplate_kw
            / float(timeline.lengths.sum()),
            cohorts=cohorts,
            upkeep=energy.upkeep,
            statement=statement,
            warranty_claim=account.warranty_claim(),
            claims_today=account.claims_today(),
            sound=simulation.healthy,
            ageing=simulation.ageing,
            metered=metered,
            by_month=cache(
                lambda: month_table(simulation, simulation.solver.output_kw(damage), appraisal)
            ),
            steps=cache(partial(bridge, simulation, name, appraisal)),
            npv_loss_before_recoveries=npv_loss + of_warranty + of_insurance,
            npv_of_warranty=of_warranty,
            npv_of_insurance=of_insurance,
            recommend=cache(partial(recommendation, simulation, name)),
            npv_loss_range=self._npv_loss_range(damage, appraisal),
            sample=sample_range(simulation, name, npv_loss),
            gain=None,
            equivalent_rate_pct_per_year=equivalent_rate_pct(years["energy_kwh"].to_numpy()),
            warranty_breach_year=warranty_breach_year(years),
            safety=safety_flags(simulation, name, damage),
            strings=energy.strings,
            anomalies=anomaly_table(simulation, name, npv_loss),
            survey_changes=simulation.inputs.survey_changes(name),
            curve=energy.curves[0] if energy.curves else None,
            healthy_curve=energy.curves[1] if energy.curves else None,
        )

    def _energy(self, damage: Damage) -> _Energy:
        simulation, weight_h = self.simulation, self.simulation.plant.weight_h
        solution = simulation.solver.solution(damage, self.curve_year)
        additive_kw, baseline = self.additive.output_kw(damage), simulation.baseline
        energy = YearlyEnergy(
            solution.whole_years_kwh,
            solution.output_kw @ weight_h,
            baseline.delivered_kwh(solution.output_kw),
            simulation.delivered_kwh(solution.output_kw),
            simulation.delivered_kwh(additive_kw),
            baseline.delivered_kwh(_additive(baseline).healthy_kw),
        )
        tables, curves = [], None
        for (rows, _, own), stage in zip(damage.stages(), solution.stages, strict=True):
            life, found = stage.life, stage.found
            by_array = [
                found[index].yearly if index in found else no_losses(len(life.years))
                for index in range(len(life.arrays))
            ]
            modules = defective_modules(own, life.years)
            table = yearly_table(simulation, life, own, energy, by_array, modules)
            tables.append(table.iloc[rows])
            if self.curve_year in stage.years and life.model == "circuit":
                wired = [(index, *array.kept) for index, array in found.items() if array.kept]
                curves = worst_curves(life.hardware, wired, self.curve_year)
        years = pd.concat(tables)
        years["availability_pct"] = availability_pct(damage, simulation.hardware, simulation.years)
        ahead = simulation.timeline.years_ahead
        strings = damaged_strings(self.additive.in_era(stage.key), own)
        upkeep = routine_table(damage, simulation.hardware.layout, ahead)
        return _Energy(years, additive_kw, strings, upkeep, curves)

    def _npv_loss_range(self, damage: Damage, appraisal: Appraisal) -> tuple[float, float] | None:
        solver = self.simulation.solver
        healthy = self.simulation.healthy.sales
        if damage.flashed:  # What flash tests found does not follow the defects' ranges.
            healthy = self.simulation.tariff.sales(
                solver.output_kw(replace(NO_DAMAGE, flashed=damage.flashed))
            )
        lost = (appraisal.npv_weights().sales * (healthy.table - appraisal.sales.table)).sum(axis=0)
        if (factors := loss_factors(solver, damage, lost)) is None:
            return None
        low, high = (self.healthy.npv - appraisal.npv + (f - 1) * lost.sum() for f in factors)
        return low, high


def _additive(simulation: Simulation) -> Lifetime:
    aged = partial(simulation.aged_at, simulation.ageing_pct_per_year, "additive")
    return simulation.solver.kept("additive", aged)


def _lifetime_losses(
    simulation: Simulation, years: pd.DataFrame, case: Appraisal
) -> dict[str, float]:
    """Against the healthy plant over the same years. A stub has its share of each part."""
    ahead = simulation.timeline.ahead
    parts, shares = years[list(_LOSSES)].to_numpy()[ahead], np.ones(len(years))[ahead]
    if simulation.timeline.has_stub and parts[0, 0]:
        lost = simulation.baseline.healthy.project.energy_kwh[1] - case.project.energy_kwh[1]
        shares[0] = lost / parts[0, 0]
    return dict(zip(_LOSSES, (shares @ parts).tolist(), strict=True))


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
        appraisal = simulation.sound_at(measured.rate_pct_per_year)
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
