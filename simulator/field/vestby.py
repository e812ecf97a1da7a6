"""The Vestby thesis's filters (its sections 4.2.7-8), and how the rate moves with the choice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from simulator.errors import Problem
from simulator.field.aggregate import against_local_level, daily_mean
from simulator.field.bootstrap import Bootstrap, Rate
from simulator.field.filters import Filtered, is_outlier
from simulator.field.normalise import at_stc
from simulator.field.trend import TooLittleDataError, year_on_year_of_part

MIDDAY_HOURS = 1.0
TEMPERATURE_RANGE_C = (15, 45)
KEPT_PCT = (100, 90, 80, 70, 60, 50, 40, 30, 20)
COEFFICIENT_TOLERANCE_PCT_PER_K = 0.05
DRAWS = 200
NEEDED = ["day", "poa_global", "performance"]


@dataclass(frozen=True)
class Choice:
    """The year-on-year rate under one defensible way of filtering."""

    name: str
    readings: int
    rate: Rate


@dataclass(frozen=True)
class Trial:
    """The midday readings trimmed to the `kept_pct` whose `ratio` is nearest its usual value."""

    ratio: str
    kept_pct: int
    readings: int
    rate: Rate


@dataclass(frozen=True)
class Minimisation:
    """Every trial, and the least uncertain for each ratio and of all."""

    trials: tuple[Trial, ...]

    @property
    def best_by_ratio(self) -> tuple[Trial, ...]:
        ratios = dict.fromkeys(trial.ratio for trial in self.trials)
        return tuple(
            min((trial for trial in self.trials if trial.ratio == ratio), key=_uncertainty)
            for ratio in ratios
        )

    @property
    def best(self) -> Trial:
        return min(self.trials, key=_uncertainty)


def midday_readings(readings: pd.DataFrame) -> pd.DataFrame:
    """Within an hour of solar noon, with cells near enough 25 °C to need little correction."""
    near_noon = readings["hours_from_noon"].abs() <= MIDDAY_HOURS
    return readings[near_noon & readings["temp_cell"].between(*TEMPERATURE_RANGE_C)]


def minimise_uncertainty(valid: pd.DataFrame, bootstrap: Bootstrap) -> Minimisation:
    """Trims the midday readings ever harder by each ratio, and takes each set's rate."""
    midday = midday_readings(valid)
    ratios = {
        "power / irradiance": midday["power"] / midday["poa_global"],
        "corrected power / irradiance": midday["performance"],
    }
    if "dc_current" in midday:
        ratios["current / irradiance"] = midday["dc_current"] / midday["poa_global"]
    needed, trials = midday[NEEDED], []
    for name, ratio in ratios.items():
        distance = against_local_level(ratio, midday).abs()
        for kept_pct in KEPT_PCT:
            kept = needed[distance <= distance.quantile(kept_pct / 100)]
            if rate := _rate(kept, bootstrap):
                trials.append(Trial(name, kept_pct, len(kept), rate))
    if not trials:
        raise TooLittleDataError(
            Problem(
                "Too few readings near noon have cells at {} to {} °C.".format(
                    *TEMPERATURE_RANGE_C
                ),
                "It needs them in the same months of two years or more.",
            )
        )
    return Minimisation(tuple(trials))


def filter_choices(
    filtered: Filtered,
    minimisation: Minimisation | None,
    power_pct_per_k: float,
    bootstrap: Bootstrap,
) -> tuple[Choice, ...]:
    """The rate under each other filter or coefficient that an analyst might have picked."""
    choices = [
        Choice(name, len(readings), rate)
        for name, readings in _alternatives(filtered, power_pct_per_k)
        if (rate := _rate(readings, bootstrap))
    ]
    choices += [
        Choice(f"Midday, least uncertain by {trial.ratio}", trial.readings, trial.rate)
        for trial in (minimisation.best_by_ratio if minimisation else ())
    ]
    return tuple(choices)


def _alternatives(filtered: Filtered, pct_per_k: float) -> Iterator[tuple[str, pd.DataFrame]]:
    valid, kept = filtered.valid[NEEDED], filtered.kept
    yield "No filter for snow and shade", valid
    yield (
        "Outliers beyond 0.5 interquartile ranges removed",
        valid[~is_outlier(valid["performance"], valid, width=0.5)],
    )
    for irradiance in (400, 600):
        yield (
            f"Irradiance over {irradiance} W/m²",
            kept.loc[kept["poa_global"] > irradiance, NEEDED],
        )
    for sign in (-1, 1) if pct_per_k else ():
        other = pct_per_k + sign * COEFFICIENT_TOLERANCE_PCT_PER_K
        corrected = kept[NEEDED].assign(performance=at_stc(kept["power"], kept, other))
        yield f"Temperature coefficient {other:.2f} %/K", corrected
    yield "Midday, cells at {} to {} °C".format(*TEMPERATURE_RANGE_C), midday_readings(kept)


def _rate(readings: pd.DataFrame, bootstrap: Bootstrap) -> Rate | None:
    daily = daily_mean(readings["performance"], readings)
    try:
        return year_on_year_of_part(daily, replace(bootstrap, draws=DRAWS)).rate
    except TooLittleDataError:
        return None


def _uncertainty(trial: Trial) -> float:
    return trial.rate.standard_error_pct_per_year
