"""All that is known of a run without solving its circuits."""

from typing import NamedTuple

from simulator.decisions.risk.failures import time_out
from simulator.decisions.risk.metered import level_in_run
from simulator.decisions.risk.reserve import RepairBill, failures_of, repair_bill
from simulator.decisions.risk.variants import Option, Variants
from simulator.decisions.risk.yearly_surface import Outline, outline
from simulator.defects.damage import Damage
from simulator.economics.case_amounts import CaseAmounts
from simulator.production.availability import availability_pct
from simulator.production.damage_extent import defective_modules
from simulator.production.lifetime import Lifetime
from simulator.scenario.schema.root import HEALTHY
from simulator.vectors import Floats


class Ledger(NamedTuple):
    amounts: CaseAmounts
    bill: RepairBill
    availability_pct: float
    defective_modules: int
    """In the last year."""
    time_out: list[Floats]
    failures: Floats
    outline: Outline | None = None
    level: float = 1.0
    """What keeps a metered case to its readings."""


def plain_ledger(variants: Variants, option: Option) -> Ledger:
    damage = variants.plain(option)
    return _ledger(variants, damage, repair_bill(variants, option.case, damage))


def ledgers(runs: range, outlined: set[Option], variants: Variants) -> dict[Option, list[Ledger]]:
    def of(option: Option, run: int) -> Ledger:
        case, plain = option.case, variants.kept(plain_ledger, option)
        damage = variants.drawn(option, run)
        # A warranty claim depends on the run's degradation too.
        life = variants.lifetime(variants.draws.ageing(run))
        if case == HEALTHY and not variants.simulation.scenario.warranty.remedy:
            found = plain
        elif variants.draws_counts(case):
            found = _ledger(variants, damage, repair_bill(variants, case, damage, run), life)
        elif variants.draws_failures(case) or variants.draws_placement(case):
            found = _ledger(variants, damage, plain.bill, life)
        else:
            found = plain._replace(amounts=variants.simulation.account(damage, life).amounts)
        found = found._replace(level=level_in_run(variants, option, damage, life))
        if option in outlined:
            return found._replace(outline=outline(variants, case, damage, run))
        return found

    return {option: [of(option, run) for run in runs] for option in variants.options}


def _ledger(
    variants: Variants, damage: Damage, bill: RepairBill, life: Lifetime | None = None
) -> Ledger:
    simulation = variants.simulation
    available = availability_pct(damage, simulation.hardware, simulation.years)
    *_, (_, _, last) = damage.stages()
    return Ledger(
        variants.simulation.account(damage, life).amounts,
        bill,
        float(available[simulation.timeline.ahead].mean()),
        int(defective_modules(last, simulation.years[-1:])[0]),
        time_out(damage),
        failures_of(damage, simulation.scenario),
    )
