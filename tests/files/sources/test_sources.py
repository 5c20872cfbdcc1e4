"""Places in one cell, and stops from JSON, GeoJSON, GPX, KML and standard input."""

import io
import json
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from pymoo_toptw.files import load, read_instance
from pymoo_toptw.files.sources import json_records, kml

STOPS = [("Hotel", 11.575, 48.137, 0, ""), ("Café", 11.58, 48.14, 2, "10:00-12:00")]
RECORDS = [dict(zip(("name", "lon", "lat", "prize", "hours"), stop, strict=True)) for stop in STOPS]
FRAME = pd.DataFrame(RECORDS)


def filled(template, joint=""):
    return joint.join(template.format(**record) for record in RECORDS)


def feature(record, **geometry):
    properties = {key: record[key] for key in ("name", "prize", "hours")}
    point = {"type": "Point", "coordinates": [record["lon"], record["lat"], 520]}
    return {"type": "Feature", "properties": properties, "geometry": geometry or point}


def zipped(name, text):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, text)
    return file.getvalue()


KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Trip</name><Folder>{}</Folder></Document></kml>'.format(
    filled(
        "<Placemark><name><![CDATA[{name}]]></name><description>Open 9:00, they "
        "say</description><ExtendedData>"
        '<Data name="prize"><value>{prize}</value></Data>'
        '<SchemaData><SimpleData name="hours">{hours}</SimpleData>'
        "</SchemaData></ExtendedData><Point><coordinates>\n {lon},{lat},0\n</coordinates></Point></Placemark>"
    )
)
GPX = '<?xml version="1.0" encoding="ISO-8859-1"?><gpx xmlns="http://www.topografix.com/GPX/1/1">{}</gpx>'.format(
    filled(
        '<wpt lat="{lat}" lon="{lon}"><time>2020-01-01T10:00:00Z</time><name>{name}</name>'
        "<extensions><ogr:prize>{prize}</ogr:prize><ogr:hours>{hours}</ogr:hours></extensions></wpt>"
    )
)
OVERPASS = [
    {
        "type": "node",
        "id": k,
        **({"center": place} if k else place),
        "tags": {
            "name": r["name"],
            "prize": r["prize"],
            "opening_hours": r["hours"],
            "service": "dealer",
            "start_date": "1871",
            "name:en": "x",
        },
    }
    for k, r in enumerate(RECORDS)
    for place in [{"lat": r["lat"], "lon": r["lon"]}]
]
GOOGLE = [
    {
        "displayName": {"text": r["name"], "languageCode": "de"},
        "location": {"latitude": r["lat"], "longitude": r["lon"]},
        "viewport": {"low": {"latitude": 1, "longitude": 1}},
        "rating": r["prize"],
    }
    | (
        {
            "regularOpeningHours": {
                "openNow": True,
                "weekdayDescriptions": ["Monday: 10:00 AM \u2013 12:00 PM"],
            }
        }
        if r["hours"]
        else {}
    )
    for r in RECORDS
]
FORMS = {
    "pair": "name,coordinates,prize,hours\n" + filled('{name},"{lat}, {lon}",{prize},{hours}\n'),
    "location": "name;Location;prize;hours\n" + filled("{name};{lat},{lon};{prize};{hours}\n"),
    "lon first": "name;Lng/Lat;prize;hours\n" + filled("{name};{lon} {lat};{prize};{hours}\n"),
    "wkt": "WKT,name,prize,hours\n" + filled("POINT ({lon} {lat}),{name},{prize},{hours}\n"),
    "link": "Title;URL;prize;hours\n"
    + filled("{name};https://maps.google.com/?q={lat},{lon};{prize};{hours}\n"),
    "overpass csv": "@id\t@lat\t@lon\tname\tprize\topening_hours\n"
    + filled("1\t{lat}\t{lon}\t{name}\t{prize}\t{hours}\n"),
    "geojson": json.dumps({"type": "FeatureCollection", "features": [feature(r) for r in RECORDS]}),
    "geojson lines": "\n".join(json.dumps(feature(r)) for r in RECORDS),
    "gpx": GPX.encode("latin-1"),
    "kml": KML,
    "kmz": zipped("doc.kml", KML),
    "json lines": FRAME.to_json(orient="records", lines=True),
    "under a key": json.dumps({"version": 1, "depot": RECORDS[0], "stops": RECORDS[1:]}),
    "lists": json.dumps(FRAME.to_dict("list")),
    "overpass": json.dumps({"osm3s": {"copyright": "ODbL"}, "elements": OVERPASS}),
    "google": json.dumps({"places": GOOGLE}),
} | {orient: FRAME.to_json(orient=orient) for orient in ("records", "columns", "index", "split", "table")}


