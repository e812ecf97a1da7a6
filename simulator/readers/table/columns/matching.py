"""Which of the file's columns holds each quantity."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from simulator.errors import InputError, Problem
from simulator.readers.table.cells.layout import Layout
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.text_column import is_missing
from simulator.readers.table.cells.wanted_cells import empty_columns
from simulator.readers.table.columns.headers import (
    Match,
    has_unit,
    match,
    resembles,
    same_header,
    unit_in,
)
from simulator.readers.table.columns.like_columns import Likeness, alone_as_whole, likeness
from simulator.readers.table.columns.requests import Column
from simulator.readers.table.columns.source import Source, best_source, column_choices, mostly
from simulator.readers.table.columns.time_columns import TIME_PARTS, time_source
from simulator.readers.table.columns.units import converts, parse_unit, wanted_unit
from simulator.readers.table.notes import Notes, choices_of, option, quote
from simulator.readers.table.time.stamps import is_date
from simulator.scenario.schema.files import TableOptions

_SHORTEST_ID_DIGITS = 7


def find_sources(
    layout: Layout, columns: Sequence[Column], options: TableOptions, notes: Notes
) -> dict[Column, Source]:
    """The columns found. Refuses a missing required one, and a choice that would be a guess."""
    names = [column.name for column in columns]
    for key, given in (("columns", options.columns), ("units", options.units)):
        if unknown := [name for name in given if name not in names]:
            raise notes.refusal(
                f"`{key}` names {quote(*unknown)}, which is not read from this file.",
                f"The quantities are {', '.join(names)}.",
            )
    each = [column for column in columns if column.several == "each"]
    patterns = {c.name for c in each if "*" in options.columns.get(c.name, "")}
    chosen = {
        name: column_headed(header, layout, partial(option, "columns", quantity=name), notes, name)
        for name, header in options.columns.items()
        if name not in patterns
    }
    single = [column for column in columns if column not in each]
    claims = _claims(layout, [c for c in single if c.name not in chosen], set(chosen.values()))
    # `String 1` and `Inverter (kWh)` head a part's numbers, and not a column of names.
    for column in (c for c in claims if each and c.kind == "text"):
        claims[column] = {
            index: found
            for index, found in claims[column].items()
            if not (
                found.is_loose
                or has_unit(layout.headers[index])
                or parse_unit(layout.unit_row[index])
            )
        }
    taken = {*chosen.values(), *(index for claim in claims.values() for index in claim)}

    sources: dict[Column, Source] = {}
    for column in sorted(each, key=lambda column: column.any_header):
        if column.name in chosen:
            likes = {chosen[column.name]: Likeness("", 0, True)}
        elif column.name in patterns:
            likes = _fitting(options.columns[column.name], column, layout, notes)
        else:
            likes = _likes(layout, column, taken)
        if likes:
            sources[column] = Source(tuple(likes), likes=tuple(likes.values()))
            taken.update(likes)
    for column in sorted(single, key=lambda column: column.kind != "time"):
        claim = {chosen[column.name]: Match(False, 0)} if column.name in chosen else claims[column]
        if column.kind == "time":
            source = time_source(layout, column, claim, column.name in chosen, taken, notes)
        elif column.kind == "number" and column.name not in chosen:
            source = _number_source(layout, column, claim, taken, notes)
        else:
            source = best_source(layout, column, claim, notes) if claim else None
        if source:
            sources[column] = source
            taken.update(source.indexes)
    _report_absent(layout, [c for c in columns if c not in sources], taken, notes)
    return {column: sources[column] for column in columns if column in sources}


def column_headed(
    given: str,
    layout: Layout,
    setting: Callable[[str], str],
    notes: Notes,
    quantity: str | None = None,
) -> int:
    """The column that an option names. `setting` spells that option for any header, and
    `quantity` is its key in `columns`."""
    indexes = range(len(layout.headers))
    found = [i for i in indexes if given.strip() in (layout.headers[i], f"column {i + 1}")] or [
        i for i in indexes if same_header(given, layout.label(i))
    ]
    if len(found) > 1:
        raise notes.refusal(
            f"{len(found)} columns are headed {quote(given)}.",
            f"Choose by position, as in {setting(f'column {found[0] + 1}')}.",
            layout.header_line,
            choices_of("columns", (f"column {i + 1}" for i in found), quantity) if quantity else (),
        )
    if not found:
        raise notes.refusal(
            f"No column is headed {quote(given)}. {_listing(layout)}",
            f"Correct {setting('HEADER')}.",
            layout.header_line,
        )
    return found[0]


def _likes(layout: Layout, column: Column, taken: set[int]) -> dict[int, Likeness]:
    """The free columns of numbers that are named for the quantity, or are in a unit of it."""
    found = {}
    for index, header in enumerate(layout.headers):
        unit = parse_unit(layout.unit_row[index]) or unit_in(header, column)
        cells = layout.examples(index)
        is_time = mostly(is_date, cells) or (not unit and any(match(header, p) for p in TIME_PARTS))
        is_other = unit is not None and not converts(unit, wanted_unit(column.unit))
        is_text = bool(cells) and not mostly(lambda cell: any(map(str.isdigit, cell)), cells)
        is_free = not (index in taken or is_time or is_other or is_text)
        if is_free and (like := likeness(header, column, unit is not None)):
            found[index] = like
    # A unit that is not understood is refused, but not for the sake of a column that can be spared.
    cells_below = {index: layout.unit_row[index].strip("[]() ") for index in found}
    clear = {i: found[i] for i, cell in cells_below.items() if is_missing(cell) or parse_unit(cell)}
    return alone_as_whole(clear or found)


def _fitting(pattern: str, column: Column, layout: Layout, notes: Notes) -> dict[int, Likeness]:
    """The columns whose headers fit a pattern, each a part named by what the * stands for."""
    start, _, end = pattern.partition("*")
    fits = re.compile(f"{re.escape(start)}(.+){re.escape(end)}", re.IGNORECASE).fullmatch
    found = {
        index: Likeness(fit[1].strip(), 0, True)
        for index in range(len(layout.headers))
        if (fit := fits(layout.label(index))) and not mostly(is_date, layout.examples(index))
    }
    if not found:
        raise notes.refusal(
            f"No column is headed like {quote(pattern)}. {_listing(layout)}",
            f"Correct {option('columns', 'HEADER', column.name)}.",
            layout.header_line,
        )
    return found


def _claims(
    layout: Layout, columns: Sequence[Column], reserved: set[int]
) -> dict[Column, dict[int, Match]]:
    """Each header goes to the one quantity that it matches best."""
    claims: dict[Column, dict[int, Match]] = {column: {} for column in columns}
    for index, header in enumerate(layout.headers):
        matches = [(column, found) for column in columns if (found := match(header, column))]
        if matches and index not in reserved:
            column, found = min(matches, key=lambda pair: (pair[1].is_loose, pair[1].alias))
            claims[column][index] = found
    return claims


def _number_source(
    layout: Layout, column: Column, claim: dict[int, Match], taken: set[int], notes: Notes
) -> Source | None:
    """The best named column, or else the only one of numbers. An empty one gives way to any."""
    with_unit, bare = _unnamed_numbers(layout, column, taken) if column.any_header else ([], [])
    rivals = [*claim, *with_unit]
    empty = empty_columns(layout, rivals, notes) if len(rivals) > 1 else set()
    filled = {index: found for index, found in claim.items() if index not in empty}
    unnamed = [index for index in with_unit if index not in empty] or ([] if claim else bare)
    chosen = filled or dict.fromkeys(unnamed, Match(True, 0)) or claim
    if passed_over := [layout.label(index) for index in claim if index not in chosen]:
        notes.tell(f"{quote(*passed_over)} is empty, and is passed over.")
    return best_source(layout, column, chosen, notes) if chosen else None


def _unnamed_numbers(
    layout: Layout, column: Column, taken: set[int]
) -> tuple[list[int], list[int]]:
    """The free columns in a unit of the quantity, and those of numbers with no unit."""
    wanted, with_unit, bare = wanted_unit(column.unit), [], []
    for index, header in enumerate(layout.headers):
        if index in taken or any(match(header, part) for part in TIME_PARTS):
            continue
        cells = layout.examples(index)
        unit = unit_in(header, column) or parse_unit(layout.unit_row[index])
        is_quantity = mostly(is_number, cells) and not (layout.headers[1:] and _is_label(cells))
        if unit and converts(unit, wanted) and (is_quantity or not cells):
            with_unit.append(index)
        elif unit is None and is_quantity:
            bare.append(index)
    return with_unit, bare


def _is_label(cells: list[str]) -> bool:
    """Whether the numbers count the rows, or are a meter's number."""
    cells = [cell.strip(" =\"'") for cell in cells]
    counts = any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))
    is_id = len(set(cells)) == 1 and cells[0].isdigit() and len(cells[0]) >= _SHORTEST_ID_DIGITS
    return len(cells) > 2 and (counts or is_id)


