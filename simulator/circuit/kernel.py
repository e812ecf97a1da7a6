"""The compiled solver: I-V curves as polylines, added in series and in parallel.

A curve is a run of points in two flat buffers: `amps`, and `drop`, which is minus the voltage. Both
ascend, so a series and a parallel connection are the same sum with the buffers swapped. Beyond its
ends a curve continues in a straight line.

These functions share one file because numba's cache notices changes only in the caller's own file.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from simulator.circuit.compile_notice import announce_compiling
from simulator.vectors import Bools, Floats, Ints

CELL, RESISTOR, SERIES, PARALLEL, BYPASS, INPUT = range(6)
VALUES = 7
"""Of an element."""
PARAMETERS = 5
"""Of a healthy cell under one sky: the single-diode model's."""

# Bishop's avalanche term, with the factor and exponent that PVMismatch fits to a measured cell.
BREAKDOWN_FACTOR = 1e-4
BREAKDOWN_EXPONENT = 3.28

DARK_AMPS = 1e-9
"""With no more photocurrent than this, there is no curve."""

_index = np.uint64
"""For the innermost loops: numba checks a signed index for counting from the end."""

Function = TypeVar("Function", bound=Callable[..., Any])

announce_compiling(__name__)


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No folder is writable, so compile at every start.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def _forward_steps() -> Floats:
    """Junction voltages about the maximum power point, in thermal voltages, highest first."""
    above, below = [0.0], [0.0]
    while above[-1] < 8:
        above.append(above[-1] + 0.04 + 0.035 * above[-1] + 0.25 * max(above[-1] - 3.3, 0))
    while below[-1] < 10:
        below.append(below[-1] + min(0.045 * math.exp(0.6 * below[-1]), 2.5))
    return np.array(above[::-1] + [-step for step in below[1:]])


_FORWARD = _forward_steps()
_FORWARD_GROWTH = np.exp(_FORWARD)
_REVERSE = 1 - 0.8 ** np.arange(1, 32)
_AVALANCHE = 1 + BREAKDOWN_FACTOR * (1 - _REVERSE) ** -BREAKDOWN_EXPONENT
_CELL_POINTS = len(_FORWARD) + len(_REVERSE) + 1


class Circuit(NamedTuple):
    """Elements in an order in which each follows its children."""

    kind: Ints
    values: Floats
    """A cell's light, area, added ohms, added siemens, recombination, sky and shunt; a
    resistor's ohms; a diode's drop."""
    first_child: Ints
    child: Ints
    copies: Floats
    breakdown_v: float
    cell_width: float
    """0.5 where cells are cut in half."""


class Curves(NamedTuple):
    amps: Floats
    drop: Floats
    start: Ints
    stop: Ints


@_compiled
def _needed(circuit: Circuit, outputs: Ints) -> Bools:
    needed = np.zeros(len(circuit.kind), np.bool_)
    for element in outputs:
        needed[element] = True
    for element in range(len(needed) - 1, -1, -1):
        if needed[element]:
            for link in range(circuit.first_child[element], circuit.first_child[element + 1]):
                needed[circuit.child[link]] = True
    return needed


@_compiled
def _empty_curves(circuit: Circuit, needed: Bools) -> Curves:
    size = np.zeros(len(needed), np.int64)
    total = largest = 0
    for element in range(len(needed)):
        if needed[element] and circuit.kind[element] != INPUT:
            size[element] = _CELL_POINTS if circuit.kind[element] == CELL else 3
            for link in range(circuit.first_child[element], circuit.first_child[element + 1]):
                size[element] += size[circuit.child[link]]
            total += size[element]
            largest = max(largest, size[element])
    room = total + 2 * largest
    return Curves(np.empty(room), np.empty(room), size, np.zeros(len(needed), np.int64))


@_compiled
def _diode_share_at_peak(cell: Floats) -> float:
    """The share of a healthy cell's photocurrent that its junction takes at maximum power."""
    light, dark, ohms, shunt_ohms, thermal_v = cell[0], cell[1], cell[2], cell[3], cell[4]
    low, high = 0.0, thermal_v * math.log(light / dark + 1)
    for _ in range(32):
        junction_v = (low + high) / 2
        diode = dark * math.exp(junction_v / thermal_v)
        amps = light - diode + dark - junction_v / shunt_ohms
        slope = diode / thermal_v + 1 / shunt_ohms
        if amps * (1 + 2 * ohms * slope) > junction_v * slope:
            low = junction_v
        else:
            high = junction_v
    return max(diode / light, 0.01)


