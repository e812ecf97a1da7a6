"""Runs every method that a monitoring file's columns allow."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import pandas as pd

from simulator.conventions import Progress
from simulator.errors import InputError, Problem
from simulator.field.aggregate import daily_mean
from simulator.field.bootstrap import Bootstrap, Rate
from simulator.field.clock import ClockChange
from simulator.field.course import Ageing, allowing_for_drift, find_ageing
from simulator.field.drift import Drift
from simulator.field.filters import Filtered, Removal
from simulator.field.fleet import Fleet
from simulator.field.grimstad import Grimstad, analyse_iv_log
from simulator.field.normalise import Coefficients, at_25_c, choose_coefficients
from simulator.field.parts import Part, measure_parts, warnings_about
from simulator.field.reliability import (
    disagreements,
    lesser_warnings,
    rate_warnings,
    refuse_implausible,
)
from simulator.field.routes.choose import prepare
from simulator.field.routes.prepared import Prepared, Route
from simulator.field.steps import Step, diagnose_steps, rate_between_steps, remaining_share
from simulator.field.suns_vmp.attribution import SunsVmp, is_tracked, suns_vmp
from simulator.field.trend import (
    TooLittleDataError,
    YearOnYear,
    first_year_level,
    least_squares,
    total_loss,
    year_on_year,
    years_apart,
)
from simulator.field.unchanged import ChangedPlantError, Unchanged, while_unchanged
from simulator.field.vestby import Choice, Minimisation, filter_choices, minimise_uncertainty
from simulator.readers.monitoring.records import Monitoring, SiteWeather
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.field import MonitoringOptions

Method = TypeVar("Method")
PLAUSIBLE_RATIO = (0.4, 1.2)


@dataclass(frozen=True)
class Degradation:
    """What a monitoring file says of its plant. Rates are yearly losses, so a gain is negative."""

    file: str | None
    daily: pd.Series
    """Performance by date [%], on usable days only."""
    daily_is_relative: bool
    """It is a share of the first year's median, for want of a nameplate, and not a PR."""
    route: Route
    ageing: Ageing
    total_loss: Rate | None
    """From the first year to the last [%], with lasting steps but without soiling."""
    by_sensor: Rate | None
    """The degradation by the file's own sensor, where a weather file took its place."""
    parts: tuple[Part, ...]
    price_per_kwh: float
    year_on_year: YearOnYear
    least_squares: Rate
    steps: tuple[Step, ...]
    between_steps: Rate | None
    """Year-on-year from the pairs of days that have no step between them."""
    vestby: Minimisation | None
    choices: tuple[Choice, ...]
    grimstad: Grimstad | None
    suns_vmp: SunsVmp | None
    left_out: dict[str, str]
    """Why each method that gave nothing did not."""
    rows: int
    removals: tuple[Removal, ...]
    clock_changes: tuple[ClockChange, ...]
    drift: Drift | None
    drift_corrected: bool
    coefficients: Coefficients | None
    temperature: str | None
    understood: tuple[str, ...]
    warnings: tuple[Problem, ...] = ()
    doubts: tuple[Problem, ...] = ()
    """Those of the warnings that make the rate unreliable."""

    @property
    def is_reliable(self) -> bool:
        return not self.doubts

    @property
    def rate(self) -> Rate:
        """Year-on-year, which holds soiling and all else that changes slowly."""
        return self.year_on_year.rate

    @property
    def filter_spread_pct_per_year(self) -> tuple[float, float] | None:
        rates = [rate.rate_pct_per_year for rate in (self.rate, *(c.rate for c in self.choices))]
        return (min(rates), max(rates)) if self.choices else None

    @property
    def range_pct_per_year(self) -> tuple[float, float]:
        """What covers both intervals, the filter choices and the rate between steps."""
        others = (
            *self.ageing.rate.interval_pct_per_year,
            *(self.filter_spread_pct_per_year or ()),
            (self.between_steps or self.rate).rate_pct_per_year,
        )
        return self.rate.reaching(*others).interval_pct_per_year


def measure_degradation(
    monitoring: Monitoring,
    options: MonitoringOptions,
    module: Datasheet | None = None,
    progress: Progress | None = None,
    diagnose: bool = True,
) -> Degradation:
    """`module` is `options.module`, looked up. `progress(done, total)` follows the slow steps.

    Without `diagnose`, Grimstad's methods, Suns-Vmp and the parts are skipped. No rate changes.
    """
    try:
        result = _measure(monitoring, options, module, progress, diagnose)
    except InputError as error:
        raise type(error)(*(replace(p, file=monitoring.file) for p in error.problems)) from None
    warnings = (replace(w, file=w.file or monitoring.file) for w in result.warnings)
    return replace(result, warnings=tuple(warnings))


