"""A record's time step, and its readings as whole days or longer periods."""

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from simulator.field.clock import usual_noon
from simulator.field.trend import DAY

HOUR = pd.Timedelta(hours=1)
COARSEST_INTERVAL = 3 * HOUR
NOTABLE_SHARE_OF_TIME = 0.1
MOST_MISSING_SHARE = 0.12
MONTH = 28 * DAY


def step_of(stamps: pd.DatetimeIndex) -> pd.Timedelta:
    """The longest step that is in use for a tenth of the record's time. A gap is no step."""
    hours = np.sort(median_filter(np.diff(stamps) / HOUR, 9, mode="mirror"))
    time = np.cumsum(hours)
    return HOUR * float(hours[np.searchsorted(time, (1 - NOTABLE_SHARE_OF_TIME) * time[-1])])


def in_periods(readings: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    """Means over each day, week or month, for a record that is that coarse at least in part."""
    dates = readings.index.normalize()
    days = readings.groupby(dates).mean()
    is_fine = dates.duplicated(keep=False)
    # Loggers leave the night out, so a day's irradiation and output are not the mean of its rows.
    if is_fine.mean() > NOTABLE_SHARE_OF_TIME:
        fine_days = dates[is_fine].unique()
        for name in {"power", "poa_global"} & set(readings):
            if readings.loc[is_fine, name].count() > 1:
                whole = by_hour(readings.loc[is_fine, name]).mean(axis=1, skipna=False)
                days.loc[fine_days, name] = whole.reindex(fine_days)
    if step >= MONTH:
        return days.groupby(days.index.to_period("M").to_timestamp()).mean()
    length, first = max(step.round("D"), DAY), days.index[0]
    return days.groupby(first + (days.index - first) // length * length).mean()


def by_hour(values: pd.Series) -> pd.DataFrame:
    """Mean power or irradiance by [day, hour from the sun's midnight]. Incomplete days are blank.

    A missing hour counts for what is usual then, so the night may be left out. An hour without
    output where much is usual is an outage, and missing too.
    """
    values = values.dropna().clip(lower=0)
    start = values.index[0].normalize()
    hours = np.asarray((values.index - start) / HOUR, dtype=float)
    width = next(
        n for n in (1, 2, 3, 4, 6, 12, 24) if n >= 0.9 * min(np.median(np.diff(hours)), 24)
    )
    noon = usual_noon(hours, values.to_numpy())
    slot = ((hours - round(noon) + 36 + 0.01) // width).astype(np.int64)
    size = (slot[-1] * width // 24 + 1) * 24 // width
    counts = np.bincount(slot, minlength=size)
    means = np.bincount(slot, values.to_numpy(), size) / np.where(counts, counts, np.nan)
    dates = pd.date_range(start - DAY, periods=size * width // 24)
    table = pd.DataFrame(means.reshape(len(dates), -1), dates)
    logged = table.fillna(0).where(table.notna().any(axis=1), axis=0)
    usual = logged.rolling(21, center=True, min_periods=1).mean().fillna(0)
    is_out = (table == 0) & usual.gt(0.3 * usual.max(axis=1), axis=0)
    missing = table.isna() | is_out
    share = usual.where(missing, 0).sum(axis=1) / usual.sum(axis=1).replace(0, np.nan)
    brightness = table.sum(axis=1) / usual.mask(missing, 0).sum(axis=1).replace(0, np.nan)
    filled = table.mask(missing, usual.mul(brightness, axis=0))
    return filled.where(share <= MOST_MISSING_SHARE, axis=0).loc[table.first_valid_index() :]
