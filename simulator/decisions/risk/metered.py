"""The meter fixes what a case gives today, so a run's draws only move loss between its causes."""

from dataclasses import replace

import numpy as np

from simulator.decisions.risk.variants import Option, Variants
from simulator.defects.damage import NEVER, Damage
from simulator.production.lifetime import Lifetime
from simulator.study.metering import last_evidence_year


def level_in_run(variants: Variants, option: Option, damage: Damage, life: Lifetime) -> float:
    """What this run's output is multiplied by, to meet the readings as the deterministic run does.
    Its faults' own losses have the mismatch of that run's."""
    if variants.simulation.terms.metered is None:
        return 1.0
    year, mismatch, plain_kwh = variants.kept(_as_run, option)
    sound_kwh, lost_kwh = _energy(variants, damage, life.in_rows(np.array([year - 1]), "additive"))
    return plain_kwh / max(sound_kwh - mismatch * lost_kwh, 0.1 * plain_kwh, 1e-30)


def _as_run(variants: Variants, option: Option) -> tuple[int, float, float]:
    simulation, damage = variants.simulation, variants.plain(option)
    read = int(simulation.readings.latest["row"].median()) + 1
    year = min(max(read, last_evidence_year(damage)), simulation.scenario.years)
    (sound_kwh, wired_kwh), (added_sound_kwh, added_kwh) = (
        _energy(variants, damage, simulation.lifetime.in_rows(np.array([year - 1]), model))
        for model in (simulation.model, "additive")
    )
    mismatch = wired_kwh / sound_kwh * added_sound_kwh / added_kwh if added_kwh > 0 else 1.0
    return year, mismatch, added_sound_kwh - mismatch * added_kwh


def _energy(variants: Variants, damage: Damage, one_year: Lifetime) -> tuple[float, float]:
    """Without its lasting faults, and their loss. Storms and measures to come have no part in
    it."""
    timeline, (year,) = variants.simulation.timeline, one_year.years
    _, key, own = next(
        s
        for s in damage.stages()
        if min(year, max(timeline.first_year - 1, 1)) in timeline.all_years[s[0]]
    )
    life, hits = one_year.in_era(key).as_flashed(own.flashed), own.hits
    by_chance = own.where(lambda fault: fault.origin.event is not None or bool(fault.spec.arrival))
    hits = hits._replace(end=np.where(hits.end < timeline.first_year, hits.end, NEVER))
    hits = hits.select(hits.present(year) & ~(by_chance & (hits.onset >= timeline.first_year)))
    faults = tuple(replace(fault, halts=()) for fault in own.faults)
    lost_kw, weight_h = (
        life.lasting_losses(Damage(faults, hits)).values(),
        life.hardware.plant.weight_h,
    )
    return float(life.healthy_kw[0] @ weight_h), float(sum(kw[0] @ weight_h for kw in lost_kw))
