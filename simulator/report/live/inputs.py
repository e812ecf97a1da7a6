"""Every input of the live model, with the name that formulas know it by."""

from simulator.economics import terms
from simulator.maintenance.prices import full_price
from simulator.report.live.claim_inputs import claim_groups
from simulator.report.live.entries import (
    ANY,
    NOT_NEGATIVE,
    PLACEHOLDER,
    RATE,
    SHARE,
    Entry,
    Group,
    escalation_entry,
    longest_timeline,
    percent_entry,
    years_entry,
)
from simulator.report.live.financing_inputs import debt_entries, tax_groups
from simulator.report.live.revenue_inputs import revenue_groups, yearly_price_groups
from simulator.scenario.catalogue.remedies import REMEDIES
from simulator.scenario.schema.finance import CapexItem, Finance
from simulator.study.result import Study
from simulator.timeline import Timeline, day_in_words


def input_groups(study: Study) -> list[Group]:
    finance = study.inputs.scenario.finance
    groups = [
        Group("Rates", _rates(finance)),
        *revenue_groups(study),
        Group("Purchase", _purchase(finance)),
        *_capex(finance, study.plant.nameplate_kw),
        Group("Running costs", _running_costs(finance, study.plant.nameplate_kw)),
        *_replacements(finance, longest_timeline(study)),
        *tax_groups(study),
        Group("Debt", debt_entries(study)),
        Group("Finding and fixing a fault", _repair(study)),
        *claim_groups(study),
        *yearly_price_groups(study),
        Group("The plant: change these in the scenario and run it again", _plant(study)),
    ]
    return [group for group in groups if group.entries]


def _rates(finance: Finance) -> list[Entry]:
    nominal, inflation = finance.nominal_discount_rate_pct, finance.inflation_pct
    return [
        percent_entry("Nominal discount rate", nominal, "a year", "nominal_discount_rate", RATE),
        percent_entry("Inflation", inflation, "a year", "inflation", RATE),
        Entry(
            "Real discount rate",
            terms.real_rate_pct(nominal, inflation) / 100,
            "a year",
            "real_discount_rate",
            formula="(nominal_discount_rate-inflation)/(1+inflation)",
            is_percent=True,
        ),
    ]


def _purchase(finance: Finance) -> list[Entry]:
    if finance.purchase_price is None:
        return []
    note = "Paid on the valuation date, in place of the capex."
    return [
        Entry(
            "Purchase price",
            finance.purchase_price,
            finance.currency,
            "purchase_price",
            NOT_NEGATIVE,
            note=note,
        )
    ]


def _capex(finance: Finance, nameplate_kw: float) -> list[Group]:
    money, total = finance.currency, terms.total_capex(finance, nameplate_kw)
    if isinstance(finance.capex, float | int):
        return [Group("Capex", [Entry("Capex", total, money, "capex", NOT_NEGATIVE)])]
    costs = terms.capex_amounts(finance, nameplate_kw)
    note = PLACEHOLDER if finance.capex is None else ""
    given, amounts = [], []
    for place, (label, item) in enumerate(terms.capex_items(finance).items()):
        formula = f"{{capex_lines[{place}]}}"
        if not isinstance(item, CapexItem):
            given.append(Entry(label, item, money, limits=NOT_NEGATIVE))
        elif item.pct_of_above is not None:
            given.append(percent_entry(label, item.pct_of_above, "of the lines above", "", SHARE))
            formula += f"*SUM({{capex_amounts[0]}}:{{capex_amounts[{place - 1}]}})"
        else:
            given.append(Entry(label, item.per_wp or 0, f"{money}/Wp", "", NOT_NEGATIVE, note=note))
            formula += "*nameplate_kwp*1000"
        amounts.append(Entry(label, costs[label], money, formula=formula))
    every_line = f"SUM({{capex_amounts[0]}}:{{capex_amounts[{len(amounts) - 1}]}})"
    amounts.append(Entry("Total capex", total, money, "capex", formula=every_line))
    return [Group("Capex", given, "capex_lines"), Group("Capex amounts", amounts, "capex_amounts")]


