"""Degradation, hot-spot classes and the warranty from I-V and infrared results (Takyi 2017)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from simulator.defects.ageing import test_allowance, warranted_pct
from simulator.errors import InputError, Problem
from simulator.field.bootstrap import Rate
from simulator.field.iv_sweeps import HOT_SPOT_LIMITS_K, modules_at_stc
from simulator.field.iv_translation import has_conditions
from simulator.field.normalise import choose_coefficients
from simulator.readers.iv_table import IvTable
from simulator.scenario.schema.arrays import Datasheet
from simulator.scenario.schema.field import IvOptions

HOT_SPOT_CLASSES = ("light", "medium", "strong")
CONFIDENCE_PCT = 95
YOUNG_YEARS = 3
STC_ASSUMED = "The file gives no irradiance or temperature, so its values are taken to be at STC."
FASTEST_USUAL_PCT_PER_YEAR = 5


@dataclass(frozen=True)
class Rating:
    """The nameplate."""

    power_w: float
    isc_a: float | None
    voc_v: float | None


@dataclass(frozen=True)
class ToleranceCase:
    """The rates if the modules were `offset_pct` above their nameplate when new."""

    offset_pct: float
    rated_power_w: float
    mean_rate_pct_per_year: float
    rates_pct_per_year: pd.Series
    over_acceptable_rate: tuple[str, ...]


@dataclass(frozen=True)
class IvSurvey:
    """What a survey of modules says. `modules` is indexed by `id`, and has the JSON's columns."""

    file: str | None
    options: IvOptions
    rating: Rating
    modules: pd.DataFrame
    warranted_pct: float | None
    """The share of the nameplate guaranteed at this age; None once the warranty has ended."""
    tolerance: tuple[ToleranceCase, ...]
    understood: tuple[str, ...]
    warnings: tuple[Problem, ...]
    stc_is_assumed: bool = False

    def mean(self, column: str) -> float | None:
        values = self.modules[column].dropna()
        return float(values.mean()) if len(values) else None

    @property
    def mean_rate_pct_per_year(self) -> float:
        return float(self.modules["rate_pct_per_year"].mean())

    @property
    def flashed_before(self) -> int:
        """How many modules are held against their own first flash."""
        return int(self.modules["first_power_w"].count())

    @property
    def rate(self) -> Rate | None:
        """The mean with its interval, if the modules are a fair sample. None for one module."""
        rates, mean = self.modules["rate_pct_per_year"], self.mean_rate_pct_per_year
        if len(rates) < 2:
            return None
        error = float(rates.sem())
        margin = error * float(stdtrit(len(rates) - 1, 0.5 + CONFIDENCE_PCT / 200))
        return Rate(mean, (mean - margin, mean + margin), error, CONFIDENCE_PCT)

    @property
    def hot_spots(self) -> dict[str, int] | None:
        """How many modules are in each class; None without infrared results."""
        classes = self.modules["hot_spot_class"].dropna()
        counts = {name: int((classes == name).sum()) for name in HOT_SPOT_CLASSES}
        return counts if len(classes) else None

    @property
    def defective_modules(self) -> int | None:
        return int(self.modules["defective"].sum()) if self.hot_spots else None

    @property
    def modules_below_warranty(self) -> int | None:
        return None if self.warranted_pct is None else int(self.modules["below_warranty"].sum())

    @property
    def temperature_correlation(self) -> float | None:
        """Pearson's r between the temperature difference and the rate."""
        pairs = self.modules[["temperature_difference_k", "rate_pct_per_year"]].dropna()
        varies = len(pairs) > 2 and pairs.nunique().min() > 1
        return float(pairs.corr().iloc[0, 1]) if varies else None


def survey_modules(
    table: IvTable,
    options: IvOptions,
    module: Datasheet | None = None,
    from_nameplate: bool = False,
) -> IvSurvey:
    """`module` is `options.module`, looked up. `from_nameplate` passes over earlier flashes."""
    rating = _rating(options, module)
    measured, first, warnings, assumed = modules_at_stc(
        table, options.conditions, rating.power_w, choose_coefficients(options, module)
    )
    line = float(warranted_pct(options.warranty, np.array([options.age_years]))[0])
    warranted = None if np.isnan(line) else line
    first = (first[:0] if from_nameplate else first).reindex(measured.index)
    losses = _losses(measured, first, rating, options.age_years)
    modules = _classified(losses, options, warranted)
    warnings += [replace(warning, file=table.file) for warning in _warnings(modules, options)]
    warnings += assumed if from_nameplate else []
    is_stated = options.conditions or table.at_stc or has_conditions(table.sweeps)
    return IvSurvey(
        file=table.file,
        options=options,
        rating=rating,
        modules=modules,
        warranted_pct=warranted,
        tolerance=tuple(
            _tolerance_case(modules, rating, options, offset)
            for offset in sorted({0.0, -options.tolerance_pct, options.tolerance_pct})
        ),
        understood=(*table.understood, *([] if is_stated else [STC_ASSUMED])),
        warnings=tuple(warnings),
        stc_is_assumed=not is_stated,
    )


