"""Native Excel charts, and the sheet that holds their numbers."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from openpyxl.chart import BarChart as ExcelBars
from openpyxl.chart import ScatterChart
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series as ExcelSeries
from openpyxl.chart.series import SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Font,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
)
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.utils.datetime import to_excel

from simulator.report.document import (
    Axis,
    BarChart,
    Bars,
    Chart,
    Column,
    Formula,
    Series,
    Tornado,
    Values,
    XYChart,
)
from simulator.report.formatting import format_cell, numbers, plain, printable, with_unit
from simulator.report.palette import ACCENT, INK, MUTED, RULE, Pen, pen
from simulator.report.workbook.styles import FONT, Cells, add_sheet, freeze, number_format

_DASHES = ("solid", "dash", "sysDot", "dashDot")
_SYMBOLS = ("circle", "square", "diamond", "triangle")
_EMU_PER_POINT = 12_700
_MOST_LABELLED_BARS = 40
_TITLE_POINTS = 24
_CHART_UNITS = 105
_DATA_TITLE = "The numbers behind the charts. They are left out of print."
_FIRST_DATA_ROW = 4


class ChartData:
    """The sheet of every chart's numbers, one column for each vector.

    Its references carry their values, since previews draw a chart from those and not from cells.
    """

    def __init__(self, workbook: Any, cells: Cells) -> None:
        self._workbook, self._cells = workbook, cells
        self._column = 0
        self.worksheet: Any = None

    def begin(self, title: str) -> None:
        if self.worksheet is None:
            self.worksheet = add_sheet(self._workbook, "Chart data")
            self.worksheet.print_area = "A1:F1"
            freeze(self.worksheet, f"A{_FIRST_DATA_ROW}")
            self.worksheet.row_dimensions[_FIRST_DATA_ROW - 1].height = 42
            self._cells.put(self.worksheet, 1, 1, _DATA_TITLE, "heading", wrap=False)
        else:
            self._column += 1
        self._cells.put(self.worksheet, 2, self._column + 1, title, "heading", wrap=False)

    def numbers(self, heading: str, values: Iterable[Any], number: str) -> tuple[Any, Any]:
        """Write a column. Returns a series' references to its name and to its values."""
        cells = list(values)
        name, column = self._write(heading, cells, number)
        known = (to_excel(v) if isinstance(v, date) else v for v in map(plain, cells))
        points = [NumVal(i, v=v) for i, v in enumerate(known) if isinstance(v, int | float)]
        return _text_reference(name, [heading]), NumRef(column, NumData(number, len(cells), points))

    def labels(self, heading: str, values: Sequence[Any]) -> Any:
        """Write a column. Returns a reference to its values as text."""
        return _text_reference(self._write(heading, values, "General")[1], values)

    def _write(self, heading: str, values: Iterable[Any], number: str) -> tuple[str, str]:
        self._column += 1
        sheet, letter, row = self.worksheet, get_column_letter(self._column), _FIRST_DATA_ROW - 1
        sheet.column_dimensions[letter].width = 30 if number == "General" else 20
        self._cells.put(sheet, row, self._column, heading, "header", align="center")
        for row, value in enumerate(values, _FIRST_DATA_ROW):
            self._cells.put(sheet, row, self._column, value, "body", number, wrap=False)
        column = f"{quote_sheetname(sheet.title)}!${letter}$"
        return f"{column}{_FIRST_DATA_ROW - 1}", f"{column}{_FIRST_DATA_ROW}:${letter}${row}"


def native_chart(chart: Chart, data: ChartData) -> tuple[Any, float]:
    """The openpyxl chart, and the height in points that it needs."""
    data.begin(chart.title)
    if isinstance(chart, XYChart):
        native = _xy_chart(chart, data)
        height = 230.0 + _legend_points(chart)
    elif isinstance(chart, BarChart | Tornado):
        bars = _tornado_bars(chart) if isinstance(chart, Tornado) else chart
        native = _bar_chart(bars, data, overlaid=isinstance(chart, Tornado) and chart.straddles)
        each = 22 if native.overlap == 100 else 9 + 13 * len(bars.series)
        height = min(620, 90 + each * max(len(bars.categories), 2)) if bars.horizontal else 270
    else:
        raise TypeError(f"Excel has no chart like {type(chart).__name__}")
    # Without a title of its own, Excel would take a lone series' name for one.
    native.title = _title(chart.title, _letters(1100, True, ACCENT))
    native.title.layout = Layout(ManualLayout(xMode="edge", yMode="edge", x=0, y=0.01))
    native.roundedCorners = False
    native.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
    if len(native.series) > 1:
        native.legend.position, native.legend.overlay, native.legend.txPr = "b", False, _lettering()
    else:
        native.legend = None
    return native, height + _TITLE_POINTS


