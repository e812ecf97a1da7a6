"""Sells the plant's output hour by hour, at the prices alone."""

from dataclasses import dataclass

import numpy as np

from simulator.economics import terms
from simulator.economics.sales import Sales, earnings, per_kwh
from simulator.economics.tax import production_credit
from simulator.scenario.schema.finance import PLACEHOLDER_PRICE_PER_KWH, Finance
from simulator.vectors import Bools, Floats, Ints


class Tariff:
    """Prices and demand over the plant's hours.

    `prices`, `export_prices` [per kWh] and `load` [kW] hold 8,760 hours, and are given where the
    finance block names a file of hours. `first_year` is the one that the plant is valued from.
    """

    def __init__(
        self,
        finance: Finance,
        hour_of_year: Ints,
        weight_h: Floats,
        prices: Floats | None = None,
        export_prices: Floats | None = None,
        load: Floats | None = None,
        first_year: int = 1,
    ) -> None:
        if finance.load is not None and load is None:
            raise ValueError("The finance block names a load file, but its hours were not given.")
        self._finance, self._weight_h, self._first_year = finance, weight_h, first_year
        given = finance.price_per_kwh
        self._price = _Price.of(
            PLACEHOLDER_PRICE_PER_KWH if given is None else given, prices, hour_of_year
        )
        self._export_price = self._price
        if finance.export_price_per_kwh is not None or export_prices is not None:
            self._export_price = _Price.of(
                finance.export_price_per_kwh, export_prices, hour_of_year
            )
        # A meter that runs backwards is no demand.
        self._load = None if load is None else np.maximum(load[hour_of_year], 0.0)
        share_pct = finance.self_consumption_pct
        self._export_share = 0.0 if share_pct is None else 1 - share_pct / 100
        self._hours = np.array(
            [weight_h * p for p in (1, self._price.hourly, self._export_price.hourly)]
        )

    def sales(self, ac_kw: Floats, years: Ints | None = None) -> Sales:
        """Sell an output of shape [years, hours]. By default its years run from 1."""
        years = np.arange(1, len(ac_kw) + 1) if years is None else years
        if self._load is None and not self._finance.curtail_at_negative_prices:
            share, (energy, at_price, at_export_price) = self._export_share, self._hours @ ac_kw.T
            return Sales(
                energy,
                share * energy,
                (1 - share) * at_price * self._price.level(years),
                share * at_export_price * self._export_price.level(years),
                0 * energy,
            )
        if self._load is None:
            return self._sell(years, ac_kw, ac_kw * self._export_share)
        margin = self._sell(years, ac_kw, np.where(ac_kw > self._load, ac_kw, 0.0))
        return self._sell(years, ac_kw, np.maximum(ac_kw - self._load, 0.0), margin)

    def value_per_kwh(self, sales: Sales) -> Floats:
        """What each kWh of a small loss, in step with the output, would have earned in each year.

        It is before escalation, and has the production credit in it. With a load it is not the
        mean: a loss comes out of the exports first.
        """
        sold = sales.margin or sales
        unit = earnings(self._finance, np.arange(1, sold.energy_kwh.size + 1), None)
        return per_kwh(((unit.revenue + unit.credit) * sold.table).sum(axis=0), sold.energy_kwh)

    def _sell(
        self, years: Ints, ac_kw: Floats, exported_kw: Floats, margin: Sales | None = None
    ) -> Sales:
        weight_h, at_price_kw, at_export_price_kw = self._weight_h, ac_kw - exported_kw, exported_kw
        curtailed_kwh = np.zeros(years.size)
        if self._finance.curtail_at_negative_prices:
            curtailed_kw = self._is_curtailed(years) * (
                exported_kw if self._finance.has_exports else ac_kw
            )
            curtailed_kwh = curtailed_kw @ weight_h
            if self._finance.has_exports:
                at_export_price_kw = exported_kw - curtailed_kw
            else:
                at_price_kw = ac_kw - curtailed_kw
        return Sales(
            ac_kw @ weight_h,
            exported_kw @ weight_h,
            self._price.revenue(years, at_price_kw, weight_h),
            self._export_price.revenue(years, at_export_price_kw, weight_h),
            curtailed_kwh,
            margin,
        )

    def _is_curtailed(self, years: Ints) -> Bools:
        """[year, hour]: whether a kWh sold costs more, after tax, than its production credit."""
        finance, elapsed = self._finance, years + 1.0 - self._first_year
        rises = terms.escalations(finance)
        price, rise_pct = self._price, rises.price_pct
        if finance.has_exports:
            price, rise_pct = self._export_price, rises.export_price_pct
        kept = 1 - finance.tax.rate_pct / 100 if finance.tax else 1.0
        worth = np.outer(price.level(years) * terms.grown(rise_pct, elapsed) * kept, price.hourly)
        return worth < -production_credit(finance, years, elapsed)[:, None]


@dataclass(frozen=True)
class _Price:
    """The price of an hour is `hourly` times its year's level."""

    hourly: Floats | float
    by_year: dict[int, float] | None = None

    @classmethod
    def of(cls, given: object, hourly: Floats | None, hour_of_year: Ints) -> "_Price":
        if hourly is not None:
            return cls(hourly[hour_of_year])
        if isinstance(given, dict):
            return cls(1.0, given)
        if not isinstance(given, int | float):
            raise ValueError("The finance block names a price file, but its hours were not given.")
        return cls(float(given))

    def level(self, years: Ints) -> Floats:
        return terms.in_force(self.by_year, years) if self.by_year else np.ones(years.size)

    def revenue(self, years: Ints, sold_kw: Floats, weight_h: Floats) -> Floats:
        return np.asarray(sold_kw @ (self.hourly * weight_h) * self.level(years))