def _running_costs(finance: Finance, nameplate_kw: float) -> list[Entry]:
    money, of_capex = finance.currency, "of capex a year"
    yearly, rise = f"{money} a year", terms.escalations(finance).om_pct
    per_kwp, fixed = finance.om_per_kwp_year or 0, finance.om_per_year or 0
    return [
        percent_entry(
            "O&M by capex", terms.om_pct_of_capex(finance), of_capex, "om_of_capex", SHARE
        ),
        Entry("O&M by size", per_kwp, f"{money}/kWp a year", "om_per_kwp_year", NOT_NEGATIVE),
        Entry("O&M, fixed", fixed, yearly, "om_per_year", NOT_NEGATIVE),
        Entry(
            "O&M in all",
            terms.yearly_om(finance, nameplate_kw),
            yearly,
            "om_total",
            formula="capex*om_of_capex+om_per_kwp_year*nameplate_kwp+om_per_year",
        ),
        escalation_entry(
            "O&M escalation", rise, "om_escalation", finance.om_escalation_pct, "inflation"
        ),
        percent_entry(
            "Insurance", finance.insurance_pct_of_capex, of_capex, "insurance_of_capex", SHARE
        ),
        Entry(
            "Decommissioning",
            finance.decommissioning_cost,
            money,
            "decommissioning_cost",
            ANY,
            note="In the last year. Negative for a salvage value.",
        ),
    ]


def _replacements(finance: Finance, timeline: Timeline) -> list[Group]:
    """One that the first period had before the valuation date is paid already."""
    items, life_years = finance.replacements, timeline.years
    due = [item.year != timeline.first_year or not timeline.is_past(item.year) for item in items]
    costs = [
        Entry(
            item.name,
            item.cost * is_due,
            finance.currency,
            limits=NOT_NEGATIVE,
            note="Paid before the valuation date." * (not is_due),
        )
        for item, is_due in zip(items, due, strict=True)
    ]
    years = [years_entry(item.name, item.year, "year", "", life_years) for item in items]
    return [
        Group("Replacement costs", costs, "replacement_costs"),
        Group("Replacement years", years, "replacement_years"),
    ]


def _repair(study: Study) -> list[Entry]:
    repair, money = study.inputs.scenario.repair, study.currency
    given = (
        ("Detection", "detection_cost", money),
        ("New module", "module_cost", money),
        ("Transport", "transport_cost", money),
        ("Labour", "labour_cost_per_hour", f"{money}/h"),
        ("Time to detect", "hours_to_detect", "h"),
        ("Time to respond", "hours_to_respond", "h"),
        ("Time to fix", "hours_to_fix", "h"),
    )
    formula = "detection_cost+module_cost+transport_cost+labour_cost_per_hour*hours_to_fix"
    cost = full_price(repair, REMEDIES["replace_module"])
    used = {name for case in study.cases.values() for name in case.cohorts["remedy"]}
    work = [item for case in study.cases.values() for item in case.statement.work]
    used |= {item.remedy.name for item in work}
    call_out = Entry("Call-out", repair.call_out_cost, money, "call_out_cost", NOT_NEGATIVE)
    parts = {
        key: Entry(words, getattr(repair, key) or 0, money, key, NOT_NEGATIVE)
        for remedy in REMEDIES.values()
        if remedy.name in used and not remedy.renews_module
        for key in remedy.price_keys
        for words in [key.removesuffix("_cost").capitalize() + ", parts"]
    }
    return [
        *(Entry(text, getattr(repair, key), unit, key, NOT_NEGATIVE) for text, key, unit in given),
        Entry("One new module, fitted", cost, money, "fix_cost_per_module", formula=formula),
        *parts.values(),
        *[call_out] * bool(work),
    ]


def _plant(study: Study) -> list[Entry]:
    scenario = study.inputs.scenario
    timeline = study.healthy.appraisal.timeline
    sunk = "The capex is sunk, and amounts are in the money of this date." * (not timeline.is_new)
    label = (
        f"Valued on {day_in_words(timeline.today)}, in"
        if timeline.today
        else "Valued at the start of"
    )
    modules = sum(array.modules for array in scenario.arrays)
    return [
        Entry("Nameplate power", study.plant.nameplate_kw, "kWp", "nameplate_kwp"),
        Entry("Modules", modules, "modules", "plant_modules", is_whole=True),
        Entry("Life", scenario.years, "years", "life_years", is_whole=True),
        Entry(label, timeline.first_year, "year", "current_year", note=sunk, is_whole=True),
    ]
