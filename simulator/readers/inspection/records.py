"""An inspection as it was understood."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from simulator.conventions import STC_W_M2, counted
from simulator.errors import Choice, Problem
from simulator.readers.table.notes import Notes, list_lines
from simulator.scenario.catalogue.survey_labels import Meaning
from simulator.scenario.schema.cases import Defect

DAMAGE, REPEAT, FIXED = "damage", "counted with another row", "already fixed"
OUTAGE = "closed outage"
"""A ticket that is closed, and costs the time for which it was open."""
LONGEST_OUTAGE_DAYS = 3650


@dataclass
class Anomaly:
    """One label on one row of the file, or one of the findings that a summary's row counts."""

    line: int
    id: str
    label: str
    meaning: Meaning
    treatment: str
    """`damage`, or why the row adds none."""
    delta_t_k: float | None
    year: int
    location: str
    """As the file has it."""
    address: dict[str, str] = field(default_factory=dict)
    """Those of array, inverter, mppt, combiner, tracker, string and module that the row gives."""
    irradiance_w_m2: float = STC_W_M2
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    is_one_of_many: bool = False
    module: int | None = None
    """Counted over the plant from 0. For a string or a larger part, its first."""
    place_assumed: bool = False
    unsafe: bool = False
    iec_class: int | None = None
    defect: str | None = None
    """The name of the defect that it became part of. The study sets this and the rest."""
    loss_from: str | None = None
    own_loss_pct: float | None = None
    """What the module alone loses, where that was found from the heat."""
    simulated_delta_t_k: float | None = None
    normalised_k: float | None = None
    """The surveyor's own difference at 1000 W/m²."""
    closed_after_days: float | None = None
    onset: int | None = None
    """An outage's year, which knows its day if the plant has a calendar."""

    @property
    def heat_k(self) -> float | None:
        """The difference at the survey's irradiance: as seen, or as is usual for its label."""
        usual = self.meaning.usual_delta_t_k
        if self.delta_t_k is not None or usual is None:
            return self.delta_t_k
        return usual * self.irradiance_w_m2 / STC_W_M2

    @property
    def delta_t_at_1000_k(self) -> float | None:
        return None if self.delta_t_k is None else self.full_sun_k

    @property
    def full_sun_k(self) -> float | None:
        """At 1000 W/m². IEC TS 62446-3 scales in proportion for a cell or anything larger."""
        if self.normalised_k is not None:
            return self.normalised_k
        return None if self.heat_k is None else self.heat_k * (STC_W_M2 / self.irradiance_w_m2)


@dataclass(frozen=True)
class Findings:
    file: str
    anomalies: tuple[Anomaly, ...]
    """Every row of the file."""
    temp_cell_c: float
    description: str
    warnings: tuple[Problem, ...]
    is_solved: bool = False
    """Whether the study has added the rest."""
    defects: tuple[Defect, ...] = ()
    """These stand last among the case's defects."""
    doubts: tuple[Problem, ...] = ()


def warn_of_rows(
    notes: Notes,
    rows: Iterable[Anomaly],
    what: str,
    outcome: str,
    remedy: str,
    choices: Iterable[Choice] = (),
) -> None:
    if lines := sorted({anomaly.line for anomaly in rows}):
        count = counted(len(lines), "row")
        notes.warn(f"{what}: {count} ({list_lines(lines)}). {outcome}", remedy, lines[0], choices)
