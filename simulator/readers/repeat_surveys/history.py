"""Follows each fault from survey to survey, and gives those that the plant has after the last."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from simulator.readers.inspection.records import DAMAGE, REPEAT, Anomaly
from simulator.readers.repeat_surveys.ground import Ground, View
from simulator.readers.repeat_surveys.matching import BY_COUNT, Matching, verdict_of
from simulator.readers.repeat_surveys.records import Change
from simulator.readers.repeat_surveys.visits import Visit
from simulator.scenario.catalogue.survey_labels import UNKNOWN


class History:
    """`changes` and `views` are of the last two surveys."""

    def __init__(self, ground: Ground, visits: Sequence[Visit]) -> None:
        self._ground, self._visits = ground, visits
        self._file = {id(fault): visit.file for visit in visits for fault in visit.faults}
        self._first = {id(fault): fault.year for visit in visits for fault in visit.faults}
        self._unchanged_since = dict(self._first)
        view = View(ground, visits[0], ground.covered(visits[0]))
        known, self.coverage_pct = view.covered, visits[0].coverage_pct
        standing = visits[0].faults
        for earlier, visit in pairwise(visits):
            before, view = view, View(ground, visit, ground.covered(visit))
            self.views = before, view
            self.changes = list(self._compared(standing, earlier, visit))
            standing = [change.last_seen for change in self.changes if change.verdict != "gone"]
            elsewhere = float((known & ~view.covered).sum() / max(known.sum(), 1))
            together = min(visit.coverage_pct + elsewhere * self.coverage_pct, 100)
            self.coverage_pct = max(self.coverage_pct, together)
            known = np.asarray(known | view.covered)

    def present(self, not_before: int) -> Iterator[Anomaly]:
        """The last survey's rows, and the earlier faults that it could not see. A fault that is
        all or nothing begins when it was first seen. One that grows keeps its last measurement's
        year, since from an earlier one it would outgrow what was measured."""
        latest = self._visits[-1]
        unseen = [c.last_seen for c in self.changes if c.verdict == "not_surveyed"]
        taken = {(fault.meaning.type, fault.module) for fault in latest.faults}
        for row in latest.anomalies:
            since = self._unchanged_since.get(id(row), row.year)
            is_older = since < row.year and not self._ground.mechanism(row).graded
            yield replace(row, year=min(max(since, not_before), row.year)) if is_older else row
        for fault in unseen:
            kind, part = fault.meaning.type, self._ground.mechanism(fault).acts_on
            modules = [fault.module or 0] if (kind, fault.module) not in taken else []
            around = self._ground.addresses.part_around
            places = (around(part, module)[0] for module in modules or self._ground.span(fault))
            if (module := next((m for m in places if (kind, m) not in taken), None)) is not None:
                taken.add((kind, module))
                source = f"{fault.location} (from {Path(self._file[id(fault)]).name})".strip()
                yield replace(fault, module=module, location=source)

    def _compared(self, standing: list[Anomaly], earlier: Visit, visit: Visit) -> Iterator[Change]:
        matching = Matching(self._ground, standing, visit.faults)
        for before, after, how in matching.pairs:
            verdict = verdict_of(self._ground, before, after)
            if how != BY_COUNT:
                self._first[id(after)] = self._first[id(before)]
                if verdict == "same":
                    self._unchanged_since[id(after)] = self._unchanged_since[id(before)]
            yield Change(verdict, before, after, self._first[id(after)], how)
        unread_before, unread = self._unread(earlier), self._unread(visit)
        for fault in matching.after:
            is_new = self.views[0].sees(fault) and self._ground.span(fault) not in unread_before
            yield Change("new" if is_new else "not_surveyed_before", None, fault, fault.year)
        closed = self._closed(visit)
        for fault in matching.before:
            span = self._ground.span(fault)
            is_gone = self.views[1].sees(fault) and span not in unread
            is_gone |= not fault.place_assumed and (fault.meaning.type, span) in closed
            yield Change("gone" if is_gone else "not_surveyed", fault, None, self._first[id(fault)])

    def _unread(self, visit: Visit) -> set[range]:
        """The modules and strings at which it saw something whose label is not known."""
        spans = (self._ground.span(a) for a in visit.anomalies if a.treatment == UNKNOWN.treatment)
        return {
            s for s in spans if len(s) <= len(self._ground.addresses.part_around("string", s[0]))
        }

    def _closed(self, visit: Visit) -> set[tuple[str | None, range]]:
        """The faults that it names as repaired, or as not there."""
        rows = (
            a for a in visit.anomalies if a.meaning.type and a.treatment not in (DAMAGE, REPEAT)
        )
        return {(row.meaning.type, self._ground.span(row)) for row in rows}
