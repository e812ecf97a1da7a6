"""Surveys that come as KML, KMZ or GeoJSON, or with coordinates in a table."""

import json
import zipfile

import pytest

from simulator.errors import InputError
from tests.readers.inspection.surveys import load, rows_of, warned

POINT = "<Point><coordinates>-79.95,36.1,0</coordinates></Point>"
SQUARE = (
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>-79.96,36.09 -79.94,36.09\n"
    "-79.94,36.11 -79.96,36.11 -79.96,36.09</coordinates></LinearRing></outerBoundaryIs></Polygon>"
)
FIELDS = {"Anomaly Type": "Cell", "Delta T (K)": "12.5", "Location": "INV2-S1-M3"}


def each(form):
    return "".join(form.format(*pair) for pair in FIELDS.items())


def kml(*placemarks, head=""):
    body = "\n".join(f"<Placemark>{placemark}</Placemark>" for placemark in placemarks)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>{head}\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><Folder><name>Hot cells</name>\n{body}</Folder></Document></kml>"
    )


def geojson(*features):
    listed = [{"type": "Feature", "properties": own, "geometry": shape} for own, shape in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})


RING = [[-79.96, 36.09], [-79.94, 36.09], [-79.94, 36.11], [-79.96, 36.11], [-79.96, 36.09]]
DATA = each('<Data name="{}"><value>{}</value></Data>')
SIMPLE = each('<SimpleData name="{}">{}</SimpleData>')
CELLS = each("<tr>\n<td><b>{}</b></td>\n<td>{}</td></tr>")
SHAPES = {
    "data": kml(f"<ExtendedData>{DATA}</ExtendedData>{POINT}"),
    "schema": kml(f"<ExtendedData><SchemaData>{SIMPLE}</SchemaData></ExtendedData>{SQUARE}"),
    "table": kml(f"<description><![CDATA[<table>{CELLS}</table>]]></description>{POINT}"),
    "lines": kml(f"<description>{each('{}: {}&lt;br/&gt;')}</description>{POINT}"),
    "names": kml(f"<name>INV2-S1-M3</name><description>dT = 12.5 K</description>{POINT}"),
    "point": geojson((FIELDS, {"type": "Point", "coordinates": [-79.95, 36.1]})),
    "outline": geojson((FIELDS, {"type": "MultiPolygon", "coordinates": [[RING]]})),
    "columns": f"{';'.join(FIELDS)};Lat;Lon\nCell;12,5;INV2-S1-M3;36,1;-79,95",
    "degrees": f"{';'.join(FIELDS)};GPS\nCell;12,5;INV2-S1-M3;36°06'N 79°57'W",
}


@pytest.mark.parametrize("shape", [*SHAPES, "archive"])
def test_each_shape_gives_the_same_finding(tmp_path, shape):
    if shape == "archive":
        with zipfile.ZipFile(tmp_path / "survey.map", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("files/icon.png", b"")
            archive.writestr("doc.kml", SHAPES["data"])
    else:
        (tmp_path / "survey.map").write_text(SHAPES[shape], encoding="utf-8")
    (row,) = rows_of(load(tmp_path, file="survey.map"))
    assert (row.meaning.type, row.delta_t_k, row.module) == ("hot_spot", 12.5, 26)
    assert (row.latitude_deg, row.longitude_deg) == pytest.approx((36.1, -79.95))


def named(name, point=POINT):
    return f"<name>{name}</name>{point}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (kml(named("&a;"), head='<!DOCTYPE kml [<!ENTITY a "Diode">]>'), ":1.*not expanded"),
        (kml(named("&a;"), head='<!DOCTYPE kml SYSTEM "names.dtd">'), ":3.*not expanded"),
        (kml(named("Diode"), named("A & B")), ":4.*not well-formed XML"),
        (kml(), "no findings"),
        (kml(named("Diode", POINT.replace("-79.95", "594500"))), ":3.*WGS 84"),
        (kml(named("Diode", POINT.replace("-79.95", "west"))), ":3.*not a longitude"),
        (
            kml(*(f"<description>Type: Diode\nInverter: {n}</description>" for n in (1, 4))),
            ":5.*no inverter 4",
        ),
        (
            geojson(({"type": "Diode"}, None), ({"type": "Diode", "inverter": 9}, None)),
            ":2.*no inverter 9",
        ),
        (geojson(({"type": "Diode"}, {"coordinates": ["a", 1]})), ":1.*not a GeoJSON feature"),
        (geojson(({"type": "Diode"}, None))[:-3], "not well-formed JSON"),
        (geojson(({"colour": "red"}, None)), "No column holds label.*'colour'"),
    ],
)
def test_a_bad_map_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=f"survey.map.*{words}".replace(".*:", ":")):
        load(tmp_path, text, file="survey.map")


def test_a_row_with_bad_coordinates_still_counts(tmp_path):
    inputs = load(
        tmp_path, "Type,Latitude,Longitude", "Diode,36.1,-79.9", "Diode,136.1,-79.9", "Diode,,"
    )
    assert [row.latitude_deg for row in rows_of(inputs)] == [36.1, None, None]
    assert warned(inputs, "not a latitude").line == 3


def treatments(inputs):
    return [(row.meaning.type, row.treatment == "damage") for row in rows_of(inputs)]


@pytest.mark.parametrize(
    ("name", "label", "step_deg", "counted"),
    [
        ("Untitled Placemark", "String", 1e-3, 3),
        ("Class 2", "Diode", 1e-3, 3),
        ("A17", "Diode", 1e-6, 1),
        ("A17", "String", 1e-3, 1),
    ],
)
def test_a_shared_name_alone_does_not_make_one_finding(tmp_path, name, label, step_deg, counted):
    marks = (
        f"<name>{name}</name><description>Anomaly: {label}</description>"
        f"<Point><coordinates>-79.95,{36.1 + n * step_deg}</coordinates></Point>"
        for n in range(3)
    )
    rows = treatments(load(tmp_path, kml(*marks), file="survey.kml"))
    assert sum(is_damage for _, is_damage in rows) == counted


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([{"plant_id": 1, "faults": ["Ze", "So"]}, {"plant_id": 2, "faults": ["Mh"]}]),
        "plant_id,faults\n1,\"['Ze', 'So']\"\n2,['Mh']",
    ],
    ids=["as saved", "as a table"],
)
def test_pv_hawks_lists_of_faults(tmp_path, text):
    expected = [("hot_spot", True), (None, False), ("module_offline", True)]
    assert treatments(load(tmp_path, text)) == expected
