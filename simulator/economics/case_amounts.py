"""What a case pays and is paid, beyond what the finance block gives every case."""

from dataclasses import dataclass, replace

import numpy as np

from simulator.vectors import Floats

CASE_AMOUNTS = ("repairs", "warranty_income", "insurance_income")


@dataclass(frozen=True)
class CaseAmounts:
    """Each is positive, has one value for each year from 1, and is in real terms."""

    repairs: Floats
    """Every job's cost. Deducted from taxable profit."""
    warranty_income: Floats
    """Taxable, as is `insurance_income`."""
    insurance_income: Floats
    nameplate_kw: Floats | None = None
    """Only where the case is repowered, for the contracts that are capped."""

    def with_costs(self, costs: Floats) -> "CaseAmounts":
        return replace(self, repairs=self.repairs + costs)

    @classmethod
    def none(cls, life_years: int) -> "CaseAmounts":
        return cls(np.zeros(life_years), np.zeros(life_years), np.zeros(life_years))
