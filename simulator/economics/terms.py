"""A finance block's amounts and rates, with what it leaves out filled in."""

from dataclasses import dataclass

import numpy as np

from simulator.scenario.base import MAX_YEARS
from simulator.scenario.schema.finance import (
    DEFAULT_OM_PCT_OF_CAPEX,
    PLACEHOLDER_CAPEX_PER_WP,
    CapexItem,
    Finance,
)
from simulator.timeline import Timeline
from simulator.vectors import Floats


@dataclass(frozen=True)
class Escalations:
    """Yearly nominal rises [%]."""

    price_pct: float
    export_price_pct: float
    om_pct: float
    credit_pct: float


def escalations(finance: Finance) -> Escalations:
    price = _given_or(finance.price_escalation_pct, finance.inflation_pct)
    credit = finance.tax.credit_escalation_pct if finance.tax else None
    return Escalations(
        price_pct=price,
        export_price_pct=_given_or(finance.export_price_escalation_pct, price),
        om_pct=_given_or(finance.om_escalation_pct, finance.inflation_pct),
        credit_pct=_given_or(credit, finance.inflation_pct),
    )


def grown(rise_pct: float, elapsed_years: Floats) -> Floats:
    return np.asarray((1 + rise_pct / 100) ** elapsed_years)


def in_force(from_year: dict[int, float], timeline: Timeline) -> Floats:
    """In each year from 1. Each value holds until the next, and the first also before it. In a year
    in which it changes, each counts by its energy."""
    first, *later = sorted(from_year)
    values = np.full(timeline.years, float(from_year[first]))
    for year in later:
        share = timeline.share_between(year, MAX_YEARS)
        values = values * (1 - share) + from_year[year] * share
    return values


def discount_years(finance: Finance, timeline: Timeline) -> Floats:
    """For each date, over how long its cash flow is discounted."""
    return timeline.midpoints if finance.timing == "mid_period" else timeline.elapsed


def outlay(finance: Finance, timeline: Timeline, nameplate_kw: float) -> float | None:
    """What is paid for the plant on the valuation date. None if that is sunk."""
    if finance.purchase_price is not None:
        return finance.purchase_price
    return total_capex(finance, nameplate_kw) if timeline.is_new else None


def capex_items(finance: Finance) -> dict[str, float | CapexItem]:
    """The capex as named lines, however it was given."""
    if isinstance(finance.capex, dict):
        return finance.capex
    if finance.capex is None:
        return {"Capex": CapexItem(per_wp=PLACEHOLDER_CAPEX_PER_WP)}
    return {"Capex": finance.capex}


def capex_amounts(finance: Finance, nameplate_kw: float) -> dict[str, float]:
    """What each line of the capex costs."""
    amounts: dict[str, float] = {}
    for name, item in capex_items(finance).items():
        if not isinstance(item, CapexItem):
            amounts[name] = item
        elif item.pct_of_above is not None:
            amounts[name] = sum(amounts.values()) * item.pct_of_above / 100
        else:
            amounts[name] = (item.per_wp or 0.0) * nameplate_kw * 1000
    return amounts


def total_capex(finance: Finance, nameplate_kw: float) -> float:
    return float(sum(capex_amounts(finance, nameplate_kw).values()))


def om_pct_of_capex(finance: Finance) -> float:
    """The default applies only where no O&M is given in any form, not even as 0."""
    if finance.om_per_kwp_year is None and finance.om_per_year is None:
        return _given_or(finance.om_pct_of_capex, DEFAULT_OM_PCT_OF_CAPEX)
    return finance.om_pct_of_capex or 0.0


def yearly_om(finance: Finance, nameplate_kw: float) -> float:
    """All forms of O&M together, in real terms."""
    return (
        total_capex(finance, nameplate_kw) * om_pct_of_capex(finance) / 100
        + (finance.om_per_kwp_year or 0.0) * nameplate_kw
        + (finance.om_per_year or 0.0)
    )


def real_rate_pct(nominal_pct: float, inflation_pct: float) -> float:
    return (nominal_pct - inflation_pct) / (1 + inflation_pct / 100)


def _given_or(value: float | None, default: float) -> float:
    return default if value is None else value
