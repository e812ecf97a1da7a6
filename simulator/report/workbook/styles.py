"""The look of every sheet: cell roles, number formats, sheet names and print set-up."""

import re
from typing import Any, Literal

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.views import Selection

from simulator.report.document import Axis, Column, Formula
from simulator.report.formatting import decimals_of, plain, printable, unique_name
from simulator.report.palette import ACCENT, INK, MUTED, RULE, TINT

FONT = "Arial"
FONT_POINTS = 10
INPUT_LEGEND = "Blue on yellow cells are inputs that you may change. Black cells are results."
MARGIN_INCHES = 0.5
TOP_AND_BOTTOM_INCHES = 0.7
_MAX_CELL_TEXT = 32_767

Role = Literal[
    "title", "heading", "lead", "prose", "note", "safety", "warning", "link",
    "header", "body", "total", "input", "code",
]  # fmt: skip
"""`header`, `body`, `total`, `input` and `code` are for tables; the others for lines of text."""

_FONTS: dict[Role, dict[str, Any]] = {
    "title": {"size": 16, "bold": True, "color": ACCENT},
    "heading": {"size": 11, "bold": True, "color": ACCENT},
    "lead": {"size": 12, "bold": True},
    "note": {"size": 9, "color": MUTED},
    "safety": {"bold": True, "color": "8A1C00"},
    "link": {"color": ACCENT, "underline": "single"},
    "header": {"bold": True, "color": "FFFFFF"},
    "total": {"bold": True},
    "input": {"color": "0000FF"},
    "code": {"name": "Courier New", "size": 9},
}
_FILLS: dict[Role, str] = {
    "lead": TINT,
    "safety": "FBE5DC",
    "warning": "FDF1DC",
    "header": ACCENT,
    "total": TINT,
    "input": "FFF9C4",
}


def font_points(role: Role) -> float:
    return float(_FONTS.get(role, {}).get("size", FONT_POINTS))


def number_format(style: Column | Axis) -> str:
    """Excel's format for a kind of number."""
    if style.kind == "date":
        return "yyyy-mm-dd"
    if style.kind in ("text", "exact") and style.decimals is None:
        return "General"
    digits = "0" if style.kind == "year" else "#,##0"
    decimals = ("." + "0" * decimals_of(style)).rstrip(".")
    return digits + decimals


class Cells:
    """Writes styled cells into one workbook, and keeps each formula's value in `cached`."""

    def __init__(self) -> None:
        self.cached: dict[str, dict[str, Any]] = {}
        self._styles: dict[tuple[object, ...], Any] = {}

    def put(
        self,
        sheet: Any,
        row: int,
        column: int,
        value: Any,
        role: Role = "body",
        number: str = "General",
        align: Literal["left", "right", "center"] | None = None,
        wrap: bool = True,
    ) -> Any:
        """Only a Formula becomes a formula: a str stays text, whatever it starts with."""
        cell = sheet.cell(row, column)
        shown = plain(value)
        if isinstance(shown, str):
            shown = printable(shown)[:_MAX_CELL_TEXT]
        quoted = False
        if isinstance(value, Formula):
            cell.value = f"={value.expression}"
            self.cached.setdefault(sheet.title, {})[cell.coordinate] = shown
        elif isinstance(shown, str):
            cell.value = shown
            cell.data_type = "s"
            quoted = shown.startswith(("=", "+", "-", "@", "'"))
        elif type(shown) is float:
            cell._value = shown
        else:
            cell.value = shown
        key = (role, number, align, wrap and isinstance(shown, str), quoted)
        if key in self._styles:
            # Setting font, fill and border anew for each cell would take most of the run.
            cell._style = StyleArray(self._styles[key])
        else:
            _dress(cell, *key)
            self._styles[key] = StyleArray(cell._style)
        return cell


def _dress(cell: Any, role: Role, number: str, align: str | None, wrap: bool, quoted: bool) -> None:
    cell.font = Font(**{"name": FONT, "size": FONT_POINTS, "color": INK, **_FONTS.get(role, {})})
    if role in _FILLS:
        cell.fill = PatternFill("solid", fgColor=_FILLS[role])
    if role in ("body", "total", "input"):
        cell.border = Border(bottom=Side("thin", color=RULE))
    if role == "header":
        cell.border = Border(left=Side("thin", color=TINT))
    is_padded = role in _FILLS or role in ("body", "code")
    indent = 1 if is_padded and align == "left" else 0
    cell.alignment = Alignment(align, "center", wrap_text=wrap, indent=indent)
    cell.number_format = number
    cell.quotePrefix = quoted


def new_workbook() -> Any:
    """A workbook without sheets, whose column widths are measured in our own font."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    font = Font(name=FONT, size=FONT_POINTS)
    workbook._fonts = IndexedList([font])
    workbook._named_styles["Normal"].font = font
    return workbook


def add_sheet(workbook: Any, title: str, landscape: bool = True) -> Any:
    """A sheet that prints one page wide, under the nearest name to `title` that Excel allows."""
    name = re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", "_", printable(title)).strip() or "Sheet"
    sheet = workbook.create_sheet(unique_name(name, [*workbook.sheetnames, "History"], 31))
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.orientation = "landscape" if landscape else "portrait"
    sheet.page_setup.fitToHeight = 0
    margins = sheet.page_margins
    margins.left = margins.right = MARGIN_INCHES
    margins.top = margins.bottom = TOP_AND_BOTTOM_INCHES
    margins.header = margins.footer = 0.3
    sheet.oddFooter.left.text = "&F: &A"
    sheet.oddFooter.right.text = "Page &P of &N"
    return sheet


def freeze(sheet: Any, corner: str) -> None:
    """Keep what is above and left of `corner` on screen, in place of what was kept before."""
    # openpyxl adds selections at each setting, and Excel rejects a pane that has two.
    sheet.sheet_view.selection = [Selection()]
    sheet.freeze_panes = corner
