"""The routes to a rate, and what each hands on."""

from dataclasses import dataclass, field
from math import hypot

import pandas as pd

from simulator.errors import Problem
from simulator.field.ageing.estimate import Allowance
from simulator.field.clock import ClockChange
from simulator.field.drift import Drift
from simulator.field.filters import Filtered, Removal
from simulator.field.thermometers import SEASONAL
from simulator.field.trend import YEAR
from simulator.readers.table.notes import option

# A year's mean air temperature strays by about 0.8 K, and power by 0.4 % for each.
UNCORRECTED_YEARLY_PCT = 0.35
UNSEEN_CLIPPING_SHARE = 0.1


@dataclass(frozen=True)
class Route:
    """What the output is held against."""

    name: str
    against: str
    allowance: Allowance
    would_say_more: str
    has_sensor: bool = True


_HOURLY = "Hourly power, irradiance and temperature would say more, and so would more years."
_WEATHER = (
    f"A weather file of the same years, as in {option('weather', 'FILE')}, would say much more"
)
SENSOR = Route(
    "sensor",
    "the plant's irradiance sensor",
    Allowance(0.1, 0.05),
    "More years of data would narrow it.",
)
TOTALS = Route("totals", "the irradiation logged beside it", Allowance(0.15, 0.05), _HOURLY)
RATIO = Route("ratio", "the file's own performance ratio", Allowance(0.1, 0.05), _HOURLY)
WEATHER = Route(
    "weather",
    "the weather file",
    Allowance(0.7, 0.1),
    "A calibrated irradiance sensor on the plant would say more, and so would more years.",
    has_sensor=False,
)
CLEAR_SKY = Route(
    "clear_sky",
    "the clear sky, on the clearest days",
    Allowance(1.2, 0.2),
    f"{_WEATHER}.",
    has_sensor=False,
)
ENERGY = Route(
    "energy",
    "nothing but the same months of other years",
    Allowance(3.5, 0.3),
    f"{_WEATHER}; with the site's latitude and longitude, daily or finer data can be "
    "held against the clear sky.",
    has_sensor=False,
)


@dataclass(frozen=True)
class Prepared:
    """`daily` is performance on any scale, after every filter; blank days are NaN."""

    route: Route
    daily: pd.Series
    valid: pd.Series
    """The same with the days that stand out from their months, such as the most soiled."""
    removals: tuple[Removal, ...]
    irradiation: pd.Series | None = None
    """Each day's irradiation, on any scale."""
    warnings: list[Problem] = field(default_factory=list)
    understood: tuple[str, ...] = ()
    temperature: str | None = None
    """How the cells' temperature was found, if power was corrected for it."""
    sees_clipping: bool = False
    thermometer_pct_per_year: float = 0.0
    """The rate's error, if the thermometer's slow change against the air is a fault."""
    rows: int = 0
    filtered: Filtered | None = None
    """Known only for readings of power and irradiance through the day."""
    clock_changes: tuple[ClockChange, ...] = ()
    drift: Drift | None = None
    drift_corrected: bool = False

    @property
    def allowance(self) -> Allowance:
        """The route's, with what this record adds."""
        own = self.route.allowance
        is_uncorrected = self.temperature in (None, SEASONAL) and self.route is not RATIO
        trends = [own.trend_pct_per_year, self.thermometer_pct_per_year / 2]
        if self.drift and self.drift_corrected:
            trends.append(self.drift.error_pct_per_year)
        return Allowance(
            hypot(own.yearly_pct, UNCORRECTED_YEARLY_PCT * is_uncorrected),
            hypot(*trends),
            0 if self.sees_clipping else UNSEEN_CLIPPING_SHARE,
        )

    @property
    def unseen_error(self) -> float:
        """The standard error [%/year] of what lasts for years, which a bootstrap cannot see."""
        if self.route.has_sensor:
            return self.drift.error_pct_per_year if self.drift and self.drift_corrected else 0.0
        allowance, dates = self.allowance, self.valid.index
        # Year-on-year sets, in effect, the last year against the first.
        apart = max((dates[-1] - dates[0]) / YEAR - 1, 1)
        return hypot(2**0.5 * allowance.yearly_pct / apart, allowance.trend_pct_per_year)
