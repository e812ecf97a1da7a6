"""What is noted of each run."""

import math
from itertools import repeat
from typing import NamedTuple

import numpy as np

from simulator.decisions.risk.ledger import Ledger
from simulator.decisions.risk.reserve import Recommended
from simulator.decisions.risk.variants import Option, Solved, Variants
from simulator.economics.appraisal import Appraisal
from simulator.scenario.schema.root import HEALTHY
from simulator.vectors import Floats

HIGH_IS_GOOD = {
    "first_year_energy_kwh": True,
    "lifetime_energy_kwh": True,
    "npv": True,
    "npv_loss": False,
    "irr_real_pct": True,
    "irr_nominal_pct": True,
    "lcoe_real_per_kwh": False,
    "lcoe_nominal_per_kwh": False,
    "min_dscr": True,
    "defective_modules": False,
    "repairs_due_now": False,
    "repairs_to_come": False,
    "reserve_per_year": False,
    "maintenance_reserve": False,
    "repairs_in_npv": False,
    "npv_gain": True,
    "availability_pct": True,
    "asset_value": True,
    "llcr": True,
    "covenant_headroom_pct": True,
}


class Sample(NamedTuple):
    """A row for each run. Years count from the current one."""

    figures: Floats
    """In the order of HIGH_IS_GOOD; NaN where there is none."""
    energy_kwh: Floats
    repair_cost: Floats
    reserve: Floats


def figures_of(
    appraisal: Appraisal,
    ledger: Ledger,
    work: Recommended,
    healthy_npv: float,
    baseline_npv: float = math.nan,
) -> list[float]:
    energy_kwh, bill, npv = appraisal.project.energy_kwh[1:], ledger.bill, appraisal.npv
    own = {
        "first_year_energy_kwh": appraisal.first_year_energy_kwh,
        "lifetime_energy_kwh": energy_kwh.sum(),
        "npv": npv,
        "npv_loss": healthy_npv - npv,
        "defective_modules": ledger.defective_modules,
        "repairs_due_now": bill.due_now,
        "repairs_to_come": bill.yearly.sum(),
        "reserve_per_year": bill.reserve_per_year,
        "maintenance_reserve": work.reserve(ledger.failures, bill).sum(),
        "repairs_in_npv": ledger.amounts.repairs[appraisal.timeline.ahead].sum(),
        "npv_gain": npv - baseline_npv,
        "availability_pct": ledger.availability_pct,
    }
    values = (own[name] if name in own else getattr(appraisal, name) for name in HIGH_IS_GOOD)
    return [math.nan if value is None else float(value) for value in values]


def value_runs(
    runs: range,
    sales: dict[str, Floats],
    baseline_sales: dict[str, Floats],
    ledgers: dict[Option, list[Ledger]],
    work: dict[str, Recommended],
    variants: Variants,
) -> dict[str, Sample]:
    """The sales are each case's in these runs, before yield, weather and price."""
    factors = [
        (variants.draws.energy_factors(run), variants.draws.price_level(run)) for run in runs
    ]

    def appraised(option: Option, tables: Floats) -> list[Appraisal]:
        return [
            variants.appraise(Solved(table, ledger.amounts), energy * ledger.level, price)
            for table, ledger, (energy, price) in zip(tables, ledgers[option], factors, strict=True)
        ]

    appraisals = {case: appraised(Option(case), tables) for case, tables in sales.items()}
    healthy_npvs = [appraisal.npv for appraisal in appraisals[HEALTHY]]
    samples = {}
    for case, valued in appraisals.items():
        books, others = ledgers[Option(case)], [math.nan] * len(runs)
        if case in baseline_sales:
            others = [a.npv for a in appraised(variants.baselines[case], baseline_sales[case])]
        figures = np.array(
            list(map(figures_of, valued, books, repeat(work[case]), healthy_npvs, others))
        )
        samples[case] = Sample(
            figures,
            np.array([appraisal.project.energy_kwh[1:] for appraisal in valued]),
            np.array([ledger.bill.yearly for ledger in books]),
            np.array([work[case].reserve(book.failures, book.bill) for book in books]),
        )
    return samples
