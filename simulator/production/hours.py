"""From solved inputs to each damaged inverter's power, hour by hour."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from simulator.circuit.kernel import Circuit
from simulator.circuit.nodes import Solved
from simulator.circuit.parts import UNLIMITED
from simulator.circuit.solve import OperatingPoints, operating_points
from simulator.production.hardware import Hardware
from simulator.production.other_light import LikeHours, sky_shares, solve_by_like_hours
from simulator.production.wiring import Snapshot, Wiring
from simulator.vectors import Bools, Floats, Ints

TRACKED, TRACKED_TIMES_VOLTAGE, UNLIMITED_POWER = range(3)

# Small enough that a block of hours stays in the processor's cache.
_VALUES_PER_BLOCK = 40_000


class InverterHours(NamedTuple):
    """A row for each inverter class and year, in shares of the healthy inverter's values."""

    rows: Ints
    inverter_class: Ints
    power: Floats
    voltage: Floats | float


def solve_inputs(
    hardware: Hardware, circuit: Circuit, inputs: Ints, every_hour: bool = False
) -> list[Solved]:
    """Damaged over healthy: TRACKED, TRACKED_TIMES_VOLTAGE and UNLIMITED_POWER."""

    def solve(chosen: Ints, cells: Floats, sound: OperatingPoints, wanted: Bools | None) -> Floats:
        points = operating_points(circuit, chosen, cells, hardware.limits, wanted)
        unlimited = _ratio(points.unlimited_power_w, sound.unlimited_power_w, 1.0)
        # Where the healthy input is stopped there is no energy, and any smooth value will do.
        tracked = _ratio(points.power_w, sound.power_w, unlimited)
        voltage = _ratio(points.voltage_v, sound.voltage_v, 1.0)
        return np.array([tracked, tracked * voltage, unlimited])

    return _over_the_year(hardware, circuit, inputs, solve, every_hour)


def solve_modules(hardware: Hardware, circuit: Circuit, modules: Ints) -> list[Solved]:
    """Each module alone at its own best point, over a healthy one."""

    def solve(chosen: Ints, cells: Floats, sound: OperatingPoints, wanted: Bools | None) -> Floats:
        power = operating_points(circuit, chosen, cells, UNLIMITED, wanted).power_w
        return _ratio(power * hardware.input_modules, sound.unlimited_power_w, 1.0)[None]

    return _over_the_year(hardware, circuit, modules, solve, every_hour=False)


def _over_the_year(
    hardware: Hardware,
    circuit: Circuit,
    elements: Ints,
    solve: Callable[[Ints, Floats, OperatingPoints, Bools | None], Floats],
    every_hour: bool,
) -> list[Solved]:
    shares = sky_shares(circuit, elements, len(hardware.skies))
    is_stuck = shares[:, 1:].any(axis=1)
    even, solved = np.flatnonzero(~is_stuck), []

    def on_grid(chosen: Ints, depth: int, wanted: Bools | None) -> Floats:
        return solve(elements[even[chosen]], *hardware.at_level(depth), wanted)

    def in_hours(chosen: Ints, hours: Ints) -> Floats:
        return solve(elements[chosen], *hardware.in_hours(hours), None)

    if len(even):
        grid, places = hardware.grid, np.arange(len(even))
        found = (
            [grid.solve_every_hour(places, on_grid)]
            if every_hour
            else grid.refine(len(even), on_grid)
        )
        solved += [level._replace(inputs=even[level.inputs]) for level in found]
    if is_stuck.any():
        hours = hardware.like_hours((0, *(np.flatnonzero(shares[:, 1:].any(axis=0)) + 1).tolist()))
        if every_hour:
            hours = LikeHours(*np.tile(np.arange(len(hardware.weight_h)), (2, 1)))
        stuck = np.flatnonzero(is_stuck)
        solved += solve_by_like_hours(hardware.skies, hours, stuck, shares[stuck], in_hours)
    return solved


def yearly_loss(solved: list[Solved], quantity: int, energy: Floats) -> Floats:
    """What each input loses of this hourly energy."""
    loss = np.zeros(sum(len(level.inputs) for level in solved))
    for level in solved:
        loss[level.inputs] = (1 - level.ratios[quantity]) @ (level.to_hours @ energy)
    return loss


def inverter_hours(
    wiring: Wiring, snapshot: Snapshot, inputs: Ints, solved: list[Solved]
) -> Iterator[InverterHours]:
    """`solved` is for `inputs`, the snapshot's distinct damaged inputs in ascending order."""
    hardware = wiring.hardware
    held = [(n, *item) for n, items in enumerate(wiring.inverters.contents) for item in items]
    inverter, input_class, count = np.array(held).T
    year, link = np.nonzero(snapshot.inputs[:, input_class] != snapshot.healthy_input)
    classes = len(wiring.inverters.contents)
    places, place = np.unique(year * classes + inverter[link], return_inverse=True)
    column = np.searchsorted(inputs, snapshot.inputs[year, input_class[link]])
    shares = sparse.csr_array(
        (count[link] / hardware.inverter_inputs, (place, column)), (len(places), len(inputs))
    )
    quantities = [TRACKED, TRACKED_TIMES_VOLTAGE][: 1 + hardware.array.inverter.needs_voltage]
    parts = []
    for level in solved:
        mix = shares[:, level.inputs]
        users = np.flatnonzero(np.diff(mix.indptr))
        mix = mix if len(users) == len(places) else mix[users]
        parts.append((users, [mix @ (level.ratios[q] - 1) for q in quantities], level.to_hours))

    hours = len(hardware.weight_h)
    block = max(_VALUES_PER_BLOCK // hours, 1)
    for first in range(0, len(places), block):
        chosen = places[first : first + block]
        ratios = np.ones((len(quantities), len(chosen), hours))
        for users, changes, to_hours in parts:
            start, stop = np.searchsorted(users, [first, first + block])
            if start < stop:
                rows = slice(None) if stop - start == len(chosen) else users[start:stop] - first
                for ratio, change in zip(ratios, changes, strict=True):
                    ratio[rows] += change[start:stop] @ to_hours
        power = np.maximum(ratios[0], 0, out=ratios[0])
        voltage: Floats | float = 1.0
        if len(quantities) > 1:
            voltage = np.clip(ratios[1] / np.maximum(power, 1e-3), 0.2, 2.0)
        yield InverterHours(snapshot.rows[chosen // classes], chosen % classes, power, voltage)


def _ratio(damaged: Floats, sound: Floats, fallback: Floats | float) -> Floats:
    return np.where(sound > 0, damaged / np.where(sound > 0, sound, 1), fallback)
