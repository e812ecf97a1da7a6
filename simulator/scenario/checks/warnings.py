"""Warnings: values that are possible, but more likely a slip or a stand-in."""

from collections.abc import Iterator
from dataclasses import replace

from simulator.errors import Key, Problem
from simulator.scenario.base import Block
from simulator.scenario.catalogue.defect_types import DefectType
from simulator.scenario.schema.ageing import Warranty
from simulator.scenario.schema.arrays import Bifacial, Datasheet, Losses
from simulator.scenario.schema.cases import Defect, Severity
from simulator.scenario.schema.finance import (
    PLACEHOLDER_CAPEX_PER_WP,
    PLACEHOLDER_PRICE_PER_KWH,
    CapexItem,
    Contract,
    Debt,
    Finance,
    Insurance,
    Tax,
)
from simulator.scenario.schema.measured import Ageing
from simulator.scenario.schema.repair import MODULE_PRICES, Repair
from simulator.scenario.schema.risk import Risk
from simulator.scenario.schema.root import HEALTHY, Scenario
from simulator.timeline import DatedYear, as_given, in_words, splits

# A percentage whose size is under this, but not 0, was probably meant as a fraction.
_LEAST_LIKELY_PCT: dict[type[Block], dict[str, float]] = {
    Finance: {
        "nominal_discount_rate_pct": 0.5,
        "inflation_pct": 0.2,
        "price_escalation_pct": 0.2,
        "export_price_escalation_pct": 0.2,
        "om_escalation_pct": 0.2,
        "om_pct_of_capex": 0.1,
        "insurance_pct_of_capex": 0.03,
        "self_consumption_pct": 1.01,
    },
    CapexItem: {"pct_of_above": 0.4},
    Insurance: {"deductible_pct": 0.11},
    Debt: {"share_pct": 1.01, "rate_pct": 0.3},
    Contract: {"share_pct": 1.01, "escalation_pct": 0.2},
    Tax: {
        "rate_pct": 1,
        "credit_pct_of_capex": 1,
        "basis_reduction_pct": 1.01,
        "credit_escalation_pct": 0.2,
    },
    Ageing: {"rate_pct_per_year": 0.04},
    Risk: {"yield_sigma_pct": 0.3, "weather_sigma_pct": 0.3, "price_sigma_pct": 0.41},
    Warranty: {"first_year_pct": 1.01, "final_pct": 1.01},
    Bifacial: {"bifaciality_pct": 1.01},
    Datasheet: {"isc_pct_per_k": 0.002, "voc_pct_per_k": 0.02, "power_pct_per_k": 0.02},
    Losses: {name: 0.1 for name in Losses.model_fields if name.endswith("_pct")},
    Defect: {"rate_pct_per_year": 0.1, "loss_pct": 0.34, "max_loss_pct": 0.6},
    DefectType: {"rate_pct_per_year": 0.1, "loss_pct": 0.34},
    Severity: {"current_loss_pct": 1, "inactive_area_pct": 1, "voltage_loss_pct": 0.2},
}
_FASTEST_LIKELY_AGEING_PCT = 4
_DOLLARS = ("USD", "US$", "$")
_NEAR_A_DOLLAR = (*_DOLLARS, "EUR", "€", "GBP", "£", "CHF", "CAD", "AUD", "NZD", "SGD")


def likely_fractions(value: object, key: Key = ()) -> Iterator[Problem]:
    """Percentages such as a discount rate of 0.08, anywhere in `value`."""
    if isinstance(value, Block):
        for name, least in _LEAST_LIKELY_PCT.get(type(value), {}).items():
            pct = getattr(value, name)
            if pct and abs(pct) < least and name in value.model_fields_set:
                yield Problem(
                    f"This is a percentage, so {pct:g} means {pct:g} %.",
                    f"For {100 * pct:g} %, write {100 * pct:g}; to confirm, write `{pct:g} %`.",
                    key=(*key, name),
                )
        value = dict(value)
    if isinstance(value, list):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for part, inner in value.items():
            yield from likely_fractions(inner, (*key, part))


