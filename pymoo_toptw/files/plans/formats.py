"""The forms in which a file lists routes: JSON, lines of text, GPX, a calendar, a map page, or rows."""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element

from ...model.plan import FORMAT
from ..messages import row_place
from ..sources.detect import Sheets, best_grid
from ..sources.geojson import is_geojson
from ..sources.json_records import from_json, is_json, parse_json
from ..sources.records import as_cell, from_dicts
from ..sources.text import MAX_BYTES
from ..sources.xml_tree import is_xml, parse_xml
from ..tables.table import header_score
from ..values.cells import shown
from .calendars import from_calendar, is_calendar
from .listed_routes import DEPOT, ListedRoute, Stop, check_format, whole
from .timetables import NO_VISITS, PLAN, from_rows

_PAGE = '<script type="application/json" id="plan">'
_ROUTE = re.compile(r"route ?#? ?(\d{1,9})", re.IGNORECASE)
_FACTS = {"cost", "prize", "format", "travel", "time", "total", "score", "name", "comment", "instance"}
_STOP_LISTS = ("stops", "visits", "steps", "nodes", "route")
_OWNERS = {"route", "vehicle", "day"}
_ARROW = re.compile(r"-+>|→|⇒|[>;|\t]| - ")
_EXPECTED = 'expected a list of routes such as [[1, 2], [3]], alone or under the key "routes"'


def read_listings(content: str | Sheets, warnings: list[str]) -> list[ListedRoute]:
    if isinstance(content, str):
        content = without_page(content)
        if is_json(content):
            return _from_json(parse_json(content, MAX_BYTES), warnings)
        if is_xml(content):
            return _from_gpx(parse_xml(content, MAX_BYTES))
        if is_calendar(content):
            return from_calendar(content)
        if listings := _from_lines(content):
            return listings
    return from_rows(best_grid(content, header_score(PLAN)), warnings)


def without_page(text: str) -> str:
    """Return the JSON within our own map page, or any other text as it is."""
    is_page = text.lstrip().startswith("<") and _PAGE in text
    return text.partition(_PAGE)[2].partition("</script>")[0] if is_page else text


def feature_rows(data: Any) -> list[dict[str, Any]]:
    """Return the properties of a GeoJSON's points. The kept columns are the user's, and are left out."""
    features = data.get("features") if isinstance(data, dict) else data
    features = features if isinstance(features, list) else []
    rows = [feature.get("properties") for feature in features if isinstance(feature, dict)]
    points = [row for row in rows if isinstance(row, dict) and row.get("kind") != "route"]
    return [{key: value for key, value in row.items() if key != "columns"} for row in points]


def _from_json(data: Any, warnings: list[str]) -> list[ListedRoute]:
    top = data if isinstance(data, dict) else {"routes": data}
    check_format(top.get("format", FORMAT))
    if is_geojson(data):
        points = feature_rows(data)
        if "format" in top and all(
            row.get("kind") == "unvisited" and _OWNERS.isdisjoint(row) for row in points
        ):
            return []  # It is our own file of a plan without visits.
        return from_rows(from_dicts(points), warnings)
    routes, names = top.get("routes", top), top.get("names")
    known = dict(enumerate(map(str, names))) if isinstance(names, list) else {}
    if isinstance(routes, dict) and routes and all(isinstance(route, list) for route in routes.values()):
        return [
            ListedRoute([_stop(entry, known) for entry in route], label=key) for key, route in routes.items()
        ]
    if not isinstance(routes, list) or not all(isinstance(route, list | dict) for route in routes):
        raise ValueError(_EXPECTED)
    if routes and all(isinstance(route, dict) and _stops_of(route) is None for route in routes):
        return from_rows(from_json(routes), warnings)
    tables = top.get("timetables")
    tables = tables if isinstance(tables, list) and len(tables) == len(routes) else routes
    return [
        _listing(k, route, table, known)
        for k, (route, table) in enumerate(zip(routes, tables, strict=True), start=1)
    ]


def _stops_of(route: dict[str, Any]) -> list[Any] | None:
    return next((route[key] for key in _STOP_LISTS if isinstance(route.get(key), list)), None)


