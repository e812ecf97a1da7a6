"""Parts that a measure brings in are at risk of what comes by chance, by their own age."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simulator.defects.arrival import Refit, Tally, renewals, shares_hit
from simulator.defects.damage import Hits, Recurring
from simulator.defects.faults import Fault
from simulator.defects.layout import Layout
from simulator.defects.placement import Placer
from simulator.scenario.catalogue.mechanisms import Effect
from simulator.scenario.schema.measures import Measure
from simulator.vectors import Bools


def is_new(fault: Fault, measure: Measure, arrays: int) -> Bools:
    """For each array, whether the measure replaces the parts that have this fault."""
    numbers, mechanism = np.arange(1, arrays + 1), fault.mechanism
    # Poor insulation stops an inverter, but lies in the modules and their cables.
    in_modules = mechanism.in_module or mechanism.effect is Effect.OFF_WHEN_WET
    if in_modules or mechanism.acts_on == "inverter":
        renewed = measure.new_modules_in if in_modules else measure.new_inverters_in
        return np.isin(numbers, renewed or ())
    return np.zeros(arrays, bool)


def starts_afresh(fault: Fault) -> bool:
    """Whether it lasts, and chance alone chooses its parts."""
    return bool(fault.spec.arrival and fault.pattern and not fault.recurs and not fault.halts)


@dataclass(frozen=True)
class Chance:
    years: int
    tally: Tally

    def after_repair(
        self, faults: Sequence[Fault], repaired: Hits, year: int, layout: Layout
    ) -> Iterator[Hits]:
        """As in a repair plan, a repaired part is at risk again from the next year."""
        for index in np.unique(repaired.fault).tolist():
            fault, own = faults[index], repaired.select(repaired.fault == index)
            if fault.spec.arrival is None or fault.halts:
                continue
            parts, part = np.unique(layout.part_of(fault.counted_in, own.module), False, True)
            shares = shares_hit(fault.spec.arrival, year + 1, self.years)
            turn = np.random.default_rng([fault.spec.seed, year]).permutation(len(parts))[part]
            onset = 1 + np.searchsorted(self.tally(index, len(parts), shares), turn, side="right")
            yield own.anew(onset).select(onset <= self.years)

    def after_repowering(
        self, faults: Sequence[Fault], measure: Measure, old: Layout, new: Layout
    ) -> Iterator[Hits]:
        """On the parts that it replaces, and in the arrays that it adds."""
        is_added = np.arange(len(new.arrays)) >= len(old.arrays)
        for index, fault in enumerate(faults):
            fresh = is_added | is_new(fault, measure, len(new.arrays))
            if starts_afresh(fault) and fresh.any():
                onset_year = max(measure.year, fault.spec.onset_year or 1)
                later = replace(
                    fault, spec=fault.spec.model_copy(update={"onset_year": onset_year})
                )
                (hits,) = Placer({index: later}, new, self.years, self.tally).hits()
                yield hits.select(fresh[new.array_of(hits.module)])

    def refitted(self, fault: Fault, old: Recurring, new: Recurring, measure: Measure) -> Recurring:
        """`new` has the parts that are at risk after the measure."""
        assert fault.spec.arrival is not None
        kept = np.minimum(old.at_risk, new.at_risk[: len(old.at_risk)])
        if fault.spec.arrival.weibull_shape:  # At a steady rate, an old part is as good as new.
            kept = kept * ~is_new(fault, measure, len(kept))
        before, after = int(old.at_risk.sum()), int(new.at_risk.sum())
        refits = (*old.refits, Refit(measure.year, before, int(kept.sum()), after))
        failures = renewals(fault, refits[0].before, self.years, refits=refits)
        return new._replace(failures=failures, refits=refits)
