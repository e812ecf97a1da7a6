"""Sells the plant's output hour by hour, at the prices alone."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from simulator.economics import terms
from simulator.economics.meter import Meter, demand_kw
from simulator.economics.sales import SALES_ROWS, Sales, earnings, per_kwh
from simulator.economics.tax import production_credit
from simulator.scenario.schema.finance import PLACEHOLDER_PRICE_PER_KWH, Finance
from simulator.timeline import Timeline
from simulator.vectors import Bools, Floats, Ints


class Tariff:
    """Prices and demand over the plant's hours.

    `prices`, `export_prices` [per kWh] and `load` [kW] hold 8,760 hours, and are given where the
    finance block names a file of hours.
    """

    def __init__(
        self,
        finance: Finance,
        timeline: Timeline,
        hour_of_year: Ints,
        weight_h: Floats,
        prices: Floats | None = None,
        export_prices: Floats | None = None,
        load: Floats | None = None,
        meter: Meter | None = None,
    ) -> None:
        if finance.load is not None and load is None:
            raise ValueError("The finance block names a load file, but its hours were not given.")
        self._finance, self._timeline, self._weight_h = finance, timeline, weight_h
        self._meter, given = meter or Meter(), finance.price_per_kwh
        given = PLACEHOLDER_PRICE_PER_KWH if given is None else given
        self._price = self._export_price = _Price.of(given, prices, hour_of_year, timeline)
        if (given := finance.export_price_per_kwh) is not None or export_prices is not None:
            self._export_price = _Price.of(given, export_prices, hour_of_year, timeline)
        self._load = None if load is None else demand_kw(load, hour_of_year)
        share_pct = finance.self_consumption_pct
        self._export_share = 0.0 if share_pct is None else 1 - share_pct / 100
        self._stub_h = weight_h * timeline.is_ahead(hour_of_year)

    @property
    def adds_up(self) -> bool:
        """Whether a kWh earns the same whatever else the plant gives in that hour."""
        return self._load is None and self._meter.limit_kw is None

    def sales(self, output_kw: Floats, years: Ints | None = None) -> Sales:
        """Sell an output of shape [years, hours]. By default its years run from 1."""
        years = np.arange(1, len(output_kw) + 1) if years is None else years
        sold = self._sales(output_kw, years, self._weight_h)
        if self._timeline.has_stub and (rows := years == self._timeline.first_year).any():
            stub = self._sales(output_kw[rows], years[rows], self._stub_h)
            for whole, part in ((sold, stub), (sold.margin, stub.margin)):
                for row in SALES_ROWS if whole else ():
                    getattr(whole, row)[rows] = getattr(part, row)
        return sold

    def output_kwh(self, output_kw: Floats, years: Ints | None = None) -> Floats:
        """Before the meter, in the hours that `sales` counts."""
        years = np.arange(1, len(output_kw) + 1) if years is None else years
        is_first = years == self._timeline.first_year
        return np.where(is_first, output_kw @ self._stub_h, output_kw @ self._weight_h)

    def sales_in(self, hours: Bools, output_kw: Floats) -> Sales:
        """Of these hours of every year, whether or not they are past."""
        within = copy(self)
        within._price, within._export_price = (
            self._price.of_hours(hours),
            self._export_price.of_hours(hours),
        )
        within._load = None if self._load is None else self._load[hours]
        within._meter = Meter()
        delivered_kw = self._meter.in_hours(hours).delivered_kw(output_kw[:, hours])
        return within._sales(delivered_kw, self._timeline.all_years, self._weight_h[hours])

    def value_per_kwh(self, sales: Sales, nameplate_kw: float) -> Floats:
        """What each kWh of a small loss, in step with the output, would have earned in each year.

        It is before escalation, and has the production credit in it. With a load it is not the
        mean: a loss comes out of the exports first.
        """
        sold = sales.margin or sales
        unit = earnings(self._finance, self._timeline, nameplate_kw, escalated=False)
        return per_kwh(((unit.revenue + unit.credit) * sold.table).sum(axis=0), sold.energy_kwh)

    def _sales(self, output_kw: Floats, years: Ints, weight_h: Floats) -> Sales:
        if self.adds_up and not self._finance.curtail_at_negative_prices:
            hours = [weight_h * p for p in (1, self._price.hourly, self._export_price.hourly)]
            energy, at_price, at_export_price = np.array(hours) @ output_kw.T * self._meter.level
            return Sales(
                energy,
                self._export_share * energy,
                (1 - self._export_share) * at_price * self._price.level(years),
                self._export_share * at_export_price * self._export_price.level(years),
                0 * energy,
            )
        ac_kw, margin = self._meter.delivered_kw(output_kw), None
        if not self.adds_up:
            last_kw = self._meter.at_margin_kw(output_kw)
            share = self._export_share if self._load is None else last_kw > self._load
            margin = self._sell(years, weight_h, last_kw, last_kw * share)
        exported_kw = (
            ac_kw * self._export_share
            if self._load is None
            else np.maximum(ac_kw - self._load, 0.0)
        )
        return self._sell(years, weight_h, ac_kw, exported_kw, margin)

    def _sell(
        self,
        years: Ints,
        weight_h: Floats,
        ac_kw: Floats,
        exported_kw: Floats,
        margin: Sales | None = None,
    ) -> Sales:
        at_price_kw, at_export_price_kw = ac_kw - exported_kw, exported_kw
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
        finance, elapsed = self._finance, self._timeline.elapsed_by_year
        rises = terms.escalations(finance)
        price, rise_pct = self._price, rises.price_pct
        if finance.has_exports:
            price, rise_pct = self._export_price, rises.export_price_pct
        kept = 1 - finance.tax.rate_pct / 100 if finance.tax else 1.0
        worth = np.outer(
            price.level(years) * terms.grown(rise_pct, elapsed[years - 1]) * kept, price.hourly
        )
        return worth < -production_credit(finance, self._timeline, elapsed)[years - 1, None]


@dataclass(frozen=True)
class _Price:
    """The price of an hour is `hourly` times its year's level."""

    hourly: Floats | float
    by_year: Floats | None = None

    @classmethod
    def of(
        cls, given: object, hourly: Floats | None, hour_of_year: Ints, timeline: Timeline
    ) -> "_Price":
        if hourly is not None:
            return cls(hourly[hour_of_year])
        if isinstance(given, dict):
            return cls(1.0, terms.in_force(given, timeline))
        if not isinstance(given, int | float):
            raise ValueError("The finance block names a price file, but its hours were not given.")
        return cls(float(given))

    def level(self, years: Ints) -> Floats:
        return np.ones(years.size) if self.by_year is None else self.by_year[years - 1]

    def of_hours(self, hours: Bools) -> "_Price":
        return _Price(self.hourly[hours]) if isinstance(self.hourly, np.ndarray) else self

    def revenue(self, years: Ints, sold_kw: Floats, weight_h: Floats) -> Floats:
        return np.asarray(sold_kw @ (self.hourly * weight_h) * self.level(years))
