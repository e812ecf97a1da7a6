"""A plant's yearly sales, and what they earn once contracts and credits are applied."""

from dataclasses import dataclass, replace

import numpy as np

from simulator.economics import terms
from simulator.economics.contracts import market_and_pay
from simulator.economics.tax import production_credit
from simulator.scenario.schema.finance import Finance
from simulator.timeline import Timeline
from simulator.vectors import Floats

SALES_ROWS = ("energy_kwh", "exported_kwh", "price_revenue", "export_revenue", "curtailed_kwh")


@dataclass(frozen=True)
class Sales:
    """Yearly vectors from year 1, in real terms, as if there were no contract. The year that holds
    the valuation date has only what follows it.

    The two revenues are apart because they escalate apart.
    """

    energy_kwh: Floats
    """All that the plant can give, curtailed or not."""
    exported_kwh: Floats
    """The part that earns the export price; the rest earns the price."""
    price_revenue: Floats
    export_revenue: Floats
    curtailed_kwh: Floats
    """The part that is given up at negative prices, and so is in neither revenue."""
    margin: "Sales | None" = None
    """With a load or a grid limit: the same output, each hour's sold as that hour's last kWh is."""

    @classmethod
    def of(cls, table: Floats) -> "Sales":
        return cls(table[0], table[1], table[2], table[3], table[4])

    @property
    def table(self) -> Floats:
        """[SALES_ROWS, year]. Tables add up, and every cash flow before tax is linear in them."""
        return np.array([getattr(self, row) for row in SALES_ROWS])

    def at_price_level(self, level: float) -> "Sales":
        """With every price but the contracts' scaled, and the same hours curtailed."""
        price, export = self.price_revenue * level, self.export_revenue * level
        return replace(self, price_revenue=price, export_revenue=export, margin=None)

    @property
    def export_share(self) -> Floats:
        return per_kwh(self.exported_kwh, self.energy_kwh)

    @property
    def captured_price(self) -> Floats:
        """The mean price of the energy that earns the price."""
        return per_kwh(self.price_revenue, self.energy_kwh - self.exported_kwh)

    @property
    def captured_export_price(self) -> Floats:
        return per_kwh(self.export_revenue, self.exported_kwh)


@dataclass(frozen=True)
class Earnings:
    """What one unit of each row of a sales table brings in, as [SALES_ROWS, year]."""

    price_revenue: Floats
    export_revenue: Floats
    contract_revenue: Floats
    credit: Floats
    curtailed_kwh: Floats

    @property
    def revenue(self) -> Floats:
        return self.price_revenue + self.export_revenue + self.contract_revenue

    def revenue_of(self, sales: Sales) -> Floats:
        return np.asarray((self.revenue * sales.table).sum(axis=0))


def earnings(
    finance: Finance, timeline: Timeline, nameplate_kw: Floats | float, escalated: bool = True
) -> Earnings:
    """For each year from 1, in nominal terms or before escalation.

    Contracts take their share of what is sold: the exports, where some energy is used on site.
    What they take is paid for in every hour, and so is never curtailed.
    """
    elapsed, rises = timeline.elapsed_by_year * escalated, terms.escalations(finance)
    market, pay = market_and_pay(finance, timeline, nameplate_kw, escalated)
    energy, exported, at_price, at_export_price, curtailed = range(len(SALES_ROWS))
    unit = Earnings(*np.zeros((5, len(SALES_ROWS), timeline.years)))
    unit.price_revenue[at_price] = terms.grown(rises.price_pct, elapsed)
    unit.export_revenue[at_export_price] = terms.grown(rises.export_price_pct, elapsed) * market
    if not finance.has_exports:
        unit.price_revenue[at_price] *= market
    sold = exported if finance.has_exports else energy
    unit.contract_revenue[sold] = pay
    unit.curtailed_kwh[curtailed] = market
    unit.credit[energy] = production_credit(finance, timeline, elapsed)
    unit.credit[curtailed] = -unit.credit[energy] * market
    return unit


def per_kwh(amount: Floats, energy_kwh: Floats) -> Floats:
    """`amount / energy_kwh`, and 0 in a year without energy."""
    ratio: Floats = np.divide(amount, energy_kwh, out=np.zeros(amount.shape), where=energy_kwh > 0)
    return ratio
