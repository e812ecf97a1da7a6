"""How far the NPV lost may be from the deterministic run's, where defects were counted in a
sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import make_interp_spline

from simulator.defects.samples import Sampled, at_counts, samples_of
from simulator.study.simulation import Simulation

CONFIDENCE_PCT = 90
TIMES_LARGER = 4
_ENDS = (0.5 - CONFIDENCE_PCT / 200, 0.5 + CONFIDENCE_PCT / 200)
_DRAWS = 2000


@dataclass(frozen=True)
class SampledDefect:
    defect: str
    part: str
    """What is counted: module, string, tracker, combiner or inverter."""
    found: int
    of: int
    count: int
    """In the plant, as the deterministic run has it."""
    count_range: tuple[int, int]
    larger_of: int


@dataclass(frozen=True)
class SampleRange:
    """The uncertainty in the counts alone: each defect's loss is the deterministic run's."""

    npv_loss_range: tuple[float, float]
    larger_npv_loss_range: tuple[float, float]
    """If larger samples found the same shares."""
    defects: tuple[SampledDefect, ...]


def sample_range(simulation: Simulation, case: str, npv_loss: float) -> SampleRange | None:
    """`npv_loss` is the deterministic run's. None if the case has no sample."""
    faults = simulation.damages[case].faults if case in simulation.damages else ()
    samples = samples_of(faults, simulation.hardware.layout)
    if not samples:
        return None

    @cache
    def further_loss(index: int, count: int) -> float:
        if count == samples[index].plain:
            return 0.0
        defects = simulation.solver.kept(
            ("sample", case, index, count), lambda: at_counts(faults, [(samples[index], count)])
        )
        valued = simulation.value(simulation.place(case, defects)).appraisal
        return simulation.reference.healthy.npv - valued.npv - npv_loss

    larger = [sampled.larger(TIMES_LARGER) for sampled in samples]

    def npv_range(drawn: Sequence[Sampled]) -> tuple[float, float]:
        if len(samples) == 1:
            further = [further_loss(0, count) for count in _count_range(drawn[0])]
        else:
            further = _together(samples, drawn, further_loss)
        return npv_loss + min(0, *further), npv_loss + max(0, *further)

    defects = (
        SampledDefect(
            own.title,
            own.faults[0].counted_in,
            round(own.found),
            own.of,
            own.plain,
            _count_range(own),
            more.of,
        )
        for own, more in zip(samples, larger, strict=True)
    )
    return SampleRange(npv_range(samples), npv_range(larger), tuple(defects))


def _count_range(sampled: Sampled) -> tuple[int, int]:
    """Where none was found, or nothing else, the range reaches as far as the plain count."""
    return min(sampled.at(_ENDS[0]), sampled.plain), max(sampled.at(_ENDS[1]), sampled.plain)


def _together(
    samples: Sequence[Sampled], drawn: Sequence[Sampled], further_loss: Callable[[int, int], float]
) -> list[float]:
    """The samples err independently, so their ranges do not simply add. Each one's loss runs
    straight between the counts that are solved."""
    generator, total = np.random.default_rng(0), np.zeros(_DRAWS)
    for index, (own, sampled) in enumerate(zip(samples, drawn, strict=True)):
        counts = sorted({own.plain, *_count_range(own)})
        if len(counts) > 1:
            line = make_interp_spline(counts, [further_loss(index, n) for n in counts], k=1)
            total += line([sampled.at(q) for q in (generator.permutation(_DRAWS) + 0.5) / _DRAWS])
    return [float(end) for end in np.quantile(total, _ENDS)]
