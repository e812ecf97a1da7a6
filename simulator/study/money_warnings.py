"""What the owner should know of a loan, and of how a lost kWh is valued."""

from collections.abc import Iterator

import numpy as np

from simulator.economics.appraisal import Appraisal
from simulator.economics.terms import total_capex
from simulator.errors import Problem

_SCULPTED = ("finance", "debt", "sculpted_dscr")


def loan_warnings(healthy: Appraisal) -> Iterator[Problem]:
    if (equity := healthy.equity) is None:
        return
    balance, finance = equity.loan.balance, healthy.finance
    price, capex = finance.purchase_price, total_capex(finance, healthy.nameplate_kw)
    if price is not None and balance[0] > price:
        message = f"The loan, {balance[0]:,.0f}, is more than the purchase price, {price:,.0f}."
        remedy = "Give the price of the whole plant, before its debt."
        yield Problem(message, remedy, key=("finance", "purchase_price"))
    elif equity.debt.sculpted_dscr and price is None and equity.drawn[0] > capex:
        message = f"The sculpted loan, {balance[0]:,.0f}, is more than the capex, {capex:,.0f}."
        remedy = "Raise `sculpted_dscr`, shorten the term, or size the loan by `share_pct`."
        yield Problem(message, remedy, key=_SCULPTED)
    if (rises := np.flatnonzero(np.diff(balance) > 1e-9 * balance[0])).size:
        before, after = balance[rises[0] : rises[0] + 2]
        remedy = "Few lenders allow that. "
        if finance.replacements and not equity.debt.save_for_replacements:
            remedy += "Add `save_for_replacements: true`, or give level payments by `share_pct`."
        else:
            remedy += "Shorten the term, or give level payments by `share_pct`."
        yield Problem(
            f"In year {healthy.first_year + rises[0]} the sculpted payment does not cover the "
            f"interest, so the loan's balance rises from {before:,.0f} to {after:,.0f} (negative "
            "amortisation).",
            remedy,
            key=_SCULPTED,
        )


def equity_warnings(name: str, appraisal: Appraisal) -> Iterator[Problem]:
    if appraisal.equity and (year := appraisal.negative_equity_cash_year):
        short = -appraisal.equity.net[1:].clip(max=0)
        yield Problem(
            f"In {name!r} the cash to equity is negative in year {year}: the owner must put in "
            f"{short[year - appraisal.first_year]:,.0f} then, and {short.sum():,.0f} in all.",
            "The equity figures take it that they do. A reserve or a smaller loan would cover it.",
            key=("finance", "debt"),
        )


def self_consumption_warnings(healthy: Appraisal) -> Iterator[Problem]:
    """A share of the year says nothing of the hours in which a loss falls."""
    if not 0 < (healthy.finance.self_consumption_pct or 0) < 100:
        return
    sales, ahead = healthy.sales, healthy.timeline.ahead
    on_site, exported = (
        sales.captured_price[ahead].mean(),
        sales.captured_export_price[ahead].mean(),
    )
    if not np.isclose(on_site, exported) or healthy.finance.contracts:
        yield Problem(
            "`self_consumption_pct` cannot tell whether a lost kWh would have been used on site, "
            f"at {on_site:.3g}, or exported, at {exported:.3g}. It is valued at the mean. A loss "
            "comes out of the exports first, so losses and the gains of repairs are likely to be "
            "overstated.",
            "Give the site's hourly `load` in its place.",
            key=("finance", "self_consumption_pct"),
        )
