"""Runs every case of a scenario, and sets each against the healthy plant."""

from dataclasses import replace
from importlib import metadata
from platform import python_version

import numpy as np
import pandas as pd

from simulator.conventions import Progress
from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.economics.appraisal import Appraisal
from simulator.errors import Key, Problem
from simulator.maintenance.doubts import insurance_doubts
from simulator.production.availability import availability_pct, upkeep_table
from simulator.production.damage_extent import damaged_strings, defective_modules
from simulator.production.diagnosis import Diagnosis, diagnose_plant, no_losses
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.root import HEALTHY
from simulator.study.against_measured import against_measured
from simulator.study.cohorts import cohort_table
from simulator.study.curves import check_year, worst_curves
from simulator.study.flash_result import flash_doubts, flash_result
from simulator.study.hazards import case_warnings, safety_flags
from simulator.study.loss_doubt import loss_factors
from simulator.study.measured_ageing import measured_ageing
from simulator.study.options import Gain, gain_over, idle_measures
from simulator.study.performance import equivalent_rate_pct, warranty_breach_year, yearly_table
from simulator.study.result import INDICATORS, CaseResult, IvCurve, Study
from simulator.study.sample_range import sample_range
from simulator.study.simulation import Simulation
from simulator.study.survey.table import anomaly_table
from simulator.study.verdict import Verdict, quick_verdict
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
    simulation: Simulation, curve_year: int | None = None, progress: Progress | None = None
) -> Study:
    """`curve_year` is the year of the I-V curves: by default the last."""
    runner = _CaseRunner(
        simulation, simulation.scenario.years if curve_year is None else curve_year
    )
    damages = {HEALTHY: NO_DAMAGE} | simulation.damages
    cases = {}
    for name, damage in damages.items():
        cases[name] = runner.run(name, damage)
        if progress:
            progress(len(cases), len(damages))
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
        versions=versions(),
        measured=measured,
        measured_ageing=measured_ageing(simulation),
    )


def versions() -> dict[str, str]:
    found = {"python": python_version()}
    for package in _PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "not installed as a package"
    return found


class _CaseRunner:
    def __init__(self, simulation: Simulation, curve_year: int) -> None:
        check_year(simulation, curve_year)
        self.simulation, self.curve_year = simulation, curve_year
        self.additive = simulation.aged_at(simulation.ageing_pct_per_year, "additive")
        self.healthy = simulation.appraise(simulation.lifetime.healthy_kw)
        self.additive_healthy = simulation.appraise(self.additive.healthy_kw)
        self.warnings: list[Problem] = []

    def run(self, name: str, damage: Damage) -> CaseResult:
        simulation = self.simulation
        stages = [_Stage(simulation, *stage, self.curve_year) for stage in damage.stages()]
        case = simulation.scenario.cases.get(name)
        account = simulation.account(damage, case.measures if case else ())
        amounts = account.amounts
        output_kw = np.vstack([stage.output_kw[stage.rows] for stage in stages])
        appraisal = simulation.appraise(output_kw, amounts=amounts)
        additive = simulation.appraise(self.additive.output_kw(damage), amounts=amounts)
        energy_kwh, healthy_kwh = appraisal.sales.energy_kwh, self.healthy.sales.energy_kwh
        additive_kwh = self.additive_healthy.sales.energy_kwh, additive.sales.energy_kwh
        years = pd.concat([stage.table(energy_kwh, additive_kwh) for stage in stages])
        years["availability_pct"] = availability_pct(damage, simulation.hardware, simulation.years)
        price_per_kwh = simulation.tariff.value_per_kwh(self.healthy.sales)
        cohorts, cpn = cohort_table(simulation, damage, healthy_kwh, price_per_kwh)
        curves = next(stage.curves() for stage in stages if self.curve_year in stage.years)
        diagnoses = [found for stage in stages for found in stage.diagnoses()]
        self.warnings += case_warnings(simulation.scenario, damage, diagnoses)
        statement = account.statement()
        self.warnings += idle_measures(name, case.measures if case else [], damage)
        self.warnings += insurance_doubts(simulation.scenario, name, statement)
        ahead = slice(simulation.scenario.current_year - 1, None)
        loss_kwh = float((healthy_kwh - energy_kwh)[ahead].sum())
        of_warranty, of_insurance = appraisal.npv_of_recoveries()
        npv_loss = self.healthy.npv - appraisal.npv
        is_decided = bool(case and case.measures)
        verdict, npv_loss_range = self._advice(damage, appraisal, cohorts, is_decided)
        flash = flash_result(simulation, name, npv_loss)
        self.warnings += flash_doubts(damage, flash)
        return CaseResult(
            flash=flash,
            name=name,
            description=case.description if case else "",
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
            lifetime_losses={key: float(years[key].iloc[ahead].sum()) for key in _LOSSES},
            cpn=cpn,
            cpn_per_kwp=cpn.total / simulation.plant.nameplate_kw,
            cpn_per_kwp_year=cpn.total / simulation.plant.nameplate_kw / len(healthy_kwh[ahead]),
            cohorts=cohorts,
            upkeep=upkeep_table(damage, simulation.hardware.layout, simulation.years[ahead]),
            statement=statement,
            warranty_claim=account.warranty_claim(),
            npv_loss_before_recoveries=npv_loss + of_warranty + of_insurance,
            npv_of_warranty=of_warranty,
            npv_of_insurance=of_insurance,
            verdict=verdict,
            npv_loss_range=npv_loss_range,
            sample=sample_range(simulation, name, npv_loss),
            gain=None,
            equivalent_rate_pct_per_year=equivalent_rate_pct(energy_kwh),
            warranty_breach_year=warranty_breach_year(years),
            safety=safety_flags(simulation.inputs, name, damage, diagnoses),
            strings=damaged_strings(self.additive.in_era(stages[-1].key), stages[-1].damage),
            anomalies=anomaly_table(simulation, name, npv_loss),
            curve=curves[0] if curves else None,
            healthy_curve=curves[1] if curves else None,
        )

    def _advice(
        self, damage: Damage, appraisal: Appraisal, cohorts: pd.DataFrame, is_decided: bool
    ) -> tuple[Verdict | None, tuple[float, float] | None]:
        """The verdict, unless the case has its own measures, and the range of the NPV lost."""
        weights = appraisal.npv_weights()
        # No repair wins back what flash tests found.
        life = self.simulation.lifetime.as_flashed(damage.flashed)
        sound = self.simulation.tariff.sales(life.healthy_kw)
        lost = (weights.sales * (sound.table - appraisal.sales.table)).sum(axis=0)
        verdict = None
        if not is_decided:
            verdict = quick_verdict(self.simulation, damage, cohorts, lost, weights.cost)
        factors = loss_factors(life, damage, lost)
        if factors is None:
            return verdict, None
        low, high = (self.healthy.npv - appraisal.npv + (f - 1) * lost.sum() for f in factors)
        return verdict, (low, high)


