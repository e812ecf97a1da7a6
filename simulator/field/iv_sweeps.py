"""From an I-V table's sweeps to one believable set of STC values for each module."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.conventions import STC_C, STC_W_M2
from simulator.errors import InputError, Problem
from simulator.field.normalise import Coefficients, at_stc, cell_temperature, translate_to_stc
from simulator.readers.iv_table import IvTable
from simulator.readers.table.notes import option

# Moretón et al. 2015, as Takyi cites them. They are not IEC 62446-3's.
HOT_SPOT_LIMITS_K = (10, 20)
TRANSLATABLE_W_M2 = (700, 1300)
TRANSLATABLE_C = (-20, 85)
HIGHEST_SHARE_OF_RATED = 1.25
LOWEST_USUAL_SHARE = 0.25
HIGHEST_FILL_FACTOR = 0.9
LARGEST_BAD_SHARE = 0.25
LARGEST_ROUNDING = 0.05
ROWS_NAMED = 10
LARGEST_SWEEP_SCATTER = 0.1
SUMMARY_ROWS = ("mean", "average", "median", "total", "sum", "rated", "nameplate", "nominal")
_PAUSE = pd.Timedelta(days=150)
"""Sweeps with no longer a pause between them are one campaign."""
_YEAR = pd.Timedelta(days=365.25)


class StcModules(NamedTuple):
    """Tables are indexed by `id`, and have NaN for what was not measured."""

    latest: pd.DataFrame
    """`power`, `isc`, `voc`, `imp`, `vmp` and `difference`."""
    first: pd.DataFrame
    """Of those with an earlier flash: its `power`, `isc` and `voc`, and the `years` since."""
    warnings: list[Problem]


def modules_at_stc(
    table: IvTable,
    conditions: str | None,
    rated_power_w: float,
    coefficients: Coefficients,
    refuse_impossible: bool = False,
) -> StcModules:
    """A few impossible rows are left out with a warning, unless `refuse_impossible`."""
    conditions = "stc" if table.at_stc else conditions
    try:
        found = _at_stc(table.sweeps, conditions, rated_power_w, coefficients, refuse_impossible)
    except InputError as error:
        raise InputError(*(replace(p, file=table.file) for p in error.problems)) from None
    warnings = [*table.warnings, *(replace(p, file=table.file) for p in found.warnings)]
    return found._replace(warnings=warnings)


def _at_stc(
    sweeps: pd.DataFrame,
    conditions: str | None,
    rated_power_w: float,
    coefficients: Coefficients,
    refuse_impossible: bool,
) -> StcModules:
    warnings: list[Problem] = []
    is_summary = sweeps["id"].str.strip().str.casefold().isin(SUMMARY_ROWS)
    sweeps = _leave_out(sweeps, is_summary, "a summary and not a module", warnings)
    _require_one_rating(sweeps, rated_power_w)
    sweeps = sweeps.assign(difference=_temperature_difference(sweeps, warnings))
    hot = sweeps["id"][sweeps["difference"] > HOT_SPOT_LIMITS_K[1]]
    if conditions == "field":
        sweeps = _translated(sweeps, coefficients, warnings)
    elif conditions is None:
        _require_stc(sweeps)
    sweeps = _leave_out(sweeps, sweeps["power"].isna(), "no power is given", warnings)
    values = ["power", "isc", "voc", "imp", "vmp", "difference"]
    sweeps = sweeps.reindex(columns=["id", *values, *{"time"} & {*sweeps}])
    sweeps = _believable(sweeps, rated_power_w, refuse_impossible, warnings)
    if len(unseen := hot[~hot.isin(sweeps["id"])]):
        warnings.append(
            Problem(
                f"Left out, but with a hot spot over {HOT_SPOT_LIMITS_K[1]} K: "
                f"{', '.join(unseen.unique())}.",
                "That is defective whatever the power, and is not in the counts. Inspect it.",
                line=int(unseen.index[0]),
            )
        )

    sweeps, first = _split_campaigns(sweeps, warnings)
    by_module = sweeps.groupby("id", sort=False)[values]
    if len(sweeps) > by_module.ngroups:
        scatter = (by_module.quantile(0.75) - by_module.quantile(0.25))["power"].max()
        if scatter > LARGEST_SWEEP_SCATTER * rated_power_w:
            raise InputError(
                Problem(
                    f"Sweeps with one module's name disagree by {scatter:.3g} W at STC.",
                    "Give each module its own name, and only sweeps taken in steady sun. Tests "
                    "from different years need a column of dates.",
                )
            )
        warnings.append(
            Problem(
                f"{len(sweeps):,} sweeps are of {by_module.ngroups:,} module(s); "
                "each module's median was taken.",
                "If they are of different modules, give each its own name; if of different years, "
                "add a column of dates.",
            )
        )
    return StcModules(by_module.median(), first, warnings)


def _require_one_rating(sweeps: pd.DataFrame, rated_w: float) -> None:
    if "rated_power" not in sweeps:
        return
    other = (sweeps["rated_power"] / rated_w - 1).abs() > 0.005
    if other.any():
        line = int(other.idxmax())
        raise InputError(
            Problem(
                f"This module is rated {sweeps['rated_power'][line]:g} W, not {rated_w:g} W.",
                "Give the modules of one rating at a time, and that rating.",
                line=line,
            )
        )


def _require_stc(sweeps: pd.DataFrame) -> None:
    conditions = (
        ("poa_global", STC_W_M2, 20, "irradiance", "W/m²"),
        ("temp_module", STC_C, 2, "temperature", "°C"),
        ("temp_cell", STC_C, 2, "temperature", "°C"),
    )
    for name, standard, slack, label, unit in conditions:
        if name in sweeps and ((sweeps[name] - standard).abs() > slack).any():
            raise InputError(
                Problem(
                    f"The {label} runs from {sweeps[name].min():.0f} to {sweeps[name].max():.0f} "
                    f"{unit}, so these {len(sweeps):,} results may not be at STC.",
                    "A nameplate can only be held against STC values. Give "
                    f"{option('conditions', 'field')} to translate the sweeps taken in good sun, "
                    f"or {option('conditions', 'stc')} if the tracer has translated them.",
                )
            )


def _translated(
    sweeps: pd.DataFrame, coefficients: Coefficients, warnings: list[Problem]
) -> pd.DataFrame:
    if "poa_global" not in sweeps or not {"temp_module", "temp_cell"} & set(sweeps):
        raise InputError(
            Problem(
                "Translating to STC needs each sweep's irradiance and module temperature.",
                f"Name them, as {option('columns', 'HEADER', 'poa_global')} and "
                f"{option('columns', 'HEADER', 'temp_module')}.",
            )
        )
    sweeps = sweeps.assign(temp_cell=cell_temperature(sweeps)[0])
    usable = sweeps["poa_global"].between(*TRANSLATABLE_W_M2)
    usable &= sweeps["temp_cell"].between(*TRANSLATABLE_C)
    reason = "not taken at {} to {} W/m² and {} to {} °C".format(
        *TRANSLATABLE_W_M2, *TRANSLATABLE_C
    )
    sweeps = _leave_out(sweeps, ~usable, reason, warnings)
    warnings.append(
        Problem(
            f"Values were translated to STC with {coefficients.power_pct_per_k:g} %/K in power "
            f"({coefficients.source}); expect an error of a few percent of the power.",
        )
    )
    stc = translate_to_stc(sweeps, coefficients)
    if {"imp", "vmp"} <= {*sweeps}:
        stc["imp"] = at_stc(sweeps["imp"], sweeps, coefficients.isc_pct_per_k)
        volts = at_stc(sweeps["vmp"] * sweeps["imp"], sweeps, coefficients.power_pct_per_k)
        stc["vmp"] = volts / stc["imp"].where(stc["imp"] != 0)
    return sweeps.drop(columns=["imp", "vmp"], errors="ignore").assign(**stc)


def _temperature_difference(sweeps: pd.DataFrame, warnings: list[Problem]) -> pd.Series:
    """The file's own difference comes first: it was taken before the temperatures were rounded."""
    columns = sweeps.reindex(columns=["hottest", "coldest", "difference"]).astype(float)
    worked_out = columns["hottest"] - columns["coldest"]
    difference = columns["difference"].fillna(worked_out).round(6)
    for odd, message in (
        ((difference - worked_out).abs() > 1.5, "is not hottest less coldest, but was used"),
        (difference < 0, "is negative, and was not used"),
    ):
        if odd.any():
            text = f"The temperature difference {message} ({odd.sum()} row(s), the first here)."
            warnings.append(Problem(text, "Check the infrared columns.", line=int(odd.idxmax())))
    return difference.where(difference >= 0)


