"""A case's defect with the catalogue's values filled in."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from simulator.conventions import HOURS_PER_YEAR
from simulator.defects.seen import SeenDefect
from simulator.errors import Key
from simulator.scenario.catalogue.defect_types import (
    DefectType,
    InspectionMethod,
    Pattern,
)
from simulator.scenario.catalogue.mechanisms import (
    MECHANISMS,
    Effect,
    Mechanism,
    Target,
    with_severity,
)
from simulator.scenario.catalogue.remedies import REMEDIES, Remedy
from simulator.scenario.catalogue.types import Types, first_with
from simulator.scenario.schema.arrays import Tracker
from simulator.scenario.schema.cases import Defect
from simulator.timeline import DatedYear
from simulator.vectors import Floats, Ints

# Model-labelled: dew or rain on about a third of mornings, which the sun dries in a few hours.
WET_DAYS_PCT, WET_HOURS = 30.0, 3.0
DAYS_PER_YEAR = HOURS_PER_YEAR / 24


@dataclass(frozen=True)
class Origin:
    key: Key = ()
    """Where the scenario has it."""
    event: int | None = None
    """Which of the case's events causes it."""
    surveyed: bool = False
    days: tuple[DatedYear, ...] = ()
    """Those of its onsets that were given as days."""


@dataclass(frozen=True)
class Fault:
    """What a defect does to each module that has it."""

    name: str
    type: str
    order: int
    """The type's place in the catalogue: several faults on a module are calibrated in order."""
    mechanism: Mechanism
    loss_pct: float
    rate_pct_per_year: float
    max_loss_pct: float | None
    """Where the loss levels off, or the peak of its curve."""
    curve: tuple[tuple[int, float], ...]
    """By the fault's own year, shares of `max_loss_pct`. If empty, the loss follows the rate."""
    severity: float | None
    """If given physically: the share of current, area or voltage lost, or ohms."""
    units: int
    """Cells or substrings affected in a module."""
    catalogue_values: bool
    """The losses are the catalogue's, not the user's."""
    found_by: dict[InspectionMethod, float]
    kind: DefectType
    """The catalogue's entry, with its ranges and source."""
    spec: Defect
    """As the scenario gave it."""
    origin: Origin
    halts: tuple[tuple[int, float], ...] = ()
    """Years from which a measure stops its growth, each with the share of the loss that stays."""

    @property
    def graded(self) -> bool:
        return self.mechanism.graded

    @property
    def title(self) -> str:
        if self.origin.surveyed:  # Its name begins with its type.
            return (self.kind.title or self.type) + self.name.removeprefix(self.type)
        return self.spec.name or self.kind.title or self.type

    def loss_pct_in(
        self, year: Ints | int, onset: Ints | int, weight: Floats | float = 1.0
    ) -> Floats:
        """What a hit of this weight has lost by that year. A survey's year has no growth."""
        unchecked = self._unchecked_loss_pct(year, onset, weight)
        if not self.halts:
            return unchecked
        until, kept = np.asarray(year), np.ones(1)
        for halt_year, share in self.halts:
            halted = (np.asarray(year) >= halt_year) & (np.asarray(onset) < halt_year)
            until = np.where(halted, np.minimum(until, halt_year - 1), until)
            kept = kept * np.where(halted, share, 1)
        # A measure stops a loss from growing, but not from fading by itself.
        return np.minimum(kept * self._unchecked_loss_pct(until, onset, weight), unchecked)

    def _unchecked_loss_pct(
        self, year: Ints | int, onset: Ints | int, weight: Floats | float
    ) -> Floats:
        own_years, is_seen = np.atleast_1d(year - onset + 1), isinstance(self.spec, SeenDefect)
        first, times = (self.loss_pct * weight, 1.0) if is_seen else (self.loss_pct, weight)
        if self.curve:
            years, shares = zip((0, 0.0), *self.curve, strict=True)
            share = np.interp(own_years, years, shares) - is_seen * np.interp(1, years, shares)
            return np.asarray(
                times * np.maximum(is_seen * first + share * (self.max_loss_pct or 0), 0)
            )
        cap = np.inf if self.max_loss_pct is None else self.max_loss_pct
        grown = first + self.rate_pct_per_year * (own_years - self.origin.surveyed)
        return np.asarray(times * np.minimum(grown, np.maximum(cap, self.origin.surveyed * first)))

    @property
    def has_stated_loss(self) -> bool:
        return self.graded and self.severity is None

    @property
    def is_routine(self) -> bool:
        return self.spec.repaired_after_days is not None

    @property
    def recurs(self) -> bool:
        return self.spec.arrival is not None and self.is_routine

    @property
    def years_until_repaired(self) -> float:
        return (self.spec.repaired_after_days or 0) / DAYS_PER_YEAR

    def onset_in(self, year: int) -> int:
        """That year, with the day on which the fault comes in it if one was given."""
        return next((day for day in self.origin.days if day == year), int(year))

    def without_loss(self) -> "Fault":
        return replace(self, loss_pct=0.0, rate_pct_per_year=0.0, curve=(), severity=None)

    def angle_deg_on(self, tracker: Tracker) -> float:
        limit = tracker.max_angle_deg
        given = limit / 2 if self.spec.angle_deg is None else self.spec.angle_deg
        return min(max(given, -limit), limit)

    @property
    def wet(self) -> tuple[float, float]:
        """The share of days that begin wet [%], and the hours of daylight that it lasts."""
        days, hours = self.spec.wet_days_pct, self.spec.wet_hours
        return WET_DAYS_PCT if days is None else days, WET_HOURS if hours is None else hours

    def factor_in(self, traits: Collection[str]) -> float:
        """What the catalogue's losses are multiplied by in a module with these traits."""
        factors = self.kind.module_factors if self.catalogue_values else {}
        return prod(factor for trait, factor in factors.items() if trait in traits)

    @property
    def counted_in(self) -> Target:
        """A module, or the larger part all of whose modules it takes."""
        return next(iter(self.spec.part_counts), self.mechanism.worked_on)

    @property
    def pattern(self) -> Pattern | None:
        """None where positions or another defect place it."""
        spec = self.spec
        if isinstance(spec.placement, list) or spec.same_modules_as is not None:
            return None
        if spec.is_placed_at_random:
            return "random"
        by_default = "clustered" if self.counted_in == "string" else self.kind.placement
        return spec.placement or by_default or "spread"

    @property
    def hazard(self) -> str:
        """Why it must be repaired whatever that costs; empty if it need not."""
        if self.spec.unsafe is False:
            return ""
        if known := self.mechanism.hazard or self.kind.hazard:
            return known
        if not self.spec.unsafe:
            return ""
        own = MECHANISMS[self.kind.mechanism]
        runs_hot = own.acts_on == "cell" and own.effect is Effect.LESS_LIGHT
        return "very hot: fire risk" if runs_hot else "very hot, or marked unsafe"

    @property
    def remedies(self) -> list[Remedy]:
        as_its_type = self.mechanism.name == self.kind.mechanism or self.graded
        names = self.kind.remedies if as_its_type else None
        return [REMEDIES[n.replace("repair_", "mend_")] for n in names or self.mechanism.remedies]

    @property
    def has_warranty_cover(self) -> bool:
        """A manufacturer answers for what an event breaks only if the defect says so."""
        by_default = self.kind.warranty_cover if self.origin.event is None else False
        return self.mechanism.in_module and self._covered(self.spec.warranty_cover, by_default)

    @property
    def has_insurance_cover(self) -> bool:
        is_covered = self._covered(self.spec.insurance_cover, self.kind.insurance_cover)
        return is_covered and self.origin.event is not None

    def _covered(self, *given: bool | None) -> bool:
        return next((g for g in given if g is not None), not self.mechanism.is_breakage)


