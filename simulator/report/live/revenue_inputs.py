"""The inputs that say what a kWh earns: prices and contracts."""

from dataclasses import replace

from simulator.economics import terms
from simulator.report.live.entries import (
    ANY,
    NOT_NEGATIVE,
    PLACEHOLDER,
    RATE,
    SHARE,
    Entry,
    Group,
    escalation_entry,
    following,
    longest_timeline,
    part_entries,
    percent_entry,
    years_entry,
)
from simulator.report.live.prices import Pricing
from simulator.scenario.schema.finance import PLACEHOLDER_PRICE_PER_KWH, Contract, Finance
from simulator.study.result import Study
from simulator.timeline import Timeline, splits

_LABELS = {"price": "Price", "export_price": "Export price"}


def revenue_groups(study: Study) -> list[Group]:
    scenario = study.inputs.scenario
    finance = scenario.finance
    return [
        Group("Revenue", _prices(finance, Pricing.of(study))),
        *(
            Group(
                f"Contract {number}", _contract(contract, number, finance, longest_timeline(study))
            )
            for number, contract in enumerate(finance.contracts, 1)
        ),
    ]


def yearly_price_groups(study: Study) -> list[Group]:
    """A cell for every year, so that any year's price can be typed over."""
    scenario, groups = study.inputs.scenario, []
    for name, label in _LABELS.items():
        given = getattr(scenario.finance, f"{name}_per_kwh")
        if not isinstance(given, dict):
            continue
        entries = []
        for year, price in enumerate(terms.in_force(given, longest_timeline(study)).tolist(), 1):
            entry = Entry(f"{label} in year {year}", price, f"{study.currency}/kWh", limits=ANY)
            if any(splits(day) and day == year for day in given):
                entry = replace(entry, note="Two prices, each by its share of the energy.")
            elif (
                year > 1
                and year not in given
                and not any(splits(day) and day == year - 1 for day in given)
            ):
                before = f"{{{name}_by_year[{year - 2}]}}"
                entry = replace(entry, formula=before, note="Follows the year before.")
            entries.append(entry)
        entries[0] = replace(entries[0], note=f"Formulas know these as {name}_by_year.")
        groups.append(Group(f"{label} by year, before escalation", entries, f"{name}_by_year"))
    return groups


def _price(name: str, given: object, is_hourly: bool, currency: str) -> list[Entry]:
    """Nothing where the price goes by year: it has a group of its own."""
    label = _LABELS[name]
    if is_hourly:
        level = percent_entry(f"{label} level", 100, "of the file's prices", f"{name}_level", ANY)
        return [replace(level, note="Scales every hour's price.")]
    if isinstance(given, dict):
        return []
    price = given if isinstance(given, float | int) else PLACEHOLDER_PRICE_PER_KWH
    note = PLACEHOLDER if given is None else ""
    return [Entry(label, price, f"{currency}/kWh", f"{name}_per_kwh", ANY, note=note)]


def _prices(finance: Finance, pricing: Pricing) -> list[Entry]:
    rises, currency = terms.escalations(finance), finance.currency
    price = _price("price", finance.price_per_kwh, pricing.hourly_price, currency)
    rise, given = rises.price_pct, finance.price_escalation_pct
    entries = [
        *price,
        escalation_entry("Price escalation", rise, "price_escalation", given, "inflation"),
    ]
    if not finance.has_exports:
        return entries
    if (share := finance.self_consumption_pct) is not None:
        entries.append(percent_entry("Used on site", share, "of energy", "self_consumption", SHARE))
    own = finance.export_price_per_kwh
    given_price = finance.price_per_kwh if own is None else own
    export = _price("export_price", given_price, pricing.hourly_export_price, currency)
    if export and own is None:
        export = [following(export[0], own, price[0].name)]
    rise, given = rises.export_price_pct, finance.export_price_escalation_pct
    return [
        *entries,
        *export,
        escalation_entry(
            "Export price escalation", rise, "export_price_escalation", given, "price_escalation"
        ),
    ]


def _contract(contract: Contract, number: int, finance: Finance, timeline: Timeline) -> list[Entry]:
    label, name = f"Contract {number}", f"contract_{number}"
    sold = "of exports" if finance.has_exports else "of energy"
    share = percent_entry(f"{label} share", contract.share_pct, sold, f"{name}_share", SHARE)
    until_year = contract.until_year or timeline.years
    return [
        Entry(
            f"{label} price",
            contract.price_per_kwh,
            f"{finance.currency}/kWh",
            f"{name}_price",
            NOT_NEGATIVE,
            note="In its first year, in the money of that year.",
        ),
        percent_entry(
            f"{label} escalation",
            contract.escalation_pct,
            "a year, nominal",
            f"{name}_escalation",
            RATE,
        ),
        replace(share, note="Shares that overlap past 100 % give #N/A." * (number > 1)),
        years_entry(f"{label} first year", contract.from_year, "year", f"{name}_from_year"),
        years_entry(f"{label} last year", until_year, "year", f"{name}_until_year"),
        *part_entries(
            f"{label} part of its first year",
            f"{name}_from_part",
            timeline,
            contract.from_year,
            timeline.years,
        ),
        *part_entries(
            f"{label} part of its last year", f"{name}_until_part", timeline, 1, until_year
        ),
        *[
            Entry(
                f"{label} pays for at most",
                contract.max_kw or 0,
                "kWp",
                f"{name}_max_kw",
                NOT_NEGATIVE,
            )
        ]
        * bool(contract.max_kw),
    ]
