"""A case: which defects, how many, from when and where."""

from typing import Annotated

from pydantic import Field

from simulator.scenario.base import (
    Block,
    Count,
    LastYear,
    NonNegative,
    Number,
    Positive,
    PositiveCount,
    SharePct,
    Text,
    When,
    Year,
)
from simulator.scenario.catalogue.defect_types import COURSE_KEYS, DefectType, Pattern, Range
from simulator.scenario.catalogue.mechanisms import (
    LARGER_PARTS,
    MECHANISMS,
    Mechanism,
    MechanismName,
    Target,
)
from simulator.scenario.schema.arrays import Array
from simulator.scenario.schema.flash_tests import FlashTests
from simulator.scenario.schema.inspection import Inspection
from simulator.scenario.schema.measured import Ageing, Metered
from simulator.scenario.schema.measures import Measure
from simulator.scenario.schema.risk import Arrival, Sample


class Position(Block):
    """One module's place. All counts start at 1."""

    array: PositiveCount | Text | None = None
    """The array's number or name. By default the defect's, or else the first."""
    inverter: PositiveCount | None = None
    """The inverter within the array."""
    mppt: PositiveCount | None = None
    """The input within the inverter or, if none is given, within the array."""
    string: PositiveCount = 1
    """The string within the input, inverter or array: the narrowest of them that is given."""
    module: PositiveCount = 1
    """The module within the string."""

    def string_index(self, array: Array) -> int:
        """The string's place in its array, from 0, counting inverter by inverter."""
        inputs_before = ((self.inverter or 1) - 1) * array.mppts_per_inverter + (self.mppt or 1) - 1
        return inputs_before * array.strings_per_mppt + self.string - 1


class Severity(Block):
    """A physical severity in place of a stated loss. Give one; it also sets the mechanism."""

    current_loss_pct: SharePct | None = None
    """Photocurrent lost: by the affected cells of a hot spot or crack, or else by all cells."""
    inactive_area_pct: SharePct | None = None
    """Area cut off in each affected cell."""
    added_resistance_ohm: Positive | None = None
    """Series resistance added to the module."""
    shunt_resistance_ohm: Positive | None = None
    """A leak across the module's cells, as seen from its terminals."""
    voltage_loss_pct: SharePct | None = None
    """Open-circuit voltage lost at STC, by recombination."""


