"""The channels of one file or many, as one table of the plant and one of its parts."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, groupby, pairwise
from typing import Any

import numpy as np
import pandas as pd

from simulator.readers.monitoring.counters import is_meter
from simulator.readers.monitoring.files import names_without_dates, without_dates
from simulator.readers.monitoring.one_file import PLANT, Channel, LoggedFile
from simulator.readers.table.columns.like_columns import names_a_part
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.time.stamps import is_date

ACCUMULATING = ("poa_global", "power")
ELECTRICAL = ("dc_current", "dc_voltage", "isc", "voc")
SAME_VALUE = 0.005
FEWEST_CONFLICTS = 5
HOUR = pd.Timedelta(hours=1)
MONTH_HOURS = 27 * 24
LONGEST_EVEN_HOURS = 10 * 24


def as_parts_if_they_conflict(files: Sequence[LoggedFile], notes: Notes) -> list[Channel]:
    """Files with other output at the same times are of several inverters, and named for them."""
    channels = [channel for file in files for channel in file.channels]
    if not _conflict(files):
        _warn_of_unlike_sheets(files, notes)
        return channels
    names = names_without_dates([file.path for file in files])
    for path in dict.fromkeys(file.path for file in files if file.sheet):
        sheets = [file for file in files if file.path == path]
        if not _conflict(sheets):
            continue
        # Like sheets are as often a budget and the outcome as two inverters.
        if not all(names_a_part(file.sheet) for file in sheets):
            raise sheets[0].notes.refusal(
                f"The sheets {quote(*(f.sheet for f in sheets))} have other output at the same "
                "times.",
                f"Choose one with {option('sheet', sheets[0].sheet)}. If they are of the plant's "
                "parts, name them as `Inverter 1`.",
                choices=choices_of("sheet", [file.sheet for file in sheets]),
            )
        names = [
            f"{name * (len(sheets) < len(files))} {without_dates(file.sheet)}".strip()
            if file.path == path
            else name
            for file, name in zip(files, names, strict=True)
        ]
    for name in set(names):
        if pair := _conflict([f for f, own in zip(files, names, strict=True) if own == name]):
            raise notes.refusal(
                f"{quote(*(file.path.name for file in pair))} have other output at the same times.",
                "Leave one out. If they are of two inverters, start each file's name with its own.",
            )
    notes.tell("The files have other output at the same times, so each name is taken for a part.")
    return [
        replace(channel, part=f"{name} {channel.part}".strip() or "unnamed")
        for file, name in zip(files, names, strict=True)
        for channel in file.channels
    ]


def _warn_of_unlike_sheets(files: Sequence[LoggedFile], notes: Notes) -> None:
    """Sheets that follow each other may be the outcome and next year's budget, or two plants."""
    named = [file for file in files if file.sheet and file.channels]
    for _, group in groupby(named, lambda file: file.path):
        for one, other in pairwise(sheets := list(group)):
            a, b = (file.channels[0].values.index for file in (one, other))
            follows = a.max() < b.min() or b.max() < a.min()
            if follows and _words(one.sheet) != _words(other.sheet):
                notes.warn(
                    f"The sheets {quote(one.sheet, other.sheet)} are joined as one plant's record.",
                    f"If they are not, choose one with {option('sheet', one.sheet)}.",
                    choices=choices_of("sheet", [file.sheet for file in sheets]),
                )
                return


def _words(name: str) -> list[str]:
    """Without numbers and months."""
    return [word for word in re.findall(r"[^\W\d_]+", name.lower()) if not is_date(f"{word} 2000")]


