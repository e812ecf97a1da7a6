"""Tells the user why a policy pays nothing, where they would expect it to."""

from collections.abc import Iterator

from simulator.defects.damage import Damage
from simulator.errors import Problem
from simulator.maintenance.statement import Statement
from simulator.scenario.schema.root import Scenario


def insurance_warnings(scenario: Scenario, case: str, statement: Statement) -> Iterator[Problem]:
    if scenario.finance.insurance is None:
        return
    if not any(other.events for other in scenario.cases.values()):
        yield Problem(
            "No case has an event, so the insurance pays nothing.",
            "List a storm's damage under a case's `events`, not under its `defects`.",
            key=("finance", "insurance"),
        )
    for claim in statement.insurance_claims:
        event, currency = f"{claim.event!r} in {case!r}", scenario.finance.currency
        if claim.unmended and not _is_baseline(scenario, case):
            yield Problem(
                f"The insurer pays only for work that is done, and damage from {event} is never "
                f"repaired. Repairing it would cost {claim.unmended:,.0f} {currency}, of which the "
                f"policy would pay {claim.paid_if_mended - claim.paid:,.0f}.",
                "Add `repaired_after_days` to the event's defects, or a measure with "
                "`replace: true`.",
                key=("cases", case),
            )
        elif claim.not_covered and not (claim.repairs or claim.unmended):
            yield Problem(
                f"The policy covers none of the damage from {event}.",
                "If yours does, add `insurance_cover: true` to the event's defects.",
                key=("cases", case),
            )


def drawn_insurance_warnings(scenario: Scenario, case: str, damage: Damage) -> Iterator[Problem]:
    """A measure has its own year, so only routine repairing follows an event that is drawn."""
    left = [
        fault.name
        for fault in damage.faults
        if fault.has_insurance_cover and fault.spec.repaired_after_days is None
    ]
    if left and scenario.finance.insurance and not _is_baseline(scenario, case):
        yield Problem(
            f"The insurer pays only for work that is done, and in {case!r} nobody repairs "
            f"`{left[0]}` each time that its event comes.",
            "Add `repaired_after_days` to the event's defects.",
            key=("cases", case),
        )


def _is_baseline(scenario: Scenario, case: str) -> bool:
    """A case that another one repairs is there to show the cost of doing nothing."""
    return any(other.like == case and other.measures for other in scenario.cases.values())
