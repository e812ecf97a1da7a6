"""A scenario made ready to answer questions: its plant, its tariff and its years."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from simulator.defects.ageing import ageing_factors
from simulator.defects.arrival import Tally, expected_totals
from simulator.defects.case import EventYears, events_of, faults_of, place_faults
from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.defects.faults import Fault, resolve_fault
from simulator.defects.flashed import Flashed
from simulator.defects.new_parts import Chance
from simulator.economics.appraisal import Appraisal, appraise
from simulator.economics.case_amounts import CaseAmounts
from simulator.economics.insurance import revenue_per_lost_kwh
from simulator.economics.loan import Loan
from simulator.economics.meter import Meter
from simulator.economics.sales import Sales, per_kwh
from simulator.economics.tariff import Tariff
from simulator.errors import InputError, Key, Problem
from simulator.maintenance.account import Account
from simulator.maintenance.laboratory import Laboratory
from simulator.maintenance.schedule import NO_ORDERS, Orders, Schedule
from simulator.plant.simulate import simulate_plant
from simulator.production.lifetime import Lifetime, PlantHardware
from simulator.production.room_in_modules import unfit_faults
from simulator.production.solver import Solver
from simulator.readers.inputs import Inputs, inputs_of
from simulator.readers.monitoring.records import Monitoring
from simulator.scenario.checks.against_field import catalogue_warnings
from simulator.scenario.schema.cases import Defect
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.measures import Measure
from simulator.scenario.schema.root import Model
from simulator.study.flash_tests import flashed_plants
from simulator.study.grid_limit import grid_meter
from simulator.study.measurement import AgeingRate, ageing_rate
from simulator.study.metering import (
    MeteredLevel,
    as_it_was_read,
    level_of,
    level_warnings,
    metered_warnings,
    on_top_warnings,
)
from simulator.study.money_warnings import loan_warnings, self_consumption_warnings
from simulator.study.readings import Readings, readings_of
from simulator.study.repowering import repowered_plants, repowering_warnings
from simulator.study.survey.stage import with_surveyed_defects
from simulator.timeline import Timeline
from simulator.vectors import Floats, Ints


def simulate(inputs: Inputs, model: Model | None = None) -> "Simulation":
    """Measures the degradation, if a file gives it, and then builds the plant."""
    with inputs.locating():
        ageing = ageing_rate(inputs)
    return Simulation(inputs, ageing, model)


def placed_cases(simulation: "Simulation") -> dict[str, Damage]:
    """Every case, whatever simulation it has, in the scenario's order."""
    return {name: simulation.of_case(name).damages[name] for name in simulation.scenario.cases}


class Terms(NamedTuple):
    """What a case may have of its own, beside faults and jobs."""

    years: int
    ageing: str | None = None
    metered: str | None = None
    """Each is the case that gives it."""


class Outcome(NamedTuple):
    """A case with its jobs, solved and valued."""

    damage: Damage
    account: Account
    appraisal: Appraisal


