"""A plant of 100 modules whose claims can be worked out on paper."""

import json

import numpy as np

from simulator.readers.inputs import load_inputs
from simulator.study.simulation import simulate

RATED_W = 249.83
ARRAY = {
    "module": "Canadian_Solar_Inc__CS6P_250P",
    "modules_per_string": 10,
    "strings_per_mppt": 5,
    "inverters": 2,
    "losses": {"lid_pct": 0, "quality_pct": 0},
}
FINANCE = {"capex": 20000, "price_per_kwh": 0.1, "inflation_pct": 0}
REPAIR = {"module_cost": 100, "transport_cost": 10, "labour_cost_per_hour": 20, "hours_to_fix": 2}
"""A new module costs 150, fitted."""
LINE = {"first_year_pct": 97, "final_pct": 90, "years": 8}
"""One point lower each year."""


def write(folder, case, repair=None, finance=None, warranty=None, **keys):
    scenario = {
        "years": 10,
        "model": "additive",
        "ageing": 0,
        "weather": "sample:greensboro",
        "arrays": [ARRAY],
        "finance": FINANCE | (finance or {}),
        "repair": REPAIR | {"inspect_every_years": []} | (repair or {}),
        "warranty": LINE | (warranty or {}),
        "cases": {"case": case},
    } | keys
    path = folder / "plant.yaml"
    path.write_text(json.dumps(scenario, indent=1))
    return path


def simulation_of(folder, case, **keys):
    return simulate(load_inputs(write(folder, case, **keys)))


def account_of(folder, case, **keys):
    simulation = simulation_of(folder, case, **keys)
    return simulation.account(simulation.damages["case"])


def by_year(amounts):
    return {int(row) + 1: float(amounts[row]) for row in np.flatnonzero(np.abs(amounts) > 1e-9)}
