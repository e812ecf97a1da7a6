"""The indicators that an investor reads. docs/finance.md defines each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from simulator.economics import returns, terms
from simulator.economics.case_amounts import CASE_AMOUNTS, CaseAmounts
from simulator.economics.cash_flows import ProjectFlows, project_flows
from simulator.economics.financing import EquityFlows, is_below, size_loan
from simulator.economics.loan import Loan
from simulator.economics.sales import Sales
from simulator.economics.tax import TaxAccount, marginal_tax, tax_account
from simulator.scenario.schema.finance import Finance
from simulator.timeline import Timeline
from simulator.vectors import Floats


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
    timeline: Timeline
    project: ProjectFlows
    given_loan: Loan | None

    @cached_property
    def equity(self) -> EquityFlows | None:
        if (debt := self.finance.debt) is None:
            return None
        capex, plant = (
            terms.total_capex(self.finance, self.nameplate_kw),
            (self.timeline, self.project),
        )
        loan = self.given_loan or size_loan(self.finance, debt, capex, *plant)
        return EquityFlows(self.finance, debt, *plant, loan.over(self.project.year.size))

    @property
    def first_year(self) -> int:
        return self.timeline.first_year

    @property
    def has_outlay(self) -> bool:
        """Whether the plant is paid for on the valuation date. If not, it has no return or LCOE."""
        return terms.outlay(self.finance, self.timeline, self.nameplate_kw) is not None

    @property
    def first_year_energy_kwh(self) -> float:
        """Of the twelve months from the valuation date."""
        first, *later = self.project.energy_kwh[1:3]
        return float(first + sum(later) * (1 - self.timeline.stub_energy))

    @property
    def asset_value(self) -> float:
        """What its cash flows are worth, before debt: the price at which the NPV is zero."""
        return self.npv + float(self.project.capex[0])

    @property
    def npv(self) -> float:
        return self.present(self.project.net)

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
        return self.equity.dscr if self.equity else np.full(self.project.year.size, np.nan)

    @property
    def llcr(self) -> float | None:
        return self.equity.llcr if self.equity else None

    @property
    def covenant_headroom_pct(self) -> float | None:
        """By how much revenue may fall in every year. Negative if the covenant is breached."""
        least = float(np.fmin.reduce(self.equity.headroom_pct)) if self.equity else np.nan
        return None if np.isnan(least) else least

    @property
    def negative_equity_cash_year(self) -> int | None:
        return self.equity.first_short_year if self.equity else None

    @property
    def min_dscr(self) -> float | None:
        lowest = float(np.fmin.reduce(self.dscr))
        return None if np.isnan(lowest) else lowest

    @property
    def breach_years(self) -> Floats:
        """At each date its year, if the DSCR is below the covenant then; else NaN."""
        return np.where(is_below(self.dscr, self.finance.covenant_dscr), self.project.year, np.nan)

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
        warranty, insurance = map(self.present, (project.warranty_income, project.insurance_income))
        if not warranty + insurance:
            return 0.0, 0.0
        tax = self.present(project.tax.paid - self.tax_before_recoveries.paid)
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
        kept, discount, inflation = (
            np.pad(v[1:], (past, 0)) for v in (kept, indices.discount, indices.inflation)
        )
        return NpvWeights(unit.revenue * kept + unit.credit * discount, inflation * kept)

    def cash_flow_table(self) -> pd.DataFrame:
        """A row for the valuation date and each period, in nominal terms. Costs are positive.

        The columns of contracts, curtailment, tax and a loan are there only where those are.
        """
        project = self.project
        columns = {
            "energy_kwh": project.energy_kwh,
            "curtailed_kwh": project.curtailed_kwh,
            "revenue": project.revenue,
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
                "debt_reserve": self.equity.accounts[0],
                **({"locked_up": self.equity.accounts[1]} if self.equity.debt.lockup_dscr else {}),
                "dscr": self.dscr,
                "equity_tax": self.equity.tax.paid,
                "equity_cash_flow": self.equity.net,
            }
        days = self.timeline.days_of(project.year, as_periods=True)
        return pd.DataFrame({**columns, **days}, pd.Index(project.year, name="year"))

    def present(self, values: Floats) -> float:
        return float(values @ self.project.indices.discount)

    def _levelised(self, energy_kwh: Floats) -> float | None:
        present_kwh = self.present(energy_kwh)
        cost = self.present(self.project.capex + self.project.net_costs)
        return cost / present_kwh if present_kwh > 0 and self.has_outlay else None

    def _internal_rate(self, flows: Floats) -> returns.InternalRate:
        if not self.has_outlay:
            return returns.InternalRate(None, ())
        return returns.internal_rate(flows, terms.discount_years(self.finance, self.timeline))

    def _payback(self, flows: Floats) -> float | None:
        return returns.payback_years(flows, self.timeline.elapsed) if self.has_outlay else None


def appraise(
    finance: Finance,
    nameplate_kw: float,
    sales: Sales,
    timeline: Timeline | None = None,
    amounts: CaseAmounts | None = None,
    loan: Loan | None = None,
) -> Appraisal:
    """Value a plant. `sales` and `amounts` run over its whole life, from year 1.

    `loan` is the healthy plant's; without it, the loan is sized on this plant.

    A later valuation has the past sunk: no capex, and no tax losses brought forward. Prices and
    costs are then in the money of that date, while depreciation and the loan keep their original
    clock.
    """
    life = sales.energy_kwh.size
    timeline = timeline or Timeline(life)
    if not 1 <= timeline.first_year <= life == timeline.years:
        raise ValueError(f"{timeline} does not fit a plant that runs in years 1-{life}.")
    amounts = amounts or CaseAmounts.none(life)
    if any(getattr(amounts, key).shape != (life,) for key in CASE_AMOUNTS):
        raise ValueError(f"A case's own amounts need one value for each of the {life} years.")
    project = project_flows(finance, nameplate_kw, sales, timeline, amounts)
    return Appraisal(finance, nameplate_kw, sales, amounts, timeline, project, loan)
