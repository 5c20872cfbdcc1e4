"""Read routes from a table with a row per visit: our own CSV or GeoJSON, or one that a person made."""

from dataclasses import replace

from ...model.errors import Message
from ..messages import about, short_list
from ..sources.grid import Grid, Row
from ..tables.headings import Field, Vocabulary
from ..tables.table import Table
from ..tables.vocabulary import STOPS
from ..values.cells import Cell, is_missing, plain, shown
from ..values.numbers import Numbers, is_number
from .listed_routes import DEPOT, ListedRoute, Stop, check_format, whole

_LAYOUTS = "JSON, a table with the columns route and node or name, or lines such as 'Route #1: 5 3 7'"
_NUMBER = "no nr number id name "
_OF_STOPS = {field.name: field for field in STOPS}
NO_VISITS = {"start", "end", "break", "depot"}

PLAN: Vocabulary = (
    Field("route", "route", "route tour trip ruta tournee itineraire", _NUMBER),
    Field("vehicle", "vehicle", _OF_STOPS["vehicle"].keywords, _NUMBER),
    Field("day", "day", "day date tag datum jour dia fecha", _NUMBER),
    Field("kind", "kind"),
    Field("node", "node nodeid"),
    Field("name", _OF_STOPS["name"].exact, _OF_STOPS["name"].keywords, _OF_STOPS["name"].qualifiers),
    Field("id", "id stopid customerid custno", "id code", _OF_STOPS["id"].qualifiers + " job"),
    Field(
        "order",
        "",
        "order sequence seq step position stopnumber stopno reihenfolge ordre orden",
        "visit stop " + _NUMBER,
        Numbers().whole,
    ),
    Field("format", "format"),
    Field("lat", "lat latitude x"),  # This tells a table of stops from a plan.
)


def from_rows(grid: Grid, warnings: list[str]) -> list[ListedRoute]:
    table = Table(without_kept_columns(grid), PLAN)
    owned = not {"route", "vehicle", "day"}.isdisjoint(table.columns)
    if {"node", "name", "id"}.isdisjoint(table.columns) or (not owned and ("lat" in table or table.unused())):
        raise ValueError(f"found no routes: expected {_LAYOUTS}")
    if len(table):
        table.check()
        table.refuse_faults()
    fields = ("route", "vehicle", "day", "kind", "node", "name", "id", "order", "format")
    visits: list[tuple[ListedRoute, Cell]] = []
    unplaced = []
    for k, cells in enumerate(zip(*map(table.cells, fields), strict=True)):
        route, vehicle, day, kind, node, name, label, order, version = map(shown, cells)
        if not is_missing(version):
            check_format(version)
        route, day = ("" if is_missing(text) else text for text in (route, day))
        owner = ListedRoute([], None, vehicle, day, route)
        if is_number(route) or (
            not (route or vehicle or day) and plain(kind) == "visit" and "route" in table
        ):
            owner = ListedRoute([], whole(route, _cell(table, k, "route")), vehicle, day)
        # A row's kind is no guide: a route may be typed beside a stop that was left out.
        if owned and owner == ListedRoute([]):
            if not kind:
                unplaced.append(table.place(k))
        elif plain(kind) in NO_VISITS:
            is_depot = plain(kind) == "depot" and (is_number(order) or "order" not in table)
            visits.append((owner._replace(stops=[DEPOT]), order) if is_depot else (owner, ""))
        else:
            visits.append((owner._replace(stops=[_stop(table, k, node, name, label)]), order))
    if unplaced:
        text = f"In the plan, these rows have no route, and are left out: {short_list(unplaced)}."
        warnings.append(about(unplaced, text, "doubtful_plan"))
    return _in_order(visits)


def without_kept_columns(grid: Grid) -> Grid:
    """Drop the user's columns from our own CSV, since one such as "Order" or "Driver" would be misread."""
    header = [shown(cell) for cell in grid.rows[0].cells] if grid.rows and not grid.free_keys else []
    if not {"kind", "reason", "format"} <= set(header):
        return grid
    first, last = header.index("reason") + 1, header.index("format")
    kept = {
        k for k in range(first, last) if header[k] not in ("route", "kind", "node", "name", "vehicle", "day")
    }
    rows = [Row(row.number, [cell for k, cell in enumerate(row.cells) if k not in kept]) for row in grid.rows]
    return replace(grid, rows=rows)


def _cell(table: Table, k: int, field: str) -> Message:
    row = table.rows[k]
    return Message(f"{row.place}, {field}", row=row.number, column=table.heading(field) or None)


def _stop(table: Table, k: int, node: str, name: str, label: str) -> Stop:
    if (name or label) and not node:
        return Stop(None, name or None, label or None, or_number=plain(table.heading("name")) != "name")
    if not is_number(node) and node and not name:
        return Stop(None, node)
    return Stop(whole(node, _cell(table, k, "node")), name or None)


def _in_order(visits: list[tuple[ListedRoute, Cell]]) -> list[ListedRoute]:
    """Sort the visits by their column of order, if any. Large numbers there are order numbers, not ranks."""
    numbers = [Numbers().signed(order) for listing, order in visits if listing.stops and is_number(order)]
    if (
        len(numbers) < sum(bool(listing.stops) for listing, _ in visits)
        or max(numbers, default=0) > len(visits) + 1
    ):
        return [listing for listing, _ in visits]
    first = {listing[1:]: k for k, (listing, _) in reversed(list(enumerate(visits)))}
    ordered = sorted(visits, key=lambda visit: (first[visit[0][1:]], Numbers().signed(visit[1] or 0.0)))
    return [listing for listing, _ in ordered]
