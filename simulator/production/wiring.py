"""Wires an array's damaged modules into circuits, year by year, and blows its fuses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.circuit.calibration import Shortfall
from simulator.circuit.kernel import Circuit, module_heat, string_currents
from simulator.circuit.netlist import Netlist
from simulator.circuit.parts import UNDAMAGED, ModuleDamage
from simulator.circuit.solve import operating_points
from simulator.defects.groups import Groups, group_by_contents
from simulator.defects.histories import Histories
from simulator.production.hardware import Hardware
from simulator.production.module_states import Present, module_damage
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.vectors import Bools, Floats, Ints

_PARTS_PER_CIRCUIT = 20_000
_OPEN = -1


@dataclass(frozen=True)
class Snapshot:
    """Some years in one circuit. Tables are [year, class] and hold its element numbers."""

    rows: Ints
    """Which of the lifetime's years."""
    circuit: Circuit
    inputs: Ints
    modules: Ints
    """Each module alone on an input; empty unless asked for."""
    healthy_input: int
    damage: list[list[ModuleDamage]]
    blown_fuses: Ints
    strings: Ints
    """Negative where a string is open, as are `members`."""
    members: Ints
    """Each module as it is in its string."""


class Wiring:
    """Strings, inputs and inverters that hold the same things are one class each."""

    def __init__(
        self, hardware: Hardware, histories: Histories, years: Ints, ageing: Floats
    ) -> None:
        self.hardware, self.histories, self.years, self.ageing = hardware, histories, years, ageing
        self.strings = _gather(histories.modules, hardware.string_modules)
        self.inputs = _gather(self.strings, hardware.input_strings)
        self.inverters = _gather(self.inputs, hardware.inverter_inputs)
        self.disconnected: Bools = histories.units_of(Effect.DISCONNECTED) > 0
        self.shortfalls: dict[int, tuple[int, Shortfall]] = {}
        """For each fault whose loss cannot be reached: the first such year."""
        self.blown: dict[tuple[int, int], Bools] = {}
        """By input class and string class, the years with a blown fuse. `snapshots` fills it."""
        stuck = histories.present(Effect.OTHER_LIGHT)
        self._skies = {index: hardware.sky_of(histories.faults[index]) for index in stuck}
        self._sound_modules = _room(self.strings, hardware.string_modules)
        self._sound_strings = _room(self.inputs, hardware.input_strings)
        parts = len(self.strings.contents) + len(self.inputs.contents)
        self.years_at_once = max(_PARTS_PER_CIRCUIT // parts, 1)

    def snapshots(self, with_modules: bool = False) -> Iterator[Snapshot]:
        for first in range(0, len(self.years), self.years_at_once):
            rows = np.arange(first, min(first + self.years_at_once, len(self.years)))
            damage = [self._module_damage(row) for row in rows.tolist()]
            while True:
                snapshot = self._wire(rows, damage, with_modules)
                if not self._blow_fuses(snapshot):
                    break
            yield snapshot

    def blown_strings(self) -> Iterator[tuple[Ints, int]]:
        """After `snapshots`: the array's strings whose fuses blow, with each year of that."""
        strings, inputs = self.strings, self.inputs
        holder = np.searchsorted(inputs.ids, strings.ids // self.hardware.input_strings)
        for (input_class, string_class), blown in self.blown.items():
            chosen = (inputs.classes[holder] == input_class) & (strings.classes == string_class)
            for year in self.years[np.diff(blown.astype(int), prepend=0) > 0].tolist():
                yield strings.ids[chosen], year

    def hottest_cells_w(self, snapshot: Snapshot) -> Floats:
        """[year, class of module]: what its hottest cell absorbs at STC, in the string that
        drives most current through such a module."""
        circuit, cell = snapshot.circuit, self.hardware.stc_cell[0]
        currents = stc_string_currents(self.hardware, circuit, np.unique(snapshot.inputs))
        owner = np.repeat(np.arange(len(circuit.kind)), np.diff(circuit.first_child))
        held = [(n, kind) for n, own in enumerate(self.strings.contents) for kind, _ in own]
        string, module = np.array(held).T
        amps = np.zeros(snapshot.members.shape)
        for row, (inputs, strings) in enumerate(
            zip(snapshot.inputs, snapshot.strings, strict=True)
        ):
            links, highest = np.isin(owner, inputs, kind="table"), np.zeros(len(circuit.kind) + 1)
            np.maximum.at(highest, circuit.child[links], currents[links])
            np.maximum.at(amps[row], module, highest[strings[string]])
        heat_w, is_live = np.zeros(amps.shape), (amps > 0) & (snapshot.members != _OPEN)
        heat_w[is_live] = module_heat(circuit, snapshot.members[is_live], amps[is_live], cell)[1]
        return np.maximum(heat_w, 0)

    def _module_damage(self, row: int) -> list[ModuleDamage]:
        histories = self.histories
        # Degradation scales the power afterwards, so a share of year-1 power is a larger share of
        # it.
        left = max(float(self.ageing[row]), 1e-9)
        present: dict[int, list[Present]] = {}
        active = np.flatnonzero(histories.units[row])
        tables = (
            histories.slot_class,
            histories.slot_fault,
            histories.units[row],
            histories.share[row],
        )
        for owner, index, units, share in zip(*(t[active].tolist() for t in tables), strict=True):
            present.setdefault(owner, []).append((index, units, share / left))
        damage = [UNDAMAGED] * len(histories.modules.contents)
        for owner, held in present.items():
            damage[owner], missed = module_damage(self.hardware.calibrator, histories.faults, held)
            for index in (index for index, _, _ in held if index in self._skies):
                damage[owner] = damage[owner]._replace(sky=self._skies[index])
            for index, shortfall in missed:
                self.shortfalls.setdefault(index, (int(self.years[row]), shortfall))
        return damage

    def _wire(self, rows: Ints, damage: list[list[ModuleDamage]], with_modules: bool) -> Snapshot:
        netlist = Netlist(self.hardware.design)
        healthy_module = netlist.module(UNDAMAGED)
        healthy_string = netlist.string([(healthy_module, self.hardware.string_modules)])
        members, all_strings, inputs, alone, fuses = [], [], [], [], []
        for row, states in zip(rows.tolist(), damage, strict=True):
            modules = [
                _OPEN if off else netlist.module(state)
                for state, off in zip(states, self.disconnected[row].tolist(), strict=True)
            ]
            strings = []
            for held, sound in zip(self.strings.contents, self._sound_modules, strict=True):
                own = [(modules[kind], count) for kind, count in held]
                is_open = min(own)[0] == _OPEN
                strings.append(
                    _OPEN if is_open else netlist.string([*own, (healthy_module, sound)])
                )
            blown = {place for place, when in self.blown.items() if when[row]}
            inputs.append(
                [
                    netlist.input(
                        [
                            (strings[kind], count)
                            for kind, count in held
                            if strings[kind] != _OPEN and (number, kind) not in blown
                        ]
                        + [(healthy_string, self._sound_strings[number])]
                    )
                    for number, held in enumerate(self.inputs.contents)
                ]
            )
            chosen = modules if with_modules else []
            alone.append([netlist.input([] if m == _OPEN else [(m, 1)]) for m in chosen])
            members.append(modules)
            all_strings.append(strings)
            fuses.append(
                sum(self.inputs.sizes[n] * dict(self.inputs.contents[n])[kind] for n, kind in blown)
            )
        healthy_input = self.hardware.healthy_input(netlist)
        return Snapshot(
            rows=rows,
            circuit=netlist.circuit(),
            inputs=np.array(inputs, np.int64),
            modules=np.array(alone, np.int64),
            healthy_input=healthy_input,
            damage=damage,
            blown_fuses=np.array(fuses, np.int64),
            strings=np.array(all_strings, np.int64),
            members=np.array(members, np.int64),
        )

    def _blow_fuses(self, snapshot: Snapshot) -> bool:
        """Opens each input's first and worst overloaded string, and says whether there was one."""
        hardware, circuit = self.hardware, snapshot.circuit
        if not can_blow_fuses(hardware):
            return False
        currents = stc_string_currents(hardware, circuit, np.unique(snapshot.inputs))
        overloaded = np.flatnonzero(currents < -hardware.array.spec.string_fuse_a)
        if not len(overloaded):
            return False
        overloaded = overloaded[np.argsort(-currents[overloaded], kind="stable")]
        owners = np.searchsorted(circuit.first_child, overloaded, side="right") - 1
        worst = dict(zip(owners.tolist(), circuit.child[overloaded].tolist(), strict=True))
        hit = np.isin(snapshot.inputs, owners)
        for number in np.flatnonzero(hit.any(axis=0)).tolist():
            row = int(hit[:, number].argmax())
            for kind, _ in self.inputs.contents[number]:
                if snapshot.strings[row, kind] == worst[snapshot.inputs[row, number]]:
                    self._blow(number, kind, int(self.years[snapshot.rows[row]]))
        return True

    def _blow(self, input_class: int, string_class: int, year: int) -> None:
        """A crew that works on the string also replaces its fuse."""
        repairs = (self.histories.repair_years[m] for m, _ in self.strings.contents[string_class])
        repaired = min((y for years in repairs for y in years if y > year), default=np.inf)
        when = self.blown.setdefault((input_class, string_class), np.zeros(len(self.years), bool))
        when |= (self.years >= year) & (self.years < repaired)


def can_blow_fuses(hardware: Hardware) -> bool:
    """Whether an input's other strings could feed more into one than its fuse bears."""
    most_a = (hardware.input_strings - 1) * hardware.stc_cell[0, 0]
    return bool(most_a > hardware.array.spec.string_fuse_a)


def stc_string_currents(hardware: Hardware, circuit: Circuit, inputs: Ints) -> Floats:
    """Each string's current where the inverter holds its input, by index in `circuit.child`."""
    points = operating_points(circuit, inputs, hardware.stc_cell, hardware.limits)
    return string_currents(circuit, inputs, points.voltage_v.ravel(), hardware.stc_cell[0])


def _gather(parts: Groups, per_container: int) -> Groups:
    return group_by_contents(parts.ids // per_container, parts.classes)


def _room(groups: Groups, capacity: int) -> list[int]:
    return [capacity - sum(count for _, count in held) for held in groups.contents]
