"""What must hold between the finance block's years, and the plant's."""

from collections.abc import Iterator

from simulator.conventions import HOURS_PER_YEAR
from simulator.errors import Key, Problem
from simulator.scenario.checks.defects import after_last_year
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.schema.finance import Debt
from simulator.timeline import DatedYear, end_of, in_words, start_of


def check_finance(draft: PartlyRead) -> Iterator[Problem]:
    finance = draft.scenario.finance
    for index, replacement in enumerate(finance.replacements):
        key: Key = ("finance", "replacements", index, "year")
        if draft.sound(*key):
            yield from after_last_year(draft, replacement.year, key)
    key = ("finance", "debt", "term_years")
    if finance.debt and draft.sound(*key):
        yield from _term(draft, finance.debt, key)
    for name in ("price_per_kwh", "export_price_per_kwh"):
        prices = getattr(finance, name)
        if isinstance(prices, dict) and draft.sound("finance", name):
            yield from _late_first_price(draft, prices, ("finance", name))
    if draft.sound("finance", "contracts"):
        yield from _contracts(draft)


def _term(draft: PartlyRead, debt: Debt, key: Key) -> Iterator[Problem]:
    term, timeline = debt.term_years, draft.scenario.timeline
    if debt.balance is None or isinstance(term, DatedYear):
        yield from after_last_year(draft, term, key, draft.scenario.years)
    if debt.balance is None or not draft.is_on_its_timeline:
        return
    left = timeline.years_until_end_of(timeline.years)
    if debt.years_left(timeline) <= 0:
        message = f"The loan ends on {in_words(term)}, before the valuation, and has a `balance`."
        yield Problem(message, "Give a later day, or the years that are left.", key=key)
    elif not isinstance(term, DatedYear) and term > left + 1e-9:
        yield Problem(
            f"With `balance`, this is the years left, and the plant has only {left:.3g}.",
            "Give the loan's remaining years or its last day, or raise `years`.",
            key=key,
        )


def _late_first_price(draft: PartlyRead, prices: dict[int, float], key: Key) -> Iterator[Problem]:
    """Prices must cover every year in which some energy earns them."""
    scenario, first = draft.scenario, min(prices, default=None)
    if first is None:
        yield Problem("There are no prices here.", "Give at least one, as in {1: 0.07}.", key=key)
        return
    if not draft.is_on_its_timeline or not draft.sound("finance", "contracts"):
        return
    finance, timeline = scenario.finance, scenario.timeline
    is_sold = key[-1] == "export_price_per_kwh" or not finance.has_exports
    needed = finance.first_on_market(timeline) if is_sold else start_of(timeline.now)
    if needed is not None and needed < start_of(first):
        year = int(needed // HOURS_PER_YEAR) + 1
        remedy = f"Add a price for year {year}. Each holds from its year until the next."
        yield Problem(f"The first price is for {in_words(first)}.", remedy, key=key)


def _contracts(draft: PartlyRead) -> Iterator[Problem]:
    finance = draft.scenario.finance
    for index, contract in enumerate(finance.contracts):
        key = ("finance", "contracts", index)
        yield from after_last_year(draft, contract.from_year, (*key, "from_year"))
        so_far = finance.model_copy(update={"contracts": finance.contracts[: index + 1]})
        for year in sorted((other.from_year for other in so_far.contracts), key=start_of):
            is_own = start_of(contract.from_year) <= start_of(year) < end_of(contract.last_year)
            if is_own and (taken := so_far.contracted_pct(start_of(year))) > 100 + 1e-9:
                yield Problem(
                    f"With this one, the contracts take {taken:g} % of the output "
                    f"{'on' if isinstance(year, DatedYear) else 'in'} {in_words(year)}.",
                    "Lower a `share_pct`, or let one start in the year after the other's "
                    "`until_year`.",
                    key=key,
                )
                break
