"""Where a case's damage lies, and how much of it there is."""

import numpy as np
import pandas as pd

from simulator.defects.damage import Damage
from simulator.production.lifetime import Lifetime
from simulator.vectors import Ints


def defective_modules(damage: Damage, years: Ints) -> Ints:
    """How many modules have a lasting defect of their own or their string's, in each year."""
    hits = damage.hits.select(~damage.where(lambda fault: fault.mechanism.in_equipment))
    counts = np.zeros(len(years), np.int64)
    for year in np.union1d(hits.start, hits.end).tolist():
        present = np.bincount(hits.module[(hits.start <= year) & (year < hits.end)])
        counts[years >= year] = np.count_nonzero(present)
    return counts


def damaged_strings(additive: Lifetime, damage: Damage) -> pd.DataFrame:
    """A row for each string that is damaged in the last year. Losses are against healthy."""
    layout, last = additive.hardware.layout, additive.years[-1]
    damage = damage.select((damage.hits.start <= last) & (last < damage.hits.end))
    strings, owner = np.unique(layout.string_of(damage.hits.module), return_inverse=True)
    first_year = np.full(len(strings), additive.years[-1])
    np.minimum.at(first_year, owner, damage.hits.start)
    modules, lost = np.zeros(len(strings), np.int64), np.zeros(len(strings))
    for index, histories in additive.histories(damage):
        array = additive.arrays[index]
        own = array.own_losses(histories)[-1] / max(array.ageing[-1], 1e-9)
        hit = layout.string_of(histories.modules.ids + layout.first_module[index])
        rows = np.searchsorted(strings, hit)
        np.add.at(modules, rows, 1)
        np.add.at(lost, rows, own[histories.modules.classes] / layout.string_length[index])
    return layout.addresses(strings).assign(
        plant_string=strings + 1,
        first_year=first_year,
        defective_modules=modules,
        own_loss_pct=100 * lost,
    )