def _rating(options: IvOptions, module: Datasheet | None) -> Rating:
    if module:
        return Rating(
            options.rated_power_w or module.power_w or module.vmp_v * module.imp_a,
            options.rated_isc_a or module.isc_a,
            options.rated_voc_v or module.voc_v,
        )
    if options.rated_power_w is None:
        raise InputError(
            Problem("The modules' nameplate is needed.", "Give --rated-power-w, or --module.")
        )
    return Rating(options.rated_power_w, options.rated_isc_a, options.rated_voc_v)


def _drop_pct(measured: pd.Series, rated: pd.Series | float) -> pd.Series:
    return 100 * (rated - measured) / rated


def _losses(
    measured: pd.DataFrame, first: pd.DataFrame, rating: Rating, age_years: float
) -> pd.DataFrame:
    """Takyi's equations 1 to 8. A module's first flash, if it has one, stands for its nameplate."""
    power, ideal = measured["power"], measured["isc"] * measured["voc"]
    fill_factor = power / ideal.where(ideal > 0)
    rated_isc, rated_voc = rating.isc_a or np.nan, rating.voc_v or np.nan
    columns = {
        "power_w": power,
        "isc_a": measured["isc"],
        "voc_v": measured["voc"],
        "fill_factor_pct": 100 * fill_factor,
        "power_performance_factor_pct": 100 * power / rating.power_w,
    }
    new = first.copy()
    new.loc[first["years"].isna()] = rating.power_w, rated_isc, rated_voc, age_years
    for prefix, values, before in (
        ("", power, new["power"]),
        ("isc_", measured["isc"], new["isc"]),
        ("voc_", measured["voc"], new["voc"]),
        ("fill_factor_", fill_factor, new["power"] / (new["isc"] * new["voc"])),
    ):
        columns[f"{prefix}drop_pct"] = _drop_pct(values, before)
        columns[f"{prefix}rate_pct_per_year"] = _drop_pct(values, before) / new["years"]
    return pd.DataFrame(columns).assign(
        temperature_difference_k=measured["difference"],
        first_power_w=first["power"],
        years_since_first=first["years"],
    )


def _classified(modules: pd.DataFrame, options: IvOptions, warranted: float | None) -> pd.DataFrame:
    """Over 20 K is defective; 10 to 20 K is if the power has also fallen more than is allowed."""
    difference = modules["temperature_difference_k"]
    medium, strong = difference >= HOT_SPOT_LIMITS_K[0], difference > HOT_SPOT_LIMITS_K[1]
    # Once the warranty has ended, its line is carried on as the measure of a normal loss.
    warranty = options.warranty
    yearly = (warranty.first_year_pct - warranty.final_pct) / max(warranty.years - 1, 1)
    allowed = warranted or warranty.final_pct - yearly * (options.age_years - warranty.years)
    allowed /= test_allowance(warranty.test_uncertainty_pct or 0)
    weak = (modules["power_performance_factor_pct"] < allowed - 1e-9).astype("boolean")
    classes = pd.Series(np.take(HOT_SPOT_CLASSES, medium.astype(int) + strong), modules.index)
    return modules.assign(
        hot_spot_class=classes.where(difference.notna()),
        defective=(strong | (medium & weak)).where(difference.notna()),
        below_warranty=weak.where(np.full(len(weak), warranted is not None)),
    )


def _tolerance_case(
    modules: pd.DataFrame, rating: Rating, options: IvOptions, offset_pct: float
) -> ToleranceCase:
    rated = rating.power_w * (100 + offset_pct) / 100
    rates = _drop_pct(modules["power_w"], rated) / options.age_years
    rates = rates.where(modules["first_power_w"].isna(), modules["rate_pct_per_year"])
    too_fast = rates.index[rates > options.acceptable_rate_pct_per_year + 1e-9]
    return ToleranceCase(offset_pct, rated, float(rates.mean()), rates, tuple(too_fast))


def _warnings(modules: pd.DataFrame, options: IvOptions) -> Iterator[Problem]:
    rate = modules["rate_pct_per_year"].mean()
    years = modules["years_since_first"].fillna(options.age_years).median()
    if modules["years_since_first"].max() > options.age_years + 1:
        yield Problem(
            f"The tests are up to {modules['years_since_first'].max():.1f} years apart, which is "
            "more than the modules' age.",
            "Give the age at the latest test.",
        )
    if years < YOUNG_YEARS:
        yield Problem(
            f"At this age each 1 % of error in the nameplate or the tracer moves the rate by "
            f"{1 / years:.1f} % a year.",
            "Rely on the drop, not on the rate.",
        )
    if rate < 0 or rate > FASTEST_USUAL_PCT_PER_YEAR:
        yield Problem(
            f"A mean loss of {rate:.1f} % a year is implausible for degradation alone.",
            "Check the rated power, the age, and that the values are at STC.",
        )
    for name, flag in (("isc", "--rated-isc-a"), ("voc", "--rated-voc-v")):
        drop = modules[f"{name}_drop_pct"].dropna()
        if len(drop) and not -15 < drop.median() < 60:
            yield Problem(
                f"{name.capitalize()} is {100 - drop.median():.0f} % of its rated value, which is "
                "implausible.",
                f"Check {flag} and the column's unit.",
            )