class _Stage:
    """The years of a case in which the plant has the same equipment."""

    def __init__(
        self, simulation: Simulation, rows: slice, key: Key, damage: Damage, curve_year: int
    ) -> None:
        self.simulation, self.rows, self.key, self.damage = simulation, rows, key, damage
        self.years, self.curve_year = simulation.years[rows], curve_year
        self.life = simulation.lifetime.in_era(key).as_flashed(damage.flashed)
        self.found = diagnose_plant(self.life, damage, curve_year - 1)
        self.output_kw = self.life.less([array.loss_kw for array in self.found.values()])

    def table(self, energy_kwh: Floats, additive_kwh: tuple[Floats, Floats]) -> pd.DataFrame:
        life, found = self.life, self.found
        by_array = [
            found[index].yearly if index in found else no_losses(len(life.years))
            for index in range(len(life.arrays))
        ]
        modules = defective_modules(self.damage, life.years)
        table = yearly_table(
            self.simulation, life, self.damage, energy_kwh, additive_kwh, by_array, modules
        )
        return table.iloc[self.rows]

    def diagnoses(self) -> list[Diagnosis]:
        return [found.within(self.life.years, self.years) for found in self.found.values()]

    def curves(self) -> tuple[IvCurve, IvCurve] | None:
        wired = [(index, *array.kept) for index, array in self.found.items() if array.kept]
        is_wired = self.life.model == "circuit"
        return worst_curves(self.life.hardware, wired, self.curve_year) if is_wired else None


def _gain(simulation: Simulation, cases: dict[str, CaseResult], name: str) -> Gain | None:
    scenario, result = simulation.scenario, cases[name]
    case = scenario.cases[name]
    if case.like:
        other = cases[case.like].appraisal
    elif case.measures:
        left = simulation.place(name, with_measures=False)
        amounts = simulation.account(left).amounts
        other = simulation.appraise(simulation.lifetime.output_kw(left), amounts=amounts)
    else:
        return None
    return gain_over(result.appraisal, other, case.like, result.statement.cost_of_measures)


def _change(case: Appraisal, healthy: Appraisal, key: str) -> float | None:
    values = getattr(case, key), getattr(healthy, key)
    return None if None in values else float(values[0] - values[1])


def _at_measured_rates(simulation: Simulation) -> pd.DataFrame:
    rows = {}
    for name, measured in MEASURED_RATES.items():
        appraisal = simulation.appraise(simulation.aged_at(measured.rate_pct_per_year).healthy_kw)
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
