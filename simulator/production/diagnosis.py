"""Why an array loses what it does, and what in it is dangerous."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from simulator.circuit.calibration import Shortfall
from simulator.circuit.parts import ModuleDamage, ModuleDesign
from simulator.circuit.solve import operating_points
from simulator.defects.damage import Damage
from simulator.defects.groups import Groups
from simulator.defects.histories import Histories
from simulator.production.array_life import AdditiveLife, CircuitLife, add_by_year
from simulator.production.hours import (
    UNLIMITED_POWER,
    inverter_hours,
    solve_modules,
    yearly_loss,
)
from simulator.production.lifetime import Lifetime
from simulator.production.outages import outage_losses
from simulator.production.temperature_rise import reversed_cell_k
from simulator.production.wiring import Snapshot, Wiring
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Bools, Floats, Ints

_COLUMNS = (
    "own_loss_kwh",
    "window_loss_kwh",
    "hidden_by_clipping_kwh",
    "dc_loss_kwh",
    "stc_loss_kw",
    "peak_cell_heat_w",
    "blown_fuses",
    "unprotected_modules",
)


class Dangers(NamedTuple):
    """What the circuit shows of one array. Tables are [year, class of module]."""

    modules: Groups
    delta_t_k: Floats
    """Of its hottest cell over a healthy one, in full sun."""
    unprotected: Bools
    blown: list[tuple[Ints, int]]
    """Strings whose fuses blow, with the year."""


@dataclass(frozen=True)
class Diagnosis:
    loss_kw: Floats
    """[year, hour]."""
    yearly: dict[str, Floats]
    shortfalls: dict[int, tuple[int, Shortfall]] = field(default_factory=dict)
    kept: tuple[Wiring, Snapshot] | None = None
    """The circuit of the year that was asked for."""
    dangers: Dangers | None = None
    lasting_kwh: Floats | float = 0.0
    """Each year's loss to the faults that no routine repair ends."""

    def within(self, years: Ints, kept: Ints) -> "Diagnosis":
        """With nothing to tell of the other years."""
        yearly = {key: values * np.isin(years, kept) for key, values in self.yearly.items()}
        shortfalls = {index: when for index, when in self.shortfalls.items() if when[0] in kept}
        return replace(self, yearly=yearly, shortfalls=shortfalls)

    def plus(self, outage_kw: Floats, life: AdditiveLife) -> "Diagnosis":
        """With an outage, which is no mismatch, and takes as much of the DC energy as of the AC."""
        array, weight_h = life.hardware.array, life.hardware.weight_h
        lost_kwh = outage_kw @ weight_h
        dc_kwh = array.p_tracked * array.dc_factor @ weight_h * array.spec.modules / 1000
        yearly = self.yearly | {
            "own_loss_kwh": self.yearly["own_loss_kwh"] + lost_kwh,
            "dc_loss_kwh": self.yearly["dc_loss_kwh"]
            + lost_kwh * dc_kwh / (array.ac_kw @ weight_h),
        }
        return replace(self, loss_kw=self.loss_kw + outage_kw, yearly=yearly)


def no_losses(years: int) -> dict[str, Floats]:
    return {column: np.zeros(years) for column in _COLUMNS}


def diagnose_plant(life: Lifetime, damage: Damage, keep_row: int | None) -> dict[int, Diagnosis]:
    """Each damaged array's, on the equipment that `life` has. Without a row whose circuit is to be
    kept, a circuit's loss is not split into its parts."""
    found = {n: diagnose(life.arrays[n], held, keep_row) for n, held in life.histories(damage)}
    lasting = {index: diagnosis.loss_kw for index, diagnosis in found.items()}
    weight_h = life.hardware.plant.weight_h
    found = {n: replace(own, lasting_kwh=own.loss_kw @ weight_h) for n, own in found.items()}
    for index, outage_kw in outage_losses(life, damage, lasting):
        sound = Diagnosis(np.zeros_like(outage_kw), no_losses(len(life.years)))
        found[index] = found.get(index, sound).plus(outage_kw, life.arrays[index])
    return found


def diagnose(life: AdditiveLife, histories: Histories, keep_row: int | None) -> Diagnosis:
    if isinstance(life, CircuitLife):
        return _diagnose_circuit(life, histories, keep_row)
    hardware, array = life.hardware, life.hardware.array
    modules_lost = life.own_losses(histories) @ histories.modules.sizes
    loss_kw = np.outer(modules_lost, life.module_kw)
    yearly = no_losses(len(life.years)) | {
        "own_loss_kwh": loss_kw @ hardware.weight_h,
        "dc_loss_kwh": modules_lost
        * (array.p_tracked * array.dc_factor @ hardware.weight_h)
        / 1000,
        "stc_loss_kw": modules_lost * hardware.stc_module_w / 1000,
    }
    found = Diagnosis(loss_kw, yearly)
    if histories.present(Effect.OTHER_LIGHT) or histories.present(Effect.OFF_WHEN_WET):
        return found.plus(life.loss_kw(histories) - loss_kw, life)
    return found


