"""Short gaps filled, long ones refused, and the grid averaged to hours."""

import numpy as np
import pandas as pd

from simulator.conventions import HOURS_PER_YEAR
from simulator.readers.gaps import MAX_FILLED_SHARE, MAX_GAP_H, fill_short_gaps, run_lengths
from simulator.readers.table.notes import Notes
from simulator.readers.weather.grid import Grid
from simulator.readers.weather.reading import IRRADIANCES, LABELS
from simulator.readers.weather.year import to_moments
from simulator.vectors import Bools, Floats

_REMEDY = "Fill it from another source, or use a typical year such as `weather: pvgis`."


def fill_gaps(grid: Grid, height: Floats, notes: Notes) -> tuple[pd.DataFrame, Bools]:
    """Hourly means, and the hours to keep. `height` is cos(zenith) for each row of the grid.

    A long gap is dropped if other years cover its dates. Loggers that sleep at night leave no gap.
    """
    values = _with_usual_wind(_without_dead_sensor(grid, height, notes), grid.per_hour, notes)
    missing, night = values.isna(), height < 0.05
    long = pd.DataFrame(index=values.index)
    for name in values:
        gap = missing[name].to_numpy()
        if name in IRRADIANCES:
            values.loc[gap & night, name] = 0.0
        spans = run_lengths(gap & ~night, night) if name in IRRADIANCES else run_lengths(gap)
        long[name] = spans > MAX_GAP_H * grid.per_hour
    keep = ~long.any(axis=1).to_numpy().reshape(-1, grid.per_hour).any(axis=1)
    if not keep.all():
        _drop_or_refuse(grid, keep, long, notes)
    counted = np.repeat(keep, grid.per_hour) & ~night
    _report(grid, missing.mul(counted, axis=0), int(counted.sum()), notes)
    filled = {
        name: fill_short_gaps(values[name].to_numpy(), grid.per_hour)
        .reshape(-1, grid.per_hour)
        .mean(axis=1)
        for name in values
    }
    return pd.DataFrame(filled), keep


def _without_dead_sensor(grid: Grid, height: Floats, notes: Notes) -> pd.DataFrame:
    """No overcast gives a whole day of zeros. A long run of them is a gap; a short one is kept."""
    values = grid.values.copy()
    lead = next(name for name in ("ghi", "poa_global", "dhi") if name in values)
    irradiance = values[lead].to_numpy()
    dark = ~(irradiance > 0)
    dead = (irradiance == 0) & (height > 0.1) & (run_lengths(dark) > 24 * grid.per_hour)
    long = run_lengths(dead, dark) > MAX_GAP_H * grid.per_hour
    values.loc[long, [name for name in IRRADIANCES if name in values]] = np.nan
    rows = np.flatnonzero(dead & ~long)
    if rows.size:
        notes.warn(
            f"Irradiance is zero for over a day from {_when(grid, rows[0] // grid.per_hour)}, "
            f"which looks like missing data ({rows.size / (height > 0.1).sum():.1%} of daylight "
            "hours in all). The zeros are kept, as other tools keep them.",
            "Empty those cells to have them filled.",
            int(grid.lines[rows[0]]),
        )
    return values


def _with_usual_wind(values: pd.DataFrame, per_hour: int, notes: Notes) -> pd.DataFrame:
    """Wind moves the answer too little for its own gaps to cost the file any hours."""
    if "wind_speed" not in values:
        return values
    wind = values["wind_speed"]
    alone = wind.isna() & values.drop(columns="wind_speed").notna().all(axis=1)
    if alone.sum() <= MAX_GAP_H * per_hour:
        return values
    notes.warn(
        f"There is no usable wind speed for {alone.sum() / per_hour:,.0f} hours. They get the "
        f"file's mean of {wind.mean():.1f} m/s.",
        "Correct the file if `thermal` has a wind term.",
    )
    return values.assign(wind_speed=wind.mask(alone, wind.mean()))


def _drop_or_refuse(grid: Grid, keep: Bools, long: pd.DataFrame, notes: Notes) -> None:
    hour_of_year = grid.seconds // 3600 % HOURS_PER_YEAR
    uncovered = ~np.isin(hour_of_year, hour_of_year[keep])
    lost = np.flatnonzero(uncovered if uncovered.any() else ~keep)
    last = lost[np.argmax(np.diff(lost, append=len(keep) + 1) > 1)]
    rows = slice(lost[0] * grid.per_hour, (last + 1) * grid.per_hour)
    what = _names([name for name in long if long[name].iloc[rows].any()])
    gap = f"There is no {what} from {_when(grid, lost[0])} to {_when(grid, last)}"
    line = int(grid.lines[rows.start])
    if uncovered.any():
        raise notes.refusal(
            f"{gap}: values are missing, impossible, or zero all day. A whole year is needed, "
            f"with no gap over {MAX_GAP_H} hours.",
            _REMEDY,
            line,
        )
    notes.warn(
        f"{gap}. Gaps over {MAX_GAP_H} hours are left out ({(~keep).sum():,} hours in all), and "
        "they are taken from the other years.",
        "Fill them from another source to give every year the same weight.",
        line,
    )


def _report(grid: Grid, missing: pd.DataFrame, daylight_rows: int, notes: Notes) -> None:
    rows = np.flatnonzero(missing.any(axis=1))
    if not rows.size:
        return
    hours = rows.size / grid.per_hour
    what = _names([name for name in missing if missing[name].any()])
    message = (
        f"There is no usable {what} for {round(hours, 1):,g} daylight hour{'s' * (hours != 1)}, "
        f"first on {_when(grid, rows[0] // grid.per_hour)}"
    )
    line = int(grid.lines[rows[0]])
    if rows.size > MAX_FILLED_SHARE * daylight_rows:
        raise notes.refusal(
            f"{message}. That is {rows.size / daylight_rows:.0%} of them; at most "
            f"{MAX_FILLED_SHARE:.0%} are filled.",
            f"{_REMEDY} If the time step changes within the file, make it even.",
            line,
        )
    notes.warn(
        f"{message}. The gaps are filled from the hours and days around them.",
        "Correct the file if those hours matter.",
        line,
    )


def _names(names: list[str]) -> str:
    *others, last = (LABELS[name] for name in names)
    return f"{', '.join(others)} or {last}" if others else last


def _when(grid: Grid, hour: int) -> str:
    moment = to_moments(grid.seconds[[hour]], 0)[0]
    year = "" if grid.typical else f" {moment.year}"
    return f"{moment.day} {moment.month_name()}{year} {moment.hour:02}:00"
