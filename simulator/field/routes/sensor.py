"""Power and in-plane irradiance, logged through the day."""

import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.aggregate import daily_mean, daily_robust_mean
from simulator.field.bootstrap import Bootstrap
from simulator.field.clock import angle_of_incidence, on_solar_clock
from simulator.field.drift import is_to_be_corrected, sensor_drift, without_drift
from simulator.field.filters import LOW_IRRADIANCE_W_M2, Filtered, apply_filters, is_stuck
from simulator.field.normalise import Coefficients, at_stc
from simulator.field.routes.prepared import SENSOR, Prepared
from simulator.field.routes.totals import fault_warnings, require_enough
from simulator.field.thermometers import check_thermometers
from simulator.field.trend import year_on_year
from simulator.readers.table.notes import option
from simulator.scenario.schema.field import MonitoringOptions

MIN_CORRELATION = 0.5


def from_sensor(
    readings: pd.DataFrame,
    options: MonitoringOptions,
    coefficients: Coefficients,
    bootstrap: Bootstrap,
) -> Prepared:
    _check_irradiance(readings)
    readings, clock_changes = on_solar_clock(readings)
    thermometers = check_thermometers(readings)
    logged, readings = readings, thermometers.readings
    readings["stuck_power"] = is_stuck(readings["power"])
    readings["stuck_sensor"] = stuck_irradiance = is_stuck(readings["poa_global"])
    if name := thermometers.used:
        # Put back, so that they are counted as stuck and not as missing.
        stuck = is_stuck(logged[name])
        readings[name] = readings[name].mask(stuck, logged[name])
        readings["stuck_sensor"] = stuck_irradiance | stuck
    readings["temp_cell"], source = thermometers.cell_temperature()
    if "aoi" not in readings and options.latitude_deg is not None and options.tilt_deg is not None:
        readings["aoi"] = angle_of_incidence(
            readings, options.latitude_deg, options.tilt_deg, options.azimuth_deg
        )
    filtered, daily = _filtered_days(readings, coefficients)

    working = ~stuck_irradiance & ~readings["day"].isin(filtered.faulty_days)
    drift, corrected = sensor_drift(readings[working], bootstrap), False
    if drift and drift.is_clear and options.correct_drift:
        drift, corrected = is_to_be_corrected(drift, year_on_year(daily, bootstrap).rate)
        if corrected:
            readings["poa_global"] = without_drift(readings, drift)
            filtered, daily = _filtered_days(readings, coefficients)
    valid = filtered.valid
    return Prepared(
        SENSOR,
        daily,
        daily_robust_mean(valid["performance"], valid),
        filtered.removals,
        irradiation=readings["poa_global"].clip(lower=0).groupby(readings["day"]).mean(),
        warnings=[*thermometers.warnings, *fault_warnings(filtered)],
        temperature=source,
        sees_clipping=True,
        thermometer_pct_per_year=thermometers.trend_k_per_year * coefficients.power_pct_per_k,
        filtered=filtered,
        clock_changes=clock_changes,
        drift=drift,
        drift_corrected=corrected,
    )


def _filtered_days(
    readings: pd.DataFrame, coefficients: Coefficients
) -> tuple[Filtered, pd.Series]:
    performance = at_stc(readings["power"], readings, coefficients.power_pct_per_k)
    filtered = apply_filters(readings.assign(performance=performance))
    daily = daily_mean(filtered.kept["performance"], filtered.kept)
    daily = daily.reindex(daily.index.union(readings["day"].unique()))
    require_enough(daily, filtered.removals[1:])
    return filtered, daily


def _check_irradiance(readings: pd.DataFrame) -> None:
    brightest = readings["poa_global"].quantile(0.99)
    if not 1.5 * LOW_IRRADIANCE_W_M2 < brightest < 2000:
        raise InputError(
            Problem(
                f"In bright sun the irradiance reads {brightest:.4g}, not about 1000 W/m².",
                f"Check the column, or give its unit: {option('units', 'kW/m2', 'poa_global')}.",
            )
        )
    sample = readings[["poa_global", "power"]].iloc[:: 1 + len(readings) // 50_000].dropna()
    sample = sample[sample["power"] != 0]
    if sample.nunique().min() > 1:
        correlation = sample.corr(method="spearman").iloc[0, 1]
        if correlation < MIN_CORRELATION:
            raise InputError(
                Problem(
                    f"Power does not follow the irradiance (correlation {correlation:.2f}).",
                    "Check that both are on one clock, that output is positive, and that it is "
                    "not a meter's running total.",
                )
            )