def assert_stops(source):
    stops = source.instance
    assert (stops.names, stops.coords.tolist(), source.geographic) == (
        ("Hotel", "Café"),
        [[11.575, 48.137], [11.58, 48.14]],
        True,
    )
    assert (stops.prize.tolist(), stops.windows[1]) == ([0, 2], ((600, 720),))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_stops(write, form):
    source = load(write(FORMS[form]), date="2026-05-04")
    assert_stops(source)
    assert source.warnings == ()


def test_standard_input_and_open_files(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["wkt"].encode("utf-16"))))
    assert_stops(load("-"))
    assert_stops(load(io.StringIO(FORMS["kml"])))
    with pytest.raises(ValueError, match="standard input: the file is empty"):
        load("-")


def test_degrees_under_x_and_y(write):
    path = write("X,Y,name,prize,hours\n" + filled("{lon},{lat},{name},{prize},{hours}\n"))
    assert_stops(source := load(path))
    assert "--column 'lon=X' --column 'lat=Y'" in source.warnings[0]
    assert (
        load(path, columns={"lon": "X", "lat": "Y"}).warnings,
        load(path, columns={"x": "X"}).geographic,
    ) == ((), False)


@pytest.mark.parametrize(
    "rows",
    ["0.125,0.731\n0.902,0.377", "-10.442,19.999\n-29.730,64.136", "40,50\n41,52", "35.5,35.5\n36.5,35"],
)
def test_a_plane_stays_a_plane(write, rows):
    source = load(write(f"x,y\n{rows}\n"))
    assert (source.geographic, "are read as longitude" in " ".join(source.warnings)) == (False, False)


def test_swapped_columns_and_rows(write):
    path = write("name,lat,lon\nHotel,-122.41,37.77\nPier,-122.42,37.78\n")
    with pytest.raises(ValueError, match="swapped, give --column 'lat=lon' --column 'lon=lat'"):
        load(path)
    assert load(path, columns={"lat": "lon", "lon": "lat"}).instance.coords[0].tolist() == [-122.41, 37.77]
    rows = "lat,lon\n52.52,13.40\n52.53,13.41\n52.51,13.39\n52.5,13.4\n13.42,52.52\n0,0\n"
    swapped, nowhere = load(write(rows)).warnings
    assert ("row 6" in swapped, "swapped" in swapped, "row 7" in nowhere) == (True, True, True)


def test_the_order_in_a_list_needs_a_warning_unless_its_range_shows_it():
    source = load([{"location": [11.575, 48.137]}])
    assert (source.instance.coords.tolist(), "lonlat=location" in source.warnings[0]) == (
        [[11.575, 48.137]],
        True,
    )
    assert read_instance([{"location": [37.77, -122.41]}]).coords.tolist() == [[-122.41, 37.77]]


def test_an_area_is_its_centre_and_a_line_is_no_stop(write):
    square = [[[11.57, 48.13], [11.59, 48.13], [11.59, 48.15], [11.57, 48.13]]]
    shapes = [
        {},
        {"type": "LineString", "coordinates": square[0]},
        {"type": "Polygon", "coordinates": square},
    ]
    features = [feature(RECORDS[min(k, 1)], **shape) for k, shape in enumerate(shapes)]
    source = load(write(json.dumps(features)))
    assert (source.instance.coords[1].tolist(), "Lines are no stops" in source.warnings[0]) == (
        pytest.approx([11.58, 48.14]),
        True,
    )
    with pytest.raises(ValueError, match=r"row 4 \(Café\), lon: the cell has no value"):
        load(write(json.dumps([*features, feature(RECORDS[1]) | {"geometry": None}])))


