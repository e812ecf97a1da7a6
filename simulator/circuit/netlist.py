"""Wires cells into substrings, modules, strings and MPPT inputs. Equal parts are built once."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, chain

import numpy as np

from simulator.circuit.kernel import (
    BYPASS,
    CELL,
    INPUT,
    PARALLEL,
    RESISTOR,
    SERIES,
    VALUES,
    Circuit,
)
from simulator.circuit.parts import ModuleDamage, ModuleDesign, WeakCells

OPEN_OHMS = 1e9
SHORT_OHMS = 1e-6
IDEAL_DROP_V = 1e-4

Members = Iterable[tuple[int, int]]
"""Elements, each with how many of it there are."""
_Element = tuple[int, tuple[float, ...], tuple[tuple[int, int], ...]]
_NO_VALUES = (0.0,) * VALUES


class Netlist:
    """Each method returns an element's number, which is the same for the same part."""

    def __init__(self, design: ModuleDesign) -> None:
        self.design = design
        self._numbers: dict[_Element, int] = {}
        self._modules: dict[ModuleDamage, int] = {}

    def module(self, damage: ModuleDamage) -> int:
        if damage not in self._modules:
            self._modules[damage] = self._build_module(damage)
        return self._modules[damage]

    def string(self, modules: Members) -> int:
        return self._join(SERIES, modules)

    def input(self, strings: Members) -> int:
        """Strings in parallel, with no blocking diodes. Leave out those that are open."""
        return self._element(INPUT, _NO_VALUES, _merged(strings))

    def circuit(self) -> Circuit:
        kinds, values, members = zip(*self._numbers, strict=True)
        links = np.fromiter(chain.from_iterable(chain.from_iterable(members)), np.int64)
        return Circuit(
            kind=np.array(kinds, np.int64),
            values=np.fromiter(chain.from_iterable(values), np.float64).reshape(-1, VALUES),
            first_child=np.fromiter(accumulate(map(len, members), initial=0), np.int64),
            child=links[::2].copy(),
            copies=links[1::2].astype(np.float64),
            breakdown_v=float(self.design.breakdown_v),
            cell_width=0.5 if self.design.half_cut else 1.0,
        )

    def _build_module(self, damage: ModuleDamage) -> int:
        if damage.bypassed:  # It passes the string's current, and being open, blocks back-feed.
            return self._bypass(self._resistor(OPEN_OHMS), IDEAL_DROP_V)
        design = self.design
        ohms = damage.added_ohms / design.cells_in_series
        siemens = damage.added_siemens * design.cells_in_series
        shared = ohms, siemens, damage.recombination, damage.sky
        cells = [
            self._element(CELL, (damage.light * light, area, *shared, damage.shunt * shunt), ())
            for _, light, area, shunt in (*damage.weak_cells, WeakCells(0))
        ]
        counts = tuple(group.cells for group in damage.weak_cells)
        opened = damage.open_substrings, damage.open_cells
        layout = _layout(design, counts, *opened, damage.shorted_diodes, damage.open_diodes)
        return self._join(SERIES, [(self._substring(cells, *kind), n) for kind, n in layout])

    def _substring(
        self, cells: list[int], branches: tuple[tuple[int, ...], ...], has_diode: bool
    ) -> int:
        if not branches:
            return self._resistor(SHORT_OHMS)
        paths = [
            self._join(SERIES, zip(cells, branch, strict=True))
            if branch
            else self._resistor(OPEN_OHMS)
            for branch in branches
        ]
        inner = self._join(PARALLEL, [(path, 1) for path in paths])
        return self._bypass(inner, self.design.bypass_drop_v) if has_diode else inner

    def _bypass(self, inner: int, drop_v: float) -> int:
        return self._element(BYPASS, (drop_v, *_NO_VALUES[1:]), ((inner, 1),))

    def _resistor(self, ohms: float) -> int:
        return self._element(RESISTOR, (ohms, *_NO_VALUES[1:]), ())

    def _join(self, kind: int, members: Members) -> int:
        merged = _merged(members)
        if len(merged) == 1 and merged[0][1] == 1:
            return merged[0][0]
        return self._element(kind, _NO_VALUES, merged)

    def _element(
        self,
        kind: int,
        values: tuple[float, ...],
        members: tuple[tuple[int, int], ...],
    ) -> int:
        return self._numbers.setdefault((kind, values, members), len(self._numbers))


def _merged(members: Members) -> tuple[tuple[int, int], ...]:
    counts: dict[int, int] = {}
    for element, count in members:
        if count:
            counts[element] = counts.get(element, 0) + count
    return tuple(sorted(counts.items()))


_Substring = tuple[tuple[tuple[int, ...], ...], bool]


@lru_cache(maxsize=4096)
def _layout(
    design: ModuleDesign,
    weak: tuple[int, ...],
    open_substrings: int,
    open_cells: int,
    shorted: int,
    open_diodes: int,
) -> tuple[tuple[_Substring, int], ...]:
    """Each kind of substring and how many there are: its branches, and whether it has a diode.

    A branch lists its cells of each weak group, then its healthy ones. An open branch is empty, and
    a shorted substring has no branches.
    """
    sizes = design.substring_cells
    halves = 2 if design.half_cut else 1
    branches = [[0] * len(weak) + [size] for size in sizes * halves]
    turn = 0
    for group, cells in enumerate(weak):
        for _ in range(min(cells, sum(branch[-1] for branch in branches))):
            while not branches[turn % len(branches)][-1]:
                turn += 1
            branches[turn % len(branches)][-1] -= 1
            branches[turn % len(branches)][group] += 1
            turn += 1
    for index in range(min(open_substrings, len(sizes))):
        for branch in branches[index :: len(sizes)]:
            branch.clear()
    for branch in [branch for branch in branches if branch][:open_cells]:
        branch.clear()
    kinds: dict[_Substring, int] = {}
    for index in range(len(sizes)):
        own = [] if index >= len(sizes) - shorted else branches[index :: len(sizes)]
        kind = tuple(map(tuple, own)), open_diodes <= index < design.bypass_diodes
        kinds[kind] = kinds.get(kind, 0) + 1
    return tuple(kinds.items())
