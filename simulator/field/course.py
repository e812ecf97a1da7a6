"""The course of a plant's performance: its degradation, and all that is not degradation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.field.ageing.days import weigh_days
from simulator.field.ageing.estimate import Separation, separate
from simulator.field.bootstrap import Rate
from simulator.field.routes.prepared import ENERGY, Prepared
from simulator.field.steps import Spell, Step, cleanings_of, remaining_share, spells_of, steps_of
from simulator.field.trend import years_since_start

LITTLE_SOILING_PCT = 1.0
CERTAIN_ERRORS = 3.5
DIMMING_ERRORS = 1.5


@dataclass(frozen=True)
class Ageing:
    """The steady loss, apart from soiling, steps and faults that passed."""

    rate: Rate
    rate_as_told: Rate
    """With the interval that holds if the cleanings and steps were just what they are taken for."""
    soiling_loss_pct: float | None
    """None where the weather would hide any cleaning."""
    cleanings: tuple[Step, ...]
    steps: tuple[Step, ...]
    spells: tuple[Spell, ...]
    separation: Separation
    is_year_on_year: bool = False

    @property
    def is_plain(self) -> bool:
        return not (self.cleanings or self.steps or self.spells)

    def without_passing(self, daily: pd.Series) -> pd.Series:
        """Performance as it would have been, clean and with no passing fault."""
        return daily / self.separation.passing_share(daily.index)

    def lasting_course(self, daily: pd.Series) -> pd.Series:
        """The degradation and the lasting steps alone, at the level of the clean plant."""
        line = 1 - self.rate.rate_pct_per_year / 100 * (years_since_start(daily.index) - 0.5)
        share = line * remaining_share(daily.index, tuple(s for s in self.steps if s.is_lasting))
        return pd.Series(share * (self.without_passing(daily) / share).median(), daily.index)


def find_ageing(prepared: Prepared, yearly: Rate | None, confidence_pct: float) -> Ageing:
    """Where a sensor's days hold little to set apart, the usual `yearly` rate is used."""
    days = weigh_days(prepared.valid, prepared.irradiation)
    found = separate(days, prepared.allowance, confidence_pct, prepared.route is not ENERGY)
    ageing = Ageing(
        found.rate,
        found.rate_as_told,
        None if prepared.route is ENERGY else found.soiling_loss_pct,
        *(cleanings_of(found), steps_of(found), spells_of(found), found),
    )
    is_tidy = not (ageing.steps or ageing.spells) and found.soiling_loss_pct < LITTLE_SOILING_PCT
    if yearly and prepared.route.has_sensor and is_tidy and days.spacing_days < 7:
        value = yearly.rate_pct_per_year
        if (
            abs(value - found.rate.rate_pct_per_year)
            < found.rate_as_told.standard_error_pct_per_year
        ):
            rate = replace(found.rate, rate_pct_per_year=value).reaching(value)
            return replace(ageing, rate=rate, is_year_on_year=True)
    return ageing


def allowing_for_drift(rate: Rate, prepared: Prepared) -> Rate:
    """Where it may be the sensor that changed or the sky, the interval holds both readings."""
    drift = prepared.drift
    if drift is None:
        return rate
    shift, error = drift.rate.rate_pct_per_year, drift.error_pct_per_year
    value = rate.rate_pct_per_year
    if prepared.drift_corrected:
        return rate.reaching(value - shift) if abs(shift) < CERTAIN_ERRORS * error else rate
    # Sensors dim far more often than they brighten, and modules do not gain.
    is_suspected = drift.is_suspected or shift > DIMMING_ERRORS * error or (value < 0 < shift)
    if not is_suspected:
        return rate
    farthest = value + shift + float(np.sign(shift) * np.hypot(rate.margin, error))
    return rate.reaching(max(farthest, 0))
