"""P50 to P99 of a sample, with their sampling errors."""

import math
from dataclasses import dataclass

import numpy as np

from simulator.vectors import Floats

LEVELS = {"p50": 0.5, "p75": 0.75, "p90": 0.9, "p99": 0.99}
_Z_95 = 1.96
_LEAST_RUNS_BEYOND = 5


@dataclass(frozen=True)
class Quantiles:
    """P90 is this good or better in 9 runs of 10. None where that run has no such figure."""

    p50: float | None
    p75: float | None
    p90: float | None
    p99: float | None
    sampling_error: dict[str, float | None]
    """One standard error of each; None where the runs are too few to tell."""
    mean: float | None
    plain: float | None
    """The deterministic run's."""
    runs_without: int
    """Those without such a figure, which count as the worst."""


def quantiles(sample: Floats, high_is_good: bool, plain: float = math.nan) -> Quantiles:
    """NaN is a figure that does not exist."""
    best_first = -np.sort(-sample) if high_is_good else np.sort(sample)
    values = {name: _known(_at(best_first, level)) for name, level in LEVELS.items()}
    return Quantiles(
        **values,
        sampling_error={name: _known(_error(best_first, level)) for name, level in LEVELS.items()},
        mean=_known(float(sample[0] + np.mean(sample - sample[0]))),
        plain=_known(plain),
        runs_without=int(np.isnan(sample).sum()),
    )


def chance_pct(happens: np.typing.NDArray[np.bool_]) -> tuple[float, float]:
    """How often it happens, and one standard error of that."""
    share = float(happens.mean())
    return 100 * share, 100 * math.sqrt(share * (1 - share) / len(happens))


def chance_within_pct(pct_per_year: float, years: int) -> float:
    """Of at least one occurrence."""
    return 100 * (1 - (1 - pct_per_year / 100) ** years)


def _at(ordered: Floats, level: float) -> float:
    position = level * (len(ordered) - 1)
    below, above = ordered[math.floor(position)], ordered[math.ceil(position)]
    return float(below + (above - below) * (position % 1))


def _error(ordered: Floats, level: float) -> float:
    """From the order statistics that bound the quantile, which holds for any distribution."""
    if round(len(ordered) * (1 - level), 6) < _LEAST_RUNS_BEYOND:
        return 0.0 if len(ordered) > 1 and ordered[0] == ordered[-1] else math.nan
    width = _Z_95 * math.sqrt(level * (1 - level) / len(ordered))
    return abs(_at(ordered, level + width) - _at(ordered, level - width)) / (2 * _Z_95)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value + 0.0
