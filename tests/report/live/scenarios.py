"""Scenarios that between them use every formula of the live model."""

import json

import numpy as np
import pandas as pd

AWKWARD = ["=1+1", "a\"b'c {row.npv} [x]:*?/\\", "<script>", "Case", "case"]
CASES = {
    "delamination": {"defects": [{"type": "delamination", "modules": {5: 15, 9: 20}}]},
    "glass": {"defects": [{"type": "glass_breakage", "modules": 20}]},
}
PLAIN = {"capex": 30000, "om_pct_of_capex": 1.5, "price_per_kwh": 0.1205}
EVERYTHING = {
    "currency": "EUR",
    "capex": {
        "Parts": {"per_wp": 0.8},
        "Grid": 2000,
        "Installation": {"pct_of_above": 15},
        "VAT": {"pct_of_above": 25},
    },
    "om_pct_of_capex": 0.5,
    "om_per_kwp_year": 6,
    "om_per_year": 100,
    "om_escalation_pct": 3,
    "insurance_pct_of_capex": 0.3,
    "price_per_kwh": "retail.csv",
    "export_price_per_kwh": "spot.csv",
    "load": "load.csv",
    "price_escalation_pct": 1,
    "export_price_escalation_pct": 0,
    "replacements": [{"name": "Inverter", "year": 9, "cost": 24000}, {"year": 12, "cost": 500}],
    "decommissioning_cost": 6000,
    "debt": {"share_pct": 60, "rate_pct": 5, "term_years": 12},
    "tax": {"rate_pct": 25, "depreciation_years": 5},
}
SHARE_ON_SITE = PLAIN | {
    "self_consumption_pct": 60,
    "export_price_escalation_pct": 0,
    "debt": {"share_pct": 50, "rate_pct": 0, "term_years": 10},
    "tax": {"rate_pct": 30, "depreciation_years": 25, "losses": "refunded"},
}
FEED_IN = {"until_year": 10, "price_per_kwh": 0.16, "share_pct": 70, "escalation_pct": 1}
LATER = {"from_year": 6, "until_year": 14, "price_per_kwh": 0.09, "share_pct": 30}
SCULPTED = {"rate_pct": 6, "term_years": 12, "sculpted_dscr": 1.3, "covenant_dscr": 1.25}
INVESTMENT_CREDIT = {
    "rate_pct": 21,
    "credit_pct_of_capex": 30,
    "basis_reduction_pct": 50,
    "depreciation": "macrs_5",
}
CONTRACTED = PLAIN | {
    "price_per_kwh": {1: 0.07, 11: 0.05},
    "contracts": [FEED_IN, LATER],
    "replacements": [{"year": 9, "cost": 4000}, {"year": 14, "cost": 500}],
    "tax": INVESTMENT_CREDIT,
    "debt": SCULPTED | {"save_for_replacements": True},
}
CURTAILED = EVERYTHING | {
    "price_per_kwh": {3: 0.3, 12: 0.2},
    "contracts": [FEED_IN],
    "curtail_at_negative_prices": True,
    "tax": {"rate_pct": 25, "depreciation": [10] * 10, "credit_per_kwh": 0.004, "credit_years": 8},
    "debt": SCULPTED,
}
ALL_DEAD = {"dead": {"defects": [{"type": "module_offline", "modules": 100}]}}

SCENARIOS = {
    "plain": {"finance": PLAIN},
    "never_pays_back": {"finance": PLAIN | {"price_per_kwh": 0.03}, "cases": CASES | ALL_DEAD},
    "everything": {"finance": EVERYTHING},
    "share_on_site": {"finance": SHARE_ON_SITE},
    "already_running": {"finance": EVERYTHING, "current_year": 9},
    "contracted": {"finance": CONTRACTED, "years": 15},
    "curtailed": {"finance": CURTAILED, "years": 15, "current_year": 4},
    "one_free_year": {
        "years": 1,
        "finance": {"capex": 0, "debt": {"share_pct": 50, "rate_pct": 4, "term_years": 1}},
        "cases": {},
    },
    "awkward_text": {
        "years": 3,
        "finance": {
            "currency": '="x"',
            "capex": dict.fromkeys(AWKWARD, 1000),
            "replacements": [{"name": AWKWARD[0], "year": 2, "cost": 10}],
        },
        "cases": dict.fromkeys(AWKWARD, CASES["glass"]),
    },
}


SCENARIOS["share_on_site"] |= {
    "repair": {"warranty_until_year": 8, "inverter_cost": 900, "call_out_cost": 50},
    "cases": CASES
    | {
        "upkeep": [{"type": "inverter_offline", "arrival": 12, "mended_after_days": 9}],
        "mended": {
            "defects": [{"type": "delamination", "modules": 9, "onset_year": 2}],
            "measures": [{"year": 6, "defect": "delamination", "replace": True, "cost": 300}],
        },
    },
}

