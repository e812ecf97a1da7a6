"""Holds each case against the plant's own measurements, and fits one defect to them."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from simulator.defects.damage import NO_DAMAGE, Damage
from simulator.defects.variants import Recount
from simulator.errors import InputError, Problem
from simulator.field.bootstrap import Bootstrap
from simulator.field.trend import (
    first_year_level,
    total_loss,
    year_on_year_of_part,
    years_since_start,
)
from simulator.production.lifetime import Lifetime
from simulator.scenario.schema.measured import Fit, Measured
from simulator.study.measurement import Measurement, measure
from simulator.study.result import AgainstMeasured, FittedDefect
from simulator.study.simulation import Simulation
from simulator.vectors import Floats

_SMALLEST_LOSS_PCT, _LOSS_STEP_PCT = 0.05, 0.002


def against_measured(
    simulation: Simulation, energy_kwh: Mapping[str, Floats]
) -> AgainstMeasured | None:
    """`energy_kwh` has each case's yearly energy."""
    block = simulation.scenario.measured
    if block is None:
        return None
    with simulation.inputs.locating():
        measurement = simulation.solver.kept(
            "measured", lambda: measure(simulation.inputs, ("measured",))
        )
        for own in simulation.groups:
            _Observer(own, block, measurement)
    rows, expected = {}, {}
    for name, energy in energy_kwh.items():
        own = simulation.of_case(name)
        damage = own.damages.get(name, NO_DAMAGE)
        shown = partial(_Observer(own, block, measurement).of_case, damage, energy)
        rate, total, daily = own.solver.kept("observed", shown, damage)
        if daily is not None:
            expected[name] = daily
        allowed = measurement.rate.allows(rate) and (
            measurement.total is None or measurement.total.allows(total)
        )
        rows[name] = {"rate_pct_per_year": rate, "total_loss_pct": total, "ruled_out": not allowed}
    cases = pd.DataFrame.from_dict(rows, orient="index").rename_axis("case")
    fit = None
    if block.fit:
        own = simulation.of_case(block.fit.case)
        fit = _fit(own, _Observer(own, block, measurement), block.fit)
    return AgainstMeasured(measurement, cases, pd.DataFrame(expected), fit)


class _Observer:
    """What the same measurement would show of a simulated plant."""

    def __init__(self, simulation: Simulation, block: Measured, measurement: Measurement) -> None:
        self.simulation, self.measurement = simulation, measurement
        if measurement.daily is None:
            self.ages = np.array([block.age_years])
            last_year = math.ceil(self.ages[0])
        else:
            age, first = block.start_age_years, simulation.scenario.commissioned
            if first and "start_age_years" not in block.model_fields_set:
                age = max((measurement.daily.index[0].date() - first).days / 365.25, 0)
            self.ages = age + years_since_start(measurement.daily.index)
            # Leap days carry the last of n whole years a little past n.
            last_year = math.ceil(self.ages[-1] - 0.02)
        if last_year > simulation.scenario.years:
            message = f"The measurement reaches year {last_year}, after the scenario's last."
            raise InputError(
                Problem(message, "Raise `years`, or check the age.", key=("measured",))
            )
        self.years = simulation.years[:last_year]
        self.ageing = simulation.lifetime.ageing[:last_year]

    def of_case(self, damage: Damage, energy_kwh: Floats) -> tuple[float, float, pd.Series | None]:
        if self.measurement.daily is None:
            return self.flash_rate(damage), math.nan, None
        daily = self.daily(energy_kwh)
        return *self.rate_and_total(daily), daily

    def daily(self, energy_kwh: Floats) -> pd.Series:
        """Degradation runs through the year; defects change where one year meets the next."""
        simulation, measured = self.simulation, self.measurement.daily
        assert measured is not None
        healthy = simulation.delivered_kwh(simulation.lifetime.healthy_kw[: len(self.years)])
        row = np.minimum(self.ages.astype(int), len(self.years) - 1)
        trend = healthy[row] + np.gradient(healthy)[row] * (self.ages - row - 0.5)
        share = energy_kwh[row] / np.maximum(healthy[row], 1e-30)
        # The floor keeps a dead plant measurable.
        series = pd.Series(np.maximum(trend * share, 1e-9 * healthy[0]), measured.index)
        return series * first_year_level(measured) / first_year_level(series)

    def rate_and_total(self, daily: pd.Series) -> tuple[float, float]:
        """With the data's own scatter, since a step moves the median of noisy pairs a little."""
        measured = self.measurement.daily
        assert measured is not None
        level = measured.rolling("31D", center=True).median()
        noisy = daily * (measured / level).where(level > 0, 1.0)
        rate = year_on_year_of_part(noisy, Bootstrap(draws=2)).rate.rate_pct_per_year
        return rate, total_loss(noisy).rate_pct_per_year if self.measurement.total else math.nan

    def flash_rate(self, damage: Damage) -> float:
        """The mean module's drop from its nameplate, each measured alone, over its age."""
        hardware = self.simulation.hardware
        life = Lifetime(hardware, "additive", self.years, self.ageing).as_flashed(damage.flashed)
        left = np.array([a.ageing[-1] * a.hardware.array.spec.modules for a in life.arrays])
        # An open string leaves its modules as they were.
        in_modules = np.array([fault.mechanism.in_module for fault in damage.faults], bool)
        for index, histories in life.histories(damage.select(in_modules[damage.hits.fault])):
            left[index] -= life.arrays[index].own_losses(histories)[-1] @ histories.modules.sizes
        power_w = left @ [array.stc_module_w * array.share_after_lid for array in hardware.arrays]
        return float(100 * (1 - power_w / 1000 / hardware.plant.nameplate_kw) / self.ages[0])

    def shows(self, damage: Damage) -> float:
        """The figure that a fit matches: the total loss where there is one, or else the rate."""
        if self.measurement.daily is None:
            return self.flash_rate(damage)
        simulation = self.simulation
        life = Lifetime(simulation.hardware, simulation.model, self.years, self.ageing)
        energy_kwh = simulation.delivered_kwh(life.output_kw(damage))
        rate, total = self.rate_and_total(self.daily(energy_kwh))
        return total if self.measurement.total else rate


