"""A column of numbers as the quantity that was asked for: its unit, its step, its sensors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.errors import Choice
from simulator.readers.table.cells.numbers import NumberColumn
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.units import (
    Unit,
    convert,
    converts,
    needs_time_step,
    wanted_unit,
)
from simulator.readers.table.notes import Notes, option, quote
from simulator.readers.table.time.column import Times
from simulator.readers.table.time.steps import (
    ROWS_OF_ANOTHER_STEP,
    name_of_step,
    refuse_uncounted,
    steady_steps_min,
    steps_an_hour,
)
from simulator.vectors import Floats

_SENSOR_DISAGREEMENT = 0.2


@dataclass(frozen=True)
class Measured:
    """One of the file's columns in the wanted unit, and the unit that it was in."""

    label: str
    values: Floats
    unit: Unit | None


def in_wanted_unit(
    column: Column, numbers: NumberColumn, values: Floats, stated: Unit | None, notes: Notes
) -> Measured:
    """Convert the values. A unit written in a cell holds for that cell."""
    in_cells = list(dict.fromkeys(unit for unit, _ in numbers.units))
    are_amounts = column.unit and {unit.quantity for unit in in_cells} == {"energy"}
    unit = stated or (in_cells[0] if len(in_cells) == 1 or are_amounts else None)
    wanted = wanted_unit(column.unit) or unit
    converted = convert(values, unit, wanted).copy() if unit and wanted else values.copy()
    is_bare = ~np.isnan(values)
    for _, rows in numbers.units:
        is_bare[rows] = False
    for own, rows in numbers.units:
        mixed_with_bare = stated is None and is_bare.any() and own != wanted
        if (
            wanted is None
            or mixed_with_bare
            or own.quantity != (unit or wanted).quantity
            or not converts(own, wanted)
        ):
            raise notes.refusal(
                f"{quote(numbers.cells[rows[0]])} under {quote(numbers.header)} is not in the "
                f"unit of the rest of {column.name}.",
                "Write plain numbers, with their one unit in the header.",
                int(numbers.lines[rows[0]]),
            )
        converted[rows] = convert(values[rows], own, wanted)
    return Measured(numbers.header, converted, unit or (wanted if in_cells else None))


def as_rate(column: Column, measured: Measured, clock: Times | None, notes: Notes) -> Measured:
    """Energy in each step as mean power, where the column asks for power."""
    wanted = wanted_unit(column.unit)
    if column.keeps_amounts or not (
        wanted and measured.unit and needs_time_step(measured.unit, wanted)
    ):
        return measured
    place = f"{quote(measured.label)} is in {measured.unit.name}"
    times = clock.values if clock and clock.values.notna().any() else None
    in_order = measured.values if times is None else measured.values[times.argsort()]
    if _accumulates(in_order[~np.isnan(in_order)]):
        raise notes.refusal(
            f"{place} and keeps adding up, as a meter's reading does.",
            "Give the amount in each step: each reading less the one before.",
        )
    if clock is None or times is None:
        steps = steps_an_hour(len(measured.values))
        if steps is None:
            raise refuse_uncounted(len(measured.values), notes)
        hours: float | Floats | None = 1 / steps
    else:
        times = _times_of_values(times, measured.values)
        hours = _step_of_times(times)
        if hours is None:
            hours = _step_of_each_row(times, (clock.moment or clock.evidence.by_span) == "end")
    if hours is None:
        usual = pd.Series(times).drop_duplicates().sort_values().diff().median()
        is_long = usual > pd.Timedelta(days=1)
        raise notes.refusal(
            f"{place}, in {name_of_step(usual)}."
            if is_long
            else f"{place}, but there is no even time step by which to turn it into {wanted.name}.",
            "Export hourly or 15-minute values."
            if is_long
            else f"Give the values in {wanted.name}, or with evenly spaced times.",
        )
    minutes = " or ".join(f"{step * 60:g}" for step in np.unique(hours))
    notes.tell(f"{place} for each {minutes} minutes.")
    return Measured(measured.label, measured.values / hours, measured.unit)


def _accumulates(values: Floats) -> bool:
    """Whether the values only rise, but for a counter's resets and rare glitches."""
    changes = np.diff(values)
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    resets = ((changes < 0) & (values[1:] < 0.01 * values[:-1])).sum()
    return bool(rises > 20 and falls < 0.2 * rises and falls - resets <= 0.002 * rises)


def _times_of_values(times: pd.DatetimeIndex, values: Floats) -> pd.DatetimeIndex:
    """Without the empty rows, if the column keeps a step of its own, as hours among quarters."""
    is_empty = np.isnan(values)
    if is_empty.sum() < ROWS_OF_ANOTHER_STEP:
        return times
    own = times.where(~is_empty)
    steady = steady_steps_min(np.unique(own.dropna().asi8))
    return own if steady.notna().mean() > 0.9 else times


def _step_of_times(times: pd.DatetimeIndex) -> float | None:
    """The usual step [h], unless a stretch of the rows has another."""
    minutes = np.rint(np.diff(np.unique(times.dropna().asi8)) / 60e9)
    if not len(minutes) or not (usual := float(np.median(minutes))):
        return None
    # Months and days of 23 or 25 hours are uneven by less than this.
    other = np.abs(minutes - usual) > 0.11 * usual
    runs = np.diff(np.flatnonzero(np.concatenate(([True], ~other, [True])))) - 1
    return usual / 60 if runs.max() < ROWS_OF_ANOTHER_STEP and usual <= 1440 else None


def _step_of_each_row(times: pd.DatetimeIndex, ending: bool) -> Floats | None:
    """Each row's step [h], where a meter goes over from hours to quarters, say."""
    distinct = np.unique(times.dropna().asi8)
    steady = steady_steps_min(distinct)
    if not (steady.notna().mean() > 0.9 and steady.min() > 0 and steady.max() <= 60):
        return None
    after = (np.searchsorted(distinct, times.asi8) - ending).clip(0, len(steady) - 1)
    return np.asarray(steady.ffill().bfill().to_numpy()[after] / 60)


def mean_of(
    column: Column, sensors: list[Measured], each_alone: tuple[Choice, ...], notes: Notes
) -> Measured:
    """The mean of the sensors that have a value in each row."""
    if len(sensors) == 1:
        return sensors[0]
    labels = quote(*(sensor.label for sensor in sensors))
    remedy = f"To use one alone, set {option('columns', sensors[0].label, column.name)}."
    if len({sensor.unit is None for sensor in sensors}) > 1:
        raise notes.refusal(
            f"{labels} all hold {column.name}, but not all give a unit.", remedy, choices=each_alone
        )
    frame = pd.DataFrame({index: sensor.values for index, sensor in enumerate(sensors)})
    mean = frame.mean(axis=1)
    spread = (frame.max(axis=1) - frame.min(axis=1)).mean()
    if spread > _SENSOR_DISAGREEMENT * max(mean.abs().mean(), 2 * mean.std()):
        notes.warn(
            f"{labels} are averaged as {column.name}, but differ by {spread:.3g} on average.",
            remedy,
            choices=each_alone,
        )
    return Measured(", ".join(s.label for s in sensors), mean.to_numpy(), sensors[0].unit)
