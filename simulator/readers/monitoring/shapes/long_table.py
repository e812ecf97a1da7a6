"""A table with one column of values, in which each row says what its value is."""

import re
from collections import Counter

import pandas as pd

from simulator.errors import Choice, InputError
from simulator.readers.monitoring.columns import (
    COLUMNS,
    INPUT,
    PART,
    POWER,
    STAMP,
    UNNAMED,
    is_flow,
)
from simulator.readers.monitoring.shapes.rebuilt import rebuilt
from simulator.readers.table.cells.layout import MAX_COLUMNS, Layout
from simulator.readers.table.cells.numbers import StoredNumber, is_number
from simulator.readers.table.cells.sheets import Row
from simulator.readers.table.cells.wanted_cells import read_wanted_cells
from simulator.readers.table.columns.headers import match, name_words, same_header, unit_in
from simulator.readers.table.columns.like_columns import likeness, names_quantity
from simulator.readers.table.columns.long_form import chosen_rows, dividing, label_columns
from simulator.readers.table.columns.matching import find_sources
from simulator.readers.table.columns.source import mostly
from simulator.readers.table.columns.units import parse_unit
from simulator.readers.table.notes import Notes, in_yaml, quote
from simulator.readers.table.time.stamps import is_clock, is_date
from simulator.scenario.schema.files import TableOptions

_ANY_VALUE = re.compile(
    r"(?i)_?(values?|val|state|quantity|reading|amount|volume|(mess)?wert|menge|valeur|valore?"
    r"|waarde|verdi|värde)\s*([\[(].*[\])])?"
)
_NO_VALUE = ("unavailable", "unknown")
_MANY_REPEATS = 0.25
_MOST_CELLS = 50_000_000


def side_by_side(layout: Layout, options: TableOptions, notes: Notes) -> Layout:
    """With a column for each register or sensor, and only the rows that `options` choose. Any
    other table stays as it is, as does one whose rows are plainly of the plant's parts."""
    value = _value_column(layout, options)
    times = _time_columns(layout, options, notes) if value is not None else []
    if value is None or not times:
        return layout
    is_bare = bool(_ANY_VALUE.fullmatch(layout.headers[value]))
    texts = [
        i for i in range(len(layout.headers)) if i not in (value, *times) and _labels(layout, i)
    ]
    if not (texts or is_bare):
        return layout
    told = Notes(notes.file)
    chosen = label_columns(layout, options.rows, told)
    wanted = read_wanted_cells(layout, sorted({value, *times, *texts, *chosen}), times[0], told)
    wanted = chosen_rows(wanted, chosen, layout, told)
    cells = pd.DataFrame({i: [c.strip() for c in own.texts()] for i, own in wanted.cells.items()})

    if not is_bare and cells[times].duplicated().mean() < _MANY_REPEATS:
        return layout  # One series, beside a status such as `Feed-in`.
    distinct = {i: [*filter(None, cells[i].unique()[:MAX_COLUMNS])] for i in texts}
    of_units = [i for i in texts if _are_units(layout.headers[i], distinct[i])]
    says_what = _names_a_quantity if is_bare else is_flow
    naming = [i for i in texts if i not in of_units and any(map(says_what, distinct[i]))][:1]
    others = [i for i in texts if i not in (*of_units, *naming)]
    telling = [*dividing(cells[[*times, *naming]], cells[others]), *naming]
    are_parts = all(_is_of_parts(layout.headers[i], options) for i in telling)
    if not (is_bare or naming) and are_parts:
        return layout
    notes.understood += told.understood
    notes.warnings += told.warnings

    own = parse_unit(layout.unit_row[value]) or unit_in(layout.headers[value], POWER)
    units = cells[of_units[0]] if of_units else pd.Series(own.name if own else "", cells.index)
    names = pd.Series("", cells.index)
    for index in telling:
        names = (names + " " + cells[index].str.removeprefix("sensor.")).str.strip()
    if telling:
        under = quote(*map(layout.label, telling))
        notes.tell(f"{under} says what each row holds: {quote(*names.unique(), shown=6)}.")
    if not naming:
        if not are_parts:
            _warn_of_parts(layout.unique_label(telling[0]), distinct[telling[0]], notes)
        names = names + " | power" if telling else names + UNNAMED
    # A register's unit may be left out where it has no value.
    units = units.where(units != "", units.groupby(names).transform("max"))
    headers = names + (" (" + units + ")").where(units != "", "")
    values = [
        StoredNumber(cell) if is_stored else "" if cell.lower() in _NO_VALUE else cell
        for cell, is_stored in zip(cells[value], wanted.stored[value], strict=True)
    ]
    columns, series = pd.factorize(headers)
    stamps = list(zip(*(cells[index] for index in times), strict=True))
    if len(series) > MAX_COLUMNS or len(series) * len(set(stamps)) > _MOST_CELLS:
        raise notes.refusal(
            f"The table holds {len(series):,} series, too many to set side by side.",
            "Choose some with `rows: {HEADER: VALUE}`. A * stands for any text.",
        )
    rows: dict[object, Row] = {}
    seen: Counter[object] = Counter()
    for line, stamp, column, cell in zip(
        wanted.lines.tolist(), stamps, columns, values, strict=True
    ):
        seen[stamp, column] += 1
        if (key := (stamp, seen[stamp, column])) not in rows:
            rows[key] = line, [*stamp, *[""] * len(series)]
        rows[key][1][len(times) + column] = cell
    heads = [*(layout.headers[index] for index in times), *series]
    return rebuilt(layout, heads, list(rows.values()), [layout.unit_row[i] for i in times])


