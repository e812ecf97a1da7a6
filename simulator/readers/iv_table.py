"""Reads a table of I-V results, with infrared temperatures where they were taken."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from simulator.errors import InputError, Problem
from simulator.readers.iv_blocks import Block, read_blocks
from simulator.readers.iv_columns import CONDITIONS, COUNTS, DATE, ISC, MODULE_ID, PMAX_ALIASES, VOC
from simulator.readers.iv_curves import CURRENT, VOLTAGE, curve_columns, read_curves
from simulator.readers.iv_labels import UNTRANSLATED, meaning_of, notes_in, says_stc
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.columns.headers import match
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.notes import option, quote
from simulator.readers.table.reader import Table, layout_of, read_rows, read_table
from simulator.readers.text import refusal
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.flash_tests import SweepOptions


def _prefixed(column: Column, *words: str) -> tuple[str, ...]:
    return tuple(f"{word} {name}" for name in (column.name, *column.aliases) for word in words)


_RATING_STEP_W = 5
_POINTS = (
    Column("power", (*PMAX_ALIASES, "pm", "leistung"), unit="W"),
    Column("vmp", ("v mp", "vmpp", "v mpp", "vmax", "vpm", "umpp", "mpp voltage"), unit="V"),
    Column("imp", ("i mp", "impp", "i mpp", "imax", "ipm", "mpp current"), unit="A"),
    ISC,
    VOC,
)
_AS_MEASURED = tuple(
    replace(
        column,
        aliases=(*column.aliases, *_prefixed(column, "measured", "meas", "raw", "iv", "opc")),
    )
    for column in _POINTS
)
_AT_STC = tuple(
    Column(
        f"{column.name}_stc",
        _prefixed(column, "stc", "at stc", "corrected", "corr", "translated", "stc corrected"),
        unit=column.unit,
    )
    for column in _POINTS
)
COLUMNS = (
    MODULE_ID,
    Column("string", ("string id", "string name", "string no"), kind="text", several="first"),
    *_AS_MEASURED,
    *_AT_STC,
    Column(
        "rated_power",
        ("nameplate", "nominal power", "pnom", *_prefixed(_POINTS[0], "nameplate", "nominal")),
        unit="W",
    ),
    *CONDITIONS,
    *COUNTS,
    Column(
        "hottest",
        ("hottest spot", "hottest temperature", "hot spot temperature", "t max", "t hot"),
        unit="degC",
    ),
    Column("coldest", ("coldest spot", "coldest temperature", "t min", "t cold"), unit="degC"),
    Column(
        "difference",
        ("temperature difference", "delta t", "deltat", "dt", "Δt", "hot spot difference"),
        unit="K",
    ),
    DATE,
)
_CIRCUMSTANCES = tuple(column.name for column in (*CONDITIONS, *COUNTS))


@dataclass(frozen=True)
class IvTable:
    """A row for each sweep, indexed by line: `id`, `power`, and the rest of `COLUMNS` if given.
    `time` is there only if a module comes again and its dates can be read."""

    sweeps: pd.DataFrame
    file: str | None = None
    understood: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    at_stc: bool = False
    """The headers say so, whatever conditions the sweeps were taken in."""
    as_measured: bool = False
    """They are raw curves, or the headers or the user say that they are not translated."""


def read_iv_table(path: str | Path, options: TableOptions) -> IvTable:
    table, as_measured = _read(path, options)
    sweeps = table.frame.replace([np.inf, -np.inf, ""], np.nan).dropna(axis=1, how="all")
    understood = list(table.understood)
    stated = _stated(options)
    if "temp_module" in stated:
        sweeps = sweeps.drop(columns="temp_cell", errors="ignore")
    as_given = sweeps.assign(**stated)
    sweeps, at_stc = _stc_first(as_given.copy(), options, understood)
    if not at_stc and not any(column.name in sweeps for column in CONDITIONS):
        titles = (Path(path).stem, *(line for line in table.preamble if not re.search(r"\d", line)))
        as_measured = as_measured and not any(map(says_stc, titles))
    as_measured = as_measured or "poa_global" in stated
    given = sweeps.reindex(columns=["power", "vmp", "imp"]).astype(float)
    sweeps["power"] = given["power"].fillna(given["vmp"] * given["imp"])
    if sweeps["power"].isna().all():
        raise refusal(
            path,
            "No column holds the maximum power, or both Vmp and Imp.",
            f"If the file has it, name it: {option('columns', 'HEADER', 'power')}. "
            "For a raw curve, name `voltage` and `current`.",
        )
    if sweeps["power"].count() > given["power"].count():
        understood.append("Where no power is given, it is Vmp times Imp.")

    # A string's name comes again where each row is one of its modules.
    strings = sweeps.pop("string") if "string" in sweeps else None
    if "id" not in sweeps and strings is not None and strings.is_unique:
        sweeps["id"] = strings
    by_line = "line " + sweeps.index.astype(str).to_series(index=sweeps.index)
    if "id" in sweeps:
        sweeps["id"] = sweeps["id"].astype(object).fillna(by_line).astype(str)
    elif "time" in sweeps and "poa_global" in sweeps:
        sweeps["id"] = Path(path).stem
        understood.append("No column names a module, so the sweeps are of one module.")
    else:
        sweeps["id"] = by_line
    written = sweeps.pop("time") if "time" in sweeps else None
    if written is not None and sweeps["id"].duplicated().any():
        sweeps = sweeps.assign(**_dates(path, written, options))
    warnings = [*table.warnings, *_doubts(as_given, at_stc, table.headers, stated, str(path))]
    if "power_stc" in table.frame and table.frame["power_stc"].isna().all() and not at_stc:
        message = f"{quote(table.headers['power_stc'])} is empty, so the other power is used."
        warnings.append(Problem(message, "Check that it is at STC.", str(path)))
    return IvTable(sweeps, str(path), tuple(understood), tuple(warnings), at_stc, as_measured)


def _doubts(
    sweeps: pd.DataFrame,
    at_stc: bool,
    headers: Mapping[str, str],
    stated: Mapping[str, float],
    file: str,
) -> Iterator[Problem]:
    """Labels that may not mean what they are taken to."""
    values = sweeps.reindex(columns=["power_stc", "power", "poa_global"]).astype(float)
    ratios = (values["power_stc"] * values["poa_global"] / 1000 / values["power"]).dropna()
    # Heat explains up to a quarter, and from double on the two count different modules.
    if at_stc and len(ratios) and 1.25 < ratios.median() < 1.9:
        yield Problem(
            f"{quote(headers.get('power_stc', 'STC'))} is {ratios.median() - 1:.0%} above what "
            "the measured power and irradiance give. It is used, but may be the nameplate.",
            "If it is, delete it from the file, so that the measured power is translated.",
            file,
        )
    label = "" if "temp_module" in stated else headers.get("temp_module", "")
    is_translatable = not at_stc and "poa_global" in sweeps and "temp_cell" not in sweeps
    if is_translatable and re.fullmatch(r"(?i)t(emp(erature)?)?\W*(deg ?)?[cf]?\W*", label):
        yield Problem(
            f"{quote(label)} is taken as the modules' temperature.",
            "If it is the air's, the power at STC is about a tenth too low: give "
            f"{option('temp_module_c', 'N')}.",
            file,
        )


def _stated(options: TableOptions) -> dict[str, float]:
    """What the user says of the sweeps, which wins over the file."""
    if not isinstance(options, SweepOptions):
        return {}
    given = {
        "poa_global": options.irradiance_w_m2,
        "temp_module": options.temp_module_c,
        "modules_per_string": options.modules_per_string,
        "strings": options.strings,
    }
    return {name: value for name, value in given.items() if value is not None}


def _read(path: str | Path, options: TableOptions) -> tuple[Table, bool]:
    """A row for each sweep, and whether the file shows that they are as measured."""
    if blocks := [] if options.columns else read_blocks(path, options):
        try:
            return _from_blocks(path, blocks, options)
        except InputError:
            if len(blocks) > 1 or blocks[0].has_points:
                raise
    table, are_curves = _results_or_curves(path, options)
    marks = [next((mark for mark in "\t;|," if mark in line), "\t") for line in table.preamble]
    above = [(1, line.split(mark)) for line, mark in zip(table.preamble, marks, strict=True)]
    table = _with_notes(path, table, Block(1, notes=list(notes_in(above))), options)
    return table, are_curves or any(map(UNTRANSLATED.search, table.headers.values()))


def _from_blocks(
    path: str | Path, blocks: list[Block], options: TableOptions
) -> tuple[Table, bool]:
    tables = []
    if listed := [block for block in blocks if not block.curve]:
        tables.append(_noted(path, listed, options))
    for block in (block for block in blocks if block.curve):
        pairs = curve_columns(block.headers, options)
        if not pairs:
            message = "The columns of voltage and current do not pair up."
            raise refusal(path, message, "Name them with `columns`.", block.curve[0][0])
        read = partial(read_rows, str(path), block.headers, block.curve)
        named = _with_short_headers(block.headers, options) if len(pairs) == 1 else options
        table = read_curves(path, read, pairs, named)
        if len(pairs) == 1 and "id" not in table.headers and ("id" in block.stated or blocks[1:]):
            table = replace(table, frame=table.frame.assign(id=_name(block)))
        tables.append(_with_notes(path, table, block, options))
    understood = dict.fromkeys(line for table in tables for line in table.understood)
    whole = replace(
        tables[0],
        frame=pd.concat([table.frame for table in tables]),
        understood=(f"{len(blocks):,} test(s), each with its own labelled values.", *understood),
        warnings=tuple(warning for table in tables for warning in table.warnings),
    )
    return whole, all(
        block.curve or any(UNTRANSLATED.search(note.label) for note in block.notes)
        for block in blocks
    )


def _name(block: Block) -> str:
    if note := block.stated.get("id"):
        return note.value
    return f"{block.sheet}, line {block.line}" if block.sheet else f"line {block.line}"


def _noted(path: str | Path, blocks: list[Block], options: TableOptions) -> Table:
    """The blocks' values, read as the rows of a table."""
    records, labels = [], {}
    for block in blocks:
        record = {"id": _name(block)}
        for name, note in block.stated.items():
            record[f"{name} [{note.meaning.unit}]" if note.meaning.unit else name] = note.value
            labels[name] = note.label
        records.append(record)
    headers = list(dict.fromkeys(header for record in records for header in record))
    rows = [
        (block.line, [record.get(header, "") for header in headers])
        for block, record in zip(blocks, records, strict=True)
    ]
    units = {name: unit for name, unit in options.units.items() if name in labels}
    plain = TableOptions(decimal=options.decimal, units=units)
    table = read_rows(str(path), headers, rows, COLUMNS, plain)
    told = tuple(f"{name}: {quote(label)}." for name, label in labels.items())
    return replace(table, headers=table.headers | labels, understood=told)


