"""Write a plan as GPX 1.1, for navigation apps."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .._version import __version__
from ..model.checks import Floats
from . import summaries, wording
from .geometry import split_line, wrapped
from .plan_view import PlanView

NAMESPACES = {"xmlns": "http://www.topografix.com/GPX/1/1", "xmlns:toptw": "urn:pymoo-toptw:plan:1"}


def as_gpx(view: PlanView) -> str:
    """Write each route as waypoints, as a GPX route and as a track, since apps differ in which they use."""
    assert view.instance.coords is not None
    points = view.instance.coords
    gpx = Element("gpx", NAMESPACES, version="1.1", creator=f"pymoo-toptw {__version__}")
    metadata = _add(gpx, "metadata", desc=". ".join([*summaries.totals(view), *summaries.plan_facts(view)]))
    if view.streets:
        rights = _add(metadata, "copyright", license="https://www.openstreetmap.org/copyright")
        rights.set("author", "OpenStreetMap contributors")
    for node in view.depots:
        _point(gpx, "wpt", points[node], name=wording.name(view, node), type="depot")
    for k, rows in view.routes.items():
        title = view.titles[k]
        for row in (row for row in rows if row.kind in ("visit", "reload", "break")):
            text = f"{title}: {'; '.join(wording.description(view, k, row))}"
            name = wording.numbered_label(view, row)
            _point(gpx, "wpt", view.position(row, points), name=name, desc=text, type=title)
    for k in view.routes:
        _route(gpx, view, k, points)
    for k in view.routes:
        _track(gpx, view, k, points)
    indent(gpx, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(gpx, "unicode")}\n'


def _route(gpx: Element, view: PlanView, k: int, points: Floats) -> None:
    """Add a GPX route. Each point also holds its node and plain name, so that the plan can be read back."""
    route = _add(gpx, "rte", **_heading(view, k))
    for row in view.routes[k]:
        if row.node is not None and row.kind != "break":
            text = "; ".join(wording.description(view, k, row))
            name = wording.numbered_label(view, row)
            point = _point(route, "rtept", points[row.node], name=name, desc=text, type=row.kind)
            stop = {"node": str(row.node), "name": wording.name(view, row.node)}
            SubElement(SubElement(point, "extensions"), "toptw:stop", stop)


def _track(gpx: Element, view: PlanView, k: int, points: Floats) -> None:
    track = _add(gpx, "trk", **_heading(view, k))
    for piece in split_line(view.line(k, points)):
        segment = SubElement(track, "trkseg")
        for place in piece:
            _point(segment, "trkpt", place)


def _heading(view: PlanView, k: int) -> dict[str, str]:
    return {"name": view.titles[k], "desc": summaries.route_summary(view, k), "number": str(k + 1)}


def _add(parent: Element, tag: str, **children: str) -> Element:
    """Add an element. The children must be given in the order that the GPX schema prescribes."""
    element = SubElement(parent, tag)
    for child, text in children.items():
        SubElement(element, child).text = text
    return element


def _point(parent: Element, tag: str, lon_lat: Floats, **children: str) -> Element:
    element = _add(parent, tag, **children)
    lon, lat = wrapped(lon_lat)
    element.attrib = {"lat": f"{lat:.7f}", "lon": f"{min(lon, 179.9999999):.7f}"}  # GPX does not allow 180.
    return element