def _listing(layout: Layout) -> str:
    if layout.header_line is None:
        return "The file has no header; its columns are called 'column 1', 'column 2' and so on."
    return f"The headers are {quote(*filter(None, layout.headers))}."


def _report_absent(layout: Layout, absent: list[Column], taken: set[int], notes: Notes) -> None:
    problems: list[Problem] = []
    unused = [index for index in range(len(layout.headers)) if index not in taken]
    for column in absent:
        alike = [index for index in unused if resembles(layout.headers[index], column)]
        near = [layout.headers[index] for index in alike]
        remedy = option("columns", near[0] if near else "HEADER", column.name)
        if column.required:
            names = quote(column.name, *column.aliases[:3])
            message = f"No column holds {column.name}, under a name such as {names}. "
            message += _listing(layout)
            fits = {"number": is_number, "time": is_date, "text": bool}[column.kind]
            able = alike or [index for index in unused if mostly(fits, layout.examples(index))]
            problems += notes.refusal(
                message,
                f"Add one, or name it: {remedy}.",
                layout.header_line,
                column_choices(layout, column, able),
            ).problems
        elif near and column.kind == "number":
            notes.warn(
                f"{quote(*near, shown=3)} is not read, though it may hold {column.name}.",
                f"If it does, set {remedy}.",
                layout.header_line,
                column_choices(layout, column, alike),
            )
    if problems:
        raise InputError(*problems)