def _listing(number: int, route: Any, facts: Any, names: dict[int, str]) -> ListedRoute:
    entries = _stops_of(route) if isinstance(route, dict) else route
    if entries is None:
        raise ValueError(_EXPECTED)
    facts = facts if isinstance(facts, dict) else {}
    owner = facts.get("description") or facts.get("vehicle", facts.get("name"))  # VROOM uses the first two.
    kinds = (str(e.get("type", e.get("kind"))) if isinstance(e, dict) else "" for e in entries)
    stops = [
        DEPOT if kind == "depot" else _stop(entry, names)
        for entry, kind in zip(entries, kinds, strict=True)
        if kind == "depot" or kind not in NO_VISITS
    ]
    return ListedRoute(stops, number, shown(as_cell(owner)), shown(as_cell(facts.get("day"))))


def _stop(entry: Any, names: dict[int, str]) -> Stop:
    if isinstance(entry, str):
        return Stop(None, entry, or_number=True)
    if type(entry) is int or (type(entry) is float and entry.is_integer()):
        return Stop(int(entry), names.get(int(entry)), or_name=not names)
    if isinstance(entry, dict) and not {"node", "name", "id"}.isdisjoint(entry):
        name, label = (shown(as_cell(entry.get(key))) or None for key in ("name", "id"))
        return Stop(whole(as_cell(entry["node"]), "node") if "node" in entry else None, name, label)
    raise ValueError(f"a stop must be a node number or a name, not {json.dumps(entry)[:40]}")


def _from_gpx(root: Element) -> list[ListedRoute]:
    if root.tag != "gpx":
        raise ValueError("found no routes: of XML and HTML, only GPX and our own map page hold a plan")
    listings = []
    for k, route in enumerate(root.iterfind("rte"), start=1):
        visits = [point for point in route.iterfind("rtept") if point.findtext("type") not in NO_VISITS]
        ours = route.find("rtept/extensions/stop") is not None
        number = whole(route.findtext("number", ""), "a route's number") if ours else k
        listings.append(ListedRoute([_gpx_stop(point) for point in visits], number))
    if not listings and not root.get("creator", "").startswith("pymoo-toptw"):
        raise ValueError("found no routes: the GPX has no rte")
    return listings


def _gpx_stop(point: Element) -> Stop:
    own = point.find("extensions/stop")
    if own is None:
        return Stop(None, point.findtext("name", ""))
    return Stop(whole(own.get("node", ""), "a stop's node"), own.get("name"))


def _from_lines(text: str) -> list[ListedRoute]:
    """Read a VRPLIB solution, or similar lines with names: "Anna, day 2: Museum, Park"."""
    lines = [
        (row, *line.partition(":")) for row, line in enumerate(text.splitlines(), start=1) if line.strip()
    ]
    labels = {row: " ".join(label.split()) for row, label, _, _ in lines}
    solution = any(colon and _ROUTE.fullmatch(labels[row]) for row, _, colon, _ in lines)
    if not solution and not all(colon or label.startswith("#") for _, label, colon, _ in lines):
        return []
    listings: dict[str | int, ListedRoute] = {}
    for row, _, colon, rest in lines:
        label, numbered = labels[row], _ROUTE.fullmatch(labels[row]) if colon else None
        if label.lower() == "format":
            check_format(rest.strip())
        elif numbered or (not solution and label.lower() not in _FACTS and not label.startswith("#")):
            key = int(numbered[1]) if numbered else label
            if key in listings:
                raise ValueError(
                    row_place(row, "line").saying(f"{'route ' * bool(numbered)}{key} is given twice")
                )
            stops = _listed_stops(rest.strip(), row_place(row, "line"))
            if "Format" not in labels.values():  # Only in our own files is a number surely a node number.
                typed = "#" not in label
                stops = [stop._replace(or_name=not stop.name, prefers_name=typed) for stop in stops]
            listings[key] = ListedRoute(stops, key) if isinstance(key, int) else ListedRoute(stops, label=key)
        elif solution and re.match(r"route\b|\d", label.lower()):
            raise ValueError(
                row_place(row, "line").saying("a route must be one line such as 'Route #1: 5 3 7'")
            )
    return list(listings.values())


def _listed_stops(text: str, where: str) -> list[Stop]:
    """Split a line into stops. Numbers are node numbers, as in VRPLIB."""
    pieces = _ARROW.split(text) if _ARROW.search(text) else text.split(",")
    parts = [piece.strip() for piece in pieces if piece.strip()]
    words = [word for part in parts for word in part.replace(",", " ").split()]
    if all(re.fullmatch(r"\d+(?:\.0*)?", word) for word in words) or (
        len(parts) == 1 and words[0].isdecimal() and len(words[-1]) == 1
    ):
        return [Stop(whole(word, where)) for word in words]
    return [Stop(None, part, or_number=True) for part in parts]
