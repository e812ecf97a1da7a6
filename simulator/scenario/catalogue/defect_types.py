"""All that is known of one kind of defect. Built-in types and users' own have the same form."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.base import (
    Block,
    NonNegative,
    Number,
    PositiveCount,
    SharePct,
    Text,
    Year,
)
from simulator.scenario.catalogue.mechanisms import MechanismName
from simulator.scenario.catalogue.remedies import RemedyName

Range = Annotated[list[SharePct], Field(min_length=2, max_length=2)]
Pattern = Literal["spread", "clustered", "random", "string_end"]
InspectionMethod = Literal[
    "visual", "infrared", "uv_fluorescence", "electroluminescence", "night_test", "monitoring"
]
ALWAYS_ON: tuple[InspectionMethod, ...] = ("monitoring",)
"""These run in every year, and not in rounds."""
ModuleTrait = Literal["multi_wire", "al_bsf", "perc", "topcon", "heterojunction", "back_contact"]

RANGE_KEYS = {
    "rate_pct_per_year": "rate_range_pct_per_year",
    "loss_pct": "loss_range_pct",
    "max_loss_pct": "max_loss_range_pct",
}
COURSE_KEYS = ("loss_pct", "rate_pct_per_year", "loss_curve_pct")
"""Giving any of these replaces the whole of a type's loss over time."""


class SurveyLabel(Block):
    """What a survey's word adds to its type."""

    cells: PositiveCount | None = None
    """Cells affected. By default the type's."""
    substrings: PositiveCount = 1
    """Substrings affected; no more than the module has."""
    usual_delta_t_k: Number | None = None
    """A placeholder, at 1000 W/m², where the row gives no temperature difference."""
    unsafe: bool = False
    """The word itself says that the fault is unsafe."""


class DefectType(Block):
    """A kind of defect. A case may override its values."""

    mechanism: MechanismName = "photocurrent"
    """How it acts in the circuit."""
    mechanism_with_loss: MechanismName | None = None
    """For a wiring fault: how it acts where a case gives it a loss, rate or severity."""
    other_mechanisms: list[MechanismName] | None = None
    """How else it may act, which `risk` draws in a third of its runs. By default as lost current
    or as resistance."""
    mixed_with_pct: dict[MechanismName, SharePct] = Field(default_factory=dict)
    """Shares of its loss that other mechanisms cause; `mechanism` causes the rest."""
    loss_pct: SharePct = 0
    """Module power lost once, at onset."""
    rate_pct_per_year: SharePct = 0
    """Module power lost in each year from onset."""
    max_loss_pct: SharePct | None = None
    """The loss grows no further than this."""
    loss_curve_pct: dict[Year, SharePct] | None = None
    """In place of those three: the loss by the defect's own year, as under a case's defects."""
    loss_range_pct: Range | None = None
    """Lowest and highest `loss_pct`, for risk."""
    rate_range_pct_per_year: Range | None = None
    """Lowest and highest `rate_pct_per_year`, for risk."""
    max_loss_range_pct: Range | None = None
    """Lowest and highest `max_loss_pct`, or peak of the curve, for risk."""
    module_factors: dict[ModuleTrait, NonNegative] = Field(default_factory=dict)
    """What the type's losses are multiplied by in such modules."""
    cells_per_module: PositiveCount = 1
    """Cells affected, where the mechanism acts on single cells."""
    loss_per_cell: bool = False
    """The losses count once for each affected cell."""
    uneven_cells: bool = False
    """A few of the affected cells are far worse than the rest, as cracked ones are."""
    placement: Literal["spread", "clustered", "string_end"] | None = None
    """Where it falls, unless the case says."""
    hazard: Text = ""
    """Why it must be repaired whatever that costs, if it must."""
    warranty_cover: bool | None = None
    """The manufacturer's product warranty covers it. By default true, except for
    `inactive_area`."""
    insurance_cover: bool | None = None
    """Insurance covers it when an event causes it. By default true, except for `inactive_area`."""
    found_by: dict[InspectionMethod, SharePct] | None = None
    """The chance that one inspection of each kind, or a year of monitoring, finds it. By default
    as for the first built-in type with its mechanism."""
    remedies: Annotated[list[RemedyName], Field(min_length=1)] | None = None
    """The work that repairs it. By default its mechanism's."""
    survey_labels: dict[Text, SurveyLabel] = Field(default_factory=dict)
    """The words by which surveys report it, as in `{Browning: {}}`."""
    survey_loss_pct: SharePct | None = None
    """A surveyed module's loss in that year, where the type has no `loss_pct` or curve."""
    title: Text = ""
    """Its name in a sentence, such as `broken glass`."""
    other_names: list[Text] = Field(default_factory=list)
    """Other names that `type` accepts."""
    description: Text = ""
    """Shown in reports."""
    source: Text = "The user's own"
    """Where the values come from."""
    references: list[Text] = Field(default_factory=list)
    """Full citations, for the report's list of sources."""

    @property
    def has_default_loss(self) -> bool:
        """A range around nothing says that the loss is known to be nothing."""
        return any(getattr(self, key) for key in (*COURSE_KEYS, *RANGE_KEYS.values()))
