"""What a run tells of a case's flash tests: the fit, the scatter, and what they leave open."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.defects.damage import Damage
from simulator.defects.flashed import Flashed
from simulator.errors import Problem
from simulator.plant.chain import mismatch_pct
from simulator.production.flashed import FlashedArray
from simulator.study.simulation import Simulation

_COLUMNS = ("isc_a", "voc_v", "imp_a", "vmp_v", "power_w")
_WORST_GOOD_FIT_PCT = 0.5


@dataclass(frozen=True)
class FlashResult:
    """Its fields are keys of the JSON. None stands for what only the circuit model finds."""

    year: int
    arrays: list[int]
    modules_tested: int
    mean_power_w: float
    expected_power_w: float
    """The healthy plant's module in that year."""
    shortfall_pct: float
    scatter_pct: float
    """The standard deviation of power, over its mean."""
    power_alone: bool
    mismatch_pct: float | None
    """What the scatter takes of a year's DC energy."""
    assumed_mismatch_pct: float
    uncertainty_pct: float
    npv_loss_by_reading: dict[str, float]
    """First the headline's: `lost_current` and `lost_voltage` with power alone, or else
    `leak_follows_light` and `leak_is_fixed`. Empty in the additive model."""
    worst_fit_pct: float | None
    modules: pd.DataFrame
    """Index `id`: isc_a, voc_v, imp_a, vmp_v and power_w; in the circuit model, each also as
    `fitted_`, and fit_error_pct. Of a long list, only the modules that are wired."""


def flash_result(simulation: Simulation, case: str, npv_loss: float) -> FlashResult | None:
    damage = simulation.damages.get(case)
    if damage is None or damage.flashed is None:
        return None
    flashed, sample = damage.flashed, damage.flashed.sample
    life = simulation.lifetime.as_flashed(flashed)
    arrays = life.hardware.flashed_arrays
    specs = [simulation.scenario.arrays[index] for index in arrays]

    def mean(values: list[float]) -> float:
        return float(np.average(values, weights=[spec.modules for spec in specs]))

    is_wired = life.model == "circuit"
    modules = _module_table(flashed, arrays[flashed.arrays[0]] if is_wired else None)
    readings = {}
    if is_wired:
        output_kw = simulation.solver.output_kw(damage.with_flashed(harsh=True))
        harsh = simulation.appraise(output_kw, simulation.account(damage).amounts)
        other = simulation.reference.healthy.npv - harsh.npv
        readings = dict(zip(sample.readings, (npv_loss, other), strict=True))
    mean_w, expected_w = float(sample.power_w.mean()), mean([a.expected_w for a in arrays.values()])
    return FlashResult(
        year=sample.year,
        arrays=[index + 1 for index in arrays],
        modules_tested=len(sample.ids),
        mean_power_w=mean_w,
        expected_power_w=expected_w,
        shortfall_pct=100 * (1 - mean_w / expected_w),
        scatter_pct=100 * float(sample.power_w.std()) / mean_w,
        power_alone=sample.has_power_alone,
        mismatch_pct=mean([a.filling.mismatch_pct for a in arrays.values()]) if is_wired else None,
        assumed_mismatch_pct=mean([mismatch_pct(spec) for spec in specs]),
        uncertainty_pct=sample.uncertainty_pct,
        npv_loss_by_reading=readings,
        worst_fit_pct=float(modules["fit_error_pct"].max()) if is_wired else None,
        modules=modules,
    )


def flash_warnings(damage: Damage, result: FlashResult | None) -> Iterator[Problem]:
    if damage.flashed is None or result is None:
        return
    sample = damage.flashed.sample
    if (result.worst_fit_pct or 0) > _WORST_GOOD_FIT_PCT:
        errors = result.modules["fit_error_pct"]
        yield Problem(
            f"The circuit misses the points of {(errors > _WORST_GOOD_FIT_PCT).sum()} module(s) "
            f"by up to {errors.max():.1f} % ({errors.idxmax()}). Their power still counts.",
            "Check those rows, and the module's datasheet values.",
            key=sample.key,
        )
    hits = damage.hits
    seen = (hits.onset <= sample.year) & damage.where(lambda fault: fault.mechanism.in_module)
    if seen.any():
        names = ", ".join(dict.fromkeys(damage.faults[n].type for n in np.unique(hits.fault[seen])))
        yield Problem(
            f"A case with these tests also has defects from before them: {names}.",
            "If the sample was drawn from such modules too, they count twice.",
            key=sample.key,
        )


def _module_table(flashed: Flashed, array: FlashedArray | None) -> pd.DataFrame:
    sample = flashed.sample
    ids = pd.Index([sample.ids[row] for row in sample.fitted], name="id")
    measured = pd.DataFrame(sample.points[sample.fitted], ids, _COLUMNS)
    if array is None:
        return measured
    fitted = pd.DataFrame(array.filling.points, ids, _COLUMNS)
    errors = (fitted / measured.where(measured > 0) - 1).abs()
    # Beside Imp and Vmp, the power differs only by the table's own rounding.
    errors.loc[measured[["imp_a", "vmp_v"]].notna().all(axis=1), "power_w"] = 0
    worst = 100 * errors.max(axis=1).fillna(0)
    return measured.join(fitted.add_prefix("fitted_")).assign(fit_error_pct=worst)
