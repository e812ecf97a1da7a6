"""The owner's and the lender's side of a plant that has a loan. Vectors run over dates, in the
money of each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.economics.cash_flows import ProjectFlows
from simulator.economics.loan import Loan, lengths_in_term, level_payment, loan_repaid_by
from simulator.economics.tax import TaxAccount, tax_account
from simulator.scenario.schema.finance import Debt, Finance
from simulator.timeline import Timeline
from simulator.vectors import Bools, Floats

DSCR_DECIMALS = 9
"""Rounding keeps a loan that is sculpted to its covenant from breaching it."""


@dataclass(frozen=True)
class EquityFlows:
    finance: Finance
    debt: Debt
    timeline: Timeline
    project: ProjectFlows
    loan: Loan

    @cached_property
    def drawn(self) -> Floats:
        """A buyer takes the loan over with the plant, and pays that much less."""
        is_paid_for = self.timeline.is_new or self.finance.purchase_price is not None
        return np.append(self.loan.balance[0] * is_paid_for, 0 * self.loan.balance[1:])

    @cached_property
    def saved(self) -> Floats:
        """Put by for replacements, less what is taken out to pay for them."""
        return _saved(self.finance, self.debt, self.timeline, self.project)

    @cached_property
    def tax(self) -> TaxAccount:
        """With the interest deducted."""
        return tax_account(self.finance.tax, self.project.tax.profit - self.loan.interest)

    @property
    def tax_rate(self) -> float:
        """As the DSCR counts it. Tax depends on the interest, so a loan that was sculpted after tax
        would depend on itself."""
        tax = self.finance.tax
        return tax.rate_pct / 100 if tax and self.debt.sculpted_dscr is None else 0.0

    @cached_property
    def available(self) -> Floats:
        """Cash available for debt service. Neither a tax refund nor a tax credit is counted."""
        tax = np.maximum(self.tax.paid, 0) * bool(self.tax_rate)
        return np.asarray(self.project.operating - self.saved - tax)

    @cached_property
    def tested(self) -> tuple[Floats, Floats, Floats]:
        """Revenue, cash before tax, and tax, as the lender holds them against each payment."""
        revenue, cash, profit = (
            _tested(amounts, self.project.revenue, self.timeline)
            for amounts in (
                self.project.revenue,
                self.project.operating - self.saved,
                self.tax.profit,
            )
        )
        due = np.where(self.timeline.lengths < 1, self.tax_rate * profit, self.tax.paid)
        return revenue, cash, np.maximum(due, 0) * bool(self.tax_rate)

    @cached_property
    def dscr(self) -> Floats:
        """NaN where nothing is due."""
        (_, cash, tax), service = self.tested, self.loan.service
        return np.asarray(
            np.divide(cash - tax, service, out=np.full(cash.size, np.nan), where=service > 0)
        )

    @property
    def llcr(self) -> float | None:
        """The cash available over the rest of the loan, at its rate, over what is owed."""
        loan, lengths = self.loan, np.maximum(self.timeline.lengths, 1e-30)
        present = float((self.available * loan.lengths / lengths) @ loan.discount)
        return present / float(loan.balance[0]) if loan.balance[0] > 0 else None

    @property
    def headroom_pct(self) -> Floats:
        """By how much each period's revenue may fall before the covenant is breached; NaN where
        none is tested. The fall saves that period's tax, but carries no loss forward."""
        revenue, cash, tax = self.tested
        slack = cash - tax - (self.debt.covenant_dscr or np.nan) * self.loan.service
        fall = np.minimum(slack / max(1 - self.tax_rate, 1e-9), slack + tax)
        is_tested = (self.loan.service > 0) & (revenue > 0)
        return np.asarray(
            100 * np.divide(fall, revenue, out=np.full(cash.size, np.nan), where=is_tested)
        )

    @cached_property
    def after_service(self) -> Floats:
        project = self.project
        cash = project.operating - self.saved - self.tax.paid + project.tax_credit
        return cash - self.loan.service + self.drawn - project.capex

    @property
    def reserve_target(self) -> Floats:
        yearly = self.loan.service[1:] / self.timeline.lengths[1:]
        return np.append(yearly * self.debt.reserve_months / 12, 0.0)

    @cached_property
    def accounts(self) -> tuple[Floats, Floats]:
        """The debt service reserve and the cash that is locked up, after each date. Cash refills
        the reserve first, and a shortfall draws on it last."""
        reserve, locked = self.reserve_target, np.zeros(self.loan.service.size)
        is_locked = is_below(self.dscr, self.debt.lockup_dscr) & (self.loan.balance > 0)
        for date in range(1, reserve.size) if reserve.any() or is_locked.any() else ():
            held = max(reserve[date - 1] + locked[date - 1] + self.after_service[date], 0)
            reserve[date] = min(reserve[date], held)
            locked[date] = (held - reserve[date]) * is_locked[date]
        return reserve, locked

    @cached_property
    def net(self) -> Floats:
        return self.after_service - np.diff(np.add(*self.accounts), prepend=0)

    @property
    def first_short_year(self) -> int | None:
        """The first in which the owner must put money in, once the plant is paid for."""
        short = self.project.year[1:][self.net[1:] < -0.005]
        return int(short[0]) if short.size else None


def is_below(dscr: Floats, least: float | None) -> Bools:
    """False where nothing is due, and without a least one."""
    return np.round(dscr - (least or np.nan), DSCR_DECIMALS) < 0


def size_loan(
    finance: Finance, debt: Debt, capex: float, timeline: Timeline, project: ProjectFlows
) -> Loan:
    """In level payments, or as much as this project's cash can cover."""
    lengths = lengths_in_term(debt, timeline)
    if debt.sculpted_dscr is None:
        return loan_repaid_by(debt, lengths, lengths * level_payment(debt, capex, timeline))
    cash = project.operating - _saved(finance, debt, timeline, project)
    cash = _tested(cash, project.revenue, timeline)
    in_term = lengths / np.maximum(timeline.lengths, 1e-30)
    return loan_repaid_by(debt, lengths, in_term * np.maximum(cash, 0.0) / debt.sculpted_dscr)


def tested_shares(timeline: Timeline) -> tuple[Floats, Floats]:
    """For each date: the shares of the next period's days and energy that fill its twelve months.
    A stub that ends the plant's life has none to come."""
    days, energy = np.zeros((2, timeline.lengths.size))
    if timeline.has_stub and days.size > 2:
        days[1], energy[1] = 1 - timeline.lengths[1], 1 - timeline.stub_energy
    return days, energy


def _tested(amounts: Floats, revenue: Floats, timeline: Timeline) -> Floats:
    """Of revenue less some costs. A lender tests twelve months, so a stub has its days' share of
    those from the valuation date: a winter alone is no breach."""
    days, energy = tested_shares(timeline)
    return np.asarray(
        (1 - days)
        * (amounts + energy * np.roll(revenue, -1) - days * np.roll(revenue - amounts, -1))
    )


def _saved(finance: Finance, debt: Debt, timeline: Timeline, project: ProjectFlows) -> Floats:
    """Each replacement within the term is saved for in equal parts, from year 1 to its own."""
    year, saved = project.year, np.zeros(project.year.size)
    for item in finance.replacements if debt.save_for_replacements else ():
        due = item.year - year[0]
        if (
            not timeline.is_past(item.year)
            and due < year.size
            and lengths_in_term(debt, timeline)[due]
        ):
            cost = item.cost * project.indices.inflation[due]
            saved[1 : due + 1] += cost / item.year * timeline.lengths[1 : due + 1]
            saved[due] -= cost
    return saved
