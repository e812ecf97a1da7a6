"""A map's features as the rows of a table: KML, KMZ or GeoJSON, told apart by content.

JSON with plain records, in a list or keyed by their IDs, is a map without places.
"""

import html
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from simulator.readers.table.notes import Notes, quote
from simulator.readers.text import MAX_BYTES, decode

NAME, FOLDER, DESCRIPTION = "Placemark", "Folder", "Placemark text"
"""The fields that stand for a placemark's name, folder and free text."""

_COLLECTION = re.compile(
    r"(?i)(anomalies|findings|defects|faults|tickets|issues|observations|detections)$"
    r"|^(results|items|data)$"
)
_STATUS = re.compile(r"(?i)(open|closed|resolved|repaired|fixed)([ _-]\w+)?")
_WHOLE_FILE = "Export it again, and check that it was saved in full."
_DEGREES = "Export it in longitude and latitude (WGS 84, EPSG:4326)."


class Feature(NamedTuple):
    line: int
    """Where it begins or, in a file that gives it no line of its own, its number."""
    fields: dict[str, str]
    point: tuple[float, float] | None
    """Latitude and longitude of its middle."""


def read_features(data: bytes, encoding: str | None, notes: Notes) -> list[Feature] | None:
    """None if the file is no map."""
    if data.startswith(b"PK\x03\x04"):
        if (inner := _kml_in_archive(data, notes)) is None:
            return None
        data = inner
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](ISO-8859-\d|windows-125\d)[\"']", data, re.I)
    text = decode(data, notes.file, encoding or (declared[1].decode() if declared else None)).text
    if re.match(r"\s*<", text) and re.search(r"<(\w+:)?(kml|Placemark)\b", text):
        features = _placemarks(text, notes)
    elif re.match(r'\s*(\[\s*\{|\{\s*["}])', text):
        features = _geojson(text, notes)
    else:
        return None
    if not features:
        raise notes.refusal("This map has no findings in it.", "Export its layer of anomalies.")
    if len({feature.line for feature in features}) < len(features) or not features[0].line:
        notes.tell("A line number here counts the map's features, from 1.")
        features = [feature._replace(line=n) for n, feature in enumerate(features, 1)]
    _read_folders(features, notes)
    return features


def _read_folders(features: list[Feature], notes: Notes) -> None:
    """Findings may be filed by their status or their year, which then has no field."""
    folders = dict.fromkeys(feature.fields.get(FOLDER, "") for feature in features)
    headers = {name.casefold() for feature in features for name in feature.fields}
    statuses = {folder: found[1] for folder in folders if (found := _STATUS.fullmatch(folder))}
    if len(statuses) == len(folders) and not any("status" in header for header in headers):
        for feature in features:
            feature.fields["Status"] = statuses[feature.fields[FOLDER]]
    years = [folder for folder in folders if re.fullmatch("20[0-9]{2}", folder)]
    if len(years) > 1:
        notes.warn(
            f"The findings are filed under {quote(*years)}. Without dates of their own, they are "
            "added up as one survey.",
            "Save each survey as a file, and list the older ones in `earlier_inspections`.",
        )


def _kml_in_archive(data: bytes, notes: Notes) -> bytes | None:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        return None
    names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
    if not names:
        return None
    name = min(names, key=lambda name: (name.count("/"), name != "doc.kml"))
    if len(names) > 1:
        notes.warn(f"Of the archive's maps, only {quote(name)} is read.", "Unpack it for another.")
    try:
        with archive.open(name) as file:
            inner = file.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise notes.refusal(f"{quote(name)} cannot be unpacked.", _WHOLE_FILE) from None
    if len(inner) > MAX_BYTES:
        raise notes.refusal(f"{quote(name)} is too large.", "Export only its layer of anomalies.")
    return inner


def _placemarks(text: str, notes: Notes) -> list[Feature]:
    root, lines = _tree(text, notes)
    features, waiting = [], [(root, "")]
    while waiting:
        element, folder = waiting.pop()
        if element.tag == "Placemark":
            line = lines[element]
            fields = _fields(element) | ({FOLDER: folder} if folder else {})
            features.append(Feature(line, fields, _kml_point(element, line, notes)))
            continue
        if element.tag == "Folder":
            folder = element.findtext("name", "").strip()
        waiting += [(child, folder) for child in reversed(element)]
    return features


def _tree(text: str, notes: Notes) -> tuple[Element, dict[Element, int]]:
    """Tags lose their prefixes. An entity may stand for a file or gigabytes, so none is read."""
    parser, builder, lines = expat.ParserCreate("utf-8"), TreeBuilder(), {}
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag.rpartition(":")[2], attributes)
        lines[element] = parser.CurrentLineNumber + skipped

    def refuse(*_: object) -> None:
        raise notes.refusal(
            "This file declares or uses XML entities, which are not expanded.",
            "Remove its DOCTYPE, and write the entities' text out.",
            parser.CurrentLineNumber + skipped,
        )

    parser.StartElementHandler, parser.CharacterDataHandler = start, builder.data
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        message = f"This is not well-formed XML: {expat.ErrorString(error.code)}."
        raise notes.refusal(message, _WHOLE_FILE, error.lineno + skipped) from None
    return builder.close(), lines


def _fields(placemark: Element) -> dict[str, str]:
    description = "".join(part for d in placemark.findall("description") for part in d.itertext())
    fields = dict(_described(description))
    if description.strip() and not fields:
        fields[DESCRIPTION] = _without_tags(description)
    fields |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    fields |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    if when := placemark.findtext("TimeStamp/when"):
        fields.setdefault("Timestamp", when)
    return fields | {NAME: placemark.findtext("name", "")}


