"""The neutral form of every report. A story builds it; each renderer shows it in its own way.

    Document(
        title="Degradation of roof 2",
        findings=["The plant loses 0.91 % a year, nearly twice the published median."],
        summary=[Table("Rates", [Column("Method"), Column("Rate", "%/year", "percent")], rows)],
        sections=[Section("Methods", [Paragraph("...")])],
    )

All text is plain: give users' text as it is, and the renderers keep it harmless. Give numbers
unrounded, and percentages as 12.5, not 0.125. None, NaN and infinity are missing values.
`formatting.format_number` writes a number for a sentence.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date
from enum import Flag, auto
from typing import Any, Literal

from simulator.errors import Problem

Kind = Literal[
    "text", "year", "count", "energy", "money", "price", "percent", "number", "exact", "date"
]
"""Decimals by default: none for year, count, energy and money; 4 for price; 2 for percent and
number; as many as it has for exact, which suits inputs. Text may stand in a column of any kind."""


class Show(Flag):
    """Where a part, or a table's column, appears. Charts never appear in the terminal or CSV."""

    TERMINAL = auto()
    WORKBOOK = auto()
    PAGE = auto()
    CSV = auto()
    SHEETS = WORKBOOK | CSV
    FILES = SHEETS | PAGE
    EVERYWHERE = TERMINAL | FILES


Reader = Literal["investor", "analyst", "workings"]
Value = str | float | bool | date | None


@dataclass(frozen=True)
class Formula:
    """A workbook formula, without its `=`, and its present value, which is shown elsewhere."""

    expression: str
    value: Value


Cell = Value | Formula
Values = Sequence[Cell] | Any
"""A list, numpy vector or pandas series of cells."""


@dataclass(frozen=True)
class Paragraph:
    """Running text, under an optional small heading."""

    text: str | Formula
    _: KW_ONLY
    title: str = ""
    show: Show = Show.FILES


@dataclass(frozen=True)
class Column:
    """A table's column. The unit of money is its currency."""

    heading: str
    unit: str = ""
    kind: Kind = "text"
    _: KW_ONLY
    decimals: int | None = None
    missing: str = "–"
    """Stands for a missing value: "never", for a payback."""
    show: Show = Show.EVERYWHERE
    is_code: bool = False
    """Text in a fixed-width font, with its spaces kept."""
    range_name: str = ""
    """A name in the workbook for this column's cells, which formulas may use."""
    released_as: str = ""
    """The heading that CSV files keep, since programs read them."""


@dataclass(frozen=True)
class Table:
    """Rows of cells. A long one gets a sheet of its own, and folds away on the page."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    note: str | Formula = ""
    show: Show = Show.FILES
    is_detail: bool = False
    """Treat it as long, however few rows it has."""
    released_as: str = ""
    """The title that still names its CSV file."""

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"Each row of {self.title!r} needs {len(self.columns)} cells")

    def only(self, medium: Show) -> "Table":
        """The table without the columns that `medium` does not show."""
        kept = [index for index, column in enumerate(self.columns) if medium in column.show]
        if len(kept) == len(self.columns):
            return self
        columns = [self.columns[index] for index in kept]
        rows = [[row[index] for index in kept] for row in self.rows]
        return replace(self, columns=columns, rows=rows)


@dataclass(frozen=True)
class Figures:
    """A few headline numbers, each described by a Column: tiles on the page, a list elsewhere."""

    title: str
    items: Sequence[tuple[Column, Cell]]
    _: KW_ONLY
    show: Show = Show.FILES


@dataclass(frozen=True)
class Axis:
    """A chart's scale. An x axis of kind "date" takes dates or timestamps."""

    title: str
    unit: str = ""
    kind: Kind = "number"
    _: KW_ONLY
    decimals: int | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Series:
    """A line or a cloud of points."""

    name: str
    x: Values
    y: Values
    _: KW_ONLY
    draw: Literal["line", "points", "line_and_points"] = "line"
    colour: int | None = None
    """0 is black, for the baseline; 1, 2, ... are the palette; `palette.LIMIT` is for a limit.
    By default the series' place."""
    band: tuple[Values, Values] | None = None
    """Low and high values at each x, such as a confidence interval."""
    labels: Sequence[str] = ()
    """A name for each point, shown on hovering."""


@dataclass(frozen=True)
class ReferenceLine:
    """A labelled line across a chart, at this value of one axis."""

    label: str
    value: float
    axis: Literal["x", "y"] = "y"


@dataclass(frozen=True)
class Chart:
    """What all charts have. Use one of those below."""

    title: str
    _: KW_ONLY
    note: str = ""
    show: Show = Show.FILES