def _measure(
    monitoring: Monitoring,
    options: MonitoringOptions,
    module: Datasheet | None,
    progress: Progress | None,
    diagnose: bool,
) -> Degradation:
    bootstrap = Bootstrap(options.confidence_pct, options.seed)
    coefficients = choose_coefficients(options, module)
    fleet = None if monitoring.parts is None else Fleet(monitoring.parts)
    if fleet and "power" not in monitoring.readings:
        summed = _with_total(monitoring, fleet)
    else:
        summed = monitoring
    readings = summed.readings

    def prepare_with(weather: SiteWeather | None) -> Callable[[pd.DataFrame], Prepared]:
        return lambda logged: prepare(logged, weather, options, coefficients, bootstrap)

    def ageing_of(
        logged: pd.DataFrame, weather: SiteWeather | None = monitoring.weather
    ) -> tuple[Rate, tuple[Step, ...]]:
        own = while_unchanged(logged, prepare_with(weather))
        rate = find_ageing(own.prepared, None, options.confidence_pct).rate
        return allowing_for_drift(rate, own.prepared), own.changes

    try:
        unchanged = while_unchanged(readings, prepare_with(monitoring.weather))
    except ChangedPlantError as error:
        if not (fleet and diagnose):
            raise
        # The parts can still be compared.
        unchanged = Unchanged(prepare_with(monitoring.weather)(readings), doubts=error.problems)
    prepared = unchanged.prepared
    filtered = prepared.filtered
    daily, is_relative, scale_warnings = _in_percent(prepared, monitoring, options)
    yearly, line = year_on_year(daily, bootstrap), least_squares(daily, bootstrap)
    ageing = find_ageing(prepared, yearly.rate, options.confidence_pct)
    steps = diagnose_steps(ageing.steps, _daily_voltage(filtered, coefficients), options)
    refuse_implausible(ageing.rate, steps, prepared.route)

    unseen = prepared.unseen_error
    yearly = replace(yearly, rate=yearly.rate.widened(unseen))
    line = line.widened(unseen)
    between_steps = rate_between_steps(daily, steps, bootstrap)
    by_sensor = None
    if monitoring.weather and "poa_global" in readings:
        with suppress(InputError):
            by_sensor, _ = ageing_of(readings, None)
    parts: tuple[Part, ...] = ()
    if fleet and diagnose:
        parts = measure_parts(fleet, monitoring, ageing_of, options.confidence_pct, progress)

    left_out: dict[str, str] = {}
    warnings = [
        *unchanged.warnings,
        *summed.warnings,
        *(fleet.warnings if fleet else ()),
        *lesser_warnings(prepared),
        *scale_warnings,
        *warnings_about(parts),
    ]

    def attempt(
        name: str, needs: str, columns: set[str], method: Callable[[Filtered], Method]
    ) -> Method | None:
        if filtered is None or not columns <= set(filtered.kept):
            left_out[name] = f"It needs {needs}."
        elif diagnose or not columns:
            try:
                return method(filtered)
            except InputError as error:
                left_out[name] = str(error)
                warnings.append(Problem(f"The method {name} was left out. {error}"))
        return None

    vestby = attempt(
        "vestby",
        "power, irradiance and temperature through the day",
        set(),
        lambda found: minimise_uncertainty(found.valid, bootstrap),
    )
    result = Degradation(
        file=monitoring.file,
        daily=daily.dropna(),
        daily_is_relative=is_relative,
        route=prepared.route,
        ageing=replace(ageing, rate=allowing_for_drift(ageing.rate, prepared)),
        total_loss=None if unchanged.changes else _total_loss(daily, ageing, prepared, bootstrap),
        by_sensor=by_sensor,
        parts=parts,
        price_per_kwh=options.price_per_kwh,
        year_on_year=yearly,
        least_squares=line,
        steps=tuple(sorted((*steps, *unchanged.changes), key=lambda step: step.date)),
        between_steps=between_steps and between_steps.widened(unseen),
        vestby=vestby,
        choices=filter_choices(filtered, vestby, coefficients.power_pct_per_k, bootstrap)
        if filtered
        else (),
        grimstad=attempt(
            "grimstad",
            "Isc and Voc through the day",
            {"isc", "voc"},
            lambda found: analyse_iv_log(found.valid, coefficients, bootstrap),
        ),
        suns_vmp=attempt(
            "suns_vmp",
            "DC current and voltage through the day",
            {"dc_current", "dc_voltage"},
            lambda found: suns_vmp(
                _only_wear(found.clean_days, ageing, steps), module, options, bootstrap, progress
            ),
        ),
        left_out=left_out,
        rows=prepared.rows,
        removals=prepared.removals,
        clock_changes=prepared.clock_changes,
        drift=prepared.drift,
        drift_corrected=prepared.drift_corrected,
        coefficients=coefficients if prepared.temperature else None,
        temperature=prepared.temperature,
        understood=(*summed.understood, *prepared.understood),
    )
    doubts = (
        *unchanged.doubts,
        *summed.rate_warnings,
        *rate_warnings(result.ageing.rate, result.filter_spread_pct_per_year, prepared),
        *disagreements(ageing, yearly.rate, line, by_sensor),
    )
    return replace(result, warnings=(*doubts, *warnings), doubts=doubts)


