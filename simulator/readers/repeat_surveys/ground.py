"""Where findings lie, and which modules a survey can have seen."""

from collections.abc import Iterable

import numpy as np

from simulator.readers.inspection.addresses import AddressError, Addresses
from simulator.readers.inspection.records import Anomaly
from simulator.readers.repeat_surveys.visits import Visit
from simulator.scenario.catalogue.mechanisms import MECHANISMS, Effect, Mechanism, Target
from simulator.scenario.schema.root import Scenario
from simulator.vectors import Bools

_ROUNDING = 1.1
"""A stated coverage may be this much less than the parts that it stands for."""
_WIDEST_FIRST: tuple[Target, ...] = ("inverter", "combiner", "string")


class Ground:
    def __init__(self, scenario: Scenario) -> None:
        self.addresses, self.types = Addresses(scenario.arrays), scenario.types
        self.modules = self.addresses.first[-1]
        self._mechanisms = {name: MECHANISMS[kind.mechanism] for name, kind in self.types.items()}

    def mechanism(self, fault: Anomaly) -> Mechanism:
        return self._mechanisms[str(fault.meaning.type)]

    def span(self, row: Anomaly) -> range:
        """The modules of its part or, where its place is not known, all among which it may be."""
        part = self.mechanism(row).acts_on if row.meaning.type else "module"
        if row.module is not None and not row.place_assumed:
            return self.addresses.part_around(part, row.module)
        try:
            return self.addresses.candidates(row.address, part)
        except AddressError:
            return range(self.modules)

    def covered(self, visit: Visit) -> Bools:
        """A partial survey does not say where it went. It is taken to have seen the widest parts
        in which it has rows, as long as those fit within its coverage."""
        if visit.coverage_pct == 100:
            return np.ones(self.modules, bool)
        spans, first = set(map(self.span, visit.anomalies)), self.addresses.first
        arrays = {range(first[n], first[n + 1]) for n in range(len(first) - 1)}
        areas = [self._mask(a for a in arrays if any(_holds(a, span) for span in spans))]
        for part in (*_WIDEST_FIRST, "module"):
            around = ((self.addresses.part_around(part, s[0]), s) for s in spans)
            areas.append(self._mask(whole for whole, span in around if _holds(whole, span)))
        most = min(_ROUNDING * visit.coverage_pct / 100, 1 - 1e-9)
        return next((area for area in areas if area.mean() <= most), areas[-1])

    def _mask(self, spans: Iterable[range]) -> Bools:
        mask = np.zeros(self.modules, bool)
        for span in set(spans):
            mask[span.start : span.stop] = True
        return mask


class View:
    """What one survey could see. Nothing shows in a string that carries no current."""

    def __init__(self, ground: Ground, visit: Visit, covered: Bools) -> None:
        self._ground, self.covered = ground, covered
        self._covered_before = np.append(0, covered.cumsum())
        self._dead = np.zeros(ground.modules, np.int64)
        """The size of the largest dead part that holds each module."""
        for fault in visit.faults:
            if ground.mechanism(fault).effect is Effect.DISCONNECTED and not fault.place_assumed:
                span = ground.span(fault)
                own = self._dead[span.start : span.stop]
                np.maximum(own, len(span), out=own)

    def sees(self, fault: Anomaly) -> bool:
        span = self._ground.span(fault)
        if self._covered_before[span.stop] - self._covered_before[span.start] < len(span):
            return False
        is_electrical = self._ground.mechanism(fault).acts_on != "tracker"
        return fault.place_assumed or not (is_electrical and self._dead[span[0]] > len(span))

    def visible(self, part: Target) -> Bools:
        """The modules in which it would have seen a fault of such a part."""
        if part in ("inverter", "tracker"):
            return self.covered
        size = len(self._ground.addresses.part_around(part, 0))
        return self.covered & (self._dead <= size)


def _holds(whole: range, span: range) -> bool:
    return whole.start <= span.start and span.stop <= whole.stop
