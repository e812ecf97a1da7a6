"""The unit that a file gives a column: in or under its header, in a column, or in a title."""

import re
from itertools import pairwise

import pandas as pd

from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.numbers import NumberColumn
from simulator.readers.table.cells.text_column import Cells, is_missing, is_no_number
from simulator.readers.table.columns.headers import unit_in
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.units import (
    Unit,
    converts,
    parse_unit,
    tokens,
    unit_choices,
    units_of,
    wanted_unit,
)
from simulator.readers.table.notes import Notes, choices_of, in_yaml, option, quote

_UNIT_WORD = re.compile(
    r"units?|uom|\w*(einheit|enhe[dt]|eenheid)|unidade?|unit[ae]|yksikko\w*|jednostka",
    re.IGNORECASE,
)
# Not after a number, where it would be a fee's.
_PRICE_UNIT = re.compile(r"(?<![\d.,] )(?<![\w.,])[^\s\d(\[/]+ ?/ ?[kM]Wh", re.IGNORECASE)


def unit_column(column: Column, index: int, layout: Layout) -> int | None:
    """The column that gives each row's unit, where the quantity's own header gives none."""
    if not column.unit or layout.unit_row[index] or unit_in(layout.headers[index], column):
        return None
    others = range(len(layout.headers)) if column.any_header else ()
    for other in (index + 1, *others):
        is_headed = other < len(layout.headers) and _is_about_units(layout.headers[other])
        if is_headed and any(_suitable(cell, column) for cell in layout.examples(other)):
            return other
    return None


def add_row_units(
    column: Column, numbers: NumberColumn, header: str, cells: Cells, notes: Notes
) -> None:
    """Give each of the numbers the unit that its row has in `cells`."""
    written = pd.Series([cell.strip() for cell in cells.texts()])
    written = written[[not is_no_number(cell) for cell in numbers.cells.texts()]]
    units = {cell: _suitable(cell, column) for cell in written.unique()}
    usual = next((cell for cell, unit in units.items() if unit), "UNIT")
    for cell, unit in units.items():
        rows = written.index[written == cell].to_numpy()
        if unit is None or unit.quantity != (units.get(usual) or unit).quantity:
            raise notes.refusal(
                f"{quote(header)} has {quote(cell)} here, and {quote(usual)} in other rows.",
                f"To read only those, set `rows: {{{in_yaml(header)}: {in_yaml(usual)}}}`.",
                int(numbers.lines[rows[0]]),
                choices_of("rows", (cell for cell in units if units[cell]), header),
            )
        numbers.units.append((unit, rows))


def _is_about_units(text: str) -> bool:
    return any(map(_UNIT_WORD.fullmatch, tokens(text)))


def _suitable(text: str, column: Column) -> Unit | None:
    wanted = wanted_unit(column.unit)
    units = (parse_unit(text), parse_unit(f"per {text}"))
    return next((unit for unit in units if unit and converts(unit, wanted)), None)


def _unit_above(column: Column, layout: Layout) -> Unit | None:
    """The one unit in lines such as `Unit: kWh` and `Prices in EUR/MWh`, or under `Unit`."""
    spellings: list[str] = []
    for _, cells in layout.preamble:
        line = " ".join(cells)
        name, *rest = re.split(r"[\s:=]+", line.strip("# "), maxsplit=1)
        spellings += rest if _is_about_units(name) else _PRICE_UNIT.findall(line)
    for (_, names), (_, cells) in pairwise(layout.preamble):
        spellings += [c for name, c in zip(names, cells, strict=False) if _is_about_units(name)]
    units = {_suitable(spelling, column) for spelling in spellings} - {None}
    return units.pop() if len(units) == 1 else None


def stated_unit(
    column: Column, index: int, layout: Layout, given: str | None, notes: Notes
) -> Unit | None:
    """The unit that the options, else the unit row, else the header or a title give a column."""
    wanted, cell = wanted_unit(column.unit), layout.unit_row[index].strip("[]() ")
    in_header = unit_in(layout.headers[index], column)
    in_file = parse_unit(cell) or in_header
    if in_file is None and column.any_header and unit_column(column, index, layout) is None:
        in_file = _unit_above(column, layout)
    if given is not None:
        unit = parse_unit(given)
        if unit and in_file and converts(in_file, wanted) and unit.factor != in_file.factor:
            notes.warn(
                f"{quote(layout.label(index))} is read in {unit.name}, as `units` says, though "
                f"the file says {in_file.name}."
            )
    elif in_file or is_missing(cell) or wanted is None or wanted.quantity == "ratio":
        unit = in_file
        if unit is None:
            return None
    else:
        unit = None
    if unit is None or not converts(unit, wanted):
        written = given or cell or (unit.name if unit else "")
        raise notes.refusal(
            f"{quote(written)}, given for {quote(layout.label(index))}, is not a unit of "
            f"{column.name}.",
            f"Set {option('units', 'UNIT', column.name)} to one of {unit_choices(wanted)}.",
            None if given else layout.header_line,
            choices_of("units", units_of(wanted), column.name),
        )
    return unit
