"""A plant's cash flows. Every vector starts at the valuation date, then one value a period."""

from dataclasses import dataclass

import numpy as np

from simulator.economics import terms
from simulator.economics.case_amounts import CaseAmounts
from simulator.economics.sales import Earnings, Sales, earnings
from simulator.economics.tax import TaxAccount, depreciation, tax_account
from simulator.scenario.schema.finance import Finance
from simulator.timeline import Timeline
from simulator.vectors import Floats, Ints


@dataclass(frozen=True)
class Indices:
    """What one unit at the valuation date has grown to; `discount` brings it back."""

    inflation: Floats
    price: Floats
    export_price: Floats
    om: Floats
    discount: Floats


@dataclass(frozen=True)
class ProjectFlows:
    """The plant without its financing, in nominal terms. Costs are positive."""

    year: Ints
    indices: Indices
    per_unit: Earnings
    """For every year from 1."""
    energy_kwh: Floats
    curtailed_kwh: Floats
    """The part of the energy that is given up at negative prices."""
    price_revenue: Floats
    export_revenue: Floats
    contract_revenue: Floats
    capex: Floats
    """Or the purchase price."""
    om: Floats
    insurance: Floats
    replacements: Floats
    decommissioning: Floats
    running_costs: Floats
    """The four above together."""
    repairs: Floats
    warranty_income: Floats
    insurance_income: Floats
    net_costs: Floats
    """Running costs and repairs, less what warranty and insurance pay."""
    operating: Floats
    """Revenue less net costs."""
    depreciation: Floats
    tax: TaxAccount
    investment_credit: Floats
    tax_credit: Floats
    """The investment and production credits together."""
    net: Floats

    @property
    def revenue(self) -> Floats:
        return self.price_revenue + self.export_revenue + self.contract_revenue

    @property
    def delivered_kwh(self) -> Floats:
        return self.energy_kwh - self.curtailed_kwh

    @property
    def discounted(self) -> Floats:
        return self.net * self.indices.discount


def project_flows(
    finance: Finance,
    nameplate_kw: float,
    sales: Sales,
    timeline: Timeline,
    amounts: CaseAmounts,
) -> ProjectFlows:
    first_year, ahead = timeline.first_year, timeline.ahead
    year, indices = np.arange(first_year - 1, timeline.years + 1), _indices(finance, timeline)
    capex = terms.total_capex(finance, nameplate_kw)

    def dated(yearly: Floats) -> Floats:
        values = np.zeros(year.size)
        values[1:] = yearly[ahead]
        return values

    invested, replacements, decommissioning = np.zeros((3, year.size))
    invested[0] = terms.outlay(finance, timeline, nameplate_kw) or 0.0
    for item in finance.replacements:
        if not timeline.is_past(item.year) and item.year <= timeline.years:
            replacements[item.year - first_year + 1] += item.cost
    replacements *= indices.inflation
    decommissioning[-1] = finance.decommissioning_cost * indices.inflation[-1]
    om = timeline.lengths * terms.yearly_om(finance, nameplate_kw) * indices.om
    insurance = (
        timeline.lengths * (capex * finance.insurance_pct_of_capex / 100) * indices.inflation
    )
    running_costs = om + insurance + replacements + decommissioning
    repairs = dated(amounts.repairs) * indices.inflation
    warranty_income = dated(amounts.warranty_income) * indices.inflation
    insurance_income = dated(amounts.insurance_income) * indices.inflation
    net_costs = running_costs + repairs - warranty_income - insurance_income

    size_kw = nameplate_kw if amounts.nameplate_kw is None else amounts.nameplate_kw
    per_unit, sold = earnings(finance, timeline, size_kw), sales.table

    def earned(by_row: Floats) -> Floats:
        return dated((by_row * sold).sum(axis=0))

    price_revenue, export_revenue = earned(per_unit.price_revenue), earned(per_unit.export_revenue)
    contract_revenue, investment_credit = earned(per_unit.contract_revenue), np.zeros(year.size)
    if finance.tax and first_year == 1:
        investment_credit[1] = capex * finance.tax.credit_pct_of_capex / 100
    tax_credit = investment_credit + earned(per_unit.credit)
    operating = price_revenue + export_revenue + contract_revenue - net_costs
    depreciated = depreciation(finance, capex, timeline)
    tax = tax_account(finance.tax, operating - depreciated)
    return ProjectFlows(
        year=year,
        indices=indices,
        per_unit=per_unit,
        energy_kwh=dated(sales.energy_kwh),
        curtailed_kwh=earned(per_unit.curtailed_kwh),
        price_revenue=price_revenue,
        export_revenue=export_revenue,
        contract_revenue=contract_revenue,
        capex=invested,
        om=om,
        insurance=insurance,
        replacements=replacements,
        decommissioning=decommissioning,
        running_costs=running_costs,
        repairs=repairs,
        warranty_income=warranty_income,
        insurance_income=insurance_income,
        net_costs=net_costs,
        operating=operating,
        depreciation=depreciated,
        tax=tax,
        investment_credit=investment_credit,
        tax_credit=tax_credit,
        net=operating - tax.paid + tax_credit - invested,
    )


def _indices(finance: Finance, timeline: Timeline) -> Indices:
    rises = terms.escalations(finance)
    rates_pct = (
        finance.inflation_pct,
        rises.price_pct,
        rises.export_price_pct,
        rises.om_pct,
    )
    grown = (1 + np.array(rates_pct)[:, None] / 100) ** timeline.elapsed
    owed = terms.grown(finance.nominal_discount_rate_pct, terms.discount_years(finance, timeline))
    return Indices(grown[0], grown[1], grown[2], grown[3], 1 / owed)