def _with_notes(path: str | Path, table: Table, block: Block, options: TableOptions) -> Table:
    """What is noted above a table holds for each of its rows, unless it has a column for it."""
    known = set(table.frame.dropna(axis=1, how="all"))
    known |= {"temp_cell"} if "temp_module" in known else set()
    wanted = {*_CIRCUMSTANCES, *(["time"] if block.curve else [])} - known
    notes = [note for note in block.notes if note.meaning.name in wanted]
    if not notes:
        return table
    noted = _noted(path, [replace(block, notes=notes)], options)
    values = noted.frame.drop(columns="id").iloc[0].to_dict()
    understood = (*table.understood, *noted.understood)
    return replace(table, frame=table.frame.assign(**values), understood=understood)


def _with_short_headers(
    headers: list[str], options: TableOptions, not_numbers: Sequence[str] = ()
) -> TableOptions:
    """Beside I-V results, even `E` and `Tc` name the conditions."""
    found = {c.name for c in COLUMNS if any(match(h, c) for h in headers)} | {*options.columns}
    found |= {"temp_module"} if "temp_cell" in found else set()
    free = [
        (meaning.rank, index, meaning.name)
        for index, header in enumerate(headers)
        if (meaning := meaning_of(header))
        and header not in ("t", *not_numbers)
        and header not in options.columns.values()
        and not any(match(header, column) for column in COLUMNS)
    ]
    short = {
        name: f"column {index + 1}" if headers.count(headers[index]) > 1 else headers[index]
        for _, index, name in sorted(free, reverse=True)
        if name in _CIRCUMSTANCES and name not in found
    }
    return options.model_copy(update={"columns": short | options.columns})


