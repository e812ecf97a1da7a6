"""A scenario made ready to answer questions: its plant, its tariff and its years."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simulator.defects.ageing import ageing_factors
from simulator.defects.arrival import Tally, expected_totals
from simulator.defects.case import EventYears, events_of, faults_of, place_faults
from simulator.defects.damage import Damage
from simulator.defects.faults import Fault, resolve_fault
from simulator.defects.flashed import Flashed
from simulator.defects.new_parts import Chance
from simulator.economics.appraisal import Appraisal, appraise
from simulator.economics.case_amounts import CaseAmounts
from simulator.economics.insurance import revenue_per_lost_kwh
from simulator.economics.loan import Loan
from simulator.economics.sales import Sales
from simulator.economics.tariff import Tariff
from simulator.economics.terms import total_capex
from simulator.errors import InputError, Problem
from simulator.maintenance.account import Account
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.schedule import NO_ORDERS, Orders, Schedule
from simulator.plant.simulate import simulate_plant
from simulator.production.lifetime import Lifetime, PlantHardware
from simulator.production.room_in_modules import unfit_faults
from simulator.production.solver import Solver
from simulator.readers.inputs import Inputs, inputs_of
from simulator.scenario.checks.against_field import catalogue_warnings
from simulator.scenario.schema.cases import Defect
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.root import Model
from simulator.study.flash_tests import flashed_plants
from simulator.study.measurement import AgeingRate, ageing_rate
from simulator.study.repowering import repowered_plants, repowering_warnings
from simulator.study.survey.stage import with_surveyed_defects
from simulator.vectors import Floats, Ints


def simulate(inputs: Inputs, model: Model | None = None) -> "Simulation":
    """Measures the degradation, if a file gives it, and then builds the plant."""
    with inputs.locating():
        ageing = ageing_rate(inputs)
    return Simulation(inputs, ageing, model)


class Outcome(NamedTuple):
    """A case with its jobs, solved and valued."""

    damage: Damage
    account: Account
    appraisal: Appraisal


class Simulation:
    """Builds the healthy plant once. Runs, repair plans and risk all start from it."""

    def __init__(self, inputs: Inputs, ageing: AgeingRate, model: Model | None = None) -> None:
        self.inputs, self.scenario, self.ageing = inputs, inputs.scenario, ageing
        self.model: Model = model or self.scenario.model
        self.ageing_pct_per_year = ageing.pct_per_year
        with inputs.locating():
            self._refuse_unfit_model()
            self.plant = simulate_plant(
                self.scenario.arrays,
                inputs.equipment,
                inputs.weather,
                inputs.energy_kwh,
                inputs.irradiation_kwh_m2,
            )
            self.hardware = PlantHardware(self.plant, self.scenario.catalogue)
            self.hardware.repowered = repowered_plants(inputs, self.plant)
        self.years: Ints = np.arange(1, self.scenario.years + 1)
        self.lifetime = self.aged_at(self.ageing_pct_per_year)
        self.solver = Solver(self.aged_at(self.ageing_pct_per_year, remembers=True))
        self._loaded = inputs
        if inputs.inspections:
            self.inputs = with_surveyed_defects(inputs, self.lifetime)
            self.scenario = self.inputs.scenario
        self._faults: dict[str, list[Fault]] = {}

    def repriced(self, changes: Mapping[str, Mapping[str, Any]]) -> "Simulation":
        """With other `finance`, `repair` or `warranty`, and all that has been solved so far."""
        before, loaded = self._loaded, inputs_of(self._loaded.written.changed(changes))
        surveys = (loaded.inspections[name] is own for name, own in before.inspections.items())
        # Another limit of heat changes a survey's faults, and a file's clock the made-up weather.
        if not (all(surveys) and loaded.weather is before.weather):
            return Simulation(loaded, self.ageing, self.model)
        other = copy(self)
        other.scenario = loaded.scenario.model_copy(update={"cases": self.scenario.cases})
        other.inputs = replace(loaded, scenario=other.scenario, inspections=self.inputs.inspections)
        other._loaded = loaded
        for name in ("tariff", "healthy", "loan", "lost_kwh_worth", "damages"):
            vars(other).pop(name, None)
        return other

    def with_events_in(self, year: int) -> "Simulation":
        """With this year for each event that has only a chance."""
        other, cases = copy(self), dict(self.scenario.cases)
        for name, case in cases.items():
            events = [
                event.model_copy(update={"year": event.year or year}) for event in case.events
            ]
            cases[name] = case.model_copy(update={"events": events})
        other.scenario = self.scenario.model_copy(update={"cases": cases})
        vars(other).pop("damages", None)
        return other

    @cached_property
    def tariff(self) -> Tariff:
        inputs, hours = self.inputs, (self.plant.hour_of_year, self.plant.weight_h)
        series = inputs.prices, inputs.export_prices, inputs.load
        return Tariff(self.scenario.finance, *hours, *series, self.scenario.current_year)

    @cached_property
    def healthy(self) -> Appraisal:
        return self.appraise(self.lifetime.healthy_kw)

    @cached_property
    def loan(self) -> Loan | None:
        """Sized once, on the healthy plant, as a lender does."""
        finance, first_year = self.scenario.finance, self.scenario.current_year
        if finance.debt is None:
            return None
        sales = self.tariff.sales(self.lifetime.healthy_kw)
        equity = appraise(finance, self.plant.nameplate_kw, sales, first_year=first_year).equity
        return equity.loan if equity else None

    @cached_property
    def lost_kwh_worth(self) -> Floats:
        scenario = self.scenario
        return revenue_per_lost_kwh(scenario.finance, self.healthy.sales, scenario.current_year)

    @cached_property
    def flashed(self) -> dict[str, Flashed]:
        """The cases whose modules are drawn from flash tests."""
        with self.inputs.locating():
            return flashed_plants(self.inputs, self.lifetime)

    @cached_property
    def damages(self) -> dict[str, Damage]:
        """Every case's defects in their places. What is wrong in any case is raised at once."""
        found = {}
        problems: list[Problem] = []
        for name in self.scenario.cases:
            try:
                found[name] = self.place(name)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*dict.fromkeys(problems))
        return found

    @property
    def warnings(self) -> list[Problem]:
        return [
            *self.inputs.warnings,
            *dict.fromkeys(d for found in self.inputs.inspections.values() for d in found.doubts),
            *map(self.inputs.locate, [*self.plant.warnings, *self.ageing.warnings]),
            *map(self.inputs.locate, repowering_warnings(self.hardware)),
            *map(self.inputs.locate, catalogue_warnings(self.scenario)),
            *map(self.inputs.locate, self._loan_warnings()),
            *map(self.inputs.locate, self._flash_warnings()),
        ]

    def aged_at(
        self, rate_pct_per_year: float, model: Model | None = None, remembers: bool = False
    ) -> Lifetime:
        factors = ageing_factors(rate_pct_per_year, self.scenario.ageing.compounding, self.years)
        return Lifetime(self.hardware, model or self.model, self.years, factors, remembers)

    def place(
        self,
        case: str,
        defects: Sequence[Defect] | None = None,
        tally: Tally = expected_totals,
        event_years: EventYears | None = None,
        with_measures: bool = True,
        orders: Orders = NO_ORDERS,
    ) -> Damage:
        """Places a case's faults, and schedules its measures and any `orders` of a plan. For a
        variant of the case, `defects` take the place of its faults' specs, in order."""
        scenario, hardware = self.scenario, self.hardware
        with self.inputs.locating():
            if defects is None and event_years is None and tally is expected_totals:
                name = "placed", case, str(self.event_years(case))
                damage = self.solver.kept(name, lambda: self._placed(case))
            else:
                damage = self._placed(case, defects, tally, event_years)
            measures = scenario.cases[case].measures if with_measures else []
            layouts = {key: hardware.in_era(key).layout for key in ((), *hardware.repowered)}
            return Schedule(scenario, layouts, Chance(scenario.years, tally)).of(
                damage, {("cases", case, "measures", n): m for n, m in enumerate(measures)}, orders
            )

    def event_years(self, case: str) -> EventYears:
        return [[event.year] if event.year else [] for event in events_of(self.scenario, case)]

    def laboratory(self, life: Lifetime | None = None) -> Laboratory:
        return Laboratory(life or self.lifetime, self.scenario)

    def account(self, damage: Damage, life: Lifetime | None = None) -> Account:
        """What its jobs cost, and who pays. `life` may degrade at another rate."""
        return Account(self.laboratory(life), damage, lambda: self.lost_kwh_worth)

    def value(self, damage: Damage) -> Outcome:
        """The one way from faults and jobs to money."""
        account = self.account(damage)
        return Outcome(
            damage, account, self.appraise(self.solver.output_kw(damage), account.amounts)
        )

    def appraise(self, output_kw: Floats, amounts: CaseAmounts | None = None) -> Appraisal:
        """Values an output of [year, hour]."""
        return self.appraise_sales(self.tariff.sales(output_kw), amounts)

    def appraise_sales(
        self, sales: Sales, amounts: CaseAmounts | None = None, finance: Finance | None = None
    ) -> Appraisal:
        """Whatever else differs, the loan is the healthy plant's."""
        finance, first_year = finance or self.scenario.finance, self.scenario.current_year
        return appraise(finance, self.plant.nameplate_kw, sales, first_year, amounts, self.loan)

    def _placed(
        self,
        case: str,
        defects: Sequence[Defect] | None = None,
        tally: Tally = expected_totals,
        event_years: EventYears | None = None,
    ) -> Damage:
        scenario, layout = self.scenario, self.hardware.layout
        if case not in self._faults:
            surveyed = {name: len(found.defects) for name, found in self.inputs.inspections.items()}
            self._faults[case] = faults_of(scenario, case, surveyed)
        faults = self._faults[case]
        if defects is not None:
            pairs, types = zip(defects, faults, strict=True), scenario.types
            faults = [resolve_fault(defect, types, fault.origin) for defect, fault in pairs]
        event_years = self.event_years(case) if event_years is None else event_years
        damage = place_faults(faults, layout, scenario.years, event_years, tally)
        if problems := unfit_faults(damage, self.hardware):
            raise InputError(*problems)
        return replace(damage, flashed=self.flashed.get(case))

    def _flash_warnings(self) -> list[Problem]:
        samples = dict.fromkeys(flashed.sample for flashed in self.flashed.values())
        return [warning for sample in samples for warning in sample.warnings]

    def _loan_warnings(self) -> list[Problem]:
        finance = self.scenario.finance
        if self.loan is None or finance.debt is None or finance.debt.sculpted_dscr is None:
            return []
        drawn, capex = self.loan.drawn[0], total_capex(finance, self.plant.nameplate_kw)
        if drawn <= capex:
            return []
        return [
            Problem(
                f"The sculpted loan, {drawn:,.0f}, is more than the capex, {capex:,.0f}.",
                "Raise `sculpted_dscr`, shorten the term, or size the loan by `share_pct`.",
                key=("finance", "debt", "sculpted_dscr"),
            )
        ]

    def _refuse_unfit_model(self) -> None:
        if self.model not in ("circuit", "additive"):
            raise InputError(
                Problem(f"There is no model {self.model!r}.", "Use circuit or additive.")
            )
        problems = [
            Problem(
                "This is a thin-film module. It has no substrings of cells for the circuit model.",
                "Set `model: additive`, or run with `--model additive`.",
                key=(*place, "arrays", index, "module"),
            )
            for place, kits in (
                {(): self.inputs.equipment} | self.inputs.repowered_equipment
            ).items()
            for index, equipment in enumerate(kits)
            if equipment.thin_film and self.model == "circuit"
        ]
        if problems:
            raise InputError(*problems)