def _conflict(files: Sequence[LoggedFile]) -> tuple[LoggedFile, LoggedFile] | None:
    outputs: dict[object, list[tuple[LoggedFile, pd.Series, Any, Any]]] = defaultdict(list)
    for file in files:
        for channel in file.channels:
            if channel.quantity == "power" and len(files) > 1:
                values = channel.values[channel.values > 0]
                values = values[~values.index.duplicated()].sort_index()
                if len(values):
                    outputs[channel.part, _kind(channel)].append(
                        (file, values, values.index[0], values.index[-1])
                    )
    for logged in outputs.values():
        for (one, a, first, last), (other, b, start, end) in combinations(logged, 2):
            if max(first, start) <= min(last, end):
                near = b.reindex(a.index, method="nearest", tolerance=HOUR / 30)
                differs = ((near / a).dropna() - 1).abs() > SAME_VALUE
                # The last day of an export is often unfinished.
                if differs.sum() >= FEWEST_CONFLICTS and differs.mean() > 0.5:
                    return one, other
    return None


def _kind(channel: Channel) -> tuple[int, str]:
    """Channels of one kind are joined before their step, or a meter's rise, is worked out."""
    stamps = channel.values.index[:2000].unique().sort_values()
    hours = np.median(np.diff(stamps) / HOUR) if len(stamps) > 1 else 24
    return int(np.searchsorted([20, 48, MONTH_HOURS], hours)), channel.form or ""


def merged(channels: list[Channel], notes: Notes) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The plant's readings, and the output of its parts."""
    grouped: dict[str, dict[str, list[Channel]]] = defaultdict(lambda: defaultdict(list))
    for channel in channels:
        grouped[channel.quantity][channel.part].append(channel)
    series: dict[str, dict[str, pd.Series]] = {}
    for quantity in sorted(grouped, key=lambda name: name == "power"):
        irradiance = next(iter(series.get("poa_global", {}).values()), None)
        series[quantity] = {
            part: _joined(logged, irradiance, notes) for part, logged in grouped[quantity].items()
        }
    outputs = {part: values for part, values in series.get("power", {}).items() if part != PLANT}
    every = [values for by_part in series.values() for values in by_part.values()]
    if not outputs and all(values.index.equals(every[0].index) for values in every):
        # Repeated stamps stay, for the analysis to count and to judge.
        columns = {
            name: next(iter(by_part.values())).to_numpy() for name, by_part in series.items()
        }
        return pd.DataFrame(columns, every[0].index), None

    grid = _Grid(every)
    plant = {}
    for quantity, by_part in series.items():
        if PLANT in by_part or quantity in ELECTRICAL:
            part = PLANT if PLANT in by_part else next(iter(by_part))
            plant[quantity] = grid.placed(by_part[part])
            if part:
                notes.tell(f"{quantity} is that of {quote(part)}.")
        elif quantity != "power":
            plant[quantity] = pd.DataFrame({p: grid.placed(v) for p, v in by_part.items()}).median(
                axis=1
            )
    parts = pd.DataFrame({part: grid.placed(values) for part, values in outputs.items()})
    return pd.DataFrame(plant, grid.stamps), parts if outputs else None


def _joined(channels: list[Channel], irradiance: pd.Series | None, notes: Notes) -> pd.Series:
    """In order, as mean power where it is energy. On any one day, the finest file counts."""
    kinds = defaultdict(list)
    for channel in channels:
        kinds[_kind(channel)].append(channel)
    joined = None
    for _, alike in sorted(kinds.items()):
        values = _as_rate(alike, irradiance, notes)
        if joined is not None:
            known = joined.dropna().index.normalize().unique()
            if _kind(alike[0])[0] > 1:
                known = pd.date_range(known[0], known[-1])
            joined = pd.concat([joined, values[~values.index.normalize().isin(known)]])
        joined = values if joined is None else joined.sort_index(kind="stable")
    return joined


def _as_rate(alike: list[Channel], irradiance: pd.Series | None, notes: Notes) -> pd.Series:
    first = alike[0]
    values = pd.concat([channel.values for channel in alike]).sort_index(kind="stable")
    if len(alike) > 1:
        # Of a period that two exports hold, one may have only the beginning.
        values = values.groupby(level=0).max()
    if first.quantity not in ACCUMULATING:
        return values
    if is_meter(values.to_numpy()) and first.form in ("amount", None):
        notes.tell(f"{quote(first.label)} is a meter's reading; its rise in each step is taken.")
        return _from_meter(values, irradiance)
    if first.form == "amount":
        notes.tell(f"{quote(first.label)} is the amount in each step.")
        return _from_amounts(values)
    return values