class Defect(Block):
    """One defect in a case. A count is a number, or `{year: this many in all from then on}`."""

    type: Text
    """A name from the catalogue or from `defect_types`."""
    name: Text | None = None
    """For reports and `same_modules_as`. By default the type."""
    modules: Count | dict[When, Count] | None = None
    """Modules affected."""
    modules_pct: SharePct | dict[When, SharePct] | None = None
    """Modules affected, as a share of the plant or of `array`, rounded to whole modules."""
    strings: Count | dict[When, Count] | None = None
    """Whole strings affected."""
    trackers: Count | dict[When, Count] | None = None
    """Trackers affected, with all their modules."""
    combiners: Count | dict[When, Count] | None = None
    """Combiner boxes affected, with all their modules."""
    inverters: Count | dict[When, Count] | None = None
    """Inverters affected, with all their modules."""
    cells: Count | dict[When, Count] | None = None
    """Cracked cells in all, dealt in turn to the free modules, or to `modules` of them."""
    sample: Sample | None = None
    """In place of a count. A deterministic run takes the share found, and gives the range that the
    sample allows; `risk` draws the share. Listed positions are those found; the rest fall at
    random."""
    arrival: Arrival | None = None
    """It comes by chance, from `onset_year`. A count is then the number at risk, by default all. A
    deterministic run takes the expected numbers, and the default placement is `random`."""
    onset_year: When | None = None
    """When a count that is a plain number appears. By default year 1. From a day, it costs the
    energy that follows that day."""
    repaired_after_days: Annotated[NonNegative, Field(le=3650)] | None = None
    """It is repaired as routine after so long, at the prices under `repair`. With `arrival`, the
    part can then fail again."""
    rate_pct_per_year: SharePct | None = None
    """Module power lost in each year from onset. Giving this alone sets `loss_pct` to 0."""
    loss_pct: SharePct | None = None
    """Module power lost once. Giving this alone sets `rate_pct_per_year` to 0."""
    max_loss_pct: SharePct | None = None
    """The loss grows no further than this. Given alone, it changes the type's cap, or the peak of
    the type's curve."""
    loss_curve_pct: dict[Year, SharePct] | None = None
    """In place of those three: `{year: loss}` by the defect's own year, in which onset is 1. It
    runs straight from 0 at year 0 through the points, and is level after the last."""
    rate_range_pct_per_year: Range | None = None
    """Lowest and highest rate, for risk. Without it, a loss that is given here stays fixed."""
    loss_range_pct: Range | None = None
    """Lowest and highest `loss_pct`, for risk."""
    max_loss_range_pct: Range | None = None
    """Lowest and highest `max_loss_pct`, or peak of the curve, for risk."""
    severity: Severity | None = None
    """A physical severity in place of the losses."""
    mechanism: MechanismName | None = None
    """Overrides the type's mechanism. `risk` then takes it as known, and draws no other."""
    cells_per_module: PositiveCount | None = None
    """Cells affected in each module, for hot spots and cracks. By default the type's."""
    substrings: PositiveCount = 1
    """Substrings affected in each module, for failed cells and diodes."""
    angle_deg: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Where a tracker is stuck: 0 is flat, and positive faces west if its axis points south. By
    default half of its `max_angle_deg`."""
    wet_days_pct: SharePct | None = None
    """For poor insulation: the share of days that begin wet. By default 30."""
    wet_hours: Annotated[NonNegative, Field(le=24)] | None = None
    """For poor insulation: hours of daylight lost on such a day. By default 3."""
    placement: Pattern | list[Position] | None = None
    """`spread` deals evenly to arrays, inverters, inputs and strings; `string_end` does so from
    each string's last module; `clustered` fills one string first; or `random`; or a list of
    positions, taken in order. By default the type's, or `spread`; whole strings are `clustered`."""
    seed: Count = 0
    """Picks the modules of a `random` placement."""
    array: PositiveCount | Text | None = None
    """Confines the defect to one array, by number or name."""
    same_modules_as: Text | None = None
    """Another defect's name. This one takes its modules, in the same order."""
    unsafe: bool | None = None
    """It is repaired or isolated at once, whatever that costs. By default true if its type has a
    hazard, and from the year in which a cell runs too hot. `false` overrules both."""
    warranty_cover: bool | None = None
    """The manufacturer's product warranty covers it. By default as its type says."""
    insurance_cover: bool | None = None
    """Insurance covers it, if an event causes it. By default as its type says."""

    @property
    def label(self) -> str:
        return self.name or self.type

    @property
    def states_its_loss(self) -> bool:
        return any(getattr(self, key) is not None for key in (*COURSE_KEYS, "severity"))

    def mechanism_as(self, kind: DefectType) -> Mechanism:
        gradual = kind.mechanism_with_loss if self.states_its_loss else None
        return MECHANISMS[self.mechanism or gradual or kind.mechanism]

    @property
    def part_counts(self) -> dict[Target, int | dict[int, int]]:
        """The counts that are given in parts larger than a module."""
        counts = {part: getattr(self, f"{part}s") for part in LARGER_PARTS}
        return {part: count for part, count in counts.items() if count is not None}

    @property
    def is_placed_at_random(self) -> bool:
        by_default = self.arrival and self.placement is None and self.same_modules_as is None
        return self.placement == "random" or bool(by_default)


class Event(Block):
    """Many defects at once, as from a storm. They fall at random, unless they say otherwise."""

    name: Text = "Event"
    """Shown in reports."""
    year: When | None = None
    """When it comes in a deterministic run, and in `risk` too unless it has a chance."""
    chance_pct_per_year: SharePct | None = None
    """`risk` draws it by this chance in each year, so it may never come, or come again."""
    defects: Annotated[list[Defect], Field(min_length=1)]
    """What it causes each time."""


class Case(Block):
    """One possible course of the plant, compared with `healthy`."""

    description: Text = ""
    """Shown in reports."""
    like: Text | None = None
    """Another case, all of which but its measures this one has too. Its gain is against it."""
    years: LastYear | None = None
    """Its own years of operation, for a life extension or an early end."""
    ageing: Ageing | None = None
    """Its own degradation. The healthy plant keeps the scenario's, so the difference is a loss."""
    metered: Metered | None = None
    """The owner's meter readings, which set its level. What its degradation and defects do not
    explain is carried forward."""
    defects: list[Defect] = Field(default_factory=list)
    """They take different modules unless one says `same_modules_as`."""
    inspection: Inspection | None = None
    """A CSV or xlsx list of anomalies, which are added to `defects`."""
    earlier_inspections: list[Inspection] = Field(default_factory=list)
    """Surveys before `inspection`, to see what changed. Each fault counts once."""
    flash_tests: FlashTests | None = None
    """A CSV or xlsx table of measured modules, from which the plant's are drawn."""
    events: list[Event] = Field(default_factory=list)
    """Storms and the like."""
    measures: list[Measure] = Field(default_factory=list)
    """What the owner does. A case that is like this one does not take them."""

    @property
    def all_defects(self) -> list[Defect]:
        """Its own, and those of its events."""
        return [*self.defects, *(defect for event in self.events for defect in event.defects)]

    @property
    def is_empty(self) -> bool:
        return not any(value for key, value in self if key != "description")
