"""What a case pays and is paid, beyond what the finance block gives every case."""

from dataclasses import dataclass, fields, replace

import numpy as np

from simulator.vectors import Floats


@dataclass(frozen=True)
class CaseAmounts:
    """Each is positive, has one value for each year from 1, and is in real terms."""

    repairs: Floats
    """Every job's cost. Deducted from taxable profit."""
    warranty_income: Floats
    """Taxable, as is `insurance_income`."""
    insurance_income: Floats

    def with_costs(self, costs: Floats) -> "CaseAmounts":
        return replace(self, repairs=self.repairs + costs)

    @classmethod
    def none(cls, life_years: int) -> "CaseAmounts":
        return cls(*np.zeros((len(CASE_AMOUNTS), life_years)))


CASE_AMOUNTS = tuple(field.name for field in fields(CaseAmounts))
