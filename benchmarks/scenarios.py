"""The large plants that the benchmarks run."""

import json
from pathlib import Path

import numpy as np

DEFECTS = ("delamination", "hot_spot", "snail_trail", "crack_multiple", "diode_short")

# For strings of 25 modules of 400 W.
STRING_INVERTERS = {
    "strings_per_mppt": 2,
    "mppts_per_inverter": 10,
    "inverter": {"ac_kw": 170, "mppt_min_v": 700, "mppt_max_v": 1400},
}
CENTRAL_INVERTERS = {
    "strings_per_mppt": 400,
    "mppts_per_inverter": 1,
    "inverter": {"ac_kw": 3400, "mppt_min_v": 700, "mppt_max_v": 1400},
}
CREW = {"module_cost": 80, "call_out_cost": 1000, "labour_cost_per_hour": 50, "hours_to_fix": 0.75}
FINDINGS = {
    "Cell": (0.5, 8),
    "Cell-Multi": (0.2, 10),
    "Diode": (0.2, 5),
    "Offline-Module": (0.09, 4),
    "String": (0.01, 4),
}
"""Each label's share of a survey, and its median warmth [K]."""


def utility_plant(folder: Path, mwp: int, wiring: dict, each_pct: float) -> Path:
    """Five defects at random, each with a new cohort every year, up to `each_pct` of modules."""
    growth = {year: each_pct * year / 30 for year in range(1, 31)}
    defects = [
        {"type": kind, "modules_pct": growth, "placement": "random", "seed": seed}
        for seed, kind in enumerate(DEFECTS)
    ]
    return _plant(folder, mwp, wiring, {"cases": {"five_defects": {"defects": defects}}})


def eventful_plant(folder: Path, mwp: int) -> Path:
    """Equipment that fails as in IEA-PVPS T13-23, hail, and a defect counted in a sample."""
    defects = [
        {"type": "inverter_offline", "arrival": 34.5, "repaired_after_days": 6.2},
        {"type": "combiner_offline", "arrival": 9.69, "repaired_after_days": 11.7},
        {"type": "string_offline", "arrival": 0.6, "repaired_after_days": 91.5},
        {"type": "hot_spot", "sample": {"found": 4, "of": 80}},
    ]
    broken = [{"type": "glass_breakage", "modules_pct": 8}]
    hail = {"name": "Hail", "year": 4, "chance_pct_per_year": 2, "defects": broken}
    keys = {
        "catalogue": "field",
        "repair": {"inverter_cost": 1500, "combiner_cost": 100},
        "cases": {"eventful": {"defects": defects, "events": [hail]}},
    }
    return _plant(folder, mwp, STRING_INVERTERS, keys)


def breaking_glass(folder: Path, inverters: int) -> Path:
    """Glass that keeps breaking, in a plant with 362 kWp on each inverter."""
    module = {"power_w": 580, "vmp_v": 42.59, "imp_a": 13.62, "voc_v": 51.47, "isc_a": 14.37}
    module |= {"cells": 144, "isc_pct_per_k": 0.045, "voc_pct_per_k": -0.25}
    array = {
        "module": module | {"power_pct_per_k": -0.29},
        "modules_per_string": 26,
        "strings_per_mppt": 2,
        "mppts_per_inverter": 12,
        "inverters": inverters,
        "inverter": {"ac_kw": 300, "efficiency_pct": 98.5},
    }
    keys = {
        "current_year": 3,
        "arrays": [array],
        "repair": CREW,
        "cases": {"glass": [{"type": "glass_breakage", "arrival": 1.5, "onset_year": 3}]},
    }
    return _plant(folder, round(0.362 * inverters), STRING_INVERTERS, keys)


def surveyed_plant(folder: Path, mwp: int, findings: int) -> Path:
    """A made-up thermal survey in the plant's eighth year, each finding with its temperature."""
    draw, labels = np.random.default_rng(0), list(FINDINGS)
    shape = 5 * mwp, 20, 25
    places = np.unravel_index(draw.choice(np.prod(shape), findings, replace=False), shape)
    chosen = draw.choice(labels, findings, p=[FINDINGS[label][0] for label in labels])
    rows = ["Anomaly ID,Anomaly Type,Inverter,String,Module,Delta T (K)"]
    for number, (label, *place) in enumerate(zip(chosen, *np.add(places, 1), strict=True), 1):
        warmer_k = FINDINGS[label][1] * draw.lognormal(0, 0.5)
        rows.append(",".join(map(str, [number, label, *place, round(warmer_k, 1)])))
    (folder / "findings.csv").write_text("\n".join(rows))
    keys = {
        "catalogue": "field",
        "current_year": 8,
        "repair": CREW | {"diode_cost": 12, "connector_cost": 15},
        "cases": {"survey": {"inspection": "findings.csv"}},
    }
    return _plant(folder, mwp, STRING_INVERTERS, keys)


def _plant(folder: Path, mwp: int, wiring: dict, keys: dict) -> Path:
    inverter_kwp = 25 * 0.4 * wiring["strings_per_mppt"] * wiring["mppts_per_inverter"]
    array = {
        "module": "Canadian_Solar_Inc__CS3W_400P",
        "half_cut": True,
        "modules_per_string": 25,
        "inverters": round(1000 * mwp / inverter_kwp),
    }
    scenario = {
        "years": 30,
        "weather": "sample:greensboro",
        "arrays": [array | wiring],
        "finance": {"capex": 8e5 * mwp, "price_per_kwh": 0.06},
    }
    path = folder / f"plant_{mwp}.yaml"
    path.write_text(json.dumps(scenario | keys, indent=1))
    return path
