"""Runs Suns-Vmp at several window lengths, and says which causes the data supports."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from simulator.conventions import Progress, listed
from simulator.errors import InputError, Problem
from simulator.field.bootstrap import Bootstrap, Rate
from simulator.field.normalise import TYPICAL
from simulator.field.seasons import season_and_trend
from simulator.field.suns_vmp.double_diode import DoubleDiode
from simulator.field.suns_vmp.wear import CAUSES, MonotonicPath, Wear
from simulator.field.suns_vmp.windows import Points, calibrate, fit_windows, window_edges
from simulator.field.trend import YEAR, TooLittleDataError, require_two_years
from simulator.scenario.catalogue.types import built_in_types
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.field import MonitoringOptions
from simulator.vectors import Floats

WINDOW_DAYS = (2, 3, 4, 5)
MIN_WINDOWS = 40
# Monotonic bounds make a loss of up to about this out of noise alone.
SMALLEST_RATE_PCT_PER_YEAR = 0.15
NAMED_SHARE = 0.2
LARGEST_UNCERTAINTY_SHARE = 0.3
LARGEST_MISFIT_SHARE = 0.15
MOST_DEFECTS_NAMED = 4
WIRING_TOLERANCE = 0.25
TRACKED_PCT_PER_K = (-1.0, -0.1)
TYPICAL_MODULE = Datasheet(
    name="a typical silicon module",
    vmp_v=31.5,
    imp_a=8.9,
    voc_v=38.6,
    isc_a=9.45,
    cells=60,
    isc_pct_per_k=TYPICAL["isc_pct_per_k"],
)
# What else has the same mark as the catalogue's defects.
OTHERS = {
    "photocurrent": ("soiling", "a drifting irradiance sensor"),
    "series_resistance": ("corroded connectors",),
    "shunt": ("cracked cells",),
    "recombination": ("light-induced degradation", "cracks", "a drifting temperature sensor"),
}
MOST_POINTS = 20_000


@dataclass(frozen=True)
class Trends:
    """Yearly losses at the maximum power point, at the plant's own irradiance."""

    current_pct_per_year: float
    voltage_pct_per_year: float

    def distance(self, other: "Trends") -> float:
        return max(
            abs(self.current_pct_per_year - other.current_pct_per_year),
            abs(self.voltage_pct_per_year - other.voltage_pct_per_year),
        )


@dataclass(frozen=True)
class WindowResult:
    """The outcome with windows of one length."""

    window_days: int
    fitted: int
    rejected: int
    rates_pct_per_year: dict[str, float]

    @property
    def total_pct_per_year(self) -> float:
        return sum(self.rates_pct_per_year.values())