def _with_total(monitoring: Monitoring, fleet: Fleet) -> Monitoring:
    power, warnings, of_rate = fleet.total("poa_global" in monitoring.readings)
    readings = monitoring.readings.assign(power=power.reindex(monitoring.readings.index))
    told = "The plant is the sum of its parts. One that is down counts for its usual share."
    return replace(
        monitoring,
        readings=readings.loc[power.first_valid_index() : power.last_valid_index()],
        understood=(*monitoring.understood, told),
        warnings=(*monitoring.warnings, *warnings),
        rate_warnings=(*monitoring.rate_warnings, *of_rate),
    )


def _total_loss(
    daily: pd.Series, ageing: Ageing, prepared: Prepared, bootstrap: Bootstrap
) -> Rate | None:
    of_soiling = ageing.rate.standard_error_pct_per_year * bool(ageing.cleanings)
    error = max(prepared.unseen_error, of_soiling, prepared.allowance.trend_pct_per_year)
    lasting = ageing.without_passing(daily.dropna())
    try:
        return total_loss(lasting, bootstrap).widened(error * years_apart(lasting))
    except TooLittleDataError:
        return None


def _in_percent(
    prepared: Prepared, monitoring: Monitoring, options: MonitoringOptions
) -> tuple[pd.Series, bool, list[Problem]]:
    """The series as a PR where that is known and plausible, or else against its first year."""
    daily = prepared.daily.rename("performance_pct")
    level = first_year_level(daily)
    if "performance_ratio" in monitoring.readings:
        wholes = [1.0, 100.0]
    elif options.rated_power_kw and prepared.route.has_sensor:
        watts = 1000 * options.rated_power_kw
        wholes = [watts] if monitoring.power_unit_known else [watts, watts / 1e3, watts / 1e6]
    else:
        return 100 * daily / level, True, []
    for whole in wholes:
        if PLAUSIBLE_RATIO[0] < level / whole < PLAUSIBLE_RATIO[1]:
            return 100 * daily / whole, False, []
    odd = Problem(
        f"The first year's performance ratio comes to {level / wholes[0]:.3g}, not about 0.8, so "
        "performance is shown against the first year. The rate does not depend on the scale.",
        "Check the column, its unit and the rated power.",
    )
    return 100 * daily / level, True, [odd]


def _daily_voltage(filtered: Filtered | None, coefficients: Coefficients) -> pd.Series | None:
    if filtered is None or "dc_voltage" not in filtered.kept or not is_tracked(filtered.kept):
        return None
    # At high irradiance the voltage hardly depends on it, and has power's temperature loss.
    bright = filtered.kept[filtered.kept["poa_global"] > 400]
    pct_per_k = coefficients.power_pct_per_k
    return daily_mean(at_25_c(bright["dc_voltage"], bright["temp_cell"], pct_per_k), bright)


def _only_wear(readings: pd.DataFrame, ageing: Ageing, steps: tuple[Step, ...]) -> pd.DataFrame:
    """Suns-Vmp would take soiling, a lost string or a lost substring for degraded cells."""
    for spell in ageing.spells:
        readings = readings[~readings["day"].between(spell.start, spell.end, inclusive="left")]
    in_voltage = tuple(step for step in steps if step.is_lasting and step.in_voltage)
    in_current = tuple(step for step in steps if step.is_lasting and not step.in_voltage)
    clean = ageing.separation.passing_share(readings["day"])
    return readings.assign(
        dc_voltage=readings["dc_voltage"] / remaining_share(readings["day"], in_voltage),
        dc_current=readings["dc_current"] / clean / remaining_share(readings["day"], in_current),
    )
