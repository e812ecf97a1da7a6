"""A survey's table, from a spreadsheet or from a map."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from simulator.errors import InputError
from simulator.readers.inspection.addresses import address_reader
from simulator.readers.inspection.features import (
    DESCRIPTION,
    FOLDER,
    NAME,
    Feature,
    read_features,
)
from simulator.readers.table.columns.headers import match
from simulator.readers.table.columns.requests import POA_GLOBAL, Column
from simulator.readers.table.notes import Notes
from simulator.readers.table.reader import Table, read_rows, read_table
from simulator.readers.text import read_bytes
from simulator.scenario.catalogue.survey_labels import UNKNOWN, Vocabulary
from simulator.scenario.schema.inspection import Inspection


def _text(name: str, *aliases: str) -> Column:
    return Column(name, aliases, kind="text")


def _numbered(name: str, *others: str) -> Column:
    suffixes = ("", " number", " no", " nr", " id", " position", " index")
    return _text(name, *(f"{word}{suffix}" for word in (name, *others) for suffix in suffixes))


def _moment(name: str, events: str, edge: str) -> tuple[Column, Column]:
    """A ticket's opening or closing, and the time of day if that stands apart."""
    words = [*events.split(), *(f"{of} {edge}" for of in ("event", "outage", "fault")), edge]
    suffixes = (" date", " date time", "", " at", " on")
    # A bare `Open` is more often a word of a label, as in `Module open circuit`.
    names = (f"{word}{suffix}" for word in words for suffix in suffixes)
    days = _text(name, *(header for header in names if header != "open"))
    times = _text(f"{name}_time", *(f"{word} time" for word in words))
    return replace(days, several="first"), replace(times, several="first")


_DIFFERENCES = (
    *("delta t", "temperature difference", "temperature delta", "delta temperature", "dt"),
    *("t diff", "temperature diff", "temperature gradient"),
)
_NORMALISED = ("normalised", "normalized", "norm", "n", "1000", "at 1000", "stc")
_CLOSINGS = (
    "closed close resolved resolution repaired fixed completed restored cleared ended "
    "finish finished"
)
_DURATIONS = ("downtime", "outage duration", "duration")
_HOURS = ("", " h", " hr", " hrs", " hours", " days", " d", " min", " minutes")
_LABEL = Column(
    "label",
    (
        *("anomaly type", "defect type", "fault type", "anomaly class", "anomaly", "defect"),
        *("fault", "defect code", "fail code", "failure code", "fault code"),
        *("failure type", "type", "code", "class", "category", "finding", "fehlerart"),
        *("anomaly name", "issue type", "issue", "defects", "faults", "anomaly category"),
        *("anomaly code", "defect class", "classification", "failure", "failure mode"),
    ),
    kind="text",
    required=True,
)
_ID = _text(
    "id", "anomaly id", "defect id", "finding id", "track id", "anomaly number", "ticket id", NAME
)
_LOCATION = _text(
    "location", "rm custom location", "custom location", "custom locator text", "position"
)
_COLUMNS = (
    _LABEL,
    _ID,
    _numbered("array"),
    _numbered("inverter", "inv", "wechselrichter"),
    _numbered("mppt", "input"),
    _numbered("string", "strang"),
    _numbered("module", "panel", "modul"),
    replace(_numbered("combiner", "combiner box"), several="first"),
    replace(_numbered("tracker"), several="first"),
    _numbered("row"),
    replace(_numbered("table", "rack"), several="first"),
    _LOCATION,
    _text("status", "life cycle status", "lifecycle status"),
    replace(_text("priority"), several="first"),
    _text(
        "count",
        *("anomalies", "number of anomalies", "no of anomalies", "anomaly count", "findings"),
        *("number of findings", "number of defects", "defect count", "occurrences", "quantity"),
        *("qty", "anzahl"),
    ),
    replace(
        _text("modules", "number of modules", "modules affected", "module count", "panels"),
        several="first",
    ),
    replace(_text("cause", "root cause", "anomaly cause"), several="first"),
    *_moment("opened", "opened open created reported raised started", "start"),
    *_moment("closed", _CLOSINGS, "end"),
    replace(
        _text("duration", *(f"{of}{unit}" for of in _DURATIONS for unit in _HOURS)),
        several="first",
    ),
    Column("delta_t", (*_DIFFERENCES, "delta tm", "measured delta t"), unit="K"),
    Column(
        "delta_t_normalised",
        ("delta tn", *(f"{name} {how}" for how in _NORMALISED for name in _DIFFERENCES)),
        unit="K",
        several="first",
    ),
    Column(
        "irradiance",
        (*POA_GLOBAL.aliases, "irradiation", "solar irradiance", "einstrahlung"),
        unit="W/m2",
        several="first",
    ),
    replace(_text("latitude", "lat", "gps latitude", "gps lat", "breitengrad"), several="first"),
    replace(
        _text("longitude", "lon", "lng", "long", "gps longitude", "gps lon", "längengrad"),
        several="first",
    ),
    replace(_text("gps", "gps coordinates", "coordinates", "lat lon", "lat long"), several="first"),
    Column(
        "date",
        ("inspection date", "survey date", "datetime", "date time", "timestamp", "datum"),
        kind="time",
        several="first",
    ),
)
_TEMPERATURES = (
    Column("hottest", ("t max", "max temperature", "hot spot temperature"), unit="degC"),
    Column("temp_reference", ("t ref", "ref temperature", "reference temperature"), unit="degC"),
)
"""Read only for want of their difference, so that they are otherwise no reason to refuse."""


