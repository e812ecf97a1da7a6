"""Reads raw I-V curves, and gives each one's Isc, Voc and maximum power point.

A file has one voltage and one current column, with curves below each other; or a pair of columns
for each module; or one voltage column and a current column for each module.
"""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.readers.iv_columns import CONDITIONS, COUNTS, DATE, MODULE_ID
from simulator.readers.table.columns.headers import match
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.reader import Table
from simulator.readers.text import refusal
from simulator.scenario.schema.files import TableOptions
from simulator.vectors import Floats

VOLTAGE = Column("voltage", ("v", "u", "volts", "spannung", "tension", "module voltage"), unit="V")
CURRENT = Column("current", ("i", "amps", "strom", "courant", "module current"), unit="A")
FEWEST_POINTS = 10

_UNIT = re.compile(r"[\[(][^\])]*[\])]")
_WORD = r"(?i)(?<![^\W\d_])(?:{})(?![^\W\d_])"
_NAMES = {
    VOLTAGE: re.compile(_WORD.format("voltage|volts?|spannung|v|u")),
    CURRENT: re.compile(_WORD.format("current|amps?|strom|i")),
}
_AT_STC = re.compile(_WORD.format("stc|corr|corrected|translated"))
# A curve's end is found from its last points only if they come this near to the axis.
_NEAR_THE_AXIS = 0.2
# Within a tenth of Vmp. With fewer, the standard's polynomial swings between the points.
_FEWEST_AT_THE_PEAK = 15

Reader = Callable[[Sequence[Column], TableOptions], Table]


class _Pair(NamedTuple):
    name: str
    voltage: str
    current: str
    """The headers, as the option `columns` would name them; empty if it does."""


class NoCurveError(Exception):
    """The voltages and currents are not those of a sweep."""


def curve_columns(headers: list[str], options: TableOptions) -> list[_Pair]:
    """Empty if the headers are not those of curves."""
    if {VOLTAGE.name, CURRENT.name} & options.columns.keys():
        return [_Pair("", "", "")]
    kinds = {index: quantity_in(header) for index, header in enumerate(headers)}
    volts = [index for index, kind in kinds.items() if kind is VOLTAGE]
    amps = [index for index, kind in kinds.items() if kind is CURRENT]
    if len(volts) == 1 and not amps:
        others = [
            index
            for index, header in enumerate(headers)
            if index > volts[0] and header and not re.search(r"(?i)pow|watt|\bw\b", header)
        ]
        is_wide = not any(match(h, c) for h in headers for c in (DATE, *CONDITIONS))
        amps = others if is_wide else []
    if len(volts) == 1:
        volts *= len(amps)
    if len(volts) != len(amps):
        return []
    places = [h if headers.count(h) == 1 else f"column {n}" for n, h in enumerate(headers, 1)]
    pairs = [
        _Pair(_name(headers[i]), places[v], places[i]) for v, i in zip(volts, amps, strict=True)
    ]
    return [pair for pair in pairs if _AT_STC.search(pair.name)] or pairs


def read_curves(path: str | Path, read: Reader, pairs: list[_Pair], options: TableOptions) -> Table:
    """A row for each curve, indexed by its first line, as a table of results would have it."""
    at_stc = bool(_AT_STC.search(pairs[0].name))
    if len(pairs) == 1:
        table, curves = _below_each_other(Path(path).stem, read, pairs[0], options)
    else:
        table, curves = _side_by_side(read, pairs, options)
    rows, lines = [], []
    for curve in curves:
        line = int(curve.index[0])
        try:
            points = curve_points(*curve[["voltage", "current"]].to_numpy(float).T)
        except NoCurveError as error:
            message = f"The curve of {curve['id'].iloc[0]} {error}."
            remedy = "Give each module's whole sweep, from short circuit to open circuit."
            raise refusal(path, message, remedy, line) from None
        numbers = curve.reindex(columns=[c.name for c in CONDITIONS]).median().to_dict()
        words = curve.reindex(columns=["id", "time", *(c.name for c in COUNTS)]).iloc[0].to_dict()
        rows.append(words | ({} if at_stc else numbers) | points)
        lines.append(line)
    if not rows:
        raise refusal(path, "No row has a voltage and a current.", "Check that it was saved whole.")
    frame = pd.DataFrame(rows, pd.Index(lines, name="line"))
    told = "The points of raw I-V curves are found by ASTM E1036, or between those of coarse ones."
    if at_stc:
        frame = frame.rename(columns={name: f"{name}_stc" for name in points})
    return replace(table, frame=frame, understood=(*table.understood, told))


def curve_points(volts: Floats, amps: Floats) -> dict[str, float]:
    """Isc or Voc is NaN if the sweep stops far short of it."""
    if len(volts) < FEWEST_POINTS:
        raise NoCurveError(f"has {len(volts)} point(s), and needs {FEWEST_POINTS}")
    order = np.argsort(volts, kind="stable")
    volts, amps = volts[order], amps[order]
    # A source meter counts the module's current as negative.
    amps = -amps if amps[0] < 0 and amps[-1] > amps[0] else amps
    best = int(np.argmax(np.maximum(volts, 0) * amps))
    power = volts[best] * amps[best]
    if power <= 0 or volts[best] in (volts[0], volts[-1]) or amps[-1] > 0.9 * amps[best]:
        raise NoCurveError("does not pass through a maximum of power")
    if amps[best] > 1.05 * np.median(amps[:3]):
        raise NoCurveError("has a current that rises with the voltage")
    is_coarse = np.sum(np.abs(volts / volts[best] - 1) < 0.1) < _FEWEST_AT_THE_PEAK
    smooth = _between_points(volts, amps, best) if is_coarse else _astm_e1036(volts, amps)
    found = {"vmp": volts[best], "imp": amps[best], "pmp": power}
    # Neither can follow a stepped curve.
    if abs(smooth.get("pmp", 0) / power - 1) < (0.05 if is_coarse else 0.02):
        found = smooth
    has_isc = volts[0] < _NEAR_THE_AXIS * volts[-1]
    has_voc = amps[-1] < _NEAR_THE_AXIS * amps[0]
    return {
        "power": float(found["pmp"]),
        "vmp": float(found["vmp"]),
        "imp": float(found["imp"]),
        "isc": _at_zero(volts, amps, _NEAR_THE_AXIS * volts[-1]) if has_isc else np.nan,
        "voc": _at_zero(*_until_open(amps, volts), 0.1 * amps[0]) if has_voc else np.nan,
    }


