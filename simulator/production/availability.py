"""How much of the time the plant and its parts are connected."""

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.defects.arrival import share_out
from simulator.defects.damage import Damage, Hits
from simulator.defects.jobs import as_operated
from simulator.defects.layout import Layout
from simulator.defects.within_year import in_any_season, spells
from simulator.production.lifetime import PlantHardware
from simulator.production.outages import parts_out
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Floats, Ints

ROUTINE_COLUMNS = ("defect", "part", "mended_after_days", "failures_per_year", "availability_pct")


def availability_pct(damage: Damage, hardware: PlantHardware, years: Ints) -> Floats:
    """In each year: the share of module-hours in which string, combiner and inverter all work."""
    shares = [
        _connected(own, hardware.in_era(key).layout, years)[rows]
        for rows, key, own in damage.stages()
    ]
    whole = np.concatenate(shares)
    connected = whole.copy()
    for year, start_h, stop_h, era, own in spells(damage):
        if year <= len(years):
            (then,) = _connected(own, hardware.in_era(era).layout, np.array([year]))
            connected[year - 1] += (then - whole[year - 1]) * (stop_h - start_h) / HOURS_PER_YEAR
    return 100 * connected


def routine_table(damage: Damage, layout: Layout, years: Ints) -> pd.DataFrame:
    """A row for each defect that is repaired as routine, over these years. Its availability is that
    of all the plant's parts of its kind."""
    rows = []
    for index, fault in enumerate(damage.faults):
        if not fault.is_routine:
            continue
        part = fault.counted_in
        hits = damage.outages.select(damage.outages.fault == index)
        failed = np.unique([layout.part_of(part, hits.module), hits.onset], axis=1)[1]
        failures = float(np.isin(failed, years).sum())
        out = float(share_out(years[:, None] - failed, fault.years_until_repaired).sum())
        for recurring in (r for r in damage.recurring if r.fault == index):
            failures = float(recurring.failures[years - 1].sum())
            out = float(parts_out(damage, recurring)[years - 1].sum())
        parts = sum(array.parts(part) for array in layout.arrays)
        yearly = failures / len(years), 100 * (1 - out / len(years) / parts)
        rows.append((fault.name, part, fault.spec.repaired_after_days, *yearly))
    return pd.DataFrame(rows, columns=ROUTINE_COLUMNS)


def _connected(damage: Damage, layout: Layout, years: Ints) -> Floats:
    damage = as_operated(damage, layout)

    def cutting(hits: Hits) -> Hits:
        return hits.select(damage.where(lambda f: f.mechanism.effect is Effect.DISCONNECTED, hits))

    lasting, brief = cutting(damage.hits), cutting(in_any_season(damage))
    connected = np.ones(len(years))
    if len(lasting.module) or len(brief.module):
        lasts = np.array([fault.years_until_repaired for fault in damage.faults])[brief.fault]
        for row, year in enumerate(years):
            out = np.zeros(layout.modules)
            np.maximum.at(
                out, brief.module, share_out(year - brief.onset, lasts) * (brief.start <= year)
            )
            out[lasting.module[(lasting.start <= year) & (year < lasting.end)]] = 1
            connected[row] -= out.mean()
    brief_share = np.zeros(len(years))
    for recurring in damage.recurring:
        fault = damage.faults[recurring.fault]
        if fault.mechanism.effect is Effect.DISCONNECTED and recurring.at_risk.any():
            sizes = np.diff(layout.first_module) / layout.parts_in_arrays(fault.counted_in)
            each = np.average(sizes, weights=recurring.at_risk) / layout.modules
            brief_share += parts_out(damage, recurring)[years - 1] * each
    return np.asarray(connected * np.maximum(1 - brief_share, 0))
