"""The inputs of the owner's measures, the warranty and the insurance policy."""

from simulator.maintenance.prices import supplied_under_warranty
from simulator.report.live.entries import NOT_NEGATIVE, SHARE, Entry, Group, percent_entry
from simulator.study.result import Study
from simulator.timeline import in_words


def claim_groups(study: Study) -> list[Group]:
    costs = [
        Entry(f"{name}, {in_words(m.year)}: {m.words}", m.cost, study.currency, limits=NOT_NEGATIVE)
        for name, case in study.cases.items()
        for m in case.statement.measures
    ]
    return [
        Group("Measures' own costs", costs, "measure_costs"),
        Group("Warranty", _warranty(study)),
        Group("Insurance policy", _insurance(study)),
    ]


def _warranty(study: Study) -> list[Entry]:
    repair, warranty = study.inputs.scenario.repair, study.inputs.scenario.warranty
    fitting = "+transport_cost+labour_cost_per_hour*hours_to_fix" * warranty.pays_labour
    worth = supplied_under_warranty(repair, warranty)
    entries = [
        Entry(
            "A module from the manufacturer",
            worth,
            study.currency,
            "maker_module",
            None,
            f"module_cost{fitting}",
        )
    ]
    if repair.warranty_until_year:
        label, share = (
            f"Product warranty, to {in_words(repair.warranty_until_year)}",
            repair.warranty_cover_pct,
        )
        entries.append(percent_entry(label, share, "of that", "warranty_cover", SHARE))
    if warranty.is_claimed:
        share = 100 * warranty.share_recovered
        entries.append(percent_entry("Recovered", share, "of each claim", "share_recovered", SHARE))
    return entries


def _insurance(study: Study) -> list[Entry]:
    if (policy := study.inputs.scenario.finance.insurance) is None:
        return []
    unit = f"{study.currency} an event"
    entries = [Entry("Deductible", policy.deductible, unit, "deductible", NOT_NEGATIVE)]
    if policy.deductible_pct is not None:
        greater = "MAX(least_deductible,deductible_share*insured_value)"
        entries = [
            Entry(
                "Insured value",
                policy.insured_value or 0,
                study.currency,
                "insured_value",
                NOT_NEGATIVE,
            ),
            percent_entry(
                "Deductible as a share", policy.deductible_pct, "of that", "deductible_share", SHARE
            ),
            Entry(
                "Deductible, at least", policy.deductible, unit, "least_deductible", NOT_NEGATIVE
            ),
            Entry("Deductible", policy.owners_part, unit, "deductible", formula=greater),
        ]
    if policy.limit is not None:
        entries.append(Entry("Limit", policy.limit, unit, "insurance_limit", NOT_NEGATIVE))
    return entries
