"""The text of each format of a plan."""

import csv
import io
import json
from typing import Any

from ..model import Instance, Plan
from ..model.plan import FORMAT
from .labels import Times, exact, printable, spreadsheet_text
from .rows import Row, plan_rows, route_rows

COLUMNS = ("route", "kind", "node", "name", "arrive", "wait", "start", "leave", "prize", "reason", "format")


def as_json(plan: Plan, extra: dict[str, Any]) -> str:
    return json.dumps(plan.to_dict() | extra, allow_nan=False) + "\n"


def as_vrplib(plan: Plan) -> str:
    """An unused vehicle keeps its line, since the k-th route belongs to the k-th vehicle."""
    lines = [" ".join([f"Route #{k}:", *map(str, route)]) for k, route in enumerate(plan.routes, start=1)]
    lines += [f"Cost: {exact(plan.travel)}", f"Prize: {plan.prize}", f"Format: {FORMAT}"]
    return "\n".join(lines) + "\n"


def as_csv(instance: Instance, plan: Plan, times: Times) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without the mark, Excel reads UTF-8 in the local code page
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    for row in plan_rows(instance, plan):
        fields = _fields(row, name_cell(plan.names[row.node]), times) | {"format": FORMAT}
        writer.writerow({key: exact(v) if isinstance(v, float) else v for key, v in fields.items()})
    return text.getvalue()


def name_cell(name: str) -> str:
    """A name as the CSV holds it."""
    return spreadsheet_text(printable(name))


def as_geojson(instance: Instance, plan: Plan, times: Times) -> str:
    """A line per route in use, then a point per row of the CSV. The coordinates are longitude, latitude."""
    assert instance.coords is not None
    points, features = instance.coords.tolist(), []
    for number, timetable in enumerate(plan.timetables, start=1):
        if line := [points[row.node] for row in route_rows(number, timetable)]:
            prize = instance.total_prize(plan.routes[number - 1])
            properties = {"route": number, "kind": "route", "prize": prize, "travel": timetable.travel}
            features.append(_feature("LineString", line, properties))
    for row in plan_rows(instance, plan):
        features.append(_feature("Point", points[row.node], _fields(row, plan.names[row.node], times)))
    return json.dumps({"type": "FeatureCollection", "format": FORMAT, "features": features}) + "\n"


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _fields(row: Row, name: str, times: Times) -> dict[str, Any]:
    fields = {key: value for key, value in vars(row).items() if value is not None}
    fields["name"] = name
    if times.clock:
        fields |= {key: times.full(fields[key]) for key in ("arrive", "start", "leave") if key in fields}
        if row.wait is not None:
            fields["wait"] = round(row.wait, 2)
    return fields
