"""A tracer's own export: for each test a block of labelled values, and perhaps its curve."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from simulator.errors import InputError
from simulator.readers.iv_columns import COUNTS
from simulator.readers.iv_curves import quantity_in
from simulator.readers.iv_labels import Note, is_point, meaning_of, notes_in, says_stc
from simulator.readers.table.cells.numbers import is_number
from simulator.readers.table.cells.sheets import Row, Sheet
from simulator.readers.table.columns.units import parse_unit
from simulator.readers.table.notes import Notes
from simulator.readers.table.reader import opened_sheets
from simulator.scenario.schema.files import TableOptions

_ROWS_SEARCHED = 300
_STANDARD = {
    "poa_global": re.compile(r"\s*1000([.,]0+)?(?![\d.,])"),
    **dict.fromkeys(("temp_module", "temp_cell"), re.compile(r"\s*25([.,]0+)?(?![\d.,])")),
}


@dataclass
class Block:
    line: int
    sheet: str | None = None
    notes: list[Note] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    curve: list[Row] = field(default_factory=list)
    title: str = ""
    """The row right above the curve's header, if it is one cell of words."""

    @property
    def stated(self) -> dict[str, Note]:
        """The best note of each quantity. Beside another value, a standard one is a reference."""
        ranked = sorted(self.notes, key=lambda note: (note.meaning.rank, _is_standard(note)))
        return {note.meaning.name: note for note in reversed(ranked)}

    @property
    def has_points(self) -> bool:
        return any(map(is_point, self.stated))


def _is_standard(note: Note) -> bool:
    return note.meaning.name in _STANDARD and bool(_STANDARD[note.meaning.name].match(note.value))


def read_blocks(path: str | Path, options: TableOptions) -> list[Block]:
    """Empty if the file is one plain table."""
    with opened_sheets(path, options, Notes(str(path))) as (sheets, _):
        found = []
        for sheet in sheets:
            try:
                head = list(islice(_filled(sheet), _ROWS_SEARCHED))
                if any(_heads_curve(head, at) for at in range(len(head))):
                    found.append(_blocks(list(_filled(sheet)), sheet.name))
                elif any(_heads_results(head, at) for at in range(len(head))):
                    return []
                elif any(is_point(note.meaning.name) for note in notes_in(head)):
                    found.append(_blocks(list(_filled(sheet)), sheet.name))
            except InputError:
                # Quotes that make no sense under one separator may under another.
                if sheet.name is not None:
                    raise
    found.sort(key=lambda blocks: -sum(len(b.stated) + 2 * bool(b.curve) for b in blocks))
    tests: list[Block] = []
    for blocks in found if found and sheets[0].name is not None else found[:1]:
        # A workbook may list the same tests in several sheets, in more or less detail.
        known = set(map(_identity, tests))
        tests += [block for block in blocks if block.curve or _identity(block) not in known]
    is_plain = len(tests) == 1 and not tests[0].notes
    return [] if is_plain else tests


def _identity(block: Block) -> tuple[str, ...]:
    stated = block.stated
    power = stated.get("power_stc") or stated.get("power")
    return tuple(note.value for note in (stated.get("id"), power) if note)


def _filled(sheet: Sheet) -> Iterator[Row]:
    for line, cells in sheet.rows():
        # Spaces also part the words of a label, as in `Ambient temperature: 20`.
        is_note = sheet.separator == " " and sum(map(is_number, cells)) == 1
        if "".join(cells).strip():
            yield line, [" ".join(cells)] if is_note and not is_number(cells[0]) else cells


def _is_over_number(rows: list[Row], at: int, index: int) -> bool:
    return any(any(map(is_number, cells[index : index + 1])) for _, cells in rows[at + 1 : at + 4])


def _heads_results(rows: list[Row], at: int) -> bool:
    cells = rows[at][1]
    return not any(map(is_number, cells)) and any(
        (meaning := meaning_of(cell))
        and is_point(meaning.name)
        and _is_over_number(rows, at, index)
        for index, cell in enumerate(cells)
    )


