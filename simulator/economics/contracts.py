"""What contracts take of the energy that is sold, and what they pay for it, in each year from 1."""

import numpy as np

from simulator.scenario.schema.finance import Contract, Finance
from simulator.timeline import Timeline
from simulator.vectors import Floats, Ints


def share_taken(contract: Contract, timeline: Timeline, nameplate_kw: Floats | float) -> Floats:
    share = np.minimum(contract.share_pct / 100, (contract.max_kw or np.inf) / nameplate_kw)
    return np.asarray(share * timeline.share_between(contract.from_year, contract.last_year))


def price_paid(contract: Contract, years: Ints) -> Floats:
    """In nominal terms. A contract keeps its own clock, whenever the plant is valued."""
    rises = np.maximum(years - contract.from_year, 0)
    return np.asarray(contract.price_per_kwh * (1 + contract.escalation_pct / 100) ** rises)


def market_and_pay(
    finance: Finance, timeline: Timeline, nameplate_kw: Floats | float, escalated: bool = True
) -> tuple[Floats, Floats]:
    """The share that no contract takes, and what all pay for each kWh that is sold, to whomever."""
    taken, pay = np.zeros((2, timeline.years))
    for contract in finance.contracts:
        share = share_taken(contract, timeline, nameplate_kw)
        taken += share
        pay += share * (
            price_paid(contract, timeline.all_years) if escalated else contract.price_per_kwh
        )
    return 1 - taken, pay
