"""What a scenario's files of measurements say, by the methods of `degradation` and `iv`."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from simulator.defects.ageing import rate_reaching, share_after_lid
from simulator.errors import InputError, Key, Problem
from simulator.field.bootstrap import Bootstrap
from simulator.field.datasheet import datasheet_of
from simulator.field.iv import survey_modules
from simulator.field.trend import year_on_year_of_part, years_apart
from simulator.plant.module import build_module
from simulator.readers.inputs import Inputs
from simulator.readers.iv_table import IvTable
from simulator.readers.monitoring.records import Monitoring
from simulator.scenario.schema import measured
from simulator.scenario.schema.ageing import MEASURED_RATES, TYPICAL_RATE
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.field import IvOptions, MonitoringOptions

# The methods recover a known rate to within this, so no range is taken to be narrower.
_METHOD_ERROR_PCT_PER_YEAR = 0.1
_SIGMAS_IN_RANGE = 2 * 1.96


class Estimate(NamedTuple):
    """A figure, and the range that the data allows at about 95 %."""

    value: float
    low: float
    high: float

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high


@dataclass(frozen=True)
class Measurement:
    rate: Estimate
    """[%/year]"""
    ageing: Estimate
    """The rate without soiling and steps."""
    total: Estimate | None
    """From the first year of monitoring to its last [%]. Unlike a median rate, it shows steps."""
    daily: pd.Series | None
    """None for an I-V table."""
    warnings: tuple[Problem, ...]
    doubt: str | None = None
    """The first reason not to rely on it."""
    soiling_loss_pct: float | None = None
    has_steps: bool = False


class AgeingRate(NamedTuple):
    pct_per_year: float
    sigma_pct_per_year: float | None = None
    """The standard uncertainty, if it was measured."""
    warnings: tuple[Problem, ...] = ()
    measurement: Measurement | None = None
    """What the rate was taken from, with the rate's own range as its `ageing`."""


def ageing_rate(inputs: Inputs, case: str | None = None) -> AgeingRate:
    """`case` is the one that gave the scenario's `ageing`, if any did."""
    ageing, cases = inputs.scenario.ageing, inputs.scenario.cases
    key: Key = ("cases", case, "ageing") if case else ("ageing",)
    if ageing.rate_pct_per_year is not None:
        return AgeingRate(ageing.rate_pct_per_year)
    if ageing.file is None:
        return AgeingRate(MEASURED_RATES[ageing.name or TYPICAL_RATE].rate_pct_per_year)
    found = measure(inputs, key)
    rate, warnings = found.ageing, list(found.warnings)
    if found.has_steps:
        message = (
            f"The file shows sudden changes. The rate is {rate.value:.2f} %/year between them."
        )
        warnings.append(Problem(message, "Give such losses as a case's defects.", key=key))
    remedy = "Check the irradiance sensor, or give a published rate."
    if ageing.age_years is not None:
        if ageing.age_years <= 1:
            typical = MEASURED_RATES[TYPICAL_RATE].rate_pct_per_year
            message = (
                f"Tests in year 1 show no degradation yet, so {typical:g} %/year is used as "
                "a placeholder."
            )
            remedy = "Give what they show as the array's `lid_pct` and `quality_pct`."
            return AgeingRate(typical, None, (*warnings, Problem(message, remedy, key=key)))
        rate = _beyond_initial_losses(inputs, rate, ageing.age_years)
        remedy = "The modules have lost less than `lid_pct` and `quality_pct`: lower those."
    if rate.value < 0:
        message = (
            f"The file shows a gain of {-rate.value:.2f} %/year, so no degradation is assumed."
        )
        warnings.append(Problem(message, remedy, key=key))
    own = [name for name in cases if inputs.scenario.giver(name, "ageing") == case]
    if any(
        cases[n].defects or cases[n].inspection
        for name in own
        for n in inputs.scenario.lineage(name)
    ):
        message = "A measured rate already holds the slow defects that the plant then had."
        remedy = "List in the cases only what it does not hold, or they count twice."
        warnings.append(Problem(message, remedy, key=key))
    sigma = (rate.high - rate.low) / _SIGMAS_IN_RANGE
    return AgeingRate(max(rate.value, 0.0), sigma, tuple(warnings), replace(found, ageing=rate))