def survey_table(spec: Inspection, vocabulary: Vocabulary, notes: Notes) -> Table:
    features = read_features(read_bytes(spec.file), spec.encoding, notes)
    if not any(column.name in spec.columns | spec.units for column in _TEMPERATURES):
        table = _table(features, _COLUMNS, spec, vocabulary)
        if (given := table.frame.filter(like="delta_t")).shape[1]:
            if "delta_t" not in given and given.isna().any(axis=None):
                with suppress(InputError):
                    return _with_temperatures(features, spec, vocabulary)
            return table
    return _with_temperatures(features, spec, vocabulary)


def _with_temperatures(
    features: Sequence[Feature] | None, spec: Inspection, vocabulary: Vocabulary
) -> Table:
    table = _table(features, (*_COLUMNS, *_TEMPERATURES), spec, vocabulary)
    frame = table.frame
    if "delta_t" not in frame and "hottest" in frame and "temp_reference" in frame:
        frame["delta_t"] = frame["hottest"] - frame["temp_reference"]
    return table


def _table(
    features: Sequence[Feature] | None,
    wanted: Sequence[Column],
    spec: Inspection,
    vocabulary: Vocabulary,
) -> Table:
    if features is None:
        return read_table(spec.file, wanted, spec)
    headers = list(dict.fromkeys(key for feature in features for key in feature.fields if key))
    columns = _unheaded(features, headers, spec, vocabulary) | spec.columns
    rows = [(f.line, [f.fields.get(header, "") for header in headers]) for f in features]
    table = read_rows(
        spec.file, headers, rows, wanted, spec.model_copy(update={"columns": columns})
    )
    points = {feature.line: feature.point for feature in features}
    if any(points.values()):
        places = [points[line] for line in table.frame.index]
        table.frame["gps"] = [f"{place[0]:.8f} {place[1]:.8f}" if place else "" for place in places]
    return table


def _unheaded(
    features: Sequence[Feature], headers: Sequence[str], spec: Inspection, vocabulary: Vocabulary
) -> dict[str, str]:
    """Many maps have the label or the position only as a placemark's name or folder."""

    def values(header: str) -> list[str]:
        return [feature.fields.get(header, "").strip() for feature in features]

    def labels_in(header: str) -> int:
        return sum(vocabulary.meanings(value)[0][1] is not UNKNOWN for value in values(header))

    def is_missing(column: Column) -> bool:
        return column.name not in spec.columns and not any(match(h, column) for h in headers)

    found = {}
    if is_missing(_LABEL):
        free = [header for header in headers if header not in spec.columns.values()]
        named = [
            h for h in free if h in (NAME, FOLDER, DESCRIPTION) or h.casefold() in ("name", "id")
        ]
        if named and labels_in(best := max(named, key=labels_in)):
            found[_LABEL.name] = best
    if is_missing(_LOCATION) and NAME not in (*found.values(), *spec.columns.values()):
        read = address_reader(spec.location)
        if 2 * sum(read(name) is not None for name in values(NAME)) > len(features):
            found[_LOCATION.name] = NAME
    return found
