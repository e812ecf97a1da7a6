"""Remembers solved MPPT inputs. A plan's many variants differ in few of them."""

from collections import defaultdict
from itertools import count
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from simulator.circuit.kernel import Circuit
from simulator.circuit.nodes import Solved
from simulator.defects.groups import Marks, scrambled
from simulator.production.array_life import CircuitLife
from simulator.production.hardware import Hardware
from simulator.production.hours import solve_inputs
from simulator.production.wiring import Snapshot
from simulator.vectors import Ints

_MOST_BYTES = 400e6
_BYTES_PER_ENTRY = 120


class SolvedInputs:
    """Of one array. Threads share it, and wait for each other only to file and fetch."""

    def __init__(self) -> None:
        self._lock, self._store = Lock(), _Store()

    def solve(self, hardware: Hardware, circuit: Circuit, inputs: Ints) -> list[Solved]:
        marks = _marks(circuit)[inputs]
        with self._lock:
            if self._store.size_bytes > _MOST_BYTES:
                self._store = _Store()
            store = self._store
            new = np.flatnonzero([mark not in store.places for mark in marks.tolist()])
        levels = solve_inputs(hardware, circuit, inputs[new]) if len(new) else []
        with self._lock:
            for level in levels:
                store.add(marks[new[level.inputs]], level)
            return store.fetch(marks)


class _Store:
    def __init__(self) -> None:
        self.places: dict[int, int] = {}
        self._levels: list[Solved] = []
        self._firsts, self.size_bytes = [0], 0

    def add(self, marks: Marks, level: Solved) -> None:
        self.places.update(zip(marks.tolist(), count(self._firsts[-1]), strict=False))
        self._levels.append(level)
        self._firsts.append(self._firsts[-1] + len(marks))
        self.size_bytes += level.ratios.nbytes + _BYTES_PER_ENTRY * len(marks)

    def fetch(self, marks: Marks) -> list[Solved]:
        places = np.array([self.places[mark] for mark in marks.tolist()], np.int64)
        holders = np.searchsorted(self._firsts, places, side="right") - 1
        alike: dict[int, list[Solved]] = defaultdict(list)
        for holder in np.unique(holders).tolist():
            level, own = self._levels[holder], np.flatnonzero(holders == holder)
            ratios = level.ratios[:, places[own] - self._firsts[holder]]
            alike[id(level.to_hours)].append(Solved(own, ratios, level.to_hours))
        return [
            Solved(
                np.concatenate([part.inputs for part in parts]),
                np.concatenate([part.ratios for part in parts], axis=1),
                parts[0].to_hours,
            )
            for parts in alike.values()
        ]


_MEMORIES: WeakKeyDictionary[Hardware, SolvedInputs] = WeakKeyDictionary()


class RememberingLife(CircuitLife):
    def solve(self, snapshot: Snapshot) -> tuple[Ints, list[Solved]]:
        inputs = np.setdiff1d(snapshot.inputs, snapshot.healthy_input)
        memory = _MEMORIES.setdefault(self.hardware, SolvedInputs())
        return inputs, memory.solve(self.hardware, snapshot.circuit, inputs)


def _marks(circuit: Circuit) -> Marks:
    """The same for the same element in any circuit. Each pass settles one more level of parts."""
    own = scrambled(circuit.kind.astype(np.uint64))
    for column in circuit.values.T:
        own = scrambled(own + column.copy().view(np.uint64))
    marks, copies = own, scrambled(circuit.copies.view(np.uint64))
    while True:
        sums = np.append(np.uint64(0), scrambled(marks[circuit.child] ^ copies).cumsum())
        before, marks = marks, scrambled(own + np.diff(sums[circuit.first_child]))
        if np.array_equal(before, marks):
            return marks