@dataclass(frozen=True)
class SunsVmp:
    """`by_window` ends with the longest windows, which give `wear`."""

    module: str
    wear: Wear
    by_window: tuple[WindowResult, ...]
    measured: Trends
    fitted: Trends

    @property
    def agrees(self) -> bool:
        """Whether the causes give the measured trends, with no gain to make up for a false loss."""
        measured = self.measured
        lost = abs(measured.current_pct_per_year) + abs(measured.voltage_pct_per_year)
        allowed = max(SMALLEST_RATE_PCT_PER_YEAR, LARGEST_MISFIT_SHARE * lost)
        gain = -self.wear.causes["photocurrent"].rate_pct_per_year
        unseen_gain = gain - max(-measured.current_pct_per_year, 0)
        return measured.distance(self.fitted) < allowed and unseen_gain < SMALLEST_RATE_PCT_PER_YEAR

    @property
    def total(self) -> Rate:
        """The loss of power: by the causes, or if those are false, by current and voltage."""
        total, measured = self.wear.total, self.measured
        if self.agrees:
            return total
        value = measured.current_pct_per_year + measured.voltage_pct_per_year
        shifted = replace(total, rate_pct_per_year=value)
        return shifted.reaching(value - total.margin, value + total.margin)

    @property
    def has_loss(self) -> bool:
        total = self.total
        return total.rate_pct_per_year > max(total.margin, SMALLEST_RATE_PCT_PER_YEAR)

    @property
    def window_spread_pct_per_year(self) -> tuple[float, float]:
        rates = [result.total_pct_per_year for result in self.by_window]
        return min(rates), max(rates)

    def share_pct(self, cause: str) -> float | None:
        """The cause's share of the loss; None if no loss stands out, or the causes are false."""
        losses = {name: max(rate.rate_pct_per_year, 0) for name, rate in self.wear.causes.items()}
        return 100 * losses[cause] / sum(losses.values()) if self.has_loss and self.agrees else None

    def uncertainty(self, cause: str) -> float:
        """The larger of the interval's margin and the pull of other window lengths [%/year]."""
        rates = [result.rates_pct_per_year[cause] for result in self.by_window]
        return max(self.wear.causes[cause].margin, float(np.ptp(rates)))

    @property
    def confused_causes(self) -> tuple[str, ...]:
        """Causes whose rate is uncertain by more than 30 % of the whole loss."""
        limit = LARGEST_UNCERTAINTY_SHARE * self.wear.total.rate_pct_per_year
        return tuple(cause for cause in CAUSES if self.has_loss and self.uncertainty(cause) > limit)

    @property
    def is_separable(self) -> bool:
        return self.has_loss and self.agrees and not self.confused_causes

    @property
    def likely_causes(self) -> tuple[str, ...]:
        """Causes that hold a fifth of the loss and are clear of zero, the largest first."""
        rates = {name: rate.rate_pct_per_year for name, rate in self.wear.causes.items()}
        return tuple(
            cause
            for cause in sorted(CAUSES, key=lambda name: -rates[name])
            if (self.share_pct(cause) or 0) >= 100 * NAMED_SHARE
            and rates[cause] > self.uncertainty(cause)
        )

    @property
    def verdict(self) -> str:
        if not self.has_loss:
            return "No loss stands out from the noise, so no cause can be named."
        if not self.agrees:
            return (
                f"The current loses {self.measured.current_pct_per_year:z.2f} % a year and the "
                f"voltage {self.measured.voltage_pct_per_year:z.2f}. No mix of the model's causes "
                "gives those trends, so the causes are not separable; I-V curves or "
                "electroluminescence images can tell them."
            )
        sentences = [
            f"{_words(cause).capitalize()} explains {self.share_pct(cause):.0f} % of the loss: "
            f"look for {listed(_suspects(cause), 'or')}."
            for cause in self.likely_causes
        ]
        if confused := [*map(_words, self.confused_causes)]:
            others = " from the other causes" if len(confused) == 1 else " apart"
            sentences.append(
                f"The data cannot tell {listed(confused, 'and')}{others}; "
                "I-V curves or electroluminescence images can."
            )
        return " ".join(sentences) or "The loss is spread over the causes, and none stands out."


def likely_defects(cause: str) -> tuple[str, ...]:
    """The catalogue's defect types that act through this cause."""
    types = built_in_types("field")
    return tuple(name for name, kind in types.items() if kind.mechanism == cause)


def _suspects(cause: str) -> list[str]:
    return [*map(_words, likely_defects(cause)[:MOST_DEFECTS_NAMED]), *OTHERS[cause]]


