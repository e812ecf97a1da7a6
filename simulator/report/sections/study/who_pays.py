"""The first page's answer to who pays for a case."""

from collections.abc import Iterator

from simulator.conventions import counted, listed
from simulator.maintenance.prices import is_under_product_warranty
from simulator.maintenance.warranty import claims_made
from simulator.report.formatting import rounded
from simulator.report.sections.study.common import titles
from simulator.study.result import CaseResult, Study
from simulator.timeline import day_in_words, in_words

_DEFAULT_PRICE = " at the default `module_cost`."


def who_pays(study: Study, case: CaseResult) -> str:
    payers = {"the manufacturer": case.npv_of_warranty, "the insurer": case.npv_of_insurance}
    paying = [f"{who} pays {rounded(npv)}" for who, npv in payers.items() if npv > 0]
    opening = "The owner."
    if paying:
        before = rounded(case.npv_loss_before_recoveries)
        opening = f"Of {before} {study.currency}, {listed(paying)}, and the owner the rest."
    if paying and case.npv_loss < 0 <= case.npv_loss_before_recoveries:
        opening = (
            f"The defects cost {before} {study.currency}, and {listed(paying)} {study.currency}. "
            "That is more than the loss, so the NPV rises. The defects are no gain: check that "
            "the terms allow such a claim."
        )
    return " ".join(
        [opening, *_claimed(study, case), *_policy(study, case), *_unclaimed(study, case)]
    )


def _claimed(study: Study, case: CaseResult) -> Iterator[str]:
    """Whether a module fails the power warranty can turn on a point of loss, so those are told."""
    scenario, until = study.inputs.scenario, study.inputs.scenario.repair.warranty_until_year
    made = claims_made(case.statement.work, scenario)
    if modules := round(sum(item.parts for item in made)):
        late = round(
            sum(
                item.parts
                for item in made
                if until and not is_under_product_warranty(scenario.repair, item.year)
            )
        )
        yield f"The claim is for {counted(modules, 'replaced module')}" + (
            f"; {late:,} come after {in_words(until or 0)}, and rest on the power warranty."
            if late
            else "."
        )


def _policy(study: Study, case: CaseResult) -> Iterator[str]:
    policy, claims = study.inputs.scenario.finance.insurance, case.statement.insurance_claims
    if policy and (covered := sum(claim.repairs + claim.lost_revenue for claim in claims)):
        paid = sum(claim.paid for claim in claims)
        terms = [f"a deductible of {rounded(policy.owners_part)}"] * bool(policy.owners_part)
        if policy.limit is not None and any(c.paid >= policy.limit * 0.999 for c in claims):
            terms.append(f"a limit of {rounded(policy.limit)}")
        yield (
            f"Before discounting, the policy pays {rounded(paid) if paid else 'none'} of the "
            f"{rounded(covered)} {study.currency} that it covers"
        ) + (f", with {listed(terms)}." if terms else ".")
    if left_out := [name for claim in claims for name in claim.not_covered]:
        yield f"The policy does not cover {listed(titles(case, left_out))}."


def _unclaimed(study: Study, case: CaseResult) -> Iterator[str]:
    scenario, money = study.inputs.scenario, study.currency
    has_warranty = scenario.has_power_warranty or scenario.repair.warranty_until_year
    # The healthy plant's own degradation is no claim of this case.
    open_claims = [
        line
        for line in case.statement.shortfalls
        if not line.is_refunded(scenario)
        and (line.basis != "ageing" or case.flash or case.ageing is not study.healthy.ageing)
    ]
    if has_warranty and (modules := sum(line.modules for line in open_claims)):
        what = counted(modules, "more module" if case.npv_of_warranty else "module")
        value = sum(line.claim(scenario) for line in open_claims)
        yield (
            f"{what} could be claimed from the manufacturer, from "
            f"{scenario.timeline.year_in_words(open_claims[0].year)}, for up to {rounded(value)} "
            f"{money}"
        ) + ("." if "module_cost" in scenario.repair.model_fields_set else _DEFAULT_PRICE)
    for basis, claim in case.claims_today.items():
        if claim.modules and claim.last_day:
            yield (
                f"Today {counted(claim.modules, 'module')} can be claimed under the {basis} "
                f"warranty, which ends on {day_in_words(claim.last_day)}."
            )
    refused = [
        fault.kind.title or fault.name
        for fault in case.faults
        if fault.mechanism.in_module
        and not (fault.has_warranty_cover or fault.origin.surveyed)
        and (fault.origin.event, fault.spec.warranty_cover) == (None, None)
    ]
    if has_warranty and refused:
        yield (
            f"The manufacturer is taken not to answer for {listed(list(dict.fromkeys(refused)))}, "
            "unless the defect says `warranty_cover: true`."
        )
    more = sum(event.paid_if_mended - event.paid for event in case.statement.insurance_claims)
    if more > 0:
        amount = f"{rounded(more)} {money}" + " more" * bool(case.npv_of_insurance)
        yield f"The insurer would pay {amount} if the damage were repaired."
    if not (has_warranty or scenario.finance.insurance):
        yield "The scenario gives no warranty or insurance."
