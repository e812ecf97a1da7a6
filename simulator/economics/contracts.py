"""What contracts take of the energy that is sold, and what they pay for it, in each given year."""

import numpy as np

from simulator.scenario.schema.finance import Contract, Finance
from simulator.vectors import Floats, Ints


def share_taken(contract: Contract, years: Ints) -> Floats:
    runs = (years >= contract.from_year) & (years <= contract.last_year)
    return np.where(runs, contract.share_pct / 100, 0.0)


def price_paid(contract: Contract, years: Ints) -> Floats:
    """In nominal terms. A contract keeps its own clock, whenever the plant is valued."""
    rises = np.maximum(years - contract.from_year, 0)
    return np.asarray(contract.price_per_kwh * (1 + contract.escalation_pct / 100) ** rises)


def market_share(finance: Finance, years: Ints) -> Floats:
    """What no contract takes."""
    taken = sum((share_taken(c, years) for c in finance.contracts), np.zeros(years.size))
    return np.asarray(1 - taken)


def contract_pay(finance: Finance, years: Ints, escalated: bool = True) -> Floats:
    """What all contracts together pay for each kWh that is sold, to whomever."""
    pay = np.zeros(years.size)
    for contract in finance.contracts:
        price = price_paid(contract, years) if escalated else contract.price_per_kwh
        pay += share_taken(contract, years) * price
    return pay
