"""The replies of the matrix services of OSRM, Valhalla, GraphHopper and openrouteservice, in one form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.checks import LARGEST, Floats
from ..values.cells import quoted
from .cells import length_unit

OSRM, VALHALLA, GRAPHHOPPER, OPENROUTESERVICE = "OSRM", "Valhalla", "GraphHopper", "openrouteservice"
# Per engine: the key of its table of seconds, and how to ask for that table.
TIME_TABLES = {
    OSRM: ("durations", "ask OSRM's table service for annotations=duration"),
    VALHALLA: ("durations", "save the whole reply of Valhalla's sources_to_targets"),
    GRAPHHOPPER: ("times", 'ask GraphHopper for out_arrays=["times"]'),
    OPENROUTESERVICE: ("durations", 'ask openrouteservice for metrics=["duration"]'),
}
# Per engine: how to ask for its distances.
DISTANCE_REQUESTS = {
    OSRM: "ask OSRM's table service for annotations=duration,distance",
    VALHALLA: "save the whole reply of Valhalla's sources_to_targets",
    GRAPHHOPPER: 'ask GraphHopper for out_arrays=["times", "distances"]',
    OPENROUTESERVICE: 'ask openrouteservice for metrics=["duration", "distance"]',
}


@dataclass(frozen=True)
class Reply:
    """A routing engine's matrix.

    Attributes:
        key: What the engine calls the table: "durations", "times" or "distances".
        table: Its values as the engine gave them, with NaN or inf where there is no route.
        unit: "minutes" or "km", which `converted` gives.
        per_unit: How many of the table's units make one `unit`.
        sources: Per row, the waypoint: its longitude, its latitude, and how many metres the engine moved the
            position to reach a road. What the reply does not state is NaN. None if it has no waypoints.
        destinations: The same per column.
        estimates: The row and column of each cell that OSRM estimated from a straight line.
    """

    engine: str
    key: str
    table: Floats
    unit: str
    per_unit: float
    sources: Floats | None
    destinations: Floats | None
    estimates: Any = None

    def converted(self, cells: Any) -> Floats:
        """Return the cells that an `np.ix_` index selects, in minutes or kilometres."""
        values = self.table[cells]
        values /= self.per_unit
        return values


def parse_reply(data: Mapping[str, Any], *, has_speed: bool = False) -> Reply:
    """Read a reply's times. If it has only distances and a speed is given, read those."""
    data = _unwrapped(data)
    engine = _engine(data)
    key, advice = TIME_TABLES[engine]
    if (times := _rows(data, key)) is not None:
        return _reply(data, engine, key, times, "minutes", 60.0)
    _raise_if_refused(data, engine)
    if not (has_speed and has_distances(data)):
        remedy = advice + ", or give a speed for its distances" * has_distances(data)
        raise ValueError(f"the reply has no {key}: {remedy}")
    return parse_distances(data)


def parse_distances(data: Mapping[str, Any]) -> Reply:
    """Read a reply's distances."""
    data = _unwrapped(data)
    engine = _engine(data)
    if (distances := _rows(data, "distances")) is None:
        _raise_if_refused(data, engine)
        raise ValueError(f"the reply has no distances: {DISTANCE_REQUESTS[engine]}")
    return _reply(data, engine, "distances", distances, "km", 1 / _kilometres_per_unit(data, engine))


def has_distances(data: Mapping[str, Any]) -> bool:
    return _rows(_unwrapped(data), "distances") is not None