def _value_column(layout: Layout, options: TableOptions) -> int | None:
    """The only column that is named for a quantity, or else the only one named like `Value`."""
    given = [header for name, header in options.columns.items() if name not in ("time", "part")]
    if any(same_header(name, header) for name in given for header in layout.headers):
        return None
    named = [
        index
        for index, header in enumerate(layout.headers)
        if not mostly(lambda cell: not any(map(str.isdigit, cell)), layout.examples(index))
        and (_is_output(layout, index) or _names_a_quantity(header))
    ]
    if named:
        return named[0] if len(named) == 1 and _is_output(layout, named[0]) else None
    bare = [i for i, header in enumerate(layout.headers) if _ANY_VALUE.fullmatch(header)]
    bare = [i for i in bare if any(map(is_number, layout.examples(i)))] or bare
    return bare[0] if len(bare) == 1 else None


def _is_output(layout: Layout, index: int) -> bool:
    unit = parse_unit(layout.unit_row[index]) or unit_in(layout.headers[index], POWER)
    return likeness(layout.headers[index], POWER, unit is not None) is not None


def _time_columns(layout: Layout, options: TableOptions, notes: Notes) -> list[int]:
    given = TableOptions(columns={k: v for k, v in options.columns.items() if k == "time"})
    try:
        return sorted(find_sources(layout, [STAMP], given, Notes(notes.file))[STAMP].indexes)
    except InputError:
        return []


def _labels(layout: Layout, index: int) -> bool:
    """Whether the column holds names or whole numbers that may be ids."""
    cells = layout.examples(index)
    return not (
        mostly(lambda cell: is_date(cell) or is_clock(cell), cells)
        or any(is_number(cell) and re.search("[.,]", cell) for cell in cells)
    )


def _are_units(header: str, labels: list[str]) -> bool:
    """The inverters A, C and F are not amperes and degrees."""
    units = [label for label in labels if parse_unit(label)]
    is_headed = bool({"unit", "units", "uom", "einheit"} & {*name_words(header)})
    return bool(units) and (is_headed or (units == labels and max(map(len, units)) > 1))


def _names_a_quantity(label: str) -> bool:
    return is_flow(label) or any(
        names_quantity(label, column) if column.several == "each" else match(label, column)
        for column in COLUMNS
        if column.kind == "number"
    )


def _is_of_parts(header: str, options: TableOptions) -> bool:
    return any(
        match(header, column) or same_header(options.columns.get(column.name, ""), header)
        for column in (PART, INPUT)
    )


def _warn_of_parts(header: str, labels: list[str], notes: Notes) -> None:
    notes.warn(
        f"{quote(*labels, shown=4)} under {quote(header)} are taken for parts of the plant, and "
        "added up.",
        f"If one is the output, set `rows: {{{in_yaml(header)}: {in_yaml(labels[0])}}}`.",
        choices=[Choice(label, ("rows", header), label) for label in labels[:25]],
    )
