"""Which faults must be mended whatever it costs, by when, and why."""

from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.work import Job
from simulator.defects.damage import NEVER, Damage
from simulator.production.array_life import CircuitLife
from simulator.production.diagnosis import peak_cell_delta_t_k
from simulator.production.wiring import can_blow_fuses
from simulator.vectors import Ints

_YEARS_FOR_HEAT = 4


class Hazards:
    """`due` has, for each of the case's hits, the year by which it must be gone, or else NEVER."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.reasons, self.due = _own_hazards(ledger.workshop.damage)
        self.add_fuse_causes([])

    def extended(self, ledger: Ledger, jobs: Sequence[Job]) -> "Hazards":
        """For a ledger with further hits, which follow from these jobs."""
        more, known = copy(self), slice(len(self.due))
        more.ledger = ledger
        more.reasons, more.due = _own_hazards(ledger.workshop.damage)
        more.reasons[known], more.due[known] = self.reasons, self.due
        more.add_fuse_causes(jobs)
        return more

    def add_fuse_causes(self, jobs: Sequence[Job]) -> bool:
        """Adds what blows a fuse in spite of these jobs, or because of them. Was any of it new?"""
        workshop, before = self.ledger.workshop, self.due.copy()
        if not any(map(can_blow_fuses, self.ledger.simulation.hardware.arrays)):
            return False
        hits, origin = workshop.placed(jobs)
        strings = np.where(
            workshop.in_equipment[origin], -1, self.ledger.layout.string_of(hits.module)
        )
        lower_voltage = workshop.damage.where(lambda fault: fault.mechanism.lowers_voltage)
        lasting = hits.select(hits.end > hits.start)
        for string, year in self._blown_fuses(Damage(workshop.damage.faults, lasting)):
            rows = origin[(strings == string) & (hits.start <= year) & (year < hits.end)]
            likeliest = rows[lower_voltage[rows]]
            rows = likeliest if len(likeliest) else rows
            self.reasons[rows[self.due[rows] == NEVER]] = "back-feed blows the string's fuse"
            self.due[rows] = np.minimum(self.due[rows], year)
        return bool((self.due != before).any())

    def reasons_for(self, job: Job) -> list[str]:
        return [] if job.targets else sorted({self.reasons[row] for row in job.rows} - {""})

    def _blown_fuses(self, damage: Damage) -> Iterator[tuple[int, int]]:
        """Each string of the plant whose fuse blows, with each year in which it does."""
        life = self.ledger.life
        for index, histories in life.histories(damage):
            array = life.arrays[index]
            if not isinstance(array, CircuitLife) or not can_blow_fuses(array.hardware):
                continue
            wiring = array.wiring(histories)
            for _ in wiring.snapshots():
                pass
            strings, inputs = wiring.strings, wiring.inputs
            holder = np.searchsorted(inputs.ids, strings.ids // array.hardware.input_strings)
            for (input_class, string_class), blown in wiring.blown.items():
                chosen = (inputs.classes[holder] == input_class) & (strings.classes == string_class)
                for year in life.years[np.diff(blown.astype(int), prepend=0) > 0].tolist():
                    for string in strings.ids[chosen] + self.ledger.layout.first_string[index]:
                        yield int(string), year


def hottest_left(ledger: Ledger, jobs: Sequence[Job]) -> tuple[float, int]:
    """How much warmer than its neighbours a cell gets in spite of the jobs, and in which year.
    A few years are tried, from the first to the last."""
    rows = np.unique(np.linspace(0, len(ledger.years) - 1, _YEARS_FOR_HEAT).astype(int))
    life, warm_k = ledger.life.in_rows(rows), np.zeros(len(rows))
    for index, histories in life.histories(ledger.workshop.after(jobs)):
        if isinstance(array := life.arrays[index], CircuitLife):
            warm_k = np.maximum(warm_k, peak_cell_delta_t_k(array, histories))
    return float(warm_k.max()), int(life.years[warm_k.argmax()])


def _own_hazards(damage: Damage) -> tuple[np.typing.NDArray[np.object_], Ints]:
    reasons = np.array([fault.hazard for fault in damage.faults], object)[damage.hits.fault]
    return reasons, np.where(reasons != "", damage.hits.onset, NEVER)