@_compiled
def _trace_cell(
    circuit: Circuit,
    element: int,
    cell: Floats,
    share: float,
    brightest: float,
    curves: Curves,
    end: int,
) -> int:
    """Bishop's explicit form. A point lies on the healthy cell's peak, which is thus exact."""
    amps, drop = curves.amps, curves.drop
    light = cell[0] * circuit.values[element, 0]
    dark, thermal_v = cell[1] * circuit.values[element, 4], cell[4]
    area = circuit.values[element, 1]
    ohms = cell[2] + circuit.values[element, 2] * area
    leak = circuit.values[element, 6] / cell[3] + circuit.values[element, 3]
    scale = area * circuit.cell_width
    diode = max(share * max(light, 0.02 * cell[0]), dark)
    peak_v = thermal_v * math.log(diode / dark)
    for step in range(len(_FORWARD)):
        junction_v = peak_v + thermal_v * _FORWARD[step]
        if junction_v > 0.01 * thermal_v:
            current = light - diode * _FORWARD_GROWTH[step] + dark - junction_v * leak
            amps[end], drop[end] = current * scale, current * ohms - junction_v
            end += 1
    amps[end], drop[end] = light * scale, light * ohms
    end += 1
    for step in range(len(_REVERSE)):
        junction_v = circuit.breakdown_v * _REVERSE[step]
        current = light - junction_v * (leak + (_AVALANCHE[step] - 1) / cell[3])
        amps[end], drop[end] = current * scale, current * ohms - junction_v
        end += 1
        if current * scale > 1.05 * brightest:  # No healthy cell can drive more through it.
            break
    return end


@_compiled
def _line(x: Floats, y: Floats, right: int, at: float) -> float:
    """The segment that ends at index `right`, evaluated at `at`."""
    low, high = _index(right - 1), _index(right)
    run, base, top = x[high] - x[low], y[low], y[high]
    between = base + (top - base) * ((at - x[low]) / run)
    return float(between if run > 0 else top)


@_compiled
def _segment(x: Floats, start: int, stop: int, at: float) -> int:
    """A binary search without branches, which a processor would guess wrong half the time."""
    low, count = start + 1, stop - start - 2
    if count <= 0:
        return low
    while count > 1:
        half = count >> 1
        low += half * (x[_index(low + half - 1)] < at)
        count -= half
    return int(low + (x[_index(low)] < at))


@_compiled
def _add_children(
    circuit: Circuit, element: int, x: Floats, y: Floats, curves: Curves, start: int
) -> int:
    """Adds the children's `y` at every `x` that any of them has a point on."""
    first = circuit.first_child[element]
    end = start
    for point in range(curves.start[circuit.child[first]], curves.stop[circuit.child[first]]):
        source, to = _index(point), _index(end)
        x[to], y[to] = x[source], y[source] * circuit.copies[first]
        end += 1
    for link in range(first + 1, circuit.first_child[element + 1]):
        count = circuit.copies[link]
        other_start = curves.start[circuit.child[link]]
        other_end = curves.stop[circuit.child[link]]
        own, other, out, last = start, other_start, end, -math.inf
        while own < end or other < other_end:
            own_x = x[_index(own)] if own < end else math.inf
            other_x = x[_index(other)] if other < other_end else math.inf
            if own_x < other_x:
                right = min(max(other, other_start + 1), other_end - 1)
                at, total = own_x, y[_index(own)] + count * _line(x, y, right, own_x)
                own += 1
            elif other_x < own_x:
                right = min(max(own, start + 1), end - 1)
                at, total = other_x, _line(x, y, right, other_x) + count * y[_index(other)]
                other += 1
            else:
                at, total = own_x, y[_index(own)] + count * y[_index(other)]
                own += 1
                other += 1
            # Points that rounding alone tells apart would give an end segment a false slope.
            if at - last > 1e-12 * abs(at):
                x[_index(out)], y[_index(out)], last = at, total, at
                out += 1
        for point in range(out - end):
            source, to = _index(end + point), _index(start + point)
            x[to], y[to] = x[source], y[source]
        end = start + out - end
    return end


@_compiled
def _bypass(curves: Curves, inner: int, diode_v: float, end: int) -> int:
    amps, drop = curves.amps, curves.drop
    right = _segment(drop, curves.start[inner], curves.stop[inner], diode_v)
    for point in range(curves.start[inner], right + 1):
        if drop[point] < diode_v:
            amps[end], drop[end] = amps[point], drop[point]
            end += 1
    onset = _line(drop, amps, right, diode_v)
    amps[end], drop[end] = onset, diode_v
    amps[end + 1], drop[end + 1] = onset + 100, diode_v + 1e-6
    return end + 2


