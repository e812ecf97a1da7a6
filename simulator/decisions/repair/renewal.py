"""Parts that failed by chance and were repaired are as new, and at risk again from the next
year."""

from copy import copy
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.ledger import Ledger
from simulator.decisions.repair.watch import Watch
from simulator.decisions.repair.work import Workshop
from simulator.defects.arrival import chances_by_age
from simulator.defects.damage import NEVER, Hits
from simulator.defects.faults import Fault
from simulator.maintenance.quotes import Failure
from simulator.vectors import Floats, Ints


def comes_again(fault: Fault) -> bool:
    return fault.spec.arrival is not None and fault.origin.event is None


class Prospect(NamedTuple):
    """What is expected to follow if a part is repaired in each of the years ahead."""

    risk: Floats
    """The NPV that its further failures cost."""
    reserve: Floats
    """What is spent on them, in real terms."""


class Outlook:
    """A plan does not know which parts will fail again, and so weighs what is expected."""

    def __init__(self, ledger: Ledger, watch: Watch, insured_share: float = 0.0) -> None:
        self.ledger, self.watch = ledger, watch
        self.insured_share = insured_share
        """What it counts on the insurer to pay of the work on an event's damage."""
        self._prospects: dict[tuple[int, int], Prospect] = {}

    def on(self, ledger: Ledger) -> "Outlook":
        """The same, for a ledger with further failures."""
        outlook = copy(self)
        outlook.ledger = ledger
        return outlook

    def of(self, index: int, array: int) -> Prospect:
        if (index, array) not in self._prospects:
            self._prospects[index, array] = self._prospect(index, array)
        return self._prospects[index, array]

    def _prospect(self, index: int, array: int) -> Prospect:
        """From the last year back: once found, a failure is repaired if that pays, or is unsafe."""
        ledger, years = self.ledger, self.ledger.years
        fault = ledger.workshop.damage.faults[index]
        risk, reserve, failure, spent = np.zeros((4, len(years)))
        if not comes_again(fault):
            return Prospect(risk, reserve)
        part = self._example(index, array)
        failures = [
            Failure(index, y, int(part.units[0]), float(part.weight[0])) for y in years.tolist()
        ]
        prices = np.array(
            [ledger.prices.cheapest(array, failure.onset, failure)[1] for failure in failures]
        )
        work = prices * ledger.cost_weight
        work += ledger.shutdown_worth(array) * fault.mechanism.in_module
        lost, chance = self._losses(part), self.watch.chance(fault)
        rounds = np.array(self.watch.rounds, np.int64) - years[0]
        for row in reversed(range(len(years))):
            hazard = _hazards(fault, years[row : row + 1], years[row + 1 :])[:, 0]
            fails = hazard * np.cumprod(np.append(1, 1 - hazard))[:-1]
            risk[row], reserve[row] = fails @ failure[row + 1 :], fails @ spent[row + 1 :]
            when = rounds[rounds >= row]
            gain = lost[row, ::-1].cumsum()[::-1][when] - work[when] - risk[when]
            repaired = (
                chance * (1 - chance) ** np.arange(len(when)) * ((gain > 0) | bool(fault.hazard))
            )
            failure[row] = lost[row].sum() - repaired @ gain
            spent[row] = repaired @ (prices + reserve)[when]
        return Prospect(risk, reserve)

    def _example(self, index: int, array: int) -> Hits:
        damage, layout = self.ledger.workshop.damage, self.ledger.layout
        hits = damage.hits.select(damage.hits.fault == index)
        hits = hits.select(layout.array_of(hits.module) == array)
        parts = layout.part_of(damage.faults[index].mechanism.acts_on, hits.module)
        return hits.select(parts == parts[0])

    def _losses(self, part: Hits) -> Floats:
        """[onset, year]: the NPV that one failed part costs in a healthy inverter."""
        ledger, years = self.ledger, self.ledger.years
        variant, rows = np.divmod(np.arange(len(years) * len(part.module)), len(part.module))
        failed = part.select(rows).anew(years[variant])
        failed = failed._replace(end=ledger.workshop.horizon(failed))
        return ledger.worth(ledger.losses.of(failed, variant, len(years)))


class Failures:
    """Places the further failures, in their expected numbers, one generation at a time. A copy
    can try a generation without changing the original."""

    def __init__(self, ledger: Ledger) -> None:
        self.layout, self.years = ledger.layout, ledger.years
        self._seen = np.zeros(0, np.int64)
        self._owed: dict[int, float] = {}
        """For each fault, what rounding to whole parts has left over."""

    def after(self, workshop: Workshop, ends: Ints) -> Ints:
        """For each hit that is newly repaired, in these years: its part's next failure."""
        damage, hits = workshop.damage, workshop.damage.hits
        repaired = (ends < hits.end) & damage.where(comes_again)
        repaired[self._seen] = False
        self._seen, self._owed = np.append(self._seen, np.flatnonzero(repaired)), dict(self._owed)
        again = np.full(len(ends), NEVER)
        for index in np.unique(hits.fault[repaired]).tolist():
            fault, rows = damage.faults[index], np.flatnonzero(repaired & (hits.fault == index))
            parts = self.layout.part_of(fault.mechanism.acts_on, hits.module[rows])
            _, firsts, part = np.unique(parts, return_index=True, return_inverse=True)
            again[rows] = self._next(index, fault, ends[rows[firsts]])[part]
        return np.where(again < workshop.horizon(hits), again, NEVER)

    def _next(self, index: int, fault: Fault, repaired_in: Ints) -> Ints:
        onsets = np.full(len(repaired_in), NEVER)
        for year, hazard in zip(self.years, _hazards(fault, repaired_in, self.years), strict=True):
            owed = self._owed.get(index, 0.5) + np.cumsum(hazard * (onsets == NEVER))
            onsets[np.diff(np.floor(owed), prepend=0) > 0] = year
            self._owed[index] = owed[-1] % 1
        return onsets


def _hazards(fault: Fault, repaired_in: Ints, years: Ints) -> Floats:
    """[year, part]: the chance that it fails then, if it has not yet. A measure may halt that."""
    assert fault.spec.arrival is not None
    by_age = np.append(0.0, chances_by_age(fault.spec.arrival, NEVER))
    halted = min((year for year, _ in fault.halts), default=NEVER)
    return np.asarray(
        by_age[np.maximum(years[:, None] - repaired_in, 0) * (years < halted)[:, None]]
    )