LAUGHS = '<!DOCTYPE gpx [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;&a;">]>'
LAUGHS += '<gpx><wpt lat="1" lon="1"><name>&b;</name></wpt></gpx>'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (LAUGHS, "DOCTYPE is refused"),
        (LAUGHS.encode("utf-16"), "DOCTYPE is refused"),
        (zipped("doc.kml", LAUGHS), "DOCTYPE is refused"),
        ("<gpx><wpt><name>&b;</name></wpt></gpx>", "undefined entity"),
        (GPX[:-9], "not valid XML"),
        ("<gpx><trk/></gpx>", "no waypoints"),
        ("<kml><NetworkLink/></kml>", "only links"),
        ("<?xml version='1.0'?><osm/>", "only GPX and KML"),
        ("<kml>" + "<a>" * 200, "nested deeper"),
        ("[" * 100_000, "nested too deeply"),
        (FORMS["records"][:-9], "not valid JSON"),
        ('[{"x": 1, "x": 2}]', "key 'x' twice"),
        ("[1, 2]", "holds no records"),
        (json.dumps([{"x": 1, "y": 1}] * 12_001), "limit of 12,000"),
        (json.dumps([{str(k): 1} for k in range(5000)]), "limit of 20,000,000 cells"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(write, content, cause):
    with pytest.raises(ValueError, match=f"input.dat: .*{cause}"):
        load(write(content))


def test_a_workbook_may_declare_no_entities(write):
    openpyxl.Workbook().save(file := io.BytesIO())
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/sharedStrings.xml", LAUGHS.encode("utf-16"))
    with pytest.raises(ValueError, match="DOCTYPE is refused"):
        load(write(file.getvalue()))


def test_trees_have_a_limit_of_size(write, monkeypatch):
    monkeypatch.setattr(kml, "MAX_TREE", 100)
    with pytest.raises(ValueError, match="unpacked KML is larger than the limit"):
        load(write(FORMS["kmz"]))
    with pytest.raises(ValueError, match="JSON is larger than the limit of 32 MB"):
        json_records.parse_json(" " * 32_000_001)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,x,y\nCafé Müller,0,0\n".encode() + b"A\xff,1,1\n", "line 3 is not utf-8"),
        ('// my stops\n[{"name": "A", "x": 0, "y": 0}]', "not valid JSON"),
    ],
)
def test_a_flaw_is_not_taken_for_another_format(write, content, cause):
    with pytest.raises(ValueError, match=cause):
        load(write(content))


def test_the_day_that_a_place_was_built_is_no_day_to_visit(write):
    places = [{"name": name, "x": 0, "y": 0, "start_date": "2019-05-01"} for name in ("Hotel", "A")]
    source = load(write(json.dumps(places)), date="2026-05-04")
    assert source.instance.windows[1] == ((0, float("inf")),)


def test_overpass_says_that_its_reply_is_incomplete(write):
    reply = {"remark": "runtime error: Query timed out", "elements": OVERPASS}
    assert "Query timed out" in load(write(json.dumps(reply))).warnings[0]
    with pytest.raises(ValueError, match=r"no places.*Query timed out"):
        load(write(json.dumps(reply | {"elements": []})))


EAST, WEST = [[[179.8, 1], [180, 1], [180, 3], [179.8, 1]]], [[[-180, 1], [-179.4, 1], [-180, 3], [-180, 1]]]
LINE = {"type": "LineString", "coordinates": [[1, 1], [9, 9]]}


@pytest.mark.parametrize(
    ("kind", "parts", "position"),
    [
        ("MultiPolygon", [EAST, WEST], [-179.8, 2]),
        ("Polygon", [[[179, 1], [-179.5, 1], [-179.5, 3], [179, 1]]], [179.75, 2]),
        (
            "GeometryCollection",
            [{"type": "Polygon", "coordinates": half} for half in (EAST, WEST)],
            [-179.8, 2],
        ),
        ("GeometryCollection", [LINE, {"type": "Polygon", "coordinates": EAST}], [179.9, 2]),
        (
            "GeometryCollection",
            [{"type": "Polygon", "coordinates": EAST}, {"type": "Point", "coordinates": [179.85, 1]}],
            [179.85, 1],
        ),
    ],
)
def test_collections_and_areas_across_the_antimeridian(write, kind, parts, position):
    shape = {"type": kind, "geometries" if kind == "GeometryCollection" else "coordinates": parts}
    stops = read_instance(write(json.dumps([feature(RECORDS[0]), feature(RECORDS[1], **shape)])))
    assert stops.coords[1].tolist() == pytest.approx(position)


def test_a_sheet_of_vehicles_is_not_passed_over_in_silence(write):
    book = openpyxl.Workbook()
    for sheet, rows in (
        (book.active, [["name", "x", "y"], ["A", 0, 0]]),
        (book.create_sheet("Vans"), [["driver", "shift", "speed"], ["Bo", "8-16", 30]]),
    ):
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    path = write(file.getvalue())
    assert ("the sheet 'Vans'" in load(path).warnings[0], load(path, fleet=path).warnings) == (True, ())