class _Grid:
    """Stamps for all series. Loggers ask one inverter after another, some seconds apart."""

    def __init__(self, series: list[pd.Series]) -> None:
        indexes = [series[0].index]
        for values in series:
            indexes += [] if values.index.equals(indexes[-1]) else [values.index]
        steps = [np.quantile(np.diff(i.unique()), 0.1) for i in indexes if i.nunique() > 1]
        finest = min(map(pd.Timedelta, steps), default=HOUR).round("min")
        self.step = min(finest, HOUR) if len(indexes) > 1 and finest else None
        self.stamps = self._rounded(indexes[0].append(indexes[1:])).unique().sort_values()

    def _rounded(self, stamps: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return (stamps + self.step / 2.001).floor(self.step) if self.step else stamps

    def placed(self, values: pd.Series) -> pd.Series:
        values = values.set_axis(self._rounded(values.index))
        if not values.index.is_unique:
            values = values.groupby(level=0).mean()
        return values.reindex(self.stamps)


def _usual_hours(stamps: pd.DatetimeIndex) -> pd.Series:
    """The step in use about each stamp, in order. It may change, but a gap is no step."""
    # Every scenario imports this module, and few need to wait for SciPy's filters.
    from scipy.ndimage import median_filter

    steps = np.diff(stamps) / HOUR
    steps = median_filter(np.r_[steps, steps[-1:]], 9, mode="mirror") if len(steps) else [24.0]
    hours = pd.Series(steps, stamps, dtype=float)
    # Days of 23 and 25 hours have as much sun as any other.
    hours = hours.mask(hours > 20, 24 * (hours / 24).round())
    return hours.mask(hours >= MONTH_HOURS, 24.0 * stamps.days_in_month)


def _from_amounts(amounts: pd.Series) -> pd.Series:
    stamps = amounts.index.unique()
    return amounts / _usual_hours(stamps).reindex(amounts.index).to_numpy()


def _from_meter(readings: pd.Series, irradiance: pd.Series | None = None) -> pd.Series:
    """Each rise over its time. A rise across a gap is unknown, as is one across a change of meter.

    It goes on the stamp that starts its period, unless `irradiance` shows that the end is meant.
    """
    readings = readings[~readings.index.duplicated()].dropna()
    before, after = readings.shift(), readings.shift(-1)
    # A logger that cannot reach the meter writes zero, or nonsense.
    is_glitch = (after >= before) & (before > 0) & ~readings.between(before, after)
    readings = readings[~is_glitch]
    rise, hours = readings.diff(), readings.index.to_series().diff() / HOUR
    most = 3 * rise[rise > 0].quantile(0.9)
    rise = rise.mask(rise < 0, readings.where(readings <= most))
    if hours.median() > LONGEST_EVEN_HOURS:
        return _by_month(rise.where(rise <= most) / hours)
    usual = _usual_hours(readings.index).shift()
    is_known = (rise <= 2 * most) & (hours < 1.5 * usual)
    ending = (rise / hours.where(usual < 20, usual)).where(is_known)
    starting = ending.shift(-1)
    if irradiance is None:
        return starting
    changes = irradiance[~irradiance.index.duplicated()].reindex(readings.index).diff()
    return max((starting, ending), key=lambda power: np.nan_to_num(power.diff().corr(changes)))


def _by_month(ending: pd.Series) -> pd.Series:
    """For a meter that is read about once a month, on any day."""
    dated = ending.groupby(ending.index.round("D")).mean()
    days = pd.date_range(dated.index[0], dated.index[-1], inclusive="left")
    daily = pd.Series(dated.to_numpy()[dated.index.searchsorted(days, side="right")], days)
    months = daily.resample("MS")
    return months.mean().where(months.count() > 24)
