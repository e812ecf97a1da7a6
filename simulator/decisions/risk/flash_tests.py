"""What a plant may be like, given a sample of its modules and a laboratory that may be off."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from simulator.circuit.point_fit import IMP
from simulator.defects.flashed import Flashed, FlashSample
from simulator.defects.layout import Layout

_COVERAGE_FACTOR = 2


def redrawn(flashed: Flashed, layout: Layout, random: np.random.Generator) -> Flashed:
    """By the bootstrap, with one error of the laboratory's for all modules.

    Mismatch goes with the variance of the modules' currents, so the strings need no new solving.
    """
    sample, count = flashed.sample, len(flashed.sample.ids)
    laboratory = 1 + _laboratory_sigma(sample) * random.standard_normal()
    rows, widening = random.integers(count, size=count), _widening(flashed, layout)
    currents = sample.points[:, IMP]
    currents = sample.power_w if np.isnan(currents).any() else currents
    power = sample.power_w[rows].mean() / sample.power_w.mean()
    scatter = currents[rows].var() / currents.var() if np.ptp(currents) else 1.0
    return replace(
        flashed,
        power_factor=max(float(laboratory * (1 + widening * (power - 1))), 0.0),
        scatter_factor=max(float(1 + widening * (scatter - 1)), 0.0),
    )


def power_factor_at(flashed: Flashed, layout: Layout, quantile: float) -> float:
    """The same uncertainty in the mean power, taken as normal."""
    power_w = flashed.sample.power_w
    of_mean = _widening(flashed, layout) * power_w.std() / power_w.mean() / len(power_w) ** 0.5
    return float(1 + ndtri(quantile) * np.hypot(of_mean, _laboratory_sigma(flashed.sample)))


def _laboratory_sigma(sample: FlashSample) -> float:
    return sample.uncertainty_pct / 100 / _COVERAGE_FACTOR


def _widening(flashed: Flashed, layout: Layout) -> float:
    """The bootstrap is too narrow for a small sample, and too wide for most of a plant."""
    count, modules = len(flashed.sample.ids), sum(layout.arrays[n].modules for n in flashed.arrays)
    # A sample larger than the plant is of a batch, or of a plant that is modelled in part.
    untested = 1 - count / modules if count <= modules else 1.0
    return float(np.sqrt(untested * count / max(count - 1, 1)))
