"""Gives a saved workbook's formulas their values, since openpyxl writes one or the other.

Mail previews, Protected View and pandas do not recalculate, and would show blanks.
"""

import io
import re
from collections.abc import Mapping
from datetime import date
from xml.etree import ElementTree
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.utils.datetime import to_excel

from simulator.report.document import CachedValues, Value

# Text cannot imitate this: within XML, its `<` is always escaped.
_FORMULA_CELL = re.compile(r'<c r="([A-Z]+\d+)"([^>]*)>(<f>[^<]*</f>)(?:<v ?/>|<v></v>)</c>')
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def add_cached_values(workbook: bytes, values: CachedValues) -> bytes:
    """The .xlsx content that openpyxl saved, with `values[sheet title][cell]` in each formula cell.

    None is stored as empty text. Raises LookupError for a formula that has no value.
    """
    filled = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(filled, "w", ZIP_DEFLATED) as target:
        titles = _sheet_titles(source)
        for member in source.infolist():
            content = source.read(member)
            if title := titles.get(member.filename):
                content = _fill(content.decode(), title, values.get(title, {})).encode()
            target.writestr(member, content)
    return filled.getvalue()


def _sheet_titles(archive: ZipFile) -> dict[str, str]:
    """By the sheet's path in the archive."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {item.attrib["Id"]: item.attrib["Target"].removeprefix("/") for item in relations}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    return {paths[sheet.attrib[_RELATION]]: sheet.attrib["name"] for sheet in sheets}


def _fill(sheet_xml: str, title: str, values: Mapping[str, Value]) -> str:
    def with_value(found: re.Match[str]) -> str:
        cell, attributes, formula = found.groups()
        if cell not in values:
            raise LookupError(f"The formula in {title}!{cell} has no value.")
        kind, text = _stored(values[cell])
        return f'<c r="{cell}"{attributes} t="{kind}">{formula}<v>{text}</v></c>'

    filled, count = _FORMULA_CELL.subn(with_value, sheet_xml)
    if count != sheet_xml.count("</f>"):
        raise LookupError(f"Some formulas in {title} are not written as expected.")
    return filled


def _stored(value: Value) -> tuple[str, str]:
    """The cell's type and text."""
    if value is None or isinstance(value, str):
        return "str", escape(value or "")
    if isinstance(value, bool):
        return "b", str(int(value))
    return "n", repr(float(to_excel(value) if isinstance(value, date) else value))