def _diagnose_circuit(life: CircuitLife, histories: Histories, keep_row: int | None) -> Diagnosis:
    hardware, array = life.hardware, life.hardware.array
    wiring = life.wiring(histories)
    yearly, kept = no_losses(len(life.years)), None
    loss_kw, left = np.zeros_like(life.healthy_kw), life.energy_left
    own, unlimited, tracked, clipped = np.zeros((4, len(life.years)))
    module_kwh = array.p_mp * array.dc_factor * hardware.weight_h / 1000
    shape = len(life.years), len(histories.modules.sizes)
    heat_w, exposed = np.zeros(shape), np.zeros(shape, bool)
    usable_w = np.minimum(life.healthy_dc_w, array.inverter.dc_limit_w)
    for snapshot, (inputs, solved) in life.solved(wiring, with_modules=keep_row is not None):
        rows = snapshot.rows
        yearly["blown_fuses"][rows] = snapshot.blown_fuses
        heat_w[rows] = wiring.hottest_cells_w(snapshot)
        exposed[rows] = [
            [is_unprotected(d, hardware.design) for d in own] for own in snapshot.damage
        ]
        if keep_row is None:
            for hours in inverter_hours(wiring, snapshot, inputs, solved):
                add_by_year(loss_kw, life.at_meter(hours), wiring.inverters)
            continue
        kept = (wiring, snapshot) if keep_row in rows else kept
        lost = np.zeros(len(snapshot.circuit.kind))
        lost[inputs] = yearly_loss(solved, UNLIMITED_POWER, module_kwh) * hardware.input_modules
        unlimited[rows] = lost[snapshot.inputs] @ wiring.inputs.sizes * left[rows]
        modules = np.unique(snapshot.modules)
        lost[modules] = yearly_loss(
            solve_modules(hardware, snapshot.circuit, modules), 0, module_kwh
        )
        own[rows] = lost[snapshot.modules] @ histories.modules.sizes * left[rows]
        for hours in inverter_hours(wiring, snapshot, inputs, solved):
            add_by_year(loss_kw, life.at_meter(hours), wiring.inverters)
            healthy_w = life.healthy_dc_w[hours.rows]
            damaged_w = healthy_w * hours.power
            sizes = wiring.inverters.sizes[hours.inverter_class] / 1000
            np.add.at(tracked, hours.rows, (healthy_w - damaged_w) @ hardware.weight_h * sizes)
            used_w = np.minimum(damaged_w, array.inverter.dc_limit_w)
            lost_w = usable_w[hours.rows] - used_w
            np.add.at(clipped, hours.rows, lost_w @ hardware.weight_h * sizes)
        yearly["stc_loss_kw"][rows] = _stc_loss_kw(life, wiring, snapshot)
    delta_t_k = np.where(heat_w > 0, reversed_cell_k(hardware, heat_w), 0)
    exposed &= ~wiring.disconnected
    dangers = Dangers(histories.modules, delta_t_k, exposed, list(wiring.blown_strings()))
    # The parts are found on the DC side, and carried to the meter as their sum was.
    usable_kwh = usable_w @ hardware.weight_h * hardware.inverters / 1000
    mean = life.healthy_kw @ hardware.weight_h / np.maximum(usable_kwh, 1e-30)
    sizeable = np.abs(clipped) > np.maximum(0.1 * own, 1e-9 * usable_kwh)
    to_meter = np.divide(loss_kw @ hardware.weight_h, clipped, out=mean, where=sizeable)
    yearly |= {
        "own_loss_kwh": own * to_meter,
        "window_loss_kwh": (tracked - unlimited) * to_meter,
        "hidden_by_clipping_kwh": (tracked - clipped) * to_meter,
        "dc_loss_kwh": tracked,
        "peak_cell_heat_w": heat_w.max(axis=1),
        "unprotected_modules": exposed @ histories.modules.sizes.astype(float),
    }
    found = Diagnosis(loss_kw, yearly, wiring.shortfalls, kept, dangers)
    if histories.present(Effect.OFF_WHEN_WET):
        return found.plus(life.loss_kw(histories) - loss_kw, life)
    return found


def stc_loss_kw(life: AdditiveLife, histories: Histories) -> Floats:
    """That column of `diagnose` alone."""
    if not isinstance(life, CircuitLife):
        lost = life.own_losses(histories) @ histories.modules.sizes
        return lost * life.hardware.stc_module_w / 1000
    wiring = life.wiring(histories)
    return np.concatenate([_stc_loss_kw(life, wiring, part) for part in wiring.snapshots()])


def _stc_loss_kw(life: CircuitLife, wiring: Wiring, snapshot: Snapshot) -> Floats:
    circuit, inputs = snapshot.circuit, np.union1d(snapshot.inputs, snapshot.healthy_input)
    power = np.zeros(len(circuit.kind))
    power[inputs] = operating_points(circuit, inputs, life.hardware.stc_cell).power_w[:, 0]
    lost_w = (power[snapshot.healthy_input] - power[snapshot.inputs]) @ wiring.inputs.sizes
    return np.asarray(lost_w * life.ageing[snapshot.rows] / 1000)


def is_unprotected(damage: ModuleDamage, design: ModuleDesign) -> bool:
    """Whether a weak or open cell has no diode to take the string's current from it."""
    weak = bool(
        damage.weak_cells or damage.open_cells or damage.open_substrings or damage.light < 1
    )
    return weak and not damage.bypassed and (damage.open_diodes > 0 or design.bypass_diodes == 0)
