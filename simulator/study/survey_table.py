"""Every row of a case's surveys, with what became of it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.defects.damage import join_hits
from simulator.study.simulation import Simulation
from simulator.study.survey_losses import npv_lost_by_hit, npv_lost_by_outage

_FACTS = (
    *("line", "id", "label", "location", "delta_t_k", "year", "treatment", "defect"),
    *("simulated_delta_t_k", "irradiance_w_m2", "delta_t_at_1000_k", "iec_class", "unsafe"),
    *("loss_from", "own_loss_pct", "latitude_deg", "longitude_deg"),
)


def anomaly_table(simulation: Simulation, case: str, case_npv_loss: float) -> pd.DataFrame:
    """Has `_FACTS`, and `npv_loss`: the row's share of what the findings lose if left."""
    anomalies = [a for found in simulation.inputs.findings(case) for a in found.anomalies]
    lost = _npv_lost(simulation, case, case_npv_loss) if any(a.defect for a in anomalies) else {}
    # One part's tickets of a year are one outage.
    days: dict[str | None, float] = defaultdict(float)
    for a in anomalies:
        days[a.defect] += a.closed_after_days or 0
    rows = []
    for a in anomalies:
        share = (a.closed_after_days or 0) / days[a.defect] if days[a.defect] else 1
        rows.append([*(getattr(a, f) for f in _FACTS), share * lost.get((a.defect, a.module), 0.0)])
    table = pd.DataFrame(rows, columns=[*_FACTS, "npv_loss"])
    numbers = [name for name in table if name.endswith(("_k", "_pct", "_deg", "_m2", "_loss"))]
    return table.astype(dict.fromkeys(numbers, float) | {"iec_class": "Int64", "unsafe": bool})


def _npv_lost(
    simulation: Simulation, case: str, case_npv_loss: float
) -> dict[tuple[str | None, int | None], float]:
    """By defect and first module."""
    damage, layout = simulation.place(case, with_measures=False), simulation.hardware.layout
    cases = [simulation.scenario.cases[name] for name in simulation.scenario.lineage(case)]
    is_all = all(fault.origin.surveyed for fault in damage.faults)
    is_all &= simulation.reference is simulation and not (
        simulation.scenario.cases[case].measures or any(other.flash_tests for other in cases)
    )
    surveyed = damage.select(damage.where(lambda fault: fault.origin.surveyed))
    outages = damage.outages.select(damage.where(lambda f: f.origin.surveyed, damage.outages))
    is_all &= not len(outages.module)
    damage = replace(surveyed, flashed=damage.flashed)
    lost: dict[tuple[str | None, int | None], float] = defaultdict(float)
    money, hits = (
        npv_lost_by_hit(simulation, damage, case_npv_loss if is_all else None),
        damage.hits,
    )
    if len(outages.module):
        money = np.append(money, npv_lost_by_outage(simulation, replace(damage, outages=outages)))
        hits = join_hits([hits, outages])
    for index in np.unique(hits.fault).tolist():
        fault, rows = damage.faults[index], hits.fault == index
        part = fault.mechanism.acts_on
        parts, holder = np.unique(layout.part_of(part, hits.module[rows]), return_inverse=True)
        firsts = parts if fault.mechanism.in_module else layout.starts(part)[parts]
        for first, npv in zip(firsts.tolist(), np.bincount(holder, money[rows]), strict=True):
            lost[fault.name, first] += float(npv)
    return lost