def money_warnings(scenario: Scenario, nameplate_w: float) -> Iterator[Problem]:
    finance = scenario.finance
    needs_price = not finance.is_all_contracted(
        replace(scenario.timeline, years=scenario.longest_life)
    )
    for name, placeholder in (
        ("capex", f"{PLACEHOLDER_CAPEX_PER_WP:g} per Wp"),
        ("price_per_kwh", f"{PLACEHOLDER_PRICE_PER_KWH:.2f} per kWh"),
    ):
        if getattr(finance, name) is None and (
            _needs_capex(finance) if name == "capex" else needs_price
        ):
            message = f"No `{name}` is given, so {placeholder} is used as a placeholder."
            remedy = "Give your own before relying on any amount of money."
            yield Problem(message, remedy, key=("finance", name))
    yield from _magnitudes(finance, nameplate_w)
    yield from _terms(finance)
    yield from _perhaps_paid(scenario)
    unset = [name for name in MODULE_PRICES if name not in scenario.repair.model_fields_set]
    if unset and finance.currency.upper() not in _DOLLARS and scenario.cases:
        values = ", ".join(f"`{name}` {getattr(Repair(), name):g}" for name in unset)
        message = f"Default repair costs in US dollars are used as {finance.currency}: {values}."
        yield Problem(message, "Give your own under `repair`.", key=("finance", "currency"))


def _perhaps_paid(scenario: Scenario) -> Iterator[Problem]:
    """Costs that have only a year, part of which is past."""
    timeline = scenario.timeline
    years: dict[Key, int | None] = {
        ("finance", "replacements", n, "year"): item.year
        for n, item in enumerate(scenario.finance.replacements)
    }
    for name, case in scenario.cases.items() if timeline.has_stub else ():
        years |= {("cases", name, "events", n, "year"): e.year for n, e in enumerate(case.events)}
        routine = (
            (n, d)
            for n, d in enumerate(case.defects)
            if d.repaired_after_days is not None and not d.arrival
        )
        years |= {("cases", name, "defects", n, "onset_year"): d.onset_year for n, d in routine}
    for key, year in years.items():
        if timeline.has_stub and year == timeline.first_year and not isinstance(year, DatedYear):
            message = (
                f"Year {year} holds the valuation date, and all of this cost is taken to come "
                "after it."
            )
            yield Problem(message, "Give its day: before the valuation date it is sunk.", key=key)


def _needs_capex(finance: Finance) -> bool:
    """A purchase does only for what is reckoned from the capex."""
    tax, debt = finance.tax, finance.debt
    has_own_om = finance.om_per_year is not None or finance.om_per_kwp_year is not None
    return bool(
        finance.purchase_price is None
        or finance.om_pct_of_capex
        or not (has_own_om or finance.om_pct_of_capex == 0)
        or finance.insurance_pct_of_capex
        or (tax and (tax.credit_pct_of_capex or not tax.step_up))
        or (debt and debt.share_pct)
    )


def _terms(finance: Finance) -> Iterator[Problem]:
    tax, debt = finance.tax, finance.debt
    is_us = tax and tax.credit_pct_of_capex and isinstance(tax.depreciation, str)
    if tax and is_us and tax.basis_reduction_pct is None:
        yield Problem(
            "With MACRS, half of this credit is taken off the capex that is depreciated.",
            "Confirm this with `basis_reduction_pct: 50`, or give your own share.",
            key=("finance", "tax", "credit_pct_of_capex"),
        )
    if tax and tax.credit_pct_of_capex and tax.credit_per_kwh:
        yield Problem(
            "Both an investment credit and a production credit are counted.",
            "Check that the plant may take both.",
            key=("finance", "tax", "credit_per_kwh"),
        )
    policy = finance.insurance
    if policy and policy.insured_value is not None and policy.deductible_pct is None:
        message = "`insured_value` is used only for `deductible_pct`, which is not given."
        remedy = "Add that; or give `limit` for the most that is paid."
        yield Problem(message, remedy, key=("finance", "insurance", "insured_value"))
    if debt and debt.sculpted_dscr and (debt.covenant_dscr or 0) > debt.sculpted_dscr:
        yield Problem(
            "The covenant is above `sculpted_dscr`, so even the healthy plant breaches it.",
            "Check whether the two are swapped.",
            key=("finance", "debt", "covenant_dscr"),
        )


def _prices(finance: Finance) -> Iterator[tuple[Key, float]]:
    """Each typed amount for a kWh; of those by year, the highest."""
    for name in ("price_per_kwh", "export_price_per_kwh"):
        price = getattr(finance, name)
        if isinstance(price, dict):
            year = max(price, key=price.__getitem__)
            yield (name, year), price[year]
        elif isinstance(price, float):
            yield (name,), price
    for index, contract in enumerate(finance.contracts):
        yield ("contracts", index, "price_per_kwh"), contract.price_per_kwh
    if finance.tax:
        yield ("tax", "credit_per_kwh"), finance.tax.credit_per_kwh


