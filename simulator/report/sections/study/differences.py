"""The inputs in which scenarios differ."""

from collections.abc import Sequence

from simulator.report.document import Cell, Column, Show, Table
from simulator.report.sections.study.common import short_paths
from simulator.report.sections.study.standings import Entrant
from simulator.study.comparison import Comparison

_MOST_IN_TERMINAL = 15
_NOTE = "As run. A dash means that the scenario does not give the key."


def difference_tables(comparison: Comparison, entrants: Sequence[Entrant]) -> list[Table]:
    """One for the files, and one for the terminal, which may be cut short."""
    rows = sorted(_rows(comparison), key=lambda row: None in row)
    named = [Column("Input"), *(Column(entrant.name) for entrant in entrants)]
    lettered = [Column("Input"), *(Column(entrant.money.letter) for entrant in entrants)]
    brief = [list(map(_brief, row)) for row in rows[:_MOST_IN_TERMINAL]]
    title, more = "Inputs that differ", len(rows) - _MOST_IN_TERMINAL
    cut = f"{more:,} more are in the workbook and the page." if more > 0 else ""
    return [
        Table(title, named, rows, note=_NOTE),
        Table(title, lettered, brief, note=cut, show=Show.TERMINAL),
    ]


def _brief(cell: Cell) -> Cell:
    is_monthly = isinstance(cell, str) and cell.count(", ") == 11
    return "12 values" if is_monthly else cell


def _rows(comparison: Comparison) -> list[list[Cell]]:
    """A case that some scenarios lack is one row, unless those that have it differ in it too."""
    studies = list(comparison.studies.values())
    paths = [short_paths(study) for study in studies]
    names = dict.fromkeys(name for study in studies for name in study.cases)
    held = {name: [name in study.cases for study in studies] for name in names}
    rows: list[list[Cell]] = []
    for key, *values in comparison.differences.itertuples():
        case = max((n for n in held if key.startswith(f"cases.{n}.")), key=len, default=None)
        if case and len({v for v, has in zip(values, held[case], strict=True) if has}) == 1:
            continue
        short = [own.get(value, value) for own, value in zip(paths, values, strict=True)]
        # Two files of one name in different folders must not look alike.
        rows.append([key, *(short if len(set(short)) == len(set(values)) else values)])
    lacking: list[list[Cell]] = [[f"cases.{n}", *has] for n, has in held.items() if not all(has)]
    return rows + lacking
