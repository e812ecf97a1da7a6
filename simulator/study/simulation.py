"""A scenario made ready to answer questions: its plant, its tariff and its years."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from simulator.defects.ageing import ageing_factors
from simulator.defects.arrival import Tally, expected_totals
from simulator.defects.case import EventYears, events_of, faults_of, not_twice, place_faults
from simulator.defects.damage import Damage
from simulator.defects.faults import resolve_fault
from simulator.defects.flashed import Flashed
from simulator.defects.measures import after_measures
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
from simulator.maintenance.bill import Work, work_of
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.prices import cheapest
from simulator.plant.simulate import simulate_plant
from simulator.production.lifetime import Lifetime, PlantHardware
from simulator.production.room_in_modules import unfit_faults
from simulator.readers.inputs import Inputs
from simulator.scenario.checks.against_field import catalogue_doubts
from simulator.scenario.schema.cases import Defect
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.measures import Measure
from simulator.scenario.schema.root import Model
from simulator.study.flash_tests import flashed_plants
from simulator.study.measurement import AgeingRate, ageing_rate
from simulator.study.repowering import repowered_plants, repowering_doubts
from simulator.study.survey.stage import with_surveyed_defects
from simulator.vectors import Floats, Ints


def simulate(inputs: Inputs, model: Model | None = None) -> "Simulation":
    """Measures the ageing, if a file gives it, and then builds the plant."""
    with inputs.locating():
        ageing = ageing_rate(inputs)
    return Simulation(inputs, ageing, model)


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
        if inputs.inspections:
            self.inputs = with_surveyed_defects(inputs, self.lifetime)
            self.scenario = self.inputs.scenario
        self.tariff = Tariff(
            self.scenario.finance,
            self.plant.hour_of_year,
            self.plant.weight_h,
            inputs.prices,
            inputs.export_prices,
            inputs.load,
            self.scenario.current_year,
        )

    @cached_property
    def lifetime(self) -> Lifetime:
        return self.aged_at(self.ageing_pct_per_year)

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
        sales = self.tariff.sales(self.lifetime.healthy_kw)
        return revenue_per_lost_kwh(self.scenario.finance, sales, self.scenario.current_year)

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
            *map(self.inputs.locate, repowering_doubts(self.hardware)),
            *map(self.inputs.locate, catalogue_doubts(self.scenario)),
            *map(self.inputs.locate, self._loan_doubts()),
            *map(self.inputs.locate, self._flash_doubts()),
        ]

    def aged_at(self, rate_pct_per_year: float, model: Model | None = None) -> Lifetime:
        factors = ageing_factors(rate_pct_per_year, self.scenario.ageing.compounding, self.years)
        return Lifetime(self.hardware, model or self.model, self.years, factors)

    def place(
        self,
        case: str,
        defects: Sequence[Defect] | None = None,
        tally: Tally = expected_totals,
        event_years: EventYears | None = None,
        with_measures: bool = True,
    ) -> Damage:
        """Places a case, or a variant of it: `defects` stand in for its faults' specs, in order."""
        scenario, hardware = self.scenario, self.hardware
        surveyed = {name: len(found.defects) for name, found in self.inputs.inspections.items()}
        with self.inputs.locating():
            faults = faults_of(scenario, case, surveyed)
        if defects is not None:
            pairs, types = zip(defects, faults, strict=True), scenario.types
            faults = [resolve_fault(defect, types, fault.origin) for defect, fault in pairs]
        if event_years is None:
            event_years = [
                [event.year] if event.year else [] for event in events_of(scenario, case)
            ]
        measures = scenario.cases[case].measures if with_measures else []
        with self.inputs.locating():
            damage = place_faults(faults, hardware.layout, scenario.years, event_years, tally)
            damage = replace(damage, flashed=self.flashed.get(case))
            left = not_twice(damage)
            if problems := unfit_faults(left, hardware):
                raise InputError(*problems)
            if not measures:
                return left
            return after_measures(
                damage,
                [(("cases", case, "measures", n), measure) for n, measure in enumerate(measures)],
                {key: hardware.in_era(key).layout for key in ((), *hardware.repowered)},
                lambda fault, year: (
                    cheapest(scenario.repair, fault, year, scenario.warranty).renews_module
                ),
                Chance(scenario.years, tally),
            )

    def laboratory(self, life: Lifetime | None = None) -> Laboratory:
        return Laboratory(life or self.lifetime, self.scenario)

    def work(self, damage: Damage, life: Lifetime | None = None) -> list[Work]:
        return work_of(damage, self.laboratory(life))

    def account(
        self, damage: Damage, measures: Sequence[Measure] = (), life: Lifetime | None = None
    ) -> Account:
        return Account(self.laboratory(life), damage, measures, lambda: self.lost_kwh_worth)

    def amounts(self, case: str, damage: Damage, life: Lifetime | None = None) -> CaseAmounts:
        """What the case, or this variant of it, pays and is paid. `life` may age otherwise."""
        cases = self.scenario.cases
        return self.account(damage, cases[case].measures if case in cases else (), life).amounts

    def appraise(
        self,
        output_kw: Floats,
        extra_costs: Floats | None = None,
        amounts: CaseAmounts | None = None,
    ) -> Appraisal:
        """Values an output of [year, hour]. `extra_costs` are yearly, in year-0 money."""
        return self.appraise_sales(self.tariff.sales(output_kw), extra_costs, amounts)

    def appraise_sales(
        self,
        sales: Sales,
        extra_costs: Floats | None = None,
        amounts: CaseAmounts | None = None,
        finance: Finance | None = None,
    ) -> Appraisal:
        """Whatever else differs, the loan is the healthy plant's."""
        finance, first_year = finance or self.scenario.finance, self.scenario.current_year
        nameplate_kw = self.plant.nameplate_kw
        return appraise(finance, nameplate_kw, sales, extra_costs, first_year, amounts, self.loan)

    def _flash_doubts(self) -> list[Problem]:
        samples = dict.fromkeys(flashed.sample for flashed in self.flashed.values())
        return [warning for sample in samples for warning in sample.warnings]

    def _loan_doubts(self) -> list[Problem]:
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
