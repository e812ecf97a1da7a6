"""A case's own payments and recoveries, line by line, as a result keeps them."""

from dataclasses import dataclass

from simulator.maintenance.bill import Work
from simulator.maintenance.entries import Entry
from simulator.maintenance.insured import InsuredLoss
from simulator.maintenance.warranty import Shortfall
from simulator.scenario.schema.measures import Measure
from simulator.vectors import Floats


@dataclass(frozen=True)
class InsuranceClaim:
    """One coming of an event, over all years. Money is in real terms, not discounted."""

    event: str
    year: int
    repairs: float
    """The covered work that is done, less what the manufacturer pays for it."""
    lost_revenue: float
    paid: float
    unmended: float
    """What it would cost to repair the covered damage that the case leaves."""
    paid_if_mended: float
    """`paid` with that work too, done at once."""
    not_covered: tuple[str, ...]
    """The event's defects for which the policy does not pay."""


@dataclass(frozen=True)
class Statement:
    work: tuple[Work, ...]
    entries: tuple[Entry, ...]
    measures: tuple[Measure, ...]
    shortfalls: tuple[Shortfall, ...]
    insured: tuple[InsuredLoss, ...]
    insurance_claims: tuple[InsuranceClaim, ...]
    """Empty without a policy."""
    cost_of_measures: Floats
    """In each year from 1, after what manufacturer and insurer pay for their work."""