@_compiled
def _trace(circuit: Circuit, needed: Bools, cell: Floats, curves: Curves) -> None:
    """`cell` has the parameters for one sky after another. If for only one, all cells have it."""
    skies = len(cell) // PARAMETERS
    shares, brightest = np.empty(skies), 0.0
    for sky in range(skies):
        shares[sky] = _diode_share_at_peak(cell[sky * PARAMETERS :])
        brightest = max(brightest, cell[sky * PARAMETERS])
    end = len(needed) * 0  # A literal 0 would make numba compile each callee twice.
    for element in range(len(needed)):
        kind = circuit.kind[element]
        if not needed[element] or kind == INPUT:
            continue
        curves.start[element] = end
        if kind == CELL:
            sky = int(circuit.values[element, 5]) % skies
            own = cell[sky * PARAMETERS :]
            end = _trace_cell(circuit, element, own, shares[sky], brightest, curves, end)
        elif kind == RESISTOR:
            for amps in (-100.0, 0.0, 100.0):
                curves.amps[end], curves.drop[end] = amps, amps * circuit.values[element, 0]
                end += 1
        elif kind == SERIES:
            end = _add_children(circuit, element, curves.amps, curves.drop, curves, end)
        elif kind == PARALLEL:
            end = _add_children(circuit, element, curves.drop, curves.amps, curves, end)
        else:
            inner = circuit.child[circuit.first_child[element]]
            end = _bypass(curves, inner, circuit.values[element, 0], end)
        curves.stop[element] = end


@_compiled
def _read(x: Floats, y: Floats, curves: Curves, element: int, at: float) -> float:
    return _line(x, y, _segment(x, curves.start[element], curves.stop[element], at), at)


@_compiled
def _sweep(
    circuit: Circuit, element: int, curves: Curves, low: float, step: float, total: Floats
) -> None:
    """An input's current at evenly spaced voltages, written into `total`."""
    amps, drop = curves.amps, curves.drop
    for index in range(len(total)):
        total[index] = 0
    for link in range(circuit.first_child[element], circuit.first_child[element + 1]):
        start, copies = curves.start[circuit.child[link]], circuit.copies[link]
        right = _segment(drop, start, curves.stop[circuit.child[link]], -low)
        for index in range(len(total)):
            at = -low - index * step
            while right > start + 1 and drop[_index(right - 1)] >= at:
                right -= 1
            total[index] += copies * _line(drop, amps, right, at)


@_compiled
def _peak(
    circuit: Circuit, element: int, curves: Curves, low: float, high: float, scratch: Floats
) -> tuple[float, float]:
    """Power and voltage of the global maximum between two voltages.

    Current falls with voltage, so a coarse sweep bounds the power between its points and rules out
    most of the range. Each local maximum of a fine sweep over the rest is then narrowed down.
    """
    coarse, fine, zoom = scratch[:20], scratch[20:76], scratch[76:85]
    step = (high - low) / (len(coarse) - 1)
    _sweep(circuit, element, curves, low, step, coarse)
    best = -math.inf
    for index in range(len(coarse)):
        best = max(best, (low + index * step) * coarse[index])
    if best <= 0 and coarse[0] <= 0:
        return 0.0, low
    first, last = len(coarse) - 2, 0
    for index in range(len(coarse) - 1):
        if (low + (index + 1) * step) * coarse[index] >= best:
            first, last = min(first, index), index + 1
    low, step = low + first * step, (last - first) * step / (len(fine) - 1)
    _sweep(circuit, element, curves, low, step, fine)
    power, voltage = 0.0, low
    for index in range(len(fine)):
        before, after = max(index - 1, 0), min(index + 1, len(fine) - 1)
        left, right = low + before * step, low + after * step
        here = (low + index * step) * fine[index]
        if here < left * fine[before] or here < right * fine[after]:
            continue
        if right * fine[before] < max(best, power):
            continue
        for _ in range(4):
            width = (right - left) / (len(zoom) - 1)
            _sweep(circuit, element, curves, left, width, zoom)
            here, at = -math.inf, left
            for point in range(len(zoom)):
                if (left + point * width) * zoom[point] > here:
                    here, at = (left + point * width) * zoom[point], left + point * width
            left, right = max(at - width, left), min(at + width, right)
        if here > power:
            power, voltage = here, at
    return power, voltage


@_compiled
def _voltage_at(
    circuit: Circuit, element: int, curves: Curves, amps: float, high: float, scratch: Floats
) -> float:
    low, current = 0.0, scratch[:1]
    for _ in range(30):
        _sweep(circuit, element, curves, (low + high) / 2, 0.0, current)
        if current[0] > amps:
            low = (low + high) / 2
        else:
            high = (low + high) / 2
    return high