def _believable(
    sweeps: pd.DataFrame, rated_w: float, refuse: bool, warnings: list[Problem]
) -> pd.DataFrame:
    usual = sweeps["power"].median()
    if not LOWEST_USUAL_SHARE < usual / rated_w < HIGHEST_SHARE_OF_RATED:
        raise InputError(
            Problem(
                f"The median power is {usual:.4g} W, which is implausible for a module rated "
                f"{rated_w:g} W.",
                "Check the rated power, the column's unit, and that each row is one module at STC.",
            )
        )
    reasons = np.full(len(sweeps), "", object)
    for wrong, reason in _impossible(sweeps, rated_w):
        reasons[wrong.to_numpy() & (reasons == "")] = reason
    wild = reasons != ""
    named = [
        Problem(f"No module has the values of {name}: {reason}.", line=int(line))
        for line, name, reason in zip(
            sweeps.index[wild][:ROWS_NAMED], sweeps["id"][wild], reasons[wild], strict=False
        )
    ]
    count = f"{wild.sum():,} of {len(wild):,} rows are impossible."
    if wild.mean() > LARGEST_BAD_SHARE or (refuse and named):
        remedy = "Check the columns and their units, or remove the failed sweeps."
        named[-1] = replace(named[-1], remedy=f"{count} {remedy}")
        raise InputError(*named)
    warnings += [replace(problem, remedy="This row was left out.") for problem in named]
    if wild.sum() > len(named):
        warnings.append(Problem(f"{count} All were left out."))
    return sweeps[~wild]


