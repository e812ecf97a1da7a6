"""A weather file's lines as their publisher wrote them, whatever saved them since."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from simulator.errors import InputError
from simulator.readers.text import refusal
from simulator.readers.weather.reading import LABELS, QUANTITIES
from simulator.readers.weather.year import TYPICAL_YEAR
from simulator.scenario.schema.files import TableOptions
from simulator.scenario.schema.weather import Site

HEAD_ROWS = 60
BLANKS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--")


@dataclass(frozen=True)
class Document:
    """`rows` are the lines that hold anything, with commas between cells and decimal points."""

    path: Path
    options: TableOptions
    text: str

    @cached_property
    def rows(self) -> list[str]:
        return [row for _, row in self._numbered]

    @cached_property
    def line_numbers(self) -> list[int]:
        return [number for number, _ in self._numbered]

    @cached_property
    def head(self) -> list[str]:
        """The first of `rows`: enough to know the format by, without tidying the rest."""
        return [row for _, row in islice(self._tidied(), HEAD_ROWS)]

    @cached_property
    def _numbered(self) -> list[tuple[int, str]]:
        return list(self._tidied())

    def _tidied(self) -> Iterator[tuple[int, str]]:
        lines = self.text.split("\n")
        filled = [line for line in lines if len(line) > 12]
        sample = [line[:1000] for line in filled[len(filled) // 3 :: len(filled) // 61 + 1][:20]]
        counts = {mark: sum(line.count(mark) for line in sample) for mark in ";\t|"}
        separator = next((mark for mark in counts if counts[mark] > 2 * len(sample)), ",")
        cells = [cell for line in sample for cell in _cells(line, separator)]
        # Three digits after the mark could be thousands, so they do not vote.
        commas, points = (
            sum(bool(re.fullmatch(rf"-?\d+[{mark}](\d\d?|\d{{4,}})", cell)) for cell in cells)
            for mark in ",."
        )
        if commas == points:  # whole numbers throughout: only the header has decimals
            commas = int(separator != "," and bool(re.search(r"\d,\d", self.text[:2000])))
            points = 0
        decimal = self.options.decimal or ("," if commas > points else ".")
        for number, line in enumerate(lines, 1):
            if (row := _tidy(line, separator, decimal)) and not row.startswith(("sep=", "#")):
                yield number, row

    def find(self, pattern: str) -> int | None:
        """The first row of the head that starts so, in any letter case."""
        return next(
            (i for i, row in enumerate(self.head) if re.match(pattern, row[:3000], re.I)), None
        )

    def words(self, row: int) -> list[str]:
        """A row's cells, in a format that parts them with blanks until a spreadsheet saves it."""
        return re.split(r" *, *| +", self.rows[row])

    def columns(self, names: Sequence[str], first: int) -> pd.DataFrame:
        """The `words` of the rows from `first` on, but for a note under them."""
        last = len(self.rows)
        while last > first and not re.match(r"-?\d", self.rows[last - 1]):
            last -= 1
        records = [self.words(row) for row in range(first, last)]
        for row, record in enumerate(records, first):
            if len(record) != len(names):
                raise self.refusal(
                    f"This record has {len(record)} values, where {len(names)} are expected.",
                    "Correct the line, or export the file again.",
                    row,
                )
        table = pd.DataFrame(records, columns=list(names))
        return table.loc[:, ~table.columns.duplicated()]

    def typical_times(
        self, month: pd.Series, day: pd.Series, hours: pd.Series, first: int
    ) -> pd.DatetimeIndex:
        """Stamps without a zone, for the records of a year that has no number."""
        parts = pd.DataFrame({"month": month, "day": day}).apply(pd.to_numeric, errors="coerce")
        leap = ((parts["month"] == 2) & (parts["day"] == 29)).any()
        days = pd.to_datetime(parts.assign(year=TYPICAL_YEAR - int(leap)), errors="coerce")
        hours = pd.to_numeric(hours, errors="coerce")
        times = days + pd.to_timedelta((hours.where(hours.between(0, 25)) * 60).round(), unit="min")
        if times.hasnans:
            row = first + int(times.isna().argmax())
            raise self.refusal("This record's date or hour does not exist.", "Correct it.", row)
        return pd.DatetimeIndex(times)

    def refusal(self, message: str, remedy: str, row: int | None = None) -> InputError:
        return refusal(self.path, message, remedy, None if row is None else self.line_numbers[row])

    def place(self, row: int | None, *cells: object) -> Site:
        """From a header's latitude, longitude, altitude and hours from UTC, in that order."""
        names = ("latitude_deg", "longitude_deg", "altitude_m", "utc_offset_hours")
        stated = {name: cell for name, cell in zip(names, cells, strict=False) if cell is not None}
        try:
            return Site.model_validate(stated)
        except ValidationError as error:
            name = str(error.errors()[0]["loc"][0])
            raise self.refusal(
                f"The header's {name.rsplit('_', 1)[0].replace('_', ' ')} "
                + (f"{stated[name]!r} is not possible." if name in stated else "is missing."),
                "Correct it, or download the file again.",
                row,
            ) from None

    def frame(self, data: pd.DataFrame, times: pd.DatetimeIndex, first: int) -> pd.DataFrame:
        """A table, read from row `first` on, as a `Reading` holds it."""
        found = {"time": times.array}
        for name in (name for name in QUANTITIES if name in data):
            found[name] = pd.to_numeric(data[name], errors="coerce").to_numpy(dtype=float)
            for row in np.flatnonzero(np.isnan(found[name]) & data[name].notna().to_numpy()):
                cell = str(data[name].iloc[row]).strip()
                if cell.lower() not in BLANKS:
                    raise self.refusal(
                        f"The {LABELS[name]} {cell[:40]!r} is not a number.",
                        "Correct it, or leave it empty to have it filled.",
                        first + int(row),
                    )
        return pd.DataFrame(found, index=self.line_numbers[first : first + len(data)])


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line or len(line) > csv.field_size_limit():
        return [cell.strip() for cell in line.split(separator)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    # A spreadsheet that expected another separator saves each whole line as one quoted cell.
    if len(cells) == 1 and separator in cells[0] and cells[0] != line:
        cells = next(csv.reader(cells, delimiter=separator))
    return [cell.strip() for cell in cells]


def _tidy(line: str, separator: str, decimal: str) -> str:
    if separator == "," and '"' not in line and " " not in line and line.isascii():
        return line.rstrip(",\t")
    cells = _cells(line.replace("−", "-"), separator)
    return ",".join(_plain(cell, decimal) for cell in cells).rstrip(",")


_GROUPED = {
    ".": re.compile(r"-?[1-9]\d{0,2}([,'\s]\d{3})+(\.\d+)?"),
    ",": re.compile(r"-?[1-9]\d{0,2}([.'\s]\d{3})+(,\d+)?"),
}


def _plain(cell: str, decimal: str) -> str:
    """One cell without thousands marks or commas."""
    if len(cell) > 4 and _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    return cell.replace(",", "." if decimal == "," else " ").replace('"', "")