def _astm_e1036(volts: Floats, amps: Floats) -> dict[str, float]:
    from pvlib.ivtools.utils import astm_e1036

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return dict(astm_e1036(volts, amps, imax_limits=(0.9, 1.1), vmax_limits=(0.9, 1.1)))
        except (ValueError, np.linalg.LinAlgError):
            return {}


def _between_points(volts: Floats, amps: Floats, best: int) -> dict[str, float]:
    """The diodes' current is nearly exponential in voltage, so its logarithm is interpolated."""
    from scipy.interpolate import PchipInterpolator

    known, first = np.unique(volts, return_index=True)
    ceiling = 1.01 * amps.max()
    logarithm = PchipInterpolator(known, np.log(ceiling - amps[first]))
    at = int(np.searchsorted(known, volts[best]))
    fine = np.linspace(known[at - 1], known[at + 1], 401)
    currents = ceiling - np.exp(logarithm(fine))
    peak = int(np.argmax(fine * currents))
    return {"vmp": fine[peak], "imp": currents[peak], "pmp": fine[peak] * currents[peak]}


def _until_open(amps: Floats, volts: Floats) -> tuple[Floats, Floats]:
    """Some tracers write a current of 0 for every voltage beyond Voc."""
    beyond = np.flatnonzero(amps == 0)
    stop = beyond[0] if len(beyond) > 1 and beyond[0] > 1 else len(amps)
    return amps[:stop], volts[:stop]


def _at_zero(x: Floats, y: Floats, within: float) -> float:
    """By a line through the points near the axis: pvlib takes three, which noise throws off."""
    distances = np.unique(np.abs(x))
    near = np.abs(x) <= max(within, distances[min(1, len(distances) - 1)])
    return float(np.polyfit(x[near], y[near], 1)[1]) if np.ptp(x[near]) else float(y[near].mean())


def quantity_in(header: str) -> Column | None:
    name = _UNIT.sub(" ", header)
    for column, word in ((VOLTAGE, "volt"), (CURRENT, "curr")):
        if word in name.lower():
            return column
    return next((column for column, word in _NAMES.items() if word.search(name)), None)


def _name(header: str) -> str:
    name = _NAMES[CURRENT].sub(" ", re.sub(r"_A$", "", _UNIT.sub(" ", header)))
    return " ".join(name.split()).strip(" _-.:/")


def _below_each_other(
    unnamed: str, read: Reader, pair: _Pair, options: TableOptions
) -> tuple[Table, Iterator[pd.DataFrame]]:
    if pair.voltage:
        places = {"voltage": pair.voltage, "current": pair.current}
        options = options.model_copy(update={"columns": options.columns | places})
    wanted = [replace(column, required=True) for column in (VOLTAGE, CURRENT)]
    table = read([MODULE_ID, *wanted, DATE, *CONDITIONS, *COUNTS], options)
    frame = table.frame.replace([np.inf, -np.inf, ""], np.nan)
    # A name may stand only in the first row of its curve.
    names = frame.reindex(columns=["id"])["id"].astype(object).ffill().fillna(unnamed)
    frame = frame.assign(id=names).dropna(subset=["voltage", "current"])

    def curves() -> Iterator[pd.DataFrame]:
        for _, rows in frame.groupby("id", sort=False):
            steps = rows["voltage"].diff()
            # The next sweep begins where the voltage jumps back.
            back = -steps * np.sign(steps.median()) > 0.5 * np.ptp(rows["voltage"])
            is_ordered = back.sum() * FEWEST_POINTS < len(rows)
            parts = [part for _, part in rows.groupby(back.cumsum() * is_ordered)]
            yield from parts if min(map(len, parts)) >= FEWEST_POINTS else [rows]

    return table, curves()


def _side_by_side(
    read: Reader, pairs: list[_Pair], options: TableOptions
) -> tuple[Table, Iterator[pd.DataFrame]]:
    kinds = {pair.voltage: VOLTAGE for pair in pairs} | {pair.current: CURRENT for pair in pairs}
    columns = {place: replace(kind, name=place, aliases=()) for place, kind in kinds.items()}
    units = {p: options.units[kind.name] for p, kind in kinds.items() if kind.name in options.units}
    places = {place: place for place in kinds}
    named = options.model_copy(update={"columns": places, "units": units})
    table = read([*columns.values(), *CONDITIONS], named)
    frame = table.frame.replace([np.inf, -np.inf], np.nan)
    shared = frame.reindex(columns=[column.name for column in CONDITIONS])
    curves = (
        shared.assign(
            id=pair.name or f"curve {number}",
            voltage=frame[pair.voltage],
            current=frame[pair.current],
        ).dropna(subset=["voltage", "current"])
        for number, pair in enumerate(pairs, 1)
    )
    return replace(table, understood=table.understood[:1]), (c for c in curves if len(c))
