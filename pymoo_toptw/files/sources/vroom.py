"""Tell a request to VROOM from other JSON. The package `files.vroom` reads it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .grid import Grid
from .records import from_lists

_ENDS = ("start", "end", "start_index", "end_index")


def is_vroom(data: Any) -> bool:
    """A request has vehicles with an id or an end, and its tasks have a location or are missing."""
    vehicles, jobs, shipments = (_objects(data, key) for key in ("vehicles", "jobs", "shipments"))
    if (jobs or shipments) and "matrices" in data:
        return True
    if not any(key in vehicle for vehicle in vehicles for key in ("id", *_ENDS)):
        return False
    if any("start_index" in v or "end_index" in v for v in vehicles):
        return True
    steps = (shipment.get(key) for shipment in shipments for key in ("pickup", "delivery"))
    tasks = [*jobs, *(step for step in steps if isinstance(step, Mapping))]
    if not tasks:
        return set(data) <= {"vehicles", "jobs", "shipments", "matrix", "options"} and any(
            isinstance(vehicle.get("start"), list) for vehicle in vehicles
        )
    return any("location_index" in task or isinstance(task.get("location"), list) for task in tasks)


def from_vroom(data: dict[str, Any]) -> Grid:
    """Pass the request on as it is. A reader that expects a table finds its keys, and no rows."""
    return replace(from_lists(data, []), request=data)


def _objects(data: Any, key: str) -> list[Mapping[str, Any]]:
    entries = data.get(key) if isinstance(data, Mapping) else None
    return [e for e in entries if isinstance(e, Mapping)] if isinstance(entries, list) else []
