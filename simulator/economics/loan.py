"""A loan from the valuation date on. It is paid at each period's end, a part of a year pro rata."""

from dataclasses import dataclass, replace

import numpy as np
import numpy_financial as npf

from simulator.scenario.schema.finance import Debt
from simulator.timeline import Timeline
from simulator.vectors import Floats


@dataclass(frozen=True)
class Loan:
    """Vectors over the dates from the valuation, in the money of each."""

    interest: Floats
    service: Floats
    """Interest and repayment together."""
    balance: Floats
    """Owed at the period's end."""
    lengths: Floats
    """The years for which it runs in each period."""
    discount: Floats
    """At its own rate."""

    def over(self, dates: int) -> "Loan":
        """For a plant with another life. One that closes sooner then repays all that is left."""
        if dates == self.balance.size:
            return self
        more = max(dates - self.balance.size, 0)
        loan = Loan(*(np.pad(vector, (0, more))[:dates] for vector in vars(self).values()))
        last = np.arange(dates) == dates - 1
        return replace(
            loan, service=loan.service + last * loan.balance, balance=~last * loan.balance
        )


def level_payment(debt: Debt, capex: float, timeline: Timeline) -> float:
    """For a whole year. A term beyond the plant's life is cut to that life."""
    if debt.balance is not None:
        lengths = lengths_in_term(debt, timeline)
        return debt.balance / float(lengths @ _discount(debt, lengths))
    whole, part = divmod(min(whole_term_years(debt, timeline), timeline.years), 1)
    rate = debt.rate_pct / 100
    annuity = float(npf.pv(rate, whole, -1) if rate else whole) + part / (1 + rate) ** (
        whole + part
    )
    return float(capex * (debt.share_pct or 0) / 100 / annuity)


def whole_term_years(debt: Debt, timeline: Timeline) -> float:
    """Of a loan that was drawn as year 1 began."""
    return replace(timeline, first_year=1, valuation_date=None).years_until_end_of(debt.term_years)


def lengths_in_term(debt: Debt, timeline: Timeline) -> Floats:
    before = timeline.lengths.cumsum() - timeline.lengths
    return np.asarray(np.clip((debt.years_left(timeline) - before).round(12), 0, timeline.lengths))


def loan_repaid_by(debt: Debt, lengths: Floats, service: Floats) -> Loan:
    discount = _discount(debt, lengths)
    to_come = np.append((service * discount)[:0:-1].cumsum()[::-1], 0.0)
    balance = to_come / discount
    interest = np.append(0.0, balance[:-1] * ((1 + debt.rate_pct / 100) ** lengths[1:] - 1))
    return Loan(interest, service, balance, lengths, discount)


def _discount(debt: Debt, lengths: Floats) -> Floats:
    return np.asarray((1 + debt.rate_pct / 100) ** -lengths.cumsum())