class Simulation:
    """Builds the healthy plant once. Runs, repair plans and risk all start from it.

    A case with its own life, degradation or meter readings has a simulation of its own, `of_case`,
    on the same hardware. Its `healthy` is that plant without defects; `reference` has the
    scenario's.
    """

    def __init__(self, inputs: Inputs, ageing: AgeingRate, model: Model | None = None) -> None:
        self.inputs, self.scenario, self.ageing = inputs, inputs.scenario, ageing
        self.model: Model = model or self.scenario.model
        with inputs.locating():
            self._refuse_unfit_model()
            self.plant = simulate_plant(
                self.scenario.arrays,
                inputs.equipment,
                inputs.weather,
                inputs.energy_kwh,
                inputs.irradiation_kwh_m2,
            )
            self.hardware = PlantHardware(
                self.plant, self.scenario.catalogue, (), self.scenario.timeline
            )
            self.hardware.repowered = repowered_plants(inputs, self.plant)
        self.reference, self.terms = self, Terms(self.scenario.years)
        self._lives: dict[Terms, tuple[AgeingRate, Lifetime, Solver]] = {}
        self._live(lambda: ageing)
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
        other.reference = other
        return other._forgetting("flashed")

    def of_case(self, case: str) -> "Simulation":
        scenario = self.reference.scenario
        givers = scenario.giver(case, "ageing"), scenario.giver(case, "metered")
        return self._on(Terms(scenario.years_of(case), *givers))

    @property
    def groups(self) -> list["Simulation"]:
        """Between them they have every case. This one is first."""
        return list(dict.fromkeys([self, *map(self.of_case, self.scenario.cases)]))

    @property
    def baseline(self) -> "Simulation":
        """The scenario's healthy plant, over this one's years."""
        return self._on(Terms(self.terms.years))

    @property
    def unmetered(self) -> "Simulation":
        return self._on(self.terms._replace(metered=None))

    @property
    def ageing_pct_per_year(self) -> float:
        return self.ageing.pct_per_year

    def with_events_in(self, year: int) -> "Simulation":
        """With this year for each event that has only a chance."""
        other, cases = copy(self), dict(self.scenario.cases)
        for name, case in cases.items():
            events = [
                event.model_copy(update={"year": event.year or year}) for event in case.events
            ]
            cases[name] = case.model_copy(update={"events": events})
        other.scenario = self.scenario.model_copy(update={"cases": cases})
        vars(other)["damages"] = {name: other.place(name) for name in self.damages}
        return other

    @cached_property
    def tariff(self) -> Tariff:
        return self.tariff_of(self.scenario.finance)

    def tariff_of(self, finance: Finance) -> Tariff:
        inputs, hours = self.inputs, (self.plant.hour_of_year, self.plant.weight_h)
        series = inputs.prices, inputs.export_prices, inputs.load
        return Tariff(finance, self.timeline, *hours, *series, self.metering[0])

    @cached_property
    def timeline(self) -> Timeline:
        """With the healthy plant's seasons."""
        first_kw = self.reference.metering[0].delivered_kw(self.reference.lifetime.healthy_kw[0])
        return self.scenario.timeline.with_sunlight(
            self.plant.hour_of_year, first_kw * self.plant.weight_h
        )

    @cached_property
    def metering(self) -> tuple[Meter, MeteredLevel | None]:
        """Readings are held against the case that gives them, without its measures to come."""
        reference, giver = self.reference, self.terms.metered
        with self.inputs.locating():
            if giver is None:
                return grid_meter(self.inputs, self.plant, reference.lifetime.healthy_kw[0]), None
            if (own := self.of_case(giver)).terms != self.terms:
                return own.metering
            damage = self.place(giver, past_only=True)
            output_kw = as_it_was_read(self.readings, damage, self.solver.output_kw)
            return level_of(self.readings, output_kw, reference.metering[0], self.plant)

    @property
    def readings(self) -> Readings:
        key, own = (
            ("cases", str(self.terms.metered), "metered"),
            self.of_case(str(self.terms.metered)),
        )
        record = self.inputs.measurements[key]
        assert isinstance(record, Monitoring)
        read = partial(
            readings_of, record, key, own.scenario.timeline, self.plant, self.inputs.weather
        )
        return own.solver.kept(key, read)

    def delivered_kwh(self, output_kw: Floats) -> Floats:
        """In each whole year, at the meter."""
        return np.asarray(self.metering[0].delivered_kw(output_kw) @ self.plant.weight_h)

    @cached_property
    def healthy(self) -> Appraisal:
        return self.appraise(self.lifetime.healthy_kw)

    @cached_property
    def loan(self) -> Loan | None:
        """Sized once, on the healthy plant, as a lender does."""
        finance = self.scenario.finance
        if finance.debt is None or self.reference is not self:
            return self.reference.loan if finance.debt else None
        sales = self.tariff.sales(self.lifetime.healthy_kw)
        equity = appraise(
            finance, self.plant.nameplate_kw, sales, self.timeline, self.sound_amounts
        ).equity
        return equity.loan if equity else None

    @cached_property
    def sound_amounts(self) -> CaseAmounts:
        """What a plant with no defects is paid for its degradation."""
        return self.account(NO_DAMAGE).amounts

    @cached_property
    def lost_kwh_worth(self) -> Floats:
        return np.asarray(np.prod(self._lost_kwh, axis=0))

    @cached_property
    def _lost_kwh(self) -> tuple[Floats, Floats]:
        """By year: the share of a simulated kWh that the meter misses, and a metered kWh's
        revenue."""
        sales, output_kwh = self.healthy.sales, self.tariff.output_kwh(self.lifetime.healthy_kw)
        share = per_kwh((sales.margin or sales).energy_kwh, output_kwh)
        return share, revenue_per_lost_kwh(self.healthy)

    @cached_property
    def flashed(self) -> dict[str, Flashed]:
        """The cases whose modules are drawn from flash tests."""
        with self.inputs.locating():
            own = [name for name in self.scenario.cases if self.of_case(name).solver is self.solver]
            return flashed_plants(self.inputs, self.lifetime, own)

    @cached_property
    def damages(self) -> dict[str, Damage]:
        """Its own cases' defects in their places. What is wrong in any case is raised at once."""
        found = {}
        problems: list[Problem] = []
        for name in (
            name for name in self.scenario.cases if self.of_case(name).terms == self.terms
        ):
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
            *map(self.inputs.locate, self.plant.warnings),
            *map(self.inputs.locate, repowering_warnings(self.hardware)),
            *map(self.inputs.locate, catalogue_warnings(self.scenario)),
            *map(self.inputs.locate, loan_warnings(self.healthy)),
            *map(
                self.inputs.locate,
                self_consumption_warnings(self.healthy) if self.scenario.cases else (),
            ),
            *dict.fromkeys(
                self.inputs.locate(w) for own in self.groups for w in own._own_warnings()
            ),
        ]

    def aged_at(
        self, rate_pct_per_year: float, model: Model | None = None, remembers: bool = False
    ) -> Lifetime:
        factors = ageing_factors(rate_pct_per_year, self.scenario.ageing.compounding, self.years)
        return Lifetime(self.hardware, model or self.model, self.years, factors, remembers)

    def sound_at(self, rate_pct_per_year: float) -> Appraisal:
        """The plant with no defects, if it degraded at this rate."""
        life = self.solver.kept(
            ("aged", rate_pct_per_year), partial(self.aged_at, rate_pct_per_year)
        )
        return self.appraise(life.healthy_kw, self.account(NO_DAMAGE, life).amounts)

    def place(
        self,
        case: str,
        defects: Sequence[Defect] | None = None,
        tally: Tally = expected_totals,
        event_years: EventYears | None = None,
        with_measures: bool = True,
        orders: Orders = NO_ORDERS,
        past_only: bool = False,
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
            measures: dict[Key, Measure] = {
                ("cases", case, "measures", number): measure
                for number, measure in enumerate(scenario.cases[case].measures)
                if with_measures and (not past_only or scenario.timeline.is_past(measure.year))
            }
            layouts = {key: hardware.in_era(key).layout for key in ((), *hardware.repowered)}
            return Schedule(scenario, layouts, Chance(scenario.years, tally)).of(
                damage, measures, orders
            )

    def event_years(self, case: str) -> EventYears:
        years = (int(event.year or 0) for event in events_of(self.scenario, case))
        return [[year] if 0 < year <= self.scenario.years else [] for year in years]

    def laboratory(self, life: Lifetime | None = None) -> Laboratory:
        return Laboratory(life or self.lifetime, self.scenario, self.timeline)

    def account(self, damage: Damage, life: Lifetime | None = None) -> Account:
        """What its jobs cost, and who pays. `life` may degrade at another rate."""
        return Account(self.laboratory(life), damage, lambda: self._lost_kwh)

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
        finance, amounts = finance or self.scenario.finance, amounts or self.sound_amounts
        return appraise(finance, self.plant.nameplate_kw, sales, self.timeline, amounts, self.loan)

    def _on(self, terms: Terms) -> "Simulation":
        reference = self.reference
        if terms not in reference._by_terms:
            scenario, other = reference.scenario, copy(reference)._forgetting()
            ageing = (terms.ageing and scenario.cases[terms.ageing].ageing) or scenario.ageing
            other.scenario = scenario.model_copy(update={"years": terms.years, "ageing": ageing})
            other.inputs, other.terms = replace(reference.inputs, scenario=other.scenario), terms
            with other.inputs.locating():
                other._live(
                    lambda: (
                        ageing_rate(other.inputs, terms.ageing)
                        if terms.ageing
                        else reference.ageing
                    )
                )
            reference._by_terms[terms] = other
        return reference._by_terms[terms]

    @cached_property
    def _by_terms(self) -> dict[Terms, "Simulation"]:
        return {self.terms: self}

    def _live(self, ageing: Callable[[], AgeingRate]) -> None:
        """What reads no price is shared with every repricing."""
        self.years: Ints = self.scenario.timeline.all_years
        if (key := self.terms._replace(metered=None)) not in self._lives:
            rate = ageing()
            solver = Solver(self.aged_at(rate.pct_per_year, remembers=True))
            self._lives[key] = rate, self.aged_at(rate.pct_per_year), solver
        self.ageing, self.lifetime, self.solver = self._lives[key]

    def _forgetting(self, *kept: str) -> "Simulation":
        for name, member in vars(Simulation).items():
            if isinstance(member, cached_property) and name not in kept:
                vars(self).pop(name, None)
        return self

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
            self._faults[case] = faults_of(self.inputs.as_surveyed(scenario), case, surveyed)
        faults = self._faults[case]
        if defects is not None:
            pairs, types = zip(defects, faults, strict=True), scenario.types
            faults = [resolve_fault(defect, types, fault.origin) for defect, fault in pairs]
        event_years = self.event_years(case) if event_years is None else event_years
        damage = place_faults(faults, layout, scenario.years, event_years, tally)
        if problems := unfit_faults(damage, self.hardware):
            raise InputError(*problems)
        return replace(damage, flashed=self.flashed.get(case))

    def _own_warnings(self) -> Iterator[Problem]:
        yield from self.ageing.warnings
        for flashed in self.flashed.values():
            yield from flashed.sample.warnings
        meter, metered = self.metering
        if metered:
            yield from self.inputs.measurements[self.readings.key].warnings
            yield from metered_warnings(metered, self.readings)
            for name, damage in self.damages.items():
                yield from on_top_warnings(self.readings, name, damage, self.timeline)
        elif self.reference is self or self.terms.ageing:
            check = partial(level_warnings, self.inputs, self.terms.ageing, self.lifetime, meter)
            yield from self.solver.kept("levels", check)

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