def _legend_points(chart: XYChart) -> int:
    """A legend's entries are all as wide as its widest."""
    names = [series.name for series in chart.series] + [line.label for line in chart.references]
    across = max(1, _CHART_UNITS // (max(map(len, names), default=0) + 12))
    return 15 * math.ceil(len(names) / across)


def _xy_chart(chart: XYChart, data: ChartData) -> Any:
    native = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    written_x: dict[tuple[Any, ...], Any] = {}

    def add(series: Series, ink: Pen, points: float) -> None:
        key = tuple(series.x)
        if key not in written_x:
            heading = with_unit(chart.x.title, chart.x.unit)
            written_x[key] = data.numbers(heading, series.x, number_format(chart.x))[1]
        name, y = data.numbers(series.name, series.y, number_format(chart.y))
        drawn = XYSeries(tx=SeriesLabel(name), smooth=False)
        drawn.xVal, drawn.yVal = AxDataSource(written_x[key]), NumDataSource(y)
        line = LineProperties(w=int(points * _EMU_PER_POINT), prstDash=_DASHES[ink.dash])
        line.solidFill, line.noFill = (
            (None, True) if series.draw == "points" else (ink.colour, None)
        )
        drawn.spPr, drawn.marker = GraphicalProperties(ln=line), Marker("none")
        if series.draw != "line":
            fill = GraphicalProperties(solidFill=ink.colour, ln=LineProperties(noFill=True))
            drawn.marker = Marker(_SYMBOLS[ink.dash], 7 if len(key) < 100 else 3, fill)
        native.series.append(drawn)

    for place, series in enumerate(chart.series):
        ink = pen(series.colour, place)
        add(series, ink, 2.25 if series.colour == 0 else 1.5)
        for edge, values in zip(("low", "high"), series.band or (), strict=False):
            add(Series(f"{series.name}, {edge}", series.x, values), Pen(ink.colour, 2), 0.75)
    xs = _extent(value for series in chart.series for value in series.x)
    ys = _extent(value for series in chart.series for value in series.y)
    for place, line in enumerate(chart.references):
        level = [line.value] * 2
        x, y = (xs, level) if line.axis == "y" else (level, ys)
        add(Series(line.label, x, y), Pen(MUTED, 1 + place % 3), 1)
    _scale(native.x_axis, chart.x, "b")
    _scale(native.y_axis, chart.y, "l")
    native.x_axis.majorGridlines = None
    if chart.x.kind in ("year", "date") and xs[0] != xs[1]:
        ends = [to_excel(end) if isinstance(end, date) else end for end in xs]
        native.x_axis.scaling.min = 0 if ends[0] == 1 else ends[0]
        native.x_axis.scaling.max = ends[1]
        if chart.x.kind == "year" and ends[1] - ends[0] < 10:
            native.x_axis.majorUnit = 1
    if chart.y.low is None and not _is_live(series.y for series in chart.series):
        levels = [line.value for line in chart.references if line.axis == "y"]
        bands = [edge for series in chart.series for edge in series.band or ()]
        _zoom(native.y_axis, *_extent([*ys, *levels, *(v for edge in bands for v in edge)]))
    return native


def _zoom(native: Any, low: float | None, high: float | None) -> None:
    """Start a line chart just below its lines, where Excel would often start at zero."""
    if low is None or high is None or not high / 3 < low < high * (1 - 1e-9):
        return
    decade = 10.0 ** math.floor(math.log10((high - low) / 7))
    step = next(decade * m for m in (1, 2, 5, 10) if decade * m >= (high - low) / 7)
    native.scaling.min, native.majorUnit = round(math.floor(low / step) * step, 12), step


def _is_live(vectors: Iterable[Values]) -> bool:
    return any(isinstance(cell, Formula) for vector in vectors for cell in vector)


def _extent(cells: Iterable[Any]) -> list[Any]:
    values: list[Any] = [value for value in map(plain, cells) if not isinstance(value, str | None)]
    return [min(values, default=None), max(values, default=None)]


def _tornado_bars(chart: Tornado) -> BarChart:
    axis = chart.axis
    change = Axis(f"Change in {axis.title}", axis.unit, axis.kind, decimals=axis.decimals)
    series = [
        Bars(s.name, [None if v is None else v - chart.base for v in numbers(s.values)], s.colour)
        for s in (chart.low, chart.high)
    ]
    return BarChart(chart.title, chart.categories, change, series)


def _bar_chart(chart: BarChart, data: ChartData, overlaid: bool) -> Any:
    native = ExcelBars(barDir="bar" if chart.horizontal else "col", varyColors=False, gapWidth=50)
    native.grouping = "stacked" if chart.stacked else "clustered"
    native.overlap = 100 if chart.stacked or overlaid or chart.has_one_bar_each else 0
    categories = data.labels(chart.category_title or "Category", chart.categories)
    number = number_format(chart.axis)
    bars = sum(value is not None for series in chart.series for value in series.values)
    is_labelled = not chart.stacked and bars <= (_MOST_LABELLED_BARS if chart.horizontal else 12)
    for place, series in enumerate(chart.series):
        name, values = data.numbers(series.name, series.values, number)
        drawn = ExcelSeries(tx=SeriesLabel(name), invertIfNegative=False)
        drawn.val, drawn.cat = NumDataSource(values), AxDataSource(strRef=categories)
        drawn.spPr = GraphicalProperties(solidFill=pen(series.colour, place).colour)
        if is_labelled:
            others = ("showLegendKey", "showCatName", "showSerName", "showPercent")
            drawn.dLbls = DataLabelList(
                showVal=True, dLblPos="outEnd", txPr=_lettering(), **dict.fromkeys(others, False)
            )
        native.series.append(drawn)
    _label(native.x_axis, chart.category_title, "l" if chart.horizontal else "b")
    _scale(native.y_axis, chart.axis, "b" if chart.horizontal else "l")
    is_live = _is_live(series.values for series in chart.series)
    # A scale would only repeat the labels, unless Excel may choose not to start it at zero.
    if is_labelled and (chart.axis.low == 0 or not is_live):
        native.y_axis.majorGridlines, native.y_axis.numFmt.formatCode = None, ";;;"
    if chart.horizontal:
        native.x_axis.scaling.orientation, native.x_axis.tickLblSkip = "maxMin", 1
        native.y_axis.crosses, native.y_axis.tickLblPos = "max", "nextTo"
    # Left to itself Excel may start bars above zero, which exaggerates their differences.
    lowest = min((v or 0 for series in chart.series for v in numbers(series.values)), default=0)
    if chart.axis.low is None and lowest > 0 and not is_live:
        native.y_axis.scaling.min = 0
    return native


def _scale(native: Any, axis: Axis, position: str) -> None:
    _label(native, with_unit(axis.title, axis.unit), position)
    is_whole = axis.kind in ("date", "money", "energy", "count") and not axis.decimals
    native.number_format = number_format(axis) if is_whole else "General"
    native.numFmt.sourceLinked = False
    native.scaling.min, native.scaling.max = axis.low, axis.high
    native.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill=RULE, w=6350))


def _label(native: Any, title: str, position: str) -> None:
    native.delete, native.axPos, native.tickLblPos = False, position, "low"
    native.txPr, native.spPr = _lettering(), GraphicalProperties(ln=LineProperties(solidFill=MUTED))
    if title:
        native.title = _title(title, _letters())


def _title(text: str, letters: Any) -> Any:
    run = RegularTextRun(letters, printable(text))
    return Title(Text(rich=RichText(p=[Paragraph(r=[run])])), overlay=False)


def _letters(size: int = 900, bold: bool = False, colour: str = INK) -> Any:
    return CharacterProperties(sz=size, b=bold, solidFill=colour, latin=Font(typeface=FONT))


def _lettering() -> Any:
    paragraph = Paragraph(ParagraphProperties(defRPr=_letters()), endParaRPr=_letters())
    paragraph.r = []
    return RichText(p=[paragraph])


def _text_reference(address: str, values: Sequence[Any]) -> Any:
    texts = [StrVal(i, format_cell(value, Column(""))) for i, value in enumerate(values)]
    return StrRef(address, StrData(len(texts), texts))
