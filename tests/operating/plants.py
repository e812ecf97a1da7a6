"""The plant of the closed forms: 1 GWh a year at 0.10, O&M of 20,000, 15 years left, 7 %."""

from datetime import date

import simulator
from tests.plants import CS6P, data

ARRAY = {"module": CS6P, "modules_per_string": 20, "strings_per_mppt": 14, "inverters": 10}
MONEY = {
    "capex": 900_000,
    "om_per_year": 20_000,
    "price_per_kwh": 0.1,
    "nominal_discount_rate_pct": 7,
    "inflation_pct": 0,
}
PLANT = {
    "weather": "sample:greensboro",
    "model": "additive",
    "catalogue": "field",
    "arrays": [ARRAY],
    "yield_study": "1 GWh",
    "ageing": 0,
    "years": 25,
    "commissioned": date(2016, 1, 1),
    "valuation_date": date(2026, 1, 1),
}
LOAN = {"balance": 400_000, "rate_pct": 5, "term_years": 10, "covenant_dscr": 1.15}
ANNUITY = (1 - 1.07**-15) / 0.07


def scenario(finance=None, **keys):
    """A key given as None is left out."""
    given = PLANT | keys | {"finance": MONEY | (finance or {})}
    return {key: value for key, value in given.items() if value is not None}


def run(finance=None, **keys):
    return data(simulator.run(scenario(finance, **keys)))


def cases(finance=None, **keys):
    return run(finance, **keys)["cases"]


def column(rows, key):
    return [row[key] for row in rows]


def out(inverters, **keys):
    return {"type": "inverter_offline", "inverters": inverters} | keys


def step(case, name, key="npv"):
    (value,) = (step["value"] for step in case["bridge"][key] if step["step"] == name)
    return value