def resolve_fault(defect: Defect, types: Types, origin: Origin | None = None) -> Fault:
    kind = types[defect.type]
    mechanism, severity = defect.mechanism_as(kind), None
    if defect.severity is not None:
        ((key, severity),) = defect.severity.model_dump(exclude_none=True).items()
        mechanism = with_severity(mechanism, key)
        severity /= 100 if key.endswith("_pct") else 1
    stated = defect.states_its_loss
    course = defect if stated or not mechanism.graded else kind
    curve = course.loss_curve_pct or {}
    peak = max(curve.values(), default=course.max_loss_pct)
    found_by = kind.found_by
    if found_by is None:
        found_by = types[first_with(mechanism.name, types)].found_by or {}
    return Fault(
        name=defect.label,
        type=defect.type,
        order=list(types).index(defect.type),
        mechanism=mechanism,
        loss_pct=course.loss_pct or 0.0,
        rate_pct_per_year=course.rate_pct_per_year or 0.0,
        max_loss_pct=peak if defect.max_loss_pct is None else defect.max_loss_pct,
        curve=tuple((year, pct / (peak or 1)) for year, pct in sorted(curve.items())),
        severity=severity,
        units=(defect.cells_per_module or kind.cells_per_module)
        if mechanism.graded
        else defect.substrings,
        catalogue_values=not stated,
        found_by=found_by,
        kind=kind,
        spec=defect,
        origin=origin or Origin(),
    )