def _beyond_initial_losses(inputs: Inputs, from_nameplate: Estimate, age_years: float) -> Estimate:
    """The rate at which the simulated modules have the flashed power in the year of the flash."""
    module, scenario = build_module(inputs.equipment[0]), inputs.scenario
    first_year = module.vmp_v * module.imp_a / module.nameplate_w
    first_year *= share_after_lid(scenario.arrays[0].losses)
    left = [(1 - rate * age_years / 100) / first_year for rate in from_nameplate]
    year, compounding = math.ceil(age_years), scenario.ageing.compounding
    return Estimate(*(rate_reaching(share, year, compounding) for share in left))


def measure(inputs: Inputs, key: Key) -> Measurement:
    """`key` ends in `ageing` or `measured`."""
    block, table = getattr(inputs.scenario, str(key[-1])), inputs.measurements[key]
    module = datasheet_of(inputs.equipment[0])
    try:
        if isinstance(table, IvTable):
            found = _from_iv(table, block, module)
        else:
            found = _from_monitoring(table, _monitoring_options(inputs, block), module)
    except InputError as error:
        raise InputError(*(replace(problem, key=key) for problem in error.problems)) from None
    return replace(found, warnings=tuple(replace(w, key=key) for w in found.warnings))


def _from_monitoring(
    table: Monitoring, options: MonitoringOptions, module: Datasheet
) -> Measurement:
    # Its imports take a second, which a run with no monitoring file should not wait for.
    from simulator.field.degradation import measure_degradation

    found = measure_degradation(table, options, module, diagnose=False)
    ageing = found.ageing
    steady = _estimate(ageing.rate.rate_pct_per_year, *ageing.rate.interval_pct_per_year)
    daily, rate = found.daily, _estimate(found.rate.rate_pct_per_year, *found.range_pct_per_year)
    if ageing.cleanings or ageing.spells:
        # The cases have no soiling and no faults that pass, so they are held against a plant
        # without.
        daily = ageing.without_passing(daily)
        clean = year_on_year_of_part(daily, Bootstrap()).rate.reaching(*steady)
        rate = _estimate(clean.rate_pct_per_year, *clean.interval_pct_per_year)
    total = None
    if whole := found.total_loss:
        # What makes the rate uncertain, such as the choice of filters, adds up over the years.
        spread = (rate.high - rate.low) / 2 * years_apart(daily)
        margin, value = max(whole.margin, spread), whole.rate_pct_per_year
        total = Estimate(value, value - margin, value + margin)
    return Measurement(
        *(rate, steady, total, daily, found.warnings),
        doubt=found.doubts[0].message if found.doubts else None,
        soiling_loss_pct=ageing.soiling_loss_pct if ageing.cleanings else None,
        has_steps=any(step.is_lasting for step in found.steps),
    )


def _monitoring_options(inputs: Inputs, block: measured.Measurement) -> MonitoringOptions:
    """With no sensor, the light is modelled for the first array's plane at the scenario's site."""
    given = block.model_dump(include={"power_pct_per_k", "correct_drift"})
    array = inputs.scenario.arrays[0]
    if block.clear_sky or block.weather:
        given |= {
            "latitude_deg": inputs.weather.latitude,
            "longitude_deg": inputs.weather.longitude,
        }
        given |= {} if array.tracker else array.model_dump(include={"tilt_deg", "azimuth_deg"})
    return MonitoringOptions(**given)


def _from_iv(table: IvTable, block: measured.Measurement, module: Datasheet) -> Measurement:
    keys = {"age_years", "rated_power_w", "conditions", "power_pct_per_k"}
    options = IvOptions(**block.model_dump(include=keys))
    survey = survey_modules(
        table, options, None if block.rated_power_w else module, from_nameplate=True
    )
    mean = survey.mean_rate_pct_per_year
    # One module gives no interval, which leaves what its nameplate's tolerance allows.
    ends = [case.mean_rate_pct_per_year for case in survey.tolerance]
    low, high = survey.rate.interval_pct_per_year if survey.rate else (min(ends), max(ends))
    rate = _estimate(mean, low, high)
    return Measurement(rate, rate, None, None, survey.warnings)


def _estimate(rate: float, low: float, high: float) -> Estimate:
    error = _METHOD_ERROR_PCT_PER_YEAR
    return Estimate(rate, min(low, rate - error), max(high, rate + error))
