"""Plants added up and ranked. Amounts in different currencies are never added or compared."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.decisions.portfolio.plant import SAMPLED, Plant
from simulator.decisions.risk.draws import stream
from simulator.decisions.risk.figures import HIGH_IS_GOOD
from simulator.decisions.risk.quantiles import Quantiles, quantiles

_ADDED = (
    *("nameplate_kw", "first_year_energy_kwh", "lifetime_loss_kwh"),
    *("healthy_npv", "npv", "npv_loss", "cpn", "plan_npv_gain", "plan_cost"),
    *("npv_loss_before_recoveries", "warranty_claim_value", "asset_value"),
)
_ACTION = ("defect", "action", "modules", "fix_year", "npv_gain", "cost", "cpn", "safety")

Plants = Mapping[str, Plant]
"""By file name."""


def ranked_plants(plants: Plants) -> pd.DataFrame:
    """Index `file`. Money at risk is the NPV lost to the defects: its P90, if risk was run."""
    rows = [{"file": f, "currency": plant.currency, **plant.figures} for f, plant in plants.items()]
    table = pd.DataFrame(rows).astype(
        {"covenant_breach_year": "Int64", "llcr": float, "covenant_headroom_pct": float}
    )
    table["money_at_risk"] = table["p90_npv_loss" if "p90_npv_loss" in table else "npv_loss"]
    table["money_at_risk_per_kwp"] = table["money_at_risk"] / table["nameplate_kw"]
    return _ranked(table, ["money_at_risk"]).set_index("file")


def currency_totals(ranked: pd.DataFrame) -> pd.DataFrame:
    groups = ranked.groupby("currency")
    totals = groups[[key for key in _ADDED if key in ranked]].sum()
    totals.insert(0, "plants", groups.size())
    return totals


def ranked_repairs(plants: Plants) -> pd.DataFrame:
    """Safety work first, and then by NPV gained. What is left as it is has no row."""
    rows = [
        {"file": file, "currency": plant.currency, "case": plant.figures["case"], **action}
        for file, plant in plants.items()
        if plant.repairs is not None
        for action in plant.repairs[plant.repairs["fix_year"].notna()].to_dict("records")
    ]
    table = pd.DataFrame(rows, columns=["file", "currency", "case", *_ACTION])
    flagged = table.assign(is_safety=table["safety"].notna() & (table["safety"] != ""))
    return _ranked(flagged, ["is_safety", "npv_gain"]).drop(columns="is_safety")


def total_risk(plants: Plants, seed: int) -> dict[str, dict[str, dict[str, Quantiles]]]:
    """By currency, dependence and figure: quantiles of the run-by-run sum.

    `together` keeps the plants' shared draws. `independent` shuffles each plant's runs first.
    """
    totals: dict[str, dict[str, dict[str, Quantiles]]] = {}
    for currency in sorted({plant.currency for plant in plants.values()}):
        own = {file: plant for file, plant in plants.items() if plant.currency == currency}
        runs = {file: np.asarray(plant.samples) for file, plant in own.items()}
        shuffled = [stream(seed, 0, "plant", file).permutation(r) for file, r in runs.items()]
        sums = zip(SAMPLED, np.sum([*runs.values()], 0).T, np.sum(shuffled, 0).T, strict=True)
        ways = totals[currency] = {"together": {}, "independent": {}}
        for key, together, apart in sums:
            plain = float(np.array([plant.figures[key] for plant in own.values()]).sum())
            ways["together"][key] = quantiles(together, HIGH_IS_GOOD[key], plain)
            # Shuffling leaves each plant's mean as it is, so the errors of the means still add up.
            shared = np.sqrt(max(together.var() - apart.var(), 0) / len(apart))
            ways["independent"][key] = _less_sure(
                quantiles(apart, HIGH_IS_GOOD[key], plain), shared
            )
    return totals


def _less_sure(found: Quantiles, error: float) -> Quantiles:
    errors = found.sampling_error.items()
    return replace(found, sampling_error={p: e and math.hypot(e, error) for p, e in errors})


def _ranked(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    ascending = [True] + [False] * len(keys)
    table = table.sort_values(["currency", *keys], ascending=ascending, ignore_index=True)
    table.insert(0, "rank", table.groupby("currency").cumcount() + 1)
    return table
