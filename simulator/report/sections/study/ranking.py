"""Rows that a workbook sorts again when its inputs change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from simulator.report.document import Cell, Column, Formula, Show, Table
from simulator.report.formatting import plain

_NOTE = "Workings that keep the ranking in order when inputs change. Ties keep the run's order."


@dataclass(frozen=True)
class Ranking:
    """`rows` are in the run's order, highest `by` first. `name` starts the workbook's names."""

    name: str
    columns: Mapping[str, Column]
    rows: Sequence[Mapping[str, Cell]]
    by: str

    def cell(self, key: str, rank: int) -> Formula:
        """The cell of whichever row has this rank now, from 1."""
        expression = f"INDEX({self.name}_{key},MATCH({rank},{self.name}_rank_now,0))"
        return Formula(expression, plain(self.rows[rank - 1][key]))

    def cells(self, key: str, most: int | None = None) -> list[Formula]:
        return [self.cell(key, rank) for rank in range(1, len(self.rows[:most]) + 1)]

    def sorted_rows(self, keys: Sequence[str], most: int | None = None) -> list[Sequence[Cell]]:
        return list(zip(*(self.cells(key, most) for key in keys), strict=True))

    def workings(self, title: str) -> Table:
        """The table that the cells look up. The document must hold it."""
        columns = {
            **self.columns,
            "rank_as_run": Column("Rank as run", kind="count"),
            "rank_now": Column("Rank now", kind="count"),
        }
        named = [
            replace(column, range_name=f"{self.name}_{key}", show=Show.WORKBOOK)
            for key, column in columns.items()
        ]
        rows = [
            [*(row[key] for key in self.columns), rank, self._rank_now(rank)]
            for rank, row in enumerate(self.rows, 1)
        ]
        return Table(title, named, rows, note=_NOTE, show=Show.WORKBOOK)

    def _rank_now(self, rank: int) -> Formula:
        values = f"{self.name}_{self.by}"
        every, own = f"ROUND({values},4)", f"ROUND(INDEX({values},{rank}),4)"
        ahead = f"({every}>{own})+({every}={own})*({self.name}_rank_as_run<={rank})"
        return Formula(f"SUMPRODUCT({ahead})", rank)
