"""One plant under other assumptions than the deterministic run's. Each worker keeps one."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from simulator.decisions.risk.draws import Draws, resolve_spreads, stream
from simulator.decisions.risk.failures import with_failures
from simulator.decisions.risk.flash_tests import redrawn
from simulator.defects.arrival import drawn_totals, expected_totals, renewals
from simulator.defects.case import EventYears, events_of
from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.defects.flashed import Flashed
from simulator.defects.loss_ranges import (
    LossKey,
    LossRange,
    acting_by,
    at_quantiles,
    loss_ranges,
    mechanism_at,
    other_mechanisms,
)
from simulator.defects.samples import Sampled, at_counts, samples_of
from simulator.economics.appraisal import Appraisal
from simulator.economics.case_amounts import CaseAmounts
from simulator.economics.sales import SALES_ROWS, Sales
from simulator.errors import InputError
from simulator.production.lifetime import Lifetime
from simulator.scenario.catalogue.mechanisms import MechanismName
from simulator.scenario.schema.cases import Defect, Event
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.root import HEALTHY
from simulator.study.simulation import Simulation
from simulator.vectors import Floats, Ints

T = TypeVar("T")
ENERGY = 0
"""A sales table is [row, year]. Its rows are those of Sales and, with a load, of their margin."""
_ROWS = len(SALES_ROWS)


class Option(NamedTuple):
    """A case as it is written, or without its measures, to show what they gain."""

    case: str
    with_measures: bool = True


class Variants:
    """As a job for workers, it takes tasks that are functions of itself."""

    def __init__(self, simulation: Simulation, seed: int) -> None:
        self.simulation = simulation
        years = simulation.scenario.years
        self.draws = Draws(seed, resolve_spreads(simulation), simulation.ageing_pct_per_year, years)
        self._kept: dict[Hashable, Any] = {}

    def __call__(self, task: Callable[["Variants"], T]) -> T:
        return task(self)

    def __reduce__(self) -> tuple[Any, ...]:
        reference, case = self.simulation.reference, next(iter(self.simulation.damages), HEALTHY)
        return _rebuilt, (
            reference.inputs,
            reference.ageing,
            reference.model,
            case,
            self.draws.seed,
        )

    @cached_property
    def reference(self) -> "Variants":
        """Of the scenario's own plant, against which every loss is taken."""
        reference = self.simulation.reference
        return self if reference is self.simulation else Variants(reference, self.draws.seed)

    def kept(self, work: Callable[..., T], *arguments: Hashable) -> T:
        """`work(self, *arguments)`, done once."""
        if (work, arguments) not in self._kept:
            self._kept[work, arguments] = work(self, *arguments)
        found: T = self._kept[work, arguments]
        return found

    @cached_property
    def damages(self) -> dict[str, Damage]:
        return {HEALTHY: NO_DAMAGE} | self.simulation.damages

    @cached_property
    def baselines(self) -> dict[str, Option]:
        """What each case that has a gain is set against, if that is in this simulation."""
        return {
            name: Option(case.like) if case.like else Option(name, with_measures=False)
            for name, case in self.simulation.scenario.cases.items()
            if name in self.damages and (case.like in self.damages if case.like else case.measures)
        }

    @cached_property
    def options(self) -> list[Option]:
        return list(dict.fromkeys([*map(Option, self.damages), *self.baselines.values()]))

    def plain(self, option: Option) -> Damage:
        return self.damages[option.case] if option.with_measures else self.kept(_left, option.case)

    def events(self, case: str) -> list[Event]:
        return [] if case == HEALTHY else events_of(self.simulation.scenario, case)

    def drawn_losses(self, case: str) -> dict[LossKey, list[LossRange]]:
        """The losses that are drawn in this case, each with the ranges that its defects have."""
        found: dict[LossKey, list[LossRange]] = {}
        for fault in self.damages[case].faults if "losses" in self.draws.spreads.vary else ():
            for key, spread in loss_ranges(fault).items():
                found[key] = sorted({spread, *found.get(key, ())})
        return found

    def open_mechanisms(self, case: str) -> dict[str, list[MechanismName]]:
        """By type, the others that may cause its loss. They matter only in a circuit."""
        faults = self.damages[case].faults if self.simulation.model == "circuit" else ()
        return {fault.type: others for fault in faults if (others := other_mechanisms(fault))}

    def drawn_mechanisms(self, case: str, run: int) -> dict[str, MechanismName]:
        """By type, where the run has another than its own."""
        types = self.kept(Variants.open_mechanisms, case)
        return {
            name: drawn
            for name, others in (types.items() if "mechanism" in self.draws.spreads.vary else ())
            if (drawn := mechanism_at(others, self.draws.quantile(run, "mechanism", name)))
        }

    def mechanism_marks(self, case: str, run: int) -> list[bool]:
        """For each that may be drawn, whether it is."""
        drawn, types = self.drawn_mechanisms(case, run), self.kept(Variants.open_mechanisms, case)
        return [drawn.get(name) == other for name, others in types.items() for other in others]

    def drawn_samples(self, case: str) -> list[Sampled]:
        return self.kept(_samples, case) if "sample" in self.draws.spreads.vary else []

    def drawn_flash(self, case: str, run: int) -> Flashed | None:
        """None if the case has no flash tests, or they are taken as given."""
        flashed = self.damages[case].flashed
        if flashed is None or "sample" not in self.draws.spreads.vary:
            return None
        random = stream(self.draws.seed, run, "flash tests")
        return redrawn(flashed, self.simulation.hardware.layout, random)

    def draws_arrivals(self, case: str) -> bool:
        """Of faults that last."""
        arrives = any(f.spec.arrival and not f.recurs for f in self.damages[case].faults)
        return "arrival" in self.draws.spreads.vary and arrives

    def draws_failures(self, case: str) -> bool:
        """Of parts that are repaired as routine."""
        return "arrival" in self.draws.spreads.vary and bool(self.damages[case].recurring)

    def draws_placement(self, case: str) -> bool:
        faults = self.damages[case].faults
        at_random = any(fault.spec.is_placed_at_random and not fault.recurs for fault in faults)
        return "placement" in self.draws.spreads.vary and at_random

    def draws_events(self, case: str) -> bool:
        by_chance = any(event.chance_pct_per_year is not None for event in self.events(case))
        return "events" in self.draws.spreads.vary and by_chance

    def draws_counts(self, case: str) -> bool:
        """Whether runs differ in how many lasting faults they have."""
        return bool(
            self.draws_arrivals(case) or self.draws_events(case) or self.drawn_samples(case)
        )

    def event_years(self, case: str, run: int | None = None) -> EventYears:
        """Without a run, the deterministic run's. What is past has happened, and is not drawn."""
        events, timeline = self.events(case), self.simulation.timeline
        found = list(self.simulation.event_years(case)) if events else []
        if run is None or not self.draws_events(case):
            return found
        names = _numbered(event.name for event in events)
        for index, (event, name) in enumerate(zip(events, names, strict=True)):
            if event.chance_pct_per_year is not None:
                luck = stream(self.draws.seed, run, "event", *name).random(self.draws.years)
                comes = (
                    luck[timeline.ahead] < event.chance_pct_per_year / 100 * timeline.lengths[1:]
                )
                past = found[index] if event.year and timeline.is_past(event.year) else []
                found[index] = sorted({*past, *timeline.years_ahead[comes].tolist()})
        return found

    def stream_of(self, case: str, index: int, run: int, purpose: str) -> np.random.Generator:
        """For a fault that comes by chance: the same in every case that has such a one."""
        faults = self.damages[case].faults
        kind = faults[index].type
        earlier = sum(f.type == kind and f.spec.arrival is not None for f in faults[:index])
        return stream(self.draws.seed, run, purpose, kind, earlier)

    def drawn(self, option: Option, run: int) -> Damage:
        """With this run's events, counts, placement, losses, mechanisms and failures."""
        case, damage = option.case, self._placed(option, run)
        if quantiles := {key: self.draws.quantile(run, *key) for key in self.drawn_losses(case)}:
            damage = at_quantiles(damage, quantiles)
        if mechanisms := self.drawn_mechanisms(case, run):
            damage = acting_by(damage, mechanisms)
        if flashed := self.drawn_flash(case, run):
            damage = damage.with_flashed(
                power_factor=flashed.power_factor, scatter_factor=flashed.scatter_factor
            )
        if not self.draws_failures(case):
            return damage
        failures = {
            recurring.fault: renewals(
                damage.faults[recurring.fault],
                int(recurring.at_risk.sum()),
                self.draws.years,
                self.stream_of(case, recurring.fault, run, "failures"),
                recurring.refits,
            )
            for recurring in damage.recurring
        }
        return with_failures(damage, failures)

    def _placed(self, option: Option, run: int) -> Damage:
        case = option.case
        if not self.draws_counts(case) and not self.draws_placement(case):
            return self.plain(option)
        samples = self.drawn_samples(case)
        names = _numbered(sampled.faults[0].type for sampled in samples)
        counts = [
            sampled.at(self.draws.quantile(run, "sample", *name))
            for sampled, name in zip(samples, names, strict=True)
        ]
        defects = at_counts(self.damages[case].faults, zip(samples, counts, strict=True))
        if self.draws_placement(case):
            shift = int(stream(self.draws.seed, run, "placement").integers(2**62))
            defects = [d.model_copy(update={"seed": d.seed + shift}) for d in defects]

        # A fault's stream runs on, so that the parts which a measure renews have their own luck.
        luck = cache(lambda index: self.stream_of(case, index, run, "arrival"))

        def tally(index: int, at_risk: int, shares: Floats) -> Ints:
            return drawn_totals(at_risk, shares, luck(index))

        return self.simulation.place(
            case,
            defects,
            tally if self.draws_arrivals(case) else expected_totals,
            self.event_years(case, run),
            option.with_measures,
        )

    def try_placing(self, case: str, defects: Sequence[Defect]) -> Damage | None:
        """A variant of the case; None if the plant has no room for it."""
        try:
            return self.simulation.place(case, defects)
        except InputError:
            return None

    def lifetime(self, ageing_pct_per_year: float) -> Lifetime:
        if ageing_pct_per_year == self.simulation.ageing_pct_per_year:
            return self.simulation.lifetime
        return self.simulation.aged_at(ageing_pct_per_year)

    def sales(self, damage: Damage, lifetime: Lifetime | None = None) -> Floats:
        life = lifetime or self.simulation.lifetime
        sold = self.simulation.tariff.sales(life.output_kw(damage), life.years)
        return np.concatenate([part.table for part in (sold, sold.margin) if part])

    def solve(self, damage: Damage, lifetime: Lifetime | None = None) -> "Solved":
        """As `Simulation.value`, with the sales kept apart so that they can be scaled."""
        return Solved(
            self.sales(damage, lifetime), self.simulation.account(damage, lifetime).amounts
        )

    def appraise(
        self,
        outcome: "Solved",
        energy: Floats | float = 1.0,
        price: float = 1.0,
        finance: Finance | None = None,
    ) -> Appraisal:
        """At multiples of the energy and the prices. More or less energy is sold at the margin."""
        table, amounts = outcome
        sales = Sales.of(table[:_ROWS] + (energy - 1) * table[-_ROWS:]).at_price_level(price)
        return self.simulation.appraise_sales(sales, amounts=amounts, finance=finance)


class Solved(NamedTuple):
    """All that an NPV needs of one lifetime."""

    sales: Floats
    amounts: CaseAmounts


def _numbered(names: Iterable[str]) -> list[tuple[str, int]]:
    """Each name, with how often it came before."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        found.append((name, seen[name]))
        seen[name] += 1
    return found


def _left(variants: Variants, case: str) -> Damage:
    return variants.simulation.place(case, with_measures=False)


def _samples(variants: Variants, case: str) -> list[Sampled]:
    return samples_of(variants.damages[case].faults, variants.simulation.hardware.layout)


def _rebuilt(inputs: Any, ageing: Any, model: Any, case: str, seed: int) -> Variants:
    return Variants(Simulation(inputs, ageing, model).of_case(case), seed)
