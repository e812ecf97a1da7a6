"""Takes the best route that the data allows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.field.bootstrap import Bootstrap
from simulator.field.clock import drop_duplicates
from simulator.field.filters import Removal, frozen_spells, named_spells
from simulator.field.normalise import Coefficients
from simulator.field.routes.modelled import from_clear_sky, from_weather
from simulator.field.routes.periods import COARSEST_INTERVAL, in_periods, step_of
from simulator.field.routes.prepared import Prepared
from simulator.field.routes.sensor import from_sensor
from simulator.field.routes.totals import from_energy, from_ratios, from_totals
from simulator.field.trend import DAY, MISSING_YEAR, require_two_years
from simulator.readers.monitoring.records import SiteWeather
from simulator.readers.table.notes import option
from simulator.scenario.schema.field import MonitoringOptions


def prepare(
    logged: pd.DataFrame,
    weather: SiteWeather | None,
    options: MonitoringOptions,
    coefficients: Coefficients,
    bootstrap: Bootstrap,
) -> Prepared:
    """Weather that is given comes before the file's own sensor."""
    readings = drop_duplicates(logged)
    repeats = len(logged) - len(readings)
    _refuse_mixed_rows(logged, readings)
    removals = [Removal("duplicate", "The stamp came before", repeats, len(readings))]
    warnings = []
    if "power" in readings and (frozen := frozen_spells(readings["power"])):
        is_live = pd.Series(True, readings.index)
        for spell in frozen:
            is_live.loc[spell] = False
        readings, rule = readings[is_live], "The output stands at one value for days"
        removals.append(Removal("frozen", rule, int((~is_live).sum()), len(readings)))
        message = f"The output is frozen at one value from {named_spells(frozen)}, and left out."
        warnings.append(Problem(message, "Check the logger."))
    dates = readings.index.normalize().unique()
    try:
        require_two_years(pd.Series(1.0, dates))
    except InputError as error:
        raise type(error)(*error.problems, *warnings) from None
    step = step_of(readings.index)
    is_coarse = step > COARSEST_INTERVAL
    has_site = options.latitude_deg is not None and options.longitude_deg is not None
    if "performance_ratio" in readings:
        prepared = from_ratios(readings["performance_ratio"], is_coarse)
        prepared = replace(prepared, daily=prepared.daily.reindex(dates))
    elif not (readings["power"] > 0).any() and (weather or "poa_global" not in readings):
        raise InputError(
            Problem("The output is never above zero.", "Check the column, and its sign.")
        )
    elif weather:
        prepared = from_weather(readings["power"], step, weather, options, coefficients)
    elif "poa_global" in readings and is_coarse:
        prepared = from_totals(
            in_periods(readings, step), options.correct_drift, coefficients, bootstrap
        )
    elif "poa_global" in readings:
        prepared = from_sensor(readings, options, coefficients, bootstrap)
    elif has_site and step < 2 * DAY:
        prepared = from_clear_sky(readings["power"], step, options)
    else:
        prepared = from_energy(in_periods(readings[["power"]], step)["power"])

    usable = prepared.valid.index
    if gaps := [
        slice(*usable[[at, at + 1]]) for at in np.flatnonzero(np.diff(usable) > MISSING_YEAR)
    ]:
        warnings.append(
            Problem(
                f"Nothing is usable from {named_spells(gaps)}. A small step in that time cannot "
                "be told from degradation.",
                "Check the plant's log for that time.",
            )
        )
    first = prepared.removals[0]
    if (pooled := len(readings) - first.removed - first.remaining) > 0:
        rule = "Added up to whole days or longer periods, which the filters below count"
        removals.append(Removal("added_up", rule, pooled, len(readings) - pooled))
    return replace(
        prepared,
        daily=prepared.daily.rename_axis("date"),
        temperature=prepared.temperature if coefficients.power_pct_per_k else None,
        warnings=[*warnings, *prepared.warnings],
        rows=len(logged),
        removals=(*removals, *prepared.removals),
    )


def _refuse_mixed_rows(logged: pd.DataFrame, readings: pd.DataFrame) -> None:
    """Rows of several inverters have the same stamps, or stamps some seconds apart."""
    repeats = len(logged) - len(readings)
    if repeats <= 0.3 * len(logged) or len(logged.drop_duplicates()) <= 1.3 * len(readings):
        gaps = np.diff(readings.index)
        if not len(gaps):
            return
        repeats = int((gaps < np.quantile(gaps, 0.95) / 15).sum())
        is_mixed = repeats > 0.3 * len(logged) and np.quantile(gaps, 0.25) < pd.Timedelta("59s")
        if not is_mixed:
            return
    raise InputError(
        Problem(
            f"{repeats:,} of {len(logged):,} rows repeat a stamp, or nearly, with other values.",
            "If a column says which one inverter or string each row is of, name it: "
            f"{option('columns', 'HEADER', 'part')}. Stamps need their time of day.",
        )
    )
