"""The formats that hold a plan as data: JSON, CSV and GeoJSON."""

import csv
import io
import json
from dataclasses import asdict
from typing import Any

from ..files import Source
from ..model import Plan, Timetable
from ..model.plan import FORMAT, Shortfall, Usage
from . import summaries
from .geometry import split_line, wrapped
from .labels import exact, name_cell
from .plan_view import STREETS_CREDIT, PlanView
from .rows import Row

COLUMNS = ("route", "kind", "node", "name", "arrive", "wait", "start", "leave", "prize", "reason", "format")
# These appear only if a row fills them.
OPTIONAL_COLUMNS = (
    *("vehicle", "day", "scope", "used", "limit", "lacking"),
    *("travel", "distance", "load", "late", "late_cost", "pair", "role", "partner"),
    *("route_distance", "route_prize", "route_cost", "route_profit"),
    *(f"cost_{kind}" for kind in ("fixed", "distance", "travel", "duration", "overtime", "lateness")),
    *("id", "vehicle_id", "cost_visits", "cost_unit"),
)


def as_json(view: PlanView, extra: dict[str, Any]) -> str:
    data = json_object(view) | extra
    if view.part is not None:  # These may name the stops of other people.
        data |= {key: [] for key in ("notes", "input_warnings", "warning_details") if key in data}
    return json.dumps(data, allow_nan=False) + "\n"


def json_object(view: PlanView) -> dict[str, Any]:
    data, coords = Plan.to_dict(view.plan), view.instance.coords
    if any(map(_vehicle_and_day, view.plan.timetables)):
        data["labels"] = view.plan.labels
    if view.streets and coords is not None:
        routes = range(len(view.plan.routes))
        data["streets"] = [view.line(k, coords).tolist() if k in view.routes else [] for k in routes]
    if view.source.stop_ids:
        data["ids"] = list(view.source.stop_ids)
    if view.source.vehicle_ids:
        data["vehicle_ids"] = [view.vehicle_id(k) for k in range(len(view.plan.routes))]
    if view.source.columns:
        data["columns"] = dict(view.source.columns)
    if view.has_distance and view.source.distance_unit:
        data["distance_unit"] = view.source.distance_unit
    data |= view.cost_unit_keys
    if view.shows_working_time:
        data["working_time"] = view.working_time
    if view.source.hours or view.source.clock:  # A bare instance does not say how it was read.
        data |= source_keys(view.source)
    return data


def source_keys(source: Source) -> dict[str, Any]:
    """Return the keys of the JSON object that describe the input."""
    return {
        "clock": source.clock,
        "date": source.date and source.date.isoformat(),
        "notes": list(map(str, source.notes)),
        "input_warnings": list(map(str, source.warnings)),
    }


def as_csv(view: PlanView) -> str:
    headings = kept_headings(view)
    rows = [
        with_load_columns(view, _fields(view, row))
        | _route_totals(view, row)
        | {headings[h]: text for h, text in view.kept_cells(row).items()}
        for row in view.rows
    ]
    rows += [_limit_fields(view, usage) for usage in view.plan.usage] if view.has_limits else []
    rows += [_shortfall_fields(view, entry) for entry in view.plan.shortfalls]
    filled = {key for row in rows for key in row}
    text = io.StringIO()
    text.write("\ufeff")  # Without a byte-order mark, Excel assumes the local code page.
    # The reader of plans skips the kept columns by their place between "reason" and "format".
    columns = [
        *COLUMNS[:-1],
        *headings.values(),
        "format",
        *filter(filled.__contains__, _optional_columns(view)),
    ]
    writer = csv.DictWriter(text, columns, extrasaction="ignore")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} | {"format": FORMAT} for row in rows)
    return text.getvalue()


def with_load_columns(view: PlanView, fields: dict[str, Any]) -> dict[str, Any]:
    """Give each dimension of a row's load a column of its own."""
    return fields | view.by_dimension("load", fields["load"]) if "load" in fields else fields


def _optional_columns(view: PlanView) -> list[str]:
    loads = list(view.by_dimension("load", None))
    return [column for name in OPTIONAL_COLUMNS for column in (loads if name == "load" else [name])]


def kept_headings(view: PlanView) -> dict[str, str]:
    """Return the CSV's heading for each kept column. One that is already taken gets " (input)"."""
    taken, headings = {*COLUMNS, *OPTIONAL_COLUMNS, *_optional_columns(view), "number"}, {}
    for heading in view.source.columns:
        text = name_cell(heading)
        while text.strip().casefold() in taken:
            text += " (input)"
        taken.add(text.strip().casefold())
        headings[heading] = text
    return headings


def _route_totals(view: PlanView, row: Row) -> dict[str, Any]:
    """Return a route's totals for its first row only, so that each of these columns sums to the plan's."""
    if row.kind != "start" or row.route is None:
        return {}
    timetable = view.plan.timetables[row.route - 1]
    fields = {"route_distance": timetable.distance} if view.has_distance else {}
    if view.has_costs:
        fields |= {f"route_{name}": getattr(timetable, name) for name in ("prize", "cost", "profit")}
        fields |= {f"cost_{kind}": amount for kind, amount in timetable.costs.items()}
        fields |= view.cost_unit_keys
    return fields