def _impossible(sweeps: pd.DataFrame, rated_w: float) -> Iterator[tuple[pd.Series, str]]:
    points = sweeps[["power", "isc", "voc", "imp", "vmp"]]
    power, isc, voc, imp, vmp = (points[name] for name in points)
    yield (points < 0).any(axis=1), "a value is negative"
    highest = f"{100 * HIGHEST_SHARE_OF_RATED:.0f} % of the nameplate"
    yield power > HIGHEST_SHARE_OF_RATED * rated_w, f"the power is over {highest}"
    yield imp > isc, "Imp is above Isc"
    yield vmp > voc, "Vmp is above Voc"
    delivered = np.fmax(power, imp * vmp)
    fill_factor = f"the fill factor is over {HIGHEST_FILL_FACTOR}"
    yield delivered > HIGHEST_FILL_FACTOR * isc * voc, fill_factor
    apart = (imp * vmp - power).abs() > LARGEST_ROUNDING * np.fmax(power, 0.1 * rated_w)
    yield apart, "the power is not Vmp times Imp"


def _leave_out(
    sweeps: pd.DataFrame, unwanted: pd.Series, reason: str, warnings: list[Problem]
) -> pd.DataFrame:
    if unwanted.all():
        raise InputError(Problem(f"No row can be used: {reason}.", "Give a row for each module."))
    if unwanted.any():
        rows = (
            "This row was" if unwanted.sum() == 1 else f"{unwanted.sum():,} rows from here on were"
        )
        warnings.append(Problem(f"{rows} left out: {reason}.", line=int(unwanted.idxmax())))
    return sweeps[~unwanted]


def _split_campaigns(
    sweeps: pd.DataFrame, warnings: list[Problem]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The latest campaign's sweeps; and, by module, the medians of its first campaign before that,
    with the `years` from then to the latest."""
    none = pd.DataFrame(columns=["power", "isc", "voc", "years"], dtype=float)
    if "time" not in sweeps:
        return sweeps, none
    times = sweeps["time"].dropna().sort_values()
    starts = times[times.diff() > _PAUSE]
    campaign = pd.Series(starts.searchsorted(sweeps["time"], "right"), sweeps.index)
    campaign = campaign.where(sweeps["time"].notna().to_numpy(), len(starts)).to_numpy()
    latest, earlier = sweeps[campaign == len(starts)], sweeps.assign(campaign=campaign)
    earlier = earlier[campaign < len(starts)]
    if not earlier["id"].isin(latest["id"]).any():
        return sweeps, none
    if len(gone := earlier[~earlier["id"].isin(latest["id"])]):
        problem = Problem(
            f"{gone['id'].nunique():,} module(s) have no test after {starts.iloc[-1]:%Y-%m-%d}, "
            "when the latest campaign began, and are left out.",
            "If they were removed as faulty, the rest look better than the plant was.",
        )
        warnings.append(replace(problem, line=int(gone.index[0])))
    is_first = earlier["campaign"] == earlier.groupby("id")["campaign"].transform("min")
    first = earlier[is_first.to_numpy()].groupby("id")
    years = (latest.groupby("id")["time"].median() - first["time"].median()) / _YEAR
    found = first[["power", "isc", "voc"]].median().assign(years=years)
    return latest, found[(found["years"] > 0) & (found["power"] > 0)]
