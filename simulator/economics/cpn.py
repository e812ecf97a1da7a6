"""The cost priority number: what a failure costs if it is found and fixed, in real terms."""

from dataclasses import dataclass

from simulator.conventions import HOURS_PER_YEAR
from simulator.scenario.schema.repair import Repair


@dataclass(frozen=True)
class Cpn:
    """Adds up: `sum(cohorts, Cpn())`."""

    downtime_hours: float = 0.0
    energy_lost_kwh: float = 0.0
    downtime_cost: float = 0.0
    fix_cost: float = 0.0

    @property
    def total(self) -> float:
        return self.downtime_cost + self.fix_cost

    def __add__(self, other: "Cpn") -> "Cpn":
        return Cpn(
            self.downtime_hours + other.downtime_hours,
            self.energy_lost_kwh + other.energy_lost_kwh,
            self.downtime_cost + other.downtime_cost,
            self.fix_cost + other.fix_cost,
        )


def cohort_cpn(
    repair: Repair,
    share_of_plant: float,
    own_loss: float,
    multiplier: float,
    healthy_energy_kwh: float,
    price_per_kwh: float,
    fix_cost: float,
    repaired_after_days: float | None = None,
) -> Cpn:
    """The CPN of the modules that fail in one year (IEA-PVPS T13-23, 2.3.1).

    `own_loss` is the share (0-1) that each loses in that year, and `multiplier` the plant loss
    that they cause over the sum of their own. Energy and price are that year's.
    """
    waiting_hours = repair.hours_to_detect + repair.hours_to_respond
    downtime_hours = (waiting_hours * own_loss + repair.hours_to_fix) * multiplier
    if repaired_after_days is not None:
        downtime_hours = 24 * repaired_after_days * own_loss * multiplier
    energy_lost_kwh = downtime_hours / HOURS_PER_YEAR * share_of_plant * healthy_energy_kwh
    return Cpn(
        downtime_hours,
        energy_lost_kwh,
        energy_lost_kwh * price_per_kwh,
        fix_cost,
    )