def _unwrapped(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """GraphHopper's batch service wraps its matrix."""
    return data["solution"] if isinstance(data.get("solution"), Mapping) else data


def _rows(data: Mapping[str, Any], key: str) -> Any:
    """Return one table of a reply, or None. Valhalla's verbose reply has rows with an object per cell."""
    tables = data.get("sources_to_targets", data)
    if isinstance(tables, Mapping):
        return tables.get(key)
    return _valhalla_rows(tables, "distance" if key == "distances" else "time")


def _reply(data: Mapping[str, Any], engine: str, key: str, rows: Any, unit: str, per_unit: float) -> Reply:
    table = _table(rows, key)
    sources = _waypoints(data, "sources", table.shape[0])
    destinations = _waypoints(data, "targets" if "targets" in data else "destinations", table.shape[1])
    return Reply(engine, key, table, unit, per_unit, sources, destinations, data.get("fallback_speed_cells"))


def error_text(data: Mapping[str, Any]) -> str:
    """Quote the code and the message of a reply in OSRM's layout."""
    return f"{quoted(str(data.get('code')))}: {str(data.get('message', 'no reason given'))[:200]}"


def _engine(data: Mapping[str, Any]) -> str:
    sources = data.get("sources") if isinstance(data.get("sources"), list) else None
    snapped = any(isinstance(point, Mapping) and "snapped_distance" in point for point in sources or [])
    if data.keys() & {"sources_to_targets", "error_code"}:
        return VALHALLA
    if "code" in data:
        return OSRM
    if snapped or "metadata" in data or isinstance(data.get("error"), Mapping):
        return OPENROUTESERVICE
    if "durations" not in data and data.keys() & {"times", "weights", "info", "hints", "message", "job_id"}:
        return GRAPHHOPPER
    if data.keys() & {"durations", "distances"}:
        return OSRM
    raise ValueError(
        "the reply has no durations: JSON must be a matrix from OSRM, Valhalla, GraphHopper or "
        "openrouteservice, a list of rows, or a list of legs"
    )


def _raise_if_refused(data: Mapping[str, Any], engine: str) -> None:
    if data.get("code", "Ok") != "Ok":
        raise ValueError(f"OSRM answered {error_text(data)}")
    if error := data.get("error") or data.get("message"):
        message = error.get("message") if isinstance(error, Mapping) else error
        raise ValueError(f"{engine} answered with an error: {str(message)[:200]}")


def _kilometres_per_unit(data: Mapping[str, Any], engine: str) -> float:
    """Distances are in kilometres at Valhalla and in metres elsewhere, unless the reply states its units."""
    stated: Any = data
    for key in ("metadata", "query", "units") if engine == OPENROUTESERVICE else ("units",):
        stated = stated.get(key) if isinstance(stated, Mapping) else None
    if stated is None:
        return 1.0 if engine == VALHALLA else 0.001
    if (scale := length_unit(str(stated))) is None:
        raise ValueError(f"the reply's units are {quoted(str(stated))}, and not m, km or mi")
    return scale


def _valhalla_rows(matrix: Any, field: str) -> list[list[Any]] | None:
    """Collect the "time" or the "distance" of each cell. Return None for distances that are left out."""
    try:
        rows = matrix if isinstance(matrix[0], list | tuple) else [matrix]
        if field == "distance" and field not in rows[0][0]:
            return None
        cells = {
            (int(cell.get("from_index", i)), int(cell.get("to_index", j))): cell[field]
            for i, row in enumerate(rows)
            for j, cell in enumerate(row)
        }
        height, width = (len(set(indices)) for indices in zip(*cells, strict=True))
        if len(cells) == sum(map(len, rows)):
            return [[cells[i, j] for j in range(width)] for i in range(height)]
    except (TypeError, LookupError, AttributeError, ValueError, OverflowError):
        pass
    raise ValueError(
        f"sources_to_targets must hold one object with a {field} for each from_index and to_index"
    )


def _table(rows: Any, key: str) -> Floats:
    """Convert a table to an array, with NaN or inf where there is no route."""
    try:
        table = np.asarray(rows, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        table = np.empty(0)
    if table.ndim != 2 or not table.size:
        raise ValueError(f"the {key} must be rows of equal length, with a number or null for each place")
    if (faulty := (table < -1) | ((table > LARGEST) & (table < math.inf))).any():
        row, column = np.argwhere(faulty)[0]
        kind = "distance" if key == "distances" else "time"
        raise ValueError(f"{key}[{row}][{column}] is {table[row, column]:g}, which is no {kind}")
    if not (table < 0).any():
        return table
    # -1 stands for no route. Between two places on one stretch of road, OSRM can round to just below zero.
    return np.where(table == -1, math.inf, np.maximum(table, 0))


def _waypoints(data: Mapping[str, Any], side: str, count: int) -> Floats | None:
    if not (points := data.get(side)):
        return None
    try:
        if len(points) == 1 and isinstance(points[0], list):  # Older releases of Valhalla nest the list.
            points = points[0]
        waypoints = np.array([_waypoint(point) for point in points], dtype=np.float64).reshape(count, 3)
        stated = [point is not None for point in points]
        if np.isfinite(waypoints[stated, :2]).all() and not np.isinf(waypoints).any():
            return waypoints
    except (TypeError, ValueError, LookupError, OverflowError):
        pass
    raise ValueError(f"the reply's {side} must be {count} waypoints, each with its location")


def _waypoint(point: Any) -> list[Any]:
    """Valhalla and openrouteservice give null for a position that they could not match to a road."""
    if point is None:
        return [None] * 3
    if "location" not in point:
        return [point["lon"], point["lat"], None]
    return [*point["location"][:2], point.get("distance", point.get("snapped_distance"))]