def _fit(simulation: Simulation, observer: _Observer, fit: Fit) -> FittedDefect:
    damage = simulation.damages[fit.case]
    index = next(n for n, fault in enumerate(damage.faults) if fit.defect in (None, fault.name))
    counted, recount = fit.vary == "count", Recount(damage, index, simulation.hardware.layout)

    def damage_at(value: float) -> Damage:
        if counted:
            return simulation.place(fit.case, recount.defects(value))
        return damage.with_loss(index, fit.vary, value)

    def shows(value: float) -> float:
        return simulation.solver.kept(("fit", value), lambda: observed(value), damage)

    def observed(value: float) -> float:
        """Infinite where the plant has no room for so many."""
        try:
            return observer.shows(damage_at(value))
        except InputError:
            return math.inf

    target = observer.measurement.total or observer.measurement.rate
    limits = (1.0, 1.0, 1e9) if counted else (_SMALLEST_LOSS_PCT, _LOSS_STEP_PCT, 100.0)
    value, low, high = (_first_reaching(shows, level, *limits) for level in target)
    if value and counted and target.value - shows(value - 1) < shows(value) - target.value:
        value -= 1
    if high and counted:
        high -= 1
    if low is None or shows(low) > target.high:
        low = high = None
    npv_loss = None
    if value is not None:
        fitted = simulation.solver.kept(("fitted", value), partial(damage_at, value), damage)
        output_kw = simulation.solver.output_kw(fitted)
        npv_loss = simulation.reference.healthy.npv - simulation.appraise(output_kw).npv
    key = recount.key if counted else fit.vary
    return FittedDefect(fit.case, damage.faults[index].name, key, value, low, high, npv_loss)


def _first_reaching(
    shows: Callable[[float], float], level: float, first: float, step: float, most: float
) -> float | None:
    """Doubles and then bisects, since in a circuit more damage need not show as more loss."""
    if level <= shows(0.0) < math.inf:
        return 0.0
    low, high = 0.0, first
    while shows(high) < level:
        if high >= most:
            return None
        low, high = high, min(2 * high, most)
    while high - low > 1.5 * step:
        middle = round((low + high) / 2 / step) * step
        low, high = (middle, high) if shows(middle) < level else (low, middle)
    return high if shows(high) < math.inf else None
