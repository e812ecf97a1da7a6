"""Shares out the NPV that a survey's findings lose together."""

from dataclasses import replace

import numpy as np

from simulator.conventions import HOURS_PER_YEAR
from simulator.defects.damage import NO_HITS, Damage
from simulator.defects.histories import Histories
from simulator.economics.appraisal import Appraisal
from simulator.production.array_life import CircuitLife
from simulator.production.hours import TRACKED, yearly_loss
from simulator.production.lifetime import Lifetime, telling_years
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.study.simulation import Simulation
from simulator.timeline import start_of
from simulator.vectors import Floats

_SPECK = 1e-9


def npv_lost_by_hit(simulation: Simulation, damage: Damage, in_all: float | None) -> Floats:
    """If nothing is repaired. Each fault of equipment has what it adds to those before it. The rest
    goes to each input by what its circuit loses, and within it by the modules' own losses.
    `in_all` is their sum, if that is known already."""
    life, hits = simulation.lifetime.as_flashed(damage.flashed), damage.hits
    healthy = simulation.appraise(life.healthy_kw)
    worth = _worth(healthy)
    in_equipment = damage.where(lambda fault: fault.mechanism.in_equipment)
    stages = [hits.fault == index for index in np.unique(hits.fault[in_equipment])]
    is_off = damage.where(lambda fault: fault.mechanism.effect is Effect.DISCONNECTED)
    stopped = hits.module[in_equipment & is_off]
    lost, counted, npv = np.zeros(len(hits.module)), np.zeros(len(hits.module), bool), healthy.npv
    for rows in filter(np.any, [*stages, ~in_equipment]):
        shares = np.ones(rows.sum())
        if not in_equipment[rows].any():
            shares = _shares(simulation, life, damage.select(rows), worth)
            shares = np.maximum(shares * ~np.isin(hits.module[rows], stopped), 0) + _SPECK**2
        counted |= rows
        before = npv
        if counted.all() and in_all is not None:
            npv = healthy.npv - in_all
        else:
            npv = simulation.appraise(
                simulation.solver.output_kw(replace(damage, hits=hits.select(counted)))
            ).npv
        lost[rows] = (before - npv) * shares / shares.sum()
    return lost


def npv_lost_by_outage(simulation: Simulation, damage: Damage) -> Floats:
    """What the outages' energy is worth on a sound plant, shared out by the hours that each module
    is still to be off."""
    healthy = simulation.appraise(simulation.lifetime.as_flashed(damage.flashed).healthy_kw)
    alone = simulation.solver.output_kw(replace(damage, hits=NO_HITS))
    worth, now = _worth(healthy), start_of(simulation.timeline.now)
    shares = np.zeros(len(damage.faults))
    for index in np.unique(damage.outages.fault).tolist():
        spec = damage.faults[index].spec
        start = start_of(spec.onset_year or 1)
        end = start + 24 * (spec.repaired_after_days or 0)
        edges = np.clip(np.arange(len(worth) + 1) * HOURS_PER_YEAR, max(start, now), max(end, now))
        shares[index] = worth @ np.diff(edges)
    shares = shares[damage.outages.fault]
    lost = healthy.npv - simulation.appraise(alone).npv
    return np.asarray(lost * shares / max(shares.sum(), _SPECK))


def _worth(healthy: Appraisal) -> Floats:
    """What each whole year's output adds to the NPV, as a share of the most."""
    worth = (healthy.npv_weights().sales * healthy.sales.table).sum(axis=0)
    return np.asarray(np.maximum(worth, 0) / max(worth.max(), _SPECK))


def _shares(simulation: Simulation, life: Lifetime, damage: Damage, worth: Floats) -> Floats:
    """Each hit's discounted energy lost."""
    life, worth = _in_few_years(life, worth, int(damage.hits.onset.max()))
    hits = damage.hits
    layout = life.layout
    array = layout.array_of(hits.module)
    within = hits.module - layout.first_module[array]

    def solve() -> tuple[Floats, dict[int, Floats]]:
        own_kwh = np.zeros((len(life.years), len(hits.module)))
        for fault in np.unique(hits.fault).tolist():
            for index, histories in life.histories(damage.select(hits.fault == fault)):
                rows = (hits.fault == fault) & (array == index)
                one, modules = life.arrays[index], histories.modules
                own = one.own_losses(histories) / np.maximum(one.ageing, _SPECK)[:, None]
                classes = modules.classes[np.searchsorted(modules.ids, within[rows])]
                module_kwh = one.module_kw @ one.hardware.weight_h
                own_kwh[:, rows] = (own[:, classes] + _SPECK) * module_kwh
        return own_kwh, {
            index: _input_losses(one, histories)
            for index, histories in life.histories(damage)
            if isinstance(one := life.arrays[index], CircuitLife)
        }

    own_kwh, wired = simulation.solver.kept(("shares", *life.years.tolist()), solve, damage)
    shares = worth @ own_kwh
    for index, lost_kwh in wired.items():
        rows = array == index
        numbers = within[rows] // life.arrays[index].hardware.input_modules
        _, holder = np.unique(numbers, return_inverse=True)
        shares[rows] *= (worth @ lost_kwh / np.maximum(np.bincount(holder, shares[rows]), 1e-300))[
            holder
        ]
    return shares


def _in_few_years(life: Lifetime, worth: Floats, last_onset: int) -> tuple[Lifetime, Floats]:
    """Shares change slowly, so the middle year of each third of the worth stands for the rest."""
    rows, _ = telling_years(worth, 3)
    rows = np.unique([*rows[:-1], max(rows[-1], last_onset - 1)])
    nearest = np.abs(np.arange(len(worth))[:, None] - rows).argmin(axis=1)
    return life.in_rows(rows), np.asarray(np.bincount(nearest, worth), float)


def _input_losses(life: CircuitLife, histories: Histories) -> Floats:
    """[year, damaged input], in ascending order."""
    wiring = life.wiring(histories)
    input_kwh = life.module_kw * life.hardware.weight_h * life.hardware.input_modules
    by_class = np.zeros((len(life.years), len(wiring.inputs.contents)))
    for snapshot, (inputs, solved) in life.solved(wiring):
        lost = np.zeros(len(snapshot.circuit.kind))
        lost[inputs] = yearly_loss(solved, TRACKED, input_kwh)
        by_class[snapshot.rows] = lost[snapshot.inputs]
    return by_class[:, wiring.inputs.classes]
