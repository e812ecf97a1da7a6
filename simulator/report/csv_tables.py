"""A Document's tables as CSV files."""

import csv
import io
import re
from datetime import date

from simulator.report.document import Cell, Column, Document, Figures, Show, Table
from simulator.report.formatting import format_date, plain, printable, unique_name, with_unit

# Excel splits at semicolons in many countries, so a formula may also start after one.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_WINDOWS_DEVICES = [
    "con",
    "prn",
    "aux",
    "nul",
    *(f"{p}{n}" for p in ("com", "lpt") for n in range(10)),
]


def csv_files(document: Document) -> dict[str, bytes]:
    """Each table by a file name made from its title, such as `ranked-cases.csv`.

    Numbers are unrounded, a missing value is empty, and a byte-order mark tells Excel of UTF-8.
    """
    files: dict[str, bytes] = {}
    for section in document.all_sections:
        for part in section.shown(Show.CSV):
            table = _figures_table(part) if isinstance(part, Figures) else part
            if isinstance(table, Table):
                title = table.released_as or table.title or section.title
                slug = "-".join(re.findall(r"[^\W_]+", title.lower()))
                stem = unique_name(slug or "table", [*files, *_WINDOWS_DEVICES], 60, "-{}")
                files[stem] = _csv_bytes(table)
    return {f"{stem}.csv": content for stem, content in files.items()}


def _figures_table(figures: Figures) -> Table:
    rows = [[c.released_as or c.heading, v, c.unit] for c, v in figures.items if Show.CSV in c.show]
    return Table(figures.title, [Column("Figure"), Column("Value"), Column("Unit")], rows)


def _csv_bytes(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_field(with_unit(c.released_as or c.heading, c.unit)) for c in table.columns)
    writer.writerows(map(_field, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _field(cell: Cell) -> str | float | None:
    value = plain(cell)
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", printable(value))
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return format_date(value) if isinstance(value, date) else value
