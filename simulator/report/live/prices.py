"""How a kWh's price is put in formulas: an input where it is flat, values where it is hourly."""

from collections.abc import Callable
from dataclasses import dataclass

from simulator.economics.sales import Sales, per_kwh
from simulator.report.document import Column, Values
from simulator.report.live.grid import Line, Source
from simulator.scenario.schema.finance import Finance
from simulator.study.result import Study
from simulator.timeline import splits
from simulator.vectors import Floats

MARKET_SHARE = "{shared.market_pct}/100"


@dataclass(frozen=True)
class Pricing:
    """Its formulas are for each kWh generated, before escalation, in a grid that has `lines`.

    `year` and `market` are formulas too: the year, and the share that no contract takes.
    """

    finance: Finance
    has_load: bool
    hourly_price: bool
    hourly_export_price: bool

    @classmethod
    def of(cls, study: Study) -> "Pricing":
        inputs, finance = study.inputs, study.inputs.scenario.finance
        has_load, hourly_price = inputs.load is not None, inputs.prices is not None
        hourly_export_price = inputs.export_prices is not None or (
            finance.has_exports and hourly_price and finance.export_price_per_kwh is None
        )
        return cls(finance, has_load, hourly_price, hourly_export_price)

    @property
    def contracts(self) -> list[str]:
        """What the names of each contract's inputs begin with."""
        return [f"contract_{n}" for n, _ in enumerate(self.finance.contracts, 1)]

    def contract_share(self, name: str, year: str, size_kw: str = "nameplate_kwp") -> str:
        contract = self.finance.contracts[self.contracts.index(name)]
        share = f"MIN({name}_share,{name}_max_kw/{size_kw})" if contract.max_kw else f"{name}_share"
        ends = ("from", contract.from_year), ("until", contract.until_year)
        if parts := [
            f"-IF({year}={name}_{end}_year,1-{name}_{end}_part,0)"
            for end, day in ends
            if splits(day)
        ]:
            share += f"*MAX(1{''.join(parts)},0)"
        return f"IF(AND({year}>={name}_from_year,{year}<={name}_until_year),{share},0)"

    def credit(self, year: str) -> str:
        """For each kWh that is used or sold."""
        is_split = self.finance.tax and splits(self.finance.tax.credit_years)
        return (
            f"IF({year}<=credit_years,credit_per_kwh,0)"
            + f"*IF({year}=credit_years,credit_part,1)" * bool(is_split)
        )

    def revenues(self) -> dict[str, str]:
        """In nominal terms, in a grid whose rows have a year and their `shared` schedules."""
        parts = {
            "price_revenue": f"{self.price_part('{row.year}', MARKET_SHARE)}*{{shared.price_index}}"
        }
        if self.finance.has_exports:
            parts["export_revenue"] = (
                f"{self.export_part('{row.year}', MARKET_SHARE)}*{{shared.export_price_index}}"
            )
        if self.finance.contracts:
            parts["contract_revenue"] = self.of_sold("{shared.contract_pay}")
        return parts

    def price_part(self, year: str, market: str) -> str:
        price = "{row.captured}*price_level" if self.hourly_price else self._price("price", year)
        if self.finance.has_exports:
            return f"(1-{self._export_share})*{price}"
        return self._on_market(price, market, self.hourly_price)

    def export_part(self, year: str, market: str) -> str:
        price = self._price("export_price", year)
        if self.hourly_export_price:
            price = "{row.captured_export}*export_price_level"
        return self.of_sold(self._on_market(price, market, self.hourly_export_price))

    def curtailed_part(self, market: str) -> str:
        return self.of_sold(f"{market}*" * bool(self.contracts) + "{row.curtailed_pct}/100")

    def of_sold(self, amount: str) -> str:
        """From an amount for each kWh that is sold."""
        return f"{self._export_share}*{amount}" if self.finance.has_exports else amount

    def lost_kwh(self, year: str) -> str:
        """All that a kWh brings in, as `Tariff.value_per_kwh` has it."""
        shares = {name: self.contract_share(name, year) for name in self.contracts}
        market = f"(1-{'-'.join(shares.values())})"
        parts = [self.price_part(year, market)]
        parts += [self.export_part(year, market)] * self.finance.has_exports
        parts += [self.of_sold(f"{share}*{name}_price") for name, share in shares.items()]
        if self.finance.tax and self.finance.tax.credit_years:
            kept = f"*(1-{self.curtailed_part(market)})" * self.finance.curtail_at_negative_prices
            parts.append(self.credit(year) + kept)
        return "+".join(parts)

    def _price(self, name: str, year: str) -> str:
        given = getattr(self.finance, f"{name}_per_kwh")
        if given is None and isinstance(self.finance.price_per_kwh, dict):
            return self._price("price", year)
        return f"INDEX({name}_by_year,{year})" if isinstance(given, dict) else f"{name}_per_kwh"

    def _on_market(self, price: str, market: str, is_hourly: bool) -> str:
        """A captured price already counts the curtailed hours as 0."""
        if self.finance.curtail_at_negative_prices and not is_hourly:
            price += "*(1-{row.curtailed_pct}/100)"
        return f"{market}*{price}" if self.contracts else price

    @property
    def _export_share(self) -> str:
        return "{row.exported_pct}/100" if self.has_load else "(1-self_consumption)"

    def _curtailed_pct(self, sales: Sales) -> Floats:
        sold_kwh = sales.exported_kwh if self.finance.has_exports else sales.energy_kwh
        return 100 * per_kwh(sales.curtailed_kwh, sold_kwh)

    def lines(
        self, sales_of: Callable[[Source], Sales], pick: Callable[[Source, Floats], Values]
    ) -> list[Line[Source]]:
        """The figures that only the hours can give. `pick` takes a block's rows from the years."""

        def line(key: str, column: Column, yearly: Callable[[Sales], Floats]) -> Line[Source]:
            return Line(key, column, lambda source: pick(source, yearly(sales_of(source))))

        unit = f"{self.finance.currency}/kWh"
        lines = []
        if self.has_load:
            column = Column("Exported", "%", "percent")
            lines.append(line("exported_pct", column, lambda sales: 100 * sales.export_share))
        if self.hourly_price:
            column = Column("Price captured, before escalation", unit, "price")
            lines.append(line("captured", column, lambda sales: sales.captured_price))
        if self.hourly_export_price:
            column = Column("Export price captured, before escalation", unit, "price")
            lines.append(line("captured_export", column, lambda sales: sales.captured_export_price))
        if self.finance.curtail_at_negative_prices:
            column = Column("Sales in hours that lose money", "%", "percent")
            lines.append(line("curtailed_pct", column, self._curtailed_pct))
        return lines
