"""From an I-V table's sweeps to one believable set of STC values for each module."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.errors import Choice, InputError, Problem
from simulator.field.iv_translation import (
    CONDITIONS_REMEDY,
    TRANSLATABLE_C,
    TRANSLATABLE_W_M2,
    assumed_at_stc,
    can_translate,
    conditions_question,
    needs_translation,
    translate,
    without_conditions,
)
from simulator.field.normalise import Coefficients, cell_temperature
from simulator.readers.iv_table import IvTable
from simulator.readers.table.notes import option

# Moretón et al. 2015, as Takyi cites them. They are not IEC 62446-3's.
HOT_SPOT_LIMITS_K = (10, 20)
HIGHEST_SHARE_OF_RATED = 1.25
_AS_IN_WEAK_SUN = 0.9
HIGHEST_USUAL_SHARE = 1.08
LOWEST_USUAL_SHARE = 0.25
HIGHEST_FILL_FACTOR = 0.9
LARGEST_BAD_SHARE = 0.25
LARGEST_ROUNDING = 0.05
ROWS_NAMED = 10
LONGEST_STRING = 40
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
    assumed: list[Problem]
    """That STC is assumed, for a report that does not say so among its findings."""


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
        found = _at_stc(table, conditions, rated_power_w, coefficients, refuse_impossible)
    except InputError as error:
        raise InputError(*(replace(p, file=table.file) for p in error.problems)) from None
    warnings = [*table.warnings, *(replace(p, file=table.file) for p in found.warnings)]
    return found._replace(warnings=warnings)


def _at_stc(
    table: IvTable,
    conditions: str | None,
    rated_power_w: float,
    coefficients: Coefficients,
    refuse_impossible: bool,
) -> StcModules:
    warnings: list[Problem] = []
    sweeps = table.sweeps
    is_summary = sweeps["id"].str.strip().str.casefold().isin(SUMMARY_ROWS)
    sweeps = _leave_out(sweeps, is_summary, "a summary and not a module", warnings)
    _require_one_rating(sweeps, rated_power_w)
    sweeps = sweeps.assign(difference=_temperature_difference(sweeps, warnings))
    hot = sweeps["id"][sweeps["difference"] > HOT_SPOT_LIMITS_K[1]]
    question = None if conditions else conditions_question(sweeps)
    is_unstated = conditions is None and not can_translate(sweeps)
    if conditions == "field" or (conditions is None and needs_translation(table, sweeps)):
        sweeps = _translated(sweeps, coefficients, warnings)
    sweeps = _leave_out(sweeps, sweeps["power"].isna(), "no power is given", warnings)
    sweeps = _for_one_module(sweeps, rated_power_w, warnings)
    share = sweeps["power"].median() / rated_power_w
    if question and HIGHEST_USUAL_SHARE < share < 1.7:
        raise question  # They may have been translated twice.
    if is_unstated and table.as_measured and share < HIGHEST_SHARE_OF_RATED:
        warnings.append(without_conditions(share))
    is_in_doubt = is_unstated and not table.as_measured and share < _AS_IN_WEAK_SUN
    assumed = [replace(assumed_at_stc(share), file=table.file)] if is_in_doubt else []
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
    return StcModules(by_module.median(), first, warnings, assumed)


def _require_one_rating(sweeps: pd.DataFrame, rated_w: float) -> None:
    if "rated_power" not in sweeps:
        return
    share = sweeps["rated_power"] / rated_w
    other = ((share - 1).abs() > 0.005) & ((share / _counts(sweeps).prod(axis=1) - 1).abs() > 0.005)
    if other.any():
        line = int(other.idxmax())
        raise InputError(
            Problem(
                f"This module is rated {sweeps['rated_power'][other].iloc[0]:g} W, not "
                f"{rated_w:g} W.",
                "Give the modules of one rating at a time, and that rating.",
                line=line,
            )
        )


def _counts(sweeps: pd.DataFrame) -> pd.DataFrame:
    counts = sweeps.reindex(columns=["modules_per_string", "strings"]).astype(float)
    return counts.where(counts >= 1, 1.0)


def _for_one_module(sweeps: pd.DataFrame, rated_w: float, warnings: list[Problem]) -> pd.DataFrame:
    """A string's values over its modules, unless the tracer has divided them already."""
    counts = _counts(sweeps)
    for name in counts:
        left = sweeps["power"] / (counts["modules_per_string"] if name == "strings" else 1)
        several = left[counts[name] > 1].dropna()
        if several.empty or several.median() < HIGHEST_SHARE_OF_RATED * rated_w:
            counts[name] = 1.0
    short = (counts["modules_per_string"] > 1) & (counts["strings"] < _counts(sweeps)["strings"])
    if short.any():
        warnings.append(
            Problem(
                "Strings are said to be in parallel, but the power is that of one string, so the "
                "current was not divided.",
                "If they were traced together, the others carry no current: look for a blown fuse "
                "or an open connector.",
                line=int(short.idxmax()),
            )
        )
    in_series, strings = counts.to_numpy().T
    modules = in_series * strings
    whole = int((modules > 1).sum())
    if not whole:
        return sweeps
    sizes = " or ".join(f"{size:g}" for size in np.unique(modules[modules > 1]))
    warnings.append(
        Problem(
            f"{whole:,} sweep(s) are of a string of {sizes} modules, and were divided by them.",
            "Each stands for its string's mean module, with the losses in cables and mismatch. "
            "Single modules differ more.",
        )
    )
    by = {"power": modules, "voc": in_series, "vmp": in_series, "isc": strings, "imp": strings}
    return sweeps.assign(**{name: sweeps[name] / by[name] for name in by if name in sweeps})


def _translated(
    sweeps: pd.DataFrame, coefficients: Coefficients, warnings: list[Problem]
) -> pd.DataFrame:
    if not can_translate(sweeps):
        message = "Translating to STC needs each sweep's irradiance and module temperature."
        raise InputError(Problem(message, CONDITIONS_REMEDY))
    sweeps = sweeps.assign(temp_cell=cell_temperature(sweeps)[0])
    unknown = sweeps[["poa_global", "temp_cell"]].isna().any(axis=1)
    sweeps = _leave_out(sweeps, unknown, "its irradiance or temperature is not given", warnings)
    usable = sweeps["poa_global"].between(*TRANSLATABLE_W_M2)
    usable &= sweeps["temp_cell"].between(*TRANSLATABLE_C)
    reason = "not taken at {} to {} W/m² and {} to {} °C".format(
        *TRANSLATABLE_W_M2, *TRANSLATABLE_C
    )
    sweeps = _leave_out(sweeps, ~usable, reason, warnings)
    warnings.append(
        Problem(
            f"Values were translated to STC by IEC 60891, with {coefficients.power_pct_per_k:g} "
            f"%/K in power ({coefficients.source}); expect an error of a few percent of the power.",
        )
    )
    return translate(sweeps, coefficients)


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
        fewest = round(usual / rated_w)
        sizes = range(fewest, round(1.25 * fewest) + 1) if 1 < fewest <= LONGEST_STRING else ()
        as_string = f" For whole strings, give {option('modules_per_string', 'N')}." * bool(sizes)
        raise InputError(
            Problem(
                f"The median power is {usual:.4g} W, which is implausible for a module rated "
                f"{rated_w:g} W.",
                "Check the rated power, the column's unit, and that each row is one module at STC."
                + as_string,
                choices=tuple(
                    Choice(f"Strings of {n} modules", ("modules_per_string",), n) for n in sizes
                ),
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
        raise InputError(
            Problem(f"No row can be used: {reason}.", "Give a usable test of each module.")
        )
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
