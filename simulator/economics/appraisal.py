"""The indicators that an investor reads. docs/finance.md defines each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import numpy_financial as npf
import pandas as pd

from simulator.economics import returns, terms
from simulator.economics.case_amounts import CASE_AMOUNTS, CaseAmounts
from simulator.economics.cash_flows import ProjectFlows, project_flows
from simulator.economics.financing import EquityFlows, equity_flows, size_loan
from simulator.economics.loan import Loan
from simulator.economics.sales import Sales
from simulator.economics.tax import TaxAccount, marginal_tax, tax_account
from simulator.scenario.schema.finance import Finance
from simulator.vectors import Bools, Floats

DSCR_DECIMALS = 9
"""Rounding keeps a loan that is sculpted to its covenant from breaching it."""


@dataclass(frozen=True)
class NpvWeights:
    """What one more unit in each year, from year 1, is worth in NPV after tax; 0 if it is past.

    They are exact for a change of any size, unless it moves the year in which losses carried
    forward are used up.
    """

    sales: Floats
    """For each row of `Sales.table`, with contracts and the production credit."""
    cost: Floats
    """For money in real terms that is spent, or that warranty or insurance pays. Positive."""


@dataclass(frozen=True)
class Appraisal:
    """Indicators are worked out when asked for, and are None where none exists."""

    finance: Finance
    nameplate_kw: float
    sales: Sales
    amounts: CaseAmounts
    first_year: int
    project: ProjectFlows
    given_loan: Loan | None

    @cached_property
    def equity(self) -> EquityFlows | None:
        if (debt := self.finance.debt) is None:
            return None
        capex = terms.total_capex(self.finance, self.nameplate_kw)
        loan = self.given_loan or size_loan(self.finance, debt, capex, self.project)
        return equity_flows(self.finance, debt, loan, self.project)

    @property
    def npv(self) -> float:
        return self._present(self.project.net)

    @cached_property
    def irr(self) -> returns.InternalRate:
        """Nominal, with all its roots."""
        return self._internal_rate(self.project.net)

    @property
    def irr_nominal_pct(self) -> float | None:
        return self.irr.pct

    @property
    def irr_real_pct(self) -> float | None:
        nominal = self.irr.pct
        return None if nominal is None else terms.real_rate_pct(nominal, self.finance.inflation_pct)

    @property
    def irr_is_ambiguous(self) -> bool:
        """Whether the NPV is zero at several rates, as it is after most late costs."""
        return self.irr.is_ambiguous

    @property
    def lcoe_real_per_kwh(self) -> float | None:
        return self._levelised(self.project.delivered_kwh * self.project.indices.inflation)

    @property
    def lcoe_nominal_per_kwh(self) -> float | None:
        return self._levelised(self.project.delivered_kwh)

    @property
    def payback_years(self) -> float | None:
        return self._payback(self.project.net)

    @property
    def discounted_payback_years(self) -> float | None:
        return self._payback(self.project.discounted)

    @cached_property
    def equity_irr_pct(self) -> float | None:
        """Nominal."""
        return None if self.equity is None else self._internal_rate(self.equity.net).pct

    @property
    def dscr(self) -> Floats:
        """At each date; NaN where nothing is due."""
        cover = np.full(self.project.year.size, np.nan)
        if self.equity is not None:
            service = self.equity.loan.service
            np.divide(self.equity.available, service, out=cover, where=service > 0)
        return cover

    @property
    def min_dscr(self) -> float | None:
        lowest = float(np.fmin.reduce(self.dscr))
        return None if np.isnan(lowest) else lowest

    @property
    def breach_years(self) -> Floats:
        """At each date its year, if the DSCR is below the covenant then; else NaN."""
        return np.where(is_breach(self.finance, self.dscr), self.project.year, np.nan)

    @property
    def covenant_breach_year(self) -> int | None:
        first = np.fmin.reduce(self.breach_years)
        return None if np.isnan(first) else int(first)

    @property
    def has_recoveries(self) -> bool:
        return bool(self.project.warranty_income.any() or self.project.insurance_income.any())

    def npv_of_recoveries(self) -> tuple[float, float]:
        """What the warranty's and the insurer's payments add to the NPV. They share the tax that
        they cause by their present values, as losses carried forward do not keep them apart."""
        project = self.project
        warranty, insurance = map(
            self._present, (project.warranty_income, project.insurance_income)
        )
        if not warranty + insurance:
            return 0.0, 0.0
        tax = self._present(project.tax.paid - self.tax_before_recoveries.paid)
        kept = 1 - tax / (warranty + insurance)
        return warranty * kept, insurance * kept

    @cached_property
    def tax_before_recoveries(self) -> TaxAccount:
        project = self.project
        recovered = project.warranty_income + project.insurance_income
        return tax_account(self.finance.tax, project.operating - project.depreciation - recovered)

    def npv_weights(self) -> NpvWeights:
        """For planners, who weigh many small changes to this plant."""
        indices, tax = self.project.indices, self.finance.tax
        kept = indices.discount
        if tax is not None:
            kept = kept - marginal_tax(tax, self.project.tax, indices.discount)
        unit, past = self.project.per_unit, self.first_year - 1
        sales = unit.revenue * kept[1:] + unit.credit * indices.discount[1:]
        cost = (indices.inflation * kept)[1:]
        return NpvWeights(np.pad(sales, ((0, 0), (past, 0))), np.pad(cost, (past, 0)))

    def cash_flow_table(self) -> pd.DataFrame:
        """A row a year from the valuation date, in nominal terms. Costs are positive.

        The columns of contracts, curtailment, tax and a loan are there only where those are.
        """
        project = self.project
        columns = {
            "energy_kwh": project.energy_kwh,
            "curtailed_kwh": project.curtailed_kwh,
            "revenue": project.price_revenue + project.export_revenue + project.contract_revenue,
            "contract_revenue": project.contract_revenue,
            "capex": project.capex,
            "om": project.om,
            "insurance": project.insurance,
            "replacements": project.replacements,
            "decommissioning": project.decommissioning,
            **{key: getattr(project, key) for key in CASE_AMOUNTS},
        }
        if not self.finance.curtail_at_negative_prices:
            del columns["curtailed_kwh"]
        if not self.finance.contracts:
            del columns["contract_revenue"]
        if self.finance.tax is not None:
            columns |= {"depreciation": project.depreciation, "tax": project.tax.paid}
        columns |= {
            "tax_credit": project.tax_credit,
            "cash_flow": project.net,
            "cumulative_cash_flow": project.net.cumsum(),
            "discounted_cash_flow": project.discounted,
            "cumulative_discounted_cash_flow": project.discounted.cumsum(),
        }
        if self.equity is not None:
            if self.equity.saved.any():
                columns["saved_for_replacements"] = self.equity.saved
            columns |= {
                "interest": self.equity.loan.interest,
                "debt_service": self.equity.loan.service,
                "debt_balance": self.equity.loan.balance,
                "dscr": self.dscr,
                "equity_tax": self.equity.tax.paid,
                "equity_cash_flow": self.equity.net,
            }
        return pd.DataFrame(columns, index=pd.Index(project.year, name="year"))

    def _present(self, values: Floats) -> float:
        return float(npf.npv(self.finance.nominal_discount_rate_pct / 100, values))

    def _levelised(self, energy_kwh: Floats) -> float | None:
        present_kwh = self._present(energy_kwh)
        cost = self._present(self.project.capex + self.project.net_costs)
        return cost / present_kwh if present_kwh > 0 else None

    def _internal_rate(self, flows: Floats) -> returns.InternalRate:
        if self.first_year > 1:
            return returns.InternalRate(None, ())
        return returns.internal_rate(flows)

    def _payback(self, flows: Floats) -> float | None:
        return returns.payback_years(flows) if self.first_year == 1 else None


def is_breach(finance: Finance, dscr: Floats) -> Bools:
    """False where nothing is due, and without a covenant."""
    return np.round(dscr - (finance.covenant_dscr or np.nan), DSCR_DECIMALS) < 0


def appraise(
    finance: Finance,
    nameplate_kw: float,
    sales: Sales,
    first_year: int = 1,
    amounts: CaseAmounts | None = None,
    loan: Loan | None = None,
) -> Appraisal:
    """Value a plant. `sales` and `amounts` run over its whole life, from year 1.

    `loan` is the healthy plant's; without it, the loan is sized on this plant.

    A later `first_year` values the plant at the start of that year with the past sunk: no capex,
    and so no IRR or payback, and no tax losses brought forward. Prices and costs are then in the
    money of that date, while depreciation and the loan keep their original clock.
    """
    life = sales.energy_kwh.size
    if not 1 <= first_year <= life:
        raise ValueError(f"The first year is {first_year}, but the plant runs in years 1-{life}.")
    amounts = amounts or CaseAmounts.none(life)
    if any(getattr(amounts, key).shape != (life,) for key in CASE_AMOUNTS):
        raise ValueError(f"A case's own amounts need one value for each of the {life} years.")
    project = project_flows(finance, nameplate_kw, sales, first_year, amounts)
    return Appraisal(finance, nameplate_kw, sales, amounts, first_year, project, loan)