@_compiled
def _track(
    circuit: Circuit, element: int, curves: Curves, limits: Floats, scratch: Floats
) -> tuple[float, float, float]:
    """Tracked power, its voltage, and the power with no limits. A stopped input floats at Voc."""
    top = 0.0
    for link in range(circuit.first_child[element], circuit.first_child[element + 1]):
        top = max(top, -_read(curves.amps, curves.drop, curves, circuit.child[link], 0.0))
    if top <= 0:
        return 0.0, 0.0, 0.0
    free, voltage = _peak(circuit, element, curves, 0.0, top, scratch)
    low, high, max_amps = limits[0], min(limits[1], top), limits[2]
    if free > 0 and low <= voltage <= high and free <= max_amps * voltage:
        return free, voltage, free
    if max_amps < math.inf:
        low = max(low, _voltage_at(circuit, element, curves, max_amps, top, scratch))
    if low < high:
        power, voltage = _peak(circuit, element, curves, low, high, scratch)
        if power > 0:
            return power, voltage, max(free, power)
    return 0.0, _voltage_at(circuit, element, curves, 0.0, top, scratch), free


@_compiled
def track_inputs(
    circuit: Circuit, inputs: Ints, limits: Floats, cells: Floats, wanted: Bools
) -> Floats:
    """Tracked power, its voltage and unlimited power, as [3, input, condition]; 0 if not `wanted`.

    `limits` is the lowest and highest voltage and the highest current. `cells` has a healthy cell's
    five single-diode parameters under each sky, for each condition.
    """
    points = np.zeros((3, len(inputs), len(cells)))
    curves = _empty_curves(circuit, _needed(circuit, inputs))
    scratch, chosen = np.empty(85), np.empty(len(inputs), np.int64)
    for condition in range(len(cells)):
        count = 0
        for index in range(len(inputs)):
            if wanted[index, condition]:
                chosen[count] = inputs[index]
                count += 1
        if not count or cells[condition, 0] <= DARK_AMPS:
            continue
        _trace(circuit, _needed(circuit, chosen[:count]), cells[condition], curves)
        for index in range(len(inputs)):
            if wanted[index, condition]:
                power, voltage, free = _track(circuit, inputs[index], curves, limits, scratch)
                points[0, index, condition] = power
                points[1, index, condition] = voltage
                points[2, index, condition] = free
    return points


@_compiled
def string_currents(circuit: Circuit, inputs: Ints, volts: Floats, cell: Floats) -> Floats:
    """The current in each string of inputs held at `volts`, by its index in `circuit.child`."""
    needed = _needed(circuit, inputs)
    curves = _empty_curves(circuit, needed)
    _trace(circuit, needed, cell, curves)
    currents = np.zeros(len(circuit.child))
    for index in range(len(inputs)):
        element = inputs[index]
        for link in range(circuit.first_child[element], circuit.first_child[element + 1]):
            string = circuit.child[link]
            currents[link] = _read(curves.drop, curves.amps, curves, string, -volts[index])
    return currents


@_compiled
def module_heat(circuit: Circuit, modules: Ints, amps: Floats, cell: Floats) -> Floats:
    """Of each module at its current, as [3, module]: the power that it absorbs, the most that one
    cell does, and 1 if that cell's diode conducts. Power that is exported counts as negative."""
    needed = _needed(circuit, modules)
    curves = _empty_curves(circuit, needed)
    _trace(circuit, needed, cell, curves)
    found = np.zeros((3, len(modules)))
    waiting = np.empty((3, len(circuit.child) + 1))
    for index in range(len(modules)):
        waiting[0, 0], waiting[1, 0], waiting[2, 0] = modules[index], amps[index], 0.0
        count, found[1, index] = 1, -math.inf
        while count:
            count -= 1
            element, current = int(waiting[0, count]), waiting[1, count]
            kind, bypassed = circuit.kind[element], waiting[2, count]
            drop = _read(curves.amps, curves.drop, curves, element, current)
            if element == modules[index]:
                found[0, index] = drop * current
            if kind == CELL:
                ribbon_v = current * circuit.values[element, 2] / circuit.cell_width
                if (drop - ribbon_v) * current > found[1, index]:
                    found[1, index], found[2, index] = (drop - ribbon_v) * current, bypassed
            elif kind == BYPASS and drop >= circuit.values[element, 0]:
                bypassed = 1.0
            for link in range(circuit.first_child[element], circuit.first_child[element + 1]):
                child, own = circuit.child[link], current
                if kind != SERIES:
                    own = _read(curves.drop, curves.amps, curves, child, drop)
                waiting[0, count], waiting[1, count], waiting[2, count] = child, own, bypassed
                count += 1
    return found


@_compiled
def sweep_input(circuit: Circuit, element: Ints, cell: Floats, points: int) -> tuple[float, Floats]:
    """One input's open-circuit voltage, and its current at even steps from 0 V to there."""
    needed = _needed(circuit, element)
    curves = _empty_curves(circuit, needed)
    _trace(circuit, needed, cell, curves)
    currents = np.empty(points)
    # The threshold is above what leaks through an open cell.
    open_v = _voltage_at(circuit, element[0], curves, 1e-4 * cell[0], 1e4, currents)
    _sweep(circuit, element[0], curves, 0.0, open_v / (points - 1), currents)
    return open_v, currents