def _results_or_curves(path: str | Path, options: TableOptions) -> tuple[Table, bool]:
    layout = layout_of(path, (*COLUMNS, VOLTAGE, CURRENT), options)
    headers = layout.headers
    # Over words, `E` may be a grade, and `Modules` or `Strings` their names.
    examples = map(layout.examples, range(len(headers)))
    words = [
        header
        for header, cells in zip(headers, examples, strict=True)
        if cells and not any(map(is_number, cells))
    ]
    columns = [
        column
        for column in COLUMNS
        if column not in COUNTS
        or column.name in options.columns
        or not any(match(header, column) for header in words)
    ]
    named = {c.name for c in COLUMNS if any(match(h, c) for h in headers)} | {*options.columns}
    has_points = any(name.removesuffix("_stc") in ("isc", "voc", "imp", "vmp") for name in named)
    is_asked = {VOLTAGE.name, CURRENT.name} & options.columns.keys()
    pairs = curve_columns(headers, options) if is_asked or not has_points else []
    options = options if pairs[1:] else _with_short_headers(headers, options, words)
    if pairs:
        try:
            return read_curves(path, partial(read_table, path), pairs, options), True
        except InputError:
            # Beside a power, they may be each module's own at its maximum.
            if is_asked or not named & {"power", "power_stc"}:
                raise
            table = read_table(path, columns, options)
            if "id" not in table.frame or table.frame["id"].duplicated().mean() > 0.8:
                raise
            return table, False
    return read_table(path, columns, options), False