def _limit_fields(view: PlanView, usage: Usage) -> dict[str, Any]:
    """Return the CSV row of a limit. Its route column stays empty, so that it is not read as a visit."""
    name, scope = summaries.resource(usage.resource), summaries.scope(view, usage)
    return {"kind": "limit", "name": name, "scope": scope, "used": usage.used, "limit": usage.limit}


def _shortfall_fields(view: PlanView, entry: Shortfall) -> dict[str, Any]:
    name, scope = summaries.group_name(view, entry.group), summaries.scope(view, entry)
    return {"kind": "shortfall", "name": name, "scope": scope, "lacking": entry.count}


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return exact(value)
    return name_cell(value) if isinstance(value, str) else value


def as_geojson(view: PlanView) -> str:
    """Write a line for each route in use, then a point for each place and break, as in RFC 7946."""
    assert view.instance.coords is not None
    points, features = view.instance.coords, []
    for k in view.routes:
        line = [piece.tolist() for piece in split_line(view.line(k, points))]
        shape, coordinates = ("LineString", line[0]) if len(line) == 1 else ("MultiLineString", line)
        features.append(_feature(shape, coordinates, _route_fields(view, k)))
    for row in view.rows:
        fields = _fields(view, row) | ({"columns": kept} if (kept := view.kept_cells(row)) else {})
        features.append(_feature("Point", wrapped(view.position(row, points)).tolist(), fields))
    top: dict[str, Any] = {"type": "FeatureCollection", "format": FORMAT}
    top |= {"attribution": STREETS_CREDIT} if view.streets else {}
    top |= {"usage": list(map(asdict, view.plan.usage))} if view.has_limits else {}
    top |= _distance_and_costs(view, view.plan)
    top |= {"shortfalls": view.plan.to_dict()["shortfalls"]} if view.plan.shortfalls else {}
    top |= {"working_time": view.working_time} if view.shows_working_time else {}
    return json.dumps(top | {"features": features}) + "\n"


def _route_fields(view: PlanView, k: int) -> dict[str, Any]:
    timetable, prize = view.plan.timetables[k], view.instance.total_prize(view.stops(k))
    fields = {"route": k + 1, "kind": "route", "prize": prize, "travel": timetable.travel}
    fields |= {"name": view.titles[k], **_vehicle_and_day(timetable)} if _vehicle_and_day(timetable) else {}
    fields |= {} if view.vehicle_id(k) is None else {"vehicle_id": view.vehicle_id(k)}
    return (
        fields
        | ({"used": dict(timetable.used)} if timetable.used else {})
        | _distance_and_costs(view, timetable)
    )


def _distance_and_costs(view: PlanView, whole: Plan | Timetable) -> dict[str, Any]:
    fields: dict[str, Any] = {"distance": whole.distance} if view.has_distance else {}
    if view.has_costs:
        fields |= {
            "prize": whole.prize,
            "cost": whole.cost,
            "profit": whole.profit,
            "costs": dict(whole.costs),
            **view.cost_unit_keys,
        }
    return fields


def _vehicle_and_day(timetable: Timetable) -> dict[str, Any]:
    return {key: value for key in ("vehicle", "day") if (value := getattr(timetable, key))}


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def row_fields(view: PlanView, row: Row) -> dict[str, Any]:
    """Return the values that a row has, by column."""
    fields = {key: value for key in (*COLUMNS, "number") if (value := getattr(row, key, None)) is not None}
    fields |= {} if row.node is None else {"name": view.plan.names[row.node]}
    fields |= {} if row.route is None else _vehicle_and_day(view.plan.timetables[row.route - 1])
    ids = {"id": view.stop_id(row.node), "vehicle_id": row.route and view.vehicle_id(row.route - 1)}
    fields |= {key: value for key, value in ids.items() if value is not None}
    fields |= {key: value for key in view.measures if (value := getattr(row, key)) is not None}
    if row.kind != "visit":
        fields = {key: value for key, value in fields.items() if key not in ("late", "late_cost")}
    if row.kind in ("visit", "unvisited") and row.node in view.pair_roles:
        role, number = view.pair_roles[row.node]
        pair = view.instance.pairs[number - 1]
        fields |= {
            "pair": number,
            "role": role,
            "partner": pair.delivery if role == "pickup" else pair.pickup,
        }
    return fields


def _fields(view: PlanView, row: Row) -> dict[str, Any]:
    fields = row_fields(view, row)
    if view.times.clock:
        fields |= {key: view.times.full(fields[key]) for key in ("arrive", "start", "leave") if key in fields}
        fields |= {key: round(fields[key], 2) for key in ("wait", "travel", "late") if key in fields}
    return fields