def _magnitudes(finance: Finance, nameplate_w: float) -> Iterator[Problem]:
    near_a_dollar = finance.currency.upper() in _NEAR_A_DOLLAR
    per_wp = finance.capex / nameplate_w if isinstance(finance.capex, float) else None
    if per_wp and (per_wp < 0.05 or (near_a_dollar and per_wp > 20)):
        yield Problem(
            f"This capex is {per_wp:.3g} per Wp of the plant's {nameplate_w / 1000:,.1f} kWp.",
            "Give the total for the whole plant, without thousands marks.",
            key=("finance", "capex"),
        )
        per_wp = None
    # In any currency, a kWh that paid for more than a watt of plant would repay it in months.
    highest = 1.5 if near_a_dollar else 2 * per_wp if per_wp else 20
    for key, price in _prices(finance):
        if price > highest:
            yield Problem(
                f"{price:g} {finance.currency} for a kWh looks like a price per MWh, or in cents.",
                f"If so, write {price / 1000:g} or {price / 100:g}.",
                key=("finance", *key),
            )
    for name, line in finance.capex.items() if isinstance(finance.capex, dict) else ():
        if near_a_dollar and isinstance(line, CapexItem) and (line.per_wp or 0) > 20:
            message = f"{line.per_wp:g} {finance.currency} for a watt looks like a cost per kWp."
            yield Problem(message, "If so, divide it by 1000.", key=("finance", "capex", name))


def loss_warnings(scenario: Scenario) -> Iterator[Problem]:
    rate = scenario.ageing.rate_pct_per_year or 0
    if rate > _FASTEST_LIKELY_AGEING_PCT:
        message = f"{rate:g} % a year is far above the rates measured on whole plants."
        remedy = "Give one year's loss, not the lifetime's: 0.5 is typical."
        yield Problem(message, remedy, key=("ageing", "rate_pct_per_year"))
    for name, case in scenario.cases.items():
        if case.is_empty:
            message = f"This case has no defects, so it equals `{HEALTHY}`."
            yield Problem(message, "Add `defects`, or remove it.", key=("cases", name))
        for index, defect in enumerate(case.defects):
            yield from _defect_warnings(defect, scenario, ("cases", name, "defects", index))
        yield from _measure_warnings(scenario, name)
        for index, event in enumerate(case.events):
            if event.year is None:
                message = "This event has no `year`, so only `pvdefect risk` counts it."
                remedy = "Give a `year` to see in a deterministic run what it costs when it comes."
                yield Problem(message, remedy, key=("cases", name, "events", index))


def _measure_warnings(scenario: Scenario, name: str) -> Iterator[Problem]:
    case, timeline = scenario.cases[name], scenario.timeline
    other = scenario.cases.get(case.like or "")
    done = (
        [measure for measure in other.measures if timeline.is_past(measure.year)] if other else []
    )
    if any(measure not in case.measures for measure in done):
        yield Problem(
            f"`like` does not take the measures of {case.like!r}, even those already done.",
            "List those in this case too.",
            key=("cases", name, "like"),
        )
    for index, measure in enumerate(case.measures):
        if case.like and timeline.is_past(measure.year) and measure not in done:
            yield Problem(
                f"This measure is before the valuation, {in_words(timeline.now)}, so its gain "
                "leaves out its cost.",
                f"To weigh doing it now, give `year: {as_given(timeline.now)}`. Years count from "
                "the plant's first.",
                key=("cases", name, "measures", index, "year"),
            )


def _defect_warnings(defect: Defect, scenario: Scenario, key: Key) -> Iterator[Problem]:
    if defect.arrival and splits(year := defect.onset_year):
        message = f"Chance is reckoned in whole years, so it counts from the start of year {year}."
        yield Problem(message, "Give a year, to confirm it.", key=(*key, "onset_year"))
    if defect.seed and not defect.is_placed_at_random:
        message = "`seed` is not used, because the placement is not random."
        yield Problem(message, "Add `placement: random`, or remove it.", key=(*key, "seed"))
    arrays = (
        [scenario.arrays[defect.array - 1]] if isinstance(defect.array, int) else scenario.arrays
    )
    modules = sum(array.modules for array in arrays)
    share = defect.modules_pct
    pct = max(share.values()) if isinstance(share, dict) else share
    if pct and pct * modules / 100 < 0.5:
        message = f"{pct:g} % of {modules:,} modules rounds to none."
        remedy = (
            f"This is a percentage: for {100 * pct:g} %, write {100 * pct:g}. Or give `modules`."
        )
        yield Problem(message, remedy, key=(*key, "modules_pct"))