def _stc_first(
    sweeps: pd.DataFrame, options: TableOptions, understood: list[str]
) -> tuple[pd.DataFrame, bool]:
    """Where the tracer has translated the values, its own are used, and never beside raw ones."""
    stc = {f"{c.name}_stc": c.name for c in _POINTS if f"{c.name}_stc" in sweeps}
    raw = [column.name for column in _POINTS if column.name in sweeps]
    has_raw_power = "power" in raw or {"vmp", "imp"} <= {*raw}
    has_conditions = any(column.name in sweeps for column in CONDITIONS)
    stated = sweeps.reindex(columns=["power_stc"])["power_stc"].dropna()
    is_round = 0 < 2 * stated.nunique() <= len(stated) and (stated % _RATING_STEP_W == 0).all()
    if (
        has_raw_power
        and is_round
        and (not has_conditions or (len(stated) > 2 and stated.nunique() == 1))
    ):
        understood.append("The STC power is round and repeats, so it is taken as the nameplate.")
        return sweeps.drop(columns=[*stc]), False
    is_chosen = "power" in options.columns and "power_stc" not in options.columns
    if is_chosen or not ("power_stc" in stc or {"vmp_stc", "imp_stc"} <= stc.keys()):
        alone = {name: plain for name, plain in stc.items() if plain not in raw}
        sweeps = sweeps if has_conditions else sweeps.rename(columns=alone)
        return sweeps.drop(columns=[*stc], errors="ignore"), False
    is_outdoors = has_conditions or (has_raw_power and "power_stc" in stc)
    unused = [name for name in raw if is_outdoors or name in stc.values()]
    if unused:
        understood.append(f"The values at STC are used, and not {quote(*unused)} as measured.")
    return sweeps.drop(columns=unused).rename(columns=stc), True


def _dates(path: str | Path, written: pd.Series, options: TableOptions) -> dict[str, pd.Series]:
    """Read only where they can matter, so that a clock's time or a remark is never refused."""
    text = written.dropna().astype(str)
    if text.str.fullmatch(r"(19|20)\d\d").all():
        return {"time": pd.to_datetime(written, format="%Y")}
    lines = {cell: int(line) for line, cell in zip(text.index, text, strict=True)}
    # Tests in different sheets may share a line.
    numbers = lines.values() if len({*lines.values()}) == len(lines) else range(1, len(lines) + 1)
    rows = [(number, [cell]) for number, cell in zip(numbers, lines, strict=True)]
    plain = TableOptions(date_order=options.date_order, time_zone=options.time_zone)
    try:
        table = read_rows(str(path), ["time"], sorted(rows), [replace(DATE, kind="time")], plain)
    except InputError:
        years = text.str.extract(r"(?<!\d)((?:19|20)\d\d)(?!\d)|^\d+[./-]\d+[./-](\d\d)\b")
        if years.nunique().max() > 1:
            raise
        return {}
    times = pd.to_datetime(table.frame["time"], utc=True)
    in_order = times.reindex(written.map({cell: number for number, (cell,) in rows}))
    return {"time": in_order.set_axis(written.index)}