def _heads_curve(rows: list[Row], at: int) -> list[int]:
    """The columns of voltage and current, if this row is their header."""
    cells = rows[at][1]
    if any(map(is_number, cells)):
        return []
    meanings = [meaning.name for meaning in map(meaning_of, cells) if meaning]
    if any(is_point(name) and not name.startswith("power") for name in meanings):
        return []
    kinds = {index: kind for index, kind in enumerate(map(quantity_in, cells)) if kind}
    is_curve = len({*kinds.values()}) == 2 and all(_is_over_number(rows, at, i) for i in kinds)
    return list(kinds) if is_curve else []


def _blocks(rows: list[Row], sheet: str | None) -> list[Block]:
    blocks: list[Block] = []
    above: list[Row] = []
    at = 0
    while at < len(rows):
        line, headers = rows[at]
        columns = _heads_curve(rows, at)
        at += 1
        if not columns:
            above.append((line, headers))
            continue
        units = rows[at][1]
        if not any(map(is_number, units)) and any(map(parse_unit, units)):
            units = [unit.strip("[]() ") for unit in units] + [""] * len(headers)
            headers = [f"{h} [{u}]" if u else h for h, u in zip(headers, units, strict=False)]
            at += 1
        start = at
        while at < len(rows) and _is_in_curve(rows, at, columns):
            at += 1
        notes = list(notes_in(above))
        first = notes[0].line if notes else line
        last = [cell for _, cells in above[-1:] for cell in cells if cell.strip()]
        title = last[0] if len(last) == 1 and not re.search(r"\d", last[0]) else ""
        blocks.append(
            Block(first, sheet, notes, [h.strip() for h in headers], rows[start:at], title)
        )
        above = []
    if all("stc" in block.title.casefold() and says_stc(block.title) for block in blocks):
        for block in blocks:
            block.headers = [f"STC {h}" if quantity_in(h) else h for h in block.headers]
    if len(blocks) == 1:
        blocks[0].notes += notes_in(above)
        return blocks
    if blocks and _hand_back_footers(blocks, list(notes_in(above))):
        return _with_shared_counts(blocks)
    # Without a curve to end it, a test ends where a label comes again.
    rest: list[Block] = []
    for note in notes_in(above):
        if not rest or any(n.label == note.label and n.line < note.line for n in rest[-1].notes):
            rest.append(Block(note.line, sheet))
        rest[-1].notes.append(note)
    return _with_shared_counts(blocks + [block for block in rest if block.has_points])


def _hand_back_footers(blocks: list[Block], last: list[Note]) -> bool:
    """What is noted below the last curve and not above the first is noted below each."""
    names = {note.meaning.name for note in last}
    if not names or names & blocks[0].stated.keys():
        return False
    for block, below in zip(blocks, [*(block.notes for block in blocks[1:]), last], strict=True):
        block.notes = [note for note in block.notes if note.meaning.name not in names]
        block.notes += [note for note in below if note.meaning.name in names]
    return True


def _with_shared_counts(blocks: list[Block]) -> list[Block]:
    """A string's size that is given only above the first test holds for all."""
    for name in (column.name for column in COUNTS):
        if blocks and name in blocks[0].stated and not any(name in b.stated for b in blocks[1:]):
            for block in blocks[1:]:
                block.notes.append(blocks[0].stated[name])
    return blocks


def _is_in_curve(rows: list[Row], at: int, columns: list[int]) -> bool:
    """A row with a gap or a remark is, if the numbers go on below it."""

    def has_numbers(cells: list[str]) -> bool:
        filled = [cells[i] for i in columns if i < len(cells) and cells[i].strip()]
        return bool(filled) and all(map(is_number, filled))

    if has_numbers(rows[at][1]):
        return True
    goes_on = at + 1 < len(rows) and has_numbers(rows[at + 1][1])
    return goes_on and not _heads_curve(rows, at) and not any(notes_in(rows[at : at + 2]))