def _described(description: str) -> Iterator[tuple[str, str]]:
    """Fields that stand in a balloon: as a table of two columns, or as lines of `Key: value`."""
    for row in re.split(r"(?i)\n(?![\s]*</?t[dhr]\b)|</?(?:br|tr|p|li|div)\b[^<>]*>", description):
        cells = [_without_tags(cell) for cell in re.split(r"(?i)</t[dh]>", row)[:-1]]
        pair = cells or [part.strip() for part in re.split("[:=]", _without_tags(row), maxsplit=1)]
        if len(pair) == 2 and 0 < len(pair[0]) <= 60:
            yield pair[0].rstrip(":"), pair[1]


def _without_tags(text: str) -> str:
    return html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", "", text)).strip()


def _kml_point(placemark: Element, line: int, notes: Notes) -> tuple[float, float] | None:
    written = placemark.findtext(".//Point/coordinates") or placemark.findtext(".//coordinates", "")
    try:
        tuples = (part.split(",") for part in re.sub(r"\s*,\s*", ",", written).split())
        return _middle([(float(east), float(north)) for east, north, *_ in tuples], line, notes)
    except ValueError:
        message = f"{quote(written.strip())} is not a longitude and a latitude."
        raise notes.refusal(message, _DEGREES, line) from None


def _geojson(text: str, notes: Notes) -> list[Feature]:
    try:
        listed = list(_records(json.loads(text)))
    except json.JSONDecodeError as error:
        message = f"This is not well-formed JSON: {error.msg}."
        raise notes.refusal(message, _WHOLE_FILE, error.lineno) from None
    except (RecursionError, ValueError):
        raise notes.refusal("This JSON is not a map.", _WHOLE_FILE) from None
    notes.tell("A line number here counts the map's features, from 1.")
    features = []
    for number, (feature, key, folder) in enumerate(listed, 1):
        try:
            is_record = not {"properties", "geometry"} & feature.keys()
            fields = dict(_properties(feature if is_record else feature.get("properties") or {}))
            geometry = feature.get("geometry") or {}
            corners = list(_corners((geometry.get("geometries") or [geometry])[0]))
        except (AttributeError, TypeError, KeyError, IndexError, OverflowError, ValueError):
            message = f"Feature {number:,} is not a GeoJSON feature."
            raise notes.refusal(message, _WHOLE_FILE, number) from None
        if feature.get("id") is not None:
            fields.setdefault(NAME, str(feature["id"]))
        fields = {name: text for name, text in ((NAME, key), (FOLDER, folder)) if text} | fields
        features.append(Feature(number, fields, _middle(corners, number, notes)))
    return features


def _records(node: Any, folder: str = "") -> Iterator[tuple[Any, str, str]]:
    """Each record, with its own key and that of its collection, which may be its label."""
    if isinstance(node, list):
        yield from ((record, "", folder) for record in node)
    elif not isinstance(node, dict):
        return
    elif "features" in node:
        yield from _records(node["features"], folder)
    elif _is_feature(node):
        yield node, "", folder
    elif inner := [
        key
        for key, value in node.items()
        if _holds_records(value) or (value in ([], {}) and _COLLECTION.search(key))
    ]:
        named = list(filter(_COLLECTION.search, inner))
        for key in named or inner:
            yield from _records(node[key], key)
        if not named:
            held = set(inner)
            rest = {k: v for k, v in node.items() if k not in held and re.search("[0-9]", k)}
            yield from _records(rest, folder)
    else:
        yield from ((value, key, folder) for key, value in node.items() if isinstance(value, dict))


def _is_feature(node: dict[str, Any]) -> bool:
    return "properties" in node or "geometry" in node


def _holds_records(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(item, dict) for item in value)
    if not isinstance(value, dict) or not value or _is_feature(value):
        return False
    named = (inner for key, inner in value.items() if _COLLECTION.search(key))
    is_keyed = all(isinstance(inner, dict) for inner in value.values())
    return "features" in value or is_keyed or any(map(_holds_records, named))


def _properties(properties: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """A list, as of several labels, is joined. An object within gives its own fields."""
    for key, value in properties.items():
        if isinstance(value, dict):
            inner = {k: v for k, v in value.items() if k not in properties}
            yield from _properties({k: v for k, v in inner.items() if not isinstance(v, dict)})
        else:
            values = value if isinstance(value, list) else [value]
            yield key, ", ".join(str(item) for item in values if item is not None)


def _corners(geometry: dict[str, Any]) -> Iterator[tuple[float, float]]:
    """A point, or the points of its first line or outer ring."""
    points = [geometry["coordinates"]] if geometry.get("coordinates") else []
    while points and isinstance(points[0][0], list):
        points = points[0]
    return ((float(point[0]), float(point[1])) for point in points)


def _middle(
    corners: list[tuple[float, float]], line: int, notes: Notes
) -> tuple[float, float] | None:
    """A ring repeats its first corner, which must not count twice."""
    if not corners:
        return None
    for east, north in corners:
        if not (abs(east) <= 180 and abs(north) <= 90):
            message = f"{east:g}, {north:g} is not a longitude and a latitude."
            raise notes.refusal(message, _DEGREES, line)
    easts, norths = zip(*dict.fromkeys(corners), strict=True)
    return fmean(norths), fmean(easts)
