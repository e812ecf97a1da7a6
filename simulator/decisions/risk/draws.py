"""What each run supposes.

Every source has a random stream of its own for each run, named after what it is for. So all cases
see the same weather, and no draw depends on the other cases, the other sources or the workers.
"""

import hashlib
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from simulator.economics.terms import escalations
from simulator.scenario.schema.ageing import MEASURED_RATES
from simulator.scenario.schema.finance import Finance
from simulator.scenario.schema.risk import (
    DEFAULT_AGEING_SIGMA_SHARE,
    DEFAULT_PRICE_SIGMA_PCT,
    Source,
)
from simulator.study.simulation import Simulation
from simulator.vectors import Floats


def stream(seed: int, run: int, *names: object) -> np.random.Generator:
    return np.random.default_rng(
        int.from_bytes(hashlib.sha256(ascii((seed, run, *names)).encode()).digest())
    )


@dataclass(frozen=True)
class Spreads:
    """Standard deviations, which are 0 for what is not varied."""

    vary: tuple[Source, ...]
    yield_sigma_pct: float
    weather_sigma_pct: float
    price_sigma_pct: float
    ageing_sigma_pct_per_year: float


def resolve_spreads(simulation: Simulation) -> Spreads:
    scenario = simulation.scenario
    risk, price = scenario.risk, scenario.risk.price_sigma_pct
    if scenario.finance.is_all_contracted(scenario.timeline):
        price = 0.0
    elif price is None:
        price = 0.0 if _is_one_fixed_price(scenario.finance) else DEFAULT_PRICE_SIGMA_PCT
    return Spreads(
        vary=tuple(dict.fromkeys(risk.vary)),
        yield_sigma_pct=risk.yield_sigma_pct * ("yield" in risk.vary),
        weather_sigma_pct=risk.weather_sigma_pct * ("weather" in risk.vary),
        price_sigma_pct=price * ("price" in risk.vary),
        ageing_sigma_pct_per_year=_ageing_sigma(simulation) * ("ageing" in risk.vary),
    )


def _is_one_fixed_price(finance: Finance) -> bool:
    """An escalation of 0 marks a contract, unless contracts are listed or prices go by year."""
    rises, prices = escalations(finance), (finance.price_per_kwh, finance.export_price_per_kwh)
    if finance.contracts or any(isinstance(price, dict) for price in prices):
        return False
    return finance.price_escalation_pct == 0 and rises.export_price_pct == 0


def _ageing_sigma(simulation: Simulation) -> float:
    scenario = simulation.scenario
    for given in (scenario.risk.ageing_sigma_pct_per_year, simulation.ageing.sigma_pct_per_year):
        if given is not None:
            return given
    published = MEASURED_RATES.get(scenario.ageing.name or "")
    if published and published.range_pct_per_year:
        return (published.range_pct_per_year[1] - published.range_pct_per_year[0]) / 4
    return DEFAULT_AGEING_SIGMA_SHARE * abs(simulation.ageing_pct_per_year)


@dataclass(frozen=True)
class Draws:
    """The draws of any run. Nothing that is drawn falls below 0."""

    seed: int
    spreads: Spreads
    ageing_pct_per_year: float
    years: int
    _quantiles: dict[tuple[object, ...], float] = field(default_factory=dict, compare=False)

    def quantile(self, run: int, *names: object) -> float:
        key = (run, *names)
        if key not in self._quantiles:
            self._quantiles[key] = stream(self.seed, run, *names).uniform(1e-15, 1)
        return self._quantiles[key]

    def ageing_at(self, quantile: float) -> float:
        shift = self.spreads.ageing_sigma_pct_per_year * float(ndtri(quantile))
        return min(max(self.ageing_pct_per_year + shift, 0.0), 100.0)

    def ageing(self, run: int) -> float:
        return self.ageing_at(self.quantile(run, "ageing"))

    def yield_level(self, run: int) -> float:
        return factor_at(self.spreads.yield_sigma_pct, self.quantile(run, "yield"))

    def price_level(self, run: int) -> float:
        return factor_at(self.spreads.price_sigma_pct, self.quantile(run, "price"))

    def energy_factors(self, run: int) -> Floats:
        weather = stream(self.seed, run, "weather").standard_normal(self.years)
        yearly = np.maximum(1 + self.spreads.weather_sigma_pct / 100 * weather, 0)
        return self.yield_level(run) * yearly


def factor_at(sigma_pct: float, quantile: float) -> float:
    return max(1 + sigma_pct / 100 * float(ndtri(quantile)), 0.0)