WEAK = {"type": "pid", "modules": 12, "onset_year": 2, "rate_pct_per_year": 5, "max_loss_pct": 30}
STORM = [
    {"type": "glass_breakage", "modules": 30, "mended_after_days": 420},
    {"type": "diode_short", "modules": 8, "warranty_cover": True},
]
POLICY = {"deductible": 1000, "limit": 5000, "lost_revenue": True}


def claim_cases(measure_cost):
    mend = [
        {"year": 5, "defect": "pid", "replace": True, "cost": measure_cost},
        {"year": 7, "defect": "diode_short", "replace": True},
    ]
    return {
        "left": {"defects": [WEAK], "events": [{"name": AWKWARD[1], "year": 5, "defects": STORM}]},
        AWKWARD[0]: {"like": "left", "measures": mend},
        "faulty": [{"type": "backsheet_cracking", "modules": 5, "loss_pct": 1}],
    }


SCENARIOS["claims"] = {
    "years": 10,
    "finance": CONTRACTED
    | {"insurance": POLICY, "replacements": [], "debt": None, "contracts": [FEED_IN]},
    "warranty": {"remedy": "module_and_labour", "recovered_pct": 80},
    "repair": {"warranty_until_year": 5, "warranty_cover_pct": 60, "call_out_cost": 50},
    "cases": claim_cases(300),
}
SCENARIOS["refunds"] = SCENARIOS["claims"] | {
    "current_year": 3,
    "ageing": 1.5,
    "finance": EVERYTHING
    | {"insurance": POLICY | {"limit": None}, "replacements": [], "debt": None},
    "warranty": {"remedy": "refund"},
}


OWED = {"balance": 14000, "rate_pct": 5, "term_years": 7, "covenant_dscr": 1.1}
BOUGHT = EVERYTHING | {
    "purchase_price": 40000,
    "timing": "mid_period",
    "price_per_kwh": {2019: 0.3, "2028-01-01": 0.25, "2029-02-01": 0.2},
    "contracts": [FEED_IN | {"from_year": "2026-05-01", "until_year": "2030-12-31", "max_kw": 20}],
    "replacements": [{"year": 10, "cost": 9000}, {"year": "2025-12-01", "cost": 500}],
    "tax": {
        "rate_pct": 25,
        "step_up": True,
        "depreciation": "macrs_5",
        "credit_per_kwh": 0.01,
        "credit_years": "2027-09-30",
    },
    "debt": OWED | {"reserve_months": 6, "lockup_dscr": 1.8, "save_for_replacements": True},
    "insurance": POLICY | {"deductible_pct": 5, "insured_value": 30000},
}
DATED = {"commissioned": "2018-06-15", "valuation_date": "2026-03-31", "years": 16}
SCENARIOS["bought"] = DATED | {
    "grid_limit_kw": 12,
    "finance": BOUGHT,
    "warranty": {"remedy": "module"},
    "repair": {"warranty_until_year": "2027-06-14"},
    "cases": {
        "found": {
            "ageing": 1.6,
            "defects": [WEAK, {"type": "diode_short", "modules": 9, "onset_year": "2026-05-10"}],
            "events": [{"year": "2027-05-01", "defects": STORM[:1]}],
        },
        "longer": {
            "like": "found",
            "years": 19,
            "measures": [
                {"year": "2026-04-15", "defect": "pid", "replace": True},
                {"year": "2029-01-01", "cost": 9000, "arrays": [{"strings_per_mppt": 7}]},
            ],
        },
        "shorter": {"like": "found", "years": 12},
    },
}
SCENARIOS["in_winter"] = DATED | {
    "valuation_date": "2024-02-29",
    "finance": CONTRACTED | {"debt": CONTRACTED["debt"] | {"reserve_months": 3}},
}
SCENARIOS["mid_period"] = {
    "commissioned": "2020-02-29",
    "finance": EVERYTHING
    | {
        "timing": "mid_period",
        "debt": {"share_pct": 60, "rate_pct": 5, "term_years": "2031-09-30"},
    },
}


def write_scenario(folder, name, changes, price_level=1.0):
    """A 25 kWp plant with `changes`, and the hourly files that it may name."""
    times = pd.date_range("2023-01-01", periods=8760, freq="h")
    daily = np.cos(times.hour.to_numpy() / 24 * 2 * np.pi)
    files = {
        "retail.csv": ("price (EUR/kWh)", price_level * (0.33 + 0.05 * daily)),
        "spot.csv": ("price (EUR/kWh)", 0.06 + 0.07 * daily),  # negative at noon
        "load.csv": ("load (kW)", np.where(times.day_of_week < 5, 12, 2)),
    }
    for file, (heading, values) in files.items():
        if file in changes["finance"].values():
            pd.DataFrame({"time": times, heading: values}).to_csv(folder / file, index=False)
    array = {
        "module": "Canadian_Solar_Inc__CS6P_250P",
        "tilt_deg": 30,
        "modules_per_string": 20,
        "strings_per_mppt": 5,
    }
    plant = {"years": 20, "model": "additive", "weather": "sample:greensboro", "arrays": [array]}
    path = folder / f"{name}.yaml"
    path.write_text(json.dumps(plant | {"cases": CASES} | changes), encoding="utf-8")
    return path
