"""The inputs of tax and of the loan."""

from dataclasses import replace

from simulator.economics import terms
from simulator.economics.loan import level_payment, whole_term_years
from simulator.economics.tax import depreciable, yearly_depreciation_pct
from simulator.report.live.entries import (
    NOT_NEGATIVE,
    SHARE,
    Entry,
    Group,
    escalation_entry,
    longest_timeline,
    part_entries,
    percent_entry,
    years_entry,
)
from simulator.scenario.schema.finance import Finance, Tax
from simulator.study.result import Study
from simulator.timeline import DatedYear, in_words

_DSCR = (1.0, 1e15)
_AT_ONCE = "Received in full, whatever the tax due."


def tax_groups(study: Study) -> list[Group]:
    finance = study.inputs.scenario.finance
    if (tax := finance.tax) is None:
        return []
    rate = percent_entry("Income tax", tax.rate_pct, "of profit", "tax_rate", SHARE)
    entries = [replace(rate, note=f"Losses are {tax.losses.replace('_', ' ')}.")]
    if (yearly_pct := yearly_depreciation_pct(tax)) is None:
        label = "Straight-line depreciation"
        entries.append(years_entry(label, tax.depreciation_years, "years", "depreciation_years"))
    if tax.has_investment_credit:
        entries += _investment_credit(finance, tax, study.plant.nameplate_kw)
    if tax.credit_years:
        entries += _production_credit(finance, tax, tax.credit_years)
        entries += part_entries(
            "Its last year's share", "credit_part", longest_timeline(study), 1, tax.credit_years
        )
    schedule = [
        percent_entry(f"Depreciated in year {year}", pct, "of the whole", "", SHARE)
        for year, pct in enumerate(yearly_pct or (), 1)
    ]
    title = "Depreciation"
    if isinstance(tax.depreciation, str):
        title += f", MACRS over {tax.depreciation.removeprefix('macrs_')} years"
    return [Group("Tax", entries), Group(title, schedule, "depreciation_by_year")]


def _investment_credit(finance: Finance, tax: Tax, nameplate_kw: float) -> list[Entry]:
    credit = percent_entry(
        "Investment tax credit", tax.credit_pct_of_capex, "of capex", "credit_of_capex", SHARE
    )
    return [
        replace(credit, note=_AT_ONCE),
        percent_entry(
            "Basis reduction", tax.credit_off_basis_pct, "of that credit", "basis_reduction", SHARE
        ),
        Entry(
            "To be depreciated",
            depreciable(
                finance,
                tax.model_copy(update={"step_up": False}),
                terms.total_capex(finance, nameplate_kw),
            ),
            finance.currency,
            "depreciable",
            formula="capex*(1-credit_of_capex*basis_reduction)",
        ),
    ]


def _production_credit(finance: Finance, tax: Tax, years: int) -> list[Entry]:
    label, unit = "Production tax credit", f"{finance.currency}/kWh"
    rise, given = terms.escalations(finance).credit_pct, tax.credit_escalation_pct
    return [
        Entry(label, tax.credit_per_kwh, unit, "credit_per_kwh", NOT_NEGATIVE, note=_AT_ONCE),
        years_entry("Its last year", years, "year", "credit_years"),
        escalation_entry("Its escalation", rise, "credit_escalation", given, "inflation"),
    ]


def debt_entries(study: Study) -> list[Entry]:
    scenario = study.inputs.scenario
    if (debt := scenario.finance.debt) is None:
        return []
    timeline, term, money = study.healthy.appraisal.timeline, debt.term_years, study.currency
    left = Entry("Years left", debt.years_left(timeline), "years", "debt_years_left")
    entries = [percent_entry("Interest", debt.rate_pct, "a year, nominal", "debt_rate", SHARE)]
    if isinstance(term, DatedYear):
        whole = Entry(
            "Term",
            whole_term_years(debt, timeline),
            "years",
            "debt_term_years",
            note=f"To {in_words(term)}.",
        )
        entries += [*[whole] * (debt.balance is None), left]
    elif debt.balance is None:
        gone = (
            "current_year+1"
            if not timeline.has_stub
            else f"current_year+{timeline.lengths[1]:.17g}"
        )
        entries += [
            years_entry("Term", term, "years", "debt_term_years", scenario.years),
            replace(left, formula=f"debt_term_years-{gone}"),
        ]
    else:
        entries.append(
            replace(left, limits=(1, timeline.years_until_end_of(timeline.years)), is_whole=True)
        )
    if debt.balance is not None:
        entries.insert(
            0, Entry("Owed at the valuation", debt.balance, money, "debt_balance", NOT_NEGATIVE)
        )
    if debt.share_pct is not None:
        capex, years = (
            terms.total_capex(scenario.finance, study.plant.nameplate_kw),
            "MIN(debt_term_years,life_years)",
        )
        formula = f"-PMT(debt_rate,{years},capex*debt_share)"
        if isinstance(term, DatedYear):
            formula = (
                ""
                f"capex*debt_share/(MOD({years},1)/(1+debt_rate)^{years}-PV(debt_rate,INT({years}),1))"
            )
        payment = Entry(
            "Level payment",
            level_payment(debt, capex, timeline),
            f"{money} a year",
            "debt_payment",
            formula=formula,
        )
        share = percent_entry("Borrowed", debt.share_pct, "of capex", "debt_share", SHARE)
        entries = [share, *entries, payment]
    if debt.sculpted_dscr is not None:
        note = "On the healthy plant, before tax. The loan is on the schedules."
        entries.append(
            Entry(
                "Sculpted to a DSCR of", debt.sculpted_dscr, "", "sculpted_dscr", _DSCR, note=note
            )
        )
    if debt.covenant_dscr is not None:
        entries.append(Entry("Covenant DSCR", debt.covenant_dscr, "", "covenant_dscr", _DSCR))
    if debt.lockup_dscr is not None:
        entries.append(Entry("Lock-up DSCR", debt.lockup_dscr, "", "lockup_dscr", _DSCR))
    if debt.reserve_months:
        entries.append(
            Entry(
                "Debt service reserve",
                debt.reserve_months,
                "months",
                "reserve_months",
                NOT_NEGATIVE,
            )
        )
    return entries
