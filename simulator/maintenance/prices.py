"""Which kinds of work are on offer for a fault, and what each costs in real terms."""

from collections.abc import Sequence
from typing import NamedTuple

from simulator.defects.faults import Fault
from simulator.scenario.catalogue.remedies import REGROUP, REMEDIES, Remedy
from simulator.scenario.schema.ageing import Warranty
from simulator.scenario.schema.repair import Repair
from simulator.timeline import end_of, start_of

_UNCLAIMED = Warranty()


class ClaimBasis(NamedTuple):
    """What one module gives its owner to claim on."""

    is_covered: bool = False
    """It has a fault that the manufacturer answers for."""
    short_w: float = 0.0
    """Below the power warranty, if a laboratory fails it. For a refund, the most so far."""
    refunded_w: float = 0.0
    """Those of the watts that were refunded in earlier years."""
    rated_w: float = 1.0


def on_offer(repair: Repair, fault: Fault) -> list[Remedy]:
    """Those whose parts have a price. If none has, the first takes labour alone."""
    remedies = fault.remedies
    priced = [r for r in remedies if all(getattr(repair, key) is not None for key in r.price_keys)]
    return priced or remedies[:1]


def remedies(repair: Repair, faults: Sequence[Fault]) -> dict[Remedy, list[int]]:
    """The remedies on offer for one module or other part, with the faults that each repairs."""
    offers = [on_offer(repair, fault) for fault in faults]
    return {
        remedy: [n for n, offer in enumerate(offers) if remedy in offer or remedy.renews_module]
        for remedy in REMEDIES.values()
        if any(remedy in offer for offer in offers)
    }


def full_price(repair: Repair, remedy: Remedy, units: float = 1) -> float:
    """For one module or other part, with `units` substrings affected, before any warranty."""
    if remedy is REGROUP:
        return repair.labour_cost_per_hour * (repair.hours_to_move or 0)
    parts = sum(getattr(repair, key) or 0.0 for key in remedy.price_keys)
    work = repair.detection_cost + repair.labour_cost_per_hour * repair.hours_to_fix
    return work + parts * (units if remedy.per_unit else 1)


def supplied_under_warranty(repair: Repair, warranty: Warranty) -> float:
    """What the manufacturer's new module is worth to the owner."""
    fitting = repair.transport_cost + repair.labour_cost_per_hour * repair.hours_to_fix
    return repair.module_cost + fitting * warranty.pays_labour


def is_under_product_warranty(repair: Repair, year: int) -> bool:
    until = repair.warranty_until_year
    return until is not None and start_of(year) < end_of(until)


def warranty_claim(repair: Repair, warranty: Warranty, year: int, basis: ClaimBasis) -> float:
    """For one module that is replaced: the better of the two warranties, less earlier refunds."""
    supplied, per_watt = (
        supplied_under_warranty(repair, warranty),
        repair.module_cost / basis.rated_w,
    )
    in_time = basis.is_covered and is_under_product_warranty(repair, year)
    product = supplied * repair.warranty_cover_pct / 100 * in_time
    power = per_watt * basis.short_w if warranty.refunds else supplied * (basis.short_w > 0)
    return max(product, power) - per_watt * basis.refunded_w


def price(
    repair: Repair,
    remedy: Remedy,
    year: int,
    repaired: Sequence[tuple[Fault, int]],
    warranty: Warranty = _UNCLAIMED,
    basis: ClaimBasis | None = None,
) -> float:
    """What the owner pays. `repaired` has each fault with its cells or substrings. Without a
    laboratory's `basis`, only the product warranty pays."""
    faults, units = zip(*repaired, strict=True)
    basis = basis or ClaimBasis(any(fault.has_warranty_cover for fault in faults))
    claim = warranty_claim(repair, warranty, year, basis) if remedy.renews_module else 0.0
    return full_price(repair, remedy, sum(units)) - claim * warranty.share_recovered


def cheapest(
    repair: Repair, fault: Fault, year: int | None = None, warranty: Warranty = _UNCLAIMED
) -> Remedy:
    """For this fault alone, after the product warranty. Without a year, that is left out."""
    repaired, when = [(fault, fault.units)], year or (repair.warranty_until_year or 0) + 1
    offers = on_offer(repair, fault)
    return min(offers, key=lambda remedy: price(repair, remedy, when, repaired, warranty))
