"""From readings to days."""

import numpy as np
import pandas as pd

LEVEL_WINDOW = "91D"
OUTLIER_MEDIANS = 5


def daily_mean(values: pd.Series, readings: pd.DataFrame) -> pd.Series:
    """Each day's mean, weighted by irradiance. Days without a value are left out."""
    numbers = values.to_numpy()
    known = ~np.isnan(numbers)
    weight = readings["poa_global"].to_numpy()[known]
    day, dates = pd.factorize(readings["day"].to_numpy()[known], sort=True)
    means = np.bincount(day, numbers[known] * weight) / np.bincount(day, weight)
    return pd.Series(means, pd.DatetimeIndex(dates, name="date"), dtype=float)


def daily_robust_mean(values: pd.Series, readings: pd.DataFrame) -> pd.Series:
    """The same without each day's own outliers. Wholly odd days stay, soiled or not."""
    distance = (values / values.groupby(readings["day"]).transform("median") - 1).abs()
    return daily_mean(values.where(distance <= OUTLIER_MEDIANS * distance.median()), readings)


def against_local_level(values: pd.Series, readings: pd.DataFrame) -> pd.Series:
    """Each value's relative distance from the median of the three months around it.

    Outliers are judged by this. Against the whole record's median, a filter would cut the best
    early and the worst late readings, shrink the rate, and remove every step loss.
    """
    days = values.groupby(readings["day"]).median().dropna()
    level = days.rolling(LEVEL_WINDOW, center=True).median()
    return values / level.where(level > 0).reindex(readings["day"]).to_numpy() - 1