@dataclass(frozen=True)
class XYChart(Chart):
    """A line or scatter chart, as each series' `draw` says."""

    x: Axis
    y: Axis
    series: Sequence[Series]
    references: Sequence[ReferenceLine] = ()


@dataclass(frozen=True)
class Bars:
    """One value for each category. `colour` is as in Series."""

    name: str
    values: Values
    colour: int | None = None


@dataclass(frozen=True)
class BarChart(Chart):
    """Several series are grouped unless `stacked`. Horizontal bars run from the top down."""

    categories: Values
    axis: Axis
    series: Sequence[Bars]
    horizontal: bool = True
    stacked: bool = False
    category_title: str = ""

    @property
    def has_one_bar_each(self) -> bool:
        """Whether the series only colour the categories, each having None for the others'."""
        rows = zip(*(series.values for series in self.series), strict=True)
        return all(sum(value is not None for value in row) <= 1 for row in rows)


@dataclass(frozen=True)
class Tornado(Chart):
    """The result with each input at its low and its high value, from the top down as given."""

    categories: Sequence[str]
    axis: Axis
    base: float
    low: Bars
    high: Bars

    @property
    def straddles(self) -> bool:
        """Whether each pair of bars can share a row without one hiding the other."""
        pairs = zip(self.low.values, self.high.values, strict=True)
        known: list[Any] = [p for p in pairs if all(isinstance(end, int | float) for end in p)]
        return not any((low - self.base) * (high - self.base) > 0 for low, high in known)


@dataclass(frozen=True)
class HeatMap(Chart):
    """`values[row][column]`, darker where higher. Keep it to a few hundred columns."""

    rows: Sequence[str]
    columns: Sequence[str]
    values: Sequence[Values] | Any
    axis: Axis
    column_title: str = ""


@dataclass(frozen=True)
class SiteMap(Chart):
    """Points on the ground, darker and larger where the value is higher. Only the page has it."""

    latitudes_deg: Sequence[float]
    longitudes_deg: Sequence[float]
    values: Sequence[float]
    measure: Column
    labels: Sequence[str]


Part = Paragraph | Table | Figures | Chart


@dataclass(frozen=True)
class Section:
    """A heading on the page and a sheet in the workbook: keep the title within 31 characters."""

    title: str
    parts: Sequence[Part]
    _: KW_ONLY
    is_background: bool = False
    """Assumptions, methods and the like, which the page tells after all the results."""
    reader: Reader = "analyst"
    """The group of a workbook's tabs that it stands in."""

    def shown(self, medium: Show) -> Iterator[Part]:
        """The parts that `medium` shows. A table without rows is shown nowhere."""
        for part in self.parts:
            if medium not in part.show:
                continue
            if not isinstance(part, Table):
                yield part
            elif len(part.rows):
                yield part.only(medium)


CachedValues = Mapping[str, Mapping[str, Value]]
"""Formulas' present values, by sheet title and then by cell, such as "B7"."""


@dataclass(frozen=True)
class LiveSheets:
    """Sheets of formulas that other code writes, and that any Formula may refer to."""

    write: Callable[[Any], CachedValues]
    """Adds its sheets and names to an openpyxl workbook. Called before any other sheet is made."""
    after: Mapping[str, str] = field(default_factory=dict)
    """For a live sheet, by title, the section that it follows. The others are workings."""


@dataclass(frozen=True)
class Pin:
    """A place on a crew's map. One without coordinates is only listed."""

    folder: str
    name: str
    facts: Mapping[str, str]
    latitude_deg: float | None
    longitude_deg: float | None
    is_urgent: bool = False


@dataclass(frozen=True)
class Document:
    """A report. Everything but `sections` makes up its first page, "Summary"."""

    title: str
    _: KW_ONLY
    subtitle: str = ""
    findings: Sequence[str | Formula] = ()
    """Sentences in plain words, the main one first. Shown everywhere."""
    safety: Sequence[str] = ()
    """Dangers to people or property. Shown everywhere, and prominently."""
    warnings: Sequence[Problem] = ()
    """Shown everywhere, the terminal too."""
    summary: Sequence[Part] = ()
    """The key table and chart. Like any part, a table needs `show` to reach the terminal."""
    sections: Sequence[Section] = ()
    live: LiveSheets | None = None
    pins: Sequence[Pin] = ()
    """With any, the report also comes as KML."""
    sheet_notes: Mapping[str, str] = field(default_factory=dict)
    """What a sheet holds, by its title, for the workbook's list of contents."""

    @property
    def all_sections(self) -> list[Section]:
        return [Section("Summary", self.summary, reader="investor"), *self.sections]