def suns_vmp(
    readings: pd.DataFrame,
    module: Datasheet | None,
    options: MonitoringOptions,
    bootstrap: Bootstrap,
    progress: Progress | None = None,
) -> SunsVmp:
    """`readings` are filtered, and hold the DC `current` and `voltage` at maximum power."""
    readings = readings[(readings["dc_current"] > 0) & (readings["dc_voltage"] > 0)]
    require_two_years(readings.groupby("day")["dc_current"].size())
    if not is_tracked(readings):
        raise InputError(
            Problem(
                "The voltage does not fall with temperature as it does at maximum power.",
                "It needs the DC voltage, not the grid's, and a working temperature sensor.",
            )
        )
    model = DoubleDiode.from_datasheet(module or TYPICAL_MODULE)
    if module:
        _check_wiring(model, readings, options)
    points = calibrate(model, readings)
    total = sum(len(window_edges(points, days)) for days in WINDOW_DAYS)
    done = count(1)
    results = []
    for days in WINDOW_DAYS:
        fits = fit_windows(model, points, days, lambda: progress and progress(next(done), total))
        if len(fits.dates) >= MIN_WINDOWS and (fits.dates[-1] - fits.dates[0]).days > 600:
            path = MonotonicPath(model, fits)
            results.append(WindowResult(days, len(fits.dates), fits.rejected, path.rates()))
    if not results:
        raise TooLittleDataError(
            Problem(
                f"Fewer than {MIN_WINDOWS} windows over two years could be fitted.",
                "It needs readings through the day, hourly or finer, over a range of irradiance.",
            )
        )
    return SunsVmp(
        model.module.name, path.wear(bootstrap), tuple(results), *_trends(model, points, path)
    )


def is_tracked(readings: pd.DataFrame) -> bool:
    """Whether the voltage is an array's at maximum power, by how it changes with temperature."""
    live = readings[readings["dc_voltage"] > 0]
    if live.empty:
        return False
    monthly = live[["dc_voltage", "poa_global"]].apply(np.log).assign(temp_cell=live["temp_cell"])
    # Within each month, so that degradation and steps play no part.
    monthly -= monthly.groupby(live["day"].dt.to_period("M")).transform("mean")
    per_k = np.linalg.lstsq(monthly[["temp_cell", "poa_global"]], monthly["dc_voltage"])[0][0]
    return bool(TRACKED_PCT_PER_K[0] < 100 * per_k < TRACKED_PCT_PER_K[1])


def _check_wiring(model: DoubleDiode, readings: pd.DataFrame, options: MonitoringOptions) -> None:
    if model.module.thin_film:
        raise InputError(
            Problem("Its model is of crystalline silicon, and the module is thin-film.")
        )
    early = readings.iloc[: len(readings) // 4]
    current, voltage = model.max_power_point(
        early["poa_global"].to_numpy(), early["temp_cell"].to_numpy()
    )
    for key, logged, of_one in (
        ("strings", "dc_current", current),
        ("modules_per_string", "dc_voltage", voltage),
    ):
        given, found = getattr(options, key), float(np.median(early[logged] / of_one))
        if given and abs(found / given - 1) > WIRING_TOLERANCE:
            raise InputError(
                Problem(
                    f"{logged} is {found:.1f} times one module's, but {key} is {given}.",
                    "Check the module, the wiring and the column's unit.",
                )
            )


def _words(name: str) -> str:
    kind = built_in_types("field").get(name)
    return kind.title if kind else name.replace("_", " ")


def _trends(model: DoubleDiode, points: Points, path: MonotonicPath) -> tuple[Trends, Trends]:
    """The measured and the fitted, from the same readings by the same sum."""
    some = slice(None, None, 1 + len(points.days) // MOST_POINTS)
    days, poa_global, temp_cell = points.days[some], points.poa_global[some], points.temp_cell[some]
    new = np.log(model.max_power_point(poa_global, temp_cell))
    worn = model.max_power_point(poa_global[:, None], temp_cell[:, None], path.changes_on(days))
    fitted = np.log(np.maximum(worn, 1e-6))[..., 0]
    return _yearly_losses(points.logs[:, some] - new, days), _yearly_losses(fitted - new, days)


def _yearly_losses(logs: Floats, days: pd.DatetimeIndex) -> Trends:
    daily = pd.DataFrame(logs.T, days).groupby(level=0).median()
    years = (daily.index[-1] - daily.index[0]) / YEAR
    changes = (season_and_trend(daily[column])[1][-1] for column in daily)
    return Trends(*(float(-100 * np.expm1(change) / years) for change in changes))
